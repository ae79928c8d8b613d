"""A renewal: five quoted programmes, which of them to buy, and what to ask for instead."""

from cession.books.examples import renewal_model as model
from cession.books.formulas import Ask, Formula, call
from cession.books.layout import LEGEND, Book, Sheet
from cession.books.styles import WHOLE

_AMOUNT, _FINE, _SHARE = "#,##0.0", "#,##0.00", "0.0%"
_ALTERNATIVES = {
    "alternative": "Alternative",
    "result": "Mean result",
    "combined_ratio": "Combined ratio",
    "one_in_10": "1-in-10 result",
    "ceded_margin": "Ceded margin",
    "capital": "Capital",
    "capital_saved": "Capital saved",
    "value": "Value",
    "value_se": "Std. error of value",
    "break_even": "Break-even cost of capital",
}
_TREATIES = {
    "alternative": "Alternative",
    "treaty": "Treaty",
    "terms": "Terms",
    "deposit": "Deposit",
    "ceded": "Expected loss",
    "ceded_margin": "Ceded margin",
    "multiple": "Multiple",
    "attaching": "Chance of attaching",
    "exhausting": "Chance of exhausting",
    "capital_lost": "Capital lost if dropped",
    "reinsurer_deficit": "Reinsurer deficit",
}
_TERMS = {
    "treaty": "Treaty",
    "term": "Term",
    "value": "Best value",
    "round": "Round value",
    "as_good_from": "As good from",
    "as_good_to": "As good to",
}
_FORMATS = {
    **dict.fromkeys(("result", "one_in_10", "value"), _AMOUNT),
    **dict.fromkeys(("capital", "capital_saved", "capital_lost"), WHOLE),
    **dict.fromkeys(("ceded_margin", "value_se", "deposit", "ceded", "multiple"), _FINE),
    **dict.fromkeys(("combined_ratio", "break_even", "attaching", "exhausting"), _SHARE),
    "reinsurer_deficit": _SHARE,
}


def build(book: Book) -> None:
    """Lay out the workbook."""
    sheet = book.sheet("Advice", [22, *[14] * 9], one_page=True)
    sheet.worksheet.set_portrait()
    details = book.sheet("Each treaty", [20, 12, 44, *[12] * 8], one_page=True)
    search = book.sheet("Frontier", [22, *[14] * 9], one_page=True)
    search.worksheet.set_portrait()
    lines = book.model_sheet("Lines", model.LINES, {"expense ratio": "0%"})
    correlation = book.model_sheet("Correlation", model.CORRELATION, "0.00")
    shares = dict.fromkeys(("rate on line", "share", "commission"), _SHARE)
    treaties = book.model_sheet("Treaties", model.WITH_RANGES, shares)
    settings = book.model_sheet("Settings", model.SETTINGS)

    def renewal(output: str) -> Formula:
        return call("RENEWAL", lines, treaties, correlation, output=output, settings=settings)

    def best(output: str) -> Formula:
        return call("OPT_RENEWAL", lines, treaties, correlation, output=output, settings=settings)

    sheet.title(
        "Which programme should we buy?",
        "The book and the quotes are made up, and are in EUR millions. Change a quote on the sheet "
        f"Treaties, and the advice follows. {LEGEND}",
    )
    sheet.row += 1
    sheet.finding(renewal("summary"), 10)
    sheet.warnings(renewal("warnings"), 10)
    sheet.heading("The alternatives, best first")
    table = sheet.array(renewal("alternatives"), _FORMATS, _ALTERNATIVES)
    sheet.note("Value is the cost of the capital saved, less the ceded margin.")
    sheet.row += 1
    names, value = table.column("Alternative"), table.column("Value")
    sheet.chart("Value against no treaty", names, value, columns=10, rows=14, kind="bar")
    _by_period(sheet, renewal("return_periods"))

    details.title("Each treaty", "A quota share's margin is after its commission.")
    details.row += 1
    details.array(renewal("treaties"), _FORMATS, _TREATIES)
    _frontier(book, search, best)


def _frontier(book: Book, sheet: Sheet, best: Ask) -> None:
    sheet.title(
        "What should we have asked for?",
        "The alternative Search, on the sheet Treaties, has ranges in place of terms. Its layers "
        "are priced from the quotes, so a changed quote moves the answer and the frontier.",
    )
    sheet.row += 1
    sheet.finding(best("summary"), 10)
    sheet.warnings(best("warnings"), 10)
    sheet.heading("The best terms")
    sheet.array(best("round_terms"), _FINE, _TERMS)
    sheet.heading("The frontier: the least capital for each margin")
    frontier = best("frontier")
    columns = {name: _ALTERNATIVES.get(name, name) for name in frontier.names()}
    curve = sheet.array(
        frontier, _FORMATS | {name: _term_format(name) for name in frontier.names()[3:]}, columns
    )
    sheet.heading("The programmes beside it")
    # Each has a row and a column of this table. A chart would draw the blanks between as zeros.
    drawn = book.keep(best("frontier_chart"), sheet.name)
    rows = [
        [drawn.cell(0, column), drawn.cell(column - 1, 0), drawn.cell(column - 1, column)]
        for column in range(2, drawn.area.columns)
    ]
    points = sheet.table([["Programme", "Ceded margin", "Capital"], *rows], {1: _FINE, 2: WHOLE})
    sheet.row += 1
    sheet.chart(
        "The frontier and the programmes: lower and further left is better",
        curve.column("Ceded margin"),
        curve.column("Capital"),
        points=points.body(),
        columns=10,
        rows=32,
        kind="scatter",
        x_label="Ceded margin",
        y_label="Capital",
    )


def _term_format(name: str) -> str:
    return _SHARE if name.endswith("share") else _AMOUNT


def _by_period(sheet: Sheet, table: Formula) -> None:
    sheet.heading("The result that one year in so many falls below")
    period, *names = (name for name in table.names() if not name.endswith("_se"))
    columns = {period: "Years", **{name: name for name in names}}
    cells = sheet.array(table, WHOLE, columns)
    sheet.row += 1
    sheet.chart(
        "The result by return period",
        cells.column("Years"),
        *map(cells.column, names),
        columns=10,
        kind="bar",
        x_label="Return period, in years",
        y_label="Result",
    )
