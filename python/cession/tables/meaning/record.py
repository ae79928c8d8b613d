"""How each table was read, for the result of the run that read it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cession.studies.readings import ColumnUse, Reading
from cession.tables.cells import clipped
from cession.tables.meaning.names import OTHER, Rank
from cession.tables.meaning.table import DataTable

_LIKE = {
    **{"simulation": "year", "summary": "line", "perspective": "view", "analysis": "view"},
    **{"claim": "claim number", "catastrophe": "event", "id": "number", "part": "part of a loss"},
}


_readings: ContextVar[dict[str, Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def recording() -> Iterator[dict[str, Reading]]:
    """The readings that are made inside, by line. An outer run also gets those that it lacks."""
    readings: dict[str, Reading] = {}
    token = _readings.set(readings)
    try:
        yield readings
    finally:
        _readings.reset(token)
        if (outer := _readings.get()) is not None:
            outer |= readings | outer


def record(
    table: DataTable,
    line: str,
    loss: int | None,
    kind: str | None = None,
    years: int | None = None,
    mean: float | None = None,
) -> None:
    """Say how a line was read. `table` has just its rows, and `loss` is its column."""
    if (readings := _readings.get()) is None:
        return
    # Another line's loss is no part of this one's.
    used = {at: role for at, role in table.used.items() if role != "loss"}
    used |= {} if loss is None else {loss: "loss"}
    named = (at for at, header in enumerate(table.headers) if header or at in used)
    columns = tuple(_use(table, at, used.get(at)) for at in named)
    rows = len(table.rows) if table.loaded else None
    readings[line] = Reading(table.title, line, kind, rows, years, mean, columns, (*table.notes,))


def record_again(earlier: dict[str, Reading]) -> None:
    """Say how lines were read by an earlier run, whose losses this one takes."""
    if (readings := _readings.get()) is not None:
        readings |= earlier


def _use(table: DataTable, at: int, role: str | None) -> ColumnUse:
    clue = table.clues.get(at)
    cells = (cell for cell in table.first_cells(at) if cell not in (None, ""))
    example = clipped(str(next(cells, "")).removesuffix(".0").removesuffix(" 00:00:00"))
    if role == "select" or (clue and clue.rank == Rank.STATED):
        reason = "stated"
    elif role:
        by_name = clue.rank != Rank.VALUES if clue else table.named(at)
        reason = "name and values" if by_name else "values"
    elif table.used.get(at) == "loss":
        reason = "another line's loss"
    elif clue and clue.role != OTHER:
        reason = f"resembles: {_LIKE.get(clue.role, clue.role).replace('_', ' ')}"
    else:
        reason = ""
    return ColumnUse(clipped(table.headers[at]), role, reason, example)
