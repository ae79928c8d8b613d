"""Kull's study: the retentions that earn most after the cost of capital."""

from cession.books.formulas import Ask, Formula, Ref, call
from cession.books.layout import LEGEND, Book
from cession.books.styles import WHOLE
from cession.papers import kull
from cession.tables import TREATY_TYPES

_FINE, _ERROR, _RATE = "0.000", "0.0000", "0.0%"
_FIGURES = (
    ("Profit after capital cost", "profit"),
    ("The same, on fresh scenarios", "fresh_profit"),
    ("Risk-based capital", "capital"),
    ("Capital with no reinsurance", "gross_capital"),
    ("Reinsurance premium", "premium"),
    ("Expected ceded loss", "ceded"),
)
_RETENTIONS = {
    "line": "Line",
    "retention": "Retention",
    "retention_se": "Std. error",
    "ceded": "Ceded loss",
    "premium": "Premium",
    "commission": "Commission",
}
_CASES = (("quota share", None), ("quota share", 8.5), ("excess", None), ("excess", 8.5))
_SPAN = 6


def build(book: Book) -> None:
    """Lay out the workbook."""
    sheet = book.sheet("Study", [30, *[13] * 5, 3, *[12] * 6], one_page=True)
    sheet.title(
        "The retentions that earn most after the cost of capital",
        f"After {kull.CITATION}. The insurer has 1a and 1b, and the reinsurer 2a and 2b.",
        LEGEND,
    )
    top = sheet.row + 1
    sheet.heading("Claims")
    lines = sheet.table(kull.LINES, "0.0", inputs=True)
    sheet.note("Mean and sd are those of one claim. Frequency is the mean count in a year.", _SPAN)
    settings = sheet.settings(
        *((str(name), value, _RATE) for name, value in kull.SETTINGS),
        ("scenarios", 50_000, WHOLE),
        ("type", "quota share", "General"),
        ("capital", None, "0.0"),
    )
    sheet.offer(
        settings.cell(settings.area.rows - 2, 1), tuple(x for x in TREATY_TYPES if x != "surplus")
    )
    sheet.note("Leave capital blank to have it chosen too.", _SPAN)
    ask = _asking(lines, settings)

    sheet.heading("The best retentions")
    forms = dict.fromkeys(_RETENTIONS, _FINE) | {"commission": _RATE}
    sheet.array(ask("retentions"), forms, _RETENTIONS)
    sheet.note(kull.NOTES[1], _SPAN)
    sheet.heading("Results")
    sheet.header("", "Value", "Std. error")
    for label, name in _FIGURES:
        cells = ask(name), ask(f"{name}_se")
        sheet.line(label, *cells, form=(_FINE, _ERROR), bold=name == "profit")
    sheet.row += 1
    sheet.finding(ask("summary"), _SPAN)
    sheet.warnings(ask("warnings"), _SPAN, 2)

    _cases(book, lines, settings)
    capital, profit, _, *kept = _frontier(book, ask("frontier"))
    sheet.move(top, _SPAN + 1)
    for title, series, y_label in (
        ("The best profit at each capital", [profit], "Profit after capital cost"),
        ("The retentions that give it", kept, "Retention"),
    ):
        sheet.chart(title, capital, *series, columns=6, x_label="Capital", y_label=y_label)
        sheet.row += 1
    book.linked_sheet("Lines", lines)
    book.linked_sheet("Settings", settings, [["study", "retentions"]])


def _asking(lines: Ref, settings: Ref) -> Ask:
    return lambda output: call("OPT_RETENTIONS", lines, output=output, settings=settings)


def _cases(book: Book, lines: Ref, settings: Ref) -> None:
    sheet = book.sheet("Structures", [30, *[14] * 4, 3, 27, 13], one_page=True)
    sheet.title(
        "Quota share against excess of loss",
        "The claims, the level and the costs are those on the sheet Study. These cases have more "
        f"scenarios, since their profits lie close. {kull.NOTES[0]}",
    )
    top = sheet.row
    sheet.move(top, 6)
    asks, kinds = [], []
    for count, (kind, capital) in enumerate(_CASES, 1):
        sheet.heading(f"Settings of case {count}")
        first = sheet.row
        for row, (name, _) in enumerate(kull.SETTINGS, 1):
            sheet.line(str(name), settings.cell(row, 1), form=_RATE)
        sheet.line("scenarios", 262_144, form=WHOLE, inputs=True)
        kinds.append(sheet.line("type", kind, inputs=True))
        sheet.line("capital", capital, form="0.0", inputs=True)
        asks.append(_asking(lines, sheet.since(first, 2)))
    sheet.move(top)
    sheet.heading("The best of each")
    sheet.header("Case", *(f"({count})" for count in range(1, len(_CASES) + 1)))
    sheet.line("Type", *kinds)
    for label, name in _FIGURES:
        sheet.line(label, *(ask(name) for ask in asks), form=_FINE, bold=name == "profit")
        sheet.line("    Standard error", *(ask(f"{name}_se") for ask in asks), form=_ERROR)
    for count, ask in enumerate(asks, 1):
        sheet.heading(f"Case {count}")
        sheet.finding(ask("summary"), 5)
        sheet.warnings(ask("warnings"), 5)


def _frontier(book: Book, table: Formula) -> list[Ref]:
    sheet = book.sheet("Frontier", [16] * 5)
    sheet.title("The frontier", "The best profit and retentions at each capital.")
    sheet.row += 1
    labels = {"capital": "Capital", "profit": "Profit", "loading": "Reinsurer's loading"}
    forms = dict.fromkeys(table.names(), _FINE) | {"capital": "0.0"}
    cells = sheet.array(table, forms, {name: labels.get(name, name) for name in forms})
    return [cells.column(index) for index in range(cells.area.columns)]
