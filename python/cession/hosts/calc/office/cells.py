"""Reading a document's cells, formulas and references through UNO."""

from __future__ import annotations

import math
import re
import struct
from itertools import product
from typing import Any, Iterator, Sequence

import uno
from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.sheet.FormulaResult import ERROR
from com.sun.star.util.NumberFormat import PERCENT

# Calc holds an error as a NaN with the error's number in its low bits.
_NAN = 0x7FF8 << 48
_ERRORS = {"#NUM!": 503, "#VALUE!": 519, "#REF!": 524, "#NAME?": 525, "#DIV/0!": 532, "#N/A": 32767}

_STRIDE = 1024

_PLACE = r"(?:\$?[A-Z]+\$?\d+|\$?[A-Z]+(?=:)|(?<=:)\$?[A-Z]+|\$?\d+(?=:)|(?<=:)\$?\d+)"
_SHEET = r"\$?(?:'(?P<quoted>(?:[^']|'')+)'|(?P<plain>\w+))\."
_REFERENCE = re.compile(rf"(?:{_SHEET})?(?P<cells>{_PLACE}(?::{_PLACE})?)")
_ABSOLUTE = re.compile(r"\$.+\.(?:(?:\$[A-Z]+|\$\d+)+:?)+")


def error_value(code: str) -> float:
    """The number that Calc shows as this error."""
    value: float = struct.unpack("<d", struct.pack("<Q", _NAN | _ERRORS[code]))[0]
    return value


def error_in(cell: Any) -> str | None:
    """The error that a cell shows, if any. This calculates the cell, if it is due."""
    # In mid-calculation, the cell's own text would be "...".
    number = cell.getError()
    return _code(number) if number else None


def _code(number: int) -> str:
    return next((code for code, known in _ERRORS.items() if known == number), f"Err:{number}")


def to_rows(block: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Calc's values as they are sent: a blank is None and an error is `{"code": "#N/A"}`.

    Blank rows at the end are left off, since a whole column has a million of them.
    """
    end = len(block)
    blank = ("",) * len(block[0])
    while end > _STRIDE and block[end - _STRIDE : end].count(blank) == _STRIDE:
        end -= _STRIDE
    while end > 1 and block[end - 1] == blank:
        end -= 1
    return [[_sent(value) for value in row] for row in block[:end]]


def _sent(value: Any) -> Any:
    if isinstance(value, float) and math.isnan(value):
        return {"code": _code(struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF)}
    return None if value == "" else value


def values(cells: Any) -> list[list[Any]]:
    """The values of a range, as they are sent. Reading them calculates any that are due."""
    sheet, area = cells.Spreadsheet, cells.RangeAddress
    bottom = min(area.EndRow, max(area.StartRow, used_area(sheet).RangeAddress.EndRow))
    used = sheet.getCellRangeByPosition(area.StartColumn, area.StartRow, area.EndColumn, bottom)
    rows = to_rows(used.getDataArray())
    for cell in errors(used):
        at = cell.CellAddress
        rows[at.Row - area.StartRow][at.Column - area.StartColumn] = {"code": error_in(cell)}
    return rows


def looks(document: Any, sheet: Any) -> tuple[list[list[int]], list[list[int]]]:
    """The merged areas, and those that show percentages: each as its two corners, from 1."""
    merged, percentages = [], []
    # Cells of one format come together, and being the corner of a merged area is part of that.
    for alike in used_area(sheet).getUniqueCellFormatRanges():
        areas = alike.RangeAddresses
        first = sheet.getCellByPosition(areas[0].StartColumn, areas[0].StartRow)
        if document.NumberFormats.getByKey(first.NumberFormat).Type & PERCENT:
            percentages += [_corners(area) for area in areas]
        for area in areas if first.getIsMerged() else ():
            top, left, bottom, right = _corners(area)
            for row, column in product(range(top - 1, bottom), range(left - 1, right)):
                cursor = sheet.createCursorByRange(sheet.getCellByPosition(column, row))
                cursor.collapseToMergedArea()
                merged.append(_corners(cursor.RangeAddress))
    return merged, percentages


def _corners(area: Any) -> list[int]:
    return [area.StartRow + 1, area.StartColumn + 1, area.EndRow + 1, area.EndColumn + 1]


def errors(cells: Any) -> Iterator[Any]:
    """The cells of a range that show an error."""
    # Asked about columns that were never used, Calc answers for the last one that was.
    yield from cells.queryFormulaCells(ERROR).queryIntersection(cells.RangeAddress).Cells


def file_of(document: Any) -> str | None:
    """A document's file, or None if it has none on this machine."""
    url = getattr(document, "URL", "")
    return uno.fileUrlToSystemPath(url) if url.startswith("file:") else None


def used_area(sheet: Any) -> Any:
    """From A1 to the last used cell."""
    cursor = sheet.createCursor()
    cursor.gotoEndOfUsedArea(False)
    end = cursor.RangeAddress
    return sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow)


def formulas(sheet: Any) -> Iterator[tuple[int, int, str]]:
    """The column, row and text of each formula on a sheet. Nothing is calculated."""
    for block in sheet.queryContentCells(FORMULA):
        area = block.RangeAddress
        for row, texts in enumerate(block.getFormulaArray(), area.StartRow):
            for column, text in enumerate(texts, area.StartColumn):
                yield column, row, text


def referred(document: Any, sheet: Any, argument: str) -> Any:
    """The cells that an argument on this sheet names, or None if it is not a plain reference."""
    for names in (sheet.NamedRanges, document.NamedRanges):
        if names.hasByName(argument):
            argument = names.getByName(argument).Content
            # A relative name means other cells in each place that it is used.
            if not _ABSOLUTE.fullmatch(argument):
                return None
            break
    reference = _REFERENCE.fullmatch(argument)
    if reference is None:
        return None
    name = reference["plain"] or (reference["quoted"] or "").replace("''", "'")
    if name and not document.Sheets.hasByName(name):
        return None
    owner = document.Sheets.getByName(name) if name else sheet
    return owner.getCellRangeByName(reference["cells"])


def is_one_cell(cells: Any) -> bool:
    """Whether a range is a single cell."""
    return bool(cells.supportsService("com.sun.star.sheet.SheetCell"))


def address(cell: Any) -> str:
    """A cell's sheet and place, for a reader."""
    sheet, _, place = cell.AbsoluteName.rpartition(".")
    return f"{sheet[1:]}.{place.replace('$', '')}"
