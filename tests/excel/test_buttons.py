"""The commands, through xlwings' own classes and Windows engine, on the model of Excel."""

import re
from typing import get_args
from unittest import mock

import pytest
from pyopenvba.interpreter import VBARuntimeError

from cession.books.page import Area, Block, ChartKind, Choices, Drawing, Page, Style
from cession.books.starts import STARTS
from cession.books.template import template_pages
from cession.commands import COMMANDS
from cession.commands.workbook import read_inputs
from cession.hosts.folders import NOWHERE
from cession.sheet import FUNCTIONS, OPT_QS
from cession.tables import CellError
from excel.model import Dispatch, to_vba

_ENGLISH = (1, 1, ".", ",", ",", "R", "C")
_GERMAN = (49, 49, ",", ".", ";", "Z", "S")

_MODEL = {
    "Lines": [
        ["line", "role", "distribution", "mu", "sigma"],
        ["X", "retained", "lognormal", 19.5, 0.16],
        ["Y", "reinsurer", "lognormal", 20, 0.25],
        ["Z", "subject", "lognormal", 17, 1.1],
    ],
    "Correlation": [[1, 0.2, 0.4], [0.2, 1, 0.4], [0.4, 0.4, 1]],
    "Settings": [["scenarios", 512], ["study", "quota-share"]],
}
_TREATIES = [["treaty", "line", "type", "share", "premium"], ["Half", "Z", "quota share", 0.5, 3e7]]


@pytest.fixture
def buttons(xlwings, monkeypatch):
    from cession.hosts.excel import buttons

    monkeypatch.setattr(buttons, "_ON_WINDOWS", True)
    return buttons


@pytest.fixture
def excel(open_in_model, addin, tmp_path):
    """A user's own workbook, with the add-in loaded."""
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "My model.xlsx") as workbook:
        workbook.add_worksheet("Mine").write("A1", "keep")
    opened = open_in_model(tmp_path / "My model.xlsx", addin)
    Dispatch.unmodelled["International"] = _ENGLISH
    return opened


@pytest.fixture
def book(excel, xlwings):
    return xlwings.Book(impl=xlwings._xlwindows.Book(Dispatch(excel.app.workbook)))


@pytest.fixture
def press(buttons, book, xlwings, monkeypatch):
    """Run a command as a button would, and give the text of its message box."""
    monkeypatch.setattr(xlwings._xlwindows, "BOOK_CALLER", book.api)
    box = mock.Mock(return_value=1)
    monkeypatch.setattr(xlwings._xlwindows, "win32api", mock.Mock(MessageBox=box))

    def run(command):
        buttons.press(command)
        return box.call_args.args[1]

    return run


def fill(excel, book, sheets):
    for name, rows in sheets.items():
        book.sheets.add(name)
        excel.put("A1", rows, name)


@pytest.mark.parametrize("command", [each.name for each in COMMANDS])
def test_each_command_writes_only_to_new_sheets(excel, book, press, command):
    treaties = {"Treaties": _TREATIES} if command in ("compare", "renewal", "stress") else {}
    if command == "best_renewal":
        treaties = {"Treaties": [_TREATIES[0], ["Any", "Z", "quota share", "0 to 1", 6e7]]}
    fill(excel, book, _MODEL | treaties)
    before = {sheet.name: sheet.rows() for sheet in excel.app.sheets()}
    message = press(command)
    after = {sheet.name: sheet.rows() for sheet in excel.app.sheets()}
    added = [name for name in after if name not in before]
    assert added, message
    assert all(name in message for name in added)
    assert after[added[0]]
    assert {name: after[name] for name in before} == before
    assert excel.app.application.status_bar is False


def test_a_new_model_has_live_formulas(excel, book, press):
    press("new_rating")
    for live in template_pages(STARTS["rating"])[-1].formulas:
        assert book.sheets["Answer"].range((live.row + 1, 2)).formula == live.text


def test_the_examples_own_sheets_are_a_model_for_its_buttons(
    example, open_in_model, xlwings, buttons
):
    book = xlwings.Book(impl=xlwings._xlwindows.Book(Dispatch(open_in_model(example).app.workbook)))
    inputs = read_inputs(buttons.ExcelHost(book))
    check = FUNCTIONS["OPT_QS"].check
    share = OPT_QS(inputs.lines, inputs.correlation, settings=inputs.settings)
    assert share == pytest.approx(check.expected, abs=check.tolerance)
    assert inputs.files == (example,)


