"""The arguments that worksheet functions share, and how a single one is read."""

from typing import Annotated

from cession.errors import InputError, place
from cession.sheet.declare import Help
from cession.tables import as_grid, to_number, to_text
from cession.tables.cells import Cell
from cession.tables.grids import to_cell

Lines = Annotated[
    object,
    Help("table", "The Lines table with its header: line, role, distribution and parameters."),
]
Treaties = Annotated[
    object,
    Help("table", "The Treaties table with its header: treaty, line, type and the terms."),
]
Correlation = Annotated[
    object,
    Help("table", "The correlation matrix, with or without names. Omit for independent lines."),
]
Level = Annotated[object, Help("number", "The level of the risk measure. Omit for 0.99.")]
OutputName = Annotated[
    object,
    Help("text", 'The name of the figure or table to return, or "all", "summary" or "warnings".'),
]
Settings = Annotated[
    object,
    Help("table", "Two columns, name and value: scenarios, seed, sampling and so on."),
]
Data = Annotated[
    object,
    Help("table", "Your own scenarios, claims or events, for lines whose distribution is data."),
]


def _cell(value: object) -> Cell:
    if value is None or type(value) in (str, float):
        return to_cell(value)
    cells = [cell for row in as_grid(value) for cell in row]
    if len(cells) > 1:
        raise InputError(f"takes one cell, not {len(cells):,}")
    return cells[0] if cells else None


def optional_number(name: str, value: object) -> float | None:
    """A number, or None where the argument is omitted or its cell is blank."""
    with place(name):
        cell = _cell(value)
        return None if cell in (None, "") else to_number(cell)


def number(name: str, value: object, default: float | None = None) -> float:
    """A number. A default stands in for an omitted argument, but never for a blank cell."""
    if value is None and default is not None:
        return default
    if (result := optional_number(name, value)) is None:
        raise InputError("needs a number, but is blank", name)
    return result


def text(name: str, value: object, default: str) -> str:
    """Some text, or the default where the argument is omitted or its cell is blank."""
    with place(name):
        cell = _cell(value)
        return default if cell in (None, "") else to_text(cell)
