"""What a treaty's row, and the premiums of the lines under it, say of its deposit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cession.errors import InputError
from cession.model.book import Model
from cession.model.treaties import Treaty, price_column
from cession.valuation.flows import Flow
from cession.valuation.layout import Layout, layout


def covered_lines(plan: Layout, treaty: int) -> set[int]:
    """The lines that a treaty covers directly. A retrocession covers none."""
    return {source for source in plan.sources[treaty] if source < len(plan.owners)}


def gross_premium(model: Model, lines: set[int]) -> float:
    """The premium of some lines."""
    return math.fsum(model.lines[line].premium or 0.0 for line in lines)


def quote(model: Model, plan: Layout, treaties: Sequence[Treaty], index: int) -> float | None:
    """The deposit that a treaty's own price gives, for its share. None if it has no price."""
    treaty = treaties[index]
    if treaty.rate is not None:
        base = gross_premium(model, covered_lines(plan, index))
        if not base:
            raise _no_premium_under(plan.names[index])
        return treaty.rate * treaty.engine_form().share * base
    if (rate_on_line := getattr(treaty, "rate_on_line", None)) is not None:
        terms = treaty.engine_form()
        return float(rate_on_line * terms.share * terms.limit)
    return treaty.premium


def at_premium(treaty: Treaty, deposit: float) -> Treaty:
    """The treaty with this deposit in place of whatever priced it."""
    changes: dict[str, Any] = {price_column(treaty) or "loading": None, "premium": deposit}
    return replace(treaty, **changes)


def require_premium_under(model: Model, treaty: Treaty) -> None:
    """Refuse a rate that has nothing to apply to. An unknown line is left for the layout."""
    names = {name.casefold() for name in treaty.lines}
    covered = [
        line
        for line in model.lines
        if (line.name.casefold() in names if names else line.role == "subject")
    ]
    if len(covered) >= len(names) and not any(line.premium for line in covered):
        raise _no_premium_under(treaty.name)


def _no_premium_under(name: str) -> InputError:
    return InputError(
        f"'{name}' has a rate, but no line that it covers has a premium. Put the premium on one "
        "of those lines, or give the treaty a premium or a rate_on_line",
        "Treaties",
        column="rate",
    )


def shares_premium(model: Model, plan: Layout, treaties: Sequence[Treaty], index: int) -> bool:
    """Whether a treaty is proportional, has no price of its own, and has a premium to share."""
    treaty = treaties[index]
    if treaty.basis != "quota" or price_column(treaty) or treaty.loading is not None:
        return False
    return gross_premium(model, covered_lines(plan, index)) > 0


def is_priced(model: Model, plan: Layout, treaties: Sequence[Treaty], index: int) -> bool:
    """Whether a treaty's deposit comes from a quote or from the lines' premium, not its losses."""
    return bool(price_column(treaties[index])) or shares_premium(model, plan, treaties, index)


def inuring_to(plan: Layout, treaties: Sequence[Treaty], index: int) -> list[int]:
    """The treaties that recover on a treaty's lines before it does."""
    lines, order = covered_lines(plan, index), treaties[index].inuring
    earlier = (other for other, each in enumerate(treaties) if each.inuring < order)
    return [other for other in earlier if lines & covered_lines(plan, other)]


def offered(model: Model, treaties: Sequence[Treaty], *, received: bool) -> list[float | None]:
    """Each treaty's deposit after commission, where that is known with no simulation.

    With `received`, it is after brokerage too.
    """
    plan, known = layout(model, treaties), dict[int, float]()
    for index in plan.cessions:
        deposit = quote(model, plan, treaties, index)
        if shares_premium(model, plan, treaties, index):
            lines, earlier = covered_lines(plan, index), inuring_to(plan, treaties, index)
            if all(each in known and covered_lines(plan, each) <= lines for each in earlier):
                left = gross_premium(model, lines) - sum(known[each] for each in earlier)
                deposit = share_of_premium(plan, treaties, index, left)
        if deposit is not None:
            known[index] = deposit
    return [
        known[index] * Flow(each.engine_form().commission, each.brokerage).fixed(received=received)
        if index in known
        else None
        for index, each in enumerate(treaties)
    ]


def refuse_brokerage(treaties: Sequence[Treaty]) -> None:
    """For a study in which the reinsurer gets all that the insurer pays."""
    if any(each.brokerage for each in treaties):
        cause = "this study has no broker, so it cannot honour brokerage. Use the study renewal"
        raise InputError(cause, "Treaties", column="brokerage")


def share_of_premium(plan: Layout, treaties: Sequence[Treaty], index: int, left: float) -> float:
    """A proportional treaty's part of the premium that the treaties inuring to it have left."""
    if left < 0:
        raise InputError(
            f"the treaties that inure to '{plan.names[index]}' cost more than the premium of its "
            "lines. Check the lines' premium, or give the treaty its own",
            "Treaties",
            column="premium",
        )
    return treaties[index].engine_form().share * left
