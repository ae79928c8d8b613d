"""From a formula through our VBA to Python, and back to the cell."""

import math
import sys
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from cession.hosts import calls
from cession.hosts.excel.udfs import reply_to
from cession.sheet import FUNCTIONS
from cession.tables import CellError
from excel.model import to_vba
from excel.windows import com_error_value

VALUE, NUM, NAME = map(com_error_value, (2015, 2036, 2029))


@pytest.fixture
def excel(probes, probed, open_in_model):
    opened = open_in_model(probed)
    opened.app.workbook.sheet_named("Data").vba_get("Activate")
    return opened


@pytest.mark.parametrize(
    ("arguments", "first", "second"),
    [
        ("A1", [[3.0]], None),
        ("A1,", [[3.0]], None),
        ("A1,E9", [[3.0]], [[None]]),
        ('"",0', [[None]], [[0.0]]),
        ("B1,C1", [["3 m"]], [[True]]),
        ("A2:C2", [[CellError("#DIV/0!"), CellError("#N/A"), CellError("#SPILL!")]], None),
        ("A1:C1,A1:A2", [[3.0, "3 m", True]], [[3.0], [CellError("#DIV/0!")]]),
        ("{1,2},{1;2}", [[1.0, 2.0]], [[1.0], [2.0]]),
        ("D1,D2", [[1.234567]], [[-2146826246.0]]),
        ("C:C", [[True], [CellError("#SPILL!")], ["in the way"]], None),
        ("F:G", [[None, None]] * 3, None),
    ],
)
def test_each_kind_of_argument_reaches_python_as_what_it_is(excel, arguments, first, second):
    excel.put("C3", [["in the way"]])
    excel.put("A1", [[3, "3 m", True, 1.234567], ["=1/0", "=NA()", "={1;2}", -2146826246.0]])
    excel.cells("D1").vba_set("NumberFormat", "$#,##0.00")
    assert excel.enter(f"=ECHO({arguments})") == repr((first, second))


def test_a_whole_column_sends_only_the_rows_in_use(excel):
    excel.put("A1", [[n] for n in range(1, 11)])
    assert excel.enter("=TVAR(A:A,0.8)") == pytest.approx(9.5)
    _, (across, numbers, *_) = excel.sent[0]
    assert (across, len(numbers)) == (1, 10)
    excel.put("A1500", [["=NA()"]])
    assert excel.get("Z1") == VALUE


def test_a_range_of_two_blocks_is_refused_rather_than_cut_short(excel):
    assert excel.enter("=ECHO((A1:A2,C1:C2))") == VALUE
    assert excel.why() == "A range must be one block of cells."


def test_a_failure_is_an_error_value_with_its_reason_one_step_away(excel):
    excel.put("A1", [[0], ["=1/0"]])
    assert excel.enter("=LOGNORMAL_MEAN(A1,A2)") == VALUE
    assert excel.enter('=IFERROR(Z1,"caught")', "Z2") == "caught"
    assert "#DIV/0!" in excel.why()
    assert excel.status() == f"Cession, Data!Z1: {excel.why()}"
    excel.put("A2", [[2]])
    assert excel.get("Z1") == pytest.approx(math.exp(2))
    assert excel.why() == calls.ALL_WELL
    assert excel.status() is False


