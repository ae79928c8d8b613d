"""What a table is taken to be, and what the user can state."""

import json

import numpy as np
import pandas as pd
import pytest

from cession import CessionWarning, InputError, jobs, sheet
from cession.cli import main
from cession.tables import Inputs, load
from table_reading import data_model, loss_of, written

pytestmark = pytest.mark.filterwarnings("error")

YEAR = [2019, 2019, 2020, 2021, 2021, 2021, 2022]
LOSS = [1200, 3400, 560, 7800, 910, 2300, 4500]
BY_YEAR = [4600, 560, 11010, 4500]
CLAIM = [f"C{row}" for row in range(7)]
DATE = [f"{year}-0{row + 1}-2{row}" for row, year in enumerate(YEAR)]
FIRE = {"line": "Fire", "distribution": "data"}


def annual(loss):
    return np.bincount(loss.year - 1, loss.loss, loss.years).tolist()


def stats(data, *treaties, lines=(FIRE,), **settings):
    return jobs.run("stats", Inputs(list(lines), None, list(treaties), data=data), **settings)


def excess(attachment, limit=None, **terms):
    return {"type": "excess", "attachment": attachment, "limit": limit, **terms}


@pytest.mark.parametrize(
    "data",
    [
        {"trial_id": [y - 2018 for y in YEAR], "loss_amount": LOSS},
        {"PeriodId": [y - 2018 for y in YEAR], "LossDate": ["3/13/2016"] * 7, "Loss": LOSS},
        {"Sim": [f"Sim {y - 2018}" for y in YEAR], "Year": [2025] * 7, "Loss": LOSS},
        {"Year": YEAR, "Period": [1, 2, 4, 1, 1, 3, 2], "Loss": LOSS},
        {"Year": [2001, 2015, 1990, 1999, 2018, 2020, 2011], "Date of loss": DATE, "Amount": LOSS},
        {"UW Year": [2018, *YEAR[1:]], "Date of Loss": DATE, "Incurred": LOSS},
        {"Claim": CLAIM, "AY": YEAR, "Rate": [0.02] * 7, "Weight": LOSS[::-1], "Cost": LOSS},
        {"Policy period": [f"{y}/{y - 1999}" for y in YEAR], "Incurred": LOSS},
        {"origin": [each[:7] for each in DATE], "values": LOSS},
        {"Loss date": pd.to_datetime(DATE).strftime("%d-%b-%y"), "Loss": LOSS},
        {"AY": YEAR, "paid_to_date": [x - 50 for x in LOSS], "case_reserve": [50] * 7},
        {"Jahr": YEAR, "Zahlung": [x - 50 for x in LOSS], "Reserve": [50] * 7, "Summe": LOSS},
        {"year": YEAR, "industry_loss_bn": [4.5] * 7, "gross_loss_usd": LOSS},
        {"Year": YEAR, "Ccy": [*"$£$£$£$"], "Loss": [1] * 7, "Loss EUR": LOSS},
        {"Year": YEAR, "Business unit": [*"MKMKMKM"], "Type": [*"ABABABA"], "Loss": LOSS},
    ],
)
def test_an_ordinary_list_gives_its_years_with_no_warning(data):
    assert annual(loss_of(data, years=4)) == BY_YEAR


@pytest.mark.parametrize(
    ("data", "message", "statement"),
    [
        ({"Sim": [1, 1, 1, 2, 2, 2, 2], "Year": YEAR}, "both Sim and Year", "year = Year"),
        ({"Year": YEAR, "Rate": [0.5] * 7}, "both Year and Rate", "ignore = Rate"),
        ({"Loss year": YEAR, "Event year": YEAR[::-1]}, "give different years", "year = Loss year"),
        ({"Year": YEAR, "X": ["KES", "UGX"] * 3 + ["KES"]}, "several units .*by X", "ignore = X"),
        ({"Year": YEAR, "Unit": [*"kmkmkmk"]}, "several units", {"ignore": "Unit"}),
        ({"A": [1, 1, 2, 3, 3, 3, 4], "B": [1, 2, 3, 4, 1, 2, 3]}, "year = A or B", "year = A"),
    ],
)
def test_a_conflict_is_refused_until_the_user_settles_it(data, message, statement):
    data = {**data, "Loss": LOSS}
    with pytest.raises(InputError, match=message):
        loss_of(data, years=4)
    assert annual(loss_of(data, years=4, columns=statement)) == BY_YEAR
    assert annual(loss_of(data, {"line": "Cat", "columns": statement, "years": 4})) == BY_YEAR


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": "Sim = year"}, "the meaning comes first: year = Sim"),
        ({"columns": "Sim"}, "needs meaning = column"),
        ({"columns": "yaer = Sim"}, "Did you mean 'year'"),
        ({"columns": "year = Sin"}, "Did you mean 'Sim'"),
        ({"columns": "year = Sim; rate = Sim"}, "both year and rate"),
        ({"data_kind": "events"}, "has no rate column"),
        ({"select": "Peril = Hial"}, "unknown Peril 'Hial'. Did you mean 'Hail'"),
        ({"select": "Sim > 7"}, "has no rows with Sim > 7"),
    ],
)
def test_a_faulty_statement(settings, message):
    with pytest.raises(InputError, match=message):
        loss_of({"Sim": [1, 1], "Peril": ["Hail", "Wind"], "Loss": [5, 9]}, years=2, **settings)


