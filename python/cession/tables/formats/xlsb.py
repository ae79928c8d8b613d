"""The survey of an xlsb file. Its records are numbered as in Microsoft's MS-XLSB."""

from collections.abc import Iterator
from functools import cached_property
from struct import unpack_from

from cession.tables.formats.survey import Survey, percentage_styles, stored_error
from cession.tables.formats.xlsx import Package

_ROW, _CELL_ERROR, _FORMULA_ERROR, _RICH_TEXT = 0, 3, 11, 62
_VALUES = frozenset((*range(2, 12), _RICH_TEXT))
_HIDDEN = 0x10
_SHORT_VALUES = range(13, 19)
_FORMAT, _STYLE, _SHEET, _MERGED, _CELL_STYLES = 44, 47, 156, 176, 617


class Xlsb:
    """`sheets` has each sheet's part, by its name."""

    def __init__(self, package: Package) -> None:
        self._package = package
        targets = package.targets("workbook.bin")
        self.sheets: dict[str, str] = {}
        for kind, body in self._records("xl/workbook.bin"):
            # A macro module is listed too, with no part.
            if kind == _SHEET and body[8:12] != b"\xff" * 4:
                link, end = _text(body, 8)
                self.sheets[_text(body, end)[0]] = targets[link]

    def survey(self, name: str) -> Survey:
        """Look through one sheet."""
        survey, row, percentages = Survey(), 1, self._percentages
        for kind, body in self._records(self.sheets[name]):
            if kind in _VALUES:
                column, style = unpack_from("<II", body)
                survey.reach(*(spot := (row, column + 1)))
                if style & 0xFFFFFF in percentages:
                    survey.percentages.add(spot)
                if kind in (_CELL_ERROR, _FORMULA_ERROR):
                    survey.faults[spot] = stored_error(body[8])
                elif kind == _RICH_TEXT:  # which Calamine passes over
                    survey.faults[spot] = _text(body, 9)[0]
            elif kind == _ROW:
                row = unpack_from("<I", body)[0] + 1
                if body[11] & _HIDDEN:
                    survey.hidden.append(range(row, row + 1))
            elif kind == _MERGED:
                top, bottom, left, right = unpack_from("<4I", body)
                survey.merged.append((top + 1, left + 1, bottom + 1, right + 1))
            elif kind in _SHORT_VALUES:
                # Some programs write these, though Excel does not. Calamine would give blanks.
                raise ValueError(kind)
        return survey

    @cached_property
    def _percentages(self) -> set[int]:
        if "xl/styles.bin" not in self._package.parts:
            return set()
        styles: list[int] = []
        formats = {}
        for kind, body in self._records("xl/styles.bin"):
            if kind == _FORMAT:
                formats[unpack_from("<H", body)[0]] = _text(body, 2)[0]
            elif kind == _CELL_STYLES:
                styles.clear()  # Those before were named styles.
            elif kind == _STYLE:
                styles.append(unpack_from("<H", body, 2)[0])
        return percentage_styles(styles, formats)

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        """A record's kind and its size each come seven bits to a byte."""
        data, at = self._package.open(part).read(), 0
        while at < len(data):
            kind, size = data[at], data[at + 1]
            if (kind | size) < 128:
                at += 2
            else:
                kind, at = _number(data, at, 2)
                size, at = _number(data, at, 4)
            if at + size > len(data):
                raise EOFError
            yield kind, data[at : at + size]
            at += size


def _number(data: bytes, at: int, most: int) -> tuple[int, int]:
    number = 0
    for count in range(most):
        number |= (data[at + count] & 127) << 7 * count
        if data[at + count] < 128:
            break
    return number, at + count + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le", "replace"), end
