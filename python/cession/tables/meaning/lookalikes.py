"""Columns whose names say nothing, but whose values look like years, dates, rates or weights."""

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.meaning.names import Rank
from cession.tables.meaning.periods import Years
from cession.tables.meaning.statement import say
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.values import Look
from cession.tables.meaning.when import years_if_any

_DAYS = (29_221, 54_789)
"""From 1980 to 2050, as a spreadsheet counts days."""


def unnamed_years(table: DataTable, losses: list[int], years: int | None) -> int | None:
    """The column that numbers the `years`. Without those, any that looks the part is doubted."""
    free = _free(table, losses)
    if years is not None and years != len(table.rows):
        fitting = _counters(table, free, years)
        if len(fitting) == 1:
            name = table.name(fitting[0])
            table.warn(f"{name} is taken to number the years. To confirm: year = {name}.")
            return fitting[0]
        dated = [f"date = {table.name(at)}" for at in free if _like_dates(table.look(at))]
        some = " or ".join(map(table.name, fitting)) or "NAME"
        cause = "needs a year or date column, since the setting years is given"
        remedy = _headless(table) or say(*dated if dated and not fitting else [f"year = {some}"])
        raise InputError(f"{cause}. {remedy}", table.title)
    listed = table.role("event") is not None
    for at in free:
        role, name = _resemblance(table, at, len(losses) == 1 == len(free)), table.name(at)
        if role is None:
            continue
        cause = f"{name} looks like a {role}. {say(f'{role} = {name}', f'ignore = {name}')}"
        if listed:
            raise InputError(cause, table.title)
        table.warn(f"each row is read as an equally likely year, but {cause}.")
    if remedy := _headless(table):
        table.warn(f"each row is read as an equally likely year. {remedy}.")
    return None


def _resemblance(table: DataTable, at: int, alone: bool) -> str | None:
    """With `alone`, the table has only this column and its losses."""
    look = table.look(at)
    named = table.role("event") is not None or table.role("id") is not None
    numbered = table.role("simulation", Rank.LIKELY) is not None
    if _in_runs(look) or (alone and not numbered and _like_years(look)):
        return "year"
    if look.fractions and look.between(0, 0.5) and (named or alone):
        return "rate"
    if look.fractions and sums_to_one(table.numbers(at, strict=False)):
        return "weight"
    if alone and look.between(0, 100) and sums_to_one(table.numbers(at, strict=False) / 100):
        return "weight"
    return "date" if not numbered and _like_dates(look) else None


def _in_runs(look: Look) -> bool:
    """Small whole numbers that rise, with repeats."""
    if not look.whole or look.numbers[0] >= 100:
        return False
    steps = np.diff(look.numbers)
    close = look.numbers[0] <= 10 or bool((steps <= 2).all())
    return close and bool((steps >= 0).all()) and 1 < int(np.count_nonzero(steps)) < len(steps)


def _like_years(look: Look) -> bool:
    """Whole numbers in any order, which repeat and fill most of their range."""
    if not look.whole or not look.between(1, 100_000):
        return False
    distinct = len(np.unique(look.numbers))
    return 2 < distinct < len(look.numbers) and bool(np.ptp(look.numbers) < 1.5 * distinct)


def _like_dates(look: Look) -> bool:
    """Days as a spreadsheet counts them, or years with a fraction."""
    if len(np.unique(look.numbers)) < 3:
        return False
    if look.whole:
        return look.between(*_DAYS) and bool((look.numbers % 50).any())
    return look.between(1950, 2100)


def _headless(table: DataTable) -> str:
    """What to do about calendar years that repeat under no header, as a frame's index may."""
    for at, header in enumerate(table.headers):
        look = table.look(at)
        years = not header and look.whole and look.between(1950, 2100)
        if years and len(np.unique(look.numbers)) < len(look.numbers):
            return f"If column {at + 1} has the years, give it the header Year"
    return ""


def _free(table: DataTable, losses: list[int]) -> list[int]:
    named = (at for at, header in enumerate(table.headers) if header)
    # Time may put a year's claims in order, or give the year too.
    timed = [at for at in table.every("sequence", Rank.CLEAR) if _like_dates(table.look(at))]
    return [at for at in named if (at not in table.clues or at in timed) and at not in losses]


def _counters(table: DataTable, free: list[int], years: int) -> list[int]:
    """The columns whose whole numbers spread over so many years, and do not just count rows."""
    found = []
    for at in (at for at in free if table.look(at).whole and table.look(at).between(0, years)):
        values = table.numbers(at, strict=False)
        spread = values.min() >= 0 and years / 2 <= values.max() <= years
        if spread and np.ptp(values) < years and not (np.diff(np.sort(values)) == 1).all():
            found.append(at)
    return found


def refuse_rival(table: DataTable, at: int, losses: list[int], years: int) -> None:
    """Dates that cover few of the years may be nominal, beside a column that covers them."""
    column = Years(table, at)
    if column.role != "simulation" and column.rank != Rank.STATED and 2 * column.span <= years:
        for name in map(table.name, _counters(table, _free(table, losses), years)):
            raise InputError(
                f"{column.name} covers {column.span:,.0f} of the {years:,} years, and {name} could "
                f"number them all. {say(f'year = {name}', f'ignore = {name}')}",
                table.title,
            )


def mind_year_weights(table: DataTable, year: int, losses: list[int]) -> None:
    """Doubt a column of fractions that has one value for each year, and adds up to 1 over them."""
    for at in (at for at in _free(table, losses) if table.look(at).fractions):
        values = table.numbers(at, strict=False)
        firsts, places = np.unique(
            years_if_any(table, year), return_index=True, return_inverse=True
        )[1:]
        if np.array_equal(values[firsts][places], values) and sums_to_one(values[firsts]):
            name = table.name(at)
            table.warn(f"the years are equally likely. To use {name}, say weight = {name}.")


def sums_to_one(values: Floats) -> bool:
    """Whether they could be unequal probabilities."""
    return bool(abs(values.sum() - 1) < 1e-3 and np.ptp(values))
