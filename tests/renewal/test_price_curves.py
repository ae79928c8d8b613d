import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares
from scipy.stats import norm

from cession import (
    CessionWarning,
    Excess,
    InputError,
    Line,
    Model,
    Range,
    Sample,
    StopLoss,
    renewal,
)
from cession.valuation.price_curves import FAMILIES, POWER, Cover, fit
from renewal_books import claims_book, layer_years

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

TOWER = [(5, 5, 0.2070), (10, 10, 0.1455), (20, 30, 0.1020), (50, 50, 0.0642), (100, 55, 0.0375)]
NEW = [(7.5, 7.5), (15, 20), (35, 50), (85, 90)]
TEN_YEARS = np.array([22, 28, 36, 40, 40, 40, 40, 55, 65, 100.0])


def bare(attachment, limit, exposure):
    return Cover(attachment / exposure, limit / exposure, np.zeros(1))


def at_midpoint(middle):
    def cost(cover, parameters):
        point = middle(cover.attachment, cover.attachment + cover.limit)
        return cover.limit * math.exp(parameters[0]) * point ** -parameters[1]

    return POWER._replace(cost=cost)


def distorted(start, g):
    def cost(cover, parameters):
        amounts, weights = cover.outcomes
        beyond = weights[::-1].cumsum()[::-1] / weights.sum()
        return np.diff(amounts, prepend=0) @ g(beyond, parameters[0])

    return POWER._replace(start=(start,), cost=cost)


@pytest.mark.parametrize(
    ("family", "k", "beta", "rates", "premium", "five", "one"),
    [
        (
            POWER,
            0.0486881,
            0.574611,
            (19.3085, 12.3044, 7.45782, 4.73897),
            11.903,
            10.59087,
            10.59087,
        ),
        (
            at_midpoint(lambda a, b: (a + b) / 2),
            0.0494967,
            0.575908,
            (19.3475, 12.2154, 7.37805, 4.72668),
            11.83718,
            10.58178,
            8.442644,
        ),
        (
            at_midpoint(lambda a, b: math.sqrt(a * b)),
            0.047989,
            0.572638,
            (19.252, 12.3859, 7.53763, 4.75452),
            11.96896,
            10.6025,
            14.97088,
        ),
        (
            at_midpoint(lambda a, b: (b - a) / math.log(b / a)),
            0.0484905,
            0.573805,
            (19.2864, 12.3274, 7.48216, 4.74484),
            11.92339,
            10.59493,
            11.69903,
        ),
    ],
)
def test_a_power_curve_through_a_tower(family, k, beta, rates, premium, five, one):
    """Only the integrated curve, which is first, prices the five layers as it does the one."""
    covers = [bare(attachment, limit, 100) for attachment, limit, _ in TOWER]
    found = fit(family, covers, [limit * rate / 100 for _, limit, rate in TOWER])
    assert (math.exp(found[0]), found[1]) == pytest.approx((k, beta), rel=2e-6)
    costs = np.array([120 * family.cost(bare(*layer, 120), found) for layer in NEW])
    assert 100 * costs / [limit for _, limit in NEW] == pytest.approx(rates, rel=5e-6)
    assert costs.sum() == pytest.approx(premium, rel=1e-6)
    assert 100 * sum(family.cost(each, found) for each in covers) == pytest.approx(five, rel=1e-6)
    assert 100 * family.cost(bare(5, 150, 100), found) == pytest.approx(one, rel=1e-6)


def test_a_renewal_prices_layers_on_that_curve_and_quotes_keep_theirs():
    model = Model([Line("Loss", Sample(TEN_YEARS))])
    quoted = [StopLoss(a, limit, rate_on_line=rate) for a, limit, rate in TOWER]
    asked = [StopLoss(a / 1.2, limit / 1.2) for a, limit in NEW]
    found = renewal(model, {"Old": quoted, "New": asked, "One": StopLoss(5, 150)})
    rates = {name: [] for name in ("Old", "New", "One")}
    for row in found.treaties.to_records():
        rates[row["alternative"]].append(row["rate_on_line"])
    assert rates["Old"] == pytest.approx([rate for *_, rate in TOWER], rel=1e-12)
    assert rates["New"] == pytest.approx([0.193085, 0.123044, 0.0745782, 0.0473897], rel=5e-6)
    assert rates["One"] == pytest.approx([10.59087 / 150], rel=1e-6)
    residuals = np.array(found.price_curves.column("residual"))
    assert np.log1p(residuals).sum() == pytest.approx(0, abs=1e-7)
    assert found.price_curves.column("verdict") == ["cheap", "in line", "dear", "dear", "cheap"]
    assert found.charts()[-1].table == "price_curves"


def test_a_row_with_the_terms_of_a_quoted_layer_takes_its_quote_at_any_share():
    model = Model([Line("Loss", Sample(TEN_YEARS))])
    quoted = [StopLoss(a, limit, rate_on_line=rate, name=str(a)) for a, limit, rate in TOWER]
    found = renewal(model, {"Old": quoted, "Same": StopLoss(20, 30, share=0.4)})
    (row,) = (each for each in found.treaties.to_records() if each["alternative"] == "Same")
    assert row["deposit"] == pytest.approx(0.4 * 30 * 0.1020, rel=1e-12)
    assert "as for '20'" in row.values()


@pytest.mark.parametrize(
    ("family", "parameter", "high", "low"),
    [
        (FAMILIES["proportional hazard"], math.log(0.720479), 6.661757, 9.436618),
        (FAMILIES["wang"], 0.342731, 6.0869, 9.508099),
        (distorted(0.1, lambda s, i: (s + i) / (1 + i)), 0.15, 7.608696, 8.913043),
        (distorted(1.0, lambda s, m: 1 - (1 - s) ** m), 1.595152, 5.414568, 9.50312),
        (distorted(0.1, lambda s, p: np.minimum(s / (1 - p), 1)), 0.271287, 4.802989, 8.919837),
    ],
)
def test_one_price_fixes_a_distortion_as_major_and_mildenhall_find(family, parameter, high, low):
    found = fit(family, [Cover(0, math.inf, TEN_YEARS)], [(46.6 + 15) / 1.15])
    assert found == pytest.approx((parameter,), abs=1e-6)
    for (attachment, limit), price in {(65, 35): high, (40, 25): low}.items():
        cover = Cover(attachment, limit, np.clip(TEN_YEARS - attachment, 0, limit))
        assert family.cost(cover, found) == pytest.approx(price, rel=1e-6)


def test_a_renewal_shows_how_far_the_families_differ_from_one_quote():
    model = Model([Line("Loss", Sample(TEN_YEARS))])
    programmes = {"Whole": StopLoss(0, premium=61.6 / 1.15), "Top": StopLoss(65, 35, name="Top")}
    (row,) = renewal(model, programmes, price_curve="wang").families.to_records()
    assert row["deposit"] == row["wang"] == pytest.approx(6.0869, rel=1e-6)
    assert row["proportional_hazard"] == pytest.approx(6.661757, rel=1e-6)
    assert (row["power"], row["spread"]) == (None, pytest.approx(6.661757 / 6.0869 - 1, rel=1e-5))
    with pytest.raises(InputError, match=r"'Top' has no price.*too few quotes on Loss.*to wang or"):
        renewal(model, programmes)


@pytest.mark.parametrize(
    ("bottom", "top", "mean", "hazard", "wang"),
    [
        (0, 50e3, 4787.989, 5481.4, 5481.83),
        (50e3, 100e3, 657.0364, 909.5163, 845.0221),
        (500e3, 1e6, 427.5618, 727.3852, 598.0278),
        (5e6, 10e6, 270.6205, 567.0468, 405.6901),
    ],
)
def test_wangs_table_of_layers(bottom, top, mean, hazard, wang):
    edges = np.geomspace(bottom + 2000, top + 2000, 4001) - 2000
    beyond = (2000 / (2000 + (edges[1:] + edges[:-1]) / 2)) ** 1.2
    cover = Cover(bottom, top - bottom, edges - edges[0], -np.diff([1, *beyond, 0]))
    assert cover.loss == pytest.approx(mean, rel=1e-6)
    assert FAMILIES["wang"].cost(cover, (0.1,)) == pytest.approx(wang, rel=1e-6)
    family = FAMILIES["proportional hazard"]
    assert family.cost(cover, (math.log(0.9245),)) == pytest.approx(hazard, rel=1e-6)


def plain_cost(name, parameters, attachment, limit, ceded):
    if name == "power":
        k, rise = math.exp(parameters[0]), 1 - parameters[1]
        return k * ((attachment + limit) ** rise - attachment**rise) / rise
    if name == "loss on line":
        return limit * math.exp(parameters[0]) * (ceded.mean() / limit) ** parameters[1]
    beyond = np.arange(len(ceded), 0, -1) / len(ceded)
    g = norm.cdf(norm.ppf(beyond) + parameters[0]) if name == "wang" else beyond ** parameters[0]
    return np.diff(np.sort(ceded), prepend=0) @ g


