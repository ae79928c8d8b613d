"""Competing reinsurers, ranked by what the insurer saves less what each must charge."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cession.errors import InputError
from cession.model import Measure, Model, Simulation, Treaty
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.programme.goal import Goal, check_rate
from cession.studies.programme.premium import Account, Costs, ReinsurerCosts, costs_of
from cession.studies.programme.problem import Outcome, Problem
from cession.studies.programme.solve import Best, solve
from cession.studies.programme.treaty import cautions, edge_warnings
from cession.studies.programme.trial import (
    LEAD_COLUMNS,
    Trial,
    fields_of,
    leads,
    listed,
    require_means,
    with_error,
)
from cession.studies.result import Result
from cession.studies.simulating import simulating
from cession.valuation.assets import Standards
from cession.valuation.estimate import Estimate
from cession.valuation.layout import layout
from cession.valuation.quotes import offered, refuse_brokerage


class _Offer(NamedTuple):
    """Zhang's f for each party, the present value of the ceded loss, and any quoted premium."""

    saves: Estimate
    charges: Estimate
    loss: Estimate
    quote: float | None
    outcome: Outcome
    of: Callable[[Outcome], "_Offer"]

    def settled(self, worth: Callable[["_Offer"], Estimate]) -> "_Offer":
        """The same, with reinstatements paid on a deposit that equals its own `worth`."""
        outcome = self.outcome.settled(lambda each: worth(self.of(each)))
        return self if outcome is self.outcome else self.of(outcome)

    def least(self) -> Estimate:
        return self.loss + self.charges

    def most(self) -> Estimate:
        return self.loss + self.saves

    def deal(self, gain: Estimate) -> tuple[Estimate, Estimate, Estimate]:
        """The price at which the insurer has this gain, that gain, and the reinsurer's."""
        struck = self.settled(lambda each: each.most() - gain)
        return struck.most() - gain, gain, struck.benefit - gain

    @property
    def benefit(self) -> Estimate:
        return self.saves - self.charges

    @property
    def leaves(self) -> Estimate:
        """The most that the insurer can gain from it: at its quote, or else at cost."""
        return self.benefit if self.quote is None else self.most() + -self.quote


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ReinsurerRanking(Result):
    """The reinsurers, best first. The figures are those of the best."""

    TITLE = "Competing reinsurers"
    FIGURES = (
        Output("best", "Best reinsurer", "text"),
        Output("benefit", "Benefit: what the insurer saves, less what the reinsurer must charge"),
        Output("price", "Price: its quote, or the most that it can ask and still win"),
        Output("insurer_gain", "Insurer's gain at that price"),
        Output("reinsurer_gain", "Reinsurer's gain at that price"),
        Output("fresh_benefit", "Benefit on fresh scenarios"),
        Output("lead", "Lead over the next, on fresh scenarios if there are any"),
    )
    TABLES = ("ranking", "gains", "terms")

    best: str
    benefit: float
    benefit_se: float
    price: float
    price_se: float
    insurer_gain: float
    insurer_gain_se: float
    reinsurer_gain: float
    reinsurer_gain_se: float
    fresh_benefit: float | None
    fresh_benefit_se: float | None
    lead: float | None
    lead_se: float | None
    ranking: Table
    gains: Table
    terms: Table | None

    def charts(self) -> tuple[Chart, ...]:
        title, drawn = "Cost of capital saved and added", ("saves", "charges", "benefit")
        return (Chart(title, "ranking", "reinsurer", drawn, "Present value", "bar"),)

    def summary(self) -> str:
        if self.benefit <= 0:
            return "No reinsurer can take the treaties for less than they save the insurer."
        best = self.ranking.to_records()[0]
        saves, charges = (show(best[x], error=best[f"{x}_se"]) for x in ("saves", "charges"))
        text = (
            f"{self.best} is the best reinsurer: the insurer saves {saves} in cost of "
            f"capital, and it must charge {charges}."
        )
        if self.lead is None:
            return text
        verdict = "more than noise" if self.ranking.column("clear")[0] else "within the noise"
        runner_up = self.ranking.column("reinsurer")[1]
        return f"{text} Its lead over {runner_up} is {self._said('lead')}, {verdict}."


