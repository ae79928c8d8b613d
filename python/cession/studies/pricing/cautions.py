"""Programmes that can apply, but that may not be what the user meant."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

import numpy as np

from cession.model.book import Model
from cession.model.dated import DatedClaims
from cession.model.losses import EventRates, Sample, YearEvents
from cession.model.terms import Terms
from cession.model.treaties import Treaty, price_column
from cession.valuation.cessions import Cessions, overlap
from cession.valuation.exact import ExactTreaty
from cession.valuation.layout import Layout, layout
from cession.valuation.surplus import has_risks

_FEW_YEARS = 20
_GLANCE = 8192
"""Most layers pay often enough in so many of the first years, which saves reading the rest."""


def cautions(cessions: Cessions, exact: Container[int] = ()) -> tuple[str, ...]:
    """Warnings of double cover, of a reinsurer that may be misspelt, and of remote layers.

    The treaties in `exact` need no years that reach them.
    """
    return (
        *_double_cover(cessions),
        *_strangers(cessions.layout),
        *_remote(cessions, exact),
        *_assumed(cessions),
    )


def exact_cautions(plan: Layout, exact: Mapping[int, ExactTreaty]) -> tuple[str, ...]:
    """Those that hold with no simulation."""
    return *_strangers(plan), *(
        f"'{plan.names[treaty]}' pays less than once in a million years. Check that its "
        "terms are in the unit of the losses."
        for treaty, found in exact.items()
        if found.attaching[0] < 1e-6
    )


def not_advice(model: Model, treaties: Sequence[Treaty]) -> tuple[str, ...]:
    """Says what a ranking by total assets is, wherever it could pass for advice to a buyer."""
    reasons = []
    if any(price_column(each) or each.loading is not None for each in treaties):
        reasons.append("takes no account of what the treaties cost")
    if not model.with_role("reinsurer"):
        reasons.append("treats the reinsurer as having no other business, since no line is its own")
    if not reasons:
        return ()
    return (
        "This ranks by the capital of insurer and reinsurer together. It "
        f"{', and '.join(reasons)}. To choose what to buy, use the study renewal (RENEWAL).",
    )


def are_independent(model: Model, lines: Iterable[int]) -> bool:
    """Whether some of these lines are independent only because no dependence is given."""
    # Given years are joined by their rows, and event tables by their events.
    joined = {Sample: -1, YearEvents: -1, EventRates: -2}
    units = {joined.get(type(model.lines[line].loss), line) for line in lines}
    return model.dependence is None and len(units) > 1


def taken_as_independent(model: Model, treaties: Sequence[Treaty]) -> tuple[str, ...]:
    """A warning where dependence would move a mean: under a term on several lines' annual sum."""
    plan, names = layout(model, treaties), []
    for index, terms in enumerate(each.engine_form() for each in treaties):
        plain = Terms(*terms[:4], commission=terms.commission)
        annual = terms.basis == "year" or terms != plain
        if annual and are_independent(model, plan.lines_under(index)):
            names.append(f"'{plan.names[index]}'")
    return (
        "No correlation is given, so the lines are taken as independent. The figures of "
        f"{', '.join(names)}, and the losses by return period, depend on that.",
    ) * bool(names)


def _double_cover(cessions: Cessions) -> list[str]:
    plan, terms, found = cessions.layout, cessions.terms, []
    for tier in plan.tiers:
        # A layer with an aggregate deductible may be meant to back up another.
        plain = tuple(each for each in tier.treaties if not terms[each].aggregate_deductible)
        if overlap(plan, terms, tier._replace(treaties=plain)):
            names = ", ".join(f"'{plan.names[treaty]}'" for treaty in plain)
            found.append(
                f"{names} have the same inuring order, so each sees the same loss and part of it "
                "may be recovered twice. If one covers what the others leave, give it a higher "
                "order."
            )
    return found


def _strangers(plan: Layout) -> list[str]:
    idle = [each for each in plan.reinsurers if each not in (*plan.takers, *plan.cedants)]
    return [
        f"The reinsurer '{party}' has no lines of its own, while '{idle[0]}' has lines and no "
        "treaty. If they are one company, give them the same name."
        for party in plan.reinsurers
        if idle and party not in plan.owners
    ]


def _assumed(cessions: Cessions) -> Iterator[str]:
    """What a term takes for granted of a line of events, for want of data."""
    model, plan = cessions.model, cessions.layout
    dated = {i for x in cessions.scenarios.claims if isinstance(x, DatedClaims) for i in x.lines}
    for treaty, terms in enumerate(cessions.terms):
        for index in () if terms.plain else sorted(plan.lines_under(treaty)):
            line, name = model.lines[index], plan.names[treaty]
            if terms.basis == "risk" and not has_risks(line):
                yield (
                    f"The risks of line {line.name} are not known, so '{name}' takes the same part "
                    "of its losses as of the other lines' premium."
                )
            events = isinstance(line.loss, EventRates | YearEvents)
            if terms.at("dates") and events and index not in dated:
                yield (
                    f"Line {line.name} has no dates, so the reinstatements of '{name}' take its "
                    "events to fall evenly through the year. A season would change their cost."
                )


def _remote(cessions: Cessions, exact: Container[int]) -> list[str]:
    found, scenarios = [], cessions.scenarios
    remedy = "raise the number of scenarios" if scenarios.simulated else "bring more scenarios"
    rows = zip(cessions.layout.names, cessions.terms, cessions.ceded, strict=True)
    for treaty, (name, terms, ceded) in enumerate(rows):
        empty = 0 in (terms.share, terms.limit, terms.aggregate_limit)
        if treaty in exact or terms.proportional or empty:
            continue
        if np.count_nonzero(ceded[:_GLANCE] > 0) >= _FEW_YEARS:
            continue
        if (years := np.count_nonzero(ceded > 0)) < _FEW_YEARS:
            found.append(
                f"'{name}' pays in {f'only {years}' if years else 'none'} of the "
                f"{len(scenarios):,} scenarios, so its figures and their standard errors are "
                f"unreliable. Check that its terms are in the unit of the losses, or {remedy}."
            )
    return found
