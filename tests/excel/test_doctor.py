"""The doctor, on installations that are laid out in a temporary folder."""

import importlib.metadata
import sys
from unittest import mock

import pytest
import typer
from typer.testing import CliRunner

from cession.cli import excel as cli
from cession.hosts.excel import blocks, doctor
from cession.hosts.excel.build import ADDIN, write_addin
from cession.hosts.excel.install import startup_folder

_VERSION = importlib.metadata.version("xlwings")


def make_python(folder):
    (folder / "Scripts").mkdir(parents=True)
    for name in ("Scripts/python.exe", f"xlwings32-{_VERSION}.dll", f"xlwings64-{_VERSION}.dll"):
        (folder / name).touch()
    return str(folder / "Scripts" / "python.exe")


@pytest.fixture(autouse=True)
def calc(monkeypatch):
    """In place of the machine's own LibreOffice."""
    monkeypatch.setattr(doctor.calc, "is_current", is_current := mock.Mock(return_value=None))
    return is_current


@pytest.fixture
def trials():
    """How each trial of Python comes out."""
    passed = dict.fromkeys((doctor._ENGINE_TRIAL, doctor._SERVER_TRIAL), (True, "9.5"))
    return {**passed, doctor._XLWINGS_TRIAL: (True, '["excel"]')}


@pytest.fixture
def registry(monkeypatch):
    """The values of each key, in either hive."""
    keys = {blocks._EXCEL_KEY: {"": r"C:\Program Files\Microsoft Office\EXCEL.EXE"}}
    monkeypatch.setattr(blocks, "read_key", lambda _, path: keys.get(path, {}))
    return keys


@pytest.fixture
def home(tmp_path, monkeypatch, trials, registry):
    """A sound Windows installation, whose trials of Python are taken as passed."""
    for name in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    for name in doctor._ONEDRIVE:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(sys, "executable", make_python(tmp_path / "env"))
    monkeypatch.setattr(doctor._engine, "vector_paths", lambda: ("avx2", "avx2"))
    monkeypatch.setattr(doctor, "_trial", lambda program, *_: trials[program])
    startup_folder("win32").mkdir(parents=True)
    write_addin(startup_folder("win32") / ADDIN)
    return tmp_path


def troubles(system="win32", workbook=None):
    found = [each for each in doctor.examine(workbook, system) if each.state != "ok"]
    assert all(each.remedy for each in found)
    return {each.subject: f"{each.state}: {each.detail} {each.remedy}" for each in found}


def test_this_installation_is_sound(example):
    assert not {"Python", "Extension", "xlwings", "Workbook"} & set(troubles(sys.platform, example))


def test_a_fault_sets_the_exit_code(home):
    app = typer.Typer()
    app.command()(cli.doctor)
    result = CliRunner().invoke(app, [str(home / "absent.xlsm")])
    assert result.exit_code == 1
    assert "fault  Workbook" in result.output


def test_a_missing_dll(home):
    assert troubles() == {}
    (home / "env" / f"xlwings64-{_VERSION}.dll").unlink()
    assert list(troubles()) == ["DLL"]
    assert "antivirus" in troubles()["DLL"]


def test_an_addin_that_is_stale_or_absent_or_for_another_python(home, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(doctor, "fingerprint", lambda addin: "newer")
        assert "another version" in troubles()["Add-in"]
    monkeypatch.setattr(sys, "executable", make_python(home / "other"))
    assert "starts another Python" in troubles()["Add-in"]
    (home / "env" / "Scripts" / "python.exe").unlink()
    assert "which is not there" in troubles()["Add-in"]
    (startup_folder("win32") / ADDIN).unlink()
    assert "cession excel install" in troubles()["Add-in"]


@pytest.mark.parametrize(
    ("folder", "system", "subject", "words"),
    [
        ("OneDrive - Firm", "win32", "OneDrive", "inside OneDrive"),
        ("WindowsApps", "win32", "Python", "Microsoft Store"),
        ("my env", "darwin", "Python", "' ' in its path"),
        ("plain", "darwin", "AppleScript", "xlwings runpython install"),
    ],
)
def test_a_python_in_a_bad_place(home, monkeypatch, folder, system, subject, words):
    monkeypatch.setattr(sys, "executable", make_python(home / folder))
    assert words in troubles(system)[subject]


def test_calcs_extension_is_missed_only_where_there_is_no_excel(home, calc):
    assert "not installed" in troubles("linux")["Calc"]
    assert "Calc" not in troubles()
    calc.return_value = False
    assert troubles()["Calc"].startswith("fault")
    calc.return_value = True
    assert troubles("linux") == {}


def test_a_onedrive_folder_that_has_gone(home, monkeypatch):
    monkeypatch.setenv("OneDriveCommercial", str(home / "gone"))
    assert "OneDriveCommercial" in troubles()["OneDrive"]


def test_a_server_that_does_not_answer(home, trials):
    trials[doctor._SERVER_TRIAL] = (False, "Could not activate Python COM server")
    assert troubles()["Server"].startswith("fault: Could not activate")


def test_defenders_rule_against_child_processes_wherever_it_is_set(home, registry):
    rule = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
    key = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    registry[rf"SOFTWARE\{key}"] = {rule: "6"}
    assert troubles()["Defender"].startswith("note")
    registry[blocks._INTUNE_KEY] = {"asrrules": f"{'0' * 36}=1|{rule.upper()}=1"}
    assert troubles()["Defender"].startswith("fault: The rule 'Block all Office applications")
    # The policy wins, and it only audits.
    registry[rf"SOFTWARE\Policies\{key}"] = {rule: "2"}
    assert troubles() == {}


def test_an_excel_from_the_store_or_none(home, registry):
    registry[blocks._EXCEL_KEY] = {"": r"C:\Program Files\WindowsApps\Office\EXCEL.exe"}
    assert "Microsoft Store" in troubles()["Excel"]
    registry.clear()
    assert troubles()["Excel"].startswith("note")


def test_a_python_that_fails_or_lacks_pywin32(home, trials):
    trials |= {doctor._ENGINE_TRIAL: (True, "9.0"), doctor._XLWINGS_TRIAL: (True, "[]")}
    assert "came out as 9.0" in troubles()["Extension"]
    assert "--no-deps pywin32" in troubles()["xlwings"]


def test_a_trial_gives_the_last_line_of_a_failure():
    assert doctor._trial("import absent") == (
        False,
        "ModuleNotFoundError: No module named 'absent'",
    )
