"""MBBEFD and Riebesell claims, against the usual formulas and quadrature."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import cession as c
from cession.model.simulate import simulate

SWISS_RE = [
    (1.5, 12.64801, 4.220696, 0.348548, 0.209297, 0.403820, 0.549949),
    (2, 9.025013, 7.690609, 0.226091, 0.266660, 0.467233, 0.605430),
    (3, 3.669297, 30.56942, 0.0871796, 0.405560, 0.600179, 0.716344),
    (4, 1.105171, 154.4700, 0.0318520, 0.553689, 0.726483, 0.817618),
    (5, 0.246597, 992.2747, 0.0121457, 0.684937, 0.830864, 0.898083),
]
LAWS = [
    *(c.Mbbefd.swiss_re(each, 70) for each in (1.5, 4.0735, 5, 10)),
    c.Mbbefd(1, 20, 3),
    c.Mbbefd(0.04, 25),
    c.Mbbefd(1e-4, 2),
    c.Mbbefd(5000, 40),
]


@pytest.mark.parametrize("row", SWISS_RE)
def test_the_swiss_re_curves(row):
    law = c.Mbbefd.swiss_re(row[0])
    found = (law.b, law.g, law.expected(), *map(law.exposure_curve, (0.1, 0.25, 0.4)))
    assert found == pytest.approx(row[1:], rel=4e-6)


def test_the_figures_of_the_r_package_mbbefd():
    law = c.Mbbefd(0.04, 5)
    assert (law.exposure_curve(0.5), law.survival(0.6)) == pytest.approx((0.682606, 0.504259), 1e-6)


@pytest.mark.parametrize("nudge", [1, 1 + 1e-11, 1 - 1e-11])
def test_the_three_limits_of_the_formula_and_their_neighbours(nudge):
    assert c.Mbbefd(3, max(nudge, 1)).exposure_curve(0.3) == pytest.approx(0.3, rel=1e-9)
    at_one = math.log(1 + 19 * 0.3) / math.log(20)
    assert c.Mbbefd(nudge, 20).exposure_curve(0.3) == pytest.approx(at_one, rel=1e-9)
    reciprocal = (1 - 0.05**0.3) / 0.95
    assert c.Mbbefd(0.05 * nudge, 20).exposure_curve(0.3) == pytest.approx(reciprocal, rel=1e-9)


@pytest.mark.parametrize("law", [*LAWS, c.Riebesell(0.2, 0.01)], ids=repr)
def test_moments_are_integrals_of_survival(law):
    top = getattr(law, "maximum", 50)
    for part, order in ((0.01, 1), (0.6, 1), (1, 1), (0.6, 2), (1, 3)):
        x, breaks = part * top, part * top * 0.1 ** np.arange(1, 12)
        area = integrate.quad(
            lambda y, k=order: k * y ** (k - 1) * law.survival(y),
            *(0, x),
            points=[*breaks, law.least()],
            epsabs=0,
            limit=200,
        )[0]
        assert law.limited_moment(x, order) == pytest.approx(area, rel=1e-7)
        assert law.excess(x) == pytest.approx(law.expected() - law.limited_moment(x), abs=1e-12)


@pytest.mark.parametrize("law", [*LAWS, c.Mbbefd(3, 1), c.Riebesell(0.2, 5)], ids=repr)
def test_the_engine_draws_the_quantile(law):
    model = c.Model([c.Line("Z", c.Normal(0, 1)), c.Line("A", law)], {("Z", "A"): 1})
    scores, losses = simulate(model, c.Simulation(512)).annual
    chances = special.ndtr(-scores)
    assert losses == pytest.approx([law.inverse_survival(each) for each in chances], rel=1e-8)
    smooth = (losses > law.least()) & (losses < getattr(law, "maximum", math.inf))
    assert [law.survival(each) for each in losses[smooth]] == pytest.approx(chances[smooth])


def test_doubling_a_limit_adds_z():
    law = c.Riebesell(0.2, 1)
    factors = [law.limited_moment(each) / law.limited_moment(1) for each in (2, 5, 10)]
    assert factors == pytest.approx([1.2, 1.527050, 1.832460], rel=1e-6)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: c.Mbbefd(2, 0.5), "g must be at least 1"),
        (lambda: c.Mbbefd.swiss_re(-1), "c must be at least 0"),
        (lambda: c.Riebesell(20, 1), "z must be at most 0.85"),
        (lambda: c.Pert(1, 9, 5), "mode must be at most 5"),
        (lambda: c.Triangular(5, 5, 5), "maximum must be more than 5"),
    ],
)
def test_bad_parameters_are_refused(build, cause):
    with pytest.raises(c.InputError, match=cause):
        build()
