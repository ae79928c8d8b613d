"""The Risk profile table."""

from collections.abc import Sequence
from dataclasses import replace

from cession.errors import InputError, place
from cession.model import Distribution, Mbbefd, Profile, checks
from cession.model.factors import AMOUNTS
from cession.model.profiles import Band
from cession.studies.display import show
from cession.tables.cells import spellings, squash
from cession.tables.forms import FORM_WORDS, PARAMETER_SPELLINGS, PARAMETERS, read_form
from cession.tables.inputs import PROFILE
from cession.tables.rows import NOTE_SPELLINGS, Row
from cession.tables.settings import Settings
from cession.tables.submission.strict import Layout, also, of_line, read_strictly, title_of

_EITHER = ("band", "line", "premium", "loss_ratio", "risks", "currency")
_PROPERTY = ("sum_insured", "lower", "upper", "total_sum_insured", "curve", "c", "b", "g")
_CASUALTY = ("limit", "underlying", "distribution", *PARAMETERS)
_MONEY = ("sum_insured", "lower", "upper", "total_sum_insured", "limit", "underlying", "premium")
LAYOUT = Layout(
    PROFILE,
    spellings(
        (*_EITHER, *_PROPERTY, *_CASUALTY, "note"),
        **also(
            band="name",
            sum_insured="average_sum_insured average_si average_tsi mpl pml eml",
            total_sum_insured="total_si total_tsi aggregate_sum_insured",
            lower="from band_from lower_bound",
            upper="to band_to upper_bound",
            risks="number_of_risks no_of_risks no._of_risks risk_count policies",
            premium="gross_premium total_premium",
            loss_ratio="lr elr expected_loss_ratio",
            limit="policy_limit",
            underlying="attachment deductible",
        ),
        **PARAMETER_SPELLINGS,
        **NOTE_SPELLINGS,
    ),
    (*_MONEY, *AMOUNTS),
)
_CURVES = {"Y1": 1.5, "Y2": 2.0, "Y3": 3.0, "Y4": 4.0, "Lloyd's": 5.0}
_CURVE_WORDS = spellings(_CURVES, lloyds="Lloyd's", **{"lloyd\u2019s": "Lloyd's"})
_NO_TOP = ("andabove", "above", "andover", "over", "ormore", "unlimited", "+")
_FAR_BELOW = 1e-12
"""Riebesell's rule holds from this part of a limit up, where no claim has to be counted."""


def read_profile(
    source: object,
    settings: Settings,
    names: Sequence[str],
    remedy: str,
    *,
    name: str = PROFILE,
    counted: bool = True,
    shared: bool = False,
) -> Profile:
    """The bands of the lines with these `names`. `remedy` says how a user names a line.

    A profile that is `counted` must give the number of its small claims too. One that is
    `shared` by several lines must say which bands are whose.
    """
    title = title_of(source, name)
    rows = of_line(read_strictly(source, title, LAYOUT, settings), title, names, remedy)
    if shared and "line" not in rows[0]:
        raise InputError("needs a column line, to say which bands belong to which line", title)
    bands: list[Band] = []
    rows = list(map(_open_ended, rows))
    for before, row in zip([None, *rows], rows, strict=False):
        with place(title, row.position), row.naming_columns():
            if not _is_empty(row):
                bands.append(_policies(row, counted) if "limit" in row else _risks(row, before))
    with place(title):
        _refuse_total(rows, bands)
        return Profile(bands)


def _open_ended(row: Row) -> Row:
    """A top band may have words in place of its upper bound."""
    if squash(str(row.cells.get("upper"))) not in _NO_TOP:
        return row
    return replace(row, cells={name: cell for name, cell in row.cells.items() if name != "upper"})


def _is_empty(row: Row) -> bool:
    """A band with no risks has no average size."""
    given = [column for column in ("premium", "total_sum_insured") if column in row]
    return len(given) == 2 and not any(map(row.number, given))


