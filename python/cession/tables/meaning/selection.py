"""Which column of a data table, and which of its rows, belong to a line."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError, unknown
from cession.tables.cells import clipped, squash
from cession.tables.meaning.headers import KNOWN
from cession.tables.meaning.table import DataTable

_PARTS = ("line", "summary")
"""Columns that split a portfolio into parts, which may be added."""
_VIEWS = ("perspective", "analysis")
"""Columns that show the same loss in several ways, which must not be."""


@dataclass(frozen=True, eq=False)
class Request:
    """A line that comes from data. `source` is a path, a frame or cells."""

    name: str
    source: object
    column: str | None = None
    select: tuple[str, ...] = ()

    @property
    def header(self) -> str:
        """The column that it asks for."""
        return self.column or self.name


def selectors(table: DataTable) -> list[int]:
    """The columns by which rows are chosen."""
    return [at for role in (*_PARTS, *_VIEWS) if (at := table.role(role)) is not None]


def selectors_used(table: DataTable, requests: Sequence[Request]) -> list[int]:
    """Those that these lines need."""
    if any(each.select or table.find(each.name) is None for each in requests):
        return selectors(table)
    return [at for role in _VIEWS if (at := table.role(role)) is not None]


def loss_column(table: DataTable, request: Request, lone: bool, by_rows: bool = True) -> int:
    """The column of the line's name. Failing that the usual one, if it is alone or has rows."""
    if (own := table.find(request.header)) is not None:
        return own
    usual = table.every("loss")
    others = [each for each in map(squash, table.headers) if each not in KNOWN]
    mistyped = get_close_matches(squash(request.name), others, 1, 0.8)
    has_rows = by_rows and any(table.role(role) is not None for role in _PARTS)
    selected = by_rows and bool(request.select)
    if request.column or mistyped or not usual or not (lone or has_rows or selected):
        error = table.missing(request.header)
        hint = " Name another under column: in the Lines table, or as the option of a fit."
        raise error if request.column or mistyped else InputError(error.cause + hint, error.table)
    if len(usual) > 1:
        first, *rest = (table.headers[at] for at in usual)
        table.warn(
            f"the losses are those of {first}. For {' or '.join(rest)}, "
            "name it in the Lines table under column."
        )
    return usual[0]


def rows_of(
    table: DataTable, requests: Sequence[Request], lone: bool, alone: bool = False
) -> list[NDArray[np.bool_]]:
    """Each line's rows. Those left over get a warning, unless a line is being read `alone`."""
    groups = {at: table.groups(at) for at in selectors_used(table, requests)}
    _check_select(table, requests, [name for names, _ in groups.values() for name in names])
    views = [table.role(role) for role in _VIEWS]
    parts = {squash(name) for at in groups if at not in views for name in groups[at][0]}
    masks = [np.ones(len(table.rows), bool) for _ in requests]
    for at, (names, positions) in groups.items():
        taken = np.zeros(len(names), bool)
        for request, mask in zip(requests, masks, strict=True):
            chosen = _named(request, names)
            if not chosen.any():
                if at in views and len(names) > 1:
                    raise _no_rows(table, at, names, request)
                if at not in views and not _has_its_part(table, request, parts):
                    _allow_every_part(table, at, names, request, lone)
                chosen = ~chosen
            mask &= chosen[positions]
            taken |= chosen
        if not (alone or taken.all() or at in views):
            left = ", ".join(clipped(names[index]) for index in np.flatnonzero(~taken)[:10])
            table.warn(f"no line takes the rows whose {table.headers[at]} is {left}.")
    for request, mask in zip(requests, masks, strict=True):
        if not mask.any():
            raise InputError(f"has no rows for the line {request.name}", table.title)
    return masks


def _check_select(table: DataTable, requests: Sequence[Request], labels: list[str]) -> None:
    present = {"all", *map(squash, labels)}
    for value in (value for request in requests for value in request.select):
        if squash(value) not in present:
            cause = "has no column to select rows by, such as line or SummaryId"
            raise InputError(
                unknown("select", value, labels).cause if labels else cause, table.title
            )


def _named(request: Request, names: list[str]) -> NDArray[np.bool_]:
    """The labels that a line selects, or failing that, the one that is its name."""
    keys = [squash(name) for name in names]
    selected = set(map(squash, request.select))
    if selected.isdisjoint(keys) and "all" not in selected:
        selected = {squash(request.name)}
    return np.array([each in selected for each in keys])


def _has_its_part(table: DataTable, request: Request, parts: set[str]) -> bool:
    """Whether it has a column of its own, asks for all rows, or finds them by another column."""
    selected = set(map(squash, request.select))
    found = not parts.isdisjoint({squash(request.name), *selected})
    return found or "all" in selected or table.find(request.name) is not None


def _allow_every_part(
    table: DataTable, at: int, names: list[str], request: Request, lone: bool
) -> None:
    mistyped = get_close_matches(squash(request.name), map(squash, names), 1, 0.7)
    if not (lone or request.column) or (mistyped and len(names) > 1):
        raise _no_rows(table, at, names, request)
    if len(names) > 1:
        table.warn(
            f"the line {request.name} takes the rows of every {table.headers[at]} "
            f"({_listed(names)}). To choose, name them in the Lines table under select."
        )


def _no_rows(table: DataTable, at: int, names: list[str], request: Request) -> InputError:
    return InputError(
        f"no row has the {table.headers[at]} '{request.name}'. Say which the line takes, in the "
        f"Lines table under select: {_listed(names)}",
        table.title,
    )


def _listed(names: list[str]) -> str:
    return ", ".join(map(clipped, names[:12])) + (" and more" if len(names) > 12 else "")
