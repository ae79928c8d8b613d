"""The Correlation table, and the dependence that it and the settings describe."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, combinations, pairwise
from typing import Any

import numpy as np

from cession.errors import InputError, place, unknown
from cession.model import Gaussian, Gumbel, StudentT, SurvivalClayton
from cession.model.checks import Floats
from cession.model.dependence import Dependence
from cession.tables.cells import Cell, Grid, key, to_text
from cession.tables.grids import as_grid, named_columns, raw_rows
from cession.tables.numbers import is_number, to_number
from cession.tables.settings import Settings

_TABLE = "Correlation"
_ROUNDING = 1e-9
_Rows = list[tuple[int, list[Cell]]]
_Entry = tuple[int, int, int, Cell]
"""The row as the user counts, the positions of two lines, and their correlation."""


def read_dependence(table: object, names: Sequence[str], settings: Settings) -> Dependence | None:
    """The copula, or None for independent lines."""
    with place(_TABLE):
        matrix = _matrix(table, names)
    copula = settings.word("copula", "gaussian")
    if copula in ("gumbel", "survival clayton"):
        if matrix is not None:
            cause = f"the {copula} copula takes the setting theta, and no correlations"
            raise InputError(cause, _TABLE)
        make = Gumbel if copula == "gumbel" else SurvivalClayton
        theta = _needed(settings, copula, "theta")
        return settings.read("theta", lambda _: make(theta))
    if matrix is None and copula == "gaussian":
        return None
    kind: Any = settings.word("correlation_kind", "normal")
    matrix = np.eye(len(names)) if matrix is None else matrix
    if copula == "gaussian":
        with place(_TABLE):
            return Gaussian(matrix, kind, settings.flag("repair"))
    freedom = _needed(settings, copula, "degrees_of_freedom")
    return StudentT(matrix, freedom, kind, settings.flag("repair"))


def _needed(settings: Settings, copula: str, name: str) -> float:
    if (value := settings.number(name)) is None:
        raise InputError(f"the {copula} copula needs the setting {name}", "Settings")
    return value


def correlation_grid(table: object) -> Grid:
    """The table as cells. Pairs given as a mapping become rows of two names and a number."""
    if isinstance(table, Mapping) and all(isinstance(pair, tuple) for pair in table):
        return as_grid([[*pair, value] for pair, value in table.items()])
    columns = named_columns(table)
    if columns and [name for name, _ in columns] == [str(at) for at in range(len(columns))]:
        return as_grid(table)[1:]  # a frame whose columns were never named
    grid = as_grid(table)
    if columns is None and grid:
        # Lists that shorten by one at a time are an upper triangle, so they end together.
        widths = [len(row) for row in raw_rows(table)]
        if widths[-2:] == [2, 1] and all(0 <= a - b <= 1 for a, b in pairwise(widths)):
            return [row[width:] + row[:width] for row, width in zip(grid, widths, strict=True)]
    return grid


def cut_short(table: object, names: Sequence[str]) -> str | None:
    """A warning, if a range of cells may be only a part of a larger matrix.

    A function cannot see past its range. One that ends in an empty column has all of the grid.
    """
    grid, lines = correlation_grid(table), _Lines(names)
    if all(cell is None for row in grid for cell in row):
        return None
    if _lists_pairs(rows := _body(grid, lines), lines):
        return None
    pairs = {(i, j) for _, i, j, _ in _square(rows, lines)}
    down, across = ({pair[side] for pair in pairs} for side in (0, 1))
    named = down | across
    # A triangle without its diagonal lacks one row and one column, and still has every pair.
    if lacking := [
        (i, j) for i, j in combinations(sorted(named), 2) if pairs.isdisjoint([(i, j), (j, i)])
    ]:
        first, second = (names[each] for each in lacking[0])
        more = f", or for {len(lacking) - 1:,} other pairs" * (len(lacking) > 1)
        return (
            f"The Correlation range has no cell for {first} with {second}{more}, so 0 is used. "
            "If the grid goes on past the range, widen the range."
        )
    others = [name for at, name in enumerate(names) if at not in named]
    if not others or all(row[-1] is None for row in grid):
        return None
    listed = ", ".join(others[:5]) + f" and {len(others) - 5:,} more" * (len(others) > 5)
    return (
        f"The Correlation range covers {len(named):,} of the {len(names):,} lines, and gives no "
        f"correlation to {listed}. If the grid goes on past the range, widen the range. If not, "
        "take in an empty row and column, and this warning will go."
    )


def _matrix(table: object, names: Sequence[str]) -> Floats | None:
    grid = correlation_grid(table)
    if all(cell is None for row in grid for cell in row):
        return None
    lines = _Lines(names)
    rows = _body(grid, lines)
    matrix = np.eye(len(names))
    given: dict[tuple[int, int], float] = {}
    blanks = []
    listed = _lists_pairs(rows, lines)
    for row, i, j, cell in _pairs(rows, lines) if listed else _square(rows, lines):
        if cell is None:
            blanks.append((row, i, j))
            continue
        try:
            value = to_number(cell, chain.from_iterable(grid))
            if i == j:
                if abs(value - 1) > _ROUNDING:
                    raise InputError(f"a line's correlation with itself is 1, not {value:g}")
                continue
            if abs(value) > 1 + _ROUNDING:
                raise InputError(f"a correlation is at least -1 and at most 1, not {value:g}")
            other = given.setdefault((min(i, j), max(i, j)), value)
            if abs(other - value) > _ROUNDING:
                both = f"{names[i]} with {names[j]} is both {other:g} and {value:g}"
                if listed:
                    raise InputError(f"{both}. List each pair once")
                remedy = "Make them equal, or leave one triangle blank"
                raise InputError(f"the matrix is not symmetric: {both}. {remedy}")
        except InputError as error:
            raise InputError(error.cause, _TABLE, row, None if listed else names[j]) from None
        matrix[i, j] = matrix[j, i] = max(-1, min(other, 1))
    for row, i, j in blanks:
        if i != j and (min(i, j), max(i, j)) not in given:
            cause = f"{names[i]} with {names[j]} is blank. For no correlation, write 0"
            raise InputError(cause, _TABLE, row, None if listed else names[j])
    return matrix


class _Lines:
    """The lines' positions by name."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._index = {key(name): at for at, name in enumerate(names)}
        self._index |= {name.casefold(): at for at, name in enumerate(names)}

    def find(self, cell: Cell) -> int | None:
        if isinstance(cell, bool) or not isinstance(cell, str | int | float):
            return None
        name = str(cell).removesuffix(".0")
        return self._index.get(name.casefold(), self._index.get(key(name)))

    def index(self, row: int, cell: Cell) -> int:
        if (found := self.find(cell)) is None:
            with place(_TABLE, row):
                raise unknown("line", to_text(cell), self.names)
        return found

    def edge(self, cells: Sequence[tuple[int, Cell]]) -> list[int]:
        found = [self.index(row, cell) for row, cell in cells]
        for at, index in enumerate(found):
            if index in found[:at]:
                raise InputError(f"'{self.names[index]}' is named twice", row=cells[at][0])
        return found


