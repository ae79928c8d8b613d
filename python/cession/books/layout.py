"""How an example workbook is laid out: each part goes under the last, or where it is told."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from cession.books import styles
from cession.books.charts import Plot, insert_chart
from cession.books.formulas import Formula, Ref, Rows, refer, when
from cession.books.page import Area, Choices, Live, Style
from cession.books.xlsx import Writer
from cession.studies.display import Value

Content = Sequence[Sequence[Any]]
"""Rows of constants and formulas."""

Formats = Mapping[Any, str] | str
"""Number formats: one for all columns, or by a column's header or position."""

LEGEND = "Blue cells on yellow are inputs. Black figures are live formulas."
_ARRAYS = "Arrays"
_ARRAYS_TOP = 2


class Sheet:
    """A sheet that is being written. `row` and `column` are where the next part goes."""

    def __init__(self, book: "Book", name: str, widths: Sequence[float]) -> None:
        self.name = name
        self.row = 0
        self.column = 0
        self._book = book
        self._writer = writer = book.writer
        self.styles: dict[tuple[int, int], Style] = {}
        self._cells: dict[tuple[int, int], Value] = {}
        self._widths = dict(enumerate(widths))
        self.worksheet = writer.worksheet(name, self._widths)
        self.worksheet.set_landscape()

    def move(self, row: int, column: int = 0) -> None:
        """Put the next part here."""
        self.row, self.column = row, column

    def title(self, text: str, *notes: str) -> None:
        """The sheet's title, and notes under it."""
        self.text(text, styles.TITLE)
        for note in notes:
            self.note(note)

    def heading(self, text: str) -> None:
        """A heading, after an empty row."""
        self.row += 1
        self.text(text, styles.HEADING)

    def note(self, text: str, columns: int | None = None) -> None:
        """A note, broken into lines that fit so many columns, or all that are left."""
        widths = list(self._widths.values())[self.column :][:columns]
        for line in textwrap.wrap(text, int(1.08 * sum(widths))):
            self.text(line, styles.NOTE)

    def text(self, text: str | Formula, style: Style = styles.PLAIN) -> None:
        """One line of text."""
        self._put([[text]], [[style]])

    def finding(self, text: Formula, columns: int, rows: int = 2) -> None:
        """A sentence from a formula, such as the output "summary", wrapped over some cells."""
        self._paragraph(text, columns, rows, styles.FINDING)

    def warnings(self, text: Formula, columns: int, rows: int = 1) -> None:
        """The output "warnings" of a function."""
        self._paragraph(when(text.blank(), "No warnings.", text), columns, rows, styles.NOTE)

    def table(self, rows: Content, formats: Formats = "General", *, inputs: bool = False) -> Ref:
        """A header row and rows under it. With `inputs`, its constants are marked as such."""
        rows = _padded(rows)
        return self._put(rows, _table_styles(rows, formats, inputs))

    def cells(self, rows: Content) -> Ref:
        """Plain rows of equal length, with no header."""
        return self._put(rows, [[styles.PLAIN] * len(row) for row in rows])

    def header(self, *labels: str) -> None:
        """The header over some `line`s: the first label to the left, the rest to the right."""
        right = replace(styles.HEADER, align="right")
        self._put([labels], [[styles.HEADER, *[right] * (len(labels) - 1)]])

    def line(
        self,
        label: str,
        *cells: Any,
        form: str | Sequence[str] = "General",
        inputs: bool = False,
        bold: bool = False,
        quoted: bool = False,
        note: str | None = None,
    ) -> Ref:
        """A label and values beside it, in one number format or one each. Gives the values.

        `quoted` figures are from elsewhere, such as a paper.
        """
        forms = [form] * len(cells) if isinstance(form, str) else form
        plain = styles.NOTE if quoted else replace(styles.PLAIN, bold=bold)
        looks = [
            replace(_look(cell, inputs, plain), number_format=each, align="right")
            for cell, each in zip(cells, forms, strict=True)
        ]
        row = self._put([[label, *cells, note and f"  {note}"]], [[plain, *looks, styles.NOTE]])
        return row.part(0, 1, 1, len(cells))

    def settings(self, *rows: tuple[str, object, str]) -> Ref:
        """A Settings table under its heading, from each name, value and number format."""
        self.heading("Settings")
        top = self.row
        self.header("name", "value")
        for name, value, form in rows:
            self.line(name, value, form=form, inputs=True)
        return self.since(top, 2)

    def matrix(
        self, names: Sequence[Any], lower: Content, *, inputs: bool = False, corner: str = ""
    ) -> Ref:
        """A correlation matrix from its rows under the diagonal. The other half mirrors them."""

        def entry(row: int, column: int) -> object:
            if row > column:
                return lower[row - 1][column]
            if row == column:
                return 1
            value = _values([[lower[column - 1][row]]])
            return refer(self.name, self.row + 1 + column, self.column + 1 + row, value)

        size = range(len(names))
        rows = [[corner or None, *names], *([names[i], *(entry(i, j) for j in size)] for i in size)]
        looks = _table_styles(rows, "0.00", inputs)
        for index in size:
            looks[index + 1][index + 1] = Style("0.00", align="right")
        return self._put(rows, looks)

    def since(self, row: int, columns: int, rows: int | None = None) -> Ref:
        """What has been written from a row on, as one range."""
        lines = range(row, self.row if rows is None else row + rows)
        values = [[self._cells.get((r, self.column + c)) for c in range(columns)] for r in lines]
        return refer(self.name, row, self.column, values)

    def array(
        self,
        formula: Formula,
        formats: Formats | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> Ref:
        """A table from a function. `columns` are those to show, each with its heading.

        Columns that are not in `formats` get a format of their own.
        """
        source = self._book.keep(formula, self.name)
        columns = columns or {name: name for name in formula.names()}
        cells = (source.column(name).body() for name in columns)
        rows = [[each.cell(row) for row in range(each.area.rows)] for each in cells]
        # A name that is shown as it is may be the user's, such as a line's, so it stays live.
        header = [source.column(k).cell(0) if k == text else text for k, text in columns.items()]
        table = [header, *zip(*rows, strict=True)]
        if not isinstance(formats, str):
            formats = {columns.get(k, k): form for k, form in (formats or {}).items()}
        return self._put(table, _table_styles(table, formats, inputs=False, fallback=None))

    def spill(self, formula: Formula) -> None:
        """An array formula, with the values that it gives stored in its cells."""
        rows = formula.value
        assert isinstance(rows, list)
        top, left = self.row, self.column
        corners = (top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
        self.worksheet.write_array_formula(*corners, formula.on(self.name), None, rows[0][0])
        # The rest of an array is stored as plain values, over XlsxWriter's zeros.
        for row, values in enumerate(rows, top):
            for column, value in enumerate(values, left):
                if value == "":
                    self.worksheet.write_string(row, column, value)
                elif (row, column) != (top, left):
                    self._writer.put(self.worksheet, row, column, value, styles.PLAIN)
        self.row += len(rows)

    def offer(self, cells: Ref, options: Sequence[str]) -> None:
        """Put a drop-down list on some input cells."""
        self._writer.offer(self.worksheet, Choices(cells.area, tuple(options)))

    def chart(
        self,
        title: str,
        x: Ref,
        *series: Ref,
        columns: int,
        rows: int = 17,
        kind: Literal["line", "scatter", "bar"] = "line",
        x_label: str = "",
        y_label: str = "",
        x_range: tuple[float | None, float | None] = (None, None),
        points: Ref | None = None,
    ) -> None:
        """A chart over so many columns and rows. `x` and `series` are columns with headers.

        `points` are rows of a name, an x and a y, to be marked on a scatter chart.
        """
        cells = [(each.sheet, each.area) for each in series]
        forms = (self._book.format_of(x), self._book.format_of(series[0]))
        plot = Plot(title, kind, (x.sheet, x.body().area), cells, x_label, y_label, x_range, forms)
        plot = replace(plot, points=(points.sheet, points.area) if points else None)
        at = Area(self.row, self.column, rows, columns)
        insert_chart(self._writer.workbook, self.worksheet, plot, at, self._widths)
        self.row += rows

    def _paragraph(self, text: Formula, columns: int, rows: int, style: Style) -> None:
        style = replace(style, wrap=True)
        top, left = self.row, self.column
        form = self._writer.format(style)
        self.worksheet.merge_range(top, left, top + rows - 1, left + columns - 1, "", form)
        self.text(text, style)
        self.row = top + rows

    def _put(self, rows: Content, looks: Sequence[Sequence[Style]]) -> Ref:
        for row, (cells, row_looks) in enumerate(zip(rows, looks, strict=True), self.row):
            for column, (cell, style) in enumerate(zip(cells, row_looks, strict=True), self.column):
                self._cells[row, column] = cell.scalar() if isinstance(cell, Formula) else cell
                self.styles[row, column] = style
                if style.fill and style.wrap:
                    text = str(self._cells[row, column] or "")
                    self._writer.fit_row(self.worksheet, row, text, self._widths[column])
                if isinstance(cell, Formula):
                    live = Live(row, column, cell.on(self.name), cell.scalar(), style)
                    self._writer.enter(self.worksheet, live)
                else:
                    self._writer.put(self.worksheet, row, column, cell, style)
        ref = refer(self.name, self.row, self.column, _values(rows))
        self.row += len(rows)
        return ref


class Book:
    """An example workbook that is being written."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self._sheets: dict[str, Sheet] = {}
        self._arrays: list[tuple[str, Formula, Ref]] = []

    def format_of(self, column: Ref) -> str:
        """The number format under a column's header."""
        below = (column.area.row + 1, column.area.column)
        return self._sheets[column.sheet].styles[below].number_format

    def keep(self, formula: Formula, user: str) -> Ref:
        """Where an array formula will be, on a last sheet of its own.

        Calc drops an array's stored values as it opens a file, but keeps those of cells that
        refer to it. So a table made of such cells can be read without the extension.
        """
        assert isinstance(formula.value, list), f"{formula.text} gives one value, not a table"
        last = self._arrays[-1][2].area if self._arrays else Area(_ARRAYS_TOP, 0, 0)
        cells = refer(_ARRAYS, last.row + last.rows + 2, 0, formula.value)
        self._arrays.append((user, formula, cells))
        return cells

    def finish(self) -> None:
        """Write the array formulas."""
        if self._arrays:
            sheet = self.sheet(_ARRAYS, [18] * 10)
            sheet.title("Array formulas", "Each gives a table that another sheet shows.")
            for user, formula, cells in self._arrays:
                sheet.move(cells.area.row - 2)
                sheet.heading(f"For the sheet {user}")
                sheet.spill(formula)

    def sheet(self, name: str, widths: Sequence[float], *, one_page: bool = False) -> Sheet:
        """A new sheet, after the others, with the width of each column that it will use."""
        sheet = self._sheets[name] = Sheet(self, name, widths)
        sheet.worksheet.fit_to_pages(1, int(one_page))
        return sheet

    def model_sheet(self, name: str, rows: Content, formats: Formats = "General") -> Ref:
        """One of a model's tables, alone on the sheet where buttons and commands look for it."""
        rows = _padded(rows)
        columns = zip(*_values(rows), strict=True)
        widths = [
            max(12, *(len(c) + 3 for c in cells if isinstance(c, str)), 0) for cells in columns
        ]
        sheet = self.sheet(name, widths)
        sheet.worksheet.set_tab_color("#FFD966")
        sheet.worksheet.freeze_panes(1, 0)
        return sheet.table(rows, formats, inputs=True)

    def linked_sheet(self, name: str, table: Ref, more: Content = ()) -> None:
        """The same for a table that is typed on another sheet, with any `more` rows under it.

        It is locked, so that the two agree.
        """
        size = table.area
        cells = [[table.cell(r, c) for c in range(size.columns)] for r in range(size.rows)]
        # A bare reference would turn a blank into 0.
        rows = [[when(cell.blank(), "", cell) for cell in row] for row in cells]
        sheet = self.sheet(name, [26, *[18] * (size.columns - 1)])
        sheet.table([*rows, *more])
        sheet.worksheet.protect()
        # A note in a cell would be read as part of the table.
        note = f"The buttons read this copy. Make changes on the sheet {table.sheet}."
        box = {"width": 480, "height": 28, "line": {"none": True}, "font": {"italic": True}}
        sheet.worksheet.insert_textbox(sheet.row + 1, 0, note, box)


def _padded(rows: Content) -> Content:
    width = max(map(len, rows))
    return [[*row, *[None] * (width - len(row))] for row in rows]


def _values(rows: Content) -> Rows:
    return [[cell.scalar() if isinstance(cell, Formula) else cell for cell in row] for row in rows]


def _look(cell: object, inputs: bool, plain: Style = styles.PLAIN) -> Style:
    return styles.INPUT if inputs and not isinstance(cell, Formula) else plain


def _table_styles(
    rows: Content, formats: Formats, inputs: bool, fallback: str | None = "General"
) -> list[list[Style]]:
    columns = []
    for index, (name, *values) in enumerate(zip(*_values(rows), strict=True)):
        if isinstance(formats, str):
            form: str | None = formats
        else:
            form = formats.get(str(name), formats.get(index, fallback))
        form = form or styles.number_format(values)
        words = all(isinstance(value, str | None) for value in values) and any(values)
        align: Literal["left", "right"] = "left" if words else "right"
        is_note = name == "note"
        body = [styles.NOTE if is_note else _look(row[index], inputs) for row in rows[1:]]
        looks = [replace(look, number_format=form) for look in body]
        columns.append([replace(look, align=align) for look in (styles.HEADER, *looks)])
    return [list(row) for row in zip(*columns, strict=True)]
