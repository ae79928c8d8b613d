"""The zip that CESSION_BUNDLE names, installed for a user who has no Python."""

import hashlib
import os
import re
import subprocess
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from cession.hosts.excel import blocks
from cession.hosts.excel.build import read_stamp
from windows.real import RealExcel

_KEY = ("HKEY_CURRENT_USER", r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Cession")
_SYSTEM = Path(os.environ["SYSTEMROOT"], "System32")

pytestmark = pytest.mark.skipif(
    not os.environ.get("CESSION_BUNDLE"), reason="CESSION_BUNDLE does not name a bundle"
)


@pytest.fixture(scope="module")
def unzipped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip") / "Téléchargé R&D (1)"
    with zipfile.ZipFile(os.environ["CESSION_BUNDLE"]) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture
def user(tmp_path_factory, monkeypatch):
    """The folder of a user who has nothing, and whose name no one code page holds."""
    if blocks.read_key(*_KEY):
        pytest.skip("this account has Cession installed")
    home = tmp_path_factory.mktemp("user") / "Zoë 王"
    for name in ("LOCALAPPDATA", "APPDATA", "TEMP", "TMP"):
        (home / name).mkdir(parents=True)
        monkeypatch.setenv(name, str(home / name))
    monkeypatch.setenv("USERPROFILE", str(home))
    monkeypatch.setenv("PATH", str(_SYSTEM))
    return home


def run(script, *arguments, code=0):
    words = " ".join(f'"{each}"' for each in (script, *arguments))
    done = subprocess.run(
        f'"{_SYSTEM / "cmd.exe"}" /D /S /C "{words}"',
        cwd=_SYSTEM,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    assert done.returncode == code, done.stdout
    return done.stdout


def left_in(user):
    return {path.relative_to(user).as_posix() for path in user.rglob("*")}


def test_it_installs_answers_upgrades_and_goes(unzipped, user, monkeypatch):
    empty = left_in(user)
    home = user / "LOCALAPPDATA" / "Programs" / "Cession"
    addin = user / "APPDATA" / "Microsoft" / "Excel" / "XLSTART" / "cession.xlam"
    said = run(unzipped / "Install.cmd")
    for subject in ("Python", "Extension", "xlwings", "DLL", "Server", "Add-in"):
        assert f"ok     {subject}" in said
    assert blocks.read_key(*_KEY)["installlocation"] == str(home)

    def open_with(code):
        """The installed self-check. The model has one workbook, so it takes the code's settings."""
        excel = RealExcel(home / "Examples" / "self_check.xlsx", monkeypatch, code)
        excel.app.workbook.vba_get("Worksheets").vba_get("Add").vba_set("Name", "cession.conf")
        excel.put("A1", [["INTERPRETER", read_stamp(code).python]], "cession.conf")
        return excel

    excel = open_with(addin)
    assert excel.failed_checks() == {}
    excel.in_server(f"import sys; assert sys.prefix == {str(home / 'python')!a}, sys.prefix")
    assert "is in use" in run(unzipped / "Install.cmd", code=2)
    assert "is in use" in run(home / "Uninstall.cmd", code=2)
    excel.close()

    # As if an earlier version were installed, and its example saved with the user's own work.
    (mine := home / "Examples" / "zhang.xlsm").write_bytes(saved := mine.read_bytes() + b"\0")
    (old_dll := home / "python" / "xlwings64-0.1.dll").write_bytes(b"old")
    (stale := home / "python" / "Lib" / "stale.py").touch()
    assert "Kept your own" in run(unzipped / "Install.cmd")
    assert (mine.read_bytes(), old_dll.exists(), stale.exists()) == (saved, True, False)
    excel = open_with(mine)
    assert excel.enter("=TVAR({1;2;3;4},0.5)") == 3.5, excel.why()
    excel.close()

    mine.unlink()
    run(home / "Uninstall.cmd")
    assert left_in(user) == empty
    assert not blocks.read_key(*_KEY)


def test_a_damaged_download_installs_nothing(unzipped, user):
    empty, example = left_in(user), unzipped / "Examples" / "bu.xlsx"
    whole = example.read_bytes()
    example.write_bytes(whole[:-1])
    try:
        assert "bu.xlsx is missing or has been changed" in run(unzipped / "Install.cmd", code=2)
    finally:
        example.write_bytes(whole)
    assert left_in(user) == empty


def test_each_package_has_what_it_needs_and_its_licence(unzipped):
    def plain(name):
        return re.sub(r"[-_.]", "_", name).lower()

    site = unzipped / "python" / "Lib" / "site-packages"
    carried = {plain(each.name): each for each in distributions(path=[str(site)])}
    licensed = {plain(each.parent.name) for each in unzipped.glob("Licences/*/*")}
    assert {*carried, "python", "rust_pyo3", "rust_rayon"} <= licensed
    for package in carried.values():
        for need in map(Requirement, package.requires or ()):
            if not need.marker or need.marker.evaluate({"extra": ""}):
                assert carried[plain(need.name)].version in need.specifier
    assert not (site / "xlwings" / "pro").exists()


def test_the_list_for_it_has_every_file(unzipped):
    lines = (unzipped / "python" / "files.sha256").read_text("utf-8").splitlines()
    listed = {name: digest for digest, name in (line.split("  ") for line in lines)}
    with zipfile.ZipFile(os.environ["CESSION_BUNDLE"]) as archive:
        assert set(archive.namelist()) == {*listed, "python/files.sha256"}
        assert hashlib.sha256(archive.read("For IT.txt")).hexdigest() == listed["For IT.txt"]
