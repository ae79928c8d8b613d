"""Text files as people save them."""

import gzip

import pandas as pd
import pytest

import cession as c
from cession import CessionWarning, InputError, limits
from cession.tables import Inputs, data_files, load, read_treaties
from table_reading import described, loss_of, plain, written

CLEAN = "Year,Event,Café\n1,11,1234567.25\n1,12,950.5\n3,13,1234\n"
EXPECTED = plain(c.YearEvents([1, 1, 3], [1234567.25, 950.5, 1234], 3, [11, 12, 13]))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r").strip(),
        CLEAN.replace("é", "e\u0301").upper(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n", ",\n").replace("é,", "é"),
        CLEAN.replace("\n", "\n\n  \n,,\n"),
        f"```csv\n{CLEAN}```\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Losses; final, 2024\nYear,2024\n\n" + CLEAN,
        "Year;Event;Café\n1;11;1.234.567,25 €\n1;12;950,5 €\n3;13;1.234 €\n".encode("cp1252"),
        "Year;Event;Café\n1;11;1\xa0234\xa0567,25\n1;12;950,5\n3;13;1\xa0234\n",
        'Café,Event,Year\n"$1,234,567.25", 11, "1"\n$950.50,12.0,1\n"$1,234",13,3\n',
        ',Year,Event,Café,Note\n0,1,11,1.23456725m,"a,""b""\nc"\n1,1,12,9505e-1,5" h\n2,3,13,1234',
    ],
)
def test_a_messy_file_reads_as_the_clean_one(tmp_path, content):
    assert plain(loss_of(written(tmp_path, content), "Café", years=3)) == EXPECTED


def test_gzip_and_parquet(tmp_path):
    packed = written(tmp_path, gzip.compress(CLEAN.encode()), "data.CSV.gz")
    assert plain(loss_of(packed, "Café", years=3)) == EXPECTED
    pd.read_csv(written(tmp_path, CLEAN)).to_parquet(tmp_path / "data.parquet")
    assert plain(loss_of(tmp_path / "data.parquet", "Café", years=3)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "page"), [("Łódź", "cp1250"), ("Огонь", "cp1251"), ("火災", "cp932")]
)
def test_the_code_page_is_the_one_that_spells_the_line(tmp_path, name, page):
    path = written(tmp_path, f"other,{name}\n1,5\n2,7\n", encoding=page)
    assert loss_of(path, name).values.tolist() == [5, 7]
    with pytest.raises(InputError, match="read as cp1252: the setting encoding"):
        loss_of(path, name, encoding=1252)


def test_a_file_longer_than_a_chunk(tmp_path):
    rows = "".join(f'{row};"é\r\n";{row},5\r\n' for row in range(70_000))
    path = written(tmp_path, "run;note;A\r\n" + rows + "last;;x", encoding="utf-16")
    with pytest.raises(InputError, match="row 70002, column A"):
        loss_of(path, "A")
    path = written(tmp_path, "run;note;A\r\n" + rows)
    assert loss_of(path, "A").values.tolist() == [row + 0.5 for row in range(70_000)]


