"""The figures that a search wants of a programme, and their values by the plain route."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cession.model import Measure, Model, Treaty
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.studies.search.terms import Term, placed_twice, treaties_at
from cession.valuation.cessions import Cessions, ExcessiveCessionError, cede
from cession.valuation.layout import Layout, Portions, layout
from cession.valuation.market import Market, UnpricedError


class Risk(NamedTuple):
    """A measure of a party's loss in a year or, with `event`, from the year's largest event."""

    party: str
    measure: Measure
    event: bool = False


@dataclass(frozen=True)
class Figure:
    """A constant, plus weights times risks, parties' mean losses and amounts of each treaty."""

    constant: float = 0.0
    risks: Mapping[Risk, float] = field(default_factory=dict)
    means: Mapping[str, float] = field(default_factory=dict)
    ceded: Mapping[int, float] = field(default_factory=dict)
    deposits: Mapping[int, float] = field(default_factory=dict)
    outlays: Mapping[int, float] = field(default_factory=dict)
    """On each deposit after its flat commission."""


@dataclass(frozen=True, eq=False)
class Question:
    """A programme with terms to search, and what is asked of it. A point has a value for each.

    `market` prices the layers that it can, and `loading` any other treaty that has no price.
    """

    model: Model
    treaties: Sequence[Treaty]
    terms: Sequence[Term]
    figures: Sequence[Figure]
    loading: float = 0.0
    market: Market | None = None

    @cached_property
    def plan(self) -> Layout:
        """Who cedes what to whom."""
        return layout(self.model, self.treaties)

    @cached_property
    def risks(self) -> list[Risk]:
        """Each risk that any figure has."""
        return list(dict.fromkeys(risk for figure in self.figures for risk in figure.risks))

    @cached_property
    def event(self) -> Portions:
        """What makes up an event's net loss, if any figure has that."""
        held = self.plan.held_by([risk.party for risk in self.risks if risk.event])
        return tuple(
            each for each in held if self.plan.portions[each].line in self.plan.claim_lines
        )

    def treaties_at(self, point: Sequence[float]) -> tuple[Treaty, ...]:
        """The treaties with these terms."""
        return treaties_at(self.treaties, self.terms, point)

    def cessions(self, scenarios: Scenarios, point: Sequence[float]) -> Cessions:
        """What the treaties cede with these terms, and what they cost."""
        treaties, largest = self.treaties_at(point), [self.event]
        found = cede(
            self.model,
            scenarios,
            treaties,
            largest=largest * bool(self.event),
            loading=self.loading,
        )
        return self.market.priced(found) if self.market else found

    def admitted(self, scenarios: Scenarios, point: Sequence[float]) -> Cessions | None:
        """The same, or None for terms that cannot stand."""
        if self.plan.tiers and placed_twice(self.plan, self.treaties_at(point), self.terms):
            return None
        try:
            return self.cessions(scenarios, point)
        except (ExcessiveCessionError, UnpricedError):
            return None

    def columns(self, cessions: Cessions) -> list[Floats]:
        """The loss in each year that each risk measures."""
        losses = cessions.party_losses()
        return [cessions.largest[0] if risk.event else losses[risk.party] for risk in self.risks]

    def values(self, cessions: Cessions) -> list[float]:
        """Each figure."""
        scenarios, losses = cessions.scenarios, cessions.party_losses()
        risks = {
            risk: risk.measure(
                cessions.largest[0] if risk.event else losses[risk.party], scenarios.weights
            )
            for risk in self.risks
        }

        def value(figure: Figure) -> float:
            columns = [(x, losses[party]) for party, x in figure.means.items()]
            columns += [(x, cessions.ceded[treaty]) for treaty, x in figure.ceded.items()]
            deposits = [(x * cessions.flows[t].fixed(), t) for t, x in figure.outlays.items()]
            deposits += [(x, treaty) for treaty, x in figure.deposits.items()]
            return (
                figure.constant
                + sum(weight * risks[risk] for risk, weight in figure.risks.items())
                + sum(weight * scenarios.mean(column)[0] for weight, column in columns)
                + sum(weight * cessions.deposit(treaty) for weight, treaty in deposits)
            )

        return [value(figure) for figure in self.figures]
