"""Columns that are not used, but that would change the answer if they mean what they seem to."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.cells import squash
from cession.tables.meaning import vendors
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.statement import say
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.units import Unit

_RETURN_PERIODS = (
    1,
    2,
    5,
    10,
    20,
    25,
    50,
    100,
    150,
    200,
    250,
    500,
    1000,
    1500,
    2000,
    2500,
    5000,
    10000,
)
_OF_A_CLAIM = {"underwriting", "insured", "claimant", "status"}
_COUNTED = {"count", "claim", "loss", "event", "report", "total", "annual"}
_SHARE = re.compile(r"(?i)share(?!d|s)|participation|signed.?line|anteil")


def mind_scenarios(table: DataTable, losses: Sequence[int]) -> None:
    """Doubt that the rows are equally likely years, where a column suggests something else."""
    numbered = table.role("simulation", Rank.LIKELY) is not None
    listed = table.role("event") is not None
    claims = []
    for at, found in _unused(table):
        name, look = table.name(at), table.look(at)
        role = table.clues[at].role if at in table.clues else None
        if (
            listed
            and look.numeric
            and found & {"rate", "frequency", "probability"}
            and _of_events(found)
        ):
            cause = f"{name} looks like the events' rates, which must each be a number a year"
            raise InputError(f"{cause}. {say(f'rate = {name}', f'ignore = {name}')}", table.title)
        if role in ("event", "claim", "catastrophe") or (role is None and found == {"frequency"}):
            claims.insert(0, name)
        elif look.texts and found & _OF_A_CLAIM and not numbered:
            claims.append(name)
        elif role is None and get_close_matches(squash(name), ["weight"], cutoff=0.8):
            table.warn(f"the rows are equally likely. To use {name}, call it weight.")
        elif "count" in found and found <= {"count", "year", "run", "simulation"} and not numbered:
            if look.whole and np.ptp(look.numbers):
                table.warn(
                    f"the rows are equally likely. If {name} counts them, say weight = {name}."
                )
        elif role is None and look.numeric and not numbered:
            _mind_curve(table, at, losses[0])
    for name in claims[:1]:
        table.warn(
            f"each row is read as a year's losses, although there is a column {name}. "
            "If the rows are claims or events, they need a year or a rate column."
        )


def _of_events(found: frozenset[str]) -> bool:
    return not found & {"exchange", "currency", "premium", "line", "interest", "inflation"}


def _mind_curve(table: DataTable, at: int, loss: int) -> None:
    """Points of a distribution rise with their probabilities or return periods."""
    look = table.look(at)
    periods = look.whole and np.isin(look.numbers, _RETURN_PERIODS).all()
    if not (periods or look.fractions) or len(table.rows) < 4:
        return
    values = table.numbers(at, strict=False)
    order = np.argsort(values)
    steps = np.diff(table.numbers(loss, strict=False)[order])
    monotone = (steps > 0).all() or (steps < 0).all()
    if monotone and np.diff(values[order]).all() and not vendors.evenly_spaced(values):
        what = "return periods" if periods else "probabilities"
        table.warn(
            f"each row is read as an equally likely year, but the losses follow {table.name(at)} "
            f"as a curve follows its {what}. If they are years, set data_kind to scenarios."
        )


def mind_claims(table: DataTable, loss: int, year: int) -> None:
    """Doubt that each row is one loss, and that it stands alone."""
    header, own = table.name(loss), words(table.headers[loss])
    # A catastrophe's row is one loss, however many claims it has.
    for at, found in _unused(table) if table.role("event") is None else ():
        if not ("count" in found and found <= _COUNTED and table.look(at).whole):
            continue
        counts, name = table.numbers(at, strict=False), table.name(at)
        years = table.groups(year, strict=False)[1]
        # The year's count may be written beside each of its claims.
        if not (counts > 1).any() or np.array_equal(counts, np.bincount(years)[years]):
            continue
        if "mean" in own and not table.named(loss):
            raise InputError(
                f"has {header} and {name}, so its rows are not single claims. List the claims, "
                "or give each year's total",
                table.title,
            )
        table.warn(
            f"each row is taken as one claim, although {name} is above 1. That matters to a "
            f"treaty on each claim. If it is right, write ignore = {name} under columns."
        )
    if "exceedance" in own and _rises(table.numbers(loss, strict=False)):
        table.warn(f"{header} looks like a running total, but each row is taken as a loss.")


def _rises(values: Floats) -> bool:
    return len(values) > 2 and bool((np.diff(values) >= 0).all())


def mind_factors(table: DataTable, loss: int) -> None:
    """A share or a rate of exchange beside the losses is not applied to them."""
    header, own = table.name(loss), words(table.headers[loss])
    whole = "100" in own
    converted = "exchange" in own or bool(Unit.of(table.headers[loss]).currency)
    for at, found in _unused(table):
        name, look = table.name(at), table.look(at)
        if _SHARE.search(table.headers[at]) and look.between(0, 100) and (whole or look.fractions):
            if whole or not own & {"net", "ratio", "our"}:
                table.warn(
                    f"{header} is taken as it stands, and not multiplied by {name}. If it is "
                    f"already at that share, write ignore = {name} under columns."
                )
        elif converted or table.every("currency"):
            continue
        elif "exchange" in found and look.numeric and not found & {"loss", "amount", "incurred"}:
            if np.ptp(table.numbers(at, strict=False)) != 0:
                table.warn(
                    f"{header} is taken to be in one currency, although {name} varies. If it is "
                    f"already converted, write ignore = {name} under columns."
                )
        elif squash(name) == "country" and "local" in table.headers[loss].casefold():
            if len(table.groups(at, strict=False)[0]) > 1:
                table.warn(f"{header} is taken to be in one currency, although {name} varies.")


def _unused(table: DataTable) -> Iterator[tuple[int, frozenset[str]]]:
    """The columns that nothing reads and that the user has not spoken of, with their words."""
    for at, header in enumerate(table.headers):
        stated = at in table.clues and table.clues[at].rank == Rank.STATED
        if header and at not in table.used and not stated:
            yield at, words(header)
