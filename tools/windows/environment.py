"""A virtual environment of the Windows Python, with Cession and what its tests need."""

import tomllib
from pathlib import Path

from tools.windows import packages
from tools.windows.steps import ROOT, once, remove
from tools.windows.wine import PYTHON, Wine, windows_python

# Dask hangs under Wine, oletools needs a package that has no wheel, and xdist is for Linux here.
_LEFT_OUT = ("dask", "oletools", "pytest-xdist")


def install(wine: Wine, wheel: Path) -> Path:
    """Install the wheel, and give the environment's python.exe."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needs = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    needs = [each for each in needs if not each.startswith(_LEFT_OUT)]
    base = once("python", PYTHON, lambda folder: packages.copy_python(windows_python(), folder))

    def make(folder: Path) -> None:
        wine.run(base / "python.exe", "-m", "venv", "--without-pip", folder)
        packages.install(folder, PYTHON, needs)

    home = once("venv", (PYTHON, needs), make)
    site = home / "Lib" / "site-packages"
    for earlier in (site / "cession", *site.glob("cession-*.dist-info")):
        remove(earlier)
    packages.install(home, PYTHON, [wheel], alone=True)
    return home / "Scripts" / "python.exe"
