"""A table is sent and read once, and an edit to it is never missed."""

import os
import time
from unittest import mock

import pytest

from cession.hosts.excel import kept
from cession.hosts.excel.udfs import KEEP
from cession.papers import zhang
from cession.sheet import OPT_QS, cache
from cession.tables import CellError, as_grid


@pytest.fixture
def excel(probes, probed, open_in_model):
    cache.clear()
    opened = open_in_model(probed)
    opened.app.workbook.sheet_named("Data").vba_get("Activate")
    return opened


def tables_sent(excel):
    return [name for name, _ in excel.sent].count(KEEP)


def test_200_cells_send_and_read_their_model_once(excel):
    lines = as_grid(zhang.LINES)
    excel.put("A1", [["" if cell is None else cell for cell in row] for row in lines])
    excel.put("A6", correlation := [[1, 0.2, 0.4], [0.2, 1, 0.4], [0.4, 0.4, 1]])
    with mock.patch.object(cache, "data_files", wraps=cache.data_files) as read:
        shares = {excel.enter("=OPT_QS(A1:H4,A6:C8)", f"Z{row}") for row in range(1, 201)}
    assert shares == {OPT_QS(lines, correlation)}
    assert (tables_sent(excel), read.call_count) == (2, 1)


def test_a_column_is_read_once_for_many_levels_and_each_cell_has_its_warnings(excel):
    excel.put("A1", [["Loss"], *([n] for n in range(1, 21))])

    def read_columns(*arguments, real=cache.read_columns, **ranges):
        cache.warn("About the column.")
        return real(*arguments, **ranges)

    with mock.patch.object(cache, "read_columns", wraps=read_columns) as read:
        for worst in range(1, 11):
            assert excel.enter(f"=TVAR(A1:A21,1-{worst}/20)") == pytest.approx(20.5 - worst / 2)
            assert "About the column." in excel.why()
    assert (tables_sent(excel), read.call_count) == (1, 1)


def test_every_edit_is_seen_even_between_values_that_vba_finds_equal(excel):
    excel.put("A1", rows := [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]])
    edits = [
        *((each, each) for each in (0.0, False, -1.0, True, 1.0, "a", "A", 1 + 2**-52)),
        ("'1", "1"),
        (None, None),
        (0.0, 0.0),
        ('=""', None),
        ("=NA()", CellError("#N/A")),
        ("=1/0", CellError("#DIV/0!")),
        (2007.0, 2007.0),
    ]
    for typed, rows[1][2] in edits:
        excel.put("C2", [[typed]])
        assert excel.enter("=ECHO(A1:C3)") == repr((rows, None))


def test_equal_cells_in_another_shape_are_another_table(excel):
    excel.put("A1", [[1.0] * 5] * 5)
    for area, down, across in (("A1:E2", 2, 5), ("A1:B5", 5, 2)):
        assert excel.enter(f"=ECHO({area})") == repr(([[1.0] * across] * down, None))


def test_a_table_that_python_has_dropped_is_sent_again(excel, monkeypatch):
    monkeypatch.setattr(kept, "_MOST_CELLS", 5)
    excel.put("A1", [[n, 1] for n in range(1, 11)])
    for level, known in ((0.8, 9.5), (0.7, 9)):
        assert excel.enter(f"=TVAR(A1:A10,{level},B1:B10)") == pytest.approx(known)
    assert tables_sent(excel) == 4
    assert not kept._tables


def test_a_table_in_constant_use_outlasts_many_others(excel):
    excel.put("A1", [[n, 1] for n in range(1, 60)])
    for first in range(1, 51):
        found = excel.enter(f"=TVAR(A{first}:A{first + 9},0.8,B1:B10)", f"Z{first}")
        assert found == pytest.approx(first + 8.5)
    assert tables_sent(excel) == 51


@pytest.mark.filterwarnings("ignore::cession.CessionWarning")
def test_a_data_file_at_rest_is_read_once_and_a_change_is_still_seen(tmp_path, monkeypatch):
    def tvar():
        lines = [["line", "distribution"], ["Z", "data"]]
        return OPT_QS(lines, level=0.8, output="no_reinsurance", data=str(file))

    def write(first):
        file.write_text("\n".join(["Z", *map(str, range(first, first + 10))]))

    file = tmp_path / "years.csv"
    write(10)
    stamp = file.stat().st_mtime_ns
    assert tvar() == pytest.approx(18.5)
    # A file that was changed a moment ago can change again under the same date and size.
    write(20)
    os.utime(file, ns=(stamp, stamp))
    assert tvar() == pytest.approx(28.5)
    monkeypatch.setattr(cache, "time", mock.Mock(wraps=time, time=lambda: time.time() + 60))
    with mock.patch.object(cache.hashlib, "file_digest", wraps=cache.hashlib.file_digest) as read:
        assert [tvar() for _ in range(3)] == [pytest.approx(28.5)] * 3
        assert read.call_count == 1
    write(30)
    assert tvar() == pytest.approx(38.5)
