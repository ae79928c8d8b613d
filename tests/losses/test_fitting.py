"""Fits against closed forms, SciPy's own fits, and likelihoods worked out with SciPy."""

import numpy as np
import pytest
from scipy import stats

import cession as c
from loss_laws import CONTINUOUS

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")
SCIPY = {
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "pareto": lambda alpha, minimum: stats.pareto(alpha, scale=minimum),
    "lomax": lambda alpha, scale: stats.lomax(alpha, scale=scale),
    "generalized_pareto": lambda shape, scale, minimum: stats.genpareto(shape, minimum, scale),
    "beta": lambda a, b, maximum: stats.beta(a, b, scale=maximum),
    "benktander": lambda a, b, minimum: next(
        theirs.dist for ours, theirs in CONTINUOUS if isinstance(ours, c.Benktander)
    )(a, b, scale=minimum),
}


def draw(law, count, threshold=0):
    return law.isf(np.random.default_rng(1).random(count) * law.sf(threshold))


@pytest.mark.parametrize(
    ("name", "truth", "threshold"),
    [
        ("lognormal", {"mu": 13, "sigma": 1.5}, 5e5),
        ("gamma", {"shape": 2.5, "scale": 1e-3}, 1e-3),
        ("weibull", {"shape": 0.6, "scale": 40}, 20),
        ("pareto", {"alpha": 1.4, "minimum": 100}, 100),
        ("lomax", {"alpha": 2.5, "scale": 300}, 50),
        ("generalized_pareto", {"shape": -0.2, "scale": 7, "minimum": 10}, 10),
        ("benktander", {"a": 0.5, "b": 0.5, "minimum": 2}, 2),
        ("beta", {"a": 2, "b": 6, "maximum": 50}, 4),
    ],
)
def test_a_fit_is_the_top_of_the_truncated_and_censored_likelihood(name, truth, threshold):
    cap = SCIPY[name](**truth).isf(0.02)
    claims = np.minimum(draw(SCIPY[name](**truth), 2000, threshold), cap)

    def likelihood(parameters):
        law = SCIPY[name](**parameters)
        each = np.where(claims < cap, law.logpdf(claims), law.logsf(cap))
        return (each - law.logsf(threshold)).sum()

    result = c.fit_claims(
        claims, threshold, cap=cap, maximum=truth.get("maximum"), distributions=name
    )
    (fit,) = result.fits
    assert fit.log_likelihood == pytest.approx(likelihood(fit.parameters), rel=1e-10)
    # Twice the gain over the truth is chi-squared.
    assert 0 < 2 * (fit.log_likelihood - likelihood(truth)) < stats.chi2(2).isf(0.001)
    for key in truth.keys() - {"minimum", "maximum"}:
        for factor in (0.9999, 1.0001):
            moved = fit.parameters | {key: fit.parameters[key] * factor}
            assert likelihood(moved) < fit.log_likelihood
    assert not fit.on_edge
    assert result.severity.survival(threshold) == 1
    assert result.severity.quantile(0.999) == cap


def test_fits_without_a_threshold_match_closed_forms_and_scipy():
    claims = draw(stats.lognorm(1.2, scale=1e6), 1000)
    result = c.fit_claims(claims, years=8)
    fits = {fit.name: fit for fit in result.fits}
    logs = np.log(claims)
    assert result.distribution == "lognormal"
    assert fits["lognormal"].parameters == pytest.approx({"mu": logs.mean(), "sigma": logs.std()})
    assert fits["pareto"].parameters["alpha"] == pytest.approx(1 / (logs - logs.min()).mean())
    assert fits["pareto"].aic == pytest.approx(4 - 2 * fits["pareto"].log_likelihood)
    assert fits["gamma"].parameters["shape"] == pytest.approx(stats.gamma.fit(claims, floc=0)[0])
    assert result.ranking.column("aic") == pytest.approx(sorted(f.aic for f in result.fits))
    assert result.loss.frequency == c.Poisson(125)
    assert not result.warnings


def test_the_danish_fire_losses_above_ten_million(public_data):
    claims = np.loadtxt(public_data / "danish_multi.csv", delimiter=",", skiprows=1, usecols=4)
    result = c.fit_claims(claims, 10, years=11)
    fit = next(fit for fit in result.fits if fit.name == "generalized_pareto")
    shape, _, scale = stats.genpareto.fit(claims[claims >= 10], floc=10)
    assert fit.parameters == pytest.approx({"shape": shape, "scale": scale, "minimum": 10}, 1e-3)
    assert any("2,058 of 2,167 claims are below" in text for text in result.warnings)


def test_the_plots_compare_the_claims_with_each_fit():
    claims = draw(stats.pareto(3, scale=10), 400)
    result = c.fit_claims(claims, 10, distributions=["pareto", "gamma"])
    alpha = result.severity.alpha
    for size, observed, pareto, _ in result.mean_excess.rows:
        assert observed == pytest.approx((claims[claims > size] - size).mean())
        assert pareto == pytest.approx(size / (alpha - 1))
    level, largest, pareto, _ = result.quantiles.rows[-1]
    assert (level, largest) == (399.5 / 400, claims.max())
    assert pareto == pytest.approx(10 * 800 ** (1 / alpha))
    assert result.fits[1].on_edge


def test_an_infinite_mean_is_said_and_not_printed():
    result = c.fit_claims(draw(stats.pareto(0.6), 500), 1, distributions="pareto")
    assert result.mean is None
    assert any("mean is infinite" in text for text in result.warnings)
    assert any("no frequency" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("claims", "options", "cause"),
    [
        ([1, 2, -3, 4, 5, 6], {}, "row 3: claims must be at least 0"),
        ([1, 2, 3, 4, 5, 6], {"threshold": 4}, "at least 5 claims"),
        ([2] * 9, {}, "not all of one size"),
        ([1, 2, 3, 4, 5, 6], {"distributions": "weibul"}, "Did you mean 'weibull'"),
        ([1, 2, 3, 4, 5, 6], {"distributions": "beta"}, "needs a maximum"),
        ([1, 2, 3, 4, 5, 6], {"maximum": 6}, "maximum must be more than 6"),
    ],
)
def test_bad_input_is_refused(claims, options, cause):
    with pytest.raises(c.InputError, match=cause):
        c.fit_claims(claims, **options)


@pytest.mark.parametrize(
    ("law", "start", "stated", "doubted"),
    [
        (stats.pareto(1.5, scale=5), 5, 0, True),
        (stats.lognorm(1), 2, 0, True),
        (stats.lognorm(1), 2, 2, False),
        (stats.lognorm(1), 0, 0, False),
        (stats.lognorm(0.1), 0, 0, False),
        (stats.expon(), 0, 0, False),
    ],
)
def test_a_threshold_that_is_not_stated_is_noticed(law, start, stated, doubted):
    fit = c.fit_claims(draw(law, 200, start), stated, distributions="lognormal")
    assert any("No threshold is given" in each for each in fit.warnings) == doubted
