from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter

from cession import InputError
from cession.tables import CellError, Inputs, data_files, load, read_sheets
from cession.tables.cells import UNCALCULATED
from table_reading import described, loss_of, written

LINES = [["line", "distribution"], ["Café", "data"]]
DATA = [["run", "Café"], [1, 5.5], [2, 7]]


def saved(path, sheets, corner=(0, 0)):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(corner[0] + at, corner[1], row)
    return path


def saved_ods(path, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_row(attributes, text="", repeats=1):
    return (
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f"<table:table-cell {attributes}>{text}</table:table-cell></table:table-row>"
    )


@pytest.mark.parametrize("name", ["model.xlsx", "model.XLSM"])
def test_a_workbook_is_its_named_sheets(tmp_path, name):
    sheets = {"Notes": [["=1/0"]], "LINES ": LINES, "data": DATA}
    assert described(saved(tmp_path / name, sheets, (2, 1))) == described(Inputs(LINES, data=DATA))


def test_a_data_sheet_may_name_a_file(tmp_path):
    data = saved(tmp_path / "losses.xlsx", {"Read me": [["From the broker"]], "Sheet2": DATA})
    model = saved(tmp_path / "model.xlsx", {"Lines": LINES, "Data": [["losses.xlsx"]]}, (1, 1))
    assert data_files(load(model)) == (data,)
    assert described(model) == described(Inputs(LINES, data=DATA))


def test_a_choice_of_sheets_is_not_made_for_the_user(tmp_path):
    path = saved(tmp_path / "book.xlsx", {"Gross": DATA, "Net": DATA})
    with pytest.raises(InputError, match=r"several sheets \(Gross, Net\)"):
        loss_of(path, "Café")
    with pytest.raises(InputError, match=r"no sheet named Lines. Its sheets are: Gross, Net"):
        load(path)


def test_errors_and_formulas_with_no_value_are_not_blanks_or_zeros(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, ["A", "B"])
        sheet.write_formula("A2", "=2+3", None, 5)
        sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
        sheet.write_formula("A3", "=2+4")
        sheet.write_formula("B3", "=2+5", None, "")
    assert read_sheets(tmp_path / "a.xlsx")["Data"][1:] == [
        [5, CellError("#DIV/0!")],
        [UNCALCULATED, UNCALCULATED],
    ]
    with pytest.raises(InputError, match=r"row 2, column B: .* shows the error #DIV/0!"):
        loss_of(tmp_path / "a.xlsx", "B")
    book = openpyxl.Workbook()
    for row in (["A"], [1], ["=A2*2"]):
        book.active.append(row)
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match=r"row 3, column A: .* no stored value.* recalculate"):
        loss_of(tmp_path / "b.xlsx", "A")


def test_ods(tmp_path):
    rows = (
        ods_row('office:value-type="string"', "<text:p>A</text:p>")
        + ods_row('office:value-type="float" office:value="2.5"', repeats=2)
        + ods_row(
            'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
            'calcext:value-type="error"',
            "<text:p>#DIV/0!</text:p>",
        )
        + ods_row('table:formula="of:=T(1)"', "<text:p/>")
        + ods_row('table:formula="of:=1"')
        + ods_row("", repeats=1_000_000)
    )
    cells = [row[0] for row in read_sheets(saved_ods(tmp_path / "a.ods", rows))["Data"]]
    assert cells == ["A", 2.5, 2.5, CellError("#DIV/0!"), None, UNCALCULATED]


def test_a_vast_sheet_is_refused_before_it_is_allocated(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet("Data")
        sheet.write("A1", "A")
        sheet.write("XFD1048576", 1)
    cell = 'office:value-type="float" office:value="1" table:number-columns-repeated="16384"'
    for path in (tmp_path / "a.xlsx", saved_ods(tmp_path / "a.ods", ods_row(cell, "", 1_048_576))):
        with pytest.raises(InputError, match="17,179,869,184 cells are more than the limit"):
            read_sheets(path)


def test_what_is_no_workbook_says_so(tmp_path):
    whole = saved(tmp_path / "a.xlsx", {"Data": DATA}).read_bytes()
    for content in (b"A,B\n1,2\n", whole[:2000]):
        with pytest.raises(InputError, match="is damaged, or is not a workbook"):
            load(written(tmp_path, content, "b.xlsx"))
    with pytest.raises(InputError, match="is damaged, or is not a workbook"):
        load(written(tmp_path, b"\xd0\xcf\x11\xe0\xa1\xb1", "b.xls"))
