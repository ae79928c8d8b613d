"""The hash of each file that a run reads, taken as it reads it."""

import hashlib
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cached_property
from pathlib import Path

from cession.errors import InputError

_Stamp = tuple[int, int, int]


class _Record:
    def __init__(self) -> None:
        self.files: dict[Path, tuple[_Stamp, Future[str]]] = {}

    @cached_property
    def pool(self) -> ThreadPoolExecutor:
        """A thread of its own, so that a large file is hashed while it is parsed."""
        return ThreadPoolExecutor(1)


_record: ContextVar[_Record | None] = ContextVar("record", default=None)


@contextmanager
def hashing_files() -> Iterator[dict[Path, str]]:
    """The SHA-256 of each file that is read inside, by its full path. It is filled on leaving."""
    hashes: dict[Path, str] = {}
    token = _record.set(record := _Record())
    try:
        yield hashes
        hashes |= {path: digest.result() for path, (_, digest) in record.files.items()}
    finally:
        _record.reset(token)
        if record.files:
            record.pool.shutdown(wait=False, cancel_futures=True)


def hashing_unless_begun() -> AbstractContextManager[object]:
    """`hashing_files`, for work that may or may not be part of a run."""
    return hashing_files() if _record.get() is None else nullcontext()


def digest_of(path: Path) -> str:
    """The hash that the run has of a file. It is taken now, if the run has not yet met it."""
    record = _record.get()
    assert record is not None
    if (full := path.resolve()) not in record.files:
        stamp, digest = _stamp(full), Future[str]()
        digest.set_result(_digest_at(full, stamp))
        record.files[full] = stamp, digest
    _check(full, record.files[full][0])
    return record.files[full][1].result()


@contextmanager
def hashed(path: Path) -> Iterator[None]:
    """One pass over a file. Each pass of a run, and its hash, must see the same contents."""
    if (record := _record.get()) is None:
        yield
        return
    if (full := path.resolve()) not in record.files:
        stamp = _stamp(full)
        record.files[full] = stamp, record.pool.submit(_digest_at, full, stamp)
    try:
        yield
    except InputError:
        # A file that is half written has faults which are not the user's.
        _check(full, record.files[full][0])
        raise
    _check(full, record.files[full][0])


def file_hash(path: Path) -> str:
    """The SHA-256 of a file as it is now."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read the data file {path}: {error.strerror}") from None


def _digest_at(path: Path, stamp: _Stamp) -> str:
    digest = file_hash(path)
    _check(path, stamp)
    return digest


def _stamp(path: Path) -> _Stamp:
    try:
        found = path.stat()
    except OSError:
        return -1, -1, -1
    return found.st_ino, found.st_size, found.st_mtime_ns


def _check(path: Path, stamp: _Stamp) -> None:
    if _stamp(path) != stamp:
        raise InputError("changed while it was being read. Run again once it is saved", path.name)