@pytest.mark.parametrize("name", FAMILIES)
def test_reinstatements_shares_and_brokerage_are_put_on_one_footing(name):
    book = claims_book(1, years=1500)
    slips = [
        (4, 6, 1.0, 2, 1.0, 3.4, 0.1),
        (10, 15, 0.5, 1, 0.5, 1.6, 0.0),
        (25, 25, 0.8, 0, 0, 1.2, 0.05),
    ]
    quoted, layers, costs = [], [], []
    for a, limit, share, count, rate, premium, brokerage in slips:
        terms = {"reinstatements": count, "reinstatement_rates": rate if count else ()}
        quoted.append(
            Excess(a, limit, share, lines="Fire", premium=premium, brokerage=brokerage, **terms)
        )
        ceded, further = layer_years(book, "Fire", a, limit, count, rate)
        layers.append((a, limit, ceded))
        costs.append(premium / share * (1 + further.mean()) * (1 - brokerage))

    def errors(parameters):
        return np.log([plain_cost(name, parameters, *layer) for layer in layers]) - np.log(costs)

    start = [0.5] * len(FAMILIES[name].start)
    best = least_squares(errors, start, xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    ceded, further = layer_years(book, "Fire", 7, 12, 1, 1.0)
    expected = 0.6 * plain_cost(name, best, 7, 12, ceded) / (1 + further.mean()) / (1 - 0.05)
    asked = Excess(7, 12, 0.6, lines="Fire", reinstatements=1, reinstatement_rates=1)
    found = renewal(book.model, {"Quoted": quoted, "Asked": asked}, price_curve=name)
    assert found.families.column("deposit") == pytest.approx([expected], rel=1e-6)
    assert found.price_curves.column("residual") == pytest.approx(np.expm1(-errors(best)), abs=1e-6)


QUOTED = [Excess(4, 6, lines="Fire", premium=5.5), Excess(10, 40, lines="Fire", premium=4.5)]


def asked(treaties, **options):
    found = renewal(claims_book(1, years=1500).model, {"Q": QUOTED, "A": treaties}, **options)
    return found, [row for row in found.treaties.to_records() if row["alternative"] == "A"]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(2, 80), min_size=3, max_size=5, unique=True), st.integers(0, 2))
def test_splitting_a_layer_makes_no_money(edges, count):
    # A quoted layer keeps its quote, which need not lie on the curve.
    assume(not any({x.attachment, x.attachment + x.limit} <= set(edges) for x in QUOTED))

    def premium(cuts):
        terms = {"reinstatements": count, "reinstatement_rates": 1 if count else ()}
        tower = [
            Excess(a, exhaustion=b, lines="Fire", **terms) for a, b in itertools.pairwise(cuts)
        ]
        return sum(row["ceded_margin"] + row["ceded"] for row in asked(tower)[1])

    assert premium(sorted(edges)) == pytest.approx(premium([min(edges), max(edges)]), rel=1e-10)


def test_an_aggregate_deductible_lowers_a_power_price_as_it_does_the_loss():
    layer = Excess(5, 10, lines="Fire")
    (plain,), (less,) = asked(layer)[1], asked(replace(layer, aggregate_deductible=6))[1]
    assert less["ceded"] < 0.7 * plain["ceded"]
    assert less["multiple"] == pytest.approx(plain["multiple"], rel=1e-12)


def test_a_loading_of_its_own_or_a_least_rate_comes_before_the_curve():
    (loaded,) = asked(Excess(5, 10, lines="Fire", loading=0.3))[1]
    assert loaded["multiple"] == pytest.approx(1.3)
    (high,) = asked(Excess(200, 50, 0.5, lines="Fire"), min_rate_on_line=0.02)[1]
    assert high["rate_on_line"] == pytest.approx(0.02)


def test_a_row_in_several_alternatives_is_one_quote_and_a_ranged_row_is_none():
    model, third = claims_book(1, years=1500).model, Excess(50, 20, lines="Fire", premium=1)
    ranged = Excess(70, 20, Range(0, 1), lines="Fire", premium=9)
    once = renewal(model, {"A": [*QUOTED, third]})
    again = renewal(model, {"A": [*QUOTED, third], "B": third, "C": ranged})
    assert again.price_curves.column("fitted") == once.price_curves.column("fitted")


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        (Excess(40, 30, lines="Fire"), r"\(30 xs 40\) is priced outside .* from 4 to 50"),
        (Excess(1, 1, lines="Fire"), r"rate on line of [\d.]+%, over 100%"),
        (Excess(5, 9, lines="Fire", inuring=2), "not in the same inuring order"),
        (Excess(5, 9, lines="Storm"), "There is no quote for"),
    ],
)
def test_a_doubtful_price_has_a_warning(layer, words):
    with pytest.warns(CessionWarning, match=words):
        asked(layer)
    assert not [each for each in asked(Excess(5, 9, lines="Fire"))[0].warnings if "price" in each]


def test_a_price_below_the_expected_loss_has_a_warning():
    cheap = [replace(each, premium=each.premium / 4) for each in QUOTED]
    with pytest.warns(
        CessionWarning, match=r"prices 'Treaty 1' \(9 xs 5\) below its expected loss"
    ):
        renewal(claims_book(1, years=1500).model, {"Q": cheap, "A": Excess(5, 9, lines="Fire")})


def test_refusals():
    with pytest.raises(InputError, match="gives no finite price to 'Treaty 1'"):
        asked(Excess(0, 5, lines="Fire"))
    with pytest.raises(InputError, match="price_curve"):
        asked(Excess(5, 5, lines="Fire"), price_curve="midpoint")
    twice = {"A": QUOTED[0], "B": replace(QUOTED[0], premium=6), "C": Excess(5, 9, lines="Fire")}
    with pytest.raises(InputError, match="too few quotes on Fire: the power curve needs two"):
        renewal(claims_book(1, years=1500).model, twice)
