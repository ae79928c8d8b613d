"""The dated claims in the Data table, and the Premiums by year table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any, TypeVar

from cession.errors import InputError, place
from cession.model import Experience, checks
from cession.model.experience import BASES
from cession.tables.cells import Cell, spellings
from cession.tables.inputs import PREMIUMS, Inputs
from cession.tables.numbers import to_number
from cession.tables.paths import data_source
from cession.tables.rows import NOTE_SPELLINGS, Row
from cession.tables.settings import Setting, Settings
from cession.tables.submission.dates import ORDERS, order_of, to_date, to_year
from cession.tables.submission.strict import (
    IGNORE_COLUMNS,
    Layout,
    also,
    of_line,
    read_strictly,
    title_of,
)
from cession.tables.units import has_unit

_T = TypeVar("_T")

RESTATING_SETTINGS = (
    Setting("inception", "text", "The first day of the new cover, or its year for 1 January."),
    Setting("trend", "number", "The yearly growth of claim amounts, such as 4%."),
    Setting("exposure_trend", "number", "The yearly inflation of the premiums' base."),
    Setting("cover_basis", "word", "The new cover's basis. Default losses occurring.", BASES),
    Setting("date_order", "word", "How to read a date such as 3/4/2020.", ORDERS),
    IGNORE_COLUMNS,
)
SUBJECT_PREMIUM = Setting("subject_premium", "number", "The premium of the year to be covered.")
LINE = Setting("line", "text", "The line to rate, where the tables have several.")
LINE_REMEDY = "Name the one to rate in the setting line"
_YEAR = "accident_year ay loss_year treaty_year underwriting_year uw_year uy year_of_account yoa"
CLAIMS = Layout(
    "Data",
    spellings(
        (
            *("date", "year", "loss", "paid", "outstanding", "claim_development", "limit"),
            *("sum_insured", "claim", "line", "currency", "note"),
        ),
        **also(
            date="date_of_loss loss_date accident_date occurrence_date dol",
            year=_YEAR,
            loss="amount claim_amount loss_amount incurred total_incurred incurred_loss",
            paid="paid_loss paid_amount total_paid",
            outstanding="reserve reserves case_reserve os o/s oslr",
            claim="id claim_id claim_number claim_no claim_no. claim_ref reference",
            limit="policy_limit",
            note="insured insured_name claimant policy policy_number policy_no cause "
            "cause_of_loss location status claim_status",
        ),
        **NOTE_SPELLINGS,
    ),
    ("loss", "paid", "outstanding", "limit", "sum_insured"),
)
_BY_YEAR = {
    "development": "development",
    "claim_development": "claim_development",
    "rate_change": "rate_changes",
    "exposure": "exposures",
    "claim_index": "claim_index",
    "threshold": "threshold",
}
"""The optional columns of the premiums, each with its argument of `Experience`."""
YEARS = Layout(
    PREMIUMS,
    spellings(
        ("year", "premium", *_BY_YEAR, "line", "currency", "note"),
        **also(
            year=_YEAR,
            premium="subject_premium earned_premium gross_premium premium_income gnpi gnepi epi",
            development="ldf cdf factor_to_ultimate",
        ),
        **NOTE_SPELLINGS,
    ),
    ("premium", "threshold"),
)


def amount(settings: Settings, name: str) -> float | None:
    """A setting that is money, in the model's unit."""
    typed = settings.read(name, has_unit)
    value = settings.number(name)
    return value / settings.unit() if value is not None and typed else value


def read_experience(
    inputs: Inputs, settings: Settings, names: Sequence[str], *, need_premiums: bool = True
) -> Experience:
    """The claims and premiums of the lines with these `names`, restated as the settings say.

    Without `need_premiums` and without that table, each year of the claims has the same exposure.
    """
    order = settings.word("date_order")
    inception = settings.read("inception", partial(to_date, order=order))
    if inception is None:
        raise InputError(
            "the setting inception is needed: the first day of the new cover, such as 2027-01-01",
            "Settings",
        )
    if (source := data_source(inputs, settings)) is None:
        raise InputError("is needed, with each claim's date and loss", "Data")
    title = title_of(source, "Data")
    rows = of_line(read_strictly(source, title, CLAIMS, settings), title, names, LINE_REMEDY)
    with place(title):
        claims = _claims(rows, order)
    given: dict[str, Any] = {
        "trend": settings.number("trend"),
        "exposure_trend": settings.number("exposure_trend"),
        "cover_basis": settings.word("cover_basis"),
        "subject_premium": amount(settings, "subject_premium"),
        "threshold": amount(settings, "threshold"),
    }
    if inputs.premiums_by_year is not None:
        years = read_strictly(inputs.premiums_by_year, PREMIUMS, YEARS, settings)
        new = inception.year if isinstance(inception, date) else inception
        with place(PREMIUMS):
            table = _years(of_line(years, PREMIUMS, names, LINE_REMEDY), new)
    elif need_premiums:
        raise InputError("is needed, with each year and its premium", PREMIUMS)
    else:
        if given["subject_premium"] is not None:
            raise InputError("is needed with a subject_premium", PREMIUMS)
        table = {"premiums": _equal_years(claims, inception, settings)}
    given = {name: value for name, value in (given | claims).items() if value is not None}
    for name in given.keys() & table.keys():
        if given[name] != table[name]:
            raise InputError(f"{name} is given here and elsewhere too. Remove one", PREMIUMS)
    with _placed(title, rows, settings):
        return Experience(inception=inception, **given | table)


