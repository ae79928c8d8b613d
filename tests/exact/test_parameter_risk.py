"""Parameter risk, against Bear and Nemlick (1990), closed forms and quadrature."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cession as c
from cession import (
    Compound,
    Excess,
    Line,
    Model,
    Pareto,
    Poisson,
    Simulation,
    StopLoss,
    Uncertainty,
)
from cession.model.simulate import simulate
from cession.model.stresses import size_times
from cession.sheet import FIT_CLAIMS, TREATY_STATS
from cession.valuation import years

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

BOOKS = {
    1: (40, 160, {0.9: 5.154080, 0.95: 1.342508}),
    2: (300, 700, {1.5: 0.737011, 1.3: 0.923621, 1.1: 1.234221}),
    3: (100, 400, {1.1: 2.354364}),
}
"""Each book's attachment and limit, and each class's alpha and claims a year."""
TREATIES = {
    "deductible": (1, 1, StopLoss(360), lambda x, _: x / 0.75 / 12_000),
    "limit": (2, 1, StopLoss(0, 2800), lambda x, _: 0.8 * x / 0.6 / 6000),
    "corridor": (3, 1, StopLoss(350, 350), lambda x, gross: (gross - x) / 0.7 / 10_000),
    "swing": (1, 1, StopLoss(270, 630), lambda x, _: (360 + x / 0.75) / 12_000),
    "profit": (2, 3, StopLoss(0, 4500), lambda x, _: 0.2 * (1 - x / 4500)),
}
"""The book, the years of the term, a layer of its total, and the rate from that layer's mean."""
RATES = {
    "deductible": (1.6817, 1.7295, 1.7729),
    "limit": (19.714, 19.548, 19.520),
    "corridor": (3.7027, 3.7332, 3.7317),
    "swing": (5.1747, 5.1355, 5.1386),
    "profit": (8.5037, 8.6952, 8.7473),
}
FITTED = Compound(Poisson(2), Pareto(1.5, 1))
DOUBT = Uncertainty(1 / math.sqrt(20), errors={"alpha": 1.5 / math.sqrt(20)})


def model_of(loss, doubt):
    return Model([Line("A", loss, uncertainty=doubt)])


@pytest.mark.parametrize("name", TREATIES)
def test_bear_and_nemlicks_treaties(name):
    book, term, layer, rate = TREATIES[name]
    start, limit, classes = BOOKS[book]
    for variances, known in zip(((0.05, 0.05), (0.05, 0.1), (0.1, 0.1)), RATES[name], strict=True):
        # They scale the loss to the layer, so that is each line's claim.
        sizes = {alpha: c.Adjusted(Pareto(alpha, start), -start, limit) for alpha in classes}
        losses = [Compound(Poisson(term * classes[alpha]), sizes[alpha]) for alpha in classes]
        doubt = Uncertainty(*map(math.sqrt, variances))
        model = Model([Line(str(i), loss, uncertainty=doubt) for i, loss in enumerate(losses)])
        found = c.treaty_stats(model, layer)
        gross = sum(loss.frequency.mean * loss.severity.expected() for loss in losses)
        ours = 100 * rate(found.ceded, gross)
        error = abs(100 * rate(found.ceded + found.ceded_se, gross) - ours)
        assert abs(ours - known) < 3 * error + 4e-5 * known < 0.012 * known


def test_a_pareto_fitted_to_twenty_claims():
    claims = np.exp(np.linspace(0.1, 4 / 3 - 0.1, 20))
    fit = c.fit_claims(claims, 1, years=10, distributions="pareto")
    assert fit.uncertainty.columns() == pytest.approx(DOUBT.columns(), rel=1e-5)
    found = c.treaty_stats(model_of(fit.loss, fit.uncertainty), Excess(10, 10))
    # The draws stop at a score of 4.5, which takes off a little.
    assert (found.method, found.ceded) == ("FFT", pytest.approx(0.524188, rel=1e-4))
    drawn = c.treaty_stats(model_of(FITTED, DOUBT), Excess(10, 10), simulation=Simulation(200_000))
    assert abs(drawn.ceded - 0.524188) < 3 * drawn.ceded_se < 0.015
    (row,) = (row for row in found.largest.to_records() if row["return_period"] == 200)
    assert abs(row["gross"] - 104.346) < 3 * row["gross_se"] < 12
    assert found.gross == math.inf

    row = found.parameter_risk.to_records()[0]
    assert (row["value"], row["stated"]) == (found.ceded, pytest.approx(0.370484, rel=2e-6))
    low, high = stats.gamma(20, scale=1 / 20).ppf(stats.norm.cdf([-1, 1]))
    cost = [2 * (10 ** (1 - a) - 20 ** (1 - a)) / (a - 1) for a in (1.5 * low, 1.5 * high)]
    moves = (cost[0] - cost[1]) / 2, 0.370484 * (high - low) / 2
    assert row["parameter_error"] == pytest.approx(math.hypot(*moves), rel=1e-4)


