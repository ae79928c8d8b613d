"""Zhang's fair premium, (2.2) and (2.3): the loss, and the tax and agency cost of capital."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from cession.errors import unknown
from cession.model import Measure, Model, Simulation, Treaty, checks
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.display import Chart, Output, Table, Value
from cession.studies.programme.goal import check_rate
from cession.studies.programme.problem import Outcome, Problem, Quantity, assets_of
from cession.studies.programme.treaty import cautions
from cession.studies.programme.trial import Trial, fields_of, listed, require_means, with_error
from cession.studies.result import Result
from cession.studies.simulating import simulating
from cession.valuation.assets import Standards
from cession.valuation.cessions import cede
from cession.valuation.estimate import Estimate
from cession.valuation.quotes import refuse_brokerage


@dataclass(frozen=True)
class Costs:
    """What it costs a company to hold capital.

    Args:
        tax_rate: Its average rate of income tax.
        agency_cost: The present value of its agency cost, for each unit of capital.
    """

    tax_rate: float = 0.0
    agency_cost: float = 0.0

    def __post_init__(self) -> None:
        check_rate("tax_rate", self.tax_rate)
        check_rate("agency_cost", self.agency_cost)

    def tax_on_capital(self, risk_free_rate: float) -> float:
        """The present value of the tax on what capital of 1 earns: Zhang's u."""
        return self.tax_rate * risk_free_rate / (1 + risk_free_rate)

    def cost_of_capital(self, risk_free_rate: float) -> float:
        """The premium that capital of 1 needs, given that the premium is taxed too."""
        return (self.tax_on_capital(risk_free_rate) + self.agency_cost) / (1 - self.tax_rate)


ReinsurerCosts = Costs | Mapping[str, Costs] | None
"""The same for all reinsurers, or each one's by name. Those not given have the insurer's."""


class Account(NamedTuple):
    """A fair premium, its three parts, and the capital that with it makes up the assets."""

    loss: Estimate
    tax: Estimate
    agency_cost: Estimate
    premium: Estimate
    capital: Estimate
    assets: Estimate

    @classmethod
    def of(cls, outcome: Outcome, party: str, costs: Costs, risk_free_rate: float) -> "Account":
        """Solves p = PV + t (p - PV) + (u + s) e together with e = assets - p."""
        assets = outcome.estimate(assets_of([party]))
        loss = outcome.estimate(Quantity(means={party: 1 / (1 + risk_free_rate)}))
        rate = costs.cost_of_capital(risk_free_rate)
        capital = 1 / (1 + rate) * (assets - loss)
        tax = (costs.tax_rate * rate + costs.tax_on_capital(risk_free_rate)) * capital
        agency_cost = costs.agency_cost * capital
        return cls(loss, tax, agency_cost, loss + tax + agency_cost, capital, assets)

    def plus(self, other: "Account", times: float = 1.0) -> "Account":
        """Part by part."""
        return Account(*(mine + times * theirs for mine, theirs in zip(self, other, strict=True)))


_PARTS = ("Loss", "Tax", "Agency cost", "Fair premium", "Capital", "Required assets")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FairPremium(Result):
    """What policyholders must pay to meet every cost, before and after the treaties."""

    TITLE = "The fair premium"
    FIGURES = (
        Output("premium", "Fair gross premium with the treaties"),
        Output("premium_before", "Fair gross premium with no treaty"),
        Output("saving", "Saving to policyholders"),
        Output("ceded_premium", "Fair reinsurance premium"),
        Output("loss", "Present value of the loss"),
        Output("tax", "Tax, both parties"),
        Output("agency_cost", "Agency cost, both parties"),
        Output("capital", "Capital: the insurer's, and what the reinsurer adds"),
        Output("capital_before", "Insurer's capital with no treaty"),
    )
    TABLES = ("parts", "loads")
    CURVES = ("loads",)

    premium: float
    premium_se: float
    premium_before: float
    premium_before_se: float
    saving: float
    saving_se: float
    ceded_premium: float
    ceded_premium_se: float
    loss: float
    loss_se: float
    tax: float
    tax_se: float
    agency_cost: float
    agency_cost_se: float
    capital: float
    capital_se: float
    capital_before: float
    capital_before_se: float
    parts: Table

    @property
    def loads(self) -> Table:
        """The parts of the premium that a treaty can change."""
        kept = [0, 1, 3]
        columns = tuple(self.parts.columns[index] for index in kept)
        rows = tuple(tuple(row[index] for index in kept) for row in self.parts.rows[1:3])
        return Table("Tax and agency cost in the premium", columns, rows)

    def charts(self) -> tuple[Chart, ...]:
        return (Chart(self.loads.title, "loads", "part", ("before", "after"), "Cost", "bar"),)

    def summary(self) -> str:
        change = "lower" if self.saving >= 0 else "raise"
        return (
            f"The treaties {change} the fair premium from {self._said('premium_before')} to "
            f"{self._said('premium')}, of which {self._said('ceded_premium')} goes to reinsurers."
        )