@contextmanager
def _placed(title: str, rows: list[Row], settings: Settings) -> Iterator[None]:
    """Give the model's errors their table. It counts claims from 1."""
    try:
        yield
    except InputError as error:
        if isinstance(error.row, int):
            raise InputError(error.cause, title, rows[error.row - 1].position) from None
        setting = error.cause.partition(" ")[0].removesuffix(",") in settings
        raise InputError(error.cause, "Settings" if setting else PREMIUMS) from None


def _each(rows: list[Row], read: Callable[[Row], _T]) -> list[_T]:
    found = []
    for row in rows:
        with place(row=row.position):
            found.append(read(row))
    return found


def _claims(rows: list[Row], order: str | None) -> dict[str, Any]:
    """The arguments of `Experience` that have a value for each claim."""
    columns = {column for row in rows for column in row.cells}
    if not columns & {"date", "year"}:
        raise InputError("needs a column date, or year, to say when each claim occurred")
    when = "date" if "date" in columns else "year"
    dated = partial(to_date, order=order or order_of(row.cells.get(when) for row in rows))
    both = columns >= {"date", "year"}

    def numbers(column: str, needed: bool) -> list[float | None] | None:
        if column not in columns:
            return None
        return _each(rows, lambda row: row.number(column) if needed or column in row else None)

    found = {
        "dates": _each(rows, lambda row: row.read(when, dated if when == "date" else to_year)),
        "losses": _each(rows, _loss),
        "years": _each(rows, lambda row: row.read("year", to_year)) if both else None,
        "claim_development": numbers("claim_development", False),
        "limits": numbers("limit", False),
        "sums_insured": numbers("sum_insured", True),
    }
    _refuse_repeats(rows)
    return found


def _loss(row: Row) -> float:
    parts = [row.number(column) for column in ("paid", "outstanding") if column in row]
    if "loss" not in row and parts:
        return sum(parts)
    loss = row.number("loss")
    if len(parts) == 2 and abs(sum(parts) - loss) > 0.01 * loss:
        raise InputError(
            f"is not paid plus outstanding, which is {sum(parts):,.10g}", column="loss"
        )
    return loss


def _refuse_repeats(rows: list[Row]) -> None:
    first: dict[Cell, int] = {}
    for row in rows:
        if "claim" in row and first.setdefault(row.cells["claim"], row.position) != row.position:
            raise InputError(
                f"is the same claim as row {first[row.cells['claim']]}. Give each claim one row, "
                "with its whole amount at the latest valuation",
                row=row.position,
                column="claim",
            )


def _years(rows: list[Row], new: int) -> dict[str, Any]:
    """The arguments of `Experience` that go by year. The new year's premium is no experience."""
    found: dict[str, Any] = {"premiums": {}}
    seen: dict[int, int] = {}
    for row in rows:
        with place(row=row.position), row.naming_columns():
            year = row.read("year", to_year)
            if year > new:
                raise InputError(f"is after {new}, the year of inception", column="year")
            if seen.setdefault(year, row.position) != row.position:
                raise InputError(f"is in row {seen[year]} too. Give each one row", column="year")
            for column, name in {"premium": "premiums", **_BY_YEAR}.items():
                if column in row:
                    found.setdefault(name, {})[year] = row.number(column)
    if new in found["premiums"]:
        found["subject_premium"] = found["premiums"].pop(new)
    return found


def _equal_years(
    claims: dict[str, Any], inception: date | int, settings: Settings
) -> dict[int, float]:
    """A premium of 1 for each year up to the last claim's. The setting `years` counts them."""
    opening = (inception.month, inception.day) if isinstance(inception, date) else (1, 1)
    years = claims["years"] or [
        when.year - ((when.month, when.day) < opening) if isinstance(when, date) else when
        for when in claims["dates"]
    ]
    first, last = int(min(years)), int(max(years))
    spanned = last - first + 1
    count = settings.read(
        "years", lambda cell: checks.whole("years", to_number(cell), least=spanned, most=200)
    )
    return dict.fromkeys(range(last + 1 - (count or spanned), last + 1), 1.0)
