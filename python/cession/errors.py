"""The error and the warning that a user can meet."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches


class InputError(ValueError):
    """A mistake in the input: its cause and, as far as known, its table, row and column."""

    def __init__(
        self,
        cause: str,
        table: str | None = None,
        row: int | str | None = None,
        column: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.table = table
        self.row = row
        self.column = column

    def __str__(self) -> str:
        parts = (
            self.table,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
        )
        place = ", ".join(part for part in parts if part)
        return f"{place}: {self.cause}" if place else self.cause


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class CessionWarning(UserWarning):
    """A result stands, but something about it needs the user's eye."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        # Here, so that a run also hears of one that a user's own study gives to `warnings.warn`.
        if (notes := _collected.get()) is not None and str(self) not in notes:
            notes.append(str(self))


def warn(message: str) -> None:
    """Give a warning to the run that is in progress on this thread, or else to Python."""
    warning = CessionWarning(message)
    if _collected.get() is None:
        warnings.warn(warning, stacklevel=_callers_level())  # noqa: TID251


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Keep the warnings given inside, each once, and pass none on. Other threads keep theirs.

    Work that is handed to another thread needs `contextvars.copy_context().run`.
    """
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def _callers_level() -> int:
    """How far up from `warn` the user's own code is."""
    frame, level, outermost = inspect.currentframe(), 0, 0
    while frame:
        if str(frame.f_globals.get("__name__")).startswith("cession."):
            outermost = level
        frame, level = frame.f_back, level + 1
    return outermost + 1


class place:
    """Give any InputError raised inside the parts of its place that it lacks."""

    # A class, since a generator would take three times as long, for each row of each table.
    def __init__(
        self, table: str | None = None, row: int | str | None = None, column: str | None = None
    ) -> None:
        self._place = table, row, column

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        table, row, column = self._place
        if isinstance(error, InputError) and error.table in (None, table):
            error.table = table
            error.row = row if error.row is None else error.row
            error.column = error.column or column


@contextmanager
def within_memory() -> Iterator[None]:
    """Take running out of memory inside as a model that is too large."""
    try:
        yield
    except MemoryError:
        raise InputError("there is not enough memory: use fewer scenarios or lines") from None


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest of them."""
    names = {str(each).casefold(): str(each) for each in known}
    message = f"unknown {kind} '{name}'."
    for nearest in get_close_matches(str(name).casefold(), names, n=1, cutoff=0.5):
        message += f" Did you mean '{names[nearest]}'?"
    if 0 < len(names) <= 12:
        message += f" Choose from: {', '.join(names.values())}."
    return InputError(message)
