"""Zhang's view of a renewal: what each programme is worth to both sides, and who gets it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cession.errors import InputError
from cession.model import Measure
from cession.studies.display import Output, Table, Value
from cession.studies.pricing.columns import with_errors
from cession.studies.renewal.scores import Score
from cession.studies.renewal.tables import ALTERNATIVE, cells
from cession.valuation.assets import deposit_of, expected, measured, weighted_sum
from cession.valuation.buyer import cost_of
from cession.valuation.cessions import Cessions
from cession.valuation.deposit import settle
from cession.valuation.estimate import Estimate, ratio
from cession.valuation.quotes import premium_term

_COLUMNS = (
    ALTERNATIVE,
    *with_errors(
        Output("deposit", "Deposits"),
        Output("least_premium", "Least deposits that the reinsurer can take"),
        Output("capital_added", "Capital that the reinsurer adds"),
        Output("gain", "Gain to both"),
        Output("insurer_gain", "Insurer's gain"),
        Output("reinsurer_gain", "Reinsurer's gain"),
        Output("insurer_share", "Insurer's part of the gain", "share"),
    ),
)
_STEP = 1e-3


@dataclass(frozen=True)
class Reinsurer:
    """The measure and the cost of the reinsurers' capital, which is defined as the buyer's is."""

    measure: Measure
    cost_of_capital: float

    def table(self, scores: Sequence[Score]) -> Table:
        """A row for each alternative that has treaties."""
        before = self._capital(scores[0].basis.gross.cessions)
        rows = tuple(self._row(score, before) for score in scores if score.treaties)
        return Table("The reinsurer's side", _COLUMNS, rows)

    def _row(self, score: Score, before: Estimate) -> tuple[Value, ...]:
        cessions = score.account.cessions
        each = range(len(cessions.treaties))
        deposit = weighted_sum(cessions.scenarios, [(1.0, deposit_of(cessions, i)) for i in each])
        theirs = self._gain(cessions, before)
        both = theirs + score.value
        share = ratio(score.value, both) if both.value > 0 else None
        least, added = self._least(cessions, before), self._capital(cessions) - before
        return score.name, *cells(deposit, least, added, both, score.value, theirs, share)

    def _capital(self, cessions: Cessions) -> Estimate:
        scenarios, losses, terms = cessions.scenarios, cessions.party_losses(), []
        for own in (losses[party] for party in cessions.layout.reinsurers):
            terms += [(1.0, measured(scenarios, self.measure, own)), (-1, expected(scenarios, own))]
        return weighted_sum(scenarios, terms)

    def _gain(self, cessions: Cessions, before: Estimate) -> Estimate:
        """The margin that reaches the reinsurers, less the cost of the capital that they add."""
        costs = [cost_of(cessions, each, received=True) for each in range(len(cessions.treaties))]
        influence = cessions.add_up([column for _, error in costs for column in error])
        margin = Estimate(sum(value for value, _ in costs), influence, cessions.scenarios)
        return margin - self.cost_of_capital * (self._capital(cessions) - before)

    def _least(self, cessions: Cessions, before: Estimate) -> Estimate | None:
        """The deposits, all scaled alike, at which that gain is 0. Reinstatements follow them."""
        if any(map(premium_term, cessions.treaties)):
            # Another deposit would move the loss ratios, and so be another treaty.
            return None
        each = range(len(cessions.treaties))
        deposits = [cessions.deposit(treaty) for treaty in each]
        deposits = deposits if any(deposits) else [cessions.fair_deposit(treaty) for treaty in each]
        if not (whole := sum(deposits)):
            return None

        def gain(total: float) -> Estimate:
            return self._gain(cessions.at_deposits(x * total / whole for x in deposits), before)

        try:
            least = settle(lambda total: total - gain(total).value)
        except InputError:
            return None
        found = gain(least)
        slope = (gain(least + _STEP * whole).value - found.value) / (_STEP * whole)
        return replace(-1 / slope * found, value=least) if slope > 0 else None
