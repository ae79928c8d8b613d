"""A programme of treaties, applied to scenarios."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cession import limits
from cession._engine import treaties as engine
from cession.errors import InputError
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.valuation import quotes
from cession.valuation.alternatives import apply_together
from cession.valuation.flows import Columns, Flow, times
from cession.valuation.layout import Layout, Meeting, Step, Strands, layout

ROUNDING = 1e-9
"""Amounts or shares that differ by less than this part are equal."""


class ExcessiveCessionError(InputError):
    """Treaties of equal order together cede more than the loss. A search may skip such terms."""


@dataclass(frozen=True, eq=False)
class Cessions:
    """What a programme cedes, and what is paid for it. Each array has a column for each year."""

    model: Model
    scenarios: Scenarios
    treaties: Sequence[Treaty]
    layout: Layout
    terms: Sequence[Terms]
    ceded: Floats
    """A row for each treaty, in the order given: its loss, for the share ceded."""
    flows: Sequence[Flow]
    """Each treaty's premium and commission, for a deposit of 1."""
    totals: Floats
    largest: Floats
    loading: float = 0.0
    """Added to the fair deposit of a treaty that has neither a price nor a loading of its own."""

    @cached_property
    def varying(self) -> list[int]:
        """The treaties whose premium or commission depends on the year's losses."""
        return [treaty for treaty, flow in enumerate(self.flows) if flow.varying()]

    def fair_deposit(self, treaty: int) -> float:
        """The premium at which what the reinsurer expects to receive equals its expected loss."""
        income = self.flows[treaty].expected(self.scenarios, received=True)
        return self.scenarios.mean(self.ceded[treaty])[0] / income

    def fair_deposit_error(self, treaty: int) -> Columns:
        """The influence of that ratio of two means, whose errors partly cancel."""
        flow = self.flows[treaty]
        income = flow.expected(self.scenarios, received=True)
        further = times(-self.fair_deposit(treaty), flow.varying(received=True))
        return times(1 / income, [(1.0, self.ceded[treaty]), *further])

    def is_priced(self, treaty: int) -> bool:
        """Whether the deposit comes from a quote or the lines' premium, and not from a loading."""
        return quotes.is_priced(self.model, self.layout, self.treaties, treaty)

    def deposit(self, treaty: int) -> float:
        """Its quote, or its share of the lines' premium, or else the fair deposit with a load."""
        return self._deposit(treaty)[0]

    def deposit_error(self, treaty: int) -> Columns:
        """Each year's part in the sampling error of the deposit. A quote has none."""
        return self._deposit(treaty)[1]

    def _deposit(self, treaty: int) -> tuple[float, Columns]:
        if treaty not in self._deposits:
            given = self.model, self.layout, self.treaties, treaty
            if (quoted := quotes.quote(*given)) is not None:
                self._deposits[treaty] = quoted, []
            elif quotes.shares_premium(*given):
                self._deposits[treaty] = self._share_of_premium(treaty)
            else:
                own = self.treaties[treaty].loading
                load = 1 + (self.loading if own is None else own)
                error = times(load, self.fair_deposit_error(treaty))
                self._deposits[treaty] = load * self.fair_deposit(treaty), error
        return self._deposits[treaty]

    @cached_property
    def _deposits(self) -> dict[int, tuple[float, Columns]]:
        return {}

    def _share_of_premium(self, treaty: int) -> tuple[float, Columns]:
        lines = quotes.covered_lines(self.layout, treaty)
        left, error = quotes.gross_premium(self.model, lines), Columns()
        for earlier in quotes.inuring_to(self.layout, self.treaties, treaty):
            part = self._part_on(earlier, lines)
            left -= part * self.deposit(earlier)
            error += times(-part * self.terms[treaty].share, self.deposit_error(earlier))
        return quotes.share_of_premium(self.layout, self.treaties, treaty, left), error

    def _part_on(self, treaty: int, lines: set[int]) -> float:
        """The part of a treaty's deposit that some of its lines bear."""
        plan, own = self.layout, quotes.covered_lines(self.layout, treaty)
        if own <= lines:
            return 1.0
        if self.terms[treaty].basis == "quota" and (whole := quotes.gross_premium(self.model, own)):
            return quotes.gross_premium(self.model, own & lines) / whole
        strands = tuple(each for each in plan.cessions[treaty] if plan.strands[each].line in lines)
        (some,) = cede(self.model, self.scenarios, self.treaties, totals=[strands]).totals
        whole = self.scenarios.mean(self.ceded[treaty])[0]
        return self.scenarios.mean(some)[0] / whole if whole else len(own & lines) / len(own)

    def price(self) -> float:
        """What the reinsurers get from insurers at the start, after commission and brokerage."""
        return sum(
            self.deposit(index) * self.flows[index].fixed(received=True)
            for index, cedant in enumerate(self.layout.cedants)
            if cedant not in self.layout.reinsurers
        )

    def at_price(self, price: float) -> "Cessions":
        """The same, with the deposits scaled to this `price`. Reinstatement premium follows."""
        if not self.varying:
            return self
        each = range(len(self.treaties))
        base = self if self.price() else self.at_deposits(map(self.fair_deposit, each))
        if not (now := base.price()):
            return self
        return self.at_deposits(max(base.deposit(index) * price / now, 0.0) for index in each)

    def at_deposits(self, deposits: Iterable[float]) -> "Cessions":
        """The same, as if each treaty had been quoted at its amount."""
        pairs = zip(self.treaties, deposits, strict=True)
        return replace(self, treaties=[quotes.at_premium(each, amount) for each, amount in pairs])

    def parts(self, party: str) -> dict[int, Columns]:
        """The party's loss by source: lines, then treaties with their ceded loss first."""
        plan, annual = self.layout, self.scenarios.annual
        parts = {i: [(1.0, annual[i])] for i, owner in enumerate(plan.owners) if owner == party}
        for treaty in plan.cessions:
            if sign := plan.side(party, treaty):
                terms = parts[len(annual) + treaty] = [(sign, self.ceded[treaty])]
                if paid := self.flows[treaty].varying(received=sign > 0):
                    terms += times(-sign * self.deposit(treaty), paid)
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

    def held_bytes(self) -> int:
        """The size of the scenarios, and of the columns made from them."""
        varying = (column for flow in self.flows for _, column in flow.varying())
        return held_bytes(self.scenarios, self.ceded, *varying)


