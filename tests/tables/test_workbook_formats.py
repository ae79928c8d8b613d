"""Every format of workbook is read as its sheets show it."""

import random
import tracemalloc
from datetime import date

import pytest
import xlwt

from cession import CessionWarning, InputError, limits
from cession.tables import load, read_sheets, read_treaties
from cession.tables.cells import MERGED, OVER_ANOTHER, UNCALCULATED
from saved_sheets import DIVIDED, FORMATS, Percent, save
from table_reading import loss_of

_ = None


@pytest.fixture(params=FORMATS)
def path(request, tmp_path):
    return tmp_path / f"book.{request.param}"


def shown(path, name, rows, *merged, more=None):
    return read_sheets(save(path, name, rows, merged, more))[name]


def test_values_dates_and_errors_are_kept(path):
    rows = [[_, _, _], [_, "Öl 損", "date"], [_, 0.1 + 0.2, date(2020, 2, 29)], [_, -7, DIVIDED]]
    if path.suffix == ".xlsx":
        rows[2][1] = 0.25  # Its writer keeps 16 digits.
    assert shown(path, "Data", rows) == rows


def test_the_format_is_told_by_the_contents(path):
    other = save(path, "Data", [["A"], [1]]).rename(path.with_name("renamed.xls"))
    assert read_sheets(other) == {"Data": [["A"], [1]]}


def test_a_value_merged_down_is_each_rows(path):
    rows = [["treaty", "line", "share"], ["A", "Fire", 0.5], ["B", _, _], ["C", "Wind", _]]
    assert shown(path, "Treaties", rows, (1, 1, 2, 1), (1, 2, 3, 2))[1:] == [
        ["A", "Fire", 0.5],
        ["B", "Fire", 0.5],
        ["C", "Wind", 0.5],
    ]


def test_a_number_merged_across_is_each_columns(path):
    rows = [[_, "A", "B"], ["C", 0.25, _], ["D", _, _]]
    assert shown(path, "Correlation", rows, (1, 1, 2, 2))[1:] == [
        ["C", 0.25, 0.25],
        ["D", 0.25, 0.25],
    ]


def test_merging_for_room_repeats_nothing(path):
    rows = [[2027, _, _], ["year", "loss", _], [_, _, _], [1, 5, _], [_, _, _], [2, 7, _]]
    areas = [(0, 0, 0, 2), (1, 0, 2, 0), (1, 1, 2, 2), (3, 0, 4, 0), (3, 1, 4, 2)]
    assert shown(path, "Data", rows, *areas) == [row[:2] for row in rows]


def test_a_merged_year_is_filled_but_a_merged_loss_is_not_doubled(path):
    rows = [["Accident year", "Claimant", "Fire"], [2020, "a", 5], [_, "b", 7], [2021, "c", 1]]
    assert [row[0] for row in shown(path, "Data", rows, (1, 0, 2, 0))[1:]] == [2020, 2020, 2021]
    rows = [["Claimant", "Fire"], ["a", 5], ["b", _]]
    with pytest.raises(InputError, match=r"row 3, column Fire: .* merged amount.* Unmerge"):
        loss_of(save(path, "Data", rows, [(1, 1, 2, 1)]), "Fire")


def test_a_merged_premium_and_a_hidden_value_are_marked(path):
    rows = [["treaty", "premium", "share"], ["A", 100, 0.5], ["B", _, 0.9]]
    assert shown(path, "Treaties", rows, (1, 1, 2, 1), (1, 2, 2, 2))[2] == [
        "B",
        MERGED,
        OVER_ANOTHER,
    ]


def test_an_amount_shown_as_a_percentage_is_one(path):
    rows = [["type", "attachment", "limit", "share"], ["excess", *map(Percent, (0.75, 0.3, 0.5))]]
    assert shown(path, "Treaties", rows)[1] == ["excess", "75%", "30%", 0.5]
    with pytest.raises(InputError, match="row 2, column attachment"):
        read_treaties(load(path).treaties)


def test_a_stray_cell_leaves_the_data_as_it_is(path):
    far = (2000, 255)
    rows = [["run", "Fire"], [1, 5], [2, DIVIDED]]
    grid = shown(path, "Data", rows, more={far: "x"})
    assert [row[:2] for row in grid[:3]] == rows
    assert (len(grid), grid[-1][-1]) == (2001, "x")
    with pytest.raises(InputError, match="Lines: the cell IV2001 is far from the table"):
        load(save(path, "Lines", rows, more={far: "x"}))


def test_a_stray_cell_costs_no_rectangle(tmp_path):
    path = save(tmp_path / "a.xlsx", "Data", [["Fire"], [5]], more={(999, 16383): "x"})
    tracemalloc.start()
    read_sheets(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * 16384  # a byte for each cell


def test_the_limit_on_cells_holds_and_names_the_cell(path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_CELLS", 1000)
    with pytest.raises(InputError, match=r"more than the limit of 1,000\. The sheet reaches Z100"):
        shown(path, "Data", [["A"]], more={(99, 25): 1})


def test_an_xls_formula_that_was_never_calculated_is_no_blank(tmp_path):
    rows = [["A"], [2], [xlwt.Formula("A2*2")]]
    assert shown(tmp_path / "a.xls", "Data", rows)[2] == [UNCALCULATED]


@pytest.mark.parametrize("suffix", ["xls", "xlsb"])
def test_a_damaged_binary_workbook_gives_cells_or_a_message(tmp_path, suffix):
    path = save(tmp_path / f"a.{suffix}", "Data", [["A", "B"], [1, Percent(0.5)], [2, DIVIDED]])
    whole, chance, refused = path.read_bytes(), random.Random(0), 0
    used = [at for at, byte in enumerate(whole) if byte not in (0, 32, 255)]
    for _try in range(150):
        damaged = bytearray(whole)
        for at in chance.sample(used, 3):
            damaged[at] = chance.randrange(256)
        path.write_bytes(damaged)
        try:
            read_sheets(path)
        except InputError:
            refused += 1
    assert refused > 10


def test_a_hidden_row_is_read_with_a_warning(path):
    rows = [["treaty", "share"], ["A", 0.5], ["Old", 0.2]]
    assert load(save(path, "Treaties", rows)).warnings == ()
    inputs = load(save(path, "Treaties", rows, hidden=2))
    assert inputs.treaties == rows
    assert inputs.warnings[0].startswith("Treaties: row 3 is hidden")
    with pytest.warns(CessionWarning, match="sheet Claims: row 3 is hidden"):
        loss_of(save(path, "Claims", [["Fire"], [5], [7]], hidden=2), "Fire")
