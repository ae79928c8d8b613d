"""Plain lists of losses: to resample, to fit, or to measure."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from cession.errors import InputError, place
from cession.model import Discrete
from cession.model.checks import Floats
from cession.tables.cells import Cell
from cession.tables.formats.columns import Column, Decimals, Places
from cession.tables.grids import as_grid, named_columns, raw_rows
from cession.tables.inputs import Inputs
from cession.tables.meaning import bystanders, totals, vendors
from cession.tables.meaning.interpret import unit_of
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.record import record
from cession.tables.meaning.repeats import check_claims
from cession.tables.meaning.selection import Request, loss_column, rows_of, selectors_used
from cession.tables.meaning.statement import Statement
from cession.tables.meaning.table import DataTable, stated_in
from cession.tables.numbers import is_number
from cession.tables.paths import data_source
from cession.tables.settings import Settings

_MISSING = re.compile(r"nan|n/?a|inf|null|none|err:\d+", re.IGNORECASE)
_COUNTS = ({"frequency"}, {"annual", "frequency"}, {"count"}, {"claim", "count"})


def read_claims(inputs: Inputs, settings: Settings, column: str | None = None) -> Floats:
    """A column of the Data table: the one named, or else the usual one, or the only one."""
    return claims_with_table(inputs, settings, column)[0]


def claims_with_table(
    inputs: Inputs, settings: Settings, column: str | None, *, every_column: bool = False
) -> tuple[Floats, DataTable | None, int]:
    """The same, with their rows of the table, if it has a header, and their column's position."""
    source = data_source(inputs, settings)
    if source is None:
        raise InputError("is needed, with a column of claims", "Data")
    if column is None and not isinstance(source, Path) and _is_bare(source):
        return read_columns("Data", loss=source)["loss"], None, 0
    table = DataTable(source, settings, [column] if column else [])
    if column is None and len(named := [each for each in table.headers if each]) == 1:
        column = named[0]
    sampled = table.role("sample") is not None and settings.word("sample_type") != "analytical"
    if sampled and "years" in settings:
        raise InputError(
            "has several samples of each event, which would multiply the frequency. "
            "Leave out years, or set sample_type to analytical",
            table.title,
        )
    counts = [at for at, each in enumerate(table.headers) if words(each) in _COUNTS]
    for at in (*table.every("weight"), *table.every("probability", Rank.CLEAR), *counts):
        if table.headers[at] != column:
            table.warn(f"each row counts as one claim. The column {table.headers[at]} is not used.")
    others = range(len(table.headers) if every_column else 0)
    request = Request(column or "loss", source, column)
    table, at = _rows(table, request, True, others, settings)
    claims = table.numbers(at)
    if every_column:
        table.refuse(at, claims < 0, "an amount of at least 0")
    record(table, request.name, at, "claim sizes")
    return claims, table, at


def _is_bare(table: object) -> bool:
    """Whether it is one column or one row of numbers, with no header."""
    with place("Data"):
        head = [] if named_columns(table) is not None else as_grid(raw_rows(table)[:2])
    if not head or 1 not in (len(head), len(head[0])):
        return False
    return head[0][0] is not None and not _is_header(head[0][0])


def read_discrete(request: Request, settings: Settings, lone: bool) -> Discrete:
    """A line's column as a distribution. Rows are equally likely, or go by a column of weights."""
    stated = Statement(roles=request.roles) if request.roles else stated_in(settings, False)
    table = DataTable(request.source, settings, [request.header], stated, request.select)
    at = next(iter(table.every("probability", Rank.CLEAR) + table.every("weight")), None)
    table, loss = _rows(table, request, lone, [at], settings)
    values, chances = table.numbers(loss), None
    if at is not None:
        table.used[at], chances = "weight", table.numbers(at)
        table.refuse(at, chances < 0, "a weight of at least 0")
        if at != table.role("probability") and chances.any():
            chances = chances / chances.sum()
    record(table, request.name, loss, "claim sizes")
    with table.place(at):
        return Discrete(values, chances)


