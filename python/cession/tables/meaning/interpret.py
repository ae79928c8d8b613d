"""From the lines that name a table to what it holds for them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession import limits
from cession.errors import InputError
from cession.model import checks
from cession.tables.cells import Cell
from cession.tables.meaning import bystanders, layout, overlaps, selection, vendors
from cession.tables.meaning.conditions import Mask, Request, conditions, meeting
from cession.tables.meaning.layout import Layout
from cession.tables.meaning.losses import has_events, loss_column
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.record import record
from cession.tables.meaning.statement import Statement, quoted
from cession.tables.meaning.table import DataTable, stated_in
from cession.tables.meaning.units import Unit, currency_of
from cession.tables.settings import Settings

_EVENT_ROLES = ("sd", "independent_sd", "correlated_sd", "exposure", "month", "day", "sequence")


@dataclass(frozen=True, eq=False)
class Share:
    """A line's part of a table: its own rows, its column, and which rows of the whole they are."""

    request: Request
    table: DataTable
    column: int
    mask: Mask


@dataclass(frozen=True, eq=False)
class Data:
    """A table whose meaning is settled. `table` has the rows that lines take from `whole`.

    `years` is the number that a line's own row states.
    """

    table: DataTable
    whole: DataTable
    layout: Layout
    years: int | None
    shares: list[Share]

    @property
    def by_label(self) -> bool:
        """Whether lines select their rows, and by something other than years or dates."""
        requests = (each.request for each in self.shares)
        asked = {at for each in requests for at, _ in conditions(self.table, each)}
        times = {at for role in ("year", "date", "simulation") for at in self.table.every(role)}
        return bool(asked) and asked.isdisjoint({*times, self.layout.year})


def interpret(requests: Sequence[Request], settings: Settings, only: bool = True) -> Data:
    """What a table is, for the lines that read it. With `only`, the model has no other table."""
    labels = [item for each in requests for item in each.select]
    stated = _statement(requests, settings, only)
    table = DataTable(requests[0].source, settings, (e.header for e in requests), stated, labels)
    try:
        return _interpret(table, requests, settings, only)
    except InputError:
        record(
            table,
            requests[0].name,
            next((at for at, role in table.used.items() if role == "loss"), None),
        )
        raise


def _interpret(
    table: DataTable, requests: Sequence[Request], settings: Settings, only: bool
) -> Data:
    lone = len(requests) == 1
    if table.is_empty:
        table.load([0])  # which says why, before a column is found to be missing
    selection.find_line_column(table, requests)
    by_rows = has_events(table) or any(each.select for each in requests)
    if not by_rows and vendors.is_oasis(table):
        vendors.refuse_results(table, dated=False)
    columns = [loss_column(table, each, lone, by_rows) for each in requests]
    for at in columns:
        table.used[at] = "loss"
        if at in table.clues and table.clues[at].role != "loss":
            del table.clues[at]
    wanted = [*columns, *layout.evidence(table), *selection.selectors_used(table, requests)]
    wanted += [at for each in requests for at, _ in conditions(table, each)]
    others = [*map(table.role, _EVENT_ROLES), *vendors.columns(table)] if by_rows else []
    table.load([*wanted, *others], list(dict.fromkeys(columns)))
    whole = table
    table = table.where(np.logical_or.reduce([meeting(table, e) for e in requests]))
    own = next((each.years for each in requests if each.years), None)
    # The setting may be meant for another table.
    found = layout.decide(table, columns, own or count(settings, "years"), bool(own) or only)
    for role in ("year", "rate", "weight"):
        if (at := getattr(found, role)) is not None:
            table.used[at] = "date" if at in table.every("date") else role
    if found.kind != "scenarios":
        table = vendors.usable_rows(table, settings)
        table = overlaps.without_overlaps(table, found.year, columns)
    for at in dict.fromkeys(columns):
        if found.year is not None:
            bystanders.mind_claims(table, at, found.year)
        if not all(each.scaled for each in requests):
            bystanders.mind_percentages(table, at)
            if found.kind != "scenarios":
                bystanders.mind_factors(table, at)
    masks = selection.rows_of(table, requests, lone)
    parts = zip(requests, columns, masks, strict=True)
    shares = [Share(each, table.where(mask), at, mask) for each, at, mask in parts]
    for share in shares:
        record(share.table, share.request.name, share.column, found.kind)
    return Data(table, whole, found, own, shares)


def _statement(requests: Sequence[Request], settings: Settings, only: bool) -> Statement:
    """What any of the lines states holds for the table, and takes the place of the settings."""
    general = stated_in(settings, only)
    if len(kinds := {each.kind for each in requests if each.kind}) > 1:
        raise InputError(f"one table is stated to hold {' and '.join(sorted(kinds))}", "Lines")
    roles = tuple(dict.fromkeys(pair for each in requests for pair in each.roles))
    kind = kinds.pop() if kinds else general.kind
    return Statement(kind, roles) if roles else Statement(kind, general.roles, only)


def count(settings: Settings, name: str) -> int | None:
    """A setting that counts years or samples."""

    def reader(_: Cell) -> int:
        number = checks.whole(name, settings.number(name), least=1)
        limits.within(name, number, limits.SCENARIOS)
        return number

    return settings.read(name, reader)


def unit_of(table: DataTable, loss: int) -> Unit:
    """The unit of a line's losses. A column that gives its rows different ones is refused."""
    unit = table.unit(loss)
    converted = bool(Unit.of(table.headers[loss]).currency) or "exchange" in words(
        table.headers[loss]
    )
    for at in (*table.every("currency"), *table.every("unit")):
        if converted and table.clues[at].role == "currency" and table.clues[at].rank != Rank.STATED:
            continue
        names = [each for each in table.groups(at, strict=False)[0] if each]
        if len({currency_of(each) or each.casefold() for each in names}) > 1:
            name, listed = table.name(at), ", ".join(map(quoted, names[:6]))
            raise InputError(
                f"its losses are in several units ({listed}), by {name}. "
                f"Give each a line of its own, with select {name} = {quoted(names[0])} and a "
                f"loss_factor. If they are converted, write ignore = {name} under columns",
                table.title,
            )
        if names:
            table.used.setdefault(at, table.clues[at].role)
            unit |= Unit.of(f"({names[0]})")
    return unit
