"""A programme with three ranges, and its figures on any grid of them in plain NumPy."""

import numpy as np

from cession import Excess, QuotaShare, Range, TVaR
from renewal_books import PREMIUMS, layer_years

LEVEL, RATE, COMMISSION = 0.97, 0.15, 0.3
CURVES = {"Fire": (13.0, 1.35), "Storm": (5.0, 0.95)}
ONCE = {"reinstatements": 1, "reinstatement_rates": 1}
SEARCHED = [
    Excess(Range(3, 40), exhaustion=40, lines="Fire", name="Risk", **ONCE),
    Excess(Range(4, 64), 8, lines="Storm", name="Cat", **ONCE),
    QuotaShare(Range(0, 0.5), lines=("Fire", "Storm"), commission=COMMISSION, inuring=2, name="QS"),
]


def layer(book, line, attachment, limit):
    """Its ceded loss, its deposit on the curve, and its reinstatement premium."""
    ceded, further = layer_years(book, line, attachment, limit, 1, 1.0)
    k, rise = CURVES[line][0], 1 - CURVES[line][1]
    cost = k * ((attachment + limit) ** rise - attachment**rise) / rise
    deposit = cost / (1 + book.mean(further))
    return ceded, deposit, deposit * further


def programmes(book):
    quoted = [
        Excess(a, limit, lines=line, premium=layer(book, line, a, limit)[1], **ONCE)
        for line, a, limit in (
            ("Fire", 5, 10),
            ("Fire", 15, 25),
            ("Storm", 10, 20),
            ("Storm", 30, 40),
        )
    ]
    return {"Quoted": quoted, "Search": SEARCHED}


def measured(book, measure, losses):
    if book.weights is None:
        tail = round(losses.shape[-1] * (1 - measure.level))
        top = np.partition(losses, -tail - 1)[..., -tail - 1 :]
        return top[..., 1:].mean(-1) if isinstance(measure, TVaR) else top[..., 0]
    order = np.argsort(losses)
    reached = book.weights[order].cumsum(-1) / book.weights.sum()
    at = np.take_along_axis(order, (reached < measure.level).sum(-1, keepdims=True), -1)
    var = np.take_along_axis(losses, at, -1)
    excess = book.mean(np.maximum(losses - var, 0)) / (1 - measure.level)
    return var[..., 0] + excess * isinstance(measure, TVaR)


def figures(book, measure, risks, cats, shares):
    """Margin and capital, by Risk's attachment, Cat's (NaN for no Cat) and the quota share."""
    gross, shares = book.gross("Fire") + book.gross("Storm"), np.array(shares)[:, None]
    found = np.empty((2, len(risks), len(cats), len(shares)))
    covers = [(0, 0, 0) if np.isnan(a) else layer(book, "Storm", a, 8) for a in cats]
    for i, risk in enumerate(layer(book, "Fire", a, 40 - a) for a in risks):
        for j, cat in enumerate(covers):
            ceded, deposit, further = (a + b for a, b in zip(risk, cat, strict=True))
            quota = shares * (PREMIUMS["Fire"] + PREMIUMS["Storm"] - deposit) * (1 - COMMISSION)
            costs = (1 - shares) * (gross - ceded) + further + deposit + quota
            mean = book.mean(costs)
            found[0, i, j] = mean - book.mean(gross)
            found[1, i, j] = (
                measured(book, measure, costs + book.small) - mean - book.mean(book.small)
            )
    return found
