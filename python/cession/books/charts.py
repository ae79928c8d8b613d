"""Native charts in an .xlsx file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cession.books.labels import sides_of
from cession.books.page import Area, Block, ChartKind, Drawing, Page
from cession.books.styles import SERIES

Cells = tuple[str, Area]
"""A sheet's name, and an area of it."""

DEFAULT_WIDTH = 8.43
_PLOT_WIDTH = 640
"""In pixels, of a chart that is as wide as a printed page."""
_GRID = {"visible": True, "line": {"color": "#E3E3E3"}}


@dataclass(frozen=True)
class Plot:
    """A native chart. Each series is a column with its name at the top; `x` has no header."""

    title: str
    kind: ChartKind
    x: Cells
    series: Sequence[Cells]
    x_label: str = ""
    y_label: str = ""
    x_range: tuple[float | None, float | None] = (None, None)
    formats: tuple[str, str] = ("General", "General")
    """Those of the numbers on the x axis and on the y axis."""
    y_min: float | None = None
    labels: Sequence[Sequence[bool] | None] = ()
    """For each series, the points that show its name. None is a gap in a tower."""
    points: Cells | None = None
    """Rows of a name, an x and a y. Each is drawn as one more point, with its name beside it."""
    sides: Mapping[int, str] = field(default_factory=dict)
    """The side of its point that a series' name is on, if not above."""


