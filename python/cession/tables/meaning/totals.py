"""A totals row looks like one more loss, and a very large one."""

from collections.abc import Sequence

import numpy as np

from cession.errors import InputError, warn
from cession.model.checks import Floats
from cession.tables.formats.columns import Block, Places

_REMEDY = "Delete it, or leave it out of the range"
_STATISTICS = 25
"""The most rows that a block of statistics is taken to have."""


def refuse_labelled(block: Block) -> None:
    """Refuse a table that starts or ends with rows labelled Total, unless others are too."""
    totals, count = block.totals, len(block.rows)
    if not 0 < len(totals) <= 5 or len(totals) == count:
        return
    # One such row on top could be a total loss. If it is a sum, that is found later.
    if totals[0] == count - len(totals) or 0 < totals[-1] == len(totals) - 1:
        raise InputError(f"is a totals row. {_REMEDY}", row=int(block.rows[totals[0]]))


def refuse_sums(values: Floats, rows: Places, labelled: Places) -> None:
    """Refuse a row with a label such as Total that is the sum of its neighbours."""
    if not len(labelled):
        return
    running = np.concatenate([[0], np.cumsum(values)])
    at = labelled.astype(np.int64)
    starts, ends = np.append(0, at[:-1] + 1), np.append(at[1:], len(values))
    for start, end in ((starts, at), (at + 1, ends), (np.zeros_like(at), at)):
        sums = running[end] - running[start]
        found = (end - start > 1) & (sums != 0) & np.isclose(values[at], sums, rtol=1e-4, atol=0)
        # Among many claims marked as total losses, a few will match by chance.
        if found.any() and found.sum() * 4 >= len(at):
            raise InputError(f"is a totals row. {_REMEDY}", row=int(rows[at[found.argmax()]]))


def refuse_means(values: Floats, rows: Places, labelled: Places) -> None:
    """Refuse a labelled row that is the mean of the data, among statistics above or below it."""
    count = len(values)
    if not len(outer := labelled[(labelled < _STATISTICS) | (labelled >= count - _STATISTICS)]):
        return
    running = np.concatenate([[0], np.cumsum(values)])
    for at in outer.tolist():
        ends = range(max(at - _STATISTICS, 0), at + 1) if at >= count - _STATISTICS else ()
        starts = range(at + 1, at + _STATISTICS) if at < _STATISTICS else ()
        for start, end in (*((0, end) for end in ends), *((start, count) for start in starts)):
            if end - start <= 2:
                continue
            mean = (running[end] - running[start]) / (end - start)
            if np.isclose(values[at], mean, 1e-3, 0) and np.ptp(values[start:end]):
                cause = "is the mean of the other rows. Delete it, and any statistics beside it"
                raise InputError(cause, row=int(rows[at]))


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
