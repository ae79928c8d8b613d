"""A programme of treaties, applied to scenarios."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cession import limits
from cession._engine import treaties as engine
from cession.errors import InputError
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.model.treaties import Excess, QuotaShare, StopLoss, Treaty, ends
from cession.valuation.layout import Layout, Meeting, Step, Strands, layout

ROUNDING = 1e-9
"""Amounts or shares that differ by less than this part are equal."""


class ExcessiveCessionError(InputError):
    """Treaties of equal order together cede more than the loss. A search may skip such terms."""


class Terms(NamedTuple):
    """A treaty's amounts as the engine takes them. A missing limit is infinite."""

    basis: str
    share: float
    attachment: float = 0.0
    limit: float = math.inf
    aggregate_deductible: float = 0.0
    aggregate_limit: float = math.inf
    rates: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Cessions:
    """What a programme cedes. Each array has a column for each scenario."""

    scenarios: Scenarios
    treaties: Sequence[Treaty]
    layout: Layout
    terms: Sequence[Terms]
    ceded: Floats
    """A row for each treaty, in the order given: its loss, for the share ceded."""
    reinstated: Mapping[int, Floats]
    """For each treaty with paid reinstatements: their premium, as a multiple of the deposit."""
    totals: Floats
    largest: Floats

    def fair_deposit(self, treaty: int) -> float:
        """The premium at which what the reinsurer expects to receive equals its expected loss."""
        return self.scenarios.mean(self.ceded[treaty])[0] / self.income(treaty)

    def income(self, treaty: int) -> float:
        """What the reinsurer expects from a deposit of 1, after commission and reinstatements."""
        if treaty in self.reinstated:
            return 1 + self.scenarios.mean(self.reinstated[treaty])[0]
        given = self.treaties[treaty]
        return 1 - given.commission if isinstance(given, QuotaShare) else 1.0

    def deposit(self, treaty: int) -> float:
        """The treaty's premium or, where it has none, the fair deposit."""
        premium = self.treaties[treaty].premium
        return self.fair_deposit(treaty) if premium is None else premium

    def price(self) -> float:
        """What the insurers pay at the start: their deposits, after commission."""
        return sum(
            self.deposit(index) * (1 if index in self.reinstated else self.income(index))
            for index, cedant in enumerate(self.layout.cedants)
            if cedant not in self.layout.reinsurers
        )

    def at_price(self, price: float) -> "Cessions":
        """The same, with the deposits scaled to this `price`. Reinstatement premium follows."""
        if not self.reinstated:
            return self
        base = self
        if not self.price():
            base = replace(self, treaties=[replace(each, premium=None) for each in self.treaties])
        if not (now := base.price()):
            return self
        scale = max(price, 0.0) / now
        scaled = (base.deposit(index) * scale for index in range(len(self.treaties)))
        pairs = zip(self.treaties, scaled, strict=True)
        return replace(self, treaties=[replace(each, premium=max(x, 0.0)) for each, x in pairs])

    def parts(self, party: str) -> dict[int, list[tuple[float, Floats]]]:
        """The party's loss as (factor, column) terms, by source: lines first, then treaties."""
        plan, annual = self.layout, self.scenarios.annual
        parts = {i: [(1.0, annual[i])] for i, owner in enumerate(plan.owners) if owner == party}
        for treaty in plan.cessions:
            if sign := plan.side(party, treaty):
                terms = parts[len(annual) + treaty] = [(sign, self.ceded[treaty])]
                if treaty in self.reinstated:
                    terms.append((-sign * self._deposits[treaty], self.reinstated[treaty]))
        return parts

    def party_losses(self) -> dict[str, Floats]:
        """Each party's loss, with the reinstatement premium that it pays, less what it gets."""
        return {
            party: self.add_up([term for terms in self.parts(party).values() for term in terms])
            for party in self.layout.parties
        }

    def add_up(self, terms: Sequence[tuple[float, Floats]]) -> Floats:
        """The sum of factor times column. Do not write to it: it may be one of the columns."""
        if len(terms) == 1 and terms[0][0] == 1:
            return terms[0][1]
        return engine.combine(terms, len(self.scenarios))

    @cached_property
    def _deposits(self) -> dict[int, float]:
        return {treaty: self.deposit(treaty) for treaty in self.reinstated}


def reach(model: Model, treaties: Sequence[Treaty]) -> dict[int, float]:
    """The `keep` for `simulate`: the size above which a treaty can see each line's claims.

    Terms may be ranges. It refuses treaties that cannot apply, before anything is simulated.
    """
    plan, keep = layout(model, treaties), dict[int, float]()
    for index, treaty in enumerate(treaties):
        if isinstance(treaty, Excess):
            for line in plan.lines_under(index):
                keep[line] = min(keep.get(line, math.inf), ends(treaty.attachment)[0])
    return keep


