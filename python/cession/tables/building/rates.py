"""The lines of event loss tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession.errors import InputError
from cession.model import EventRates
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.building.amounts import amounts
from cession.tables.building.events import Events, Register, joined, model_codes
from cession.tables.cells import key
from cession.tables.formats.columns import Places
from cession.tables.meaning import repeats, vendors
from cession.tables.meaning.interpret import Data, Share
from cession.tables.meaning.names import Rank, qualifiers
from cession.tables.meaning.record import record
from cession.tables.meaning.statement import say
from cession.tables.meaning.table import DataTable
from cession.tables.settings import Settings

_SINGLE = 1e-6
"""Vendors keep amounts in single precision, which is good to a little better than this."""
_PERCENT = re.compile(r"(?i)%|per.?cent|pct")
_PER_OTHER = re.compile(
    r"(?i)‰|per.?mil|promille|(?<![a-z])bps?(?![a-z])|(per|x|/)[ _]?(10|1,000|1e)"
    r"|(per|/)[ _]?(day|week|month|quarter|decade|century|thousand)|daily|monthly"
)
"""Headers of rates that are not in events a year."""
_ANNUAL = re.compile(r"(?i)(?<![a-z])(aal|ael|eal)(?![a-z])|(average|avg|expected).?annual")


@dataclass(frozen=True)
class _Spread:
    """The columns of a loss's standard deviation, by role, and that of its exposure."""

    parts: dict[str, int]
    exposure: int | None


def by_rate(
    tables: Sequence[Data], register: Register, settings: Settings
) -> dict[str, EventRates]:
    """Each line's events, by its name."""
    events = [_events(data.table, register) for data in tables]
    found = {}
    for data, numbers in zip(tables, joined(events, register), strict=True):
        assert data.layout.rate is not None
        _check_rates(data.table, data.layout.rate)
        columns = {share.column for share in data.shares}
        spreads = {at: _spread(data.table, at) for at in columns}
        shared = [min(each.parts.values()) for each in spreads.values() if each.parts]
        if len(set(shared)) < len(shared):
            raise InputError(
                "has one standard deviation for several losses. Give each loss its own columns, "
                "such as Wind sd and Wind exposure",
                data.table.title,
            )
        for share in data.shares:
            loss = _line(data, share, numbers[share.mask], spreads[share.column], settings)
            found[share.request.name] = loss
            mean = float(loss.rate @ loss.mean)
            record(share.table, share.request.name, share.column, "events", None, mean)
    return found


def _events(table: DataTable, register: Register) -> Events:
    at = table.role("event")
    at = table.role("id") if at is None else at
    if at is None:
        return Events(register.own(len(table.rows)))
    table.used[at] = "event"
    return Events(register.read(table, at), model_codes(table))


def _check_rates(table: DataTable, at: int) -> None:
    signed = any("%" in str(cell) for cell in table.first_cells(at))
    if _PER_OTHER.search(table.headers[at]) or (_PERCENT.search(table.headers[at]) and not signed):
        raise InputError(f"write {table.headers[at]} as events a year, under Rate", table.title)
    if np.isnan(table.numbers(at, strict=False)).all() and vendors.is_oasis(table):
        raise InputError(
            "its events have no rates, so it cannot be simulated. "
            "Use the period loss table (MPLT or SPLT) of the same run",
            table.title,
            column=table.headers[at],
        )


def _spread(table: DataTable, loss: int) -> _Spread:
    header = table.headers[loss]
    rivals = [at for at in table.every("loss", Rank.LIKELY) if at != loss]
    # One that does not say whose it is goes with the table's main loss.
    main = not rivals or table.every("loss")[0] == loss

    def own(role: str) -> int | None:
        found = table.every(role)
        if stated := table.every(role, Rank.STATED):
            return stated[0]
        whose = {at: _owners(table, at) for at in found}
        named = [at for at in found if loss in whose[at]]
        free = [at for at in found if not whose[at]]
        return next(iter(named + free * (main or role == "exposure")), None)

    parts = {
        role: at for role in ("independent_sd", "correlated_sd") if (at := own(role)) is not None
    }
    for role in ("sd", "cv", "variance"):
        if (at := own(role)) is not None and (not parts or table.clues[at].rank == Rank.STATED):
            parts = {role: at}
    if not parts:
        for at in [
            at for role in ("sd", "independent_sd", "correlated_sd") for at in table.every(role)
        ][:1]:
            if not _owners(table, at):
                table.warn(
                    f"{table.headers[at]} is that of another loss, and is not used for {header}."
                )
        _mind_unnamed(table, loss)
        return _Spread({}, None)
    return _Spread(parts, own("exposure"))


def _mind_unnamed(table: DataTable, loss: int) -> None:
    """A column that is of the losses' size may be their deviation, unless it is another line."""
    means = table.look(loss).numbers
    for at in range(len(table.headers) if table.every("exposure") or loss in table.clues else 0):
        values = table.look(at).numbers
        if at in table.clues or at in table.used or len(values) != len(means) or not means.any():
            continue
        ratios, name = values[means > 0] / means[means > 0], table.name(at)
        if ratios.min() >= 0 and 0.05 < np.median(ratios) < 5 and ratios.max() < 30:
            table.warn(f"{name} is not used. If it is the standard deviation, say sd = {name}.")
        elif key(name) == "alpha":
            table.warn(
                f"{name} is not used, so each event has a fixed loss. For a beta distribution, "
                "add a column with its standard deviation."
            )
        elif table.every("exposure") and not table.look(at).whole and table.look(at).between(0, 4):
            table.warn(
                f"{name} is not used. If it is the deviation over the mean, say cv = {name}."
            )


