"""Treaty terms typed as Treaties rows, against published figures and years worked by hand."""

import numpy as np
import pytest

from cession import Line, Model, Profile, Sample, Simulation, YearEvents, jobs
from cession.model.simulate import simulate
from cession.tables import Inputs, read_treaties
from cession.valuation.cessions import cede, reach

SCALE = "40% at 35%; 25% at 55%; 20% at 65%"


def applied(lines, *rows, years=None):
    model = Model(lines)
    treaties = read_treaties(list(rows), model)
    scenarios = simulate(model, Simulation(years), keep=reach(model, treaties))
    return cede(model, scenarios, treaties, totals=[(line,) for line in range(len(lines))])


def one_claim_a_year(*losses, **line):
    return [Line("Claims", YearEvents(range(1, len(losses) + 1), losses, len(losses)), **line)]


def premium(cessions):
    return cessions.deposit(0) * (1 + cessions.add_up(cessions.flows[0].further_premium()))


def commission(cessions):
    (flow,) = cessions.flows
    return cessions.deposit(0) * (flow.commission + cessions.add_up(flow.further_commission()))


def test_a_quota_share_with_a_corridor_a_cap_a_sliding_scale_and_a_profit_commission():
    """The corridor is Clark's, in Basics of Reinsurance Pricing."""
    lines = [Line("All", Sample([30, 45, 60, 85, 100, 140]), premium=100)]
    row = {"type": "quota share", "share": "100%", "sliding_commission": SCALE}
    row |= {"corridor_start": "80%", "corridor_end": "90%", "corridor_share": "75%"}
    row |= {"loss_ratio_cap": "120%"}
    sliding = applied(lines, row)
    whole = applied(lines, row | {"profit_commission": "20%", "expense_allowance": "10%"})
    assert whole.ceded[0] == pytest.approx([30, 45, 60, 81.25, 92.5, 120])
    assert commission(sliding) == pytest.approx([40, 32.5, 22.5, 20, 20, 20])
    assert commission(whole) - commission(sliding) == pytest.approx([4, 2.5, 1.5, 0, 0, 0])
    result = premium(whole) - whole.ceded[0] - commission(whole)
    assert result == pytest.approx([26, 20, 16, -1.25, -12.5, -40])


def test_a_swing_rated_premium_is_held_between_its_ends():
    row = {"layer": "unlimited xs 40", "swing_loading": 1 / 0.75}
    row |= {"swing_minimum": 360, "swing_maximum": 1200}
    assert premium(applied(one_claim_a_year(0, 490, 1040), row)) == pytest.approx([360, 600, 1200])


@pytest.mark.parametrize(
    ("clause", "pays"),
    [
        ({"index_clause": "full"}, 1.200440),
        ({"index_clause": "franchise", "index_margin": "10%"}, 1.210020),
        ({"index_clause": "severe inflation", "index_margin": "10%"}, 1.310552),
    ],
)
def test_the_index_clause_on_a_claim_that_is_paid_over_three_years(clause, pays):
    pattern, inflation = np.array([0.3, 0.5, 1.7]) / 2.5, (0.05, 118 / 105 - 1, 140 / 118 - 1)
    lines = one_claim_a_year(2.5, 9, payment_pattern=pattern, inflation=inflation)
    ceded = applied(lines, {"layer": "2 xs 1", **clause}).ceded[0]
    assert ceded == pytest.approx([pays, 2 * (2.5 - pays)], abs=2e-6)


def test_a_franchise_pays_from_the_ground_up_and_only_strictly_above_it():
    row = {"type": "excess", "franchise": 10, "limit": 20}
    assert applied(one_claim_a_year(8, 10, 14, 30), row).ceded[0] == pytest.approx([0, 0, 14, 20])


@pytest.mark.parametrize(("basis", "further"), [("amount", 3), ("time", 1.7)])
def test_reinstatement_premium_by_amount_and_by_time(basis, further):
    days = 365 * np.array([0.9, 0.5, 0.25, 0.75])
    lines = [Line("Claims", YearEvents([1] * 4, [30, 25, 16, 18], 2, day=days))]
    row = {"layer": "10 xs 10", "premium": 2, "reinstatements": "1@100%; 1@50%"}
    cessions = applied(lines, row | {"reinstatement_basis": basis})
    assert cessions.ceded[0] == pytest.approx([30, 0])
    assert premium(cessions) == pytest.approx([2 + further, 2])


def test_a_no_claims_bonus_returns_in_a_year_with_no_recovery():
    row = {"layer": "10 xs 10", "premium": 4, "no_claims_bonus": "25%", "aggregate_deductible": 3}
    assert commission(applied(one_claim_a_year(0, 10, 12, 14), row)) == pytest.approx([1, 1, 1, 0])


def test_a_stop_loss_in_loss_ratios_is_on_the_premium_that_inuring_treaties_leave():
    lines = [Line("All", Sample([140, 170, 260]), premium=200)]
    assert applied(lines, {"layer": "30% xs 75%"}).ceded[0] == pytest.approx([0, 20, 60])
    rows = {"type": "quota share", "share": 0.5}, {"layer": "30% xs 75%", "inuring": 2}
    assert applied(lines, *rows).ceded[1] == pytest.approx([0, 10, 30])


