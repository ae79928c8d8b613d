"""Tables of different lengths, or with different numbers of samples, on one set of scenarios.

Each table's years are repeated equally often, so that each keeps its own distribution. Where
there is room, every year of one meets every year of another, which makes them independent.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession import limits
from cession.errors import InputError
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.building.years import Calendar

_ROOM = 2_000_000
"""The most scenarios, and a tenth of the most rows, that repeating the years may make."""


@dataclass(frozen=True, eq=False)
class Pairing:
    """`years` that are each taken `samples` times. Each run of `batch` scenarios is independent.

    `own` says, for each length of table, which of its years each of these is.
    """

    years: int
    samples: int
    batch: int
    own: dict[int, Whole]
    weights: Floats | None

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return self.years * self.samples

    def is_plain(self, calendar: Calendar) -> bool:
        """Whether a table's scenarios are these, as they stand."""
        return (calendar.count, calendar.samples) == (self.years, self.samples)

    def sources(self, calendar: Calendar) -> Whole:
        """For each scenario, which of a table's own it is, from 0."""
        years = self.own.get(calendar.count, np.arange(self.years))
        samples = np.arange(self.samples) % calendar.samples
        return (years[:, None] * calendar.samples + samples).ravel()

    def spread(self, calendar: Calendar, scenario: Whole) -> tuple[Whole, Whole]:
        """The rows to take from a table whose rows have these scenarios, and their new ones."""
        sources = self.sources(calendar)
        sizes = np.bincount(scenario, minlength=calendar.count * calendar.samples)
        limits.within("repeated claims", int(sizes[sources].sum()), limits.SCENARIOS)
        new = np.repeat(np.arange(self.size), sizes[sources])
        shifts = (np.cumsum(sizes) - sizes)[sources] - (np.cumsum(sizes[sources]) - sizes[sources])
        return np.argsort(scenario, kind="stable")[np.arange(len(new)) + shifts[new]], new


def pair(calendars: Sequence[Calendar], rows: Sequence[int]) -> Pairing:
    """The scenarios for some tables, each with its number of rows."""
    longest, *others = sorted({each.count for each in calendars}, reverse=True)
    samples = math.lcm(*(each.samples for each in calendars))
    weights = _weights(calendars)
    density = sum(n / (each.count * each.samples) for each, n in zip(calendars, rows, strict=True))

    def fits(years: int) -> bool:
        return years * samples * max(1, density / 10) <= _ROOM

    own: dict[int, Whole] = {}
    years = longest * math.prod(others)
    if others and fits(years):
        places = np.unravel_index(np.arange(years), (longest, *others))
        own = {
            count: each.astype(np.int64)
            for count, each in zip((longest, *others), places, strict=True)
        }
    elif others:
        years = math.lcm(longest, *others)
        # A last round that is not complete matters little where there are many.
        rounds = (each for each in range(1, 1001) if each * longest >= 1000 * others[0])
        years = years if years == longest or fits(years) else longest * next(rounds)
        if (years > longest and not fits(years)) or weights:
            told = " and ".join(f"{each:,}" for each in (longest, *others))
            cause = f"tables of {told} years cannot be paired. Cut one, with select, or resample it"
            raise InputError(cause, "Lines")
        shuffle = np.random.default_rng(0).permutation
        own = {count: shuffle(years) % count for count in others}
        own[longest] = np.arange(years) // (years // longest)
    limits.within("years", years * samples, limits.SCENARIOS)
    chances = None
    for count, values in weights.items():
        chances = values[own.get(count, slice(None))] * (1 if chances is None else chances)
    by_scenario = None if chances is None else np.repeat(chances, samples)
    return Pairing(years, samples, samples * (years // longest), own, by_scenario)


def _weights(calendars: Sequence[Calendar]) -> dict[int, Floats]:
    found: dict[int, Floats] = {}
    for each in calendars:
        if each.weights is not None and not np.array_equal(
            found.setdefault(each.count, each.weights), each.weights
        ):
            raise InputError("the data files give different weights", "Lines")
    return found
