"""The simulated years of a risk profile."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cession._engine import losses, profiles
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.distributions import Discrete, Distribution, Normal
from cession.model.distributions.base import EngineForm
from cession.model.profiles import Band, Profile
from cession.model.scenarios import Claims
from cession.model.sources import Draws, Keeping, Positions, Wanted

AXES = profiles.AXES
"""The coordinates of a year's point that one profile takes."""
_LARGE_CLAIMS = 3.0
"""So many of a year's largest claims, on average, are drawn in order of size."""
_LEAST_POOL = 2048
"""With fewer years to choose from, a batch's ranks would be too coarse in the tail."""
_SPARE_CLAIMS = 1_000_000
"""The claims that a batch may draw just to reach that number."""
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


@dataclass(frozen=True, eq=False)
class ProfileLine:
    """A line that is a profile, and the claims to keep of it."""

    line: int
    profile: Profile
    wanted: Wanted | None

    @property
    def lines(self) -> tuple[int, ...]:
        """Its unit in a copula."""
        return (self.line,)

    @property
    def mean(self) -> float:
        """The claims of a year."""
        return self.profile.frequency.mean

    @property
    def kept(self) -> float:
        """About how many values are kept in a year: two for each claim."""
        threshold = self.wanted.threshold if self.wanted else math.inf
        return 2 * self.mean * self.profile.severity.survival(threshold)

    def rise(self, chance: float) -> float:
        """Roughly, the amount above its median that the year's total exceeds with this chance."""
        sd = math.sqrt(self.mean * self.profile.severity.limited_moment(math.inf, 2))
        return sd * Normal(0, 1).inverse_survival(chance)

    def ranks(self, draws: Draws) -> Distribution:
        """The distribution of a year's rank in the pool that each batch offers to a copula."""
        return Discrete(np.arange(self._pool(draws)))

    def _pool(self, draws: Draws) -> int:
        return max(draws.batch, int(min(_LEAST_POOL, _SPARE_CLAIMS / self.mean)))

    def draw(self, totals: Floats, draws: Draws, axis: int, room: int) -> ProfileClaims | None:
        """Fill in the years' totals, and give the wanted claims in at most `room` values."""
        profile, wanted = self.profile, self.wanted
        # The largest risks come first, to take the best coordinates.
        order = np.argsort(-profile.sizes, kind="stable")
        bands = [profile.bands[each] for each in order]
        forms = [(band.frequency, band.size, band.claim.engine_form()) for band in bands]
        rows, by_band = [totals], None
        if wanted and 2 * len(bands) * draws.scenarios <= room:
            by_band = np.empty((len(bands), draws.scenarios))
            rows += [by_band[each] for each in order]
            room -= by_band.size
        source = ProfileSource(self.line, forms, _large_claims(bands), wanted)
        kept = profiles.draw(source, rows, draws, axis, room)
        if kept is None or wanted is None:
            return None
        starts, both = kept
        threshold = wanted.threshold
        return ProfileClaims(self.lines, starts, both[:1], threshold, profile, both[1], by_band)

    def follow(self, row: Floats, draws: Draws, axis: int, room: int) -> ProfileClaims | None:
        """The same under a copula. `row` holds each scenario's rank, and then its total.

        Each batch has a pool of its own, so the batches' spread holds the error of the pools too.
        """
        size, batch = self._pool(draws), np.arange(draws.scenarios) // draws.batch
        totals = np.empty(size * (int(batch[-1]) + 1))
        claims = self.draw(totals, replace(draws, scenarios=len(totals), batch=size), axis, room)
        years = totals.reshape(-1, size).argsort()[batch, row.astype(np.intp)] + size * batch
        totals.take(years, out=row)
        return claims and claims.of_years(years)


def profile_lines(model: Model, keeping: Keeping) -> list[ProfileLine]:
    """The model's lines that are profiles."""
    return [
        ProfileLine(index, line.loss, keeping.of([index]))
        for index, line in enumerate(model.lines)
        if isinstance(line.loss, Profile)
    ]


def without_profiles(model: Model) -> Model:
    """The model with a stand-in for each profile, for the sampler of other claims to pass over."""
    if not any(isinstance(line.loss, Profile) for line in model.lines):
        return model
    lines = [Line(x.name, Normal(0, 1)) if isinstance(x.loss, Profile) else x for x in model.lines]
    return Model(lines, weights=model.weights)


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
