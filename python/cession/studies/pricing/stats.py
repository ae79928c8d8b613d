"""What each treaty is expected to pay, and what that is worth."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cession.errors import InputError
from cession.model import checks, moments
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.measures import MeanSD, TVaR, VaR
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.model.simulation import DEFAULT_SIMULATION, Simulation
from cession.model.treaties import Treaty
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.pricing import periods
from cession.studies.pricing.cautions import are_independent, cautions
from cession.studies.pricing.columns import with_errors
from cession.studies.result import Result
from cession.valuation.alternatives import as_treaties
from cession.valuation.assets import (
    WithError,
    expected,
    fair_deposit,
    measured,
    programme_prices,
    weighted_sum,
    with_error,
)
from cession.valuation.cessions import Cessions, cede, fixed_terms, reach
from cession.valuation.chances import chances_of
from cession.valuation.flows import mean_of, times
from cession.valuation.layout import layout
from cession.valuation.tails import Tails, have_moment

_MOST_PERIODS = 100
_ABSENT = (None, None)
_COLUMNS = (
    Output("treaty", "Treaty", "text"),
    *with_errors(
        Output("ceded", "Expected loss"),
        Output("sd", "Standard deviation"),
        Output("attaching", "Chance of attaching", "share"),
        Output("exhausting", "Chance of exhausting the limit", "share"),
        Output("exhausting_aggregate", "Chance of using up the year's cover", "share"),
        Output("reinstatement_premium", "Reinstatement premium, in deposits", "number"),
        Output("deposit", "Fair deposit"),
        Output("rate_on_line", "Fair rate on line", "share"),
        Output("loss_ratio", "Loss ratio on the premium, net of commission and brokerage", "share"),
        Output("premium", "Expected premium, before commission"),
        Output("commission", "Expected commission and bonus"),
    ),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TreatyStats(Result):
    """Each treaty's loss and fair price, and the insurer's losses by return period."""

    TITLE = "Treaty statistics"
    FIGURES = (
        Output("ceded", "Expected loss to all treaties"),
        Output("deposit", "Fair deposit of all treaties"),
        Output("gross", "Insurer's expected gross loss"),
        Output("net", "Insurer's expected net loss"),
        Output("scenarios", "Scenarios", "count"),
    )
    TABLES = ("treaties", "annual", "annual_tvar", "largest", "largest_tvar")

    ceded: float
    ceded_se: float | None
    deposit: float
    deposit_se: float | None
    gross: float
    gross_se: float | None
    net: float
    net_se: float | None
    scenarios: int
    _model: Model
    _cessions: Cessions
    _simulation: Simulation
    _periods: tuple[float, ...]

    @cached_property
    def treaties(self) -> Table | None:
        """A row for each treaty."""
        return _treaty_table(self._model, self._cessions) if self._cessions.treaties else None

    @cached_property
    def annual(self) -> Table | None:
        """The year's loss at each return period."""
        return self._by_year("The year's loss by return period", VaR)

    @cached_property
    def annual_tvar(self) -> Table | None:
        """The mean of the year's loss beyond each return period."""
        return self._by_year("TVaR of the year's loss by return period", TVaR)

    @property
    def largest(self) -> Table | None:
        """The year's largest claim or event at each return period."""
        return self._by_event[0]

    @property
    def largest_tvar(self) -> Table | None:
        """The mean of the year's largest claim or event beyond each return period."""
        return self._by_event[1]

    def _by_year(self, title: str, kind: type[VaR | TVaR]) -> Table | None:
        if not self._periods:
            return None
        if are_independent(self._model, periods.own_lines(self._cessions.layout)):
            title += ", with the lines taken as independent"
        views, scenarios = periods.annual_views(self._cessions), self._cessions.scenarios
        return periods.by_period(title, self._model, scenarios, views, self._periods, kind)

    @cached_property
    def _by_event(self) -> tuple[Table | None, Table | None]:
        found = periods.largest_views(self._model, self._cessions.treaties, self._simulation)
        if found is None or not self._periods:
            return _ABSENT
        title = "largest claim or event by return period"
        return (
            periods.by_period(f"The {title}", self._model, *found, self._periods, VaR),
            periods.by_period(f"TVaR of the {title}", self._model, *found, self._periods, TVaR),
        )

    def summary(self) -> str:
        if not self._cessions.treaties:
            return f"With no treaty, the expected loss is {_amount(self.gross)} a year."
        return (
            f"The treaties' expected loss is {_amount(self.ceded)} a year, and their fair deposit "
            f"is {_amount(self.deposit)}."
        )

    def charts(self) -> tuple[Chart, ...]:
        views, charts = ("gross", "ceded", "net"), []
        if self.treaties and math.isfinite(self.ceded):
            title, bars = "Expected loss and fair deposit", ("ceded", "deposit")
            charts.append(Chart(title, "treaties", "treaty", bars, "Amount", "bar"))
        for name, table in (("annual", self.annual), ("largest", self.largest)):
            if table:
                charts.append(Chart(table.title, name, "return_period", views, "Loss"))
        return tuple(charts)

    def held_bytes(self) -> int:
        return self._cessions.held_bytes()


