"""Files are written whole or not at all, and never over an input or the user's own work."""

import csv
import io
import os
import secrets
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cession.errors import InputError
from cession.tables import Inputs, data_files

_ACCESS_LIST = "system.posix_acl_access"


def check_target(path: Path, inputs: Inputs, suffixes: tuple[str, ...] = (".xlsx",)) -> None:
    """Refuse a place that a run's output cannot go. Call it before a long run, to fail early."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {path}: its name must end in {' or '.join(suffixes)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    for source in (*inputs.files, *data_files(inputs)):
        if path.exists() and source.exists() and path.samefile(source):
            raise InputError(f"cannot write {path}: it is an input of this run. Use another name.")
    if path.exists() and not path.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device. Use another name.")


def check_replaceable(path: Path, kind: str, is_own: Callable[[Path], bool]) -> None:
    """Refuse to replace any file but an empty one, or an earlier output of the same `kind`."""
    if not path.is_file() or not (found := path.stat()).st_size:
        return
    if not is_own(path):
        cause = f"it is not {kind} that Cession wrote, or it has been saved since"
    elif not found.st_mode & stat.S_IWUSR:
        cause = "it is read-only"
    else:
        return
    raise InputError(f"cannot write {path}: {cause}. Use another name, or --force to replace it.")


@contextmanager
def whole(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once all of it is written.

    It has the permissions of the file that it replaces. A link stays, and leads to the new file.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".cession-{secrets.token_hex(6)}.part")
    try:
        # Private from the first, since whoever opens it can read it from then on.
        mode = 0o600 if target.exists() else 0o666
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, target)
    except OSError as error:
        hint = " If it is open in a spreadsheet, close it." * isinstance(error, PermissionError)
        raise InputError(f"cannot write {path}: {error.strerror or error}.{hint}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    if target.exists():
        if sys.platform == "win32":
            import ctypes

            # Unlike a rename, this keeps the file's access list.
            if ctypes.windll.kernel32.ReplaceFileW(str(target), str(draft), None, 0, None, None):
                return
        else:
            _copy_permissions(target, draft)
    draft.replace(target)


def _copy_permissions(old: Path, new: Path) -> None:
    found = old.stat()
    mode = stat.S_IMODE(found.st_mode)
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(new, found.st_uid, -1)
        try:
            os.chown(new, -1, found.st_gid)
        except OSError:
            # What the old group might do must not pass to ours.
            mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    # Some drives, such as a memory stick, have no permissions to set.
    with suppress(OSError):
        new.chmod(mode)


def write_csv(path: Path, rows: Iterable[Iterable[object]], more: Iterable[bytes] = ()) -> None:
    """Save rows as comma-separated text, with every digit of each number, and then `more`."""
    with whole(path) as file:
        # With a byte-order mark, Excel reads the accents in a name.
        text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
        csv.writer(text).writerows(map(_inert, row) for row in rows)
        text.detach()
        file.writelines(more)


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell
