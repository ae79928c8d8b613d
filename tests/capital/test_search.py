"""The searches on the user's own scenarios, against linear programmes and brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from scipy.optimize import linprog

import cession
from cession import Line, MeanSD, Model, Sample, Search, TVaR, VaR, Wang
from cession.papers import zhang
from cession.studies.capital import profile

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

ROLES = ("retained", "reinsurer", "subject")
MEASURES = [TVaR(0.9), TVaR(0.5), VaR(0.9), VaR(0.75), MeanSD(2), Wang(0.5)]


def model_of(columns, weights=None):
    lines = zip("XYZ", columns, ROLES, strict=True)
    return Model([Line(name, Sample(each), role) for name, each, role in lines], weights=weights)


def random_table(seed, rows):
    rng = np.random.default_rng(seed)
    columns = np.exp(rng.normal(size=(3, rows)) * rng.uniform(0.2, 1.3, (3, 1)))
    columns[:2] += rng.uniform(0, 0.3, (2, 1)) * columns[2]
    return columns.round(1 if seed % 3 else 9), rng.uniform(0, 1, rows) ** 2 if seed % 2 else None


def highs(columns, weights, level):
    """Rockafellar and Uryasev's programme. Its variables: share, two VaRs, two sets of excesses."""
    (x, y, z), count = columns, columns.shape[1]
    chances = np.full(count, 1 / count) if weights is None else weights / weights.sum()
    one, eye = np.ones((count, 1)), sparse.eye(count)
    rows = [[-z[:, None], -one, None, -eye, None], [z[:, None], None, -one, None, -eye]]
    cost = np.r_[0, 1, 1, np.tile(chances / (1 - level), 2)]
    bounds = [(0, 1), (None, None), (None, None), *[(0, None)] * (2 * count)]
    return linprog(cost, sparse.bmat(rows), np.r_[-x - z, -y], bounds=bounds, method="highs").fun


def brute(columns, weights, measures, ceded):
    x, y, z = columns
    return measures[0](x + z - ceded, weights) + measures[1](y + ceded, weights)


