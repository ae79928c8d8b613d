"""Dates, as cells and text write them."""

import re
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cession.model.checks import Floats
from cession.tables.cells import Cell, narrowed

_TIME = r"(?:[T ,]+(?:(\d\d?):(\d\d)[:.\d]* ?([AaPp][Mm])?)?.*)?"
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年] ?(\d\d?|[^\W\d]{3,9}) ?[-/.月] ?(\d\d?)[日.]?" + _TIME)
_PART = r"(\d\d?|[^\W\d]{3,10})(?:st|nd|rd|th)?"
_YEAR_LAST = re.compile(rf"{_PART}[-/. ]+{_PART}[-/., ]+(\d{{4}}|\d\d){_TIME}")
_RUN_TOGETHER = re.compile(rf"(\d\d?)([^\W\d]{{3}})(\d{{4}}){_TIME}")
_MONTHS = """jan ene gen jän|feb fév fev|mar mär mrz mrt|apr avr abr|may mai mei mag maj
|jun juin giu|jul juil lug|aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic des"""
_MONTH = {name: at for at, each in enumerate(_MONTHS.split("|"), 1) for name in each.split()}
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_DAYS_BEFORE = np.array([np.nan, 0, 31, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335])
DAYS_IN_YEAR = 366


class Written(NamedTuple):
    """A date. With `either_way`, its month and day could be each other."""

    year: int
    month: int
    day: int
    hours: float = 0
    either_way: bool = False
    month_first: bool | None = None
    """The order that it shows, if it is written as two numbers and then a year."""


def written(cell: Cell) -> Written | None:
    """The parts of a date. A year of two digits is left as it is."""
    if isinstance(cell, date):
        hours = cell.hour + cell.minute / 60 if isinstance(cell, datetime) else 0
        return Written(cell.year, cell.month, cell.day, hours)
    return _from_text(cell) if isinstance(cell, str) and 5 < len(cell) < 60 else None


@lru_cache(maxsize=4096)
def _from_text(text: str) -> Written | None:
    text = narrowed(text).strip().removeprefix("'")
    if found := _YEAR_FIRST.fullmatch(text):
        return _checked(
            Written(int(found[1]), month_number(found[2]), int(found[3]), _hours(found))
        )
    if not (found := _YEAR_LAST.fullmatch(text) or _RUN_TOGETHER.fullmatch(text)):
        return None
    first, second, year, hours = found[1], found[2], int(found[3]), _hours(found)
    if not (first.isdigit() and second.isdigit()):
        day, month = (first, second) if first.isdigit() else (second, first)
        return (
            _checked(Written(year, month_number(month), int(day), hours)) if day.isdigit() else None
        )
    one, other = int(first), int(second)
    if other > 12:
        return _checked(Written(year, one, other, hours, month_first=True))
    # No country writes the month first with points.
    if one > 12 or text[len(first)] == ".":
        return _checked(Written(year, other, one, hours, month_first=False))
    return _checked(Written(year, other, one, hours, either_way=True))


def month_number(text: str) -> int:
    """From 1, for a month's number or its name. Other text gives 0."""
    name = text.casefold()
    return int(text) if text.isdecimal() else _MONTH.get(name[:4]) or _MONTH.get(name[:3], 0)


def _hours(found: re.Match[str]) -> float:
    if found[4] is None:
        return 0
    hour = int(found[4]) % 12 + 12 * (found[6][0] in "Pp") if found[6] else int(found[4])
    return hour + int(found[5]) / 60


def _checked(found: Written) -> Written | None:
    return found if 1 <= found.month <= 12 and 1 <= found.day <= 31 else None


def from_numbers(values: Floats) -> tuple[Floats, Floats]:
    """The years, and the days into them, of numbers that stand for dates. Others give NaN.

    Calc hands a function its dates as counts of days, and databases write 19800103 or 198001.
    A simulation may give a year with a fraction.
    """
    years, days = np.full((2, len(values)), np.nan)
    counted = (values > 10_000) & (values < 100_000)
    whole, part = np.divmod(values[counted], 1)
    dates = _EXCEL_EPOCH + whole.astype("timedelta64[D]")
    months = dates.astype("datetime64[M]")
    years[counted] = months.astype(np.int64) // 12 + 1970
    day = (dates - months).astype(np.int64) + 1
    days[counted] = day_of_year(months.astype(np.int64) % 12 + 1.0, day + part)
    decimal = (values >= 1900) & (values < 2101)
    if (values[decimal] % 1).any():
        years[decimal], days[decimal] = values[decimal] // 1, values[decimal] % 1 * DAYS_IN_YEAR
    monthly = _are_months(values)
    years[monthly], days[monthly] = (
        values[monthly] // 100,
        day_of_year(values[monthly] % 100, np.ones(1)),
    )
    packed = (values > 10_000_000) & (values < 100_000_000)
    days[packed] = day_of_year(values[packed] // 100 % 100, values[packed] % 100)
    years[packed] = np.where(np.isnan(days[packed]), np.nan, values[packed] // 10_000)
    return years, days


def are_months(values: Floats) -> bool:
    """Whether there are some, and each is a year and a month, as 202103 is."""
    return len(values) > 0 and bool(_are_months(values).all())


def _are_months(values: Floats) -> NDArray[np.bool_]:
    with np.errstate(invalid="ignore"):
        return (values > 190_000) & (values < 210_100) & np.isin(values % 100, range(1, 13))


def day_of_year(month: Floats, day: Floats) -> Floats:
    """From 0, as in a leap year. NaN where there is no such month or day."""
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)
    days: Floats = _DAYS_BEFORE[np.where(valid, month, 0).astype(np.intp)] + day - 1
    return days
