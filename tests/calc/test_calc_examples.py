"""The example workbooks, robbed of their stored values and recalculated in a real Calc."""

import re
import zipfile

import openpyxl
import pytest
from openpyxl.worksheet.cell_range import CellRange

from cession.books.examples import EXAMPLES, write_example
from cession.hosts.excel.build import write_workbook
from cession.sheet import FUNCTIONS

# Zhang's five cases, by quadrature. Amounts are in millions.
SHARES = [1, 1, 0, 0.3622, 0.7466]
SHARE_TOTALS = [1566.77, 1593.47, 1742.37, 1742.81, 1527.98]
RETENTIONS = [20, 20, 250, 250, 95.4]
RETENTION_TOTALS = [1568.11, 1594.19, 1775.53, 1759.37, 1554.33]

FILES = [*(f"{name}.xlsx" for name in EXAMPLES), "zhang.xlsm"]
ZHANG = ["zhang.xlsx", "zhang.xlsm"]


def without_values(xml):
    arrays = [CellRange(ref) for ref in re.findall(r'<f t="array" ref="([^"]+)"', xml)]

    def emptied(cell):
        if "<f" not in cell[0] and not any(cell["at"] in array for array in arrays):
            return cell[0]
        return re.sub(r'<v>.*?</v>| t="(s|str|b|e)"', "", cell[0], flags=re.DOTALL)

    return re.sub(r'<c r="(?P<at>\w+)"[^>/]*>.*?</c>', emptied, xml, flags=re.DOTALL)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Gives an example as it is built, and a copy with no stored values."""
    folder = tmp_path_factory.mktemp("examples")

    def pair(name):
        built, bare = folder / name, folder / f"bare_{name}"
        if not bare.exists():
            if built.suffix == ".xlsm":
                write_workbook(built, example=built.stem)
            else:
                write_example(built.stem, built)
            with zipfile.ZipFile(built) as old, zipfile.ZipFile(bare, "w") as new:
                for part in old.namelist():
                    content = old.read(part)
                    is_sheet = re.fullmatch(r"xl/worksheets/\w+\.xml", part)
                    new.writestr(part, without_values(content.decode()) if is_sheet else content)
        return built, bare

    return pair


def labelled(calc, sheet, label):
    """The cells beside each cell of column A that has this label."""
    return [row[1:] for row in calc.values(sheet) if row[0] == label]


@pytest.mark.parametrize("name", FILES)
def test_every_formula_recalculates_to_the_value_that_was_stored(calc, files, name):
    built, bare = files(name)
    stored, emptied = (openpyxl.load_workbook(each, data_only=True) for each in (built, bare))
    calc.open(bare)
    calc.recalculate()
    results = calc.results()
    assert results
    for sheet, row, column, found in results:
        cell = stored[sheet].cell(row + 1, column + 1)
        where = f"{sheet}!{cell.coordinate}"
        assert emptied[sheet][cell.coordinate].value is None, where
        assert found is not None, f"{where} shows an error"
        if isinstance(cell.value, int | float):
            assert found == pytest.approx(float(cell.value), rel=1e-12), where
        # The self-check stores no verdicts.
        elif name != "self_check.xlsx":
            assert found.strip() == (cell.value or "").strip(), where


def test_the_self_check_finds_every_known_answer(calc, files):
    calc.open(files("self_check.xlsx")[1])
    calc.recalculate()
    rows = {row[0]: row for row in calc.values("Self-check")}
    for name, function in FUNCTIONS.items():
        check = function.check
        assert rows[name][1] == pytest.approx(check.expected, abs=check.tolerance), name
        assert rows[name][4] == "pass", name
    assert f"All {len(FUNCTIONS)} functions pass." in rows


@pytest.mark.parametrize("name", ZHANG)
def test_zhangs_tables_agree_with_quadrature(calc, files, name):
    calc.open(files(name)[1])
    calc.recalculate()
    (shares,) = labelled(calc, "Tables", "Best share")
    (retentions,) = labelled(calc, "Tables", "Best retention")
    totals = [
        [each / 1e6 for each in row[:5]]
        for row in labelled(calc, "Tables", "Total required assets")
    ]
    assert shares[:5] == pytest.approx(SHARES, abs=0.01)
    assert [each / 1e6 for each in retentions[:5]] == pytest.approx(RETENTIONS, abs=3)
    assert totals[0] == pytest.approx(SHARE_TOTALS, rel=1e-3)
    assert totals[1] == pytest.approx(RETENTION_TOTALS, rel=1e-3)


@pytest.mark.parametrize("name", ZHANG)
def test_an_edit_changes_the_answer_and_a_bad_one_gives_an_error(calc, files, name):
    calc.open(files(name)[0])
    column = [row[0] for row in calc.values("Study")]
    share = f"B{column.index('Best share, or best retention') + 1}"
    z = len(column) - column[::-1].index("Z")
    assert calc.value(share) == pytest.approx(SHARES[4], abs=0.01)

    calc.fill(f"B{z}", [[0.1, 0.9]])
    assert calc.value(share) == pytest.approx(SHARES[3], abs=0.01)

    calc.type(f"C{z}", "1.5")
    calc.type("Z1", f"=CESSION_WHY({share})")
    assert calc.value(share) == {"error": "#VALUE!"}
    assert re.match(r"Correlation.*1\.5", calc.value("Z1"))


def test_the_menu_works_on_the_xlsm_whose_buttons_calc_cannot_run(calc, files):
    calc.open(files("zhang.xlsm")[0])
    assert calc.choose("Scenarios")["done"]
    assert "Scenarios" in calc.sheets()


def test_a_changed_quote_changes_the_advice(calc, files):
    calc.open(files("renewal.xlsx")[0])
    column = [row[0] for row in calc.values("Advice")]
    advice = next(n for n, cell in enumerate(column) if str(cell).startswith("Buy "))
    best = column.index("Alternative") + 1
    assert column[best] == "Full cover"

    header, *rows = calc.values("Treaties")
    row = [each[0] for each in rows].index("Storm 0") + 2
    calc.fill(f"Treaties.{'ABCDEFGHIJKLMNOP'[header.index('rate on line')]}{row}", [[0.6]])
    column = [row[0] for row in calc.values("Advice")]
    assert column[best] == "High layers"
    assert column[advice].startswith("Buy 'High layers':")