@simulating
def fair_premium(
    model: Model,
    treaties: Treaty | Iterable[Treaty],
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
    costs: Costs,
    reinsurer_costs: ReinsurerCosts = None,
    risk_free_rate: float = 0.0,
) -> FairPremium:
    """The premium for the insurer's lines that just funds the loss, tax and agency cost.

    The reinsurer charges for the capital that the treaties add to that of its own book. Losses
    are discounted for a year at the risk-free rate. As in Zhang's paper, required assets are not.

    Args:
        model: The lines and their dependence.
        treaties: One treaty, or a list of those that apply together.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.
        costs: The insurer's tax rate and agency cost.
        reinsurer_costs: The reinsurers' costs, if they are not the insurer's.
        risk_free_rate: The rate that discounts the expected loss for a year.
    """
    check_rate("risk_free_rate", risk_free_rate)
    treaties, standards = listed(treaties), Standards(measure, reinsurer_measure or measure)
    require_means(model, "the fair premium")
    refuse_brokerage(treaties)
    scenarios = Trial(model, [treaties], standards, simulation).scenarios
    problem, cessions = (
        Problem(model, treaties, standards, scenarios),
        cede(model, scenarios, treaties),
    )
    before, after = problem.without_treaties(), Outcome(problem, cessions.party_losses(), cessions)
    reinsurers = problem.plan.reinsurers
    rates = dict.fromkeys(problem.insurers, costs) | costs_of(reinsurers, costs, reinsurer_costs)
    nothing = Account(*[Estimate(0.0, np.zeros(len(scenarios)), scenarios)] * len(_PARTS))

    def side(outcome: Outcome, parties: Iterable[str]) -> Account:
        accounts = (Account.of(outcome, party, rates[party], risk_free_rate) for party in parties)
        return reduce(Account.plus, accounts, nothing)

    gross, own_books = side(before, problem.insurers), side(before, reinsurers)
    after = after.settled(lambda each: side(each, reinsurers).premium - own_books.premium)
    net, ceded = side(after, problem.insurers), side(after, reinsurers).plus(own_books, -1.0)
    whole = net.plus(ceded)
    columns = (
        Output("part", "Part", "text"),
        *with_error("before", "No treaty"),
        *with_error("after", "With the treaties"),
        *with_error("insurer", "Of which the insurer's"),
        *with_error("reinsurer", "Of which the reinsurer's"),
    )
    rows: list[tuple[Value, ...]] = [
        (name, *(cell for each in figures for cell in (each.value, each.se)))
        for name, *figures in zip(_PARTS, gross, whole, net, ceded, strict=True)
    ]
    return FairPremium(
        parts=Table("The fair premium and its parts", columns, tuple(rows)),
        warnings=cautions(after),
        **fields_of(
            premium=whole.premium,
            premium_before=gross.premium,
            saving=whole.premium.lead_over(gross.premium),
            ceded_premium=ceded.premium,
            loss=whole.loss,
            tax=whole.tax,
            agency_cost=whole.agency_cost,
            capital=whole.capital,
            capital_before=gross.capital,
        ),
    )


def costs_of(reinsurers: Iterable[str], insurer: Costs, given: ReinsurerCosts) -> dict[str, Costs]:
    """Each reinsurer's costs."""
    for each in (insurer, *(given.values() if isinstance(given, Mapping) else [given or insurer])):
        checks.instance("costs", each, Costs, "Costs(tax_rate=0.21)")
    if not isinstance(given, Mapping):
        return dict.fromkeys(reinsurers, given or insurer)
    found = dict.fromkeys(reinsurers, insurer)
    names = {name.casefold(): name for name in found}
    for name, costs in given.items():
        if name.casefold() not in names:
            raise unknown("reinsurer", name, found)
        found[names[name.casefold()]] = costs
    return found
