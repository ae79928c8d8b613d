"""Kull's figures for given retentions, with their sampling errors."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cession._engine import treaties as engine
from cession.model.checks import Floats
from cession.studies.retentions.book import Book, treaties
from cession.valuation.cessions import cede
from cession.valuation.estimate import Estimate, estimate
from cession.valuation.euler import Euler


class Accounts:
    """The insurer's year under one set of retentions."""

    def __init__(self, book: Book, retentions: Sequence[float]) -> None:
        self._book, self._scenarios = book, book.scenarios
        self._insurer, self._reinsurer = book.brief.insurer, book.brief.reinsurer
        covers = treaties(book.brief, retentions)
        rows = cede(book.brief.model, book.scenarios, list(covers.values())).ceded if covers else ()
        self._ceded = dict(zip(covers, rows, strict=True))
        self._all_ceded = self._column([(1.0, row) for row in self._ceded.values()])
        self._net = self._column([(1.0, book.gross), (-1.0, self._all_ceded)])

    def _column(self, terms: list[tuple[float, Floats]]) -> Floats:
        return engine.combine(terms, len(self._scenarios))

    def _sum(self, *terms: tuple[float, Estimate]) -> Estimate:
        influence = self._column([(factor, each.influence) for factor, each in terms])
        return Estimate(sum(f * each.value for f, each in terms), influence, self._scenarios)

    def _mean(self, losses: Floats) -> Estimate:
        return estimate(self._scenarios, [(1.0, None, losses)])

    def _loaded(self, rate: float, tail: Euler, part: Floats) -> Estimate:
        """Expected loss plus the cost of the capital allocated to it: (3.13)."""
        return self._sum((1 - rate, self._mean(part)), (rate, tail.estimate(part)))

    @cached_property
    def _gross_tail(self) -> Euler:
        return Euler(self._scenarios, self._insurer.measure, self._book.gross)

    @cached_property
    def _net_tail(self) -> Euler:
        scale = float(abs(self._book.gross).max())
        return Euler(self._scenarios, self._insurer.measure, self._net, scale)

    @cached_property
    def _their_tail(self) -> Euler:
        losses = self._column([(1.0, self._book.reinsurer), (1.0, self._all_ceded)])
        return Euler(self._scenarios, self._reinsurer.measure, losses)

    def _gross_of(self, line: int | None) -> Floats:
        return self._book.gross if line is None else self._scenarios.annual[line]

    def _ceded_of(self, line: int | None) -> Floats:
        if line is None:
            return self._all_ceded
        return self._ceded[line] if line in self._ceded else np.zeros(len(self._scenarios))

    def gross_premium(self, line: int | None = None) -> Estimate:
        """Of one line, or with None of all. So are the rest."""
        brief = self._book.brief
        if brief.premiums is None:
            rate = self._insurer.cost_of_capital
            return self._loaded(rate, self._gross_tail, self._gross_of(line))
        value = self._book.premium if line is None else brief.premiums[brief.own.index(line)]
        return Estimate(value, np.zeros(len(self._scenarios)), self._scenarios)

    def ceded(self, line: int | None = None) -> Estimate:
        """The expected recovery."""
        return self._mean(self._ceded_of(line))

    def premium(self, line: int | None = None) -> Estimate:
        """The reinsurer's price."""
        rate = self._reinsurer.cost_of_capital
        return self._loaded(rate, self._their_tail, self._ceded_of(line))

    def capital_and_profit(self, line: int | None = None) -> tuple[Estimate, Estimate]:
        """Risk-based capital, (2.11) and (2.15), and expected profit after its cost, (2.9)."""
        rate = self._insurer.cost_of_capital
        net = self._column([(1.0, self._gross_of(line)), (-1.0, self._ceded_of(line))])
        income = self._sum((1.0, self.gross_premium(line)), (-1.0, self.premium(line)))
        scale = 1 / (1 - rate)
        capital = self._sum((scale, self._net_tail.estimate(net)), (-scale, income))
        return capital, self._sum((1.0, income), (-1.0, self._mean(net)), (-rate, capital))
