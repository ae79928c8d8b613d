"""Whatever is read, the outcome is a model or an InputError.

FUZZ_EXAMPLES=20000 makes a long run, from fresh seeds.
"""

import io
import os
from contextlib import suppress
from datetime import date, time, timedelta
from zipfile import ZipFile

import pytest
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cession import InputError
from cession.tables import (
    LINE_COLUMNS,
    MODEL_SETTINGS,
    TREATY_COLUMNS,
    CellError,
    Inputs,
    data_files,
    read_columns,
    table_grids,
)
from cession.tables.meaning.headers import KNOWN
from table_reading import described, loss_of, written

pytestmark = pytest.mark.filterwarnings("error", "ignore::cession.CessionWarning")
LONG = int(os.environ.get("FUZZ_EXAMPLES", 0))
fuzz = settings(max_examples=LONG or 60, derandomize=not LONG)

WORDS = ["A", "B", "data", "discrete", "resample", "gamma", "xl", "Total", "STC", "all", "gumbel"]
ODD = ["1,234", "1 to 2", "5%", "1;2", "$1", "€1", "nan", "", " ", '"', "\0", "\ud800", "a.csv"]
CELLS = st.one_of(
    st.sampled_from([*WORDS, *ODD, None, True, 0, 1, 2, -1, 0.5, 1e308, 2**63, 10**400]),
    st.sampled_from([date(2020, 1, 1), time(1), timedelta(1), CellError("#N/A"), b"x", [1, 2], {}]),
    st.sampled_from([*sorted(KNOWN), *LINE_COLUMNS, *TREATY_COLUMNS]),
    st.sampled_from([each.name for each in MODEL_SETTINGS]),
    st.floats(),
    st.text(max_size=4),
)
LINES = [["line", "distribution", "select", "cap"], ["A", "data", None, None]]
DATA = [
    [["A", "B", "weight"], [1, 2, 1], [5, 3, 2]],
    [["date", "event", "line", "loss", "weight"], [2001, "x", "A", 5, 0.1], [2002, 2, "B", 7, 0.2]],
    [["id", "rate", "mean", "sdevi", "exp"], [1, 0.1, 5, 1, 9], [2, 0.2, 6, 2, 9]],
    [
        ["Period", "PeriodWeight", "EventId", "SummaryId", "SampleId", "ModelCode", "Loss"],
        [1, 0.25, 1, 1, 1, 1, 5],
        [1, 0.25, 1, 1, 1, 2, 6],
    ],
]
TABLES = {
    "lines": [
        LINES,
        [
            ["line", "distribution", "shape", "scale", "values", "frequency"],
            ["A", "gamma", 1, 2, None, 3],
            ["B", "discrete", None, None, "1;2", None],
        ],
        [["line", "distribution", "frequency"], ["A", "data", None], ["B", "data", 2]],
    ],
    "correlation": [None, None, [[None, "A", "B"], ["A", 1, 0.5], ["B", 0.5, 1]], [["A", "B", 0]]],
    "treaties": [[["type", "attachment", "line", "reinstatements"], ["xl", "1 to 2", "A", 1]]],
    "settings": [None, [["years", 4], ["decimal", "point"], ["encoding", 1252]]],
    "data": DATA,
}


@st.composite
def damaged_tables(draw):
    tables = {name: draw(st.sampled_from(each)) for name, each in TABLES.items()}
    name = draw(st.sampled_from(["data", *TABLES]))
    rows = [list(row) for row in tables[name] or [[None]]]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(st.sampled_from(rows))
        at = draw(st.integers(0, len(row)))
        row[at : at + draw(st.sampled_from([1, 1, 1, 0, 9]))] = [draw(CELLS)]
    return Inputs(**{**tables, name: rows})


@st.composite
def damaged(draw, texts, pieces):
    content = bytearray(draw(st.sampled_from(texts)))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(pieces).map(str.encode) | st.binary(max_size=3))
        content[at : at + draw(st.integers(0, 6))] = piece
    return bytes(content)


def holds_lines_or_is_refused(source):
    with suppress(InputError):
        assert described(source)[0]["lines"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@fuzz
@given(damaged_tables())
def test_cells(inputs):
    holds_lines_or_is_refused(inputs)
    data_files(inputs)
    with suppress(InputError):
        assert "Lines" in table_grids(inputs)


@fuzz
@given(st.recursive(CELLS, lambda each: st.lists(each, max_size=4), max_leaves=10))
@example([[[]]])
def test_any_nesting_in_place_of_a_table(table):
    for name in ("correlation", "settings", "data"):
        holds_lines_or_is_refused(Inputs(**{"lines": LINES, "data": DATA[0], name: table}))
    with suppress(InputError):
        assert all(abs(value) < float("inf") for value in read_columns("", x=table).get("x", ()))


CSV = ["\n".join(",".join(map(str, row)) for row in table).encode() for table in DATA]


@fuzz
@given(damaged(CSV, [*',;\t"\r\n.-%é', "1e308", "9" * 30, "sep=;\n", "\ufeff", "Total", "\n\n"]))
def test_delimited_text(folder, content):
    for years in (None, {"years": 4}):
        holds_lines_or_is_refused(Inputs(LINES, settings=years, data=written(folder, content)))


TOML = b"""format = 1
data = { A = [1, 2] }
correlation = { lines = ["A", "B"], matrix = [[1], [0.5, 1]] }
treaty = [{ type = "xl", attachment = { from = 1, to = 2 }, limit = [3, 4], line = ["A"] }]
lines.A.distribution = "data"
lines.B = { distribution = "discrete", values = [1, 2] }
settings = { years = 2 }
"""


@fuzz
@given(
    damaged([TOML], [*'[]{}=,."\n', "[]", "{}", "nan", '""', "true", "1979-05-27", "[[1]]", ".x"])
)
def test_toml(folder, content):
    holds_lines_or_is_refused(written(folder, content, "model.toml"))


def workbook_parts():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet("Data")
        sheet.write_column(0, 0, ["A", 1.5])
        sheet.write_formula(2, 0, "=2", None, 2)
    with ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = workbook_parts()


@fuzz
@given(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml"]), st.data())
def test_workbooks(folder, part, data):
    pieces = ["0", "99999999", "ZZZ", "-1", ' t="e"', ' t="s"', ' t="d"', "<c/>", "<f/>", "<row/>"]
    start = PARTS[part].index(b"<sheet", 100)
    content = PARTS[part][:start] + data.draw(damaged([PARTS[part][start:]], pieces))
    with ZipFile(folder / "data.xlsx", "w") as archive:
        for name, each in (PARTS | {part: content}).items():
            archive.writestr(name, each)
    with suppress(InputError):
        assert len(loss_of(folder / "data.xlsx", "A").values)
