"""Whether a file is one that Cession wrote, and that nobody has saved since.

Each test is of what Cession has always written, so the files of earlier versions pass too.
"""

import codecs
import csv
import io
import zlib
from collections.abc import Collection, Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from cession.tables import key

AUTHOR = "Cession"
CEDED_TO = "ceded to "
_WRITERS_VERSION = "12.0000"
_MOST_BYTES = 1 << 20
_SPREADSHEET_DIGITS = 15


def is_own_workbook(path: Path, *sheets: str) -> bool:
    """Whether it has just these sheets. A program that saves it again changes its properties."""
    try:
        with ZipFile(path) as archive:
            core, app, book = (
                ElementTree.fromstring(archive.open(part).read(_MOST_BYTES))
                for part in ("docProps/core.xml", "docProps/app.xml", "xl/workbook.xml")
            )
    except (OSError, BadZipFile, zlib.error, KeyError, RuntimeError, ElementTree.ParseError):
        return False
    return (
        core.findtext("{*}creator") == core.findtext("{*}lastModifiedBy") == AUTHOR
        and core.findtext("{*}created") == core.findtext("{*}modified")
        and app.findtext("{*}AppVersion") == _WRITERS_VERSION
        and tuple(each.get("name") for each in book.findall("{*}sheets/{*}sheet")) == sheets
    )


def is_own_runs(path: Path) -> bool:
    """Whether it is a batch's table of runs."""
    if path.suffix.lower() != ".csv":
        return is_own_workbook(path, "Batch")
    header, *rows = list(_own_rows(path)) or [[]]
    framed = header[:1] + header[-3:] == ["model", "summary", "warnings", "error"]
    return framed and "study" in header and all(len(row) == len(header) for row in rows)


def is_own_scenarios(path: Path, lines: Collection[str] | None = None) -> bool:
    """Whether it holds simulated years.

    A CSV file has no place for its author, and another program may write numbers as we do. So it
    must also have a column of ceded losses, or share its lines with the model, once they are known.
    """
    if path.suffix.lower() != ".csv":
        return is_own_workbook(path, "Scenarios")
    header, *rows = list(_own_rows(path)) or [[]]
    if not rows or not all(len(row) == len(header) and all(map(_in_full, row)) for row in rows):
        return False
    if lines is None or any(name.startswith(CEDED_TO) for name in header):
        return True
    theirs, ours = set(map(key, header)) - {"weight"}, set(map(key, lines))
    return theirs <= ours or ours <= theirs


def _own_rows(path: Path) -> Iterator[list[str]]:
    """The first and last rows of a CSV file, if it has our byte-order mark and line ends."""
    try:
        with path.open("rb") as file:
            head = file.read(_MOST_BYTES)
            file.seek(max(len(head), file.seek(0, io.SEEK_END) - _MOST_BYTES))
            tail = file.read()
        if not (head.startswith(codecs.BOM_UTF8) and (tail or head)[-1:] == b"\n"):
            return
        if tail:
            head = head[: head.rfind(b"\n") + 1] + tail.partition(b"\n")[2]
        if head.partition(b"\n")[0].endswith(b"\r"):
            yield from list(csv.reader(io.StringIO(head.decode("utf-8-sig"), newline="")))
    except (OSError, UnicodeError, csv.Error):
        return


def _in_full(text: str) -> bool:
    """A spreadsheet writes 5 for our 5.0, and cuts a number to 15 digits."""
    try:
        ours, _, power = repr(float(text)).partition("e")
    except ValueError:
        return False
    digits, _, their_power = text.partition("e")
    # Where two last digits are equally near, the engine takes the higher and Python the even one.
    tied = len(digits) == len(ours) > _SPREADSHEET_DIGITS and digits[:-1] == ours[:-1]
    return power == their_power and (digits == ours or tied)