@simulating
def rank_reinsurers(
    model: Model,
    treaties: Treaty | Iterable[Treaty],
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
    costs: Costs,
    reinsurer_costs: ReinsurerCosts = None,
    risk_free_rate: float = 0.0,
) -> ReinsurerRanking:
    """Place the treaties with each reinsurer in turn, as in section 3 of Zhang's paper.

    Args:
        model: The lines and their dependence.
        treaties: One that names a reinsurer is that reinsurer's own offer. Ranges are searched for
            each reinsurer, for the least cost of capital.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.
        costs: The insurer's tax rate and agency cost.
        reinsurer_costs: The reinsurers' costs, if they are not the insurer's.
        risk_free_rate: The rate that discounts the expected loss for a year.
    """
    check_rate("risk_free_rate", risk_free_rate)
    treaties, standards = listed(treaties), Standards(measure, reinsurer_measure or measure)
    refuse_brokerage(treaties)
    programmes = _programmes(model, treaties)
    rates = costs_of(reinsurers_of(model, treaties), costs, reinsurer_costs)
    require_means(model, "the fair premium")
    trial = Trial(model, list(programmes.values()), standards, simulation)
    bests = {
        name: solve(
            Problem(
                model, each, standards, trial.scenarios, _goal(costs, rates[name], risk_free_rate)
            )
        )
        for name, each in programmes.items()
    }

    def offer(name: str, problem: Problem) -> _Offer:
        before, point = problem.without_treaties(), bests[name].point
        quote = _quote(model, problem.treaties_at(point))

        def of(after: Outcome) -> _Offer:
            kept, taken = (
                Account.of(after, party, own, risk_free_rate).plus(
                    Account.of(before, party, own, risk_free_rate), -1.0
                )
                for party, own in ((problem.plan.cedants[0], costs), (name, rates[name]))
            )
            saves, charges = kept.loss - kept.premium, taken.premium - taken.loss
            return _Offer(saves, charges, taken.loss, quote, after, of)

        found = of(problem.outcome(point))
        return found.settled(_Offer.least) if quote is None else found

    offers = {name: offer(name, best.problem) for name, best in bests.items()}
    names = sorted(offers, key=lambda name: -offers[name].benefit.value)
    ranked, fresh = [offers[name] for name in names], trial.fresh()
    checked = [offer(name, bests[name].problem.on(fresh)) for name in names] if fresh else ranked
    shortfalls = [-1.0 * each.benefit for each in checked]
    deals = [each.deal(_insurer_gain(each, ranked)) for each in ranked]
    warnings = [
        message for best in bests.values() for message in cautions(best.problem.outcome(best.point))
    ]
    warnings += [f"{name}: {text}" for name in names for text in edge_warnings(bests[name])]
    warnings += _dear(names, ranked)
    price, insurer_gain, reinsurer_gain = deals[0]
    return ReinsurerRanking(
        best=names[0],
        ranking=_ranking(names, ranked, leads(shortfalls)),
        gains=_gains(names, ranked, deals),
        terms=_terms({name: bests[name] for name in names}),
        warnings=tuple(dict.fromkeys(warnings)),
        **fields_of(
            benefit=ranked[0].benefit,
            price=price,
            insurer_gain=insurer_gain,
            reinsurer_gain=reinsurer_gain,
            fresh_benefit=checked[0].benefit if fresh else None,
            lead=shortfalls[0].lead_over(shortfalls[1]) if len(names) > 1 else None,
        ),
    )


def reinsurers_of(model: Model, treaties: Sequence[Treaty]) -> list[str]:
    """Those with a book in the lines, then those that only a treaty names."""
    names: dict[str, str] = {}
    for name in (*layout(model, ()).reinsurers, *(treaty.reinsurer for treaty in treaties)):
        if name:
            names.setdefault(name.casefold(), name)
    return list(names.values()) or ["reinsurer"]


def _programmes(model: Model, treaties: Sequence[Treaty]) -> dict[str, tuple[Treaty, ...]]:
    """What each reinsurer would take, if anything."""
    programmes = {}
    for name in reinsurers_of(model, treaties):
        own = tuple(
            replace(each, name=each.name or f"Treaty {row}", reinsurer=name)
            for row, each in enumerate(treaties, 1)
            if (each.reinsurer or name).casefold() == name.casefold()
        )
        plan = layout(model, own)
        if len(set(plan.cedants)) > 1 or not set(plan.cedants).isdisjoint(plan.reinsurers):
            raise InputError("reinsurers are ranked on the treaties of one insurer", "Treaties")
        if own and name not in plan.reinsurers:
            raise InputError(
                f"{name} is an insurer in the Lines table, not a reinsurer", "Treaties"
            )
        if own:
            programmes[name] = own
    return programmes


