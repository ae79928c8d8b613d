"""The drawing of tails and the errors that go with it, against exact values."""

import numpy as np
import pytest
from scipy import stats

import cession as c
from cession.model.simulate import simulate
from exact_books import Book, events, lognormal, pareto

HEAVY = {pareto(3, 2.4, 10): 2, lognormal(4, 0, 2.2): 2}
TVAR = c.TVaR(0.995)


def runs(model, measure, seeds, scenarios=None, sampling="auto"):
    """Each seed's value and standard error, as two rows."""
    draws = (c.Simulation(scenarios, seed, sampling) for seed in range(seeds))
    years = (simulate(model, each, level=measure.level) for each in draws)
    return np.array([each.measure(measure, each.annual.sum(axis=0)) for each in years]).T


@pytest.mark.parametrize(
    "book",
    [
        Book(HEAVY | {events(300, 3000): 1}, correlation=0.3),
        Book(HEAVY, c.StudentT({}, 5), 0.3),
        Book(HEAVY, c.Gumbel(2)),
        Book(HEAVY, c.SurvivalClayton(0.5)),
    ],
    ids=["gaussian", "t", "gumbel", "clayton"],
)
def test_heavy_tails_are_within_half_a_percent_under_each_copula(book):
    exact = book.tail(0.995, 5000, 2**11)[1]
    values, errors = runs(book.model(), TVAR, 4, 65_536)
    assert np.sqrt(np.mean((values / exact - 1) ** 2)) < 0.005
    assert abs(values.mean() - exact) < 3 * errors.mean() / 2


@pytest.mark.parametrize(
    ("line", "top"),
    [(lognormal(40, 0, 1, cap=6), 200), (events(60, 3000, cv=1.0), 2500)],
    ids=["many capped claims", "secondary uncertainty"],
)
def test_a_tail_that_no_one_large_claim_makes_is_within_half_a_percent(line, top):
    book = Book({line: 1})
    exact = book.tail(0.995, top, 2**11)[1]
    values, errors = runs(book.model(), TVAR, 4, 131_072)
    assert np.sqrt(np.mean((values / exact - 1) ** 2)) < 0.005
    assert abs(values.mean() - exact) < 3 * errors.mean() / 2


@pytest.mark.parametrize("theta", [1.2, 4])
def test_each_way_to_a_gumbel_copulas_tail_is_drawn(theta):
    book = Book({pareto(1, 2.4, 15): 1, lognormal(1, 0, 2.2): 2}, c.Gumbel(theta))
    values, errors = runs(book.model(), TVAR, 3, 65_536)
    assert np.mean(errors / values) < 0.005


@pytest.mark.parametrize("theta", [1.2, 4])
def test_weights_undo_the_tilt_of_a_gumbel_copula(theta):
    model = c.Model([c.Line(name, c.Lognormal(0, 2.2)) for name in "AB"], c.Gumbel(theta))
    years = simulate(model, level=0.995)
    for chance in (1e-3, 1e-5):
        beyond = years.annual.max(axis=0) > np.exp(2.2 * stats.norm.isf(chance))
        mean, error = years.mean(beyond.astype(float))
        exact = 1 - (1 - chance) ** 2 ** (1 / theta)  # The copula on its diagonal.
        assert abs(mean - exact) < 3 * error < 0.1 * exact


def test_drawing_the_tail_leaves_the_mean_as_sure_as_equal_years_do():
    book = Book(HEAVY | {events(300, 3000): 1}, correlation=0.3)

    def mean(sampling):
        years = simulate(book.model(), c.Simulation(65_536, sampling=sampling), level=0.995)
        return years.mean(years.annual.sum(axis=0))

    (value, error), (_, of_equal_years) = mean("auto"), mean("sobol")
    assert abs(value - book.expected()) < 3 * error < 3 * of_equal_years


@pytest.mark.parametrize("sampling", ["auto", "plain"])
def test_small_batches_do_not_weaken_the_dependence(sampling):
    book = Book({lognormal(2, 0, 1.5, cap=500, variance=6): 20}, c.SurvivalClayton(0.5))
    exact = book.tail(0.99, 2000, 2**12)[1]
    values, errors = runs(book.model(), c.TVaR(0.99), 9, 8192, sampling)
    assert abs(values.mean() - exact) < 3 * errors.mean() / 3


def test_weights_undo_the_tilt_in_the_body_and_in_each_claim():
    large = c.Compound(c.NegativeBinomial(3, 5), c.Pareto(2.5, 1))
    model = c.Model([c.Line("A", large), c.Line("B", c.Gamma(4, 1))], c.Gumbel(1.5))
    years = simulate(model, c.Simulation(65_536), level=0.995, keep={0: 0})
    counts, sizes = np.diff(years.claims[0].starts).astype(int), years.claims[0].sizes[0]
    year = np.arange(len(years)).repeat(counts)
    assert np.bincount(year, sizes, len(years)) == pytest.approx(years.annual[0])
    known = [(counts == n, stats.nbinom(4.5, 0.6).pmf(n)) for n in (0, 3, 10)]
    known += [(np.bincount(year, sizes > x, len(years)), 3 * x**-2.5) for x in (1.5, 10, 100)]
    known += [(years.annual[1] > stats.gamma(4).isf(q), q) for q in (0.9, 0.5, 0.1, 1e-3)]
    for values, exact in known:
        mean, error = years.mean(values.astype(float))
        assert abs(mean - exact) < 3.5 * error < 0.25 * exact


