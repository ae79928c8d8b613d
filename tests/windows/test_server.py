"""From a formula through the built VBA, xlwings' DLL and its COM server, and back."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from pyopenvba.interpreter import EMPTY, VBAArray, VBACurrency, VBADate

from cession.hosts.excel import blocks, launch
from cession.hosts.excel.build import write_workbook
from cession.hosts.excel.udfs import KEEP
from cession.sheet import FUNCTIONS
from excel.model import to_vba
from excel.windows import com_error_value
from windows import com
from windows.real import RealExcel

VALUE = com_error_value(2015)
_PLANTED = ("scipy", "numpy", "xlwings", "cession", "random", "sitecustomize", "xlsxwriter")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A workbook's folder, in which each file that could be run leaves a mark if it is."""
    folder = tmp_path_factory.mktemp("models") / "Études; R&D 100% 模型"
    folder.mkdir()
    for name in _PLANTED:
        (folder / f"{name}.py").write_text("open(__file__ + '.ran', 'w').close()")
    for name in ("python.exe", "cmd.exe"):
        (folder / name).write_text("This would not start.")
    (folder / "cession.conf").write_text('"INTERPRETER_WIN","C:\\absent\\python.exe"\n')
    write_workbook(folder / "check.xlsm", example="self_check")
    return folder


@pytest.fixture
def excel(folder, monkeypatch):
    """The self-check, opened from its own folder, with a user's careless PYTHONPATH."""
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PYTHONPATH", ".")
    opened = RealExcel(folder / "check.xlsm", monkeypatch)
    opened.app.workbook.path = str(folder)
    yield opened
    assert not list(folder.glob("*.ran"))


def environment(folder, *, packages):
    """A virtual environment with xlwings' DLL, and with or without this one's packages."""
    venv.create(folder)
    shutil.copy(com.this_dll(), folder)
    if packages:
        site = Path(sys.prefix, "Lib", "site-packages")
        line = f"import site; site.addsitedir({str(site)!a})"
        (folder / "Lib" / "site-packages" / "shared.pth").write_text(line)
    return str(folder / "Scripts" / "python.exe")


def test_every_function_passes_the_self_check_and_no_file_beside_it_is_run(excel):
    assert excel.failed_checks() == {}
    assert {name for name, _ in excel.sent} >= {*FUNCTIONS, KEEP}
    # So the planted file had its chance.
    excel.in_server("import sys; assert 'scipy.optimize' in sys.modules")


def test_errors_blanks_and_text_cross_as_what_they_are(excel):
    excel.put("H1", [["Pérdida 損失"], *([n] for n in range(1, 11))])
    assert excel.enter("=TVAR(H:H,0.8)") == pytest.approx(9.5)
    for typed, reason in (("=1/0", "#DIV/0!"), (None, "blank"), ("損", "損"), (True, "TRUE")):
        excel.put("H5", [[typed]])
        assert excel.get("Z1") == VALUE
        assert reason in excel.why()


def test_a_data_file_is_found_beside_the_workbook(excel, folder):
    (folder / "años.csv").write_text("\n".join(["Z", *map(str, range(1, 11))]))
    excel.put("H1", [["line", "distribution"], ["Z", "data"]])
    assert excel.enter('=OPT_QS(H1:I2,,0.8,"no_reinsurance",,"años.csv")') == pytest.approx(9.5)


def test_a_macro_may_pass_a_currency_or_a_date():
    server = com.start()
    losses = VBAArray([(0, 1)], items=[VBACurrency("1.25"), VBADate(47484.75)])
    for level, known in (("0.5", 1.25), ("0.75", 47484.75)):
        sent = VBAArray([(0, 3)], items=[EMPTY, "losses level", losses, VBACurrency(level)])
        error, _, _, found = server.call("CallUDF", "", "VALUE_AT_RISK", sent)
        assert (error, found) == (0, known)


def test_a_server_that_dies_is_replaced_and_given_its_tables_again(excel):
    excel.put("H1", [[n] for n in range(1, 11)])
    assert excel.enter("=TVAR(H1:H10,0.8)") == pytest.approx(9.5)
    excel.stop_server()
    assert excel.enter("=TVAR(H1:H10,0.7)") == pytest.approx(9)
    assert excel.starts == 2


