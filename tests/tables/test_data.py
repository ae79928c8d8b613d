"""Scenarios, claims by year and catastrophe tables."""

from contextlib import nullcontext
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cession as c
from cession import CessionWarning, InputError
from cession.tables import MODEL_SETTINGS, Inputs, Settings, data_files, read_claims
from table_reading import data_model, loss_of, model_of, plain, written

pytestmark = pytest.mark.filterwarnings("error")


def annual(loss):
    return np.bincount(loss.year - 1, loss.loss, loss.years)


def occurrences(*losses):
    """The loss of each event of each year, over all the lines."""
    found = {}
    for loss in losses:
        for year, event, amount in zip(loss.year, loss.event, loss.loss, strict=True):
            found[year, event] = found.get((year, event), 0) + amount
    return sorted(found.values())


SCENARIOS = {"Run": ["a", "b", None], "A": [1, 5, 2], "B": [0.5, -1, 9], "Weight": [1, 1, 2]}


@pytest.mark.parametrize(
    "data",
    [
        SCENARIOS,
        pd.DataFrame(SCENARIOS),
        pd.DataFrame(SCENARIOS).convert_dtypes(),
        pl.DataFrame(SCENARIOS, strict=False),
        [dict(zip(SCENARIOS, row, strict=True)) for row in zip(*SCENARIOS.values(), strict=True)],
        [
            ["Scenarios"],
            [],
            ["b (EUR)", " a", "weight"],
            [0.5, 1, 1],
            [],
            ["-1", 5, 1],
            [9, "2", 2],
        ],
        [["A", "B", "weight"], [1, 0.5, 1], [5, -1, 1], [2, 9, 2], *[[None] * 3] * 1_000_000],
    ],
)
def test_joint_scenarios_in_every_form(data):
    model = data_model(data, "A", "B")
    assert [line.loss.values.tolist() for line in model.lines] == [[1, 5, 2], [0.5, -1, 9]]
    assert model.weights.tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([["A", "B"], [1, 2], [None, 3]], "Data, row 3, column A: needs a number, but is blank"),
        ([["A", "note"], [1, "x"], [None, "y"], [2, "z"]], "row 3, column A: .* blank"),
        ([["A"], [None], [1], [3]], "Data, row 2: is blank"),
        ([["A"], [1], [None], [3]], "Data, row 3: is blank, above other losses"),
        (pd.DataFrame({"A": [1, None, 3], "B": [1, 2, 3]}), "row 2, column A: .* blank"),
        (pd.DataFrame({"A": [1, None, 3]}), "row 2.* blank"),
        (pd.DataFrame({"A": [1, 3, None]}), "row 3.* blank"),
        ({"A": [1, np.inf]}, "row 2, column A: needs a number, but is 'inf'"),
        ({"A": [True, False]}, "row 1, column A: .* TRUE"),
        ({"A": [1, 2], "weight": [1]}, "unequal length: A has 2, weight has 1"),
        ({"A": [1, 2], "weight": [1, -1]}, "row 2, column weight: .* at least 0"),
        ([["A", "a"], [1, 2]], "two columns have the same name"),
        ([["A"]], "has no rows"),
        ([[1], [2]], "has no header"),
        ({"B": [1]}, "unknown column 'A'"),
        ([["run", "A"], [1, 7], [2, 8], ["Total", 99]], "row 4: .* is not the sum of the rows"),
        ([["A"], [7], [8], [9], [None], [24]], "row 5: is blank"),
        ([["A"], [7], [8], [9], [24]], "row 5: is the sum of the rows beside it"),
    ],
)
def test_nothing_doubtful_is_read_as_a_loss(data, message):
    with pytest.raises(InputError, match=message):
        data_model(data, "A")


@pytest.mark.parametrize("column", ["EventID", "Frequency", "Probability"])
def test_rows_that_may_not_be_equally_likely_years_get_a_warning(column):
    with pytest.warns(CessionWarning, match=column):
        assert loss_of({column: [1, 2], "Loss": [5, 9]}).values.tolist() == [5, 9]


def test_statistics_and_rated_events_are_not_claims_to_fit():
    settings = Settings(None, MODEL_SETTINGS)
    samples = {"EventId": [1, 1, 1], "SampleId": [-1, 1, 2], "Loss": [6, 5, 9]}
    assert read_claims(Inputs(data=samples), settings).tolist() == [5, 9]
    with pytest.raises(InputError, match="not equally likely claims"):
        read_claims(Inputs(data={"rate": [0.1], "loss": [5]}), settings)


def test_a_rate_in_per_cent_is_not_taken_as_it_stands():
    with pytest.raises(InputError, match="as events a year"):
        loss_of({"Rate (%)": [2], "Loss": [5]})


