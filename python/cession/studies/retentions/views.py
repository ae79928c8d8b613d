"""The tables of Kull's study."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cession.errors import InputError
from cession.model import Simulation
from cession.studies.display import Output, Table, Value, show
from cession.studies.retentions.accounts import Accounts
from cession.studies.retentions.book import Book, Choice, UnreachableError, error_from
from cession.studies.retentions.brief import COVER_TYPES, cover_types
from cession.studies.retentions.finetti import de_finetti
from cession.valuation.estimate import afresh

PROFIT = Output("profit", "Profit after capital cost")
CAPITAL = Output("capital", "Risk-based capital")
PREMIUM = Output("premium", "Reinsurance premium")
CEDED = Output("ceded", "Expected ceded loss")
_LINE = Output("line", "Line", "text")
_SURFACE_PLACES = np.linspace(0, 1, 11).tolist()


def _error(output: Output) -> Output:
    return Output(f"{output.name}_se", "Standard error", output.unit)


def kept_columns(book: Book) -> list[Output]:
    """A column for each subject line's retention."""
    brief = book.brief
    return [
        Output(f"retention {name}", name, "share" if kind == "quota share" else "amount")
        for name, kind in zip(
            (brief.model.names[i] for i in brief.subject), brief.types, strict=True
        )
    ]


def retentions(book: Book, choice: Choice) -> Table:
    """Each cover and its price. The commission turns a share of gross premium into that price."""
    brief, accounts = book.brief, Accounts(book, choice.retentions)
    errors = [error_from(each) for each in zip(*book.rivals, strict=True)] or [None] * len(
        brief.types
    )
    rows: list[tuple[Value, ...]] = []
    for line, kind, kept, error in zip(
        brief.subject, brief.types, choice.retentions, errors, strict=True
    ):
        premium = accounts.premium(line).value
        shared = (1 - kept) * accounts.gross_premium(line).value if kind == "quota share" else 0
        commission = 1 - premium / shared if shared else None
        ceded = accounts.ceded(line).value
        rows.append((brief.model.names[line], kept, error, kind, ceded, premium, commission))
    retention = Output("retention", "Retention", "number")
    columns = (_LINE, retention, _error(retention), Output("type", "Type", "text"), CEDED, PREMIUM)
    commissions = Output("commission", "Commission", "share")
    return Table("Retentions", (*columns, commissions), tuple(rows))


def allocation(book: Book, choice: Choice) -> Table:
    """Kull's (2.15) and (2.16)."""
    accounts = Accounts(book, choice.retentions)

    def row(line: int) -> tuple[Value, ...]:
        capital, profit = accounts.capital_and_profit(line)
        name, premium = book.brief.model.names[line], accounts.gross_premium(line).value
        return name, capital.value, capital.se, profit.value, profit.se, premium

    columns = (_LINE, CAPITAL, _error(CAPITAL), PROFIT, _error(PROFIT))
    gross = Output("gross_premium", "Gross premium")
    return Table("Allocation to lines", (*columns, gross), tuple(map(row, book.brief.own)))


def beside_de_finetti(book: Book, choice: Choice) -> Table | None:
    """Both solutions, with de Finetti's shortfall in profit and its standard error."""
    if (his := de_finetti(book, choice.capital)) is None:
        return None
    ours, theirs = (Accounts(book, x.retentions).capital_and_profit()[1] for x in (choice, his))
    behind, shortfall = theirs.lead_over(ours), Output("shortfall", "Shortfall")
    columns = (Output("criterion", "Criterion", "text"), *kept_columns(book), CAPITAL, PROFIT)
    rows: tuple[tuple[Value, ...], ...] = (
        ("Kull", *choice.retentions, choice.capital, choice.profit, None, None),
        ("de Finetti", *his.retentions, his.capital, his.profit, behind.value, behind.se),
    )
    return Table("Beside de Finetti", (*columns, shortfall, _error(shortfall)), rows)


def structures(book: Book, choice: Choice, simulation: Simulation) -> Table:
    """Ranked on fresh scenarios where there are any. A type that cannot apply is left out."""
    brief = book.brief
    try:
        widest = Book.draw(replace(brief, types=cover_types(brief.model, "excess")), simulation)
    except InputError:
        widest = book
    found = {brief.types: choice}
    for kind in COVER_TYPES:
        types = cover_types(brief.model, kind)
        if types not in found and (kind != "excess" or widest is not book):
            with suppress(UnreachableError):
                found[types] = Book(replace(brief, types=types), widest.scenarios).solve()
    simulated = book.scenarios.simulated
    judge = Book.draw(widest.brief, afresh(simulation)) if simulated else widest
    profits = {
        types: Accounts(Book(replace(brief, types=types), judge.scenarios), best.retentions)
        for types, best in found.items()
    }
    judged = {types: each.capital_and_profit()[1] for types, each in profits.items()}
    order = sorted(found, key=lambda types: -judged[types].value)
    leads = [judged[second].lead_over(judged[first]) for first, second in pairwise(order)]
    rows = tuple(
        (
            ", ".join(types[:1] if len(set(types)) == 1 else types),
            found[types].capital,
            found[types].profit,
            judged[types].value if simulated else None,
            *((lead.value, lead.se, lead.clear) if lead else (None, None, None)),
        )
        for types, lead in zip(order, [*leads, None], strict=True)
    )
    ahead = Output("lead", "Lead over the next")
    columns = (
        Output("type", "Type", "text"),
        CAPITAL,
        PROFIT,
        Output("fresh_profit", "Fresh profit"),
    )
    clear = Output("clear", "More than noise", "text")
    return Table("The best of each type", (*columns, ahead, _error(ahead), clear), rows)


def frontier(book: Book, points: int) -> Table:
    """Even steps of capital up to the most that can be needed, from 0 or the least."""
    least, most = book.search.capitals()
    start = max(least, 0.0) if most > 0 else least
    best = book.best(np.linspace(start, most, points + 1)[1:].tolist())
    margin = book.premium - book.scenarios.mean(book.gross)[0]
    rate = book.brief.insurer.cost_of_capital
    rows = tuple(
        (
            each.capital,
            each.profit,
            margin - rate * each.capital - each.profit,
            *(kept if kept < math.inf else None for kept in each.retentions),
        )
        for each in best
    )
    columns = (CAPITAL, PROFIT, Output("loading", "Reinsurer's loading"), *kept_columns(book))
    return Table("The frontier", columns, rows)


def surface(book: Book) -> Table:
    """The first line's retention down the side, and the second's across the top."""
    first, second = kept_columns(book)
    # An infinite retention cannot be drawn, so the last row stops just short of it.
    down = [min(x, 1 if first.unit == "share" else 0.97) for x in _SURFACE_PLACES]
    cells = [book.at([[a, b] for b in _SURFACE_PLACES]) for a in down]
    labels = (f"{second.label} {_shown(each.retentions[1], second)}" for each in cells[0])
    across = (Output(label, label) for label in labels)
    rows = tuple((row[0].retentions[0], *(each.profit for each in row)) for row in cells)
    return Table("Profit by both retentions", (first, *across), rows)


def _shown(retention: float, column: Output) -> str:
    if retention == math.inf:
        return "all kept"
    return f"{retention:.0%}" if column.unit == "share" else show(float(f"{retention:.4g}"))
