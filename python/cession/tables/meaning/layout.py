"""The one step that decides what kind of table the data is, and which columns make it so."""

from dataclasses import dataclass

import numpy as np

from cession.errors import InputError
from cession.tables.meaning import bystanders, lookalikes, vendors
from cession.tables.meaning.lookalikes import sums_to_one
from cession.tables.meaning.names import Rank
from cession.tables.meaning.periods import Years, year_column
from cession.tables.meaning.statement import say
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.when import years_if_any


@dataclass(frozen=True)
class Layout:
    """One of the statement's `KINDS`, and the column of years, rates or weights that it needs."""

    kind: str
    year: int | None = None
    rate: int | None = None
    weight: int | None = None


def evidence(table: DataTable) -> list[int]:
    """The columns that `decide` is likely to need."""
    roles = ("year", "simulation", "date", "rate", "weight", "period_weight", "probability")
    return [at for role in (*roles, "event") for at in table.every(role, Rank.LIKELY)]


def decide(table: DataTable, losses: list[int], years: int | None, own: bool) -> Layout:
    """`losses` are the columns that lines take, and `years` the number that the user gives.

    That is the table's `own` unless it may be meant for another table.
    """
    kind = table.stated.kind or _implied_kind(table)
    year = None if kind in ("scenarios", "events") else year_column(table, years, kind == "claims")
    rate = None if kind in ("scenarios", "claims") else _rate(table, year, kind == "events")
    if year is not None and rate is not None:
        year, rate = _year_or_rate(table, year, rate, years)
    if kind is None and rate is None:
        given = years if own else None
        if year is None:
            year = lookalikes.unnamed_years(table, losses, given)
        elif _annual(table, year, losses, years):
            year = None
        elif not _sure(table, year, years):
            year = lookalikes.unnamed_years(table, losses, None)
        elif given:
            lookalikes.refuse_rival(table, year, losses, given)
    if kind != "scenarios":
        vendors.refuse_results(table, year is not None or rate is not None)
    if year is not None:
        if (weight := _year_weight(table, year)) is None:
            lookalikes.mind_year_weights(table, year, losses)
        return Layout("claims", year=year, weight=weight)
    if rate is not None:
        return Layout("events", rate=rate)
    if kind in ("claims", "events"):
        role = "year" if kind == "claims" else "rate"
        cause = f"is stated to hold {kind}, but has no {role} column. {say(f'{role} = NAME')}"
        raise InputError(cause, table.title)
    weight = _weight(table, doubts=kind is None)
    if kind is None and weight is None:
        bystanders.mind_scenarios(table, losses)
    return Layout("scenarios", weight=weight)


def _implied_kind(table: DataTable) -> str | None:
    dated = table.every("year", Rank.STATED) or table.every("date", Rank.STATED)
    if table.every("rate", Rank.STATED):
        if table.every("year", Rank.STATED):
            raise InputError("is stated to have both years and rates. State one", table.title)
        return "events"
    return "claims" if dated else None


def _annual(table: DataTable, at: int, losses: list[int], years: int | None) -> bool:
    """Whether a column only numbers rows that are each a whole year."""
    column = Years(table, at)
    rows = len(table.rows)
    if (column.usual and column.role != "date") or not column.unique:
        return False
    if years is not None:
        gains = any((table.numbers(each, strict=False) < 0).any() for each in losses)
        return years == rows and (gains or (column.role != "date" and column.span > years))
    claims = table.role("claim") is not None and (column.role != "simulation" or column.span > rows)
    if claims or table.role("event") is not None:
        return False
    if column.span > rows and column.rank < Rank.VALUES:
        table.warn(
            f"each row is read as a year, although {column.name} has gaps. "
            "If those are years with no loss, give the number of years in the setting years."
        )
    return True


def _sure(table: DataTable, at: int, years: int | None) -> bool:
    """Whether a column makes the rows claims, although the user has not said that they are."""
    column = Years(table, at)
    doubtful = column.rank >= Rank.VALUES
    if years is not None:
        if doubtful and column.role == "year" and years == len(table.rows) and column.span != years:
            return False
        if column.rank == Rank.REMOTE:
            table.warn(f"the years are those of {column.name}, since it has no date of loss.")
        return True
    if column.role == "date" and not table.every("year", Rank.LIKELY):
        table.warn(
            f"each row is read as a year's losses, although there is a column {column.name}. If "
            "the rows are claims, give the setting years. If not, set data_kind to scenarios."
        )
        return False
    if column.role == "year" and column.span == 1 and not column.usual:
        if not doubtful:
            table.warn(
                f"each row is read as a year's losses, although all have one {column.name}. "
                "If the rows are the claims of that year, set years to 1."
            )
        return False
    if doubtful and column.role == "year":
        raise InputError(
            f"{column.name} looks like a year, which would make the rows claims. If they are, "
            f"give the setting years. If each row is a whole year, set data_kind to scenarios",
            table.title,
        )
    return True


