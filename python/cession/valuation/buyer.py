"""The buyer's year under a programme: its result, and the capital that stands behind it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cession.errors import InputError
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.measures import Measure, VaR
from cession.model.treaties import Treaty
from cession.valuation.assets import deposit_errors
from cession.valuation.cessions import Cessions
from cession.valuation.estimate import Estimate, batched, batched_measure
from cession.valuation.flows import Columns, mean_of, times
from cession.valuation.layout import layout
from cession.valuation.reuse import gross_loss


def buyer_of(model: Model, treaties: Sequence[Treaty] = ()) -> str:
    """The one insurer, which must be the cedant of every treaty."""
    plan = layout(model, treaties)
    insurers = [party for party in plan.parties if party not in plan.reinsurers]
    if len(insurers) != 1:
        found = f"these lines belong to {', '.join(insurers)}" if insurers else "no line is its own"
        remedy = " Leave the column party blank to pool them." * bool(insurers)
        raise InputError(f"a renewal is for one insurer, but {found}.{remedy}", "Lines")
    for name, cedant in zip(plan.names, plan.cedants, strict=True):
        if cedant != insurers[0]:
            cause = f"'{name}' is bought by {cedant}. A renewal has only the insurer's own treaties"
            raise InputError(cause, "Treaties", column="line")
    return insurers[0]


def own_lines(model: Model) -> list[int]:
    """The buyer's lines."""
    buyer = buyer_of(model)
    return [line for line, owner in enumerate(layout(model, ()).owners) if owner == buyer]


def premium_and_expenses(model: Model) -> tuple[float, float]:
    """The buyer's gross premium and its expenses."""
    lines = [model.lines[line] for line in own_lines(model)]
    return math.fsum(line.premium or 0.0 for line in lines), math.fsum(map(expenses_of, lines))


def expenses_of(line: Line) -> float:
    """A line's expenses, as an amount."""
    return line.expenses or (line.expense_ratio or 0) * (line.premium or 0)


def cost_of(cessions: Cessions, treaty: int, *, received: bool = False) -> tuple[float, Columns]:
    """A treaty's margin, which is its expected premium less commission and loss, and its error.

    That is what the cedant pays or, with `received`, what the reinsurer keeps after brokerage.
    """
    flow, deposit = cessions.flows[treaty], cessions.deposit(treaty)
    varying = [*times(deposit, flow.varying(received=received)), (-1.0, cessions.ceded[treaty])]
    value = deposit * flow.fixed(received=received) + mean_of(cessions.scenarios, varying)
    if unsure := cessions.deposit_error(treaty):
        varying += times(flow.expected(cessions.scenarios, received=received), unsure)
    return value, varying


@dataclass(frozen=True, eq=False)
class Account:
    """A year's result is `income` less that year's `losses`."""

    cessions: Cessions
    measure: Measure

    @cached_property
    def buyer(self) -> str:
        """The party whose account it is."""
        return buyer_of(self.cessions.model, self.cessions.treaties)

    @cached_property
    def income(self) -> float:
        """Premium, less expenses and the deposits, plus any flat commission."""
        premium, expenses = premium_and_expenses(self.cessions.model)
        flows = enumerate(self.cessions.flows)
        paid = math.fsum(self.cessions.deposit(each) * flow.fixed() for each, flow in flows)
        return premium - expenses - paid

    @cached_property
    def losses(self) -> Floats:
        """Each year's net loss, with the premium and commission that depend on it."""
        cessions, parts = self.cessions, self.cessions.parts(self.buyer)
        lines = tuple(each for each in parts if each < len(cessions.model.lines))
        of_treaties = [term for each, terms in parts.items() if each not in lines for term in terms]
        return cessions.add_up([(1.0, gross_loss(cessions.scenarios, lines)), *of_treaties])

    @cached_property
    def result(self) -> Estimate:
        """The mean result."""
        cessions, errors = self.cessions, Columns()
        for treaty, flow in enumerate(cessions.flows):
            if unsure := cessions.deposit_error(treaty):
                errors += times(-flow.expected(cessions.scenarios), unsure)
        mean = cessions.scenarios.mean(self.losses)[0]
        return batched(cessions.scenarios, self.income - mean, [(-1.0, self.losses), *errors])

    @cached_property
    def capital(self) -> Estimate:
        """The measure of minus the result, plus the mean result: the fall below expectation."""
        return self.result - self._bad_result(self.measure)

    def result_at(self, period: float) -> Estimate:
        """The result that one year in `period` falls below."""
        return self._bad_result(VaR(1 - 1 / period))

    @cached_property
    def net_premium(self) -> Estimate:
        """Gross premium less all the expected premium of the treaties, before commission."""
        cessions, scenarios = self.cessions, self.cessions.scenarios
        left, further, errors = premium_and_expenses(cessions.model)[0], Columns(), Columns()
        for treaty, flow in enumerate(cessions.flows):
            left -= cessions.deposit(treaty)
            further += times(-cessions.deposit(treaty), flow.further_premium())
            if unsure := cessions.deposit_error(treaty):
                errors += times(-1 - mean_of(scenarios, flow.further_premium()), unsure)
        paid = batched(scenarios, left, further)
        return paid + batched(scenarios, paid.scenarios.mean(paid.influence)[0], errors)

    def _bad_result(self, measure: Measure) -> Estimate:
        """Minus the measure of minus the result. A deposit that is estimated adds its error."""
        if measure not in self._bad_results:
            cessions, losses = self.cessions, self.losses
            own = batched_measure(cessions.scenarios, measure, losses)
            errors = deposit_errors(cessions, dict.fromkeys(cessions.varying, -1), measure, losses)
            for treaty, flow in enumerate(cessions.flows):
                errors += times(flow.fixed(), cessions.deposit_error(treaty))
            fixed = batched(cessions.scenarios, self.income, times(-1.0, errors))
            self._bad_results[measure] = fixed - own
        return self._bad_results[measure]

    @cached_property
    def _bad_results(self) -> dict[Measure, Estimate]:
        return {}
