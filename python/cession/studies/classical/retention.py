"""Benktander's excess retention: the one that makes the most variance vanish."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Excess, Model, Simulation, StopLoss, checks
from cession.model.moments import require_moment
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.classical.claims import (
    Claims,
    claims_of,
    has_claims,
    least_claim,
)
from cession.studies.classical.evidence import (
    left_out,
    subject_lines,
    table_of,
)
from cession.studies.display import Chart, Output, Table, show
from cession.studies.result import Result
from cession.studies.simulating import simulating

_RETENTION = Output("retention", "Retention")
_PARTS = (
    Output("total_reduction", "Part of the variance that vanishes", "share"),
    Output("insurer_reduction", "Fall in the insurer's variance", "share"),
    Output("reinsurer_risk", "Reinsurer's part of the variance", "share"),
)


def _split(claims: Claims, retention: float, variance: float) -> dict[str, float]:
    ceded = claims.above(retention)
    vanished = 2 * (ceded.covariance - ceded.variance)
    return {
        "retention": retention,
        "total_reduction": vanished / variance,
        "insurer_reduction": (vanished + ceded.variance) / variance,
        "reinsurer_risk": ceded.variance / variance,
        "variance": variance,
        "ceded": ceded.mean,
    }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VarianceRetention(Result):
    """The best retention. Variances are of the year's total between `floor` and `ceiling`."""

    TITLE = "The retention that removes the most variance (Benktander)"
    FIGURES = (
        _RETENTION,
        *_PARTS,
        Output("variance", "Variance with no cover"),
        Output("ceded", "Expected ceded loss"),
        Output("floor", "Losses count from"),
    )
    TABLES = CURVES = ("curve",)

    retention: float
    total_reduction: float
    insurer_reduction: float
    reinsurer_risk: float
    variance: float
    ceded: float
    retention_se: float | None = None
    total_reduction_se: float | None = None
    insurer_reduction_se: float | None = None
    reinsurer_risk_se: float | None = None
    variance_se: float | None = None
    ceded_se: float | None = None
    floor: float
    ceiling: float
    each_claim: bool
    claims: Claims

    @property
    def treaty(self) -> Excess | StopLoss:
        """The cover, for use in other studies."""
        limit = None if self.ceiling == math.inf else self.ceiling - self.retention
        return (Excess if self.each_claim else StopLoss)(self.retention, limit)

    def summary(self) -> str:
        basis = "each claim" if self.each_claim else "the year's loss"
        return (
            f"Retain {self._said('retention')} of {basis}: {self._said('total_reduction')} of "
            f"the variance vanishes, and the insurer's falls by "
            f"{self._said('insurer_reduction')}."
        )

    @cached_property
    def curve(self) -> Table:
        """The three parts of the variance at each retention."""
        top = min(self.floor + 4 * (self.retention - self.floor), self.ceiling)
        retentions = np.linspace(self.floor, top, 41).tolist()
        splits = [_split(self.claims, each, self.variance) for each in retentions]
        return table_of("The variance at each retention", (_RETENTION, *_PARTS), splits)

    def charts(self) -> tuple[Chart, ...]:
        parts = tuple(each.name for each in _PARTS)
        return (Chart(self.curve.title, "curve", "retention", parts, "Part of the variance"),)

    def held_bytes(self) -> int:
        return self.claims.held_bytes()


@simulating
def optimize_variance_retention(
    model: Model,
    *,
    floor: float | None = None,
    ceiling: float | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> VarianceRetention:
    """The retention on each subject claim that makes the sum of the parties' variances least.

    Args:
        model: Its lines that have no claims get a stop loss.
        floor: Only the part of a claim above this counts. It is Benktander's m0, and the default is
            the least possible claim.
        ceiling: Only the part below this counts. It is Benktander's M1, and the default is no
            limit.
        simulation: The number of years, the seed and the sampling.
    """
    lines = subject_lines(model)
    each_claim = has_claims(model, lines)
    low = least_claim(model, lines) if floor is None else checks.number("floor", floor, least=0)
    top = math.inf if ceiling is None else checks.number("ceiling", ceiling, above=low, most=1e100)
    if ceiling is None:
        require_moment(model, lines, 2, "Benktander's retention with no ceiling")
    notes = left_out(model, lines)
    evidence = claims_of(model, lines, low, top, simulation)
    if not each_claim:
        notes += (
            "The subject lines give a year's total, not claims, so the retention is that of a "
            "stop loss. For Benktander's retention on each claim, give a frequency.",
        )

    def figures(claims: Claims) -> dict[str, float]:
        if (variance := claims.above(low).variance) <= 0:
            raise InputError(
                f"the subject loss does not vary above the floor of {show(low)}, so no retention "
                "helps. If it is simulated, there may be too few scenarios"
            )
        return _split(claims, claims.best_retention(), variance)

    found = evidence.estimate(figures)
    return VarianceRetention(
        **found,
        floor=low,
        ceiling=top,
        each_claim=each_claim,
        claims=evidence.whole,
        warnings=(*evidence.warnings, *notes),
    )
