"""The buttons, on a workbook held in memory."""

import copy

import numpy as np
import pytest

from book_models import LINES, QUICK, ZHANG, correlations
from cession import InputError, jobs
from cession.books.audit import read_audit
from cession.books.starts import STARTS
from cession.commands import COMMANDS, perform
from cession.tables import CellError, Inputs, as_grid

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

TREATIES = [
    ["treaty", "type", "share", "attachment", "alternative"],
    ["Half", "quota share", 0.5, None, "Proportional"],
    ["Top", "stop loss", None, 1e8, "Stop loss"],
]
RANGES = [["treaty", "type", "share"], ["Any", "quota share", "0 to 1"]]


class Workbook:
    def __init__(self, **sheets):
        self.sheets = {name: as_grid(rows) for name, rows in sheets.items()}
        self.pages = {}
        self.statuses = []

    def path(self):
        return None

    def sheet_names(self):
        return list(self.sheets)

    def read(self, sheet):
        return self.sheets[sheet]

    def add(self, page):
        assert page.name.casefold() not in map(str.casefold, self.sheets)
        cells = {
            (row, column): value
            for block in page.blocks
            for row, values in enumerate(block.values, block.row)
            for column, value in enumerate(values, block.column)
        }
        rows, columns = (1 + max((at[side] for at in cells), default=-1) for side in (0, 1))
        grid = [[cells.get((row, column)) for column in range(columns)] for row in range(rows)]
        self.sheets[page.name], self.pages[page.name] = grid, page

    def status(self, text):
        self.statuses.append(text)

    def beside(self, sheet, label):
        return next(row[1] for row in self.sheets[sheet] if row[0] == label)


@pytest.mark.parametrize("name", [command.name for command in COMMANDS])
def test_a_command_changes_no_sheet_that_is_there(name):
    book = Workbook(
        Lines=LINES,
        Settings=QUICK,
        **({"Treaties": TREATIES} if name in ("compare", "renewal", "stress") else {}),
        **({"Treaties": RANGES} if name == "best_renewal" else {}),
    )
    for taken in ("optimum", "COMPARISON", "Sensitivity", "Scenarios", "Audit", "Guide"):
        book.sheets[taken] = [["mine", CellError("#N/A")]]
    for _ in range(2):
        before = copy.deepcopy(book.sheets)
        assert perform(name, book)
        assert {sheet: book.sheets[sheet] for sheet in before} == before
    assert book.pages
    assert book.statuses[0].startswith("Cession: ")
    assert book.statuses[-1] is None


@pytest.mark.parametrize("name", [command.name for command in COMMANDS[len(STARTS) :]])
def test_a_bad_model_writes_nothing_and_frees_the_status_bar(name):
    lines = [*LINES[:3], ["Z", "subject", "lognormal", CellError("#REF!"), 1.1]]
    book = Workbook(Lines=lines, Treaties=TREATIES)
    with pytest.raises(InputError, match=r"Lines, row 4, column mu.*#REF!"):
        perform(name, book)
    assert not book.pages
    assert book.statuses[-1] is None


def test_without_a_model_the_message_points_to_new_model():
    with pytest.raises(InputError, match="New model"):
        perform("optimize", Workbook(Sheet1=[[1]]))


def test_a_new_model_can_be_filled_in_and_optimised():
    book = Workbook()
    perform("new_model", book)
    assert perform("report", book).startswith(book.pages["Answer"].formulas[1].value)
    for row, line in zip(book.sheets["Lines"], LINES, strict=False):
        row[:] = line
    for row, values in zip(book.sheets["Correlation"], correlations(0.1, 0.9), strict=False):
        row[:4] = values
    message = perform("optimize", book)
    result = jobs.run("quota-share", Inputs(LINES, correlations(0.1, 0.9)))
    assert result.share == pytest.approx(0.3622, abs=0.02)
    assert message == f"{result.summary()} See the sheet Optimum."
    assert book.beside("Optimum", "Share ceded") == result.share
    assert book.beside("Optimum", "Total required assets") == result.total
    assert book.pages["Optimum"].drawings


@pytest.mark.parametrize("name", ["new_renewal", "new_rating"])
def test_the_other_new_models_give_a_report(name):
    book = Workbook()
    perform(name, book)
    assert perform("report", book).startswith(book.pages["Answer"].formulas[1].value)
    assert "already has" in perform(name, book)


def test_the_report_buttons_audit_sheet_repeats(tmp_path):
    book = Workbook(Lines=LINES, Settings=QUICK, Report=[["mine"]])
    assert "Report 2 and Audit 2" in perform("report", book)
    audit = read_audit(book.sheets["Audit 2"], tmp_path / "book.xlsx")
    assert jobs.run(audit.study, audit.inputs).total == audit.figures["total"]
    assert audit.figures["total"] == jobs.run("quota-share", ZHANG).total


def test_the_scenarios_are_equally_likely_years_with_what_is_ceded():
    book = Workbook(Lines=LINES, Correlation=correlations(0.6, 0), Treaties=TREATIES[::2])
    assert "10,000 scenarios. They are equally likely." in perform("scenarios", book)
    header, *rows = book.sheets["Scenarios"]
    x, _, z, ceded, net, reinstatement, result = np.array(rows).T
    assert header == ["X", "Y", "Z", "ceded to Top", "net loss", "reinstatement premium", "result"]
    assert (np.log(z).mean(), np.log(z).std()) == pytest.approx((17, 1.1), abs=0.01)
    assert np.corrcoef(np.log(x), np.log(z))[0, 1] == pytest.approx(0.6, abs=0.01)
    np.testing.assert_allclose(ceded, np.maximum(z - 1e8, 0))
    np.testing.assert_allclose(net, x + z - ceded)
    np.testing.assert_allclose(result, -net - ceded.mean())
    assert not reinstatement.any()


def test_each_rival_has_its_own_columns_in_the_scenarios():
    book = Workbook(Lines=LINES, Treaties=TREATIES)
    perform("scenarios", book)
    header = book.sheets["Scenarios"][0]
    for name in {row[TREATIES[0].index("alternative")] for row in TREATIES[1:]}:
        assert {f"ceded to {name}", f"result under {name}"} <= set(header)


def test_more_scenarios_than_a_sheet_holds_are_refused():
    with pytest.raises(InputError, match="too many for a sheet"):
        perform("scenarios", Workbook(Lines=LINES, Settings=[["scenarios", 4e7]]))