def insert_chart(workbook: Any, sheet: Any, plot: Plot, at: Area, widths: dict[int, float]) -> None:
    """Draw a chart over the cells of `at`."""
    kinds = {
        "line": {"type": "scatter", "subtype": "straight"},
        "scatter": {"type": "scatter"},
        "bar": {"type": "column"},
        "tower": {"type": "column", "subtype": "stacked"},
        "tornado": {"type": "bar", "subtype": "stacked"},
    }
    chart = workbook.add_chart(kinds[plot.kind])
    for index, (name, area) in enumerate(plot.series):
        top, column, bottom, _ = area.corners()
        # Every other series of a tower is a gap.
        colour = {"color": SERIES[index // (1 + (plot.kind == "tower")) % len(SERIES)]}
        marker = {"type": "circle", "fill": colour, "border": colour}
        is_named = bool(plot.labels) and any(plot.labels[index] or ())
        looks: dict[str, dict[str, object]] = {
            "line": {"line": {**colour, "width": 2}},
            "scatter": {"marker": marker | ({"size": 10} if is_named else {})},
            "bar": {"fill": colour, "gap": 80},
            "tower": {"fill": colour, "gap": 30, "border": {"color": "#FFFFFF"}},
            "tornado": {"fill": colour, "gap": 50},
        }
        if plot.labels:
            looks[plot.kind] |= _named_points(plot.kind, plot.labels[index], plot.sides.get(index))
        chart.add_series(
            {
                "name": [name, top, column],
                "categories": [plot.x[0], *plot.x[1].corners()],
                "values": [name, top + 1, column, bottom, column],
                **looks[plot.kind],
            }
        )
    points = _add_points(chart, plot) if plot.points else []
    low, high = plot.x_range
    chart.set_title({"name": _caption(plot.title), "name_font": {"size": 12}})
    x = {**_axis(plot.x_label, plot.formats[0]), "min": low, "max": high}
    y = {**_axis(plot.y_label, plot.formats[1]), "major_gridlines": _GRID, "min": plot.y_min}
    if plot.kind == "tornado":
        x, y = y, {**x, "reverse": True, "crossing": "max"}
    chart.set_x_axis(x)
    chart.set_y_axis(y)
    # The legend is left with the series that have no room for a name of their own.
    named = [index for index, each in enumerate(plot.labels) if each is None or any(each)]
    none = len(plot.series) in (1, len(named))
    chart.set_legend({"position": "bottom", "none": none, "delete_series": named + points or None})
    chart.set_chartarea({"border": {"color": "#D0D0D0"}})
    # At the default font a character is 7 pixels wide, and a row 20 high.
    spanned = range(at.column, at.column + at.columns)
    width = sum(7 * widths.get(column, DEFAULT_WIDTH) + 5 for column in spanned)
    chart.set_size({"width": width - 4, "height": 20 * at.rows})
    sheet.insert_chart(at.row, at.column, chart, {"description": plot.title})


def _add_points(chart: Any, plot: Plot) -> list[int]:
    """Gives the positions of their series."""
    assert plot.points
    sheet, area = plot.points
    colour = {"color": SERIES[len(plot.series) % len(SERIES)]}
    for row in range(area.row, area.row + area.rows):
        x, y = ([sheet, *(row, area.column + side) * 2] for side in (1, 2))
        chart.add_series(
            {
                "name": [sheet, row, area.column],
                "categories": x,
                "values": y,
                "marker": {"type": "circle", "size": 8, "fill": colour, "border": colour},
                "data_labels": {"series_name": True, "position": "right", "font": {"size": 9}},
            }
        )
    return [len(plot.series) + each for each in range(area.rows)]


def plot_of(page: Page, drawing: Drawing) -> Plot:
    """A page's drawing, with axes that suit its cells."""
    source = drawing.source
    x, y = (_block_at(page, source.row + 1, source.column + side) for side in (0, 1))
    end = max((row[0] for row in x.values if isinstance(row[0], int | float)), default=0)
    # Left to itself, an axis of shares would run on to 120%.
    tidy = drawing.kind == "line" and 0 < end == float(f"{end:.2g}")
    columns = range(source.column + 1, source.column + source.columns)
    cells = (row[0] for at in columns for row in _block_at(page, source.row + 1, at).values)
    drawn = [cell for cell in cells if isinstance(cell, int | float)]
    # Bars that start above nought exaggerate their differences.
    from_zero = drawing.kind in ("bar", "tower") and min(drawn, default=0) >= 0
    labels = _labels(page, drawing) if drawing.labelled else []
    floor = _floor(drawn) if drawing.labelled else None
    forms = x.style.number_format, y.style.number_format
    return Plot(
        drawing.title,
        drawing.kind,
        (page.name, Area(source.row + 1, source.column, source.rows - 1)),
        [(page.name, Area(source.row, column, source.rows)) for column in columns],
        drawing.x_label,
        drawing.y_label,
        (None, end if tidy else None),
        ("General", "General") if page.printed else forms,
        0 if from_zero else floor,
        labels,
        sides=_sides(page, drawing, labels) if labels and drawing.kind == "scatter" else {},
    )


def _sides(page: Page, drawing: Drawing, labels: Sequence[list[bool] | None]) -> dict[int, str]:
    """The spreadsheet lays the chart out, so the points' places on it are only estimated."""
    source = drawing.source
    xs = [row[0] for row in _block_at(page, source.row + 1, source.column).values]
    points: list[tuple[int | None, float, float]] = []
    for index, shown in enumerate(labels):
        ys = _block_at(page, source.row + 1, source.column + 1 + index).values
        for x, (y, *_), is_named in zip(xs, ys, shown or (), strict=False):
            if isinstance(x, int | float) and isinstance(y, int | float):
                points.append((index if is_named else None, x, y))
    if not points:
        return {}
    _, across, up = zip(*points, strict=True)
    # An axis runs on past the points, and the title, axes and legend take some rows.
    width = _PLOT_WIDTH / 1.2 / (max(0, *across) - min(0, *across) or 1)
    height = 20 * max(drawing.at.rows - 6, 1) / 1.3 / (max(up) - min(up) or 1)
    named = {at: (x * width, y * height) for at, x, y in points if at is not None}
    names = [str(_block_at(page, source.row, source.column + 1 + at).values[0][0]) for at in named]
    others = [(x * width, y * height) for at, x, y in points if at is None]
    return dict(
        zip(named, sides_of(list(zip(names, named.values(), strict=True)), others), strict=True)
    )


def _labels(page: Page, drawing: Drawing) -> list[list[bool] | None]:
    """For each series, the points with room for its name. A gap in a tower has None."""
    source, found = drawing.source, list[list[bool] | None]()
    columns = range(source.column + 1, source.column + source.columns)
    series = [[row[0] for row in _block_at(page, source.row + 1, at).values] for at in columns]
    sizes = [[x if isinstance(x, float) else None for x in each] for each in series]
    least = -math.inf
    if drawing.kind == "tower":
        least = max(sum(filter(None, bar)) for bar in zip(*sizes, strict=True)) / drawing.at.rows
    for at, own in zip(columns, sizes, strict=True):
        named = any(map(any, _block_at(page, source.row, at).values))
        # The points of a curve share one name, in the legend.
        curve = drawing.kind == "scatter" and own.count(None) < len(own) - 1
        found.append([x is not None and x >= least and not curve for x in own] if named else None)
    return found


def _named_points(
    kind: ChartKind, shown: Sequence[bool] | None, side: str | None
) -> dict[str, object]:
    if shown is None:
        return {"fill": {"none": True}, "border": {"none": True}}
    inside = kind == "tower"
    labels = {
        "series_name": True,
        "position": "center" if inside else side or "above",
        "font": {"size": 8 if inside else 9, "color": "#FFFFFF" if inside else "#000000"},
        "custom": [None if each else {"delete": True} for each in shown],
    }
    return {"data_labels": labels} if any(shown) else {}


def _floor(values: Sequence[float]) -> float | None:
    """A round number a little under the values, so that points are not crowded together."""
    if not (spread := max(values, default=0) - min(values, default=0)):
        return None
    power = 10.0 ** math.floor(math.log10(spread / 5))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= spread / 5)
    return step * math.floor((min(values) - 0.1 * spread) / step)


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
