"""Long columns of cells, and how they are read as numbers or labels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.cells import Cell, clipped, mismatch, squash
from cession.tables.grids import to_cell
from cession.tables.numbers import ambiguous, decimal_mark, readings, to_number

Places = NDArray[np.uint32]
_T = TypeVar("_T")
_EXACT = 2**53


@dataclass(frozen=True, eq=False)
class Column:
    """Cells, with numbers in `values` and each distinct other cell once in `texts`.

    `codes` count into `texts` from 1, with 0 for a number; it is empty if all are numbers.
    `mark` and `currency` are those of the numbers that were text.
    """

    values: Floats
    codes: Places = field(default_factory=lambda: np.empty(0, np.uint32))
    texts: Sequence[Cell] = ()
    mark: str | None = None
    currency: str = ""

    @classmethod
    def of(cls, cells: Sequence[object], nan_is_blank: bool = False) -> "Column":
        """Python values or an array as a column."""
        if (values := _plain(cells)) is not None and np.isfinite(values).all():
            return cls(values)
        values, codes = np.full(len(cells), np.nan), np.zeros(len(cells), np.uint32)
        texts: dict[tuple[type, Cell], int] = {}
        for at, value in enumerate(cells):
            cell = value if type(value) is float else to_cell(value)
            if isinstance(cell, float) and cell - cell != 0:
                cell = None if nan_is_blank and cell != cell else str(cell)
            if isinstance(cell, float) or (type(cell) is int and abs(cell) <= _EXACT):
                values[at] = cell
            else:
                codes[at] = texts.setdefault((type(cell), cell), len(texts) + 1)
        return cls(values, codes if texts else codes[:0], [cell for _, cell in texts])

    def take(self, keep: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Column":
        """Some of the rows."""
        codes = self.codes[keep] if self.codes.size else self.codes
        return Column(self.values[keep], codes, self.texts, self.mark, self.currency)

    def cell(self, row: int) -> Cell:
        """The cell at a position."""
        code = int(self.codes[row]) if self.codes.size else 0
        return self.texts[code - 1] if code else float(self.values[row])

    def which(self, test: Callable[[Cell], bool]) -> NDArray[np.bool_]:
        """Which cells are not numbers, and pass a test."""
        if not self.codes.size:
            return np.zeros(len(self.values), bool)
        return np.array([False, *map(test, self.texts)])[self.codes]

    def blanks(self) -> NDArray[np.bool_]:
        """Which cells are blank."""
        return self.which(lambda cell: cell in (None, ""))

    def read(self, reader: Callable[[Cell], _T], rows: Places) -> dict[int, _T]:
        """The texts that occur, through a reader, by code. An error names the first row."""
        codes, firsts = np.unique(self.codes, return_index=True)
        found = {}
        for first, code in sorted(zip(firsts.tolist(), codes.tolist(), strict=True)):
            try:
                if code:
                    found[code] = reader(self.texts[code - 1])
            except InputError as error:
                raise InputError(error.cause, row=int(rows[first])) from None
        return found

    def filled(self, reader: Callable[[Cell], float], rows: Places) -> Floats:
        """The numbers, with each text through a reader."""
        if not (found := self.read(reader, rows)):
            return self.values
        table = np.zeros(len(self.texts) + 1)
        table[list(found)] = list(found.values())
        return np.where(self.codes > 0, table[self.codes], self.values)

    def groups(
        self, reader: Callable[[Cell], str], rows: Places
    ) -> tuple[list[str], NDArray[np.int64]]:
        """The distinct labels, with each text through a reader, and each row's place among them."""
        texts = self.read(reader, rows)
        numbers = np.unique(self.values[~np.isnan(self.values)])
        labels = [*(f"{number:.15g}" for number in numbers.tolist()), *texts.values()]
        distinct: dict[str, tuple[int, str]] = {}
        keys = [*labels[: len(numbers)], *map(squash, texts.values())]
        merged = [
            distinct.setdefault(key, (len(distinct), label))[0]
            for key, label in zip(keys, labels, strict=True)
        ]
        positions = np.searchsorted(numbers, self.values)
        if texts:
            after = np.zeros(len(self.texts) + 1, np.int64)
            after[list(texts)] = np.arange(len(numbers), len(labels))
            positions = np.where(self.codes > 0, after[self.codes], positions)
        return [label for _, label in distinct.values()], np.array(merged, np.int64)[positions]

    def numbers(self, rows: Places, decimals: "Decimals", strict: bool = True) -> Floats:
        """Every cell as a number, with one decimal mark and one currency for all.

        A cell that is not one is refused if `strict`, and is otherwise NaN.
        """
        mark = decimals.given or self.mark or decimal_mark(self.texts)
        mark = mark or next(filter(None, (decimal_mark([each]) for each in self.texts)), None)
        currency = self.currency

        def reader(cell: Cell) -> float:
            nonlocal currency
            if cell in (None, ""):
                raise InputError("needs a number, but is blank. Write 0, or delete the row")
            if not isinstance(cell, str):
                return to_number(cell)
            point, comma, written = readings(cell)
            if point is None and comma is None:
                raise mismatch("a number", cell)
            if written and written != (currency := currency or written):
                raise InputError(f"'{clipped(cell)}' is in {written}, but others are in {currency}")
            chosen = mark or (decimals.likely(cell) if point != comma else "point")
            if (value := point if chosen == "point" else comma) is None:
                why = "the setting decimal says" if decimals.given else "other rows have"
                raise InputError(f"'{clipped(cell)}' does not fit the decimal {chosen} that {why}")
            return value

        return self.filled(reader if strict else or_nan(reader), rows)


def or_nan(reader: Callable[[Cell], float]) -> Callable[[Cell], float]:
    """A reader that gives NaN where it would refuse."""

    def lenient(cell: Cell) -> float:
        try:
            return reader(cell)
        except InputError:
            return np.nan

    return lenient


@dataclass(frozen=True)
class Decimals:
    """What is known of a table's decimal mark, for a column that does not show its own.

    `given` is the user's word, and `shown` what other columns show. With `commas` between its
    fields, a file was not written with decimal commas.
    """

    given: str | None = None
    shown: str | None = None
    commas: bool = False
    remedy: str = "Add the setting decimal: point or comma"

    def likely(self, text: str) -> str:
        """The mark for text that can be read with either."""
        if self.commas and "," not in text:
            return self.shown or "point"
        if self.shown is None:
            raise ambiguous(text, self.remedy)
        return self.shown


def _plain(cells: Sequence[object]) -> Floats | None:
    """The cells as floats, if they are all numbers that a float holds exactly."""
    if isinstance(cells, np.ndarray):
        kind = "O" if np.ma.is_masked(cells) else cells.dtype.kind
        whole, numeric = kind in "iu", kind in "fiu"
    else:
        kinds = set(map(type, cells))
        whole, numeric = int in kinds, kinds <= {int, float}
    try:
        values = np.asarray(cells, dtype=np.float64) if numeric else None
    except OverflowError:
        return None
    return None if values is None or (whole and (np.abs(values) >= _EXACT).any()) else values


@dataclass(frozen=True, eq=False)
class Block:
    """Columns by position, over the rows that are not empty.

    `rows` are those rows' numbers as the user counts, and `totals` the positions of the ones
    with a label such as Total.
    """

    columns: dict[int, Column]
    rows: Places
    totals: Places
