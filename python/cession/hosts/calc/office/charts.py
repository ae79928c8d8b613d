"""Calc's own charts, in the look of those that Cession writes to a file."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import uno
from com.sun.star.awt.FontWeight import BOLD
from com.sun.star.chart.ChartSymbolType import NONE, SYMBOL0

from .child import MANIFEST

_NO_FILL = uno.Enum("com.sun.star.drawing.FillStyle", "NONE")
_FRAME = 0xD0D0D0
_GRID = 0xE3E3E3
_LINE_WIDTH = 70
"""Two points, in hundredths of a millimetre."""


def colour(text: str) -> int:
    """Calc's number for `#RRGGBB`."""
    return int(text[1:], 16)


def draw_chart(source: Any, frame: Any, drawing: dict[str, Any]) -> None:
    """Draw a `Drawing` of the source cells, in a rectangle of their sheet."""
    kind, rows = drawing["kind"], source.getDataArray()
    across = [row[0] for row in rows[1:] if row[0] != ""]
    bars = kind in ("bar", "tower", "tornado")
    numeric = not bars and all(isinstance(x, float) for x in across)
    charts = source.Spreadsheet.Charts
    before = set(charts.ElementNames)
    # A chart's name must be new to the whole document. Given none, Calc finds one.
    charts.addNewByName("", frame, (source.RangeAddress,), True, not numeric)
    (name,) = set(charts.ElementNames) - before
    placed = charts.getByName(name)
    chart = placed.EmbeddedObject
    chart.lockControllers()
    try:
        if kind == "tower":
            chart.Diagram.Stacked = True
        elif kind == "tornado":
            chart.Diagram.Stacked = chart.Diagram.Vertical = True
            chart.Diagram.XAxis.ReverseDirection = True
        elif not bars:
            service = "XYDiagram" if numeric else "LineDiagram"
            chart.Diagram = chart.createInstance(f"com.sun.star.chart.{service}")
            # Only when it reads its cells again does an XY chart take x from the first column.
            placed.setRanges((source.RangeAddress,))
            chart.Diagram.Lines = kind == "line"
            chart.Diagram.SymbolType = NONE if kind == "line" else SYMBOL0
        if numeric and kind == "line" and len(set(across)) > 1:
            # Left to itself, an axis of shares would run on to 120%.
            chart.Diagram.XAxis.Max = max(across)
        _label(chart, drawing)
        _legend(chart, len(rows[0]) > 2)
        _paint(chart, kind, rows[0][1:])
    finally:
        chart.unlockControllers()


def _legend(chart: Any, wanted: bool) -> None:
    chart.HasLegend = wanted
    if wanted:
        chart.Legend.Alignment = uno.Enum("com.sun.star.chart.ChartLegendPosition", "BOTTOM")
        chart.Legend.FillStyle = _NO_FILL
        chart.Legend.LineStyle = uno.Enum("com.sun.star.drawing.LineStyle", "NONE")


def _label(chart: Any, drawing: dict[str, Any]) -> None:
    chart.HasMainTitle = True
    chart.Title.String = drawing["title"]
    chart.Title.CharHeight, chart.Title.CharWeight = 12.0, BOLD
    diagram = chart.Diagram
    if drawing["x_label"]:
        diagram.HasXAxisTitle = True
        diagram.XAxisTitle.String = drawing["x_label"]
    if drawing["y_label"]:
        diagram.HasYAxisTitle = True
        diagram.YAxisTitle.String = drawing["y_label"]
    for axis in (diagram.XAxis, diagram.YAxis):
        axis.CharHeight = 9.0
        axis.LabelPosition = uno.Enum("com.sun.star.chart.ChartAxisLabelPosition", "OUTSIDE_START")


def _paint(chart: Any, kind: str, names: tuple[Any, ...]) -> None:
    chart.Area.LineStyle = uno.Enum("com.sun.star.drawing.LineStyle", "SOLID")
    chart.Area.LineColor = _FRAME
    chart.Diagram.Wall.FillStyle = _NO_FILL
    chart.Diagram.Wall.LineColor = chart.Diagram.YMainGrid.LineColor = _GRID
    (plotted,) = chart.FirstDiagram.CoordinateSystems[0].ChartTypes
    colours = cycle(MANIFEST["colours"])
    for series, name in zip(plotted.DataSeries, names):
        if kind == "tower" and name == "":
            series.FillStyle, series.ShowLegendEntry = _NO_FILL, False
            continue
        series.Color = colour(next(colours))
        if kind == "line":
            series.LineWidth = _LINE_WIDTH
