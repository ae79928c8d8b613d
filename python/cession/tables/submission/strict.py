"""Tables in which every column must be known, or be named by the user as one to pass over."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cession import limits
from cession._engine import delimited as engine
from cession.errors import InputError, place, unknown
from cession.tables.cells import Cell, Grid, clipped, squash, to_names, to_text
from cession.tables.formats.delimited import Delimited
from cession.tables.grids import as_grid, named_columns
from cession.tables.numbers import readings
from cession.tables.rows import Row, header_row, read_rows
from cession.tables.settings import Setting, Settings
from cession.tables.units import has_unit
from cession.tables.workbooks import is_workbook, read_sheets

IGNORE_COLUMNS = Setting(
    "ignore_columns", "text", "Columns of a profile, dated claims or premiums to pass over."
)


@dataclass(frozen=True)
class Layout:
    """A kind of table: its name, the `spellings` of its columns, and those that hold money."""

    name: str
    columns: Mapping[str, str]
    amounts: tuple[str, ...]


def also(**columns: str) -> dict[str, str]:
    """Other headers for columns, from each column's list of them with spaces between."""
    return {header: column for column, headers in columns.items() for header in headers.split()}


def title_of(source: object, name: str) -> str:
    """What errors call a table."""
    return source.name if isinstance(source, Path) else name


def grid_of(source: object, layout: Layout) -> Grid:
    """The cells of a table, which may be a file."""
    if not isinstance(source, Path):
        return as_grid(source)
    if source.suffix.lower() in (".parquet", ".pq"):
        raise InputError("cannot be Parquet for this study. Save it as CSV or as a workbook")
    if not is_workbook(source):
        return Delimited(source, lambda text: squash(text) in layout.columns).grid()
    sheets = read_sheets(source, [layout.name]) or read_sheets(source)
    if len(used := [grid for grid in sheets.values() if grid]) != 1:
        raise InputError(f"has no sheet named {layout.name}. Its sheets are: {', '.join(sheets)}")
    return used[0]


def read_strictly(source: object, title: str, layout: Layout, settings: Settings) -> list[Row]:
    """The rows of a table, with its amounts as numbers in the model's unit."""
    with place(title):
        grid = grid_of(source, layout)
        if not grid:
            raise InputError("is empty")
        named = not isinstance(source, Path) and named_columns(source) is not None
        top = 0 if named else header_row(grid, layout.columns)
        passed_over = settings.read("ignore_columns", to_names) or ()
        columns = {**layout.columns, **dict.fromkeys(map(squash, passed_over), "note")}
        with place(title, None if named else top + 1):
            _refuse_unknown(grid[top], columns)
        rows = read_rows(source if named else grid, title, columns, limits.GRID_POINTS)
        if not rows:
            raise InputError("has no rows under its header")
        currencies: dict[str, int] = {}
        return [_in_money(row, layout.amounts, settings, currencies) for row in rows]


def _refuse_unknown(header: Sequence[Cell], columns: Mapping[str, str]) -> None:
    for text in (to_text(cell) for cell in header if cell is not None):
        if squash(text) not in columns:
            cause = unknown("column", clipped(text), dict.fromkeys(columns.values())).cause
            raise InputError(
                f"{cause} Rename it or, if it has no bearing on the answer, list it in the "
                "setting ignore_columns"
            )


def _in_money(row: Row, amounts: Iterable[str], settings: Settings, seen: dict[str, int]) -> Row:
    """`seen` gathers the currencies that the table shows, each with its first row."""
    cells = dict(row.cells)
    for column, cell in row.cells.items():
        with place(row=row.position, column=column):
            if not isinstance(cell, str):
                continue
            if column in ("band", "claim", "line", "year", "date") and _is_total(cell):
                raise InputError("is a totals row. Delete it, or leave it out of the range")
            currency = cell if column == "currency" else ""
            if column in amounts and "%" in cell:
                raise InputError("is an amount of money, and cannot be a percentage")
            # That is how an accounting format shows nil.
            if column in amounts and cell.strip() in ("-", "\u2013"):
                cells[column] = 0.0
            elif column in amounts and any(readings(cell)[:2]):
                currency = readings(cell)[2]
                cells[column] = row.number(column) / (settings.unit() if has_unit(cell) else 1)
            if (
                currency
                and seen.setdefault(currency.strip().upper(), row.position)
                and len(seen) > 1
            ):
                (first, at), (other, _) = seen.items()
                raise InputError(f"is in {other}, but row {at} is in {first}. Use one currency")
    return replace(row, cells=cells)


def _is_total(text: str) -> bool:
    return text.isascii() and engine.is_total(text)


def of_line(rows: list[Row], title: str, names: Sequence[str], remedy: str) -> list[Row]:
    """The rows of the lines with these names, where the table has a column `line`.

    A table that has only one line in it is taken whole, if no line is named.
    """
    if not any("line" in row for row in rows):
        return rows
    labels = []
    for row in rows:
        with place(title, row.position):
            labels.append(row.text("line"))
    known = {squash(label): label for label in labels}
    if not names and len(known) > 1:
        listed = ", ".join(map(clipped, list(known.values())[:12]))
        raise InputError(f"has several lines ({listed}). {remedy}", title)
    for name in names:
        if squash(name) not in known:
            raise InputError(f"{unknown('line', name, known.values()).cause} {remedy}", title)
    wanted = set(map(squash, names)) or known
    return [row for row, label in zip(rows, labels, strict=True) if squash(label) in wanted]
