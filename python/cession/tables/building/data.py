"""The lines that come from data: scenarios, claims by year, or events with rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cession.errors import InputError, warn
from cession.model import Sample, YearEvents, checks
from cession.model.checks import Floats
from cession.model.losses import Loss, Whole
from cession.tables.building import kept, lengths, rates, years
from cession.tables.building.amounts import check_units, insured
from cession.tables.building.events import Events, Register, joined, read_events
from cession.tables.building.years import Calendar, Dated
from cession.tables.meaning import selection, when
from cession.tables.meaning.conditions import Request, conditions
from cession.tables.meaning.interpret import Data, count, interpret
from cession.tables.meaning.record import record
from cession.tables.meaning.repeats import combined
from cession.tables.settings import Settings

_SD_ROLES = ("sd", "independent_sd", "correlated_sd")


@dataclass(frozen=True, eq=False)
class _Line:
    """A line on its own table's calendar. Without `scenario`, there is a loss for each."""

    name: str
    calendar: Calendar
    loss: Floats
    scenario: Whole | None = None
    event: Whole | None = None
    day: Floats | None = None


def read_data(requests: Sequence[Request], settings: Settings) -> kept.Losses:
    """The lines' losses by name, and the weights of their scenarios or years."""
    return kept.remembered(requests, settings, lambda: _read(requests, settings))


@np.errstate(all="ignore")
def _read(requests: Sequence[Request], settings: Settings) -> kept.Losses:
    groups = _by_table(requests)
    tables = [interpret(group, settings, len(groups) == 1) for group in groups]
    check_units([share for data in tables for share in data.shares], settings)
    plain, dated, rated = (
        [data for data in tables if data.layout.kind == kind]
        for kind in ("scenarios", "claims", "events")
    )
    register, setting = Register(), None if dated or not plain else count(settings, "years")
    lines = [line for data in plain for line in _scenarios(data, data.years or setting)]
    lines += _by_year(dated, register, settings) if dated else []
    _check_lengths(plain, lines)
    losses, weights = _together(lines)
    if rated:
        losses |= rates.by_rate(rated, register, settings)
    return losses, weights


def _by_table(requests: Sequence[Request]) -> list[list[Request]]:
    """The lines that read one table, unless they state different years for their rows of it."""
    sources: dict[object, list[Request]] = {}
    for each in requests:
        name = each.source if isinstance(each.source, Path) else id(each.source)
        sources.setdefault(name, []).append(each)
    groups = []
    for group in sources.values():
        if len({each.years for each in group} - {None}) < 2:
            groups.append(group)
        else:
            stated = dict.fromkeys(each.years for each in group)
            groups += [[each for each in group if each.years == years] for years in stated]
    return groups


def _scenarios(data: Data, years: int | None) -> list[_Line]:
    table = data.shares[0].table
    if any(not np.array_equal(each.table.rows, table.rows) for each in data.shares):
        raise InputError("has no year column, so its lines must share their rows", table.title)
    if years not in (None, len(table.rows)):
        cause = f"has {len(table.rows):,} rows that are each a year, but years is {years:,}"
        raise InputError(f"{cause}. It needs a year or date column", table.title)
    weights = None
    if (at := data.layout.weight) is not None:
        weights = table.numbers(at)
        table.refuse(at, weights < 0, "a weight of at least 0")
        with table.checking():
            weights = checks.weights(weights, len(weights))
    calendar, lines = Calendar(1, len(table.rows), 1, weights), []
    for share in data.shares:
        values = table.numbers(share.column)
        if values.max() <= 0 and values.min() < 0:
            header = table.headers[share.column]
            table.warn(f"{header} has only gains, since a loss is a positive number.")
        mean = float(np.average(values, weights=weights))
        record(table, share.request.name, share.column, "scenarios", len(values), mean)
        lines.append(_Line(share.request.name, calendar, values))
    return lines


def _by_year(tables: Sequence[Data], register: Register, settings: Settings) -> list[_Line]:
    dated = [Dated(data) for data in tables]
    days = [_days(each) for each in dated]
    # Claims of different lines can be put in order only as events.
    several = (
        sum(len(data.shares) for data, d in zip(tables, days, strict=True) if d is not None) > 1
    )
    events: dict[int, Events] = {}
    for index, (each, day) in enumerate(zip(dated, days, strict=True)):
        table, requests = each.table, [share.request for share in each.data.shares]
        split = selection.selectors_used(table, requests)
        if len(requests) > 1:
            split += [at for request in requests for at, _ in conditions(table, request)]
        if found := read_events(table, each.years, day, split, register, settings):
            events[index] = found
        elif len(requests) > 1 or (several and day is not None):
            events[index] = Events(register.own(len(each.years)))
        sds = (at for role in _SD_ROLES if (at := table.role(role)) is not None)
        for at in [at for at in sds if (table.numbers(at, strict=False) > 0).any()][:1]:
            table.warn(
                f"each row's loss is its mean. Its deviation, {table.name(at)}, is not used."
            )
    numbers = dict(zip(events, joined(list(events.values()), register), strict=True))
    lines = []
    for index, (each, calendar) in enumerate(
        zip(dated, years.calendars(dated, settings), strict=True)
    ):
        scenario = each.years - calendar.first
        if each.samples is not None:
            scenario = scenario * calendar.samples + each.samples - 1
        for share in each.data.shares:
            keep = slice(None) if share.table is each.table else share.mask
            line = _Line(
                share.request.name,
                calendar,
                insured(share.table, share.column),
                scenario[keep],
                numbers[index][keep] if index in numbers else None,
                None if (day := days[index]) is None else day[keep],
            )
            mean = _mean(line.loss, scenario[keep], calendar)
            record(share.table, line.name, share.column, "claims", calendar.count, mean)
            lines.append(line)
    return lines


