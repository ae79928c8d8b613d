"""The unit that a model's amounts are in, and amounts that are typed with a unit of their own."""

import re

from cession.tables.cells import Cell

UNITS = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}

_OWN_UNIT = re.compile(
    r"\d\s*(k|thousand|m|mm|mn|mio|million|b|bn|billion|mrd)(?![a-z])", re.IGNORECASE
)


def has_unit(cell: Cell) -> bool:
    """Whether an amount is typed as `20m` is, and so is in whole units of currency."""
    return isinstance(cell, str) and _OWN_UNIT.search(cell) is not None