def test_dates_alone_leave_the_rows_as_scenarios_with_a_warning():
    data = {"Occurred": DATE, "Loss": LOSS}
    with pytest.warns(CessionWarning, match="although there is a column Occurred"):
        assert loss_of(data).values.tolist() == LOSS
    assert loss_of(data, data_kind="scenarios").values.tolist() == LOSS
    with pytest.warns(CessionWarning, match="taken to cover 4 years"):
        assert annual(loss_of(data, data_kind="claims")) == BY_YEAR


def test_a_table_of_years_that_leaves_out_the_empty_ones():
    data = {"Iteration": [1, 2, 5], "Annual loss": [10, 25, 70]}
    assert annual(loss_of(data, years=6)) == [10, 25, 0, 0, 70, 0]
    with pytest.warns(CessionWarning, match="Iteration has gaps"):
        loss_of(data)
    weighted = {"PeriodId": [1, 1, 5], "Weight": [0.2] * 3, "Loss": [10, 25, 70]}
    assert annual(loss_of(weighted)) == [35, 0, 0, 0, 70]


def test_nominal_dates_do_not_stand_for_thousands_of_years():
    data = {"Lauf": [70, 4100, 9950], "Date": ["2020-03-14"] * 3, "Loss": [10, 25, 70]}
    with pytest.raises(InputError, match="year = Lauf"):
        loss_of(data, years=10_000)
    del data["Lauf"]
    with pytest.raises(InputError, match="Date runs only from 2020 to 2020"):
        loss_of(data, years=10_000)


def test_probabilities_are_weights_or_rates():
    data = {"Probability": [0.9, 0.09, 0.01], "Loss": [0, 100, 1000]}
    assert data_model(data).weights == pytest.approx([0.9, 0.09, 0.01])
    data["Probability"][0] = 0.5
    with pytest.raises(InputError, match=r"adds up to 0\.6, not 1"):
        data_model(data)
    assert loss_of({**data, "Event": [*"abc"]}).rate.tolist() == [0.5, 0.09, 0.01]


def test_a_curve_is_refused_but_ranked_years_are_not():
    with pytest.raises(InputError, match=r"exceedance probabilities \(OEP\)"):
        loss_of({"OEP": [0.1, 0.02, 0.01], "Loss": [5, 9, 30]})
    ranked = {"Return period": [20 / k for k in range(1, 21)], "Loss": range(2000, 0, -100)}
    assert loss_of(ranked).values.mean() == 1050


@pytest.mark.parametrize(
    ("select", "total"),
    [
        ("Cause = Flood", 3400 + 7800 + 2300),
        ("Flood", 3400 + 7800 + 2300),
        ('Cause = Flood, "Fire, arson"', sum(LOSS)),
        ("Cause <> Flood; Date >= 2021", 910 + 4500),
        ("Date = 2019, 2020", 5160),
        ("Date > 2021-04-23; Date <= 2021-06-25", 910 + 2300),
        ("Date = 22 March 2020", 560),
        ("Loss > 3k", 3400 + 7800 + 4500),
        ({"Zone": [1, 3]}, 1200 + 560),
    ],
)
def test_select_works_on_any_column(select, total):
    cause = ["Fire, arson", "Flood"] * 3 + ["Fire, arson"]
    data = {"Date": DATE, "Cause": cause, "Zone": range(1, 8), "Loss": LOSS}
    assert loss_of(data, {"line": "A", "select": select}, years=4).loss.sum() == total


def test_lines_find_their_rows_in_a_column_of_any_name():
    data = {"Jahr": [2020, 2020, 2021], "Klasse": ["Fire", "Motor", "Fire"], "Wert": [1, 20, 300]}
    fire, motor = data_model(data, "Fire", "Motor", years=2).lines
    assert (annual(fire.loss), annual(motor.loss)) == ([1, 300], [20, 0])