def cede(
    model: Model,
    scenarios: Scenarios,
    treaties: Sequence[Treaty],
    *,
    totals: Sequence[Strands] = (),
    largest: Sequence[Strands] = (),
) -> Cessions:
    """Apply the treaties to scenarios that were simulated with `keep=reach(model, treaties)`.

    `totals` and `largest` are sets of the layout's strands, whose sum is wanted for each year
    and for each year's largest claim or event.
    """
    plan = layout(model, treaties)
    terms = fixed_terms(plan, treaties)
    paid = [index for index, each in enumerate(terms) if each.rates]
    rows = len(terms) + len(paid) + len(totals) + len(largest)
    limits.within("scenarios times treaties", rows * len(scenarios), limits.VALUES)
    read = _claims_read(plan, terms, scenarios)
    into = np.empty((rows, len(scenarios)))
    exceeded = engine.cede(
        scenarios.annual,
        [
            (group.lines, group.starts, group.sizes)
            for group in scenarios.claims
            if largest or not read.isdisjoint(group.lines)
        ],
        terms,
        _steps(plan, terms),
        totals,
        largest,
        into,
    )
    if exceeded:
        year, step = exceeded
        meeting = next(each for each in plan.meetings if step in each.steps)
        raise _excessive(plan, meeting, f"in scenario {year + 1:,}")
    first = len(terms) + len(paid)
    return Cessions(
        scenarios,
        treaties,
        plan,
        terms,
        into[: len(terms)],
        dict(zip(paid, into[len(terms) : first], strict=True)),
        into[first : first + len(totals)],
        into[first + len(totals) :],
    )


def party_losses(
    model: Model, scenarios: Scenarios, treaties: Sequence[Treaty]
) -> dict[str, Floats]:
    """Each party's loss after the treaties, by name. They sum to the loss of all the lines."""
    return cede(model, scenarios, treaties).party_losses()


def fixed_terms(plan: Layout, treaties: Sequence[Treaty]) -> list[Terms]:
    """The treaties' amounts. Ranges and rival alternatives are refused."""
    alternatives = {each.alternative.casefold() for each in treaties if each.alternative}
    if len(alternatives) > 1:
        raise InputError(
            "these treaties belong to different alternatives, so they do not apply together. "
            "Compare them, or leave only one alternative",
            "Treaties",
            column="alternative",
        )
    terms = [_terms(name, treaty) for name, treaty in zip(plan.names, treaties, strict=True)]
    for meeting in plan.meetings:
        quota = sum(terms[each].share for each in meeting.treaties if terms[each].basis == "quota")
        if quota > 1 + ROUNDING:
            raise _excessive(plan, meeting, f"(their quota shares sum to {100 * quota:.10g}%)")
    return terms


def overlap(plan: Layout, terms: Sequence[Terms], meeting: Meeting) -> bool:
    """Whether treaties of equal order might together take more than all of some part of a loss."""
    if sum(terms[treaty].share for treaty in meeting.treaties) <= 1 + ROUNDING:
        return False
    towers: dict[tuple[str, Strands], list[Terms]] = {}
    for treaty in meeting.treaties:
        towers.setdefault((terms[treaty].basis, plan.subjects[treaty]), []).append(terms[treaty])
    return sum(map(_thickest, towers.values())) > 1 + ROUNDING


def _thickest(layers: list[Terms]) -> float:
    """The greatest share that the layers together take of any part of a loss."""
    edges = [(each.attachment, each.share) for each in layers]
    edges += [((each.attachment + each.limit) * (1 - 1e-14), -each.share) for each in layers]
    share = most = 0.0
    for _, change in sorted(edges):
        share += change
        most = max(most, share)
    return most


def _terms(name: str, treaty: Treaty) -> Terms:
    def fixed(term: str) -> float:
        low, high = ends(getattr(treaty, term))
        if low < high:
            raise InputError(
                f"'{name}' has the range {low:,.10g} to {high:,.10g}, but nothing is searched "
                "here. Give one value, or search with OPT_TREATY (the study treaty)",
                "Treaties",
                column=term,
            )
        return low

    if isinstance(treaty, StopLoss):
        return Terms("year", fixed("share"), fixed("attachment"), fixed("limit"))
    if not isinstance(treaty, Excess):
        return Terms("quota", fixed("share"))
    limit, aggregate = fixed("limit"), fixed("aggregate_limit")
    if treaty.reinstatements is not None:
        aggregate = min(aggregate, (treaty.reinstatements + 1) * limit)
    rates = treaty.reinstatement_rates if any(treaty.reinstatement_rates) else ()
    share, deductible = fixed("share"), fixed("aggregate_deductible")
    return Terms("claim", share, fixed("attachment"), limit, deductible, aggregate, rates)


def _claims_read(plan: Layout, terms: Sequence[Terms], scenarios: Scenarios) -> set[int]:
    """The lines whose claims a treaty reads. The scenarios must hold all that it can reach."""
    kept = {line: group.threshold for group in scenarios.claims for line in group.lines}
    read = set()
    for index, each in enumerate(terms):
        if each.basis == "claim":
            lines = plan.lines_under(index)
            if any(kept.get(line, math.inf) > each.attachment for line in lines):
                raise ValueError(
                    f"the scenarios lack claims that '{plan.names[index]}' can reach: "
                    "simulate with keep=reach(model, treaties)"
                )
            read |= lines
    return read


def _steps(plan: Layout, terms: Sequence[Terms]) -> list[Step]:
    """The steps, with a check of each year or claim wherever the terms alone prove nothing."""
    steps = list(plan.steps)
    for meeting in plan.meetings:
        if overlap(plan, terms, meeting):
            by_claim = any(terms[treaty].basis == "claim" for treaty in meeting.treaties)
            for step in meeting.steps:
                steps[step] = steps[step]._replace(check_years=True, check_claims=by_claim)
    return steps


def _excessive(plan: Layout, meeting: Meeting, evidence: str) -> ExcessiveCessionError:
    names = ", ".join(f"'{plan.names[treaty]}'" for treaty in meeting.treaties)
    return ExcessiveCessionError(
        f"{names} together cede more than the loss of {plan.source_names[meeting.source]} "
        f"{evidence}. Treaties of equal inuring order see the same loss: give a higher order to "
        "one that covers what the others leave, or lower the shares",
        "Treaties",
    )
