"""The buyer's figures for each alternative, all on the same years."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cession import progress
from cession.model import Measure, Model, Treaty
from cession.model.scenarios import Scenarios
from cession.valuation.alternatives import within
from cession.valuation.buyer import Account, premium_and_expenses
from cession.valuation.cessions import cede
from cession.valuation.estimate import Estimate, Lead, ratio

BAD_YEAR = 10


@dataclass(frozen=True, eq=False)
class Basis:
    """What all the alternatives are scored on. `loading` prices a treaty that nothing else does."""

    model: Model
    scenarios: Scenarios
    measure: Measure
    cost_of_capital: float
    loading: float = 0.0

    def account(self, treaties: Sequence[Treaty]) -> Account:
        """The buyer's year with these treaties."""
        cessions = cede(self.model, self.scenarios, treaties, loading=self.loading, reuse=True)
        return Account(cessions, self.measure)

    @cached_property
    def gross(self) -> Account:
        """The buyer's year with no treaty."""
        return self.account(())

    def score(self, name: str, treaties: Sequence[Treaty]) -> "Score":
        """One alternative."""
        with within(name):
            account = self.account(treaties) if treaties else self.gross
            # Any error in a deposit is raised here, where the alternative is named.
            _ = account.income
        return Score(name, self, account)

    def ranked(self, programmes: Mapping[str, Sequence[Treaty]]) -> list["Score"]:
        """The alternatives, best first. Of two that are worth the same, the simpler leads."""
        found: dict[str, Score] = {}
        # The longest go first, since the others can often reuse all their cessions.
        for name in sorted(programmes, key=lambda name: -len(programmes[name])):
            progress.report("Scoring the alternatives", len(found) / len(programmes))
            found[name] = self.score(name, programmes[name])
        scores = [found[name] for name in programmes]
        dust = 1e-11 * abs(self.gross.capital.value) or 1.0
        return sorted(scores, key=lambda x: (-round(x.value.value / dust), len(x.treaties)))


@dataclass(frozen=True, eq=False)
class Score:
    """An alternative against no treaty. The errors of differences are paired."""

    name: str
    basis: Basis
    account: Account

    @property
    def treaties(self) -> Sequence[Treaty]:
        """The programme."""
        return self.account.cessions.treaties

    @property
    def result(self) -> Estimate:
        """The mean result."""
        return self.account.result

    @property
    def capital(self) -> Estimate:
        """The fall below that mean, by the risk measure."""
        return self.account.capital

    @cached_property
    def ceded_margin(self) -> Estimate:
        """What the cover costs: the fall in the mean result."""
        return self.basis.gross.result - self.result

    @cached_property
    def capital_saved(self) -> Estimate:
        """The fall in capital."""
        return self.basis.gross.capital - self.capital

    @cached_property
    def value(self) -> Estimate:
        """The cost of the capital saved, less the margin."""
        return self.basis.cost_of_capital * self.capital_saved - self.ceded_margin

    @cached_property
    def one_in_10(self) -> Estimate:
        """The result that one year in ten falls below."""
        return self.account.result_at(BAD_YEAR)

    @cached_property
    def break_even(self) -> Estimate | None:
        """The cost of capital at which the value is 0, if any capital is saved."""
        saves = self.capital_saved.value > 1e-11 * abs(self.basis.gross.capital.value)
        return ratio(self.ceded_margin, self.capital_saved) if saves else None

    @cached_property
    def combined_ratio(self) -> Estimate | None:
        """Net loss and expenses, less commission, over net premium."""
        if not premium_and_expenses(self.basis.model)[0] or self.account.net_premium.value <= 0:
            return None
        return -1.0 * ratio(self.result, self.account.net_premium) + 1.0

    def lead_over(self, other: "Score") -> Lead:
        """How much more this is worth than another."""
        return other.value.lead_over(self.value)