def _rows(
    table: DataTable, request: Request, lone: bool, others: Iterable[int | None], settings: Settings
) -> tuple[DataTable, int]:
    """The rows that are a line's claims, with some `others` loaded, and the column of losses."""
    named = table.role("event") is not None
    if (rate := table.role("rate", Rank.CLEAR if named else Rank.USUAL)) is not None:
        name = table.name(rate)
        cause = f"has a column {name}, so its rows are not equally likely claims"
        raise InputError(f"{cause}. If they are, write ignore = {name} under columns", table.title)
    at = loss_column(table, request, lone)
    table.clues.pop(at, None)
    table.load([at, *others, *selectors_used(table, [request]), *vendors.columns(table)], [at])
    vendors.refuse_results(table, named)
    table = vendors.usable_rows(table, settings)
    table = table.where(rows_of(table, [request], lone, alone=True)[0])
    # Lists of claims side by side need not be of one length.
    if len(table.headers) > 1 and (filled := ~table.column(at).blanks()).any():
        table = table.where(np.logical_or.accumulate(filled[::-1])[::-1])
    unit_of(table, at)
    if not vendors.is_oasis(table):
        year = table.role("year")
        years = (
            np.zeros(len(table.rows), np.int64) if year is None else table.groups(year, False)[1]
        )
        check_claims(table, years, can_add=False)
        bystanders.mind_rows(table, at)
    return table, at


def read_columns(table_name: str, **ranges: object) -> dict[str, Floats]:
    """Ranges of numbers that belong together row by row. One that is None is left out.

    Each may start with a header, and is read row by row if it is a block.
    """
    columns, margins = {}, set()
    for name, table in ranges.items():
        if table is not None:
            with place(table_name, column=name):
                columns[name], rows, margin = _numbers(table)
            margins.add(margin)
    if len(set(map(len, columns.values()))) > 1:
        told = ", ".join(f"{name} has {len(values):,}" for name, values in columns.items())
        raise InputError(f"the columns are of unequal length: {told}", table_name)
    if len(margins) > 1:
        raise InputError("one column starts with a blank where another does not", table_name)
    if columns:
        with place(table_name):
            totals.refuse_unlabelled(list(columns.values()), rows)
    return columns


def _numbers(table: object) -> tuple[Floats, Places, int]:
    """A range's numbers, their rows, and how many blanks it starts with."""
    cells, width = _flat(table)
    column = Column.of(cells)
    blank = column.blanks()
    if blank.all():
        raise InputError("has no numbers")
    margin, end = int(blank.argmin()), len(cells) - int(blank[::-1].argmin())
    start = margin + (end > margin + 1 and _is_header(cells[margin]))
    rows = (np.arange(start, end) // width + 1).astype(np.uint32)
    decimals = Decimals(remedy="Store it as a number")
    return column.take(slice(start, end)).numbers(rows, decimals), rows, margin


def _is_header(cell: object) -> bool:
    """Whether a first cell is a word, and not a number that is mistyped, missing or an error."""
    if not isinstance(cell, str) or is_number(cell):
        return False
    return cell.strip()[:1].isalpha() and not _MISSING.fullmatch(cell.strip())


def _flat(table: object) -> tuple[Sequence[Cell], int]:
    """The cells in one run, and how many make a row."""
    if (columns := named_columns(table)) is not None:
        if len(columns) != 1:
            raise InputError(f"must be one column, not {len(columns)}")
        table = columns[0][1]
    if hasattr(table, "to_numpy"):
        table = np.asarray(table)
    if isinstance(table, np.ndarray) and table.ndim == 1:
        return table, 1  # type: ignore[return-value]
    rows = raw_rows(table)
    width = max(map(len, rows), default=1) if len(rows) > 1 else 1
    return [cell for row in rows for cell in row], width  # type: ignore[misc]
