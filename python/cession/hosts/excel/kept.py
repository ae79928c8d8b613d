"""Tables that the VBA has sent once, and names by a ticket for as long as their cells are equal."""

import gc
import os
from collections import OrderedDict
from collections.abc import Sequence

from cession.hosts.excel.values import argument_cell
from cession.sheet.cache import FixedGrid
from cession.tables.cells import Cell

_MOST_TABLES = 256
_MOST_CELLS = 5_000_000

_tables: OrderedDict[str, FixedGrid] = OrderedDict()


class NotKept(Exception):
    """The table has been dropped for room, or was sent to an earlier server."""


def keep(
    across: int,
    numbers: Sequence[float],
    count: int,
    places: Sequence[int],
    others: Sequence[object],
) -> str:
    """Keep a table, and give its ticket.

    `numbers` has a place for every cell, row by row. The first `count` of `others` are the cells
    that are not numbers, and `places` says where they go.
    """
    cells: list[Cell] = list(numbers)
    for place, other in zip(places[:count], others, strict=False):
        cells[place] = argument_cell(other)
    # Random, so that no ticket from an earlier server can name another table.
    ticket = os.urandom(12).hex()
    # The collector would search the growing table again and again, for most of the time here.
    gc.disable()
    try:
        _tables[ticket] = FixedGrid(map(list, zip(*[iter(cells)] * across, strict=True)))
    finally:
        gc.enable()
    return ticket


def table(ticket: str) -> FixedGrid:
    """The table that has this ticket."""
    if ticket not in _tables:
        raise NotKept
    _tables.move_to_end(ticket)
    return _tables[ticket]


def trim() -> None:
    """Drop the tables that have gone longest unused, until the rest are within the limits."""
    cells = sum(len(each) * len(each[0]) for each in _tables.values())
    while len(_tables) > _MOST_TABLES or cells > _MOST_CELLS:
        _, dropped = _tables.popitem(last=False)
        cells -= len(dropped) * len(dropped[0])
