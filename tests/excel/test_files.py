"""The built workbook and add-in, as other programs read them."""

import re
import tomllib
import zipfile
from importlib.metadata import version
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from pyopenvba.integrity import check_file
from pyvbaanalysis import DiagnosticSeverity, analyze_workbook
from typer.testing import CliRunner

from cession import InputError
from cession.cli.excel import app
from cession.commands import COMMANDS
from cession.hosts.excel import install
from cession.hosts.excel.build import ADDIN, build, read_stamp
from cession.hosts.excel.project import modules
from cession.sheet import FUNCTIONS


@pytest.fixture(params=["example", "addin"])
def built(request):
    return request.getfixturevalue(request.param)


def read_back(path):
    parser = pytest.importorskip("oletools.olevba").VBA_Parser(str(path))
    try:
        return {stream.split("/")[-1]: code for _, stream, _, code in parser.extract_macros()}
    finally:
        parser.close()


def part(path, name):
    with zipfile.ZipFile(path) as package:
        return package.read(name).decode()


def body(source):
    header = re.compile(r"VERSION 1.0 CLASS\nBEGIN\n.*\nEND\n|^Attribute VB_.*\n", re.MULTILINE)
    return header.sub("", source.replace("\r\n", "\n"))


def test_the_vba_reads_back_the_same(built):
    found = {name: body(code) for name, code in read_back(built).items() if body(code)}
    written = modules(addin=built.suffix == ".xlam")
    assert found == {name: body(code) for name, code in written.items()}
    assert max(len(line) for code in found.values() for line in code.splitlines()) < 1024


def test_the_vba_passes_the_linter(addin, example):
    found = analyze_workbook(addin)
    # The linter is slow, and the two files differ in this module alone.
    ours, other = modules(addin=True), modules(addin=False)
    assert [name for name in other if other[name] != ours[name]] == ["CessionButtons"]
    assert analyze_workbook(example, only=["CessionButtons"]) == {"CessionButtons": []}
    # xlwings' own module draws remarks on its style.
    theirs = found.pop("xlwings")
    assert [each for each in theirs if each.severity is DiagnosticSeverity.ERROR] == []
    assert {name: each for name, each in found.items() if each} == {}


def test_no_settings_file_beside_a_workbook_is_read():
    assert 'source = "directory"' not in modules(addin=False)["xlwings"]


def test_xlwings_is_pinned_to_the_version_that_these_tests_see():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    assert f"xlwings=={version('xlwings')}" in project["project"]["dependencies"]


def test_the_package_is_sound_and_each_sheet_has_its_module(built):
    assert check_file(built).issues == ()
    workbook = ElementTree.fromstring(part(built, "xl/workbook.xml"))
    sheets = range(1, len(workbook.findall(".//{*}sheet")) + 1)
    parts = ["xl/workbook.xml", *(f"xl/worksheets/sheet{n}.xml" for n in sheets)]
    names = {re.search(r'codeName="(\w+)"', part(built, name))[1] for name in parts}
    assert names == {name for name in read_back(built) if re.match(r"Sheet\d|ThisWorkbook", name)}
    kind = "addin" if built.suffix == ".xlam" else "sheet"
    assert f"ms-excel.{kind}.macroEnabled.main" in part(built, "[Content_Types].xml")


def test_each_call_in_the_example_is_an_array_formula_so_that_excel_adds_no_at_sign(example):
    sheet = ElementTree.fromstring(part(example, "xl/worksheets/sheet1.xml"))
    calls = [cell for cell in sheet.findall(".//{*}c") if "OPT_QS(" in cell.findtext("{*}f", "")]
    assert calls
    assert {(cell.get("cm"), cell.find("{*}f").get("t")) for cell in calls} == {("1", "array")}
    assert 'fDynamic="1"' in part(example, "xl/metadata.xml")


def test_each_button_names_a_macro_that_exists(example):
    macros = re.findall(r"FmlaMacro>\[0\]!(\w+)<", part(example, "xl/drawings/vmlDrawing1.vml"))
    assert len(macros) == len(COMMANDS)
    for macro, command in zip(macros, COMMANDS, strict=True):
        wanted = f'Public Sub {macro}()\n    Perform "{command.name}"\n'
        assert wanted in body(read_back(example)["CessionButtons"])


def test_each_ribbon_callback_names_a_macro_that_exists(addin):
    controls = ElementTree.fromstring(part(addin, "customUI/customUI.xml")).findall(".//{*}button")
    labels = [command.label for command in COMMANDS]
    assert [each.get("label") for each in controls] == [*labels, "Why?", "Relink"]
    code = read_back(addin)["CessionButtons"]
    for each in controls:
        assert f"Public Sub {each.get('onAction')}(control As IRibbonControl)" in code


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_keeps_within_what_excel_takes(name):
    assert not re.fullmatch(r"[A-Z]{1,3}\d+|R\d*C\d*", name), "Excel would take it for a cell"
    assert len(",".join(each.name for each in FUNCTIONS[name].arguments)) < 255


def test_a_rebuild_keeps_a_workbook_that_the_user_has_saved(tmp_path):
    folder = tmp_path / "new" / "folder"
    example, _ = build(folder)
    assert build(folder, "%LOCALAPPDATA%\\Zoë\\python.exe")[0] == example
    assert read_stamp(example).python == "%LOCALAPPDATA%\\Zoë\\python.exe"
    workbook = openpyxl.load_workbook(example, keep_vba=True)
    workbook.properties.lastModifiedBy = "A user"
    workbook.save(example)
    saved = example.read_bytes()
    with pytest.raises(InputError, match="saved since"):
        build(folder)
    assert example.read_bytes() == saved
    result = CliRunner().invoke(app, ["build", "--out", str(folder), "--force"])
    assert result.exit_code == 0
    assert example.read_bytes() != saved
    with pytest.raises(InputError, match="cannot make the folder"):
        build(example)


def test_install_and_uninstall_touch_only_the_addin(tmp_path):
    (tmp_path / "PERSONAL.XLSB").write_bytes(b"mine")

    def run(command):
        output = CliRunner().invoke(app, [command, "--folder", str(tmp_path)]).output
        return output.split()[0], {path.name for path in tmp_path.iterdir()}

    assert run("install") == run("install") == ("Installed", {"PERSONAL.XLSB", ADDIN})
    assert run("uninstall") == ("Removed", {"PERSONAL.XLSB"})
    assert run("uninstall") == ("There", {"PERSONAL.XLSB"})


@pytest.mark.parametrize("action", [install.install, install.uninstall])
def test_another_file_of_the_addins_name_is_left_alone(tmp_path, action):
    (tmp_path / ADDIN).write_bytes(b"mine")
    with pytest.raises(InputError, match="is not Cession's"):
        action(tmp_path)
    assert (tmp_path / ADDIN).read_bytes() == b"mine"


def test_a_system_with_no_excel_is_told_what_to_use(monkeypatch):
    monkeypatch.setattr(install, "startup_folder", lambda: None)
    with pytest.raises(InputError, match="cession calc install"):
        install.install()