def test_a_mistake_is_told_in_plain_words(excel, book, press):
    fill(excel, book, _MODEL)
    excel.put("E4", [["=1/0"]], "Lines")
    assert re.fullmatch(r"Lines, row .*, column sigma: .*#DIV/0!\.?", press("optimize"))
    assert len(book.sheet_names) == 1 + len(_MODEL)


def test_a_refusal_by_excel_is_told_in_its_words(book, press):
    book.api.Protect(Structure=True)
    assert press("new_model").startswith("Excel refused: ")


def test_a_sheet_is_read_from_a1_with_its_errors_and_every_digit(excel, book, buttons):
    excel.put("B2", [[0.1234567, "=NA()"], ["text", '=""']])
    excel.cells("B2").vba_set("NumberFormat", "$#,##0.00")
    assert buttons.ExcelHost(book).read("Mine") == [
        ["keep", None, None],
        [None, 0.1234567, CellError("#N/A")],
        [None, "text", None],
    ]


def test_text_stays_text(excel, book, buttons):
    texts = ["=1+1", "1-2", "007", "'quoted", "TRUE", "#N/A"]
    buttons.ExcelHost(book).add(Page("Out", [Block(0, 0, [texts, [1.5, None, True]])]))
    assert excel.get("A1:F2", "Out") == (tuple(texts), (1.5, None, True, None, None, None))


def test_formats_and_lists_use_the_separators_of_the_users_excel(book, buttons):
    Dispatch.unmodelled["International"] = _GERMAN
    sheet = mock.MagicMock(book=book)
    cells = sheet.range.return_value
    cells.sheet = sheet
    blocks = [Block(0, 0, [[1.0]], Style("#,##0.00"))]
    buttons._draw(sheet, Page("Out", blocks, choices=[Choices(Area(0, 0), ("a", "b"))]))
    assert cells.api.NumberFormatLocal == "#.##0,00"
    assert cells.api.Validation.Add.call_args.kwargs["Formula1"] == "a;b"


@pytest.mark.parametrize("windows", [True, False])
def test_a_page_keeps_its_looks(xlwings, book, buttons, monkeypatch, windows):
    monkeypatch.setattr(buttons, "_ON_WINDOWS", windows)
    style = Style("0.0%", True, True, 14, "#FF0000", "#0000FF", "right", wrap=True)
    page = Page("Out", [Block(1, 2, [[0.25]], style)], {2: 30}, [Choices(Area(0, 0), ("a",))])
    # The model cannot answer what xlwings asks of a cell that has no rule yet.
    monkeypatch.setattr(xlwings._xlwindows.DataValidation, "type", "none")
    buttons.ExcelHost(book).add(page)
    cell = book.sheets["Out"]["C2"]
    assert (cell.number_format, cell.column_width, cell.wrap_text) == ("0.0%", 30, True)
    assert (cell.font.bold, cell.font.italic, cell.font.size) == (True, True, 14)
    assert (cell.font.color, cell.color) == ((255, 0, 0), (0, 0, 255))
    assert book.sheets["Out"]["A1"].api.Validation.Formula1 == "a"


def test_a_chart_takes_x_from_the_first_column_and_a_series_from_each_other(book, buttons):
    chart = Dispatch.unmodelled.setdefault("ChartObjects", mock.MagicMock())().Add().Chart
    chart.SeriesCollection().Count = 2
    block = Block(0, 0, [["x", "a", "b"], [0, 1, 2], [1, 3, 4]])
    drawing = Drawing("Assets", "line", Area(0, 0, 3, 3), Area(0, 4, 10, 6), "Share", "Total")
    buttons.ExcelHost(book).add(Page("Out", [block], drawings=[drawing]))
    assert chart.SetSourceData.call_args.args[0].Address == "$B$1:$B$3"
    second = chart.SeriesCollection().NewSeries()
    assert (second.Name, second.Values.Address) == ("=Out!$C$1", "$C$2:$C$3")
    assert chart.SeriesCollection()().XValues.Address == "$A$2:$A$3"
    assert chart.ChartTitle.Text == "Assets"


@pytest.mark.parametrize("kind", get_args(ChartKind))
def test_every_kind_of_chart_is_drawn(book, buttons, kind):
    Dispatch.unmodelled["ChartObjects"] = mock.MagicMock()
    chart = Dispatch.unmodelled["ChartObjects"]().Add().Chart
    chart.SeriesCollection().Count = 2
    block = Block(0, 0, [["x", "", "b"], ["Low", 1, 2], ["High", 3, 4]])
    drawing = Drawing("Layers", kind, Area(0, 0, 3, 3), Area(0, 4, 10, 6))
    buttons.ExcelHost(book).add(Page("Out", [block], drawings=[drawing]))
    assert (chart.SeriesCollection().Format.Fill.Visible is False) == (kind == "tower")
    assert (chart.Axes().ReversePlotOrder is True) == (kind == "tornado")


