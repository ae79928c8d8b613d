"""The command that starts a model."""

import json
import textwrap
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cession.books.starts import STARTS, Start
from cession.cli import terminal
from cession.errors import InputError
from cession.model import checks
from cession.tables import Inputs, key
from cession.tables.formats.toml import FORMAT


def new(
    start: Annotated[
        str, typer.Argument(metavar="START", help=f"The question: {', '.join(STARTS)}.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An .xlsx or .toml file. The default is START.xlsx."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file already there.")] = False,
) -> None:
    """Start a model of your own from a small one that works."""
    from cession.books.examples import Example, save, template
    from cession.books.files import check_target, whole

    start = start.casefold()
    checks.choice("start", start, tuple(STARTS))
    path = out or Path(f"{start}.xlsx")
    check_target(path, Inputs(), (".xlsx", ".toml"))
    if path.exists() and not force:
        raise InputError(f"{path} is there already. Use --out, or --force to replace it.")
    if path.suffix.lower() == ".toml":
        with whole(path) as file:
            file.write("".join(f"{line}\n" for line in _toml(STARTS[start])).encode())
    else:
        save(Example(STARTS[start].question, partial(template.build, start=start)), path)
    name = f'"{path}"' if " " in str(path) else path
    terminal.say(f"Saved a made-up model as {path}. Put your own figures in it, and then run:")
    terminal.say(f"cession {STARTS[start].studies[0]} {name}")


def _toml(start: Start) -> Iterator[str]:
    yield from (f"# {start.question} The figures are made up.", f"format = {FORMAT}")
    for name, (header, *rows) in start.tables.items():
        if name not in ("Correlation", "Settings"):
            yield from ("", *(f"# {line}" for line in textwrap.wrap(start.steps[name], 98)))
            yield f"{key(name)} = ["
            for row in rows:
                cells = zip(header, row, strict=True)
                pairs = (f"{column} = {json.dumps(x)}" for column, x in cells if x is not None)
                yield f"    {{ {', '.join(pairs)} }},"
            yield "]"
    if grid := start.tables.get("Correlation"):
        yield from ("", "# Other pairs of lines are independent.", "[correlation]")
        for at, (line, *values) in enumerate(grid[1:]):
            for other, value in zip(grid[0][1:], values[:at], strict=False):
                yield f"{json.dumps(other)}.{json.dumps(line)} = {value}"
    yield from ("", f"# {start.steps['Settings']}", "[settings]")
    yield from (f"{name} = {json.dumps(value)}" for name, value in start.tables["Settings"])
