"""A column's years, and the days within them."""

from collections.abc import Callable, Sequence

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.cells import Cell, mismatch
from cession.tables.formats import dates
from cession.tables.formats.columns import or_nan
from cession.tables.meaning.names import Rank
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.values import COUNTED, PART_OF_YEAR
from cession.tables.numbers import readings


def read_years(table: DataTable, at: int) -> Whole:
    """Each row's year, from years or dates."""
    column = table.column(at)
    blank = column.blanks()
    if not blank[0] and blank.sum() > max(len(blank) / 4, 1) and not _holds_dates(table, at):
        cause = "is blank. If it is the year of the row above, fill that down the column"
        raise InputError(cause, table.title, int(table.rows[blank.argmax()]), table.name(at))
    with table.place(at):
        years = column.filled(_reader(table, at), table.rows)
    if _holds_dates(table, at):
        years = _of_dates(years)
        table.refuse(at, ~((years >= 1000) & (years <= 9999)) & ~np.isnan(column.values), "a date")
    return table.whole(at, years)


def years_if_any(table: DataTable, at: int) -> Floats:
    """The same, with NaN for a cell that gives no year."""
    years = table.column(at).filled(or_nan(_reader(table, at)), table.rows)
    return _of_dates(years) if _holds_dates(table, at) else years