def _days(dated: Dated) -> Floats | None:
    table = dated.table
    if not (columns := when.order_columns(table, dated.data.layout.year or 0)):
        return None
    for at in columns:
        table.used.setdefault(at, "order")
    return when.read_days(table, columns, dated.years)


def _mean(loss: Floats, scenario: Whole, calendar: Calendar) -> float:
    if (weights := calendar.weights) is None:
        return float(loss.sum() / (calendar.count * calendar.samples))
    return float(loss @ weights[scenario // calendar.samples] / weights.sum() / calendar.samples)


def _check_lengths(plain: Sequence[Data], lines: Sequence[_Line]) -> None:
    """Scenarios go together row by row, so one of another length needs the user's word."""
    sizes = {line.name: line.calendar.count for line in lines}
    stated = any(data.years for data in plain)
    if plain and len(set(sizes.values())) > 1 and not stated:
        whole = {line.calendar.count * line.calendar.samples for line in lines}
        if len(whole) > 1:
            told = ", ".join(f"{name} has {size:,}" for name, size in sizes.items())
            raise InputError(
                f"lines from data have different numbers of years: {told}. If they are "
                "independent, give each its own in the Lines table, under years",
                "Data",
            )


def _together(lines: Sequence[_Line]) -> kept.Losses:
    if not lines:
        return {}, None
    # Scenarios with a row for each sample of another table go with those samples.
    sampled = {
        e.calendar.count * e.calendar.samples: e.calendar for e in lines if e.calendar.samples > 1
    }
    lines = [
        replace(e, calendar=sampled.get(len(e.loss), e.calendar)) if e.scenario is None else e
        for e in lines
    ]
    _check_apart(lines)
    pairing = lengths.pair([each.calendar for each in lines], [len(each.loss) for each in lines])
    losses: dict[str, Loss] = {}
    for line in lines:
        plain = pairing.is_plain(line.calendar)
        if line.scenario is None:
            losses[line.name] = Sample(
                line.loss if plain else line.loss[pairing.sources(line.calendar)]
            )
            continue
        rows, scenario = (
            (slice(None), line.scenario) if plain else pairing.spread(line.calendar, line.scenario)
        )
        event, day = (None if each is None else each[rows] for each in (line.event, line.day))
        losses[line.name] = YearEvents(
            scenario + 1, line.loss[rows], pairing.size, event, pairing.batch, day=day
        )
    return losses, pairing.weights


def _check_apart(lines: Sequence[_Line]) -> None:
    """Tables of different lengths are taken as independent, which they may show not to be."""
    lengths = {line.calendar.count: line for line in reversed(lines)}
    if len(lengths) < 2:
        return
    seen: dict[int, tuple[_Line, Whole]] = {}
    for line in lines:
        if line.event is None or line.scenario is None:
            continue
        own = np.stack([line.scenario // line.calendar.samples + line.calendar.first, line.event])
        for other, theirs in seen.values():
            keys = combined(list(np.concatenate([own, theirs], axis=1)))
            both = np.isin(keys[: own.shape[1]], keys[own.shape[1] :])
            fewer = min(own.shape[1], theirs.shape[1])
            if other.calendar.count != line.calendar.count and 2 * both.sum() > fewer:
                raise InputError(
                    f"{other.name} and {line.name} have the same events in the same years, but "
                    f"cover {other.calendar.count:,} and {line.calendar.count:,} years. Cut the "
                    "longer to the years that both cover, under select and years",
                    "Lines",
                )
        seen[len(seen)] = line, own
    histories = [line for line in lengths.values() if 1800 < line.calendar.first < 2200]
    if len(histories) > 1:
        one, other = histories[:2]
        warn(
            f"{one.name} covers {one.calendar.count:,} years and {other.name} "
            f"{other.calendar.count:,}, so they are taken as independent. To keep each year's "
            "losses together, select the years that both cover."
        )
