"""A programme of treaties, applied to scenarios."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cession._engine import treaties as engine
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.clauses.loss_ratios import in_amounts
from cession.model.scenarios import Scenarios
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.valuation import quotes, surplus
from cession.valuation.applying import (
    ROUNDING,
    ExcessiveCessionError,
    Rows,
    Sets,
    apply,
    fixed_terms,
    on_model,
    overlap,
    reach,
)
from cession.valuation.flows import Columns, Flow, times
from cession.valuation.layout import Layout, Portions, layout
from cession.valuation.reuse import apply_changed

__all__ = [
    "ROUNDING",
    "Cessions",
    "ExcessiveCessionError",
    "cede",
    "fixed_terms",
    "held_bytes",
    "overlap",
    "party_losses",
    "reach",
]


@dataclass(frozen=True, eq=False)
class Cessions:
    """What a programme cedes, and what is paid for it. Each array has a column for each year."""

    model: Model
    scenarios: Scenarios
    treaties: Sequence[Treaty]
    layout: Layout
    terms: Sequence[Terms]
    """In amounts, even where a treaty states them as loss ratios."""
    sets: Sets
    rows: Rows
    loading: float = 0.0
    """Added to the fair deposit of a treaty that has neither a price nor a loading of its own."""

    @property
    def ceded(self) -> Floats | list[Floats]:
        """A row for each treaty, in the order given: its loss, for the share ceded."""
        return self.rows.ceded

    @property
    def totals(self) -> Floats:
        """A row for each set of portions that was asked for: its sum."""
        return self.rows.totals

    @property
    def largest(self) -> Floats:
        """A row for each set of portions that was asked for: its largest claim or event."""
        return self.rows.largest

    @cached_property
    def flows(self) -> Sequence[Flow]:
        """Each treaty's premium and commission, over its deposit."""
        return [self._flow(treaty) for treaty in range(len(self.treaties))]

    def _flow(self, treaty: int) -> Flow:
        if treaty not in self._flows:
            terms, rows = self.terms[treaty], self.rows
            flow = Flow(
                terms.commission, self.treaties[treaty].brokerage, rows.reinstated.get(treaty)
            )
            if money := terms.at("premium", "commission"):
                # A clause that needs no premium is the same part of any deposit.
                deposit = self.deposit(treaty) if any(x.needs_premium for x in money) else 1.0
                losses = rows.ceded[treaty], rows.before.get(treaty), flow.reinstated
                adjusted, returned = engine.account(terms, deposit, *losses)
                flow = replace(
                    flow,
                    adjusted=adjusted if terms.at("premium") else None,
                    returned=returned if terms.at("commission") else None,
                )
            self._flows[treaty] = flow
        return self._flows[treaty]

    @cached_property
    def _flows(self) -> dict[int, Flow]:
        return {}

    @cached_property
    def varying(self) -> list[int]:
        """The treaties whose premium or commission depends on the year's losses."""
        return [treaty for treaty, flow in enumerate(self.flows) if flow.varying()]

    def fair_deposit(self, treaty: int) -> float:
        """The premium at which what the reinsurer expects to receive equals its expected loss.

        Loss ratios are still those of the treaty's own deposit.
        """
        income = self._flow(treaty).expected(self.scenarios, received=True)
        return self.scenarios.mean(self.ceded[treaty])[0] / income

    def fair_deposit_error(self, treaty: int) -> Columns:
        """The influence of that ratio of two means, whose errors partly cancel."""
        flow = self._flow(treaty)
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
        left, error = self.net_premium(treaty)
        part = quotes.part_of_premium(self.model, self.layout, self.treaties, treaty)
        return part * left, times(part, error)

    def net_premium(self, treaty: int) -> tuple[float, Columns]:
        """The premium of a treaty's lines less the deposits that inure to it, and its error."""
        lines = quotes.covered_lines(self.layout, treaty)
        left, error = quotes.gross_premium(self.model, lines), Columns()
        for earlier in quotes.inuring_to(self.layout, self.treaties, treaty):
            part = self._part_on(earlier, lines)
            left -= part * self.deposit(earlier)
            error += times(-part, self.deposit_error(earlier))
        return quotes.checked_left(self.layout, treaty, left), error

    def _part_on(self, treaty: int, lines: set[int]) -> float:
        """The part of a treaty's deposit that some of its lines bear."""
        plan, own = self.layout, quotes.covered_lines(self.layout, treaty)
        if own <= lines:
            return 1.0
        if self.terms[treaty].basis == "quota" and (whole := quotes.gross_premium(self.model, own)):
            return quotes.gross_premium(self.model, own & lines) / whole
        if self.terms[treaty].basis == "risk":
            _, taken = surplus.parts_of_premium(self.model, plan, self.terms, treaty)
            if whole := sum(taken.values()):
                return sum(taken[line] for line in own & lines) / whole
        portions = tuple(
            each for each in plan.cessions[treaty] if plan.portions[each].line in lines
        )
        (some,) = self.again(Sets([portions])).totals
        whole = self.scenarios.mean(self.ceded[treaty])[0]
        return self.scenarios.mean(some)[0] / whole if whole else len(own & lines) / len(own)

    def again(self, sets: Sets) -> Rows:
        """Apply the same terms once more, for the sums of other portions."""
        return apply(self.model, self.scenarios, self.layout, self.treaties, self.terms, sets)

    def price(self) -> float:
        """What the reinsurers get from insurers at the start, after commission and brokerage."""
        return sum(
            self.deposit(index) * self.flows[index].fixed(received=True)
            for index, cedant in enumerate(self.layout.cedants)
            if cedant not in self.layout.reinsurers
        )

    def at_price(self, price: float) -> "Cessions":
        """The same, with the deposits scaled to this `price`. Reinstatement premium follows."""
        quotes.refuse_premium_terms(self.treaties)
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
        return self.requoted([quotes.at_premium(each, amount) for each, amount in pairs])

    def requoted(self, treaties: Sequence[Treaty]) -> "Cessions":
        """The same treaties at other prices. They are applied afresh if a loss depends on one."""
        if not any(map(_waits_for_premium, treaties)):
            return replace(self, treaties=treaties)
        totals, largest = self.sets
        given = self.model, self.scenarios, treaties
        return cede(*given, totals=totals, largest=largest, loading=self.loading)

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
        """Each party's loss, with the premium and commission that vary from year to year."""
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
        return held_bytes(self.scenarios, *self.ceded, *varying)


