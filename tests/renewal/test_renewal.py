"""The buyer's figures, against plain NumPy on given years and against closed forms."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from cession import (
    Compound,
    Excess,
    InputError,
    Line,
    Lognormal,
    Model,
    Normal,
    Pareto,
    Poisson,
    QuotaShare,
    Range,
    Sample,
    Simulation,
    StopLoss,
    TVaR,
    VaR,
    YearEvents,
    renewal,
)
from cession.valuation import years

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

YEARS, RATE = 2000, 0.12
RANDOM = np.random.default_rng(5)
YEAR = np.sort(RANDOM.integers(0, YEARS, 5 * YEARS))
CLAIM = np.minimum(2 * RANDOM.random(len(YEAR)) ** -0.7, 90)
SMALL, MOTOR = RANDOM.gamma(30, 2, YEARS), RANDOM.gamma(60, 1, YEARS)
BOOK = RANDOM.gamma(20, 10, YEARS) + 2 * np.bincount(YEAR, CLAIM, YEARS)
LINES = [
    Line("Small", Sample(SMALL), premium=130, expense_ratio=0.25),
    Line("Large", YearEvents(YEAR + 1, CLAIM, YEARS)),
    Line("Motor", Sample(MOTOR), premium=80, expenses=14),
    Line("Book", Sample(BOOK), "reinsurer"),
]
PAID = {"lines": "Large", "reinstatements": 2, "reinstatement_rates": (1, 0.5)}
TREATIES = [
    Excess(10, 10, 0.9, name="Low", rate_on_line=0.4, brokerage=0.1, alternative="A; B", **PAID),
    Excess(20, exhaustion=60, name="High", loading=0.5, **PAID),
    QuotaShare(
        0.3, name="Quota", lines=("Small", "Large"), commission=0.2, inuring=2, alternative="B"
    ),
    StopLoss(70, 10, 0.5, name="Stop", lines="Motor", rate=0.02, alternative=["C", "B"]),
]
PROGRAMMES = {"A": "Low High", "B": "Low High Quota Stop", "C": "High Stop", "No treaty": ""}


def layer(loss, attachment, limit):
    return np.clip(loss - attachment, 0, limit)


def excess(attachment, limit, share):
    """Each year's loss, its reinstatement premium in deposits, and whether a claim exhausts it."""
    parts = np.bincount(YEAR, layer(CLAIM, attachment, limit), YEARS)
    further = (layer(parts, 0, limit) + 0.5 * layer(parts, limit, limit)) / limit
    through = np.bincount(YEAR, attachment + limit <= CLAIM, YEARS) > 0
    return share * np.minimum(parts, 3 * limit), further, through


def flows(names):
    """By treaty: the deposit, and each year's loss, premium, commission and exhaustion."""
    found = {}
    if "Low" in names:
        ceded, further, through = excess(10, 10, 0.9)
        found["Low"] = 3.6, ceded, 3.6 * (1 + further), 0, through
    if "High" in names:
        ceded, further, through = excess(20, 40, 1)
        deposit = 1.5 * ceded.mean() / (1 + further.mean())
        found["High"] = deposit, ceded, deposit * (1 + further), 0, through
    if "Quota" in names:
        net = SMALL + np.bincount(YEAR, CLAIM, YEARS) - sum(each[1] for each in found.values())
        deposit = 0.3 * (130 - sum(each[0] for each in found.values()))
        found["Quota"] = deposit, 0.3 * net, np.full(YEARS, deposit), 0.2 * deposit, None
    if "Stop" in names:
        found["Stop"] = 0.8, 0.5 * layer(MOTOR, 70, 10), np.full(YEARS, 0.8), 0, MOTOR >= 80
    return found


def results(names):
    gross = 210 - 32.5 - 14 - SMALL - MOTOR - np.bincount(YEAR, CLAIM, YEARS)
    return gross + sum(ceded - paid + back for _, ceded, paid, back, _ in flows(names).values())


def worst(result, level):
    return np.sort(-result)[round(level * YEARS) - 1]


def capital(result, measure):
    tail = np.sort(-result)[round(measure.level * YEARS) :].mean()
    return (tail if isinstance(measure, TVaR) else worst(result, measure.level)) + result.mean()


def exact(expected):
    if isinstance(expected, dict):
        return {name: exact(value) for name, value in expected.items()}
    return None if expected is None else pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.fixture(scope="module", params=[TVaR(0.99), VaR(0.995)], ids=str)
def run(request):
    model, measure = Model(LINES), request.param
    options = {"cost_of_capital": RATE, "reinsurer_cost_of_capital": 0.07}
    return measure, renewal(model, TREATIES, measure=measure, **options)


