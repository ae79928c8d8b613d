"""Simulated treaty prices against answers by fast Fourier transform, by closed form and by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

import treaty_reference as reference
from cession import (
    Compound,
    Excess,
    InputError,
    Line,
    Lognormal,
    Lomax,
    Model,
    Poisson,
    QuotaShare,
    Sample,
    Simulation,
    StopLoss,
    compare_treaties,
    total_capital,
    treaty_stats,
)
from cession.model.simulate import simulate
from cession.sheet import FUNCTIONS, TOTAL_CAPITAL, TREATY_STATS, TVAR
from treaty_reference import model_of

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

SIMULATED = Simulation(sampling="sobol")
DATA_LINE = [["line", "distribution"], ["Cat", "data"]]
LAYER = ["type", "attachment", "limit", "reinstatements", "reinstatement_rates"]


def compound(frequency, severity):
    return Model([Line("Claims", Compound(Poisson(frequency), severity))])


def row_of(model, treaty, simulation=SIMULATED):
    return treaty_stats(model, treaty, simulation=simulation).treaties.to_records()[0]


def assert_close(row, name, exact):
    """Within three standard errors, which are themselves under 1%."""
    assert abs(row[name] - exact) < 3 * row[f"{name}_se"] < 0.03 * exact


@pytest.mark.parametrize(
    ("deductible", "count", "rates", "deposit"),
    [
        (100, 2, 1, 4.31935),
        (0, 0, (), 27.84762),
        (0, 1, (), 31.93604),
        (0, 1, 1, 24.97977),
        (0, 2, 1, 24.50608),
    ],
)
def test_fair_deposits_on_lomax_claims(deductible, count, rates, deposit):
    layer = Excess(
        0, 100, aggregate_deductible=deductible, reinstatements=count, reinstatement_rates=rates
    )
    row = row_of(compound(0.5, Lomax(1.2, 100)), layer)
    assert_close(row, "deposit", deposit)
    assert row["rate_on_line"] == pytest.approx(row["deposit"] / 100)


@pytest.mark.parametrize(
    ("attachment", "limit", "ceded"), [(10, 10, 6.6151), (20, 10, 2.4121), (10, 20, 9.2214)]
)
def test_layers_with_one_free_reinstatement(attachment, limit, ceded):
    layer = Excess(attachment, limit, reinstatements=1)
    assert_close(row_of(compound(10, Lomax(3, 10)), layer), "ceded", ceded)


def test_a_reinstated_layer_on_lognormal_claims():
    size = Lognormal(2, 1)
    row = row_of(compound(4, size), Excess(20, 20, reinstatements=2, reinstatement_rates=1))
    assert_close(row, "ceded", 7.00502)
    assert_close(row, "reinstatement_premium", 0.345905)
    assert_close(row, "attaching", -math.expm1(-4 * size.survival(20)))
    assert_close(row, "exhausting", -math.expm1(-4 * size.survival(40)))


def test_the_hurricane_event_table(public_data):
    data = str(public_data / "us_hurricane_elt.csv")
    treaties, sobol = [LAYER, ["excess", 5e6, 5e6, 1, 1]], [["sampling", "sobol"]]
    names = [f"{name}{end}" for name in ("gross", "ceded", "deposit") for end in ("", "_se")]
    row = {name: TREATY_STATS(DATA_LINE, treaties, name, sobol, data) for name in names}
    for name, exact in (("gross", 6_309_377), ("ceded", 563_689), ("deposit", 509_079)):
        assert_close(row, name, exact)
        assert TREATY_STATS(DATA_LINE, treaties, name, data=data) == pytest.approx(exact, abs=0.5)
    names = ("no_reinsurance", "no_reinsurance_se")
    row = {name: TOTAL_CAPITAL(DATA_LINE, treaties, output=name, data=data) for name in names}
    assert_close(row, "no_reinsurance", 27_840_200)


def test_piwind_gives_oasis_own_figures(public_data):
    data, none = str(public_data / "piwind_gul_S1_mplt.csv"), [LAYER]
    assert TREATY_STATS(DATA_LINE, none, "gross", data=data) == pytest.approx(235_819.24, abs=0.005)
    assert TOTAL_CAPITAL(DATA_LINE, none, data=data) == pytest.approx(3_948_080, abs=0.5)


def test_reinstatements_at_unequal_rates():
    layer = Excess(10, 10, reinstatements=2, reinstatement_rates=(1, 0.5))
    assert row_of(model_of([[20, 15]]), layer)["reinstatement_premium"] == 1.25


def test_layers_of_a_tower_do_not_inure_to_each_other():
    assert treaty_stats(model_of([[30]]), [Excess(10, 10), Excess(20, 10)]).ceded == 20


def test_tvar_takes_a_fraction_of_the_boundary_scenario():
    assert TVAR([[0], [1], [2], [3], [4]], 0.75) == pytest.approx(3.8, abs=1e-14)


def test_every_column_by_hand():
    years = [[], [12], [25], [20, 20, 20]]
    layer = Excess(10, 10, 0.5, reinstatements=1, reinstatement_rates=1, premium=4)
    expected = {
        "ceded": 4,
        "sd": np.std([0, 1, 5, 10]),
        "attaching": 0.75,
        "exhausting": 0.5,
        "exhausting_aggregate": 0.25,
        "reinstatement_premium": 0.55,
        "deposit": 4 / 1.55,
        "rate_on_line": 4 / 1.55 / 5,
        "loss_ratio": 1 / 1.55,
    }
    row = row_of(model_of(years), layer)
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_an_aggregate_deductible_that_takes_the_event_leaves_the_layer_untouched():
    row = row_of(model_of([[50], [50, 50]]), Excess(10, 10, aggregate_deductible=10))
    assert (row["attaching"], row["exhausting"], row["exhausting_aggregate"]) == (0.5, 0.5, None)


def test_commission_raises_a_quota_shares_fair_premium():
    model = Model([Line("A", Sample([10, 30]))], weights=[3, 1])
    row = row_of(model, QuotaShare(0.5, commission=0.25))
    assert (row["ceded"], row["deposit"], row["rate_on_line"]) == (7.5, 10, None)


def test_the_deposits_standard_error_matches_its_spread_over_seeds():
    model = compound(2, Lognormal(2, 1))
    layer = Excess(5, 10, reinstatements=2, reinstatement_rates=1)
    rows = [row_of(model, layer, simulation=Simulation(2000, seed, "plain")) for seed in range(100)]
    for name in ("deposit", "sd"):
        spread = np.std([row[name] for row in rows])
        assert spread == pytest.approx(np.mean([row[f"{name}_se"] for row in rows]), rel=0.25)


def test_return_periods_by_hand():
    years = [[], [12, 3], [25], [20, 20, 18]]
    layer = Excess(10, 10, reinstatements=1, reinstatement_rates=1, premium=2)
    result = treaty_stats(model_of(years), layer, return_periods=[2])

    def views(table):
        return [table.column(name)[0] for name in ("gross", "ceded", "net")]

    assert views(result.annual) == [15, 2, 13]
    assert views(result.annual_tvar) == [41.5, 15, 26.5]
    assert result.annual_tvar.column("net_with_reinstatements") == [28.5]
    assert views(result.largest) == [12, 2, 10]
    assert views(result.largest_tvar) == [22.5, 10, 16.5]
    assert result.annual.column("enough_scenarios") == [False]


@pytest.mark.parametrize(
    "treaties",
    [
        [Excess(500, 10)],
        [QuotaShare(0.5), Excess(10, 30, reinstatements=0, inuring=2)],
        [Excess(10, 4), Excess(10, 4)],
    ],
)
def test_the_largest_event_is_that_of_all_the_claims(treaties):
    model, simulation = compound(4, Lognormal(2, 1)), Simulation(500)
    (claims,) = simulate(model, simulation, keep={0: 0}).claims
    named = [replace(each, name=str(i), lines="C") for i, each in enumerate(treaties)]
    gross, net = [], []
    for sizes in np.split(claims.sizes[0], claims.starts[1:-1].astype(int)):
        events = reference.year("C", named, [{"C": size} for size in sizes])[2]
        gross.append(max(sizes, default=0))
        net.append(max((event["C"] for event in events), default=0))
    table = treaty_stats(model, treaties, return_periods=[2], simulation=simulation).largest_tvar
    for name, largest in (("gross", gross), ("net", net)):
        assert table.column(name) == [pytest.approx(np.sort(largest)[250:].mean())]


def test_a_range_with_no_treaties_in_it_warns():
    lines = [["line", "distribution", "mean", "sd"], ["Z", "normal", 10, 1]]
    for function in (TREATY_STATS, TOTAL_CAPITAL):
        assert "no treaties" in function(lines, [[None]], output="warnings")


def test_the_insurers_largest_event_need_not_be_the_markets():
    model = model_of([[(1, 99), (5, 0)]] * 2, ("A", "Own"), {"Own": ["reinsurer"]})
    assert treaty_stats(model, Excess(200)).largest.column("net") == [5]


def test_an_infinite_moment_is_not_printed_as_a_number():
    treaties = [Excess(10, 10), Excess(20)]
    found = treaty_stats(compound(1, Lomax(1.5, 10)), treaties, simulation=SIMULATED)
    limited, unlimited = found.treaties.to_records()
    assert math.isfinite(limited["sd"] + limited["ceded_se"] + unlimited["ceded"])
    assert unlimited["sd"] == unlimited["ceded_se"] == math.inf

    result = treaty_stats(compound(1, Lomax(0.8, 10)), treaties)
    assert result.ceded == result.deposit == result.gross == math.inf
    assert math.isfinite(result.net)
    assert set(result.annual_tvar.column("ceded")) == {math.inf}
    assert np.isfinite(result.annual.column("ceded") + result.annual_tvar.column("net")).all()


def test_a_cell_says_that_a_mean_is_infinite():
    lines = [["line", "distribution", "alpha", "scale"], ["Z", "lomax", 0.8, 10]]
    with pytest.raises(InputError, match="'ceded' is infinite"):
        TREATY_STATS(lines, [["type", "attachment"], ["stop loss", 10]])


@pytest.mark.parametrize("periods", [[1], [0.01], ["100"], range(2, 500)])
def test_bad_return_periods_are_refused(periods):
    with pytest.raises(InputError, match="return_periods"):
        treaty_stats(model_of([[1]]), return_periods=periods)


@pytest.mark.parametrize("study", [treaty_stats, total_capital, compare_treaties])
def test_each_chart_draws_columns_that_exist(study):
    treaties = [Excess(20, 20), StopLoss(80, inuring=2)]
    result = study(compound(4, Lognormal(2, 1)), treaties, simulation=Simulation(5000))
    assert len(result.charts()) >= 2
    for chart in result.charts():
        for name in chart.y:
            assert np.isfinite(result.tables()[chart.table].column(name)).all()


@pytest.mark.parametrize("name", ["TOTAL_CAPITAL", "TREATY_STATS", "COMPARE_TREATIES"])
def test_each_worksheet_function_passes_its_own_check(name):
    check = FUNCTIONS[name].check
    answer = FUNCTIONS[name].function(**check.arguments)
    assert answer == pytest.approx(check.expected, abs=check.tolerance)
