"""The shares that minimise a weighted sum of risk measures, with a proven gap.

Each party's loss must be linear in the shares, and its measure subadditive. No tolerance
depends on the unit of currency.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cession import limits as size_limits
from cession._engine import programme as engine
from cession._engine.treaties import combine
from cession.model.checks import Floats
from cession.model.measures import Measure

MOST_SHARES = 300


class Effect(NamedTuple):
    """A part of a party's loss: `factor` times `losses`, for each unit of one share."""

    share: int
    factor: float
    losses: Floats


@dataclass(frozen=True, eq=False)
class Party:
    """A measure of a loss that is `base` plus its effects, in each scenario."""

    measure: Measure
    base: Floats
    effects: Sequence[Effect]

    def losses(self, shares: Floats) -> Floats:
        """The loss in each scenario, at these shares."""
        terms = [(factor * shares[j], losses) for j, factor, losses in self.effects if shares[j]]
        return combine([(1.0, self.base), *terms], len(self.base))


@dataclass(frozen=True)
class Sum:
    """Weights on the parties' measures (never negative) and on the shares, by position."""

    parties: Mapping[int, float] = field(default_factory=dict)
    shares: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Solution:
    """The best shares. None that meet the limits beat `objective` by more than `gap`.

    `measures` has each party's, and `prices` how fast the objective falls as each limit rises.
    """

    shares: Floats
    measures: tuple[float, ...]
    objective: float
    gap: float
    prices: tuple[float, ...]
    planes: int


def minimize_shares(
    parties: Sequence[Party],
    bounds: Sequence[tuple[float, float]],
    objective: Sum,
    limits: Sequence[tuple[Sum, float]] = (),
    *,
    weights: Floats | None = None,
    tolerance: float = 1e-10,
) -> Solution | None:
    """Minimise `objective`, with each share in its bounds and each limit's sum at most its number.

    None means that no shares meet the limits; the nearest limit that can be met is the minimum
    of its own sum. `tolerance` is the gap to stop at, as a part of the objective's range. A share
    that moves no loss is left at its lower bound.
    """
    size_limits.within("shares to search", len(bounds), MOST_SHARES)

    def dense(each: Sum) -> tuple[list[float], list[float]]:
        return (
            [each.parties.get(index, 0.0) for index in range(len(parties))],
            [each.shares.get(index, 0.0) for index in range(len(bounds))],
        )

    found = engine.minimize_shares(
        [(party.measure.engine_form(), party.base, party.effects) for party in parties],
        weights,
        bounds,
        dense(objective),
        [(dense(each), most) for each, most in limits],
        tolerance,
    )
    if found is None:
        return None
    shares, measures, value, gap, prices, planes = found
    return Solution(np.array(shares), tuple(measures), value, gap, tuple(prices), planes)
