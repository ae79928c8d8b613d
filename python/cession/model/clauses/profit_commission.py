"""Profit commission."""

from dataclasses import dataclass

from cession.model.clauses.base import Clauses, part
from cession.model.terms import Clause
from cession.model.words import percent


@dataclass(frozen=True, kw_only=True)
class ProfitCommission(Clauses):
    """`profit_commission` is the cedant's part of each year's profit.

    That profit is premium less loss, commission, and `expense_allowance` times the premium.
    """

    profit_commission: float | None = None
    expense_allowance: float | None = None

    def stated(self) -> list[Clause]:
        if self.profit_commission is None:
            self._require("profit_commission", "expense_allowance")
            return super().stated()
        share = part("profit_commission", self.profit_commission)
        allowance = part("expense_allowance", self.expense_allowance or 0.0)
        words = f"{percent(share)} profit commission"
        words += f" after {percent(allowance)} for expenses" * bool(allowance)
        values = share, allowance
        own = Clause("profit_commission", "commission", values, words, needs_premium=True)
        return [*super().stated(), own]
