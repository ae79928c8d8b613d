"""A run's warnings and the hashes of its files are its own."""

import hashlib
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from cession import CessionWarning, jobs
from cession.books.report import repeat, write_report
from cession.errors import InputError, collecting_warnings, warn
from cession.tables import Inputs
from cession.tables.formats.hashes import hashing_files
from cession.tables.formats.text import reading


def model(path, text="year,loss\n1,500\n2,700\n", years=2):
    path.write_text(text)
    return Inputs(
        [{"line": "Fire", "distribution": "data"}],
        treaties=[{"type": "excess", "attachment": 100}],
        settings=years and {"years": years},
        data=path,
    )


def test_threads_that_warn_at_one_moment_keep_their_own():
    together = Barrier(4)

    def run(number):
        with collecting_warnings() as notes:
            together.wait()
            warn(f"from {number}")
            warn(f"from {number}")
            together.wait()
        return notes

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(4))) == [[f"from {n}"] for n in range(4)]


def test_runs_on_threads_have_the_warnings_that_they_have_alone(tmp_path):
    models = [
        model(
            tmp_path / f"{n}.csv",
            "year,loss\n" + "".join(f"{1 + k % (40 + n)},{100 + k * 7}\n" for k in range(500)),
            None if n % 2 else 100,
        )
        for n in range(6)
    ]
    alone = [jobs.run("stats", each).warnings for each in models]
    assert len(set(alone)) > 2
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda m: jobs.run("stats", m).warnings, models * 4)) == alone * 4
    assert warnings.filters == filters


def test_an_inner_collection_passes_nothing_on():
    with collecting_warnings() as outer:
        with collecting_warnings() as inner:
            warn("a")
        warn("b")
    assert (inner, outer) == (["a"], ["b"])


@pytest.mark.filterwarnings("ignore")
def test_a_run_hears_a_warning_given_to_python_even_if_it_is_filtered_out():
    with collecting_warnings() as notes:
        warnings.warn("direct", CessionWarning, stacklevel=1)
    assert notes == ["direct"]


def test_outside_a_run_a_warning_points_at_the_callers_line():
    from cession.studies.fitting import fit_claims

    with pytest.warns(CessionWarning) as caught:
        fit_claims([2, 4, 8, 16, 32], 1, distributions="pareto")
    assert {each.filename for each in caught} == {__file__}


def test_the_audit_has_the_hash_of_what_was_read(tmp_path):
    inputs = model(data := tmp_path / "d.csv")
    read = data.read_bytes()
    result = jobs.run("stats", inputs)
    assert result.file_hashes == {data.resolve(): hashlib.sha256(read).hexdigest()}
    data.write_text("year,loss\n1,900\n2,700\n")
    write_report(tmp_path / "r.xlsx", "stats", inputs, {}, result)
    with pytest.raises(InputError, match="has changed since"):
        repeat(tmp_path / "r.xlsx")
    data.write_bytes(read)
    assert repeat(tmp_path / "r.xlsx").ceded == result.ceded


def test_a_file_that_changes_between_two_passes_is_refused(tmp_path):
    (path := tmp_path / "d.csv").write_text("1")

    def read_twice():
        with hashing_files():
            with reading(path):
                pass
            path.write_text("2")
            os.utime(path, (0, 0))
            with reading(path):
                pass

    with pytest.raises(InputError, match=r"d\.csv: changed while it was being read"):
        read_twice()
