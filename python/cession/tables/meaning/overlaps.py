"""Rows that count the same loss again, as their arithmetic or their pattern shows."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.cells import Cell, squash
from cession.tables.formats import dates
from cession.tables.meaning import sums, vendors
from cession.tables.meaning.conditions import Mask
from cession.tables.meaning.names import words
from cession.tables.meaning.repeats import combined, recurrences
from cession.tables.meaning.statement import quoted
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.when import years_if_any

_MOST_LABELS = 60
_MOST_ORIGINS = 300
_MOST_STACKED = 6
_LABELS = ("line", "part", "view")
_TIMES = ("year", "date", "view", "simulation")
_OF_YEAR = re.compile(r"(?i)^q$|qtr|quart|trimest|half|semest|season|week|month")


def without_overlaps(table: DataTable, year: int | None, losses: Sequence[int]) -> DataTable:
    """Without the rows that total others. `year` is the column of years, or None for events."""
    if vendors.is_oasis(table) or len(table.rows) < 4:
        return table
    keys = [] if year is None else [np.nan_to_num(years_if_any(table, year)).astype(np.int64)]
    if year is not None:
        _refuse_triangle(table, year, keys[0], losses[0])
    labels = [at for at in _candidates(table, _LABELS) if _few_labels(table, at)]
    named = table.role("event") is not None
    if named and labels:
        keys.append(table.groups(table.every("event")[0], strict=False)[1])
    if keys and labels and recurrences(keys) is not None:
        table.fetch(labels)
        key = np.unique(combined(keys), return_inverse=True)[1]
        values = np.sum([np.nan_to_num(table.numbers(at, strict=False)) for at in losses], axis=0)
        for at in labels:
            if (keep := _parts(table, at, key, values)) is not None:
                table, key, values = table.where(keep), key[keep], values[keep]
            if year is not None and not named and not table.every("claim"):
                _mind_views(table, at, key)
    for at in dict.fromkeys([*labels, *table.every("view")]):
        _mind_stacked(table, at, year)
    if year is not None and not named:
        if not table.every("claim"):
            for at in (at for at in _candidates(table, ()) if _few_numbers(table, at, year)):
                _mind_views(table, at, np.nan_to_num(years_if_any(table, year)).astype(np.int64))
            _mind_snapshots(table)
        _mind_copies(table, losses[0])
    return table


def _candidates(table: DataTable, roles: Sequence[str]) -> list[int]:
    """The columns that are not yet used, and have one of some roles or none."""
    unused = (at for at in range(len(table.headers)) if at not in table.used)
    return [at for at in unused if at not in table.clues or table.clues[at].role in roles]


def _few_labels(table: DataTable, at: int) -> bool:
    texts = table.look(at).texts
    return 0 < len(set(texts)) <= min(_MOST_LABELS, len(texts) - 1)


def _few_numbers(table: DataTable, at: int, year: int) -> bool:
    """Whether it could number a few models or samples, and not the parts of a year."""
    look = table.look(at)
    few = look.whole and 1 < len(np.unique(look.numbers)) <= len(look.numbers) / 3
    pairs = [*zip(table.first_cells(year), table.first_cells(at), strict=False)]
    return few and len({*pairs}) == len(pairs) and not _OF_YEAR.search(table.headers[at])


def _mind_snapshots(table: DataTable) -> None:
    """The same claims, listed again at the end of each of a few months or years."""
    for at in _candidates(table, ("date",)):
        if not table.look(at).dated or not all(map(_ends_month, table.first_cells(at))):
            continue
        names, when = table.groups(at, strict=False)
        if not 1 < len(names) <= _MOST_LABELS:
            continue
        others = [each for each in _candidates(table, ("id", "date")) if each != at]
        table.fetch(others)
        for other in others:
            claims, which = table.groups(other, strict=False)
            if len(names) < len(claims) <= 0.75 * len(when) and recurrences([which, when]) is None:
                name = table.name(at)
                table.warn(
                    f"each {table.name(other)} is listed again for each {name}, and the rows are "
                    f"added. If they are successive values, take the last under select: {name} = "
                    f"{quoted(max(names, key=lambda each: dates.written(each) or ()))}."
                )
                return


def _ends_month(cell: Cell) -> bool:
    found = dates.written(cell)
    return found is None or found.day >= (28 if found.month == 2 else 30)


def _parts(table: DataTable, at: int, key: Whole, values: Floats) -> Mask | None:
    """The other rows, if those of one label are their sums, for every year and event."""
    names, labels = table.groups(at, strict=False)
    if not 2 < len(names) <= _MOST_LABELS:
        return None
    whole, unit = np.bincount(key, values).astype(float), sums.grain(values)
    # A total is half of all that is listed with it.
    for label in np.flatnonzero(np.isclose(np.bincount(labels, values), values.sum() / 2, 1e-3)):
        own = labels == label
        totals = np.bincount(key[own], values[own], len(whole)).astype(float)
        terms = np.bincount(key[~own & (values != 0)], minlength=len(whole))
        right = sums.equal(totals, whole - totals, terms, unit) | (whole == 0)
        if right.all() and (terms > 1).any() and np.count_nonzero(totals) > 1:
            if squash(names[label]) in table.asked_for:
                return None
            table.note(
                f"Left out as totals: the rows whose {table.name(at)} is {names[label] or 'blank'}."
            )
            return np.asarray(~own)
    return None


def _mind_views(table: DataTable, at: int, years: Whole) -> None:
    """Every year once under every label is how several models' results are stacked."""
    if at in table.clues or at in table.used:
        return
    names, labels = table.groups(at, strict=False)
    count = len(np.unique(years))
    complete = len(names) > 1 and count > 2 and len(years) >= 0.9 * len(names) * count
    if complete and recurrences([years, labels]) is None:
        name = table.name(at)
        table.warn(
            f"each year has a row for each {name} ({', '.join(map(quoted, names[:6]))}), and they "
            f"are added. Under select, write {name} = {quoted(names[-1])} to take one, or "
            f"{name} = all to add."
        )


