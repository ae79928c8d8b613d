"""Checks of everything between a cell and the engine, each with its remedy."""

import importlib.metadata
import json
import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from cession import _engine
from cession.errors import InputError
from cession.hosts.calc import install as calc
from cession.hosts.excel import blocks
from cession.hosts.excel.build import ADDIN, read_stamp
from cession.hosts.excel.install import startup_folder
from cession.hosts.excel.launch import START
from cession.hosts.excel.project import fingerprint

_NEW_ENVIRONMENT = "Make a virtual environment in a plain local folder, and install Cession there."
_ONEDRIVE = ("OneDrive", "OneDriveConsumer", "OneDriveCommercial")
_PATIENCE = 120

# The TVaR at 80% of the numbers 1 to 10 is the mean of 9 and 10.
_KNOWN_ANSWER = 9.5
_ENGINE_TRIAL = "import cession.sheet as s;print(s.TVAR([[n] for n in range(1, 11)], 0.8))"
_SERVER_TRIAL = "import sys, cession.hosts.excel.client as client;client.main(sys.argv[1])"
_XLWINGS_TRIAL = (
    f"{START}import json, xlwings, cession.hosts.excel.udfs;"
    "print(json.dumps([engine.name for engine in xlwings.engines]))"
)


@dataclass(frozen=True)
class Finding:
    """One check: how it came out, and what to do if not well."""

    subject: str
    state: Literal["ok", "note", "fault"]
    detail: str
    remedy: str = ""


def examine(workbook: Path | None = None, system: str = sys.platform) -> Iterator[Finding]:
    """Check this installation, and a standalone .xlsm if one is given."""
    yield _interpreter(system)
    yield (extension := _extension())
    if extension.state == "ok":
        yield _processor()
    yield (xlwings := _xlwings(system))
    folder = startup_folder(system)
    if system == "win32":
        yield (dll := _dll())
        # Otherwise the cause has been given already.
        if extension.state == xlwings.state == dll.state == "ok":
            yield _server()
        yield _excel()
        yield _defender()
    elif system == "darwin":
        yield _applescript()
    if folder is not None:
        yield _addin(folder / ADDIN)
        yield _onedrive()
    yield from _calc(wanted=folder is None)
    if workbook:
        yield _built("Workbook", workbook, "Build it again: cession excel build --out FOLDER")


def _interpreter(system: str) -> Finding:
    path = sys.executable
    if system == "win32" and "windowsapps" in f"{path}{sys.base_prefix}".lower():
        remedy = "Install Python from python.org, and Cession in a virtual environment of it."
        return Finding("Python", "note", "The Microsoft Store's hides files from Excel.", remedy)
    # On a Mac, xlwings puts the path in a shell command with no quotes.
    if system == "darwin" and (awkward := sorted(set(path) & set(" &'()"))):
        detail = f"xlwings cannot start {path}, because of the '{awkward[0]}' in its path."
        return Finding("Python", "fault", detail, _NEW_ENVIRONMENT)
    return Finding("Python", "ok", f"{platform.python_version()} at {path}")


def _trial(program: str, *arguments: str) -> tuple[bool, str]:
    """Whether a new interpreter ran a program, and the last line that it gave."""
    command = [sys.executable, "-E", "-P", "-X", "utf8", "-c", program, *arguments]
    try:
        run = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_PATIENCE,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    lines = (run.stderr if run.returncode else run.stdout).strip().splitlines()
    return run.returncode == 0, lines[-1] if lines else f"Python stopped ({run.returncode})."


def _extension() -> Finding:
    ran, said = _trial(_ENGINE_TRIAL)
    if ran and abs(float(said) - _KNOWN_ANSWER) < 1e-9:
        return Finding(
            "Extension", "ok", "The engine loads in a new process and gives a known TVaR."
        )
    if "CESSION_SIMD" in said:
        detail = f"{said[said.index('CESSION_SIMD') :]}."
        return Finding("Extension", "fault", detail, "Correct that variable, or remove it.")
    detail = f"A TVaR of {_KNOWN_ANSWER} came out as {said}." if ran else said
    return Finding("Extension", "fault", detail, _reinstall())


def _processor() -> Finding:
    used, widest = _engine.vector_paths()
    detail = f"The vector path is {used}."
    if used != widest:
        remedy = f"For full speed with {widest}, remove the environment variable CESSION_SIMD."
        return Finding("Processor", "note", detail, remedy)
    return Finding("Processor", "ok", detail)


def _xlwings(system: str) -> Finding:
    ran, said = _trial(_XLWINGS_TRIAL)
    if not ran:
        return Finding("xlwings", "fault", said, _reinstall())
    bridge = {"win32": "pywin32", "darwin": "appscript"}.get(system)
    if bridge and "excel" not in json.loads(said):
        detail = f"It cannot load {bridge}, through which it talks to Excel."
        return Finding("xlwings", "fault", detail, _reinstall(bridge))
    return Finding("xlwings", "ok", f"{_version()} loads, with Cession's functions.")


def _version() -> str:
    try:
        return importlib.metadata.version("xlwings")
    except importlib.metadata.PackageNotFoundError:
        return "none"


def _reinstall(package: str | None = None) -> str:
    # The bundle has no pip.
    if Path(sys.prefix).with_name("Uninstall.cmd").is_file():
        return "Close Excel, and run Install.cmd again."
    if package is None:
        return "Install Cession again, with --force-reinstall."
    command = f'"{sys.executable}" -m pip install --force-reinstall --no-deps {package}'
    return f"Run, with no --user: {command}"


def _dll_name(bits: int) -> str:
    return f"xlwings{bits}-{_version()}.dll"


