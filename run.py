"""Builds Cession in an environment of its own, .venv, and runs it. Needs only Python and Rust.

python run.py demo      Zhang's tables. Any other cession command works in the same way.
python run.py test      Every test, Rust's too. Further arguments go to pytest.
python run.py lint      The formatters' checks, the linters, types, stubs and layers.
python run.py bench     Every benchmark, or those named.
python run.py manual    Serves the manual as a site with a search. Arguments go to mkdocs.
python run.py windows   The Windows build and its tests, under Wine. It needs Debian and micromamba.
python run.py bundle    The zip for a PC with no Python, from a Windows Python's folder and a wheel.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
SCRIPTS = HOME / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")


def call(*command: str | Path, folder: Path = ROOT) -> None:
    """Run a command, and stop with its exit code if it fails."""
    environment = {**os.environ, "PYO3_PYTHON": str(PYTHON)}
    if code := subprocess.call(command, cwd=folder, env=environment):
        sys.exit(code)


def install(*extras: str) -> None:
    """Build the package in place, unless it is built from these very sources."""
    if not shutil.which("cargo"):
        sys.exit("Building Cession needs Rust, and cargo is not on the path. Or install a wheel.")
    stamp = HOME / "cession-built.txt"
    if not PYTHON.exists() or not shutil.which("pip", path=SCRIPTS):
        print("Building Cession in .venv. The first time takes a few minutes.", file=sys.stderr)
        venv.create(HOME, with_pip=True)
    elif stamp.is_file() and {built_from(), *extras} <= set(stamp.read_text().split()):
        return
    wanted = f".[{','.join(extras)}]" if extras else "."
    call(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", wanted)
    stamp.write_text(" ".join([built_from(), *extras]))


def built_from() -> str:
    """A digest of the compiled module, and of all that it and the installation depend on."""
    paths = [ROOT / "pyproject.toml", *ROOT.glob("Cargo.*"), *ROOT.glob("rust_core/**/*.*")]
    paths += ROOT.glob("python/cession/_engine.*")
    digest = hashlib.sha256()
    for path in sorted(filter(Path.is_file, paths)):
        digest.update(os.fsencode(path) + path.read_bytes())
    return digest.hexdigest()


def test(arguments: list[str]) -> None:
    install("test")
    call("cargo", "test", "--quiet", "--package", "cession-engine")
    call(PYTHON, "-m", "pytest", *arguments)


def lint(arguments: list[str]) -> None:
    if arguments:
        sys.exit("run.py lint takes no arguments.")
    install("test", "lint")
    call("cargo", "fmt", "--all", "--check")
    call("cargo", "clippy", "--quiet", "--workspace", "--all-targets", "--", "-D", "warnings")
    call(PYTHON, "-m", "ruff", "format", "--check")
    call(PYTHON, "-m", "ruff", "check")
    call(PYTHON, "-m", "mypy")
    call(PYTHON, "-m", "mypy.stubtest", "cession._engine", "--mypy-config-file", "pyproject.toml")
    call(SCRIPTS / "lint-imports", "--no-cache")


def bench(arguments: list[str]) -> None:
    install()
    folder = ROOT / "benchmarks"
    for name in arguments or sorted(
        each.stem for each in folder.glob("*.py") if each.stem != "timing"
    ):
        call(PYTHON, folder / f"{name}.py")


def manual(arguments: list[str]) -> None:
    install("manual")
    call(PYTHON, "-m", "mkdocs", *(arguments or ["serve", "--open"]))


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Cession needs Python 3.11 or later.")
    from tools.windows.tasks import bundle, windows

    tasks = {task.__name__: task for task in (test, lint, bench, manual, windows, bundle)}
    if not arguments:
        print(__doc__)
    elif arguments[0] in tasks:
        tasks[arguments[0]](arguments[1:])
    else:
        install()
        call(PYTHON, "-m", "cession", *arguments, folder=Path.cwd())


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
