"""A workbook's folder: data files are found there, and code never is."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from functools import cache
from pathlib import Path

NOWHERE = Path(__file__).resolve().parent
"""Where a host's Python works, so that a relative path finds no file of the user's by chance."""

_NO_FOLDER = "Give a file's full path: this workbook is unsaved, or on OneDrive or SharePoint."


def forget_relative_imports() -> None:
    """Take off the import path whatever would follow the working folder."""
    sys.path[:] = [entry for entry in sys.path if _is_absolute(entry)]


@contextmanager
def working_in(folder: str) -> Iterator[None]:
    """Start relative paths from a workbook's folder, if it has one on this machine."""
    forget_relative_imports()
    with ExitStack() as stack:
        try:
            stack.enter_context(chdir(folder if _is_absolute(folder) else NOWHERE))
        except OSError:
            stack.enter_context(chdir(NOWHERE))
        yield


def reworded(reason: str) -> str:
    """A failure's reason, or if a file was looked for in no folder, what to do about that."""
    return _NO_FOLDER if f"not found in {NOWHERE}" in reason else reason


@cache
def _is_absolute(path: str) -> bool:
    return Path(path).is_absolute()
