"""The terms of a programme that are to be searched, and the programme at any values of them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from cession.errors import InputError
from cession.model import Range, Surplus, Treaty
from cession.model.terms import Terms
from cession.model.treaties import ends, price_column
from cession.valuation.cessions import ROUNDING
from cession.valuation.layout import Layout


class Term(NamedTuple):
    """One searched term of the treaty at a position.

    If it `may_drop`, it has one more value, NaN, at which the treaty is not bought at all.
    """

    treaty: int
    name: str
    low: float
    high: float
    may_drop: bool = False

    def edge(self, value: float) -> str:
        """The end of the range that a value is at, if any."""
        near = 1e-6 * (self.high - self.low)
        return "low" if value <= self.low + near else "high" if value >= self.high - near else ""

    def at(self, place: float) -> float:
        """The value at a part of the way along the range."""
        return (
            self.high if place >= 1 else min(self.low + place * (self.high - self.low), self.high)
        )


def label_of(plan: Layout, term: Term) -> str:
    """A term's name for a reader."""
    return f"{plan.names[term.treaty]} {term.name.replace('_', ' ')}"


def edge_warning(
    plan: Layout, values: Sequence[tuple[Term, float]], *, natural: bool
) -> tuple[str, ...]:
    """Names the terms on an edge. `natural` counts those at 0 or at a whole share too."""
    found, may_widen = [], False
    for term, value in values:
        narrow = value != 0 and (term.name, value) != ("share", 1)
        if (edge := term.edge(value)) and (natural or narrow):
            found.append(f"{label_of(plan, term)} ({edge} end)")
            may_widen |= narrow
    advice = " A wider range may do better." if may_widen else ""
    return (f"The optimum is on the edge of its range: {', '.join(found)}.{advice}",) * bool(found)


def searched_terms(treaties: Sequence[Treaty]) -> tuple[Term, ...]:
    """The terms that have a range. A premium cannot follow any of them but the share."""
    terms = []
    for index, treaty in enumerate(treaties):
        for name, term in treaty.ranges().items():
            if term.low < term.high and (price := price_column(treaty)) and name != "share":
                raise InputError(
                    f"'{treaty.name or f'Treaty {index + 1}'}' has one {price} but a range for its "
                    f"{name}. Give each quote a row of its own with fixed terms, and leave this "
                    f"{price} blank: the study best-renewal (OPT_RENEWAL) prices it from them",
                    "Treaties",
                    column=price,
                )
            if term.low < term.high:
                terms.append(Term(index, name, float(term.low), float(term.high)))
    return tuple(terms)


def treaties_at(
    treaties: Sequence[Treaty], terms: Sequence[Term], values: Sequence[float]
) -> tuple[Treaty, ...]:
    """The treaties with these terms. A premium is for the top of its share's range."""
    changes: dict[int, dict[str, Any]] = {}
    for term, value in zip(terms, values, strict=True):
        own = changes.setdefault(term.treaty, {})
        own.setdefault(term.name, term.high if math.isnan(value) else value)
        if math.isnan(value):
            own["share"] = 0.0
        elif (premium := treaties[term.treaty].premium) is not None:
            own["premium"] = premium * value / term.high
    return tuple(
        replace(treaty, **changes[index]) if index in changes else treaty
        for index, treaty in enumerate(treaties)
    )


def like_treaties(
    plan: Layout, treaties: Sequence[Treaty], among: Sequence[int]
) -> list[list[int]]:
    """Treaties of equal order, in sets that see the same loss in the same way."""
    sets: dict[object, list[int]] = {}
    for index in among:
        treaty = treaties[index]
        seen = () if treaty.basis == "quota" else plan.subjects[index]
        # A layer with an aggregate deductible may be meant to back up another.
        behind = getattr(treaty, "aggregate_deductible", 0.0)
        sets.setdefault((treaty.basis, seen, behind), []).append(index)
    return list(sets.values())


def piles(plan: Layout, treaties: Sequence[Treaty], searched: set[int]) -> set[tuple[int, ...]]:
    """Sets of like treaties that cover the same part of a loss, one or more of them searched.

    Their shares may sum to at most 1, or that part would be recovered twice.
    """
    found = set()
    for tier in plan.tiers:
        for like in like_treaties(plan, treaties, tier.treaties):
            forms = {index: treaties[index].engine_form() for index in like}
            spans = {
                index: (terms.attachment, (terms.attachment + terms.limit) * (1 - 1e-14))
                for index, terms in forms.items()
            }
            for edge, _ in spans.values():
                pile = tuple(each for each, (start, end) in spans.items() if start <= edge < end)
                if len(pile) > 1 and not searched.isdisjoint(pile):
                    found.add(pile)
    return found


def placed_twice(plan: Layout, treaties: Sequence[Treaty], terms: Sequence[Term]) -> bool:
    """Whether these treaties, whose terms are fixed, place some part of a loss more than once."""
    heaps = piles(plan, treaties, {term.treaty for term in terms})
    return any(sum(share_of(treaties[each]).low for each in pile) > 1 + ROUNDING for pile in heaps)


def share_of(treaty: Treaty) -> Range:
    """The least and the most that a treaty's share can be."""
    return Range(*ends(getattr(treaty, "share", 1.0)))


def widest_of(treaty: Treaty) -> Terms:
    """A layer that holds all that the treaty could, at any terms."""
    terms, top = treaty.engine_form(), getattr(treaty, "exhaustion", None)
    if isinstance(treaty, Surplus):
        end = ends(treaty.retention)[1] * (1 + ends(treaty.surplus_lines)[1])
        return terms._replace(share=share_of(treaty).high, limit=end - terms.attachment)
    highest = ends(getattr(treaty, "attachment", 0.0))[1] + ends(getattr(treaty, "limit", None))[1]
    end = highest if top is None else ends(top)[1]
    width = math.inf if end == math.inf else end - terms.attachment
    return terms._replace(share=share_of(treaty).high, limit=width)
