"""Results kept by the content of their inputs, so that many cells cost one simulation."""

import hashlib
import pickle
import time
from collections import OrderedDict
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any

from cession.errors import collecting_warnings, warn
from cession.model.checks import Floats
from cession.studies.result import Result
from cession.tables import Inputs, data_files, read_columns
from cession.tables.cells import Cell

_MOST_RESULTS = 256
_MOST_BYTES = 512_000_000
_MOST_READINGS = 4

# A file's date can be two seconds coarse, and a program can set it back. So a digest stands for a
# file only if the file was at rest before it was read, and only for about one recalculation.
_SECONDS_AT_REST = 3
_SECONDS_TRUSTED = 5

_results: OrderedDict[bytes, Result] = OrderedDict()
_files_named: dict[bytes, tuple[Path, ...]] = {}
_file_digests: dict[tuple[object, ...], tuple[float, bytes]] = {}
_readings: dict[tuple[object, ...], tuple[dict[str, Floats], list[str]]] = {}
_lock = Lock()


class FixedGrid(list[list[Cell]]):
    """Rows that a host passes to many calls and that nothing changes, so they are read once."""

    @cached_property
    def digest(self) -> bytes:
        """Equal for equal cells."""
        return _hashed(list(self))


def remembered(
    study: str, inputs: Inputs, overrides: Mapping[str, object], run: Callable[[], Result]
) -> Result:
    """The result of `run`, unless the same study has been run on the same content."""
    with _lock:
        digest = _digest(study, inputs, overrides)
    if digest is None:
        return run()
    with _lock:
        if digest not in _results:
            _results[digest] = run()
        _results.move_to_end(digest)
        # The newest stays whatever its size, since the next cell is likely to want it.
        while len(_results) > _MOST_RESULTS or (len(_results) > 1 and _held() > _MOST_BYTES):
            _results.popitem(last=False)
        return _results[digest]


def remembered_columns(table_name: str, **ranges: object) -> dict[str, Floats]:
    """As `read_columns`, with its warnings. Ranges that are `FixedGrid`s are read only once."""
    given = {name: each for name, each in ranges.items() if each is not None}
    fixed = {name: each for name, each in given.items() if isinstance(each, FixedGrid)}
    if len(fixed) < len(given):
        return read_columns(table_name, **ranges)
    key = (table_name, *((name, each.digest) for name, each in fixed.items()))
    if key not in _readings:
        with collecting_warnings() as heard:
            columns = read_columns(table_name, **ranges)
        _put(_readings, key, (columns, heard), _MOST_READINGS)
    columns, heard = _readings[key]
    for message in heard:
        warn(message)
    return {name: values.copy() for name, values in columns.items()}


def clear() -> None:
    """Forget every result."""
    with _lock:
        for kept in (_results, _files_named, _file_digests, _readings):
            kept.clear()


def _held() -> int:
    return sum(result.held_bytes() for result in _results.values())


def _put(kept: dict[Any, Any], key: object, value: object, most: int) -> None:
    kept[key] = value
    if len(kept) > most:
        del kept[next(iter(kept))]


class _Hasher:
    def __init__(self) -> None:
        self.hash = hashlib.sha256()

    def write(self, data: bytes) -> None:
        self.hash.update(data)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        return (FixedGrid, (value.digest,)) if isinstance(value, FixedGrid) else NotImplemented


def _hashed(value: object) -> bytes:
    hasher = _Hasher()
    pickler = _Pickler(hasher, protocol=5)
    # Without this, equal strings would hash differently where they are one object.
    pickler.fast = True
    pickler.dump(value)
    return hasher.hash.digest()


def _digest(study: str, inputs: Inputs, overrides: Mapping[str, object]) -> bytes | None:
    try:
        digest = _hashed((study, inputs, dict(overrides)))
        if digest not in _files_named:
            _put(_files_named, digest, data_files(inputs), _MOST_RESULTS)
        return b"".join([digest, *map(_file_digest, _files_named[digest])])
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, OSError):
        return None


def _file_digest(path: Path) -> bytes:
    status = path.stat()
    key = (path.absolute(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    until, digest = _file_digests.get(key, (0.0, b""))
    if time.monotonic() < until:
        return digest
    at_rest = time.time() - max(status.st_mtime, status.st_ctime) > _SECONDS_AT_REST
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").digest()
    if at_rest:
        _put(_file_digests, key, (time.monotonic() + _SECONDS_TRUSTED, digest), _MOST_RESULTS)
    return digest