def test_a_page_is_shown_though_another_excel_is_in_front(xlwings, book, buttons, monkeypatch):
    monkeypatch.setattr(xlwings.main.Apps, "active", mock.Mock(name="another Excel"))
    buttons.ExcelHost(book).add(Page("Out", [Block(0, 0, [[1]])]))
    assert book.sheets.active.name == "Out"


def test_half_a_page_is_not_left_behind(book, buttons, monkeypatch):
    monkeypatch.setattr(buttons, "_write", mock.Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        buttons.ExcelHost(book).add(Page("Out", [Block(0, 0, [[1]])]))
    assert book.sheet_names == ["Mine"]


def test_a_new_sheet_goes_after_the_last_that_shows_and_none_is_moved(excel, book, buttons):
    book.sheets.add("Hidden", after=book.sheets["Mine"]).visible = False
    excel.supply(excel.app.workbook.sheet_named("Hidden"), Move=lambda _, Before: 1 / 0)
    for name in ("One", "Two"):
        buttons.ExcelHost(book).add(Page(name, [Block(0, 0, [[1]])]))
    assert book.sheet_names == ["Mine", "One", "Two", "Hidden"]


def test_a_workbook_on_sharepoint_never_takes_the_folder_of_a_namesake(
    excel, book, press, tmp_path, monkeypatch
):
    other = tmp_path / "Firm" / "Another team - Documents"
    other.mkdir(parents=True)
    (other / "My model.xlsx").touch()
    (other / "years.csv").write_text("Z\n1\n2\n3\n")
    monkeypatch.setenv("OneDriveCommercial", str(tmp_path / "Firm"))
    monkeypatch.chdir(NOWHERE)
    address = "https://example.invalid/sites/Ours/Shared Documents/My model.xlsx"
    excel.supply(excel.app.workbook, FullName=lambda _: address)
    lines = [["line", "distribution"], ["Z", "data"]]
    fill(excel, book, {"Lines": lines, "Settings": [["data", "years.csv"]]})
    assert press("optimize").startswith("Give a file's full path")


@pytest.mark.parametrize("prefix", ["", "_xludf.", "CESSION.CALC."])
def test_relink_enters_each_cession_formula_again(excel, prefix):
    excel.put("A2", [["=" + prefix + "TVAR({1;2;3;4},0.5)", "=SUM(1,2)"]])
    links, changed = ["C:\\Ann\\CESSION.xlam", "C:\\Ann\\rates.xlsx"], []
    excel.supply(
        excel.app.workbook,
        Name=lambda _: "cession.xlam",
        LinkSources=lambda _, kind: to_vba(links),
        ChangeLink=lambda _, old, new, kind: changed.append(old),
    )
    excel.app.run("Relink")
    assert changed == links[:1]
    assert excel.app.sheet("Mine").formula("A2") == "=TVAR({1;2;3;4},0.5)"
    assert excel.get("A2:B2") == ((3.5, 3),)
    assert excel.app.dialogs[-1][1] == "Formulas relinked: 1."


def test_the_why_button_explains_the_active_cell(excel):
    def run(_, macro, cell):
        raise VBARuntimeError(1004, f"Cannot run the macro {macro}")

    excel.supply(excel.app.application, Run=run)
    excel.put("B2", [["=TVAR()"]])
    excel.cells("B2").vba_get("Select")
    excel.app.run("ExplainActiveCell")
    assert excel.app.dialogs[-1][1] == "losses: is omitted, but TVAR needs it"


def test_merged_cells_and_percentages_are_read_as_they_show(buttons, book):
    sheet = book.sheets.add("Treaties")
    rows = [["treaty", "line", "limit", "share"], ["A", "Z", 0.3, 0.5]]
    rows += [[name, None, 2, None] for name in "BC"]
    sheet.range("A1:D4").api.Value = rows
    sheet.range("C2").number_format = "0%"
    for area in ("B2:B4", "D2:D3"):
        sheet.range(area).api.Merge()
    assert buttons.ExcelHost(book).read("Treaties")[1:] == [
        ["A", "Z", "30%", 0.5],
        ["B", "Z", 2, 0.5],
        ["C", "Z", 2, None],
    ]
