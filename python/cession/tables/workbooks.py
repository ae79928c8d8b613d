"""The sheets of a saved workbook.

Calamine reads the values. It gives a blank for an error cell, for a formula that has never been
calculated and for most of a merged cell. It also allocates a sheet's whole rectangle. So each sheet
is surveyed first.
"""

import struct
import zlib
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from cession import limits
from cession.errors import InputError, place
from cession.tables.cells import Cell, Grid, is_blank, key
from cession.tables.formats.ods import OpenDocument
from cession.tables.formats.survey import Survey, reference
from cession.tables.formats.text import reading
from cession.tables.formats.xls import SIGNATURE, survey_xls
from cession.tables.formats.xlsb import Xlsb
from cession.tables.formats.xlsx import Package, Xlsx
from cession.tables.shown import fill_merged, show_percentages

_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".ods", ".xls", ".xlsb")
_DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, struct.error),
    *(ElementTree.ParseError, expat.ExpatError, LookupError, ValueError, OverflowError),
)
_WIDEST_GAP = 100
_EVERY_CELL_COUNTS = ("lines", "treaties", "correlation")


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
    return open_book(path, names)[:2]


def open_book(
    path: Path, names: Iterable[str] | None
) -> tuple[dict[str, Grid], list[str], dict[str, list[str]]]:
    """The same, and each of those sheets' warnings, such as of hidden rows."""
    from python_calamine import CalamineError

    keys = None if names is None else set(map(key, names))
    with reading(path), path.open("rb") as file, ExitStack() as stack:
        try:
            book = _Book(file, stack, lambda name: keys is None or key(name) in keys)
            grids = {name: book.grid(name) for name in book.surveys}
            return grids, book.names, {name: book.doubts(name) for name in grids}
        except InputError as error:
            error.table = error.table or path.name
            raise
        except BaseException as error:
            # A panic in the reader arrives as a BaseException that cannot be imported.
            panic = type(error).__name__ == "PanicException"
            if not (panic or isinstance(error, (CalamineError, *_DAMAGE))):
                raise
            raise InputError(
                "is damaged, or is not a workbook. Open it and save it again as xlsx", path.name
            ) from None


class _Book:
    """A workbook of any format, told by its contents. `surveys` are of the wanted sheets."""

    def __init__(self, file: IO[bytes], stack: ExitStack, wanted: Callable[[str], bool]) -> None:
        self._file, self._stack = file, stack
        self._values: Any = None
        self._zipped: Xlsx | Xlsb | None = None
        if file.read(len(SIGNATURE)) == SIGNATURE:
            surveys = survey_xls(file)
            found = dict(zip(self._calamine().sheet_names, surveys, strict=True))
            self.names = list(found)
        elif "content.xml" in (package := self._package()).parts:
            found = dict(OpenDocument().survey(package.open("content.xml")))
            self.names = list(found)
        else:
            self._zipped = Xlsb(package) if "xl/workbook.bin" in package.parts else Xlsx(package)
            self.names, found = list(self._zipped.sheets), {}
            for name, part in self._zipped.sheets.items():
                if wanted(name) and "chartsheets/" not in part:
                    with place(name):
                        found[name] = self._zipped.survey(name)
        self.surveys = {name: survey for name, survey in found.items() if wanted(name)}

    def _package(self) -> Package:
        archive = self._stack.enter_context(ZipFile(self._file))
        size = sum(part.file_size for part in archive.infolist())
        limits.within("bytes in the unpacked workbook", size, limits.FILE_BYTES)
        return Package(archive)

    def _calamine(self, other: IO[bytes] | None = None) -> Any:
        from python_calamine import CalamineWorkbook

        if other:
            return self._stack.enter_context(CalamineWorkbook.from_filelike(other))
        if self._values is None:
            self._file.seek(0)
            self._values = self._calamine(self._file)
        return self._values

    def doubts(self, name: str) -> list[str]:
        from python_calamine import SheetVisibleEnum

        found = self.surveys[name].doubts(name)
        if rivals := [each for each in self.names if each != name and key(name) in key(each)]:
            sheets = self._calamine().sheets_metadata
            shown = {each.name for each in sheets if each.visible == SheetVisibleEnum.Visible}
            if name not in shown and (rivals := [each for each in rivals if each in shown]):
                found.append(f"The hidden sheet '{name}' is read, and not the sheet '{rivals[0]}'.")
        return found

    def grid(self, name: str) -> Grid:
        survey = self.surveys[name]
        if survey.is_sparse():
            survey, grid = self._sparse(name, survey)
        else:
            grid = self._calamine().get_sheet_by_name(name).to_python(False) if survey.rows else []
            for row in grid:
                for at, cell in enumerate(row):
                    if type(cell) is str and is_blank(cell):
                        row[at] = None
        if survey.faults:
            grid += ([] for _ in range(survey.height - len(grid)))
            width = max(survey.width, len(grid[0]))
            for row in grid:
                row += [None] * (width - len(row))
            for (down, across), fault in survey.faults.items():
                grid[down - 1][across - 1] = fault
        if survey.percentages:
            show_percentages(grid, survey.percentages)
        if survey.merged:
            fill_merged(name, grid, survey.merged)
        return grid

    def _sparse(self, name: str, survey: Survey) -> tuple[Survey, Grid]:
        """A sheet with stray cells, at the cost of those it has. Wide gaps are narrowed."""
        rows, columns = sorted(survey.rows), sorted(survey.columns)
        packed = self._zipped.packed(name, survey) if isinstance(self._zipped, Xlsx) else None
        values = self._calamine(packed).get_sheet_by_name(name).to_python(False)
        cells: dict[tuple[int, int], Cell] = {}
        for down, row in enumerate(rows):
            down = down if packed else row - 1
            for across, column in enumerate(columns if down < len(values) else ()):
                across = across if packed else column - 1
                if across < len(values[down]) and not is_blank(values[down][across]):
                    cells[row, column] = values[down][across]
        cells |= survey.faults
        places, edge = {0: 0}, 0
        for before, column in pairwise([0, *sorted({column for _, column in cells})]):
            places[column] = places[before] + min(column - before, _WIDEST_GAP)
            if places[column] == column:
                edge = column
            elif key(name) in _EVERY_CELL_COUNTS:
                stray = reference(min(row for row, at in cells if at == column), column)
                raise InputError(f"the cell {stray} is far from the table. Clear it", name)
        width, used = max(places.values()), {row for row, _ in cells}
        # The empty rows are one list, which nothing writes to.
        empty: list[Cell] = [None] * width
        grid = [empty.copy() if at in used else empty for at in range(1, max(used, default=0) + 1)]
        for (row, column), cell in cells.items():
            grid[row - 1][places[column] - 1] = cell
        merged = [area for area in survey.merged if area[1] <= edge]
        shown = {spot for spot in survey.percentages if spot[1] <= edge}
        return Survey(merged=merged, percentages=shown), grid
