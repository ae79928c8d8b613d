"""The buttons and the ribbon: Cession's commands, run in an open Excel workbook."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlwings
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from cession import commands
from cession.books.page import Area, Block, Choices, Drawing, Live, Page, Style
from cession.hosts.calls import explain
from cession.hosts.excel.values import to_grid
from cession.hosts.folders import reworded
from cession.tables.cells import Grid, key
from cession.tables.formats.survey import is_percentage
from cession.tables.shown import fill_merged, show_percentages, small_amounts

_CHART_TYPES = {
    "line": "xy_scatter_lines_no_markers",
    "scatter": "xy_scatter",
    "bar": "column_clustered",
    "tower": "column_stacked",
    "tornado": "bar_stacked",
}

# Through pywin32, Application.International is a tuple: each is at Excel's number less one.
_DECIMAL, _THOUSANDS, _LIST = 2, 3, 4
_VALIDATE_LIST, _ALERT_WARNING = 3, 2
_CATEGORY_AXIS, _LABELS_LOW = 1, -4134
_LINE_POINTS = 15

_ON_WINDOWS = sys.platform == "win32"


def press(command: str) -> None:
    """Run a command in the workbook whose button was pressed, and tell the user how it went."""
    book = xlwings.Book.caller()
    host = ExcelHost(book)
    try:
        message, mode = commands.perform(command, host), "info"
    # Left alone, anything at all would reach the user as a traceback.
    except BaseException as error:
        message, mode = _refusal(error) or reworded(explain(error)), "critical"
    book.app.alert(message, title="Cession", mode=mode)


def _refusal(error: BaseException) -> str | None:
    """Excel's own words, where it refused a step: a protected workbook, say."""
    details = getattr(error, "excepinfo", None)
    return f"Excel refused: {details[2]}" if details and details[2] else None


@dataclass(frozen=True)
class ExcelHost:
    """A `commands.host.Host` on xlwings, for Windows and the Mac alike."""

    book: xlwings.Book

    def path(self) -> Path | None:
        """The workbook's file, or None if it is unsaved or Excel knows it by a web address."""
        api = self.book.api
        # For an address, xlwings would guess at a synced file, and can take another of that name.
        if "://" in (api.FullName if _ON_WINDOWS else api.full_name.get()):
            return None
        path = Path(self.book.fullname)
        return path if path.is_absolute() and path.is_file() else None

    def sheet_names(self) -> list[str]:
        """The names of its sheets."""
        return self.book.sheet_names

    def read(self, sheet: str) -> Grid:
        """A sheet's values from A1 to its last used cell, as it shows them."""
        found = self.book.sheets[sheet]
        last = found.used_range.last_cell
        cells = found.range((1, 1), (last.row, last.column))
        values = cells.raw_value
        grid = to_grid(values)
        if _ON_WINDOWS:
            _restore_currency(grid, values if isinstance(values, tuple) else ((values,),), cells)
        if key(sheet) == "treaties":
            formats = ((spot, found.range(spot).number_format) for spot in small_amounts(grid))
            show_percentages(grid, [spot for spot, code in formats if is_percentage(str(code))])
        if _ON_WINDOWS:
            fill_merged(sheet, grid, dict.fromkeys(_merged(found, 1, 1, last.row, last.column)))
        return grid

    def add(self, page: Page) -> None:
        """Draw the page on a new sheet after the last that shows, and show it."""
        sheets = list(self.book.sheets)
        # To add after the very last, xlwings moves that sheet, which fails if it is hidden.
        last = next((each for each in reversed(sheets) if each.visible), sheets[-1])
        sheet = self.book.sheets.add(page.name, after=last)
        try:
            _draw(sheet, page)
        except BaseException:
            # Half a result could be taken for a whole one.
            sheet.delete()
            raise
        # xlwings' own way fails if the user has turned to a second Excel during the run.
        self.book.impl.activate()
        sheet.impl.activate()

    def status(self, text: str | None) -> None:
        """Show text in the status bar, or with None give the bar back."""
        self.book.app.status_bar = False if text is None else text[:255]


