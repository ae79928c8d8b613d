"""The Settings table."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Literal, TypeVar, overload

from cession.errors import InputError, place
from cession.tables.cells import Cell, choose, key, mismatch, spellings, squash, to_text
from cession.tables.grids import as_grid, listed, named_columns, to_cell
from cession.tables.numbers import is_number, to_number, to_numbers
from cession.tables.units import UNITS, has_unit

_T = TypeVar("_T")
_TABLE = "Settings"
_FLAGS = dict.fromkeys(("yes", "y", "true", "on", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "off", "0"), False
)
_spellings = lru_cache(maxsize=256)(spellings)
_COUNTS = ("scenarios", "seed", "years", "samples")
_READ_ELSEWHERE = ("study", "data", "currency", "unit")
"""These choose what is run, on what and how it is shown, so the study itself need not read them."""


@dataclass(frozen=True)
class Setting:
    """A name that the Settings table takes. `choices` are the words that a `word` may be."""

    name: str
    kind: Literal["number", "numbers", "word", "text", "flag"]
    help: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Entry:
    """A row of the table: a name, and the cells beside it that are not notes."""

    row: int | None
    name: str
    cells: list[Cell]


def entries(table: object) -> Iterator[Entry]:
    """The table's rows, without any titles or header. Nothing is yet known of the names."""
    if table is None:
        return
    if isinstance(table, Mapping) and not _is_header([str(name) for name in table]):
        for name, value in table.items():
            with place(_TABLE, column=str(name)):
                entry = Entry(None, str(name), [to_cell(value)])
            yield entry
        return
    with place(_TABLE):
        grid = as_grid(table)
    if len(grid) == 2 and len(grid[0]) == 1:  # a flat name and value
        grid = [grid[0] + grid[1]]
    first = 0 if named_columns(table) is not None else 1
    used = [(at, row) for at, row in enumerate(grid, first) if row.count(None) < len(row)]
    header = next((at for at, (_, row) in enumerate(used) if _is_header(row)), -1)
    used = used[header + 1 :]
    left = min((next(i for i, c in enumerate(row) if c is not None) for _, row in used), default=0)
    for position, row in used:
        cell, *beside = row[left:]
        more = [each for each in beside[1:] if not isinstance(each, str | None)]
        cells = [*(beside[:1] or [None]), *more]
        if cell is not None or cells != [None]:
            with place(_TABLE, position, "name"):
                name = to_text(cell)
            yield Entry(position, name, cells)


def _is_header(row: Iterable[Cell]) -> bool:
    words = [squash(cell) if isinstance(cell, str) else "" for cell in row if cell is not None]
    return words[1:2] in (["value"], ["values"])


