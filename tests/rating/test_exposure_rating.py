"""Exposure rating against published cases, and how a profile's table is read."""

from itertools import pairwise

import numpy as np
import pytest

import cession as c
from cession.sheet import EXPOSURE_RATING
from submissions import CURVES, FIRE, FIRE_LAYER, FIRE_TABLE, LIABILITY, MIDPOINTS, PREMIUMS, TOPS

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

LAYER = [["type", "attachment", "limit"], ["excess", FIRE_LAYER.attachment, FIRE_LAYER.limit]]
RISKS = ["sum insured", "premium", "loss ratio", "c"]


def test_swiss_res_profile_on_gross_risks():
    rating = c.exposure_rating(FIRE, FIRE_LAYER)
    assert (rating.subject_premium, rating.cost) == pytest.approx((91_427, 3039.256), rel=1e-6)
    assert rating.rate == pytest.approx(0.0332424, rel=2e-6)
    band = rating.bands.to_records()[12]
    assert band["size"] == 3500
    assert band["cost of Treaty 1"] / band["expected_loss"] == pytest.approx(0.205062, rel=3e-6)
    assert sum(rating.bands.column("cost of Treaty 1")) == pytest.approx(rating.cost)
    assert EXPOSURE_RATING(FIRE_TABLE, LAYER) == pytest.approx(rating.cost)


def test_swiss_res_published_rate_cuts_the_large_bands_to_the_top_of_the_layer():
    top, tops = FIRE_LAYER.attachment + FIRE_LAYER.limit, np.array(TOPS)
    sizes, premiums = np.where(tops > top, top, MIDPOINTS), np.minimum(top / tops, 1) * PREMIUMS
    rating = c.exposure_rating(c.Profile.of_risks(sizes, premiums, 0.55, CURVES), FIRE_LAYER)
    found = (rating.subject_premium, rating.cost, rating.rate)
    assert found == pytest.approx((75_163.46, 1107.583, 0.0147357), rel=3e-6)


def test_riebesells_rule():
    table = [["limit", "premium", "loss ratio", "z"]]
    table += [[limit, 1000 * n, "65%", "20%"] for limit, n in ((1, 4), (2, 3), (5, 2), (10, 1))]
    layers = [["type", "attachment", "limit"], ["excess", 0, 1], ["xl", 1, 4], ["xl", 5, 5]]
    header, *rows = EXPOSURE_RATING(table, layers, "layers")
    costs = [row[header.index("cost")] for row in rows]
    assert costs == pytest.approx([6500 - 960.6373 - 108.3333, 960.6373, 108.3333], rel=1e-6)
    # No count is shown that would rest on a made-up smallest claim.
    assert rows[0][header.index("frequency")] == ""
    profile = c.Profile.of_policies(
        [1, 2, 5, 10], [4e3, 3e3, 2e3, 1e3], 0.65, c.Riebesell(0.2, 0.5)
    )
    assert c.exposure_rating(profile, c.Excess(1, 4)).cost == pytest.approx(960.6373, rel=1e-6)
    assert "below the minimum" in c.exposure_rating(profile, c.Excess(0.2, 4)).warnings[0]


def test_lognormal_claims_under_limits_and_underlying_amounts():
    edges = [0, 250, 500, 1000, 2000, 5000, 10000]
    layers = [c.Excess(low, high - low) for low, high in pairwise(edges)]
    expected = [8725.347, 2076.628, 1917.852, 775.3739, 400.7398, 79.05986]
    assert c.exposure_rating(LIABILITY, layers).layers.column("cost") == pytest.approx(
        expected, 1e-6
    )
    assert LIABILITY.frequency.mean == pytest.approx(292.7237, rel=1e-6)
    table = [
        ["limit", "underlying", "premium", "loss ratio", "distribution", "mean", "cv"],
        [10000, 250, 1500, 0.65, "lognormal", 50, 10],
    ]
    top = [["type", "attachment", "limit"], ["excess", 5000, 5000]]
    assert EXPOSURE_RATING(table, top) == pytest.approx(79.05986, rel=1e-6)


def test_a_quota_share_that_inures_shrinks_every_risk():
    treaties = [c.QuotaShare(0.4), c.Excess(1000, 2000, inuring=2)]
    net = c.Profile.of_risks(0.6 * MIDPOINTS, 0.6 * np.array(PREMIUMS), 0.55, CURVES)
    (row,) = c.exposure_rating(FIRE, treaties).layers.to_records()
    direct = c.exposure_rating(net, c.Excess(1000, 2000))
    assert (row["cost"], row["net_rate"]) == pytest.approx((direct.cost, direct.rate))


