"""The command that fits claims. Its file is data, where the other studies take a model."""

from pathlib import Path
from typing import Annotated

import typer

from cession import tables
from cession.cli import studies
from cession.tables.workbooks import is_workbook


def _load(path: Path, _data: Path | None) -> tables.Inputs:
    """A model's tables, or else a file that holds only claims."""
    if path.suffix.lower() == ".toml" or (is_workbook(path) and tables.read_sheets(path, ["Data"])):
        return tables.load(path)
    return tables.Inputs(data=path, files=(path,), folder=path.parent)


def fit(
    claims: Annotated[
        Path,
        typer.Argument(metavar="CLAIMS", help="A CSV, workbook or Parquet file, or a model."),
    ],
    threshold: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help="The size from which claims are reported.")
    ] = None,
    years: Annotated[float | None, typer.Option(help="The years that the claims cover.")] = None,
    column: Annotated[str | None, typer.Option(help="The column of claims.")] = None,
    pairs: studies.Pairs = None,
    output: studies.OutputName = None,
    json: studies.Json = False,
    report: studies.Report = None,
    force: studies.Force = False,
) -> None:
    """Fit distributions to the claims in a file."""
    options = {"threshold": threshold, "years": years, "column": column}
    given = [f"{name}={value}" for name, value in options.items() if value is not None]
    run = studies.command("fit", _load)
    run(
        claims, pairs=[*given, *(pairs or ())], output=output, json=json, report=report, force=force
    )
