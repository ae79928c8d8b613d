"""Oasis's reinsurance info file, ri_info.csv, as the rows of a Treaties table.

The fields are those of the Open Exposure Data standard (OED). A term is kept exactly, or refused.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date

from cession import limits
from cession.errors import InputError, place, warn
from cession.model import EventRates, Model, Treaty, YearEvents
from cession.tables.cells import Cell, Grid, mismatch, spellings, squash, to_text
from cession.tables.conventions import lines_named
from cession.tables.grids import as_grid, listed
from cession.tables.rows import Row, read_rows

_LEVELS = {
    "Risk": ("RiskAttachment", "RiskLimit"),
    "Occ": ("OccAttachment", "OccLimit"),
    "Agg": ("AggAttachment", "AggLimit"),
}
_NEUTRAL = {
    "OccFranchiseDed": (0, "a franchise"),
    "OccReverseFranchise": (0, "a reverse franchise"),
    "DeemedPercentPlaced": (0, "a notional contract"),
    "ReinsFXrate": (1, "a contract's own exchange rate"),
    "TreatyShare": (1, "one reinsurer's line, since a treaty here is all that the insurer cedes"),
}
"""Fields that Cession can take only at the value that does nothing."""
_FIELDS = spellings(
    (
        *("ReinsNumber", "ReinsLayerNumber", "ReinsName", "ReinsType", "ReinsPeril", "RiskLevel"),
        *("ReinsInceptionDate", "ReinsExpiryDate", "UseReinsDates", "AttachmentBasis"),
        *("CededPercent", "PlacedPercent", "InuringPriority", "AggPeriod", "ReinsPremium"),
        *("Reinstatement", "ReinstatementCharge", "ReinsCurrency", "OEDVersion"),
        *("OriginalCurrency", "RateOfExchange", *_NEUTRAL),
        *(name for names in _LEVELS.values() for name in names),
    )
)
_TYPES = spellings(("QS", "PR", "CXL", "AXL", "FAC", "SS"))
_SOURCES = {
    "inuring": "InuringPriority",
    "share": "PlacedPercent",
    "premium": "ReinsPremium",
    "reinstatements": "Reinstatement",
    "reinstatement_rates": "ReinstatementCharge",
    "aggregate_limit": "AggLimit",
}
_YEAR = range(364, 367)


def read_oed(table: object, own: Mapping[str, str], unit: float) -> list[Row] | None:
    """The rows in Cession's columns, or None if it is another table. It may add `own` columns."""
    with place("Treaties"):
        grid = as_grid(table)
    if not _is_oed(grid):
        return None
    rows = read_rows(table, "Treaties", {**own, **_FIELDS}, limits.TREATIES)
    with place("Treaties"):
        _check_together(rows)
        names = _names(rows)
    found = []
    for row, name in zip(rows, names, strict=True):
        with place("Treaties", row.position):
            cells = _terms(row, unit)
            for column in cells.keys() & row.cells.keys():
                raise InputError("is given by the OED fields too. Leave it blank", column=column)
            # The fields stay, for `check_scope`. They are told by their capitals.
            found.append(Row(row.position, {"treaty": name, **cells, **row.cells}, row.grid))
    return found


def own_cells(row: Row) -> Row:
    """A row without any OED fields."""
    return Row(row.position, {k: v for k, v in row.cells.items() if k.islower()}, row.grid)


@contextmanager
def naming_fields(row: Row) -> Iterator[None]:
    """Give an error the OED field that its term came from."""
    try:
        yield
    except InputError as error:
        if (field := _SOURCES.get(error.column or "")) in row.cells:
            error.column = field
        raise


def check_scope(row: Row, treaty: Treaty, model: Model) -> None:
    """Say what was taken for an OED row's scope, and refuse risk terms on whole events."""
    if "ReinsType" not in row:
        return
    lines = lines_named(treaty, model)
    for field in (field for field in _LEVELS["Risk"] if _amount(row, field)):
        for line in lines:
            loss = line.loss
            if isinstance(loss, EventRates) or (
                isinstance(loss, YearEvents) and loss.event is not None
            ):
                raise _refusal(field, f"a term for each risk, since {line.name} has whole events")
    if "line" not in row:
        warn(
            "Each treaty of the OED file covers every subject line in full: ri_scope and "
            "ReinsPeril are not applied. To narrow one, add a column named line."
        )
    if _amount(row, "ReinsPremium") and row.number("PlacedPercent") < 1:
        warn("ReinsPremium is taken as the premium for the part that is placed, not for 100%.")


def _is_oed(grid: Grid) -> bool:
    return any(
        sum(isinstance(cell, str) and squash(cell) in _FIELDS for cell in row) >= 3
        for row in grid[:100]
    )


def _refusal(field: str, what: str) -> InputError:
    return InputError(f"Cession cannot keep {what}. Remove the term, or the row", column=field)


def _check_together(rows: list[Row]) -> None:
    dated = [row for row in rows if _uses_dates(row)]
    unscoped = [row for row in rows if "line" not in row]
    for field, among, remedy in (
        ("ReinsCurrency", rows, "Put all the terms in the currency of the losses"),
        ("ReinsInceptionDate", dated, "All treaties must cover the same year"),
        ("ReinsPeril", unscoped, "Add a column named line, for the lines that each treaty covers"),
    ):
        values = [(row, _codes(row.cells[field])) for row in among if field in row]
        for row, value in values:
            if value != values[0][1]:
                cause = f"is {row.cells[field]}, but {values[0][0].cells[field]} above. {remedy}"
                raise InputError(cause, row=row.position, column=field)


def _codes(cell: Cell) -> set[str]:
    return set(squash(str(cell)).split(";"))


