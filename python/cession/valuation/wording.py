"""A treaty's terms and quote in the words of a slip."""

import math
from itertools import groupby

from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.model.words import amount, percent

__all__ = ["amount", "layer_in_words", "percent", "quote_in_words", "terms_in_words"]


def terms_in_words(treaty: Treaty) -> str:
    """Such as "95% of 20 xs 10, 1@100%"."""
    terms = treaty.engine_form()
    if terms.proportional:
        quota = terms.basis == "quota"
        parts = [f"{percent(terms.share)} quota share" if quota else _surplus_in_words(terms)]
        if flat := getattr(treaty, "commission", 0.0):
            sliding = getattr(treaty, "sliding_commission", None)
            parts.append(f"{percent(flat)} {'provisional ' * bool(sliding)}commission")
    else:
        parts = [layer_in_words(terms) + " in the year" * (terms.basis == "year")]
        parts += _annual_terms(terms, getattr(treaty, "reinstatements", None))
    return ", ".join(parts + [each.words for each in terms.clauses if each.words])


def layer_in_words(terms: Terms) -> str:
    """Such as "20 xs 10"."""
    show = percent if terms.at("ratios") else amount
    limit = "unlimited" if terms.limit == math.inf else show(terms.limit)
    return f"{_placed(terms)}{limit} xs {show(terms.attachment)}"


def _surplus_in_words(terms: Terms) -> str:
    lines = "unlimited" if terms.limit == math.inf else f"{terms.limit / terms.attachment:.4g}"
    noun = "line" if lines == "1" else "lines"
    return f"{_placed(terms)}surplus of {lines} {noun} above {amount(terms.attachment)}"


def _placed(terms: Terms) -> str:
    return "" if terms.share == 1 else f"{percent(terms.share)} of "


def quote_in_words(treaty: Treaty) -> str | None:
    """The price as it was given, if one was."""
    if treaty.rate is not None:
        return f"{percent(treaty.rate)} of premium"
    if (rate_on_line := getattr(treaty, "rate_on_line", None)) is not None:
        return f"{percent(rate_on_line)} on line"
    return None if treaty.premium is None else f"premium {amount(treaty.premium)}"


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
