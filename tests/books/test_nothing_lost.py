"""Outputs replace only Cession's own files, and finished work outlasts a failure or a stop."""

import csv
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from cession import jobs, progress
from cession.cli import main
from cession.errors import InputError
from cession.tables import Inputs, load

MODEL = """format = 1
lines = [
    { line = "A", distribution = "lognormal", mean = 100, cv = 1 },
    { line = "B", role = "reinsurer", distribution = "lognormal", mean = 300, cv = 0.2 },
]
settings = { scenarios = 2000 }
"""
OUTPUTS = {
    "report": ("capital", "m.toml", "--report", "o.xlsx"),
    "runs in a workbook": ("batch", "m.toml", "--study", "capital", "--out", "o.xlsx"),
    "runs in text": ("batch", "m.toml", "--study", "capital", "--out", "o.csv"),
    "years in a workbook": ("scenarios", "m.toml", "--scenarios", "9", "--out", "o.xlsx"),
    "years in text": ("scenarios", "m.toml", "--scenarios", "9", "--out", "o.csv"),
}
each_output = pytest.mark.parametrize("command", OUTPUTS.values(), ids=OUTPUTS)
posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and signals")


@pytest.fixture(autouse=True)
def cession(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.toml").write_text(MODEL)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        return stop.value.code, *capsys.readouterr()

    return run


def users_files(path):
    """Puts one file after another at the path, each as like an output as a user might make it."""
    if path.suffix == ".csv":
        path.write_text("year,loss\n2020,500\n")
        yield
        path.write_text("A,B\r\n500,2.5\r\n", encoding="utf-8-sig", newline="")
        yield
        losses = pd.DataFrame({"Fire": [0.1 + 0.2, 1.5]})
        losses.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")
        yield
        return
    for sheets in (["Report"], ["Report", "Audit"], ["Batch"], ["Scenarios"]):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name in sheets:
            book.create_sheet(name)["A1"] = "Mine"
        book.save(path)
        yield
    path.write_bytes(b"\xd0\xcf\x11\xe0 as a workbook with a password starts")
    yield


@each_output
def test_a_users_file_is_replaced_only_by_force(cession, command):
    path = Path(command[-1])
    for _ in users_files(path):
        before = path.read_bytes()
        code, _, error = cession(*command)
        assert (code, path.read_bytes()) == (2, before)
        assert "--force" in error
    assert cession(*command, "--force")[0] == 0
    assert path.read_bytes() != before


@each_output
def test_an_output_is_replaced_until_the_user_adds_to_it(cession, command):
    (path := Path(command[-1])).touch()
    assert [cession(*command)[0] for _ in range(2)] == [0, 0]
    if path.suffix == ".csv":
        path.write_bytes(path.read_bytes().replace(b"\r\n", b",my note\r\n"))
    else:
        book = openpyxl.load_workbook(path)
        book.active["H1"] = "my note"
        book.save(path)
    assert cession(*command)[0] == 2


def test_one_kind_of_output_does_not_replace_another(cession):
    assert cession(*OUTPUTS["report"])[0] == cession(*OUTPUTS["years in text"])[0] == 0
    assert cession(*OUTPUTS["years in a workbook"])[0] == cession(*OUTPUTS["runs in text"])[0] == 2


def test_a_long_file_of_scenarios_is_replaced_after_a_line_is_added(cession):
    assert cession("scenarios", "m.toml", "--scenarios", "70000", "--out", "o.csv")[0] == 0
    more = '{ line = "C", distribution = "lognormal", mean = 1, cv = 1 },\n]'
    Path("m.toml").write_text(MODEL.replace("]", more))
    assert cession(*OUTPUTS["years in text"])[0] == 0


def test_force_does_not_replace_an_input(cession):
    Path("d.csv").write_text("A,B\n1,2\n")
    code, _, error = cession("scenarios", "m.toml", "--data", "d.csv", "--out", "d.csv", "--force")
    assert code == 2
    assert "is an input" in error


@posix
@each_output
def test_permissions_and_links_are_kept(cession, command):
    path = Path(command[-1])
    cession(*command)
    real = path.rename(f"real{path.suffix}")
    path.symlink_to(real)
    real.chmod(0o640)
    was = real.stat().st_ino
    assert cession(*command)[0] == 0
    assert path.is_symlink()
    assert real.stat().st_ino != was
    assert real.stat().st_mode & 0o777 == 0o640
    real.chmod(0o440)
    assert "is read-only" in cession(*command)[2]


@pytest.mark.parametrize("name", ["report", "runs in a workbook"])
def test_the_result_is_printed_though_the_disk_is_full(cession, monkeypatch, name):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    code, out, error = cession(*OUTPUTS[name])
    assert code == 2
    assert "nsurer" in out
    assert "No space left" in error
    assert "Saved" not in error


def test_the_report_is_saved_though_the_output_is_misspelt(cession):
    code, _, error = cession(*OUTPUTS["report"], "--output", "totl")
    assert code == 2
    assert "Did you mean 'total'" in error
    assert cession("repeat", "o.xlsx")[0] == 0


@pytest.mark.parametrize("name", ["+x", "-x", "=x", "@x"])
def test_scenarios_read_back_under_a_name_like_a_formula(cession, name):
    Path("m.toml").write_text(MODEL.replace('"A"', f'"{name}"'))
    cession(*OUTPUTS["years in text"])
    lines = [{"line": name, "distribution": "data"}]
    half = [{"type": "quota share", "share": 0.5}]
    result = jobs.run("stats", Inputs(lines, treaties=half, data=Path("o.csv")))
    assert result.ceded == pytest.approx(pd.read_csv("o.csv").iloc[:, 0].mean() / 2)


def test_a_name_with_an_underscore_first_is_in_the_legend():
    pytest.importorskip("matplotlib").use("Agg")
    Path("m.toml").write_text(MODEL.replace('"A"', '"_a"').replace(
        "]", '{ line = "C", distribution = "lognormal", mean = 80, cv = 1 },\n]'
    ))  # fmt: skip
    figure = jobs.run("sensitivity", load("m.toml"), correlations="0;0.3").plot()
    legends = [axes.get_legend() for axes in figure.axes if axes.get_legend()]
    assert any(text.get_text().startswith("_a") for each in legends for text in each.get_texts())


@pytest.mark.filterwarnings("ignore::cession.CessionWarning")
@pytest.mark.parametrize("threads", [0, 2])
def test_a_stopped_batch_has_its_finished_runs(threads):
    def interrupt(stage, fraction):
        if stage == "Running the models" and fraction >= 0.01:
            raise KeyboardInterrupt

    with (
        ThreadPoolExecutor(2) as pool,
        progress.watching(interrupt),
        pytest.raises(KeyboardInterrupt) as stop,
    ):
        jobs.run_batch(
            "m.toml", "capital", vary={"seed": range(300)}, executor=pool if threads else None
        )
    batch = stop.value.batch
    assert 3 <= len(batch.outcomes) == 300 - batch.unfinished < 300
    last = batch.outcomes[-1]
    assert last["total"] == jobs.run("capital", load("m.toml"), **last.varied).total
    assert "was stopped" in batch.summary()


def test_python_refuses_as_the_command_does():
    from cession.books.report import write_report

    Path("r.xlsx").write_text("mine")
    run = ("capital", inputs := load("m.toml"), {}, jobs.run("capital", inputs))
    with pytest.raises(InputError, match="not a report that Cession wrote"):
        write_report("r.xlsx", *run)
    write_report("r.xlsx", *run, force=True)
    assert openpyxl.load_workbook("r.xlsx").sheetnames == ["Report", "Audit"]


# It signals itself once three runs are done, so that no clock is needed.
SIGNALLED = """
import os, sys
from cession import progress
from cession.cli import main
from cession.jobs import batch

def report(stage, fraction=None):
    if stage == "Running the models" and fraction == 3 / 2000:
        os.kill(os.getpid(), int(sys.argv[1]))

batch.progress = type("Progress", (), {"report": report, "watching": progress.watching})
seeds = "seed=" + ";".join(map(str, range(2000)))
main(["batch", "m.toml", "--study", "capital", "--vary", seeds, "--out", "o.csv", "--workers", "2"])
"""


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_signal_leaves_no_workers(name):
    number = getattr(signal, name)
    # The workers share the command's output, so it ends only when the last of them has.
    command = [sys.executable, "-c", SIGNALLED, str(number.value)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        try:
            _, error = process.communicate(timeout=120)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    if name == "SIGKILL":
        assert process.returncode == -number
        return
    assert process.returncode == 143
    assert "Traceback" not in error
    with Path("o.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert 3 <= len(rows) < 2000
    assert all(float(row["total"]) > 0 for row in rows)
