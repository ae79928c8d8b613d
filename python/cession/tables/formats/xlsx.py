"""The survey of an xlsx or xlsm file."""

import io
import posixpath
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from cession.tables.cells import UNCALCULATED, CellError
from cession.tables.formats.survey import Spot, Survey, percentage_styles, reference

_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,9})")
_NO = ("0", "false")
_CELL = re.compile(rb"""(<(?:\w+:)?c\s(?:[^>]*?\s)?r=["'])(\w+)""")


class Package:
    """The parts of a zipped workbook, by their names in lower case."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def open(self, part: str) -> IO[bytes]:
        """One part's bytes."""
        return self._archive.open(self.parts[part])

    def targets(self, book: str) -> dict[str | None, str]:
        """The part that each of the workbook's links leads to."""
        links = ElementTree.parse(self.open(f"xl/_rels/{book}.rels")).getroot()
        paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
        return {link: posixpath.normpath(path).lstrip("/").lower() for link, path in paths.items()}


class Xlsx:
    """`sheets` has each sheet's part, by its name."""

    def __init__(self, package: Package) -> None:
        self._package = package
        book = ElementTree.parse(package.open("xl/workbook.xml"))
        targets = package.targets("workbook.xml")
        self._stale = any(
            c.get("fullCalcOnLoad") in ("1", "true") for c in book.findall("{*}calcPr")
        )
        self._manual = any(
            each.get("calcMode") == "manual" and each.get("calcOnSave") in _NO
            for each in book.findall("{*}calcPr")
        )
        self.sheets: dict[str, str] = {}
        for sheet in book.findall("{*}sheets/{*}sheet"):
            (link,) = (value for tag, value in sheet.items() if tag.endswith("}id"))
            self.sheets[sheet.attrib["name"]] = targets[link]
        self._movable: set[str] = set()

    def survey(self, name: str) -> Survey:
        """Look through one sheet."""
        sheet = _Worksheet(self._stale, *self._styles)
        survey = sheet.survey(self._package.open(self.sheets[name]))
        survey.uncalculated = self._manual and sheet.has_formulas
        if sheet.every_cell_named:
            self._movable.add(name)
        return survey

    def packed(self, name: str, survey: Survey) -> IO[bytes] | None:
        """A copy of the workbook in which one sheet has no empty rows or columns."""
        if name not in self._movable:
            return None
        rows, columns = (
            {old: new for new, old in enumerate(sorted(used), 1)}
            for used in (survey.rows, survey.columns)
        )

        def moved(found: re.Match[bytes]) -> bytes:
            row, column = _spot(found[2].decode())
            if row in rows and column in columns:
                return found[1] + reference(rows[row], columns[column]).encode()
            return found[0]

        with ZipFile(copy := io.BytesIO(), "w") as archive:
            for part, spelt in self._package.parts.items():
                if part == self.sheets[name]:
                    content, count = _CELL.subn(moved, self._package.open(part).read())
                    if not count:  # such as XML in UTF-16
                        return None
                    archive.writestr(spelt, content)
                elif part.endswith((".xml", ".rels")) and part not in self.sheets.values():
                    archive.writestr(spelt, self._package.open(part).read())
        copy.seek(0)
        return copy

    @cached_property
    def _styles(self) -> tuple[set[str], set[str]]:
        """Those that show a percentage, and those that are struck through."""
        if "xl/styles.xml" not in self._package.parts:
            return set(), set()
        styles = ElementTree.parse(self._package.open("xl/styles.xml"))

        def numbered(path: str) -> Iterator[tuple[int, str]]:
            for each in styles.findall(path):
                yield int(each.get("numFmtId", 0)), each.get("formatCode", "")

        used = [number for number, _ in numbered("{*}cellXfs/{*}xf")]
        percentages = percentage_styles(used, dict(numbered("{*}numFmts/{*}numFmt")))
        fonts = enumerate(font.findall("{*}strike") for font in styles.findall("{*}fonts/{*}font"))
        struck = {str(at) for at, marks in fonts if any(m.get("val") not in _NO for m in marks)}
        cells = enumerate(styles.findall("{*}cellXfs/{*}xf"))
        return set(map(str, percentages)), {
            str(at) for at, xf in cells if xf.get("fontId") in struck
        }


def _spot(name: str) -> Spot:
    if not (found := _REFERENCE.fullmatch(name)):
        raise ValueError(name)
    return int(found[2]), _column(found[1])


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters.upper())))


class _Worksheet:
    """In a `stale` book, a formula's 0 only holds its place."""

    def __init__(self, stale: bool, percentages: set[str], struck: set[str]) -> None:
        self.every_cell_named, self.has_formulas = True, False
        self._stale, self._percentages, self._struck = stale, percentages, struck
        self._survey = Survey()
        self._parser = expat.ParserCreate()
        self._row = self._column = 0
        self._kind: str | None = None
        self._style: str | None = None
        self._formula = False
        self._value: list[str] | None = None

    def survey(self, stream: IO[bytes]) -> Survey:
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(stream)
        return self._survey

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2] if ":" in tag else tag
        if tag == "c":
            self._kind, self._formula, self._value = attributes.get("t"), False, None
            if "r" in attributes:
                self._row, self._column = _spot(attributes["r"])
            else:
                self._column, self.every_cell_named = self._column + 1, False
            self._style = attributes.get("s")
            if self._style in self._percentages:
                self._survey.percentages.add((self._row, self._column))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden", "0") not in _NO:
                self._survey.hidden.append(range(self._row, self._row + 1))
        elif tag in ("v", "f", "is") and self._column:
            self._survey.reach(self._row, self._column)
            if self._style in self._struck:
                self._survey.struck.add(self._row)
            if tag == "f":
                self._formula = self.has_formulas = True
            if self._formula or self._kind == "e":
                self._parser.EndElementHandler = self._end
                if tag != "f":
                    self._value = []
                    self._parser.CharacterDataHandler = self._value.append
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            if _REFERENCE.fullmatch(first) and _REFERENCE.fullmatch(last):
                self._survey.merged.append((*_spot(first), *_spot(last)))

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
