"""What makes two rows one event, within a table and between tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.cells import Cell, clipped, key, squash, to_text
from cession.tables.meaning import repeats, vendors
from cession.tables.meaning.names import Rank
from cession.tables.meaning.repeats import combined, is_placeholder, recurrences
from cession.tables.meaning.table import DataTable
from cession.tables.numbers import readings
from cession.tables.settings import Settings

_EXACT = 2**53
_NAMED, _UNNAMED = 2**54, 2**55
"""Where the numbers start that stand for an event's name, and for a row with no event."""
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+\d\d")
_LONGEST_EVENT = 31
"""In days. Rows that lie further apart are not of one event."""
_PERILS = """fire flood storm wind windstorm hail theft earthquake quake eq ws fl hurricane typhoon
cyclone tornado wildfire freeze frost water waterdamage lightning explosion collision accident
liability burglary subsidence weather cat large yes y true feuer brand sturm hagel incendie
tempête grêle inondation"""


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
        """A column of events. A row where it is blank, or n/a, is an event of its own."""
        column = table.column(at)
        _refuse_rounded(table, at)
        if not column.codes.size:
            return table.whole(at)
        with table.place(at):
            found = column.read(self._number, table.rows)
        by_code = np.zeros(len(column.texts) + 1, np.int64)
        by_code[list(found)] = list(found.values())
        numbers = table.whole(at, np.nan_to_num(column.values)) + by_code[column.codes]
        return self.apart(numbers, column.which(_is_none))

    def apart(self, numbers: Whole, rows: NDArray[np.bool_]) -> Whole:
        """The events, with a new one for each of some rows."""
        numbers[rows] = self.own(int(rows.sum()))
        return numbers

    def _number(self, cell: Cell) -> int:
        if _is_none(cell):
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


def _is_none(cell: Cell) -> bool:
    return not cell or (isinstance(cell, str) and cell != "0" and is_placeholder(cell))


def _refuse_rounded(table: DataTable, at: int) -> None:
    """Excel writes a number of twelve digits or more to CSV with six, as in 1.23457E+11."""
    values = table.column(at).values
    if (long := values >= 1e11).any():
        rounded = values[long] % 10 ** (np.floor(np.log10(values[long])) - 5) == 0
        if rounded.all() and len(np.unique(values[long])) < long.sum():
            cause = (
                f"{values[long][0]:.5E} has lost digits, as Excel does to long numbers in CSV, so "
                "different events may share it. Export the column as text"
            )
            raise InputError(cause, table.title, int(table.rows[long.argmax()]), table.name(at))


def read_events(
    table: DataTable,
    years: Whole,
    days: Floats | None,
    parts: Sequence[int],
    register: Register,
    settings: Settings,
) -> Events | None:
    """Each row's event, if they are named. `parts` are the columns by which lines take rows."""
    at, samples = table.role("event"), vendors.sample_numbers(table)
    when = years if samples is None else combined([years, samples])
    if at is None or _only_counts(table, at, years):
        repeats.check_claims(table, when)
        return None
    table.used[at] = "event"
    numbers = register.read(table, at)
    model = model_codes(table)
    rule = settings.word("repeated_events", "separate" if vendors.is_oasis(table) else None)
    if not vendors.is_oasis(table):
        numbers = register.apart(numbers, _unnumbered(table, at, numbers, years))
    if rule == "add":
        return Events(numbers, model)
    others = (model, *(table.groups(each, strict=False)[1] for each in parts))
    keys = [when, numbers, *(each for each in others if each is not None)]
    if (recur := recurrences(keys)) is None or rule == "separate":
        return Events(numbers, model, recur)
    explained = repeats.are_parts(table, keys)
    if table.clues[at].rank != Rank.STATED:
        perils = _perils(table, at, numbers, years, days, recur > 0, explained)
        if perils.any():
            numbers = _by_day(numbers, perils, years, days, register)
            recur[perils] = 0
    # Claims often share an event. In a catastrophe model's table, that needs a second look.
    if recur.any() and not explained and squash(table.headers[at]) == "eventid":
        table.warn(
            f"row {table.rows[(recur > 0).argmax()]} repeats an event within a year, and such rows "
            "are added as one event. If each is an occurrence, set repeated_events to separate."
        )
    elif recur.any():
        table.note(f"Rows with the same year and {table.name(at)} are added, as one event.")
    return Events(numbers, model)


def model_codes(table: DataTable) -> Whole | None:
    """Each row's model, where events are numbered within one."""
    if (at := table.role("model")) is None:
        return None
    table.used[at] = "model"
    return table.whole(at)


