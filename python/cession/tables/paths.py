"""Where a model's data is."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from cession.errors import InputError, place
from cession.tables.cells import Cell, is_blank, key, to_text
from cession.tables.formats.text import locate
from cession.tables.grids import named_columns, raw_rows, to_cell
from cession.tables.inputs import Inputs
from cession.tables.numbers import is_number
from cession.tables.settings import Settings


def to_path(cell: Cell, folder: Path | None) -> Path:
    """A cell that names a file. Its spaces are kept as they are."""
    text = to_text(cell)
    return locate(cell if isinstance(cell, str) else text, folder)


def line_file(inputs: Inputs, cell: Cell) -> Path:
    """The file that a row of the Lines table names."""
    return inputs.located.get(to_text(cell)) or to_path(cell, inputs.folder)


def given_data(inputs: Inputs) -> object:
    """The Data table: a Path if it is a file's name, even in a cell, and None if it is empty."""
    data = inputs.data
    if isinstance(data, PathLike):
        return Path(data)
    with place("Data"):
        if isinstance(data, str):
            data = [[data]]
        if not isinstance(data, list | tuple) or named_columns(data) is not None:
            return data
        rows = raw_rows(data)
        if len(rows) > 10:
            return rows
        cells = [cell for row in rows for cell in row if not is_blank(cell)]
        only = cells[0] if len(cells) == 1 else None
        if isinstance(only, str) and "." in only and not is_number(only):
            return to_path(only, inputs.folder)
        return rows if cells else None


def data_source(inputs: Inputs, settings: Settings) -> object:
    """The Data table, or the file that the setting `data` names, or None."""
    data = given_data(inputs)
    named = settings.read("data", lambda cell: to_path(cell, inputs.folder))
    # A path given outright, as on a command line, takes the place of the setting.
    if named is None or isinstance(inputs.data, PathLike):
        return data
    if data is not None and not (isinstance(data, Path) and data == named):
        raise InputError("there is both a Data table and the setting data. Remove one", "Settings")
    return named


def with_data_option(inputs: Inputs, overrides: Mapping[str, object]) -> Inputs:
    """The tables, with any data file that an option names in place of their own data."""
    for name, value in overrides.items():
        if key(name) == "data" and value is not None:
            with place("data"):
                return replace(inputs, data=to_path(to_cell(value), inputs.folder))
    return inputs