def _mind_stacked(table: DataTable, at: int, year: int | None) -> None:
    """Two models' results, or the same rows on two bases, pasted one below the other."""
    role, cells = table.clues[at].role if at in table.clues else None, table.first_cells(at)
    # The first rows usually settle it, which saves a pass over a long file.
    blocks = len([*groupby(cells)]) == len({*cells}) and not table.look(at).flat
    if at in table.used or role not in (None, "view") or not blocks:
        return
    names, labels = table.groups(at, strict=False)
    starts = np.flatnonzero(np.diff(labels)) + 1
    if not 1 < len(names) == len(starts) + 1 or len(names) > min(_MOST_STACKED, len(labels) / 10):
        return
    models = "perspective" in words(table.headers[at])
    if year is not None:
        first, second, *_ = np.split(years_if_any(table, year), starts)
        if not np.isin(first, second).any():
            return
        once = recurrences([labels, table.groups(year, strict=False)[1]]) is None
        models |= np.array_equal(first, second) and not once and not table.every("event")
    if models:
        name = table.name(at)
        table.warn(
            f"the rows of every {name} ({', '.join(map(quoted, names))}) are added. If they are "
            f"views of one loss, take one under select: {name} = {quoted(names[-1])}. If they are "
            f"parts, select {name} = all."
        )


def _refuse_triangle(table: DataTable, origin: int, years: Whole, loss: int) -> None:
    """Each later year has one valuation fewer, and the amounts grow from one to the next."""
    if not 1 < np.ptp(years) < _MOST_ORIGINS:
        return
    counts = np.bincount(years - years.min())
    steps = -np.diff(counts)
    each = steps.max()
    if each <= 0 or (steps == each).sum() < 2 or not np.isin(steps, (0, each)).all():
        return
    for at in _candidates(table, _TIMES):
        # Three years could be in that pattern by chance, beside a column that counts their claims.
        if at not in table.clues and len(counts) < 4:
            continue
        names, ages = table.groups(at, strict=False)
        cells, places, rows = np.unique(
            combined([years, ages]), return_inverse=True, return_counts=True
        )
        if (rows != each).any() or len(names) > max(counts[0] // each, len(counts)):
            continue
        changes = np.diff(np.bincount(places, np.nan_to_num(table.numbers(loss, strict=False))))
        if np.mean(changes[np.diff(cells // len(names)) == 0] >= 0) > 0.75:
            name = table.name(at)
            raise InputError(
                f"is a development triangle: each {table.name(origin)} has a row for each {name}. "
                f"Keep only each year's latest value. If {name} is a date of valuation, select "
                f"{name} = {quoted(names[-1])}. If the amounts are movements, select {name} = all",
                table.title,
            )


def _mind_copies(table: DataTable, loss: int) -> None:
    """A list that was pasted below itself."""
    values = table.numbers(loss, strict=False)
    if len(values) < 6 or np.count_nonzero(values == values[0]) < 2:
        return
    rows = np.unique(values, return_counts=True)[1]
    if len(rows) < 3 or np.gcd.reduce(rows) < 2:
        return
    columns = range(len(table.headers))
    table.fetch(columns)
    again = recurrences([table.groups(at, strict=False)[1] for at in columns])
    if again is not None and 2 * np.count_nonzero(again) >= len(again):
        table.warn(
            f"every row is listed more than once, as row {table.rows[(again > 0).argmax()]} is. "
            "Each is taken as a loss of its own. If the list was pasted twice, delete the copy."
        )