@pytest.mark.parametrize(
    ("content", "settings", "values"),
    [
        ("A,B\n1.234,1\n", {}, [1.234]),
        ("A\n1,234\n0,5\n", {}, [1.234, 0.5]),
        ("A\n1,234\n0.5\n", {}, [1234, 0.5]),
        ("A;B\n1.234;0,5\n", {}, [1234]),
        ("A;B\n1.234;1\n", {"decimal": "comma"}, [1234]),
        ('A,B\n"1,234",1\n', {"decimal": "point"}, [1234]),
    ],
)
def test_clues_to_the_decimal_mark(tmp_path, content, settings, values):
    assert loss_of(written(tmp_path, content), "A", **settings).values.tolist() == values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('A,B\n950,1\n"1,234",1\n', "row 3, column A: '1,234' is ambiguous.* setting decimal"),
        ("A;B\n1.234;1\n", "row 2, column A: '1.234' is ambiguous"),
        ("A;B\n1.5;1\n2,5;1\n", "row 3, column A: '2,5' does not fit the decimal point"),
        ("A\n$5\n€7\n", "row 3, column A: '€7' is in EUR, but others are in USD"),
        ("B,A\n1,950\n2,1,234\n", "row 3: has more values than the header"),
        ("B,A,\n1,950,\n2,1,234\n", "row 3: has more values than the header"),
        ("A,note\n950,\n1,234,\n", "row 3: has more values than the header"),
        ('A,note\n1,"open\n2,x\n3,y\n', "row 2: has a quotation mark"),
        ('A,note\n1,"open\n2,x\n3,"y"\n', "row 2: has a quotation mark"),
        ("B,A\n1,5\n2\n", "row 3, column A: needs a number, but is blank"),
        ("B,A\n1,5\n2,#N/A\n", "row 3, column A: needs a number, but is '#N/A'"),
        ("B,A\n1,5\n2,NaN\n", "row 3, column A: needs a number, but is 'NaN'"),
        ("B,A\n1,5\n2,6\n\nGrand Total:,12\n", "row 5: is labelled like a totals row, but is not"),
        ("A\n" + "1" * 5_000_000, "row 2: is millions of characters long"),
        ("B,A\n,paid\n1,5\n", "row 2: has no numbers .paid.. If it is a second header"),
        ("", "data.csv: is empty"),
        (b"PK\x03\x04\x00\x00 a workbook under the wrong name", "is not text"),
    ],
    ids=range(17),
)
def test_a_doubtful_file_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        loss_of(written(tmp_path, content), "A")


def test_an_empty_line_in_a_file_of_one_column_gets_a_warning(tmp_path):
    with pytest.warns(CessionWarning, match="empty rows are left out, first row 2"):
        assert loss_of(written(tmp_path, "A\n\n1\n\n3\n"), "A").values.tolist() == [1, 3]


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: was not found"):
        loss_of(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        load(tmp_path)
    for name in ("data.csv.gz", "data.parquet"):
        with pytest.raises(InputError, match=f"{name}: cannot be read"):
            loss_of(written(tmp_path, CLEAN, name))


def test_limits_are_met_before_the_rest_is_read(tmp_path, monkeypatch):
    with (tmp_path / "model.toml").open("wb") as file:
        file.truncate(limits.MODEL_BYTES + 1)
    with pytest.raises(InputError, match=r"model\.toml: 20,000,001 bytes are more than"):
        load(tmp_path / "model.toml")
    monkeypatch.setattr(limits, "SCENARIOS", 10)
    with pytest.raises(InputError, match="more rows than the limit of 10"):
        loss_of(written(tmp_path, "A\n" + "1\n" * 20 + '"unread'), "A")
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match="more than the limit of 1,000"):
        loss_of(written(tmp_path, gzip.compress(b"A\n" + b" " * 2000), "data.csv.gz"), "A")


LINES = """
[[lines]]
line = "X"
distribution = "gamma"
shape = 2
scale = 1.125
[[lines]]
line = "Y"
distribution = "normal"
mean = "20m"
sd = 5
"""
NAMED = """
[Line.X]
distribution = "gamma"
shape = 2
scale = 1.125
[Line.Y]
distribution = "normal"
mean = 20_000_000
sd = 5
"""
X = {"line": "X", "distribution": "gamma", "shape": 2, "scale": 1.125}
Y = {"line": "Y", "distribution": "normal", "mean": 2e7, "sd": 5}
TWO_LINES = described(Inputs([X, Y], [[1, 0.3], [0.3, 1]]))


