"""Alternative programmes side by side, on the same scenarios."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from cession import limits, progress
from cession.errors import InputError
from cession.model.book import Model
from cession.model.losses import EventRates
from cession.model.measures import DEFAULT_MEASURE, Measure
from cession.model.profiles import Profile
from cession.model.simulate import simulate
from cession.model.simulation import DEFAULT_SIMULATION, Simulation
from cession.model.treaties import Treaty
from cession.studies.display import Chart, Output, Table, Value
from cession.studies.pricing.cautions import cautions, not_advice
from cession.studies.pricing.columns import with_errors
from cession.studies.pricing.prices import Prices
from cession.studies.result import Result
from cession.studies.simulating import simulating
from cession.valuation.alternatives import (
    NO_TREATY,
    Alternatives,
    Programmes,
    as_treaties,
    by_alternative,
    named,
    within,
)
from cession.valuation.assets import (
    Assessment,
    Standards,
    assess,
    is_finite,
    require_finite,
)
from cession.valuation.cessions import cede, reach
from cession.valuation.estimate import Estimate

_COMMON = "Common treaties only"
_MOST_EVENTS = 5000
_COLUMNS = (
    Output("alternative", "Alternative", "text"),
    *with_errors(
        Output("total", "Total required assets"),
        Output("above_best", "Above the best"),
        Output("saving", "Saving against no treaty"),
        Output("insurer", "Insurer's required assets"),
        Output("reinsurer", "Reinsurer's required assets"),
        Output("ceded", "Expected loss to the treaties"),
        Output("deposit", "Fair deposit"),
    ),
    Output("premium", "Premium given"),
    Output("method", "Method for the expected loss and deposit", "text"),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison(Result):
    """Alternatives in order of their total required assets."""

    TITLE = "Alternative treaties compared"
    FIGURES = (
        Output("best", "Alternative with the least total", "text"),
        Output("total", "Its total required assets"),
        Output("runner_up", "Next best alternative", "text"),
        Output("lead", "Lead over the next best"),
        Output("clear", "The lead is over two standard errors", "text"),
        Output("scenarios", "Scenarios", "count"),
    )
    TABLES = ("alternatives",)

    best: str
    total: float
    total_se: float
    runner_up: str | None
    lead: float | None
    lead_se: float | None
    clear: bool | None
    scenarios: int
    alternatives: Table
    _standards: Standards

    def summary(self) -> str:
        least = f"'{self.best}' needs the least assets, {self._said('total')} ({self._standards})"
        if not self.lead:
            tie = f"'{self.runner_up}' needs the same" if self.runner_up else "no other is finite"
            return f"{least}; {tie}."
        doubt = "" if self.clear else ", which is within the sampling error"
        return f"{least}: {self._said('lead')} less than '{self.runner_up}'{doubt}."

    def charts(self) -> tuple[Chart, ...]:
        table, x, sides = "alternatives", "alternative", ("insurer", "reinsurer")
        return (
            Chart(
                "Total required assets above the best", table, x, ("above_best",), "Assets", "bar"
            ),
            Chart("Required assets by party", table, x, sides, "Assets", "bar"),
        )


@simulating
def compare_treaties(
    model: Model,
    alternatives: Alternatives,
    *,
    measure: Measure = DEFAULT_MEASURE,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> Comparison:
    """Rank programmes, and no treaty at all, by total required assets.

    That is the view of insurer and reinsurer together. To weigh prices, use `renewal`.

    Args:
        model: The lines and their dependence.
        alternatives: A programme for each name, or a list of treaties. In a list, those with the
            same `alternative` go together, and those with none are in every one. If none has an
            `alternative`, each treaty is one by itself.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.

    Example:
        >>> from cession import Line, Model, Normal, QuotaShare, compare_treaties
        >>> lines = [Line("Ours", Normal(100, 20)), Line("Theirs", Normal(300, 40), "reinsurer")]
        >>> shares = {"Tenth": QuotaShare(0.1), "Half": QuotaShare(0.5)}
        >>> compare_treaties(Model(lines), shares).best
        'Half'
    """
    programmes = _programmes(alternatives)
    standards = Standards(measure, reinsurer_measure or measure)
    finite = {}
    for name, treaties in programmes.items():
        with within(name):
            if is_finite(model, treaties, standards):
                finite[name] = treaties
    if not finite:
        require_finite(model, (), standards)
    keep = reach(model, *programmes.values())
    scenarios = simulate(model, simulation, level=standards.level(), keep=keep)
    limits.within("scenarios times alternatives", len(scenarios) * len(finite), limits.VALUES)

    totals: dict[str, Estimate] = {}
    details, warnings = {}, list(scenarios.warnings)
    for name, treaties in finite.items():
        progress.report("Comparing alternatives", len(totals) / len(finite))
        with within(name):
            assessed = assess(cede(model, scenarios, treaties), standards)
        totals[name], details[name] = assessed.total(), _details(assessed, simulation)
        warnings += (*assessed.warnings, *cautions(assessed.cessions))

    ranked = sorted(totals, key=lambda name: (totals[name].value, len(finite[name]), name))
    best, bare = totals[ranked[0]], next((totals[k] for k in totals if not finite[k]), None)
    rows: list[tuple[Value, ...]] = []
    for name in ranked:
        total, gap = totals[name], best.lead_over(totals[name])
        saving = total.lead_over(bare) if bare else None
        saved = (saving.value, saving.se) if saving else (math.inf, None)
        rows.append((name, total.value, total.se, gap.value, gap.se, *saved, *details[name]))
    for name in (name for name in programmes if name not in finite):
        rows.append((name, math.inf, *[None] * (len(_COLUMNS) - 2)))
        warnings.append(f"The total of '{name}' is infinite, as a line's tail is too heavy.")
    warnings += not_advice(model, [each for own in programmes.values() for each in own])
    lead = best.lead_over(totals[ranked[1]]) if len(ranked) > 1 else None
    return Comparison(
        best=ranked[0],
        total=best.value,
        total_se=best.se,
        runner_up=ranked[1] if lead else None,
        lead=lead.value if lead else None,
        lead_se=lead.se if lead else None,
        clear=lead.clear if lead else None,
        scenarios=len(scenarios),
        alternatives=Table("Alternatives, best first", _COLUMNS, tuple(rows)),
        warnings=tuple(dict.fromkeys(warnings)),
        _standards=standards,
    )


def _programmes(given: Alternatives) -> dict[str, tuple[Treaty, ...]]:
    if isinstance(given, Mapping):
        found = {str(name): as_treaties(treaties) for name, treaties in given.items()}
    else:
        found = _grouped(as_treaties(given))
    if not any(found.values()):
        raise InputError("there are no treaties to compare", "Treaties")
    if all(found.values()):
        _add(found, NO_TREATY, ())
    return found


def _grouped(given: tuple[Treaty, ...]) -> Programmes:
    found = by_alternative(given)
    common = tuple(each for each in named(given) if not each.alternative)
    if not found:
        for treaty in common:
            _add(found, treaty.name, (treaty,))
    elif common:
        _add(found, _COMMON, common)
    return found


def _add(found: dict[str, tuple[Treaty, ...]], name: str, treaties: tuple[Treaty, ...]) -> None:
    if name in found:
        raise InputError(f"there is already an alternative named '{name}'", "Treaties")
    found[name] = treaties


def _is_quick(model: Model) -> bool:
    """Otherwise a transform for each treaty would take far longer than the whole comparison."""
    events = sum(len(x.loss.rate) for x in model.lines if isinstance(x.loss, EventRates))
    many = (
        isinstance(x.loss, Profile) or (x.uncertainty and x.uncertainty.errors) for x in model.lines
    )
    return events <= _MOST_EVENTS and not any(many)


def _details(assessed: Assessment, simulation: Simulation) -> tuple[Value, ...]:
    cessions = assessed.cessions
    insurer, reinsurer = assessed.total(False), assessed.total(True)
    premiums = [
        cessions.deposit(each) for each in cessions.layout.cessions if cessions.is_priced(each)
    ]
    prices = Prices(cessions.model, cessions.treaties, simulation, _is_quick(cessions.model))
    ceded, deposit = prices.on(cessions).totals()
    return (
        *(insurer.value, insurer.se, reinsurer.value, reinsurer.se),
        *ceded,
        *deposit,
        math.fsum(premiums) if len(premiums) == len(cessions.treaties) else None,
        prices.method(gross=False) if cessions.treaties else None,
    )
