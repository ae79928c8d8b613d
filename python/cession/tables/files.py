"""A model's tables from a file or a workbook's sheets, and back to cells."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import chain
from pathlib import Path
from typing import Any

from cession import limits
from cession.errors import InputError, place
from cession.tables.cells import Grid, key, squash, to_text
from cession.tables.correlation import correlation_grid
from cession.tables.formats.delimited import Delimited
from cession.tables.formats.text import locate
from cession.tables.formats.toml import read_toml
from cession.tables.grids import as_grid
from cession.tables.inputs import ALL_TABLES, TABLE_NAMES, Inputs
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.paths import given_data, line_file, to_path
from cession.tables.rows import read_rows
from cession.tables.settings import entries
from cession.tables.sheet_checks import not_read, sheet_doubts, tables_elsewhere
from cession.tables.treaties import TREATY_SPELLINGS
from cession.tables.workbooks import is_workbook, open_book, read_sheets

_HEADERS = {*LINE_SPELLINGS, *TREATY_SPELLINGS, "value", "year", "lossratio"}


def load(path: str | Path, data: str | Path | None = None) -> Inputs:
    """Read a model's tables from a file.

    Args:
        path: A TOML file, a workbook, or a CSV file that holds a Lines table.
        data: A file to use as the Data table.
    """
    path = Path(path)
    if is_workbook(path):
        sheets, names, doubts = open_book(path, [n for n in ALL_TABLES if n != "Data" or not data])
        inputs = inputs_from_sheets(sheets or {"Lines": _table_file(path, "Lines")}, path.parent)
        notes = [*misnamed_sheets(names), *tables_elsewhere(path, sheets, names)]
        notes += [*sheet_doubts(sheets), *chain.from_iterable(doubts.values())]
        inputs = replace(inputs, warnings=tuple(dict.fromkeys(notes)))
    elif path.suffix.lower() in (".csv", ".tsv", ".tab"):
        inputs = Inputs(_table_file(path, "Lines"), folder=path.parent)
    else:
        inputs = _from_toml(path)
    data_given = inputs.data if data is None else Path(data)
    return replace(inputs, files=(path, *inputs.files), data=data_given)


def _from_toml(path: Path) -> Inputs:
    tables, files = read_toml(path), []
    for name, table in tables.items():
        if isinstance(table, str):
            tables[name] = file = locate(table, path.parent)
            if name != "data":
                tables[name] = _table_file(file, name.replace("_", " ").capitalize())
                files.append(file)
    named = (each for each in entries(tables.get("settings")) if squash(each.name) == "data")
    if "data" in tables and any(named):
        raise InputError("there is both a Data table and the setting data. Remove one", path.name)
    given: dict[str, Any] = {key(name): tables.get(key(name)) for name in ALL_TABLES}
    return Inputs(**given, files=tuple(files), folder=path.parent)


def _table_file(path: Path, name: str) -> Grid:
    """A table that has a file to itself, or a sheet of its name."""
    if not is_workbook(path):
        with place(path.name):
            return Delimited(path, _HEADERS.__contains__).grid()
    sheets = read_sheets(path, [name]) or read_sheets(path)
    if len(used := [grid for grid in sheets.values() if grid]) != 1:
        listed = ", ".join(list(sheets)[:10])
        raise InputError(f"has no sheet named {name}. Its sheets are: {listed}", path.name)
    return used[0]


def inputs_from_sheets(sheets: Mapping[str, Grid], folder: Path | None = None) -> Inputs:
    """The tables on the sheets that bear their names. Other sheets are left alone."""
    found: dict[str, Grid] = {}
    tables = {key(name): name for name in ALL_TABLES}
    for name, grid in sheets.items():
        if found.setdefault(key(name), grid) is not grid and key(name) in tables:
            raise InputError(f"two sheets are named {tables[key(name)]}, but for their spaces")
    given: dict[str, Any] = {table: found.get(table) for table in tables}
    return Inputs(**given, folder=folder)


def misnamed_sheets(names: Sequence[str]) -> tuple[str, ...]:
    """A warning for each sheet that looks meant for a table which the workbook lacks."""
    absent = [table for table in TABLE_NAMES[1:4] if key(table) not in map(key, names)]
    return tuple(
        not_read(name, table)
        for table in absent
        for name in names
        if key(name).startswith(key(table)[:4])
        or key(table) in key(name)
        or get_close_matches(key(name), [key(table)], cutoff=0.8)
    )


def main_file(inputs: Inputs) -> Path | None:
    """The file that stands for the Data table, if one does."""
    # A mistake in a table is for the run to report, with its place.
    with suppress(InputError):
        if isinstance(data := given_data(inputs), Path):
            return data
        for entry in entries(inputs.settings):
            if squash(entry.name) == "data" and entry.cells[0] is not None:
                return to_path(entry.cells[0], inputs.folder)
    return None


def line_files(inputs: Inputs) -> dict[str, Path]:
    """The files that the Lines table names, by the text that names them."""
    with suppress(InputError):
        texts = (cell for row in as_grid(inputs.lines) for cell in row if isinstance(cell, str))
        if "file" not in map(LINE_SPELLINGS.get, map(squash, texts)):
            return {}
        rows = read_rows(inputs.lines, "Lines", LINE_SPELLINGS, limits.LINES)
        cells = [row.cells["file"] for row in rows if "file" in row]
        return {to_text(cell): line_file(inputs, cell) for cell in cells}
    return {}


def data_files(inputs: Inputs) -> tuple[Path, ...]:
    """Every file that the model takes its data from."""
    return tuple(dict.fromkeys(filter(None, (main_file(inputs), *line_files(inputs).values()))))


def table_grids(inputs: Inputs) -> dict[str, Grid]:
    """The tables that were given, as cells that `inputs_from_sheets` reads to the same model."""
    settings: Grid = [[entry.name, *entry.cells] for entry in entries(inputs.settings)]
    grids = (
        as_grid(inputs.lines),
        correlation_grid(inputs.correlation),
        as_grid(inputs.treaties),
        as_grid([["name", "value"], *settings] if settings else None),
        as_grid(inputs.data),
        as_grid(inputs.risk_profile),
        as_grid(inputs.premiums_by_year),
    )
    return {name: grid for name, grid in zip(ALL_TABLES, grids, strict=True) if grid}
