"""The child process that Calc starts: `python -m cession.hosts.calc.worker`."""

import contextlib
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from cession.books.page import Page
from cession.errors import InputError
from cession.hosts import calls
from cession.hosts.calc.office import wire
from cession.hosts.folders import NOWHERE, forget_relative_imports, reworded, working_in
from cession.tables.cells import CellError, Grid
from cession.tables.shown import fill_merged, show_percentages, small_amounts


class CalcHost:
    """The document that a command was chosen in. Each method is a question to the extension."""

    def __init__(self, source: IO[bytes], sink: IO[bytes]) -> None:
        self._source = source
        self._sink = sink

    def path(self) -> Path | None:
        """The workbook's file, or None if it has none on this machine."""
        path = self._ask("path")
        return None if path is None else Path(path)

    def sheet_names(self) -> list[str]:
        """The names of its sheets."""
        return list(self._ask("sheet_names"))

    def read(self, sheet: str) -> Grid:
        """A sheet's values from A1 to its last used cell, with error cells as `CellError`."""
        grid = _grid(self._ask("read", sheet))
        merged, percentages = self._ask("looks", sheet)
        show_percentages(
            grid,
            (
                (row, column)
                for row, column in small_amounts(grid)
                if any(a <= row <= c and b <= column <= d for a, b, c, d in percentages)
            ),
        )
        fill_merged(sheet, grid, merged)
        return grid

    def add(self, page: Page) -> None:
        """Draw the page on a new sheet, and show it."""
        self._ask("add", page)

    def status(self, text: str | None) -> None:
        """Show text in the status bar, or with None give the bar back."""
        self._ask("status", text)

    def _ask(self, method: str, *arguments: object) -> Any:
        wire.send(self._sink, {"method": method, "arguments": arguments})
        reply = wire.receive(self._source)
        if "stop" in reply:
            raise KeyboardInterrupt
        if "refused" in reply:
            raise InputError(reply["refused"])
        return reply["value"]


def serve(source: IO[bytes], sink: IO[bytes]) -> None:
    """Answer requests until Calc goes."""
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            request = wire.receive(source)
            if "command" in request:
                wire.send(sink, _perform(request["command"], CalcHost(source, sink)))
            else:
                wire.send(sink, _call(**request))


def _call(
    function: str, names: list[str], arguments: list[Any], file: str | None
) -> dict[str, Any]:
    with working_in(str(Path(file).parent) if file else ""):
        outcome = calls.call(function, [rows and _grid(rows) for rows in arguments], names)
    if outcome.error:
        outcome = replace(outcome, reason=reworded(outcome.reason))
    return {"rows": outcome.rows, "error": outcome.error, "note": outcome.note}


def _perform(name: str, host: CalcHost) -> dict[str, Any]:
    # Not at the top, since a cell would wait for it.
    from cession.commands import perform

    try:
        return {"done": True, "text": perform(name, host)}
    except BaseException as error:
        return {"done": False, "text": reworded(calls.explain(error))}


def _grid(rows: list[list[Any]]) -> Grid:
    return [[CellError(**c) if isinstance(c, dict) else c for c in row] for row in rows]


def main() -> None:
    """Serve on standard input and output."""
    # In a workbook not yet saved, a relative path must not find a file wherever Calc was started.
    os.chdir(NOWHERE)
    forget_relative_imports()
    with os.fdopen(os.dup(1), "wb") as sink:
        # Whatever else is printed, by Python or by Rust, must not pass for a reply.
        os.dup2(2, 1)
        serve(sys.stdin.buffer, sink)


if __name__ == "__main__":
    main()
