"""Results and progress, as a terminal shows them. A user's text is never read as markup."""

import json
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table as Grid
from rich.text import Text

from cession import progress
from cession.studies.display import Table, Value
from cession.studies.result import Result

_MOST_ROWS = 40
_QUIET_SECONDS = 0.4
_ANY_WIDTH = 10_000


def say(text: str = "", style: str = "", *, error: bool = False) -> None:
    """Print a line, on standard error if it is not part of the answer."""
    # A terminal would break a long line within a word, but a script wants it whole.
    console = Console(stderr=error)
    console.print(Text(text, style), soft_wrap=not console.is_terminal)


def _least_widths(rows: Sequence[Sequence[str]], text_columns: Sequence[bool]) -> list[int]:
    """Words may wrap, but a number is never cut or parted from its error."""
    return [
        max(map(len, [*label.split(), *(" ".join(cells).split() if text else cells)]), default=0)
        for (label, *cells), text in zip(zip(*rows, strict=True), text_columns, strict=True)
    ]


def _width(rows: Sequence[Sequence[str]], text_columns: Sequence[bool]) -> int:
    return sum(_least_widths(rows, text_columns)) + 2 * (len(text_columns) - 1)


def _grid(rows: Sequence[Sequence[str]], text_columns: Sequence[bool]) -> None:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    widths = _least_widths(rows, text_columns)
    for label, text, width in zip(rows[0], text_columns, widths, strict=True):
        # Rich would squeeze a column of numbers as readily as one of words.
        fixed = None if text else width
        grid.add_column(
            Text(label),
            justify="left" if text else "right",
            width=fixed,
            min_width=width,
            overflow="fold",
        )
    for row in rows[1:]:
        grid.add_row(*map(Text, row))
    console = Console()
    if _width(rows, text_columns) > console.width:
        console = Console(width=_ANY_WIDTH)
    console.print(grid)


def print_table(table: Table) -> None:
    """A table under its title, with each standard error beside its figure."""
    rows, shown = table.readable(), table.figure_columns()
    text_columns = [column.unit == "text" for column in shown]
    turned = [list(column) for column in zip(*rows, strict=True)]
    labels_first = [True] + [False] * (len(rows) - 1)
    if _width(rows, text_columns) > max(Console().width, _width(turned, labels_first)):
        rows, text_columns = turned, labels_first
    say(table.title, "bold")
    # A pipe takes any width, but a terminal would fold each row.
    console = Console()
    for count, columns in enumerate(
        _panels(rows, text_columns, console.width if console.is_terminal else _ANY_WIDTH)
    ):
        if count:
            say()
        _grid([[row[at] for at in columns] for row in rows], [text_columns[at] for at in columns])


def _panels(
    rows: Sequence[Sequence[str]], text_columns: Sequence[bool], width: int
) -> list[list[int]]:
    """Sets of columns that each fit the width. Each repeats those that tell the rows apart."""
    widths = [each + 2 for each in _least_widths(rows, text_columns)]
    keys = [0, 1] if len({row[0] for row in rows}) < len(rows) and any(text_columns[1:2]) else [0]
    panels = [list(keys)]
    for at in range(len(keys), len(widths)):
        if panels[-1] != keys and sum(widths[each] for each in (*panels[-1], at)) - 2 > width:
            panels.append(list(keys))
        panels[-1].append(at)
    return panels


def print_result(result: Result) -> None:
    """The summary, the figures and the short tables."""
    with progress_bar():
        summary, figures = result.summary(), result.readable()
        tables = {name: result.output(name) for name in result.TABLES if name not in result.CURVES}
        tables["parameter_risk"] = result.parameter_risk
    say(summary, "bold")
    if len(figures) > 1:
        say()
        shown = 3 if any(error for *_, error in figures[1:]) else 2
        _grid([row[:shown] for row in figures], [True, False, False][:shown])
    others = list(result.CURVES)
    for name, table in tables.items():
        if isinstance(table, Table) and len(table.rows) > _MOST_ROWS:
            others.append(name)
        elif isinstance(table, Table):
            say()
            print_table(table)
    for note in result.reading_notes():
        say(f"\n{note}")
    if others:
        say(f"\nMore with --output: {', '.join(others)}.", "dim")


def print_output(value: Value | Table) -> None:
    """One figure at full precision, or one table."""
    if isinstance(value, Table):
        print_table(value)
    else:
        say("" if value is None else str(value))


def print_json(value: object) -> None:
    """Strict JSON, in which an infinite figure is the text "infinite"."""
    print(json.dumps(_plain(value), indent=2, allow_nan=False))


def _plain(value: object) -> object:
    if isinstance(value, Table):
        return _plain(value.to_records())
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return "infinite" if math.isinf(value) else None
    return value


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the calls made inside, once they have taken long enough to need it."""
    console, start = Console(stderr=True), time.monotonic()
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn())
    bar = Progress(*columns, TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task("")

    def show(stage: str, fraction: float | None) -> None:
        if time.monotonic() - start > _QUIET_SECONDS:
            # `update` reads a total of None as "unchanged".
            bar.tasks[0].total = None if fraction is None else 1
            bar.update(task, description=stage, completed=fraction or 0)
            bar.start()

    try:
        with progress.watching(show if console.is_terminal else None):
            yield
    finally:
        if bar.live.is_started:
            bar.stop()
