"""A treaty's terms and quote in the words of a slip."""

import math
from itertools import groupby

from cession.model.terms import Terms
from cession.model.treaties import Treaty


def terms_in_words(treaty: Treaty) -> str:
    """Such as "95% of 20 xs 10, 1@100%"."""
    terms = treaty.engine_form()
    if terms.basis == "quota":
        parts = [f"{percent(terms.share)} quota share"]
        parts += [f"{percent(terms.commission)} commission"] * bool(terms.commission)
    else:
        parts = [layer_in_words(terms) + " in the year" * (terms.basis == "year")]
        parts += _annual_terms(terms, getattr(treaty, "reinstatements", None))
    return ", ".join(parts)


def layer_in_words(terms: Terms) -> str:
    """Such as "20 xs 10"."""
    share = "" if terms.share == 1 else f"{percent(terms.share)} of "
    limit = "unlimited" if terms.limit == math.inf else amount(terms.limit)
    return f"{share}{limit} xs {amount(terms.attachment)}"


def quote_in_words(treaty: Treaty) -> str | None:
    """The price as it was given, if one was."""
    if treaty.rate is not None:
        return f"{percent(treaty.rate)} of premium"
    if (rate_on_line := getattr(treaty, "rate_on_line", None)) is not None:
        return f"{percent(rate_on_line)} on line"
    return None if treaty.premium is None else f"premium {amount(treaty.premium)}"


def amount(value: float) -> str:
    """An amount as short as it can be written, such as 2.5m."""
    for size, mark in ((1e9, "bn"), (1e6, "m")):
        if value >= size:
            return f"{value / size:,.6g}{mark}"
    return f"{value:,.6g}"


def percent(part: float) -> str:
    """A part with no needless zeros."""
    return f"{100 * part:.4g}%"


def _annual_terms(terms: Terms, reinstatements: int | None) -> list[str]:
    parts = []
    if terms.aggregate_deductible:
        parts.append(f"aggregate deductible {amount(terms.aggregate_deductible)}")
    if reinstatements == 0:
        parts.append("no reinstatement")
    elif reinstatements:
        runs = [(rate, len(list(run))) for rate, run in groupby(terms.rates or (0.0,))]
        runs = runs if len(runs) > 1 else [(runs[0][0], reinstatements)]
        parts.append(" + ".join(f"{n}@{percent(x)}" if x else f"{n} free" for x, n in runs))
    implied = math.inf if reinstatements is None else (reinstatements + 1) * terms.limit
    if terms.aggregate_limit < implied:
        parts.append(f"aggregate limit {amount(terms.aggregate_limit)}")
    return parts
