"""What must be known of a saved sheet before, and beside, the values that Calamine reads."""

import re
from dataclasses import dataclass, field

from cession import limits
from cession.tables.cells import Cell, CellError

Spot = tuple[int, int]
"""A row and a column, each from 1."""
Area = tuple[int, int, int, int]
"""The first row and column, and the last."""

_ERRORS = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_SMALL = 200_000


@dataclass
class Survey:
    """A sheet's extent, its merged areas, and the cells that must not be read as they come."""

    height: int = 0
    width: int = 0
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    faults: dict[Spot, Cell] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    percentages: set[Spot] = field(default_factory=set)
    hidden: list[range] = field(default_factory=list)
    struck: set[int] = field(default_factory=set)
    """The rows that have a cell struck through."""
    uncalculated: bool = False
    """Whether it has formulas that need not have been calculated before it was saved."""

    def reach(self, row: int, column: int) -> None:
        """Note a cell that holds something."""
        self.rows.add(row)
        self.columns.add(column)
        if row > self.height or column > self.width:
            self.height, self.width = max(row, self.height), max(column, self.width)
            if self.height * self.width > limits.SHEET_CELLS:
                remedy = (
                    f"The sheet reaches {reference(row, column)}. "
                    "Clear any stray cell far from the table, or keep the data in a CSV file."
                )
                limits.within("cells", self.height * self.width, limits.SHEET_CELLS, remedy)

    def doubts(self, sheet: str) -> list[str]:
        """Warnings that the sheet's user may not expect all of it to be read as it is."""
        rows = (
            row for run in self.hidden for row in range(run.start, min(run.stop, self.height + 1))
        )
        kinds = {
            "hidden or filtered out": self.rows.intersection(rows),
            "struck through": self.struck & self.rows,
        }
        found = [
            f"{sheet}: row {min(some)}{f' and {len(some) - 1:,} more' * (len(some) > 1)} "
            f"{'are' if len(some) > 1 else 'is'} {kind}, but read. To leave a row out, delete it."
            for kind, some in kinds.items()
            if some
        ]
        if self.uncalculated:
            found.append(
                f"{sheet}: the workbook is calculated only on request, even when it is saved, so "
                "its formulas may be out of date. Press F9 before you save."
            )
        return found

    def is_sparse(self) -> bool:
        """Whether a few cells lie far from the rest, so that its rectangle is large and empty."""
        return self.height * self.width > max(_SMALL, 10 * len(self.rows) * len(self.columns))


def reference(row: int, column: int) -> str:
    """A cell's name, such as B7."""
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(65 + digit) + letters
    return f"{letters}{row}"


def stored_error(code: int) -> CellError:
    """An error as the binary formats number it."""
    return CellError(_ERRORS.get(code, "#N/A"))


def is_percentage(code: str) -> bool:
    """Whether a number format shows a percentage."""
    return "%" in _LITERAL.sub("", code)


def percentage_styles(styles: list[int], formats: dict[int, str]) -> set[int]:
    """The positions of the `styles` whose number format shows a percentage."""
    shown = {9, 10} - set(formats)
    shown |= {number for number, code in formats.items() if is_percentage(code)}
    return {at for at, number in enumerate(styles) if number in shown}
