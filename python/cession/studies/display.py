"""The parts that every result is shown in, whatever shows it."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Value = float | int | str | bool | None
"""None is a figure that does not exist for this result."""

_MOST_PLACES = 8
_UNSEEN = 1e-7

Unit = Literal["amount", "share", "number", "count", "text"]
"""Chooses the number format: a `share` is shown as a percentage."""


@dataclass(frozen=True)
class Money:
    """The currency of a model's amounts, and how many units of it an amount of 1 stands for."""

    currency: str = ""
    unit: float = 1.0

    def label(self, per: float = 1.0) -> str:
        """Such as "USD millions", for amounts that have been divided by `per`. It may be empty."""
        names = {1e3: "thousands", 1e6: "millions", 1e9: "billions", 1e12: "trillions"}
        return f"{self.currency} {names.get(self.unit * per, '')}".strip()

    def amount(self, value: float, error: float | None = None) -> str:
        """Such as "USD 1.04m", for a sentence."""
        value, error = value * self.unit, error and error * self.unit
        marks = ((1e9, "bn"), (1e6, "m"))
        per, mark = next((each for each in marks if each[0] <= abs(value)), (1.0, ""))
        text = rounded(value / per, error and error / per, 3 if mark else 4)
        return f"{self.currency} {text}{mark}".strip()


@dataclass(frozen=True)
class Output:
    """A figure that a result has: its attribute's name, and its label for a reader."""

    name: str
    label: str
    unit: Unit = "amount"


@dataclass(frozen=True)
class Figure:
    """An output with its value and, where it was simulated, its standard error."""

    output: Output
    value: Value
    se: float | None = None


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of values under named columns."""

    title: str
    columns: tuple[Output, ...]
    rows: tuple[tuple[Value, ...], ...]
    printed: Literal["in full", "roughly", "as typed"] = "in full"
    """Simulated figures with no errors print roughly, and a row to be copied as it is typed."""

    def column(self, name: str) -> list[Value]:
        """The values under one heading."""
        index = [column.name for column in self.columns].index(name)
        return [row[index] for row in self.rows]

    def to_rows(self) -> list[list[Value]]:
        """A header row of names, then the rows."""
        return [[column.name for column in self.columns], *map(list, self.rows)]

    def to_records(self) -> list[dict[str, Value]]:
        """A dict for each row, as pandas, polars and JSON take them."""
        names = [column.name for column in self.columns]
        return [dict(zip(names, row, strict=True)) for row in self.rows]

    def figure_columns(self) -> list[Output]:
        """The columns that are not the standard error of another."""
        errors = {f"{column.name}_se" for column in self.columns}
        return [column for column in self.columns if column.name not in errors]

    def readable(self) -> list[list[str]]:
        """The rows as text under their labels, with each standard error beside its figure."""

        def cell(record: dict[str, Value], column: Output) -> str:
            se = record.get(f"{column.name}_se")
            text = show(value := record[column.name], column.unit, se)
            if isinstance(value, float) and column.unit == "amount" and self.printed == "roughly":
                return rounded(value, figures=3)
            if column.unit != "text" and self.printed == "as typed":
                return text.replace(",", "")
            # An exact figure's error lies far beyond the digits that are shown.
            least = _UNSEEN * abs(value) if isinstance(value, float) and math.isfinite(value) else 0
            if isinstance(se, float) and se > least:
                return f"{text} ± {show_error(se, column.unit)}"
            return text

        shown = self.figure_columns()
        rows = ([cell(record, column) for column in shown] for record in self.to_records())
        return [[column.label for column in shown], *rows]

    def __repr__(self) -> str:
        words = [column.unit == "text" for column in self.figure_columns()]
        return "\n".join([self.title, *aligned(self.readable(), words)])

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self.title)}</p>{html_table(self.readable())}"


@dataclass(frozen=True)
class Chart:
    """Columns `y` of one of the result's tables, drawn against its column `x`.

    A surface is drawn as a line for each value of its second term.
    """

    title: str
    table: str
    x: str
    y: tuple[str, ...]
    y_label: str = ""
    kind: Literal["line", "scatter", "bar", "tornado"] = "line"


def show(value: Value, unit: Unit = "amount", error: Value = None) -> str:
    """A value rounded for reading, to what its standard error supports.

    Without an error it has six significant figures, or all its whole digits.
    """
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if math.isinf(value):
        return "infinite"
    if isinstance(error, float) and 0 < error < math.inf and value and not math.isnan(value):
        scale, sign = (100, "%") if unit == "share" else (1, "")
        if (kept := _supported(scale * value, scale * error, unit)) is not None:
            return f"{round(scale * value, kept) + 0.0:,.{max(kept, 0)}f}{sign}"
    if unit == "share":
        return f"{value:.2%}" if value == 0 or abs(value) >= 1e-3 else f"{100 * value:.2g}%"
    if unit == "count" or 1e5 <= abs(value) < math.inf:
        return f"{value:,.0f}"
    return f"{value:,.6g}"


def _supported(value: float, error: float, unit: Unit) -> int | None:
    """The decimal places to show, or None if the error supports all that are shown without one."""

    def last(number: float, figures: int) -> int:
        return figures - 1 - math.floor(math.log10(abs(number)))

    # A vague figure keeps two digits, as far as its error shows any: 95 ± 500 is not 0.
    kept = max(last(2 * error, 1), min(last(value, 2), last(error, 2)))
    usual = {"share": max(last(value, 2), 2), "count": 0}.get(unit, max(last(value, 6), 0))
    return kept if kept <= min(usual, _MOST_PLACES) else None


def places(value: float, error: float | None, figures: int = 4) -> int:
    """The decimal places that an error supports, with at most so many significant figures."""
    value = float(f"{value:.{figures}g}")
    most = figures - 1 - math.floor(math.log10(abs(value))) if 0 < abs(value) < math.inf else 0
    if not error or not math.isfinite(error):
        return most
    supported = -math.floor(math.log10(2 * error))
    return min(most, supported) if value else supported


def rounded(value: float, error: float | None = None, figures: int = 4) -> str:
    """An amount with no more digits than its standard error supports."""
    if not math.isfinite(value):
        return show(value)
    kept = places(value, error, figures)
    text = f"{round(value, kept) + 0.0:,.{max(kept, 0)}f}"
    return text if error or "." not in text else text.rstrip("0").rstrip(".")


def show_error(error: float | None, unit: Unit) -> str:
    """A standard error, to two significant figures."""
    if error is None:
        return ""
    if unit != "share" and 10**-_MOST_PLACES < error < 1e-4:
        return rounded(error, figures=2)
    return show(float(f"{error:.2g}"), unit if error else "number")


def in_a_sentence(names: Sequence[str]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def aligned(rows: Sequence[Sequence[str]], words: Sequence[bool]) -> list[str]:
    """Lines of text in columns. Those of `words` are set to the left, and numbers to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = [f"{'<' if left else '>'}{width}" for left, width in zip(words, widths, strict=True)]
    return ["  ".join(map(format, row, forms)).rstrip() for row in rows]


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text for a notebook."""
    cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"