def treaty_stats(
    model: Model,
    treaties: Treaty | Iterable[Treaty] = (),
    *,
    return_periods: Iterable[float] | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> TreatyStats:
    """Each treaty's expected loss, chances of attaching and exhausting, and fair deposit.

    Args:
        model: The lines and their dependence.
        treaties: One treaty, or a list of those that apply together.
        return_periods: The periods of the tables of losses, in years. The default runs from 2 to
            1,000, or as far as the scenarios go.
        simulation: The number of years, the seed and the sampling.

    Example:
        >>> from cession import Compound, Excess, Line, Model, Pareto, Poisson, treaty_stats
        >>> fire = Line("Fire", Compound(Poisson(4), Pareto(3, 10)))
        >>> round(treaty_stats(Model([fire]), Excess(10, 10)).ceded, 1)
        15.0
    """
    treaties, asked = as_treaties(treaties), _checked_periods(return_periods)
    plan = layout(model, treaties)
    tails = Tails(plan, fixed_terms(plan, treaties))
    scenarios = simulate(model, simulation, keep=reach(model, treaties))
    cessions = cede(model, scenarios, treaties)

    ceded, deposit = programme_prices(model, cessions)
    views = periods.annual_views(cessions)
    gross, net = (with_error(model, v.tails, expected(scenarios, v.losses)) for v in views[:3:2])

    warnings = [*scenarios.warnings, *cautions(cessions)]
    warnings += moments.unreliable_errors(model, sorted({*tails.of_treaties(), *views[0].tails}))
    if any(source >= len(model.lines) for sources in plan.sources for source in sources):
        warnings.append(
            "The figures for all treaties count a retroceded loss once for each treaty that it "
            "passes through. The table of treaties gives each apart."
        )
    if asked:
        warnings += scenarios.thin_tail(VaR(1 - 1 / max(asked)), views[0].losses)
    return TreatyStats(
        ceded=ceded[0],
        ceded_se=ceded[1],
        deposit=deposit[0],
        deposit_se=deposit[1],
        gross=gross[0],
        gross_se=gross[1],
        net=net[0],
        net_se=net[1],
        scenarios=len(scenarios),
        warnings=tuple(dict.fromkeys(warnings)),
        _model=model,
        _cessions=cessions,
        _simulation=simulation,
        _periods=asked or tuple(each for each in periods.RETURN_PERIODS if each <= len(scenarios)),
    )


def _checked_periods(given: Iterable[float] | None) -> tuple[float, ...]:
    if given is None:
        return ()
    several = given if isinstance(given, Iterable) else (given,)
    found = {checks.number("return_periods", each, above=1, most=1e9) for each in several}
    if len(found) > _MOST_PERIODS:
        raise InputError(f"return_periods takes at most {_MOST_PERIODS}, not {len(found):,}")
    return tuple(sorted(found))


def _amount(value: float) -> str:
    return show(value) if math.isfinite(value) else "infinite"


def _treaty_table(model: Model, cessions: Cessions) -> Table:
    plan, scenarios = cessions.layout, cessions.scenarios
    chances, tails = chances_of(cessions), Tails(plan, cessions.terms)
    rows = []
    for treaty, name in enumerate(plan.names):
        held, losses = tails.of(plan.cessions[treaty]), cessions.ceded[treaty]
        reinstated = cessions.flows[treaty].reinstated
        rows.append(
            (
                name,
                *with_error(model, held, expected(scenarios, losses)),
                *_deviation(model, held, scenarios, losses),
                *chances[treaty],
                *(_ABSENT if reinstated is None else scenarios.mean(reinstated)),
                *_prices(cessions, treaty, with_error(model, held, fair_deposit(cessions, treaty))),
                *_money(cessions, treaty),
            )
        )
    return Table("Each treaty", _COLUMNS, tuple(rows))


def _deviation(
    model: Model, held: list[int], scenarios: Scenarios, losses: Floats
) -> tuple[Value, Value]:
    if not have_moment(model, held, 2):
        return math.inf, None
    terms = [(1.0, measured(scenarios, MeanSD(1), losses)), (-1.0, expected(scenarios, losses))]
    sd = weighted_sum(scenarios, terms)
    return sd.value, sd.se if have_moment(model, held, 4) else math.inf


def _prices(cessions: Cessions, treaty: int, deposit: WithError) -> tuple[Value, ...]:
    """The fair deposit, and that as a part of the limit ceded and of the premium given."""

    def over(amount: float | None) -> tuple[Value, Value]:
        if amount is None or not 0 < amount < math.inf:
            return _ABSENT
        return deposit[0] / amount, None if deposit[1] is None else deposit[1] / amount

    terms = cessions.terms[treaty]
    line = None if terms.proportional else terms.share * min(terms.limit, terms.aggregate_limit)
    return (
        *deposit,
        *over(line),
        *over(cessions.deposit(treaty) if cessions.is_priced(treaty) else None),
    )


def _money(cessions: Cessions, treaty: int) -> tuple[Value, ...]:
    """The mean of all the premium, and of all that is handed back, where there is a price."""
    if not cessions.is_priced(treaty):
        return *_ABSENT, *_ABSENT
    flow, deposit, cells = cessions.flows[treaty], cessions.deposit(treaty), list[Value]()
    parts = (1.0, flow.further_premium()), (flow.commission, flow.further_commission())
    for fixed, further in parts:
        multiple = fixed + mean_of(cessions.scenarios, further)
        errors = [*times(deposit, further), *times(multiple, cessions.deposit_error(treaty))]
        cells += deposit * multiple, cessions.scenarios.mean(cessions.add_up(errors))[1]
    return tuple(cells)
