"""Which rows of a data table belong to a line."""

from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from cession.errors import InputError
from cession.tables.cells import clipped, squash
from cession.tables.meaning.conditions import (
    VIEWS,
    Mask,
    asked,
    conditions,
    meeting,
    selectors,
)
from cession.tables.meaning.conditions import Request as Request
from cession.tables.meaning.losses import loss_column as loss_column
from cession.tables.meaning.names import Clue, Rank
from cession.tables.meaning.statement import quoted
from cession.tables.meaning.table import DataTable


def selectors_used(table: DataTable, requests: Sequence[Request]) -> list[int]:
    """Those that these lines need."""
    if any(asked(table, each)[0] or table.find(each.name) is None for each in requests):
        return selectors(table)
    return [at for at in selectors(table) if table.clues[at].role in VIEWS]


def find_line_column(table: DataTable, requests: Sequence[Request]) -> None:
    """Where lines have no column each, the one that holds their names says whose each row is."""
    names = {squash(each.name) for each in requests}
    plain = not any(each.column or each.select or table.find(each.name) for each in requests)
    if len(names) < 2 or not plain or table.role("summary") is not None:
        return
    for at in sorted(range(len(table.headers)), key=lambda at: at not in table.every("line")):
        free = at not in table.clues or table.clues[at].role in ("line", "part", "view")
        if free and not names.isdisjoint(map(squash, table.look(at).texts)):
            for other in table.every("line"):
                table.clues[other] = Clue("part", Rank.CLEAR)
            table.clues[at] = Clue("line", Rank.CLEAR)
            return


def rows_of(
    table: DataTable, requests: Sequence[Request], lone: bool, alone: bool = False
) -> list[Mask]:
    """Each line's rows. Those left over get a warning, unless a line is being read `alone`."""
    masks = [meeting(table, each) for each in requests]
    stated = [{at for at, _ in conditions(table, each)} for each in requests]
    used = [at for at in selectors_used(table, requests) if not all(at in e for e in stated)]
    groups = {at: table.groups(at, table.clues[at].rank == Rank.USUAL) for at in used}
    views = [at for at in groups if table.clues[at].role in VIEWS]
    parts = {squash(name) for at in groups if at not in views for name in groups[at][0]}
    for at, (names, positions) in groups.items():
        taken = np.zeros(len(names), bool)
        for request, mask, own in zip(requests, masks, stated, strict=True):
            chosen = _named(table, request, names) | (at in own)
            if chosen.any():
                table.used.setdefault(at, "line" if at not in views else "select")
            else:
                present = [names[each] for each in np.flatnonzero(np.bincount(positions[mask]))]
                if at in views and len(present) > 1:
                    raise _views(table, at, present)
                if at not in views and not (own or _has_its_part(table, request, parts)):
                    _allow_every_part(table, at, present, request, lone)
                chosen = ~chosen
            mask &= chosen[positions]
            taken |= chosen
        if not (alone or taken.all() or at in views):
            left = ", ".join(clipped(names[index]) for index in np.flatnonzero(~taken)[:10])
            table.warn(f"no line takes the rows whose {table.headers[at]} is {left or 'blank'}.")
    for request, mask in zip(requests, masks, strict=True):
        if not mask.any():
            raise InputError(f"has no rows for the line {request.name}", table.title)
    if lone and not (alone or stated[0] or requests[0].column):
        _mind_name(table, requests[0], used)
    return masks


def _mind_name(table: DataTable, request: Request, used: list[int]) -> None:
    """A line named Wind may be meant to take only the rows whose peril is Wind."""
    for at in table.every("part"):
        labels = {*map(squash, table.look(at).texts)}
        if (
            squash(request.name) in labels
            and at not in used
            and len(table.groups(at, False)[0]) > 1
        ):
            name = table.name(at)
            table.warn(
                f"the line {request.name} takes the rows of every {name}. Under select, write "
                f"{name} = {quoted(request.name)} for only its own, or {name} = all."
            )


def _named(table: DataTable, request: Request, names: list[str]) -> Mask:
    """The labels that a line selects, or failing that, the one that is its name."""
    keys = [squash(name) for name in names]
    selected = set(map(squash, asked(table, request)[0]))
    if selected.isdisjoint(keys) and "all" not in selected:
        selected = {squash(request.name)}
    return np.array([each in selected for each in keys])


def _has_its_part(table: DataTable, request: Request, parts: set[str]) -> bool:
    """Whether it has a column of its own, asks for all rows, or finds them by another column."""
    selected = set(map(squash, asked(table, request)[0]))
    found = not parts.isdisjoint({squash(request.name), *selected})
    return found or "all" in selected or table.find(request.name) is not None


def _allow_every_part(
    table: DataTable, at: int, names: list[str], request: Request, lone: bool
) -> None:
    mistyped = get_close_matches(squash(request.name), map(squash, names), 1, 0.7)
    usual = table.clues[at].rank <= Rank.USUAL
    if not (lone or request.column) or (mistyped and len(names) > 1 and usual):
        raise _no_rows(table, at, names, request)
    taking = f"takes the rows of every {table.headers[at]} ({_listed(names)})."
    if len(names) > 1 and (mistyped or usual) and len(names) < len(table.rows):
        table.warn(f"the line {request.name} {taking} To choose, name them under select.")
    elif len(names) > 1:
        table.note(f"It {taking}")


def _views(table: DataTable, at: int, names: list[str]) -> InputError:
    return InputError(
        f"{table.name(at)} shows one loss in several ways, which must not be added. Say which the "
        f"line takes, under select: {_listed(names)}",
        table.title,
    )


def _no_rows(table: DataTable, at: int, names: list[str], request: Request) -> InputError:
    return InputError(
        f"no row has the {table.headers[at]} '{request.name}'. Say which the line takes, in the "
        f"Lines table under select: {_listed(names)}",
        table.title,
    )


def _listed(names: list[str]) -> str:
    return ", ".join(map(clipped, names[:12])) + (" and more" if len(names) > 12 else "")
