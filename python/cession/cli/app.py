"""The commands, gathered."""

from collections.abc import Callable
from typing import Annotated

import typer

from cession import jobs
from cession._engine import __version__
from cession.cli import calc, excel, studies
from cession.cli.batch import batch
from cession.cli.demo import demo
from cession.cli.fitting import fit
from cession.cli.inspection import inspect
from cession.cli.workbooks import repeat, scenarios, workbooks

_START, _STUDIES, _SHEETS = "Start here", "Studies", "Spreadsheets"
_ON_DATA: dict[str, Callable[..., None]] = {"fit": fit, "inspect": inspect}
"""The studies whose file may be data, and not a model."""

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 done, 1 a failure, 2 a mistake in the input, 130 stopped by Ctrl-C.",
)


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"cession {__version__}")
        raise typer.Exit


@app.callback()
def cession(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Find the reinsurance that needs the least capital, with an error bar."""


app.command(rich_help_panel=_START)(demo)
app.command("optimize", help=studies.OPTIMIZE_HELP, rich_help_panel=_START)(studies.command(None))
app.command("optimise", help=studies.OPTIMIZE_HELP, hidden=True)(studies.command(None))
for _study in jobs.STUDIES.values():
    app.command(_study.name, help=studies.help_of(_study), rich_help_panel=_STUDIES)(
        _ON_DATA.get(_study.name) or studies.command(_study.name)
    )
app.command(rich_help_panel=_STUDIES)(batch)
app.command(rich_help_panel=_SHEETS)(repeat)
app.command(rich_help_panel=_SHEETS)(scenarios)
app.command(rich_help_panel=_SHEETS)(workbooks)
app.command(rich_help_panel=_SHEETS)(excel.doctor)
app.add_typer(excel.app, name="excel", rich_help_panel=_SHEETS)
app.add_typer(calc.app, name="calc", rich_help_panel=_SHEETS)
