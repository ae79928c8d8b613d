"""What a sheet shows but its cells do not hold: merged values, and percentages."""

import re
from collections.abc import Iterable, Iterator

from cession.tables.cells import MERGED, OVER_ANOTHER, Cell, Grid, key, squash
from cession.tables.formats.survey import Area, Spot
from cession.tables.numbers import is_number

_MODEL_SHEETS = ("lines", "treaties", "correlation", "settings")
_ADDED_UP = re.compile(r"^(premium|deposit|expenses)$")
"""The amounts of a model that could be meant once for all their rows."""
_SAME_FOR_EACH = re.compile(
    r"year|jahr|ann[eé]e|^a[nñ]o|^[auy]y$|period|sim|trial|iter|event|date|month|day|sample|line"
    r"|summary|(id|no|nr|number|code)$|rate|freq|weight|prob|limit|deductible|share|attachment|ratio"
)
"""The numbers of a data table that label its rows, or are terms, and so are not losses to add."""
_AMOUNTS = re.compile(
    r"^(attachment|retention|priority|limit|exhaustion|aggregate(deductible|limit)|aa[dl]"
    r"|premium|deposit|franchise|eventlimit)$"
)
_MOST_PERCENTAGE = 10


def fill_merged(sheet: str, grid: Grid, areas: Iterable[Area]) -> None:
    """Put each merged value in the other cells that it is shown for.

    A row or column that has nothing of its own is only there for room, so it is left empty. An
    amount that would then be added twice is marked, and so refused if it is used.
    """
    headers = _Headers(grid)
    filled: dict[Spot, Cell] = {}
    for top, left, bottom, right in areas:
        if (value := _at(grid, top, left)) is None:
            continue
        number = _is_number(value)
        alone = len(grid[top - 1]) - grid[top - 1].count(None) == 1
        for column in range(left, min(right, len(grid[top - 1])) + 1):
            header = headers.over(top, column)
            # A title or a heading is not repeated across, nor is a setting into its note.
            across = number and not alone and header and key(sheet) != "settings"
            doubled = number and not _may_repeat(sheet, header, column > left)
            for row in range(top + (column == left), min(bottom, len(grid)) + 1):
                cells = grid[row - 1]
                if cells[column - 1] not in (None, value):
                    filled[row, column] = OVER_ANOTHER
                elif cells[column - 1] is None and (column == left or across) and _used(cells):
                    filled[row, column] = MERGED if doubled else value
    for (row, column), cell in filled.items():
        grid[row - 1][column - 1] = cell


def show_percentages(grid: Grid, spots: Iterable[Spot]) -> None:
    """Where an amount of money is shown as 75%, make it that text, since 0.75 is not meant."""
    for row, column in set(spots).intersection(small_amounts(grid)):
        if isinstance(value := grid[row - 1][column - 1], float | int):
            text = f"{100 * value:.15g}"
            # With three decimals it could be read as thousands.
            grid[row - 1][column - 1] = text + "0" * (len(text.partition(".")[2]) == 3) + "%"


def small_amounts(grid: Grid) -> Iterator[Spot]:
    """The amounts of money that are small enough to be percentages."""
    headers = _Headers(grid)
    for column in range(1, len(grid[0]) + 1 if grid else 0):
        if _AMOUNTS.match(headers.over(len(grid), column)):
            for row in range(1, len(grid) + 1):
                value = _at(grid, row, column)
                if isinstance(value, float | int) and 0 < value <= _MOST_PERCENTAGE:
                    yield row, column


def _may_repeat(sheet: str, header: str, across: bool) -> bool:
    if key(sheet) in _MODEL_SHEETS:
        return not _ADDED_UP.match(header)
    return not header or (not across and _SAME_FOR_EACH.search(header) is not None)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float | int) or (isinstance(cell, str) and is_number(cell))


def _used(cells: list[Cell]) -> bool:
    return cells.count(None) < len(cells)


def _at(grid: Grid, row: int, column: int) -> Cell:
    within = 0 < row <= len(grid) and 0 < column <= len(grid[row - 1])
    return grid[row - 1][column - 1] if within else None


class _Headers:
    """The row with most words, among the first, is taken as the header."""

    def __init__(self, grid: Grid) -> None:
        words = [
            sum(isinstance(cell, str) and not re.search(r"^\W*\d", cell) for cell in row)
            for row in grid[:100]
        ]
        self._row = words.index(max(words)) + 1 if words else 0
        self._grid = grid

    def over(self, row: int, column: int) -> str:
        cell = _at(self._grid, self._row, column) if row > self._row else None
        return "" if cell is None else squash(re.sub(r"\(.*\)$", "", str(cell)[:100]))
