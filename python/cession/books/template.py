"""The sheets of a new model: its tables, the formulas that answer it, and a guide."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from cession import jobs
from cession.books import styles
from cession.books.flow import Flow
from cession.books.formulas import Formula, address, call
from cession.books.guide import guide_page
from cession.books.page import Area, Block, Choices, Live, Page, Style
from cession.books.starts import Rows, Start
from cession.books.xlsx import ROWS
from cession.tables import DISTRIBUTIONS, ROLES, TREATY_TYPES, key
from cession.tables.inputs import PREMIUMS, PROFILE

ANSWER = "Answer"
_MARKED, _MARKED_LINES = 20, 8
"""The rows, and the lines of a matrix, that are marked for input. A table may run on past them."""
_ROOM = {
    "Lines": (200, 52),
    "Correlation": (100, 100),
    "Treaties": (200, 52),
    "Settings": (100, 26),
    "Data": (2000, 26),
    PROFILE: (200, 26),
    PREMIUMS: (100, 26),
}
"""The rows and columns that a formula takes. Calc is too slow with whole columns."""
_SHEET = Area(0, 0, ROWS, 1024)
"""As wide as a sheet is in any version of Calc."""
_ARGUMENTS = {"Data": "claims", PROFILE: "profile", PREMIUMS: "premiums"}
_LISTS = {"role": ROLES, "distribution": DISTRIBUTIONS, "type": TREATY_TYPES}
_WIDTHS = (34, 84)


def template_pages(start: Start, sheets: Iterable[str] = ()) -> list[Page]:
    """The pages that a workbook with these sheets lacks.

    Beside a user's own tables the new ones are empty, or made-up rows would join their model.
    """
    taken = {key(name): name for name in sheets}
    filled = taken.keys().isdisjoint(map(key, _ROOM))
    pages = [_table(name, start, filled) for name in start.tables if key(name) not in taken]
    if "guide" not in taken:
        pages.append(guide_page(start.tables))
    # Last, since its formulas need the other sheets, and a spreadsheet then shows it.
    if key(ANSWER) not in taken:
        names = {name: taken.get(key(name), name) for name in start.tables}
        pages.append(_answer(start, names, filled))
    return pages


def _table(name: str, start: Start, filled: bool) -> Page:
    rows = start.tables[name]
    if name == "Correlation":
        return _correlation(rows if filled else [])
    if name == "Settings":
        return _settings(start, filled)
    header, *body = rows
    page, shown = Page(name), _padded(body * filled, _MARKED, len(header))
    for index, cells in enumerate(zip(*rows, strict=True)):
        words = any(isinstance(cell, str) for cell in cells[1:])
        head, look = (
            replace(x, align="left" if words else "right") for x in (styles.HEADER, styles.INPUT)
        )
        page.blocks.append(Block(0, index, [[cells[0]]], head))
        page.blocks.append(Block(1, index, [[row[index]] for row in shown], look))
        page.widths[index] = max(10, *(len(str(cell)) + 4 for cell in cells))
        if options := _LISTS.get(cells[0]):
            page.choices.append(Choices(Area(1, index, _MARKED), tuple(options)))
    return page


def _padded(rows: Rows, height: int, width: int) -> Rows:
    return [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * (height - len(rows))]]


def _correlation(rows: Rows) -> Page:
    names, *body = _padded(rows, _MARKED_LINES + 1, _MARKED_LINES + 1)
    edge = replace(styles.INPUT, bold=True, fill="#DDE4F0")
    blocks = [
        Block(0, 1, [names[1:]], replace(edge, align="right")),
        Block(1, 0, [row[:1] for row in body], edge),
        Block(1, 1, [row[1:] for row in body], styles.INPUT),
    ]
    return Page("Correlation", blocks, dict.fromkeys(range(len(names)), 17))


def _settings(start: Start, filled: bool) -> Page:
    known = {setting.name: setting for setting in jobs.known_settings()}
    rows: Rows = [[name, value if filled else None] for name, value in start.tables["Settings"]]
    page = Page("Settings", widths={0: 24, 1: 18, 2: 80})
    page.blocks += [
        Block(0, 0, [["name", "value", "note"]], styles.HEADER),
        Block(1, 0, _padded(rows, _MARKED, 2), replace(styles.INPUT, align="left")),
        Block(1, 2, [[known[name].help] for name, _ in rows], styles.NOTE),
    ]
    for row, (name, _) in enumerate(rows, 1):
        if options := start.studies if name == "study" else known[name].choices:
            page.choices.append(Choices(Area(row, 1), tuple(options)))
    return page


def _answer(start: Start, sheets: Mapping[str, str], filled: bool) -> Page:
    """`sheets` has each table's sheet, as the workbook spells it."""
    flow = Flow(ANSWER, start.question, _WIDTHS[0], _WIDTHS[1:])
    made_up = "The model is made up: put your own in the yellow cells. " * filled
    flow.paragraph(f"{made_up}These formulas follow the tables as they grow.", styles.NOTE)
    ranges = {name: address(sheets[name], Area(0, 0, *_ROOM[name])) for name in sheets}
    tables = {
        _ARGUMENTS.get(name, key(name)): Formula(ranges[name], _padded(rows, 0, len(rows[0]) + 1))
        for name, rows in start.tables.items()
    }

    def show(label: str, formula: Formula, style: Style, lines: int = 1) -> None:
        look = replace(style, align="left", wrap=lines > 1)
        live = Live(flow.row, 1, formula.on(ANSWER), formula.scalar(), look, lines)
        flow.page.formulas.append(live)
        flow.rows([[label]])

    def output(name: str) -> Formula:
        return call(start.function, output=name, **tables)

    show("", _outgrown(sheets, ranges), replace(styles.WARNING, bold=True))
    summary = f"B{flow.row + 1}"
    show("In words", output("summary"), styles.FINDING, 4)
    for name, (label, form) in start.figures.items():
        show(label, output(name), Style(form))
    show("Warnings", output("warnings"), styles.WARNING, 6)
    why = Formula(f'IF(ISERROR({summary}),CESSION_WHY({summary}),"")', "")
    show("The reason for an error", why, styles.WARNING, 3)

    flow.heading("What goes on each sheet")
    for name, step in start.steps.items():
        flow.rows([[sheets[name], step]], Style(wrap=True))
    flow.rows([["Guide", "It lists the other columns and settings that you can add."]])
    flow.row += 1
    flow.paragraph(start.further, styles.NOTE)
    return flow.page


def _outgrown(sheets: Mapping[str, str], ranges: Mapping[str, str]) -> Formula:
    """A warning, once any cell of a table's sheet is outside the range that the formulas take."""
    whole = ",".join(address(sheet, _SHEET) for sheet in sheets.values())
    warning = "A table has grown past its range in the formulas below. Widen that range."
    return Formula(f'IF(COUNTA({whole})>COUNTA({",".join(ranges.values())}),"{warning}","")', "")
