"""A global search of a box, for objectives that may be jagged, flat in parts or have many dips.

The search itself is the engine's. It scans a grid, lets a population evolve from the best of it,
and then closes in on the best few dips. No unit of currency matters. It proves nothing.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cession import limits
from cession._engine import search as engine
from cession.model.checks import Floats

MOST_TERMS = 40
_TRIALS = 4500


class Task(NamedTuple):
    """What the engine is to look for. It reads these by name, and knows figures by position."""

    axes: Sequence[tuple[float, float, bool]]
    """Each term's range, and whether its treaty may be dropped, which makes its value NaN."""
    objective: int = 0
    limits: Sequence[tuple[int, float, float]] = ()
    """A figure, the most that it may be, and the unit in which its excess is counted."""
    frontier: tuple[int, int, int] | None = None
    """Two figures, and the least number of points."""
    starts: Sequence[Sequence[float]] = ()
    explore: bool = True
    """Whether to cover the box, or only to close in from the starts."""
    jagged: bool = True
    finest: float = 1e-7
    """The last step, as a part of each range."""


class Score(NamedTuple):
    """How far a point breaks the limits (0 if it meets them), then its objective. Less is better.

    An `excess` should be relative to its limit, and is infinite where there is no objective.
    """

    excess: float
    value: float


@dataclass(frozen=True, eq=False)
class Found:
    """The best point seen. If its `score.excess` is not 0, it is the nearest to the limits."""

    point: Floats
    score: Score


def search_box(
    score: Callable[[Floats], Score],
    bounds: Sequence[tuple[float, float]],
    *,
    starts: Iterable[Sequence[float]] = (),
    effort: float = 1.0,
    finest: float = 1e-7,
) -> Found:
    """The point within `bounds` with the least score. It is never worse than any of `starts`.

    That takes some thousands of evaluations, and fewer at an `effort` below 1. At 0 it only
    closes in from the starts. `finest` is the last step, as a part of each range.
    """
    low, high = np.array(bounds, dtype=float).reshape(-1, 2).T
    free = high > low
    limits.within("terms to search", int(free.sum()), MOST_TERMS)

    def point(values: Sequence[float]) -> Floats:
        whole: Floats = low.copy()
        whole[free] = values
        return whole

    def figures(values: Sequence[float]) -> tuple[float, float] | None:
        excess, value = score(point(values))
        return (value, excess) if math.isfinite(excess) else None

    task = Task(
        [(start, end, False) for start, end in zip(low[free], high[free], strict=True)],
        limits=[(1, 0.0, 1.0)],
        starts=[np.asarray(start)[free].tolist() for start in starts],
        explore=effort > 0,
        finest=finest,
    )
    trials = effort * _TRIALS * min(len(task.axes) / 3, 1)
    (values, _, _), _, _ = engine.search_with(task, [(figures, round(trials))], False)
    return Found(point(values), score(point(values)))
