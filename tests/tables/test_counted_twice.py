"""Rows that count a loss again, and columns that would change the answer, are not passed over."""

import pandas as pd
import pytest

from cession import (
    CessionWarning,
    EventRates,
    Gumbel,
    InputError,
    Line,
    Model,
    Simulation,
    YearEvents,
    jobs,
)
from cession.model.simulate import simulate
from cession.tables import Inputs
from table_reading import data_model, loss_of, table, written

pytestmark = pytest.mark.filterwarnings("error")


def triangle(header, age, cumulative=True):
    rows = [
        (2020 + year, age(year, lag), (100 + 7 * year) * (lag + 2 if cumulative else 9 - lag))
        for year in range(4)
        for lag in range(4 - year)
    ]
    return [["AY", header, "Incurred"], *rows]


@pytest.mark.parametrize(
    ("header", "age"),
    [
        ("Calendar Year", lambda year, lag: 2020 + year + lag),
        ("k", lambda year, lag: 12 * lag + 12),
        ("Stand", lambda year, lag: f"{2020 + year + lag}-12-31"),
    ],
)
def test_a_triangle_is_told_by_its_shape(header, age):
    with pytest.raises(InputError, match=f"development triangle: .* each {header}"):
        loss_of(triangle(header, age), years=4)
    movements = triangle(header, age, cumulative=False)
    assert loss_of(movements, years=4).loss.sum() == sum(row[2] for row in movements[1:])


def test_the_latest_diagonal_of_a_triangle():
    data = triangle("Calendar Year", lambda year, lag: 2020 + year + lag)
    loss = loss_of(data, years=4, select="Calendar Year = 2023")
    assert loss.loss.tolist() == [500, 428, 342, 242]


BLOCKS = "1,Wind,105|2,Wind,40|3,Wind,504|1,Quake,82|3,Quake,307|1,X,187|2,X,40|3,X,811"


def test_totals_in_a_block_of_their_own():
    assert loss_of(table(f"Year,Peril,Loss|{BLOCKS}"), years=3).loss.sum() == 1038
    events = table(f"Event,Peril,Loss|{BLOCKS}").assign(Rate=0.5)
    assert loss_of(events).mean.tolist() == [187, 40, 811]
    model = data_model(table(f"Year,Line,Loss|{BLOCKS}"), "Wind", "Quake", "X", years=3)
    assert [line.loss.loss.sum() for line in model.lines] == [649, 389, 1038]


def test_a_block_that_is_only_half_of_all_is_kept():
    data = table(f"Year,Peril,Loss|{BLOCKS.replace('187', '40').replace('2,X,40', '2,X,187')}")
    assert loss_of(data, years=3).loss.sum() == 2076


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Year,Q,Loss|1,Old,5|2,Old,9|3,Old,70|1,New,6|2,New,4|3,New,31", "Q = New to take one"),
        ("Year,Who,Loss" + "|1,A,15.5|2,B,29|3,C,71" * 2, "pasted twice"),
        ("Year,Loss,No. of claims|1,50,3|2,90,1|3,20,5", "although No. of claims is above 1"),
        ("Year,Loss 100%,Our share|1,50,25%|2,90,10%|3,20,50%", "not multiplied by Our share"),
        ("Year,Loss,FX rate|1,50,1|2,9000,0.0065|3,20,1.17", "although FX rate varies"),
        ("Year,Country,Loss (local)|1,JP,5000|2,UK,90|3,US,20", "although Country varies"),
        ("Year,Cumulative loss|1,50|2,140|3,160", "running total"),
        ("Year,Loss,Indexed loss|1,50,60|2,90,99|3,20,20", "For Indexed loss, name it"),
    ],
)
@pytest.mark.parametrize("line", ["Cat", "Loss"])
def test_a_doubt_about_claims(text, told, line):
    with pytest.warns(CessionWarning, match=told):
        loss_of(table(text), line, years=3)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Year,Claim count,Loss|1,2,50|1,2,7|2,1,90|3,1,13", {}),
        ("Year,Event,Claim count,Loss|1,8,20,57|2,9,31,90|3,7,4,13", {}),
        ("Year,Loss EUR,FX rate|1,57,1|2,90,0.0065|3,13,1.17", {}),
        ("Year,Loss,Share|1,57,0.2|2,90,0.5|3,13,0.1", {"columns": "ignore = Share"}),
        ("Loss Dt,Amt|43900,57|44300,90|44700,13", {}),
        ("AccMonth,Incurred|202001,50|202003,7|202107,90|202212,13", {}),
        ("Quarter,Amount|Q1 2020,50|Q2 2020,7|Q3 2021,90|Q4 2022,13", {}),
    ],
)
def test_no_doubt_about_claims(text, settings):
    loss = loss_of(table(text), "Loss", years=3, **settings)
    assert pd.Series(loss.loss).groupby(loss.year).sum().to_dict() == {1: 57, 2: 90, 3: 13}