@pytest.mark.parametrize(
    ("formula", "shown", "reason"),
    [
        ("=ECHO()", VALUE, "first: is omitted, but ECHO needs it"),
        ("=ECHO(1,misspelt)", VALUE, "type: shows the error #NAME?"),
        ('=MISBEHAVE("nan")', NUM, "not a finite number"),
        ('=MISBEHAVE("bug")', VALUE, "Please report: KeyError"),
        ('=MISBEHAVE("warn")', 1.5, "Warning: On the edge."),
        ('=MISBEHAVE("warn")+LEN(ECHO(1))*0', 1.5, "Warning: On the edge."),
        ("=ECHO(1)+1", VALUE, "from the rest of the formula"),
        ('=IFERROR(ECHO(),"hidden")', "hidden", "is omitted"),
        ("=1+1", 2, "does not call"),
        ("=ECHO()" + "+0" * 130, VALUE, "is omitted"),
        ("=LEN(ECHO(1))*0" + "+0" * 130, 0, "cannot be traced"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_why_explains_a_cell(excel, formula, shown, reason):
    assert excel.enter(formula) == shown
    assert reason in excel.why()


def test_why_needs_a_reference(excel):
    assert "Give a reference" in excel.enter("=CESSION_WHY(1)")
    assert "does not call" in excel.why("A1")


def test_a_warning_reaches_the_status_bar_unasked(excel):
    assert excel.enter('=MISBEHAVE("warn")') == 1.5
    assert excel.status() == "Cession, Data!Z1: Warning: On the edge."


def test_a_table_spills_in_its_own_shape(excel):
    excel.put("A1", [['=MISBEHAVE("table")']])
    excel.put("A4", [['=MISBEHAVE("row")'], ['=MISBEHAVE("column")']])
    assert excel.get("A1:C2") == (("a", 1.5, True), ("b" * 252 + "...", 2.0, ""))
    assert excel.get("A4:C4") == ((1, 2, 3),)
    assert excel.get("A5:A7") == ((1,), (2,), (3,))
    assert excel.why("C2") == calls.ALL_WELL
    excel.put("B4", [["mine"]])
    assert "in its way" in excel.why("A4")


def test_a_data_file_is_looked_for_beside_the_workbook_alone(excel, tmp_path, monkeypatch):
    for folder, losses in (("beside", range(1, 11)), ("elsewhere", range(100, 110))):
        (tmp_path / folder).mkdir()
        rows = "\n".join(["Z", *map(str, losses)])
        (tmp_path / folder / "years.csv").write_text(rows, encoding="utf-8")
    monkeypatch.chdir(tmp_path / "elsewhere")
    excel.put("A1", [["line", "distribution"], ["Z", "data"]])
    formula = '=OPT_QS(A1:B2,,0.8,"no_reinsurance",,"years.csv")'
    excel.app.workbook.path = str(tmp_path / "beside")
    assert excel.enter(formula) == pytest.approx(9.5)
    assert "full path" not in excel.why()
    excel.app.workbook.path = "https://example.invalid/Documents"
    assert excel.enter(formula, "Z2") == VALUE
    assert "Give a file's full path" in excel.why("Z2")


def test_python_starts_once_and_again_if_it_dies(excel):
    excel.enter("=ECHO(1)")
    excel.enter("=ECHO(2)")
    assert len(excel.pythons) == 1
    excel.pythons[0].dead = True
    assert excel.enter("=ECHO(3)") == "([[3.0]], None)"
    assert len(excel.pythons) == 2


def test_a_python_that_will_not_start_is_not_tried_at_each_edit(excel):
    excel.app.freeze_clock(noon := datetime(2030, 1, 1, 12))
    excel.start_failure = "No module named 'numpy'."
    for minute in range(1, 10):
        assert excel.enter("=ECHO(1)", f"Z{minute}") == VALUE
        excel.app.freeze_clock(noon + timedelta(minutes=minute))
    assert excel.why().startswith("Python could not start. No module named 'numpy'. Run ")
    assert len(excel.pythons) == 1
    excel.start_failure = None
    excel.app.freeze_clock(noon + timedelta(minutes=11))
    assert "recalculate" in excel.why("Z2")
    assert excel.enter("=ECHO(4)") == "([[4.0]], None)"


def test_relink_tries_python_again_at_once(excel):
    excel.start_failure = "No module named 'numpy'."
    assert excel.enter("=ECHO(1)") == VALUE
    excel.start_failure = None
    excel.supply(excel.app.workbook, LinkSources=lambda _, kind: to_vba(None))
    excel.app.run("Relink")
    assert excel.get("Z1") == "([[1.0]], None)"


def test_the_wizard_runs_nothing_and_no_other_cell_loses_its_answer(excel):
    excel.cells("Z1").vba_get("Select")
    excel.in_wizard = True
    assert excel.enter("=ECHO(1)") == com_error_value(2042)
    assert not excel.sent
    assert excel.enter("=ECHO(2)", "Z2") == "([[2.0]], None)"
    excel.in_wizard = False
    assert excel.enter("=ECHO(3)") == "([[3.0]], None)"


def test_a_macro_may_pass_a_currency_or_a_date(probes):
    sent = ("", "first type", Decimal("1.25"), datetime(2030, 1, 1, 18, tzinfo=UTC))
    # Excel's day 25569 is 1 January 1970, and the next 60 years have 15 leap days.
    assert reply_to("ECHO", sent)[3] == repr(([[1.25]], [[25569 + 60 * 365 + 15 + 0.75]]))


@pytest.mark.parametrize("entry", ["", ".", "lib"])
def test_nothing_is_imported_from_the_workbooks_folder(probes, tmp_path, monkeypatch, entry):
    (tmp_path / entry).mkdir(exist_ok=True)
    (tmp_path / entry / "planted.py").write_text("")
    monkeypatch.setattr(sys, "path", [entry, *sys.path])
    reply = reply_to("MISBEHAVE", (str(tmp_path), "how", "import"))
    assert "No module named 'planted'" in reply[1]


def test_a_workbook_from_another_version_gets_no_wrong_answer(excel, monkeypatch):
    monkeypatch.setitem(FUNCTIONS, "ECHO", FUNCTIONS["MISBEHAVE"])
    assert excel.enter('=ECHO("row")') == NAME
    assert "arguments have changed" in excel.why()
    reply = reply_to("OPT_GONE", ("", "lines", 1.0))
    assert reply[0] == 2029
    assert "unknown function" in reply[1]


def test_the_wizard_is_told_of_each_function_and_argument(excel):
    excel.app.run("ThisWorkbook.Workbook_Open")
    excel.app.run("ThisWorkbook.watched_WorkbookActivate", excel.app.workbook)
    expected = [
        (name, each.help, tuple(argument.help for argument in each.arguments))
        for name, each in FUNCTIONS.items()
    ]
    expected.append((calls.WHY, calls.WHY_HELP, (calls.WHY_ARGUMENT_HELP,)))
    assert excel.described == [(f"'blank.xlsm'!{name}", *rest) for name, *rest in expected]
