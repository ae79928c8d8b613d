"""What only looks like the losses is not taken, and rows that are no losses are doubted."""

import numpy as np
import pytest

from cession import CessionWarning, InputError, jobs
from cession.tables import MODEL_SETTINGS, Inputs, Settings
from cession.tables.claims import read_claims
from table_reading import loss_of, table, written

pytestmark = pytest.mark.filterwarnings("error")


def beside(header, *columns):
    """Three years, and these columns."""
    return [header.split(","), *zip((2019, 2020, 2021), *columns, strict=True)]


PAID, LARGER, FEW = (110, 200, 370), (1100, 1500, 1320), (15, 52, 20)


@pytest.mark.parametrize(
    "data",
    [
        beside("Year,Gross Written,Claims", LARGER, PAID),
        beside("Year,Gross Earned,Paid", LARGER, PAID),
        beside("Year,Insured Amount,Paid", LARGER, PAID),
        beside("Year,totalBuildingCoverage,Payment", LARGER, PAID),
        beside("Year,Year Loss", PAID),
        beside("Year,EventID,Event Loss", FEW, PAID),
        beside("Año,Pagos,Reserva,Coste total", (100, 150, 370), (10, 50, 0), PAID),
        beside("Jaar,Betaald bedrag,Openstaand", (100, 150, 370), (10, 50, 0)),
        beside("Year,Ccy,Loss (local),Loss (USD)", ("EUR", "USD", "JPY"), LARGER, PAID),
    ],
)
def test_the_losses_among_other_amounts(data):
    assert loss_of(data, years=3).loss.tolist() == [*PAID]
    inspected = jobs.run("inspect", Inputs(data=data), years=3)
    assert inspected.mean_annual_loss == pytest.approx(680 / 3)


@pytest.mark.parametrize("other", [(170, 170, 200, 330, 330), (110, 170, 370, 490, 700)])
def test_totals_in_a_column_beside_the_losses(other):
    losses = [110, 60, 200, 120, 210]
    data = {"Year": [1, 1, 2, 3, 3], "Total incurred": other, "Paid": losses}
    assert loss_of(data, years=3).loss.tolist() == losses


@pytest.mark.parametrize("names", ["Expected Loss,Event Loss", "Mean Loss,Severity", "Loss,x"])
def test_an_event_loss_times_its_rate_is_not_its_loss(names):
    data = table(f"EventID,Rate,{names}|1,0.01,5,500|2,0.02,4,200|3,0.1,3,30")
    assert loss_of(data).mean.tolist() == [500, 200, 30]


def test_a_loss_that_is_converted_at_a_rate_is_the_loss():
    data = table("Claim No,Year,Local,Rate,Loss|a,1,500,0.5,250|b,2,300,0.25,75|c,3,80,0.5,40")
    assert loss_of(data, years=3).loss.tolist() == [250, 75, 40]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (beside("Year,Building Size,Paid", LARGER, PAID), "Name one under column"),
        (beside("Year,Severity,Paid", (1, 3, 2), LARGER), "Name one under column"),
        (beside("Year,Money,Loss", ("US Dollar", "Euro", "Sterling"), PAID), "units .*by Money"),
        (beside("Year,Currency,Loss", (840, 978, 826), PAID), "units .*by Currency"),
        (beside("Year,Mena,Loss", ("CZK", "EUR", "XXX"), PAID), "units .*by Mena"),
        (beside("Year,x,Loss", ("thousands", "millions", "units"), PAID), "units .*by x"),
        (table("Year,Loss|2019,100|,210|2020,350|,270"), "row 2, .*fill that down"),
        (beside("Year,Cat (gross),Cat (net)", LARGER, PAID), "Give one in full"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(InputError, match=message):
        loss_of(data, years=3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (beside("Year,Total Claims,Cost", FEW, PAID), "For Cost"),
        (beside("Year,Losses,Total Paid", FEW, (11e4, 2e5, 37e4)), "For Total Paid"),
        (beside("Year,NumEvents,Loss", (2, 3, 1), PAID), "NumEvents is above 1"),
        (beside("Year,Side,Amount", ("DR", "CR", "DR"), PAID), "Side <> CR"),
        (beside("Year,Item,Amount", ("Claim", "Premium", "Claim"), PAID), "Item <> Premium"),
        (beside("Year,Status,Loss", ("Open", "Void", "Closed"), PAID), "Status <> Void"),
        (beside("Year,Include,Loss", "YNY", PAID), "Include <> N"),
        (beside("Year,Loss", (110, 999999999, 300)), "999,999,999 in row 3"),
        (beside("Year,Loss", ("65%", "72%", "58%")), "has percentages"),
        (beside("Year,Sum insured,Loss", (150, 150, 400), PAID), "limit = Sum insured"),
        (beside("Year,Excess,Ground up loss", FEW, PAID), "deductible = Excess"),
        (beside("Year,w,Loss", (0.5, 0.3, 0.2), PAID), "weight = w"),
        (table("Year,Variant,Loss|1,1,10|1,2,14|2,1,31|2,2,19|3,1,3|3,2,7"), "Variant = 2"),
        (table("Year,ClaimNum,Loss|1,5017,10|1,5002,14|1,5017,31|3,4000,9"), "repeats a ClaimNum"),
        (
            table(
                "Ref,Year,Stand,Loss|A,1,31/12/2023,10|B,2,31/12/2023,25|C,3,31/12/2023,47|"
                "A,1,30/06/2024,12|B,2,30/06/2024,28|C,3,30/06/2024,41"
            ),
            "Stand = 30/06/2024",
        ),
    ],
)
def test_doubts_about_claims(data, message):
    with pytest.warns(CessionWarning, match=message):
        loss_of(data, years=3)


