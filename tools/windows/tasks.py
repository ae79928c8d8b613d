"""`python run.py windows` and `python run.py bundle`."""

import argparse
import os
import platform
import shutil
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from tools.windows import cross, environment, wine
from tools.windows.bundle import build_bundle
from tools.windows.steps import HOME, ROOT, Hung, remove, run, timed

_PYTEST = ("-m", "pytest", "-q", "--tb=short", "--durations=3", "-pno:cacheprovider")
_SHOW_A_HANG = "-ofaulthandler_timeout=600"
# Three times what either job takes.
_LONGEST = 900
_BUNDLE_TESTS = "tests/windows/test_bundle.py"
_OTHER_TESTS = ("@tests/windows/checks.txt", f"--ignore={_BUNDLE_TESTS}")


def windows(arguments: list[str]) -> None:
    """Build the wheel and the bundle, and test both. Arguments go to the Windows Python instead."""
    if reason := _obstacle():
        if os.environ.get("CESSION_REQUIRE_WINDOWS") == "1":
            sys.exit(f"CESSION_REQUIRE_WINDOWS=1, but {reason}.")
        print(f"Skipped the Windows checks: {reason}.")
        return
    with _windows() as system:
        with timed("Built the wheel"):
            wheel = cross.build_wheel()
        python = environment.install(system, wheel)
        if arguments:
            system.run(python, *arguments, show=True)
            return
        # All programs in a prefix share its desktop, which holds the pipes of the first of them.
        with wine.new_windows("bundle-prefix") as other:
            # Not in a with block: at Ctrl-C the prefixes must end first, which ends both jobs.
            pool = ThreadPoolExecutor(2)
            jobs = [
                pool.submit(_test_bundle, other, python, wheel),
                pool.submit(_test, system, python, *_OTHER_TESTS),
            ]
            if failures := [str(error) for job in jobs if (error := job.exception())]:
                sys.exit("\n".join(failures))


def _test_bundle(system: wine.Wine, python: Path, wheel: Path) -> None:
    remove(out := HOME / "bundle")
    with timed("Built the bundle"):
        built = build_bundle(wine.windows_python(), wheel, out, system.run)
    _test(system, python, _BUNDLE_TESTS, CESSION_BUNDLE=wine.as_windows(built))


def _test(system: wine.Wine, python: Path, *tests: str, **variables: str) -> None:
    """Tests that fail are not run again. Those that hang are, once, since Wine can stall."""
    pytest = partial(system.run, python, *_PYTEST, _SHOW_A_HANG, show=True, seconds=_LONGEST)
    attempt = partial(pytest, *tests, variables=variables)
    try:
        attempt()
    except Hung as hung:
        print(f"{hung}\nThese tests hung. Trying them once more, in a new prefix.", flush=True)
        system.start_afresh()
        attempt()


def bundle(arguments: list[str]) -> None:
    """Build the bundle from a given Windows Python and wheel."""
    parser = argparse.ArgumentParser("run.py bundle", description=bundle.__doc__)
    parser.add_argument("python", type=Path, help="the folder of a 64-bit Windows Python")
    parser.add_argument("wheel", type=Path, help="Cession's wheel for Windows")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the zip")
    given = parser.parse_args(arguments)
    python, wheel, out = (each.resolve() for each in (given.python, given.wheel, given.out))
    build = partial(build_bundle, python, wheel, out)
    if os.name == "nt":
        print(f"Wrote {build(run)}")
    elif reason := _obstacle():
        sys.exit(f"Off Windows the bundle is built under Wine, but {reason}.")
    else:
        with _windows() as system:
            print(f"Wrote {build(system.run)}")


def _obstacle() -> str | None:
    if sys.platform == "win32":
        return "this is Windows, where 'python run.py test' runs them"
    if platform.machine() != "x86_64" or not shutil.which("apt-get"):
        return "Wine is set up only on Debian for x86-64"
    for program in ("micromamba", "cargo"):
        if not shutil.which(program):
            return f"{program} is not on the path"
    return None


@contextmanager
def _windows() -> Iterator[wine.Wine]:
    """A new Windows, once no other run is using the set-up."""
    HOME.mkdir(parents=True, exist_ok=True)
    with (HOME / "lock").open("w") as lock:
        if sys.platform != "win32":
            import fcntl

            print(f"The set-up is in {HOME}.", flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        wine.install_debian_packages()
        with wine.new_windows("prefix") as system:
            yield system
