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
    shock: list[float]


def rise_of(law: Distribution) -> Rise:
    """The rise of a distribution of the year's total."""
    median = law.quantile(0.5)
    return lambda chance: law.inverse_survival(chance) - median


def pulls(
    risks: Sequence[Risk], copula: Dependence, factor: Floats, level: float, shifted: float
) -> Pulls:
    """The parts that aim at the tail beyond `level`, and take the part `shifted` of the draws."""
    tail, count = _tail(level), len(risks)
    costs = [_costs(risk.rise, tail) for risk in risks]
    if not (most := max(map(max, costs))):
        return []
    spread, aim = [max(each) / most for each in costs], _aim(copula)
    parts: list[tuple[float, list[float]]] = []

    def add(
        chance: float, direction: dict[int, float], tail_part: float = 1.0, own: bool = True
    ) -> None:
        pull = [0.0] * count
        for line, size in direction.items():
            pull[line] = size
        alone = len(direction) == 1
        length = sum(direction.values()) if alone else math.hypot(*(pull @ factor).tolist())
        # Lines that cancel each other have no direction to move in.
        if length <= 1e-6:
            return
        rows = [[size * cost for cost in costs[line]] for line, size in direction.items()]
        for depth, share in _ladder(list(map(sum, zip(*rows, strict=True)))):
            beyond = max(tail * tail_part * depth, 1e-15)
            for part, score, shock in aim(beyond):
                if own:
                    for line, size in direction.items():
                        pull[line] = size / length * score
                    parts.append((chance * share * part, pull + shock))
                elif (size := math.hypot(*shock)) > 0.5:
                    far = [each / size * _STANDARD.tvar(1 - beyond) for each in shock]
                    parts.append((chance * share * part, [0.0] * count + far))

    groups: dict[str, dict[int, float]] = {}
    for line, risk in enumerate(risks):
        groups.setdefault(risk.role, {})[line] = spread[line]
    for group in groups.values():
        members = [line for line, size in group.items() if size > 1e-6]
        if members:
            add(1 if len(members) == 1 else 0.5, group)
        if len(members) > 1:
            squares = sum(size**2 for size in group.values())
            for line in members:
                importance = spread[line] ** 2 / squares
                add(importance / 2, {line: 1.0}, max(importance, 1e-3))
    every = dict(enumerate(spread))
    if len(groups) > 1:
        add(1, every)
    if any(risk.has_claims for risk in risks):
        # Once treaties have taken the large claims, the other lines make the tail.
        add(0.25, {line: size for line, size in every.items() if not risks[line].has_claims})
    if any(math.hypot(*way.shock) > 0.5 for way in aim(tail)):
        add(0.3 * len(groups), every, own=False)

    reached = list(accumulate([chance for chance, _ in parts]))
    ends = [0] + [round(each / reached[-1] * shifted * sampling.SLOTS) for each in reached]
    spans = zip(pairwise(ends), parts, strict=True)
    return [(end - start, pull) for (start, end), (_, pull) in spans if end > start]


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
    most = max(costs)
    parts = zip([cost / most for cost in costs], _LIGHT, strict=True)
    shares = [part**0.6 if part >= light and part > 0.003 else 0.0 for part, light in parts]
    shares[0] = max(shares[0], 0.5)
    total = sum(shares)
    return [(x, share / total) for x, share in zip(_DEPTHS, shares, strict=True) if share]


def _aim(copula: Dependence) -> Callable[[float], list[_Way]]:
    """The ways for a line to be in a tail so likely."""
    if isinstance(copula, Gaussian):
        return lambda chance: [_Way(1.0, _STANDARD.tvar(1 - chance), [])]
    own = _student(copula.degrees_of_freedom) if isinstance(copula, StudentT) else copula
    logs, ways = _tail_means(own)

    def aim(chance: float) -> list[_Way]:
        found = [[float(np.interp(math.log(chance), logs, row)) for row in way] for way in ways]
        return [_Way(part, line, shock) for part, line, *shock in found if part > 0.02]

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
