"""Reads the manual's guides, for the tests that follow their steps."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]


def guide(name):
    return (ROOT / "docs" / "guides" / f"{name}.md").read_text("utf-8")


def table(text, first):
    """The first table whose header starts with this column, as a spreadsheet would hold it."""
    header, _, *rows = re.search(rf"^\| {first} \|.*\n(\|.*\n)+", text, re.M)[0].splitlines()
    return [[_typed(cell.strip()) for cell in row.split("|")[1:-1]] for row in (header, *rows)]


def _typed(text):
    if not re.fullmatch(r"[\d.]+%?", text):
        return text
    return float(text.replace("%", "e-2"))
