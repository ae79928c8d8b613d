"""Formulas that are written once: each carries its text, and the value that it gives."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import add, le, mul, sub, truediv
from typing import Any

from cession.books.page import Area
from cession.errors import collecting_warnings
from cession.sheet import FUNCTIONS
from cession.studies.display import Value

Rows = list[list[Value]]

# A reference names its sheet between these marks until we know which sheet it is written on.
_MARK = "\x00"


@dataclass(frozen=True)
class Formula:
    """A formula without its `=`, and its value. Arithmetic on formulas gives formulas."""

    text: str
    value: Value | Rows
    bare: bool = True
    """Whether it can be an operand without brackets."""

    def on(self, sheet: str) -> str:
        """The formula as it is typed on a sheet."""
        return "=" + self.text.replace(f"{_MARK}{_prefix(sheet)}", "").replace(_MARK, "")

    def scalar(self) -> Any:
        """The value of a formula that gives one cell."""
        if isinstance(self.value, list):
            ((value,),) = self.value
            return value
        return self.value

    def names(self) -> list[str]:
        """The header of a formula that gives a table."""
        assert isinstance(self.value, list), f"{self.text} gives one value, not a table"
        return [str(name) for name in self.value[0]]

    def at_most(self, other: "Operand") -> "Formula":
        """Whether this is no more than `other`."""
        return _combine(self, "<=", other, le)

    def blank(self) -> "Formula":
        """Whether this is an empty cell or empty text."""
        return _combine(self, "=", "", lambda value, _: value in (None, ""))

    def __add__(self, other: "Operand") -> "Formula":
        return _combine(self, "+", other, add)

    def __sub__(self, other: "Operand") -> "Formula":
        return _combine(self, "-", other, sub)

    def __mul__(self, other: "Operand") -> "Formula":
        return _combine(self, "*", other, mul)

    def __truediv__(self, other: "Operand") -> "Formula":
        return _combine(self, "/", other, truediv)

    def __abs__(self) -> "Formula":
        return Formula(f"ABS({self.text})", abs(self.scalar()))


Operand = Formula | float | str | bool

Ask = Callable[[str], Formula]
"""A call of one function on one model, given the name of the output."""


@dataclass(frozen=True, kw_only=True)
class Ref(Formula):
    """A range that has been written. Pass it to `call`, or put one cell of it in another."""

    sheet: str
    area: Area
    rows: Rows

    def part(self, row: int, column: int, rows: int = 1, columns: int = 1) -> "Ref":
        """Some of its cells, counted from its own corner."""
        values = [each[column : column + columns] for each in self.rows[row : row + rows]]
        return refer(self.sheet, self.area.row + row, self.area.column + column, values)

    def cell(self, row: int, column: int = 0) -> "Ref":
        """One of its cells."""
        return self.part(row, column)

    def column(self, name: str | int) -> "Ref":
        """A column with its header, by that header or by its position."""
        index = name if isinstance(name, int) else self.rows[0].index(name)
        return self.part(0, index, self.area.rows)

    def body(self) -> "Ref":
        """All but its header row."""
        return self.part(1, 0, self.area.rows - 1, self.area.columns)


def refer(sheet: str, row: int, column: int, rows: Rows) -> Ref:
    """A reference to these values, whose first is at this row and column."""
    area = Area(row, column, len(rows), len(rows[0]))
    return Ref(address(sheet, area), rows, sheet=sheet, area=area, rows=rows)


def address(sheet: str, area: Area) -> str:
    """Some cells, as the text of a `Formula`."""
    from xlsxwriter.utility import xl_range_abs

    return f"{_MARK}{_prefix(sheet)}{xl_range_abs(*area.corners())}"


def call(name: str, *arguments: Operand, **named: Operand) -> Formula:
    """A call of a worksheet function. Its value comes from the function itself."""
    declaration = FUNCTIONS[name]
    order = [argument.name for argument in declaration.arguments]
    given = {**dict(zip(order, arguments, strict=False)), **named}
    terms = {key: _formula(operand) for key, operand in given.items()}
    # A sheet shows them with the output "warnings".
    with collecting_warnings():
        value: Any = declaration.function(**{key: term.value for key, term in terms.items()})
    texts = [terms[key].text if key in terms else "" for key in order]
    return Formula(f"{name}({','.join(texts).rstrip(',')})", value)


def when(condition: Formula, then: Operand, otherwise: Operand) -> Formula:
    """The spreadsheet's IF."""
    yes, no = _formula(then), _formula(otherwise)
    chosen = yes if condition.scalar() else no
    return Formula(f"IF({condition.text},{yes.text},{no.text})", chosen.scalar())


def _formula(operand: Operand) -> Formula:
    if isinstance(operand, Formula):
        return operand
    if isinstance(operand, str):
        return Formula('"' + operand.replace('"', '""') + '"', operand)
    return Formula(repr(operand).upper(), operand, bare=operand >= 0)


def _combine(
    left: Formula, sign: str, operand: Operand, operator: Callable[[Any, Any], Any]
) -> Formula:
    right = _formula(operand)
    texts = [each.text if each.bare else f"({each.text})" for each in (left, right)]
    return Formula(sign.join(texts), operator(left.scalar(), right.scalar()), bare=False)


def _prefix(sheet: str) -> str:
    from xlsxwriter.utility import quote_sheetname

    return f"{quote_sheetname(sheet)}!"
