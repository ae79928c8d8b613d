"""One set of losses gives one answer under any headers, layout and bystander columns.

Otherwise it is refused, by a message that names a column. Each answer is worked out here in plain
Python. It is the mean annual loss, and what a layer pays, which shows what was taken as one event.
"""

import csv
import io
from collections import Counter
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cession import InputError, jobs
from cession.tables import Inputs
from table_reading import loss_of

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")
examples = settings(max_examples=150, deadline=None, derandomize=True, database=None)

YEARS, ATTACHMENT = 6, 1000
# Year, month, day, event and loss. Year 4 has no loss, and events 103 and 107 have two rows each.
CLAIMS = [
    (1, 2, 14, 101, 1250.5),
    (1, 11, 30, 102, 480.25),
    (2, 5, 21, 103, 730.0),
    (2, 5, 21, 103, 2100.75),
    (3, 1, 3, 104, 9960.0),
    (3, 8, 19, 105, 410.5),
    (3, 9, 2, 106, 1530.0),
    (5, 7, 28, 107, 655.0),
    (5, 7, 28, 107, 890.25),
    (6, 12, 13, 108, 3377.0),
]
# Event, rate, mean, standard deviation and exposure.
EVENTS = [
    (11, 0.125, 1250.5, 300.0, 9e4),
    (12, 0.0625, 480.25, 200.0, 8e4),
    (14, 0.03, 9960.0, 4000.0, 9e5),
    (19, 0.0075, 23377.0, 5000.0, 7e5),
]

CALENDAR = ["Year", "Accident Year", "AY", "Yr", "Loss year", "UW Year", "Schadenjahr", "Año"]
CALENDAR += ["Exercice", "Vuosi", "事故年度", "YOA", "Vintage"]
SIMULATED = ["Sim", "Trial", "Iteration", "PeriodId", "Period", "YearID", "Simulation No", "Run"]
SIMULATED += ["sim year", "Realisation", "Lauf", "k"]
DATES = ["Date", "Date of Loss", "OccurDate", "DOL", "Schadendatum", "Fecha", "When", "Päivä"]
FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%b %d, %Y"]
LOSSES = ["Loss", "Gross Loss", "Incurred", "Claim Amount", "Total Incurred", "Loss (EUR)"]
LOSSES += ["Schadenhöhe", "Montant", "Ultimate", "Severity", "Korvaus", "Cat"]
IDS = ["Event", "Event ID", "Event No", "Event Key", "Occurrence ID", "Ereignis", "Evt"]
RATES = ["Rate", "Annual Rate", "Frequency", "Annual freq", "Lambda", "Occurrence rate", "ARR"]
RATES += ["Annual Probability", "Häufigkeit", "nu"]
SDS = ["SD", "Std Dev", "Standard Deviation", "Loss SD", "Sigma", "StDev", "Spread"]
EXPOSURES = ["Exposure", "Max Loss", "Exp Value", "TIV", "Exposed value"]
TOTALS = ["Total", "Grand total", "Summe", "Razem", "合計", "All years", ""]
BYSTANDERS = {
    "Row": lambda i: i + 1,
    "Claim No": lambda i: f"C-{1000 + i}",
    "Insured": lambda i: ["Total SA", "Max Freight", "Acme", "General average"][i % 4],
    "Status": lambda i: ["Open", "Closed", "Closed"][i % 3],
    "Currency": lambda i: "EUR",
    "Year built": lambda i: 1961 + 7 * i % 50,
    "Vehicle Year": lambda i: 2001 + 3 * i % 17,
    "Date of birth": lambda i: f"{1950 + 3 * i}-04-17",
    "Valuation date": lambda i: "2025-12-31",
    "Report Date": lambda i: f"{2024 + i % 2}-03-{10 + i}",
    "Premium": lambda i: 1950 + 13 * i,
    "Premium rate": lambda i: 0.01 + i / 512,
    "Exchange rate": lambda i: 1.0625,
    "Loss ratio": lambda i: 0.25 + i / 16,
    "Share": lambda i: [0.25, 0.5][i % 2],
    "Policy Limit": lambda i: 1e6,
    "Deductible": lambda i: [100, 250][i % 2],
    "Age": lambda i: 20 + 5 * i,
    "Weight": lambda i: 900 + 130 * i,
    "Years insured": lambda i: 1 + i % 4,
    "Number of claimants": lambda i: 1 + i % 3,
    "Type": lambda i: ["BI", "PD", "PD"][i % 3],
    "Region": lambda i: ["North", "South"][i % 2],
    "Magnitude": lambda i: 5.5 + i / 4,
    "Net Loss": lambda i: 100.5 + 7 * i,
    "Note": lambda i: ["", "see file; reopened"][i % 2],
}
STYLES = [
    str,
    str.upper,
    str.lower,
    lambda name: name.replace(" ", "_").lower(),
    lambda name: name.title().replace(" ", ""),
    lambda name: f" {name} ",
]


def one_of(options):
    return st.sampled_from(options)


