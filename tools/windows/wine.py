"""Wine from Debian, and a Windows Python from conda-forge to run in it."""

import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tools.windows.steps import HOME, once, patiently, remove, run

PYTHON = "3.12"
MINGW = "x86_64-w64-mingw32"
LIBRARIES = Path("/usr/lib/x86_64-linux-gnu/wine/x86_64-windows")

_PROGRAMS = Path("/usr/lib/wine")
_PACKAGES = ("wine", "wine64", "gcc-mingw-w64-x86-64-win32")
_RUNTIME = ("ucrtbase", "vcruntime140", "vcruntime140_1", "msvcp140")
_OVERRIDES = (
    # Microsoft's C runtime, so that numbers are computed and printed as on Windows.
    f"{','.join(_RUNTIME)}=n,b",
    # Wine would offer to download Mono and Gecko, and write menu entries for the desktop.
    "mscoree,mshtml,winemenubuilder.exe=",
    # Python's platform module asks WMI, which crashes Wine 8.
    "wbemprox=",
)


def install_debian_packages() -> None:
    """Install Wine and a C compiler for Windows, unless they are there."""
    if (_PROGRAMS / "wine64").exists() and shutil.which(f"{MINGW}-gcc"):
        return
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=300"]
    if os.geteuid():
        apt = ["sudo", "--non-interactive", *apt]
    print(f"Installing {', '.join(_PACKAGES)}.", flush=True)

    def install() -> None:
        run(*apt, "update")
        run(*apt, "install", "--yes", "--no-install-recommends", *_PACKAGES)

    patiently(install)


def from_conda(folder: Path, *arguments: str) -> None:
    """Unpack packages for Windows from conda-forge."""
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")

    def create() -> None:
        remove(folder)
        run("micromamba", "create", "--yes", "--prefix", folder, *source, *arguments)

    patiently(create)


def windows_python() -> Path:
    """The folder of a Windows Python, as conda-forge lays it out."""

    def make(folder: Path) -> None:
        from_conda(folder, f"python={PYTHON}")
        # Packages for any system are laid out as on Linux, and lib would hide Lib from Wine.
        remove(folder / "lib")
        remove(folder / "bin")

    return once("conda-python", PYTHON, make)


def as_windows(path: Path) -> str:
    """A path of this system, as a program under Wine writes it."""
    return "Z:" + str(path).replace("/", "\\")


@dataclass(frozen=True)
class Wine:
    """A prefix, which is Wine's word for one Windows installation."""

    prefix: Path

    @property
    def environment(self) -> dict[str, str]:
        """What a program needs in order to run in this prefix."""
        return {
            "WINEPREFIX": str(self.prefix),
            "WINEARCH": "win64",
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": ";".join(_OVERRIDES),
            "LC_ALL": "C.UTF-8",
            "DISPLAY": "",
            # This system's settings for Python are not for that one.
            **{name: "" for name in os.environ if name.startswith("PYTHON")},
        }

    def run(
        self,
        *command: str | Path,
        variables: Mapping[str, str] | None = None,
        show: bool = False,
        seconds: float | None = None,
    ) -> str:
        """Run a Windows program from the project's root, and give its output."""
        words = [as_windows(each) if isinstance(each, Path) else each for each in command]
        environment = {**self.environment, **(variables or {})}
        return run(
            _PROGRAMS / "wine64", *words, environment=environment, show=show, seconds=seconds
        )

    def start_afresh(self) -> None:
        """End what runs in this prefix, and start it again as a copy of the clean one."""
        self.stop()
        remove(self.prefix)
        shutil.copytree(_clean_prefix(), self.prefix, symlinks=True)
        self.start()

    def start(self) -> None:
        """Start the prefix's services."""
        self.prefix.mkdir(exist_ok=True)
        # The services would otherwise inherit the first command's pipes, and hold them open.
        # If this program is killed, they go when they have been idle for that many seconds.
        self._quietly("wineserver", "--persistent=3600")
        self._quietly("wine64", "wineboot")

    def stop(self) -> None:
        """End every process in the prefix."""
        if self.prefix.exists():
            self._quietly("wineserver", "--kill")
            self._quietly("wineserver", "--wait")

    def _quietly(self, program: str, *arguments: str) -> None:
        nowhere = subprocess.DEVNULL
        subprocess.run(
            [_PROGRAMS / program, *arguments],
            env={**os.environ, **self.environment},
            cwd=HOME,
            stdin=nowhere,
            stdout=nowhere,
            stderr=nowhere,
            timeout=900,
        )


@contextmanager
def new_windows(name: str) -> Iterator[Wine]:
    """A running prefix in which nothing has been installed, not even Python."""
    wine = Wine(HOME / name)
    try:
        wine.start_afresh()
        yield wine
    finally:
        wine.stop()


def _clean_prefix() -> Path:
    source = Path(__file__).with_name("random.c")
    recipe = (run(_PROGRAMS / "wine64", "--version"), _OVERRIDES, source.read_text())

    def make(folder: Path) -> None:
        wine = Wine(folder)
        try:
            wine.start()
            wine.run("winecfg", "-v", "win10")
            # A crash would otherwise wait for someone to close the debugger's window.
            debugger = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion\AeDebug"
            wine.run("reg", "delete", debugger, "/f")
        finally:
            wine.stop()
        system = folder / "drive_c" / "windows" / "system32"
        for name in _RUNTIME:
            (system / f"{name}.dll").unlink(missing_ok=True)
            shutil.copy(windows_python() / f"{name}.dll", system)
        run(f"{MINGW}-gcc", "-shared", source, "-o", system / "bcryptprimitives.dll", "-ladvapi32")

    return once("clean-prefix", recipe, make)
