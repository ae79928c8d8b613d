"""A programme's terms, checked against the model and run through the engine."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from cession import limits
from cession._engine import treaties as engine
from cession.errors import InputError
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.clauses import IndexClause
from cession.model.profiles import Profile
from cession.model.scenarios import Claims, Scenarios
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.valuation import quotes, surplus
from cession.valuation.alternatives import apply_together
from cession.valuation.layout import Layout, Portions, Step, Tier, layout

ROUNDING = 1e-9
"""Amounts or shares that differ by less than this part are equal."""
_LONG = 8
"""With so many portions to a line, summing the lines costs little beside applying the treaties."""


class ExcessiveCessionError(InputError):
    """Treaties of equal order together cede more than the loss. A search may skip such terms."""


class Sets(NamedTuple):
    """Sets of portions, whose sum is wanted for each year and for each year's largest event."""

    totals: Sequence[Portions] = ()
    largest: Sequence[Portions] = ()


class Rows(NamedTuple):
    """What the engine gives. `reinstated` and `before` are for the treaties that have them."""

    ceded: Floats | list[Floats]
    reinstated: dict[int, Floats]
    before: dict[int, Floats]
    """The loss before a corridor or cap."""
    totals: Floats
    largest: Floats


def reach(model: Model, *programmes: Sequence[Treaty]) -> dict[int, float]:
    """The `keep` for `simulate`: the size above which some treaty can see each line's claims.

    Terms may be ranges. It refuses treaties that cannot apply, before anything is simulated.
    """
    keep: dict[int, float] = {}
    for treaties in programmes:
        plan = layout(model, treaties)
        on_model(model, plan, treaties, [each.engine_form() for each in treaties])
        for line, size in _reach(model, plan, treaties).items():
            keep[line] = min(keep.get(line, math.inf), size)
    return keep


def _reach(model: Model, plan: Layout, treaties: Sequence[Treaty]) -> dict[int, float]:
    keep: dict[int, float] = {}
    for index, treaty in enumerate(treaties):
        if (size := treaty.smallest_claim()) is not None or treaty.basis == "risk":
            for line in plan.lines_under(index).intersection(plan.claim_lines):
                # A surplus reads a profile's bands, even if it reads no claim.
                if size is not None or isinstance(model.lines[line].loss, Profile):
                    keep[line] = min(keep.get(line, math.inf), math.inf if size is None else size)
    return keep


def on_model(
    model: Model, plan: Layout, treaties: Sequence[Treaty], terms: Sequence[Terms]
) -> list[Terms]:
    """The terms with what their clauses take from the lines, which must have it."""
    found = list(terms)
    for index, (treaty, own) in enumerate(zip(treaties, terms, strict=True)):
        if own.plain:
            continue
        if own.basis == "risk":
            surplus.check(model, plan, terms, index, bool(treaty.lines))
        for clause in own.at("limit"):
            _require_claims(plan, index, clause.name)
        quotes.require_premium(model, plan, treaties, index)
        if isinstance(treaty, IndexClause) and own.at("index"):
            factors = _index_factors(model, plan, treaty, index)
            clauses = (x._replace(values=factors) if x.stage == "index" else x for x in own.clauses)
            found[index] = own._replace(clauses=tuple(clauses))
    return found


def _require_claims(plan: Layout, treaty: int, column: str) -> None:
    seen = [plan.portions[each] for each in plan.subjects[treaty]]
    if all(each.line not in plan.claim_lines for each in seen):
        cause = "its lines have only annual totals. Give them a frequency, or data by claim"
    elif annual := [each.stop_loss for each in seen if each.stop_loss is not None]:
        cause = f"it comes after the stop loss '{plan.names[annual[0]]}', which leaves no claims"
    else:
        return
    said = f"'{plan.names[treaty]}' has a limit for each {column.partition('_')[0]}, but {cause}"
    raise InputError(said, "Treaties", column=column)


def _index_factors(model: Model, plan: Layout, own: IndexClause, treaty: int) -> tuple[float, ...]:
    factors = [1.0] * len(model.lines)
    for index in sorted(plan.lines_under(treaty)):
        line = model.lines[index]
        if not line.payment_pattern or not line.inflation:
            raise InputError(
                f"'{plan.names[treaty]}' has an index clause, so line {line.name} needs a "
                "payment_pattern and an inflation",
                "Treaties",
                column="index_clause",
            )
        factors[index] = max(own.index_factor(line.payment_pattern, line.inflation), 1.0)
    return tuple(factors)


def apply(
    model: Model,
    scenarios: Scenarios,
    plan: Layout,
    treaties: Sequence[Treaty],
    terms: Sequence[Terms],
    sets: Sets,
) -> Rows:
    """Run the engine on terms that lack nothing."""
    paid = [index for index, each in enumerate(terms) if each.rates]
    lowered = [index for index, each in enumerate(terms) if each.clauses and each.at("year")]
    counts = len(terms), len(paid), len(lowered), len(sets.totals), len(sets.largest)
    limits.within("scenarios times treaties", sum(counts) * len(scenarios), limits.VALUES)
    read = _claims_read(model, plan, treaties, scenarios)
    groups = [each for each in scenarios.claims if sets.largest or not read.isdisjoint(each.lines)]
    sized = {x for t, each in enumerate(terms) if each.basis == "risk" for x in plan.lines_under(t)}
    annual, steps = scenarios.annual, _steps(plan, terms)
    if not (any(sets) or read or sized) and _may_merge(plan, terms, annual):
        annual = np.array([scenarios.total(lines) for lines in plan.alike])
        steps = plan.merged.steps
    book = engine_book(annual, groups, surplus.risks(model, scenarios, sized) if sized else [])
    into = np.empty((sum(counts), len(scenarios)))
    if exceeded := engine.cede(book, terms, steps, *sets, into):
        year, step = exceeded
        tier = next(each for each in plan.tiers if step in each.steps)
        raise _excessive(plan, tier, f"in scenario {year + 1:,}")
    ceded, reinstated, before, totals, largest = (
        into[start:end] for start, end in pairwise(accumulate(counts, initial=0))
    )
    by_treaty = dict(zip(paid, reinstated, strict=True)), dict(zip(lowered, before, strict=True))
    return Rows(ceded, *by_treaty, totals, largest)


