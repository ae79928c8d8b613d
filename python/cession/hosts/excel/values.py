"""Excel's own values as cells. xlwings' usual converter would read an error as a blank."""

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal

from cession.tables.cells import Cell, CellError, Grid

ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
}
"""As VBA's CVErr takes them."""

_COM_ERRORS = 0x800A0000 - 2**32
_CODES = {_COM_ERRORS + number: code for code, number in ERROR_NUMBERS.items()}
_UNNAMED = "#ERROR"
_DAY_ZERO = datetime(1899, 12, 30)

OMITTED = 0x80020004 - 2**32
"""What COM passes for an argument that is left out."""


def to_grid(value: object) -> Grid:
    """Rows of cells from one value, one row or several, as COM or AppleScript gives them."""
    return _grid(value, _cell)


def to_argument(value: object) -> Grid | None:
    """A function's argument as rows of cells, or None if it is omitted."""
    return None if type(value) is int and value == OMITTED else _grid(value, argument_cell)


def argument_cell(value: object) -> Cell:
    """A cell of an argument. A date from a macro is its serial number, as one from a range is."""
    cell = _cell(value)
    return (cell - _DAY_ZERO) / timedelta(days=1) if isinstance(cell, datetime) else cell


def _grid(value: object, read: Callable[[object], Cell]) -> Grid:
    if not isinstance(value, tuple | list):
        return [[read(value)]]
    rows = value if value and isinstance(value[0], tuple | list) else [value]
    return [[cell if type(cell) is float else read(cell) for cell in row] for row in rows]


def _cell(value: object) -> Cell:
    if value is None or value == "":
        return None
    if isinstance(value, float | str | bool):
        return value
    if isinstance(value, int):
        # A cell's number is always a double, so COM keeps integers for errors, future ones too.
        is_error = 0 <= value - _COM_ERRORS <= 0xFFFF
        return CellError(_CODES.get(value, _UNNAMED)) if is_error else float(value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    # AppleScript gives any error as its `missing value`.
    return CellError(_UNNAMED)
