"""One zip that installs Cession on a PC with no Python, no Rust and no administrator."""

import hashlib
import shutil
import sys
import zipfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.windows import packages
from tools.windows.bundled.setup import LIST, USUAL
from tools.windows.licences import write_licences
from tools.windows.steps import ROOT, remove

_OWN = Path(__file__).with_name("bundled")
_SITE = "Lib/site-packages"
_NOT_NEEDED = (
    "numpy/**/tests",
    "scipy/**/tests",
    "numpy/**/*.pyi",
    "numpy/**/*.lib",
    "scipy/**/*.dll.a",
    # pywin32's editor, examples and manual.
    "pythonwin",
    "isapi",
    "adodbapi",
    "win32*/**/[dD]emos",
    "win32*/**/test",
    "PyWin32.chm",
    # xlwings PRO is not free, and Cession uses none of it.
    "xlwings/pro",
    "xlwings/xlwingslib*",
    "xlwings/js",
    "xlwings-*.dist-info/licenses/LICENSE_PRO.txt",
    # These would name a folder of the machine that built the bundle.
    "*.dist-info/direct_url.json",
)


def build_bundle(python: Path, wheel: Path, out: Path, run: Callable[..., object]) -> Path:
    """Build the zip in the folder `out`. `run` runs a Windows program with its arguments."""
    version = packages.version_of(python)
    if not wheel.is_file() or not wheel.match("cession-*-win_amd64.whl"):
        sys.exit(f"{wheel} is not a wheel of Cession for 64-bit Windows.")
    with TemporaryDirectory() as scratch:
        top = Path(scratch)
        _lay_out_python(top / "python", python, version, wheel)
        write_licences(top / "Licences", python, version, top / "python" / _SITE)
        _add_documents(top)
        # The bundle's own Cession builds them, which also shows that it runs.
        command = ("-B", "-m", "cession", "excel", "build", "--out", top)
        run(top / "python" / "python.exe", *command, "--python", rf"{USUAL}\python\python.exe")
        (top / "zhang.xlsm").rename(top / "Examples" / "zhang.xlsm")
        out.mkdir(parents=True, exist_ok=True)
        return _zipped(top, out / f"cession-{wheel.name.split('-')[1]}-windows.zip")


def _lay_out_python(home: Path, python: Path, version: str, wheel: Path) -> None:
    packages.copy_python(python, home)
    for name in ("ensurepip", "venv", "lib2to3", "pydoc_data"):
        remove(home / "Lib" / name)
    packages.install(home, version, [wheel])
    site = home / _SITE
    for path in [path for pattern in _NOT_NEEDED for path in site.glob(pattern)]:
        if path.is_dir():
            remove(path)
        else:
            path.unlink(missing_ok=True)
    # With this file Python ignores the registry, PYTHONPATH and the user's own packages.
    paths = ["Lib", "DLLs", _SITE, f"{_SITE}/win32", f"{_SITE}/win32/lib"]
    listed = "".join(each.replace("/", "\\") + "\n" for each in paths)
    (home / f"python{version.replace('.', '')}._pth").write_text(listed)
    # It also runs no .pth file, which is how pywin32 would find these.
    for library in (site / "pywin32_system32").glob("*.dll"):
        library.rename(home / library.name)
    # Without this folder, pywin32 keeps its cache among the user's temporary files.
    (cache := site / "win32com" / "gen_py").mkdir(exist_ok=True)
    (cache / "__init__.py").touch()
    shutil.copy(_OWN / "setup.py", home)


def _add_documents(top: Path) -> None:
    texts = {path.name: path for path in _OWN.iterdir() if path.suffix in (".cmd", ".txt")}
    for name, path in {**texts, "For IT.txt": ROOT / "docs" / "it.md"}.items():
        (top / name).write_text(path.read_text("utf-8"), "utf-8", newline="\r\n")
    shutil.copytree(ROOT / "docs", top / "Manual")
    for name in ("workbooks", "examples"):
        skipped = shutil.ignore_patterns("~$*", ".*")
        shutil.copytree(ROOT / name, top / "Examples", ignore=skipped, dirs_exist_ok=True)


def _zipped(top: Path, path: Path) -> Path:
    files = {each.relative_to(top).as_posix(): each for each in top.rglob("*") if each.is_file()}
    if twins := [name for name, count in Counter(map(str.lower, files)).items() if count > 1]:
        sys.exit(f"Windows would take two of the bundle's files for one: {', '.join(twins)}.")
    unfinished, listed = path.with_suffix(".part"), []
    with zipfile.ZipFile(unfinished, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted(files):
            archive.writestr(name, content := files[name].read_bytes())
            listed.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        archive.writestr(LIST, "".join(listed))
    return unfinished.replace(path)