@st.composite
def laid_out(draw, columns, loss):
    """Those columns among bystanders, in any order, as cells, a frame or text."""
    count, style = len(columns[loss]), draw(one_of(STYLES))
    for name in draw(st.lists(one_of([*BYSTANDERS]), max_size=4, unique=True)):
        columns[name] = [BYSTANDERS[name](row) for row in range(count)]
    names = draw(st.permutations([*columns]))
    rows = [[columns[name][row] for name in names] for row in draw(st.permutations(range(count)))]
    if draw(st.booleans()):
        total = [sum(columns[loss]) if name == loss else "" for name in names]
        total[0] = total[0] or draw(one_of(TOTALS))
        rows.insert(draw(one_of([0, count, count])), total)
    if draw(st.integers(0, 4)) == 0:
        rows.insert(0, ["EUR" if name == loss else "" for name in names])
    header, form = [style(name) for name in names], draw(one_of([*",;\t", "cells", "frame"]))
    if form == "frame":
        return header, pd.DataFrame(rows, columns=header)
    rows = [*draw(one_of([[], [["Large losses"], []]])), header, *rows]
    if form == "cells":
        return header, rows
    if form == ";":
        rows = [[f"{c}".replace(".", ",") if type(c) is float else c for c in row] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=form).writerows(rows)
    return header, text.getvalue()


@st.composite
def claims_lists(draw):
    years, months, days, events, losses = map(list, zip(*CLAIMS, strict=True))
    loss, way = draw(one_of(LOSSES)), draw(one_of(["calendar", "simulated", "dates", "both"]))
    columns = {loss: losses}
    if way == "simulated":
        columns[draw(one_of(SIMULATED))] = years
    elif way != "dates":
        columns[draw(one_of(CALENDAR))] = [2015 + year for year in years]
    if way in ("dates", "both"):
        form = draw(one_of(FORMATS))
        dates = (date(2015 + y, m, d) for y, m, d in zip(years, months, days, strict=True))
        columns[draw(one_of(DATES))] = [each.strftime(form) for each in dates]
    if named := draw(st.booleans()):
        columns[draw(one_of(IDS))] = events
    return named, *draw(laid_out(columns, loss))


@st.composite
def event_tables(draw):
    names = [draw(one_of(each)) for each in (IDS, RATES, [*LOSSES, "Mean"], SDS, EXPOSURES)]
    columns = dict(zip(names, map(list, zip(*EVENTS, strict=True)), strict=True))
    return draw(laid_out(columns, names[2]))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    path = tmp_path_factory.mktemp("layouts") / "data.csv"

    def saved(table):
        if isinstance(table, str):
            path.write_text(table, "utf-8", newline="")
        return path if isinstance(table, str) else table

    return saved


def answers_mostly(test):
    """A reader that refused everything would hold the property too."""
    outcomes = Counter()
    test(outcomes)
    assert outcomes["answered"] > 3 * outcomes["refused"], outcomes


def refusal(error, header, outcomes):
    assert any(name.strip() in str(error) for name in header), error
    outcomes["refused"] += 1


def test_a_list_of_claims(source):
    @examples
    @given(claims_lists())
    def check(outcomes, drawn):
        named, header, table = drawn
        by_event = Counter()
        for row, (*_, event, loss) in enumerate(CLAIMS):
            by_event[event if named else row] += loss
        layer = {"type": "excess", "attachment": ATTACHMENT}
        line = {"line": "Cat", "distribution": "data"}
        try:
            result = jobs.run(
                "stats", Inputs([line], None, [layer], data=source(table)), years=YEARS
            )
        except InputError as error:
            return refusal(error, header, outcomes)
        assert result.gross == pytest.approx(by_event.total() / YEARS)
        ceded = sum(max(loss - ATTACHMENT, 0) for loss in by_event.values())
        assert result.ceded == pytest.approx(ceded / YEARS)
        assert result.readings[0].mean == pytest.approx(result.gross)
        outcomes["answered"] += 1

    answers_mostly(check)


def test_an_event_loss_table(source):
    @examples
    @given(event_tables())
    def check(outcomes, drawn):
        header, table = drawn
        try:
            loss = loss_of(source(table))
        except InputError as error:
            return refusal(error, header, outcomes)
        rows = zip(loss.event, loss.rate, loss.mean, loss.sd, loss.exposure, strict=True)
        assert sorted(rows) == EVENTS
        outcomes["answered"] += 1

    answers_mostly(check)


def test_scenarios(source):
    losses = [each[-1] for each in CLAIMS]

    @st.composite
    def tables(draw):
        columns = {"Cat": losses}
        if draw(st.booleans()):
            columns[draw(one_of(["Sim", "Trial", "Scenario", "k"]))] = range(1, len(losses) + 1)
        return draw(laid_out(columns, "Cat"))

    @examples
    @given(tables())
    def check(outcomes, drawn):
        header, table = drawn
        if any(name.strip().lower() == "weight" for name in header):
            return None  # beside scenarios, that is no bystander
        try:
            loss = loss_of(source(table))
        except InputError as error:
            return refusal(error, header, outcomes)
        assert sorted(loss.values) == sorted(losses)
        outcomes["answered"] += 1

    answers_mostly(check)
