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
from cession.cli.new import new
from cession.cli.workbooks import repeat, scenarios, workbooks
from cession.jobs.questions import TRUST, studies_by_question

_START, _SHEETS = "Start here", "How do I use it in a spreadsheet?"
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
    """Choose and price reinsurance, with a standard error on each simulated figure."""


app.command(rich_help_panel=_START)(demo)
app.command(rich_help_panel=_START)(new)
app.command("optimize", help=studies.OPTIMIZE_HELP, rich_help_panel=_START)(studies.command(None))
app.command("optimise", help=studies.OPTIMIZE_HELP, hidden=True)(studies.command(None))
for _question, _names in studies_by_question().items():
    for _name in _names:
        app.command(_name, help=studies.help_of(jobs.STUDIES[_name]), rich_help_panel=_question)(
            _ON_DATA.get(_name) or studies.command(_name)
        )
app.command(rich_help_panel=TRUST)(repeat)
app.command(rich_help_panel=TRUST)(scenarios)
app.command(rich_help_panel=TRUST)(batch)
app.command(rich_help_panel=_SHEETS)(workbooks)
app.command(rich_help_panel=_SHEETS)(excel.doctor)
app.add_typer(excel.app, name="excel", rich_help_panel=_SHEETS)
app.add_typer(calc.app, name="calc", rich_help_panel=_SHEETS)