def held_bytes(scenarios: Scenarios, *columns: Floats) -> int:
    """The size of some scenarios, and of columns made from them."""
    claims = (array for group in scenarios.claims for array in (group.starts, group.sizes))
    weights = np.empty(0) if scenarios.weights is None else scenarios.weights
    return sum(array.nbytes for array in (scenarios.annual, weights, *claims, *columns))


def cede(
    model: Model,
    scenarios: Scenarios,
    treaties: Sequence[Treaty],
    *,
    totals: Sequence[Portions] = (),
    largest: Sequence[Portions] = (),
    loading: float = 0.0,
    reuse: bool = False,
) -> Cessions:
    """Apply the treaties to scenarios that were simulated with `keep=reach(model, treaties)`.

    `totals` and `largest` are sets of the layout's portions, whose sum is wanted for each year
    and for each year's largest claim or event. `reuse` is for years that `years_of` keeps, to which
    much the same treaties are applied again and again.
    """
    plan = layout(model, treaties)
    terms = on_model(model, plan, treaties, fixed_terms(plan, treaties))
    waiting = [each for each in plan.cessions if _waits_for_premium(treaties[each])]

    def run(sets: Sets) -> Cessions:
        # A treaty that waits cedes nothing, which changes no treaty before it.
        ready = [_NOTHING if index in waiting else own for index, own in enumerate(terms)]
        rows = (apply_changed if reuse else apply)(model, scenarios, plan, treaties, ready, sets)
        return Cessions(model, scenarios, treaties, plan, ready, sets, rows, loading)

    while waiting:
        index, given = waiting[0], (model, plan, treaties, waiting[0])
        if terms[index].at("ratios"):
            if (premium := quotes.known_net_premium(*given)) is None:
                premium = run(Sets()).net_premium(index)[0]
            terms[index] = in_amounts(terms[index], premium)
        else:
            if (deposit := quotes.known_deposit(*given)) is None:
                deposit = run(Sets()).deposit(index)
            terms[index] = terms[index]._replace(deposit=deposit)
        waiting.remove(index)
    return run(Sets(totals, largest))


_NOTHING = Terms("quota", 0.0)


def _waits_for_premium(treaty: Treaty) -> bool:
    """Whether what it cedes depends on its deposit, or on those that inure to it."""
    return any(each.stage in ("year", "ratios") for each in treaty.clauses)


def party_losses(
    model: Model, scenarios: Scenarios, treaties: Sequence[Treaty]
) -> dict[str, Floats]:
    """Each party's loss after the treaties, by name. They sum to the loss of all the lines."""
    return cede(model, scenarios, treaties).party_losses()
