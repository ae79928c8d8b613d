"""Commands with a time limit, downloads that are tried again, and steps that are done once."""

import hashlib
import os
import shutil
import subprocess
import sys
import time
import venv
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HOME = Path(
    os.environ.get("CESSION_WINDOWS_HOME") or Path.home() / ".cache" / "cession-windows"
).resolve()
"""The set-up. It is outside the clone, so that every clone can use it."""

# Only so that a program that hangs ends with its output shown. A busy machine must not reach it.
_LONGEST = 3600
_PAUSES = (5, 20, 60)


class Hung(SystemExit):
    """A command was stopped at its time limit."""


def run(
    *command: str | Path,
    folder: Path = ROOT,
    environment: Mapping[str, str] | None = None,
    show: bool = False,
    seconds: float | None = None,
) -> str:
    """A command's standard output. If the command fails or takes too long, the program ends.

    With `show`, its errors are part of its output, which is printed.
    """
    words, seconds = " ".join(map(str, command)), seconds or _LONGEST
    # Pipes, since Python under Wine cannot write to a file that it inherits.
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, **(environment or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT if show else subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            out, errors = process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired as late:
            _end(process)
            said = _text(late.stdout, late.stderr)
            raise Hung(f"{said}Stopped after {seconds:g} s: {words}") from None
        except BaseException:
            _end(process)
            raise
    if process.returncode:
        sys.exit(f"{_text(out, errors)}Failed with code {process.returncode}: {words}")
    if show:
        print(_text(out), end="", flush=True)
    return _text(out)


def patiently(download: Callable[[], object]) -> None:
    """Do a step that needs the network. If a command in it fails, wait and do it again."""
    for pause in _PAUSES:
        try:
            download()
        except SystemExit as failure:
            print(f"{failure}\nTrying again in {pause} s.", flush=True)
            time.sleep(pause)
        else:
            return
    download()


def _text(*streams: bytes | None) -> str:
    return b"".join(filter(None, streams)).decode(errors="replace").replace("\r\n", "\n")


def _end(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError):
            os.killpg(process.pid, 9)
    process.kill()


@contextmanager
def timed(title: str) -> Iterator[None]:
    """Say how long a step took."""
    start = time.monotonic()
    yield
    print(f"{title}: {time.monotonic() - start:.0f} s", flush=True)


def once(name: str, recipe: object, make: Callable[[Path], object]) -> Path:
    """A folder of the set-up. It is made again if `recipe` has changed, or it was not finished."""
    folder, mark = HOME / name, HOME / f"{name}.done"
    wanted = hashlib.sha256(repr(recipe).encode()).hexdigest()
    if not (folder.is_dir() and mark.is_file() and mark.read_text() == wanted):
        HOME.mkdir(parents=True, exist_ok=True)
        mark.unlink(missing_ok=True)
        remove(folder)
        with timed(f"Set up {name}"):
            make(folder)
        mark.write_text(wanted)
    return folder


def remove(folder: Path) -> None:
    """Remove a folder, if it is there."""
    if folder.exists():
        shutil.rmtree(folder)


def own_python() -> Path:
    """A Python for this system that has pip and maturin."""
    program = "Scripts/python.exe" if os.name == "nt" else "bin/python"

    def make(folder: Path) -> None:
        venv.create(folder, with_pip=True)
        patiently(lambda: run(folder / program, "-m", "pip", "install", "maturin>=1.9.4,<2"))

    return once("tools", (sys.version, sys.base_prefix), make) / program
