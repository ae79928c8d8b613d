"""The audit sheet: all that a run depended on, written so that it can be read back and rerun."""

import math
import platform
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath
from typing import Any, TypeGuard

from cession import jobs
from cession._engine import __version__
from cession.books import styles
from cession.books.flow import Flow
from cession.books.page import Page
from cession.books.xlsx import CHARACTERS, ROWS
from cession.errors import InputError, place
from cession.studies.display import Value
from cession.studies.result import Result
from cession.tables import (
    Cell,
    CellError,
    Grid,
    Inputs,
    Settings,
    data_files,
    key,
    line_files,
    main_file,
    read_simulation,
    table_grids,
    to_text,
    with_data_option,
)
from cession.tables.formats.hashes import file_hash
from cession.tables.grids import as_grid, to_cell
from cession.tables.inputs import ALL_TABLES

TITLE = "Cession audit"
_FORMAT = 1
_WIDTH = 20
_LINE_FILES = "Files of the lines"
_LEFT = replace(styles.PLAIN, align="left")


@dataclass(frozen=True)
class Audit:
    """A run, as an audit sheet records it. `figures` are the numbers that it gave."""

    study: str
    inputs: Inputs
    overrides: dict[str, object]
    version: str
    figures: dict[str, float]


def numbers(result: Result) -> dict[str, float]:
    """A result's figures, their standard errors and a sum of each table's columns, by name."""
    found: dict[str, Value] = {}
    for figure in result.figures():
        found |= {figure.output.name: figure.value, f"{figure.output.name}_se": figure.se}
    for name, table in result.tables().items():
        for index, column in enumerate(table.columns):
            # Without signs, since a sum that cancels would show only its rounding.
            if sizes := [abs(v) for row in table.rows if _is_finite(v := row[index])]:
                found[f"sum of {name} |{column.name}|"] = math.fsum(sizes)
    return {name: value for name, value in found.items() if _is_finite(value)}


def _is_finite(value: object) -> TypeGuard[float]:
    return isinstance(value, float | int) and not isinstance(value, bool) and math.isfinite(value)


def audit_page(
    name: str, study: str, inputs: Inputs, overrides: Mapping[str, object], result: Result
) -> Page:
    """The record of a run. Each part's heading gives its number of rows, which frames it."""
    flow = Flow(name, TITLE, first_width=46)
    flow.paragraph(
        "All that the run depended on. To run it again: cession repeat FILE.xlsx", styles.NOTE
    )
    inputs = with_data_option(inputs, overrides)
    given = {k: v for k, v in overrides.items() if v is not None and key(k) != "data"}
    data = main_file(inputs)
    grids = table_grids(replace(inputs, data=None) if data else inputs)
    # The file is named once, beside its hash, so that a repeat can read no other.
    settings = [row for row in grids.pop("Settings", []) if key(str(row[0])) != "data"]
    grids["Settings"] = settings if len(settings) > 1 else []
    parts: dict[str, Grid] = {
        "Run": _run_rows(study, inputs, given),
        "Model file": [[str(path.resolve())] for path in inputs.files],
        "Data file": _file_rows("Data", data, result) if data else [],
        _LINE_FILES: [
            row for each in line_files(inputs).items() for row in _file_rows(*each, result)
        ],
        "How the data was read": as_grid(result.reading and result.reading.to_rows()),
        "Options": [[option, to_cell(value)] for option, value in given.items()],
        **{table: grids.get(table, []) for table in ALL_TABLES if table != "Data"},
        "Figures": [[figure, value] for figure, value in numbers(result).items()],
        "Data": grids.get("Data", []),
    }
    if sum(len(rows) + 2 for rows in parts.values()) >= ROWS:
        raise InputError(
            "has too many rows to copy to an audit sheet. Keep it in a file instead.", "Data"
        )
    for heading, rows in parts.items():
        if rows:
            flow.row += 1
            flow.rows([[heading, "rows", len(rows)]], replace(styles.HEADER, align="left"))
            width = max(1, *map(len, rows))
            with place(heading):
                values = [[*map(_value, row), *[None] * (width - len(row))] for row in rows]
            flow.rows(values, _LEFT)
            flow.page.widths |= dict.fromkeys(range(1, width), _WIDTH)
    return flow.page


def is_audit(grid: Grid) -> bool:
    """Whether a sheet's cells are an audit sheet's."""
    return bool(grid and grid[0]) and grid[0][0] == TITLE