@pytest.mark.parametrize(
    ("column", "labels", "key"),
    [
        ("Basis", ["Gross", "Net"], None),
        ("Model", ["v21", "v23"], "EventID"),
        ("Source", ["ours", "theirs"], "EventID"),
        ("As at", ["2023-12-31", "2024-12-31"], "Claim no"),
    ],
)
def test_views_of_one_loss_are_not_added(column, labels, key):
    data = {"Year": YEAR * 2, column: np.repeat(labels, 7), "Loss": LOSS + [x * 1.1 for x in LOSS]}
    data |= {key: CLAIM * 2} if key else {}
    with pytest.raises(InputError, match=column):
        loss_of(data, years=4)
    assert annual(loss_of(data, years=4, select=f"{column} = {labels[0]}")) == BY_YEAR


def test_the_older_tables_of_oasis_list_each_event_twice():
    header = ["type", "summary_id", "period_no", "event_id", "mean", "occ_year"]
    rows = [header, [1, 1, 2, 11, 100, 2], [2, 1, 2, 11, 110, 2], [1, 1, 3, 12, 200, 3]]
    assert annual(loss_of(rows, years=3)) == [0, 100, 200]
    assert annual(loss_of(rows, years=3, sample_type="sampled")) == [0, 110, 0]


def test_a_moment_table_keeps_its_uncertainty_and_its_rounding_is_no_fault():
    header = ["EventId", "SummaryId", "SampleType", "EventRate", "MeanLoss", "SDLoss", "MaxLoss"]
    rows = [header, [1, 1, 1, 0.1, 100, 0, 200], [1, 1, 2, 0.1, 104, 57.735, 200]]
    rows += [[2, 1, kind, 0.02, 600000.125, 0.04 * (kind - 1), 600000.0625] for kind in (1, 2)]
    loss = loss_of(rows)
    assert (loss.mean.tolist(), loss.sd.tolist()) == ([100, 600000.125], [57.735, 0])
    assert loss_of(rows, sample_type="sampled").mean[0] == 104


def test_an_events_rows_by_region_are_added():
    header = ["EVENTID", "STATE", "RATE", "PERSPVALUE", "STDDEVI", "STDDEVC", "EXPVALUE"]
    rows = [header, [1, "N", 0.1, 30, 3, 1, 500], [1, "S", 0.1, 40, 4, 2, 300]]
    loss = loss_of([*rows, [2, "N", 0.05, 10, 0, 0, 90]])
    assert [loss.mean[0], loss.sd[0], loss.exposure[0], loss.rate[0]] == [70, 5 + 3, 800, 0.1]
    with pytest.raises(InputError, match="row 4, column RATE: needs one rate"):
        loss_of([*rows, [1, "W", 0.05, 10, 0, 0, 90]])


@pytest.mark.parametrize("none", ["", "n/a", "-", "NULL", "None", "non-cat", 0, -1, 9999])
def test_claims_with_no_event_are_not_one_event(none):
    data = {"year": [1, 1, 2, 2, 2, 2], "event": [none] * 4 + [17, 17], "loss": [300] * 6}
    assert stats(data, excess(400), years=2).ceded == 200 / 2


def test_a_peril_is_not_an_event():
    data = {"Year": YEAR, "Event": ["Flood"] * 7, "Loss": LOSS}
    result = stats(data, excess(4000), years=4)
    assert result.ceded == (3800 + 500) / 4
    assert "Flood in Event looks like a peril" in " ".join(result.warnings)
    assert stats(data, excess(4000), years=4, columns="event = Event").ceded == 8110 / 4


def test_event_numbers_that_excel_has_rounded(tmp_path):
    path = written(tmp_path, "Year,Event,Loss\n1,2.70001E+11,5\n1,2.70001E+11,9\n")
    with pytest.raises(InputError, match=r"row 2, column Event: .* lost digits"):
        loss_of(path, years=1)


LAYERS = (excess(10, 20, reinstatements=0, inuring=1), excess(25, 50, inuring=2))


@pytest.mark.parametrize(
    "when",
    [
        {"Date": ["2022-11-08", "2022-02-14"]},
        {"Date": ["11/08/2022", "2/14/2022"]},
        {"Date": [44873, 44606]},
        {"Year": [2022] * 2, "Month": ["Nov", "Feb"]},
        {"Sim": [1, 1], "DayOfYear": [312, 45]},
        {"UW year": [2021] * 2, "Reported": [1, 2], "Loss date": ["2022-01-05", "2021-12-20"]},
    ],
)
def test_dates_order_a_years_claims(when):
    """The 30 comes first and uses up the lower layer. The 60 then cedes 35 to the upper."""
    columns = "year = UW year" if "UW year" in when else None
    data = {**when, "Loss": [60, 30]}
    assert stats(data, *LAYERS, years=1, columns=columns).ceded == 55
    lines = [FIRE, {**FIRE, "line": "Motor"}]
    data["line"] = ["Fire", "Motor"]
    assert stats(data, *LAYERS, lines=lines, years=1, columns=columns).ceded == 55