def _owners(table: DataTable, at: int) -> list[int]:
    """The columns that one such as Wind sd, or Gross SD, is named after."""
    header = table.headers[at]
    others = [i for i, each in enumerate(table.headers) if each and i != at]
    others = [i for i in others if i not in table.clues or table.clues[i].role == "loss"]
    if exact := [i for i in others if key(header).startswith(f"{key(table.headers[i])}_")]:
        return exact
    return [i for i in others if qualifiers(table.headers[i]) == qualifiers(header) != frozenset()]


def _line(
    data: Data, share: Share, events: Whole, spread: _Spread, settings: Settings
) -> EventRates:
    table = share.table
    assert data.layout.rate is not None
    rate, mean = amounts(table, data.layout.rate), amounts(table, share.column)
    name = table.name(share.column)
    stated = share.column in table.every("loss", Rank.STATED)
    if _ANNUAL.search(name) and not stated:
        table.warn(
            f"{name} is taken as the loss if the event happens. If it is that loss times the rate, "
            f"divide it by the rate. If not, write loss = {name} under columns."
        )
    sds = {role: _sd(table, role, at, mean) for role, at in spread.parts.items()}
    table.used |= {at: role for role, at in spread.parts.items()}
    borrowed = False
    if sds and not any(each.any() for each in sds.values()) and "sample_type" not in settings:
        borrowed = (sampled := _sampled_sd(data, share, spread)) is not None
        sds = sds if sampled is None else {"sd": sampled}
    exposure = None
    if any(each.any() for each in sds.values()):
        name = table.name(min(spread.parts.values()))
        if spread.exposure is None:
            cause = f"the standard deviation {name} needs an exposure: the event's largest loss"
            raise InputError(f"{cause}. {say('exposure = NAME', f'ignore = {name}')}", table.title)
        table.used[spread.exposure] = "exposure"
        exposure = amounts(table, spread.exposure)
        table.refuse(share.column, mean > exposure * (1 + _SINGLE) + 0.01, "at most the exposure")
        exposure = np.maximum(exposure, mean)
    rows = table.rows
    if repeats.recurrences([events]) is not None and repeats.are_parts(table, [events]):
        events, firsts, places = np.unique(events, return_index=True, return_inverse=True)
        differs = ~np.isclose(rate, rate[firsts][places], rtol=_SINGLE, atol=0)
        hint = f"ignore = {table.name(at)}" if (at := table.role("event")) is not None else ""
        wanted = "one rate for all the rows of an event"
        remedy = f"If they are different events, write {hint} under columns" * bool(hint)
        table.refuse(data.layout.rate, differs, wanted, remedy)
        table.note("The rows of an event are added.")
        rows, rate, mean = rows[firsts], rate[firsts], np.bincount(places, mean).astype(float)
        for role, each in sds.items():
            power = 2 if role == "independent_sd" else 1
            sds[role] = np.bincount(places, each**power).astype(float) ** (1 / power)
        exposure = None if exposure is None else np.bincount(places, exposure).astype(float)
    sd = None
    if exposure is not None:
        sd = _possible(table, rows, np.sum([*sds.values()], axis=0), mean, exposure, borrowed)
    with table.checking():
        return EventRates(events, rate, mean, sd, exposure)


def _sd(table: DataTable, role: str, at: int, mean: Floats) -> Floats:
    values = amounts(table, at)
    signed = any("%" in str(cell) for cell in table.first_cells(at))
    if "%" in table.headers[at] and not signed and table.clues[at].rank != Rank.STATED:
        name = table.name(at)
        raise InputError(
            f"{name} is a percentage, but its cells have no % sign. Add that, or if they are "
            f"parts of the mean such as 0.5, write cv = {name} under columns",
            table.title,
        )
    return (
        values * mean
        if role == "cv" or (signed and role != "variance")
        else np.sqrt(values)
        if role == "variance"
        else values
    )


def _sampled_sd(data: Data, share: Share, spread: _Spread) -> Floats | None:
    """Oasis gives an event's exact mean in one row, and its standard deviation only in another."""
    sampled, table = vendors.sampled_rows(data.whole), share.table
    if sampled is None or "sd" not in spread.parts or table.role("event") is None:
        return None
    columns = [at for role in ("event", "summary") for at in table.every(role)[:1]]
    keys = repeats.combined([np.append(sampled.whole(at), table.whole(at)) for at in columns])
    places = np.unique(keys, return_inverse=True)[1]
    by_key = np.zeros(len(keys))
    by_key[places[: len(sampled.rows)]] = amounts(sampled, spread.parts["sd"])
    if not (sd := by_key[places[len(sampled.rows) :]]).any():
        return None
    table.note("The standard deviations are those of the sampled rows.")
    return sd


def _possible(
    table: DataTable, rows: Places, sd: Floats, mean: Floats, exposure: Floats, sampled: bool
) -> Floats:
    """Vendors' standard deviations can exceed that of a loss of all or nothing."""
    most = np.sqrt(mean * (exposure - mean))
    # Rounding the mean or the exposure moves the bound by the root of that rounding.
    if (over := sd**2 > most**2 + 2 * _SINGLE * mean * exposure).any() and not sampled:
        table.warn(
            f"in {over.sum():,} of its rows, first row {rows[over.argmax()]}, no loss "
            "between 0 and the exposure has so large a standard deviation. Those events lose all "
            "of the exposure or nothing, with the same mean."
        )
    return np.minimum(sd, most)
