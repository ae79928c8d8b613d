"""Where `auto` sampling spends its draws.

Draws are shifted toward the ways that a tail is reached: one line alone, all lines of a role
together, all lines together, or a copula's common shock. A heavy tail also gets shifts that go
further out. Some draws stay as they are, which bounds every weight.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from cession._engine import sampling
from cession.model.checks import Floats
from cession.model.dependence import Dependence, Gaussian, Gumbel, StudentT
from cession.model.distributions import Distribution, Normal

Pulls = list[tuple[int, list[float]]]
"""The mixture's shifted parts: the slots that each takes, and its pull on each line and shock."""
Rise = Callable[[float], float]
"""Roughly, the amount above its median that a year's loss exceeds with a given chance."""

_STANDARD = Normal(0, 1)
_DEPTHS = tuple(0.01**step for step in range(5))
"""The chances that shifts aim at, as parts of the tail's."""
_LIGHT = tuple(0.055**step for step in range(5))
"""A tail that has less than this much of its mean at each depth needs no shift of its own there."""


@dataclass(frozen=True)
class Risk:
    """What the tilt knows of one coordinate of the copula."""

    role: str
    rise: Rise
    has_claims: bool = False


class _Way(NamedTuple):
    """One way for a line to be in its tail: its part of that chance, and the normals' means."""

    part: float
    line: float
    shock: Floats


def rise_of(law: Distribution) -> Rise:
    """The rise of a distribution of the year's total."""
    median = law.quantile(0.5)
    return lambda chance: law.inverse_survival(chance) - median


def pulls(
    risks: Sequence[Risk], copula: Dependence, factor: Floats, level: float, shifted: float
) -> Pulls:
    """The parts that aim at the tail beyond `level`, and take the part `shifted` of the draws."""
    tail = _tail(level)
    costs = np.array([_costs(risk.rise, tail) for risk in risks])
    spread = costs.max(axis=1)
    if not spread.any():
        return []
    costs, spread = costs / spread.max(), spread / spread.max()
    aim = _aim(copula)
    parts: list[tuple[float, Floats, Floats]] = []

    def add(chance: float, direction: Floats, tail_part: float = 1.0, own: bool = True) -> None:
        # Lines that cancel each other have no direction to move in.
        if (length := math.hypot(*(direction @ factor).tolist())) <= 1e-6:
            return
        for depth, share in _ladder((direction @ costs).tolist()):
            beyond = max(tail * tail_part * depth, 1e-15)
            for part, line, shock in aim(beyond):
                if own:
                    parts.append((chance * share * part, direction / length * line, shock))
                elif (size := math.hypot(*shock)) > 0.5:
                    alone = shock / size * _STANDARD.tvar(1 - beyond)
                    parts.append((chance * share * part, 0 * direction, alone))

    roles = [risk.role for risk in risks]
    groups = [spread * [role == name for role in roles] for name in dict.fromkeys(roles)]
    for group in groups:
        members = (group > 1e-6).nonzero()[0]
        if len(members):
            add(1 if len(members) == 1 else 0.5, group)
        if len(members) > 1:
            importance = group**2 / (group**2).sum()
            for line in members:
                alone = np.zeros(len(group))
                alone[line] = 1
                add(importance[line] / 2, alone, max(importance[line], 1e-3))
    if len(groups) > 1:
        add(1, spread)
    if any(risk.has_claims for risk in risks):
        # Once treaties have taken the large claims, the other lines make the tail.
        add(0.25, spread * [not risk.has_claims for risk in risks])
    if any(math.hypot(*way.shock) > 0.5 for way in aim(tail)):
        add(0.3 * len(groups), spread, own=False)

    reached = list(accumulate(chance for chance, _, _ in parts))
    ends = [0, *(round(each / reached[-1] * shifted * sampling.SLOTS) for each in reached)]
    return [
        (end - start, lines.tolist() + shock.tolist())
        for (start, end), (_, lines, shock) in zip(pairwise(ends), parts, strict=True)
        if end > start
    ]


def furthest(rise: Rise, level: float) -> float:
    """The least chance of exceedance that is worth aiming at."""
    costs = _costs(rise, _tail(level))
    return _tail(level) * (_ladder(costs)[-1][0] if any(costs) else 1.0)


def _tail(level: float) -> float:
    return 1 - min(max(level, 0.5), 1 - 1e-9)


def _costs(rise: Rise, tail: float) -> list[float]:
    """Roughly, what each depth adds to the tail's mean."""
    return [depth * min(max(rise(tail / 3 * depth), 0.0), 1e150) for depth in _DEPTHS]


def _ladder(costs: Sequence[float]) -> list[tuple[float, float]]:
    """The depths worth a shift, each with its share of the draws."""
    parts = zip((cost / max(costs) for cost in costs), _LIGHT, strict=True)
    shares = [part**0.6 if part >= light and part > 0.003 else 0.0 for part, light in parts]
    shares[0] = max(shares[0], 0.5)
    return [(x, share / sum(shares)) for x, share in zip(_DEPTHS, shares, strict=True) if share]


def _aim(copula: Dependence) -> Callable[[float], list[_Way]]:
    """The ways for a line to be in a tail so likely."""
    if isinstance(copula, Gaussian):
        return lambda chance: [_Way(1.0, _STANDARD.tvar(1 - chance), np.empty(0))]
    own = _student(copula.degrees_of_freedom) if isinstance(copula, StudentT) else copula
    logs, ways = _tail_means(own)

    def aim(chance: float) -> list[_Way]:
        found = [[np.interp(math.log(chance), logs, row) for row in way] for way in ways]
        return [_Way(part, line, np.array(shock)) for part, line, *shock in found if part > 0.02]

    return aim


@lru_cache(maxsize=16)
def _student(freedom: float) -> StudentT:
    """One object for each t copula's margin, so that the cache below knows it again."""
    return StudentT({}, freedom)


@lru_cache(maxsize=16)
def _tail_means(copula: Dependence) -> tuple[Floats, list[Floats]]:
    """By the log of the chance, each way's part and its means, from a grid of the normals.

    Under a Gumbel copula, any of three normals can take a line to its tail. One mean would lie
    between those ways, and miss them all.
    """
    axes, points = (3, 35) if isinstance(copula, Gumbel) else (2, 137)
    grid = np.array(np.meshgrid(*[np.linspace(-8.5, 8.5, points)] * axes)).reshape(axes, -1)
    grid = grid[:, np.argsort(-sampling.scores(copula.engine_form(), grid), kind="stable")]
    density = np.exp(-(grid**2).sum(axis=0) / 2)
    mass, ways = density.cumsum(), []
    for own in (grid == grid.max(axis=0)) * density if axes == 3 else [density]:
        reached = np.maximum(own.cumsum(), 1e-300)
        ways.append(np.vstack([reached / mass, (grid * own).cumsum(axis=1) / reached]))
    return np.log(mass / mass[-1]), ways
