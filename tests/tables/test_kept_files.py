"""A file that has not changed is not read again, and a run cannot tell."""

import os

import pytest

from cession import InputError, jobs
from cession.tables import Inputs
from cession.tables.formats.delimited import Delimited
from table_reading import loss_of, written

CLAIMS = "Year,Loss,Peril\n2020,10,Wind\n2021,30,Hail\n2022,50,Wind\n"
LINES = [{"line": "Cat", "distribution": "data"}]


@pytest.fixture
def passes(monkeypatch):
    seen, read = [], Delimited.read
    monkeypatch.setattr(Delimited, "read", lambda *given: seen.append(1) or read(*given))
    return seen


def test_a_second_run_is_told_all_that_the_first_was(tmp_path, passes):
    inputs = Inputs(LINES, data=written(tmp_path, CLAIMS), settings={"select": "Peril = all"})
    first = jobs.run("inspect", inputs)
    passes.clear()
    second = jobs.run("inspect", inputs)
    assert not passes
    assert second.warnings == first.warnings
    assert ["taken to cover 3 years" in each for each in second.warnings] == [True]
    assert second.readings == first.readings
    assert second.readings[0].mean == 30
    assert second.file_hashes == first.file_hashes != {}


def test_a_change_that_keeps_the_size_and_the_date_is_seen(tmp_path):
    path = written(tmp_path, CLAIMS)
    before = path.stat()
    assert loss_of(path, years=3).loss.sum() == 90
    written(tmp_path, CLAIMS.replace(",50", ",70"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert loss_of(path, years=3).loss.sum() == 110
    path.unlink()
    with pytest.raises(InputError, match="was not found"):
        loss_of(path, years=3)


def test_what_is_asked_of_the_file_counts(tmp_path):
    path = written(tmp_path, CLAIMS)
    assert [loss_of(path, years=n).years for n in (3, 4, 3)] == [3, 4, 3]
    lines = ({"line": "Cat", "select": peril} for peril in ("Wind", "Hail"))
    assert [loss_of(path, line, years=3).loss.sum() for line in lines] == [60, 30]


def test_a_caller_may_write_to_its_own_losses(tmp_path):
    path = written(tmp_path, CLAIMS)
    for _ in range(3):
        losses = loss_of(path, years=3).loss
        assert losses.sum() == 90
        losses *= 2
