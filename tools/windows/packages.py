"""A Windows Python and its packages, laid out from any system."""

import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from tools.windows.steps import own_python, patiently, remove, run

# pip judges a requirement's markers by the system that it runs on.
_ON_WINDOWS = () if sys.platform == "win32" else ("pywin32", "colorama")
_UNUSED = ("site-packages", "test", "idlelib", "tkinter", "turtledemo", "__pycache__", "*.pdb")


def version_of(python: Path) -> str:
    """The version of the Windows Python in a folder, such as 3.12."""
    names = (re.fullmatch(r"python3(\d+)\.dll", each.name) for each in python.glob("*.dll"))
    minors = [found[1] for found in names if found]
    if not minors or not (python / "python.exe").is_file() or not (python / "Lib").is_dir():
        sys.exit(f"{python} is not the folder of a whole Windows Python, with python.exe and Lib.")
    if int(minors[0]) < 11:
        sys.exit(f"Cession needs Python 3.11 or later, and {python} holds 3.{minors[0]}.")
    return f"3.{minors[0]}"


def copy_python(source: Path, target: Path) -> None:
    """Copy a Python from python.org or conda-forge, without its packages, tests or Tk."""
    unused = shutil.ignore_patterns(*_UNUSED, "_tkinter.pyd", "_test*.pyd", "tcl*.dll", "tk*.dll")
    for name in ("Lib", "DLLs"):
        shutil.copytree(source / name, target / name, ignore=unused)
    for path in (*source.glob("*.dll"), source / "python.exe", source / "pythonw.exe"):
        # Windows 10 has the universal C runtime itself.
        if not path.name.startswith(("api-ms-", "ucrtbase")):
            shutil.copy(path, target)
    # Conda finds these by the PATH, and python.org keeps them beside the modules that use them.
    for path in (source / "Library" / "bin").glob("*.dll"):
        unwanted = path.name.startswith(("api-ms-", "ucrtbase", "tcl", "tk"))
        if not unwanted and not (target / path.name).exists():
            shutil.copy(path, target / "DLLs")


def install(home: Path, version: str, wanted: Sequence[str | Path], *, alone: bool = False) -> None:
    """Install packages in the Python or environment at `home`. `alone` leaves out their needs."""
    site = home / "Lib" / "site-packages"
    options = ["--target", str(site), "--platform", "win_amd64", "--python-version", version]
    options += ["--only-binary=:all:", "--no-compile"]
    options += ["--no-deps"] if alone else _ON_WINDOWS
    python = own_python()
    patiently(lambda: run(python, "-m", "pip", "install", *options, *wanted))
    # These scripts would start the Python that ran pip.
    remove(site / "bin")
    for library in site.glob("xlwings*.dll"):
        library.replace(home / library.name)
