"""What a line asks of a table, and the rows that meet its conditions."""

import operator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError, unknown
from cession.tables.cells import clipped, squash
from cession.tables.formats.dates import written
from cession.tables.meaning.names import Rank
from cession.tables.meaning.statement import Condition, parse, quoted
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.when import days_of, years_if_any
from cession.tables.numbers import readings, to_number

Mask = NDArray[np.bool_]
PARTS = ("line", "summary")
"""Columns that split a portfolio into parts, which may be added."""
VIEWS = ("perspective", "analysis")
"""Columns that show the same loss in several ways, which must not be."""
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, eq=False)
class Request:
    """A line that comes from data. `source` is a path, a frame or cells.

    `kind`, `roles` and `years` are what its row states. With `scaled`, it has a loss factor.
    """

    name: str
    source: object
    column: str | None = None
    select: tuple[str, ...] = ()
    kind: str | None = None
    roles: tuple[tuple[str, str], ...] = ()
    years: int | None = None
    scaled: bool = False

    @property
    def header(self) -> str:
        """The column that it asks for."""
        return self.column or self.name


def asked(table: DataTable, request: Request) -> tuple[list[str], list[Condition]]:
    """The labels and the conditions of a line's `select`, or else of the setting."""
    return parse(request.select or table.select)


def selectors(table: DataTable) -> list[int]:
    """The columns by which rows are chosen without being named."""
    found = (table.role(role, Rank.VALUES) for role in (*PARTS, *VIEWS))
    return [at for at in found if at is not None]


def meeting(table: DataTable, request: Request) -> Mask:
    """The rows that meet a line's conditions, such as `Peril = Wind`."""
    mask = np.ones(len(table.rows), bool)
    for at, condition in conditions(table, request):
        table.used.setdefault(at, "select")
        mask &= _meets(table, at, condition)
    if not mask.any():
        told = "; ".join(str(each) for _, each in conditions(table, request))
        raise InputError(f"has no rows with {told}", table.title)
    return mask


def conditions(table: DataTable, request: Request) -> list[tuple[int, Condition]]:
    """Each with its column. A label alone is looked for in any column, after the usual ones."""
    # Once rows are left out, a label may be gone, so they are looked for only once.
    if request.select not in table.conditions:
        found = _conditions(table, request)
        if not table.loaded:
            return found
        for at, each in found:
            _check_labels(table, at, each)
        table.conditions[request.select] = found
    return table.conditions[request.select]


def _conditions(table: DataTable, request: Request) -> list[tuple[int, Condition]]:
    bare, given = asked(table, request)
    found = []
    for each in given:
        if (at := table.find(each.column)) is None:
            raise table.missing(each.column)
        found.append((at, each))
    if not bare or not table.loaded:
        return found
    usual = [name for at in selectors(table) for name in table.groups(at, strict=False)[0]]
    by_column: dict[int, list[str]] = {}
    for label in bare:
        if squash(label) not in {"all", *map(squash, usual)}:
            by_column.setdefault(_holder(table, label, usual), []).append(label)
    return found + [(at, Condition(table.name(at), "=", (*v,))) for at, v in by_column.items()]


def _holder(table: DataTable, label: str, usual: list[str]) -> int:
    columns = range(len(table.headers))
    table.fetch(columns)
    wanted = squash(label)
    found = [at for at in columns if wanted in (squash(str(e)) for e in table.column(at).texts)]
    if len(found) == 1:
        return found[0]
    name = table.name(found[0]) if found else "COLUMN"
    cause = (
        f"'{clipped(label)}' is in several columns."
        if found
        else unknown("select", label, usual).cause
    )
    raise InputError(f"{cause} To name the column, write {name} = {quoted(label)}", table.title)


def _by_number(table: DataTable, at: int, condition: Condition) -> bool:
    years = at in table.every("date") and all(map(str.isdecimal, condition.values))
    return years or condition.sign in _ORDERS or all(map(written, condition.values))


def _check_labels(table: DataTable, at: int, condition: Condition) -> None:
    if not _by_number(table, at, condition):
        names = table.groups(at, strict=False)[0]
        keys = {"all", *map(_key, names)}
        for value in (each for each in condition.values if _key(each) not in keys):
            error = unknown(table.name(at), clipped(value), names[:1000])
            raise InputError(error.cause, table.title)


def _meets(table: DataTable, at: int, condition: Condition) -> Mask:
    if _by_number(table, at, condition):
        if all(map(written, condition.values)):
            values, bounds = days_of(table, at, condition.values)
        else:
            with table.place(at):
                bounds = [to_number(each) for each in condition.values]
            timed = at in table.clues and table.clues[at].role in ("year", "simulation", "date")
            values = years_if_any(table, at) if timed else table.numbers(at)
        table.refuse(at, np.isnan(values), "a year or a date")
        if condition.sign not in _ORDERS:
            return np.isin(values, bounds, invert=condition.sign == "<>")
        if len(bounds) > 1:
            raise InputError(f"select {condition} needs just one number", table.title)
        return np.asarray(_ORDERS[condition.sign](values, bounds[0]))
    names, positions = table.groups(at, strict=False)
    keys = [_key(name) for name in names]
    if "all" not in keys and [*map(squash, condition.values)] == ["all"]:
        return np.ones(len(positions), bool)
    chosen = np.isin(keys, [*map(_key, condition.values)], invert=condition.sign == "<>")
    return chosen[positions]


def _key(label: str) -> str:
    """So that 01 and 1 are one label."""
    point = readings(label)[0]
    return squash(label) if point is None else f"{point:.15g}"
