"""A page that is filled from the top, with text, tables and room for charts."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cession.books import styles
from cession.books.page import Area, Block, Page, Style
from cession.books.xlsx import COLUMNS, ROWS
from cession.errors import InputError
from cession.studies.display import Figure, Table, Value

_WIDEST = 50
_WIDTH = 15
_OTHERS = (_WIDTH,) * 4
_CHART_ROWS = 17
_FONT_SIZE = 11


class Flow:
    """A page that is being filled from the top."""

    def __init__(
        self, name: str, title: str, first_width: float = 36, others: Sequence[float] = _OTHERS
    ) -> None:
        """Text and charts run over the columns whose widths are given."""
        self.page = Page(name, widths=dict(enumerate((first_width, *others))))
        self.row, self._span = 0, 1 + len(others)
        self.rows([[title]], styles.TITLE)

    def rows(self, values: list[list[Value]], style: Style = styles.PLAIN) -> None:
        """Rows of equal length, in one style."""
        self._claim(len(values), len(values[0]))
        self.page.blocks.append(Block(self.row - len(values), 0, values, style))

    def paragraph(self, text: str, style: Style = styles.PLAIN) -> None:
        """Text, broken into lines that fit the page."""
        room = min(sum(self.page.widths[column] for column in range(self._span)), 120)
        width = int(room * _FONT_SIZE / (style.size or _FONT_SIZE))
        self.rows([[line] for line in textwrap.wrap(text, width) or [""]], style)

    def heading(self, text: str) -> None:
        """A heading, after an empty row."""
        self.row += 1
        self.rows([[text]], styles.HEADING)

    def new_page(self) -> None:
        """Start a printed page."""
        self.page.breaks.append(self.row)

    def figures(self, figures: Sequence[Figure], *, errors: bool = False) -> None:
        """A row for each figure: rounded to its error, or else with that beside it."""
        self._header(["Figure", "Value", "Standard error"][: 2 + errors], [True, False, False])
        for figure in figures:
            form = styles.number_format([figure.value], figure.output.unit)
            if not errors:
                form = styles.supported_format([figure.value], [figure.se], figure.output.unit)
            self.rows([[figure.output.label]])
            self._widen(0, len(figure.output.label))
            cells = [(figure.value, form)]
            if errors and figure.se is not None:
                cells.append((figure.se, styles.error_format(figure.se, figure.output.unit)))
            for column, (value, form) in enumerate(cells, 1):
                style = Style(form, align="right")
                self.page.blocks.append(Block(self.row - 1, column, [[_shown(value)]], style))

    def table(
        self, table: Table, most_columns: int = COLUMNS, formats: Mapping[str, str] | None = None
    ) -> Area:
        """A table under its title, in bands if it is wide. Gives the first band's cells."""
        self.heading(table.title)
        first, *rest = _bands(table, most_columns)
        area = self._band(first, formats or {})
        for band in rest:
            self.row += 1
            self._band(band, formats or {})
        return area

    def _band(self, table: Table, formats: Mapping[str, str]) -> Area:
        top = self.row
        words = [column.unit == "text" for column in table.columns]
        self._header([column.label for column in table.columns], words)
        self._claim(len(table.rows), len(table.columns))
        for index, column in enumerate(table.columns if table.rows else ()):
            values = [_shown(row[index]) for row in table.rows]
            longest = max((len(value) for value in values if isinstance(value, str)), default=0)
            form = formats.get(column.name) or styles.number_format(values, column.unit)
            if column.name.endswith("_se"):
                largest = max((v for v in values if isinstance(v, float)), default=0)
                form = styles.error_format(largest, column.unit)
            style = Style(form, align="left" if words[index] else "right")
            self._widen(index, longest)
            style = replace(style, wrap=longest > self.page.widths[index])
            self.page.blocks.append(Block(top + 1, index, [[value] for value in values], style))
        return Area(top, 0, len(table.rows) + 1, len(table.columns))

    def room_for_chart(self, rows: int = _CHART_ROWS) -> Area:
        """Empty cells for a chart."""
        self._claim(rows + 1, self._span)
        return Area(self.row - rows, 0, rows, self._span)

    def _header(self, labels: Sequence[str], words: Sequence[bool]) -> None:
        self._claim(1, len(labels))
        for column, label in enumerate(labels):
            style = replace(styles.HEADER, align="left" if words[column] else "right")
            self.page.blocks.append(Block(self.row - 1, column, [[label]], style))

    def _widen(self, column: int, characters: int) -> None:
        width = max(self.page.widths.get(column, _WIDTH), min(characters + 2, _WIDEST))
        self.page.widths[column] = width

    def _claim(self, rows: int, columns: int) -> None:
        self.row += rows
        if self.row > ROWS or columns > COLUMNS:
            raise InputError(
                f"the sheet '{self.page.name}' would need {self.row:,} rows and {columns:,} "
                f"columns, but a sheet has {ROWS:,} and {COLUMNS:,}"
            )


def _bands(table: Table, most: int) -> Iterator[Table]:
    """The table in parts that each repeat the columns which name a row."""
    count = len(table.columns)
    keys = range(key_columns(table) if count > most else 1)
    step = most - len(keys)
    for start in range(len(keys), max(count, len(keys) + 1), step):
        yield some_columns(table, [*keys, *range(start, min(start + step, count))])


def key_columns(table: Table) -> int:
    """How many of the first columns it takes to tell the rows apart: one, or two of names."""
    named = len(table.columns) > 1 and table.columns[1].unit == "text"
    return 2 if named and len({row[0] for row in table.rows}) < len(table.rows) else 1


def some_columns(table: Table, wanted: Sequence[int]) -> Table:
    """The columns at these positions."""
    columns = tuple(table.columns[index] for index in wanted)
    return Table(table.title, columns, tuple(tuple(row[i] for i in wanted) for row in table.rows))


def _shown(value: Value) -> Value:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "infinite" if value > 0 else "minus infinite"
    return value
