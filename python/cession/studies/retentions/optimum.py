"""The most profitable retentions, and all that can be said of them."""

import math
from dataclasses import dataclass
from functools import cached_property

from cession.model import Simulation, Treaty
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.result import Result
from cession.studies.retentions import views
from cession.studies.retentions.accounts import Accounts
from cession.studies.retentions.book import Book, Choice, error_from, treaties
from cession.valuation.estimate import afresh

_Pair = tuple[float, float]
_NEARBY = 0.04
"""The part of the range of capital, on each side, over which its shadow price is taken."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RetentionOptimum(Result):
    """Kull's retentions. The errors of capital, premium and cession include the retentions' own."""

    TITLE = "Best retentions"
    FIGURES = (
        views.PROFIT,
        views.CAPITAL,
        views.PREMIUM,
        views.CEDED,
        Output("gross_premium", "Gross premium"),
        Output("gross_capital", "Capital with no reinsurance"),
        Output("shadow_price", "Shadow price: profit from a unit more of capital", "number"),
        Output("fresh_profit", "Profit on fresh scenarios"),
        Output("on_edge", "A line is wholly kept or ceded", "text"),
    )
    TABLES = ("retentions", "allocation", "de_finetti", "structures", "frontier", "surface")
    CURVES = ("frontier", "surface")

    book: Book
    choice: Choice
    simulation: Simulation
    points: int

    @property
    def profit(self) -> float:
        """Expected profit after the cost of capital."""
        return self.choice.profit if abs(self.choice.profit) > self.book.rounding else 0.0

    @property
    def capital(self) -> float:
        """Risk-based capital: the net TVaR less net premium, grossed up for its own cost."""
        return self.choice.capital

    @property
    def treaties(self) -> tuple[Treaty, ...]:
        """The covers, for any other study."""
        return tuple(treaties(self.book.brief, self.choice.retentions).values())

    @property
    def on_edge(self) -> bool:
        """Whether some line is wholly kept or wholly ceded."""
        return any(place in (0, 1) for place in self.choice.places)

    @cached_property
    def _figures(self) -> dict[str, _Pair]:
        accounts = Accounts(self.book, self.choice.retentions)
        bare = Accounts(self.book, self.book.search.retentions([1.0] * len(self.choice.places)))
        capital, profit = accounts.capital_and_profit()
        figures = {
            "capital": capital,
            "profit": profit,
            "premium": accounts.premium(),
            "ceded": accounts.ceded(),
            "gross_premium": accounts.gross_premium(),
            "gross_capital": bare.capital_and_profit()[0],
        }
        return {name: (each.value, each.se) for name, each in figures.items()}

    @cached_property
    def _swings(self) -> dict[str, float]:
        """How far the figures move with the retentions' own errors. Profit is flat there."""
        rivals = (Accounts(self.book, each) for each in self.book.rivals)
        rows = [
            (x.capital_and_profit()[0].value, x.premium().value, x.ceded().value) for x in rivals
        ]
        columns = zip(("capital", "premium", "ceded"), zip(*rows, strict=True), strict=False)
        return {name: error_from(values) or 0.0 for name, values in columns}

    def _error(self, name: str) -> float:
        return math.hypot(self._figures[name][1], self._swings.get(name, 0.0))

    @property
    def profit_se(self) -> float:
        return self._figures["profit"][1]

    @property
    def capital_se(self) -> float:
        return self._error("capital")

    @property
    def premium(self) -> float:
        """The reinsurer's price for all the covers, net of any commission."""
        return self._figures["premium"][0]

    @property
    def premium_se(self) -> float:
        return self._error("premium")

    @property
    def ceded(self) -> float:
        """The expected recovery."""
        return self._figures["ceded"][0]

    @property
    def ceded_se(self) -> float:
        return self._error("ceded")

    @property
    def gross_premium(self) -> float:
        """As given, or else expected loss plus the cost of gross capital."""
        return self.book.premium

    @property
    def gross_premium_se(self) -> float:
        return self._figures["gross_premium"][1]

    @property
    def gross_capital(self) -> float:
        """The capital with no reinsurance."""
        return self._figures["gross_capital"][0]

    @property
    def gross_capital_se(self) -> float:
        return self._figures["gross_capital"][1]

    @cached_property
    def _shadow(self) -> _Pair | tuple[float, None]:
        brief, (least, most) = self.book.brief, self.book.search.capitals()
        fixed = brief.capital if brief.max_capital is None else brief.max_capital
        if fixed is None or not self.book.meets(self.choice, fixed) or least == most:
            return 0.0, None
        step = _NEARBY * (most - least)
        low, high = self.book.best([self.capital - step, self.capital + step], tries=3)
        width = high.capital - low.capital
        below, above = (Accounts(self.book, x.retentions).capital_and_profit() for x in (low, high))
        return (high.profit - low.profit) / width, below[1].lead_over(above[1]).se / width

    @property
    def shadow_price(self) -> float:
        """The frontier's slope. It is negative where there is more capital than pays."""
        return self._shadow[0]

    @property
    def shadow_price_se(self) -> float | None:
        return self._shadow[1]

    @cached_property
    def _fresh(self) -> _Pair | tuple[None, None]:
        if not self.book.scenarios.simulated:
            return None, None
        book = Book.draw(self.book.brief, afresh(self.simulation))
        profit = Accounts(book, self.choice.retentions).capital_and_profit()[1]
        return profit.value, profit.se

    @property
    def fresh_profit(self) -> float | None:
        """The profit of the same retentions on scenarios that played no part in choosing them."""
        return self._fresh[0]

    @property
    def fresh_profit_se(self) -> float | None:
        return self._fresh[1]

    @cached_property
    def retentions(self) -> Table:
        """A row for each subject line."""
        return views.retentions(self.book, self.choice)

    @cached_property
    def allocation(self) -> Table:
        """Capital and profit by line. Each sums to its total."""
        return views.allocation(self.book, self.choice)

    @cached_property
    def de_finetti(self) -> Table | None:
        """De Finetti's retentions for the same capital, beside these."""
        return views.beside_de_finetti(self.book, self.choice)

    @cached_property
    def structures(self) -> Table:
        """The best of each type of cover, ranked, with the lead of each over the next."""
        return views.structures(self.book, self.choice, self.simulation)

    @cached_property
    def frontier(self) -> Table:
        """The best profit and retentions at each capital."""
        return views.frontier(self.book, self.points)

    @cached_property
    def surface(self) -> Table | None:
        """Profit against both retentions, where there are two subject lines."""
        return views.surface(self.book) if len(self.choice.places) == 2 else None

    def summary(self) -> str:
        brief = self.book.brief
        names = (brief.model.names[line] for line in brief.subject)
        errors = self.retentions.column("retention_se")
        kept = map(_kept, names, brief.types, self.choice.retentions, errors)
        return (
            f"Keep {', '.join(kept)}: the expected profit after capital cost is "
            f"{self._said('profit')}, on capital of {self._said('capital')}."
        )

    def charts(self) -> tuple[Chart, ...]:
        kept = tuple(column.name for column in views.kept_columns(self.book))
        charts = [
            Chart("Profit by capital", "frontier", "capital", ("profit",), views.PROFIT.label),
            Chart("Retentions by capital", "frontier", "capital", kept, "Retention"),
            Chart("Price by capital", "frontier", "capital", ("loading",), "Reinsurer's loading"),
        ]
        if self.surface:
            x, *y = (column.name for column in self.surface.columns)
            charts.append(Chart("Profit by both retentions", "surface", x, tuple(y[::2]), "Profit"))
        return tuple(charts)

    def held_bytes(self) -> int:
        scenarios = self.book.scenarios
        return 3 * (scenarios.annual.nbytes + sum(each.sizes.nbytes for each in scenarios.claims))


def _kept(name: str, kind: str, retention: float, error: Value) -> str:
    if kind == "quota share":
        return f"{show(retention, 'share', error)} of {name}"
    if retention == math.inf:
        return f"all of {name}"
    each = "claim" if kind == "excess" else "year"
    return f"up to {show(retention, error=error)} of each {each} of {name}"