def test_a_new_subject_premium_scales_the_cost_and_each_quote_is_at_100_percent():
    layers = [c.Excess(2e3, 3e3, 0.5, premium=900), c.Excess(5e3, 5e3, rate=0.01)]
    layers += [c.Excess(1e4, 1e4, rate_on_line=0.1)]
    rating = c.exposure_rating(FIRE, layers, subject_premium=2e5)
    assert rating.rate == pytest.approx(c.exposure_rating(FIRE, layers).rate)
    assert rating.layers.column("quote") == pytest.approx([1800, 2000, 1000])


@pytest.mark.parametrize(
    ("treaties", "words"),
    [
        (c.Excess(5e4, 5e4), "No band exposes 'Treaty 1' above 81,000"),
        (c.Excess(2e3, 3e3, aggregate_deductible=1e3), "before its aggregate deductible"),
        (c.Excess(2e3, 3e3, reinstatements=1), "before its limit for the year"),
        ([c.Excess(2e3, 3e3), c.StopLoss(6e4, name="Stop", inuring=2)], "leaves out 'Stop'"),
    ],
)
def test_what_the_cost_leaves_out_is_said(treaties, words):
    (warning,) = c.exposure_rating(FIRE, treaties).warnings
    assert words in warning


@pytest.mark.parametrize(
    ("treaties", "cause"),
    [
        (c.QuotaShare(0.3), "no excess treaty"),
        (c.Excess(c.Range(1, 2), 5), "has a range"),
        ([c.Excess(1, 2), c.Excess(3, 2, inuring=2)], "same order"),
        ([c.Excess(1, 2, lines="A"), c.Excess(1, 2, lines="B")], "different lines"),
        ([c.QuotaShare(0.3, alternative="A"), c.Excess(1, 2, inuring=2)], "only some"),
    ],
)
def test_treaties_that_cannot_be_rated_are_refused(treaties, cause):
    with pytest.raises(c.InputError, match=cause):
        c.exposure_rating(FIRE, treaties)


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        ([["total sum insured", "risks", *RISKS[1:]], [35000, 10, 100, 0.5, 4]], None),
        ([["from", "to", *RISKS[1:3], "curve"], [3000, 4000, 100, "50%", "y4"]], None),
        ([[*RISKS[:3], "b", "g"], [3500, 100, 0.5, 1.105171, 154.47]], None),
        ([RISKS, ["3.5m", "100k", 0.5, 4]], [["unit", "thousands"]]),
        ([[*RISKS, "trade"], [3500, 100, 0.5, 4, "Mills"]], [["ignore_columns", "trade"]]),
        ([["line", *RISKS], ["A", 9e3, 5, 1, 2], ["B", 3500, 100, 0.5, 4]], [["line", "b"]]),
        ({"sum_insured": [3500], "premium": [100], "loss_ratio": [0.5], "c": [4]}, None),
    ],
)
def test_each_way_to_write_a_band(table, settings):
    assert EXPOSURE_RATING(table, LAYER, None, settings) == pytest.approx(50 * 0.205062, rel=3e-6)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[*RISKS, "share"], [9, 1, 0.5, 4, 0.3]], "row 1: unknown column 'share'.*ignore_columns"),
        ([RISKS, [9, 1, 55, 4]], "row 2, column loss_ratio.*write 0.55"),
        ([RISKS, [9, None, 0.5, 4]], "row 2, column premium: needs a number"),
        ([RISKS[:3], [9, 1, 0.5]], "row 2: a band takes Swiss Re's c"),
        ([[*RISKS, "deductible"], [9, 1, 0.5, 4, 1]], "column underlying: does not apply"),
        ([[*RISKS, "upper"], [900, 1, 0.5, 4, 10]], "head the column total_sum_insured"),
        ([["line", *RISKS], ["A", 9, 5, 1, 2], ["B", 3, 1, 0.5, 4]], "several lines"),
        ([["band", *RISKS], ["A", 9, 5, 1, 2], ["Total", 9, 5, 1, 2]], "row 3.*totals row"),
        ([RISKS, *[[n, n, 0.5, 2] for n in (1, 2, 4, 7)]], "row 5.*totals row"),
        ([RISKS, ["$9", 1, 0.5, 4], ["€9", 1, 0.5, 4]], "row 3.*Use one currency"),
        ([FIRE_TABLE[0], FIRE_TABLE[2], FIRE_TABLE[1]], "row 3, column lower"),
        ([RISKS], "no rows"),
    ],
)
def test_a_doubtful_profile_is_refused_with_its_place(table, message):
    with pytest.raises(c.InputError, match=f"Risk profile.*{message}"):
        EXPOSURE_RATING(table, LAYER)