def test_a_fit_doubts_the_same_rows():
    data = {"Status": ["Open", "Void"] * 10, "Loss": np.geomspace(10, 900, 20)}
    with pytest.warns(CessionWarning, match="Status <> Void"):
        assert len(read_claims(Inputs(data=data), Settings({}, MODEL_SETTINGS))) == 20


def test_the_remedy_for_rows_that_are_no_losses():
    data = beside("Year,Item,Amount", ("Claim", "Premium", "Claim"), PAID)
    assert loss_of(data, years=3, select="Item <> Premium").loss.tolist() == [110, 370]
    assert loss_of(data, years=3, select="Item = all").loss.tolist() == [*PAID]


def test_a_loss_that_is_shown_again_for_each_layer():
    data = table("Year,Event,Layer,Loss|1,11,1,100|1,11,2,100|2,12,1,330|2,12,2,330|3,13,1,80")
    with pytest.raises(InputError, match="row 2: has the same Loss again for each Layer"):
        loss_of(data, years=3)
    assert loss_of(data, years=3, select="Layer = 1").loss.sum() == 510
    assert loss_of(data, years=3, select="Layer = all").loss.sum() == 940


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Jg,Cat|19,100|19,200|20,50|21,270", "year = Jg"),
        ("t,Cat|3,100|1,200|3,50|2,250|1,30|4,70", "year = t"),
        ("Occ,Cat|43525,100|43701,200|43990,50|44300,270", "date = Occ"),
        ("Time,Cat|2019.12,100|2019.71,200|2020.33,50|2021.9,270", "date = Time"),
        ("q,Cat|90.5,0|7.5,100|2,1000", "weight = q"),
        (",Cat|2019,100|2019,200|2020,50|2021,270", "give it the header Year"),
        ("From,To,Cat|0,1000,540|1000,5000,960|5000,20000,710", "bands of sizes"),
        ("Month,Cat|Jan,110|Feb,200|Mar,320", "Month has months"),
        ("Case,Cat|1 in 10,110|1 in 25,200|1 in 100,900", "Case has return periods"),
        ("Policy,Cat|1552,110|17,200|4024,900", "a column Policy"),
    ],
)
def test_doubts_about_scenarios(text, message, tmp_path):
    with pytest.warns(CessionWarning, match=message):
        loss_of(written(tmp_path, text.replace("|", "\n")))


@pytest.mark.parametrize("times", [(43701, 43525, 43990), (2019.71, 2019.12, 2020.33)])
def test_numbers_that_are_stated_to_be_dates(times):
    loss = loss_of({"t": times, "Cat": PAID}, years=2, columns="date = t")
    assert loss.year.tolist() == [1, 1, 2]
    assert loss.day[1] < loss.day[0]


@pytest.mark.parametrize(
    "columns",
    [
        {"Year": [2019] * 3, "When": ["2019-09-01", "2019-02-20", "2019-02-03"]},
        {"Year": [2019] * 3, "Start Month": [9, 2, 2], "Start Day": [1, 20, 3]},
        {"Year": [2019] * 3, "YearMonth": [201909, 201902, 201902], "Month": [9, 2, 2]}
        | {"Begin day": [1, 20, 3]},
        {"origin": ["2019-09", "2019-04", "2019-02"]},
    ],
)
def test_what_puts_a_years_claims_in_order(columns):
    assert np.argsort(loss_of({**columns, "Cat": PAID}, years=1).day).tolist() == [2, 1, 0]


@pytest.mark.parametrize("header", ["Rate (per mille)", "Rate (bps)", "Frequency (per cent)"])
def test_a_rate_in_another_unit(header):
    with pytest.raises(InputError, match="as events a year"):
        loss_of(table(f"EventID,{header},Loss|1,10.5,500|2,20,200"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Event,Rate,AAL|1,0.1,50|2,0.2,40", "AAL is taken as the loss if"),
        ("Event,Rate,Warm rate,Loss|1,0.1,0.12,50|2,0.2,0.25,40", "rate = Warm rate"),
        ("Event,Rate,Mean,u,Exposure|1,0.1,500,0.5,9000|2,0.2,400,1.2,8000", "cv = u"),
        ("Event,Rate,Mean,alpha,Exposure|1,0.1,500,5.5,9000|2,0.2,400,7,8000", "beta distribution"),
    ],
)
def test_doubts_about_events(text, message):
    with pytest.warns(CessionWarning, match=message):
        loss_of(table(text))


def test_a_profit_has_the_other_sign_but_a_loss_of_profits_has_not():
    with pytest.warns(CessionWarning, match="Profit is read as a loss where it is positive"):
        loss_of({"Profit": [10, -15, 11]}, "Profit")
    assert loss_of({"Profits": [10, 0, 11]}, "Profits").values.tolist() == [10, 0, 11]


def test_a_header_of_numbers_is_split(tmp_path):
    path = written(tmp_path, "AY,12,24\n2019,100,150\n2020,110,160\n")
    assert loss_of(path, {"line": "Cat", "column": "24"}, years=2).loss.tolist() == [150, 160]