def _rate(table: DataTable, year: int | None, needed: bool) -> int | None:
    named = table.role("event") is not None or table.role("id") is not None
    found = table.every("rate", Rank.CLEAR)
    if len(found) > 1 and table.clues[found[0]].rank == Rank.CLEAR:
        names = [f"rate = {table.name(at)}" for at in found]
        raise InputError(f"has several columns of rates. {say(*names)}", table.title)
    if found:
        at = found[0]
        for other in table.every("rate")[1:]:
            if named and table.clues[at].rank != Rank.STATED and table.look(other).fractions:
                table.warn(
                    f"the rates are those of {table.name(at)}. For the others, write "
                    f"rate = {table.name(other)} under columns."
                )
        if table.clues[at].rank == Rank.CLEAR and not (named or needed):
            if year is not None:
                return None
            table.warn(
                f"each row is read as an event with the annual rate {table.name(at)}. "
                "If the rows are years, set data_kind to scenarios."
            )
        return at
    if year is not None and not (named and _is_doubtful(table, year)):
        return None
    for at in (*table.every("probability", Rank.CLEAR), *table.every("rate")):
        if not table.look(at).fractions:
            continue
        name, chance = table.name(at), table.clues[at].role == "probability"
        if needed or (chance and named and not sums_to_one(table.numbers(at, strict=False))):
            if chance:
                table.note(f"{name} is taken as a rate a year, which keeps the mean loss.")
            return at
        if not chance and table.role("event") is not None:
            cause = (
                f"{name} looks like the events' rates. {say(f'rate = {name}', f'ignore = {name}')}"
            )
            raise InputError(cause, table.title)
        if not chance:
            table.warn(f"{name} is not used. If it is each row's rate a year, say rate = {name}.")
    return None


def _is_doubtful(table: DataTable, year: int) -> bool:
    return table.clues[year].role == "date" or table.clues[year].rank >= Rank.VALUES


def _year_or_rate(
    table: DataTable, year: int, rate: int, years: int | None
) -> tuple[int | None, int | None]:
    column, event = Years(table, year), table.role("event")
    if years and column.span <= years and np.allclose(table.numbers(rate, False) * years, 1):
        table.note(f"{table.name(rate)} is once in {years:,} years for each row, and is not used.")
        return year, None
    if vendors.is_oasis(table) and not _is_doubtful(table, year):
        return year, None
    currency = table.role("currency", Rank.VALUES)
    if event is None and currency is not None and len(table.groups(currency, False)[0]) > 1:
        return year, None  # rates of exchange
    if event is None and table.role("claim") is not None:
        return year, None  # a claim that happened has no rate
    if event is not None and not _is_doubtful(table, year):
        events = table.groups(event, strict=False)[1]
        order = np.argsort(events, kind="stable")
        again = (np.diff(events[order]) == 0) & (np.diff(column.values[order]) != 0)
        rates = table.numbers(rate, strict=False)[order]
        if again.any() and not np.diff(rates)[again].any():
            table.note(f"Events recur in several years, so {table.name(rate)} is not used.")
            return year, None
    listed = event is not None or table.role("id") is not None
    if listed and (_is_doubtful(table, year) or (column.span == 1 and not column.usual)):
        return None, rate
    if column.role == "simulation" and column.unique and column.rank == Rank.LIKELY:
        table.warn(
            f"each {column.name} is read as an event with the annual rate {table.name(rate)}. "
            "If each is a year, set data_kind to scenarios."
        )
        return None, rate
    raise InputError(
        f"has both {column.name} and {table.name(rate)}, so it could be losses by year or an "
        "event loss table. Set data_kind to claims or to events",
        table.title,
    )


def _year_weight(table: DataTable, year: int) -> int | None:
    """A weight that is not the same for all the rows of a year is not the year's."""
    if (at := table.role("period_weight")) is not None:
        return at
    for at in (*table.every("weight"), *table.every("probability", Rank.CLEAR)):
        clue, values = table.clues[at], table.numbers(at, strict=False)
        if clue.rank == Rank.STATED:
            return at
        years = years_if_any(table, year)
        firsts, places = np.unique(years, return_index=True, return_inverse=True)[1:]
        if np.array_equal(values[firsts][places], values):
            if clue.role == "weight" or abs(values[firsts].sum() - 1) < 1e-3:
                return at
            if np.ptp(values):
                name = table.name(at)
                table.warn(f"the years are equally likely. To use {name}, say weight = {name}.")
        elif clue.role == "weight" and table.look(at).between(0, 1):
            return at  # to be refused, by its row
    return None


def _weight(table: DataTable, doubts: bool) -> int | None:
    if (at := table.role("weight")) is not None:
        return at
    for at in table.every("probability"):
        name, values = table.name(at), table.numbers(at, strict=False)
        sure = table.clues[at].rank <= Rank.CLEAR
        if sure and (sums_to_one(values) or sums_to_one(values / 100)):
            return at
        if not np.ptp(values) or not doubts:
            continue
        if sure and table.look(at).fractions and not vendors.evenly_spaced(values):
            raise InputError(
                f"{name} adds up to {values.sum():.6g}, not 1, so it could be weights or annual "
                f"rates. {say(f'weight = {name}', f'rate = {name}', f'ignore = {name}')}",
                table.title,
            )
        table.warn(f"the rows are equally likely. To use {name}, call it weight.")
    return None