def test_claims_marked_as_total_losses_are_claims():
    data = {"kind": ["Total", "Partial", "Partial", "Total"], "A": [9, 1, 2, 8]}
    assert loss_of(data, "A").values.tolist() == [9, 1, 2, 8]


def test_a_mistyped_name_does_not_fall_back_on_the_usual_column():
    with pytest.raises(InputError, match=r"unknown column 'Propety'. Did you mean 'Property'"):
        loss_of({"Property": [1], "Loss": [2]}, "Propety")


CLAIMS = {"Year": [2003, 2001, 2003], "Loss": [5, 7, 11]}


def test_years_with_no_loss_count():
    assert annual(loss_of(CLAIMS, years=5)).tolist() == [7, 0, 16, 0, 0]
    assert annual(loss_of({"year": [2, 4], "loss": [1, 3]}, years=5)).tolist() == [0, 1, 0, 3, 0]
    assert annual(loss_of({"year": [0, 1], "loss": [1, 3]}, years=2)).tolist() == [1, 3]


def test_the_number_of_years_is_never_guessed_in_silence():
    with pytest.raises(InputError, match=r"only some of the years from 2001 to 2003. Add the set"):
        loss_of(CLAIMS)
    with pytest.raises(InputError, match="2001 to 2003, which is more than the 2 years given"):
        loss_of(CLAIMS, years=2)
    with pytest.raises(InputError, match="1,000,000,000,000 years are more than the limit"):
        loss_of(CLAIMS, years=1e12)
    with pytest.raises(InputError, match="needs a year or date column"):
        loss_of({"loss": [1, 5]}, years=10)
    with pytest.warns(CessionWarning, match="taken to cover 2 years, from 2001 to 2002"):
        assert loss_of({"year": [2001, 2002], "loss": [1, 2]}).years == 2


@pytest.mark.parametrize(
    "dates",
    [
        [date(2003, 1, 2), date(2001, 12, 31), date(2003, 5, 5)],
        pd.to_datetime(["2003-01-02", "2001-12-31", "2003-05-05"]),
        ["02/01/2003", "31.12.2001", "5 May 2003"],
        ["2003-01-02T10:00:00", "Dec 31, 2001", "05-May-2003 10:00"],
        [37623, 37256.5, 37746],
        [20030102, 20011231, 20030505],
    ],
)
def test_dates_give_the_year(dates):
    assert annual(loss_of({"Date": dates, "Loss": [5, 7, 11]}, years=3)).tolist() == [7, 0, 16]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Year": [1, 2.5]}, "row 2, column Year: needs a whole number, but is 2.5"),
        ({"Year": [1, None]}, "row 2, column Year: needs a year"),
        ({"Date": ["1/2/2003", "1/2/03"]}, "row 2, column Date: .* all four digits"),
        ({"Year": [1, 2], "Loss": [1, -4]}, "row 2, column Loss: .* at least 0, but is -4"),
        ({"Year": [1, 2], "Rate": [1, 1]}, "has both Year and Rate"),
        ({"Year": [1, 2], "Event": ["1.23457E+17", "7"]}, "row 1, column Event: .* lost digits"),
        ({"Year": [1, 2], "CatalogTypeCode": ["STC", "STC."]}, "row 2.*needs one of STC, HIST"),
        ({"Year": [1, 2], "Quantile": [0.5, 0.9]}, "table of quantiles"),
    ],
)
def test_faulty_claims(columns, message):
    with pytest.raises(InputError, match=message):
        loss_of({"Loss": [1, 4], **columns}, years=3)


def test_a_row_of_several_lines_is_one_event():
    model = data_model({"year": [1, 1], "A": [1, 20], "B": [300, 0]}, "A", "B", years=1)
    assert occurrences(*(line.loss for line in model.lines)) == [20, 301]


LONG = {
    "year": [1, 1, 1, 1, 2],
    "event": ["Lothar", "lothar ", None, None, "Lothar"],
    "line": ["Fire", "Motor", "Fire", "motor", "Fire"],
    "loss": [1, 20, 300, 4000, 50000],
}


def test_lines_take_their_rows_and_stay_joined_by_event():
    fire, motor = (line.loss for line in data_model(LONG, "Fire", "Motor", years=2).lines)
    assert (annual(fire).tolist(), annual(motor).tolist()) == ([301, 50000], [4020, 0])
    assert occurrences(fire, motor) == [21, 300, 4000, 50000]


