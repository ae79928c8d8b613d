"""The Treaties table."""

import re
from dataclasses import MISSING, Field, fields, replace
from itertools import pairwise
from typing import Any

from cession import limits
from cession.errors import InputError, place
from cession.model import Excess, Model, QuotaShare, Range, StopLoss, Surplus, Treaty, checks
from cession.model.terms import Term
from cession.tables import oed
from cession.tables.cells import key, narrowed, spellings, to_names
from cession.tables.conventions import check_conventions, check_tower
from cession.tables.rows import NOTE_SPELLINGS, Row, read_rows
from cession.tables.slips import spelt_out
from cession.tables.units import has_unit
from cession.valuation.quotes import require_premium_under

_TYPES: dict[str, type[Treaty]] = {
    "quota share": QuotaShare,
    "stop loss": StopLoss,
    "excess": Excess,
    "surplus": Surplus,
}
_FIELDS = {each.name: each for kind in _TYPES.values() for each in fields(kind)}
TREATY_TYPES = tuple(_TYPES)
_FIRST_COLUMNS = (
    "treaty",
    "line",
    "type",
    "share",
    "attachment",
    "limit",
    "aggregate_deductible",
    "aggregate_limit",
    "reinstatements",
    "reinstatement_rates",
    "premium",
    "inuring",
    "commission",
    "reinsurer",
    "alternative",
    "layer",
    "exhaustion",
    "rate_on_line",
    "rate",
    "loading",
    "brokerage",
    "retention",
    "surplus_lines",
)
# A clause's fields are its columns.
_CLAUSES = tuple(name for name in _FIELDS if name not in (*_FIRST_COLUMNS, "name", "lines"))
TREATY_COLUMNS = (*_FIRST_COLUMNS, *_CLAUSES, "note")
SEARCHABLE = (
    "share",
    "attachment",
    "limit",
    "exhaustion",
    "aggregate_deductible",
    "aggregate_limit",
    "retention",
    "surplus_lines",
)
TREATY_SPELLINGS = spellings(
    TREATY_COLUMNS,
    name="treaty",
    lines="line",
    reinstatement_rate="reinstatement_rates",
    aad="aggregate_deductible",
    aal="aggregate_limit",
    deposit="premium",
    rol="rate_on_line",
    alternatives="alternative",
    retention="attachment",
    priority="attachment",
    deductible="attachment",
    occurrence_limit="limit",
    sliding_scale="sliding_commission",
    ncb="no_claims_bonus",
    **NOTE_SPELLINGS,
)
_TYPE_WORDS = spellings(
    _TYPES,
    qs="quota share",
    sl="stop loss",
    xl="excess",
    xol="excess",
    excess_of_loss="excess",
    surplus_share="surplus",
)
_MAY_BE_UNLIMITED = (
    "limit",
    "exhaustion",
    "aggregate_limit",
    "reinstatements",
    "surplus_lines",
    "event_limit",
    "risk_limit",
    "swing_maximum",
)
_AMOUNTS = (*SEARCHABLE[1:-1], "premium", *(x for x in _CLAUSES if "amount" in _FIELDS[x].metadata))
_BOUNDS = ("attachment", "limit", "exhaustion")
_RANGE = re.compile(r"(.+?)(?: to |\.\.|\u2026|\u2013| - )(.+)", re.IGNORECASE)


def read_treaties(
    table: object, model: Model | None = None, unit: float = 1.0
) -> tuple[Treaty, ...]:
    """The treaties, in the order of their rows. One with no name is called by its number.

    The table may be Oasis's ri_info.
    With a `model`, the terms are checked against its lines. `unit` is what an amount of 1
    stands for, so that `20m` can be put in the model's own unit.
    """
    treaties: dict[str, Treaty] = {}
    rows = oed.read_oed(table, TREATY_SPELLINGS, unit)
    if rows is None:
        rows = read_rows(table, "Treaties", TREATY_SPELLINGS, limits.TREATIES)
    for count, row in enumerate(rows, 1):
        with place("Treaties", row.position), oed.naming_fields(row), row.naming_columns():
            name = row.text("treaty") if "treaty" in row else f"Treaty {count}"
            if name.casefold() in treaties:
                raise InputError(f"two treaties are named '{name}'", column="treaty")
            typed, spelt = "type" in row, spelt_out(oed.own_cells(row))
            treaties[name.casefold()] = treaty = _treaty(name, _implied(spelt, typed), unit)
            if model and treaty.rate is not None:
                require_premium_under(model, treaty)
            if model:
                oed.check_scope(row, treaty, model)
                check_conventions(treaty, model)
    if model:
        for below, treaty in pairwise(treaties.values()):
            check_tower(below, treaty, model)
    return tuple(treaties.values())


