"""A programme with terms to search: what it gives at any terms, on one set of scenarios."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cession.errors import InputError
from cession.model import Measure, Model, Treaty
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.studies.pricing.cautions import cautions
from cession.studies.programme.goal import LEAST_TOTAL, Goal
from cession.studies.search.figures import Figure, Question, Risk
from cession.studies.search.terms import Term, label_of, searched_terms, treaties_at
from cession.studies.search.terms import piles as piles
from cession.studies.search.terms import share_of as share_of
from cession.valuation.assets import (
    Assessment,
    Standards,
    assess,
    deposit_of,
    expected,
    measured,
    require_finite,
    weighted_sum,
)
from cession.valuation.cessions import Cessions, cede
from cession.valuation.deposit import settle
from cession.valuation.estimate import Estimate, estimate
from cession.valuation.layout import Layout, layout


@dataclass(frozen=True)
class Quantity:
    """A sum of weights times parties' measures and means, and treaties' means and premiums."""

    measures: Mapping[str, float] = field(default_factory=dict)
    means: Mapping[str, float] = field(default_factory=dict)
    ceded: Mapping[int, float] = field(default_factory=dict)
    premiums: Sequence[int] = ()
    constant: float = 0.0


class Limit(NamedTuple):
    """`quantity` is at most `most`. Its setting, `name`, is written as `sign` times that."""

    name: str
    party: str | None
    quantity: Quantity
    most: float
    sign: float = 1.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """Each party's loss at some terms. `cessions` is None where there is no treaty."""

    problem: "Problem"
    losses: Mapping[str, Floats]
    cessions: Cessions | None = None
    _measured: dict[str, float] = field(default_factory=dict)

    def assets(self, party: str) -> float:
        """A party's measure."""
        if party not in self._measured:
            measure, weights = self.problem.measure_of(party), self.problem.scenarios.weights
            self._measured[party] = measure(self.losses[party], weights)
        return self._measured[party]

    def linear(self, quantity: Quantity) -> float:
        """All of a quantity but its measures."""
        mean = self.problem.scenarios.mean
        means = sum(weight * mean(losses)[0] for weight, losses in self._means(quantity))
        return means + self._fixed(quantity)

    def value(self, quantity: Quantity) -> float:
        """A quantity."""
        measures = sum(weight * self.assets(party) for party, weight in quantity.measures.items())
        return measures + self.linear(quantity)

    def estimate(self, quantity: Quantity) -> Estimate:
        """A quantity with its sampling error, at terms that are held fixed."""
        scenarios = self.problem.scenarios
        terms = [(weight, self._estimates[party]) for party, weight in quantity.measures.items()]
        terms += [(weight, expected(scenarios, losses)) for weight, losses in self._means(quantity)]
        if self.cessions:
            terms += [(1.0, deposit_of(self.cessions, each)) for each in quantity.premiums]
        return weighted_sum(scenarios, terms) + quantity.constant

    def settled(self, worth: Callable[["Outcome"], Estimate]) -> "Outcome":
        """The same, with reinstatements paid on the deposit which equals its own `worth`."""
        if (given := self.cessions) is None or not given.varying:
            return self

        def at(price: float) -> Outcome:
            cessions = given.at_price(price)
            return Outcome(self.problem, cessions.party_losses(), cessions)

        return at(settle(lambda price: worth(at(price)).value))

    def warnings(self) -> tuple[str, ...]:
        """What leaves the figures in doubt. Refuses terms under which one is infinite."""
        problem = self.problem
        if self.cessions is None or self._assessment is None:
            return problem.scenarios.warnings
        require_finite(problem.model, self.cessions.treaties, problem.standards)
        return (*problem.scenarios.warnings, *self._assessment.warnings, *cautions(self.cessions))

    @cached_property
    def _assessment(self) -> Assessment | None:
        if self.cessions is None:
            return None
        return assess(self.cessions, self.problem.standards)

    @cached_property
    def _estimates(self) -> Mapping[str, Estimate]:
        if self._assessment:
            return self._assessment.assets
        return {
            party: measured(self.problem.scenarios, self.problem.measure_of(party), losses)
            for party, losses in self.losses.items()
        }

    def _means(self, quantity: Quantity) -> Iterator[tuple[float, Floats]]:
        for party, weight in quantity.means.items():
            yield weight, self.losses[party]
        if self.cessions:
            for treaty, weight in quantity.ceded.items():
                yield weight, self.cessions.ceded[treaty]

    def _fixed(self, quantity: Quantity) -> float:
        if self.cessions is None:
            return quantity.constant
        return quantity.constant + sum(map(self.cessions.deposit, quantity.premiums))