def test_no_row_is_left_out_or_taken_in_silence():
    with pytest.warns(CessionWarning, match="no line takes the rows whose line is Motor"):
        assert loss_of(LONG, "Fire", years=2).loss.sum() == 50301
    with pytest.warns(CessionWarning, match=r"takes the rows of every line \(Fire, Motor\)"):
        assert loss_of(LONG, "Book", years=2).loss.sum() == 54321
    assert loss_of(LONG, {"line": "Book", "select": "all"}, years=2).loss.sum() == 54321
    assert loss_of(LONG, {"line": "Fire", "select": "Fire, Motor"}, years=2).loss.sum() == 54321
    for lines in (["Motr"], ["Fire", "Marine"]):
        with pytest.raises(InputError, match="no row has the line 'M"):
            data_model(LONG, *lines, years=2)
    with pytest.raises(InputError, match="unknown select 'Marine'"):
        loss_of(LONG, {"line": "Book", "select": "Marine"}, years=2)


def test_perspectives_are_never_added():
    data = {"EVENTID": [1, 1], "PERSPCODE": ["GU", "GR"], "RATE": [0.1, 0.1], "PERSPVALUE": [9, 5]}
    with pytest.raises(InputError, match="under select: GU, GR"):
        loss_of(data)
    assert loss_of(data, {"line": "Cat", "select": "gr"}).mean.tolist() == [5]


def test_unequal_weights_leave_the_rest_to_years_with_no_loss():
    data = {"year": [1, 3, 3], "weight": [0.1, 0.3, 0.3], "loss": [1, 2, 4]}
    assert data_model(data, years=4).weights == pytest.approx([0.1, 0.3, 0.3, 0.3])
    with pytest.raises(InputError, match="row 3, column weight: needs one weight"):
        data_model({**data, "weight": [0.1, 0.3, 0.2]}, years=4)


RMS = "EVENTID,RATE,PERSPVALUE,STDDEVI,STDDEVC,EXPVALUE\n"


def test_rms_tables_in_two_files_are_joined_by_event(tmp_path):
    ours = written(tmp_path, RMS + "7,0.01,100,20,30,1000\n9,0.02,50,5,5,900\n", "ours.csv")
    theirs = written(tmp_path, RMS + "9,0.02,70,0,0,800\n", "theirs.csv")
    lines = [{"line": "A", "file": ours}, {"line": "B", "file": theirs}]
    first, second = (line.loss for line in data_model(None, *lines).lines)
    assert plain(first) == plain(
        c.EventRates([7, 9], [0.01, 0.02], [100, 50], [50, 10], [1000, 900])
    )
    assert plain(second) == plain(c.EventRates([9], [0.02], [70]))
    assert data_files(Inputs(lines)) == (ours, theirs)


def test_each_loss_of_an_event_table_has_its_own_uncertainty():
    data = {"rate": [0.1], "A": [5], "A sd": [2], "A exposure": [50], "B": [7]}
    first, second = (line.loss for line in data_model(data, "A", "B").lines)
    assert (first.sd, first.exposure, second.sd, first.event) == (2, 50, None, second.event)
    with pytest.raises(InputError, match="one standard deviation for several losses"):
        data_model({"rate": [0.1], "A": [5], "B": [7], "sd": [1], "exposure": [9]}, "A", "B")


def test_a_repeated_event_is_named_by_its_row_in_the_file(tmp_path):
    path = written(tmp_path, "Our ELT\n\n" + RMS + "7,0.01,1,0,0,9\n\n7,0.01,2,0,0,9\n")
    with pytest.raises(InputError, match=r"data\.csv, row 6: an event must have one row"):
        loss_of(path)


VERISK = """YearID,EventID,ModelCode,CatalogTypeCode,GroundUpLoss,GrossLoss
1,5,21,STC,20,10
1,5,27,STC,400,200
3,8,21,STC,6000,3000
1992,1,21,HIST,9,9
"""


def test_verisk_events_are_numbered_within_a_model_and_history_is_left_out(tmp_path):
    with pytest.warns(CessionWarning) as told:
        loss = loss_of(written(tmp_path, VERISK), years=4)
    assert annual(loss).tolist() == [210, 0, 3000, 0]
    assert occurrences(loss) == [10, 200, 3000]
    assert "those of GrossLoss" in str(told[0].message)
    assert "not the rows of HIST" in str(told[1].message)
    with pytest.warns(CessionWarning, match="HIST"):
        loss = loss_of(tmp_path / "data.csv", {"line": "Cat", "column": "Ground up loss"}, years=4)
    assert loss.loss.sum() == 6420


def test_an_event_that_comes_twice_in_a_year():
    data = {"Year": [1, 1], "EventID": [4, 4], "Loss": [1, 20]}
    with pytest.warns(CessionWarning, match="row 2 repeats an event"):
        assert occurrences(loss_of(data, years=1)) == [21]
    assert occurrences(loss_of(data, years=1, repeated_events="separate")) == [1, 20]
    oasis = {
        "Period": [1] * 4,
        "EventId": [4] * 4,
        "SummaryId": [1, 2, 1, 2],
        "Loss": [1, 2, 10, 20],
    }
    assert occurrences(*(e.loss for e in data_model(oasis, "1", "2", years=1).lines)) == [3, 30]


