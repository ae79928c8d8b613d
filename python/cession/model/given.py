"""The lines that come from the user's own years. Those years hold for all of them together."""

import math
from collections.abc import Sequence

import numpy as np

from cession import limits
from cession._engine import losses as engine
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.dated import DatedClaims
from cession.model.losses import EventRates, Sample, YearEvents
from cession.model.scenarios import Claims
from cession.model.sources import Keeping, Positions, Wanted


class Given:
    """The annual totals of those lines, and their claims on request."""

    def __init__(self, model: Model) -> None:
        losses = {
            index: line.loss
            for index, line in enumerate(model.lines)
            if isinstance(line.loss, Sample | YearEvents)
        }
        self.lines = tuple(losses)
        self._tables = {line: loss for line, loss in losses.items() if isinstance(loss, YearEvents)}
        self.years = max(map(_years, losses.values()), default=0)
        self.samples = max((table.samples for table in self._tables.values()), default=1)
        limits.within("years times lines", self.years * len(losses), limits.VALUES)
        self.annual: Floats = np.empty((len(losses), self.years))
        for row, loss in zip(self.annual, losses.values(), strict=True):
            if isinstance(loss, Sample):
                row[:] = loss.values
            else:
                row[:] = np.bincount(loss.year, loss.loss, self.years + 1)[1:]

    def total(self, lines: Sequence[int]) -> Floats:
        """The sum of some of these lines in each year."""
        total: Floats = self.annual[[self.lines.index(line) for line in lines]].sum(axis=0)
        return total

    def claims(self, keeping: Keeping, years: Positions | None, room: int) -> list[Claims]:
        """The wanted claims of these years (by default, each in turn), in at most `room` values."""
        shared = tuple(line for line, table in self._tables.items() if table.event is not None)
        groups = [(line,) for line in self._tables if line not in shared] + [shared] * bool(shared)
        found = []
        for lines in groups:
            if wanted := keeping.of(lines):
                tables = [self._tables[line] for line in lines]
                starts, sizes = _by_year(tables, self.years)
                order = np.arange(self.years, dtype=np.uint64) if years is None else years
                if (dates := _dates(tables)) is None:
                    found.append(picked(lines, starts, sizes, order, wanted, room))
                else:
                    every = DatedClaims(lines, starts, sizes, -math.inf, dates)
                    found.append(every.picked(order, wanted, room))
                room -= found[-1].sizes.size
        return found


def _by_year(tables: Sequence[YearEvents], years: int) -> tuple[Positions, Floats]:
    """Each year's claims, in the order of their days where they have any."""
    columns = [(table.year, table.event, table.loss) for table in tables]
    dated = [(table, table.day) for table in tables if table.day is not None]
    if not dated:
        return engine.by_year(columns, years, limits.VALUES)
    order = np.argsort(np.concatenate([day for _, day in dated]), kind="stable")
    if len(tables) == 1:
        year, event, loss = columns[0]
        columns = [(year[order], None if event is None else event[order], loss[order])]
        return engine.by_year(columns, years, limits.VALUES)
    # An event takes the place of its first row, so a line of no losses goes first, in order.
    year = np.concatenate([table.year for table, _ in dated])[order]
    event = np.concatenate([table.event for table, _ in dated])[order]
    first = (year, event, np.zeros(len(order)))
    starts, sizes = engine.by_year([first, *columns], years, limits.VALUES)
    return starts, sizes[1:]


def _dates(tables: Sequence[YearEvents]) -> Floats | None:
    """The part of the year gone at each of those claims, if every row has a day."""
    if len(days := [table.day for table in tables if table.day is not None]) < len(tables):
        return None
    year, day = np.concatenate([table.year for table in tables]), np.concatenate(days)
    if tables[0].event is not None:
        # An event dates from its first row.
        event = np.concatenate([table.event for table in tables])
        order = np.lexsort((day, event, year))
        year, event, day = year[order], event[order], day[order]
        first = np.r_[True, (np.diff(year) != 0) | (event[1:] != event[:-1])]
        year, day = year[first], day[first]
    dates: Floats = np.minimum(day[np.lexsort((day, year))] / 365, 1.0)
    return dates


def unjoined(model: Model) -> tuple[str, ...]:
    """A warning for each event loss table that has the events of a year-event table."""
    rated = [(e.name, e.loss) for e in model.lines if isinstance(e.loss, EventRates)]
    dated = [(e.name, e.loss.event) for e in model.lines if isinstance(e.loss, YearEvents)]
    return tuple(
        f"The lines {name} and {other} have {count:,} events in common, but one is an event loss "
        "table and the other is by year, so they are taken as independent. If the events are the "
        "same, give both lines as the same kind of table."
        for name, table in rated
        for other, events in dated
        if events is not None and (count := np.isin(table.event[table.mean > 0], events).sum())
    )


def picked(
    lines: tuple[int, ...],
    starts: Positions,
    sizes: Floats,
    years: Positions,
    wanted: Wanted,
    room: int,
) -> Claims:
    """The wanted claims of some years, in the order of `years`."""
    return Claims(lines, *engine.pick(starts, sizes, years, wanted, room), wanted.threshold)


def _years(loss: Sample | YearEvents) -> int:
    return len(loss.values) if isinstance(loss, Sample) else loss.years
