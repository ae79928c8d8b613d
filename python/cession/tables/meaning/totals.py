"""Rows that are not data: totals, statistics, footnotes and repeated headers.

A totals row looks like one more loss, and a very large one. It is told by its arithmetic, so its
label may be in any language. A label or a blank cell only says how sure that is.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError, warn
from cession.model.checks import Floats
from cession.tables.cells import Cell, squash, tidy
from cession.tables.formats import dates
from cession.tables.formats.columns import Places
from cession.tables.meaning import sums
from cession.tables.meaning.values import MISSING

if TYPE_CHECKING:
    from cession.tables.meaning.table import DataTable

_Mask = NDArray[np.bool_]
_REMEDY = "Delete it, or leave it out of the range"
_KEEP = "If it is a loss, set totals_rows to keep"
_EDGE = 25
"""The most rows that a block of statistics or footnotes is taken to have."""
_TOTAL = re.compile(r"(grand|sub)?(totals?|sum|summe|gesamt|somme|totaal|total[et]|summ?a)")
_STATISTIC = re.compile(
    r"average|avg|mean|median|m(in|ax)(imum)?|count|n|st?d(dev|ev)?|standarddeviation|variance"
    r"|cv|\d\d?(\.\d+)?%"
)


def data_rows(table: "DataTable", amounts: Sequence[int], rule: str | None) -> "DataTable":
    """The table without such rows. `rule` is the setting totals_rows."""
    table = _without(table, _repeated_headers(table, amounts[0]), "a repeated header")
    table = _without(table, _footnotes(table, amounts), "a footnote")
    # A catastrophe model writes no totals, and its statistics have numbers of their own.
    if rule == "keep" or table.role("summary") is not None or len(table.rows) < 3:
        return table
    columns = [np.nan_to_num(table.numbers(at, strict=False)) for at in amounts]
    with np.errstate(all="ignore"):
        values = np.sum(columns, axis=0)
        if (found := _statistics(table, columns[0])).any():
            table, values = _without(table, found, "statistics"), values[~found]
            columns = [each[~found] for each in columns]
        odd = table.labelled | _blank_keys(table, amounts)
        for each in (values, *columns) if len(columns) > 1 else (values,):
            if (found := sums.among(each, odd)).any():
                break
        found &= ~_chosen(table, found)
        table, values = _without(table, found, "a total"), values[~found]
        table = _unlabelled(table, values, amounts, rule == "drop")
    _refuse_labelled(table, amounts[0])
    return table


def _without(table: "DataTable", rows: _Mask, what: str) -> "DataTable":
    if not rows.any() or rows.all():
        return table
    table.note(f"Left out as {what}: {_listed(table.rows[rows])}.")
    return table.where(~rows)


def _listed(rows: Places) -> str:
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:5]))}{more}"


def _cells(table: "DataTable", row: int) -> list[Cell]:
    table.fetch(range(len(table.headers)))
    return [table.column(at).cell(row) for at in range(len(table.headers))]


def _repeated_headers(table: "DataTable", at: int) -> _Mask:
    return table.column(at).which(lambda cell: cell == table.headers[at])


def _footnotes(table: "DataTable", amounts: Sequence[int]) -> _Mask:
    """Last rows with a sentence in their first cell, and no amount."""
    found = np.zeros(len(table.rows), bool)
    for row in range(len(found) - 1, max(len(found) - _EDGE, 0), -1):
        if any(isinstance(table.column(at).cell(row), float) for at in amounts):
            break
        cells = [cell for cell in _cells(table, row) if cell not in (None, "")]
        if not cells or not all(isinstance(cell, str) for cell in cells):
            break
        apart = table.rows[row] - table.rows[row - 1] > 1
        text = " ".join(map(str, cells))
        words = len(re.findall(r"[^\W\d]{2,}", text))
        alone = len(cells) == 1 or any(len(str(cell).split()) > 3 for cell in cells[:1])
        if not (alone and words and (apart or words > 3 or re.search(r"^[*#(]|: ", text))):
            break
        found[row] = True
    return found


def _label(table: "DataTable", row: int) -> str:
    """The text of a row that is only a word for a total or a statistic."""
    texts = (squash(cell).rstrip(":.") for cell in _cells(table, row) if isinstance(cell, str))
    return next((t for t in texts if _TOTAL.fullmatch(t) or _STATISTIC.fullmatch(t)), "")


def _statistics(table: "DataTable", values: Floats) -> _Mask:
    """A block of labelled rows at either end, of which one is the mean or range of the rest."""
    found, count = np.zeros(len(values), bool), len(values)
    for edge in (range(count)[:_EDGE], range(count)[::-1][:_EDGE]):
        if not table.labelled[list(edge)].any():
            continue
        labels: dict[int, str] = {}
        for row in edge:
            if not (label := _label(table, row)):
                break
            labels[row] = label
        body = np.delete(values, [*labels, *np.flatnonzero(found)])
        if len(body) < 2 or not np.ptp(body):
            continue
        known = {"me": (body.mean(), np.median(body)), "av": (body.mean(),)}
        known |= {"mi": (body.min(),), "ma": (body.max(),)}
        for row, label in labels.items():
            if any(sums.near(values[row], each) for each in known.get(label[:2], ())):
                found[list(labels)] = True
    return found


def _blank_keys(table: "DataTable", amounts: Sequence[int]) -> _Mask:
    """The rows that lack a year, a date or another cell which most rows have."""
    odd = np.zeros(len(table.rows), bool)
    for at in table.loaded:
        column, look = table.column(at), table.look(at)
        if at not in amounts and column.codes.size:
            lacking = np.isnan(table.numbers(at, False)) if look.numeric else column.blanks()
            if look.dated:
                lacking = column.which(lambda cell: not dates.written(cell))
            if 2 * lacking.sum() <= len(odd):
                odd |= lacking
    return odd


def _chosen(table: "DataTable", found: _Mask) -> _Mask:
    """The rows of a label that a line asks for, such as a line named Total."""
    chosen = np.zeros(len(found), bool)
    if found.any() and table.asked_for:
        table.fetch(range(len(table.headers)))
        for at in range(len(table.headers)):
            rows = table.column(at).which(lambda cell: squash(str(cell)) in table.asked_for)
            if found[rows].all() and rows.sum() > 1:
                chosen |= rows
    return chosen


def _unlabelled(
    table: "DataTable", values: Floats, amounts: Sequence[int], drop: bool
) -> "DataTable":
    """Without the rows that each sum a run of others, where those runs make up the table."""
    # Of lists side by side, this may be a shorter one.
    end = len(values) - int(table.column(amounts[0]).blanks()[::-1].argmin())
    found, terms = sums.runs(values[:end])
    last = found[-1] and found.sum() == 1
    found = np.append(found, np.zeros(len(values) - end, bool))
    if not found.any() or _chosen(table, found).any():
        return table
    marked = drop or _stand_out(table, found, amounts)
    # One round amount may well be the sum of two others.
    if drop or (marked and (terms > 2 or sums.unlikely(values, found))):
        return _without(table, found, "a total")
    first = int(table.rows[found.argmax()])
    if marked or (terms > 2 and sums.unlikely(values, found)):
        table.warn(
            f"{_listed(table.rows[found])} left out, as the sum of the rows beside. {_KEEP}."
        )
        return _without(table, found, "a total")
    cause = "is the sum of the rows beside it, so it looks like a totals row"
    dated = any(map(table.every, ("year", "date", "event")))
    if terms > 2 and last and not dated:
        raise InputError(f"{cause}. {_REMEDY}. {_KEEP}", row=first)
    if last:
        table.warn(f"row {first} {cause}. It is read as a loss. If not, set totals_rows to drop.")
    return table


def _stand_out(table: "DataTable", found: _Mask, amounts: Sequence[int]) -> bool:
    """Whether some column marks the rows: by a blank, a label of their own, or another form."""
    table.fetch(range(len(table.headers)))
    for at in range(len(table.headers)):
        if at in amounts:
            continue
        column = table.column(at)
        forms = np.array(["0", *map(_form, column.texts)])
        form = forms[column.codes] if column.codes.size else forms[:1].repeat(len(found))
        own, others = set(form[found]), set(form[~found])
        if own.isdisjoint(others) and (len(others) <= 2 or own == {""}):
            return True
        labels = table.groups(at, strict=False)[1]
        shared = found.sum() > 1 and not np.ptp(labels[found])
        if shared and labels[found][0] not in labels[~found]:
            return True
    return False


def _form(cell: Cell) -> str:
    """A cell with each run of digits as 0, and each run of words as a."""
    text = "" if cell is None else tidy(str(cell))
    if squash(text) in MISSING:
        return ""
    return re.sub(r"[^\W\d]+(?:\W+[^\W\d]+)*\W?$|[^\W\d]+", "a", re.sub(r"\d+", "0", text))


def _refuse_labelled(table: "DataTable", at: int) -> None:
    """A last row that is called just Total and is no sum may be the total of other rows."""
    labelled = table.labelled
    if not labelled[-1] or labelled[: -_EDGE // 5].any() or labelled[0]:
        return
    label, values = _label(table, len(labelled) - 1), table.numbers(at, strict=False)
    if _TOTAL.fullmatch(label):
        if values[-1] < np.nanmax(values, initial=-np.inf):
            return
        fault = "is not the sum of the rows above"
    elif label[:2] in ("", "ma", "mi"):
        return
    else:
        fault = "is not that of the rows above"
    cause = f"is labelled like a totals row, but {fault}. {_REMEDY}. {_KEEP}"
    raise InputError(cause, row=int(table.rows[-1]))


def refuse_unlabelled(columns: Sequence[Floats], rows: Places) -> None:
    """Refuse a last row that is, in every column, the sum of those above."""
    if len(rows) < 3 or not columns:
        return
    # The more rows, the more their rounding, and the less likely a match by chance.
    slack = 1e-3 if len(rows) > 10 else 1e-5
    with np.errstate(all="ignore"):
        if not all(abs(each[:-1].sum() - each[-1]) <= slack * abs(each[-1]) for each in columns):
            return
    terms = sum(np.count_nonzero(each[:-1]) for each in columns)
    cause = "is the sum of the rows above, so it looks like a totals row"
    if terms > 2 and any(np.count_nonzero(each[:-1]) > 1 for each in columns):
        raise InputError(f"{cause}. {_REMEDY}. If it is a loss, move it up", row=int(rows[-1]))
    if terms == 2:
        warn(f"Row {rows[-1]} {cause}. It is read as a loss.")
