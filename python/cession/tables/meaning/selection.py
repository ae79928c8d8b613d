"""Which column of a data table, and which of its rows, belong to a line."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from cession.errors import InputError, unknown
from cession.tables.cells import clipped, squash
from cession.tables.meaning.headers import KNOWN, forms
from cession.tables.meaning.names import Clue, Rank, words
from cession.tables.meaning.statement import Condition, parse, quoted
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.when import years_if_any
from cession.tables.numbers import readings, to_number

Mask = NDArray[np.bool_]
_PARTS = ("line", "summary")
"""Columns that split a portfolio into parts, which may be added."""
_VIEWS = ("perspective", "analysis")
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


def _asked(table: DataTable, request: Request) -> tuple[list[str], list[Condition]]:
    return parse(request.select or table.select)


def selectors(table: DataTable) -> list[int]:
    """The columns by which rows are chosen without being named."""
    found = (table.role(role, Rank.VALUES) for role in (*_PARTS, *_VIEWS))
    return [at for at in found if at is not None]


def selectors_used(table: DataTable, requests: Sequence[Request]) -> list[int]:
    """Those that these lines need."""
    if any(_asked(table, each)[0] or table.find(each.name) is None for each in requests):
        return selectors(table)
    return [at for at in selectors(table) if table.clues[at].role in _VIEWS]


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


def loss_column(table: DataTable, request: Request, lone: bool, by_rows: bool = True) -> int:
    """The column of the line's name. Failing that the usual one, if it is alone or has rows."""
    stated = None if request.column else table.role("loss", Rank.STATED)
    if (own := table.find(request.header) if stated is None else stated) is not None:
        return own
    usual = _losses(table, (by_rows and has_events(table)) or squash(request.name) == "loss")
    others = [each for each in map(squash, table.headers) if each not in KNOWN]
    mistyped = get_close_matches(squash(request.name), others, 1, 0.8)
    if mistyped and usual and squash(table.headers[usual[0]]) == mistyped[0]:
        mistyped = []
    has_rows = by_rows and any(table.role(role) is not None for role in _PARTS)
    selected = by_rows and bool(request.select or table.select)
    if request.column or mistyped or not usual or not (lone or has_rows or selected):
        error = table.missing(request.header)
        hint = " Name another under column: in the Lines table, or as the option of a fit."
        raise error if request.column or mistyped else InputError(error.cause + hint, error.table)
    first, *rest = usual
    if not rest:
        return first
    rank = table.clues[first].rank
    if rank == Rank.USUAL:
        table.find(next(form for form in forms(table.headers[first]) if form in KNOWN))
    vague = squash(table.headers[first]) in ("amount", "mean")
    rivals = [at for at in rest if table.clues[at].rank <= (Rank.LIKELY if vague else rank)]
    if rivals and rank != Rank.USUAL:
        names = ", ".join(map(table.name, (first, *rivals)))
        cause = f"has several columns of losses. Name one under column: {names}"
        raise InputError(cause, table.title)
    if rivals:
        table.warn(
            f"the losses are those of {table.headers[first]}. For "
            f"{' or '.join(map(table.name, rivals))}, name it in the Lines table under column."
        )
    return first


def _losses(table: DataTable, any_name: bool) -> list[int]:
    """The columns that could be the losses, the likeliest first."""
    if found := table.every("loss"):
        if table.clues[found[0]].rank != Rank.USUAL and (total := _sum_of_others(table, found)):
            return total
        return found
    # Beside the years or rates, the only other numbers must be the losses.
    columns = range(len(table.headers))
    free = [at for at in columns if at not in table.clues and table.look(at).numeric]
    free = [at for at in free if table.headers[at]]
    return free if len(free) == 1 and any_name else []


def _sum_of_others(table: DataTable, found: list[int]) -> list[int]:
    """Such as the incurred, beside the paid and the reserve, in any language."""
    if len(found) < 3 or len({len(table.look(at).numbers) for at in found}) > 1:
        return []
    values = np.array([table.look(at).numbers for at in found])
    netted = any("net" in words(table.headers[at]) for at in found)
    sums = (at for at, own in zip(found, values, strict=True) if np.allclose(2 * own, sum(values)))
    return [] if netted else list(sums)[:1]


def has_events(table: DataTable) -> bool:
    """Whether a column may make the rows claims or events."""
    return any(map(table.every, ("year", "simulation", "date", "rate")))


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
    bare, given = _asked(table, request)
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


def _meets(table: DataTable, at: int, condition: Condition) -> Mask:
    dated = at in table.clues and table.clues[at].role == "date"
    if condition.sign in _ORDERS or (dated and all(map(str.isdecimal, condition.values))):
        with table.place(at):
            bounds = [to_number(each) for each in condition.values]
        timed = dated or (at in table.clues and table.clues[at].role in ("year", "simulation"))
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
    for value in condition.values:
        if _key(value) not in keys:
            raise InputError(
                unknown(table.name(at), clipped(value), names[:1000]).cause, table.title
            )
    chosen = np.isin(keys, [*map(_key, condition.values)], invert=condition.sign == "<>")
    return chosen[positions]


def _key(label: str) -> str:
    """So that 01 and 1 are one label."""
    point = readings(label)[0]
    return squash(label) if point is None else f"{point:.15g}"


def rows_of(
    table: DataTable, requests: Sequence[Request], lone: bool, alone: bool = False
) -> list[Mask]:
    """Each line's rows. Those left over get a warning, unless a line is being read `alone`."""
    masks = [meeting(table, each) for each in requests]
    stated = [{at for at, _ in conditions(table, each)} for each in requests]
    used = [at for at in selectors_used(table, requests) if not all(at in e for e in stated)]
    groups = {at: table.groups(at, table.clues[at].rank == Rank.USUAL) for at in used}
    views = [at for at in groups if table.clues[at].role in _VIEWS]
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
    selected = set(map(squash, _asked(table, request)[0]))
    if selected.isdisjoint(keys) and "all" not in selected:
        selected = {squash(request.name)}
    return np.array([each in selected for each in keys])


def _has_its_part(table: DataTable, request: Request, parts: set[str]) -> bool:
    """Whether it has a column of its own, asks for all rows, or finds them by another column."""
    selected = set(map(squash, _asked(table, request)[0]))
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
