"""The commands that write workbooks, and the one that repeats a report."""

from pathlib import Path
from typing import Annotated

import typer

from cession import jobs, tables
from cession.cli import studies, terminal
from cession.errors import InputError


def workbooks(
    out: Annotated[Path, typer.Option(help="The folder to write them in.")] = Path("workbooks"),
    force: Annotated[bool, typer.Option("--force", help="Replace files already there.")] = False,
) -> None:
    """Build the example workbooks, the template and the self-check."""
    from cession.books.examples import EXAMPLES, write_example

    paths = {name: out / f"{name}.xlsx" for name in EXAMPLES}
    # One that is there may be a template that the user has filled in.
    if not force and (taken := [path.name for path in paths.values() if path.exists()]):
        raise InputError(f"{out} already has {', '.join(taken)}. Add --force to replace them.")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {out}: {error.strerror}") from None
    for name, path in paths.items():
        write_example(name, path)
        typer.echo(f"{path}: {EXAMPLES[name].title}")


def repeat(
    report: Annotated[Path, typer.Argument(metavar="REPORT", help="A report's workbook.")],
    sheet: Annotated[str | None, typer.Option(help="The audit sheet, if it has several.")] = None,
    data: Annotated[Path | None, typer.Option(help="Where the data file is now.")] = None,
) -> None:
    """Run a report's study again from its audit sheet, and check that the figures are the same."""
    from cession.books.report import rerun

    with terminal.progress_bar():
        result, difference = rerun(report, sheet, data)
    terminal.print_result(result)
    for message in result.warnings:
        terminal.say(f"Warning: {message}", "yellow", error=True)
    if difference:
        terminal.say(difference, "red", error=True)
        raise typer.Exit(1)
    terminal.say("The figures are the same as on the audit sheet.", "green", error=True)


def scenarios(
    model: studies.Model,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .csv or .xlsx file to write.")],
    data: studies.Data = None,
    pairs: studies.Pairs = None,
    scenarios: studies.Scenarios = None,
    seed: studies.Seed = None,
    force: studies.Force = False,
) -> None:
    """Save a model's simulated years: each line's loss, and what each treaty cedes."""
    from cession.books.scenarios import write_scenarios

    overrides = studies.overrides_from(pairs, scenarios=scenarios, seed=seed)
    tables.Settings(None, jobs.known_settings(), overrides)  # Each must be a setting's name.
    with terminal.progress_bar():
        message = write_scenarios(out, tables.load(model, data), force=force, **overrides)
    terminal.say(message)
