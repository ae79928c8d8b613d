"""The example workbooks: fresh, right, and the same model for cells and for buttons."""

import re
import warnings
from pathlib import Path

import openpyxl
import pytest

from cession import jobs
from cession.books.examples import EXAMPLES, write_example
from cession.sheet import FUNCTIONS
from cession.tables import DISTRIBUTIONS, ROLES, load

COMMITTED = Path(__file__).resolve().parents[2] / "workbooks"
NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")
REBUILD = "Run: cession workbooks --force"


def contents(path):
    """Each cell's formula, format and stored value."""
    typed, stored = (openpyxl.load_workbook(path, data_only=flag) for flag in (False, True))
    found = {}
    for sheet in typed:
        found[sheet.title, "charts"] = len(sheet._charts)
        for rule in sheet.data_validations.dataValidation:
            found[sheet.title, str(rule.sqref), "list"] = rule.formula1
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            at = (sheet.title, cell.coordinate)
            found[at] = stored[sheet.title][cell.coordinate].value
            found[(*at, "format")] = cell.number_format
            if cell.data_type == "f":
                found[(*at, "formula")] = getattr(cell.value, "text", cell.value)
    return found


def same(old, new):
    """Another processor may round differently, also in a number inside a sentence."""
    if old == new or isinstance(old, str) != isinstance(new, str):
        return old == new
    if not isinstance(old, str):
        return old == pytest.approx(new, rel=1e-6, abs=1e-9)
    numbers = [[float(n.replace(",", "")) for n in NUMBER.findall(text)] for text in (old, new)]
    words = NUMBER.sub("#", old) == NUMBER.sub("#", new)
    return words and numbers[0] == pytest.approx(numbers[1], rel=1e-5)


def rows_by_label(name, sheet):
    found = {}
    for label, *cells in openpyxl.load_workbook(COMMITTED / f"{name}.xlsx", data_only=True)[
        sheet
    ].values:
        found.setdefault(label, []).append(cells)
    return found


def test_the_folder_has_each_example_and_no_other():
    assert {path.stem for path in COMMITTED.glob("[!~]*.xlsx")} == set(EXAMPLES), REBUILD


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_committed_workbook_is_not_stale(name, tmp_path):
    with warnings.catch_warnings():
        # XlsxWriter only warns where it leaves something out, such as a list that is too long.
        warnings.filterwarnings("error", module="xlsxwriter")
        write_example(name, tmp_path / "fresh.xlsx")
    fresh = contents(tmp_path / "fresh.xlsx")
    assert None not in fresh.values(), "a formula has no stored value"
    committed = contents(COMMITTED / f"{name}.xlsx")
    assert committed.keys() == fresh.keys(), REBUILD
    assert not [at for at in fresh if not same(committed[at], fresh[at])], REBUILD


def test_zhangs_tables_hold_the_answers_by_quadrature():
    rows = rows_by_label("zhang", "Tables")
    quota, stop = ([value / 1e6 for value in row[:5]] for row in rows["Total required assets"])
    assert quota == pytest.approx([1566.77, 1593.47, 1742.37, 1742.81, 1527.98], rel=1e-3)
    assert stop == pytest.approx([1568.11, 1594.19, 1775.53, 1759.37, 1554.33], rel=1e-3)
    assert rows["Best share"][0][:5] == pytest.approx([1, 1, 0, 0.3622, 0.7466], abs=0.01)


def test_kulls_four_profits_are_those_of_an_independent_simulation():
    (profits,) = rows_by_label("kull", "Structures")["Profit after capital cost"]
    assert profits[:4] == pytest.approx([0.330, 0.237, 0.205, 0.136], abs=0.008)


def test_the_towers_simulated_mean_is_that_of_its_event_table():
    rows = rows_by_label("cat_tower", "Tower")
    mean, error = rows["Expected gross loss"][0][:2]
    assert abs(mean - rows["Gross loss, from the rates"][0][0]) < 3 * error


@pytest.mark.parametrize(
    ("name", "sheet", "label", "figure"),
    [
        ("zhang", "Study", "Total", "total"),
        ("cat_tower", "Tower", "Net TVaR 99%, with reinstatements", "insurer"),
        ("programme", "Programme", "Total required assets", "total"),
        ("kull", "Study", "Profit after capital cost", "profit"),
    ],
)
def test_the_buttons_find_the_model_that_the_cells_use(name, sheet, label, figure):
    inputs = load(COMMITTED / f"{name}.xlsx")
    result = jobs.run(jobs.choose(inputs), inputs)
    assert result.output(figure) == pytest.approx(rows_by_label(name, sheet)[label][0][0], 1e-6)


def test_the_template_offers_every_role_and_distribution():
    book = openpyxl.load_workbook(COMMITTED / "template.xlsx")
    rules = (rule for sheet in book for rule in sheet.data_validations.dataValidation)
    lists = {tuple(rule.formula1.strip('"').split(",")) for rule in rules}
    assert {ROLES, DISTRIBUTIONS} <= lists


def test_the_self_check_covers_each_function_and_stores_no_verdict():
    rows = rows_by_label("self_check", "Self-check")
    for name in FUNCTIONS:
        ((found, known, tolerance, verdict, _),) = rows[name]
        assert abs(found - known) <= tolerance
        assert verdict == "not run"