def _of_dates(values: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.where((values > 9999) | (values % 1 > 0), dates.from_numbers(values)[0], values)


def _holds_dates(table: DataTable, at: int) -> bool:
    return at in table.clues and table.clues[at].role == "date"


def _shows_when(table: DataTable, at: int) -> bool:
    """Whether it has dates, months or quarters, even under a name such as Year."""
    look = table.look(at)
    return _holds_dates(table, at) or look.dated or look.mostly(PART_OF_YEAR)


def _reader(table: DataTable, at: int) -> Callable[[Cell], float]:
    """Two digits are a year only where they vary less than the days, so cannot be those."""
    found = [each for each in map(dates.written, table.column(at).texts[:5000]) if each]
    years, days = [each.year for each in found], [max(each.day, each.month) for each in found]
    if not found or max(years) > 99 or np.ptp([_century(each) for each in years]) >= np.ptp(days):
        return _year

    def reader(cell: Cell) -> float:
        return _century(each.year) if (each := dates.written(cell)) else _year(cell)

    return reader


def _century(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _year(cell: Cell) -> float:
    if (found := dates.written(cell)) and (found.year > 99 or f"{found.year:04}" in str(cell)):
        return found.year
    if isinstance(cell, str) and not found:
        text = cell.strip()
        # A year is whole, so 1,234 is not in doubt.
        if values := [each for each in readings(text)[:2] if each is not None]:
            return min(values, key=lambda value: (not value.is_integer(), -value))
        if part := PART_OF_YEAR.fullmatch(text):
            return _century(int(next(filter(None, part.groups()))))
        if counted := COUNTED.fullmatch(text):
            return int(counted[1])
    raise mismatch("a year, or a date with all four digits of its year", cell)


def order_columns(table: DataTable, year: int) -> list[int]:
    """The columns that say in what order a year's rows happened."""
    if (stated := table.role("sequence", Rank.STATED)) is not None:
        return [stated]
    dated = [year] * _shows_when(table, year) + table.every("date", Rank.LIKELY)
    coarse = [at for at in dated if _by_month(table, at)]
    if exact := [at for at in dated if at not in coarse]:
        return exact[:1]
    parts = [at for role in ("month", "day") if (at := table.role(role)) is not None]
    monthly = [at for at in coarse if _has_months(table, at)]
    if len(parts) == 1 and table.clues[parts[0]].role == "day" and monthly:
        parts = []  # a day of the month orders nothing by itself
    return parts or table.every("sequence")[:1] or _dates_within(table, year) or monthly[:1]


def _by_month(table: DataTable, at: int) -> bool:
    return table.look(at).mostly(PART_OF_YEAR) or dates.are_months(table.look(at).numbers)


def _dates_within(table: DataTable, year: int) -> list[int]:
    """A column of dates with an unknown name, if each lies in its row's year."""
    for at in (at for at in table.every("date", Rank.VALUES) if table.look(at).dated):
        if np.array_equal(years_if_any(table, at), years_if_any(table, year)):
            return [at]
    return []


def _has_months(table: DataTable, at: int) -> bool:
    """Whether its texts are months or quarters, and not treaty years such as 2010/11."""
    texts = table.look(at).texts
    treaty_years = bool(texts) and all(
        text[-2:] == f"{(_year(text) + 1) % 100:02.0f}" for text in texts if _month(text)
    )
    return all(map(_month, texts)) and not treaty_years


def _month(cell: Cell) -> int:
    """The month in which a part of a year starts, or 0."""
    if not (part := PART_OF_YEAR.fullmatch(text := str(cell).strip())):
        return 0
    start, end = part.span(part.lastindex or 0)
    rest = (text[:start] + text[end:]).strip("-/ ")
    digits = "".join(filter(str.isdigit, rest))
    months = 3 if "Q" in rest else 6 if rest.startswith("H") else 1
    month = (int(digits) - 1) * months + 1 if digits else dates.month_number(rest)
    return month if 1 <= month <= 12 else 0


def read_days(table: DataTable, columns: list[int], years: Whole) -> Floats:
    """When in its year each row happened, from 0.

    A claim may fall in the calendar year after its own, and is then later than 366.
    """
    if not _shows_when(table, columns[0]):
        first, *rest = (table.numbers(at, strict=False) for at in columns)
        if monthly := table.clues[columns[0]].role == "month":
            first = table.column(columns[0]).filled(
                lambda c: dates.month_number(str(c)), table.rows
            )
        days = dates.day_of_year(first, rest[0] if rest else np.ones(1)) if monthly else first
    else:
        own, days = _dated(table, columns[0], years)
        if table.look(columns[0]).mostly(PART_OF_YEAR):
            own = years_if_any(table, columns[0])
            days = dates.day_of_year(
                table.column(columns[0]).filled(_month, table.rows), np.ones(1)
            )
        if not np.isnan(own).all():
            lag = own - years
            # A model's dates may all be in one nominal year, whatever the simulated one.
            if np.nanmax(lag) - np.nanmin(lag) > np.nanmax(own) - np.nanmin(own):
                lag = own
            days = days + dates.DAYS_IN_YEAR * (lag - np.nanmin(lag))
    if (unknown := np.isnan(days)).any():
        table.note(
            f"{unknown.sum():,} rows, first row {table.rows[unknown.argmax()]}, have no "
            f"{table.name(columns[0])}, and come last in their years."
        )
        days = np.where(unknown, np.max(days, where=~unknown, initial=0), days)
    return days


def days_of(table: DataTable, at: int, texts: Sequence[str]) -> tuple[Floats, list[float]]:
    """A column's dates, and some that the user typed, as numbers that can be compared."""
    typed = []
    for text in texts:
        if (found := dates.written(text)) is None or (
            found.either_way and found.day != found.month
        ):
            raise InputError(
                f"write the date {text} with its year first, as 2024-03-31", table.title
            )
        day = dates.day_of_year(np.array(found.month), np.array(found.day))
        typed.append(_century(found.year) * dates.DAYS_IN_YEAR + float(day))
    years, days = _dated(table, at, np.zeros(len(table.rows), np.int64))
    return years * dates.DAYS_IN_YEAR + np.floor(days), typed


def _dated(table: DataTable, at: int, years: Whole) -> tuple[Floats, Floats]:
    """The calendar year and the day of each date."""
    column, order = table.column(at), table.date_order
    own, days = dates.from_numbers(column.values)
    if not column.codes.size:
        return own, days
    found = [None, *map(dates.written, column.texts)]
    parts = np.array([each[:5] if each else (np.nan,) * 4 + (0,) for each in found], float)
    year, month, day, hours, either_way = parts.T
    shown = {each.month_first for each in found if each} - {None}
    if len(shown) > 1:
        cause = "has dates with the day first and others with the month first"
        raise InputError(cause, table.title, column=table.name(at))
    plain = dates.day_of_year(month, day) + hours / 24
    turned = np.where(either_way > 0, dates.day_of_year(day, month) + hours / 24, plain)
    ways = [np.where(column.codes > 0, each[column.codes], days) for each in (plain, turned)]
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    own = np.where(column.codes > 0, year[column.codes], own)
    if shown or order or not either_way.any():
        return own, ways[bool(shown.pop()) if shown else order == "month first"]
    orders = [np.lexsort((each, own, years)) for each in ways]
    if np.array_equal(orders[0], orders[1]):
        return own, ways[0]
    for way, rows in zip(ways, orders, strict=True):
        if np.array_equal(rows, np.argsort(years, kind="stable")):
            return own, way  # the rows are in order of date
    table.warn(
        f"the dates in {table.name(at)} could have the day or the month first, which changes the "
        "order of the claims. The day is taken to be first. If not, set date_order to month first."
    )
    return own, ways[0]
