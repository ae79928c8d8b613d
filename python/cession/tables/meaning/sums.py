"""The arithmetic of totals: which values are sums of the ones beside them."""

import numpy as np
from numpy.typing import NDArray

from cession.model.checks import Floats

_Mask = NDArray[np.bool_]
_TRIES = 3
"""How many false starts, such as two equal losses, a run may have."""


def grain(values: Floats) -> float:
    """The unit that the values are rounded to, from 1 down, or 0 if they are not."""
    some = values[:200]
    for digits in range(7):
        if np.allclose(np.round(some, digits), some, rtol=1e-13, atol=0):
            return 10.0**-digits
    return 0.0


def near(shown: float, exact: float) -> bool:
    """Whether a figure is another, as far as it is shown."""
    return abs(shown - exact) <= max(min(grain(np.array([shown])) / 2, 0.01 * abs(exact)), 1e-6)


def equal(totals: Floats, sums: Floats, terms: NDArray[np.intp], unit: float) -> _Mask:
    """Each term and the total may have been rounded, but by no large part of the total."""
    slack = np.minimum(unit * np.sqrt(np.maximum(terms, 1)), 1e-4 * abs(totals))
    same: _Mask = (abs(totals - sums) <= np.maximum(slack, 1e-9 * abs(totals))) & (totals != 0)
    return same & (terms > 0)


def among(values: Floats, odd: _Mask) -> _Mask:
    """The `odd` rows that sum the ordinary ones above or below them, as far as another odd one."""
    best = np.zeros(len(values), bool)
    if not odd.any():
        return best
    for step in (1, -1):
        found = _of_those_above(values[::step], odd[::step])[::step]
        best = found if found.sum() > best.sum() else best
    return best


def _of_those_above(values: Floats, odd: _Mask) -> _Mask:
    at, unit = np.flatnonzero(odd), grain(values)
    running = np.append(0, np.cumsum(np.where(odd, 0, values))[at])
    counts = np.append(0, np.cumsum(~odd & (values != 0))[at])
    places = np.arange(1, len(at) + 1)
    several, single = np.zeros((2, len(at)), bool)
    # A subtotal reaches back to the last, a total over some of those, and a grand total to the top.
    for back in (*range(1, min(len(at), 50)), len(at)):
        start = np.maximum(places - back, 0)
        terms = counts[places] - counts[start]
        same = equal(values[at], running[places] - running[start], terms, unit)
        several |= same & (terms > 1)
        single |= same & (terms == 1)
    found = np.zeros(len(values), bool)
    # Among many claims marked as total losses, a few will match by chance.
    if several.any() and 2 * (several | single).sum() >= len(at):
        found[at[several | single]] = True
    return found


def runs(values: Floats) -> tuple[_Mask, int]:
    """The totals, if the values are runs that each end, or each start, with their own sum.

    A grand total may follow. Also gives the number of terms in the runs that have several.
    """
    unit = grain(values)
    for step in (1, -1):
        ends, terms = _runs(values[::step], unit)
        if terms:
            found = np.zeros(len(values), bool)
            found[ends] = True
            return found[::step], terms
    return np.zeros(len(values), bool), 0


def _runs(values: Floats, unit: float) -> tuple[list[int], int]:
    count = len(values)
    before = np.append(0, np.cumsum(values))
    counts = np.append(0, np.cumsum(values != 0))
    if equal(values[-1:], before[-2:-1], counts[-2:-1], unit)[0] and counts[-2] > 1:
        return [count - 1], int(counts[-2])

    def next_ends(start: int) -> list[int]:
        """Looks a little way first, since a table may have many short runs."""
        for reach in (64, 4096, count):
            stop = min(start + reach, count)
            sums, terms = before[start:stop] - before[start], counts[start:stop] - counts[start]
            found = np.flatnonzero(equal(values[start:stop], sums, terms, unit))
            if len(found) or stop == count:
                break
        return [start + int(each) for each in found[:_TRIES]]

    # Each start of a run, with the start of the run before it.
    came_from, waiting = {0: 0}, [0]
    while waiting:
        start = waiting.pop()
        grand = start == count - 1 and start > 0
        grand = grand and equal(values[-1:], before[-2:-1] / 2, counts[-2:-1], unit)[0]
        if start == count or grand:
            ends, terms = [count - 1] * bool(grand), 0
            while start:
                ends.append(start - 1)
                size = int(counts[start - 1] - counts[came_from[start]])
                terms, start = terms + size * (size > 1), came_from[start]
            return ends, terms
        for end in next_ends(start):
            if end + 1 not in came_from:
                came_from[end + 1] = start
                waiting.append(end + 1)
    return [], 0


def unlikely(values: Floats, found: _Mask) -> bool:
    """Whether the totals have too many digits between them to be sums by chance."""
    if not (unit := grain(values)):
        return True
    whole = np.round(abs(values[:1000]) / unit)
    if whole.max() >= 2**62:
        return True
    step = unit * max(int(np.gcd.reduce(whole.astype(np.int64))), 1)
    return bool(np.log10(np.maximum(abs(values[found]) / step, 1)).sum() >= 2.5)
