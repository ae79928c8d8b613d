"""The Cession menu, and a report, in a real Calc."""

import subprocess
import sys

import pytest

from cession.books.starts import STARTS
from cession.books.template import template_pages
from cession.commands import COMMANDS

# Normal losses: by Zhang's (7.3) the best share is 0.625.
LINES = [
    ["line", "role", "distribution", "mean", "sd"],
    ["=1+1", "retained", "normal", 1000, 300],
    ["007", "reinsurer", "normal", 2000, 500],
    ["Z", "subject", "normal", 500, 100],
]
CORRELATION = [[1, 0.2, 0.4], [0.2, 1, 0.4], [0.4, 0.4, 1]]
TREATIES = [
    ["treaty", "line", "type", "share", "alternative"],
    ["Half", "Z", "quota share", 0.5, "=2+2"],
    ["All", "Z", "quota share", 1, "Whole"],
]
SETTINGS = [["name", "value"], ["scenarios", 65536], ["step", 0.1]]
MODEL = {"Lines": LINES, "Correlation": CORRELATION, "Settings": SETTINGS}


def fill(book, tables):
    for name, rows in tables.items():
        book.add_sheet(name)
        book.fill(f"{name}.A1", rows)


@pytest.fixture
def model(book):
    fill(book, MODEL)
    return book


def run(book, label):
    """Choose a command that must succeed and leave the user's sheets alone. Gives the new ones."""
    before = {name: book.values(name) for name in book.sheets()}
    outcome = book.choose(label)
    assert outcome["done"], outcome["message"]
    assert {name: book.values(name) for name in before} == before
    *progress, last = outcome["status"]
    assert any("Writing the sheet" in text for text in progress)
    assert last is None
    return [name for name in book.sheets() if name not in before]


def refused(book, label, *stop_at):
    """Choose a command that must fail and add nothing. Gives its message."""
    before = book.sheets()
    outcome = book.choose(label, *stop_at)
    assert not outcome["done"]
    assert book.sheets() == before
    assert outcome["status"][-1] is None
    return outcome["message"]


def figure(book, sheet, label):
    return next(row[1] for row in book.values(sheet) if row[0] == label)


def test_the_menu_has_every_command_and_each_is_tested_here(calc):
    labels = [
        "New model: total capital",
        "New model: renewal",
        "New model: layer rating",
        "Optimise",
        "Renewal",
        "Best terms",
        "How sure?",
        "Compare treaties",
        "Sensitivity",
        "Scenarios",
        "Report",
    ]
    assert list(calc.menu()) == [command.label for command in COMMANDS] == labels


@pytest.mark.parametrize("name", STARTS)
def test_a_new_model_gives_its_answer_in_live_cells(book, name):
    pages = template_pages(STARTS[name])
    assert run(book, f"New model: {STARTS[name].label}") == [page.name for page in pages]
    for live in pages[-1].formulas:
        assert book.value(f"Answer.B{live.row + 1}") == pytest.approx(live.value)


def test_a_new_models_formulas_follow_its_tables_as_they_grow(book):
    run(book, "New model: total capital")
    assert set(book.choices("Lines.B2").split(";")) == {'"retained"', '"subject"', '"reinsurer"'}
    before = figure(book, "Answer", "Total required assets")
    book.fill("Lines.F1", [["sd"]])
    book.fill("Lines.A40", [["Marine", "retained", "normal", 80, None, 30]])
    book.fill("Correlation.K1", [["Marine"], [0.6], [0], [0]])
    book.fill("Correlation.A11", [["Marine"]])
    run(book, "Optimise")
    total = figure(book, "Answer", "Total required assets")
    assert total == figure(book, "Optimum", "Total required assets") > before + 80
    assert book.value("Answer.B3") == figure(book, "Answer", "Warnings") == ""
    book.fill("Lines.F40", [[-30]])
    assert "Lines, row 40" in figure(book, "Answer", "The reason for an error")
    book.fill("Lines.A900", [["Aviation"]])
    assert "grown past its range" in book.value("Answer.B3")


def test_optimise_draws_a_native_chart_and_spares_a_sheet_of_the_same_name(model):
    fill(model, {"optimum": [["mine"]]})
    assert run(model, "Optimise") == ["Optimum 2"]
    assert figure(model, "Optimum 2", "Share ceded") == pytest.approx(0.625, abs=0.03)
    chart = model.charts("Optimum 2")[0]
    assert chart["type"].endswith("ScatterChartType")
    columns = [list(column) for column in zip(*model.values("Optimum 2"), strict=True)]
    assert len(chart["series"]) == 3
    for series in chart["series"]:
        assert series["values-x"] == pytest.approx([n / 10 for n in range(11)])
        assert any(set(series["values-y"]) <= set(column) for column in columns[1:])
    model.type("optimum.A1", "changed")
    model.undo()
    assert model.value("optimum.A1") == "mine", "Undo works again after a command"