def _implied(row: Row, typed: bool) -> Row:
    """The row with what its other cells leave no doubt of. `typed` is whether it gave a type."""
    cells = dict(row.cells)
    bounds = [x for x in _BOUNDS if x in row and not _is_unlimited(row, x)]
    ratios = [x for x in bounds if "%" in narrowed(str(cells[x]))]
    if ratios and not typed and "type" in row:
        cells["type"] = "stop loss"
    row = replace(row, cells=cells)
    kind = row.word("type", _TYPE_WORDS)
    if kind == "stop loss" and ratios and "stated_as" not in row:
        if bare := [x for x in bounds if x not in ratios and cells[x] not in (0, "0")]:
            cause = f"has no % sign, but the {ratios[0]} is a loss ratio. Write both in one way"
            raise InputError(cause, column=bare[0])
        cells["stated_as"] = "loss ratios"
    # The header retention is also a layer's attachment.
    if kind == "surplus" and "attachment" in row:
        cells["retention"] = cells.pop("attachment")
    if "franchise" in row and kind in ("excess", "stop loss"):
        cells.setdefault("attachment", 0)
    return row


def _treaty(name: str, row: Row, unit: float) -> Treaty:
    kind = row.word("type", _TYPE_WORDS)
    taken = {field.name: field for field in fields(_TYPES[kind])}
    terms: dict[str, Any] = {"name": name}
    for column in row.cells:
        if column == "line":
            terms["lines"] = row.read(column, to_names)
        elif column in taken:
            terms[column] = term = _term(row, taken[column])
            if column in _AMOUNTS and term is not None and has_unit(row.cells[column]):
                terms[column] = _divided(term, unit)
        elif column not in ("treaty", "type"):
            cause = f"does not apply to a treaty of type {kind}. Leave it blank"
            raise InputError(cause, column=column)
    for column, field in taken.items():
        if field.default is MISSING and column not in terms:
            raise InputError(f"is needed for a treaty of type {kind}", column=column)
    return _TYPES[kind](**terms)


def _divided(term: Any, unit: float) -> Term:
    return Range(term.low / unit, term.high / unit) if isinstance(term, Range) else term / unit


def _is_unlimited(row: Row, column: str) -> bool:
    word = key(str(row.cells[column]))
    return column in _MAY_BE_UNLIMITED and word in ("unlimited", "inf", "\u221e")


def _term(row: Row, field: Field[Any]) -> object:
    column, cell = field.name, row.cells[field.name]
    if _is_unlimited(row, column):
        return None
    if words := field.metadata.get("words"):
        return row.word(column, spellings(words, **field.metadata["others"]))
    if read := field.metadata.get("read"):
        return row.read(column, lambda _: read(narrowed(str(cell)), row.to_number))
    if column in ("reinsurer", "alternative"):
        return row.text(column)
    if column == "reinstatement_rates":
        return row.numbers(column)
    ratio = column in _BOUNDS and "stated_as" in row
    ratio = ratio and _term(row, _FIELDS["stated_as"]) == "loss ratios"
    if column in _AMOUNTS and not ratio and "%" in narrowed(str(cell)):
        cause = "is an amount of money. Write it out, and not as a percentage of premium or limit"
        raise InputError(cause, column=column)
    if isinstance(cell, str) and (ends := _RANGE.fullmatch(row.text(column))):
        if column not in SEARCHABLE:
            cause = f"cannot be searched. A range may be given for: {', '.join(SEARCHABLE)}"
            raise InputError(cause, column=column)
        return row.read(column, lambda _: _range(row, ends[1].strip(), ends[2].strip()))
    if column in ("reinstatements", "inuring"):
        return row.read(column, lambda _: checks.whole(column, row.to_number(cell)))
    return row.number(column)


def _range(row: Row, start: str, end: str) -> Range:
    """In `10 to 50%` the unit is both ends', and in `500000 to 2m` only the last's."""
    low, high = row.to_number(start), row.to_number(end)
    if start[-1].isdigit() and (unit := re.search(r"[^\d.,]+$", end)):
        scaled = row.to_number(start + unit[0])
        if low > high:
            low = scaled
        elif scaled != low and scaled <= high:
            raise InputError(
                f"'{start} to {end}' could start at {low:,.10g} or at {scaled:,.10g}. "
                "Write both ends in the same unit"
            )
    return Range(low, high)
