"""A result as a page: its finding, warnings, figures, charts and tables, and then their errors."""

from collections.abc import Mapping
from dataclasses import replace

from cession.books import styles
from cession.books.flow import Flow, key_columns, some_columns
from cession.books.page import Area, Drawing, Page
from cession.books.xlsx import COLUMNS
from cession.studies.display import Chart, Figure, Table
from cession.studies.result import Result

_BAND = 7
"""The columns of a table that fit across a printed page."""
_BANDED = 200
"""A longer table is for a screen, and keeps its rows whole."""
_SHORT = 30
"""A table of up to this many rows goes above the charts."""
_ERRORS = (
    "Each is the sampling error of a figure above. The true figure for this model lies within two "
    "standard errors about 19 times in 20. They do not cover errors in the model or its parameters."
)


def result_page(name: str, result: Result, *, banded: bool = True) -> Page:
    """Everything in a result, as values. With `banded`, it is laid out for printing.

    A cell holds its whole number, and shows the digits that its standard error supports.
    """
    flow, figures, whole = Flow(name, result.TITLE), result.figures(), result.tables()
    flow.paragraph(result.summary(), styles.FINDING)
    if unit := result.money.label():
        flow.paragraph(f"Amounts are in {unit}.", styles.NOTE)
    if result.warnings:
        flow.heading("Warnings")
        for warning in result.warnings:
            flow.paragraph(warning, styles.WARNING)
    if figures:
        flow.heading("Figures")
        flow.figures(figures)
    tables = {key: _without_errors(table) if banded else table for key, table in whole.items()}
    widths = {
        key: _BAND if banded and len(x.rows) <= _BANDED else COLUMNS for key, x in whole.items()
    }

    def draw(key: str) -> Area:
        return flow.table(tables[key], widths[key], _formats(whole[key]))

    areas = {key: draw(key) for key, table in tables.items() if len(table.rows) <= _SHORT}
    charts = [chart for chart in result.charts() if tables[chart.table].rows]
    rooms = [flow.room_for_chart() for _ in charts]
    areas |= {key: draw(key) for key in tables if key not in areas}
    for chart, room in zip(charts, rooms, strict=True):
        table = tables[chart.table]
        source = _source(flow, chart, table, areas[chart.table])
        x_label = next(column.label for column in table.columns if column.name == chart.x)
        drawing = Drawing(chart.title, chart.kind, source, room, x_label, chart.y_label)
        flow.page.drawings.append(drawing)
    _for_the_reviewer(flow, figures, whole if banded else {}, widths)
    return flow.page


def _for_the_reviewer(
    flow: Flow, figures: tuple[Figure, ...], tables: Mapping[str, Table], widths: Mapping[str, int]
) -> None:
    simulated = [figure for figure in figures if figure.se is not None]
    errors = {key: found for key, table in tables.items() if (found := _errors(table))}
    if not simulated and not errors:
        return
    flow.new_page()
    flow.heading("For the reviewer: standard errors")
    flow.paragraph(_ERRORS, styles.NOTE)
    if simulated:
        flow.row += 1
        flow.figures(simulated, errors=True)
    for key, table in errors.items():
        flow.table(table, widths[key])


def _without_errors(table: Table) -> Table:
    return some_columns(table, [*map(table.columns.index, table.figure_columns())])


def _with_error(table: Table) -> dict[str, int]:
    """The position of each figure's standard error, by the figure's name."""
    names = [column.name for column in table.columns]
    return {name: names.index(f"{name}_se") for name in names if f"{name}_se" in names}


def _formats(table: Table) -> dict[str, str]:
    units = {column.name: column.unit for column in table.columns}
    return {
        name: styles.supported_format(table.column(name), table.column(f"{name}_se"), units[name])
        for name in _with_error(table)
    }


def _errors(table: Table) -> Table | None:
    """The table's errors, each under the label of its figure."""
    labels, keys = {column.name: column.label for column in table.columns}, key_columns(table)
    found = {name: at for name, at in _with_error(table).items() if any(r[at] for r in table.rows)}
    if not found:
        return None
    part = some_columns(table, [*range(keys), *found.values()])
    pairs = zip(part.columns[keys:], found, strict=True)
    columns = (*part.columns[:keys], *(replace(each, label=labels[name]) for each, name in pairs))
    return Table(f"Standard errors: {table.title}", columns, part.rows)


def _source(flow: Flow, chart: Chart, table: Table, area: Area) -> Area:
    """A chart's columns side by side: in its table if they are so there, or else in a copy."""
    names = [column.name for column in table.columns]
    wanted = [names.index(name) for name in (chart.x, *chart.y)]
    if wanted == list(range(area.columns))[wanted[0] : wanted[0] + len(wanted)]:
        return replace(area, column=wanted[0], columns=len(wanted))
    return flow.table(
        replace(some_columns(table, wanted), title=f"Drawn in the chart: {chart.title}")
    )
