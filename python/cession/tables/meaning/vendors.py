"""The rows of Oasis's and Verisk's tables that are losses to use, and those that are not."""

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError
from cession.model.losses import Whole
from cession.tables.cells import squash
from cession.tables.meaning.table import DataTable
from cession.tables.settings import Settings

_SAMPLE_TYPES = {"analytical": 1, "sampled": 2}
_CATALOGUES = ("STC", "HIST", "RDS", "EDS")
"""Verisk's stochastic years, historical events, and two kinds of disaster scenario."""
_MEAN = -1
"""The SampleId of the analytical mean. Other negative ones are other statistics."""


def columns(table: DataTable) -> list[int | None]:
    """The columns to load, for the other functions here."""
    return [table.role(role) for role in ("sample_type", "sample", "catalogue", "model")]


def is_oasis(table: DataTable) -> bool:
    """Whether it is in the Open Results Data format."""
    roles = ("summary", "period_weight", "sample_type", "sample")
    return any(table.role(role) is not None for role in roles)


def refuse_results(table: DataTable, dated: bool) -> None:
    """Refuse a catastrophe model's table that holds neither years nor rates."""
    if table.role("quantile") is not None:
        cause = "is a table of quantiles, whose rows are not losses to add"
    elif dated:
        return
    elif table.role("return_period") is not None:
        cause = "is a table of return periods, whose rows are not equally likely"
    elif is_oasis(table) or any(table.find(n) is not None for n in ("PERSPVALUE", "ModelCode")):
        cause = "has neither the events' years nor their rates"
    else:
        return
    raise InputError(f"{cause}. Use a year-event or an event loss table", table.title)


def usable_rows(table: DataTable, settings: Settings) -> DataTable:
    """Without the second listing of each event, statistics and historical catalogues."""
    if (at := table.role("sample_type")) is not None:
        types = table.whole(at)
        table.refuse(at, (types < 1) | (types > 2), "1 or 2")
        kind = settings.word("sample_type", "analytical" if (types == 1).any() else "sampled")
        table = _only(table, types == _SAMPLE_TYPES[kind], kind)
    if (at := table.role("sample")) is not None:
        samples = table.whole(at)
        kind = settings.word("sample_type", "sampled" if (samples > 0).any() else "analytical")
        table = _only(table, samples > 0 if kind == "sampled" else samples == _MEAN, kind)
    if (at := table.role("catalogue")) is not None:
        table = _stochastic(table, at)
    return table


def _stochastic(table: DataTable, at: int) -> DataTable:
    names, positions = table.groups(at)
    if len(names) == 1:
        return table
    keys = np.array([squash(name).upper() for name in names])
    table.refuse(at, ~np.isin(keys, _CATALOGUES)[positions], f"one of {', '.join(_CATALOGUES)}")
    table = _only(table, (keys == "STC")[positions], "stochastic (STC)")
    left = ", ".join(keys[keys != "STC"])
    table.warn(f"only the stochastic catalogue is used, and not the rows of {left}.")
    return table


def _only(table: DataTable, keep: NDArray[np.bool_], kind: str) -> DataTable:
    if not keep.any():
        raise InputError(f"has no {kind} losses", table.title)
    return table.where(keep)


def sample_numbers(table: DataTable) -> Whole | None:
    """Each row's sample, from 1, where the rows are Oasis's samples."""
    if (at := table.role("sample")) is None:
        return None
    samples = table.whole(at)
    return samples if samples[0] > 0 else None
