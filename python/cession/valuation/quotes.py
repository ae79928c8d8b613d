"""What a treaty's row, and the premiums of the lines under it, say of its deposit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from cession.errors import InputError
from cession.model.book import Model
from cession.model.clauses.loss_ratios import in_amounts
from cession.model.treaties import Treaty, price_column
from cession.valuation import surplus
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
        if terms.at("ratios"):
            if (premium := known_net_premium(model, plan, treaties, index)) is None:
                cause = (
                    f"the limit of '{plan.names[index]}' depends on what the treaties before it "
                    "cost, and their quotes do not say that. Give it a premium or a rate instead"
                )
                raise InputError(cause, "Treaties", column="rate_on_line")
            terms = in_amounts(terms, premium)
        return float(rate_on_line * terms.share * terms.limit)
    return getattr(treaty, "swing_minimum", None) if treaty.premium is None else treaty.premium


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
    if treaty.basis not in ("quota", "risk") or price_column(treaty) or treaty.loading is not None:
        return False
    return gross_premium(model, covered_lines(plan, index)) > 0


def is_priced(model: Model, plan: Layout, treaties: Sequence[Treaty], index: int) -> bool:
    """Whether a treaty's deposit comes from a quote or from the lines' premium, not its losses."""
    quoted = price_column(treaties[index]) or getattr(treaties[index], "swing_minimum", None)
    return bool(quoted) or shares_premium(model, plan, treaties, index)


def premium_term(treaty: Treaty) -> str | None:
    """The first of a treaty's clauses that is measured against its deposit, if any is."""
    return next((each.name for each in treaty.clauses if each.needs_premium), None)


def require_premium(model: Model, plan: Layout, treaties: Sequence[Treaty], index: int) -> None:
    """Refuse a loss ratio that has no premium under it."""
    treaty, name = treaties[index], plan.names[index]
    if (term := premium_term(treaty)) and not is_priced(model, plan, treaties, index):
        remedy = ", or give its lines a premium" * (treaty.basis in ("quota", "risk"))
        raise InputError(
            f"'{name}' has a {term}, which is measured against its premium, but it has no quote. "
            f"Give it a premium or a rate{remedy * (treaty.loading is None)}",
            "Treaties",
            column=term,
        )
    ratios = any(each.stage == "ratios" for each in treaty.clauses)
    if ratios and not gross_premium(model, covered_lines(plan, index)):
        cause = f"'{name}' is stated as loss ratios, but no line that it covers has a premium"
        raise InputError(cause, "Treaties", column="attachment")


def refuse_premium_terms(treaties: Sequence[Treaty]) -> None:
    """For a study that works out the price itself, and so cannot hold a loss ratio still."""
    for treaty in treaties:
        ratios = (each.name for each in treaty.clauses if each.stage == "ratios")
        inured = any(each.inuring < treaty.inuring for each in treaties)
        if term := premium_term(treaty) or (next(ratios, None) if inured else None):
            whose = f"'{treaty.name}'" if treaty.name else "a treaty"
            raise InputError(
                f"this study works out the price itself, so it cannot honour the {term} of "
                f"{whose}, which depends on the price. Use the study renewal",
                "Treaties",
                column=term,
            )


def inuring_to(plan: Layout, treaties: Sequence[Treaty], index: int) -> list[int]:
    """The treaties that recover on a treaty's lines before it does."""
    lines, order = covered_lines(plan, index), treaties[index].inuring
    earlier = (other for other, each in enumerate(treaties) if each.inuring < order)
    return [other for other in earlier if lines & covered_lines(plan, other)]


def offered(model: Model, treaties: Sequence[Treaty], *, received: bool) -> list[float | None]:
    """Each treaty's deposit after commission, where that is known with no simulation.

    With `received`, it is after brokerage too.
    """
    plan, known = layout(model, treaties), dict[int, float | None]()
    deposits = [known_deposit(model, plan, treaties, each, known) for each in range(len(treaties))]
    flows = (Flow(each.engine_form().commission, each.brokerage) for each in treaties)
    return [
        None if deposit is None else deposit * flow.fixed(received=received)
        for deposit, flow in zip(deposits, flows, strict=True)
    ]


def known_deposit(
    model: Model,
    plan: Layout,
    treaties: Sequence[Treaty],
    index: int,
    known: dict[int, float | None] | None = None,
) -> float | None:
    """A treaty's deposit, where that needs no simulation. `known` holds those found so far."""
    known, given = {} if known is None else known, (model, plan, treaties, index)
    if index not in known:
        known[index] = quote(*given)
        if shares_premium(*given) and (left := known_net_premium(*given, known)) is not None:
            known[index] = part_of_premium(*given) * left
    return known[index]


def known_net_premium(
    model: Model,
    plan: Layout,
    treaties: Sequence[Treaty],
    index: int,
    known: dict[int, float | None] | None = None,
) -> float | None:
    """The premium of a treaty's lines less the deposits that inure, where that needs no years."""
    known, lines = {} if known is None else known, covered_lines(plan, index)
    left = gross_premium(model, lines)
    for earlier in inuring_to(plan, treaties, index):
        deposit = known_deposit(model, plan, treaties, earlier, known)
        if deposit is None or not covered_lines(plan, earlier) <= lines:
            return None
        left -= deposit
    return checked_left(plan, index, left)


def refuse_brokerage(treaties: Sequence[Treaty]) -> None:
    """For a study in which the reinsurer gets all that the insurer pays, at a price it finds."""
    refuse_premium_terms(treaties)
    if any(each.brokerage for each in treaties):
        cause = "this study has no broker, so it cannot honour brokerage. Use the study renewal"
        raise InputError(cause, "Treaties", column="brokerage")


def part_of_premium(model: Model, plan: Layout, treaties: Sequence[Treaty], index: int) -> float:
    """A proportional treaty's part of the premium that the treaties inuring to it have left."""
    share = treaties[index].engine_form().share
    if treaties[index].basis != "risk":
        return share
    terms = [each.engine_form() for each in treaties]
    return share * surplus.parts_of_premium(model, plan, terms, index)[0]


def checked_left(plan: Layout, index: int, left: float) -> float:
    """The premium that is left for a treaty, which cannot be negative."""
    if left < 0:
        raise InputError(
            f"the treaties that inure to '{plan.names[index]}' cost more than the premium of its "
            "lines. Check the lines' premium, or give the treaty its own",
            "Treaties",
            column="premium",
        )
    return left
