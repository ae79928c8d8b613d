"""Which column of a data table has a line's losses."""

import re
from difflib import get_close_matches
from itertools import product

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.cells import squash
from cession.tables.meaning import sums
from cession.tables.meaning.conditions import PARTS, Request
from cession.tables.meaning.headers import KNOWN, forms
from cession.tables.meaning.names import OF_A_LOSS, Rank, words
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.units import Unit

_REVALUED = re.compile(r"(?i)indexed|trended|inflated|adjusted|developed|ultimate|as.?if|on.?level")
_PLAIN = {"gross", "total", "amount"}
_MOST_COMPARED = 30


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
    unknown = lone and by_rows and not (usual or request.column or mistyped)
    if unknown and (free := _free(table) or table.every("exceedance")):
        raise _which_loss(table, free)
    if request.column or mistyped or not usual or not (lone or has_rows or selected):
        error = table.missing(request.header)
        hint = " Name another under column: in the Lines table, or as the option of a fit."
        raise error if request.column or mistyped else InputError(error.cause + hint, error.table)
    return _likeliest(table, usual)


def _likeliest(table: DataTable, found: list[int]) -> int:
    """Of the columns that could be the losses, the one that is."""
    first, *rest = found = _without_derived(table, found)
    converted = [at for at in found if Unit.of(table.headers[at]).currency]
    mixed = any(len({*table.look(at).texts}) > 1 for at in table.every("currency"))
    if mixed and len(converted) == 1 and table.clues[converted[0]].rank <= Rank.LIKELY:
        return converted[0]
    rank = table.clues[first].rank if first in table.clues else Rank.VALUES
    if rank == Rank.USUAL:
        table.find(next(form for form in forms(table.headers[first]) if form in KNOWN))
        vague = squash(table.headers[first]) in ("amount", "mean")
        worst = Rank.LIKELY if vague else Rank.CLEAR
        rivals = [
            at
            for at in rest
            if table.clues[at].rank <= worst or _revalued(table, at) or _counts(table, first, at)
        ]
        return _chosen(table, first, rivals)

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
    own = words(table.headers[chosen := best[0]])
    others = [at for at in found if at != chosen and table.clues[at].rank <= Rank.VALUES]
    # Gross or Amount alone may be a premium or a sum insured, and Claims a count.
    plainer = not own & OF_A_LOSS and any(words(table.headers[at]) & OF_A_LOSS for at in others)
    if (plainer and not own <= _PLAIN) or any(_counts(table, chosen, at) for at in others):
        raise _which_loss(table, [*found, *rivals])
    if own & {"incurred", "gross"}:
        others = [at for at in others if _revalued(table, at) and not _revalued(table, chosen)]
    if not own & OF_A_LOSS:
        others += [
            at for at in rivals if 0.03 < _size(table, at) / (_size(table, chosen) or 1) < 30
        ]
    return _chosen(table, chosen, others)


def _chosen(table: DataTable, at: int, rivals: list[int]) -> int:
    if rivals:
        table.warn(
            f"the losses are those of {table.headers[at]}. For "
            f"{' or '.join(map(table.name, rivals))}, name it in the Lines table under column."
        )
    return at


def _size(table: DataTable, at: int) -> float:
    return float(abs(numbers).mean()) if len(numbers := table.look(at).numbers) else 0.0


def _counts(table: DataTable, at: int, other: int) -> bool:
    """Whether a column is more likely to count or grade the losses that are in another."""
    few = table.look(at).whole and _size(table, at) < 1000
    return few and _size(table, other) > 200 * _size(table, at) > 0


def _without_derived(table: DataTable, found: list[int]) -> list[int]:
    """Without those that are worked out from the losses in another column, under any name."""
    among = [*found, *(at for at in _free(table) if at not in found)][:_MOST_COMPARED]
    rates = table.every("rate", Rank.CLEAR) or table.every("probability", Rank.CLEAR)
    # Beside claims, a rate is one of exchange, and the product is the loss.
    listed = any(table.every(role, Rank.LIKELY) for role in ("year", "claim", "currency"))
    rate = table.look(rates[0]).numbers if rates and not listed else None
    for at, other in product(found[:2], among):
        own, theirs = table.look(at).numbers, table.look(other).numbers
        if at != other and len(own) == len(theirs) > 1 and (how := _derived(own, theirs, rate)):
            table.note(f"{table.name(at)} is {how.format(table.name(other))}.")
            return [each for each in found if each != at] if other in found else [other]
    return found


def _derived(own: Floats, losses: Floats, rate: Floats | None) -> str:
    unit = sums.grain(own)
    if np.allclose(own, losses, 0.01, unit) or (abs(own) < 3 * unit).all():
        return ""
    if rate is not None and len(rate) == len(own) and np.allclose(own, rate * losses, 0.01, unit):
        return "{} times the rate"
    if np.count_nonzero(losses) < 4:
        return ""
    if np.allclose(own, losses.cumsum(), 1e-4, unit):
        return "the running total of {}"
    starts = np.flatnonzero(np.append(True, np.diff(own) != 0))
    # The last group may go on below the rows that were looked at.
    totals = np.add.reduceat(losses, starts)[:-1]
    grouped = len(totals) > 1 and starts[-1] > len(totals)
    same = grouped and np.allclose(own[starts[:-1]], totals, 1e-4, unit)
    return "the total of {} over several rows" if same else ""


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
    # Claims that happen to rise from row to row were taken for their numbers.
    claims = (at for at in table.every("claim") if "id" not in words(table.headers[at]))
    free = _free(table) or [at for at in claims if table.look(at).numeric and _varies(table, at)]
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