@pytest.mark.parametrize(
    "months",
    [
        ("Nov-21", "Feb-21", "Jul-21"),
        ("2021-11", "2021-02", "2021-07"),
        ("11/2021", "02/2021", "07/2021"),
        ("Q4 2021", "Q1 2021", "Q3 2021"),
        (202111, 202102, 202107),
    ],
)
def test_months_put_a_years_claims_in_order(months):
    loss = loss_of({"Month": months, "Loss": [3, 1, 20]}, years=1)
    assert loss.loss[loss.day.argsort()].tolist() == [1, 20, 3]


def test_treaty_years_are_not_months():
    assert loss_of({"Loss period": ["2009/10", "2010/11"], "Loss": [3, 1]}, years=2).day is None


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Year,Number of claims,Average claim|1,10,500|2,12,520|3,9,610", "not single claims"),
        ("Year,Event,Type,Loss|1,4,Ground Up,9|1,4,Insured,8|3,5,Ground Up,50", "several ways"),
        ("Year,From,Loss|1,Touchstone,9|1,RiskLink,8|3,RiskLink,50", "several ways"),
        ("event_id,loss,rlz_id,year|1,9,0,1|2,30,0,3|3,5,1,1|4,90,1,2", "sample = rlz_id"),
    ],
)
def test_claims_that_are_refused(text, told):
    with pytest.raises(InputError, match=told):
        loss_of(table(text), years=3)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Policy,Paid|P1,100|P2,300|P3,900", "there is a column Policy"),
        ("Loss,Number of years|0,900|100,90|1000,10", "weight = Number of years"),
        ("Loss,F(x)|100,0.5|300,0.9|900,0.99|1500,1", "follows its probabilities"),
        ("T,Loss|10,100|50,300|100,900|250,1500", "follows its return periods"),
        ("EventID,Rate,Loss,Unc|1,0.1,100,50|2,0.02,900,300", "say sd = Unc"),
    ],
)
def test_a_doubt_about_scenarios_or_events(text, told):
    with pytest.warns(CessionWarning) as heard:
        loss_of(table(text))
    assert told in " ".join(str(each.message) for each in heard)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("1 in,Loss|10,100|50,300|100,900", "return periods"),
        ("EventID,Rate per 1000 years,Loss|1,100,100|2,20,900", "a number a year"),
        ("EventID,Rate,Loss,SD %,Exposure|1,0.1,100,50,9000|2,0.02,900,30,9000", "cv = SD %"),
    ],
)
def test_events_that_are_refused(text, told):
    with pytest.raises(InputError, match=told):
        loss_of(table(text))


@pytest.mark.parametrize(
    "text",
    [
        "event,rate,mean,max,sdi,sdc|1,0.1,50,200,15,10|2,0.2,20,80,1,5",
        "event,rate,mean,TIV,SD|1,0.1,50,200,50%|2,0.2,20,80,30%",
    ],
)
def test_standard_deviations(text):
    loss = loss_of(table(text))
    assert (loss.sd.tolist(), loss.exposure.tolist()) == ([25, 6], [200, 80])


def test_a_header_of_two_rows(tmp_path):
    text = ",Gross,,Net,\nYear,Paid,Incurred,Paid,Incurred\n1,10,100,5,50\n2,20,300,10,150\n"
    path = written(tmp_path, text)
    assert loss_of(path, years=2).loss.tolist() == [100, 300]
    net = {"line": "Cat", "column": "Net Incurred"}
    assert loss_of(path, net, years=2).loss.tolist() == [50, 150]


def test_a_unit_in_a_title(tmp_path):
    path = written(tmp_path, "Losses above 1m, in EUR thousands\nYear,Loss\n1,1100\n2,3000\n")
    with pytest.warns(CessionWarning, match="is in thousands, but the settings say millions"):
        loss_of(path, years=2, unit="millions")


def test_a_risk_profile_is_not_inspected_as_losses():
    with pytest.raises(InputError, match="If it is a risk profile"):
        jobs.run("inspect", Inputs(data=table("Limit,Premium,Loss ratio,c|5,6,0.5,2|9,8,0.6,4.5")))


@pytest.mark.parametrize("copula", [None, Gumbel(1.5)])
def test_events_in_both_kinds_of_table(copula):
    rated = Line("Ours", EventRates([7, 8, 9], [0.1, 0.2, 0.3], [5, 6, 7]))
    dated = Line("Theirs", YearEvents([1, 2, 4], [50, 70, 10], 4, [7, 9, 11]))
    scenarios = simulate(Model([rated, dated], copula), Simulation(1024))
    assert any("have 2 events in common" in each for each in scenarios.warnings)