@pytest.mark.parametrize("seed", range(24))
def test_the_share_matches_highs(seed):
    columns, weights = random_table(seed, [7, 60, 400, 1500][seed // 6])
    level = [0.5, 0.9, 0.95, 0.99][seed % 4]
    best = cession.optimize_quota_share(model_of(columns, weights), TVaR(level))
    assert best.total == pytest.approx(highs(columns, weights, level), rel=1e-8)


@pytest.mark.parametrize("seed", range(36))
def test_no_term_beats_the_search_under_any_measures(seed):
    columns, weights = random_table(seed, 1200 if seed % 5 == 0 else 80)
    measures, z = (MEASURES[seed % 6], MEASURES[seed // 6]), columns[2]
    model, options = model_of(columns, weights), {"reinsurer_measure": measures[1]}

    best = cession.optimize_quota_share(model, measures[0], **options)
    assert best.total == pytest.approx(brute(columns, weights, measures, best.share * z))
    grid = min(brute(columns, weights, measures, a * z) for a in np.linspace(0, 1, 201))
    assert best.total <= grid + 1e-9

    limit = 1.5 if seed % 4 < 2 else None
    best = cession.optimize_stop_loss(model, measures[0], limit=limit, **options)

    def total(retention):
        return brute(columns, weights, measures, np.clip(z - retention, 0, limit))

    assert best.total == pytest.approx(total(best.retention))
    kinks = np.r_[z[:80], np.clip(z[:80] - (limit or 0), 0, None)]
    assert best.total <= min(map(total, np.r_[kinks, np.linspace(0, z.max(), 201)])) + 1e-9


@pytest.mark.parametrize("order", ["shuffled", "sorted"])
def test_filtering_a_long_table_loses_nothing(order):
    (x, y, z), weights = random_table(3, 150_000)
    rows = np.argsort(z) if order == "sorted" else slice(None)
    # A few heavy weights mislead the thin sample that guesses where the tail begins.
    weights[::9973] *= 3000
    columns, weights, measures = np.array([x, y, z - 1])[:, rows], weights[rows], [TVaR(0.99)] * 2
    best = cession.optimize_quota_share(model_of(columns, weights))
    for share, total in [*(row[:2] for row in best.curve.rows[::20]), (best.share, best.total)]:
        assert total == pytest.approx(brute(columns, weights, measures, share * columns[2]), 1e-11)
    for nearby in np.clip([best.share - 1e-4, best.share + 1e-4], 0, 1):
        assert best.total <= brute(columns, weights, measures, nearby * columns[2]) + 1e-11


def test_where_nothing_is_gained_nothing_is_ceded():
    z = np.random.default_rng(0).lognormal(size=5000)
    model = model_of([2 * z, z**2, z])
    for measure in (TVaR(0.9), VaR(0.9)):
        share = cession.optimize_quota_share(model, measure)
        assert (share.share, share.near_high, share.share_se) == (0, 1, 0.25)
        assert cession.optimize_stop_loss(model, measure).retention == z.max()


def test_the_near_range_ends_at_the_tolerance():
    columns, _ = random_table(0, 3000)
    best = cession.optimize_quota_share(model_of(columns), search=Search(tolerance=1e-4))
    assert 0 < best.near_low < best.share < best.near_high < 1
    for end in (best.near_low, best.near_high):
        total = brute(columns, None, [TVaR(0.99)] * 2, end * columns[2])
        assert total == pytest.approx(best.total * 1.0001, rel=1e-8)


def test_correlations_along_the_curve_against_scipy():
    (x, y, z), _ = random_table(6, 3000)
    best = cession.optimize_quota_share(model_of([x, y, z]), TVaR(0.95))
    for share, pearson, spearman, tail in best.correlations.rows[::25]:
        net, theirs = x + z - share * z, y + share * z
        assert pearson == pytest.approx(stats.pearsonr(net, theirs).statistic)
        assert spearman == pytest.approx(stats.spearmanr(net, theirs).statistic)
        assert tail == pytest.approx(
            len({*net.argsort()[-150:]} & {*theirs.argsort()[-150:]}) / 150
        )


def test_the_lower_bound_is_given_only_where_it_holds():
    model = model_of(random_table(0, 500)[0])
    assert cession.optimize_quota_share(model, VaR(0.9)).lower_bound is None
    assert cession.optimize_quota_share(model, reinsurer_measure=TVaR(0.9)).lower_bound is None


losses = st.integers(-20, 200).map(lambda x: x / 4)
levels = st.floats(0.01, 0.99)
tables = st.lists(st.tuples(losses, losses, losses, st.integers(1, 5)), min_size=1, max_size=25)


@given(tables, levels, st.floats(0, 50), losses)
def test_tvar_is_coherent_and_additive_for_comonotonic_losses(rows, level, scale, shift):
    x, y, _, weights = np.array(rows, dtype=float).T

    def tvar(column):
        return TVaR(level)(column, weights)

    assert tvar(x + y) <= tvar(x) + tvar(y) + 1e-9
    assert tvar(np.minimum(x, y)) <= tvar(x) + 1e-9
    assert tvar(scale * x + shift) == pytest.approx(scale * tvar(x) + shift, abs=1e-8)
    assert tvar(x + x**3) == pytest.approx(tvar(x) + tvar(x**3), abs=1e-7)
    assert tvar(x) == pytest.approx(TVaR(level)(np.repeat(x, weights.astype(int))), abs=1e-9)


@given(tables, levels, st.randoms(use_true_random=False), st.booleans())
def test_the_optimum_is_bounded_and_ignores_row_order(rows, level, random, stop_loss):
    def optimum(rows):
        *columns, weights = np.array(rows, dtype=float).T
        study = cession.optimize_stop_loss if stop_loss else cession.optimize_quota_share
        return study(model_of(columns, weights), TVaR(level))

    best, shuffled = optimum(rows), optimum(random.sample(rows, len(rows)))
    assert best.lower_bound - 1e-9 <= best.total <= best.no_reinsurance + 1e-9
    assert (shuffled.term, shuffled.total) == pytest.approx((best.term, best.total), abs=1e-7)


@given(tables, st.booleans())
def test_net_plus_ceded_is_gross(rows, stop_loss):
    *columns, weights = np.array(rows, dtype=float).T
    study = cession.optimize_stop_loss if stop_loss else cession.optimize_quota_share
    means = study(model_of(columns, weights), MeanSD(0)).curve.column("total")
    assert means == pytest.approx(
        [np.average(sum(columns), weights=weights)] * len(means), abs=1e-9
    )


@pytest.mark.parametrize("count", [10, 100, 1000, 3000])
def test_var_is_safe_against_rounding(count):
    values = np.arange(1.0, count + 1)
    for level in (0.1, 0.3, 0.7, 0.9):
        assert VaR(level)(values) == round(level * count)
        assert VaR(level)(values, np.full(count, 0.1)) == round(level * count)


@pytest.mark.parametrize("measure", [Wang(0.7), cession.ProportionalHazard(0.6)])
def test_distortions_against_their_integral(measure):
    (x, _, _), weights = random_table(1, 300)
    values = np.unique(x)
    above = np.array([weights[x > value].sum() for value in values[:-1]]) / weights.sum()
    wang = isinstance(measure, Wang)
    distorted = stats.norm.cdf(stats.norm.ppf(above) + 0.7) if wang else above**0.6
    assert measure(x, weights) == pytest.approx(values[0] + distorted @ np.diff(values))


@pytest.mark.parametrize("limit", [None, 2.0])
@pytest.mark.parametrize("measure", [Wang(1), cession.ProportionalHazard(0.7)])
def test_a_stop_loss_under_a_distortion_is_searched_to_the_end(measure, limit):
    """Every scenario counts under these measures, and each has a kink."""
    columns, weights = random_table(3, 30_000)
    best = cession.optimize_stop_loss(model_of(columns, weights), measure, limit=limit)
    assert best.sharing.minimum()[2] == 0
    near = best.retention * np.linspace(0.9, 1.1, 11)
    for retention in np.r_[near, np.quantile(columns[2], np.linspace(0, 1, 11))]:
        ceded = np.clip(columns[2] - retention, 0, limit)
        assert best.total <= brute(columns, weights, (measure, measure), ceded) * (1 + 1e-11)


@pytest.mark.parametrize(
    ("excess", "last", "most_trials"),
    [
        (lambda x: x * x - 0.3, 0.3**0.5, 20),
        (lambda x: max(x - 0.7, 0), 0.7, 82),
        (lambda x: max(1e6 * (x - 0.9), -1e-12), 0.9, 82),
        (lambda x: min(1e6 * (x - 0.1), 1), 0.1, 82),
    ],
    ids=["smooth", "flat at zero", "a wall", "a step"],
)
@pytest.mark.parametrize("way", [1, -1])
def test_a_crossing_is_found_from_the_inside(excess, last, most_trials, way):
    """Halving takes 20 trials. At worst this takes the two ends, and four for each halving."""
    trials = []
    found = way * profile.crossing(lambda x: trials.append(x) or excess(way * x), 0.0, way)
    assert last - 2**-20 <= found <= last + 1e-15
    assert len(trials) <= most_trials


@pytest.mark.parametrize("measure", [TVaR(0.99), VaR(0.99), Wang(1)], ids=str)
@pytest.mark.parametrize("count", [4096, 20_001])
def test_an_error_from_the_tails_alone_is_that_from_every_scenario(measure, count):
    run = cession.Simulation(count)
    best = cession.optimize_quota_share(zhang.model(0.1, 0.9), measure, simulation=run)
    shared, years = best.sharing, best.sharing.scenarios
    retained, reinsurer, subject, _ = shared.losses.columns
    ceded = best.share * subject
    losses = retained + (subject - ceded), reinsurer + ceded
    influence = sum(years.influence(measure, each) for each in losses)
    assert best.total_se == pytest.approx(years.mean(influence)[1], rel=1e-6)
