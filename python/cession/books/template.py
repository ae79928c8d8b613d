"""The empty sheets of a new model, with drop-down lists and a guide."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cession import jobs
from cession.books import styles
from cession.books.flow import Flow
from cession.books.page import Area, Block, Choices, Page
from cession.model.distributions import FORMS
from cession.studies.display import Output, Table
from cession.tables import (
    DISTRIBUTIONS,
    LINE_COLUMNS,
    ROLES,
    TREATY_COLUMNS,
    TREATY_TYPES,
    Setting,
)

_ROWS = 20
"""The rows that are marked for input. A table may run on past them."""
_FIRST_SETTINGS = ("study", "measure", "level", "scenarios", "seed", "sampling", "copula")

_SHEETS = (
    ("Lines", "A row for each loss: its name, role, distribution and parameters."),
    ("Correlation", "A square matrix with the lines' names on its edges. Empty: independent."),
    ("Treaties", "A row for each treaty. Write a term as 20 to 250 to have it searched."),
    ("Settings", "A name and a value in each row. A blank value takes the default."),
    ("Data", "Your own scenarios, claims or events, under a header row from A1."),
)
_ROLES = (
    ("retained", "The insurer keeps it."),
    ("subject", "It may be ceded. This is the default."),
    ("reinsurer", "It is in the reinsurer's own book."),
)
_FORMULAS = (
    ("The best quota share", '=OPT_QS(Lines!A1:{end}21, Correlation!A1:D4, 0.99, "share")'),
    ("Every figure, as a table", '=OPT_QS(Lines!A1:{end}21, Correlation!A1:D4, 0.99, "all")'),
    ("The reason for an error in B2", "=CESSION_WHY(B2)"),
)


def template_pages() -> list[Page]:
    """The guide, and a sheet for each of a model's tables."""
    return [
        _guide(),
        _table("Lines", LINE_COLUMNS, {"role": ROLES, "distribution": DISTRIBUTIONS}),
        _correlation(),
        _table("Treaties", TREATY_COLUMNS, {"type": TREATY_TYPES}),
        _settings(),
        Page("Data"),
    ]


def _table(name: str, columns: Sequence[str], lists: Mapping[str, Sequence[str]]) -> Page:
    page = Page(name, [Block(0, 0, [list(columns)], styles.HEADER)])
    page.blocks.append(Block(1, 0, [[None] * len(columns) for _ in range(_ROWS)], styles.INPUT))
    for index, column in enumerate(columns):
        options = tuple(lists.get(column, ()))
        wide = 18 if column in ("line", "treaty", "note") else 9
        page.widths[index] = max(wide, *(len(text) + 2 for text in (column, *options)))
        if options:
            page.choices.append(Choices(Area(1, index, _ROWS), options))
    return page


def _correlation() -> Page:
    size = 8
    edge = replace(styles.INPUT, bold=True, fill="#DDE4F0")
    blocks = [
        Block(0, 1, [[None] * size], edge),
        Block(1, 0, [[None] for _ in range(size)], edge),
        Block(1, 1, [[None] * size for _ in range(size)], styles.INPUT),
    ]
    return Page("Correlation", blocks, dict.fromkeys(range(size + 1), 12))


def _known() -> dict[str, Setting]:
    known: dict[str, Setting] = {}
    for setting in jobs.known_settings():
        known.setdefault(setting.name, setting)
    return known


def _settings() -> Page:
    known = _known()
    first = [known[name] for name in _FIRST_SETTINGS]
    page = Page("Settings", widths={0: 28, 1: 20, 2: 70})
    page.blocks += [
        Block(0, 0, [["name", "value", "note"]], styles.HEADER),
        Block(1, 0, [[None, None] for _ in range(_ROWS)], styles.INPUT),
        Block(1, 0, [[setting.name] for setting in first], styles.INPUT),
        Block(1, 2, [[setting.help] for setting in first], styles.NOTE),
    ]
    for row, setting in enumerate(first, 1):
        if options := tuple(jobs.STUDIES) if setting.name == "study" else setting.choices:
            page.choices.append(Choices(Area(row, 1), options))
    return page


def _guide() -> Page:
    from xlsxwriter.utility import xl_col_to_name

    flow = Flow("Guide", "A Cession model", first_width=30)
    flow.page.widths[1] = 90
    flow.paragraph(
        "Fill in the yellow cells, then press Optimise or write a formula. Only Lines is needed. "
        "Give every amount in the same currency and unit. Columns that you do not use may be left "
        "blank or deleted.",
        styles.NOTE,
    )
    end = xl_col_to_name(len(LINE_COLUMNS) - 1)
    forms = [
        (name, ", or ".join(" and ".join(inspect.signature(form).parameters) for form in ways))
        for name, ways in FORMS.items()
    ]
    forms += [
        ("discrete", "values and probabilities, each a list such as 1; 2; 5"),
        ("resample", "None: claims are drawn from the column of the line's name in Data."),
        ("data", "None: the line takes the column of its name in Data."),
        ("any, with frequency", "Those of one claim. Frequency is the mean count in a year."),
    ]
    settings = [
        (name, each.help + (f" One of: {', '.join(each.choices)}." if each.choices else ""))
        for name, each in _known().items()
    ]
    parts = (
        ("Sheets", "Sheet", "What it holds", _SHEETS),
        ("Formulas", "For", "Type", [(what, text.format(end=end)) for what, text in _FORMULAS]),
        ("Roles", "Role", "Meaning", _ROLES),
        ("Distributions", "Distribution", "Parameters", forms),
        ("Settings", "Name", "Meaning", settings),
    )
    for title, left, right, rows in parts:
        columns = (Output("left", left, "text"), Output("right", right, "text"))
        flow.table(Table(title, columns, tuple(rows)))
    return flow.page
