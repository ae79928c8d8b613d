"""Copulas against closed forms and SciPy, and the repair of a correlation matrix."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import cession as c
from cession.model.simulate import simulate

NORMAL = c.Normal(0, 1)
MANY = c.Compound(c.Poisson(12), c.Lomax(3, 10))
HALF = {("A", "B"): 0.5}


def book(losses, dependence):
    return c.Model([c.Line("ABCDEF"[k], loss) for k, loss in enumerate(losses)], dependence)


def both_normal(x, r=0.5):
    """The chance that two correlated normals both exceed x."""
    return special.ndtr(-x) - 2 * special.owens_t(x, np.sqrt((1 - r) / (1 + r)))


def both_student(q, freedom):
    x, chi = stats.t.isf(q, freedom), stats.chi(freedom, scale=freedom**-0.5)
    return integrate.quad(lambda u: both_normal(x * chi.ppf(u)), 0, 1, points=[q, 0.5])[0]


# Each copula, with the chance that two lines are both in their worst q.
COPULAS = [
    (c.Gaussian(HALF), lambda q: both_normal(stats.norm.isf(q))),
    (c.StudentT(HALF, 1), lambda q: both_student(q, 1)),
    (c.StudentT(HALF, 4.5), lambda q: both_student(q, 4.5)),
    (c.Gumbel(1), lambda q: q * q),
    (c.Gumbel(1.5), lambda q: 2 * q - 1 + (1 - q) ** 2 ** (1 / 1.5)),
    (c.Gumbel(40), lambda q: 2 * q - 1 + (1 - q) ** 2 ** (1 / 40)),
    (c.SurvivalClayton(0.01), lambda q: (2 * q**-0.01 - 1) ** -100),
    (c.SurvivalClayton(2), lambda q: (2 * q**-2 - 1) ** -0.5),
    (c.SurvivalClayton(60), lambda q: (2 * q**-60 - 1) ** (-1 / 60)),
]
NAMES = [repr(copula)[:70] for copula, _ in COPULAS]
each_copula = pytest.mark.parametrize(("copula", "both"), COPULAS, ids=NAMES)


def assert_count(hits, chance):
    assert stats.binomtest(int(hits.sum()), len(hits), chance).pvalue > 1e-3


@each_copula
@pytest.mark.parametrize("sampling", ["plain", "auto"])
def test_margins_and_joint_tails_match_the_closed_form(copula, both, sampling):
    a, b = simulate(book([NORMAL] * 2, copula), c.Simulation(2**19, sampling=sampling)).annual
    for q in (0.99, 0.5, 0.05, 0.01, 0.001):
        x = stats.norm.isf(q)
        assert_count(b > x, q)
        assert_count((a > x) & (b > x), both(q))


@each_copula
@pytest.mark.parametrize("other", [NORMAL, MANY, c.Sample(np.arange(100_000)[::-1])])
def test_lines_of_claims_and_data_follow_the_copula(copula, both, other):
    a, b = simulate(book([MANY, other], copula), c.Simulation(2**17)).annual
    for q in (0.5, 0.05, 0.01):
        assert_count((a > np.quantile(a, 1 - q)) & (b > np.quantile(b, 1 - q)), both(q))


@pytest.mark.parametrize("sampling", ["plain", "auto"])
def test_standard_errors_cover_the_truth_after_reordering(sampling):
    # Comonotone TVaRs add, and a compound gamma's is known. Ignoring the reordering would show
    # here as errors that are too wide, and with opposed lines as ones that are too narrow.
    loss, counts = c.Compound(c.Poisson(3), c.Gamma(1, 1)), np.arange(1, 60)
    chances, x = stats.poisson(3).pmf(counts), 8.0
    tail = chances @ stats.gamma(counts).sf(x)
    tvar = chances @ (counts * stats.gamma(counts + 1).sf(x)) / tail
    for correlation, measure, truth in ((1, c.TVaR(1 - tail), 2 * tvar), (-0.9, c.MeanSD(0), 6)):
        model, scores = book([loss] * 2, {("A", "B"): correlation}), []
        for seed in range(100):
            years = simulate(model, c.Simulation(32_768, seed, sampling))
            value, error = years.measure(measure, years.total([0, 1]))
            scores.append((value - truth) / error)
        assert 0.8 < np.sqrt(np.mean(np.square(scores))) < 1.25


@pytest.mark.parametrize("freedom", [None, 1, 3])
def test_spearmans_correlation_comes_out_as_given(freedom):
    pairs = {("A", "B"): -0.6}
    copula = c.StudentT(pairs, freedom, "spearman") if freedom else c.Gaussian(pairs, "spearman")
    years = simulate(book([NORMAL] * 2, copula), c.Simulation(2**17))
    a, b = special.ndtr(years.annual) - 0.5
    value, error = years.mean(12 * a * b)
    assert abs(value + 0.6) < 3 * error < 2e-3


def test_lines_that_share_rows_move_together_behind_the_correlated_one():
    first, second = np.random.default_rng(1).normal(size=(2, 1000))
    losses = [c.Sample(first), c.Sample(second), NORMAL]
    a, b, z = simulate(book(losses, {("B", "C"): 1}), c.Simulation(5000)).annual
    assert set(zip(a, b, strict=True)) <= set(zip(first, second, strict=True))
    assert (np.diff(b[z.argsort()]) >= 0).all()
    a, b, z = simulate(book(losses, {("A", "C"): 1, ("B", "C"): 1}), c.Simulation(5000)).annual
    assert (np.diff((a + b)[z.argsort()]) >= 0).all()


@pytest.mark.parametrize(
    ("extra", "dependence", "cause"),
    [
        ([], HALF, "already joined"),
        ([], c.Gumbel(2), "already joined"),
        ([NORMAL], {("A", "C"): 0.5, ("B", "C"): 0.4}, "cannot have different correlations"),
        ([NORMAL], c.StudentT({("A", "C"): 0.5}, 4, "pearson"), "cannot take Pearson's"),
    ],
)
@pytest.mark.parametrize("loss", [c.Sample([1, 2]), c.EventRates([1], [1], [1])])
def test_dependence_that_cannot_apply_is_refused(loss, extra, dependence, cause):
    with pytest.raises(c.InputError, match=cause):
        simulate(book([loss, loss, *extra], dependence))


def shown_matrix(model):
    with pytest.raises(c.InputError, match="impossible") as refusal:
        simulate(model)
    rows = re.search(r"is \[(.*)\]", str(refusal.value))[1].split(";")
    return np.array([row.split(",") for row in rows], dtype=float)


def test_an_impossible_matrix_is_refused_with_the_nearest_and_repaired_on_request():
    # The example of Higham, "Computing the nearest correlation matrix" (2002).
    matrix = [[1, 1, 0], [1, 1, 1], [0, 1, 1]]
    nearest = shown_matrix(book([NORMAL] * 3, matrix))
    assert nearest[np.triu_indices(3, 1)] == pytest.approx([0.7607, 0.1573, 0.7607], abs=1.01e-4)
    repaired = simulate(book([NORMAL] * 3, c.Gaussian(matrix, repair=True)))
    assert "A with B from 1 to 0.760" in repaired.warnings[0]
    assert np.array_equal(repaired.annual, simulate(book([NORMAL] * 3, nearest)).annual)


@given(
    st.lists(st.floats(-0.4, 0.8), min_size=25, max_size=25),
    st.sampled_from(["normal", "spearman", "pearson"]),
)
def test_the_matrix_shown_can_be_typed_in(entries, kind):
    upper = np.triu(np.reshape(entries, (5, 5)), 1)
    upper[0, 1], upper[0, 2], upper[1, 2] = 0.9, 0.9, -0.3
    losses = [c.Lognormal(0, 0.1 * k) for k in range(1, 6)]
    shown = shown_matrix(book(losses, c.Gaussian(upper + upper.T + np.eye(5), kind)))
    assert not simulate(book(losses, c.Gaussian(shown, kind)), c.Simulation(2)).warnings
