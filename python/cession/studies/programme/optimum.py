"""The result of searching a programme's terms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.model import Treaty
from cession.studies.display import Chart, Output, Table, Unit, show
from cession.studies.programme.problem import Quantity, assets_of
from cession.studies.programme.solve import Best
from cession.studies.programme.trial import with_error
from cession.studies.search.searcher import Searcher
from cession.studies.search.terms import Term
from cession.studies.totals import TOTALS, Totals
from cession.valuation.cessions import held_bytes
from cession.valuation.estimate import Lead

_CURVES = 8
_NAMED = 6
TERM_COLUMNS = (
    Output("treaty", "Treaty", "text"),
    Output("term", "Term", "text"),
    *with_error("value", "Best value", "number"),
    Output("low", "From", "number"),
    Output("high", "To", "number"),
    Output("edge", "On the edge", "text"),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TreatyOptimum(Totals):
    """The best terms, and what they give. `treaties` are the programme with those terms."""

    TITLE = "The best terms of a programme"
    FIGURES = (
        *TOTALS,
        Output("capital_cost", "Cost of capital, all parties"),
        Output("cost_saving", "Saving in the cost of capital"),
        Output("premium", "Ceded premium"),
        Output("retention", "Part of the expected subject loss kept", "share"),
        Output("fresh_total", "Total on fresh scenarios"),
        Output("fresh_saving", "Saving on fresh scenarios"),
        Output("method", "Search", "text"),
        Output("gap", "Optimality gap: no terms do better by more than", "number"),
        Output("alternative", "Best alternative", "text"),
    )
    TABLES = ("terms", "parties", "limits", "structures", "curve")
    CURVES = ("curve",)

    best: Best
    held_errors: Mapping[str, float | None]
    """Standard errors with the terms held fixed, to which the terms' own are added."""
    capital_cost: float | None
    capital_cost_se: float | None
    cost_saving: float | None
    cost_saving_se: float | None
    premium: float | None
    retention: float | None
    fresh_total: float | None
    fresh_total_se: float | None
    fresh_saving: float | None
    fresh_saving_se: float | None
    alternative: str | None
    parties: Table
    limits: Table | None
    structures: Table
    """Each alternative at its best terms, and no treaty: on fresh scenarios, if there are any."""

    @property
    def treaties(self) -> tuple[Treaty, ...]:
        return self.best.problem.treaties_at(self.best.point)

    def _error(self, name: str) -> float | None:
        held = self.held_errors[name]
        return None if held is None else math.hypot(held, self.best.swing(name))

    @property
    def insurer_se(self) -> float | None:
        return self._error("insurer")

    @property
    def reinsurer_se(self) -> float | None:
        return self._error("reinsurer")

    @property
    def premium_se(self) -> float | None:
        return self._error("premium")

    @property
    def retention_se(self) -> float | None:
        return self._error("retention")

    @property
    def gap(self) -> float | None:
        return self.best.gap

    @property
    def method(self) -> str:
        return self.best.method

    @cached_property
    def terms(self) -> Table:
        """Each searched term. Its standard error comes from searching halves of the scenarios."""
        names = self.best.problem.plan.names
        rows = tuple(
            (names[term.treaty], term.name, value, se, term.low, term.high, term.edge(value))
            for (term, value), se in zip(self.best.values(), self.best.errors, strict=True)
        )
        return Table("Best terms", TERM_COLUMNS, rows)

    @cached_property
    def curve(self) -> Table | None:
        """The objective along each of the first terms, with the others at their best."""
        best, problem = self.best, self.best.problem
        if not problem.terms:
            return None
        if len(problem.terms) == 1:
            return self._one_curve()
        terms = list(enumerate(problem.terms[:_CURVES]))
        places, lines = np.linspace(0, 1, 21).tolist(), []
        for index, term in terms:
            before, after = best.point[:index].tolist(), best.point[index + 1 :].tolist()
            lines += [[*before, term.at(place), *after] for place in places]
        found = [each[0] if each else None for each in self._values([problem.objective], lines)]
        columns = [Output(label, label) for label in (problem.label(term) for _, term in terms)]
        rows = tuple((place, *found[row :: len(places)]) for row, place in enumerate(places))
        title = f"{self._aim} along each term, with the others at their best"
        return Table(title, (Output("place", "Place in the range", "share"), *columns), rows)

    def _one_curve(self) -> Table:
        problem = self.best.problem
        (term,) = problem.terms
        quantities = {
            Output("total", "Total"): problem.total,
            Output("insurer", "Insurer"): assets_of(problem.insurers),
            Output("reinsurer", "Reinsurer"): assets_of(problem.plan.reinsurers),
        }
        if self.capital_cost is not None:
            quantities[Output("capital_cost", "Cost of capital")] = problem.objective
        values = np.union1d(np.linspace(term.low, term.high, 41), self.best.point).tolist()
        found = self._values(list(quantities.values()), [[value] for value in values])
        rows = [(value, *own) for value, own in zip(values, found, strict=True) if own]
        first = Output(term.name, problem.label(term), _unit(term))
        return Table(f"{self._aim} along the range", (first, *quantities), tuple(rows))

    def _values(
        self, quantities: Sequence[Quantity], points: Sequence[Sequence[float]]
    ) -> list[list[float] | None]:
        problem = self.best.problem
        return Searcher(problem.question(quantities), problem.scenarios).score(points)

    @property
    def _aim(self) -> str:
        return "Total required assets" if self.capital_cost is None else "Cost of capital"

    def charts(self) -> tuple[Chart, ...]:
        title = "Required assets before and after"
        bars = Chart(title, "parties", "party", ("before", "after"), "Required assets", "bar")
        if "curve" not in self.TABLES or self.curve is None:
            return (bars,)
        x, *y = (column.name for column in self.curve.columns)
        if len(self.best.point) == 1:
            y = ["total" if self.capital_cost is None else "capital_cost"]
        return Chart(self.curve.title, "curve", x, tuple(y), self._aim), bars

    def held_bytes(self) -> int:
        return held_bytes(self.best.problem.scenarios)

    def summary(self) -> str:
        if not self._loses():
            return " ".join(filter(None, (self._choice(), self._effect(), self._assurance())))
        first = "No treaty is best: no terms within the ranges beat it."
        nearest = self._choice().replace("The best", "The nearest").replace("Best", "Nearest")
        return " ".join(filter(None, (first, nearest, self._effect())))

    def _loses(self) -> bool:
        """Whether no treaty at all keeps to the limits, and does better than these terms."""
        gain = self.saving if self.cost_saving is None else self.cost_saving
        if gain >= 0:
            return False
        problem = self.best.problem
        bare = problem.without_treaties()
        return all(bare.value(limit.quantity) <= limit.most for limit in problem.limits)

    def _choice(self) -> str:
        problem = self.best.problem
        parts = [
            f"{problem.label(term)} {show(value, _unit(term), se)}"
            for (term, value), se in zip(self.best.values(), self.best.errors, strict=True)
        ]
        if len(parts) > _NAMED:
            parts[_NAMED - 1 :] = [f"and {len(parts) - _NAMED + 1} more"]
        chosen = f"The best alternative is {self.alternative}. " if self.alternative else ""
        return (chosen + (f"Best terms: {', '.join(parts)}." if parts else "")).strip()

    def _effect(self) -> str:
        total = f"Total required assets are {self._said('total')}"
        total += f", against {self._said('no_reinsurance')} with no treaty."
        if self.capital_cost is None or self.cost_saving is None:
            return total
        before = show(self.capital_cost + self.cost_saving, error=self.capital_cost_se)
        return f"{total} Capital costs {self._said('capital_cost')}, against {before}."

    def _assurance(self) -> str:
        found = "This is the exact optimum on these scenarios."
        if self.gap is None:
            found = "It comes from a global search, which does not prove it the best."
        if not self.fresh_saving or self.fresh_saving_se is None:
            return found
        clear = Lead(self.fresh_saving, self.fresh_saving_se).clear
        verdict = "more than noise" if clear else "within the noise"
        return f"{found} On fresh scenarios the saving is {self._said('fresh_saving')}, {verdict}."


def _unit(term: Term) -> Unit:
    return "share" if term.name == "share" else "amount"
