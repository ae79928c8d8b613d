"""The sheets of a saved workbook.

Calamine reads the values. It gives a blank for an error cell and for a formula that has never been
calculated, and it allocates a sheet's whole rectangle, so each sheet's XML is looked through first.
"""

import posixpath
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from cession import limits
from cession.errors import InputError, place
from cession.tables.cells import UNCALCULATED, CellError, Grid, is_blank, key
from cession.tables.formats.text import reading

_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".ods", ".xls", ".xlsb")
_REFERENCE = re.compile(r"([A-Za-z]{1,3})(\d{1,9})")
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError),
    *(ElementTree.ParseError, expat.ExpatError, LookupError, ValueError, OverflowError),
)


def is_workbook(path: Path) -> bool:
    """Whether a file's name is that of a workbook."""
    return path.suffix.lower() in _SUFFIXES


def read_sheets(path: Path, names: Iterable[str] | None = None) -> dict[str, Grid]:
    """The cells of every sheet, or of those with these names in any case, from A1."""
    return read_book(path, names)[0]


def sheet_names(path: Path) -> list[str]:
    """The names of a workbook's sheets."""
    return read_book(path, ())[1]


def read_book(path: Path, names: Iterable[str] | None) -> tuple[dict[str, Grid], list[str]]:
    """Those sheets' cells, and the names of all its sheets, in one pass."""
    from python_calamine import CalamineError, CalamineWorkbook

    keys = None if names is None else set(map(key, names))
    with reading(path), path.open("rb") as file:
        if path.suffix.lower() == ".xlsb" or file.read(4) == b"\xd0\xcf\x11\xe0":
            raise InputError(
                "has a password, or is in a binary format (xls or xlsb). "
                "Save it as xlsx, with no password",
                path.name,
            )
        try:
            found = dict(_surveys(file, keys))
            if not (surveys := {name: each for name, each in found.items() if each}):
                return {}, list(found)
            file.seek(0)
            with CalamineWorkbook.from_filelike(file) as book:
                return {
                    name: survey.grid(book.get_sheet_by_name(name).to_python(False))
                    for name, survey in surveys.items()
                }, list(found)
        except InputError:
            raise
        except BaseException as error:
            # A panic in the reader arrives as a BaseException that cannot be imported.
            panic = type(error).__name__ == "PanicException"
            if not (panic or isinstance(error, (CalamineError, *_DAMAGE))):
                raise
            raise InputError(
                "is damaged, or is not a workbook. Open it and save it again as xlsx", path.name
            ) from None


@dataclass
class _Survey:
    """A sheet's extent, and the cells that must not be read as they come."""

    height: int = 0
    width: int = 0
    faults: dict[tuple[int, int], CellError] = field(default_factory=dict)

    def reach(self, height: int, width: int) -> None:
        if height > self.height or width > self.width:
            self.height, self.width = max(height, self.height), max(width, self.width)
            remedy = "Clear any stray cell far from the table, or keep the data in a CSV file."
            limits.within("cells", self.height * self.width, limits.SHEET_CELLS, remedy)

    def grid(self, values: list[list[Any]]) -> Grid:
        for row in values:
            for at, cell in enumerate(row):
                if type(cell) is str and is_blank(cell):
                    row[at] = None
        if self.faults:
            values += ([] for _ in range(self.height - len(values)))
            width = max(self.width, len(values[0]))
            for row in values:
                row += [None] * (width - len(row))
            for (down, across), fault in self.faults.items():
                values[down - 1][across - 1] = fault
        return values


def _surveys(file: IO[bytes], keys: set[str] | None) -> Iterator[tuple[str, _Survey | None]]:
    """Every sheet's name, with a survey of those that are wanted."""
    with ZipFile(file) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limits.within("bytes in the unpacked workbook", size, limits.FILE_BYTES)
        parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if "content.xml" in parts:
            sheets = _OpenDocument().survey(archive.open(parts["content.xml"]))
            for name, each in sheets:
                yield name, each if keys is None or key(name) in keys else None
            return
        book = ElementTree.parse(archive.open(parts["xl/workbook.xml"]))
        links = ElementTree.parse(archive.open(parts["xl/_rels/workbook.xml.rels"])).getroot()
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.findall("{*}calcPr"))
        for sheet in book.findall("{*}sheets/{*}sheet"):
            name = sheet.attrib["name"]
            (link,) = (value for tag, value in sheet.items() if tag.endswith("}id"))
            part = posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/").lower()
            survey = None
            if (keys is None or key(name) in keys) and "chartsheets/" not in part:
                with place(name):
                    survey = _Worksheet(stale).survey(archive.open(parts[part]))
            yield name, survey


