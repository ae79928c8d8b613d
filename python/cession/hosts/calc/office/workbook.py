"""An open document, as a command sees it: the methods of `commands.host.Host`, on plain data."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Any, Iterator

import uno
from com.sun.star.awt import Rectangle
from com.sun.star.awt.FontWeight import BOLD
from com.sun.star.lang import Locale
from com.sun.star.sheet.TableValidationVisibility import UNSORTED

from . import cells, formulas
from .charts import colour, draw_chart
from .child import MANIFEST

_ENGLISH = Locale("en", "US", "")
_PAGE_STYLE = "Cession"
_LINE_HEIGHT = 530
"""In hundredths of a millimetre."""


class Workbook:
    """The document in a window."""

    def __init__(self, controller: Any) -> None:
        self._controller = controller
        self._document = controller.Model
        self._bar: Any = None
        self.written = False

    def path(self) -> str | None:
        """The document's file, or None if it has none on this machine."""
        return cells.file_of(self._document)

    def sheet_names(self) -> list[str]:
        """The names of its sheets."""
        return list(self._document.Sheets.ElementNames)

    def read(self, sheet: str) -> list[list[Any]]:
        """A sheet's values from A1 to its last used cell."""
        return cells.values(cells.used_area(self._document.Sheets.getByName(sheet)))

    def looks(self, sheet: str) -> tuple[list[list[int]], list[list[int]]]:
        """A sheet's merged areas, and those that show percentages."""
        return cells.looks(self._document, self._document.Sheets.getByName(sheet))

    def add(self, page: dict[str, Any]) -> None:
        """Draw a `Page` on a new sheet, and show it."""
        document, sheets = self._document, self._document.Sheets
        if document.isReadonly() or document.isProtected():
            raise PermissionError("the workbook is read-only, or its structure is protected")
        name = page["name"]
        sheets.insertNewByName(name, sheets.Count)
        sheet = sheets.getByName(name)
        try:
            with _unrecorded(document):
                self._draw(sheet, page)
        except Exception:
            # Half a result could be taken for a whole one.
            sheets.removeByName(name)
            raise
        self.written = True
        self._controller.setActiveSheet(sheet)

    def status(self, text: str | None) -> None:
        """Show text in the status bar, or with None give the bar back."""
        if text is None:
            if self._bar is not None:
                self._bar.end()
            self._bar = None
        elif self._bar is None:
            self._bar = self._controller.Frame.createStatusIndicator()
            self._bar.start(text, 0)
        else:
            self._bar.setText(text)

    def _draw(self, sheet: Any, page: dict[str, Any]) -> None:
        sheet.PageStyle = self._one_page_wide()
        for column, characters in page["widths"].items():
            # Excel's rule for pixels, then hundredths of a millimetre at 96 to the inch.
            sheet.Columns.getByIndex(int(column)).Width = round((7 * characters + 5) * 2540 / 96)
        for block in page["blocks"]:
            self._write(sheet, block)
        for live in page["formulas"]:
            self._enter(sheet, live)
        for choices in page["choices"]:
            _offer(_range(sheet, **choices["area"]), choices["options"])
        for drawing in page["drawings"]:
            at = _range(sheet, **drawing["at"])
            frame = Rectangle(at.Position.X, at.Position.Y, at.Size.Width, at.Size.Height)
            draw_chart(_range(sheet, **drawing["source"]), frame, drawing)

    def _one_page_wide(self) -> str:
        styles = self._document.StyleFamilies.getByName("PageStyles")
        if not styles.hasByName(_PAGE_STYLE):
            style = self._document.createInstance("com.sun.star.style.PageStyle")
            styles.insertByName(_PAGE_STYLE, style)
            style.ScaleToPagesX, style.ScaleToPagesY = 1, 0
        return _PAGE_STYLE

    def _write(self, sheet: Any, block: dict[str, Any]) -> None:
        rows = block["values"]
        width = max(map(len, rows), default=0)
        if not width:
            return
        target = _range(sheet, block["row"], block["column"], len(rows), width)
        # Unlike typing, this never takes text for a formula or a number.
        target.setDataArray([[*map(_stored, row), *[""] * (width - len(row))] for row in rows])
        self._style(target, block["style"])
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if isinstance(value, bool):
                    target.getCellByPosition(across, down).NumberFormat = self._format("BOOLEAN")

    def _enter(self, sheet: Any, live: dict[str, Any]) -> None:
        cell = sheet.getCellByPosition(live["column"], live["row"])
        ours = {*MANIFEST["functions"], MANIFEST["why"]}
        cell.Formula = formulas.linked(formulas.from_excel(live["text"]), ours)
        self._style(cell, live["style"])
        if live["lines"] > 1:
            sheet.Rows.getByIndex(live["row"]).Height = _LINE_HEIGHT * live["lines"]

    def _style(self, target: Any, style: dict[str, Any]) -> None:
        if style["number_format"] != "General":
            target.NumberFormat = self._format(style["number_format"])
        if style["bold"]:
            target.CharWeight = BOLD
        if style["italic"]:
            target.CharPosture = uno.Enum("com.sun.star.awt.FontSlant", "ITALIC")
        if style["size"]:
            target.CharHeight = float(style["size"])
        if style["colour"]:
            target.CharColor = colour(style["colour"])
        if style["fill"]:
            target.CellBackColor = colour(style["fill"])
        if style["align"]:
            side = style["align"].upper()
            target.HoriJustify = uno.Enum("com.sun.star.table.CellHoriJustify", side)
        if style["wrap"]:
            target.IsTextWrapped = True

    def _format(self, code: str) -> int:
        # An empty locale is the user's own, with their decimal mark.
        return int(self._document.NumberFormats.addNewConverted(code, _ENGLISH, Locale()))


@contextmanager
def _unrecorded(document: Any) -> Iterator[None]:
    """Keep steps off the screen, and out of Undo: to undo a sheet with charts crashes Calc."""
    undo, document.IsUndoEnabled = document.IsUndoEnabled, False
    document.lockControllers()
    try:
        yield
    finally:
        document.unlockControllers()
        document.IsUndoEnabled = undo


def _range(sheet: Any, row: int, column: int, rows: int, columns: int) -> Any:
    return sheet.getCellRangeByPosition(column, row, column + columns - 1, row + rows - 1)


def _stored(value: float | str | None) -> float | str:
    if value is None:
        return ""
    return value if isinstance(value, str) else float(value)


def _offer(target: Any, options: list[str]) -> None:
    validation = target.Validation
    validation.Type = uno.Enum("com.sun.star.sheet.ValidationType", "LIST")
    validation.ShowList = UNSORTED
    validation.setFormula1(";".join('"' + each.replace('"', '""') + '"' for each in options))
    target.Validation = validation