def _is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell)


def _body(grid: Grid, lines: _Lines) -> _Rows:
    """The numbered rows, without titles above and empty rows and columns."""
    rows = [(at, row) for at, row in enumerate(grid, 1) if row.count(None) < len(row)]
    while len(rows) > 1:
        cells = [cell for cell in rows[0][1] if cell is not None]
        if len(cells) > 1 or not _is_name(cells[0]) or lines.find(cells[0]) is not None:
            break
        del rows[0]
    used = [at for at in range(len(grid[0])) if any(row[at] is not None for _, row in rows)]
    return [(number, [row[at] for at in used]) for number, row in rows]


def _lists_pairs(rows: _Rows, lines: _Lines) -> bool:
    last = rows[-1][1]
    if len(last) != 3 or (rows[0][1][0] is None and len(rows) > 1):
        return False
    if all(map(_is_name, last[:2])):
        return True
    # A line may be named by a code or a year. The last row of a matrix would end in 1.
    named = [lines.find(cell) for cell in last[:2]]
    return None not in named and named[0] != named[1] and last[2] not in (1, "1", None)


def _pairs(rows: _Rows, lines: _Lines) -> Iterator[_Entry]:
    if _is_name(rows[0][1][2]) and lines.find(rows[0][1][1]) is None:
        rows = rows[1:]
    for row, (first, second, cell) in rows:
        yield row, lines.index(row, first), lines.index(row, second), cell


def _square(rows: _Rows, lines: _Lines) -> Iterator[_Entry]:
    top, header = rows[0]
    count = len(lines.names)
    if count == 2 and len(rows) == len(header) == 1:
        yield top, 0, 1, header[0]
        return
    # Lines named by numbers, such as years, show by a corner that is no correlation.
    corner = header[0] is None or (_is_name(header[0]) and lines.find(header[0]) is None)
    numbered = corner and _all_lines(header[1:], lines)
    across = numbered or _is_name(header[-1])
    body = rows[1:] if across else rows
    down = any(_is_name(row[0]) for _, row in body) or numbered
    width = len(header) - down
    if across:
        columns = lines.edge([(top, cell) for cell in header[down:]])
    if down:
        order = lines.edge([(at, row[0]) for at, row in body])
    if not (across and down):
        size = width if across else len(body) if down else count
        if (len(body), width) != (size, size):
            raise InputError(
                f"is {len(body)} by {width}, but must be {size} by {size}: "
                "a row and a column for each line"
            )
        columns = order = columns if across else order if down else list(range(count))
    for (at, row), i in zip(body, order, strict=True):
        for cell, j in zip(row[down:], columns, strict=True):
            yield at, i, j, cell


def _all_lines(cells: Sequence[Cell], lines: _Lines) -> bool:
    return bool(cells) and all(lines.find(cell) is not None for cell in cells)
