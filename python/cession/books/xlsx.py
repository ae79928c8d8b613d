"""Cells, charts and pages drawn into an .xlsx file."""

import io
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from cession.books.files import whole
from cession.books.ownership import AUTHOR
from cession.books.page import Area, Block, Choices, Drawing, Page, Style
from cession.books.styles import INPUT, SERIES
from cession.studies.display import Value

ROWS = 1_048_576
COLUMNS = 16_384
CHARACTERS = 32_767
"""What a worksheet holds, and a cell."""

Cells = tuple[str, Area]
"""A sheet's name, and an area of it."""

_WIDTH = 8.43
_PAPER_ROWS, _PAPER_WIDTH = 46, 90
"""The rows and the characters that a page takes before it is scaled to fit."""
_GRID = {"visible": True, "line": {"color": "#E3E3E3"}}


@dataclass(frozen=True)
class Plot:
    """A native chart. Each series is a column with its name at the top; `x` has no header."""

    title: str
    kind: Literal["line", "scatter", "bar"]
    x: Cells
    series: Sequence[Cells]
    x_label: str = ""
    y_label: str = ""
    x_range: tuple[float | None, float | None] = (None, None)
    formats: tuple[str, str] = ("General", "General")
    """Those of the numbers on the x axis and on the y axis."""
    y_min: float | None = None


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
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, form)
        elif isinstance(value, int | float):
            sheet.write_number(row, column, _Exact(value), form)
        elif value:
            sheet.write_string(row, column, value, form)
        elif style.fill:
            sheet.write_blank(row, column, None, form)

    def offer(self, sheet: Any, choices: Choices) -> None:
        """Put a drop-down list on some cells."""
        rule = {"validate": "list", "source": list(choices.options), "error_type": "warning"}
        sheet.data_validation(*_corners(choices.area), rule)

    def plot(self, sheet: Any, plot: Plot, at: Area, widths: dict[int, float]) -> None:
        """Draw a chart over the cells of `at`."""
        kinds = {
            "line": {"type": "scatter", "subtype": "straight"},
            "scatter": {"type": "scatter"},
            "bar": {"type": "column"},
        }
        chart = self.workbook.add_chart(kinds[plot.kind])
        for index, (name, area) in enumerate(plot.series):
            top, column, bottom, _ = _corners(area)
            colour = {"color": SERIES[index % len(SERIES)]}
            looks: dict[str, dict[str, object]] = {
                "line": {"line": {**colour, "width": 2}},
                "scatter": {"marker": {"type": "circle", "fill": colour, "border": colour}},
                "bar": {"fill": colour, "gap": 80},
            }
            chart.add_series(
                {
                    "name": [name, top, column],
                    "categories": [plot.x[0], *_corners(plot.x[1])],
                    "values": [name, top + 1, column, bottom, column],
                    **looks[plot.kind],
                }
            )
        low, high = plot.x_range
        chart.set_title({"name": _caption(plot.title), "name_font": {"size": 12}})
        chart.set_x_axis({**_axis(plot.x_label, plot.formats[0]), "min": low, "max": high})
        chart.set_y_axis(
            {**_axis(plot.y_label, plot.formats[1]), "major_gridlines": _GRID, "min": plot.y_min}
        )
        chart.set_legend({"position": "bottom", "none": len(plot.series) == 1})
        chart.set_chartarea({"border": {"color": "#D0D0D0"}})
        # At the default font a character is 7 pixels wide, and a row 20 high.
        spanned = range(at.column, at.column + at.columns)
        width = sum(7 * widths.get(column, _WIDTH) + 5 for column in spanned)
        chart.set_size({"width": width - 4, "height": 20 * at.rows})
        sheet.insert_chart(at.row, at.column, chart, {"description": plot.title})

    def draw(self, page: Page) -> None:
        """Draw a page on a new sheet."""
        sheet = self.worksheet(page.name, page.widths)
        for block in page.blocks:
            for row, values in enumerate(block.values, block.row):
                for column, value in enumerate(values, block.column):
                    self.put(sheet, row, column, value, block.style)
                    if block.style.wrap and isinstance(value, str):
                        self.fit_row(sheet, row, value, page.widths.get(column, _WIDTH))
        for choices in page.choices:
            self.offer(sheet, choices)
        for drawing in page.drawings:
            self.plot(sheet, _plot(page, drawing), drawing.at, page.widths)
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


def _corners(area: Area) -> tuple[int, int, int, int]:
    return area.row, area.column, area.row + area.rows - 1, area.column + area.columns - 1


def _breaks(page: Page, heights: dict[tuple[str, int], int]) -> Iterator[int]:
    """The rows that start a printed page, so that no chart is cut in two."""
    room = int(_PAPER_ROWS * max(1, sum(page.widths.values()) / _PAPER_WIDTH))
    start = 0
    for at in (drawing.at for drawing in page.drawings):
        if sum(heights.get((page.name, row), 1) for row in range(start, at.row + at.rows)) > room:
            yield (start := at.row)


def _plot(page: Page, drawing: Drawing) -> Plot:
    source = drawing.source
    x, y = (_block_at(page, source.row + 1, source.column + side) for side in (0, 1))
    end = max((row[0] for row in x.values if isinstance(row[0], int | float)), default=0)
    # Left to itself, an axis of shares would run on to 120%.
    tidy = drawing.kind == "line" and 0 < end == float(f"{end:.2g}")
    columns = range(source.column + 1, source.column + source.columns)
    drawn = (row[0] for at in columns for row in _block_at(page, source.row + 1, at).values)
    # Bars that start above nought exaggerate their differences.
    from_zero = drawing.kind == "bar" and not any(
        isinstance(v, int | float) and v < 0 for v in drawn
    )
    return Plot(
        drawing.title,
        drawing.kind,
        (page.name, Area(source.row + 1, source.column, source.rows - 1)),
        [(page.name, Area(source.row, column, source.rows)) for column in columns],
        drawing.x_label,
        drawing.y_label,
        (None, end if tidy else None),
        (x.style.number_format, y.style.number_format),
        0 if from_zero else None,
    )


def _block_at(page: Page, row: int, column: int) -> Block:
    found = (block for block in page.blocks if (block.row, block.column) == (row, column))
    return next(found, Block(row, column, []))


def _axis(label: str, form: str) -> dict[str, object]:
    return {
        "name": _caption(label) or None,
        "name_font": {"size": 9, "bold": False},
        "num_format": form,
        "num_font": {"size": 9},
        "label_position": "low",
    }


def _caption(text: str) -> str:
    # XlsxWriter would take a caption such as "Fire!A1" for a reference to a cell.
    return "".join(c if c.isprintable() else " " for c in text).replace("!", "!\u200b")
