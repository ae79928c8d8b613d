"""Simulated years of a risk profile, against its exact figures and a plain simulation."""

import math

import numpy as np
import pytest
from scipy import stats

import cession as c
from cession.model.simulate import simulate
from cession.sheet import TREATY_STATS
from cession.valuation.subsets import take
from submissions import FIRE, FIRE_LAYER, FIRE_TABLE, LIABILITY

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

SMALL = c.Profile.of_risks([900, 50, 300], [600, 400, 500], 0.6, [4, 1.5, 3])
RIEBESELL = c.Profile.of_policies([1, 2, 5, 10], [40, 30, 20, 10], 0.65, c.Riebesell(0.2, 0.1))


def drawn(profile, count=4096, sampling="auto", **options):
    model = c.Model([c.Line("A", profile)])
    return simulate(model, c.Simulation(count, sampling=sampling), **options)


def years_of(claims):
    return np.repeat(np.arange(len(claims.starts) - 1), np.diff(claims.starts).astype(int))


def check_whole(scenarios, profile):
    """With every claim kept, the claims add up to the bands' totals and the year's."""
    (claims,) = scenarios.claims
    assert (claims.sizes[0] <= claims.risks).all()
    for size, totals in zip(profile.sizes, claims.by_band, strict=True):
        own = claims.sizes[0] * (claims.risks == size)
        assert np.bincount(years_of(claims), own, len(scenarios)) == pytest.approx(totals)
    assert claims.by_band.sum(axis=0) == pytest.approx(scenarios.annual[0])


@pytest.mark.parametrize("level", [None, 0.995])
@pytest.mark.parametrize(
    ("profile", "layer"),
    [(FIRE, FIRE_LAYER), (LIABILITY, c.Excess(1000, 1000)), (RIEBESELL, c.Excess(1, 4))],
)
def test_means_and_variance_are_those_of_the_exposure_curves(profile, layer, level):
    scenarios = drawn(profile, 8192, keep={0: layer.attachment}, level=level)
    (claims,), total = scenarios.claims, scenarios.annual[0]
    paid = np.minimum(claims.sizes[0] - layer.attachment, layer.limit)
    mean = sum(band.expected_loss for band in profile.bands)
    for values, exact in (
        (total, mean),
        (
            (total - mean) ** 2,
            profile.frequency.mean * profile.severity.limited_moment(math.inf, 2),
        ),
        (np.bincount(years_of(claims), paid, 8192), c.exposure_rating(profile, layer).cost),
    ):
        found, error = scenarios.mean(values)
        assert found == pytest.approx(exact, abs=3.5 * error)


def test_each_band_has_a_poisson_count_of_claims_from_its_own_curve_in_random_order():
    scenarios = drawn(SMALL, 20_000, "plain", keep={0: 0})
    check_whole(scenarios, SMALL)
    (claims,) = scenarios.claims
    for band in SMALL.bands:
        own = claims.risks == band.size
        counts = np.bincount(years_of(claims)[own], minlength=20_000)
        assert counts.mean() == pytest.approx(band.frequency, abs=3.5 * stats.sem(counts))
        assert counts.var() == pytest.approx(band.frequency, rel=3.5 * (2.1 / 20_000) ** 0.5)
        edges = band.size * np.array([0, 0.001, 0.01, 0.1, 0.3, 0.7, 1 - 1e-12, 2])
        chances = -np.diff([band.claim.survival(x) for x in edges])
        seen = np.histogram(claims.sizes[0][own], edges)[0]
        assert stats.chisquare(seen, chances * own.sum()).pvalue > 1e-3
    first = claims.sizes[0][claims.starts[:-1].astype(int)]
    assert first.mean() == pytest.approx(SMALL.severity.expected(), abs=3.5 * stats.sem(first))