def _goal(insurer: Costs, reinsurer: Costs, risk_free_rate: float) -> Goal:
    return Goal(
        cost_of_capital=insurer.cost_of_capital(risk_free_rate),
        reinsurer_cost_of_capital=reinsurer.cost_of_capital(risk_free_rate),
        risk_free_rate=risk_free_rate,
    )


def _quote(model: Model, treaties: Sequence[Treaty]) -> float | None:
    """The premium for all the treaties, after commission."""
    quotes = [each for each in offered(model, treaties, received=False) if each is not None]
    if 0 < len(quotes) < len(treaties):
        cause = f"give a premium for all the treaties with {treaties[0].reinsurer}, or for none"
        raise InputError(cause, "Treaties", column="premium")
    return sum(quotes) if quotes else None


def _insurer_gain(offer: _Offer, offers: Sequence[_Offer]) -> Estimate:
    """With no quote, a reinsurer need only match the best rival, and never goes below cost."""
    if offer.quote is not None:
        return offer.leaves
    rivals = [0.0 * offer.benefit, *(each.leaves for each in offers if each is not offer)]
    rival = max(rivals, key=lambda each: each.value)
    return min(rival, offer.benefit, key=lambda each: each.value)


def _dear(names: Sequence[str], offers: Sequence[_Offer]) -> list[str]:
    """The ranking is by the benefit to both, of which a quote can take more than all."""
    gains = [each.leaves.value for each in offers]
    if offers[0].quote is None or gains[0] >= max(0, *gains):
        return []
    other = names[gains.index(max(gains))] if max(gains) > 0 else "no treaty"
    return [
        f"At its quote, {names[0]} leaves the insurer {show(gains[0])}. The insurer does better "
        f"with {other}: see the table gains."
    ]


def _cells(*figures: Estimate) -> list[Value]:
    return [cell for each in figures for cell in (each.value, each.se)]


def _ranking(
    names: Sequence[str], offers: Sequence[_Offer], ahead: Sequence[tuple[Value, ...]]
) -> Table:
    columns = (
        Output("reinsurer", "Reinsurer", "text"),
        *with_error("saves", "Insurer saves"),
        *with_error("charges", "Reinsurer must charge"),
        *with_error("benefit", "Benefit"),
        *LEAD_COLUMNS,
    )
    rows = tuple(
        (name, *_cells(each.saves, each.charges, each.benefit), *lead)
        for name, each, lead in zip(names, offers, ahead, strict=True)
    )
    return Table("Reinsurers, best first", columns, rows)


def _gains(
    names: Sequence[str], offers: Sequence[_Offer], deals: Sequence[tuple[Estimate, ...]]
) -> Table:
    columns = (
        Output("reinsurer", "Reinsurer", "text"),
        *with_error("least_premium", "Least it can take"),
        *with_error("most_premium", "Most the insurer can pay"),
        *with_error("price", "Price"),
        *with_error("insurer_gain", "Insurer's gain"),
        *with_error("reinsurer_gain", "Reinsurer's gain"),
    )
    rows = []
    for name, each, deal in zip(names, offers, deals, strict=True):
        ends = (end(each.settled(end)) for end in (_Offer.least, _Offer.most))
        rows.append((name, *_cells(*ends, *deal)))
    return Table("Prices, and each party's gain before tax", columns, tuple(rows))


def _terms(bests: dict[str, Best]) -> Table | None:
    columns = (
        Output("reinsurer", "Reinsurer", "text"),
        Output("treaty", "Treaty", "text"),
        Output("term", "Term", "text"),
        *with_error("value", "Best value", "number"),
        Output("method", "Search", "text"),
    )
    rows = tuple(
        (name, best.problem.plan.names[term.treaty], term.name, value, se, best.method)
        for name, best in bests.items()
        for (term, value), se in zip(best.values(), best.errors, strict=True)
    )
    return Table("Best terms with each reinsurer", columns, rows) if rows else None