def test_dates_that_could_be_in_either_order():
    data = {"Date": ["02/11/2022", "11/02/2022", "01/01/2022"], "Loss": [60, 30, 1]}
    result = stats(data, *LAYERS, years=1)
    assert result.ceded == 55
    assert "date_order" in " ".join(result.warnings)
    assert stats(data, *LAYERS, years=1, date_order="month first").ceded == 20 + 15 + 5


def test_a_policy_limit_is_applied_only_if_stated():
    data = {"Year": [1, 1], "Policy limit": [50, 500], "Ded": [5, None], "Loss": [80, 90]}
    with pytest.warns(CessionWarning, match="first row 1, the loss is above Policy limit"):
        assert annual(loss_of(data, years=1)) == [170]
    stated = loss_of(data, years=1, columns="limit = Policy limit; deductible = Ded")
    assert stated.loss.tolist() == [50, 90]


@pytest.mark.parametrize(
    "data",
    [
        {"Fire": ["$500", "$1250"], "Motor": ["€30", "€70"]},
        {"Fire (EUR m)": [5, 12], "Motor (EUR 000)": [30, 70]},
        [["Fire", "Motor"], ["TEUR", "EUR"], [5, 12], [30, 70]],
    ],
)
def test_lines_in_different_units_need_a_factor(data):
    with pytest.raises(InputError, match=r"Fire is in .* Motor is in .* loss_factor"):
        data_model(data, "Fire", "Motor")
    assert len(data_model(data, "Fire", {"line": "Motor", "loss_factor": 2}).lines) == 2


def test_every_result_says_how_its_data_was_read():
    data = {"Claim": CLAIM, "AY": YEAR, "Incurred": LOSS}
    result = stats(data, excess(1000), years=5)
    assert result.output("reading").to_records() == result.to_dict()["reading"]
    assert result.to_dict()["reading"] == [
        {
            **{"line": "Fire", "table": "Data", "kind": "claims", "rows": 7, "years": 5},
            **{"mean_annual_loss": sum(LOSS) / 5, "used": "year = AY; loss = Incurred"},
            **{"ignored": "Claim", "notes": ""},
        }
    ]
    assert "7 rows, 5 years, mean annual loss 4,134" in repr(result)


def test_inspect_in_a_cell_and_on_the_command_line(tmp_path, capsys):
    rows = [["Lauf", "Zone", "X"], [1, 2, 10], [1, 1, 60], [3, 2, 20]]
    stated = [["columns", "year = Lauf; loss = X"], ["years", 3]]
    assert sheet.INSPECT_DATA(rows, "mean_annual_loss", stated) == 30
    meanings = [row[:2] for row in sheet.INSPECT_DATA(rows, "columns", stated)[1:]]
    assert meanings == [["Lauf", "year"], ["Zone", "not used"], ["X", "loss"]]
    path = written(tmp_path, "\n".join(",".join(map(str, row)) for row in rows))
    options = ["--years", "3", "--columns", "year = Lauf; loss = X", "--select", "Zone = 2"]
    with pytest.raises(SystemExit, match="0"):
        main(["inspect", str(path), *options, "--json"])
    assert json.loads(capsys.readouterr().out)["mean_annual_loss"] == 10


def test_inspect_shows_the_columns_of_a_table_that_a_run_would_refuse():
    result = jobs.run("inspect", Inputs(data={"Year": [2001, 2005], "Loss": [5, 9]}))
    assert (result.kind, result.years) == ("claims", None)
    assert "Add the setting years" in result.summary()
    assert result.columns.column("meaning") == ["year", "loss"]


def test_a_statement_in_toml(tmp_path):
    written(tmp_path, "Lauf,Zone,X\n1,2,10\n1,1,60\n3,2,20\n")
    text = """format = 1
        [[lines]]
        line = "Fire"
        distribution = "data"
        file = "data.csv"
        years = 4
        columns = { year = "Lauf", loss = "X" }
        select = { Zone = 2 }"""
    assert jobs.run("inspect", load(written(tmp_path, text, "m.toml"))).mean_annual_loss == 7.5