def _only_counts(table: DataTable, at: int, years: Whole) -> bool:
    """Whether a column such as EventNum counts 1, 2, 3 within each year, and names no event."""
    if table.clues[at].rank <= Rank.USUAL or not table.look(at).whole:
        return False
    places = recurrences([years])
    return places is not None and np.array_equal(table.column(at).values, places + 1)


def _unnumbered(table: DataTable, at: int, numbers: Whole, years: Whole) -> NDArray[np.bool_]:
    """The rows whose event is 0, -1 or 9999, where that stands for none."""
    found = np.zeros(len(numbers), bool)
    for code in (0, -1, 999, 9999, 99999):
        rows = numbers == code
        if rows.sum() < 2:
            continue
        others, counts = np.unique(numbers[~rows], return_counts=True)
        named = others[others < _NAMED]
        # A catalogue's events recur, and may be numbered from 0. History's are in one year each.
        recurring = len(np.unique(combined([numbers, years])[~rows])) > len(others)
        among = len(named) > 0 and named.min() - 1 <= code <= named.max() + 1
        common = rows.sum() > 3 * counts.max(initial=0) or not recurring
        if (not among and code <= 0) or (
            common and np.ptp(years[rows]) and (code <= 0 or not among)
        ):
            table.note(f"A row whose {table.name(at)} is {code} is an event of its own.")
            found |= rows
        elif code == 0 and common and recurrences([years[rows]]) is not None:
            table.warn(
                f"the rows whose {table.name(at)} is 0 are one event. For none, leave it blank."
            )
    return found


def _perils(
    table: DataTable,
    at: int,
    numbers: Whole,
    years: Whole,
    days: Floats | None,
    again: NDArray[np.bool_],
    explained: bool,
) -> NDArray[np.bool_]:
    """The rows whose label is a kind of event, such as Flood, and not one event."""
    column, found = table.column(at), np.zeros(len(numbers), bool)
    worded = column.which(lambda cell: not any(map(str.isdigit, str(cell))))
    doubted = again & worded
    by_region = explained and not table.every("claim")
    for number in np.unique(numbers[doubted])[:100].tolist():
        rows = numbers == number
        label = str(column.cell(int(rows.argmax())))
        recurs = np.ptp(years[rows & again]) > 0 and not by_region
        spread = days is not None and any(
            np.ptp(days[rows & (years == year)]) > _LONGEST_EVENT
            for year in np.unique(years[rows & again])[:100]
        )
        if not (recurs or spread or squash(label) in _PERILS.split()):
            continue
        if by_region and not spread:
            table.warn(
                f"the rows of a year whose {table.name(at)} is {clipped(label)} are added, as one "
                f"event. If they are not one, write ignore = {table.name(at)} under columns."
            )
            break
        found |= rows
    if found.any():
        label, name = clipped(str(column.cell(int(found.argmax())))), table.name(at)
        how = "each row is" if days is None else "the rows of each day are"
        table.warn(
            f"{label} in {name} looks like a peril, so {how} taken as one event. If all such "
            f"rows of a year are one, write event = {name} under columns."
        )
    return found


def _by_day(
    numbers: Whole, rows: NDArray[np.bool_], years: Whole, days: Floats | None, register: Register
) -> Whole:
    if days is None:
        return register.apart(numbers, rows)
    keys = combined([numbers[rows], years[rows], days[rows].astype(np.int64)])
    distinct, places = np.unique(keys, return_inverse=True)
    numbers[rows] = register.own(len(distinct))[places]
    return numbers


def joined(tables: Sequence[Events], register: Register) -> list[Whole]:
    """Each table's events as single numbers, equal wherever the event is the same."""
    models = [each.model for each in tables if each.model is not None]
    parts: list[Sequence[Whole]] = [[each.number for each in tables]]
    if several := len({int(end) for each in models for end in (each.min(), each.max())}) > 1:
        if len(models) < len(tables):
            raise InputError("some data files have a ModelCode and some do not", "Lines")
        parts.append(models)
    if any(each.recur is not None for each in tables):
        parts.append([np.zeros_like(e.number) if e.recur is None else e.recur for e in tables])
    if len(parts) == 1:
        return list(parts[0])
    columns = [np.concatenate(each) for each in parts]
    # An event keeps its own number where it can, so that other kinds of table may be matched.
    whole, changed = columns[0], slice(None) if several else columns[-1] > 0
    distinct, places = np.unique(combined([e[changed] for e in columns]), return_inverse=True)
    whole[changed] = register.own(len(distinct))[places]
    return np.split(whole, np.cumsum([len(each.number) for each in tables])[:-1])
