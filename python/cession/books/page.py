"""A worksheet as plain data, so that a file, Excel and Calc can each draw it."""

from dataclasses import dataclass, field
from typing import Literal

ChartKind = Literal["line", "scatter", "bar", "tower", "tornado"]


@dataclass(frozen=True)
class Style:
    """How a block looks. Colours are `#RRGGBB`; number formats are Excel's, in English."""

    number_format: str = "General"
    bold: bool = False
    italic: bool = False
    size: int | None = None
    colour: str | None = None
    fill: str | None = None
    align: Literal["left", "right"] | None = None
    wrap: bool = False


@dataclass(frozen=True)
class Area:
    """A rectangle of cells. Rows and columns count from 0."""

    row: int
    column: int
    rows: int = 1
    columns: int = 1

    def corners(self) -> tuple[int, int, int, int]:
        """Its first row and column, and its last."""
        return self.row, self.column, self.row + self.rows - 1, self.column + self.columns - 1


@dataclass(frozen=True)
class Block:
    """Rows of values in one style. Text is always text, even if it starts with `=`."""

    row: int
    column: int
    values: list[list[float | int | str | bool | None]]
    style: Style = Style()


@dataclass(frozen=True)
class Live:
    """A formula of one cell, as it is typed in an English Excel. It never holds a user's text.

    A file stores `value` with it. Its row is made tall enough for so many `lines`.
    """

    row: int
    column: int
    text: str
    value: float | int | str | bool | None
    style: Style = Style()
    lines: int = 1


@dataclass(frozen=True)
class Choices:
    """A drop-down list on some cells."""

    area: Area
    options: tuple[str, ...]


@dataclass(frozen=True)
class Drawing:
    """A native chart over the cells of `at`.

    `source` is on the same page: a header row, x in its first column, a series in each other.
    A tower's series are stacked, and one with no name is a gap. A tornado's bars lie on their
    sides, with the first row at the top. If it is `labelled`, each series has its name on the chart
    itself, where the spreadsheet can do that.
    """

    title: str
    kind: ChartKind
    source: Area
    at: Area
    x_label: str = ""
    y_label: str = ""
    labelled: bool = False


@dataclass
class Page:
    """One worksheet. Widths are in characters, by column.

    `breaks` are the rows that start a printed page, and `printed` the cells to print, if not all.
    """

    name: str
    blocks: list[Block] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    choices: list[Choices] = field(default_factory=list)
    drawings: list[Drawing] = field(default_factory=list)
    breaks: list[int] = field(default_factory=list)
    printed: Area | None = None
    formulas: list[Live] = field(default_factory=list)
