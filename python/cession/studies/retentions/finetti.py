"""De Finetti's retentions: the least variance for what is paid in loadings.

They treat the lines as independent, claim counts as Poisson and each loading as a fixed part of
the expected cession. That part is taken from the reinsurer's price for all of the book.
"""

import numpy as np

from cession.model import MeanSD, StopLoss
from cession.model.checks import Floats
from cession.studies.retentions.accounts import Accounts
from cession.studies.retentions.book import Book, Choice
from cession.valuation.cessions import cede

_PLACES = np.linspace(0, 1 - 1e-9, 257)


def de_finetti(book: Book, capital: float) -> Choice | None:
    """His retentions at the overall level that needs this capital, if there is one."""
    lines = len(book.brief.types)
    whole = Accounts(book, [0.0] * lines)
    retentions = np.array([book.search.retentions([place] * lines) for place in _PLACES]).T
    levels = [_levels(book, whole, index, retentions[index]) for index in range(lines)]

    def at(level: float) -> Choice:
        places = [0.0 if x is None else np.interp(level, x, _PLACES, right=1.0) for x in levels]
        return book.at([[float(place) for place in places]])[0]

    low, high = 0.0, 2 * max((x[-1] for x in levels if x is not None), default=0.0)
    if not at(low).capital <= capital <= at(high).capital:
        return None
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if at(middle).capital < capital else (low, middle)
    return at(high)


def _levels(book: Book, whole: Accounts, index: int, retentions: Floats) -> Floats | None:
    """The multiplier at which each retention is his choice. None if the cover has no loading."""
    line, kind, scenarios = book.brief.subject[index], book.brief.types[index], book.scenarios
    expected = whole.ceded(line).value
    loading = whole.premium(line).value - expected
    if loading <= 0 or expected <= 0:
        return None
    if kind == "quota share":
        losses = scenarios.annual[line]
        sd = MeanSD(1)(losses, scenarios.weights) - expected
        return retentions * (sd * sd / loading)
    if kind == "stop loss":
        # Variance grows with the retention's distance above the mean retained loss.
        model, some = book.brief.model, retentions[::8]
        covers = ([StopLoss(kept, lines=(model.names[line],))] for kept in some)
        ceded = [scenarios.mean(cede(model, scenarios, each).ceded[0])[0] for each in covers]
        retentions = retentions - expected + np.interp(retentions, some, ceded)
    return retentions * (expected / loading)
