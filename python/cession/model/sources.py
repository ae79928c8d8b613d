"""Lines of claims and event loss tables, in the form that the engine draws them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cession import limits
from cession.errors import InputError
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.distributions import Discrete, Distribution, Normal
from cession.model.distributions.base import EngineForm
from cession.model.losses import Compound, EventRates

Positions = NDArray[np.uint64]


@dataclass(frozen=True)
class Draws:
    """What fixes a simulation's random numbers."""

    scenarios: int
    sampling: str
    batch: int
    seed: int


@dataclass(frozen=True)
class Wanted:
    """The claims to keep: those above `threshold`, and with `largest` each year's largest."""

    threshold: float
    largest: bool


@dataclass(frozen=True)
class Keeping:
    """What the caller asked to keep: each line's threshold, and the year's largest claim."""

    thresholds: Mapping[int, float]
    largest: bool

    def of(self, lines: Sequence[int]) -> Wanted | None:
        """What that asks of some lines that share events, if anything."""
        asked = [self.thresholds[line] for line in lines if line in self.thresholds]
        if self.largest and len(lines) > 1:
            # No one event is the largest for every set of these lines.
            return Wanted(-math.inf, largest=False)
        return Wanted(min(asked, default=math.inf), self.largest) if asked or self.largest else None


@dataclass(frozen=True, eq=False)
class Source:
    """One line of claims, or the lines that share the events of a table."""

    lines: tuple[int, ...]
    mean: float
    variance: float
    severity: EngineForm
    """Gives the size of a claim or, where there are `events`, the number of one."""
    events: list[tuple[Floats, Floats, Floats]]
    """For each line: the events' mean losses, standard deviations and exposures."""
    wanted: Wanted | None
    kept: float
    """About how many claims are kept in a year."""
    size: Distribution
    """That of a claim, or roughly that of an event."""

    def rise(self, chance: float) -> float:
        """Roughly, the amount above its median that the year's total exceeds with this chance.

        That comes of one large claim, of many usual ones, or of both.
        """
        if chance >= self.mean:
            return 0.0
        one = self.size.inverse_survival(chance / self.mean)
        return math.hypot(one, Normal(0, 1).inverse_survival(chance) * self._usual_sd)

    def is_light(self, chance: float) -> bool:
        """Whether a year so bad comes more of many claims than of one."""
        if chance >= self.mean:
            return False
        return self.size.inverse_survival(chance / self.mean) < 0.7 * self.rise(chance)

    @cached_property
    def _usual_sd(self) -> float:
        """The total's standard deviation, with no claim above a usual year's largest."""
        top = self.size.inverse_survival(0.5 / max(self.mean, 1))
        first, second = (self.size.limited_moment(top, order) for order in (1, 2))
        return math.sqrt(max(self.mean * second + (self.variance - self.mean) * first**2, 0))


def sources(model: Model, keeping: Keeping) -> list[Source]:
    """The model's lines of claims, then its event loss tables."""
    found, tables = [], {}
    for index, loss in enumerate(line.loss for line in model.lines):
        if isinstance(loss, EventRates):
            tables[index] = loss
        elif isinstance(loss, Compound):
            count, wanted = loss.frequency, keeping.of([index])
            kept = 0.0
            if wanted and wanted.threshold < math.inf:
                kept = count.mean * loss.severity.survival(wanted.threshold)
            size = loss.severity
            found.append(
                Source(
                    (index,), count.mean, count.variance, size.engine_form(), [], wanted, kept, size
                )
            )
    found += [
        _event_source(model, {line: tables[line] for line in lines}, keeping.of(lines))
        for lines in sharing(tables)
    ]
    return [_with_uncertain_rate(model, each) for each in found]


