"""Burning costs against Clark's example and by hand, and how dated claims are read."""

from datetime import date

import numpy as np
import pytest

import cession as c
from cession.sheet import EXPERIENCE_RATING, FIT_CLAIMS
from submissions import CLARK, CLARK_CLAIMS, CLARK_YEARS

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

LAYER = [["type", "attachment", "limit"], ["excess", 100_000, 400_000]]
YEARS = [["year", "premium", "development"], *map(list, CLARK_YEARS)]
CLAIMS = [["date", "loss"], *map(list, CLARK_CLAIMS)]
SETTINGS = {"inception": 1997, "trend": "4%", "threshold": 50_000}


def test_clarks_layer():
    rating = c.experience_rating(CLARK, c.Excess(1e5, 4e5), method="chain ladder")
    by_year = [639_962.3, 118_934.8, 51_690.2, 109_501.0, 323_197.9, 214_332.6, 0, 400_000]
    assert rating.years.column("loss to Treaty 1") == pytest.approx(by_year, abs=0.06)
    assert rating.developed == pytest.approx(1_991_567, abs=1)
    assert (rating.rate, rating.cape_cod) == pytest.approx((0.123605, 0.122206), abs=1e-6)
    assert rating.cost == pytest.approx(rating.rate * 2_187_654)
    assert rating.warnings == ()


def test_bornhuetter_ferguson_with_cape_cods_own_rate_gives_it_back():
    def rate(prior):
        method = "bornhuetter-ferguson"
        return c.experience_rating(CLARK, c.Excess(1e5, 4e5), method=method, prior_rates=prior).rate

    assert rate(0.122206) == pytest.approx(0.122206, abs=1e-6)
    assert rate(0) == pytest.approx(1_857_618.8 / sum(year[1] for year in CLARK_YEARS))
    with pytest.raises(c.InputError, match="needs prior_rates"):
        rate(None)


def test_premiums_are_restated_for_later_rate_changes_and_inflation_or_by_exposure():
    def restated(**options):
        past = c.Experience([2022], [5], {2022: 100, 2023: 110}, 2024, **options)
        return [year.restated_premium for year in past.years]

    changes = {2022: 0.5, 2023: 0.1, 2024: -0.05}
    found = restated(rate_changes=changes, exposure_trend=0.02)
    assert found == pytest.approx([100 * 1.1 * 0.95 * 1.02**2, 110 * 0.95 * 1.02])
    exposures = {2022: 30, 2023: 40, 2024: 50}
    assert restated(exposures=exposures, subject_premium=200) == pytest.approx([120, 160])
    with pytest.raises(c.InputError, match="not both"):
        restated(exposures=exposures, rate_changes=changes)


def test_a_claim_is_developed_and_indexed_and_then_cut_to_its_limit():
    past = c.Experience(
        ["2022-03-31", "2022-04-01", 2022],
        [10, 10, 10],
        {2021: 1, 2022: 1},
        date(2024, 4, 1),
        claim_index={2021: 100, 2022: 120, 2024: 150},
        claim_development={2021: 1, 2022: 1.2},
        limits=[None, None, 14],
        threshold={2021: 4, 2022: 5},
    )
    assert past.claim_years.tolist() == [2021, 2022, 2022]
    assert past.losses == pytest.approx([15, 15, 14])
    assert past.complete_from == pytest.approx(7.5)


def test_the_standard_error_is_that_of_repeated_histories():
    random, costs, errors = np.random.default_rng(1), [], []
    premiums, factors = {2021: 80, 2022: 100, 2023: 120}, {2021: 1, 2022: 1.25, 2023: 2}
    for _ in range(300):
        years = np.repeat(list(premiums), random.poisson([16, 16, 12])).tolist()
        sizes = 1 + random.exponential(2, len(years))
        past = c.Experience(years, sizes, premiums, 2024, trend=0, development=factors)
        (row,) = c.experience_rating(past, c.Excess(2, 3)).layers.to_records()
        costs.append(row["cost"]), errors.append(row["cost_se"])
    exact = 24 * 2 * (np.exp(-0.5) - np.exp(-2))
    assert np.mean(costs) == pytest.approx(exact, abs=3 * np.std(costs) / 300**0.5)
    assert np.mean(errors) == pytest.approx(np.std(costs), rel=3 / 600**0.5)


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        (c.Excess(7e4, 4e5), "once restated, which is above the attachment"),
        (c.Excess(1e6, 1e6), "No restated claim reaches the top of 'Treaty 1'"),
        (c.Excess(2e6, 1e6), "its burning cost is 0"),
    ],
)
def test_a_layer_that_the_claims_do_not_span_gets_a_warning(layer, words):
    # The threshold is trended from 1 January 1988, for 3,469 days.
    assert pytest.approx(CLARK.complete_from) == 5e4 * 1.04 ** (3469 / 365.25)
    (warning,) = c.experience_rating(CLARK, layer).warnings
    assert words in warning


def test_whatever_is_assumed_or_left_out_is_said():
    years = [row[:2] for row in YEARS[:-1]]
    said = EXPERIENCE_RATING(CLAIMS, years, LAYER, {"inception": 1997}, "warnings")
    for words in ("not trended", "No year is developed", "1 of 14 claims are left out"):
        assert words in said
    settings = {"inception": 1997, "trend": 0.04}
    assert "No threshold is given" in EXPERIENCE_RATING(CLAIMS, YEARS, LAYER, settings, "warnings")


