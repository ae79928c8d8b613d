"""How far the best terms can move: to round numbers, and before it makes a difference."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from cession.studies.renewal.search import COST, Searched
from cession.studies.search.terms import Term

_STEPS_IN_RANGE = 12
_MOST_TRIED = 128
_CHECKED = 4
_NODES = 16


def round_terms(found: Searched) -> list[float] | None:
    """The best round terms next to the best terms. None if none of them meet the limits."""
    # A limit on a quantile may be met only in patches, so then it looks further off.
    for further, fineness in itertools.product((0, 1), (1, 2.5, 10)):
        pairs = zip(found.question.terms, found.values, strict=True)
        choices = [_neighbours(term, value, fineness, further) for term, value in pairs]
        if math.prod(map(len, choices)) <= _MOST_TRIED:
            points = [list(point) for point in itertools.product(*choices)]
        else:
            # Most terms keep to their nearest, which is first.
            chances = np.linspace(0, 0.5, _MOST_TRIED)[:, None]
            random, shape = np.random.default_rng(0), (_MOST_TRIED, len(choices))
            picks = (random.random(shape) < chances) * random.integers(1, 2 + 2 * further, shape)
            points = [
                [own[x % len(own)] for own, x in zip(choices, row, strict=True)] for row in picks
            ]
        ranked = sorted(zip(_costs(found, points), range(len(points)), strict=True))
        likely = [points[place] for cost, place in ranked[:_CHECKED] if cost < math.inf]
        costs = [_cost(found, figures) for figures in found.searcher.score(likely)]
        if min(costs, default=math.inf) < math.inf:
            return likely[costs.index(min(costs))]
    return None


def as_good(found: Searched, tolerance: float) -> list[tuple[float, float] | None]:
    """For each term, with the others at their best: how far it can go and lose no more than this.

    The limits still hold there. It is None for a treaty that is dropped.
    """
    out, most = found.dropped(found.values), _cost(found, found.answer.best.figures) + tolerance

    def reach(axis: int, end: float) -> float:
        good = found.values[axis]
        for _ in range(2):
            nodes = np.linspace(good, end, _NODES + 1)[1:].tolist()
            points = [[*found.values[:axis], node, *found.values[axis + 1 :]] for node in nodes]
            passed = sum(1 for _ in itertools.takewhile(lambda x: x <= most, _costs(found, points)))
            if passed == _NODES:
                return end
            good, end = [good, *nodes][passed], nodes[passed]
        return good

    return [
        None if term.treaty in out else (reach(axis, term.low), reach(axis, term.high))
        for axis, term in enumerate(found.question.terms)
    ]


def _neighbours(term: Term, value: float, fineness: float, further: int) -> list[float]:
    """The round values on each side, the nearer first. The ends of a range count as round."""
    if math.isnan(value):
        return [value]
    width = term.high - term.low
    most = width / _STEPS_IN_RANGE
    if term.name != "share":
        most = min(most, max(value / 5, width / 200))
    tens = 10.0 ** math.floor(math.log10(most / fineness * (1 + 1e-9)))
    step = tens * max(each for each in (1, 2.5, 5) if each * tens <= most / fineness * (1 + 1e-9))
    below, above = math.floor(value / step + 1e-6), math.ceil(value / step - 1e-6)
    steps = range(below - further, above + further + 1)
    sides = {min(max(float(f"{count * step:.12g}"), term.low), term.high) for count in steps}
    return sorted(sides, key=lambda side: abs(side - value))


def _costs(found: Searched, points: Sequence[Sequence[float]]) -> list[float]:
    """From a sample of the years, whose error at the best terms is taken off."""
    at_best, *others = found.searcher.estimate([found.values, *points])
    errors = np.subtract(at_best or 0.0, found.answer.best.figures or 0.0)
    return [_cost(found, (own - errors).tolist()) if own else math.inf for own in others]


def _cost(found: Searched, figures: Sequence[float] | None) -> float:
    """Minus the value, or infinite if the terms cannot stand or break a limit."""
    if not figures or any(
        figures[at] - most > 1e-12 * unit for at, most, unit in found.task.limits
    ):
        return math.inf
    return figures[COST]
