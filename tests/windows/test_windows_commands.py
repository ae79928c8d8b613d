"""The command line, batches and files, where Windows differs."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ZHANG = (Path(__file__).parents[2] / "examples" / "zhang.toml").read_text("utf-8")


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "Études R&D 模型").mkdir()
    for name, level in ("model[1].toml", "0.99"), ("model1.toml", "0.995"):
        (folder / name).write_text(ZHANG.replace("0.99", level), "utf-8")
    return folder


@pytest.fixture
def cession(folder):
    def run(*arguments, code=0):
        done = subprocess.run(
            [sys.executable, "-m", "cession", *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        assert done.returncode == code, done.stderr
        assert "Traceback" not in done.stderr
        return done.stderr if code else done.stdout

    return run


def test_brackets_in_a_name_are_taken_as_typed(cession, folder):
    (folder / "r1.xlsx").write_bytes(b"mine")
    share = cession("optimize", "model[1].toml", "--output", "share", "--report", "r[1].xlsx")
    # By quadrature. At 0.995, which the other file has, it is near 0.44.
    assert float(share.split()[0]) == pytest.approx(0.362, abs=0.02)
    assert (folder / "r1.xlsx").read_bytes() == b"mine"
    cession("repeat", "r[1].xlsx")


def test_a_batch_expands_a_pattern_itself_and_runs_in_workers(cession, folder):
    (folder / "~$model1.toml").write_bytes(b"a lock file")
    runs = json.loads(cession("batch", "*.toml", "--workers", "2", "--json", "--out", "runs.csv"))
    assert len(runs) == 2
    assert len((folder / "runs.csv").read_text("utf-8-sig").splitlines()) == 3


def test_a_variable_in_the_pythons_path_is_left_for_the_machine_that_opens_the_file(
    cession, folder
):
    from cession.hosts.excel.build import read_stamp

    cession("excel", "build", "--python", python := r"%LOCALAPPDATA%\Cession\python.exe")
    assert read_stamp(folder / "cession.xlam").python == python


def test_a_tilde_is_the_home_folder(cession, folder, monkeypatch):
    monkeypatch.setenv("USERPROFILE", str(folder))
    assert float(cession("optimize", r"~\model1.toml", "--output", "share")) > 0


def test_a_report_that_is_open_elsewhere_is_kept_and_the_user_is_told(cession, folder):
    (report := folder / "report.xlsx").write_bytes(b"mine")
    with report.open("rb"):
        said = cession("optimize", "model1.toml", "--report", "report.xlsx", "--force", code=2)
    assert "report.xlsx" in said
    assert report.read_bytes() == b"mine"