def _find_dll(bits: int) -> Path | None:
    """In the two folders that the VBA tries."""
    paths = (folder / _dll_name(bits) for folder in Path(sys.executable).parents[:2])
    return next((path for path in paths if path.is_file()), None)


def _dll() -> Finding:
    # Excel may be of either width.
    missing = [_dll_name(bits) for bits in (64, 32) if not _find_dll(bits)]
    if not missing:
        return Finding("DLL", "ok", f"{_dll_name(64)} and {_dll_name(32)} are where Excel looks.")
    remedy = (
        f"If it goes again, have your antivirus allow it. {_reinstall(f'xlwings=={_version()}')}"
    )
    detail = f"{missing[0]} is not in {Path(sys.executable).parent} or above it."
    return Finding("DLL", "fault", detail, remedy)


def _server() -> Finding:
    ran, said = _trial(_SERVER_TRIAL, str(_find_dll(64 if sys.maxsize > 2**32 else 32)))
    if ran and abs(float(said) - _KNOWN_ANSWER) < 1e-9:
        return Finding("Server", "ok", "A call through the DLL and COM gives a known TVaR.")
    detail = f"A TVaR of {_KNOWN_ANSWER} came out as {said}." if ran else said
    remedy = f"Ask whether a policy stops this Python or COM. If none does: {_reinstall()}"
    return Finding("Server", "fault", detail, remedy)


def _excel() -> Finding:
    program = blocks.excel_program()
    if program is None:
        return Finding("Excel", "note", "Windows knows of no Excel.", "Install it, or use Calc.")
    if "windowsapps" in program.lower():
        detail = "This Excel is from the Microsoft Store, and its cells cannot reach Python."
        return Finding("Excel", "fault", detail, "Install Office with its own installer instead.")
    return Finding("Excel", "ok", f"{program} is not from the Microsoft Store.")


def _defender() -> Finding:
    rules = blocks.defender_rules()
    if not rules:
        return Finding("Defender", "ok", "No rule was found that stops Excel starting Python.")
    detail = " ".join(f"The rule '{name}' is set to {mode}." for name, mode in rules.items())
    # An exclusion may be in place, and an ordinary user cannot always read those.
    remedy = "If cells say that Python could not start, ask your IT department for an exclusion."
    return Finding("Defender", "fault" if "block" in rules.values() else "note", detail, remedy)


def _applescript() -> Finding:
    name = f"xlwings-{_version()}.applescript"
    if (Path.home() / "Library/Application Scripts/com.microsoft.Excel" / name).is_file():
        return Finding("AppleScript", "ok", f"{name} is installed.")
    detail = f"The commands need {name}."
    return Finding("AppleScript", "fault", detail, "Run: xlwings runpython install")


def _addin(path: Path) -> Finding:
    remedy = "Close Excel, and run: cession excel install"
    if not path.exists():
        return Finding("Add-in", "note", "It is not installed. Only an .xlsm does without.", remedy)
    return _built("Add-in", path, remedy)


def _built(subject: str, path: Path, rebuild: str) -> Finding:
    stamp = read_stamp(path)
    if stamp is None:
        detail = f"{path} cannot be read, or has none of Cession's VBA."
        return Finding(subject, "fault", detail, rebuild)
    try:
        current = fingerprint(addin=path.suffix.lower() == ".xlam")
    except InputError as error:
        return Finding(subject, "fault", f"{path} cannot be checked.", str(error))
    python = Path(os.path.expandvars(stamp.python))
    if not python.is_file():
        return Finding(subject, "fault", f"{path} starts {python}, which is not there.", rebuild)
    # Not samefile: every virtual environment links to the one program.
    if python.parent.resolve() != Path(sys.executable).parent.resolve():
        return Finding(subject, "note", f"{path} starts another Python: {python}.", rebuild)
    if Path(f"{path}:Zone.Identifier").exists():
        detail = f"Windows marks {path} as downloaded, so Excel may block its macros."
        return Finding(subject, "fault", detail, "Tick Unblock in the file's Properties.")
    if stamp.fingerprint != current:
        detail = f"{path} was built by another version of Cession or xlwings."
        if subject == "Workbook":
            return Finding(subject, "note", f"{detail} It has that version's functions.", rebuild)
        return Finding(subject, "fault", detail, rebuild)
    return Finding(subject, "ok", f"{path} is up to date.")


def _calc(*, wanted: bool) -> Iterator[Finding]:
    """Calc's extension. Its absence matters only on a system that has no Excel."""
    remedy = "Run: cession calc install"
    try:
        current = calc.is_current()
    except InputError as error:
        if wanted:
            yield Finding("Calc", "note", str(error), remedy)
        return
    if current:
        yield Finding("Calc", "ok", "Its extension is up to date.")
    elif current is not None:
        detail = "Its extension was built by another version of Cession, or another Python."
        yield Finding("Calc", "fault", detail, remedy)
    elif wanted:
        yield Finding("Calc", "note", "Its extension is not installed.", remedy)


def _onedrive() -> Finding:
    roots = {name: Path(os.environ[name]) for name in _ONEDRIVE if os.environ.get(name)}
    python = Path(sys.executable)
    synced = any(map(python.is_relative_to, roots.values()))
    if synced or any(part.startswith("OneDrive") for part in python.parts):
        detail = "Python is inside OneDrive, which may lock its files or keep them only online."
        return Finding("OneDrive", "fault", detail, _NEW_ENVIRONMENT)
    for name, root in roots.items():
        if not root.is_dir():
            detail = f"The variable {name} names {root}, which is not there."
            remedy = "Sign in to OneDrive again, or give a data file by its full path."
            return Finding("OneDrive", "note", detail, remedy)
    return Finding("OneDrive", "ok", "Python is outside it, and no folder of it is missing.")
