"""Which claims must be kept to know each year's largest net claim or event."""

from collections.abc import Sequence

from cession.model.book import Model
from cession.model.losses import EventRates, YearEvents
from cession.model.terms import Terms
from cession.valuation.applying import overlap
from cession.valuation.layout import Layout


def any_may_be_largest(model: Model, plan: Layout, terms: Sequence[Terms]) -> set[int]:
    """The lines on which the largest net claim need not be the largest gross one."""
    # Lines may share events, and the net may fall as the gross rises.
    shared = {line for line in plan.claim_lines if _has_events(model, line)}
    lines = shared if len(shared) > 1 else set()
    for tier in plan.tiers:
        by_claim = tuple(each for each in tier.treaties if terms[each].basis != "year")
        if overlap(plan, terms, tier._replace(treaties=by_claim)):
            lines.update(*map(plan.lines_under, by_claim))
    return lines.intersection(plan.claim_lines) | ceded_unevenly(plan, terms)


def ceded_unevenly(plan: Layout, terms: Sequence[Terms]) -> set[int]:
    """The lines on which a cession depends on the claim's risk, or jumps at a franchise."""
    return {
        line
        for treaty, own in enumerate(terms)
        if own.basis == "risk" or (own.basis == "claim" and own.at("trigger"))
        for line in plan.lines_under(treaty).intersection(plan.claim_lines)
    }


def _has_events(model: Model, line: int) -> bool:
    loss = model.lines[line].loss
    return isinstance(loss, EventRates | YearEvents) and loss.event is not None
