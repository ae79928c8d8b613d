"""The example workbooks. Each is a module whose `build(book)` lays it out."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cession.books.examples import (
    benktander,
    bu,
    cat_tower,
    criteria,
    kreps_kneuer,
    kull,
    programme,
    renewal,
    self_check,
    submission,
    template,
    zhang,
)
from cession.books.layout import Book
from cession.books.xlsx import writing
from cession.errors import unknown

_CURRENT_EXCEL = 191029
"""The calculation engine's number. Excel recalculates a file from an older one as it opens."""


@dataclass(frozen=True)
class Example:
    """An example workbook: what it shows, and how it is written."""

    title: str
    build: Callable[[Book], None]


EXAMPLES: dict[str, Example] = {
    "zhang": Example("Zhang's study of the least total capital", zhang.build),
    "renewal": Example("A renewal: which quoted programme to buy", renewal.build),
    "submission": Example("From claims and a risk profile to a priced tower", submission.build),
    "cat_tower": Example("A catastrophe tower, priced", cat_tower.build),
    "programme": Example("A programme over several lines", programme.build),
    "kull": Example("Kull's retentions under a limit on capital", kull.build),
    "bu": Example("Bu's best catastrophe layer", bu.build),
    "benktander": Example("Benktander's sharing of variance", benktander.build),
    "kreps_kneuer": Example("Kreps' and Kneuer's risk loads", kreps_kneuer.build),
    "criteria": Example("The treaty that each criterion would choose", criteria.build),
    "template": Example("A small model to start from", template.build),
    "self_check": Example("Each function against its known answer", self_check.build),
}


def write_example(
    name: str, path: str | Path, *, finish: Callable[[Any], None] | None = None
) -> None:
    """Save an example. `finish` is given the XlsxWriter workbook just before it closes."""
    if name not in EXAMPLES:
        raise unknown("example", name, EXAMPLES)
    save(EXAMPLES[name], Path(path), finish)


def save(example: Example, path: Path, finish: Callable[[Any], None] | None = None) -> None:
    """Save a workbook with the values of its formulas."""
    with writing(path, example.title, dated=False) as writer:
        # Without the add-in, a recalculation would turn every stored value into #NAME?.
        writer.workbook.set_calc_mode("auto", _CURRENT_EXCEL)
        writer.workbook.calc_on_load = False
        book = Book(writer)
        example.build(book)
        book.finish()
        if finish:
            finish(writer.workbook)
