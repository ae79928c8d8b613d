"""The lines that come from data: scenarios, claims by year, or events with rates."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError
from cession.model import EventRates, Sample, YearEvents, checks
from cession.model.checks import Floats
from cession.model.losses import Loss, Whole
from cession.tables.building import years
from cession.tables.building.events import Events, Register, joined
from cession.tables.cells import squash
from cession.tables.meaning import totals, vendors
from cession.tables.meaning.headers import KNOWN
from cession.tables.meaning.selection import Request, loss_column, rows_of, selectors_used
from cession.tables.meaning.table import DataTable
from cession.tables.settings import Settings

_SD_ROLES = ("sd", "independent_sd", "correlated_sd")


@dataclass
class _Part:
    """One table, and the lines that read it."""

    table: DataTable
    requests: Sequence[Request]
    columns: list[int]
    year: int | None
    rate: int | None
    losses: dict[str, Loss] = field(default_factory=dict)

    def lines(self) -> list[tuple[Request, DataTable, int, NDArray[np.bool_]]]:
        """Each line with its own rows of the table, its column, and which rows those are."""
        masks = rows_of(self.table, self.requests, len(self.requests) == 1)
        found = zip(self.requests, self.columns, masks, strict=True)
        return [(request, self.table.where(mask), at, mask) for request, at, mask in found]


def read_data(
    requests: Sequence[Request], settings: Settings
) -> tuple[dict[str, Loss], Floats | None]:
    """The lines' losses by name, and the weights of their scenarios or years."""
    sources: dict[object, list[Request]] = {}
    for each in requests:
        name = each.source if isinstance(each.source, Path) else id(each.source)
        sources.setdefault(name, []).append(each)
    parts = [_open(group, settings) for group in sources.values()]
    dated = [part for part in parts if part.year is not None]
    rated = [part for part in parts if part.year is None and part.rate is not None]
    plain = [part for part in parts if part.year is None and part.rate is None]
    weights = [_scenarios(part, None if dated else settings) for part in plain]
    if dated:
        weights.append(_by_year(dated, settings))
    if rated:
        _by_rate(rated)
    given = [each for each in weights if each is not None]
    if any(not np.array_equal(each, given[0]) for each in given[1:]):
        raise InputError("the data files give different weights", "Lines")
    losses = {name: loss for part in parts for name, loss in part.losses.items()}
    return losses, given[0] if given else None


def _open(requests: Sequence[Request], settings: Settings) -> _Part:
    table = DataTable(requests[0].source, settings, (each.header for each in requests))
    year, rate = years.year_column(table, settings), table.role("rate")
    events = year is not None or rate is not None
    vendors.refuse_results(table, events)
    if year is not None and rate is not None and not vendors.is_oasis(table):
        raise InputError(
            f"has both {table.headers[year]} and {table.headers[rate]}, so it could be losses by "
            "year or an event loss table. Rename the column that is not to be used",
            table.title,
        )
    columns = [loss_column(table, each, len(requests) == 1, events) for each in requests]
    wanted: list[int | None] = [*columns, *selectors_used(table, requests)]
    if year is not None:
        wanted += [year, years.weight_column(table), *map(table.role, ("event", *_SD_ROLES))]
    elif rate is not None:
        if "%" in table.headers[rate]:
            raise InputError(
                f"write {table.headers[rate]} as events a year, under Rate", table.title
            )
        wanted += [rate, _event_column(table)]
        for at in columns:
            sds, exposure = _uncertainty(table, at)
            wanted += [*sds, exposure]
    else:
        wanted.append(table.role("weight"))
    table.load([*wanted, *(vendors.columns(table) if events else ())])
    if events:
        table = vendors.usable_rows(table, settings)
    return _Part(table, requests, columns, year, rate)


def _scenarios(part: _Part, settings: Settings | None) -> Floats | None:
    """`settings` are given if no other table has a use for the setting years."""
    lines = part.lines()
    table = lines[0][1]
    if any(not np.array_equal(own.rows, table.rows) for _, own, _, _ in lines):
        raise InputError("has no year column, so its lines must share their rows", table.title)
    columns = [table.losses(at) for at in part.columns]
    with table.place():
        totals.refuse_unlabelled(columns, table.rows)
    if settings and settings.number("years") not in (None, len(table.rows)):
        raise InputError(
            "needs a year or date column, since the setting years is given", table.title
        )
    part.losses = {e.name: Sample(c) for e, c in zip(part.requests, columns, strict=True)}
    for loss, column in zip(part.columns, columns, strict=True):
        if column.max() <= 0 and column.min() < 0:
            table.warn(f"{table.headers[loss]} has only gains, since a loss is a positive number.")
    if hints := table.every("event") + table.every("frequency"):
        table.warn(
            f"each row is read as a year's losses, although there is a column "
            f"{table.headers[hints[0]]}. If the rows are events, they need a year or a rate column."
        )
    if (at := table.role("weight")) is None:
        others = [name for i, name in enumerate(table.headers) if i not in part.columns]
        near = [name for name in others if get_close_matches(squash(name), ["weight"], cutoff=0.8)]
        for name in (*(table.headers[i] for i in table.every("probability")), *near)[:1]:
            table.warn(f"the rows are equally likely. To use {name}, call it weight.")
        return None
    weights = table.numbers(at)
    table.refuse(at, weights < 0, "a weight of at least 0")
    with table.checking():
        return checks.weights(weights, len(weights))