def test_each_alternative_matches_numpy(run):
    measure, found = run
    gross, rows = results([]), found.alternatives.to_records()
    assert {row["alternative"] for row in rows} == set(PROGRAMMES)
    for row in rows:
        names = PROGRAMMES[row["alternative"]].split()
        result = results(names)
        margin = gross.mean() - result.mean()
        saved = capital(gross, measure) - capital(result, measure)
        net_premium = 210 - sum(each[2].mean() for each in flows(names).values())
        expected = {
            "result": result.mean(),
            "ceded_margin": margin,
            "capital": capital(result, measure),
            "capital_saved": saved,
            "value": RATE * saved - margin,
            "one_in_10": -worst(result, 0.9),
            "combined_ratio": 1 - result.mean() / net_premium,
            "break_even": margin / saved if names else None,
            "behind_best": rows[0]["value"] - row["value"],
        }
        assert {name: row[name] for name in expected} == exact(expected)
    assert [row["value"] for row in rows] == sorted((row["value"] for row in rows), reverse=True)
    assert (found.best, found.value) == (rows[0]["alternative"], rows[0]["value"])
    assert found.lead == exact(rows[1]["behind_best"])


def test_each_treaty_matches_numpy(run):
    measure, found = run
    assert len(found.treaties.rows) == 8
    for row in found.treaties.to_records():
        names, name = PROGRAMMES[row["alternative"]].split(), row["treaty"]
        deposit, ceded, paid, back, through = flows(names)[name]
        without = results([each for each in names if each != name])
        line = {"Low": 9, "High": 40, "Stop": 5}.get(name)
        expected = {
            "deposit": deposit,
            "rate_on_line": line and deposit / line,
            "ceded": ceded.mean(),
            "ceded_margin": (paid - back - ceded).mean(),
            "multiple": (paid - back).mean() / ceded.mean(),
            "attaching": (ceded > 0).mean(),
            "exhausting": None if through is None else through.mean(),
            "capital_lost": capital(without, measure) - capital(results(names), measure),
            "reinsurer_deficit": np.maximum(ceded + back - paid, 0).mean() / paid.mean(),
        }
        assert {name: row[name] for name in expected} == exact(expected)


def test_the_result_by_return_period_matches_numpy(run):
    rows = run[1].return_periods.to_records()
    assert [row["return_period"] for row in rows] == [2, 5, 10, 20, 25, 50, 100, 200, 250]
    for row in rows:
        for name, names in PROGRAMMES.items():
            assert row[name] == exact(-worst(results(names.split()), 1 - 1 / row["return_period"]))


def test_the_reinsurers_side_matches_numpy(run):
    measure, found = run
    values = dict(zip(*map(found.alternatives.column, ("alternative", "value")), strict=True))
    assert len(found.reinsurer.rows) == 3
    for row in found.reinsurer.to_records():
        own = flows(PROGRAMMES[row["alternative"]].split())

        def side(scale, own=own):
            kept = {name: 0.9 if name == "Low" else 1 for name in own}
            result = sum(scale * (kept[k] * x[2] - x[3]) - x[1] for k, x in own.items())
            added = capital(result - BOOK, measure) - capital(-BOOK, measure)
            return result.mean() - 0.07 * added, added

        deposits, (gain, added) = sum(each[0] for each in own.values()), side(1)
        both = gain + values[row["alternative"]]
        expected = {
            "deposit": deposits,
            "least_premium": deposits * brentq(lambda x: side(x)[0], 0, 5, xtol=1e-14),
            "capital_added": added,
            "reinsurer_gain": gain,
            "gain": both,
            "insurer_share": values[row["alternative"]] / both if both > 0 else None,
        }
        assert {name: row[name] for name in expected} == exact(expected)


FIRE = Model([Line("Fire", Compound(Poisson(4), Pareto(2.5, 5)), premium=50)])
FEW = Simulation(16_384)


def test_the_cheaper_of_two_quotes_wins_by_its_price():
    quotes = {"dear": Excess(20, 80, premium=2.5), "cheap": Excess(20, 80, premium=2.0)}
    found = renewal(FIRE, quotes, cost_of_capital=0.2, simulation=FEW)
    assert (found.best, found.runner_up, found.clear) == ("cheap", "dear", True)
    assert found.lead == exact(0.5)
    assert found.lead_se < 1e-9 < found.value_se


def test_the_summary_says_when_the_best_two_cannot_be_told_apart():
    layers = {"A": Excess(20, 80, premium=1), "B": Excess(25, 75, premium=1)}
    gap = renewal(FIRE, layers, simulation=FEW)
    other = gap.runner_up
    layers[other] = Excess(*{"A": (20, 80), "B": (25, 75)}[other], premium=1 - 0.999 * gap.lead)
    assert "cannot be told apart" not in gap.summary()
    assert "cannot be told apart" in renewal(FIRE, layers, simulation=FEW).summary()


