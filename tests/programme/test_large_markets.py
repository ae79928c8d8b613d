"""Markets with many ties, which the interior-point search takes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linear_programme
from cession import (
    Line,
    Lognormal,
    MeanSD,
    Model,
    Simulation,
    TVaR,
    Wang,
    optimize_market,
)
from cession.studies.search.convex import Effect, Party, Sum, minimize_shares

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")


def companies(insurers, reinsurers):
    def line(i, role):
        loss = Lognormal.from_cv(100 + 7 * i, 0.3 + 0.15 * (i % 7))
        return Line(f"L{i}", loss, role, f"C{i}")

    roles = ["subject"] * insurers + ["reinsurer"] * reinsurers
    return Model([line(i, role) for i, role in enumerate(roles)])


def swaps(random, ties=False, unit=1.0, count=60):
    """Four insurers, each of which keeps a loss and can cede another to three reinsurers."""
    losses = np.exp(0.3 * random.normal(size=count) + random.normal(0, 0.7, (11, count)))
    losses = unit * (np.floor(losses) if ties else losses)
    routes = [(insurer, reinsurer) for insurer in range(4) for reinsurer in range(4, 7)]
    parties = [
        Party(
            TVaR(random.choice([0.6, 0.9, 0.973])),
            losses[p] + (losses[7 + p] if p < 4 else 0),
            [Effect(j, 1 - 2 * (p < 4), losses[r[0]]) for j, r in enumerate(routes) if p in r],
        )
        for p in range(7)
    ]
    once = [(Sum(shares=dict.fromkeys(range(j, j + 3), 1)), 1) for j in range(0, 12, 3)]
    return parties, once


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.booleans(), st.booleans(), st.sampled_from([1e-6, 1, 1e9]))
def test_limits_weights_and_ties_match_highs(seed, ties, weighted, unit):
    def problem(unit):
        random = np.random.default_rng(seed)
        parties, limits = swaps(random, ties, unit)
        weights = random.integers(0, 4, 60).astype(float) if weighted else None
        bounds = [
            tuple(sorted(random.choice([0, 0, 0, 0.2, 1, 1], 2) * [0.3, 1])) for _ in range(12)
        ]
        costs = Sum(dict(enumerate(random.choice([0, 1, 1, 1.2], 7))), {0: unit * random.normal()})
        alone = [party.measure(party.base, weights) for party in parties]
        limits += [
            (Sum({0: 1}), alone[0] * random.uniform(0.7, 1.05)),
            (Sum({5: 1}, {1: unit / 2}), alone[5] * random.uniform(1, 2.5)),
        ]
        return parties, bounds, costs, limits, weights

    *scaled, weights = problem(unit)
    found, exact = minimize_shares(*scaled, weights=weights), linear_programme.solve(*problem(1))
    assert (found is None) == (exact.status == 2)
    if found:
        assert found.objective / unit == pytest.approx(exact.fun, abs=1e-6)
        assert (found.objective - found.gap) / unit <= exact.fun + 1e-7
        assert found.measures[0] <= scaled[3][4][1] + 1e-8 * unit
        assert found.shares.reshape(4, 3).sum(axis=1).max() <= 1 + 1e-9


def test_the_price_of_a_limit_is_highs_multiplier():
    parties, limits = swaps(np.random.default_rng(1))
    problem = parties, [(0, 1)] * 12, Sum(dict.fromkeys(range(7), 1))
    free = minimize_shares(*problem, limits).measures
    taken, busiest = max((free[p] - parties[p].measure(parties[p].base), p) for p in (4, 5, 6))
    limits.append((Sum({busiest: 1}), free[busiest] - 0.8 * taken))
    price = minimize_shares(*problem, limits).prices[-1]
    assert price > 0
    exact = linear_programme.solve(*problem, limits)
    assert price == pytest.approx(-exact.ineqlin.marginals[-1], rel=1e-4)


def test_thinning_and_shortlists_miss_no_scenario():
    random = np.random.default_rng(2)
    parties, limits = swaps(random, count=30_000)
    found = minimize_shares(parties, [(0, 1)] * 12, Sum(dict.fromkeys(range(7), 1)), limits)

    def total(shares):
        return sum(party.measure(party.losses(shares)) for party in parties)

    assert total(found.shares) == pytest.approx(found.objective, rel=1e-12)
    assert found.gap < 1e-8 * found.objective
    for step in random.normal(0, 0.003, (20, 12)):
        near = (found.shares + step).clip(0).reshape(4, 3)
        near /= near.sum(axis=1, keepdims=True).clip(1)
        assert total(near.ravel()) >= found.objective


@pytest.mark.parametrize(
    ("insurers", "reinsurers", "measure"),
    [(6, 3, TVaR(0.99)), (21, 10, TVaR(0.99)), (6, 3, MeanSD(2)), (6, 3, Wang(0.8))],
)
def test_with_every_route_open_a_market_needs_only_the_assets_of_one_pool(
    insurers, reinsurers, measure
):
    """No cessions beat the pool, by subadditivity, and ceding all to one reinsurer reaches it."""
    model = companies(insurers, reinsurers)
    found = optimize_market(model, measure=measure, simulation=Simulation(4096))
    assert found.method == "exact"
    assert found.total == pytest.approx(found.lower_bound, rel=1e-7)
    assert found.gap < 1e-6 * found.total
    assert min(found.cessions.column("share")) > 1e-4