def test_a_high_cap_is_reached_by_auto_sampling_and_pointed_out_otherwise():
    book = Book({pareto(5, 1.5, 1, cap=1e6): 1})
    values, errors = runs(book.model(), TVAR, 30, 32_768)
    scores = (values - book.tail(0.995, 300)[1]) / errors
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.4
    assert not simulate(book.model(), c.Simulation(1000), level=0.995).warnings
    plain = c.Simulation(1000, sampling="plain")
    assert "too rare to occur" in simulate(book.model(), plain, level=0.995).warnings[0]
    assert not simulate(Book({pareto(5, 1.5, 1, cap=50): 1}).model(), plain).warnings


def test_an_event_of_one_in_ten_million_years_is_drawn():
    table = c.EventRates([1, 2, 3], [0.5, 0.01, 1e-7], [1, 20, 1e7])
    years = simulate(c.Model([c.Line("Cat", table)]), c.Simulation(65_536), level=0.99)
    mean, error = years.mean(years.annual[0])
    assert abs(mean - 1.7) < 3 * error < 0.2  # Without the event, the mean is 0.7.
    assert not years.warnings


@pytest.mark.parametrize("sampling", ["auto", "plain"])
@pytest.mark.parametrize("attritional", [0, 1])
def test_the_error_of_var_reaches_across_a_jump(sampling, attritional):
    # The chance of the large event is 0.004988, so VaR 99.5% lies just below its jump.
    table = c.EventRates([1, 2, 3, 4], [0.2, 0.05, 0.01, 0.005], [20, 60, 150, 1000])
    lines = [c.Line("Cat", table), c.Line("Small", c.Normal(0, attritional + 1e-9))]
    values, errors = runs(c.Model(lines), c.VaR(0.995), 20, 32_768, sampling)
    assert (values > 900).any()
    assert (abs(values - 300) > 2.05 * errors + 5).sum() <= 1


def test_the_order_of_tied_rows_has_no_effect():
    random = np.random.default_rng(0)
    quake, wind = (random.random(500) < 0.1) * random.lognormal(2, 1, 500), random.random(500)

    def drawn(order):
        lines = [c.Line("Quake", c.Sample(quake[order])), c.Line("Wind", c.Sample(wind[order]))]
        model = c.Model([*lines, c.Line("Z", c.Normal(0, 1))], {("Quake", "Z"): 0.9})
        return simulate(model, c.Simulation(16_384)).annual

    up, down = drawn(wind.argsort()), drawn(wind.argsort()[::-1])
    assert np.array_equal(up, down)
    assert abs(np.corrcoef(up[1:, up[0] == 0])[0, 1]) < 3 / 14_000**0.5


def test_tied_years_of_shared_events_leave_the_other_line_independent():
    rare, common = c.EventRates([1], [0.01], [9]), c.EventRates([1, 2], [0.01, 3], [1, 1])
    lines = [c.Line("Rare", rare), c.Line("Common", common), c.Line("Z", c.Normal(0, 1))]
    years = simulate(c.Model(lines, {("Rare", "Z"): 0.9}), c.Simulation(32_768)).annual
    assert abs(np.corrcoef(years[1:, years[0] == 0])[0, 1]) < 3 / 32_000**0.5


def test_resampled_years_keep_the_error_and_the_warning_of_their_number():
    losses = np.random.default_rng(0).lognormal(3, 1, 20)
    lines = [c.Line("Cat", c.Sample(losses)), c.Line("Small", c.Gamma.from_cv(mean=10, cv=0.1))]
    years = simulate(c.Model(lines), level=0.995)
    assert years.mean(years.annual.sum(axis=0))[1] == pytest.approx(stats.sem(losses), rel=0.01)
    with pytest.warns(c.CessionWarning, match="about 1 of your 20"):
        c.total_capital(c.Model(lines), measure=TVAR)
    # A few small years beside a large simulated line do not make its tail.
    large = c.Model([lines[0], c.Line("Large", c.Lognormal(9, 1))])
    assert not c.total_capital(large, measure=TVAR).warnings


def test_the_best_share_shows_the_error_of_resampled_years():
    losses = np.random.default_rng(0).lognormal(3, 1, 4000)

    def best(own):
        lines = [c.Line("Cat", c.Sample(losses)), c.Line("Own", own, "reinsurer")]
        return c.optimize_quota_share(c.Model(lines))

    given, mixed = best(c.Sample(np.zeros(4000))), best(c.Normal(0, 1e-3))
    assert mixed.total_se == pytest.approx(given.total_se, rel=0.1)