def variance_of(model, **options):
    scenarios = simulate(model, Simulation(100_000), **options)
    total = scenarios.annual.sum(axis=0)
    return scenarios.mean((total - scenarios.mean(total)[0]) ** 2)


@pytest.mark.parametrize("level", [None, 0.99])
def test_parameters_hold_for_a_whole_year(level):
    doubt = Uncertainty(0.2, 0.1, errors={"mu": 0.15})
    value, error = variance_of(
        model_of(Compound(Poisson(20), c.Lognormal(0, 0.5)), doubt), level=level
    )
    square = (20 * math.exp(0.5) + 400 * 1.04 * math.exp(0.25)) * math.exp(2 * 0.15**2) * 1.01
    assert abs(value - (square - 400 * math.exp(0.25 + 0.15**2))) < 3 * error < 0.03 * value


def test_two_parameters_keep_their_correlation():
    doubt = Uncertainty(errors={"mu": 0.5, "sigma": 0.3}, correlation=-0.8)
    logs = np.log(simulate(model_of(c.Lognormal(0, 1), doubt), Simulation(200_000)).annual[0])
    # The mean of mu sigma^2 follows from Stein's lemma, and is a third of the third moment.
    assert np.mean(logs**3) / 3 == pytest.approx(2 * -0.8 * 0.15 * math.exp(0.18), abs=0.03)
    assert np.mean(logs**2) == pytest.approx(0.25 + math.exp(0.18), rel=0.01)


def test_a_claim_at_its_cap_can_fall_below_it():
    loss = Compound(Poisson(2), c.Adjusted(Pareto(1.5, 1), cap=3))
    drawn = Simulation(200_000)
    found = c.treaty_stats(model_of(loss, DOUBT), Excess(2, 5), simulation=drawn)
    known = stats.gamma(20, scale=1.5 / 20).expect(
        lambda a: 2 * (2 ** (1 - a) - 3 ** (1 - a)) / (a - 1)
    )
    assert abs(found.ceded - known) < 3 * found.ceded_se < 0.01 * known


def test_sizes_move_together_and_frequencies_apart():
    loss = Compound(Poisson(50), c.Discrete([1]))
    for doubt, known in ((Uncertainty(size=0.2), 104 + 400), (Uncertainty(0.2), 100 + 200)):
        value, error = variance_of(Model([Line(x, loss, uncertainty=doubt) for x in "AB"]))
        assert abs(value - known) < 3 * error < 0.03 * known


def test_one_factor_moves_the_rates_of_all_shared_events():
    table, doubt = c.EventRates([1, 2], [3, 2], [1, 1]), Uncertainty(0.5)
    value, error = variance_of(Model([Line(x, table, uncertainty=doubt) for x in "AB"]))
    assert abs(value - 4 * (5 + 25 / 4)) < 3 * error < 1.5
    with pytest.raises(c.InputError, match="same frequency_uncertainty"):
        simulate(Model([Line("A", table, uncertainty=doubt), Line("B", table)]))


PROFILE = c.Profile.of_risks([10, 40], [20, 30], 0.6, 3)


@pytest.mark.parametrize(
    ("loss", "doubt"),
    [
        (FITTED, DOUBT),
        (FITTED, Uncertainty(size=0.4)),
        (c.EventRates([1, 2], [1, 1], [2, 4], [1, 2], [20, 20]), Uncertainty(0.1, 0.4)),
        (PROFILE, Uncertainty(size=0.4)),
    ],
)
def test_the_kept_claims_are_those_that_pass_once_they_have_moved(loss, doubt):
    lines = [Line("A", loss, uncertainty=doubt), Line("B", c.Normal(0, 1))]
    model = Model(lines, {("A", "B"): 0.5})
    every, some = (simulate(model, Simulation(2000), level=0.99, keep={0: x}) for x in (0, 5))
    np.testing.assert_array_equal(every.annual, some.annual)
    sizes, kept = every.claims[0].sizes[0], some.claims[0].sizes[0]
    np.testing.assert_array_equal(sizes[sizes > 5], kept[kept > 5])
    year = np.repeat(np.arange(2000), np.diff(every.claims[0].starts).astype(int))
    assert np.bincount(year, sizes, 2000) == pytest.approx(every.annual[0], rel=1e-5)
    assert not simulate(model, Simulation(2000)).claims


def test_kept_years_follow_each_field_that_changes_them():
    line = Line("A", Compound(Poisson(2), Pareto(3, 1)), sum_insured=50)

    def drawn(**changes):
        return years.years_of(Model([replace(line, **changes)]), Simulation(1000), 0.99, {0: 2})

    doubts = [None, Uncertainty(0.2), Uncertainty(size=0.2), Uncertainty(errors={"alpha": 0.2})]
    assert len({drawn(uncertainty=each).annual.sum() for each in doubts}) == len(doubts)
    kept = drawn()
    assert drawn(sum_insured=80, premium=9) is kept
    years.forget()
    afresh = drawn(sum_insured=80)
    np.testing.assert_array_equal(afresh.annual, kept.annual)
    np.testing.assert_array_equal(afresh.claims[0].sizes, kept.claims[0].sizes)


