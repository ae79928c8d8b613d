"""The Lines table, and the model that it makes with the others."""

from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np

from cession import limits
from cession.errors import InputError, place, warn
from cession.model import (
    Compound,
    Discrete,
    Distribution,
    Line,
    Model,
    NegativeBinomial,
    Poisson,
    Sample,
    Uncertainty,
    YearEvents,
    checks,
)
from cession.model.book import Role
from cession.model.distributions import FORMS, adjust
from cession.model.factors import AMOUNTS
from cession.model.losses import Loss
from cession.model.uncertainty import COLUMNS as _UNCERTAINTY
from cession.tables.building.data import read_data
from cession.tables.cells import Cell, is_blank, spellings
from cession.tables.claims import read_discrete
from cession.tables.correlation import read_dependence
from cession.tables.forms import FORM_WORDS, PARAMETER_SPELLINGS, PARAMETERS, read_form
from cession.tables.inputs import Inputs
from cession.tables.meaning.conditions import Request
from cession.tables.meaning.statement import to_items, to_kind, to_roles
from cession.tables.paths import data_source, line_file
from cession.tables.rows import NOTE_SPELLINGS, Row, read_rows
from cession.tables.settings import Settings
from cession.tables.submission.profile_lines import read_profile_lines
from cession.tables.units import has_unit

_ADJUSTMENTS = ("threshold", "shift", "cap")
_DATA_COLUMNS = ("file", "column", "select", "columns")
_GIVEN_COLUMNS = ("years", "data_kind")
_ACCOUNT = ("premium", "expenses", "expense_ratio", "loss_factor", "frequency_factor")
_NUMBERS, _LISTS = (*_ACCOUNT, "sum_insured"), ("payment_pattern", "inflation")
_AMOUNTS = (*AMOUNTS, "premium", "expenses", "sum_insured", "scale_error")
_ALWAYS = (
    "line",
    "role",
    "distribution",
    "party",
    "frequency",
    "frequency_variance",
    *_NUMBERS,
    *_LISTS,
    *_UNCERTAINTY,
)
_TAKEN = {
    "data": (*_DATA_COLUMNS, *_GIVEN_COLUMNS, "cap"),
    "resample": (*_DATA_COLUMNS, *_ADJUSTMENTS),
    "profile": ("file", "select"),
    "discrete": ("values", "probabilities", *_ADJUSTMENTS),
}
_PARAMETRIC = (*PARAMETERS, *_ADJUSTMENTS)
ROLES: tuple[str, ...] = get_args(Role)
DISTRIBUTIONS = (*FORMS, "discrete", "resample", "data", "profile")
LINE_COLUMNS = (
    "line",
    "role",
    "distribution",
    *PARAMETERS,
    "values",
    "probabilities",
    *_ADJUSTMENTS,
    "frequency",
    "frequency_variance",
    "party",
    *_DATA_COLUMNS,
    *_GIVEN_COLUMNS,
    *_NUMBERS,
    *_LISTS,
    *_UNCERTAINTY,
    "note",
)
_ERROR_SPELLINGS = {x.replace("_error", "_se"): x for x in _UNCERTAINTY if x.endswith("_error")}
LINE_SPELLINGS = spellings(
    LINE_COLUMNS,
    name="line",
    data="file",
    **_ERROR_SPELLINGS,
    **PARAMETER_SPELLINGS,
    **NOTE_SPELLINGS,
)
_DISTRIBUTION_WORDS = FORM_WORDS | spellings(DISTRIBUTIONS)
_ROLE_WORDS = spellings(ROLES)


def read_model(inputs: Inputs, settings: Settings) -> Model:
    """The model that the Lines, Correlation and Data tables describe."""
    rows = _by_name(read_rows(inputs.lines, "Lines", LINE_SPELLINGS, limits.LINES))
    rows = {name: _in_unit(row, settings) for name, row in rows.items()}
    kinds, requests = {}, {}
    # Lines are joined by reading the same object, so there must be only one.
    shared = data_source(inputs, settings)
    for name, row in rows.items():
        with place("Lines", row.position):
            kinds[name] = kind = _kind(row)
            if kind in ("data", "resample"):
                requests[name] = _request(name, row, inputs, shared)
    profile_rows = {name: row for name, row in rows.items() if kinds[name] == "profile"}
    profiles, data_read = read_profile_lines(profile_rows, inputs, shared, settings)
    data_read |= any(each.source is shared for each in requests.values())
    # Beside premiums by year, the Data table is the claims for experience rating.
    if shared is not None and not data_read and inputs.premiums_by_year is None:
        _note_unused(shared)
    direct = [each for name, each in requests.items() if kinds[name] == "data"]
    losses, weights = read_data(direct, settings) if direct else ({}, None)
    lines = []
    for name, row in rows.items():
        with place("Lines", row.position), row.naming_columns():
            if kinds[name] == "data":
                loss = _capped(losses[name], row)
            elif kinds[name] == "profile":
                loss = profiles[name]
            elif kinds[name] == "resample":
                lone = len(requests) == 1 or "file" in row
                loss = _modelled(read_discrete(requests[name], settings, lone), row)
            else:
                loss = _modelled(_distribution(row, kinds[name]), row)
            role: Any = row.word("role", _ROLE_WORDS) if "role" in row else "subject"
            party = row.text("party") if "party" in row else None
            given = row.cells
            account: dict[str, Any] = {x: row.number(x) for x in _NUMBERS if x in given}
            account |= {column: row.numbers(column) for column in _LISTS if column in given}
            doubts = {column: row.number(column) for column in _UNCERTAINTY if column in given}
            doubt = Uncertainty.from_columns(doubts) if doubts else None
            lines.append(Line(name, loss, role, party, **account, uncertainty=doubt))
    return Model(lines, read_dependence(inputs.correlation, list(rows), settings), weights)


