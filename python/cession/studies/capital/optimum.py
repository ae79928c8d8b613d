"""The best quota share or stop loss, and all that can be said of it.

Only the term and the assets are worked out at once. A cell waits for no more than it asks for.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import ClassVar

import numpy as np

from cession.model.measures import DEFAULT_MEASURE
from cession.studies.capital import profile
from cession.studies.capital.sharing import BOTH, INSURER, LESS_BOTH, REINSURER, Sharing
from cession.studies.display import Chart, Output, Table, show
from cession.studies.result import Result
from cession.studies.totals import TOTALS
from cession.valuation.estimate import CLEAR

_CORRELATIONS = (
    Output("pearson", "Pearson", "number"),
    Output("spearman", "Spearman", "number"),
    Output("tail", "Tail", "number"),
)
_RANKED_VALUES = 1_400_000
"""Rank correlation sorts every scenario at every term, so a long run gets fewer terms."""


def _figures(term: Output) -> tuple[Output, ...]:
    return (
        term,
        *TOTALS,
        Output("near_low", f"Least {term.name} that is nearly as good", term.unit),
        Output("near_high", f"Greatest {term.name} that is nearly as good", term.unit),
        Output("on_edge", "On the edge of the search", "text"),
        Output("most_correlated", f"The {term.name} that most correlates the parties", term.unit),
        Output("max_correlation", "Their Pearson correlation there", "number"),
    )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Optimum(Result):
    """`terms` are those of the curve, and with `on_grid` the only ones that were tried."""

    TERM: ClassVar[Output]
    TABLES = CURVES = ("curve", "correlations")

    term: float
    insurer: float
    reinsurer: float
    sharing: Sharing
    terms: tuple[float, ...]
    on_grid: bool
    tolerance: float
    finite_variance: bool

    @property
    def total(self) -> float:
        """The two parties' required assets together."""
        return self.insurer + self.reinsurer

    @property
    def on_edge(self) -> bool:
        """Whether the best term is the least or the greatest that was allowed."""
        return self.term in self.sharing.span

    @cached_property
    def no_reinsurance(self) -> float:
        """The total with no treaty."""
        return self.sharing.totals([self.sharing.no_treaty])[0]

    @property
    def saving(self) -> float:
        """The fall in the total. It is negative if the search had to cede more than is wise."""
        saving = self.no_reinsurance - self.total
        return saving if abs(saving) > self._rounding else 0.0

    @cached_property
    def _pooled(self) -> tuple[float, float] | tuple[None, None]:
        scenarios, (measure, other) = self.sharing.scenarios, self.sharing.measures
        if measure != other or not measure.subadditive:
            return None, None
        return scenarios.measure(measure, scenarios.total(range(len(scenarios.annual))))

    @property
    def lower_bound(self) -> float | None:
        """The measure of all losses pooled. It is a bound only for one subadditive measure."""
        return self._pooled[0]

    @property
    def lower_bound_se(self) -> float | None:
        return self._pooled[1]

    @cached_property
    def total_se(self) -> float:
        return self.sharing.error([(self.term, BOTH)])

    @cached_property
    def _swings(self) -> list[float]:
        """How far each party's assets move with the term's own error. In the total these cancel."""
        terms = np.clip([self.term - self.term_se, self.term + self.term_se], *self.sharing.span)
        moves = np.subtract(
            self.sharing.split.assets(terms.tolist()), (self.insurer, self.reinsurer)
        )
        return list(abs(moves).max(axis=0).tolist())

    @cached_property
    def insurer_se(self) -> float:
        return math.hypot(self.sharing.error([(self.term, INSURER)]), self._swings[0])

    @cached_property
    def reinsurer_se(self) -> float:
        return math.hypot(self.sharing.error([(self.term, REINSURER)]), self._swings[1])

    @cached_property
    def no_reinsurance_se(self) -> float:
        return self.sharing.error([(self.sharing.no_treaty, BOTH)])

    @cached_property
    def saving_se(self) -> float:
        return self.sharing.error([(self.sharing.no_treaty, BOTH), (self.term, LESS_BOTH)])

    @cached_property
    def term_se(self) -> float:
        def behind(term: float) -> tuple[float, float]:
            shortfall = self.sharing.totals([term])[0] - self.total - self._rounding
            return shortfall, self.sharing.error([(term, BOTH), (self.term, LESS_BOTH)])

        return profile.term_error(behind, self.term, self.sharing.span)

    @property
    def _rounding(self) -> float:
        return 1e-12 * (abs(self.insurer) + abs(self.reinsurer))

    def _near(self, end: float) -> float:
        most = self.total + self.tolerance * abs(self.total) + self._rounding
        between = (t for t in (*self.terms, end) if (t - self.term) * (end - self.term) > 0)
        excess = cache(lambda term: self.sharing.totals([term])[0] - most)
        inside = self.term
        for term in sorted(between, reverse=end < self.term):
            if excess(term) > 0:
                return inside if self.on_grid else profile.crossing(excess, inside, term)
            inside = term
        return inside

    @cached_property
    def near_low(self) -> float:
        """From here up to the best term, the total is within the tolerance of the least."""
        return self._near(self.sharing.span[0])

    @cached_property
    def near_high(self) -> float:
        """From the best term up to here, the total is within the tolerance of the least."""
        return self._near(self.sharing.span[1])

    @cached_property
    def curve(self) -> Table:
        """The total, and each party's assets, along the search."""
        assets = self.sharing.split.assets(list(self.terms))
        errors = self.sharing.errors([[(term, BOTH)] for term in self.terms])
        rows = zip(self.terms, assets, errors, strict=True)
        return Table(
            f"Required assets by {self.TERM.name}",
            (self.TERM, *TOTALS[:3], Output("total_se", "Error of the total")),
            tuple((term, sum(each), *each, error) for term, each, error in rows),
        )

    @cached_property
    def _fewer_terms(self) -> list[float]:
        count = min(max(_RANKED_VALUES // len(self.sharing.scenarios), 11), 101)
        step = math.ceil((len(self.terms) - 1) / (count - 1)) or 1
        return list(dict.fromkeys((*self.terms[::step], self.terms[-1])))

    @cached_property
    def correlations(self) -> Table:
        """How the two parties' losses move together, along the search."""
        level = self.sharing.measures[0].tail_level() or DEFAULT_MEASURE.level
        rows = zip(
            self._fewer_terms, self.sharing.correlations(self._fewer_terms, level), strict=True
        )
        return Table(
            f"Correlation of the parties by {self.TERM.name}",
            (self.TERM, *_CORRELATIONS),
            tuple(
                (t, pearson if self.finite_variance else None, *rest)
                for t, (pearson, *rest) in rows
            ),
        )

    @cached_property
    def _most_correlated(self) -> tuple[float, float, float] | tuple[None, None, None]:
        if not self.finite_variance:
            return None, None, None

        def height(term: float) -> float:
            (found,) = self.sharing.pearsons([term])
            return -math.inf if found is None else found

        terms = self.terms if self.on_grid else (*self.terms[:-1:5], self.terms[-1])
        term = profile.peak(height, terms, refine=not self.on_grid)
        found = self.sharing.pearson(term)
        return (term, *found) if found else (None, None, None)

    @property
    def most_correlated(self) -> float | None:
        """The term along the curve with the greatest Pearson correlation, if that exists."""
        return self._most_correlated[0]

    @cached_property
    def most_correlated_se(self) -> float | None:
        if (best := self.most_correlated) is None:
            return None
        return profile.term_error(
            lambda term: self.sharing.pearson(best, term) or (1.0, 0.0),
            best,
            (self.terms[0], self.terms[-1]),
        )

    @property
    def max_correlation(self) -> float | None:
        """The parties' Pearson correlation at that term."""
        return self._most_correlated[1]

    @property
    def max_correlation_se(self) -> float | None:
        return self._most_correlated[2]

    def _outcome(self) -> str:
        first, second = self.sharing.measures
        measures = str(first) if first == second else f"{first} and {second}"
        text = f"the required assets ({measures}) total {self._said('total')}"
        if self.saving:
            way = "less" if self.saving > 0 else "more"
            text += f", or {show(abs(self.saving), error=self.saving_se)} {way} than with no treaty"
            if abs(self.saving) <= CLEAR * self.saving_se:
                text += ", which is within sampling error"
        return text + (". This is the edge of the search." if self.on_edge else ".")

    def charts(self) -> tuple[Chart, ...]:
        name = self.TERM.name
        parties = ("total", "insurer", "reinsurer")
        kinds = tuple(each.name for each in _CORRELATIONS)
        return (
            Chart(f"Required assets by {name}", "curve", name, parties, "Required assets"),
            Chart(f"Total by {name}", "curve", name, ("total",), "Required assets"),
            Chart("Correlation of the two parties", "correlations", name, kinds, "Correlation"),
        )

    def held_bytes(self) -> int:
        return self.sharing.held_bytes()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class QuotaShareOptimum(Optimum):
    """The quota share that needs the least total assets."""

    TITLE = "Best quota share"
    TERM = Output("share", "Share ceded", "share")
    FIGURES = _figures(TERM)

    @property
    def share(self) -> float:
        """The part of the subject loss that is ceded."""
        return self.term

    @property
    def share_se(self) -> float:
        return self.term_se

    def summary(self) -> str:
        advice = f"Cede {self._said('share')} by quota share" if self.share else "Cede nothing"
        return f"{advice}: {self._outcome()}"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StopLossOptimum(Optimum):
    """The stop loss that needs the least total assets."""

    TITLE = "Best stop loss"
    TERM = Output("retention", "Retention")
    FIGURES = _figures(TERM)

    @property
    def retention(self) -> float:
        """The year's subject loss above which the reinsurer pays."""
        return self.term

    @property
    def retention_se(self) -> float:
        return self.term_se

    def summary(self) -> str:
        if self.retention >= self.sharing.subject.max():
            return f"Buy no stop loss: {self._outcome()}"
        limit = self.sharing.limit
        cover = "" if limit == math.inf else f" with a limit of {show(limit)}"
        return f"Retain {self._said('retention')} under a stop loss{cover}: {self._outcome()}"
