"""A model's workbook, as people leave it, is not misread in silence."""

import openpyxl
import pytest
from openpyxl.styles import Font

from cession import InputError
from cession.tables import MODEL_SETTINGS, Settings, load

SHEETS = {
    "Lines": [
        ["line", "distribution", "mean", "cv", "frequency"],
        ["Fire", "lognormal", 2e6, 1.5, 4],
        ["Motor", "lognormal", 7e7, 0.15],
    ],
    "Correlation": [[None, "Fire", "Motor"], ["Fire", 1, 0.2], ["Motor", 0.2, 1]],
    "Treaties": [["treaty", "line", "type", "attachment"], ["L1", "Fire", "excess", 5e6]],
    "Settings": [["name", "value"], ["level", 0.995]],
    "Notes": [["From the broker"], ["level", "of detail"], ["Fire", 12]],
}


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def said(book, tmp_path):
    def warnings():
        book.save(tmp_path / "model.xlsx")
        return " ".join(load(tmp_path / "model.xlsx").warnings)

    return warnings


def titled(sheet, *cells):
    sheet.insert_rows(1)
    for column, cell in enumerate(cells, 1):
        sheet.cell(1, column, cell)


def test_a_plain_workbook_has_no_warning(book, said):
    titled(book["Treaties"], "Renewal (5m xs 5m) in 2027")
    book.copy_worksheet(book["Treaties"])
    assert said() == ""


@pytest.mark.parametrize("table", ["Treaties", "Correlation", "Settings"])
def test_a_table_is_told_on_a_sheet_of_any_name(book, said, table):
    book[table].title = "Blatt 3"
    assert (
        said() == f"The sheet 'Blatt 3' is not read. If it is the {table} table, name it {table}."
    )


def test_last_years_hidden_sheet(book, said):
    book.copy_worksheet(book["Treaties"]).title = "Treaties 2027"
    book["Treaties"].sheet_state = "hidden"
    assert "hidden sheet 'Treaties' is read, and not the sheet 'Treaties 2027'" in said()


def test_a_row_that_is_struck_through(book, said):
    book["Lines"]["A3"].font = Font(strike=True)
    assert "Lines: row 3 is struck through, but read" in said()


def test_a_row_above_the_header(book, said):
    titled(book["Treaties"], "A0", "Fire", "excess", 1e6)
    assert "Treaties, row 1 (A0) is above the header" in said()


def test_a_unit_in_one_sheets_title(book, said):
    titled(book["Treaties"], "All amounts in EUR '000")
    assert "says thousands, but a title is not applied" in said()
    titled(book["Lines"], "Losses (in thousands)")
    assert said() == ""


@pytest.mark.parametrize(
    ("cell", "value", "told"), [("E3", 0, "frequency of 0"), ("D3", 15, "For 15%, write 0.15")]
)
def test_an_unlikely_number(book, said, cell, value, told):
    book["Lines"][cell] = value
    assert told in said()


def test_formulas_that_may_be_out_of_date(book, said):
    book.calculation.calcMode, book.calculation.calcOnSave = "manual", False
    assert said() == ""
    book["Treaties"]["D2"] = "=5000*1000"
    assert "Press F9" in said()


@pytest.mark.parametrize(
    "rows",
    [
        [["name", "value"], ["level", 0.995, None, "measure", "VaR"]],
        [["name", "value"], ["measure", None, "VaR"]],
        [["measure", "VaR"], ["name", "value"], ["level", 0.995]],
        [["seed", 5], ["name", "value"], ["level", 0.995]],
    ],
)
def test_a_setting_outside_the_table_is_refused(rows):
    with pytest.raises(InputError, match="is outside the table"):
        Settings(rows, MODEL_SETTINGS)


def test_a_note_or_a_default_is_no_setting():
    rows = [["name", "value", "default"], ["measure", None, "TVaR"], ["level", 0.9, "see measure"]]
    assert Settings(rows, MODEL_SETTINGS).unread() == ("level",)
