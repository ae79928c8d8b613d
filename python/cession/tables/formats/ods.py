"""The survey of an ods file."""

from collections.abc import Iterator
from itertools import product
from typing import IO
from xml.parsers import expat

from cession import limits
from cession.errors import place
from cession.tables.cells import UNCALCULATED, CellError
from cession.tables.formats.survey import Spot, Survey


class OpenDocument:
    """Every sheet, since Calamine loads them all."""

    def __init__(self) -> None:
        self._sheets: list[tuple[str, Survey]] = []
        self._parser = expat.ParserCreate()
        self._rows = self._columns = range(1, 1)
        self._shown: list[str] = []

    def survey(self, stream: IO[bytes]) -> list[tuple[str, Survey]]:
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(stream)
        cells = sum(survey.height * survey.width for _, survey in self._sheets)
        limits.within("cells", cells, limits.SHEET_CELLS)
        return self._sheets

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheets.append((attributes["table:name"], Survey()))
            self._rows = range(1, 1)
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(1, 1)
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._sheets[-1][1].hidden.append(self._rows)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = attributes.get("table:number-columns-repeated")
            self._columns = _following(self._columns, repeats)
            formula, valued = "table:formula" in attributes, "office:value-type" in attributes
            if formula or valued:
                with place(self._sheets[-1][0]):
                    self._reach(attributes)
            if attributes.get("calcext:value-type") == "error":
                self._shown = []
                self._parser.CharacterDataHandler = self._shown.append
                self._parser.EndElementHandler = self._end_error
            elif formula and not valued:
                self._mark(UNCALCULATED)
                self._parser.EndElementHandler = self._end_formula

    def _reach(self, attributes: dict[str, str]) -> None:
        survey, column = self._sheets[-1][1], self._columns[0]
        survey.reach(self._rows[-1], self._columns[-1])
        survey.rows.update(self._rows)
        survey.columns.update(self._columns)
        if attributes.get("office:value-type") == "percentage":
            survey.percentages.update(self._cells())
        down = int(attributes.get("table:number-rows-spanned", 1))
        across = int(attributes.get("table:number-columns-spanned", 1))
        if down * across > 1:
            survey.merged += (
                (top, column, top + down - 1, column + across - 1) for top in self._rows
            )

    def _cells(self) -> Iterator[Spot]:
        return product(self._rows, self._columns)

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
        for cell in self._cells():
            if fault:
                faults[cell] = fault
            else:
                del faults[cell]


def _following(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + int(repeats or 1))
