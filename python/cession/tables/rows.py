"""A table of known columns, such as Lines or Treaties, as rows of named cells."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

from cession import limits
from cession.errors import InputError, place
from cession.tables.cells import Cell, Grid, choose, squash, to_text
from cession.tables.grids import as_grid, named_columns
from cession.tables.numbers import to_number, to_numbers

_T = TypeVar("_T")


@dataclass(frozen=True)
class Row:
    """The cells of a row that are not blank, by column. `position` is as the user counts."""

    position: int
    cells: dict[str, Cell]
    grid: Grid

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def read(self, column: str, reader: Callable[[Cell], _T]) -> _T:
        """A cell, through a reader whose errors are given this column."""
        try:
            return reader(self.cells.get(column))
        except InputError as error:
            error.column = column
            raise

    @contextmanager
    def naming_columns(self) -> Iterator[None]:
        """Give a model's error, such as `sigma must be...`, the column that it starts with."""
        try:
            yield
        except InputError as error:
            if error.table is None and (word := error.cause.partition(" ")[0]) in self.cells:
                error.column = error.column or word
            raise

    def text(self, column: str) -> str:
        """A cell that must hold text."""
        return self.read(column, to_text)

    def word(self, column: str, words: Mapping[str, str]) -> str:
        """A cell that must hold one of some `spellings`."""
        return self.read(column, lambda cell: choose(column, to_text(cell), words))

    def number(self, column: str) -> float:
        """A cell that must hold a number."""
        return self.read(column, self.to_number)

    def numbers(self, column: str) -> tuple[float, ...]:
        """A cell that must hold one number or several."""
        return self.read(column, to_numbers)

    def to_number(self, cell: Cell) -> float:
        """A number written as the rest of this table writes them."""
        return to_number(cell, chain.from_iterable(self.grid))


def read_rows(table: object, name: str, columns: Mapping[str, str], most: int) -> list[Row]:
    """The rows under the header. `columns` are `spellings`; a `note` is left out."""
    with place(name):
        grid = as_grid(table)
        if not grid:
            return []
        named = named_columns(table) is not None
        top = 0 if named else header_row(grid, columns)
        with place(name, None if named else top + 1):
            headers = [None if cell is None else _header(cell, columns) for cell in grid[top]]
        first = 1 if named else top + 2
        used = [(at, row) for at, row in enumerate(grid[top + 1 :], first) if _used(row)]
        limits.within(name.lower(), len(used), most)
        rows = []
        for position, row in used:
            if cells := _named_cells(headers, row, position):
                rows.append(Row(position, cells, grid))
        return rows


def _used(row: list[Cell]) -> bool:
    return row.count(None) < len(row)


def _header(cell: Cell, columns: Mapping[str, str]) -> str:
    return choose("column", to_text(cell), columns)


def header_row(grid: Grid, columns: Mapping[str, str]) -> int:
    """The first row that names two columns, or else one. Those above it are titles."""
    # A single letter, such as the parameter z, is as likely to be a line's name.
    for least in (2, 1):
        for index, row in enumerate(grid):
            words = (squash(cell) for cell in row if isinstance(cell, str))
            if sum(len(word) > 1 and word in columns for word in words) >= least:
                return index
    some = ", ".join(list(dict.fromkeys(columns.values()))[:3])
    raise InputError(f"has no header. Include the row that names the columns: {some} and so on")


def _named_cells(headers: list[str | None], row: list[Cell], position: int) -> dict[str, Cell]:
    cells: dict[str, Cell] = {}
    for index, (header, cell) in enumerate(zip(headers, row, strict=True), 1):
        if cell is None or header == "note":
            continue
        if header is None:
            cause = "has a value, but no header. For remarks, use note"
            raise InputError(cause, row=position, column=str(index))
        if header in cells:
            raise InputError("is given twice", row=position, column=header)
        cells[header] = cell
    return cells


NOTE_SPELLINGS = dict.fromkeys(
    ("notes", "comment", "comments", "remark", "remarks", "description"), "note"
)
