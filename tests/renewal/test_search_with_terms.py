"""A search with surplus treaties and clauses, against NumPy and against the plain route."""

import math

import numpy as np
import pytest

from cession import (
    Excess,
    Line,
    Model,
    Normal,
    Profile,
    QuotaShare,
    Range,
    Simulation,
    StopLoss,
    Surplus,
    TVaR,
    VaR,
    YearEvents,
    optimize_renewal,
)
from cession.model.simulate import simulate
from cession.studies.renewal.findings import years_with_events
from cession.studies.renewal.limits import Limits
from cession.studies.renewal.scores import Basis
from cession.studies.renewal.search import question_of
from cession.studies.search.valuer import valuer_of
from cession.valuation.cessions import reach
from cession.valuation.market import Market

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

SIZES, PREMIUMS, RATE = np.array([2.0, 8, 25, 80]), np.array([3.0, 4, 4, 3]), 0.1
PROFILE = Profile.of_risks(SIZES, PREMIUMS, 0.6, 2.0)
MODEL = Model([Line("Fire", PROFILE, premium=14), Line("Motor", Normal(50, 3), premium=60)])
SCALE = "35% at 40%; 20% at 90%"


def every_claim(simulation, level):
    years = simulate(MODEL, simulation, level=level, keep={0: 0.0})
    (claims,) = years.claims
    year = np.repeat(np.arange(len(years)), np.diff(claims.starts).astype(int))
    weights = np.ones(len(years)) if years.weights is None else years.weights
    return years, year, claims.sizes[0, : len(year)], claims.risks[: len(year)], weights


@pytest.mark.parametrize("measure", [TVaR(0.98), VaR(0.98)], ids=str)
@pytest.mark.parametrize("count", [4096, 65_536])
def test_no_fine_grid_beats_the_retention_of_a_surplus_with_a_sliding_scale(measure, count):
    simulation = Simulation(count)
    years, year, size, risk, weights = every_claim(simulation, measure.sampling_level())
    gross = years.annual.sum(axis=0)

    def cost(losses):
        mean = np.average(losses, weights=weights)
        return mean + RATE * (measure(losses, weights) - mean)

    def value(retention):
        def part(sizes):
            return np.clip(sizes - retention, 0, 9 * retention) / sizes

        ceded, premium = np.bincount(year, size * part(risk), count), PREMIUMS @ part(SIZES)
        commission = np.interp(ceded / premium, [0.4, 0.9], [0.35, 0.2])
        return cost(gross) - cost(gross - ceded + premium * (1 - commission))

    treaty = Surplus(Range(1, 40), 9, lines="Fire", sliding_commission=SCALE)
    found = optimize_renewal(MODEL, treaty, measure=measure, simulation=simulation)
    (retention,) = found.terms.column("value")
    assert 1 < retention < 40
    assert found.value == pytest.approx(value(retention), abs=1e-9)
    assert found.value >= max(map(value, np.linspace(1, 40, 157))) - 1e-9


def test_the_largest_net_claim_under_a_surplus_need_not_be_the_largest_gross_one():
    simulation, treaty = Simulation(4096), Surplus(Range(1, 40), None, lines="Fire")
    limits = {"max_event_loss": 1.5, "event_return_period": 4}
    found = optimize_renewal(MODEL, treaty, simulation=simulation, **limits)
    _, year, size, risk, weights = every_claim(simulation, 0.99)
    largest, (retention,) = np.zeros(4096), found.terms.column("value")
    np.maximum.at(largest, year, size * np.minimum(retention / risk, 1))
    assert found.limits.column("value") == pytest.approx([VaR(0.75)(largest, weights)])


def dated_storms():
    random = np.random.default_rng(5)
    year, size = random.integers(1, 1001, 3000), random.lognormal(2, 1, 3000)
    storms = YearEvents(year, size, 1000, day=random.uniform(0, 365, 3000))
    indexed = {"payment_pattern": (0.3, 0.7), "inflation": (0.08,)}
    return Model([Line("Fire", storms, premium=70, sum_insured=300, **indexed)])


