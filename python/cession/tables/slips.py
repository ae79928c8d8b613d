"""Terms as a broker's slip writes them: `20m xs 10m`, and `1@100%` for reinstatements."""

import re

from cession.errors import InputError
from cession.tables.cells import Cell, narrowed, tidy
from cession.tables.rows import Row
from cession.tables.units import has_unit

_LAYER = re.compile(
    r"(?:(?P<share>[\d.,]+ ?%) ?(?:of|p/?o|part of) ?)?(?P<limit>.+?)"
    r"(?: ?(?:xs|x/s|xol)\.? ?| (?:x|(?:in )?excess(?: of)?) )(?P<attachment>.+)",
    re.IGNORECASE,
)
_REINSTATEMENTS = re.compile(
    r"(?P<count>\d+|unlimited) ?(?:(?:@|at) ?(?P<rate>.+)|(?P<free>free))", re.IGNORECASE
)
_SOURCES = ("layer", "limit", "attachment", "type")
_MOST_LISTED = 1_000


def spelt_out(row: Row) -> Row:
    """The row with each term that is typed as on a slip in a cell of its own."""
    cells, slipped = dict(row.cells), False
    for column in _SOURCES:
        if column in cells and (terms := row.read(column, lambda cell: _layer(row, cell))):
            del cells[column]
            _merge(cells, terms, column)
            slipped = True
    if "layer" in cells:
        cause = f"must be such as 20m xs 10m, not '{row.text('layer')}'"
        raise InputError(cause, column="layer")
    # A layer's name is often its terms, and then nothing else need say them.
    bare = cells.keys().isdisjoint(("attachment", "limit", "exhaustion"))
    if bare and (terms := _named_layer(row)):
        _merge(cells, terms, "treaty")
        slipped = True
    if slipped:
        cells.setdefault("type", "excess")
    if terms := row.read("reinstatements", lambda cell: _reinstatements(row, cell)):
        del cells["reinstatements"]
        _merge(cells, terms, "reinstatements")
    return Row(row.position, cells, row.grid)


def _merge(cells: dict[str, Cell], terms: dict[str, Cell], source: str) -> None:
    for column, cell in terms.items():
        if column in cells:
            cause = f"is given twice, here and in the column {source}. Leave one of them out"
            raise InputError(cause, column=column)
        cells[column] = cell


def _named_layer(row: Row) -> dict[str, Cell]:
    try:
        terms = _layer(row, row.cells.get("treaty"))
        for cell in terms.values():
            row.to_number(cell)
    except InputError:
        return {}
    return terms


def _layer(row: Row, cell: Cell) -> dict[str, Cell]:
    if not isinstance(cell, str) or not re.search(r"\d", cell):
        return {}
    if not (found := _LAYER.fullmatch(narrowed(tidy(cell)))):
        return {}
    terms: dict[str, Cell] = {name: text for name, text in found.groupdict().items() if text}
    amounts = found["limit"], found["attachment"]
    for bare, other in (amounts, amounts[::-1]):
        if has_unit(other) and re.fullmatch(r"\d{1,3}([.,]\d{1,2})?", bare) and row.to_number(bare):
            raise InputError(f"in '{cell}', {bare} has no unit and {other} has. Write it on both")
    return terms


def _reinstatements(row: Row, cell: Cell) -> dict[str, Cell]:
    if not isinstance(cell, str):
        return {}
    text = narrowed(tidy(cell))
    if text.casefold() in ("nil", "none"):
        return {"reinstatements": 0}
    if not re.search(r"@|\bat\b|free", text, re.IGNORECASE):
        return {}
    runs = [_run(row, part.strip(), cell) for part in re.split(r"[;+]|, | and | then ", text)]
    if any(count is None for count, _ in runs):
        if runs != [(None, 0.0)]:
            raise InputError("unlimited reinstatements must all be free. Otherwise give a number")
        return {"reinstatements": "unlimited"}
    total = sum(count or 0 for count, _ in runs)
    if len(runs) == 1:
        return {"reinstatements": total, "reinstatement_rates": runs[0][1] if total else 0}
    if total > _MOST_LISTED:
        raise InputError(f"at most {_MOST_LISTED:,} reinstatements can have rates of their own")
    rates = (f"{rate:.15e}" for count, rate in runs for _ in range(count or 0))
    return {"reinstatements": total, "reinstatement_rates": "; ".join(rates)}


def _run(row: Row, text: str, whole: str) -> tuple[int | None, float]:
    """A number of reinstatements, or None if it is unlimited, and their rate."""
    if not (found := _REINSTATEMENTS.fullmatch(text)):
        raise InputError(f"must be a number, or such as 1@100% or 1 free; 2@50%, not '{whole}'")
    count = int(found["count"]) if found["count"].isdigit() else None
    if found["free"] or found["rate"].casefold() in ("free", "nil"):
        return count, 0.0
    rate = row.to_number(found["rate"])
    if rate and "%" not in found["rate"]:
        raise InputError(f"write the rate in '{whole}' as a percentage, as in 1@100%")
    return count, rate
