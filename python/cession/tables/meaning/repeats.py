"""Rows that repeat an event or a claim: parts of its loss, to add, or views of it, not to."""

from collections.abc import Sequence

import numpy as np

from cession.errors import InputError
from cession.model.losses import Whole
from cession.tables.cells import squash
from cession.tables.meaning.names import words
from cession.tables.meaning.statement import quoted
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.values import MISSING

_MOST_VIEWS = 40
_PARTS = ("line", "summary", "part", "claim")
_NO_EVENT = MISSING | {
    *("0", "no", "n", "noevent", "nocat", "noncat", "notapplicable", "unknown", "tbc", "tba"),
    *("attritional", "single", "individual", "other", "various", "blank", "(blank)", "<na>", "\\n"),
    *("keine", "kein", "aucun", "ninguno", "false", "x"),
}


def combined(parts: Sequence[Whole]) -> Whole:
    """One number for each distinct row of some columns, in their order."""
    result, size = np.zeros(len(parts[0]), np.int64), 1
    for part in parts:
        low = int(part.min())
        span = int(part.max()) - low + 1
        if size * span >= 2**62:
            result, part = (np.unique(each, return_inverse=True)[1] for each in (result, part))
            size, low, span = int(result.max()) + 1, 0, int(part.max()) + 1
        result *= span
        result += part
        result -= low
        size *= span
    return result


def recurrences(parts: Sequence[Whole]) -> Whole | None:
    """How many earlier rows each row equals, or None if all differ."""
    keys = combined(parts)
    if np.diff(np.sort(keys)).all():
        return None
    order = np.argsort(keys, kind="stable")
    places = np.arange(len(keys))
    firsts = np.append(True, np.diff(keys[order]) != 0)
    keys[order] = places - np.maximum.accumulate(places * firsts)
    return keys


def are_parts(table: DataTable, keys: Sequence[Whole], named: bool = True) -> bool:
    """Whether other columns tell apart the rows that have the same `keys`. Views are refused.

    If the keys have not `named` an event, only a column whose name suggests views is doubted.
    """
    key = combined(keys)
    if (repeats := _repeats(key)) == 0:
        return True
    roles = (*_PARTS, "view")
    free = [at for at in range(len(table.headers)) if at not in table.clues] if named else []
    asked = [at for role in roles for at in table.every(role)] + free
    table.fetch(asked)
    labels = {at: table.groups(at, strict=False) for at in asked}
    if named:
        _mind_same_loss(table, key, labels)
    for at in (at for role in _PARTS for at in table.every(role)):
        key = combined([key, labels[at][1]])
    if (repeats := _repeats(key)) == 0:
        return True
    for at in (*table.every("view"), *free):
        names, positions = labels[at]
        left = _repeats(combined([key, positions]))
        suspect = at in table.clues
        if left == repeats:
            continue
        if left and not (suspect and named):
            if "valuation" in words(table.headers[at]) and at not in table.used:
                name = table.name(at)
                table.warn(
                    f"the rows of every {name} are added. If they are successive values of the "
                    f"same claims, take the last under select: {name} = {quoted(max(names))}."
                )
            continue
        if len(names) > _MOST_VIEWS and not suspect:
            return True
        # Views list nearly every event under every label. Parts seldom do.
        complete = len(key) - left >= 0.9 * len(names) * (len(key) - repeats)
        if at not in table.used:
            _judge(table, at, names, complete, named, complete and _in_step(table, key, positions))
        if not left:
            return True
    return False


def _mind_same_loss(
    table: DataTable, key: Whole, labels: dict[int, tuple[list[str], Whole]]
) -> None:
    """A list by layer or by reinsurer shows the whole loss again in each of its rows."""
    losses = [at for at, role in table.used.items() if role == "loss"]
    if len(losses) != 1 or any(table.used.get(at) == "select" for at in labels):
        return
    values = table.numbers(losses[0], strict=False)
    order = np.argsort(key, kind="stable")
    again = (np.diff(key[order]) == 0) & (values[order][1:] > 0)
    sizes = np.unique(values[order][1:][again])
    if len(sizes) < 2 or np.diff(values[order])[again].any():
        return
    apart = (at for at, (_, own) in labels.items() if np.diff(own[order])[again].all())
    if (at := next((at for at in apart if at not in table.used), None)) is None:
        return
    name, first = table.name(at), labels[at][0][labels[at][1][order[again.argmax()]]]
    raise InputError(
        f"has the same {table.name(losses[0])} again for each {name}, so adding the rows would "
        f"count it several times. Keep one row for each loss, as select {name} = {quoted(first)} "
        f"may. If they are equal parts of the loss, select {name} = all",
        table.title,
        int(table.rows[order[1:][again].min()]),
    )


def _repeats(key: Whole) -> int:
    return int((np.diff(np.sort(key)) == 0).sum())


def _in_step(table: DataTable, key: Whole, labels: Whole) -> bool:
    """Whether the losses under two labels keep to one ratio, as views do and parts do not."""
    loss = next((at for at, role in table.used.items() if role == "loss"), None)
    if loss is None:
        return False
    values = table.numbers(loss, strict=False)
    one, other = ((labels == each) & (values > 0) for each in np.unique(labels)[:2])
    _, here, there = np.intersect1d(key[one], key[other], return_indices=True)
    sizes, others = np.log(values[one][here]), np.log(values[other][there])
    return len(sizes) > 2 and bool(np.std(sizes - others) < 0.3 * np.std(sizes))


def _judge(
    table: DataTable, at: int, names: list[str], complete: bool, named: bool, in_step: bool
) -> None:
    name, suspect = table.name(at), at in table.clues
    found = words(table.headers[at])
    valued = "valuation" in found or "run" in found
    # A loss's type is more often its cause than its perspective.
    typed = "type" in found and not table.look(at).numeric
    remedy = f"Under select, write {name} = {quoted(names[-1])} to take one, or {name} = all to add"
    listed = f"rows that differ only in {name} ({', '.join(map(quoted, names[:6]))})"
    if (
        valued
        or (in_step and named)
        or (suspect and complete and not typed)
        or (complete and table.look(at).whole and named)
    ):
        raise InputError(f"has {listed}, which may be views of one loss. {remedy}", table.title)
    if complete or (suspect and named and not typed):
        table.warn(f"{listed} are added, as parts of one loss. {remedy}.")
    elif named:
        table.note(f"The {listed} are added.")


def check_claims(table: DataTable, years: Whole, can_add: bool = True) -> None:
    """In a table that names no events, look for claims or years that are listed more than once."""
    for role in ("claim", "id", "catastrophe"):
        if (at := table.role(role)) is None or (role == "catastrophe" and not can_add):
            continue
        names, positions = table.groups(at, strict=False)
        given = np.array([not is_placeholder(name) for name in names])[positions]
        if not given.any():
            continue
        some = table.where(given)
        keys = [years[given], positions[given]]
        if role != "catastrophe":
            are_parts(some, keys)
        if (again := recurrences(keys)) is not None:
            name = table.name(at)
            remedy = f" To add such rows, write event = {name} under columns." * can_add
            table.warn(
                f"row {some.rows[(again > 0).argmax()]} repeats a {name}, but each row is taken "
                f"as a claim of its own.{remedy}"
            )
        if role != "catastrophe":
            return
    if table.every("view"):
        are_parts(table, [years], named=False)


def is_placeholder(label: str) -> bool:
    """Whether a label says that there is no event."""
    return squash(label) in _NO_EVENT
