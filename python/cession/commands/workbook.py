"""A model out of the open workbook, and pages into it on sheets of their own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from cession import progress
from cession.books.page import Page
from cession.commands.host import Host
from cession.errors import InputError
from cession.tables import Inputs, inputs_from_sheets, key, misnamed_sheets
from cession.tables.inputs import ALL_TABLES, PREMIUMS, PROFILE
from cession.tables.sheet_checks import sheet_doubts


def read_inputs(host: Host) -> Inputs:
    """The model's tables as they now stand, saved or not. No other sheet is read."""
    progress.report("Reading the model")
    tables, sheets = {key(name) for name in ALL_TABLES}, host.sheet_names()
    names = [name for name in sheets if key(name) in tables]
    # The rating of a submission needs no lines.
    if {"lines", key(PROFILE), key(PREMIUMS)}.isdisjoint(map(key, names)):
        raise InputError("this workbook has no sheet named Lines. New model adds one to fill in.")
    path = host.path()
    grids = {name: host.read(name) for name in names}
    inputs = inputs_from_sheets(grids, path and path.parent)
    notes = (*misnamed_sheets(sheets), *sheet_doubts(grids))
    return replace(inputs, files=(path,) if path else (), warnings=notes)


def add_pages(host: Host, pages: Sequence[Page]) -> list[str]:
    """Draw pages on new sheets, and give their names. Where one is taken, all get a number."""
    taken = {key(name) for name in host.sheet_names()}
    tries = ([page.name + (f" {n}" if n > 1 else "") for page in pages] for n in count(1))
    names = next(names for names in tries if taken.isdisjoint(map(key, names)))
    for page, name in zip(pages, names, strict=True):
        progress.report(f"Writing the sheet {name}")
        host.add(replace(page, name=name))
    return names
