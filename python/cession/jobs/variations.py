"""A model's tables with one value changed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from cession import limits
from cession.errors import InputError, place, unknown
from cession.model import Gaussian, StudentT
from cession.tables import Grid, Inputs, Settings, as_grid, to_number
from cession.tables.cells import Cell, choose, squash
from cession.tables.correlation import read_dependence
from cession.tables.grids import to_cell
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.rows import header_row, read_rows
from cession.tables.treaties import TREATY_SPELLINGS

Pair = tuple[int, int]
"""The positions of two lines, the lower first."""


def is_setting(name: str) -> bool:
    """Whether a name is a setting's, and not one such as `X & Z` or `Z.sigma`."""
    return not set(name) & set("&.")


def column_of(name: str) -> str | None:
    """The column that a name such as `Z.sigma` is in. None for a correlation, `X & Z`."""
    header, columns = name.rpartition(".")[2], TREATY_SPELLINGS | LINE_SPELLINGS
    pair = "&" in name and squash(header) not in columns
    return None if pair else choose("column", header, columns)


def is_of_model(inputs: Inputs, name: str) -> bool:
    """Whether a name that is no setting's is a line's or a correlation, and not a treaty's."""
    row, column = name.rpartition(".")[0], column_of(name)
    if column != "premium":
        return column is None or column in LINE_SPELLINGS.values()
    # Both tables have this column, and a treaty may be named after its line.
    with place("Treaties"):
        treaties = _rows_by_name(as_grid(inputs.treaties), TREATY_SPELLINGS, "treaty")
    return row.strip().casefold() not in map(str.casefold, treaties)


def with_value(inputs: Inputs, settings: Settings, name: str, value: object) -> Inputs:
    """The tables with a new correlation, `X & Z`, or a new cell of a line or treaty, `Z.sigma`."""
    row, column = name.rpartition(".")[0], column_of(name)
    if column is None:
        pair = find_pair(_line_names(inputs), name)
        with place("Correlation", name):
            return with_correlation(inputs, settings, pair, to_number(to_cell(value)))
    if is_of_model(inputs, name):
        with place("Lines"):
            lines = _with_cell(inputs.lines, LINE_SPELLINGS, "line", row, column, value)
        return replace(inputs, lines=lines)
    with place("Treaties"):
        treaties = _with_cell(inputs.treaties, TREATY_SPELLINGS, "treaty", row, column, value)
    return replace(inputs, treaties=treaties)


def with_correlation(inputs: Inputs, settings: Settings, pair: Pair, value: float) -> Inputs:
    """The tables with one correlation changed, in the kind that the settings give."""
    names = _line_names(inputs)
    copula = read_dependence(inputs.correlation, names, settings) or Gaussian(np.eye(len(names)))
    if not isinstance(copula, Gaussian | StudentT):
        raise InputError("this copula has no correlations to vary: use gaussian or student t")
    matrix = np.array(copula.correlation, dtype=float)
    matrix[pair] = matrix[pair[::-1]] = value
    rows = ([name, *row] for name, row in zip(names, matrix.tolist(), strict=True))
    return replace(inputs, correlation=[[None, *names], *rows])


def find_pair(names: Sequence[str], text: str) -> Pair:
    """The lines that `X & Z` names. A line's own name may have an ampersand in it."""
    wanted = squash(text)
    for i, j in permutations(range(len(names)), 2):
        if squash(f"{names[i]}&{names[j]}") == wanted:
            return min(i, j), max(i, j)
    raise InputError(f"'{text.strip()}' is not the names of two lines with & between them")


def _line_names(inputs: Inputs) -> list[str]:
    rows = read_rows(inputs.lines, "Lines", LINE_SPELLINGS, limits.LINES)
    with place("Lines"):
        return [row.text("line") for row in rows]


def _rows_by_name(grid: Grid, columns: Mapping[str, str], kind: str) -> dict[str, list[Cell]]:
    return {
        each.text(kind) if kind in each else f"Treaty {count}": grid[each.position - 1]
        for count, each in enumerate(read_rows(grid, kind, columns, len(grid)), 1)
    }


def _with_cell(
    table: object, columns: Mapping[str, str], kind: str, name: str, column: str, value: object
) -> Grid:
    grid = as_grid(table)
    if not grid:
        raise InputError(f"is empty, so it has no {kind} '{name}' to vary")
    top = header_row(grid, columns)
    headers = [columns.get(squash(str(cell))) for cell in grid[top]]
    named = _rows_by_name(grid, columns, kind)
    found = [row for each, row in named.items() if each.casefold() == name.strip().casefold()]
    if not found:
        raise unknown(kind, name, named)
    if column not in headers:
        headers.append(column)
        for index, row in enumerate(grid):
            row.append(column if index == top else None)
    found[0][headers.index(column)] = to_cell(value)
    return grid