def _merged(
    sheet: xlwings.Sheet, top: int, left: int, bottom: int, right: int
) -> Iterator[tuple[int, int, int, int]]:
    """The merged areas among some cells, found by halving, since each call to Excel is slow."""
    # Excel answers None where only some of the cells are merged.
    if (state := sheet.range((top, left), (bottom, right)).merge_cells) not in (True, None):
        return
    if state:
        area = sheet.range((top, left)).merge_area
        last = area.last_cell
        yield area.row, area.column, last.row, last.column
        if last.row >= bottom and last.column >= right:
            return
    if left < right:
        yield from _merged(sheet, top, left, bottom, middle := (left + right) // 2)
        yield from _merged(sheet, top, middle + 1, bottom, right)
    elif top < bottom:
        yield from _merged(sheet, top, left, middle := (top + bottom) // 2, right)
        yield from _merged(sheet, middle + 1, left, bottom, right)


def _restore_currency(
    grid: Grid, values: tuple[tuple[object, ...], ...], cells: xlwings.Range
) -> None:
    """COM rounds a cell in a currency format to four places. Value2 has all of it."""
    places = [
        (row, column)
        for row, each in enumerate(values)
        for column, value in enumerate(each)
        if type(value) is Decimal
    ]
    if places:
        exact = to_grid(cells.api.Value2)
        for row, column in places:
            grid[row][column] = exact[row][column]


def _draw(sheet: xlwings.Sheet, page: Page) -> None:
    for column, width in page.widths.items():
        _range(sheet, Area(0, column)).column_width = width
    for block in page.blocks:
        _write(sheet, block)
    for live in page.formulas:
        _enter(sheet, live)
    for choices in page.choices:
        _offer(sheet, choices)
    for drawing in page.drawings:
        _chart(sheet, drawing)


def _range(sheet: xlwings.Sheet, area: Area) -> xlwings.Range:
    first = (area.row + 1, area.column + 1)
    return sheet.range(first, (area.row + area.rows, area.column + area.columns))


def _write(sheet: xlwings.Sheet, block: Block) -> None:
    width = max(map(len, block.values), default=0)
    if not width:
        return
    cells = _range(sheet, Area(block.row, block.column, len(block.values), width))
    # Without its apostrophe, Excel would take text for a formula, a date or a number.
    cells.value = [
        [f"'{value}" if value and isinstance(value, str) else value for value in row]
        + [None] * (width - len(row))
        for row in block.values
    ]
    _style(cells, block.style)


def _enter(sheet: xlwings.Sheet, live: Live) -> None:
    cell = _range(sheet, Area(live.row, live.column))
    cell.formula = live.text
    _style(cell, live.style)
    if live.lines > 1:
        cell.row_height = _LINE_POINTS * live.lines


def _style(cells: xlwings.Range, style: Style) -> None:
    # A new sheet is General already, and Excel in another language has its own word for that.
    if style.number_format != "General":
        _format(cells, style.number_format)
    if style.bold:
        cells.font.bold = True
    if style.italic:
        cells.font.italic = True
    if style.size:
        cells.font.size = style.size
    if style.colour:
        cells.font.color = style.colour
    if style.fill:
        cells.color = style.fill
    if style.align:
        cells.horizontal_alignment = style.align
    if style.wrap:
        cells.wrap_text = True


def _format(cells: xlwings.Range, number_format: str) -> None:
    if _ON_WINDOWS:
        # Over COM, Excel reads a format with the user's separators: in Spain 0.00 has no decimals.
        local = cells.sheet.book.app.api.International
        separators = {ord("."): local[_DECIMAL], ord(","): local[_THOUSANDS]}
        cells.api.NumberFormatLocal = number_format.translate(separators)
    else:
        cells.number_format = number_format


def _offer(sheet: xlwings.Sheet, choices: Choices) -> None:
    cells = _range(sheet, choices.area)
    if _ON_WINDOWS:
        # xlwings' set_list looks one place too far for the list separator.
        options = sheet.book.app.api.International[_LIST].join(choices.options)
        cells.api.Validation.Add(Type=_VALIDATE_LIST, AlertStyle=_ALERT_WARNING, Formula1=options)
    else:
        cells.data_validation.set_list(choices.options)


def _chart(sheet: xlwings.Sheet, drawing: Drawing) -> None:
    at, source = _range(sheet, drawing.at), _range(sheet, drawing.source)
    # Given the x column with the rest, Excel would plot it as one more series. Given several
    # series, it may take the first for x as the chart becomes a scatter. So they come one by one.
    together = 1 if _ON_WINDOWS else drawing.source.columns - 1
    chart = sheet.charts.add(
        at.left,
        at.top,
        at.width,
        at.height,
        chart_type=_CHART_TYPES[drawing.kind],
        source=source[:, 1 : 1 + together],
        plot_by="columns",
    )
    for column in range(1 + together, drawing.source.columns):
        series = chart.api[1].SeriesCollection().NewSeries()
        header = xl_rowcol_to_cell(drawing.source.row, drawing.source.column + column, True, True)
        series.Name = f"={quote_sheetname(sheet.name)}!{header}"
        series.Values = source[1:, column].api
    chart.set_x_axis_values(source[1:, 0])
    chart.title = drawing.title
    chart.legend.visible = drawing.source.columns > 2
    chart.category_axis.title = drawing.x_label or None
    chart.value_axis.title = drawing.y_label or None
    if _ON_WINDOWS:
        _shape(chart.api[1], drawing, source[0, 1:].options(ndim=1).value)


def _shape(chart: Any, drawing: Drawing, names: list[object]) -> None:
    """What a tower and a tornado need, and xlwings has no words for."""
    if drawing.kind == "tornado":
        axis = chart.Axes(_CATEGORY_AXIS)
        axis.ReversePlotOrder, axis.TickLabelPosition = True, _LABELS_LOW
    if drawing.kind == "tower":
        # From the last, since the legend's entries are counted again as each goes.
        for number in [at for at, name in enumerate(names, 1) if not name][::-1]:
            chart.SeriesCollection(number).Format.Fill.Visible = False
            if chart.HasLegend:
                chart.Legend.LegendEntries(number).Delete()