@dataclass(frozen=True, eq=False)
class Problem:
    """A point has a value for each term."""

    model: Model
    treaties: tuple[Treaty, ...]
    standards: Standards
    scenarios: Scenarios
    goal: Goal = LEAST_TOTAL

    @cached_property
    def plan(self) -> Layout:
        """Who cedes what to whom."""
        return layout(self.model, self.treaties)

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """The terms to search."""
        return searched_terms(self.treaties)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """The range of each term."""
        return [(term.low, term.high) for term in self.terms]

    @property
    def insurers(self) -> list[str]:
        """The parties that are not reinsurers."""
        return [party for party in self.plan.parties if party not in self.plan.reinsurers]

    def on(self, scenarios: Scenarios) -> "Problem":
        """The same problem on other scenarios."""
        return replace(self, scenarios=scenarios)

    def measure_of(self, party: str) -> Measure:
        """The measure that sets a party's assets."""
        return self.standards.of(self.plan, party)

    def treaties_at(self, point: Floats) -> tuple[Treaty, ...]:
        """The treaties with these terms. A premium is for the top of its share's range."""
        return treaties_at(self.treaties, self.terms, point.tolist())

    def question(self, quantities: Sequence[Quantity]) -> Question:
        """These quantities, as the figures of a search."""

        def figure(quantity: Quantity) -> Figure:
            measures = quantity.measures.items()
            risks = {Risk(party, self.measure_of(party)): weight for party, weight in measures}
            deposits = dict.fromkeys(quantity.premiums, 1.0)
            return Figure(quantity.constant, risks, quantity.means, quantity.ceded, deposits)

        figures = [figure(each) for each in quantities]
        return Question(self.model, self.treaties, self.terms, figures, self.goal.loading)

    def label(self, term: Term) -> str:
        """A term's name for a reader."""
        return label_of(self.plan, term)

    def cessions(self, point: Floats) -> Cessions:
        """What the treaties cede with these terms."""
        return cede(self.model, self.scenarios, self.treaties_at(point), loading=self.goal.loading)

    def outcome(self, point: Floats) -> Outcome:
        """What the programme gives with these terms."""
        cessions = self.cessions(point)
        return Outcome(self, cessions.party_losses(), cessions)

    def without_treaties(self) -> Outcome:
        """Each party with its own lines."""
        losses = {}
        for party in self.plan.parties:
            lines = [line for line, owner in enumerate(self.plan.owners) if owner == party]
            losses[party] = self.scenarios.total(lines) if lines else np.zeros(len(self.scenarios))
        return Outcome(self, losses)

    @cached_property
    def total(self) -> Quantity:
        """The required assets of all the parties."""
        return assets_of(self.plan.parties)

    @cached_property
    def objective(self) -> Quantity:
        """The total, or the cost of all the capital.

        Capital is assets less premium, and the fair premium is the present value of the loss
        plus the rate c on capital. So the cost is c / (1 + c) of assets less that value.
        """
        goal = self.goal
        if goal.cost_of_capital is None:
            return self.total
        other = goal.reinsurer_cost_of_capital
        rates = dict.fromkeys(self.plan.parties, goal.cost_of_capital)
        if other is not None:
            rates |= dict.fromkeys(self.plan.reinsurers, other)
        charges = {party: rate / (1 + rate) for party, rate in rates.items()}
        discount = 1 / (1 + goal.risk_free_rate)
        return Quantity(charges, {party: -discount * each for party, each in charges.items()})

    @cached_property
    def bought(self) -> list[int]:
        """The treaties that insurers buy: all but the retrocessions."""
        insurers = self.insurers
        return [treaty for treaty, cedant in enumerate(self.plan.cedants) if cedant in insurers]

    @cached_property
    def premium(self) -> Quantity:
        """The deposits that the insurers pay for their treaties."""
        return Quantity(premiums=self.bought)

    @cached_property
    def subject(self) -> Estimate:
        """The expected loss of the insurers' subject lines."""
        owners, insurers = self.plan.owners, self.insurers
        lines = [line for line in self.model.with_role("subject") if owners[line] in insurers]
        return estimate(self.scenarios, [(1.0, None, self.scenarios.annual[i]) for i in lines])

    @cached_property
    def ceded_part(self) -> Quantity:
        """The part of that loss which the insurers cede, or 0 if it is not positive."""
        subject = self.subject.value
        return Quantity(ceded=dict.fromkeys(self.bought, 1 / subject if subject > 0 else 0))

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """The goal's limits."""
        goal, limits = self.goal, []
        for name, parties in (
            ("max_insurer_assets", self.insurers),
            ("max_reinsurer_assets", self.plan.reinsurers),
        ):
            if (most := getattr(goal, name)) is not None:
                limits += [Limit(name, party, assets_of([party]), most) for party in parties]
        if goal.max_premium is not None:
            limits.append(Limit("max_premium", None, self.premium, goal.max_premium))
        if goal.min_retention is not None:
            if self.subject.value <= 0:
                raise InputError("min_retention needs subject lines with an expected loss above 0")
            part = Quantity(ceded=self.ceded_part.ceded, constant=-1)
            limits.append(Limit("min_retention", None, part, -goal.min_retention, -1.0))
        return tuple(limits)


def assets_of(parties: Sequence[str]) -> Quantity:
    """The sum of some parties' required assets."""
    return Quantity(dict.fromkeys(parties, 1.0))
