"""What the bundle's Install.cmd and Uninstall.cmd run, in the bundle's own Python."""

import hashlib
import html
import importlib
import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

USUAL = r"%LOCALAPPDATA%\Programs\Cession"
"""The files in the bundle start the Python in here. It must be the same in every version."""
LIST = "python/files.sha256"

_HERE = Path(__file__).resolve().parents[1]
_ADDIN, _EXAMPLE = "cession.xlam", "Examples/zhang.xlsm"
_MADE, _LEFT = "python/folders-made.txt", "python/folders-left.txt"
_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Cession"
_REMOVE_PYTHON = 10


class Refusal(Exception):
    """A reason to stop, for the user."""


def install(folder: str | None = None) -> int:
    """Copy the bundle to its place, in place of any earlier version, and check it."""
    usual = Path(os.path.expandvars(USUAL))
    target = Path(folder).absolute() if folder else _installed() or usual
    if target.resolve().is_relative_to(_HERE):
        raise Refusal(f"Unzip the file somewhere other than {target}, and run Install.cmd there.")
    if (earlier := _installed()) and earlier != target:
        raise Refusal(f"Cession is in {earlier} already. Uninstall that first.")
    if (target / "python").exists() and not (target / LIST).is_file():
        raise Refusal(f"{target} has a folder named python that is not Cession's.")
    addin = _addin()
    if addin.exists() and _interpreter(addin) is None:
        raise Refusal(f"{addin} is not Cession's add-in. Move it away first.")
    _refuse_in_use([addin, target / "python" / "python.exe", *_dlls(target)])
    print(f"Installing Cession {version('cession')} in {target} ...", flush=True)
    made = [each for each in (*addin.parents, *target.parents) if not each.exists()]
    new, old = _listed(_HERE), _listed(target)
    with TemporaryDirectory() as scratch:
        sources = {name: _HERE / name for name in new if name != "Install.cmd"}
        if target != usual:
            for name, path in _built_for(target, Path(scratch)).items():
                sources[name], new[name] = path, _hash(path)
        try:
            stage = _staged(sources, new, target)
        finally:
            _remove_empty([target, *made])
    with suppress(OSError):
        made += map(Path, (target / _MADE).read_text("utf-8").splitlines())
    (stage / _MADE).write_text("\n".join(map(str, made)), "utf-8")
    _swap(stage, target, old)
    addin.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(target / _ADDIN, addin)
    _register(target)
    if code := subprocess.call([target / "python" / "python.exe", "-m", "cession", "doctor"]):
        print("Cession is installed, but will not work until each fault above is mended.")
    else:
        print(f"Cession is installed. Open Excel. The examples are in {target / 'Examples'}.")
    return code


def uninstall() -> int:
    """Remove what `install` wrote, and nothing that the user has saved."""
    # An installed copy has no Install.cmd.
    target = _installed() if (_HERE / "Install.cmd").exists() else _HERE
    if target is None:
        print("Cession is not installed.")
        return 0
    python, addin = target / "python" / "python.exe", _addin()
    addins = [addin] if _interpreter(addin) == python.resolve() else []
    # This Python is running, but a server for Excel would also hold the engine.
    _refuse_in_use([*addins, *_dlls(target), *target.glob("python/Lib/*/cession/_engine.pyd")])
    ours = target.resolve() == _HERE
    listed = _listed(target)
    made = (target / _MADE).read_text("utf-8").splitlines()
    _remove_unchanged(target, {n: h for n, h in listed.items() if not ours or n != "Uninstall.cmd"})
    for path in addins:
        path.unlink()
    if (found := _installed()) and found.resolve() == target.resolve():
        registry = importlib.import_module("winreg")
        registry.DeleteKey(registry.HKEY_CURRENT_USER, _KEY)
    if ours:
        # Uninstall.cmd removes these. They are relative, since it reads only its own code page.
        depth = len(set(target.parents) & {Path(each).resolve() for each in made})
        above = ("\\".join([".."] * up) for up in range(1, depth + 1))
        (target / _LEFT).write_text(" ".join([".", *above]) + "\n")
    else:
        shutil.rmtree(target / "python")
    _remove_empty([target, *map(Path, made)])
    print("Cession has been removed.")
    left = [each for each in target.glob("*") if each.name not in ("python", "Uninstall.cmd")]
    if left:
        print(f"Your own files are still in {target}.")
    return _REMOVE_PYTHON if ours else 0


def _addin() -> Path:
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", _ADDIN)


def _interpreter(addin: Path) -> Path | None:
    """The Python that an add-in starts. Cession is not imported, since it may be broken."""
    with (
        suppress(OSError, KeyError, ValueError, zipfile.BadZipFile),
        zipfile.ZipFile(addin) as file,
    ):
        texts = re.findall(r">([^<]+)</t>", file.read("xl/sharedStrings.xml").decode())
        named = html.unescape(texts[texts.index("INTERPRETER") + 1])
        return Path(os.path.expandvars(named)).resolve()
    return None


