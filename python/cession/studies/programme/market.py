"""The cessions among several insurers and reinsurers that need the least capital in all."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cession.errors import InputError
from cession.model import Measure, Model, QuotaShare, Range, Simulation, Treaty
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.display import Output, Table, Value
from cession.studies.programme.goal import LEAST_TOTAL, Goal
from cession.studies.programme.optimum import TreatyOptimum
from cession.studies.programme.problem import share_of
from cession.studies.programme.treaty import edge_warnings, search
from cession.studies.programme.trial import listed, with_error
from cession.studies.simulating import simulating
from cession.valuation.assets import Standards
from cession.valuation.layout import layout


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MarketOptimum(TreatyOptimum):
    """The best cessions in a market. `insurer` and `reinsurer` are sums over each side."""

    TITLE = "The best cessions in a market"
    TABLES = ("cessions", "terms", "parties", "limits", "structures")

    @cached_property
    def cessions(self) -> Table:
        """Who cedes what to whom. A treaty with no share is left out."""
        columns = (
            Output("treaty", "Treaty", "text"),
            Output("cedant", "From", "text"),
            Output("reinsurer", "To", "text"),
            Output("share", "Share", "share"),
            *with_error("ceded", "Expected loss ceded"),
        )
        problem, plan = self.best.problem, self.best.problem.plan
        ceded = problem.cessions(self.best.point).ceded
        rows: list[tuple[Value, ...]] = [
            (
                plan.names[i],
                plan.cedants[i],
                plan.takers[i],
                share,
                *problem.scenarios.mean(ceded[i]),
            )
            for i, treaty in enumerate(self.treaties)
            if (share := share_of(treaty).low) > 0
        ]
        return Table("Cessions", columns, tuple(rows))

    def _choice(self) -> str:
        used, parties = len(self.cessions.rows), len(self.parties.rows)
        return f"The {parties} companies do best with {used} of {len(self.treaties)} treaties."


@simulating
def optimize_market(
    model: Model,
    treaties: Treaty | Iterable[Treaty] | None = None,
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
    retrocession: bool = True,
    goal: Goal = LEAST_TOTAL,
) -> MarketOptimum:
    """The cessions that minimise the required assets, or capital cost, of all the companies.

    Args:
        model: The lines of all the companies. Each line's `party` names its company.
        treaties: The treaties to search. With none, any share of each subject line may go to each
            reinsurer.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.
        retrocession: With no treaties, whether a reinsurer may cede its own lines to the others.
        goal: What is made least, and the limits to meet.
    """
    routes = _routes(model, retrocession) if treaties is None else listed(treaties)
    fields = search(
        model, routes, Standards(measure, reinsurer_measure or measure), simulation, goal
    )
    fields["warnings"] += edge_warnings(fields["best"], natural=False)
    return MarketOptimum(**fields)


def _routes(model: Model, retrocession: bool) -> tuple[Treaty, ...]:
    """Passing on a quota share comes to the same as ceding it direct, so that needs no route."""
    plan = layout(model, ())
    routes = tuple(
        QuotaShare(Range(0, 1), name=f"{line.name} to {taker}", lines=(line.name,), reinsurer=taker)
        for line, owner in zip(model.lines, plan.owners, strict=True)
        if line.role != "retained" and (retrocession or owner not in plan.reinsurers)
        for taker in plan.reinsurers
        if taker != owner
    )
    if not routes:
        raise InputError(
            "a market needs a line with the role subject, and another company's line with the "
            "role reinsurer",
            "Lines",
        )
    return routes