@pytest.mark.parametrize(
    ("losses", "limits", "ceded"),
    [
        ((2, 396), {"risk_limit": 1, "event_limit": 1.5}, [0.2, 1]),
        ((99, 49.5), {"event_limit": 1}, [0.5, 0.5]),
    ],
)
def test_a_surplus_with_limits_gives_the_oasis_cases_ss04_and_ss03(losses, limits, ceded):
    """A retention of 720 cedes 10% of a risk of 800, and 20% of one of 900."""
    lines = [
        Line(name, YearEvents([1], [loss], 2, [7]), sum_insured=size)
        for name, loss, size in zip("AB", losses, (800, 900), strict=True)
    ]
    cessions = applied(lines, {"type": "surplus", "retention": 720, "surplus_lines": 9, **limits})
    by_line = [(each,) for each in cessions.layout.cessions[0]]
    found = cessions.again(cessions.sets._replace(totals=by_line)).totals
    assert found[:, 0] == pytest.approx(ceded)


def test_a_second_surplus_takes_the_next_slice_and_the_rest_falls_back():
    lines = one_claim_a_year(10, 50, sum_insured=100, premium=20)
    first = {"type": "surplus", "retention": 10, "surplus_lines": 4}
    cessions = applied(lines, first, {"type": "surplus", "retention": 50, "surplus_lines": 0.6})
    np.testing.assert_allclose(cessions.ceded, [[4, 20], [3, 15]])
    assert [cessions.deposit(0), cessions.deposit(1)] == pytest.approx([8, 6])


def test_a_surplus_that_inures_to_a_layer_gives_swiss_res_rate_for_its_fire_profile():
    """The published 1.47% takes a band above the layer's top at its upper end."""
    tops = [150, 250, 400, 600, 800, 1000, 1250, 1500, 1750, 2000, 2500, 3000, 4000, 5500, 9000]
    tops = np.array([*tops, 12_500, 18_000, 24_000, 36_000, 48_000, 72_000, 90_000])
    premiums = [33_434, 14_568, 6324, 4584, 3341, 1405, 1169, 683, 613, 554, 700, 552, 1194]
    premiums += [1490, 4177, 3527, 3249, 2712, 2588, 1988, 657, 1918]
    attachment, top = 1500 * 457 / 550, 5000 * 457 / 550
    sizes = np.where(tops > top, tops, (tops + np.append(0, tops[:-1])) / 2)
    profile = Profile.of_risks(sizes, premiums, 0.55, [1.5] * 3 + [2] * 3 + [3] * 4 + [4] * 12)
    cessions = applied(
        [Line("Fire", profile)],
        {"type": "surplus", "retention": top, "surplus_lines": "unlimited"},
        {"type": "excess", "attachment": attachment, "exhaustion": top, "inuring": 2},
        years=16_384,
    )
    assert cessions.net_premium(1)[0] == pytest.approx(75_163.46, abs=0.01)
    for ceded, expected in zip(
        cessions.ceded, (0.55 * (91_427 - 75_163.46), 1107.583), strict=True
    ):
        mean, error = cessions.scenarios.mean(ceded)
        assert abs(mean - expected) < 3 * error < 0.04 * expected


def classes(attachment, top, premium, *rows, years=1):
    lines = [
        {"line": f"Class {alpha}", "distribution": "pareto", "alpha": alpha, "minimum": attachment}
        | {"cap": top, "frequency": years * frequency}
        for alpha, frequency in rows
    ]
    return [lines[0] | {"premium": years * premium}, *lines[1:]]


FIRST = classes(40, 200, 12_000, (0.9, 5.154080), (0.95, 1.342508))
SECOND = (300, 1000, 6000, (1.5, 0.737011), (1.3, 0.923621), (1.1, 1.234221))
BEAR_AND_NEMLICK = {
    "I": (
        FIRST,
        {"layer": "160 xs 40", "aggregate_deductible": 360},
        ("ceded", 0.75 * 12_000, 0.0157555),
    ),
    "II": (
        classes(*SECOND),
        {"layer": "80% of 700 xs 300", "aggregate_limit": 2800},
        ("ceded", 0.6 * 6000, 0.198862),
    ),
    "III": (
        classes(100, 500, 10_000, (1.1, 2.354364)),
        {"layer": "400 xs 100", "rate": "3.5%", "corridor_start": "100%", "corridor_end": "200%"},
        ("ceded", 0.7 * 10_000, 0.0366966),
    ),
    "IV": (
        FIRST,
        {"layer": "160 xs 40", "swing_loading": 100 / 75}
        | {"swing_minimum": 360, "swing_maximum": 1200},
        ("premium", 12_000, 0.0520425),
    ),
    "V": (
        classes(*SECOND, years=3),
        {"layer": "80% of 700 xs 300", "premium": 4500}
        | {"profit_commission": "25%", "expense_allowance": "20%"},
        ("commission", 4500, 0.0823833),
    ),
    "VI": (
        [{"line": "All", "distribution": "lognormal", "mean": 50, "cv": 0.485, "premium": 100}],
        {"type": "quota share", "share": "100%", "sliding_commission": SCALE},
        ("commission", 100, 0.310649),
    ),
}


@pytest.mark.parametrize("treaty", BEAR_AND_NEMLICK)
def test_bear_and_nemlicks_treaties(treaty):
    """Table I of their paper of 1990. The rates here are its own, to more places, by transform."""
    lines, row, (column, base, rate) = BEAR_AND_NEMLICK[treaty]
    (found,) = jobs.run("stats", Inputs(lines, treaties=[row])).treaties.to_records()
    error = found[f"{column}_se"] / base
    assert error < 0.004 * rate
    assert found[column] / base == pytest.approx(rate, abs=3 * error + 1e-5 * rate)