def held_bytes(scenarios: Scenarios, *columns: Floats) -> int:
    """The size of some scenarios, and of columns made from them."""
    claims = (array for group in scenarios.claims for array in (group.starts, group.sizes))
    weights = np.empty(0) if scenarios.weights is None else scenarios.weights
    return sum(array.nbytes for array in (scenarios.annual, weights, *claims, *columns))


def reach(model: Model, *programmes: Sequence[Treaty]) -> dict[int, float]:
    """The `keep` for `simulate`: the size above which some treaty can see each line's claims.

    Terms may be ranges. It refuses treaties that cannot apply, before anything is simulated.
    """
    keep: dict[int, float] = {}
    for treaties in programmes:
        plan = layout(model, treaties)
        for index, treaty in enumerate(treaties):
            if treaty.basis == "claim":
                for line in plan.lines_under(index):
                    keep[line] = min(keep.get(line, math.inf), treaty.engine_form().attachment)
    return keep


def cede(
    model: Model,
    scenarios: Scenarios,
    treaties: Sequence[Treaty],
    *,
    totals: Sequence[Strands] = (),
    largest: Sequence[Strands] = (),
    loading: float = 0.0,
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
    reinstated = dict(zip(paid, into[len(terms) : first], strict=True))
    flows = [
        Flow(terms[index].commission, each.brokerage, reinstated.get(index))
        for index, each in enumerate(treaties)
    ]
    return Cessions(
        model,
        scenarios,
        treaties,
        plan,
        terms,
        into[: len(terms)],
        flows,
        into[first : first + len(totals)],
        into[first + len(totals) :],
        loading,
    )


def party_losses(
    model: Model, scenarios: Scenarios, treaties: Sequence[Treaty]
) -> dict[str, Floats]:
    """Each party's loss after the treaties, by name. They sum to the loss of all the lines."""
    return cede(model, scenarios, treaties).party_losses()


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
