"""A line's amounts, their units, and any policy terms that stand beside them."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.meaning.interpret import Share, unit_of
from cession.tables.meaning.names import Rank
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.units import Unit
from cession.tables.settings import Settings
from cession.tables.units import has_unit

_GROUND_UP = re.compile(r"(?i)ground.?up|(?<![a-z])f?gu(?![a-z])|before.?ded")
_SUM_INSURED = re.compile(r"(?i)insured|summe|(?<![a-z])(tiv|tsi)(?![a-z])")


def amounts(table: DataTable, at: int) -> Floats:
    """A column of which none may be negative."""
    values = table.numbers(at)
    table.refuse(at, values < 0, "an amount of at least 0")
    return values


def insured(table: DataTable, at: int) -> Floats:
    """Each claim, after any deductible and limit that the user says apply to it."""
    values = amounts(table, at)
    if (column := table.role("deductible", Rank.STATED)) is not None:
        table.used[column] = "deductible"
        blank = table.column(column).blanks()
        values = values.copy()
        values[~blank] = np.maximum(values[~blank] - amounts(table.where(~blank), column), 0)
    elif (column := table.role("deductible")) is not None:
        name = table.name(column)
        if _GROUND_UP.search(table.headers[at]):
            table.warn(
                f"{name} is not taken off {table.name(at)}. To take it off, write deductible = "
                f"{name} under columns. If that is not wanted, write ignore = {name}."
            )
        else:
            table.note(f"The losses are taken to be net of {name} already.")
    insured_values = (
        each for each in table.every("exposure", Rank.LIKELY) if _insures(table, each)
    )
    if (column := next(chain(table.every("limit", Rank.CLEAR), insured_values), None)) is None:
        return values
    name = table.name(column)
    if column in table.every("limit", Rank.STATED):
        table.used[column] = "limit"
        blank = table.column(column).blanks()
        limit = np.full(len(values), np.inf)
        limit[~blank] = amounts(table.where(~blank), column)
        table.refuse(column, limit == 0, "a limit above 0, or a blank for none")
        capped: Floats = np.minimum(values, limit)
        return capped
    limit = table.numbers(column, strict=False)
    if (over := (limit > 0) & (values > limit)).any():
        table.warn(
            f"in {over.sum():,} of its rows, first row {table.rows[over.argmax()]}, the loss is "
            f"above {name}, which is not applied. To apply it, write limit = {name} under columns."
        )
    return values


def _insures(table: DataTable, at: int) -> bool:
    """A bare Exposure may be a count of policies, and Max loss the largest of a year."""
    return bool(_SUM_INSURED.search(table.headers[at]))


def check_units(shares: Sequence[Share], settings: Settings) -> None:
    """Lines are added, so those that have no loss factor must not be in different units."""
    known: list[tuple[Share, Unit]] = []
    for share in shares:
        table, name = share.table, share.table.name(share.column)
        unit = unit_of(table, share.column)
        if share.request.scaled:
            continue
        if unit.scale:
            table.note(f"{name} is in {unit}, and is not converted.")
        for other, theirs in known:
            if unit.differs(theirs):
                first = other.table.name(other.column)
                raise InputError(
                    f"the line {other.request.name} is in {theirs}, by {first}, but "
                    f"{share.request.name} is in {unit}, by {name}. Give one a loss_factor",
                    "Lines",
                )
        if str(unit) and all(unit != theirs for _, theirs in known):
            known.append((share, unit))
        own = Unit(unit.currency, unit.scale)
        if any(map(has_unit, table.first_cells(share.column))):
            own = Unit(unit.currency, "units")
        model = Unit(
            Unit.of(settings.text("currency", "")).currency, settings.word("unit", "") or own.scale
        )
        if (own.scale and own.scale != model.scale) or Unit(own.currency).differs(
            Unit(model.currency)
        ):
            table.warn(
                f"{name} is in {own}, but the settings say {model}. To convert it, give the line "
                f"{share.request.name} a loss_factor."
            )