def test_long_event_numbers_keep_every_digit(tmp_path):
    ids = [2**60, 2**60 + 1]
    text = f"year,event,loss\n1,{ids[0]},1\n1,{ids[1]},20\n"
    for data in (written(tmp_path, text), pd.read_csv(tmp_path / "data.csv")):
        assert occurrences(loss_of(data, years=1)) == [1, 20]


def test_a_rounded_period_weight_is_no_count_of_periods():
    data = {
        "Period": [1, 29_990],
        "PeriodWeight": [0.000033] * 2,
        "EventId": [1, 2],
        "Loss": [1, 2],
    }
    with pytest.raises(InputError, match="does not show the number of periods"):
        loss_of(data)
    assert loss_of(data, years=30_000).years == 30_000
    with pytest.raises(InputError, match="but the setting years is 50,000"):
        loss_of(data, years=50_000)


def test_claims_are_resampled_and_capped():
    data = {"A": [4, 1, 4], "B": [7, None, None]}
    rows = [{"line": name, "distribution": "data", "frequency": 2} for name in "AB"]
    first, second = (line.loss for line in model_of(rows, data=data).lines)
    assert plain(first) == plain(c.Compound(c.Poisson(2), c.Discrete([4, 1, 4])))
    assert second.severity.values.tolist() == [7]
    table = {"loss": [0, 10], "probability": ["90%", "10%"]}
    assert (
        model_of([{"line": "A", "distribution": "discrete"}], data=table).lines[0].loss.expected()
        == 1
    )
    assert loss_of(CLAIMS, {"line": "A", "cap": 6}, years=3).loss.tolist() == [5, 6, 6]


@pytest.mark.parametrize(
    "data", [[5, 7, 11], [[5, 7, 11]], ["Paid", 5, 7, 11], np.array([5, 7, 11]), CLAIMS]
)
def test_claims_to_fit(data):
    assert read_claims(Inputs(data=data), Settings(None, MODEL_SETTINGS)).tolist() == [5, 7, 11]


@pytest.mark.parametrize(
    ("table", "settings", "sample_type", "years"),
    [
        ("mplt", {}, 1, 1000),
        ("mplt", {"sample_type": "sampled"}, 2, 1000),
        ("splt", {}, 2, 10_000),
        ("splt", {"sample_type": "analytical"}, 1, 1000),
    ],
)
def test_piwind_gives_oasis_own_mean_and_deviation(
    public_data, table, settings, sample_type, years
):
    oasis = pd.read_csv(public_data / "piwind_gul_S1_palt.csv", index_col="SampleType")
    means_only = (table, sample_type) == ("mplt", 2)
    with pytest.warns(CessionWarning, match="its mean") if means_only else nullcontext():
        totals = annual(loss_of(public_data / f"piwind_gul_S1_{table}.csv", **settings))
    assert len(totals) == years
    assert totals.mean() == pytest.approx(oasis.MeanLoss[sample_type], rel=1e-6)
    if not means_only:
        assert totals.std(ddof=1) == pytest.approx(oasis.SDLoss[sample_type], rel=1e-6)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("melt", "no rates, so it cannot be simulated"),
        ("ept", "return periods"),
        ("palt", "neither"),
    ],
)
def test_piwind_tables_that_cannot_be_used_say_so(public_data, table, message):
    with pytest.raises(InputError, match=message):
        loss_of(public_data / f"piwind_gul_S1_{table}.csv")


def test_public_event_loss_tables(public_data):
    hurricanes = loss_of(public_data / "us_hurricane_elt.csv")
    assert (len(hurricanes.event), round(hurricanes.rate @ hurricanes.mean)) == (32_060, 6_309_377)
    with pytest.warns(CessionWarning, match="first row 5, no loss between 0 and the exposure"):
        example = loss_of(public_data / "eltr_example_elt.csv")
    assert example.sd[:4] == pytest.approx([700, 500, 600, (100 * 3900) ** 0.5])


def test_danish_claims_are_scenarios_until_years_are_given(public_data):
    path = public_data / "danish_multi.csv"
    frame = pd.read_csv(path, parse_dates=["Date"])
    with pytest.warns(CessionWarning, match="although there is a column Date"):
        assert loss_of(path, "Contents").values.tolist() == frame.Contents.tolist()
    by_year = frame.groupby(frame.Date.dt.year).Total.sum()
    assert annual(loss_of(path, "Total", years=11)) == pytest.approx(by_year.to_numpy())