def _refuse_total(rows: list[Row], bands: list[Band]) -> None:
    above = sum(band.premium for band in bands[:-1])
    if len(bands) > 3 and above and abs(bands[-1].premium / above - 1) < 1e-4:
        cause = "has the premium of all the rows above, so it looks like a totals row"
        raise InputError(f"{cause}. Delete it. If it is a band, move it up", row=rows[-1].position)


def _only(row: Row, taken: Sequence[str], kind: str) -> None:
    for column in row.cells:
        if column not in taken and column not in _EITHER:
            raise InputError(f"does not apply to a band {kind}. Leave it blank", column=column)


def _name(row: Row, otherwise: str = "") -> str:
    return row.text("band") if "band" in row else otherwise


def _risks(row: Row, before: Row | None) -> Band:
    _only(row, _PROPERTY, "of property risks, which is one with no limit")
    lower, upper = _bounds(row, before)
    if "sum_insured" in row:
        size = row.number("sum_insured")
    elif "total_sum_insured" in row:
        size = row.number("total_sum_insured") / checks.number(
            "risks", row.number("risks"), above=0
        )
    elif upper is not None:
        size = (lower + upper) / 2
    else:
        raise InputError(
            "a band needs a size: a sum_insured, a total_sum_insured and its risks, or an upper "
            "bound. A band of casualty policies needs a limit"
        )
    if size < lower * (1 - 1e-3) or (upper is not None and size > upper * (1 + 1e-3)):
        raise InputError(
            f"the average risk, {show(size)}, lies outside the band's bounds. Put all the amounts "
            "in one unit. If this is the band's total, head the column total_sum_insured"
        )
    name = _name(row, "" if upper is None else f"{show(lower)} to {show(upper)}")
    return Band.of_risks(size, row.number("premium"), row.number("loss_ratio"), _curve(row), name)


def _bounds(row: Row, before: Row | None) -> tuple[float, float | None]:
    """A band with only an upper bound starts at the top of the one before."""
    lower = checks.number("lower", row.number("lower"), least=0) if "lower" in row else 0.0
    if "upper" not in row:
        return lower, None
    if "lower" not in row and before is not None:
        if "upper" not in before or before.number("upper") >= row.number("upper"):
            cause = "is needed, unless the row above has a smaller upper bound"
            raise InputError(cause, column="lower")
        lower = before.number("upper")
    return lower, checks.number("upper", row.number("upper"), least=lower)


def _curve(row: Row) -> Mbbefd:
    given = [column for column in ("curve", "c", "b", "g") if column in row]
    if given == ["curve"]:
        return Mbbefd.swiss_re(_CURVES[row.word("curve", _CURVE_WORDS)])
    if given == ["c"]:
        return Mbbefd.swiss_re(row.number("c"))
    if given == ["b", "g"]:
        return Mbbefd(row.number("b"), row.number("g"))
    raise InputError(
        "a band takes Swiss Re's c, or b and g, or a curve from Y1 to Y4, "
        f"but has {' and '.join(given) or 'none of them'}"
    )


def _policies(row: Row, counted: bool) -> Band:
    _only(row, _CASUALTY, "of policies with a limit")
    limit = checks.number("limit", row.number("limit"), above=0)
    underlying = row.number("underlying") if "underlying" in row else 0.0
    severity = _severity(row, None if counted else underlying or limit * _FAR_BELOW)
    premium, ratio = row.number("premium"), row.number("loss_ratio")
    return Band.of_policies(limit, premium, ratio, severity, underlying, _name(row))


def _severity(row: Row, minimum: float | None) -> Distribution:
    """`minimum` stands in for that of Riebesell's rule, if the row has none."""
    if "distribution" not in row and "z" not in row:
        raise InputError("a band of policies needs a distribution of claims, or Riebesell's z")
    kind = row.word("distribution", FORM_WORDS) if "distribution" in row else "riebesell"
    if kind == "riebesell" and "minimum" not in row:
        if minimum is None:
            raise InputError(
                "is needed to count claims, since Riebesell's rule gives no number of small ones. "
                "Give a size at or below every attachment. Smaller claims then count as that size",
                column="minimum",
            )
        row = replace(row, cells=row.cells | {"minimum": minimum})
    return read_form(row, kind)
