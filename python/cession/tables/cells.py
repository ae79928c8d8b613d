"""What a cell can hold, and how it is read as a word."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import lru_cache

from cession.errors import InputError, unknown


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error, such as #N/A. It is never read as a blank or a zero."""

    code: str


Cell = float | int | str | bool | date | time | timedelta | CellError | None
"""None is a blank."""

Grid = list[list[Cell]]

UNCALCULATED = CellError("a formula with no stored value")
"""What a workbook holds if a program wrote it and no spreadsheet has calculated it since."""
MERGED = CellError("a merged amount")
"""An amount that is shown for several rows or columns. It may be for each, or once for all."""
OVER_ANOTHER = CellError("a value that a merged cell hides")

_REMEDIES = {
    UNCALCULATED: "Open the workbook, recalculate it and save it",
    MERGED: "It may be for each row or for all. Unmerge it, and give each its own",
    OVER_ANOTHER: "Unmerge the cells, and check their values",
}

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ERROR_TEXT = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|Err:\d{3}")
_NAME = re.compile(r'\s*"([^"]*)"|([^,;+]+)')
_GUARD = re.compile(r"^'(?= ?[=+@-])")
"""What a CSV file has before a name that would otherwise be run as a formula."""
_LONGEST_SHOWN = 60


def tidy(text: str) -> str:
    """Text without stray or invisible spaces, and with each accent in one form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def narrowed(text: str) -> str:
    """Full-width letters and digits, as East Asian keyboards type them, as plain ones."""
    return text.translate(_FULL_WIDTH)


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A name in lower case, with underscores between its words."""
    text = _GUARD.sub("", narrowed(tidy(text)).casefold())
    return re.sub(r"[\s_\-\u2010-\u2015]+", "_", text).strip("_")


@lru_cache(maxsize=4096)
def squash(text: str) -> str:
    """A name with no spacing at all, so that `EventID` matches `event id`."""
    return key(text).replace("_", "")


def spellings(names: Iterable[str], /, **others: str) -> dict[str, str]:
    """A look-up from each name, and each other word for one, to that name."""
    return {squash(word): name for word, name in ({n: n for n in names} | others).items()}


def choose(kind: str, text: str, words: Mapping[str, str]) -> str:
    """The name that some text spells, among `spellings`."""
    if (name := words.get(squash(text))) is None:
        raise unknown(kind, clipped(text), dict.fromkeys(words.values()))
    return name


def is_blank(cell: object) -> bool:
    """Whether a cell shows nothing."""
    if isinstance(cell, str):
        return not (cell.strip() if cell.isascii() else tidy(cell))
    return cell is None


def clipped(text: str) -> str:
    """Text short and plain enough to quote in a message."""
    text = "".join(each if each.isprintable() else "?" for each in tidy(text[:1000]))
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."


def mismatch(wanted: str, cell: Cell) -> InputError:
    """The error for a cell that does not hold what is wanted."""
    if isinstance(cell, CellError) and cell in _REMEDIES:
        found = f"is {cell.code}. {_REMEDIES[cell]}"
    elif isinstance(cell, CellError):
        found = f"shows the error {cell.code}"
    elif is_blank(cell):
        found = "is blank"
    elif isinstance(cell, bool):
        found = f"is {str(cell).upper()}"
    elif isinstance(cell, date | time | timedelta):
        found = f"is the date or time {cell}"
    else:
        found = f"is '{clipped(str(cell))}'"
    return InputError(f"needs {wanted}, but {found}")


def to_text(cell: Cell) -> str:
    """A cell as text. A name such as 2024 arrives from a spreadsheet as a number."""
    if isinstance(cell, str):
        text = tidy(cell)
        if _ERROR_TEXT.fullmatch(text):
            raise mismatch("text", CellError(text))
        return text
    if isinstance(cell, bool) or not isinstance(cell, int | float) or cell != cell:
        raise mismatch("text", cell)
    return str(cell).removesuffix(".0")


def to_names(cell: Cell) -> tuple[str, ...]:
    """A cell that lists names. One that holds a comma, semicolon or plus goes in quotes."""
    names = ((quoted or bare).strip() for quoted, bare in _NAME.findall(to_text(cell)))
    if found := tuple(filter(None, names)):
        return found
    raise mismatch("a name, or several", cell)
