"""The survey of an xls file. Its records are numbered as in Microsoft's MS-XLS."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from
from typing import IO

from cession import limits
from cession.errors import InputError
from cession.tables.cells import UNCALCULATED
from cession.tables.formats.survey import Spot, Survey, percentage_styles, stored_error

SIGNATURE = b"\xd0\xcf\x11\xe0"
"""How an xls file starts, and so does any workbook with a password."""

_FORMULA, _END, _PASSWORD, _NOT_CALCULATED, _SHEET = 0x06, 0x0A, 0x2F, 0x5E, 0x85
_NUMBERS, _STYLE, _MERGED, _EXTENT, _FLAG = 0xBD, 0xE0, 0xE5, 0x200, 0x205
_ROW, _FORMAT, _START = 0x208, 0x41E, 0x809
_HIDDEN = 0x20
_VALUES = frozenset((_FORMULA, _FLAG, 0xD6, 0xFD, 0x203, 0x204, 0x27E))
_EXCEL_97 = 0x600
_ROWS, _COLUMNS = 65_536, 256
_EMPTY_TEXT_TOKEN = b"\x17\x00"


def survey_xls(file: IO[bytes]) -> list[Survey]:
    """Every sheet in order, since Calamine loads them all."""
    book = _Book(_stream(file))
    surveys = [book.survey(start) for start in book.starts]
    limits.within("cells", sum(each.height * each.width for each in surveys), limits.SHEET_CELLS)
    # Some programs store empty text for every formula, and leave Excel to work them out.
    if not book.calculated:
        for survey, spot in book.empty_formulas:
            survey.faults[spot] = UNCALCULATED
    return surveys


def _stream(file: IO[bytes]) -> bytes:
    import olefile  # type: ignore[import-untyped]

    try:
        with olefile.OleFileIO(file) as container:
            if container.exists("EncryptedPackage"):
                raise _locked()
            name = "Workbook" if container.exists("Workbook") else "Book"
            if container.get_size(name) > file.seek(0, 2):
                raise ValueError(name)
            return bytes(container.openstream(name).read())
    except (OSError, TypeError, AttributeError) as error:
        # This is how olefile reports damage. A fault of the disk has a number.
        if getattr(error, "errno", None):
            raise
        raise ValueError(error) from None


def _locked() -> InputError:
    return InputError("has a password. Save a copy without one")


class _Book:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._recent = unpack_from("<H", data, 4)[0] >= _EXCEL_97
        self.starts: list[int] = []
        self.calculated = False
        self.empty_formulas: list[tuple[Survey, Spot]] = []
        styles, formats = [], {}
        for kind, body in self._records(0):
            if kind == _PASSWORD:
                raise _locked()
            if kind == _SHEET:
                self.starts.append(unpack_from("<I", body)[0])
            elif kind == _STYLE:
                styles.append(unpack_from("<H", body, 2)[0])
            elif kind == _FORMAT:
                wide = self._recent and body[4] & 1
                code = body[5 if self._recent else 3 :]
                text = code.decode("utf-16-le" if wide else "latin-1", "replace")
                formats[unpack_from("<H", body)[0]] = text
        if len(set(self.starts)) < len(self.starts):
            raise ValueError(self.starts)
        self._percentages = percentage_styles(styles, formats)

    def survey(self, start: int) -> Survey:
        survey, stale = Survey(), False
        for kind, body in self._records(start):
            if kind in _VALUES:
                spot = self._reach(survey, *unpack_from("<3H", body))
                if kind == _FLAG and body[7]:
                    survey.faults[spot] = stored_error(body[6])
                elif kind == _FORMULA:
                    self._formula(survey, spot, body, stale)
            elif kind == _NUMBERS:
                row, first = unpack_from("<2H", body)
                for column, (style, _) in enumerate(iter_unpack("<HI", body[4:-2]), first):
                    self._reach(survey, row, column, style)
            elif kind == _MERGED:
                for top, bottom, left, right in iter_unpack("<4H", body[2:]):
                    survey.merged.append((top + 1, left + 1, bottom + 1, right + 1))
            elif kind == _ROW and body[12] & _HIDDEN:
                row = unpack_from("<H", body)[0]
                survey.hidden.append(range(row + 1, row + 2))
            elif kind == _NOT_CALCULATED:
                stale = True
            elif kind == _EXTENT:
                # Calamine sets memory aside for whatever this claims.
                top, bottom, _, right = unpack_from("<2I2H" if len(body) > 10 else "<4H", body)
                if (bottom and top > bottom) or bottom > _ROWS or right > _COLUMNS + 1:
                    raise ValueError(body)
        return survey

    def _reach(self, survey: Survey, row: int, column: int, style: int) -> Spot:
        survey.reach(*(spot := (row + 1, column + 1)))
        if style in self._percentages:
            survey.percentages.add(spot)
        return spot

    def _formula(self, survey: Survey, spot: Spot, body: bytes, stale: bool) -> None:
        result = body[6] if body[12:14] == b"\xff\xff" else None
        if result == 2:
            survey.faults[spot] = stored_error(body[8])
        elif stale and not any(body[6:14]):
            survey.faults[spot] = UNCALCULATED
        if result == 3 and _EMPTY_TEXT_TOKEN not in body[22:]:
            self.empty_formulas.append((survey, spot))
        else:
            self.calculated = True

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """Those of one sheet, without those of the charts on it."""
        depth = 0
        while True:
            kind, size = unpack_from("<2H", self._data, at)
            depth += (kind == _START) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, self._data[at + 4 : at + 4 + size]
            at += 4 + size
