"""The example renewal from end to end: the command, the board's pages and the other studies."""

import csv
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from cession import jobs
from cession.books.examples.renewal_model import INPUTS
from cession.books.report import rerun, write_report
from cession.books.scenarios import write_scenarios
from cession.books.styles import supported_format
from cession.cli import main
from cession.studies.display import Money, rounded
from cession.tables import Inputs, load

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared" / "renewal" / "book.toml"
FEW = {"scenarios": 32_768}


@pytest.fixture(scope="module")
def result():
    return jobs.run("renewal", INPUTS, **FEW)


@pytest.fixture(scope="module")
def report(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("renewal") / "report.xlsx"
    write_report(path, "renewal", INPUTS, FEW, result)
    return path


def test_the_example_file_is_the_book_of_the_workbook_and_the_demo(result):
    from_file = jobs.run("renewal", load(ROOT / "examples" / "renewal.toml"), **FEW)
    assert from_file.alternatives == result.alternatives
    assert from_file.summary() == result.summary()


def test_the_demo_gives_the_advice(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["demo", "renewal"])
    assert not stop.value.code
    assert capsys.readouterr().out.startswith("Buy 'Full cover': it costs EUR ")


def test_the_board_has_two_pages_of_rounded_figures_and_no_errors(report, result):
    book = openpyxl.load_workbook(report)
    assert book.sheetnames == ["Board", "Report", "Audit"]
    board = book["Board"]
    assert len(board.row_breaks.brk) == 1
    rows = [[cell.value for cell in row] for row in board[board.print_area.partition("!")[2]]]
    text = " ".join(str(cell) for row in rows for cell in row if cell)
    assert result.summary() in text
    assert "(EUR millions)" in text
    assert "error" not in text.replace(result.summary(), "")
    best = next(row for row in rows if row[0] == result.best)
    for shown, name in ((best[5], "capital"), (best[7], "value")):
        step = 10.0 ** np.floor(np.log10(2 * getattr(result, f"{name}_se")))
        assert shown / step == pytest.approx(round(shown / step))
        assert shown == pytest.approx(getattr(result, name), abs=5 * step)


def test_the_board_draws_each_tower_with_its_prices(report):
    with zipfile.ZipFile(report) as book:
        charts = [book.read(name).decode() for name in book.namelist() if "charts/chart" in name]
    towers = [chart for chart in charts if '<c:grouping val="stacked"/>' in chart]
    assert len(towers) == 3
    assert any("50 xs 50 at 5.6%" in tower and "Windstorm" in tower for tower in towers)


def test_the_errors_follow_the_figures_on_the_reviewers_pages(report, result):
    rows = list(openpyxl.load_workbook(report)["Report"].values)
    start = next(n for n, row in enumerate(rows) if row[0] == "For the reviewer: standard errors")
    assert not any("Standard error" in row for row in rows[:start])
    assert any(result.value_se in row for row in rows[start:])


def test_the_report_repeats_and_can_be_written_again(report, result):
    assert rerun(report, None, None)[1] is None
    write_report(report, "renewal", INPUTS, FEW, result)


def test_large_amounts_are_shown_in_millions(tmp_path):
    line = {"line": "A", "distribution": "normal", "mean": 7e8, "sd": 2e8, "premium": 1e9}
    inputs = Inputs([line], treaties=[{"type": "qs", "share": 0.5, "commission": 0.28}])
    found = jobs.run("renewal", inputs, currency="GBP")
    assert "costs GBP 10.0m a year" in found.summary()
    write_report(tmp_path / "r.xlsx", "renewal", inputs, {"currency": "GBP"}, found)
    rows = list(openpyxl.load_workbook(tmp_path / "r.xlsx")["Board"].values)
    assert "The alternatives, best first (GBP millions)" in [row[0] for row in rows]
    assert next(row for row in rows if row[0] == "No treaty")[1] == 300


def test_a_figure_keeps_the_digits_that_its_error_supports():
    assert rounded(40.4509, 0.3) == "40.5"
    assert rounded(40.4509, 0.54) == "40"
    assert rounded(-0.04, 0.3) == "0.0"
    assert rounded(1_527_915_468, 180_000, 6) == "1,527,900,000"
    assert Money("USD", 1e3).amount(1_234.5, 20) == "USD 1.23m"
    assert supported_format([1_527_915_468.0], [180_000.0], "amount") == '#,##0.0,,"m"'
    assert supported_format([0.1535], [0.0021], "share") == "#,##0.0%"


def test_the_scenarios_hold_the_years_of_each_result(tmp_path):
    options = {"scenarios": 5000, "sampling": "plain"}
    write_scenarios(tmp_path / "years.csv", INPUTS, **options)
    header, *rows = csv.reader((tmp_path / "years.csv").read_text("utf-8-sig").splitlines())
    columns = dict(zip(header, np.array(rows, dtype=float).T, strict=True))
    gross = sum(columns[name] for name in header[:6])
    for row in jobs.run("renewal", INPUTS, **options).alternatives.to_records()[:-1]:
        name = row["alternative"]
        assert columns[f"result under {name}"].mean() == pytest.approx(row["result"], rel=1e-9)
        net = gross - columns[f"ceded to {name}"]
        np.testing.assert_allclose(columns[f"net loss under {name}"], net)
        assert columns[f"reinstatement premium under {name}"].max() > 0
    write_scenarios(tmp_path / "years.csv", INPUTS, alternative="expiring", **options)
    assert "ceded to Quota,net loss," in (tmp_path / "years.csv").read_text("utf-8-sig")


def test_a_study_of_one_programme_takes_an_alternative_and_says_which():
    first = jobs.run("stats", INPUTS, scenarios=2048)
    assert any("for the alternative 'Expiring'" in each for each in first.warnings)
    chosen = jobs.run("stats", INPUTS, alternative="high layers", scenarios=2048)
    assert "Storm 4" in chosen.treaties.column("treaty")
    assert not any("for the alternative" in each for each in chosen.warnings)


def test_with_no_study_named_quotes_call_for_a_renewal_and_sensitivity_follows():
    inputs = Inputs(INPUTS.lines, INPUTS.correlation, INPUTS.treaties)
    assert jobs.choose(inputs) == "renewal"
    options = {"pairs": "Household & Motor", "correlations": [0], "scenarios": 2048}
    runs = jobs.run("sensitivity", inputs, **options).runs
    assert None not in runs.column("value")


def test_the_older_studies_do_not_pass_for_buying_advice():
    assert any("use the study renewal" in x for x in jobs.run("compare", INPUTS, **FEW).warnings)
    lines = [{"line": x, "distribution": "normal", "mean": 100, "sd": 20} for x in "AB"]
    treaties = [{"type": "qs", "line": "A", "share": "30% to 60%"}]
    found = jobs.run("treaty", Inputs(lines, treaties=treaties), scenarios=4096)
    assert found.summary().startswith("No treaty is best")
    assert any("no other business" in each for each in found.warnings)


@pytest.mark.parametrize(("kind", "matters"), [("stop loss", True), ("quota share", False)])
def test_statistics_say_where_independence_matters(kind, matters):
    lines = [{"line": x, "distribution": "normal", "mean": 100, "sd": 20} for x in "AB"]
    treaty = {"type": kind, "share": 0.5} | ({"attachment": 220} if matters else {})
    found = jobs.run("stats", Inputs(lines, treaties=[treaty]), scenarios=4096)
    assert any("taken as independent" in each for each in found.warnings) == matters
    assert "taken as independent" in found.annual.title


@pytest.mark.skipif(not SHARED.exists(), reason="the book is in ../shared/renewal")
def test_a_book_with_a_public_event_table_agrees_with_eight_million_years_in_numpy():
    names = ("result", "ceded_margin", "capital", "capital_saved", "value", "one_in_10")
    errors = (0.02, 0.02, 0.2, 0.2, 0.04, 0.04)
    known = {
        "High retention": (44.97, 6.218, 123.7, 40.3, 1.04, -9.69),
        "No treaty": (51.19, 0, 164.0, 0, 0, -15.39),
        "No quota share": (40.62, 10.564, 112.9, 51.1, -1.37, -10.34),
        "Expiring": (35.36, 15.825, 93.9, 70.1, -3.21, -9.33),
        "Buy down": (33.38, 17.806, 87.7, 76.3, -4.07, -6.83),
    }
    rows = jobs.run("renewal", load(SHARED)).alternatives.to_records()
    assert [row["alternative"] for row in rows] == list(known)
    for row in rows:
        for name, value, error in zip(names, known[row["alternative"]], errors, strict=True):
            assert row[name] == pytest.approx(value, abs=3 * np.hypot(error, row[f"{name}_se"]))


@pytest.mark.parametrize("name_length", [1, 60])
@pytest.mark.parametrize("count", [1, 3, 7])
def test_the_board_of_any_small_renewal_prints_on_two_pages(count, name_length, tmp_path):
    fire = {"line": "Fire", "distribution": "pareto", "alpha": 3, "minimum": 1, "frequency": 4}
    quotes = [
        {
            "layer": f"5 xs {2 + n}",
            "premium": 1 / (1 + n),
            "alternative": "ABCDEFG"[n] * name_length,
        }
        for n in range(count)
    ]
    inputs, options = Inputs([fire | {"premium": 9}], treaties=quotes), {"scenarios": 4096}
    path = tmp_path / "board.xlsx"
    write_report(path, "renewal", inputs, options, jobs.run("renewal", inputs, **options))
    assert len(openpyxl.load_workbook(path)["Board"].row_breaks.brk) == 1


def test_scenarios_whose_last_digit_is_a_tie_are_still_known_for_ours(tmp_path):
    # The first is 0.60214996337890625 exactly, which is halfway between two shortest forms.
    inputs = Inputs([{"line": "Fire", "distribution": "data"}], data={"Fire": [157850 / 2**18, 5]})
    for _ in range(2):
        write_scenarios(tmp_path / "years.csv", inputs)
    assert "0.602149963378906" in (tmp_path / "years.csv").read_text("utf-8-sig")
