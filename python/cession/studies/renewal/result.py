"""What a renewal finds."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

from cession.studies.display import Chart, Output, Table
from cession.studies.renewal import curves, tables
from cession.studies.renewal.advice import advice
from cession.studies.renewal.prices import Prices
from cession.studies.renewal.reinsurer import Reinsurer
from cession.studies.renewal.scores import Score
from cession.studies.result import Result
from cession.valuation.cessions import held_bytes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Renewal(Result):
    """The alternatives in order of their value to the buyer. The figures are those of the best."""

    TITLE = "The renewal"
    FIGURES = (
        Output("best", "Best alternative", "text"),
        Output("value", "Value: the cost of the capital saved, less the ceded margin"),
        *(figure for figure in tables.FIGURES if figure.name != "value"),
        Output("runner_up", "Next best alternative", "text"),
        Output("lead", "Lead over the next best"),
        Output("clear", "The lead is over two standard errors", "text"),
        Output("cost_of_capital", "Cost of capital", "share"),
        Output("measure", "Risk measure", "text"),
        Output("scenarios", "Scenarios", "count"),
    )
    TABLES = ("alternatives", "treaties", "return_periods", "reinsurer", "price_curves", "families")

    best: str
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
    break_even: float | None
    break_even_se: float | None
    runner_up: str
    lead: float
    lead_se: float
    clear: bool
    cost_of_capital: float
    measure: str
    scenarios: int
    _scores: Sequence[Score]
    _prices: Prices
    _reinsurer: Reinsurer | None

    @cached_property
    def alternatives(self) -> Table:
        """Each alternative's figures, best first."""
        return tables.alternatives_table(self._scores)

    @cached_property
    def treaties(self) -> Table:
        """Each treaty of each alternative: its terms, its cost and what it does."""
        return tables.treaties_table(self._scores, self._prices.sources)

    @cached_property
    def return_periods(self) -> Table:
        """The result that one year in so many falls below, under each alternative."""
        return tables.periods_table(self._scores)

    @cached_property
    def reinsurer(self) -> Table | None:
        """With the reinsurer's own book: its least premium, and how the quote divides the gain."""
        return self._reinsurer.table(self._scores) if self._reinsurer else None

    @cached_property
    def price_curves(self) -> Table | None:
        """Each quote beside the curve of its tower, where there are enough quotes for one."""
        return curves.fit_table(self._prices.market)

    @cached_property
    def families(self) -> Table | None:
        """The price of each layer that has no quote, by each family of curves."""
        return curves.families_table(self._prices.market, self._prices.unquoted)

    def summary(self) -> str:
        return " ".join(advice(self._scores, self.money))

    def charts(self) -> tuple[Chart, ...]:
        names = tuple(score.name for score in self._scores)
        return (
            Chart("Value against no treaty", "alternatives", "alternative", ("value",), kind="bar"),
            Chart(self.return_periods.title, "return_periods", "return_period", names, "Result"),
            *curves.fit_charts(self.price_curves),
        )

    def held_bytes(self) -> int:
        accounts = [score.account for score in self._scores]
        # Beside its cessions, an alternative holds about eight columns of influences.
        own = sum((2 * len(each.cessions.ceded) + 8) * each.losses.nbytes for each in accounts)
        return held_bytes(self._scores[0].basis.scenarios) + own


def scores_of(renewal: Renewal, names: Container[str] | None = None) -> list[Score]:
    """The alternatives behind a result, best first: all of them, or those named."""
    return [score for score in renewal._scores if names is None or score.name in names]