def _names(rows: list[Row]) -> list[str]:
    """Layers often share a name, which then needs their numbers."""

    def text(row: Row, field: str, default: object = "") -> str:
        with place(row=row.position):
            return row.text(field) if field in row else str(default)

    numbers = [text(row, "ReinsNumber", count) for count, row in enumerate(rows, 1)]
    names = [text(row, "ReinsName", f"Treaty {n}") for row, n in zip(rows, numbers, strict=True)]
    layers = [text(row, "ReinsLayerNumber", 1) for row in rows]
    for labels in ([f"layer {each}" for each in layers], [f"({each})" for each in numbers]):
        counts = Counter(map(str.casefold, names))
        names = [
            f"{name} {label}" if counts[name.casefold()] > 1 else name
            for name, label in zip(names, labels, strict=True)
        ]
    return names


def _amount(row: Row, field: str, default: float = 0, most: float = math.inf) -> float:
    value = row.number(field) if field in row else default
    if not 0 <= value <= most:
        bound = "at least 0" if value < 0 else f"at most {most:g}, as a proportion"
        raise InputError(f"must be {bound}, not {value:.10g}", column=field)
    return value


def _terms(row: Row, unit: float) -> dict[str, Cell]:
    for field in ("ReinsType", "PlacedPercent", "InuringPriority"):
        if field not in row:
            raise InputError("is needed in every row of an OED file", column=field)
    kind = row.word("ReinsType", _TYPES)
    if kind in ("FAC", "SS"):
        raise _refusal(
            "ReinsType", f"a contract of type {kind}, whose risks are listed in ri_scope"
        )
    for field, (neutral, what) in _NEUTRAL.items():
        if _amount(row, field, neutral) != neutral:
            raise _refusal(field, what)
    _check_time(row)
    # The terms apply to the ceded part of a loss, which is the same as larger terms on the whole.
    ceded = _amount(row, "CededPercent", 1, most=1)
    scale = unit * (ceded or 1)
    risk, occurrence, year = (
        {field: value / scale for field in fields if (value := _amount(row, field))}
        for fields in _LEVELS.values()
    )
    if year and round(_amount(row, "AggPeriod", 365)) not in _YEAR:
        raise _refusal("AggPeriod", "aggregate terms for any period but a year")
    cells: dict[str, Cell] = {
        "share": ceded * _amount(row, "PlacedPercent", most=1),
        "inuring": row.cells["InuringPriority"],
        "premium": _amount(row, "ReinsPremium") / unit or None,
    }
    if kind == "QS":
        for field in (*risk, *occurrence, *year):
            raise _refusal(field, "this term on a quota share")
        cells["type"] = "quota share"
    elif risk and occurrence:
        field = next(iter(occurrence if kind == "PR" else risk))
        raise _refusal(field, "terms for each risk and for each event in one treaty")
    elif kind == "AXL" and not (risk or occurrence):
        if year.get("AggLimit") and _amount(row, "Reinstatement"):
            raise _refusal("Reinstatement", "the reinstatement of an aggregate limit")
        cells |= {"type": "stop loss", **_layer(year, "Agg", "attachment", "limit")}
    else:
        cells |= _layer(risk or occurrence, "Risk" if risk else "Occ", "attachment", "limit")
        cells |= _layer(year, "Agg", "aggregate_deductible", "aggregate_limit")
        cells |= {"type": "excess", **_reinstatements(row, risk | occurrence, year)}
    return {column: cell for column, cell in cells.items() if cell is not None}


def _layer(terms: dict[str, float], level: str, start: str, width: str) -> dict[str, Cell]:
    """In OED a limit of 0 is no limit."""
    attachment, limit = _LEVELS[level]
    return {start: terms.get(attachment, 0.0), width: terms.get(limit)}


def _reinstatements(row: Row, layer: dict[str, float], year: dict[str, float]) -> dict[str, Cell]:
    limit, aggregate = layer.get("RiskLimit") or layer.get("OccLimit"), year.get("AggLimit")
    rates = row.numbers("ReinstatementCharge") if "ReinstatementCharge" in row else ()
    if "Reinstatement" not in row:
        if any(rates):
            raise InputError("is needed, since there is a charge for it", column="Reinstatement")
        return {}
    count = _amount(row, "Reinstatement")
    if limit is None:
        if count and any(rates):
            raise _refusal("ReinstatementCharge", "a charge to reinstate a layer with no limit")
        return {}
    if aggregate and aggregate <= count * limit and not any(rates):
        return {}  # They are free, and the aggregate limit is used up first.
    cells: dict[str, Cell] = {"reinstatements": count}
    if aggregate and count and aggregate >= (count + 1) * limit:
        cells["aggregate_limit"] = None
    return cells | {"reinstatement_rates": listed(rates) if count else None}


def _uses_dates(row: Row) -> bool:
    with place(row=row.position):
        return "UseReinsDates" in row and row.word("UseReinsDates", spellings("YN")) == "Y"


def _check_time(row: Row) -> None:
    if "AttachmentBasis" in row and row.word("AttachmentBasis", spellings(("LO", "RA"))) == "RA":
        raise _refusal(
            "AttachmentBasis", "cover on risks attaching, since losses have no policy dates"
        )
    if _uses_dates(row):
        start, end = (row.read(each, _date) for each in ("ReinsInceptionDate", "ReinsExpiryDate"))
        if end.toordinal() - start.toordinal() not in _YEAR:
            raise _refusal("UseReinsDates", f"cover from {start} to {end}, which is not one year")


def _date(cell: Cell) -> date:
    try:
        return cell if isinstance(cell, date) else date.fromisoformat(to_text(cell)[:10])
    except ValueError:
        raise mismatch("a date such as 2027-01-31", cell) from None