def test_what_is_kept_changes_neither_the_years_nor_the_order_of_their_claims():
    whole, part = drawn(SMALL, keep={0: 0}), drawn(SMALL, keep={0: 200}, largest=True)
    assert (whole.annual == part.annual).all()
    assert (drawn(SMALL).annual == whole.annual).all()
    (every,), (some,) = whole.claims, part.claims
    assert (some.sizes[some.sizes > 200] == every.sizes[every.sizes > 200]).all()
    assert (some.risks[some.sizes[0] > 200] == every.risks[every.sizes[0] > 200]).all()
    largest = [np.maximum.reduceat(k.sizes[0], k.starts[:-1].astype(int)) for k in (every, some)]
    assert (largest[0] == largest[1]).all()


@pytest.mark.parametrize("level", [None, 0.99])
def test_a_copula_moves_whole_years_with_their_risks(level):
    model = c.Model([c.Line("A", SMALL), c.Line("Z", c.Normal(0, 1))], {("A", "Z"): 0.6})
    scenarios = simulate(model, c.Simulation(32_768), keep={0: 0}, level=level)
    check_whole(scenarios, SMALL)
    check_whole(take(scenarios, np.arange(32_768) % 3 == 0), SMALL)
    total, other = scenarios.annual
    mean, error = scenarios.mean(total)
    assert mean == pytest.approx(900, abs=3.5 * error)
    # Both are above their medians with the chance 1/4 + asin(0.6) / (2 pi).
    median = np.median(drawn(SMALL, 2**17).annual[0])
    both, error = scenarios.mean(1.0 * ((total > median) & (other > 0)))
    assert both == pytest.approx(0.25 + math.asin(0.6) / (2 * math.pi), abs=3.5 * error)


def test_the_tail_is_that_of_an_exact_transform():
    step, points = 0.25, 2**16
    limited = [SMALL.severity.limited_moment(step * k) for k in range(3603)]
    masses = -np.diff([1, *np.diff(limited) / step])
    chances = np.fft.irfft(np.exp(SMALL.frequency.mean * (np.fft.rfft(masses, points) - 1)))
    sizes = step * np.arange(points)
    at = sizes[np.searchsorted(chances.cumsum(), 0.995)]
    exact = at + chances @ np.maximum(sizes - at, 0) / 0.005
    scenarios = drawn(SMALL, 65_536, level=0.995)
    found, error = scenarios.measure(c.TVaR(0.995), scenarios.annual[0])
    assert found == pytest.approx(exact, abs=3.5 * error)
    assert error < 0.005 * exact


def test_two_profiles_and_a_line_of_claims_are_independent():
    losses = (SMALL, SMALL, c.Compound(c.Poisson(3), c.Gamma(2, 1)))
    model = c.Model([c.Line(str(n), loss) for n, loss in enumerate(losses)])
    matrix = np.corrcoef(simulate(model, c.Simulation(16_384)).annual)
    assert abs(matrix - np.eye(3)).max() < 3.5 / 128


def test_a_line_has_the_profiles_premium_and_takes_factors():
    assert c.Line("A", SMALL).premium == 1500
    line = c.Line("A", SMALL, premium=0, loss_factor=2, frequency_factor=1.5)
    assert (line.premium, line.loss.sizes.tolist()) == (0, [1800, 100, 600])
    cost = c.exposure_rating(SMALL, c.Excess(100, 200)).cost
    assert c.exposure_rating(line.loss, c.Excess(200, 400)).cost == pytest.approx(3 * cost)


def test_a_profile_in_the_lines_table():
    lines = [["line", "distribution"], ["Fire", "profile"]]
    layer = [["type", "attachment", "limit"], ["excess", FIRE_LAYER.attachment, FIRE_LAYER.limit]]
    ceded, error = (
        TREATY_STATS(lines, layer, output, [["scenarios", 4096]], FIRE_TABLE)
        for output in ("ceded", "ceded_se")
    )
    assert ceded == pytest.approx(3039.256, abs=3.5 * error + 0.001)
    with pytest.raises(c.InputError, match="needs a column line"):
        TREATY_STATS([*lines, ["Marine", "profile"]], layer, data=FIRE_TABLE)
    with pytest.raises(c.InputError, match="row 2, column minimum: is needed to count claims"):
        TREATY_STATS(lines, layer, data=[["limit", "premium", "loss ratio", "z"], [5, 9, 0.6, 0.2]])