@pytest.mark.parametrize(
    "text",
    [
        "correlation = [[1, 0.3], [0.3, 1]]" + LINES,
        "correlation = 0.3" + NAMED,
        'lines = "lines.csv"\ncorrelation = "correlation.csv"',
        LINES + "[correlation]\nX.Y = 0.3",
        LINES + '[correlation]\n"Y, X" = "30%"',
        LINES + "[correlation]\nmatrix = [[1], [0.3, 1]]",
        LINES + '[correlation]\nnames = ["Y", "X"]\nmatrix = [[1, 0.3], [1]]',
        LINES + '[[correlation]]\nvalue = 0.3\nlines = ["X", "Y"]',
    ],
)
def test_toml_in_its_natural_spellings(tmp_path, text):
    pd.DataFrame([X, Y]).to_csv(tmp_path / "lines.csv", index=False)
    written(tmp_path, ";X;Y\nX;1;0,3\nY;0,3;1\n", "correlation.csv")
    assert described(written(tmp_path, f"format = 1\n{text}", "model.toml")) == TWO_LINES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_as_notepad_saves_it(tmp_path, encoding):
    text = f"format\xa0= 1 # Café\ncorrelation = 0.3{LINES}".replace("\n", "\r\n")
    assert described(written(tmp_path, text, "model.TOML", encoding)) == TWO_LINES


def test_a_model_in_another_code_page_is_not_read_with_garbled_names(tmp_path):
    path = written(tmp_path, "format = 1" + LINES.replace("Y", "Огонь"), "model.toml", "cp1251")
    with pytest.raises(InputError, match=r"line 8 is in neither .* Save the file as UTF-8"):
        load(path)


@pytest.mark.parametrize("term", ['"20 to 250"', "[20, 250]", "{ to = 250, from = 20 }"])
def test_toml_treaties(tmp_path, term):
    text = f"""format = 1
        [treaties.Cat]
        type = "excess"
        lines = ["X", "Y"]
        attachment = {term}
        limit = 10
        aggregate_limit = inf
        reinstatements = 2
        reinstatement_rates = [1.125, 0.5]"""
    terms = {"lines": ("X", "Y"), "reinstatements": 2, "reinstatement_rates": (1.125, 0.5)}
    treaties = load(written(tmp_path, text, "model.toml")).treaties
    assert read_treaties(treaties) == (c.Excess(c.Range(20, 250), 10, name="Cat", **terms),)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ('data = "in/a  b.csv"', ""),
        ("data = 'in\\a  b.csv'", ""),
        ("", 'file = "in/a  b.csv"'),
        ("", '[data]\nfile = "in/a  b.csv"'),
        ("", '[settings]\ndata = "in/a  b.csv"'),
    ],
)
def test_data_is_found_beside_the_model(tmp_path, before, after):
    (tmp_path / "in").mkdir()
    data = written(tmp_path / "in", "A\n1\n5\n", "a  b.csv")
    text = f'format = 1\n{before}\n[[lines]]\nline = "A"\ndistribution = "data"\n{after}'
    path = written(tmp_path, text, "model.toml")
    assert data_files(load(path)) == (data,)
    assert described(path)[0]["lines"][0]["loss"]["values"] == [1, 5]
    if "file" not in after or "[data]" in after:
        other = written(tmp_path, "A\n7\n")
        assert described(load(path, other))[0]["lines"][0]["loss"]["values"] == [7]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINES, "model.toml: must start with the line: format = 1"),
        ("format = 2\nnovelty = 1", "is in format 2, but .* reads format 1. Upgrade"),
        ("format = 1\n[linse]", "unknown table 'linse'. Did you mean 'lines'"),
        ("format = 1\nseed = 3", r"goes under \[settings\]"),
        ("format = 1\n[[lines]]\nmean = 20m", "line 3.*mean = 20m.* go in straight quotes"),
        ('format = 1\ndata = "C:\\data.csv"', "Windows path in single quotes"),
        ("format = 1\nlines = [1]", r"Lines: write each line under .*\[\[line\]\]"),
        ("format = 1" + LINES + "cap = nan", "Lines, row 2, column cap: .* nan"),
        ("format = 1" + LINES + "[correlation]\nX = 0.3", "Correlation: give a matrix"),
        ("format = 1\nx = " + "[" * 5000, "is not valid TOML"),
    ],
    ids=range(10),
)
def test_faulty_toml(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        described(written(tmp_path, text, "model.toml"))
