"""What a list of claims tells of their sizes, given each one's deductible and limit."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cession.errors import InputError
from cession.model import checks
from cession.model.checks import Floats
from cession.studies.display import show

_LEAST_CLAIMS = 5
_NEIGHBOURS = 10
_MOST_NAMED = 5

Counted = tuple[Floats, NDArray[np.intp]]
"""Distinct amounts, and how many claims have each."""


@dataclass(frozen=True, eq=False)
class Observed:
    """The claims from `threshold` up, in increasing order of their `amounts`.

    A claim that is `censored` is known only to be that large or more. Each would have gone
    unreported below its amount in `floors`. `cap` is a limit that all of them share.
    """

    amounts: Floats
    censored: NDArray[np.bool_]
    floors: Floats
    threshold: float
    cap: float | None
    maximum: float | None

    @cached_property
    def sizes(self) -> Floats:
        """The claims whose size is known."""
        return self.amounts[~self.censored]

    @cached_property
    def at_limits(self) -> Counted:
        """The other claims."""
        return np.unique(self.amounts[self.censored], return_counts=True)

    @cached_property
    def at_floors(self) -> Counted:
        """The sizes from which the claims are reported."""
        return np.unique(self.floors, return_counts=True)

    @cached_property
    def logs(self) -> Floats:
        """The logarithm of each known size."""
        return np.log(self.sizes)

    @cached_property
    def minimum(self) -> float:
        """Where a Pareto starts. Without a threshold, the likeliest place is the least claim."""
        return self.threshold or float(self.sizes.min())

    @cached_property
    def typical(self) -> float:
        """The geometric mean. Scales are searched as multiples of it, so units do not matter."""
        return math.exp(self.logs.mean())

    @cached_property
    def chances(self) -> Floats:
        """Each claim's probability by Kaplan and Meier. The largest has all that is left over."""
        count = len(self.amounts)
        unreported = count - np.searchsorted(np.sort(self.floors), self.amounts, side="right")
        hazards = ~self.censored / (count - np.arange(count) - unreported)
        hazards[-1] = 1
        chances: Floats = hazards * np.cumprod(np.append(1, 1 - hazards[:-1]))
        return chances


def observe(
    claims: ArrayLike,
    threshold: float,
    *,
    cap: float | None,
    maximum: float | None,
    limits: ArrayLike | None,
    deductibles: ArrayLike | None,
    censored: ArrayLike | None,
) -> tuple[Observed, list[str]]:
    """Check the arguments of `fit_claims`. Also gives warnings on what was made of them."""
    given = checks.array("claims", claims, least=0)
    threshold = checks.number("threshold", threshold, least=0)
    floors = np.maximum(_for_each("deductibles", deductibles, given, 0), threshold)
    tops = _for_each("limits", limits, given, math.inf)
    flags = _for_each("censored", censored, given, 0)
    if not np.isin(flags, (0, 1)).all():
        raise InputError("censored must be True or False for each claim")
    kept = (given >= floors) & (given > 0)
    notes = _left_out(given, kept, threshold)
    amounts, floors, tops = given[kept], floors[kept], tops[kept]
    cut = (flags[kept] == 1) | at_limit(amounts, tops)
    if over := int((~cut & (amounts > tops)).sum()):
        notes.append(f"{over:,} claims are above their own limits, and are taken as they are.")
    threshold = float(floors.min()) if kept.any() else threshold
    if cap is not None:
        cap = checks.number("cap", cap, above=threshold)
        if over := int((amounts > cap).sum()):
            notes.append(f"{over:,} claims are above the cap of {show(cap)} and are cut to it.")
    elif limits is None and censored is None:
        cap = _pile_on_top(amounts, notes)
    elif cut.any() and not over and (tops == tops[0]).all() and at_limit(amounts, tops)[cut].all():
        cap = float(tops[0])
    if cap is not None:
        cut |= amounts >= cap
        amounts, floors = np.minimum(amounts, cap), np.minimum(floors, cap)
    order = np.lexsort((cut, amounts))
    amounts, cut = amounts[order], cut[order]
    _check_enough(amounts[~cut], threshold, cap is not None, bool(cut.any()))
    checks.number("the largest claim", amounts[-1], most=1e50)
    if maximum is not None:
        maximum = checks.number("maximum", maximum, above=float(amounts[-1]))
    seen = Observed(amounts, cut, floors[order], threshold, cap, maximum)
    return seen, notes + _piles_within(seen) + _own_terms(seen)


