"""What a model's workbook shows its user that differs from what is read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from cession import limits
from cession.errors import InputError, collecting_warnings
from cession.tables.cells import Cell, Grid, clipped, key, squash
from cession.tables.correlation import read_dependence
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.meaning.units import scale_in_titles
from cession.tables.options import MODEL_SETTINGS
from cession.tables.rows import Row, header_row, read_rows
from cession.tables.settings import Settings, entries
from cession.tables.treaties import TREATY_SPELLINGS, read_treaties
from cession.tables.workbooks import read_sheets

_COLUMNS = {"Lines": LINE_SPELLINGS, "Treaties": TREATY_SPELLINGS}
_SETTINGS = {squash(setting.name) for setting in MODEL_SETTINGS}
_SMALL_FILE = 300_000
"""Bytes. In a larger workbook, reading the other sheets would cost more than the run."""
_WILD_CV = 10


def sheet_doubts(sheets: Mapping[str, Grid]) -> tuple[str, ...]:
    """Warnings of rows above a header, of titles that give a unit, and of unlikely numbers."""
    grids = {key(name).title(): grid for name, grid in sheets.items()}
    found, scales = list[str](), {}
    for name, columns in _COLUMNS.items():
        # A mistake in a table is for the run to report, with its place.
        with suppress(InputError):
            top = header_row(grid := grids.get(name, []), columns)
            found += _above_header(name, grid[:top], grid[top], columns)
            scales[name] = scale_in_titles(grid[:top])
    with suppress(InputError):
        stated = {key(str(each.cells[0])) for each in entries(grids.get("Settings"))}
        if (scale := scales.get("Treaties")) and scale not in (scales.get("Lines"), *stated):
            found.append(
                f"The title on the sheet Treaties says {scale}, but a title is not applied. "
                "Its amounts are taken in the same unit as the losses."
            )
        for row in _lines(grids):
            found += _unlikely(row)
    return tuple(found)


def tables_elsewhere(path: Path, sheets: Mapping[str, Grid], names: Sequence[str]) -> list[str]:
    """A warning for each other sheet whose cells are a table that the workbook lacks."""
    grids = {key(name).title(): grid for name, grid in sheets.items()}
    absent = [table for table in ("Correlation", "Treaties", "Settings") if table not in grids]
    others = [name for name in names if name not in sheets and key(name) != "data"]
    if not (absent and others) or path.stat().st_size > _SMALL_FILE:
        return []
    with suppress(InputError):
        lines = [row.text("line") for row in _lines(grids)]
        return [
            not_read(name, table)
            for name, grid in read_sheets(path, others).items()
            for table in absent
            if _is_table(grid, table, lines)
        ]
    return []


def not_read(sheet: str, table: str) -> str:
    """The warning for a sheet that looks meant for a table."""
    return f"The sheet '{sheet}' is not read. If it is the {table} table, name it {table}."


def _is_table(grid: Grid, table: str, lines: list[str]) -> bool:
    with suppress(InputError), collecting_warnings():
        if table == "Treaties":
            return bool(read_treaties(grid))
        if table == "Correlation":
            return len(lines) > 1 and bool(read_dependence(grid, lines, Settings(None, ())))
        known = [squash(entry.name) in _SETTINGS for entry in entries(grid)]
        return 2 * sum(known) > len(known)
    return False


def _lines(grids: Mapping[str, Grid]) -> list[Row]:
    return read_rows(grids.get("Lines"), "Lines", LINE_SPELLINGS, limits.LINES)


def _above_header(
    name: str, above: Grid, header: list[Cell], columns: Mapping[str, str]
) -> Iterator[str]:
    """As when a sort has taken the header for a row."""
    names = [columns.get(squash(str(cell))) for cell in header]
    for position, row in enumerate(above, 1):
        cells = [
            cell for column, cell in zip(names, row, strict=False) if column and cell is not None
        ]
        if len(cells) >= 3 and any(isinstance(cell, int | float) for cell in cells):
            yield (
                f"{name}, row {position} ({clipped(str(cells[0]))}) is above the header, so it is "
                "not read. If it belongs to the table, move it below."
            )


def _unlikely(row: Row) -> Iterator[str]:
    if "frequency" in row and row.number("frequency") == 0:
        yield (
            f"Lines, row {row.position} has a frequency of 0, so it has no losses. "
            "If its distribution is that of a whole year's loss, leave the cell blank."
        )
    elif "frequency" not in row and "cv" in row and (cv := row.number("cv")) >= _WILD_CV:
        yield (
            f"Lines, row {row.position} has a cv of {cv:g}, which is {100 * cv:,.0f}% for a year's "
            f"loss. For {cv:g}%, write {cv / 100:g}."
        )
