"""What the VBA sends to the server for a cell, and what it gets back.

A call is a function's name, and then the workbook's folder, the names of the arguments as the VBA
knows them, and their values. A name that starts with * has for its value the ticket of a table
that was sent before. The reply is one flat row: an error number (0 for none), the note for
CESSION_WHY, the number of columns, and then the answer's cells, row by row.

Workbooks that were built by earlier versions speak this too, so it may only grow.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cession.hosts.calls import Outcome, call
from cession.hosts.excel import kept
from cession.hosts.excel.values import ERROR_NUMBERS, to_argument
from cession.hosts.folders import reworded, working_in
from cession.sheet.declare import Scalar

KEEP = "KEEP_TABLE"
"""In place of a function's name: keep this table, and reply with its ticket."""
NOT_KEPT = -1
"""In place of an error number: a ticket is not known, so the tables must be sent again."""

# Longer text turns a whole array into #VALUE!, and does not fit a lone cell at all.
_LONGEST_IN_ARRAY = 255
_LONGEST_IN_CELL = 32_767


def reply_to(name: str, sent: Sequence[Any]) -> list[Scalar]:
    """The reply to one call from the VBA."""
    if name == KEEP:
        return [0, "", 1, kept.keep(*sent)]
    folder, listed, *values = sent
    names = listed.split()
    tickets = {index for index, each in enumerate(names) if each.startswith("*")}
    try:
        arguments = [
            kept.table(value) if index in tickets else to_argument(value)
            for index, value in enumerate(values)
        ]
    except kept.NotKept:
        return [NOT_KEPT, "", 0]
    with working_in(folder or ""):
        outcome = call(name, arguments, [each.removeprefix("*") for each in names])
    kept.trim()
    return _reply(replace(outcome, reason=reworded(outcome.reason)) if outcome.error else outcome)


def _reply(outcome: Outcome) -> list[Scalar]:
    note = _cut(outcome.note, _LONGEST_IN_CELL)
    if outcome.error:
        return [ERROR_NUMBERS[outcome.error], note, 0]
    cells = [cell for row in outcome.rows for cell in row]
    longest = _LONGEST_IN_CELL if len(cells) == 1 else _LONGEST_IN_ARRAY
    shown = [_cut(cell, longest) if isinstance(cell, str) else cell for cell in cells]
    return [0, note, len(outcome.rows[0]), *shown]


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."