FIRE, ANY = {"lines": "Fire"}, Range(0, 1)
ONCE = {"reinstatements": 1, "reinstatement_rates": 1}
QUOTES = [Excess(3, 7, premium=2, **FIRE), Excess(10, 30, premium=1.5, **FIRE)]
LAYER = {"attachment": Range(2, 20), "exhaustion": 30, **FIRE}
SWING = {"swing_loading": 1.2, "swing_minimum": 0.5, "swing_maximum": 6}
IN_THE_ENGINE = {
    "surplus, then a layer": [
        Surplus(Range(2, 20), Range(0, 9), commission=0.3, **FIRE),
        Excess(**LAYER, **ONCE, inuring=2),
    ],
    "a layer, then a surplus": [Excess(**LAYER), Surplus(Range(2, 20), 4, inuring=2, **FIRE)],
    "a quoted surplus with a limit": [Surplus(5, None, ANY, premium=6, risk_limit=9, **FIRE)],
    "surplus, then a quota share": [
        Surplus(Range(2, 20), 4, sliding_commission=SCALE, **FIRE),
        QuotaShare(ANY, inuring=2, profit_commission=0.3, brokerage=0.02),
    ],
    "a layer, then an event limit": [
        Excess(**LAYER),
        QuotaShare(ANY, event_limit=1, inuring=2, **FIRE),
    ],
    "a franchise on a curve": [Excess(**LAYER, franchise=12, aggregate_deductible=Range(0, 5))],
    "pro rata to time": [Excess(**LAYER, **ONCE, reinstatement_basis="time")],
    "fixed clauses": [
        Excess(30, 20, premium=1, no_claims_bonus=0.3, **ONCE, **FIRE),
        Excess(50, 30, **SWING, **FIRE),
        Excess(**LAYER),
    ],
}


def question_on(model, treaties, limits):
    simulation = Simulation(None if len(model.lines) == 1 else 2048)
    years = simulate(model, simulation, keep=reach(model, treaties, QUOTES))
    basis = Basis(model, years, TVaR(0.97), RATE)
    if limits.max_event_loss:
        years = years_with_events(basis, {"Own": treaties, "Quoted": QUOTES}, simulation)
    return question_of(basis, treaties, Market(model, years, [QUOTES]), limits), years


def check_against_the_plain_route(model, treaties, limits):
    question, years = question_on(model, treaties, limits)
    places = np.random.default_rng(0).random((5, len(question.terms)))
    points = [[x.at(at) for x, at in zip(question.terms, own, strict=True)] for own in places]
    points.append([math.nan if x.may_drop else x.low for x in question.terms])
    valuer = valuer_of(question, years)
    # A sample that holds every year must give the same figures too.
    (sample,) = valuer.sampled(points, [10**9])
    for point, ours, again in zip(points, valuer.score(points), sample.score(points), strict=True):
        plain = question.values(question.cessions(years, point))
        assert ours == pytest.approx(plain, abs=1e-9)
        assert again == pytest.approx(plain, abs=1e-7)


@pytest.mark.parametrize("limits", [Limits(9, 9, 9), Limits(max_event_loss=5)], ids=["", "event"])
@pytest.mark.parametrize("model", [MODEL, dated_storms()], ids=["profile", "dated"])
@pytest.mark.parametrize("name", IN_THE_ENGINE)
def test_the_engine_gives_the_figures_of_the_plain_route(name, model, limits):
    check_against_the_plain_route(model, IN_THE_ENGINE[name], limits)


def test_so_it_does_with_an_index_clause():
    treaties = [Excess(**LAYER, **ONCE, index_clause="full"), QuotaShare(ANY, inuring=2)]
    check_against_the_plain_route(dated_storms(), treaties, Limits())


@pytest.mark.parametrize(
    "treaties",
    [
        [QuotaShare(ANY, loss_ratio_cap=1.5)],
        [StopLoss(0.8, 0.5, ANY, premium=3, stated_as="loss ratios")],
        [Excess(**LAYER, no_claims_bonus=0.2)],
        [QuotaShare(ANY), Surplus(5, 4, inuring=2)],
    ],
    ids=["cap", "loss ratios", "bonus on a curve", "surplus after a quota share"],
)
def test_terms_that_the_engine_cannot_price_take_the_plain_route(treaties):
    assert valuer_of(*question_on(dated_storms(), treaties, Limits())) is None
