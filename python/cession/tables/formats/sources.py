"""Wherever a data table is, a way to see its first rows and then read some of its columns."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from operator import itemgetter
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from cession import limits
from cession._engine import delimited as engine
from cession.errors import InputError, warn
from cession.tables import workbooks
from cession.tables.cells import Cell, is_blank, key
from cession.tables.formats.columns import Block, Column
from cession.tables.formats.delimited import Delimited
from cession.tables.formats.text import reading
from cession.tables.grids import as_grid, frame_cell, named_columns, raw_rows
from cession.tables.meaning.headers import HEAD_ROWS, find_header


class Source(Protocol):
    """`head` is the first rows. `commas` says that it is text with commas between its fields."""

    head: Sequence[Sequence[Cell]]
    commas: bool

    def sample(self, top: int) -> Sequence[Sequence[Cell]]:
        """The first rows under the header, which is `head[top]`."""

    def read(self, top: int, wanted: Sequence[int], mark: str | None) -> Block:
        """Some columns of the rows under the header, which is `head[top]`."""


def open_source(
    table: object, known: Callable[[str], int], encoding: str | None, names: Iterable[str]
) -> Source:
    """A file, a frame or cells. `known` says how likely some text is as a header."""
    if not isinstance(table, Path):
        columns = named_columns(table)
        return _Cells(raw_rows(table)) if columns is None else _Frame(columns)
    if table.suffix.lower() in (".parquet", ".pq"):
        return _Parquet(table)
    if workbooks.is_workbook(table):
        return _data_sheet(table, known)
    return Delimited(table, known, encoding, names)


def _data_sheet(path: Path, known: Callable[[str], int]) -> Source:
    sheets, _, doubts = workbooks.open_book(path, ["Data"])
    if not sheets:
        sheets, _, doubts = workbooks.open_book(path, None)
    found = {name: _Cells(raw_rows(grid)) for name, grid in sheets.items() if grid}
    if len(found) > 1:
        fitting: dict[str, _Cells] = {}
        for likely in (lambda text: known(text) > 1, known):
            heads = found.items()
            fitting = fitting or {n: e for n, e in heads if find_header(e.head, likely)[1][0]}
        found = {name: each for name, each in fitting.items() if key(name) != "lines"} or found
    if len(found) > 1:
        names = ", ".join(list(found)[:10])
        raise InputError(f"has several sheets ({names}). Name the one to read Data")
    for doubt in (doubt for name in found for doubt in doubts[name]):
        warn(f"{path.name}, sheet {doubt}" if doubt.startswith(tuple(found)) else doubt)
    return next(iter(found.values()), _Cells([]))


def _block(
    cells: Callable[[int], Sequence[object]],
    width: int,
    wanted: Sequence[int],
    first: int,
    nan_is_blank: bool,
) -> Block:
    """The `wanted` of `width` columns, where `first` is the number of their first row."""
    count = len(cells(wanted[0]))
    limits.within("rows", count, min(limits.SCENARIOS, limits.VALUES // len(wanted)))
    columns = {at: Column.of(cells(at), nan_is_blank) for at in wanted}
    empty = np.logical_and.reduce([column.blanks() for column in columns.values()])
    if nan_is_blank and width == 1:  # a frame's only column has gaps, not empty rows
        empty[:] = False
    labelled = np.zeros(count, bool)
    for at in range(width):
        if at in columns and not columns[at].texts:
            continue
        others = cells(at)
        for row in np.flatnonzero(empty).tolist():
            value = others[row]
            empty[row] = is_blank(value) or Column.of([value], nan_is_blank).blanks()[0]
        if not isinstance(others, np.ndarray) or others.dtype.kind in "OUT":
            words = {cell for cell in others if isinstance(cell, str)}
            if words := {each for each in words if each.isascii() and engine.is_total(each)}:
                labelled |= [isinstance(cell, str) and cell in words for cell in others]
    rows = np.arange(first, first + count, dtype=np.uint32)
    if empty.any():
        columns = {at: column.take(~empty) for at, column in columns.items()}
    return Block(columns, rows[~empty], np.flatnonzero(labelled[~empty]).astype(np.uint32))


def _first_cells(values: Sequence[object]) -> list[Cell]:
    """None if they are not cells. That is a fault only in a column that is used."""
    try:
        return [frame_cell(value) for value in values[:HEAD_ROWS]]
    except InputError:
        return []


class _Cells:
    commas = False

    def __init__(self, rows: Sequence[Sequence[object]]) -> None:
        self._rows = rows
        self.head: Sequence[Sequence[Cell]] = as_grid(rows[:HEAD_ROWS])

    def sample(self, top: int) -> Sequence[Sequence[Cell]]:
        return self.head[top + 1 :]

    def read(self, top: int, wanted: Sequence[int], mark: str | None) -> Block:
        body, width = self._rows[top + 1 :], len(self.head[top])

        def cells(at: int) -> Sequence[object]:
            try:
                return list(map(itemgetter(at), body))
            except IndexError:
                return [row[at] if at < len(row) else None for row in body]

        return _block(cells, width, wanted, top + 2, False)


class _Frame:
    """Its rows are counted without the header."""

    commas = False

    def __init__(self, columns: list[tuple[str, Any]]) -> None:
        self._columns = columns
        self.head: Sequence[Sequence[Cell]] = [[name for name, _ in columns]]

    def sample(self, top: int) -> Sequence[Sequence[Cell]]:
        return list(zip_longest(*(_first_cells(values) for _, values in self._columns)))

    def read(self, top: int, wanted: Sequence[int], mark: str | None) -> Block:
        lengths = {self._columns[at][0]: len(self._columns[at][1]) for at in wanted}
        count = max(lengths.values())
        if min(lengths.values()) < count:
            told = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
            raise InputError(f"the columns are of unequal length: {told}")

        def cells(at: int) -> Sequence[object]:
            name, values = self._columns[at]
            if getattr(values, "ndim", 1) > 1:
                raise InputError("must be one column, not a table", column=name)
            return values if len(values) == count else [None] * count

        return _block(cells, len(self._columns), wanted, 1, True)


class _Parquet:
    commas = False

    def __init__(self, path: Path) -> None:
        self._path = path
        self._names: list[str] = self._with_file(lambda file: file.schema_arrow.names)
        self.head: Sequence[Sequence[Cell]] = [self._names]
        self._asked: set[int] = set()

    def sample(self, top: int) -> Sequence[Sequence[Cell]]:
        first = self._with_file(lambda file: next(file.iter_batches(HEAD_ROWS), None))
        return [] if first is None else _Frame(named_columns(first) or []).sample(0)

    def read(self, top: int, wanted: Sequence[int], mark: str | None) -> Block:
        # A row is empty by the columns that are read, so a later read must include the earlier.
        self._asked |= set(wanted)
        wanted = sorted(self._asked)

        def columns(file: Any) -> object:
            most = min(limits.SCENARIOS, limits.VALUES // len(wanted))
            limits.within("rows", file.metadata.num_rows, most)
            return named_columns(file.read([self._names[at] for at in wanted]))

        block = _Frame(self._with_file(columns)).read(0, range(len(wanted)), mark)
        found = dict(zip(wanted, block.columns.values(), strict=True))
        return Block(found, block.rows, block.totals)

    def _with_file(self, use: Callable[[Any], Any]) -> Any:
        try:
            from pyarrow import ArrowException, parquet
        except ImportError:
            raise InputError("a Parquet file needs pyarrow: install cession[parquet]") from None
        with reading(self._path):
            try:
                with self._path.open("rb") as stream, parquet.ParquetFile(stream) as file:
                    return use(file)
            except MemoryError:
                raise
            except (ArrowException, UnicodeError) as error:
                raise InputError(f"cannot be read as Parquet: {error}") from None
