"""What makes two rows one event, within a table and between tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession.errors import InputError
from cession.model.losses import Whole
from cession.tables.cells import Cell, key, to_text
from cession.tables.meaning.table import DataTable
from cession.tables.numbers import readings

_EXACT = 2**53
_NAMED, _UNNAMED = 2**54, 2**55
"""Where the numbers start that stand for an event's name, and for a row with no event."""
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d\d")


@dataclass(frozen=True, eq=False)
class Events:
    """Each row's event. Verisk numbers them within a `model`; one may `recur` within a year."""

    number: Whole
    model: Whole | None = None
    recur: Whole | None = None


class Register:
    """Numbers for events, the same in every table of a model."""

    def __init__(self) -> None:
        self._names: dict[str, int] = {}
        self._unnamed = _UNNAMED

    def own(self, count: int) -> Whole:
        """New events, which no other table has."""
        self._unnamed += count
        return np.arange(self._unnamed - count, self._unnamed)

    def read(self, table: DataTable, at: int) -> Whole:
        """A column of events. A row where it is blank is an event of its own."""
        column = table.column(at)
        if not column.codes.size:
            return table.whole(at)
        with table.place(at):
            found = column.read(self._number, table.rows)
        by_code = np.zeros(len(column.texts) + 1, np.int64)
        by_code[list(found)] = list(found.values())
        numbers = table.whole(at, np.nan_to_num(column.values)) + by_code[column.codes]
        blanks = column.blanks()
        numbers[blanks] = self.own(int(blanks.sum()))
        return numbers

    def _number(self, cell: Cell) -> int:
        if cell in (None, ""):
            return 0
        text = to_text(cell)
        if text.isascii() and text.isdigit():
            text = text.lstrip("0") or "0"
            if len(text) <= 16 and int(text) <= _EXACT:
                return int(text)
        else:
            # An event's number is whole, so 1,234 is not in doubt.
            value = max((each for each in readings(text)[:2] if each is not None), default=0.5)
            if value.is_integer() and abs(value) < _EXACT:
                return int(value)
            if _ROUNDED.fullmatch(text):
                raise InputError(f"{text} has lost digits, as Excel does to long numbers in CSV")
        return self._names.setdefault(key(text), _NAMED + len(self._names))


def combined(parts: Sequence[Whole]) -> Whole:
    """One number for each distinct row of some columns, in their order."""
    result, size = np.zeros(len(parts[0]), np.int64), 1
    for part in parts:
        low = int(part.min())
        span = int(part.max()) - low + 1
        if size * span >= 2**62:
            result, part = (np.unique(each, return_inverse=True)[1] for each in (result, part))
            size, low, span = int(result.max()) + 1, 0, int(part.max()) + 1
        result *= span
        result += part
        result -= low
        size *= span
    return result


def recurrences(parts: Sequence[Whole]) -> Whole | None:
    """How many earlier rows each row equals, or None if all differ."""
    keys = combined(parts)
    if np.diff(np.sort(keys)).all():
        return None
    order = np.argsort(keys, kind="stable")
    places = np.arange(len(keys))
    firsts = np.append(True, np.diff(keys[order]) != 0)
    keys[order] = places - np.maximum.accumulate(places * firsts)
    return keys


def joined(tables: Sequence[Events]) -> list[Whole]:
    """Each table's events as single numbers, equal wherever the event is the same."""
    models = [each.model for each in tables if each.model is not None]
    parts: list[Sequence[Whole]] = [[each.number for each in tables]]
    if len({int(end) for each in models for end in (each.min(), each.max())}) > 1:
        if len(models) < len(tables):
            raise InputError("some data files have a ModelCode and some do not", "Lines")
        parts.append(models)
    if any(each.recur is not None for each in tables):
        parts.append([np.zeros_like(e.number) if e.recur is None else e.recur for e in tables])
    if len(parts) == 1:
        return list(parts[0])
    whole = combined([np.concatenate(each) if len(each) > 1 else each[0] for each in parts])
    return np.split(whole, np.cumsum([len(each.number) for each in tables])[:-1])