def read_audit(grid: Grid, report: Path, data: Path | None = None) -> Audit:
    """The run that a sheet records. `data` is where its data file is now, if it has moved."""
    parts = _parts(grid)
    run = _named(parts.get("Run", []))
    if run.get("format") != _FORMAT or "study" not in run:
        raise InputError("is damaged, or was written by a later version of Cession")
    tables: dict[str, Any] = {key(table): parts.get(table) for table in ALL_TABLES}
    if "Data file" in parts:
        tables["data"] = _find_files(parts["Data file"], report, data).get("Data")
    elif data is not None:
        raise InputError("names no file for the Data table, so there is none to replace")
    located = _find_files(parts.get(_LINE_FILES, []), report, None)
    inputs = Inputs(**tables, files=(report,), folder=report.parent, located=located)
    options = _named(parts.get("Options", []))
    for path in data_files(with_data_option(inputs, options)):
        if path not in (*located.values(), tables["data"]):
            raise InputError(f"has been edited: it has no hash for the file {path}")
    return Audit(
        str(run["study"]),
        inputs,
        options,
        str(run.get("version")),
        {k: v for k, v in _named(parts.get("Figures", [])).items() if isinstance(v, int | float)},
    )


def _run_rows(study: str, inputs: Inputs, overrides: Mapping[str, object]) -> Grid:
    known = (*jobs.STUDIES[study].settings, *jobs.known_settings())
    simulation = read_simulation(Settings(inputs.settings, known, overrides))
    return [
        ["study", study],
        ["seed", simulation.seed],
        ["sampling", simulation.sampling],
        ["scenarios", simulation.scenarios or "the default, or the rows of the data"],
        ["version", __version__],
        ["system", f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"],
        ["written", datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")],
        ["format", _FORMAT],
    ]


def _file_rows(name: str, path: Path, result: Result) -> Grid:
    """With the hash of what the run read. A file that it did not read is hashed now."""
    path = path.resolve()
    return [[name, str(path)], ["SHA-256", result.file_hashes.get(path) or file_hash(path)]]


def _find_files(rows: Grid, report: Path, given: Path | None) -> dict[str, Path]:
    """The files that some `_file_rows` record, by name."""
    if len(rows) % 2 or any(len(row) != 2 for row in rows):
        raise InputError("has been edited: each data file needs its path and its SHA-256")
    return {
        to_text(name): _find_file(str(path), str(digest), report, given)
        for (name, path), (_, digest) in zip(rows[::2], rows[1::2], strict=True)
    }


def _find_file(recorded: str, digest: str, report: Path, given: Path | None) -> Path:
    """The file with the recorded hash: where it was, or beside a report that has travelled."""
    beside = report.parent / PureWindowsPath(recorded).name
    # A report from elsewhere must not make this machine call on a network share.
    local = [] if recorded.replace("\\", "/").startswith("//") else [Path(recorded)]
    found = [given] if given else [path for path in (beside, *local) if path.is_file()]
    if not found:
        raise InputError(f"cannot find the data file {recorded}. Put it beside the report.")
    for path in found:
        if file_hash(path) == digest:
            return path
    raise InputError(
        f"the data file {found[-1]} has changed since the report was written: "
        f"its SHA-256 is no longer {digest}"
    )


def _value(cell: Cell) -> Value:
    """A cell as a sheet can hold it without loss. What is neither text nor a number is text."""
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, str) and len(cell.encode("utf-16-le", "replace")) > 2 * CHARACTERS:
        raise InputError(f"has a text that is too long for a cell: '{cell[:30]}...'")
    if isinstance(cell, float) and not math.isfinite(cell):
        return None if math.isnan(cell) else str(cell)
    if isinstance(cell, int) and abs(cell) > 2**53:
        return str(cell)
    return cell if isinstance(cell, float | int | str | None) else str(cell)


def _parts(grid: Grid) -> dict[str, Grid]:
    parts: dict[str, Grid] = {}
    row = 2
    while row < len(grid):
        heading, word, count = [*grid[row], None, None, None][:3]
        if word == "rows" and isinstance(count, int | float) and count >= 1:
            parts[str(heading)] = _trimmed(grid[row + 1 : row + 1 + int(count)])
            row += int(count)
        elif any(cell not in (None, "") for cell in grid[row]):
            raise InputError("has been edited: this row belongs to none of its parts", row=row + 1)
        row += 1
    return parts


def _trimmed(rows: Grid) -> Grid:
    """Without the empty columns that a wider part of the sheet gave it."""
    used = (i + 1 for row in rows for i, cell in enumerate(row) if cell not in (None, ""))
    width = max(used, default=1)
    return [row[:width] for row in rows]


def _named(rows: Grid) -> dict[str, object]:
    return {str(row[0]): row[1] for row in rows if len(row) > 1}