class Settings:
    """The settings that were given, read by name. A blank value is absent.

    The first of a name in `known` counts. `overrides` other than None replace the table's values.
    """

    def __init__(
        self,
        table: object,
        known: Iterable[Setting],
        overrides: Mapping[str, object] | None = None,
    ) -> None:
        self._known: dict[str, Setting] = {}
        for setting in known:
            self._known.setdefault(setting.name, setting)
        self._given: dict[str, tuple[str | None, int | None, Cell]] = {}
        self._read = set(_READ_ELSEWHERE)
        names = _spellings(tuple(self._known))
        for entry in entries(table):
            with place(_TABLE, entry.row):
                self._add(choose("setting", entry.name, names), entry)
        if isinstance(table, list | tuple):
            self._refuse_strays(table, names)
        if overrides:
            self._override(overrides)

    def overridden(self, overrides: Mapping[str, object]) -> "Settings":
        """A copy with other values, which have not yet been read."""
        other = copy(self)
        other._given, other._read = dict(self._given), set(_READ_ELSEWHERE)
        other._override(overrides)
        return other

    def _override(self, overrides: Mapping[str, object]) -> None:
        names = _spellings(tuple(self._known))
        for name, value in overrides.items():
            with place(name):
                cell = to_cell(value)
                # On a command line, a point is a decimal point.
                if isinstance(cell, str) and re.fullmatch(r"-?\d{1,3}\.\d{3}", cell):
                    cell += "0"
            if cell is not None:
                self._given[choose("setting", name, names)] = (None, None, cell)

    def _refuse_strays(self, table: object, names: Mapping[str, str]) -> None:
        """A setting above the header or beside the table would be taken for a title or a note."""
        if named_columns(table) is not None:
            return
        grid, read = as_grid(table), {row for _, row, _ in self._given.values()}
        header = next((row for row in grid if _is_header(row)), [])
        for position, row in enumerate(grid, 1):
            filled = [(at, cell) for at, cell in enumerate(row) if cell is not None]
            for count, ((at, cell), (beside, value)) in enumerate(pairwise(filled)):
                name = names.get(squash(cell)) if isinstance(cell, str) else None
                if name is None or name in self._given or (position in read and count < 2):
                    continue
                # Under a heading such as note or default, a word is no value.
                noted = beside < len(header) and header[beside] is not None and beside > at + 1
                choices = _spellings(self._known[name].choices)
                fits = is_number(value) if isinstance(value, str) else not noted
                if not (noted or _is_header(row)) and (fits or squash(str(value)) in choices):
                    cause = (
                        f"{name} is outside the table, so it would not be read. Put each setting "
                        "on its own row under the header, with its value beside its name"
                    )
                    raise InputError(cause, _TABLE, position)

    def _add(self, name: str, entry: Entry) -> None:
        cell = entry.cells[0]
        if len(entry.cells) > 1:
            if self._known[name].kind != "numbers":
                raise InputError(f"{name} takes one value, in the cell beside its name")
            cell = listed(to_number(each) for each in entry.cells)
        if cell is not None:
            if name in self._given:
                raise InputError(f"{name} is set twice")
            self._given[name] = (_TABLE, entry.row, cell)

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def unread(self) -> tuple[str, ...]:
        """The names that were given, but that nothing has read."""
        return tuple(name for name in self._given if name not in self._read)

    def content(self) -> str:
        """Equal for equal settings."""
        return repr([(name, cell) for name, (_, _, cell) in self._given.items()])

    @contextmanager
    def watched(self) -> Iterator[set[str]]:
        """The names that are read inside."""
        before, self._read = self._read, set()
        try:
            yield self._read
        finally:
            self._read = before | self._read

    def mark_read(self, names: Iterable[str]) -> None:
        """Count some settings as having had their effect."""
        self._read.update(names)

    def read(self, name: str, reader: Callable[[Cell], _T]) -> _T | None:
        """A setting, through a reader whose errors are given its place. None if it is absent."""
        self._read.add(name)
        if name not in self._given:
            return None
        table, row, cell = self._given[name]
        try:
            return reader(cell)
        except InputError as error:
            named = name in error.cause.partition(", ")[0]
            joint = " " if error.cause.startswith("needs") else ": "
            cause = error.cause if named else f"{name}{joint}{error.cause}"
            raise InputError(cause, table, row) from None

    @overload
    def number(self, name: str, default: None = None) -> float | None: ...
    @overload
    def number(self, name: str, default: float) -> float: ...
    def number(self, name: str, default: float | None = None) -> float | None:
        """One number."""
        neighbours = (cell for _, _, cell in self._given.values())
        value = self.read(name, lambda cell: to_number(cell, neighbours))
        if value is not None and name not in _COUNTS and has_unit(self._given[name][2]):
            return value / self.unit()
        return default if value is None else value

    def unit(self) -> float:
        """What an amount of 1 stands for."""
        return UNITS[self.word("unit", "units")]

    def numbers(self, name: str) -> tuple[float, ...]:
        """A list of numbers, empty if it is absent."""
        return self.read(name, to_numbers) or ()

    @overload
    def word(self, name: str, default: None = None) -> str | None: ...
    @overload
    def word(self, name: str, default: str) -> str: ...
    def word(self, name: str, default: str | None = None) -> str | None:
        """One of the setting's choices, spelt as there. With no choices, any word's `key`."""

        def reader(cell: Cell) -> str:
            choices, text = self._known[name].choices, to_text(cell)
            return choose(name, text, _spellings(choices)) if choices else key(text)

        return self.read(name, reader) or default

    @overload
    def text(self, name: str, default: None = None) -> str | None: ...
    @overload
    def text(self, name: str, default: str) -> str: ...
    def text(self, name: str, default: str | None = None) -> str | None:
        """Any text."""
        return self.read(name, to_text) or default

    def flag(self, name: str, default: bool = False) -> bool:
        """Yes or no."""
        value = self.read(name, _to_flag)
        return default if value is None else value


def _to_flag(cell: Cell) -> bool:
    if (flag := _FLAGS.get(key(str(cell)).removesuffix(".0"))) is None:
        raise mismatch("yes or no", cell)
    return flag
