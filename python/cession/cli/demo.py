"""The command that works through an example."""

from importlib import import_module
from typing import Annotated

import typer

from cession import jobs
from cession.cli import terminal
from cession.cli.studies import Json
from cession.model import checks
from cession.papers import PAPERS

_RENEWAL = "renewal"


def demo(
    paper: Annotated[
        str, typer.Argument(help=f"{_RENEWAL}, or a paper: {', '.join(PAPERS)} or all.")
    ] = "zhang",
    json: Json = False,
) -> None:
    """Run an example renewal, or a paper's example with our figures beside the printed ones."""
    paper = paper.casefold()
    checks.choice("paper", paper, (_RENEWAL, *PAPERS, "all"))
    if paper == _RENEWAL:
        from cession.books.examples.renewal_model import INPUTS

        with terminal.progress_bar():
            result = jobs.run(_RENEWAL, INPUTS)
        return terminal.print_json(result.to_dict()) if json else terminal.print_result(result)
    found = {}
    for name in PAPERS if paper == "all" else (paper,):
        module = import_module(f"cession.papers.{name}")
        with terminal.progress_bar():
            tables = module.tables()
        found[name] = {table.title: table for table in tables}
        if not json:
            terminal.say(f"{module.CITATION}\n", "bold")
            for table in tables:
                terminal.print_table(table)
                terminal.say()
            terminal.say("\n".join(module.NOTES) + "\n" * (paper == "all"))
    if json:
        terminal.print_json(found)