@pytest.mark.parametrize(
    "written",
    [
        lambda day: day,
        lambda day: float((day - date(1899, 12, 30)).days),
        lambda day: int(f"{day:%Y%m%d}"),
        *(lambda day, f=form: day.strftime(f) for form in ("%Y-%m-%d %H:%M", "%d.%m.%Y")),
        *(lambda day, f=form: day.strftime(f) for form in ("%m/%d/%Y", "%d-%b-%Y", "%B %d, %Y")),
    ],
)
def test_each_way_to_write_a_date(written):
    claims = [["Date of loss", "Incurred"], *([written(day), x] for day, x in CLARK_CLAIMS)]
    rate = EXPERIENCE_RATING(claims, YEARS, LAYER, SETTINGS, "chain ladder")
    assert rate == pytest.approx(0.123605, abs=1e-6)


def test_the_new_years_row_gives_the_premium_and_is_no_experience():
    years = [[*YEARS[0], "rate change"], *([*row, 0] for row in YEARS[1:])]
    years += [[1996, None, None, "25%"], [1997, 3e6, None, 0]]
    claims = [["claim", "date", "paid", "reserve", "cause"]]
    claims += [[n, day, x - 9, 9, "Fire"] for n, (day, x) in enumerate(CLARK_CLAIMS)]
    cost = EXPERIENCE_RATING(claims, years, LAYER, SETTINGS)
    assert cost == pytest.approx(0.122206 / 1.25 * 3e6, rel=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"claims": [["date", "loss", "ALAE"], [1990, 5, 1]]}, "Data, row 1: unknown column"),
        ({"claims": [["date", "loss"], ["3/4/1990", 5]]}, "row 2, column date.*date_order"),
        ({"claims": [["date", "loss"], ["23/4/90", 5]]}, "four digits"),
        ({"claims": [["date", "loss"], ["31/4/1990", 5]]}, "needs a date"),
        ({"claims": [*CLAIMS, [None, 9e6]]}, "row 16, column date: needs a date.*blank"),
        ({"claims": [*CLAIMS, ["Total", 9e6]]}, "row 16.*totals row"),
        ({"claims": [*CLAIMS, [1990, -5]]}, "Data, row 16: loss must be at least 0"),
        ({"claims": [["id", "year", "loss"], [7, 1990, 5], [7, 1990, 6]]}, "same claim as row 2"),
        ({"claims": [["year", "loss", "limit"], [1990, 5, 4]]}, "row 2: loss is above"),
        ({"claims": [["year", "loss"], [2020, 5]]}, "no claim is in the years"),
        ({"premiums": YEARS[:3] + YEARS[4:]}, "Premiums by year: 1990 has no premium"),
        ({"premiums": [*YEARS, YEARS[-1]]}, "row 10, column year: is in row 9 too"),
        ({"premiums": [*YEARS, [1996, 5, None]]}, "development is needed.*1996"),
        ({"settings": {"trend": 0.04}}, "inception is needed"),
        ({"settings": SETTINGS | {"trend": 4}}, "Settings: trend.*write 0.04"),
    ],
)
def test_a_doubtful_submission_is_refused_with_its_place(change, message):
    given = {"claims": CLAIMS, "premiums": YEARS, "treaties": LAYER, "settings": SETTINGS}
    with pytest.raises(c.InputError, match=message):
        EXPERIENCE_RATING(**given | change)


def test_a_fit_takes_the_restated_claims_from_where_they_are_complete():
    settings = {"inception": 1997, "trend": 0.04, "distributions": "pareto"}
    header, row = FIT_CLAIMS(CLAIMS, 70_000, settings=settings, premiums=YEARS)
    found, start = dict(zip(header, row, strict=True)), 70_000 * 1.04 ** (3469 / 365.25)
    sizes = [x * 1.04 ** ((date(1997, 7, 1) - day).days / 365.25) for day, x in CLARK_CLAIMS]
    logs = [np.log(x / start) for x in sizes if x >= start]
    years = sum(premium / factor for _, premium, factor in CLARK_YEARS) / 2_187_654
    assert (found["minimum"], found["frequency"]) == pytest.approx((start, len(logs) / years))
    assert found["alpha"] == pytest.approx(1 / np.mean(logs), rel=1e-6)


@pytest.mark.parametrize("counts", [[2, 9, 0, 14, 5], [6, 5, 6, 7, 6]])
def test_with_equal_exposure_the_counts_variance_is_the_sample_variance(counts):
    years = np.repeat(np.arange(2019, 2024), counts).tolist()
    claims = {"year": years, "loss": 1 + np.arange(len(years)) ** 2}
    settings = {"inception": 2024, "trend": 0, "distributions": "pareto"}
    variance = FIT_CLAIMS(claims, 1, None, "frequency variance", settings)
    assert variance == pytest.approx(np.var(counts, ddof=1))
    assert ("frequency_variance" in FIT_CLAIMS(claims, 1, settings=settings)[0]) == (variance > 6)


def test_growth_in_exposure_is_not_taken_for_variance():
    premiums = {2020: 1, 2021: 2, 2022: 4, 2023: 8}
    years = np.repeat(list(premiums), [3, 6, 12, 24]).tolist()
    past = c.Experience(years, 1 + np.arange(45.0), premiums, 2024, subject_premium=10, trend=0)
    fit = c.fit_claims(past, distributions="pareto")
    assert fit.frequency == pytest.approx(30)
    assert isinstance(fit.loss.frequency, c.Poisson)
