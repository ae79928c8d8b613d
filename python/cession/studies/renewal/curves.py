"""Tables of the price curves: how they fit the quotes, and how far their families differ."""

import math
from collections.abc import Sequence

from cession.studies.display import Chart, Output, Table, Value
from cession.studies.renewal.prices import Unquoted
from cession.valuation import wording
from cession.valuation.market import Curve, Market
from cession.valuation.price_curves import FAMILIES

_IN_LINE = 0.02
"""A quote that is within this part of the curve is neither cheap nor dear."""
_FIT_COLUMNS = (
    Output("lines", "Lines", "text"),
    Output("treaty", "Treaty", "text"),
    Output("terms", "Terms", "text"),
    Output("midpoint", "Middle of the layer"),
    Output("loss_on_line", "Loss on line", "share"),
    Output("quoted", "Quoted rate on line", "share"),
    Output("fitted", "Fitted rate on line", "share"),
    Output("residual", "Quote above the curve", "share"),
    Output("verdict", "Against the curve", "text"),
    Output("curve", "Curve", "text"),
)


def fit_table(market: Market) -> Table | None:
    """Each quote beside its tower's curve. None if no tower has enough quotes for one."""
    rows: list[tuple[Value, ...]] = []
    for curve in filter(None, (market.fitted(each, market.price_curve) for each in market.towers)):
        for treaty, cover, cost in curve.quotes:
            fitted, limit = curve.cost(cover), cover.limit
            amounts = (cover.loss / limit, cost / limit, fitted / limit)
            rates = (cover.attachment + limit / 2, *amounts) if limit < math.inf else (None,) * 4
            residual = round(cost / fitted - 1, 9) + 0.0
            verdict = (
                "in line" if abs(residual) <= _IN_LINE else "dear" if residual > 0 else "cheap"
            )
            names = str(curve.tower), treaty.name, wording.terms_in_words(treaty)
            rows.append((*names, *rates, residual, verdict, _in_words(curve)))
    title = "The quotes and their price curves, with reinstatement premium and before brokerage"
    return Table(title, _FIT_COLUMNS, tuple(rows)) if rows else None


def fit_charts(table: Table | None) -> tuple[Chart, ...]:
    """The quoted and the fitted rates, by the height of the layer."""
    title, rates = "Quotes against the price curve", ("quoted", "fitted")
    chart = Chart(title, "price_curves", "midpoint", rates, "Rate on line", "scatter")
    return (chart,) if table and any(table.column("midpoint")) else ()


def families_table(market: Market, layers: Sequence[Unquoted]) -> Table | None:
    """The deposit of each layer with no quote, by each family that the quotes can fix."""
    columns = (
        Output("alternative", "Alternative", "text"),
        Output("treaty", "Treaty", "text"),
        Output("terms", "Terms", "text"),
        Output("deposit", "Deposit used"),
        *(
            Output(name.replace(" ", "_"), f"By {name}".replace("wang", "Wang"))
            for name in FAMILIES
        ),
        Output("spread", "Dearest above cheapest", "share"),
    )
    rows: list[tuple[Value, ...]] = []
    for alternative, cessions, index, own in layers:
        curves = (market.fitted(own.tower, name) for name in FAMILIES)
        deposits = [market.deposit(curve, cessions, index) if curve else None for curve in curves]
        deposits = [each if each is not None and each < math.inf else None for each in deposits]
        known = [each for each in deposits if each is not None]
        spread = max(known) / min(known) - 1 if len(known) > 1 and min(known) > 0 else None
        treaty = cessions.treaties[index]
        names = alternative, treaty.name, wording.terms_in_words(treaty)
        rows.append((*names, cessions.deposit(index), *deposits, spread))
    title = "The price of each layer with no quote, by each family of curves"
    return Table(title, columns, tuple(rows)) if rows else None


def _in_words(curve: Curve) -> str:
    first, *others = curve.family.engine_form(curve.parameters)[1]
    return {
        "power": "power: {:.6g} / x^{:.6g}",
        "wang": "Wang: shift {:.6g}",
        "proportional hazard": "proportional hazard: power {:.6g}",
        "loss on line": "{:.6g} (loss on line)^{:.6g}",
    }[curve.family.name].format(first, *others)
