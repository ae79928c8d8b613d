"""Exact treaty figures, against published cases, closed forms and simulation."""

import math

import numpy as np
import pytest
from scipy import stats

import cession as c
from cession import Compound, Excess, Line, Model, Pareto, Poisson, QuotaShare, Simulation, StopLoss
from cession.sheet import TREATY_STATS

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

FIRE = Line("Fire", Compound(Poisson(5), Pareto(1.5, 1)))
TIMED = Excess(2, 8, aggregate_deductible=4, reinstatements=2, reinstatement_rates=1)
FIGURES = ("ceded", "sd", "attaching", "exhausting", "exhausting_aggregate")
FIGURES += ("reinstatement_premium", "deposit", "premium", "commission")


def rows_of(model, treaties, **options):
    model = model if isinstance(model, Model) else Model(model)
    return c.treaty_stats(model, treaties, **options).treaties.to_records()


def exact_row(lines, treaty):
    (row,) = rows_of(lines, treaty)
    assert row["method"] == "FFT"
    return row


@pytest.mark.parametrize(
    ("count", "rate", "deposits"),
    [
        (0, (), (27.84763, 4.088419, 0.396302)),
        (1, 0, (31.93604, 4.484721, 0.424642)),
        (1, 1, (24.97977, 4.308569, 0.422966)),
        (2, 0, (32.33235, 4.513061, 0.426238)),
        (2, 1, (24.50608, 4.319350, 0.424436)),
    ],
)
def test_sundts_layer(count, rate, deposits):
    line = Line("A", Compound(Poisson(0.5), Pareto(1.2, 100)))
    for deductible, deposit in zip((0, 100, 200), deposits, strict=True):
        terms = {"reinstatements": count, "reinstatement_rates": rate}
        row = exact_row([line], Excess(100, 100, aggregate_deductible=deductible, **terms))
        assert row["deposit"] == pytest.approx(deposit, rel=2e-6)


@pytest.mark.parametrize(
    ("attachment", "limit", "mean"), [(10, 10, 6.615059), (20, 10, 2.412121), (10, 20, 9.221390)]
)
def test_matas_layers(attachment, limit, mean):
    line = Line("A", Compound(Poisson(10), c.Lomax(3, 10)))
    row = exact_row([line], Excess(attachment, limit, reinstatements=1))
    assert row["ceded"] == pytest.approx(mean, rel=1e-6)


def test_a_layer_with_a_deductible_and_paid_reinstatements():
    found = c.treaty_stats(Model([FIRE]), TIMED)
    (row,) = found.treaties.to_records()
    assert found.method == row["method"] == "FFT"
    assert abs(found.ceded - 1.7123015) < 1e-7 + found.ceded_se < 1.8e-6
    known = {"sd": 3.211740, "attaching": 0.365369, "deposit": 1.412740}
    known["exhausting_aggregate"] = 0.000366937
    assert {name: row[name] for name in known} == pytest.approx(known, rel=3e-6)
    assert (found.gross, found.net) == pytest.approx((15, 15 - 1.7123015))
    at = found.annual.column("return_period").index
    assert found.annual.column("ceded")[at(200)] == pytest.approx(16.30062, rel=1e-5)
    assert found.annual_tvar.column("ceded")[at(100)] == pytest.approx(17.11437, rel=2e-6)
    assert exact_row([FIRE], Excess(2, 8))["ceded"] == pytest.approx(3.908790, rel=1e-6)


@pytest.mark.parametrize("claims", [0.01, 3, 2000])
@pytest.mark.parametrize("spread", [1, 3])
def test_a_stop_loss_on_gamma_claims_is_a_sum_over_counts(claims, spread):
    count = Poisson(claims) if spread == 1 else c.NegativeBinomial(claims, spread * claims)
    law = stats.poisson(claims) if spread == 1 else stats.nbinom(claims / 2, 1 / 3)
    n, start = np.arange(1, 4000), 2.1 * claims + 0.7

    def excess(x):
        return law.pmf(n) @ (2 * n * stats.gamma.sf(x, 2 * n + 1) - x * stats.gamma.sf(x, 2 * n))

    line = Line("A", Compound(count, c.Gamma(2, 1)))
    row = exact_row([line], StopLoss(start, start / 3))
    known = excess(start) - excess(start * 4 / 3)
    assert abs(row["ceded"] - known) <= row["ceded_se"] + 1e-11 < 1e-4 * known
    chance = law.pmf(n) @ stats.gamma.sf(start, 2 * n)
    assert abs(row["attaching"] - chance) <= row["attaching_se"] + 1e-11 < 1e-3 * chance