def test_compare_treaties_keeps_their_names_as_text(model):
    fill(model, {"Treaties": TREATIES})
    model.fill("Settings.A3", [[None, None]])
    assert run(model, "Compare treaties") == ["Comparison"]
    assert {"=2+2", "Whole"} <= {cell for row in model.values("Comparison") for cell in row}
    assert model.results() == []
    assert model.charts("Comparison")


def test_a_renewal_and_its_stresses(model):
    quotes = [
        ["treaty", "line", "type", "attachment", "limit", "premium", "alternative"],
        ["Low", "Z", "stop loss", 600, 100, 12, "Low"],
        ["High", "Z", "stop loss", 700, 100, 30, "High"],
    ]
    fill(model, {"Treaties": quotes})
    model.fill("Settings.A2", [["scenarios", 4096], [None, None]])
    assert run(model, "Renewal") == ["Renewal"]
    assert run(model, "How sure?") == ["Stresses"]
    assert "Correlation" in {row[0] for row in model.values("Stresses")}
    (tornado,) = model.charts("Stresses")
    assert len(tornado["series"]) == 2
    assert "Board" in run(model, "Report")
    assert model.charts("Board")


def test_sensitivity(model):
    model.fill("Settings.B2", [[4096]])
    assert run(model, "Sensitivity") == ["Sensitivity"]
    assert any("007" in str(cell) for row in model.values("Sensitivity") for cell in row)
    assert model.charts("Sensitivity")


def test_scenarios_writes_the_years_under_the_users_own_names(model):
    model.fill("Settings.B2", [[4096]])
    assert run(model, "Scenarios") == ["Scenarios"]
    header, *years = model.values("Scenarios")
    assert len(years) == 4096
    for name, _, _, mean, sd in LINES[1:]:
        found = sum(year[header.index(name)] for year in years) / len(years)
        assert found == pytest.approx(mean, abs=4 * sd / 64)


def test_report(model):
    assert run(model, "Report") == ["Report", "Audit"]
    assert figure(model, "Report", "Share ceded") == pytest.approx(0.625, abs=0.03)
    assert "=1+1" in {cell for row in model.values("Audit") for cell in row}
    assert model.results() == []


def test_an_error_cell_in_the_model_is_named(model):
    model.type("Correlation.B1", "=NA()")
    message = refused(model, "Optimise")
    assert message.startswith("Correlation")
    assert "#N/A" in message


def test_a_read_only_workbook_is_left_alone(book, tmp_path):
    book.save(tmp_path / "empty.ods", "calc8")
    book.open(tmp_path / "empty.ods", True)
    assert "read-only" in refused(book, "New model: renewal")


def test_stop_ends_a_command(model):
    assert refused(model, "Optimise", "Working") == "The calculation was stopped."


def test_a_report_from_the_command_line_opens_with_its_charts(model, tmp_path):
    source, report = tmp_path / "model.xlsx", tmp_path / "report.xlsx"
    model.save(source, "Calc MS Excel 2007 XML")
    command = [sys.executable, "-c", "from cession.cli import main; main()", "quota-share"]
    subprocess.run([*command, source, "--report", report], check=True, capture_output=True)
    model.open(report)
    assert figure(model, "Report", "Share ceded") == pytest.approx(0.625, abs=0.03)
    assert len(model.charts("Report")[0]["series"][0]["values-y"]) == 11
    assert model.results() == []


def test_merged_cells_and_percentages_are_read_as_they_show(model):
    fill(model, {"Treaties": [[*row[:3], None, row[4]] for row in TREATIES]})
    model.fill("Treaties.D1", [["share"], [0.5]])
    model.merge("Treaties.D2:D3")
    (sheet,) = run(model, "Compare treaties")
    totals = {row[0]: row[1:3] for row in model.values(sheet) if row[0] in ("=2+2", "Whole")}
    assert totals["=2+2"] == totals["Whole"]
    model.fill("Treaties.F1", [["premium"]])
    model.type("Treaties.F2", "8%")
    assert "column premium" in refused(model, "Compare treaties")
