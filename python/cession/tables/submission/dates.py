"""How cells are read as dates."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from cession.errors import InputError
from cession.tables.cells import Cell, clipped, mismatch, narrowed, tidy

ORDERS = ("day first", "month first")
_MONTHS = "january february march april may june july august september october november december"
_TIME = r"(?:[ T]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z)?)?"
_PARTS = re.compile(rf"(\w+)[-/. ]+(\w+)[-/., ]+(\d+){_TIME}", re.IGNORECASE | re.ASCII)
_YEAR = re.compile(
    r"(\d{4})(?:\.0+| ?[-/] ?(\d{4}|\d\d))? ?(?:\(?(?:e|est\.?|estimated?)\)?)?",
    re.IGNORECASE | re.ASCII,
)
_DAY_ZERO = date(1899, 12, 30)
"""A spreadsheet passes a date to a function as the number of days since then."""


def _parts(cell: Cell) -> tuple[str, ...]:
    found = _PARTS.fullmatch(narrowed(tidy(cell))) if isinstance(cell, str) else None
    return found.groups() if found else ()


def order_of(cells: Iterable[Cell]) -> str | None:
    """Whether dates such as 20/9/1988 have the day or the month first, if they show just one."""
    shown = set()
    for parts in map(_parts, cells):
        if parts and all(part.isdigit() and len(part) < 3 for part in parts[:2]):
            shown |= {order for order, part in zip(ORDERS, parts, strict=False) if int(part) > 12}
    return shown.pop() if len(shown) == 1 else None


def to_date(cell: Cell, order: str | None) -> date | int:
    """A cell as a date, or as a year where that is all it gives."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    number = int(cell) if isinstance(cell, str) and re.fullmatch(r" *[0-9]{4,8} *", cell) else cell
    try:
        if isinstance(number, int | float) and not isinstance(number, bool):
            return _from_number(number)
        return _from_parts(_parts(cell), order)
    except InputError as error:
        raise InputError(f"'{clipped(str(cell))}' {error.cause}") from None
    except (ValueError, OverflowError):
        raise mismatch("a date, such as 2024-03-31", cell) from None


def to_year(cell: Cell) -> int:
    """A year. One that spans two, such as 2024/25, goes by the first. It may be an estimate."""
    if isinstance(cell, str) and (found := _YEAR.fullmatch(narrowed(tidy(cell)))):
        year = int(found[1])
        if not found[2] or int(found[2]) in (year + 1, (year + 1) % 100):
            return year
    elif isinstance(cell, int | float) and 1800 <= cell <= 2300 and cell == int(cell):
        return int(cell)
    raise mismatch("a year, such as 2024 or 2024/25", cell)


def _from_number(number: float) -> date | int:
    if number == int(number) and 1900 <= number <= 2200:
        return int(number)
    if number == int(number) and 19000101 <= number <= 22001231:
        return date(int(number) // 10000, int(number) // 100 % 100, int(number) % 100)
    if not 10_000 <= number < 110_000:
        raise ValueError
    return _DAY_ZERO + timedelta(int(number))


def _from_parts(parts: tuple[str, ...], order: str | None) -> date:
    first, second, last = parts
    if first.isdigit() and len(first) == 4:
        return date(int(first), _month(second), int(last))
    if len(last) != 4:
        raise InputError("needs all four digits of its year")
    if first.isdigit() and second.isdigit() and int(first) != int(second) and order is None:
        raise InputError(
            "could have the day or the month first, and the column does not settle which. "
            "Add the setting date_order: day first or month first"
        )
    if not first.isdigit() or (second.isdigit() and order == "month first"):
        first, second = second, first
    return date(int(last), _month(second), int(first))


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [len(text) > 2 and name.startswith(text.lower()) for name in _MONTHS.split()].index(
        True
    ) + 1