def _dlls(folder: Path) -> list[Path]:
    return list(folder.glob("python/xlwings*.dll"))


def _refuse_in_use(paths: Iterable[Path]) -> None:
    for path in paths:
        try:
            path.open("r+b").close()
        except FileNotFoundError:
            continue
        except OSError:
            raise Refusal(f"{path} is in use. Close Excel and Cession, and try again.") from None


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _listed(folder: Path) -> dict[str, str]:
    """Each file that came with Cession, and its SHA-256 as it came."""
    if not (folder / LIST).is_file():
        return {}
    lines = (folder / LIST).read_text("utf-8").splitlines()
    return {name: digest for digest, name in (line.split("  ", 1) for line in lines)}


def _built_for(target: Path, scratch: Path) -> dict[str, Path]:
    from cession.hosts.excel.build import build

    example, addin = build(scratch, str(target / "python" / "python.exe"))
    return {_EXAMPLE: example, _ADDIN: addin}


def _staged(sources: dict[str, Path], digests: dict[str, str], target: Path) -> Path:
    """A checked copy beside the installation, so that a failure leaves the old version whole."""
    stage = target / "installing"
    shutil.rmtree(stage, ignore_errors=True)
    try:
        for folder in {(stage / name).parent for name in sources}:
            folder.mkdir(parents=True, exist_ok=True)
        for name, source in sources.items():
            content = None
            with suppress(FileNotFoundError):
                content = source.read_bytes()
            if content is None or hashlib.sha256(content).hexdigest() != digests[name]:
                raise Refusal(
                    f"{source} is missing or has been changed. Unzip the file again. If that does "
                    "not help, an antivirus program may be removing it."
                )
            (stage / name).write_bytes(content)
        # A workbook with macros of its own names the DLL of the version that built it.
        for dll in _dlls(target):
            if not (stage / "python" / dll.name).exists():
                shutil.copyfile(dll, stage / "python" / dll.name)
        (stage / LIST).write_text("".join(f"{digests[n]}  {n}\n" for n in sources), "utf-8")
    except BaseException:
        shutil.rmtree(stage, ignore_errors=True)
        raise
    return stage


def _swap(stage: Path, target: Path, old: dict[str, str]) -> None:
    python, aside = target / "python", stage / "earlier"
    if python.exists():
        python.rename(aside)
    try:
        (stage / "python").rename(python)
    except OSError:
        if aside.exists():
            aside.rename(python)
        raise
    _remove_unchanged(target, old)
    for name in _listed(target):
        if name.startswith("python/"):
            continue
        path = target / name
        if path.exists() and name not in (_ADDIN, "Uninstall.cmd", "cession.cmd"):
            print(f"Kept your own {path}.")
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            (stage / name).replace(path)
    shutil.rmtree(stage)


def _remove_unchanged(target: Path, listed: dict[str, str]) -> None:
    paths = {target / name: each for name, each in listed.items() if not name.startswith("python/")}
    for path, digest in paths.items():
        # One that is open in Excel stays, as one that has been saved does.
        with suppress(OSError):
            if _hash(path) == digest:
                path.unlink()
    _remove_empty({each for path in paths for each in path.parents if target in each.parents})


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, key=lambda each: -len(each.parts)):
        with suppress(OSError):
            folder.rmdir()


def _installed() -> Path | None:
    """Where Cession is installed, if it is."""
    registry = importlib.import_module("winreg")
    with suppress(OSError), registry.OpenKey(registry.HKEY_CURRENT_USER, _KEY) as key:
        folder = Path(registry.QueryValueEx(key, "InstallLocation")[0])
        return folder if (folder / LIST).is_file() else None
    return None


def _register(target: Path) -> None:
    """List Cession among this user's installed apps."""
    registry = importlib.import_module("winreg")
    values = {
        "DisplayName": "Cession",
        "DisplayVersion": version("cession"),
        "InstallLocation": str(target),
        "UninstallString": f'"{target / "Uninstall.cmd"}"',
    }
    with registry.CreateKey(registry.HKEY_CURRENT_USER, _KEY) as key:
        for name, text in values.items():
            registry.SetValueEx(key, name, 0, registry.REG_SZ, text)


def main(action: str, *arguments: str) -> int:
    """The exit code: 0 done, 1 installed with a fault, 2 refused, or the one for Uninstall.cmd."""
    try:
        if len(arguments) > 1 or any(each.startswith(("/", "-")) for each in arguments):
            raise Refusal("Install.cmd takes only a folder, in quotes if it has spaces.")
        return install(*arguments) if action == "install" else uninstall()
    except (Refusal, OSError) as error:
        print(f"Error: {error}")
        return 2


if __name__ == "__main__":
    # A pipe's code page may lack a letter of a folder's name.
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(main(*sys.argv[1:]))