def test_a_study_with_a_closed_form_does_not_pass_over_it():
    def retention(loss, doubt):
        return c.optimize_variance_retention(model_of(loss, doubt), simulation=Simulation(50_000))

    for loss in (c.Gamma(4, 1), Compound(Poisson(3), c.Gamma(4, 1))):
        found, stated = retention(loss, Uncertainty(size=0.3)), retention(loss, None)
        assert found.retention > stated.retention + 3 * found.retention_se > stated.retention
        assert found.parameter_risk.column("stated")[0] == stated.retention


def test_many_doubts_move_at_once():
    loss, doubt = Compound(Poisson(1), c.Discrete([10])), Uncertainty(0.05)
    model = Model([Line(str(i), loss, uncertainty=doubt) for i in range(25)])
    found = c.treaty_stats(model, iter([Excess(0, 10)]))
    assert found.parameter_risk.column("parameter_error")[0] == pytest.approx(2.5, rel=0.35)
    assert c.treaty_stats(Model([Line("A", loss)]), Excess(0, 10)).parameter_risk is None


def test_a_result_with_parameter_risk_can_be_pickled():
    found = c.total_capital(model_of(c.Normal(100, 1), Uncertainty(size=0.1)))
    rows = pickle.loads(pickle.dumps(found)).tables()["parameter_risk"].to_records()
    assert found.to_dict()["parameter_risk"] == rows
    assert rows[0]["stated"] == pytest.approx(102.665, abs=0.01)
    assert rows[0]["parameter_error"] == pytest.approx(10.2, abs=0.2)


def test_a_lognormal_fit_has_the_textbook_errors():
    claims = np.random.default_rng(1).lognormal(3, 1.3, 200)
    fit = c.fit_claims(claims, years=5, distributions="lognormal")
    sigma = np.log(claims).std()
    known = {"mu": sigma / math.sqrt(200), "sigma": sigma / 20}
    assert fit.fits[0].errors == pytest.approx(known, rel=1e-5)
    assert abs(fit.uncertainty.correlation) < 1e-4


@pytest.mark.parametrize("name", ["lognormal", "gamma", "weibull", "lomax", "generalized_pareto"])
def test_a_fits_row_carries_its_errors_to_the_lines_table(name):
    claims = np.random.default_rng(2).lognormal(1, 1, 1500)
    cells, settings = [[x] for x in claims[claims > 1]], [["distributions", name]]
    row = FIT_CLAIMS(cells, 1, 100, "uncertain_line", settings)
    assert "parameter_correlation" in row[0]
    assert FIT_CLAIMS(cells, 1, 100, "line", settings)[0] == [
        x for x in row[0] if x not in c.model.uncertainty.COLUMNS
    ]
    layer = [["type", "attachment", "limit"], ["excess", 5, 5]]
    _, first, *_ = TREATY_STATS(row, layer, "parameter_risk", [["scenarios", 20_000]])
    # The fitted cost of a layer within the data is about as sure as their own mean cost.
    paid = (claims - 5).clip(0, 5)
    assert 0.6 < first[-1] / (math.sqrt(paid @ paid) / 100) < 1.3


def test_a_factor_on_losses_scales_the_error_of_a_scale():
    line = Line("A", c.Gamma(2, 5), loss_factor=10, uncertainty=Uncertainty(errors={"scale": 1}))
    assert replace(line, name="B").uncertainty.errors == (("scale", 10),)
    assert size_times(Model([line]), 2).model.lines[0].uncertainty.errors == (("scale", 20),)


def test_an_uncertain_alpha_can_make_the_mean_infinite():
    with pytest.raises(c.InputError, match="uncertain parameters give a tail index as low as 0"):
        c.total_capital(model_of(FITTED, DOUBT))
    capped = replace(FITTED, severity=c.Adjusted(Pareto(3, 1), cap=1e12))
    found = c.total_capital(model_of(capped, Uncertainty(errors={"alpha": 0.6})))
    assert any("from parameters that fewer than" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"frequency_uncertainty": 10}, "write 0.1"),
        ({"size_uncertainty": -0.1}, "size_uncertainty must be"),
        ({"sigma_error": 0.1}, "no parameter sigma"),
        ({"alpha_error": 4}, "impossible parameters"),
        ({"alpha_error": 0.1, "parameter_correlation": 0.5}, "two parameters"),
        ({"frequency_uncertainty": 0.1, "frequency": None}, "needs a line with a frequency"),
    ],
)
def test_a_wrong_uncertainty_is_refused_with_its_place(cells, message):
    row = {"line": "A", "distribution": "pareto", "alpha": 2, "minimum": 1, "frequency": 3} | cells
    with pytest.raises(c.InputError, match=message) as caught:
        TREATY_STATS([list(row), list(row.values())], [["type", "share"], ["quota share", 0.5]])
    assert (caught.value.table, caught.value.column in cells) == ("Lines", True)


def test_given_years_take_none():
    with pytest.raises(c.InputError, match="given years"):
        Line("A", c.Sample([1, 2]), uncertainty=Uncertainty(size=0.1))
