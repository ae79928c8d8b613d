"""Cells, charts and pages drawn into an .xlsx file."""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cession.books.charts import DEFAULT_WIDTH, insert_chart, plot_of
from cession.books.files import whole
from cession.books.ownership import AUTHOR
from cession.books.page import Choices, Live, Page, Style
from cession.books.styles import INPUT, TITLE
from cession.sheet import FUNCTIONS
from cession.studies.display import Value

ROWS = 1_048_576
COLUMNS = 16_384
CHARACTERS = 32_767
"""What a worksheet holds, and a cell."""

_TITLE_POINTS = 23
_PAPER_ROWS, _PAPER_WIDTH = 46, 90
"""The rows and the characters that a page takes before it is scaled to fit."""


class _Exact(float):
    """XlsxWriter keeps 16 digits, and a float needs 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


class Writer:
    """An XlsxWriter workbook that takes our styles, and never makes a formula of text."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[Style, bool], Any] = {}
        self._heights: dict[tuple[str, int], int] = {}

    def worksheet(self, name: str, widths: dict[int, float]) -> Any:
        """A new sheet, which prints one page wide."""
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        for column, width in widths.items():
            sheet.set_column(column, column, width)
        return sheet

    def format(self, style: Style, column: int = 0) -> Any:
        """XlsxWriter's form of a style, for a cell in this column."""
        # Text would otherwise touch a number on its left.
        indent = style.align == "left" and column > 0
        if (style, indent) not in self._formats:
            properties = {
                "num_format": style.number_format,
                "bold": style.bold,
                "italic": style.italic,
                "font_size": style.size,
                "font_color": style.colour,
                "bg_color": style.fill,
                "align": style.align,
                "text_wrap": style.wrap,
                "valign": "bottom" if style.wrap and style.fill else "top",
                "indent": int(indent),
            }
            if style.colour == INPUT.colour:
                properties |= {"border": 1, "border_color": "#E8DFBF"}
            given = {name: value for name, value in properties.items() if value}
            self._formats[style, indent] = self.workbook.add_format(given)
        return self._formats[style, indent]

    def fit_row(self, sheet: Any, row: int, text: str, width: float) -> None:
        """Make a row tall enough for wrapped text, since Calc does not always."""
        lines = len(textwrap.wrap(text, max(int(width) - 1, 1)))
        if lines > self._heights.get((sheet.name, row), 1):
            self._heights[sheet.name, row] = lines
            sheet.set_row(row, 15 * lines)

    def put(self, sheet: Any, row: int, column: int, value: Value, style: Style) -> None:
        """Write one constant."""
        form = self.format(style, column)
        if style == TITLE:
            sheet.set_row(row, _TITLE_POINTS)
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, form)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, _Exact(value), form)
        elif value:
            sheet.write_string(row, column, value, form)
        elif style.fill:
            sheet.write_blank(row, column, None, form)

    def enter(self, sheet: Any, live: Live) -> None:
        """Write one formula, with its value."""
        form, at = self.format(live.style, live.column), (live.row, live.column)
        # XlsxWriter takes empty text to mean that no value is stored, and Calc a space.
        stored = "\u00a0" if live.value == "" else live.value
        if FUNCTIONS.keys().isdisjoint(re.findall(r"(\w+)\(", live.text)):
            sheet.write_formula(*at, live.text, form, stored)
        else:
            # Or Excel would put @ before the function, and a table could not spill.
            sheet.write_dynamic_array_formula(*at, *at, live.text, form, stored)
        if live.lines > 1:
            sheet.set_row(live.row, 15 * live.lines)

    def offer(self, sheet: Any, choices: Choices) -> None:
        """Put a drop-down list on some cells."""
        rule = {"validate": "list", "source": list(choices.options), "error_type": "warning"}
        sheet.data_validation(*choices.area.corners(), rule)

    def draw(self, page: Page) -> None:
        """Draw a page on a new sheet."""
        sheet = self.worksheet(page.name, page.widths)
        for block in page.blocks:
            for row, values in enumerate(block.values, block.row):
                for column, value in enumerate(values, block.column):
                    self.put(sheet, row, column, value, block.style)
                    if block.style.wrap and isinstance(value, str):
                        self.fit_row(sheet, row, value, page.widths.get(column, DEFAULT_WIDTH))
        for live in page.formulas:
            self.enter(sheet, live)
        for choices in page.choices:
            self.offer(sheet, choices)
        for drawing in page.drawings:
            insert_chart(self.workbook, sheet, plot_of(page, drawing), drawing.at, page.widths)
        if page.printed:
            sheet.print_area(*page.printed.corners())
        sheet.set_h_pagebreaks(list(_breaks(page, self._heights)))


@contextmanager
def writing(path: Path, title: str, *, dated: bool = True) -> Iterator[Writer]:
    """A workbook that is saved at `path` if the block ends well.

    One that is not `dated` has the same bytes each time that it is built.
    """
    import xlsxwriter

    buffer = io.BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    created = datetime.now(UTC) if dated else datetime(2000, 1, 1, tzinfo=UTC)
    workbook.set_properties({"title": title, "author": AUTHOR, "created": created})
    yield Writer(workbook)
    workbook.close()
    with whole(path) as file:
        file.write(buffer.getbuffer())


def write_pages(path: Path, pages: Iterable[Page], title: str) -> None:
    """Save pages as a workbook."""
    with writing(path, title) as writer:
        for page in pages:
            writer.draw(page)


def paper_rows(widths: Iterable[float]) -> int:
    """The rows of one line that a printed page holds, once columns this wide are scaled to fit."""
    return int(_PAPER_ROWS * max(1, sum(widths) / _PAPER_WIDTH))


def _breaks(page: Page, heights: dict[tuple[str, int], int]) -> Iterator[int]:
    """The rows that start a printed page, so that no chart is cut in two."""
    last = page.printed.column + page.printed.columns if page.printed else COLUMNS
    room = paper_rows(width for column, width in page.widths.items() if column < last)
    start = 0
    yield from page.breaks
    for at in (drawing.at for drawing in page.drawings):
        start = max([start, *(row for row in page.breaks if row <= at.row)])
        if sum(heights.get((page.name, row), 1) for row in range(start, at.row + at.rows)) > room:
            yield (start := at.row)
