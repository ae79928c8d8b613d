"""The simulated years of a risk profile."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cession._engine import losses, profiles
from cession.model.checks import Floats
from cession.model.distributions.base import EngineForm
from cession.model.profiles import Band, Profile
from cession.model.scenarios import Claims
from cession.model.sources import Draws, Positions, Wanted

AXES = profiles.AXES
"""The coordinates of a year's point that one profile takes."""
_LARGE_CLAIMS = 3.0
"""So many of a year's largest claims, on average, are drawn in order of size."""
_STEPS = 2.0 ** (-np.arange(1, 100) / 8)


@dataclass(frozen=True, eq=False)
class ProfileClaims(Claims):
    """The kept claims of a profile, with what a surplus treaty needs to know of them.

    `simulate` gives one for each profile that `keep` names, even with a threshold of infinity.
    A threshold of 0 keeps every claim, but that is seldom needed: a surplus cedes one share of
    all the claims of a band, so its loss in a year is the bands' shares times `by_band`. The
    bands' sizes and premiums are `profile.sizes` and `profile.premiums`.
    """

    profile: Profile
    risks: Floats
    """The size of each kept claim's risk, which is one of `profile.sizes`."""
    by_band: Floats | None
    """Each band's total of all its claims, kept or not: a row for each band, and a column for each
    year. It is None where that would take more than half of the memory allowed."""

    def of_years(self, years: Positions | NDArray[np.intp]) -> Self:
        """The same for some of the years, in the order of `years`."""
        both = np.vstack([self.sizes, self.risks])
        every = Wanted(-math.inf, largest=False)
        starts, both = losses.pick(self.starts, both, years.astype(np.uint64), every, 2**62)
        totals = None if self.by_band is None else self.by_band.take(years.astype(np.intp), axis=1)
        return type(self)(
            self.lines, starts, both[:1], self.threshold, self.profile, both[1], totals
        )


@dataclass(frozen=True, eq=False)
class ProfileSource:
    """A profile as the engine takes it."""

    line: int
    bands: list[tuple[float, float, EngineForm]]
    large: list[tuple[int, float]]
    wanted: Wanted | None


def draw_profile(
    line: int,
    profile: Profile,
    wanted: Wanted | None,
    annual: Floats,
    draws: Draws,
    axis: int,
    room: int,
) -> ProfileClaims | None:
    """Fill the line's row of `annual`, and give the wanted claims in at most `room` values."""
    # The largest risks come first, to take the best coordinates.
    order = np.argsort(-profile.sizes, kind="stable")
    bands = [profile.bands[each] for each in order]
    forms = [(band.frequency, band.size, band.claim.engine_form()) for band in bands]
    rows, by_band = [annual[line]], None
    if wanted and 2 * len(bands) * draws.scenarios <= room:
        by_band = np.empty((len(bands), draws.scenarios))
        rows += [by_band[each] for each in order]
        room -= by_band.size
    source = ProfileSource(line, forms, _large_claims(bands), wanted)
    kept = profiles.draw(source, rows, draws, axis, room)
    if kept is None or wanted is None:
        return None
    starts, both = kept
    return ProfileClaims((line,), starts, both[:1], wanted.threshold, profile, both[1], by_band)


def _large_claims(bands: list[Band]) -> list[tuple[int, float]]:
    """Slices of the bands' claims from the largest down: a band, and its chance of exceedance."""
    slices: list[tuple[int, float]] = []
    reached, left = [0.0] * len(bands), _LARGE_CLAIMS
    for size in (bands[0].size * _STEPS).tolist():
        for number, band in enumerate(bands):
            if band.size <= size:
                break
            chance = band.claim.survival(size)
            if (rate := band.frequency * (chance - reached[number])) >= left:
                return [*slices, (number, min(reached[number] + left / band.frequency, chance))]
            if rate > 0:
                slices.append((number, chance))
                reached[number], left = chance, left - rate
    return slices
