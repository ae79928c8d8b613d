"""A data table, opened: its columns by name or by role, and what has been made of it so far."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError, place, unknown, warn
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.cells import Cell, CellError, clipped, mismatch, squash, tidy, to_text
from cession.tables.formats.columns import Block, Column, Decimals
from cession.tables.formats.delimited import Delimited
from cession.tables.formats.sources import open_source
from cession.tables.formats.text import to_encoding
from cession.tables.meaning import totals
from cession.tables.meaning.headers import HEAD_ROWS, KNOWN, ROLES, find_header, forms, headers_of
from cession.tables.meaning.names import Clue, Rank, clues
from cession.tables.meaning.statement import (
    Condition,
    Statement,
    quoted,
    to_items,
    to_kind,
    to_roles,
)
from cession.tables.meaning.units import Unit, is_units_row, scale_in_titles
from cession.tables.meaning.values import Look, clue_of
from cession.tables.numbers import decimal_mark, readings
from cession.tables.settings import Settings


class DataTable:
    """`names` are the columns that lines may ask for. A column that one names has no other role.

    Each other column has at most one role, from `stated` or the settings, or else from its name
    and its first values. `load` reads the columns that are wanted, and leaves out the rows that
    are not data. `used` and `notes` gather how it was read. Errors are placed with `place`.
    `labels` are those that lines select rows by, which are then not taken for totals.
    """

    def __init__(
        self,
        table: object,
        settings: Settings,
        names: Iterable[str],
        stated: Statement | None = None,
        labels: Iterable[str] = (),
    ) -> None:
        self._names = list(names)
        self.title = table.name if isinstance(table, Path) else "Data"
        self.stated = stated or stated_in(settings)
        self.select = settings.read("select", to_items) or ()
        self.asked_for = _labels([*self._names, *labels, *self.select])
        self.used: dict[int, str] = {}
        self.notes: list[str] = []
        self.conditions: dict[tuple[str, ...], list[tuple[int, Condition]]] = {}
        self._mark = settings.word("decimal")
        self.date_order = settings.word("date_order")
        self._totals = settings.word("totals_rows")
        self._open(table, settings.read("encoding", lambda cell: to_encoding(to_text(cell))))
        sample = [row for row in self._source.sample(self._top) if any(map(_filled, row))]
        self._units = sample.pop(0) if sample and is_units_row(sample[0], sample[1:]) else ()
        self._shown = decimal_mark(chain.from_iterable(sample))
        self._sample = sample
        self._looks: dict[int, Look] = {}
        self.clues = self._clues()
        if self._look_further():
            self.clues = self._clues()
        self._block = Block({}, np.empty(0, np.uint32), np.empty(0, np.uint32))
        self._addends: dict[int, list[int]] = {}
        self._later: dict[int, Block] = {}

    def _open(self, table: object, encoding: str | None) -> None:
        wanted = {squash(name) for name in (*self._names, *(h for _, h in self.stated.roles))}

        def known(text: str) -> int:
            if text in wanted or text in KNOWN:
                return 2
            return int(any(map(str.isalpha, text)) and bool(clues(text[:100])))

        with self.place():
            self._source = open_source(table, known, encoding, self._names)
            head = self._source.head
            self._top, score = find_header(head, known)
            if not any(score):
                empty = not any(map(_filled, chain.from_iterable(head)))
                raise InputError("is empty" if empty else "has no header. Name each column")
        self.headers = headers_of(head[self._top], head[self._top - 1] if self._top else ())
        self._positions: dict[str, list[int]] = {}
        for level in (1, 0):
            found: dict[str, list[int]] = {}
            for at, header in enumerate(self.headers):
                found.setdefault(forms(header)[level], []).append(at)
            self._positions |= found

    def _clues(self) -> dict[int, Clue]:
        stated: dict[int, Clue] = {}
        for role, header in self.stated.roles:
            if (at := self.find(header)) is None:
                if self.stated.strict:
                    raise self.missing(header)
            elif stated.setdefault(at, Clue(role, Rank.STATED)).role != role:
                cause = f"{clipped(header)} is stated to be both {stated[at].role} and {role}"
                raise InputError(cause, self.title)
        taken = {clue.role for clue in stated.values()}
        claimed = {squash(name) for name in self._names} - set(ROLES["loss"])
        own = {at for name in claimed for at in self._positions.get(name, ())}
        found = {
            at: clue
            for at, header in enumerate(self.headers)
            if at not in own and at not in stated
            if (clue := clue_of(header, self.look(at))) and clue.role not in taken
        }
        return found | stated

    def _look_further(self) -> bool:
        """A column may be blank in its first rows, or be sorted so that they are all the same."""

        def unsettled(at: int) -> bool:
            clue, look = self.clues.get(at), self.look(at)
            if not self.headers[at] or not look.flat or self.named(at):
                return False
            return clue is None or clue.role == "view" or (look.empty and clue.rank > Rank.USUAL)

        # Oasis's columns are all known.
        open_ended = self._is_long() and self.role("summary") is None
        wanted = [*filter(unsettled, range(len(self.headers)))] if open_ended else []
        # A fault in the file is reported when its losses are read.
        with suppress(InputError):
            columns = self._source.read(self._top, wanted, self._mark).columns if wanted else {}
            looks = {at: Look.across(columns[at]) for at in wanted}
            self._looks |= {
                at: look for at, look in looks.items() if not look.flat or self.look(at).empty
            }
        return bool(wanted)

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

    def fitting(self, name: str) -> list[int]:
        """The columns with this name, or failing that, with this name and a unit."""
        return self._positions.get(squash(name) or "?", [])

    def find(self, name: str) -> int | None:
        """The position of the column with this name."""
        found = self.fitting(name)
        if len(found) > 1:
            both = " and ".join(f"'{clipped(self.headers[at])}'" for at in found[:2])
            cause = f"two columns have the same name: {both}"
            if len({squash(self.headers[at]) for at in found}) == len(found):
                cause = f"'{clipped(name)}' fits both {both}. Give one in full, under column"
            raise InputError(cause, self.title)
        return found[0] if found else None

    def every(self, role: str, worst: Rank = Rank.REMOTE) -> list[int]:
        """The columns that could have a role, the likeliest first."""
        usual = ROLES.get(role, ())

        def order(at: int) -> tuple[Rank, int]:
            if (rank := self.clues[at].rank) != Rank.USUAL:
                return rank, 0
            form = next(each for each in forms(self.headers[at]) if each in usual)
            return rank, usual.index(form) * 2 + (self.fitting(form) != [at])

        found = (at for at, clue in self.clues.items() if clue.role == role and clue.rank <= worst)
        return sorted(found, key=order)

    def role(self, role: str, worst: Rank = Rank.CLEAR) -> int | None:
        """The column that has a role."""
        return next(iter(self.every(role, worst)), None)

    def look(self, at: int) -> Look:
        """What a column's first values look like."""
        if at not in self._looks:
            self._looks[at] = Look.of(self.first_cells(at))
        return self._looks[at]

    def first_cells(self, at: int) -> list[Cell]:
        """A column's cells in the first rows."""
        return [row[at] for row in self._sample if at < len(row)]

    def name(self, at: int) -> str:
        """A column's header, as a message or a statement gives it."""
        return quoted(self.headers[at]) or f"column {at + 1}"

    def named(self, at: int) -> bool:
        """Whether a line asks for the column by its name."""
        return any(at in self._positions.get(squash(name), ()) for name in self._names)

    def note(self, message: str) -> None:
        """Record a choice that was made, which is in no doubt."""
        if message not in self.notes:
            self.notes.append(message)

    def unit(self, at: int) -> Unit:
        """The unit that a column's header, second header, cells or title give it."""
        titled = scale_in_titles(self._source.head[: self._top])
        second = self._units[at] if at < len(self._units) else None
        below = Unit.of(second) if isinstance(second, str) else Unit()
        texts = (cell for cell in self.first_cells(at) if isinstance(cell, str))
        signs = next(filter(None, (readings(text)[2] for text in texts)), "")
        return Unit.of(self.headers[at]) | below | Unit(signs, titled)

    def missing(self, name: str) -> InputError:
        """The error for a column that is not there."""
        cause = unknown("column", clipped(name), map(clipped, filter(None, self.headers))).cause
        encoding = getattr(self._source, "encoding", "utf")
        if not (encoding.startswith("utf") or name.isascii()):
            cause += f" The file was read as {encoding}: the setting encoding changes that."
        return InputError(cause, self.title)

    def load(self, wanted: Iterable[int | None], amounts: Sequence[int] | None = None) -> None:
        """Read these columns. Totals are told by `amounts`: by default, those asked for by name."""
        columns = sorted({at for at in wanted if at is not None})
        if amounts is None:
            named = {self.find(name) for name in self._names} | {*self.every("loss")}
            amounts = [at for at in columns if at in named]
        with self.place():
            self._refuse_second_header()
            self._block = self._source.read(self._top, columns, self._mark)
            if not len(self.rows):
                raise InputError("has no rows under its header")
            if sum(map(bool, self.headers)) == 1:
                self._mind_gaps()
            if self._units:
                self.note(f"Row {self.rows[0]} is a second header.")
                self._block = self.where(self.rows != self.rows[0])._block
            if amounts:
                self._block = totals.data_rows(self, amounts, self._totals)._block

    def _refuse_second_header(self) -> None:
        rows = self._source.head[self._top + 1 : self._top + 3]
        texts = [" ".join(str(cell) for cell in row if cell is not None).strip() for row in rows]
        digits = [any(map(str.isdigit, text)) or "-" in text for text in texts]
        if len(self.headers) > 1 and digits == [False, True] and texts[0] and not self._units:
            cause = f"has no numbers ({clipped(texts[0])}). If it is a second header, delete it"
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

    @property
    def is_empty(self) -> bool:
        """Whether it has only a header."""
        return not self._sample and not self._is_long()

    def _is_long(self) -> bool:
        return len(self._source.sample(self._top)) + self._top + 1 >= HEAD_ROWS

    @property
    def labelled(self) -> NDArray[np.bool_]:
        """Which rows have a label such as Total, in any column."""
        marks = np.zeros(len(self.rows), bool)
        marks[self._block.totals] = True
        return marks

    @property
    def loaded(self) -> list[int]:
        """The columns that have been read."""
        return list(self._block.columns)

    def fetch(self, wanted: Iterable[int]) -> None:
        """Read more columns, in one more pass over the file."""
        absent = [at for at in wanted if at not in self._block.columns]
        if unread := [at for at in absent if at not in self._later]:
            with self.place():
                block = self._source.read(self._top, unread, self._mark)
            self._later |= dict.fromkeys(unread, block)
        for at in absent:
            column, rows = self._later[at].columns[at], self._later[at].rows
            same = len(rows) == len(self.rows)
            self._block.columns[at] = column if same else column.take(rows.searchsorted(self.rows))

    def column(self, at: int) -> Column:
        """A column's cells."""
        self.fetch([at])
        return self._block.columns[at]

    def where(self, keep: NDArray[np.bool_]) -> "DataTable":
        """The table with only some of its rows."""
        if keep.all():
            return self
        part = copy(self)
        part._block = Block(
            {at: column.take(keep) for at, column in self._block.columns.items()},
            self.rows[keep],
            np.flatnonzero(self.labelled[keep]).astype(np.uint32),
        )
        return part

    def numbers(self, at: int, strict: bool = True) -> Floats:
        """A column of numbers. Any other cell is refused if `strict`, and is otherwise NaN."""
        shown = self._shown
        if shown is None and self.column(at).texts:
            marks = {each.mark or decimal_mark(each.texts) for each in self._block.columns.values()}
            shown = marks.pop() if len(marks := marks - {None}) == 1 else None
        with self.place(at):
            decimals = Decimals(self._mark, shown, self._source.commas)
            values = self.column(at).numbers(self.rows, decimals, strict)
        for other in self._addends.get(at, ()):
            # A closed claim has no reserve.
            values, filled = values.copy(), ~self.column(other).blanks()
            values[filled] += self.where(filled).numbers(other, strict)
            if not filled.all():
                self.note(f"A blank {self.name(other)} adds nothing to the loss.")
        return values

    def add(self, at: int, others: list[int]) -> None:
        """From now on, a column's numbers have those of some others added to them."""
        if others:
            self._addends[at] = others
            self.used |= dict.fromkeys(others, "added to the loss")

    def whole(self, at: int, values: Floats | None = None) -> Whole:
        """A column of whole numbers."""
        values = self.numbers(at) if values is None else values
        self.refuse(at, (values != np.floor(values)) | (abs(values) > 2**53), "a whole number")
        return values.astype(np.int64)

    def refuse(self, at: int, bad: NDArray[np.bool_], wanted: str, remedy: str = "") -> None:
        """Refuse the first of the `bad` cells of a column."""
        if bad.any():
            row, column = int(bad.argmax()), self.column(at)
            code = int(column.codes[row]) if column.codes.size else 0
            shown = clipped(str(column.texts[code - 1])) if code else f"{column.values[row]:.15g}"
            with self.place(at):
                cause = f"needs {wanted}, but is {shown}{'. ' * bool(remedy)}{remedy}"
                raise InputError(cause, row=int(self.rows[row]))

    def groups(self, at: int, strict: bool = True) -> tuple[list[str], Whole]:
        """The distinct labels of a column, and each row's position among them.

        A blank is refused if `strict`, and is otherwise the label that is empty text.
        """
        column = self.column(at)
        with self.place(at):
            return column.groups(_label if strict else _any_label, self.rows)


def stated_in(settings: Settings, strict: bool = True) -> Statement:
    """What the settings state of every data table."""
    roles = settings.read("columns", to_roles) or ()
    return Statement(settings.read("data_kind", to_kind), roles, strict)


def _labels(items: Sequence[str]) -> set[str]:
    return {squash(item.rpartition("=")[2].strip(' "')) for item in items}


def _filled(cell: Cell) -> bool:
    return cell is not None and not (isinstance(cell, str) and not cell.strip())


def _label(cell: Cell) -> str:
    if isinstance(cell, CellError) or not _filled(cell):
        raise mismatch("text", cell)
    return to_text(cell) if isinstance(cell, str) else str(cell)


def _any_label(cell: Cell) -> str:
    return "" if cell is None else cell.code if isinstance(cell, CellError) else tidy(str(cell))
