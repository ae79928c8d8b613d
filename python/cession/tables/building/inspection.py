"""A data table on its own, read as a model would read it."""

from cession.errors import InputError
from cession.tables.building.data import read_data
from cession.tables.inputs import Inputs
from cession.tables.meaning.conditions import Request
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.table import DataTable
from cession.tables.paths import data_source
from cession.tables.settings import Settings


def read_alone(inputs: Inputs, settings: Settings, column: str | None) -> None:
    """As one line if it has a column of losses, and otherwise as a line for each of numbers."""
    source = data_source(inputs, settings)
    if source is None:
        raise InputError("is needed: a table, or the path of a file", "Data")
    table = DataTable(source, settings, [column] if column else [])
    free = [
        header
        for at, header in enumerate(table.headers)
        if header and at not in table.clues and table.look(at).numeric
    ]
    losses = table.every("loss", Rank.LIKELY)
    found = [words(header) for header in table.headers]
    priced = any("premium" in each for each in found) and any("ratio" in each for each in found)
    if priced and not (column or table.every("loss")):
        raise InputError(
            "has premiums and loss ratios, but no losses. If it is a risk profile, give it to a "
            "line whose distribution is profile. Otherwise, name the losses under column",
            table.title,
        )
    if column or losses or len(free) < 2:
        # Loss would be the name of both Loss (EUR) and Loss (local).
        requests = [Request("Loss" if len(table.fitting("Loss")) < 2 else "Data", source, column)]
    else:
        requests = [Request(header, source) for header in free]
    read_data(requests, settings)
