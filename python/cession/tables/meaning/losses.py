"""Which column of a data table has a line's losses."""

import re
from difflib import get_close_matches

import numpy as np

from cession.errors import InputError
from cession.tables.cells import squash
from cession.tables.meaning.conditions import PARTS, Request
from cession.tables.meaning.headers import KNOWN, forms
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.units import Unit


_REVALUED = re.compile(r"(?i)indexed|trended|inflated|adjusted|developed|ultimate|as.?if|on.?level")


def loss_column(table: DataTable, request: Request, lone: bool, by_rows: bool = True) -> int:
    """The column of the line's name. Failing that the usual one, if it is alone or has rows."""
    own = table.find(request.header)
    if (
        (stated := table.every("loss", Rank.STATED))
        and not request.column
        and (lone or own is None)
    ):
        table.add(stated[0], stated[1:])
        return stated[0]
    if own is not None:
        # Loss is the usual name, and no choice among the others.
        unchosen = lone and not request.column and table.every("loss")[:1] == [own]
        return (
            _likeliest(table, table.every("loss"))
            if unchosen and squash(request.name) == "loss"
            else own
        )
    usual = _losses(table, (by_rows and has_events(table)) or squash(request.name) == "loss")
    # A slip of the pen would not give the name of a date or an ID.
    unclaimed = (at for at in range(len(table.headers)) if at not in table.clues or at in usual)
    others = [name for at in unclaimed if (name := squash(table.headers[at])) not in KNOWN]
    mistyped = get_close_matches(squash(request.name), others, 1, 0.8)
    if mistyped and usual and squash(table.headers[usual[0]]) == mistyped[0]:
        mistyped = []
    has_rows = by_rows and any(table.role(role) is not None for role in PARTS)
    selected = by_rows and bool(request.select or table.select)
    if lone and by_rows and not (usual or request.column or mistyped):
        if free := _free(table) or table.every("exceedance"):
            raise _which_loss(table, free)
    if request.column or mistyped or not usual or not (lone or has_rows or selected):
        error = table.missing(request.header)
        hint = " Name another under column: in the Lines table, or as the option of a fit."
        raise error if request.column or mistyped else InputError(error.cause + hint, error.table)
    return _likeliest(table, usual)


def _likeliest(table: DataTable, found: list[int]) -> int:
    """Of the columns that could be the losses, the one that is."""
    first, *rest = found
    converted = [at for at in found if Unit.of(table.headers[at]).currency]
    mixed = any(len({*table.look(at).texts}) > 1 for at in table.every("currency"))
    if mixed and len(converted) == 1 and table.clues[converted[0]].rank <= Rank.LIKELY:
        return converted[0]
    rank = table.clues[first].rank if first in table.clues else Rank.VALUES
    if rank == Rank.USUAL:
        table.find(next(form for form in forms(table.headers[first]) if form in KNOWN))
        vague = squash(table.headers[first]) in ("amount", "mean")
        rivals = [
            at for at in rest if table.clues[at].rank <= rank + 2 * vague or _revalued(table, at)
        ]
        if rivals:
            table.warn(
                f"the losses are those of {table.headers[first]}. For "
                f"{' or '.join(map(table.name, rivals))}, name it in the Lines table under column."
            )
        return first

    def having(word: str, among: list[int]) -> list[int]:
        return [at for at in among if word in words(table.headers[at])]

    paid, reserves = having("paid", found), having("reserve", found)
    if len(found) == 2 and len(paid) == len(reserves) == 1 and paid != reserves:
        table.add(paid[0], reserves)
        return paid[0]
    best = [first, *(at for at in rest if table.clues[at].rank == rank)]
    best = having("total", best) or best
    partial = having("reserve", best) or having("expense", best) or (best[0] in paid and reserves)
    # A column whose name is unknown may be a better one than Net loss or Paid.
    rivals = [at for at in _free(table) if at != first and _varies(table, at)]
    if len(best) > 1 or partial or (rank >= Rank.VALUES and rivals):
        raise _which_loss(table, [*found, *rivals])
    return best[0]


def _revalued(table: DataTable, at: int) -> bool:
    """Whether it is the same loss at today's values, or fully developed."""
    return table.clues[at].rank <= Rank.LIKELY and bool(_REVALUED.search(table.headers[at]))


def _free(table: DataTable) -> list[int]:
    """The columns of numbers that have no role."""
    named = (at for at, header in enumerate(table.headers) if header and at not in table.clues)
    return [at for at in named if table.look(at).numeric]


def _varies(table: DataTable, at: int) -> bool:
    """Whether a column could be amounts, and not a count, a share or the number of a row."""
    numbers = table.look(at).numbers
    counts = table.look(at).whole and numbers.max() - numbers.min() <= len(numbers)
    return not counts and not table.look(at).between(0, 1)


def _which_loss(table: DataTable, found: list[int]) -> InputError:
    return InputError(
        "does not show which column has the losses. Name one under column: "
        f"{', '.join(map(table.name, found[:12]))}. To add several, list them under columns, "
        "as in loss = Paid, Reserve",
        table.title,
    )


def _losses(table: DataTable, any_name: bool) -> list[int]:
    """The columns that could be the losses, the likeliest first."""
    if found := table.every("loss"):
        if table.clues[found[0]].rank != Rank.USUAL and (total := _sum_of_others(table, found)):
            return total
        return found
    # Beside the years or rates, the only other numbers must be the losses.
    free = _free(table)
    free = [at for at in free if _varies(table, at)] or free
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
    return any(map(table.every, ("year", "simulation", "date", "rate", "event")))