class _Worksheet:
    """A sheet of an xlsx file. In a `stale` book, a formula's 0 only holds its place."""

    def __init__(self, stale: bool) -> None:
        self._stale = stale
        self._survey = _Survey()
        self._parser = expat.ParserCreate()
        self._columns: dict[str, int] = {}
        self._row = self._column = 0
        self._kind: str | None = None
        self._formula = False
        self._value: list[str] | None = None

    def survey(self, stream: IO[bytes]) -> _Survey:
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(stream)
        return self._survey

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2] if ":" in tag else tag
        if tag == "c":
            self._kind, self._formula, self._value = attributes.get("t"), False, None
            self._move(attributes.get("r"))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag in ("v", "f", "is") and self._column:
            self._survey.reach(self._row, self._column)
            self._formula |= tag == "f"
            if self._formula or self._kind == "e":
                self._parser.EndElementHandler = self._end
                if tag != "f":
                    self._value = []
                    self._parser.CharacterDataHandler = self._value.append

    def _move(self, reference: str | None) -> None:
        if reference is None:
            self._column += 1
            return
        if not (found := _REFERENCE.fullmatch(reference)):
            raise ValueError(reference)
        letters, self._row = found[1], int(found[2])
        if letters not in self._columns:
            digits = (ord(letter) - 64 for letter in reversed(letters.upper()))
            self._columns[letters] = sum(digit * 26**at for at, digit in enumerate(digits))
        self._column = self._columns[letters]

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] != "c":
            return
        self._parser.EndElementHandler = self._parser.CharacterDataHandler = None
        value = "".join(self._value or ()).strip()
        empty_text = self._value is not None and self._kind in ("str", "inlineStr")
        if self._kind == "e":
            self._survey.faults[self._row, self._column] = CellError(value or "#N/A")
        elif not (value or empty_text) or (self._stale and value == "0"):
            self._survey.faults[self._row, self._column] = UNCALCULATED


class _OpenDocument:
    """Every sheet of an ods file, since Calamine loads them all."""

    def __init__(self) -> None:
        self._sheets: list[tuple[str, _Survey]] = []
        self._parser = expat.ParserCreate()
        self._rows = self._columns = range(1, 1)
        self._shown: list[str] = []

    def survey(self, stream: IO[bytes]) -> list[tuple[str, _Survey]]:
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(stream)
        cells = sum(survey.height * survey.width for _, survey in self._sheets)
        limits.within("cells", cells, limits.SHEET_CELLS)
        return self._sheets

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheets.append((attributes["table:name"], _Survey()))
            self._rows = range(1, 1)
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(1, 1)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = attributes.get("table:number-columns-repeated")
            self._columns = _following(self._columns, repeats)
            formula, valued = "table:formula" in attributes, "office:value-type" in attributes
            if formula or valued:
                with place(self._sheets[-1][0]):
                    self._sheets[-1][1].reach(self._rows[-1], self._columns[-1])
            if attributes.get("calcext:value-type") == "error":
                self._shown = []
                self._parser.CharacterDataHandler = self._shown.append
                self._parser.EndElementHandler = self._end_error
            elif formula and not valued:
                self._mark(UNCALCULATED)
                self._parser.EndElementHandler = self._end_formula

    def _end_error(self, tag: str) -> None:
        if tag.endswith("table-cell"):
            self._parser.EndElementHandler = self._parser.CharacterDataHandler = None
            self._mark(CellError("".join(self._shown).strip() or "#N/A"))

    def _end_formula(self, tag: str) -> None:
        self._parser.EndElementHandler = None
        if tag == "text:p":  # how Calc stores a formula that gives empty text
            self._mark(None)

    def _mark(self, fault: CellError | None) -> None:
        faults = self._sheets[-1][1].faults
        for cell in ((row, column) for row in self._rows for column in self._columns):
            if fault:
                faults[cell] = fault
            else:
                del faults[cell]


def _following(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + int(repeats or 1))