def at_limit(amounts: Floats, limits: Floats) -> NDArray[np.bool_]:
    """Which claims equal their limits, but for rounding."""
    return np.abs(amounts - limits) <= 1e-5 * amounts


def _for_each(name: str, values: ArrayLike | None, claims: Floats, default: float) -> Floats:
    try:
        found = np.asarray(default if values is None else values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers") from None
    if found.ndim and found.shape != claims.shape:
        raise InputError(f"{name} needs one value, or one for each of the {len(claims):,} claims")
    if not (found >= 0).all():
        raise InputError(f"{name} must each be a number of at least 0")
    if name == "limits" and not found.all():
        raise InputError("a limit must be more than 0. For none, give math.inf")
    return np.broadcast_to(found, claims.shape)


def _left_out(given: Floats, kept: NDArray[np.bool_], threshold: float) -> list[str]:
    small = (given < threshold) | (given == 0)
    reasons = {
        f"below the threshold of {show(threshold)}" if threshold else "zero": small,
        "below their deductibles": ~kept & ~small,
    }
    return [
        f"{int(which.sum()):,} of {len(given):,} claims are {why} and are left out."
        for why, which in reasons.items()
        if which.any()
    ]


def _check_enough(exact: Floats, threshold: float, capped: bool, censored: bool) -> None:
    if len(exact) < _LEAST_CLAIMS or exact[-1] < exact[0] * (1 + 1e-6):
        below = " and below the cap" if capped else " and below their limits" * censored
        raise InputError(
            f"a fit needs at least {_LEAST_CLAIMS} claims from the threshold of {threshold:.10g} "
            f"up{below}, not all of one size; there are {len(exact):,}"
        )


def _pile_on_top(amounts: Floats, notes: list[str]) -> float | None:
    """The largest size, if more claims have it than the rounding of their neighbours explains."""
    sizes, counts = np.unique(amounts, return_counts=True)
    if len(sizes) <= _LEAST_CLAIMS or counts[-1] < 3 * np.median(counts[-_NEIGHBOURS - 1 : -1]):
        return None
    notes.append(
        f"{counts[-1]:,} claims equal the largest, {show(float(sizes[-1]))}, so it is taken as a "
        "limit: they are known only to be that large or more. If it is not one, set limits to none."
    )
    return float(sizes[-1])


def _piles_within(seen: Observed) -> list[str]:
    """These may be limits, or only round estimates, so the user must say."""
    sizes, counts = np.unique(seen.sizes, return_counts=True)
    piles = [
        (int(counts[at]), float(sizes[at]))
        for at in np.flatnonzero(counts >= max(4, len(seen.amounts) / 100)).tolist()
        if at and counts[at] >= 4 * np.median(counts[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS])
    ][-_MOST_NAMED:]
    if not piles:
        return []
    limits = [size for _, size in piles] + seen.at_limits[0][-1:].tolist()
    listed = ", ".join(f"{show(size)} ({count:,} claims)" for count, size in piles)
    return [
        f"Claims are piled at {listed}. They are fitted as exact sizes. "
        "If these are policy limits, the tail is understated: "
        f"set limits to {'; '.join(f'{size:.15g}' for size in limits)}."
    ]


def _own_terms(seen: Observed) -> list[str]:
    notes = []
    if seen.censored.any() and (seen.cap is None or seen.at_limits[0][0] < seen.cap):
        notes.append(
            f"{int(seen.censored.sum()):,} claims are at their own limits, and are known only to "
            "be that large or more. The fitted row is a claim before those limits."
        )
    if len(seen.at_floors[0]) > 1:
        notes.append(
            "Each claim is reported only above its own deductible. The fitted row is a whole "
            f"claim{f' from {show(seen.threshold)} up' * bool(seen.threshold)}, and its frequency "
            "includes those that the higher deductibles hid."
        )
    return notes
