"""The rows of Oasis's and Verisk's tables that are losses to use, and those that are not."""

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.cells import squash
from cession.tables.meaning.names import Rank
from cession.tables.meaning.table import DataTable
from cession.tables.settings import Settings

_SAMPLE_TYPES = {"analytical": 1, "sampled": 2}
_CATALOGUES = ("STC", "HIST", "RDS", "EDS")
"""Verisk's stochastic years, historical events, and two kinds of disaster scenario."""
_MEAN = -1
"""The SampleId of the analytical mean. Other negative ones are other statistics."""


def columns(table: DataTable) -> list[int | None]:
    """The columns to load, for the other functions here."""
    return [_sample_type(table), *map(table.role, ("sample", "catalogue", "model"))]


def is_oasis(table: DataTable) -> bool:
    """Whether it is in the Open Results Data format, or in the older one of Oasis's ktools."""
    roles = ("summary", "period_weight", "sample_type")
    sampled = table.role("sample") is not None and table.role("event") is not None
    return sampled or any(table.role(role) is not None for role in roles)


def _sample_type(table: DataTable) -> int | None:
    """The older tables call it `type`."""
    at = table.role("sample_type")
    if at is None and table.role("summary") is not None:
        found = (at for at in table.every("view") if squash(table.headers[at]) == "type")
        return next((at for at in found if table.look(at).between(1, 2)), None)
    return at


def evenly_spaced(values: Floats) -> bool:
    """Whether they could be the ranks of equally likely years."""
    steps = np.diff(np.sort(values))
    return len(values) >= 10 and bool(np.allclose(steps, steps.mean(), rtol=0.2, atol=0))


def refuse_results(table: DataTable, dated: bool) -> None:
    """Refuse a catastrophe model's table that holds neither years nor rates."""
    ranks = [] if dated else [*table.every("return_period"), *table.every("exceedance")]
    if (at := table.role("quantile")) is not None and dated and not is_oasis(table):
        # A year table may say at which quantile each event's loss was drawn.
        drawn = table.look(at).numbers
        if len(np.unique(drawn)) > max(0.9 * len(drawn), 20):
            return
    if at is not None and (dated or not _only_ranks(table, "quantile")):
        cause = "is a table of quantiles, whose rows are not losses to add"
    elif dated:
        return
    elif ranks and not _only_ranks(table, table.clues[ranks[0]].role):
        what = "return periods" if table.every("return_period") else "exceedance probabilities"
        cause = f"is a table of {what} ({table.name(ranks[0])}), whose rows are not equally likely"
        if table.role("event") is not None:
            cause += ". If each row is an event, add a column with its rate a year"
            raise InputError(cause, table.title)
    elif is_oasis(table) or any(table.find(n) is not None for n in ("PERSPVALUE", "ModelCode")):
        cause = "has neither the events' years nor their rates"
    else:
        return
    raise InputError(f"{cause}. Use a year-event or an event loss table", table.title)


def _only_ranks(table: DataTable, role: str) -> bool:
    """Whether a column just ranks a table's years, all of which are there."""
    if not table.loaded or is_oasis(table):
        return False
    values = table.numbers(table.every(role)[0], strict=False)
    with np.errstate(all="ignore"):
        chances = 1 / values if role == "return_period" else values
        return evenly_spaced(chances) and bool(np.ptp(chances) > 0.8)


def usable_rows(table: DataTable, settings: Settings) -> DataTable:
    """Without the second listing of each event, statistics and historical catalogues."""
    if (at := _sample_type(table)) is not None:
        types = table.whole(at)
        table.refuse(at, (types < 1) | (types > 2), "1 or 2")
        kind = settings.word("sample_type", "analytical" if (types == 1).any() else "sampled")
        table = _only(table, types == _SAMPLE_TYPES[kind], kind, at)
    if (at := _sample(table)) is not None and table.clues[at].rank != Rank.STATED:
        samples = table.whole(at)
        kind = settings.word("sample_type", "sampled" if (samples > 0).any() else "analytical")
        table = _only(table, samples > 0 if kind == "sampled" else samples == _MEAN, kind, at)
    if (at := table.role("catalogue")) is not None:
        table = _stochastic(table, at)
    return table


def sampled_rows(table: DataTable) -> DataTable | None:
    """The sampled rows of a table that has analytical ones too."""
    if (at := _sample_type(table)) is None or not np.ptp(types := table.numbers(at)):
        return None
    return table.where(types == _SAMPLE_TYPES["sampled"])


def _sample(table: DataTable) -> int | None:
    """Outside Oasis's tables, a SampleId that never repeats only numbers the rows."""
    if (at := table.role("sample")) is None or table.clues[at].rank == Rank.STATED:
        return at
    vendor = table.role("summary") is not None or table.role("period_weight") is not None
    numbers = table.look(at).numbers
    unique = len(np.unique(numbers)) == len(numbers) and (numbers >= 0).all()
    return None if unique and not vendor else at


def _stochastic(table: DataTable, at: int) -> DataTable:
    names, positions = table.groups(at)
    if len(names) == 1:
        return table
    keys = np.array([squash(name).upper() for name in names])
    table.refuse(at, ~np.isin(keys, _CATALOGUES)[positions], f"one of {', '.join(_CATALOGUES)}")
    table = _only(table, (keys == "STC")[positions], "stochastic (STC)", at)
    left = ", ".join(keys[keys != "STC"])
    table.warn(f"only the stochastic catalogue is used, and not the rows of {left}.")
    return table


def _only(table: DataTable, keep: NDArray[np.bool_], kind: str, at: int) -> DataTable:
    if not keep.any():
        raise InputError(f"has no {kind} losses", table.title)
    table.used[at] = table.clues[at].role.replace("view", "sample_type")
    if not keep.all():
        table.note(f"Only the {kind} rows are used, by {table.name(at)}.")
    return table.where(keep)


def sample_numbers(table: DataTable) -> Whole | None:
    """Each row's sample, from 1, where the rows are Oasis's samples."""
    if (at := _sample(table)) is None:
        return None
    if table.clues[at].rank == Rank.STATED:
        table.used[at] = "sample"
        labels, positions = table.groups(at)
        counted = all(map(str.isdecimal, labels)) and "0" not in labels
        return table.whole(at) if counted else positions + 1
    samples = table.whole(at)
    return samples if samples[0] > 0 else None
