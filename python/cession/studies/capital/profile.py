"""The shape of an objective around its best term."""

import math
from collections.abc import Callable, Sequence

from cession.valuation.estimate import CLEAR

_GOLDEN = (3 - math.sqrt(5)) / 2


def boundary(holds: Callable[[float], bool], inside: float, outside: float, rounds: int) -> float:
    """The last term from `inside` toward `outside` at which something holds, by halving."""
    for _ in range(rounds):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def crossing(excess: Callable[[float], float], inside: float, outside: float) -> float:
    """As `boundary` after 20 rounds, for where `excess` is at most 0. It needs fewer trials."""
    below, above, least = excess(inside), excess(outside), abs(outside - inside) / 2**20
    widths = [math.inf] * 3
    while (width := abs(outside - inside)) > least:
        part = below / (below - above) if 2 * width <= widths[-3] and below < above else 0.5
        # A trial that is just past the crossing closes the range from the far side.
        edge = least / width / 2
        trial = inside + min(max(part, edge), 1 - edge) * (outside - inside)
        if trial in (inside, outside):
            break
        if (found := excess(trial)) <= 0:
            inside, below, above = trial, found, above * _damping(found, below)
        else:
            outside, above, below = trial, found, below * _damping(found, above)
        widths.append(width)
    return inside


def _damping(now: float, before: float) -> float:
    """Anderson and Björck's factor, which keeps a chord from creeping up from one side."""
    return 1 - now / before if abs(now) < abs(before) else 0.5


def term_error(
    behind: Callable[[float], tuple[float, float]], best: float, span: tuple[float, float]
) -> float:
    """The standard error of a best term. `behind` gives another's shortfall, with its own error.

    Where the objective is a parabola with a noisy slope, the terms that are less than k standard
    errors behind reach 2k of the best term's own to each side. That reach still means something
    on an edge, at a kink and on a flat, where a curvature does not.
    """

    def in_doubt(term: float) -> bool:
        shortfall, error = behind(term)
        return shortfall <= CLEAR * error

    def reach(end: float) -> float:
        outside = end
        for _ in range(20 if end != best else 0):
            if in_doubt(end):
                rounds = 0 if end == outside else 3
                return abs(boundary(in_doubt, end, outside, rounds) - best)
            end, outside = (best + end) / 2, end
        return 0.0

    return max(map(reach, span)) / (2 * CLEAR)


def peak(height: Callable[[float], float], terms: Sequence[float], refine: bool) -> float:
    """The highest of the terms, or of anything between that one's neighbours."""
    heights = [height(term) for term in terms]
    top = heights.index(max(heights))
    if not refine:
        return terms[top]
    low, high = terms[max(top - 1, 0)], terms[min(top + 1, len(terms) - 1)]
    best, highest = terms[top], heights[top]
    for _ in range(24):
        trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
        if (reached := height(trial)) > highest:
            best, trial, highest = trial, best, reached
        low, high = (trial, high) if trial < best else (low, trial)
    return best