def _by_name(rows: list[Row]) -> dict[str, Row]:
    if not rows:
        raise InputError("there are no lines", "Lines")
    named: dict[str, tuple[str, Row]] = {}
    for row in rows:
        with place("Lines", row.position):
            name = row.text("line")
            if name.casefold() in named:
                raise InputError(f"two lines are named '{name}'", column="line")
            named[name.casefold()] = name, row
    return dict(named.values())


def _in_unit(row: Row, settings: Settings) -> Row:
    """The row with amounts such as `20m` in the model's unit, and none as a percentage."""
    cells, scaled = row.cells, {}
    with place("Lines", row.position):
        for column in filter(cells.__contains__, _AMOUNTS):
            if column in _ACCOUNT and "%" in str(cells[column]):
                cause = "is an amount of money. For a part of the premium, use expense_ratio"
                raise InputError(cause, column=column)
            if has_unit(cells[column]):
                scaled[column] = row.number(column) / settings.unit()
        if has_unit(cells.get("breaks")) and settings.unit() != 1:
            raise InputError("must be written out in the model's unit", column="breaks")
    return replace(row, cells=cells | scaled) if scaled else row


def _kind(row: Row) -> str:
    """The row's distribution, once it is seen to have no cell that this would not read."""
    kind = written = row.word("distribution", _DISTRIBUTION_WORDS)
    if (kind == "data" and "frequency" in row) or (kind == "discrete" and "values" not in row):
        kind = "resample"
    taken = _TAKEN.get(kind, _PARAMETRIC)
    for column in row.cells:
        if column not in taken and column not in _ALWAYS:
            cause = f"does not apply to the distribution {written}. Leave it blank"
            raise InputError(cause, column=column)
    if "frequency_variance" in row and "frequency" not in row:
        raise InputError("is needed with a frequency_variance", column="frequency")
    return kind


def _note_unused(data: object) -> None:
    # A template's Data sheet has a header and nothing else.
    if not isinstance(data, list) or sum(not all(map(is_blank, row)) for row in data[:1000]) > 1:
        message = "No line reads the Data table. One that should needs the distribution data."
        warn(message)


def _request(name: str, row: Row, inputs: Inputs, shared: object) -> Request:
    source = row.read("file", partial(line_file, inputs)) if "file" in row else shared
    if source is None:
        raise InputError(
            f"the line {name} comes from data, but there is no Data table or file. Name one in the "
            "column file. A formula sees a Data sheet only if you pass its range as the "
            "argument data"
        )

    def years(cell: Cell) -> int:
        return checks.whole("years", row.to_number(cell), least=1, most=limits.SCENARIOS)

    return Request(
        name,
        source,
        row.text("column") if "column" in row else None,
        row.read("select", to_items) if "select" in row else (),
        row.read("data_kind", to_kind) if "data_kind" in row else None,
        row.read("columns", to_roles) if "columns" in row else (),
        row.read("years", years) if "years" in row else None,
        "loss_factor" in row,
    )


def _capped(loss: Loss, row: Row) -> Loss:
    if "cap" not in row:
        return loss
    cap = row.read("cap", lambda cell: checks.number("cap", row.to_number(cell), above=0))
    if isinstance(loss, Sample):
        return Sample(np.minimum(loss.values, cap))
    if isinstance(loss, YearEvents):
        capped = np.minimum(loss.loss, cap)
        return YearEvents(loss.year, capped, loss.years, loss.event, loss.samples, day=loss.day)
    raise InputError("does not apply to an event loss table. Leave it blank", column="cap")


def _modelled(distribution: Distribution, row: Row) -> Loss:
    size = adjust(distribution, *(row.number(n) if n in row else None for n in _ADJUSTMENTS))
    if "frequency" not in row:
        return size
    mean = row.number("frequency")
    variance = row.number("frequency_variance") if "frequency_variance" in row else mean
    return Compound(Poisson(mean) if variance == mean else NegativeBinomial(mean, variance), size)


def _distribution(row: Row, kind: str) -> Distribution:
    if kind == "discrete":
        chances = row.numbers("probabilities") if "probabilities" in row else None
        values = row.numbers("values")
        try:
            return Discrete(values, chances)
        except InputError as error:  # its row is a place in the list
            raise InputError(error.cause, column="probabilities") from None
    return read_form(row, kind)
