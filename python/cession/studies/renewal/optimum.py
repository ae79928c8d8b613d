"""The result of searching a renewal."""

from dataclasses import dataclass, replace
from functools import cached_property

from cession.errors import collecting_warnings
from cession.model import Treaty
from cession.studies.display import Chart, Output, Table
from cession.studies.renewal import curves, findings_tables, tables
from cession.studies.renewal.findings import Findings, named
from cession.studies.renewal.request import what_to_ask
from cession.studies.renewal.result import Renewal
from cession.studies.renewal.study import scored
from cession.studies.result import Result
from cession.valuation.cessions import held_bytes
from cession.valuation.estimate import Estimate, Lead

FIGURES = tuple(figure for figure in tables.FIGURES if figure.name != "break_even")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RenewalOptimum(Result):
    """The terms of greatest value. The errors of its figures hold those terms fixed."""

    TITLE = "The best programme at market prices"
    FIGURES = (
        Output("value", "Value: the cost of the capital saved, less the ceded margin"),
        *(figure for figure in FIGURES if figure.name != "value"),
        Output("fresh_value", "Value on fresh years"),
        Output("best_quoted", "Best of the quoted programmes and no treaty", "text"),
        Output("lead", "Lead over that, on fresh years if there are any"),
        Output("rounding_cost", "Value lost at round terms"),
        Output("alternative", "Alternative searched", "text"),
        Output("cost_of_capital", "Cost of capital", "share"),
        Output("measure", "Risk measure", "text"),
        Output("scenarios", "Scenarios", "count"),
        Output("trials", "Terms tried", "count"),
    )
    TABLES = (
        "terms",
        "round_terms",
        "treaties",
        "limits",
        "alternatives",
        "fresh",
        "frontier",
        "price_curves",
        "families",
        "frontier_chart",
    )
    CURVES = ("frontier_chart",)

    value: float
    value_se: float
    result: float
    result_se: float
    ceded_margin: float
    ceded_margin_se: float
    capital: float
    capital_se: float
    capital_saved: float
    capital_saved_se: float
    one_in_10: float
    one_in_10_se: float
    combined_ratio: float | None
    combined_ratio_se: float | None
    alternative: str
    cost_of_capital: float
    measure: str
    scenarios: int
    trials: int
    _findings: Findings

    @property
    def programme(self) -> tuple[Treaty, ...]:
        """The treaties at the best terms, each with its price, and without any that drop out."""
        return tuple(self._findings.best.score.treaties)

    @property
    def _fresh_value(self) -> Estimate | None:
        fresh = self._findings.fresh
        return named(fresh, self.alternative).value if fresh else None

    @property
    def fresh_value(self) -> float | None:
        return self._fresh_value.value if self._fresh_value else None

    @property
    def fresh_value_se(self) -> float | None:
        return self._fresh_value.se if self._fresh_value else None

    @property
    def best_quoted(self) -> str:
        return self._findings.rival(self._findings.scores).name

    @cached_property
    def _lead(self) -> Lead:
        scores = self._findings.fresh or self._findings.scores
        return named(scores, self.alternative).lead_over(self._findings.rival(scores))

    @property
    def lead(self) -> float:
        return self._lead.value

    @property
    def lead_se(self) -> float:
        return self._lead.se

    @cached_property
    def _rounding(self) -> Lead | None:
        rounded = self._findings.rounded
        return self._findings.best.score.lead_over(rounded) if rounded else None

    @property
    def rounding_cost(self) -> float | None:
        return self._rounding.value if self._rounding else None

    @property
    def rounding_cost_se(self) -> float | None:
        return self._rounding.se if self._rounding else None

    @cached_property
    def terms(self) -> Table:
        """Each searched term. Its standard error comes from searching halves of the years."""
        return findings_tables.terms_table(self._findings.best)

    @cached_property
    def round_terms(self) -> Table:
        """Each term as a broker would quote it, and the range in which it is as good."""
        return findings_tables.round_table(self._findings)

    @cached_property
    def treaties(self) -> Table:
        """Each treaty at the best terms: its cost and what it does."""
        found = self._findings
        sources = found.quoted._replace(unquoted=found.unquoted).sources
        return tables.treaties_table([found.best.score], sources)

    @cached_property
    def limits(self) -> Table | None:
        """What each limit allows, and what the best terms reach."""
        return findings_tables.limits_table(self._findings)

    @cached_property
    def alternatives(self) -> Table:
        """The answer beside each quoted programme and no treaty, on the years searched."""
        found = self._findings
        return findings_tables.compared(found, found.scores, "On the years searched, best first")

    @cached_property
    def fresh(self) -> Table | None:
        """The same on new years, where the model can give any."""
        found, title = self._findings, "On fresh years, best first"
        return findings_tables.compared(found, found.fresh, title) if found.fresh else None

    @cached_property
    def frontier(self) -> Table:
        """The terms that need the least capital for their ceded margin, within the limits."""
        return findings_tables.frontier_table(self._findings)

    @cached_property
    def frontier_chart(self) -> Table:
        """The frontier's capital in one column, and that of each programme in one of its own."""
        return findings_tables.chart_table(self._findings)

    @cached_property
    def price_curves(self) -> Table | None:
        """Each quote beside the curve of its tower."""
        return curves.fit_table(self._findings.quoted.market)

    @cached_property
    def families(self) -> Table | None:
        """The price of each chosen layer by each family of curves."""
        found = self._findings
        return curves.families_table(found.quoted.market, [*found.unquoted, *found.quoted.unquoted])

    def summary(self) -> str:
        return " ".join(what_to_ask(self._findings, self.money))

    def charts(self) -> tuple[Chart, ...]:
        x, *y = (column.name for column in self.frontier_chart.columns)
        frontier = Chart(
            self.frontier_chart.title, "frontier_chart", x, tuple(y), "Capital", "scatter"
        )
        return frontier, *curves.fit_charts(self.price_curves)

    def held_bytes(self) -> int:
        # Each search holds a copy of the years, and there may be fresh ones and their columns.
        return (4 + 2 * len(self._findings.searched)) * held_bytes(
            self._findings.best.basis.scenarios
        )


def as_renewal(optimum: RenewalOptimum) -> tuple[Renewal, str]:
    """The programme to ask for among the quoted ones, for a report, and its name there."""
    found = optimum._findings
    asked = found.asked.name
    programmes = {
        x: own for x, own in found.programmes.items() if x == asked or x != found.best.name
    }
    with collecting_warnings():
        renewal = scored(found.best.basis, found.quoted._replace(programmes=programmes))
        return replace(renewal, warnings=optimum.warnings, money=optimum.money), asked
