"""A renewal on two printed pages, for a board: no standard errors, and no digit that they deny."""

from collections.abc import Sequence
from dataclasses import replace

from cession.books import styles
from cession.books.flow import Flow
from cession.books.page import Area, Block, Drawing, Page, Style
from cession.books.xlsx import paper_rows
from cession.studies.display import Output, Table, Value, places
from cession.studies.renewal import Renewal, RenewalOptimum
from cession.studies.renewal.optimum import as_renewal
from cession.studies.renewal.result import scores_of
from cession.studies.renewal.towers import Tower, towers_of
from cession.valuation import wording
from cession.valuation.alternatives import NO_TREATY

_WIDTHS = (30, *[11] * 8)
_PAGE_ROWS = paper_rows(_WIDTHS) - 2
"""The rows that fit on A4 at that width, less two for a header that wraps to three lines."""
_CHART_ROWS = (10, 23)
_MOST_ALTERNATIVES = 8
_PERIODS = (2, 10, 25, 50, 100, 200)
_ALTERNATIVES = (
    *("alternative", "result", "combined_ratio", "one_in_10", "ceded_margin", "capital"),
    *("capital_saved", "value", "break_even"),
)
_TREATIES = ("deposit", "rate_on_line", "ceded", "ceded_margin", "capital_lost")
_MEANINGS = (
    "Ceded margin is what the cover costs in an average year: premium less commission and "
    "recoveries. Capital is how far the result falls below its mean, by {measure}. Value is "
    "{rate} of the capital saved, less the margin. Above its break-even cost of capital, a "
    "programme is worth more than no treaty."
)


def board_page(name: str, result: Renewal | RenewalOptimum) -> Page:
    """The advice, the alternatives and their charts; then the treaties and their towers."""
    if isinstance(result, Renewal):
        board, asked = _Board(name, result), None
        board.advice(result.summary())
    else:
        renewal, asked = as_renewal(result)
        board = _Board(name, renewal)
        board.advice(result.summary(), result.frontier)
    board.flow.new_page()
    board.programme(asked)
    return board.finish()