def test_a_stop_loss_on_two_normal_lines():
    lines = [Line("A", c.Normal(10, 30)), Line("B", c.Normal(20, 40))]
    row = exact_row(lines, StopLoss(80))
    assert row["ceded"] == pytest.approx(50 * (stats.norm.pdf(1) - stats.norm.sf(1)), rel=1e-5)


def test_claims_of_one_size_are_not_smoothed():
    line = Line("A", Compound(Poisson(2), c.Discrete([7])))
    row = exact_row([line], Excess(2, 10, aggregate_deductible=10, aggregate_limit=10))
    beyond = stats.poisson(2).sf
    assert row["ceded"] == pytest.approx(5 * (beyond(2) + beyond(3)))
    assert (row["attaching"], row["exhausting_aggregate"]) == pytest.approx((beyond(2), beyond(3)))


def test_a_remote_layer_keeps_its_digits():
    line = Line("A", Compound(Poisson(1), Pareto(3, 1)))
    found = c.treaty_stats(Model([line]), Excess(1e4, 1e4, reinstatements=0))
    assert found.ceded == pytest.approx((1e-8 - 0.25e-8) / 2, rel=1e-6)
    assert any("less than once in a million years" in each for each in found.warnings)


def events(seed, *, spread):
    rng = np.random.default_rng(seed)
    mean = rng.lognormal(1, 1, 60)
    beta = {"sd": mean / 2, "exposure": 6 * mean} if spread else {}
    return c.EventRates(np.arange(60), np.linspace(0.01, 0.06, 60), mean, **beta)


def random_case(seed):
    rng = np.random.default_rng(seed)
    losses = [
        Compound(Poisson(3), c.Lognormal(1, 0.8)),
        Compound(c.NegativeBinomial(2, 5), c.Adjusted(Pareto(1.3, 2), cap=13.7)),
        Compound(Poisson(2), c.Truncated(c.Weibull(0.7, 3), 1)),
        Compound(Poisson(2), c.Discrete([1.5, 4.25, 11], [0.5, 0.3, 0.2])),
        Compound(Poisson(2), c.Adjusted(c.GeneralizedPareto(-0.2, 6), 1)),
        events(seed, spread=seed % 2),
    ]
    doubts = [c.Uncertainty(frequency=spread) for spread in rng.choice([0, 0.4], 2)]
    chosen = zip("AB", rng.permutation(6), doubts, strict=False)
    lines = [Line(name, losses[i], premium=30, uncertainty=doubt) for name, i, doubt in chosen]
    start, limit, deductible = (rng.uniform(1, 5, 3).round(1) * [1, 1, seed % 3 > 0]).tolist()
    terms = {"reinstatements": 2, "reinstatement_rates": (1, 0.5), "brokerage": 0.1}
    layer = Excess(
        start, limit, 0.8, aggregate_deductible=deductible, premium=2, inuring=2, **terms
    )
    last = StopLoss(3 * start, 3 * limit, inuring=2) if seed % 4 == 3 else layer
    return Model(lines), [QuotaShare(0.3, lines=["A"], commission=0.2), last]


UNSURE = c.Uncertainty(0.2, errors={"alpha": 0.3})
OTHER_CASES = [
    Line("A", Compound(Poisson(5), c.PiecewisePareto([1, 3.3, 6], [0.7, 3, 4.5]))),
    Line("A", c.Profile.of_risks([4, 7.3, 25], [20, 10, 10], 0.6, 2)),
    Line("A", c.Profile.of_policies([5, 20], [10, 10], 0.6, c.Lognormal(0, 1.5))),
    Line("A", Compound(Poisson(5), c.Adjusted(Pareto(1.5, 1), cap=30)), uncertainty=UNSURE),
]


@pytest.mark.parametrize(
    ("model", "treaties"),
    [*map(random_case, range(16)), *((Model([x]), TIMED) for x in OTHER_CASES)],
)
def test_every_figure_agrees_with_a_simulation(model, treaties):
    exact = c.treaty_stats(model, treaties)
    drawn = c.treaty_stats(model, treaties, simulation=Simulation(60_000, sampling="plain"))
    assert (exact.method, drawn.method) == ("FFT", "simulated")
    pairs = zip(exact.treaties.to_records(), drawn.treaties.to_records(), strict=True)
    checks = [(one, other, name) for one, other in pairs for name in FIGURES]
    checks += [(vars(exact), vars(drawn), name) for name in ("ceded", "deposit", "gross", "net")]
    for one, other, name in checks:
        if other[name] is None:
            assert one[name] is None, name
        else:
            slack = 4.5 * other[f"{name}_se"] + one[f"{name}_se"] + 1e-4
            assert one[name] == pytest.approx(other[name], abs=slack), name