def test_cover_that_costs_too_much_is_not_advised():
    found = renewal(FIRE, Excess(20, 80, premium=30), simulation=FEW)
    assert (found.best, found.value, found.runner_up) == ("No treaty", 0, "Programme")
    assert found.summary().startswith("Buy none of these: at a cost of capital of 10%")


def test_errors_cover_the_closed_form():
    """Half of a normal line, and a stop loss whose deposit is itself estimated."""
    model = Model([Line("Motor", Normal(700, 200), premium=1000)])
    z = stats.norm.ppf(0.99)
    shortfall = 200 * stats.norm.pdf(z) / 0.01
    ceded = 200 * (stats.norm.pdf(1) - stats.norm.sf(1))
    truth = {
        "Half": (10, shortfall / 2, 290 - 100 * stats.norm.ppf(0.9)),
        "Stop": (0.4 * ceded, shortfall - 200 - ceded, 100 - 1.4 * ceded),
    }
    quotes = {"Half": QuotaShare(0.5, commission=0.28), "Stop": StopLoss(900, loading=0.4)}
    misses = defaultdict(list)
    for seed in range(300):
        found = renewal(model, quotes, simulation=Simulation(4096, seed, "plain"))
        for row in found.alternatives.to_records():
            figures = ("ceded_margin", "capital_saved", "one_in_10")
            for name, value in zip(figures, truth.get(row["alternative"], ()), strict=False):
                misses[row["alternative"], name].append((row[name] - value) / row[f"{name}_se"])
    assert len(misses) == 6
    for figure, each in misses.items():
        assert 0.8 < np.std(each) < 1.25, figure
        assert abs(np.mean(each)) < 0.3, figure


def test_a_what_if_reuses_the_years_and_gives_the_same_answer(monkeypatch):
    def book(premium):
        fire = Line("Fire", Compound(Poisson(4), Pareto(2.5, 5)), premium=premium)
        return Model([fire, Line("Motor", Lognormal(3, 0.2))], {("Fire", "Motor"): 0.3})

    def what_if():
        layer = Excess(17, 60, lines="Fire", premium=3, reinstatements=1, reinstatement_rates=1)
        return renewal(book(85), layer, simulation=FEW).to_dict()

    years.forget()
    afresh = what_if()
    years.forget()
    renewal(book(80), Excess(20, 80, lines="Fire", premium=2), simulation=FEW)
    monkeypatch.setattr(years, "simulate", None)
    assert what_if() == afresh


def test_a_much_lower_layer_gets_the_claims_that_it_needs():
    years.forget()
    low = renewal(FIRE, Excess(6, 10, premium=2), simulation=FEW).to_dict()
    years.forget()
    renewal(FIRE, Excess(30, 10, premium=2), simulation=FEW)
    assert renewal(FIRE, Excess(6, 10, premium=2), simulation=FEW).to_dict() == low


def test_a_layer_that_inures_in_part_is_shared_by_its_recoveries():
    doubled = Line("Other", YearEvents(YEAR + 1, 2 * CLAIM, YEARS))
    treaties = [
        Excess(20, name="Layer", lines=("Large", "Other"), premium=12),
        QuotaShare(0.5, name="Quota", lines=("Small", "Large"), inuring=2),
    ]
    own, other = (layer(k * CLAIM, 20, np.inf).sum() for k in (1, 2))
    deposits = renewal(Model([*LINES[:2], doubled]), treaties).treaties.column("deposit")
    assert deposits == exact([12, 0.5 * (130 - 12 * own / (own + other))])


def test_what_is_guessed_or_left_out_is_said():
    treaties = [
        Excess(20, 80, name="Unquoted", alternative="A"),
        Excess(Range(10, 20), 80, alternative="Search"),
    ]
    notes = " ".join(renewal(FIRE, treaties, simulation=FEW).warnings)
    assert "no quote for 'Unquoted'" in notes
    assert "'Search' is left out" in notes


@pytest.mark.parametrize(
    ("model", "treaties", "cause"),
    [
        (FIRE, [], "no treaties"),
        (FIRE, Excess(Range(10, 20), 80), "OPT_RENEWAL"),
        (FIRE, Excess(20, alternative="no treaty"), "always compared"),
        (Model([Line("A", Pareto(0.9, 1))]), StopLoss(5, 5), "infinite mean"),
        (Model([Line(x, Normal(5, 1), party=x) for x in "AB"]), QuotaShare(0.5), "one insurer"),
        (FIRE, [Excess(20, name="X"), QuotaShare(0.5, lines="X", reinsurer="R")], "bought by"),
        (FIRE, [Excess(20, premium=60), QuotaShare(0.5, inuring=2)], "more than the premium"),
    ],
)
def test_what_cannot_be_scored_is_refused(model, treaties, cause):
    with pytest.raises(InputError, match=cause):
        renewal(model, treaties, simulation=FEW)