class _Board:
    def __init__(self, name: str, renewal: Renewal) -> None:
        self.renewal, self.flow = (
            renewal,
            Flow(name, "Reinsurance renewal", _WIDTHS[0], _WIDTHS[1:]),
        )
        largest = max(
            abs(x) for x in renewal.alternatives.column("capital") if isinstance(x, float)
        )
        scales = (per for per in (1e6, 1e3) if largest >= 10 * per and renewal.money.unit == 1)
        self.per = next(scales, 1.0)
        self.unit = renewal.money.label(self.per)
        rows = renewal.alternatives.rows
        shown = (*rows[: _MOST_ALTERNATIVES - 1], *(row for row in rows if row[0] == NO_TREATY))
        shown = rows if len(rows) <= _MOST_ALTERNATIVES else tuple(dict.fromkeys(shown))
        self.alternatives = replace(renewal.alternatives, rows=shown)
        self.names = [str(row[0]) for row in shown]
        self._charts: list[tuple[Drawing, Table]] = []

    def advice(self, summary: str, frontier: Table | None = None) -> None:
        """The first page. A frontier takes the place of the chart of result against capital."""
        flow, renewal = self.flow, self.renewal
        flow.row += 1
        flow.paragraph(summary, replace(styles.FINDING, size=12))
        if count := len(renewal.warnings):
            notes = f"{count} warnings, which are" if count > 1 else "a warning, which is"
            flow.paragraph(f"This advice comes with {notes} on the next sheet.", styles.WARNING)
        title = "The alternatives, best first"
        if len(self.names) < len(renewal.alternatives.rows):
            title = f"The best of {len(renewal.alternatives.rows)} alternatives"
        self._table(title, self.alternatives, _ALTERNATIVES)
        rate = wording.percent(renewal.cost_of_capital)
        flow.row += 1
        flow.paragraph(_MEANINGS.format(measure=renewal.measure, rate=rate), styles.NOTE)
        rows = self._height(0.5)
        if frontier:
            self._frontier(frontier, flow.room_for_chart(rows))
        else:
            self._result_against_capital(flow.room_for_chart(rows))
        self._by_return_period(flow.room_for_chart(rows))
        flow.row += 1

    def programme(self, asked: str | None) -> None:
        """The second page, of the programme to ask for or else the best that has treaties."""
        renewal = self.renewal
        bought = renewal.treaties.column("alternative")
        if not (name := next((each for each in (asked, *self.names) if each in bought), None)):
            return
        rows = tuple(row for row in renewal.treaties.rows if row[0] == name)
        title = f"The treaties of '{name}'"
        self._table(title, replace(renewal.treaties, rows=rows), ("treaty", *_TREATIES), "terms")
        towers = towers_of(scores_of(renewal, self.names))
        # A tower of one layer needs only half the width.
        bands = [[each] for each in towers if len(each.layers) > 1]
        small = [each for each in towers if len(each.layers) == 1]
        bands += [small[start : start + 2] for start in range(0, len(small), 2)]
        needs = [1 + len(band[0].layers) for band in bands]
        heights = [self._height(need / sum(needs)) for need in needs]
        for band, height in zip(bands, heights, strict=True):
            room = self.flow.room_for_chart(height)
            halves = replace(room, columns=4), replace(room, column=4, columns=room.columns - 4)
            for tower, at in zip(band, halves if len(band) > 1 else [room], strict=False):
                self._tower(tower, at)

    def finish(self) -> Page:
        """The charts' cells go last, and are not printed."""
        flow = self.flow
        flow.page.printed = Area(0, 0, flow.row + 1, len(_WIDTHS))
        flow.row += 2
        for drawing, table in self._charts:
            source = flow.table(replace(table, title=f"Drawn in the chart: {drawing.title}"))
            flow.page.drawings.append(replace(drawing, source=source))
        flow.page.widths |= dict(enumerate(_WIDTHS))
        return flow.page

    def _height(self, part: float) -> int:
        """The rows for a chart that takes this part of what is left of the page."""
        left = _PAGE_ROWS - self.flow.row + max(self.flow.page.breaks, default=0)
        return min(max(int(left * part) - 1, _CHART_ROWS[0]), _CHART_ROWS[1])

    def _table(self, title: str, table: Table, names: Sequence[str], wide: str = "") -> None:
        """Some columns of a table. A `wide` one goes second, and runs over the spare columns."""
        flow, outputs = self.flow, {column.name: column for column in table.columns}
        flow.heading(title + f" ({self.unit})" * bool(self.unit))
        names = [names[0], *[wide] * bool(wide), *names[1:]]
        spare = len(_WIDTHS) - len(names)
        for index, name in enumerate(names):
            output, column = outputs[name], index + spare * (index > 1)
            values, form = self._rounded(table, output)
            style = Style(form, align="left" if output.unit == "text" else "right")
            label: list[Value] = [output.label, *[None] * (spare if index == 1 else 0)]
            flow.page.blocks += [
                Block(flow.row, column, [label], replace(styles.HEADER, align=style.align)),
                Block(flow.row + 1, column, [[each] for each in values], style),
            ]
            if not wide:
                best = replace(style, bold=True, fill=styles.PALE)
                flow.page.blocks.append(Block(flow.row + 1, column, [values[:1]], best))
        flow.row += 1 + len(table.rows)

    def _rounded(self, table: Table, output: Output) -> tuple[list[Value], str]:
        values = table.column(output.name)
        if output.unit == "text":
            return values, "General"
        per = 0.01 if output.unit == "share" else self.per
        size, error = (
            max((abs(x) / per for x in table.column(name) if isinstance(x, int | float)), default=0)
            for name in (output.name, f"{output.name}_se")
        )
        kept = min(places(size, error, 3 if size < 100 else 4), 1 if per < 1 else 6)
        shown = [round(x / per, kept) + 0.0 if isinstance(x, int | float) else x for x in values]
        if per < 1:
            parts = [x / 100 if isinstance(x, float) else x for x in shown]
            return parts, styles.decimals(kept) + "%"
        return shown, styles.decimals(kept)

    def _axis(self, label: str) -> str:
        return f"{label} ({self.unit})" if self.unit else label

    def _draw(self, drawing: Drawing, names: Sequence[str], rows: Sequence[list[Value]]) -> None:
        first = Output("x", drawing.x_label, "number" if drawing.kind == "scatter" else "text")
        columns = (first, *(Output(f"y{n}", name, "number") for n, name in enumerate(names)))
        scaled = (tuple(x / self.per if isinstance(x, float) else x for x in row) for row in rows)
        self._charts.append((drawing, Table("", columns, tuple(scaled))))

    def _result_against_capital(self, at: Area) -> None:
        # Each point is a series of its own, which gives it a name in every spreadsheet.
        rows: list[list[Value]] = [
            [
                row["capital"],
                *(row["result"] if x == row["alternative"] else None for x in self.names),
            ]
            for row in self.alternatives.to_records()
        ]
        labels = self._axis("Capital"), self._axis("Mean result")
        title = "Result against capital: higher and further left is better"
        self._draw(Drawing(title, "scatter", at, at, *labels, labelled=True), self.names, rows)

    def _frontier(self, frontier: Table, at: Area) -> None:
        blank: list[Value] = [None] * len(self.names)
        rows = [[row["ceded_margin"], *blank, row["capital"]] for row in frontier.to_records()]
        for place, row in enumerate(self.alternatives.to_records()):
            rows.append([row["ceded_margin"], *blank[:place], row["capital"], *blank[place:]])
        labels = self._axis("Ceded margin"), self._axis("Capital")
        title = "The least capital for each margin: lower and further left is better"
        drawing = Drawing(title, "scatter", at, at, *labels, labelled=True)
        self._draw(drawing, [*self.names, "The frontier, at market prices"], rows)

    def _by_return_period(self, at: Area) -> None:
        rows: list[list[Value]] = [
            [f"1 year in {row['return_period']}", *(row[name] for name in self.names)]
            for row in self.renewal.return_periods.to_records()
            if row["return_period"] in _PERIODS
        ]
        title = "The result that one year in so many falls below"
        self._draw(Drawing(title, "bar", at, at, "", self._axis("Result")), self.names, rows)

    def _tower(self, tower: Tower, at: Area) -> None:
        names = [name for layer in tower.layers for name in ("", layer)]
        rows: list[list[Value]] = [[name, *heights] for name, heights in tower.heights.items()]
        drawing = Drawing(tower.title, "tower", at, at, "", self._axis("Loss"), labelled=True)
        self._draw(drawing, names, rows)