@pytest.mark.parametrize("simulation", [Simulation(5000), Simulation(sampling="latin")])
def test_a_number_of_years_or_a_sampling_simulates(simulation):
    found = c.treaty_stats(Model([FIRE]), TIMED, simulation=simulation)
    assert found.method == "simulated"
    assert found.ceded_se > 1e-4
    assert abs(found.ceded - 1.7123015) < 4 * found.ceded_se


@pytest.mark.parametrize(
    ("dependence", "treaties", "reason"),
    [
        ({("Fire", "Wind"): 0.5}, [TIMED], "depend on each other"),
        (c.StudentT({}, 4), [TIMED], "depend on each other"),
        (None, [Excess(2, 8, franchise=3)], "franchise"),
        (None, [Excess(1, 2, inuring=0), TIMED], "not a plain quota share"),
    ],
)
def test_what_the_transform_does_not_take_is_simulated_with_the_reason(
    dependence, treaties, reason
):
    model = Model([FIRE, Line("Wind", FIRE.loss)], dependence)
    method = rows_of(model, treaties)[-1]["method"]
    assert method.startswith("simulated: ")
    assert reason in method


def test_one_line_is_exact_under_any_copula():
    model = Model([FIRE, Line("Wind", FIRE.loss)], c.Gumbel(2))
    (row,) = rows_of(model, Excess(2, 8, lines=["Fire"]))
    assert row["ceded"] == pytest.approx(3.908790, rel=1e-6)


def test_a_model_that_cannot_be_simulated_is_still_refused():
    lines = [FIRE, Line("B", FIRE.loss), Line("C", FIRE.loss)]
    impossible = {("Fire", "B"): 0.9, ("Fire", "C"): 0.9, ("B", "C"): -0.9}
    with pytest.raises(c.InputError, match="orrelation"):
        c.treaty_stats(Model(lines, impossible), Excess(2, 8, lines=["Fire"]))
    tables = [Line(name, c.EventRates([1], [rate], [5])) for name, rate in (("A", 1), ("B", 2))]
    with pytest.raises(c.InputError, match="event 1 has a rate"):
        c.treaty_stats(Model(tables), Excess(2, 8))
    with pytest.raises(c.InputError, match="more than the loss"):
        c.treaty_stats(Model([FIRE]), [Excess(0, 8), Excess(0, 9)])


def test_more_claims_than_can_be_simulated():
    line = Line("A", Compound(Poisson(1e6), c.Lognormal(0, 1)))
    found = c.treaty_stats(Model([line]), Excess(100, 100))
    assert found.ceded == pytest.approx(
        1e6 * np.diff([c.Lognormal(0, 1).excess(x) for x in (200, 100)])[0]
    )
    assert found.annual is None
    assert "no tables by return period" in found.warnings[0]


def test_an_unlimited_layer_has_a_mean_but_no_deviation():
    row = exact_row([FIRE], Excess(4))
    assert (row["ceded"], row["sd"]) == (pytest.approx(5), math.inf)


def test_a_comparison_and_a_cell_name_the_method():
    line = Line("Fire", Compound(Poisson(5), c.Adjusted(Pareto(1.5, 1), cap=50)))
    rows = c.compare_treaties(Model([line]), {"A": TIMED}).alternatives.to_records()
    row = next(row for row in rows if row["alternative"] == "A")
    assert (row["ceded"], row["method"]) == (pytest.approx(1.7123015, rel=1e-6), "FFT")
    lines = [["line", "distribution", "frequency", "alpha", "minimum"], ["A", "pareto", 5, 1.5, 1]]
    layer = [["type", "attachment", "limit"], ["excess", 2, 8]]
    assert TREATY_STATS(lines, layer, "method") == "FFT"
    assert TREATY_STATS(lines, layer, "method", [["scenarios", 1000]]) == "simulated"


def test_events_that_cluster_at_the_top_of_the_layer():
    sizes, rates = (
        np.array([5_000_003, 9_999_999, 7_654_321, 1e7]),
        np.array([1e-4, 1e-3, 0.1, 0.06]),
    )
    line = Line("A", c.EventRates(np.arange(4), rates, sizes))
    row = exact_row([line], Excess(5e6, 5e6, reinstatements=1))
    counts = np.array(np.meshgrid(*[np.arange(12)] * 4)).reshape(4, -1).T
    chances, total = stats.poisson.pmf(counts, rates).prod(axis=1), counts @ (sizes - 5e6)
    assert row["ceded"] == pytest.approx(chances @ total.clip(0, 1e7), rel=1e-6)
    used_up = chances @ (total >= 1e7)
    assert abs(row["exhausting_aggregate"] - used_up) <= row["exhausting_aggregate_se"] < 2e-4