def _with_uncertain_rate(model: Model, source: Source) -> Source:
    """A Poisson count whose rate is drawn from a gamma in each year is negative binomial."""
    doubts = [model.lines[line].uncertainty for line in source.lines]
    if len({doubt.frequency if doubt else 0.0 for doubt in doubts}) > 1:
        names = ", ".join(model.names[line] for line in source.lines)
        cause = f"the lines {names} share events, so they must have the same frequency_uncertainty"
        raise InputError(cause, "Lines", column="frequency_uncertainty")
    if not (doubt := doubts[0]) or not doubt.frequency:
        return source
    mean = source.mean
    return replace(source, variance=mean + doubt.contagion(mean, source.variance) * mean * mean)


def sharing(tables: Mapping[int, EventRates]) -> Iterator[list[int]]:
    """The sets of lines that are linked by events which cost more than one of them."""
    if len(tables) < 2:
        yield from ([line] for line in tables)
        return
    events = [table.event[table.mean > 0] for table in tables.values()]
    owners = np.repeat(np.arange(len(tables)), [len(each) for each in events])
    _, first, event = np.unique(np.concatenate(events), return_index=True, return_inverse=True)
    group = np.arange(len(tables))
    for link in np.unique(owners[first][event] * len(tables) + owners):
        one, other = group[list(divmod(link, len(tables)))]
        group[group == other] = one
    for label in dict.fromkeys(group):
        yield [line for line, own in zip(tables, group, strict=True) if own == label]


def _as_claims(line: int, table: EventRates, wanted: Wanted | None) -> Source:
    """With one line and no secondary uncertainty, an event is just a claim."""
    rates = table.rate * (table.mean > 0)
    frequency = float(rates.sum())
    size = Discrete(table.mean, rates / frequency if frequency else None)
    kept = frequency * size.survival(wanted.threshold) if wanted else 0.0
    return Source((line,), frequency, frequency, size.engine_form(), [], wanted, kept, size)


def _event_source(model: Model, tables: Mapping[int, EventRates], wanted: Wanted | None) -> Source:
    if len(tables) == 1:
        ((line, table),) = tables.items()
        if table.sd is None or not table.sd.any():
            return _as_claims(line, table, wanted)
    events = np.sort(np.concatenate([table.event for table in tables.values()]))
    events = events[np.append(True, events[1:] != events[:-1])]
    limits.within("events times lines", 3 * len(events) * len(tables), limits.VALUES)
    rates, holders = np.zeros(len(events)), np.full(len(events), -1)
    columns = np.zeros((len(tables), 3, len(events)))
    for own, (line, table) in zip(columns, tables.items(), strict=True):
        costs = table.mean > 0
        rows, rate = np.searchsorted(events, table.event[costs]), table.rate[costs]
        differs = (holders[rows] >= 0) & ~np.isclose(rates[rows], rate, rtol=1e-6, atol=0)
        if differs.any():
            row = rows[differs.argmax()]
            raise InputError(
                f"event {events[row]} has a rate of {rates[row]:.10g} in line "
                f"{model.names[holders[row]]} and {rate[differs.argmax()]:.10g} in line "
                f"{model.names[line]}. Lines share the events that have the same number: give "
                "each event one rate, or give different events different numbers",
                "Data",
            )
        rates[rows], holders[rows] = rate, line
        for column, values in zip(own, (table.mean, table.sd, table.exposure), strict=True):
            if values is not None:
                column[rows] = values[costs]
    # In order of size, the event drawn as a year's largest is nearly that, which spreads the draws.
    means = columns[:, 0].sum(axis=0)
    sizes = means + columns[:, 1].sum(axis=0)
    order, frequency = np.argsort(sizes, kind="stable"), float(rates.sum())
    chances = rates[order] / frequency if frequency else None
    size = Discrete(sizes[order], chances)
    kept = float(rates[means > wanted.threshold].sum()) if wanted else 0.0
    number = Discrete(np.arange(len(events)), chances).engine_form()
    by_line = [(own[0, order], own[1, order], own[2, order]) for own in columns]
    return Source(tuple(tables), frequency, frequency, number, by_line, wanted, kept, size)
