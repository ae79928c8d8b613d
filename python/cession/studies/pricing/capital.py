"""The assets that a given programme needs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cession.model.book import Model
from cession.model.measures import DEFAULT_MEASURE, Measure
from cession.model.simulate import simulate
from cession.model.simulation import DEFAULT_SIMULATION, Simulation
from cession.model.treaties import Treaty
from cession.studies.display import Chart, Output, Table, show
from cession.studies.pricing.allocation import allocate
from cession.studies.pricing.cautions import cautions
from cession.studies.pricing.columns import with_errors
from cession.studies.simulating import simulating
from cession.studies.totals import TOTALS, Totals
from cession.valuation.alternatives import as_treaties
from cession.valuation.assets import (
    Assessment,
    Standards,
    assess,
    is_finite,
    lower_bound,
    require_finite,
)
from cession.valuation.cessions import Cessions, cede, reach
from cession.valuation.tails import have_moment

_PARTY_COLUMNS = (
    Output("party", "Party", "text"),
    Output("measure", "Measure", "text"),
    *with_errors(Output("assets", "With the treaties"), Output("no_reinsurance", "With no treaty")),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProgrammeCapital(Totals):
    """The assets that all parties need under a programme, and their allocation."""

    TITLE = "Required assets under the programme"
    FIGURES = (
        *TOTALS,
        Output("scenarios", "Scenarios", "count"),
    )
    TABLES = ("parties", "allocation", "party_allocation")

    insurer_se: float
    reinsurer_se: float
    scenarios: int
    parties: Table
    _model: Model
    _cessions: Cessions
    _standards: Standards

    @property
    def allocation(self) -> Table:
        """Each line's and each treaty's part of the total. A treaty that saves is negative."""
        return self._allocations[0]

    @property
    def party_allocation(self) -> Table:
        """The same within each party, with treaties apart and with lines net of them."""
        return self._allocations[1]

    @cached_property
    def _allocations(self) -> tuple[Table, Table]:
        return allocate(self._model, self._cessions, self._standards)

    def summary(self) -> str:
        need = f"the parties need assets of {self._said('total')} ({self._standards})"
        if not self._cessions.treaties:
            return f"With no treaty, {need}."
        if math.isinf(self.saving):
            return f"With the treaties, {need}. With none, the total is infinite."
        saving = show(abs(self.saving), error=self.saving_se)
        change = f"{saving} {'more' if self.saving < 0 else 'less'} than"
        return f"With the treaties, {need}: {change if self.saving else 'the same as'} with none."

    def charts(self) -> tuple[Chart, ...]:
        assets = ("assets", "no_reinsurance") if math.isfinite(self.saving) else ("assets",)
        sides = ("insurer", "reinsurer")
        return (
            Chart("Required assets by party", "parties", "party", assets, "Assets", "bar"),
            Chart("Euler allocation", "allocation", "name", sides, "Assets", "bar"),
        )

    def held_bytes(self) -> int:
        return self._cessions.held_bytes()


@simulating
def total_capital(
    model: Model,
    treaties: Treaty | Iterable[Treaty] = (),
    *,
    measure: Measure = DEFAULT_MEASURE,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> ProgrammeCapital:
    """The sum of each party's measure of its loss after the treaties.

    Reinstatement premium adds to the loss of the party that pays it, and lowers that of the party
    that gets it.

    Args:
        model: The lines and their dependence.
        treaties: One treaty, or a list of those that apply together.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.

    Example:
        >>> from cession import Line, Model, QuotaShare, Sample, TVaR, total_capital
        >>> model = Model([Line("Motor", Sample([10, 20, 30, 40]))])
        >>> found = total_capital(model, QuotaShare(0.2), measure=TVaR(0.5))
        >>> found.insurer, found.reinsurer
        (28.0, 7.0)
    """
    treaties, standards = as_treaties(treaties), Standards(measure, reinsurer_measure or measure)
    require_finite(model, treaties, standards)
    scenarios = simulate(model, simulation, level=standards.level(), keep=reach(model, treaties))
    after = assess(cede(model, scenarios, treaties), standards)
    before = assess(cede(model, scenarios, ()), standards) if treaties else after
    total, insurer, reinsurer = after.total(), after.total(False), after.total(True)
    warnings = [*scenarios.warnings, *after.warnings, *cautions(after.cessions)]

    bare = saving = None
    if is_finite(model, (), standards):
        bare = before.total()
        saving = total.lead_over(bare)
        warnings += before.warnings
    else:
        warnings.append("With no treaty the total is infinite, as a line's tail is too heavy.")
    bound = lower_bound(model, scenarios, standards)
    return ProgrammeCapital(
        total=total.value,
        total_se=total.se,
        insurer=insurer.value,
        insurer_se=insurer.se,
        reinsurer=reinsurer.value,
        reinsurer_se=reinsurer.se,
        no_reinsurance=bare.value if bare else math.inf,
        no_reinsurance_se=bare.se if bare else None,
        lower_bound=bound.value if bound else None,
        lower_bound_se=bound.se if bound else None,
        saving=saving.value if saving else math.inf,
        saving_se=saving.se if saving else None,
        scenarios=len(scenarios),
        parties=_parties(model, before, after, standards),
        warnings=tuple(dict.fromkeys(warnings)),
        _model=model,
        _cessions=after.cessions,
        _standards=standards,
    )


def _parties(model: Model, before: Assessment, after: Assessment, standards: Standards) -> Table:
    plan, rows = after.cessions.layout, []
    for party, assets in after.assets.items():
        measure, own = standards.of(plan, party), before.assets.get(party)
        lines = [line for line, owner in enumerate(plan.owners) if owner == party]
        alone: tuple[float, float | None] = (own.value, own.se) if own else (0.0, 0.0)
        if not have_moment(model, lines, measure.moment_order()):
            alone = math.inf, None
        rows.append((party, str(measure), assets.value, assets.se, *alone))
    return Table("Required assets by party", _PARTY_COLUMNS, tuple(rows))
