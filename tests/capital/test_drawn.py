"""A quota share that is sought while the years are drawn, against the same years stored."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cession
from cession import (
    Discrete,
    Gamma,
    Gumbel,
    Line,
    Lognormal,
    Model,
    Normal,
    Pareto,
    Search,
    Simulation,
    StudentT,
    TVaR,
)
from cession._engine import split
from cession.model.annual import Annual
from cession.model.simulate import simulate
from cession.papers import zhang

ROLES = ("retained", "reinsurer", "subject")
LAWS = (
    Lognormal(4, 0.2),
    Lognormal(2, 1.4),
    Normal(0, 30),
    Normal(-500, 5),
    Normal(40, 0),
    Pareto(2.5, 20),
    Gamma(0.5, 40),
    Discrete([0, 60, 400], [0.9, 0.09, 0.01]),
)


def sorted_total(model, simulation, share, levels):
    """Both TVaRs by sorting every year."""
    years = simulate(model, simulation, level=max(levels))
    x, y, z = (years.annual[model.with_role(role)].sum(axis=0) for role in ROLES)
    weights = np.ones(len(years)) if years.weights is None else years.weights
    total = 0.0
    for losses, level in zip((x + (1 - share) * z, y + share * z), levels, strict=True):
        order, mass = np.argsort(-losses), (1 - level) * weights.sum()
        parts = np.diff(weights[order].cumsum().clip(max=mass), prepend=0)
        total += (parts * losses[order]).sum() / mass
    return total


@pytest.mark.filterwarnings("ignore:The best share")
@settings(max_examples=60)
@given(
    lines=st.lists(st.tuples(st.sampled_from(LAWS), st.sampled_from(ROLES)), max_size=5),
    subject=st.sampled_from(LAWS),
    tie=st.sampled_from([0, 0.5, -0.15, 1, "t", "gumbel"]),
    sampling=st.sampled_from(["plain", "plain", "sobol", "latin", "auto"]),
    count=st.sampled_from([16_384, 70_001, 150_000]),
    levels=st.tuples(*[st.sampled_from([0.6, 0.95, 0.99])] * 2),
    span=st.sampled_from([(0, 1), (0.2, 0.7), (0.4, 0.4)]),
)
def test_it_is_the_least_total_of_the_stored_years(
    lines, subject, tie, sampling, count, levels, span
):
    lines = [Line(f"L{at}", *each) for at, each in enumerate([*lines, (subject, "subject")])]
    matrix = np.where(np.eye(len(lines)), 1, 0.3 if isinstance(tie, str) else tie)
    model = Model(lines, {"t": StudentT(matrix, 4), "gumbel": Gumbel(1.5)}.get(tie, matrix))
    simulation = Simulation(count, sampling=sampling)
    best = cession.optimize_quota_share(
        model,
        TVaR(levels[0]),
        reinsurer_measure=TVaR(levels[1]),
        search=Search(*span),
        simulation=simulation,
    )
    assert best.total == pytest.approx(
        sorted_total(model, simulation, best.share, levels), abs=1e-7
    )
    # The total is convex in the share, so no other is lower unless a neighbour is.
    for share in np.clip([best.share - 1e-4, best.share + 1e-4], *span):
        assert best.total <= sorted_total(model, simulation, share, levels) + 1e-7


@pytest.mark.parametrize("simulation", [Simulation(), Simulation(10**6, sampling="plain")], ids=str)
def test_no_year_is_held_until_a_figure_needs_them(simulation):
    best = cession.optimize_quota_share(zhang.model(0.1, 0.9), simulation=simulation)
    assert best.held_bytes() == 0
    copy = pickle.loads(pickle.dumps(best))
    assert copy.total_se == best.total_se > 0
    assert best.held_bytes() > 0
    share, assets, _ = best.sharing.minimum()
    assert share == pytest.approx(best.share, abs=1e-9)
    assert assets == pytest.approx((best.insurer, best.reinsurer), rel=1e-9)


def test_years_that_are_too_many_to_hold_are_refused_when_a_figure_needs_them(monkeypatch):
    def full(_):
        raise MemoryError

    monkeypatch.setattr(Annual, "scenarios", full)
    best = cession.optimize_quota_share(zhang.model(0.1, 0.9))
    assert best.share == pytest.approx(0.362, abs=0.02)
    with pytest.raises(cession.InputError, match="not enough memory"):
        best.output("total_se")


def test_a_pilot_that_misleads_changes_no_answer():
    """A pilot of 1,024 plain years often misses the share, and sometimes the tail's edge."""
    model, served = zhang.model(0.1, 0.9), []
    for seed in range(60):
        simulation = Simulation(20_000, seed, "plain")
        best = cession.optimize_quota_share(model, TVaR(0.97), simulation=simulation)
        served.append(best.held_bytes() == 0)
        share, assets, _ = split.minimum(best.sharing._problem, best.sharing.losses.columns)
        assert (best.share, best.total) == pytest.approx((share, sum(assets)), rel=1e-9)
    assert any(served)
    assert not all(served)
