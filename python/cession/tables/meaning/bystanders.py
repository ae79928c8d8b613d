"""Columns that are not used, but that would change the answer if they mean what they seem to."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.cells import squash
from cession.tables.meaning import vendors
from cession.tables.meaning.names import Rank, words
from cession.tables.meaning.statement import quoted, say
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.units import Unit
from cession.tables.meaning.values import Look

_RETURN_PERIODS = [1, 2, 5, 10, 20, 25, 50, 100, 150, 200, 250, 500]
_RETURN_PERIODS += [1000, 1500, 2000, 2500, 5000, 10000]
_OF_A_CLAIM = {"underwriting", "insured", "claimant", "status"}
_COUNTED = {"count", "claim", "loss", "event", "report", "total", "annual"}
_NOT_LOSSES = {
    *("recovery", "recoveries", "salvage", "subrogation", "refund", "reversal", "reversed"),
    *("cancelled", "canceled", "void", "voided", "duplicate", "deleted", "excluded", "exclude"),
    *("rejected", "declined", "denied", "withdrawn", "storniert", "refusé", "annulé"),
}
_ONE_IN = re.compile(r"(?i)1[ -]in[ -][\d,]+.*|(rp|rt) ?\d+|[\d,]+[ -]?(yrs?|years?)")
_ONE_CLAIM = re.compile(r"(?i)claim[ _]?(amount|amt|size|cost)|severity")
_PROFIT = re.compile(r"(?i)profit(?!.?comm)|p ?& ?l|(?<![a-z])pnl(?![a-z])")
_KINDS = ({"status"}, {"type"})
_FLAG = re.compile(r"(is)?(in|ex)clude[d]?(flag)?\??|use\??|(is)?(deleted|duplicate|void)\??")
_SHARE = re.compile(r"(?i)share(?!d|s)|participation|signed.?line|anteil")


def mind_scenarios(table: DataTable, losses: Sequence[int]) -> None:
    """Doubt that the rows are equally likely years, where a column suggests something else."""
    numbered = table.role("simulation", Rank.LIKELY) is not None
    listed = table.role("event") is not None
    claims: list[str] = []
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
        elif not numbered and _of_a_claim(found, look):
            claims.append(name)
        elif not numbered and (role == "month" or look.mostly(_ONE_IN)):
            what = "months" if role == "month" else "return periods"
            table.warn(
                f"each row is read as an equally likely year, although {name} has {what}. "
                "If that is right, set data_kind to scenarios."
            )
        elif role is None and get_close_matches(squash(name), ["weight"], cutoff=0.8):
            table.warn(f"the rows are equally likely. To use {name}, call it weight.")
        elif "count" in found and found <= {"count", "year", "run", "simulation"} and not numbered:
            if look.whole and np.ptp(look.numbers):
                table.warn(
                    f"the rows are equally likely. If {name} counts them, say weight = {name}."
                )
        elif role is None and look.numeric and not numbered:
            _mind_curve(table, at, losses[0])
    _mind_bands(table, losses)
    if not numbered:
        claims += [table.name(at) for at in losses if _ONE_CLAIM.search(table.headers[at])]
    # Profits that are never negative are the cover for loss of profits.
    results = (at for at in losses if _PROFIT.search(table.headers[at]))
    for at in (at for at in results if (table.numbers(at, strict=False) < 0).any()):
        table.warn(
            f"{table.name(at)} is read as a loss where it is positive, and a gain where not."
        )
    dated = any(clue.role == "date" for clue in table.clues.values())
    remedy = "give the setting years" if dated else "they need a year or a rate column"
    for name in claims[:1]:
        table.warn(
            f"each row is read as a year's losses, although there is a column {name}. "
            f"If the rows are claims or events, {remedy}."
        )


def _of_a_claim(found: frozenset[str], look: Look) -> bool:
    return bool(look.texts and found & _OF_A_CLAIM) or found - {"id"} == {"underwriting"}


def _mind_bands(table: DataTable, losses: Sequence[int]) -> None:
    """Each band of sizes starts where the last one ended."""
    for low, high in pairwise(at for at, _ in _unused(table) if at not in losses):
        starts, ends = table.look(low).numbers, table.look(high).numbers
        count = min(len(starts) - 1, len(ends))
        if count < 2 or not (np.diff(starts) > 2).all():
            continue
        if np.isin(starts[1 : count + 1] - ends[:count], (0, 1)).all():
            table.warn(
                f"each row is read as a year, but {table.name(low)} and {table.name(high)} look "
                "like bands of sizes. If the rows are years, set data_kind to scenarios."
            )
            return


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
    mind_rows(table, loss)
    values = table.numbers(loss, strict=False)
    periods = table.look(year).numbers
    usual = len(table.rows) == len(periods) > 3 and np.isin(periods, _RETURN_PERIODS).all()
    if usual and np.diff(np.sort(periods)).all() and _rises(values[np.argsort(periods)]):
        table.warn(
            f"each row is read as a loss in that year, but {table.name(year)} looks like "
            "return periods. A curve cannot be used: give the table that it came from."
        )
    if "exceedance" in own and _rises(values):
        table.warn(f"{header} looks like a running total, but each row is taken as a loss.")


def mind_rows(table: DataTable, loss: int) -> None:
    """Doubt rows that may be no losses at all."""
    _mind_other_rows(table, loss)
    values = table.numbers(loss, strict=False)
    largest = np.nanmax(values, initial=0)
    nines = largest >= 999_999 and set(f"{largest:.0f}") == {"9"}
    if nines and largest > 20 * np.max(values, where=values < largest, initial=0):
        table.warn(
            f"{table.name(loss)} is {largest:,.0f} in row {table.rows[np.nanargmax(values)]}, "
            "which is taken as a loss. If it stands for an unknown amount, correct it."
        )


def _mind_other_rows(table: DataTable, loss: int) -> None:
    """A ledger also lists premiums and recoveries, and a list of claims those that were voided."""
    for at, _ in _unused(table):
        seen = {*map(squash, table.look(at).texts)}
        flag = bool(_FLAG.fullmatch(squash(table.headers[at])))
        status = seen and words(table.headers[at]) - {"claim", "payment"} in _KINDS
        if not (flag or status or _not_losses(seen)):
            continue
        names, positions = table.groups(at, strict=False)
        paying = np.unique(positions[table.numbers(loss, strict=False) > 0])
        labels = {squash(names[each]): names[each] for each in paying}
        doubted = [*labels] if flag else sorted(_not_losses({*labels}))
        if doubted and len(labels) > 1:
            name, listed = table.name(at), ", ".join(quoted(labels[each]) for each in doubted[:6])
            some = quoted(labels[doubted[-1]]) if flag else listed
            table.warn(
                f"the rows whose {name} is {listed} are taken as losses. Under select, write "
                f"{name} <> {some} to leave those out, or {name} = all to keep them."
            )


def _not_losses(labels: set[str]) -> set[str]:
    found = labels & _NOT_LOSSES
    # Elsewhere, Credit is a line of business and Premium a grade of cover.
    if labels & {"dr", "debit"}:
        found |= labels & {"cr", "credit"}
    if any(words(each) & {"claim", "loss", "paid"} for each in labels):
        found |= {each for each in labels if words(each) & {"premium"} or each == "commission"}
    return found


def _rises(values: Floats) -> bool:
    return len(values) > 2 and bool((np.diff(values) >= 0).all())


def mind_factors(table: DataTable, loss: int) -> None:
    """A share or a rate of exchange beside the losses is not applied to them."""
    header, own = table.name(loss), words(table.headers[loss])
    whole, local = "100" in own, "local" in table.headers[loss].casefold()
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
        elif squash(name) == "country" and local and len(table.groups(at, False)[0]) > 1:
            table.warn(f"{header} is taken to be in one currency, although {name} varies.")


def mind_percentages(table: DataTable, loss: int) -> None:
    """Loss ratios are amounts only once a loss factor gives them a premium."""
    if any(isinstance(cell, str) and cell.endswith("%") for cell in table.first_cells(loss)):
        table.warn(
            f"{table.name(loss)} has percentages, so 50% is read as a loss of 0.5. If they are "
            "loss ratios, give the premium as the line's loss_factor."
        )


def _unused(table: DataTable) -> Iterator[tuple[int, frozenset[str]]]:
    """The columns that nothing reads and that the user has not spoken of, with their words."""
    for at, header in enumerate(table.headers):
        stated = at in table.clues and table.clues[at].rank == Rank.STATED
        if header and at not in table.used and not stated:
            yield at, words(header)