def engine_book(annual: Floats, groups: Sequence[Claims], risks: Sequence[surplus.Risks]) -> Any:
    """The losses as the engine takes them."""
    claims = [(group.lines, group.starts, group.sizes) for group in groups]
    return annual, claims, [getattr(group, "dates", None) for group in groups], risks


def _may_merge(plan: Layout, terms: Sequence[Terms], annual: Floats) -> bool:
    """Whether lines under the same treaties can be summed first, and are worth it."""
    if len(plan.portions) < _LONG * len(annual) or 2 * len(plan.alike) > len(annual):
        return False
    if any(overlap(plan, terms, tier) for tier in plan.tiers):
        return False
    # A stop loss's recovery is shared among its lines by their positive losses alone.
    shared = len(plan.alike) > 1 and any(each.basis == "year" for each in terms)
    return not shared or annual.min() >= 0


def fixed_terms(plan: Layout, treaties: Sequence[Treaty]) -> list[Terms]:
    """The treaties' amounts. Ranges and rival alternatives are refused."""
    if not apply_together(treaties):
        raise InputError(
            "these treaties belong to different alternatives, so they do not apply together. "
            "Compare them with renewal or compare, or choose one with the setting alternative",
            "Treaties",
            column="alternative",
        )
    terms = [_terms(name, treaty) for name, treaty in zip(plan.names, treaties, strict=True)]
    for tier in plan.tiers:
        quota = sum(terms[each].share for each in tier.treaties if terms[each].basis == "quota")
        if quota > 1 + ROUNDING:
            raise _excessive(plan, tier, f"(their quota shares sum to {100 * quota:.10g}%)")
    return terms


def overlap(plan: Layout, terms: Sequence[Terms], tier: Tier) -> bool:
    """Whether treaties of equal order might together take more than all of some part of a loss."""
    if sum(terms[treaty].share for treaty in tier.treaties) <= 1 + ROUNDING:
        return False
    towers: dict[tuple[str, Portions], list[Terms]] = {}
    for treaty in tier.treaties:
        towers.setdefault((terms[treaty].basis, plan.subjects[treaty]), []).append(terms[treaty])
    return sum(map(_thickest, towers.values())) > 1 + ROUNDING


def _thickest(layers: list[Terms]) -> float:
    """The greatest share that the layers together take of any part of a loss."""
    indexed = [next((x.values for x in each.at("index")), ()) for each in layers]
    lines = range(max(1, *map(len, indexed)))
    by_line = {tuple(own[line] if own else 1.0 for own in indexed) for line in lines}
    return max(_thickest_at(layers, factors) for factors in by_line)


def _thickest_at(layers: list[Terms], factors: Sequence[float]) -> float:
    edges, share, most = list[tuple[float, float]](), 0.0, 0.0
    for each, factor in zip(layers, factors, strict=True):
        top = factor * (each.attachment + each.limit) * (1 - 1e-14)
        edges += (factor * each.attachment, each.share), (top, -each.share)
    for _, change in sorted(edges):
        share += change
        most = max(most, share)
    return most


def _terms(name: str, treaty: Treaty) -> Terms:
    for term, span in treaty.ranges().items():
        if span.low < span.high:
            search = "OPT_RENEWAL or OPT_TREATY (the studies best-renewal and treaty)"
            raise InputError(
                f"'{name}' has the range {span.low:,.10g} to {span.high:,.10g}, but nothing is "
                f"searched here. Give one value, or search with {search}",
                "Treaties",
                column=term,
            )
    return treaty.engine_form()


def _claims_read(
    model: Model, plan: Layout, treaties: Sequence[Treaty], scenarios: Scenarios
) -> set[int]:
    """The lines whose claims a treaty reads. The scenarios must hold all that it can reach."""
    kept = {line: group.threshold for group in scenarios.claims for line in group.lines}
    needed = _reach(model, plan, treaties)
    for line, size in needed.items():
        if kept.get(line, math.inf) > size:
            raise ValueError(
                f"the scenarios lack claims of {model.names[line]} that a treaty can reach: "
                "simulate with keep=reach(model, treaties)"
            )
    return {line for line, size in needed.items() if size < math.inf}


def _steps(plan: Layout, terms: Sequence[Terms]) -> list[Step]:
    """The steps, with a check of each year or claim wherever the terms alone prove nothing."""
    steps = list(plan.steps)
    for tier in plan.tiers:
        if overlap(plan, terms, tier):
            by_claim = any(terms[treaty].basis == "claim" for treaty in tier.treaties)
            for step in tier.steps:
                steps[step] = steps[step]._replace(check_years=True, check_claims=by_claim)
    return steps


def _excessive(plan: Layout, tier: Tier, evidence: str) -> ExcessiveCessionError:
    names = ", ".join(f"'{plan.names[treaty]}'" for treaty in tier.treaties)
    return ExcessiveCessionError(
        f"{names} together cede more than the loss of {plan.source_names[tier.source]} "
        f"{evidence}. Treaties of equal inuring order see the same loss: give a higher order to "
        "one that covers what the others leave, or lower the shares",
        "Treaties",
    )
