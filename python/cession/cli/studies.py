"""A command for each study, and `optimize`, which runs the one that the model asks for."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from cession import jobs, tables
from cession.cli import terminal
from cession.errors import InputError, place
from cession.jobs.study import Study
from cession.studies.result import Result

Model = Annotated[
    Path,
    typer.Argument(metavar="MODEL", help="A TOML model, or a workbook such as .xlsx or .ods."),
]
Data = Annotated[
    Path | None, typer.Option(help="A file to use as the Data table: CSV, workbook or Parquet.")
]
Pairs = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Replace a setting. Repeat it for more."),
]
Level = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="The level of the risk measure, such as 0.99.")
]
Scenarios = Annotated[
    str | None, typer.Option(metavar="COUNT", help="The number of years to simulate.")
]
Seed = Annotated[int | None, typer.Option(help="The seed of the random numbers.")]
OutputName = Annotated[
    str | None, typer.Option(metavar="NAME", help="Print only this figure or table.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
Report = Annotated[
    Path | None, typer.Option(metavar="FILE.xlsx", help="Also save a report with an audit sheet.")
]
Force = Annotated[
    bool, typer.Option("--force", help="Replace a file even if Cession did not write it.")
]


def overrides_from(pairs: list[str] | None, **options: object) -> dict[str, object]:
    """The settings given by `--set` and by options of their own."""
    overrides = {name: value for name, value in options.items() if value is not None}
    for pair in pairs or ():
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise InputError(f"takes NAME=VALUE, not '{pair}'", "--set")
        if tables.key(name) in overrides:
            raise InputError(f"{name} is given twice", "--set")
        overrides[tables.key(name)] = value
    return overrides


def command(
    fixed: str | None, load: Callable[[Path, Path | None], tables.Inputs] = tables.load
) -> Callable[..., None]:
    """The command that runs one study, or with None the model's own."""

    def run(
        model: Model,
        data: Data = None,
        pairs: Pairs = None,
        level: Level = None,
        scenarios: Scenarios = None,
        seed: Seed = None,
        output: OutputName = None,
        json: Json = False,
        report: Report = None,
        force: Force = False,
    ) -> None:
        overrides = overrides_from(pairs, level=level, scenarios=scenarios, seed=seed)
        if data and "data" in overrides:
            raise InputError("data is given twice", "--set")
        with terminal.progress_bar():
            inputs = load(model, data)
            study = fixed or jobs.choose(inputs, overrides.pop("study", None))
            if report:
                from cession.books.report import check_report, write_report

                check_report(report, inputs, overrides, force=force)
            result = jobs.run(study, inputs, **overrides)
        # Neither is lost for a fault in the other: a closed pipe, say, or a full disk.
        try:
            _print(study, result, output, json)
        finally:
            if report:
                with terminal.progress_bar():
                    write_report(report, study, inputs, overrides, result, force=force)
                terminal.say(f"Saved the report as {report}", error=True)

    return run


def _print(study: str, result: Result, output: str | None, json: bool) -> None:
    with terminal.progress_bar(), place("--output"):
        chosen = None if output is None else result.output(tables.key(output))
    with terminal.progress_bar():
        whole = {"study": study, **result.to_dict()} if json and output is None else None
    if json:
        terminal.print_json(whole or chosen)
    elif output is None:
        terminal.print_result(result)
    else:
        terminal.print_output(chosen)
    for message in result.warnings:
        terminal.say(f"Warning: {message}", "yellow", error=True)


OPTIMIZE_HELP = """Find the best treaty for a model.

That is the study named by the setting study, such as --set study=stop-loss. Without it, a model
with no treaties gets its best quota share, and one with treaties gets the best of the terms that
are written as ranges.
"""


def help_of(study: Study) -> str:
    """What the study answers, and the settings of its own."""
    lines = [f"{setting.name}: {setting.help}" for setting in study.settings]
    return "\n\n".join([study.help, *(["Its own settings:", *lines] if lines else [])])
