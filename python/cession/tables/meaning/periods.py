"""Which column puts the rows into years, where a table has simulations, years and dates."""

from functools import partial

import numpy as np

from cession.errors import InputError
from cession.tables.meaning import vendors
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.statement import say
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.when import years_if_any

_MOST_PARTS_OF_YEAR = 12


class Years:
    """A column that may say which year each row is in."""

    def __init__(self, table: DataTable, at: int) -> None:
        self.at, self.name = at, table.name(at)
        self.role, self.rank = table.clues[at].role, table.clues[at].rank
        self.usual = self.rank == Rank.USUAL
        self.values = years_if_any(table, at)
        self._known = known = self.values[~np.isnan(self.values)]
        self.low = float(known.min()) if len(known) else 0.0
        self.high = float(known.max()) if len(known) else 0.0
        self.span = self.high - self.low + 1

    @property
    def unique(self) -> bool:
        """Whether no two rows have the same."""
        return self.span >= len(self._known) and bool(np.diff(np.sort(self._known)).all())

    def settles(self, other: "Years") -> bool:
        """Whether rows that agree in this column always agree in the other."""
        order = np.argsort(self.values, kind="stable")
        same = np.diff(self.values[order]) == 0
        return not (np.diff(other.values[order])[same] != 0).any()


def year_column(table: DataTable, years: int | None, needed: bool) -> int | None:
    """The column that puts rows into years, among simulations, years and dates."""
    if stated := table.every("year", Rank.STATED):
        return stated[0]
    if (period := table.role("simulation")) is not None and vendors.is_oasis(table):
        return period  # beside it, Year is only part of a date
    counters = [Years(table, at) for at in table.every("simulation")]
    varied = [each for each in counters if each.span > 1]
    ranked = _calendars(table)
    if not varied or table.every("date", Rank.STATED):
        fallback = counters[0].at if counters and (years or needed or counters[0].usual) else None
        return _undisputed(table, ranked, years).at if ranked else fallback
    # One that merely numbers the rows gives way to one that groups them.
    first, *others = sorted(varied, key=lambda each: len(varied) > 1 and each.unique)
    if ranked and table.clues[ranked[0]].rank < Rank.VALUES:
        others.append(Years(table, ranked[0]))
    for other in others:
        first = _counter_or(table, first, other, years)
    return first.at if first.role == "simulation" else _undisputed(table, ranked, years).at


def _standing(table: DataTable, at: int) -> int:
    rank = table.clues[at].rank
    return Rank.CLEAR if rank == Rank.USUAL else rank


def _calendars(table: DataTable) -> list[int]:
    """The columns of years and of dates, the likeliest first."""
    return sorted([*table.every("year"), *table.every("date")], key=partial(_standing, table))


def _undisputed(table: DataTable, ranked: list[int], years: int | None) -> Years:
    """The first of those, unless another has as good a claim and differs."""
    best = Years(table, ranked[0])
    for at in ranked[1:]:
        rival = _standing(table, at) == _standing(table, best.at)
        if not (rival or table.clues[at].rank <= Rank.LIKELY) or best.rank == Rank.STATED:
            break
        other = Years(table, at)
        lag = (best.values - other.values)[~np.isnan(best.values + other.values)]
        if not len(lag) or not np.ptp(lag) or (other.span == 1 and best.span > 2):
            continue
        both = f"{best.name} and {other.name} give different years"
        choice = f"year = {other.name}" if other.role == "year" else f"date = {other.name}"
        extract = best.span == 1 and other.span > 2
        if rival and (extract or other.span <= (years or 0) < best.span - 1):
            best = other  # the first is some other year, such as a vehicle's
            table.note(f"{both}, and {best.name} is used.")
        elif not rival or (other.role == "date" and best.low < 1000):
            table.note(f"{both}, and {best.name} is used.")
        elif abs(lag).max() <= 1 and (best.usual or best.role != other.role):
            table.warn(
                f"{both}, and {best.name} is used. To use the other, write {choice} under columns."
            )
        elif not (best.usual and best.role == "date" and other.span == 1):
            raise InputError(f"{both}. {say(f'{best.role} = {best.name}', choice)}", table.title)
    return best


def _counter_or(table: DataTable, counter: Years, other: Years, years: int | None) -> Years:
    """Whether the years are those of a column such as Sim or Period, or those of another."""
    fits = years is None or counter.span <= years
    if other.role == "simulation" and other.unique:
        return counter
    if counter.unique:
        # It may number the rows, or be simulated years that each have one event.
        nominal = other.span == 1 or (other.role == "date" and other.span == 2)
        simulated = fits and (nominal or (years or 0) > 10 * other.span)
        return counter if simulated or (other.role == "date" and not years) else other
    # A bare Period of 1 to 12 may be a month, a quarter or a period of development.
    brief = counter.high <= _MOST_PARTS_OF_YEAR and other.low > 1800
    brief = brief and words(table.headers[counter.at]) == {"period"}
    if brief and table.role("event") is None and (other.span > 1 or not years or not fits):
        return other
    nominal = other.role == "date" and other.span <= 2 and counter.span > other.span
    if counter.settles(other) or (nominal and fits and years != other.span):
        return counter if fits or other.span > (years or 0) else other
    if brief and (years is None or not fits or other.span >= counter.span):
        return other
    raise InputError(
        f"both {counter.name} and {other.name} could be the year. "
        f"{say(f'year = {counter.name}', f'year = {other.name}')}. If each {counter.name} is a "
        f"sample of the same years, add sample = {counter.name}. If each covers several years, "
        f"take one under select: {other.name} = {other.low:.0f}",
        table.title,
    )
