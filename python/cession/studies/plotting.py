"""A result's charts in matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cession.errors import InputError
from cession.studies.display import Chart, Figure, Output, Table

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes


def draw(
    title: str,
    charts: Sequence[Chart],
    tables: Mapping[str, Table],
    figures: Callable[[], Sequence[Figure]],
) -> "matplotlib.figure.Figure":
    """A panel for each chart. A result without charts gets its figures as bars."""
    try:
        from matplotlib import pyplot, rc_context
    except ImportError:
        raise InputError("plots need matplotlib: pip install matplotlib") from None
    if not charts:
        columns = (Output("figure", "", "text"), Output("value", "Value"))
        rows = tuple((f.output.label, f.value) for f in figures() if isinstance(f.value, float))
        charts = [Chart(title, "figures", "figure", ("value",), kind="bar")]
        tables = {"figures": Table(title, columns, rows)}
    # A dollar sign in a user's name must not start a formula.
    with rc_context({"text.parse_math": False}):
        figure = pyplot.figure(figsize=(7.5, 4 * len(charts)), layout="constrained")
        for index, chart in enumerate(charts, 1):
            _panel(figure.add_subplot(len(charts), 1, index), chart, tables[chart.table])
    return figure


def _panel(axes: "Axes", chart: Chart, table: Table) -> None:
    labels = {column.name: column.label for column in table.columns}
    x = table.column(chart.x)
    drawn: list[Any] = []
    for index, name in enumerate(chart.y):
        y = np.array(table.column(name), dtype=float)
        if chart.kind == "bar":
            width = 0.8 / len(chart.y)
            places = np.arange(len(x)) + (index + 0.5) * width - 0.4
            drawn.append(axes.bar(places, y, width, label=labels[name]))
            axes.set_xticks(range(len(x)), [str(each) for each in x], rotation=20, ha="right")
        elif chart.kind == "tornado":
            drawn.append(axes.barh(-np.arange(len(x)), y, 0.65, label=labels[name]))
            axes.set_yticks(-np.arange(len(x)), [str(each) for each in x])
        else:
            style = "." if chart.kind == "scatter" else "-"
            drawn += axes.plot(np.array(x, dtype=float), y, style, label=labels[name])
    across, up = (labels[chart.x], chart.y_label)[:: -1 if chart.kind == "tornado" else 1]
    axes.set(title=chart.title, xlabel=across, ylabel=up)
    axes.grid(alpha=0.3)
    if len(chart.y) > 1:
        # Matplotlib leaves out a label that starts with an underscore, so they are set afterwards.
        texts = axes.legend(drawn, list(map(str, range(len(drawn))))).get_texts()
        for text, name in zip(texts, chart.y, strict=True):
            text.set_text(labels[name])
