"""The starting points of a new model, its guide, and a range that misses part of its grid."""

import json
import re

import openpyxl
import pytest

from cession import jobs
from cession.books.guide import guide_page
from cession.books.starts import STARTS
from cession.books.template import template_pages
from cession.cli import main
from cession.sheet import OPT_QS
from cession.tables import DISTRIBUTIONS, LINE_COLUMNS, TREATY_COLUMNS

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

LINES = [["line", "role", "distribution", "mean", "sd"]]
LINES += [[name, "subject", "normal", 100, 10] for name in "ABCD"]
LINES += [["R", "reinsurer", "normal", 500, 30]]
GRID = [[None, *"ABCDR"], *([a, *(1 if a == b else 0.3 for b in "ABCDR")] for a in "ABCDR")]


@pytest.fixture
def cession(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        assert (stop.value.code or 0) == code
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("name", STARTS)
def test_a_start_has_one_answer_in_its_cells_and_in_both_files(cession, name):
    command = cession("new", name).out.splitlines()[-1].split()[1:]
    cession("new", name, "--out", "model.toml")
    found = json.loads(cession(*command, "--json").out)
    assert not found["warnings"]
    assert json.loads(cession("optimize", "model.toml", "--json").out) == found
    book = openpyxl.load_workbook(f"{name}.xlsx", data_only=True)
    cells = dict(book.worksheets[0].iter_rows(max_col=2, values_only=True))
    assert cells["In words"] == found["summary"]
    assert not cells["Warnings"].strip()
    for output, (label, _) in STARTS[name].figures.items():
        assert cells[label] == pytest.approx(found[output])


def test_a_file_that_is_there_is_kept(cession, tmp_path):
    (mine := tmp_path / "renewal.xlsx").write_text("mine")
    assert "--force" in cession("new", "renewal", code=2).err
    assert mine.read_text() == "mine"
    assert ".xlsx or .toml" in cession("new", "renewal", "--out", "a.csv", code=2).err
    assert "rating" in cession("new", "ratting", code=2).err


@pytest.mark.parametrize("name", STARTS)
def test_no_made_up_figure_joins_a_users_own_tables(name):
    *tables, _, answer = template_pages(STARTS[name], ["lines", "risk_profile"])
    cells = [x for page in tables for block in page.blocks for row in block.values for x in row]
    assert not [cell for cell in cells if isinstance(cell, int | float)]
    assert all("lines!" in x.text or "risk_profile!" in x.text for x in answer.formulas[:-1])


def test_the_guide_has_every_column_distribution_and_setting_in_a_group():
    page = guide_page(["Lines", "Treaties"])
    cells = [str(x) for block in page.blocks for row in block.values for x in row]
    words = {word for cell in cells for word in re.findall(r"\w+", cell)} | {*cells}
    assert {*LINE_COLUMNS, *TREATY_COLUMNS, *DISTRIBUTIONS} <= words
    assert {setting.name for setting in jobs.known_settings()} <= words


def test_the_help_starts_with_what_most_users_need(cession):
    text = cession("--help").out
    order = ["Start here", " new ", "Which programme", " renewal  ", "a layer cost", " blend "]
    order += ["least total capital?", "classical", " three-point ", "spreadsheet?"]
    assert sorted(order, key=text.index) == order


def warning(grid):
    return OPT_QS(LINES, grid, output="warnings", settings={"scenarios": 256})


@pytest.mark.parametrize(("rows", "columns"), [(4, 4), (6, 4), (4, 6), (5, 5)])
def test_a_range_that_stops_inside_its_grid_gets_a_warning(rows, columns):
    assert "widen the range" in warning([row[:columns] for row in GRID[:rows]])


def test_a_whole_grid_a_list_of_pairs_and_a_range_with_room_get_none():
    with_room = [[*row[:4], None] for row in GRID[:4]] + [[None] * 5]
    for table in (GRID, [["A", "B", 0.3]], with_room):
        assert "Correlation" not in warning(table)
