"""A data table, opened: its columns by name or by role, read once for all the lines that use it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError, place, unknown, warn
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.cells import clipped, squash, to_text
from cession.tables.formats.columns import Block, Column, Decimals
from cession.tables.formats.delimited import Delimited
from cession.tables.formats.sources import open_source
from cession.tables.formats.text import to_encoding
from cession.tables.meaning import totals
from cession.tables.meaning.headers import KNOWN, ROLES, find_header, forms, header_text
from cession.tables.numbers import decimal_mark
from cession.tables.settings import Settings


class DataTable:
    """`names` are the columns that lines may ask for. A column that one names has no other role.

    `load` reads the columns that are wanted. Errors are placed with `place`.
    """

    def __init__(self, table: object, settings: Settings, names: Iterable[str]) -> None:
        names = list(names)
        wanted = {squash(name) for name in names}
        self.title = table.name if isinstance(table, Path) else "Data"
        self._mark = settings.word("decimal")
        encoding = settings.read("encoding", lambda cell: to_encoding(to_text(cell)))

        def known(form: str) -> bool:
            return form in wanted or form in KNOWN

        with self.place():
            self._source = open_source(table, known, encoding, names)
            head = self._source.head
            self._top, score = find_header(head, known)
            if not any(score):
                empty = all(cell in (None, "") for cell in chain.from_iterable(head))
                raise InputError("is empty" if empty else "has no header. Name each column")
        self.headers = [header_text(cell) for cell in head[self._top]]
        self._positions: dict[str, list[int]] = {}
        for level in (1, 0):
            found: dict[str, list[int]] = {}
            for at, header in enumerate(self.headers):
                found.setdefault(forms(header)[level], []).append(at)
            self._positions |= found
        self._claimed = wanted - set(ROLES["loss"])
        self._shown = decimal_mark(chain.from_iterable(head[self._top + 1 :]))
        self._block = Block({}, np.empty(0, np.uint32), np.empty(0, np.uint32))

    @contextmanager
    def place(self, column: int | None = None) -> Iterator[None]:
        """Give errors this table and column."""
        with place(self.title, column=None if column is None else clipped(self.headers[column])):
            yield

    @contextmanager
    def checking(self) -> Iterator[None]:
        """As `place`, for the model's own checks, which count rows from 1."""
        try:
            yield
        except InputError as error:
            row = int(self.rows[error.row - 1]) if isinstance(error.row, int) else None
            raise InputError(error.cause, self.title, row) from None

    def warn(self, message: str) -> None:
        """Tell the user how the table was read."""
        warn(f"{self.title}: {message}")

    def find(self, name: str) -> int | None:
        """The position of the column with this name."""
        found = self._positions.get(squash(name) or "?", [])
        if len(found) > 1:
            both = " and ".join(f"'{clipped(self.headers[at])}'" for at in found[:2])
            raise InputError(f"two columns have the same name: {both}", self.title)
        return found[0] if found else None

    def every(self, role: str) -> list[int]:
        """The columns that could have a role, the usual one first."""
        found = (self.find(name) for name in ROLES[role] if name not in self._claimed)
        return list(dict.fromkeys(at for at in found if at is not None))

    def role(self, role: str) -> int | None:
        """The column that has a role."""
        return next(iter(self.every(role)), None)

    def missing(self, name: str) -> InputError:
        """The error for a column that is not there."""
        cause = unknown("column", clipped(name), map(clipped, filter(None, self.headers))).cause
        encoding = getattr(self._source, "encoding", "utf")
        if not (encoding.startswith("utf") or name.isascii()):
            cause += f" The file was read as {encoding}: the setting encoding changes that."
        return InputError(cause, self.title)

    def load(self, wanted: Iterable[int | None]) -> None:
        """Read these columns."""
        with self.place():
            self._refuse_units()
            columns = sorted({at for at in wanted if at is not None})
            self._block = block = self._source.read(self._top, columns, self._mark)
            if not len(block.rows):
                raise InputError("has no rows under its header")
            totals.refuse_labelled(block)
            if sum(map(bool, self.headers)) == 1:
                self._mind_gaps()

    def _refuse_units(self) -> None:
        rows = self._source.head[self._top + 1 : self._top + 3]
        texts = [" ".join(str(cell) for cell in row if cell is not None).strip() for row in rows]
        digits = [any(map(str.isdigit, text)) for text in texts]
        if len(self.headers) > 1 and digits == [False, True] and texts[0]:
            cause = f"has no numbers ({clipped(texts[0])}). If it is a row of units, delete it"
            raise InputError(cause, row=self._top + 2)

    def _mind_gaps(self) -> None:
        """With one column, an empty row may be a missing loss. A text file may just have them."""
        before = np.append(self._top + 1, self.rows[:-1])
        if (gaps := self.rows - before > 1).any():
            row = int(before[gaps.argmax()]) + 1
            if not isinstance(self._source, Delimited):
                raise InputError(
                    "is blank, above other losses. Write 0, or delete the row", row=row
                )
            self.warn(f"empty rows are left out, first row {row}. If one is a loss of 0, write 0.")

    @property
    def rows(self) -> NDArray[np.uint32]:
        """The number of each row, as the user counts."""
        return self._block.rows

    def column(self, at: int) -> Column:
        """A loaded column's cells."""
        return self._block.columns[at]

    def where(self, keep: NDArray[np.bool_]) -> "DataTable":
        """The table with only some of its rows."""
        if keep.all():
            return self
        labelled = np.zeros(len(keep), bool)
        labelled[self._block.totals] = True
        part = copy(self)
        part._block = Block(
            {at: column.take(keep) for at, column in self._block.columns.items()},
            self.rows[keep],
            np.flatnonzero(labelled[keep]).astype(np.uint32),
        )
        return part

    def numbers(self, at: int) -> Floats:
        """A column in which every cell must be a number."""
        shown = self._shown
        if shown is None and self.column(at).texts:
            marks = {each.mark or decimal_mark(each.texts) for each in self._block.columns.values()}
            shown = marks.pop() if len(marks := marks - {None}) == 1 else None
        with self.place(at):
            decimals = Decimals(self._mark, shown, self._source.commas)
            return self.column(at).numbers(self.rows, decimals)

    def losses(self, at: int) -> Floats:
        """A column of losses, with no subtotal among them."""
        values = self.numbers(at)
        with self.place():
            totals.refuse_sums(values, self.rows, self._block.totals)
            totals.refuse_means(values, self.rows, self._block.totals)
        return values

    def whole(self, at: int, values: Floats | None = None) -> Whole:
        """A column of whole numbers."""
        values = self.numbers(at) if values is None else values
        self.refuse(at, (values != np.floor(values)) | (abs(values) > 2**53), "a whole number")
        return values.astype(np.int64)

    def refuse(self, at: int, bad: NDArray[np.bool_], wanted: str) -> None:
        """Refuse the first of the `bad` cells of a column."""
        if bad.any():
            row, column = int(bad.argmax()), self.column(at)
            code = int(column.codes[row]) if column.codes.size else 0
            shown = clipped(str(column.texts[code - 1])) if code else f"{column.values[row]:.15g}"
            with self.place(at):
                raise InputError(f"needs {wanted}, but is {shown}", row=int(self.rows[row]))

    def groups(self, at: int) -> tuple[list[str], Whole]:
        """The distinct labels of a column, and each row's position among them."""
        column = self.column(at)
        with self.place(at):
            texts = column.read(_label, self.rows)
        numbers = np.unique(column.values[~np.isnan(column.values)])
        labels = [*(f"{number:.15g}" for number in numbers.tolist()), *texts.values()]
        distinct: dict[str, tuple[int, str]] = {}
        merged = [distinct.setdefault(squash(each), (len(distinct), each))[0] for each in labels]
        positions = np.searchsorted(numbers, column.values)
        if texts:
            after = np.zeros(len(column.texts) + 1, np.int64)
            after[list(texts)] = np.arange(len(numbers), len(labels))
            positions = np.where(column.codes > 0, after[column.codes], positions)
        return [label for _, label in distinct.values()], np.array(merged, np.int64)[positions]


def _label(cell: object) -> str:
    return to_text(cell or None)  # type: ignore[arg-type]
