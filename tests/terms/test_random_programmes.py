"""Random programmes with every term, against the plain reference."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import terms_reference as reference
from cession import (
    Compound,
    Excess,
    Line,
    Lognormal,
    Model,
    Poisson,
    Profile,
    QuotaShare,
    Simulation,
    StopLoss,
    YearEvents,
)
from cession.model import Surplus
from cession.model.simulate import simulate
from cession.valuation.cessions import cede, reach
from cession.valuation.layout import layout

YEARS, PROGRAMMES = 96, 150
DELAYED = {"payment_pattern": (0.2, 0.5, 0.3), "inflation": (0.04, 0.09)}
SLOW = {"payment_pattern": (0, 0.1, 0.2, 0.3, 0.4), "inflation": 0.06}


def book(random, kind):
    """A profile beside other claims, or two lines that share events with or without dates."""
    if kind == 0:
        profile = Profile.of_risks([8, 20, 45, 90], [10, 12, 14, 9], 0.6, [1.5, 2, 2, 1.5])
        claims = Compound(Poisson(0.8), Lognormal(2, 0.8))
        other = Line("B", claims, premium=15, sum_insured=60, **SLOW)
        return Model([Line("A", profile, **DELAYED), other])
    year, day = random.integers(1, YEARS + 1, 300), random.uniform(0, 365, 300)
    day = day if kind == 1 else None
    tables = [YearEvents(year, random.gamma(1, 6, 300), YEARS, range(300), day=day) for _ in "AB"]
    return Model(
        [
            Line("A", tables[0], premium=35, sum_insured=30, **DELAYED),
            Line("B", tables[1], premium=25, sum_insured=75, **SLOW),
        ]
    )


def some(random, *clauses):
    return {name: x for clause in clauses if random.random() < 0.45 for name, x in clause.items()}


def on_year(random):
    start = random.uniform(0.3, 1)
    corridor = {"corridor_start": start, "corridor_end": start + random.uniform(0.1, 0.8)}
    corridor |= some(random, {"corridor_share": random.uniform(0.2, 1)})
    return some(random, corridor, {"loss_ratio_cap": random.uniform(0.8, 3)})


def profit(random):
    return {
        "profit_commission": random.uniform(0.05, 0.5),
        "expense_allowance": random.random() / 5,
    }


def proportional(random, name, order, surplus, annual):
    scale = [(0.4, random.uniform(0.2, 0.5)), (random.uniform(0.2, 0.4), 0.6), (0.2, 0.9)]
    terms = some(
        random,
        {"event_limit": random.uniform(2, 12)},
        {"sliding_commission": scale},
        {"commission": 0.3},
        {"premium": random.uniform(2, 5)},
        profit(random),
    )
    terms |= {"name": name, "inuring": order} | (on_year(random) if annual else {})
    if not surplus:
        return QuotaShare(random.uniform(0.1, 0.4), **terms)
    terms |= some(random, {"risk_limit": random.uniform(2, 10)}, {"share": random.uniform(0.3, 1)})
    return Surplus(random.uniform(8, 25), random.uniform(0.3, 1.5), **terms)


def price(random):
    if random.random() < 0.25:
        swing = {"swing_loading": random.uniform(1, 1.5), "swing_minimum": random.uniform(0.5, 1)}
        return swing | some(random, {"swing_maximum": 6.0}, {"premium": 2.0}, profit(random))
    bonus = {"no_claims_bonus": random.uniform(0.05, 0.3)}
    return {"premium": random.uniform(1, 3)} | some(random, bonus, profit(random))


def excess(random, name, order, attachment, limit, annual):
    terms = price(random) | some(
        random,
        {"share": random.uniform(0.3, 1)},
        {"aggregate_deductible": random.uniform(0, 4)},
        {"franchise": attachment + random.uniform(0, 3)},
    )
    if "swing_loading" in terms:
        terms |= some(random, {"aggregate_limit": random.uniform(1, 3) * limit})
    else:
        terms |= {"reinstatements": 2, "reinstatement_rates": (random.random(), random.random())}
        terms |= some(random, {"reinstatement_basis": "time"})
        terms |= on_year(random) if annual and random.random() < 0.6 else {}
    if terms.keys().isdisjoint({"corridor_start", "loss_ratio_cap"}) and random.random() < 0.5:
        terms["index_clause"] = kind = str(random.choice(["full", "franchise", "severe"]))
        terms["index_margin"] = None if kind == "full" else random.uniform(0.05, 0.2)
    return Excess(attachment, limit, name=name, inuring=order, **terms)


def programme(random):
    """Up to four orders and a stop loss. A surplus cannot follow a corridor or a cap."""
    kinds, treaties = list(random.choice(["surplus", "quota", "tower"], random.integers(1, 5))), []
    for order, kind in enumerate(kinds, 1):
        annual = "surplus" not in kinds[order:]
        if kind == "tower":
            low, width = random.uniform(3, 9), random.uniform(2, 6)
            treaties.append(excess(random, f"Low {order}", order, low, width, annual))
            # Far enough above that no index makes the two overlap.
            treaties.append(excess(random, f"High {order}", order, 1.5 * (low + width), 9, annual))
        else:
            treaties.append(proportional(random, f"Part {order}", order, kind == "surplus", annual))
    if random.random() < 0.6:
        terms = price(random) | some(random, {"franchise": 25.0}) | {"name": "Year", "inuring": 9}
        ratios = StopLoss(0.7, 0.4, stated_as="loss ratios", **terms)
        treaties.append(ratios if random.random() < 0.5 else StopLoss(20, 15, 0.9, **terms))
    return [treaties[each] for each in random.permutation(len(treaties))]


def case(seed):
    random = np.random.default_rng(seed)
    return book(random, seed % 3), programme(random)


def figures(cessions):
    rows = []
    for treaty, flow in enumerate(cessions.flows):
        deposit = cessions.deposit(treaty)
        premium = deposit * (1 + cessions.add_up(flow.further_premium()))
        commission = deposit * (flow.commission + cessions.add_up(flow.further_commission()))
        paid = deposit * (flow.fixed() + cessions.add_up(flow.varying()))
        assert paid == pytest.approx(premium - commission, abs=1e-9)
        rows.append((cessions.ceded[treaty], premium, commission))
    return np.array(rows)


@pytest.mark.parametrize("seed", range(PROGRAMMES))
def test_a_random_programme_matches_the_plain_reference(seed):
    model, treaties = case(seed)
    simulation, plan = Simulation(YEARS, seed=seed), layout(model, treaties)
    every = simulate(model, simulation, keep={0: 0.0, 1: 0.0})
    years = [
        reference.year(model, treaties, reference.events_of(model, every, index))
        for index in range(YEARS)
    ]
    expected = np.array([[found[each.name] for each in treaties] for found, _, _ in years])
    nets = np.array([[totals[name] for name in model.names] for _, totals, _ in years]).T

    # The engine sees only the claims that the treaties ask to have kept.
    few = simulate(model, simulation, keep=reach(model, treaties))
    for totals in ((), [plan.nets[0], plan.nets[1]]):
        cessions = cede(model, few, treaties, totals=totals)
        np.testing.assert_allclose(figures(cessions), expected.transpose(1, 2, 0), 0, 1e-9)
    np.testing.assert_allclose(cessions.totals, nets, 0, 1e-9)
    gross, net = few.annual.sum(axis=0), cessions.totals.sum(axis=0)
    np.testing.assert_allclose(cessions.ceded.sum(axis=0) + net, gross, 0, 1e-9)
    np.testing.assert_allclose(sum(cessions.party_losses().values()), gross, 0, 1e-9)

    (largest,) = cede(model, every, treaties, largest=[plan.held_by(["insurer"])]).largest
    np.testing.assert_allclose(largest, [event for _, _, event in years], 0, 1e-9)


def test_those_programmes_have_every_term_and_each_changes_some_figure():
    """A term that never bites would match any reference."""
    bites = Counter()
    for seed in range(45):
        model, treaties = case(seed)
        scenarios = simulate(model, Simulation(YEARS, seed=seed), keep={0: 0.0, 1: 0.0})
        whole = figures(cede(model, scenarios, treaties))
        for index, treaty in enumerate(treaties):
            for name in (clause.name for clause in treaty.clauses):
                first = name.partition("_")[0]
                blank = {x: None for x in vars(treaty) if x.startswith(first)}
                blank = {
                    "profit": {name: None, "expense_allowance": None},
                    "reinstatement": {name: "amount"},
                    "stated": {name: "amounts"},
                    "swing": blank
                    | {"premium": treaty.premium or treaty.__dict__.get("swing_minimum")},
                }.get(first, blank)
                others = [*treaties[:index], replace(treaty, **blank), *treaties[index + 1 :]]
                without = figures(cede(model, scenarios, others))
                bites[name] += not np.allclose(without[index], whole[index])
    assert len(bites) == 12
    assert min(bites.values()) >= 3, bites
