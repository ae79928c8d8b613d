"""Every command in the guides runs as it is printed. tests/calc has their formulas."""

import re
import shlex
import shutil

import openpyxl
import pytest
from typer.testing import CliRunner

from cession.cli.app import app
from guide_pages import ROOT, guide, table

GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))


def commands(page):
    """Those on a line of their own, and the README's for its two jobs."""
    found = re.findall(r"^cession (.*)$|\| `python run\.py (.*?)`", page.read_text("utf-8"), re.M)
    return ["".join(each) for each in found]


def add_the_rows_to_search(path):
    """What the guide to a renewal has its reader type."""
    header, *rows = table(guide("renewal").partition("what to ask for\n")[2], "treaty")
    workbook = openpyxl.load_workbook(path)
    sheet = workbook["Treaties"]
    columns = list(dict.fromkeys([*(cell.value for cell in sheet[1]), *header]))
    free = next(cell.row for cell in sheet["A"] if not cell.value)
    for number, row in ((1, header), *enumerate(rows, free)):
        for name, value in zip(header, row, strict=True):
            sheet.cell(number, columns.index(name) + 1, value)
    workbook.save(path)


@pytest.mark.parametrize(
    "page", [*filter(commands, [ROOT / "README.md", *GUIDES])], ids=lambda page: page.name
)
def test_the_commands_run_in_order(page, tmp_path, monkeypatch):
    for folder in ("examples", "workbooks"):
        # Wine lacks the call that the default way of copying makes.
        shutil.copytree(ROOT / folder, tmp_path / folder, copy_function=shutil.copyfile)
    monkeypatch.chdir(tmp_path)
    for command in commands(page):
        if command == "best-renewal mine.xlsx":
            add_the_rows_to_search("mine.xlsx")
        done = CliRunner().invoke(app, shlex.split(command))
        assert done.exit_code == 0, f"cession {command}\n{done.output}"
        assert done.output.strip(), command
