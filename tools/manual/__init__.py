"""The manual's reference, made from the code. `python -m tools.manual` writes it."""

from collections.abc import Callable
from pathlib import Path

from tools.manual import api, commands, functions, studies, tables

DOCS = Path(__file__).parents[2] / "docs"
COMMAND = "python -m tools.manual"
PAGES: dict[str, Callable[[], list[str]]] = {
    "functions.md": functions.parts,
    "reference/tables.md": tables.parts,
    "reference/studies.md": studies.parts,
    "reference/command-line.md": commands.parts,
    "reference/python-api.md": api.parts,
}


def page(name: str) -> str:
    """One of the generated pages, in Markdown."""
    parts = (part.strip() for part in PAGES[name]())
    return f"<!-- Generated: {COMMAND} -->\n" + "\n\n".join(filter(None, parts)) + "\n"