def test_a_python_starts_from_a_path_of_any_letters(excel, folder, tmp_path, monkeypatch):
    python = environment(tmp_path / "王 Ж R&D ^(1)!", packages=True)
    monkeypatch.setenv("TEMP", str(Path(python).parent))
    excel.put("B1", [[python]], "cession.conf")
    assert excel.enter("=TVAR({1;2;3;4},0.5)") == 3.5, excel.why()
    excel.in_server(f"import sys; assert sys.executable == {python!a}")
    excel.in_server("import os; assert os.path.isdir(os.environ['TEMP'])")
    assert Path.cwd() == folder
    excel.stop_server()


def test_a_python_that_cannot_start_says_why_and_is_tried_once(excel, tmp_path):
    excel.put("B1", [[environment(tmp_path / "bare", packages=False)]], "cession.conf")
    assert [excel.enter("=TVAR(1,0.5)", f"Z{row}") for row in (1, 2, 3)] == [VALUE] * 3
    # Had the DLL missed Python's end, it would have waited two minutes, and given another reason.
    assert "Python process exited" in excel.refusal
    assert "No module named 'cession'" in excel.why()
    assert excel.starts == 1
    assert not list(Path(os.environ["TEMP"]).glob("cession-*.log"))


@pytest.mark.parametrize(("made", "reason"), [(False, "is not there"), (True, "cannot be loaded")])
def test_a_missing_python_or_dll_is_named(excel, tmp_path, made, reason):
    if made:
        (tmp_path / "python.exe").touch()
    excel.put("B1", [[str(tmp_path / "python.exe")]], "cession.conf")
    assert excel.enter("=TVAR(1,0.5)") == VALUE
    assert reason in excel.why()


def test_a_button_starts_python_which_runs_no_file_beside_the_workbook(excel, tmp_path):
    python = environment(tmp_path / "王 R&D", packages=True)
    # There is no Excel for the command to find, so this notes what it was asked, and stops.
    hook = (
        "import atexit, sys; atexit.register(lambda: print(ascii(sys.argv[1:]), file=sys.stderr))"
    )
    (Path(python).parents[1] / "Lib" / "site-packages" / "tell.pth").write_text(hook)
    excel.put("B1", [[python]], "cession.conf")
    excel.supply(excel.app.workbook, Name=lambda _: "Zoë & %PATH%.xlsm")
    excel.app.run("CessionOptimize")
    asked = ["press", "optimize", "--hwnd=1", "--wb=Zoë & %PATH%.xlsm", "--from_xl=1"]
    assert excel.app.dialogs[-1][1] == f"Python failed. {asked!a} Run 'cession doctor'."


def test_a_workbook_with_xlwings_own_vba_is_answered_and_runs_no_file_beside_it(folder):
    """Version 0.1.0 started Python by this command, and sent each table as it was."""
    paths = 'xlwings.utils.prepare_sys_path(\\"false;C:\\\\a.xlsm;C:\\\\a.xlsm;;;;\\")'
    program = f"import sys, os;{launch.START}import xlwings.utils;{paths};"
    program += "import xlwings; xlwings.serve('$(CLSID)')"
    server = com.start(f'cmd.exe  /K ""{sys.executable}" -P -c "{program}""')
    declared = FUNCTIONS["OPT_LAYER"]
    given = [declared.check.arguments.get(each.name) for each in declared.arguments]
    sent = [str(folder), " ".join(each.name for each in declared.arguments)]
    sent += [com.MISSING if each is None else to_vba(each) for each in given]
    array = VBAArray([(0, len(sent) - 1)], items=sent)
    error, note, _, found = server.call("CallUDF", "cession.hosts.excel.udfs", "OPT_LAYER", array)
    assert error == 0, note
    assert found == pytest.approx(declared.check.expected, abs=declared.check.tolerance)
    server.call("Exec", "import sys; assert 'scipy' in sys.modules")
    assert not list(folder.glob("*.ran"))


def test_the_doctor_makes_a_real_call():
    command = [sys.executable, "-m", "cession", "doctor"]
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    assert b"ok     Server" in run.stdout, run.stdout + run.stderr


def test_the_doctor_can_read_the_registry():
    values = blocks.read_key("HKEY_LOCAL_MACHINE", r"SOFTWARE\Microsoft\Windows NT\CurrentVersion")
    assert Path(values["systemroot"]) == Path(os.environ["SYSTEMROOT"])
    assert blocks.read_key("HKEY_CURRENT_USER", r"SOFTWARE\Absent") == {}