def _by_year(parts: Sequence[_Part], settings: Settings) -> Floats | None:
    dated = [(p.table, years.read_years(p.table, p.year)) for p in parts if p.year is not None]
    calendar = years.read_calendar(dated, settings)
    register = Register()
    events: dict[int, Events] = {}
    for index, (part, (table, year)) in enumerate(zip(parts, dated, strict=True)):
        split = selectors_used(table, part.requests)
        if found := years.read_events(table, year, split, register, settings):
            events[index] = found
        elif len(part.requests) > 1:
            events[index] = Events(register.own(len(year)))
        sds = (at for role in _SD_ROLES if (at := table.role(role)) is not None)
        if any((table.column(at).values > 0).any() for at in sds):
            table.warn("each row's loss is its mean. Its standard deviation is not used.")
    numbers = dict(zip(events, joined(list(events.values())), strict=True))
    for index, (part, (table, year)) in enumerate(zip(parts, dated, strict=True)):
        scenario = calendar.place(table, year)
        for request, own, at, mask in part.lines():
            loss = _amounts(own, at)
            keep = slice(None) if own is table else mask
            event = numbers[index][keep] if index in numbers else None
            with own.checking():
                part.losses[request.name] = YearEvents(
                    scenario[keep], loss, calendar.size, event, calendar.samples
                )
    return calendar.weights


def _amounts(table: DataTable, at: int) -> Floats:
    """A column of which none may be negative."""
    values = table.losses(at)
    table.refuse(at, values < 0, "an amount of at least 0")
    return values


def _event_column(table: DataTable) -> int | None:
    at = table.role("event")
    return table.role("id") if at is None else at


def _uncertainty(table: DataTable, loss: int) -> tuple[list[int], int | None]:
    """The columns that add up to a loss's standard deviation, and that of its exposure."""
    header = table.headers[loss]
    if (sd := table.find(f"{header} sd")) is not None:
        return [sd], table.find(f"{header} exposure")
    whole, *parts = map(table.role, _SD_ROLES)
    sds = [at for at in parts if at is not None] or ([] if whole is None else [whole])
    others = [each for each in table.every("loss") if each != loss]
    if sds and others and (squash(header) not in KNOWN or loss != table.role("loss")):
        table.warn(
            f"{table.headers[sds[0]]} is that of another loss, and is not used for {header}."
        )
        sds = []
    return sds, table.role("exposure") if sds else None


def _by_rate(parts: Sequence[_Part]) -> None:
    register = Register()
    events = [_rated_events(part.table, register) for part in parts]
    for part, numbers in zip(parts, joined(events), strict=True):
        assert part.rate is not None
        if np.isnan(part.table.column(part.rate).values).all() and vendors.is_oasis(part.table):
            raise InputError(
                "its events have no rates, so it cannot be simulated. "
                "Use the period loss table (MPLT or SPLT) of the same run",
                part.table.title,
                column=part.table.headers[part.rate],
            )
        shared = [sds[0] for at in set(part.columns) if (sds := _uncertainty(part.table, at)[0])]
        if len(set(shared)) < len(shared):
            raise InputError(
                "has one standard deviation for several losses. Give each loss its own columns, "
                "such as Wind sd and Wind exposure",
                part.table.title,
            )
        for request, own, at, mask in part.lines():
            sds, top = _uncertainty(own, at)
            sd = np.sum([_amounts(own, each) for each in sds], axis=0) if sds else None
            uncertain = sd is not None and bool(sd.any())
            exposure = _amounts(own, top) if uncertain and top is not None else None
            rate, mean = _amounts(own, part.rate), _amounts(own, at)
            with own.place():
                totals.refuse_unlabelled([rate, mean], own.rows)
            if sd is not None and exposure is not None:
                sd = _possible(own, sd, mean, exposure)
            with own.checking():
                part.losses[request.name] = EventRates(
                    numbers[mask], rate, mean, sd if uncertain else None, exposure
                )


def _possible(table: DataTable, sd: Floats, mean: Floats, exposure: Floats) -> Floats:
    """Vendors' standard deviations can exceed that of a loss of all or nothing."""
    most = np.sqrt(mean * np.maximum(exposure - mean, 0))
    if (over := sd > most * (1 + 1e-6)).any():
        table.warn(
            f"in {over.sum():,} of its rows, first row {table.rows[over.argmax()]}, no loss "
            "between 0 and the exposure has so large a standard deviation. Those events lose all "
            "of the exposure or nothing, with the same mean."
        )
    return np.minimum(sd, most)


def _rated_events(table: DataTable, register: Register) -> Events:
    at, model = _event_column(table), table.role("model")
    numbers: Whole = register.own(len(table.rows)) if at is None else register.read(table, at)
    return Events(numbers, None if model is None else table.whole(model))
