"""The Lines, Correlation, Treaties and Settings tables, from cells, frames and records."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cession as c
from cession import InputError
from cession.tables import (
    MODEL_SETTINGS,
    CellError,
    Inputs,
    Settings,
    inputs_from_sheets,
    read_measures,
    read_simulation,
    read_treaties,
    table_grids,
)
from table_reading import described, model_of, plain

LINES = [
    ["line", "role", "distribution", "mu", "sigma"],
    ["X", "retained", "lognormal", 19.5, 0.16],
    ["Y", "reinsurer", "lognormal", 20, 0.25],
    ["Z", None, "lognormal", 17, 1.1],
]
RECORDS = [dict(zip(LINES[0], row, strict=True)) for row in LINES[1:]]
MATRIX = [[1, 0.2, 0.4], [0.2, 1, 0.3], [0.4, 0.3, 1]]


@pytest.mark.parametrize(
    "table",
    [
        LINES,
        RECORDS,
        {name: [row[name] for row in RECORDS] for name in LINES[0]},
        pd.DataFrame(RECORDS),
        pd.DataFrame(RECORDS).convert_dtypes().set_index("line"),
        pl.DataFrame(RECORDS, infer_schema_length=None),
        np.array(LINES, dtype=object),
        [row[::-1] for row in LINES],
        [["Our book"], [], *([None, *row, ""] for row in LINES), *[[None] * 7] * 5000],
        [
            [" LINE", "Role\xa0", "Distribution", "Mu", "sigma", "Notes"],
            ["X ", "Retained", "Log-Normal", "19,5", "16%", "as last year"],
            [None] * 6,
            ["Y", "REINSURER", "log normal", "20", "0,250", None],
            ["Z", "subject", "lognormal", 17.0, "1,100", 5],
        ],
    ],
)
def test_every_form_of_the_lines_table_gives_the_same_model(table):
    assert model_of(table).lines == (
        c.Line("X", c.Lognormal(19.5, 0.16), "retained"),
        c.Line("Y", c.Lognormal(20, 0.25), "reinsurer"),
        c.Line("Z", c.Lognormal(17, 1.1)),
    )


@pytest.mark.parametrize(
    ("row", "loss"),
    [
        ("normal mean=5 sd=2", c.Normal(5, 2)),
        ("lognormal mean=5 sd=2", c.Lognormal.from_sd(5, 2)),
        ("lognormal mean=5 cv=40%", c.Lognormal.from_cv(5, 0.4)),
        ("gamma scale=3 shape=2", c.Gamma(shape=2, scale=3)),
        ("lomax alpha=2 scale=3", c.Lomax(alpha=2, scale=3)),
        ("pareto alpha=2 minimum=1m", c.Pareto(alpha=2, minimum=1e6)),
        ("weibull shape=2 scale=3", c.Weibull(shape=2, scale=3)),
        ("discrete values=1;5 probabilities=75%;25%", c.Discrete([1, 5], [0.75, 0.25])),
        ("gamma shape=2 scale=3 shift=1 cap=9", c.Adjusted(c.Gamma(2, 3), 1, 9)),
        ("gamma shape=2 scale=3 threshold=1", c.Truncated(c.Gamma(2, 3), 1)),
        ("gamma shape=2 scale=3 frequency=4", c.Compound(c.Poisson(4), c.Gamma(2, 3))),
        (
            "gamma shape=2 scale=3 frequency=4 frequency_variance=6",
            c.Compound(c.NegativeBinomial(4, 6), c.Gamma(2, 3)),
        ),
    ],
)
def test_distributions_go_by_their_parameters_names(row, loss):
    kind, *terms = row.split()
    record = {"line": "A", "distribution": kind, **dict(term.split("=") for term in terms)}
    assert plain(model_of([record]).lines[0].loss) == plain(loss)


def changed(row, column, value):
    table = [[*each, None] for each in LINES]
    table[row - 1][column] = value
    return table


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (changed(1, 4, "sigam"), "Lines, row 1: unknown column 'sigam'. Did you mean 'sigma'"),
        (changed(3, 2, "lognorml"), "Lines, row 3, column distribution: .*mean 'lognormal'"),
        (changed(3, 1, "kept"), "Lines, row 3, column role: unknown role"),
        (changed(4, 4, -1), "Lines, row 4, column sigma: sigma must be"),
        (changed(4, 4, None), "Lines, row 4: lognormal takes mu and sigma, or .* but has mu"),
        (changed(2, 3, CellError("#REF!")), "Lines, row 2, column mu: .*#REF!"),
        (changed(2, 3, "1,234"), "Lines, row 2, column mu: '1,234' is ambiguous"),
        (changed(4, 0, "x"), "Lines, row 4, column line: two lines are named 'x'"),
        (changed(2, 5, 7), "Lines, row 2, column 6: has a value, but no header"),
        (LINES[1:], "Lines: has no header"),
        (None, "Lines: there are no lines"),
        ([{"line": "A", "distribution": "data", "mu": 1}], "column mu: does not apply"),
        ([{"line": "A", "distribution": "data"}], "row 1: .* no Data table"),
        ([{**RECORDS[0], "file": "a.csv"}], "column file: does not apply"),
        ([{**RECORDS[0], "frequency_variance": 2}], "column frequency: is needed"),
        ([LINES[0], *[LINES[1]] * 1001], "1,001 lines are more than the limit"),
    ],
)
def test_a_mistake_is_named_with_its_place(table, message):
    with pytest.raises(InputError, match=message):
        model_of(table)


@pytest.mark.parametrize(
    "table",
    [
        MATRIX,
        np.array(MATRIX),
        pd.DataFrame(MATRIX),
        pd.DataFrame(MATRIX, index=list("XYZ"), columns=list("XYZ")),
        [[1], [0.2, 1], [0.4, 0.3, 1]],
        [[1, 0.2, 0.4], [1, 0.3], [1]],
        [[1, 0.2, 0.4], [None, 1, 0.3], [None, None, 1]],
        [[None, "z", "X", "Y"], ["Y", "30%", 0.2, 1], ["Z", 1, 0.4, 0.3], ["X", 0.4, 1, 0.2]],
        [["Correlations"], [], ["Z", "Y", "X"], [1], [0.3, 1], [0.4, 0.2, 1]],
        [["first", "second", "value"], ["X", "Y", 0.2], ["Z", "X", 0.4], ["Y", "Z", 0.3]],
        {("X", "Y"): 0.2, ("X", "Z"): 0.4, ("Z", "Y"): 0.3},
    ],
)
def test_every_form_of_the_correlation_table(table):
    assert model_of(LINES, table).dependence.correlation.tolist() == MATRIX


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 0.2], [0.2, 1]], "is 2 by 2, but must be 3 by 3"),
        ([["X", "Y", 0.2], ["Y", "X", 0.3]], "row 2: Y with X is both 0.2 and 0.3. List each"),
        ([[1, 0.2, 0.4], [0.3, 1, 0.3], MATRIX[2]], "row 2, column X: .* not symmetric"),
        ([[1], [None, 1], [0.4, 0.3, 1]], "X with Y is blank"),
        ([[1], [20, 1], [0.4, 0.3, 1]], "row 2, column X: .* at most 1"),
        ([[1], [0.2, 0.9], [0.4, 0.3, 1]], "with itself is 1"),
        ({("X", "W"): 0.2}, "unknown line 'W'"),
    ],
)
def test_a_faulty_correlation_table(table, message):
    with pytest.raises(InputError, match=f"Correlation.*{message}"):
        model_of(LINES, table)


def test_copulas():
    student = model_of(
        LINES, MATRIX, copula="Student-t", degrees_of_freedom=4, correlation_kind="Spearman"
    ).dependence
    assert plain(student) == plain(c.StudentT(np.array(MATRIX), 4, "spearman"))
    assert model_of(LINES, copula="gumbel", theta="1,5").dependence == c.Gumbel(1.5)
    assert model_of(LINES, copula="survival clayton", theta=2).dependence == c.SurvivalClayton(2)
    assert model_of(LINES).dependence is None
    with pytest.raises(InputError, match="needs the setting theta"):
        model_of(LINES, copula="gumbel")
    with pytest.raises(InputError, match="no correlations"):
        model_of(LINES, MATRIX, copula="gumbel", theta=2)


TREATIES = [
    [
        "Name",
        "Line",
        "Type",
        "Share",
        "Attachment",
        "Limit",
        "Reinstatements",
        "ReinstatementRates",
    ],
    ["QS", "X + Z", "Quota Share", "10 to 50%"],
    ["Cat", None, "XL", 0.9, "20m to 250m", "10m", 2.0, "100%; 50%"],
    ["SL", "Z", "stop-loss", None, 5, "Unlimited"],
]


def test_treaties_and_their_ranges():
    assert read_treaties(TREATIES) == (
        c.QuotaShare(c.Range(0.1, 0.5), name="QS", lines=("X", "Z")),
        c.Excess(
            c.Range(2e7, 2.5e8),
            1e7,
            0.9,
            name="Cat",
            reinstatements=2,
            reinstatement_rates=(1, 0.5),
        ),
        c.StopLoss(5, name="SL", lines=("Z",)),
    )


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"type": "quota share", "share": 0.5, "limit": 5}, "column limit: does not apply"),
        ({"type": "excess"}, "column attachment: is needed"),
        ({"type": "excess", "attachment": "20 to 250m"}, "could start at 20 or at 20,000,000"),
        ({"type": "excess", "attachment": "9 to 2"}, "column attachment: the end of a range"),
        ({"type": "excess", "attachment": 1, "premium": "1 to 2"}, "cannot be searched"),
        ({"type": "excess", "attachment": 1, "reinstatements": 1.5}, "whole number"),
        ({"type": "facultative"}, "column type: unknown type 'facultative'"),
    ],
)
def test_a_faulty_treaty(terms, message):
    with pytest.raises(InputError, match=f"Treaties, row 1.*{message}"):
        read_treaties([terms])


def test_settings():
    table = [
        ["Run settings"],
        ["Name", "Value", "Note"],
        ["Scenarios", "100k", "plenty"],
        ["SEED", 7.0],
        ["measure", "VaR"],
        ["level", "99.5%"],
        ["Reinsurer measure", "Wang"],
        ["sampling", None],
        ["theta", 2],
    ]
    settings = Settings(table, MODEL_SETTINGS, {"seed": 9, "wang_shift": "1.645", "level": None})
    assert read_simulation(settings) == c.Simulation(100_000, 9)
    assert read_measures(settings) == (c.VaR(0.995), c.Wang(1.645))
    assert settings.unread() == ("theta",)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([["seed", 1], ["senarios", 5]], "row 2: unknown setting .* Did you mean 'scenarios'"),
        ([["seed", 1], ["Seed", 2]], "row 2: seed is set twice"),
        ([["seed", 1], ["scenarios", 1e12]], "row 2: 1,000,000,000,000 scenarios are more than"),
        ([["seed", 1, 2]], "row 1: seed takes one value"),
        ({"seed": "lucky"}, "seed needs a number"),
    ],
)
def test_faulty_settings(table, message):
    with pytest.raises(InputError, match=f"Settings.*{message}"):
        read_simulation(Settings(table, MODEL_SETTINGS))


def test_tables_written_back_to_cells_read_the_same():
    lines = [*RECORDS, {"line": "D", "distribution": "data"}]
    treaties = [{"type": "xl", "attachment": c.Range(1.125, 2.5), "line": ["X", "a, b"]}]
    data = pd.DataFrame({"D": [1.5, 7.0], "weight": [1, 3]})
    inputs = Inputs(lines, {("X", "Z"): 0.4}, treaties, {"correlation_kind": "pearson"}, data)
    assert described(inputs_from_sheets(table_grids(inputs))) == described(inputs)
