"""What was last read from data files, kept by their content, so that a what-if need not wait.

A run is told the same whether or not its files were at hand: warnings, readings and hashes.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from threading import Lock

import numpy as np

from cession.errors import InputError, collecting_warnings, warn
from cession.model.checks import Floats
from cession.model.losses import Loss
from cession.studies.readings import Reading
from cession.tables.formats.hashes import digest_of, hashing_unless_begun
from cession.tables.meaning.conditions import Request
from cession.tables.meaning.record import record_again, recording
from cession.tables.settings import Settings

Losses = tuple[dict[str, Loss], Floats | None]
_MOST_KEPT = 4
_MOST_BYTES = 64_000_000
"""Of each. A larger table takes far longer to value than to read."""


@dataclass(frozen=True)
class _Kept:
    digests: list[str]
    losses: Losses
    warnings: list[str]
    readings: dict[str, Reading]
    settings_read: set[str]


_kept: dict[object, _Kept] = {}
_lock = Lock()


def remembered(
    requests: Sequence[Request], settings: Settings, read: Callable[[], Losses]
) -> Losses:
    """What `read` gives, unless the same was asked of files with the same bytes."""
    paths = [each.source for each in requests if isinstance(each.source, Path)]
    if len(paths) < len(requests):
        return read()
    paths, asked = list(dict.fromkeys(paths)), (*map(repr, requests), settings.content())
    with hashing_unless_begun():
        kept = _kept.get(asked)
        if kept is None or not _unchanged(paths, kept):
            return _read_and_keep(asked, paths, settings, read)
    for message in kept.warnings:
        warn(message)
    record_again(kept.readings)
    settings.mark_read(kept.settings_read)
    # A copy, since a caller may write to its model's arrays.
    return deepcopy(kept.losses)


def forget() -> None:
    """Let go of all that was read."""
    with _lock:
        _kept.clear()


def _read_and_keep(
    asked: object, paths: list[Path], settings: Settings, read: Callable[[], Losses]
) -> Losses:
    heard: list[str] = []
    try:
        with collecting_warnings() as heard, recording() as readings, settings.watched() as names:
            losses = read()
    finally:
        for message in heard:
            warn(message)
    if _size(losses) <= _MOST_BYTES:
        kept = _Kept([*map(digest_of, paths)], deepcopy(losses), heard, readings, names)
        with _lock:
            _kept.pop(asked, None)
            _kept[asked] = kept
            if len(_kept) > _MOST_KEPT:
                del _kept[next(iter(_kept))]
    return losses


def _unchanged(paths: list[Path], kept: _Kept) -> bool:
    """A file that has gone or cannot be read is for the reader to report."""
    try:
        return all(map(Path.is_file, paths)) and [*map(digest_of, paths)] == kept.digests
    except (OSError, InputError):
        return False


def _size(losses: Losses) -> int:
    parts = (part for loss in losses[0].values() for part in vars(loss).values())
    return sum(each.nbytes for each in (*parts, losses[1]) if isinstance(each, np.ndarray))
