"""The premium and commission that pass under one treaty in each year."""

from dataclasses import dataclass

from cession.model.checks import Floats
from cession.model.scenarios import Scenarios

Columns = list[tuple[float, Floats]]
"""A value in each year, as a sum of factor times column."""


@dataclass(frozen=True, eq=False)
class Flow:
    """A treaty's money other than its losses, for a deposit of 1.

    A part that is the same in every year moves no capital, so it is kept apart from the rest.
    """

    commission: float
    """The part of the deposit that is handed back in every year."""
    brokerage: float
    """The part of all premium that the cedant pays and the reinsurer does not get."""
    reinstated: Floats | None = None
    """Each year's reinstatement premium."""
    adjusted: Floats | None = None
    """Each year's swing-rated premium less the deposit, which may be negative."""
    returned: Floats | None = None
    """Each year's commission and bonus beyond `commission`, which may be negative."""

    def further_premium(self) -> Columns:
        """Each year's premium beyond the deposit."""
        return [(1.0, each) for each in (self.reinstated, self.adjusted) if each is not None]

    def further_commission(self) -> Columns:
        """Each year's commission and bonus beyond the fixed part."""
        return [] if self.returned is None else [(1.0, self.returned)]

    def fixed(self, *, received: bool = False) -> float:
        """What the cedant pays in every year after commission, or what the reinsurer receives."""
        return 1 - self.commission - received * self.brokerage

    def varying(self, *, received: bool = False) -> Columns:
        """The rest of what the cedant pays in each year, or of what the reinsurer receives."""
        premium = times(1 - received * self.brokerage, self.further_premium())
        return premium + times(-1.0, self.further_commission())

    def expected(self, scenarios: Scenarios, *, received: bool = False) -> float:
        """The mean of the fixed and the varying parts together."""
        return self.fixed(received=received) + mean_of(scenarios, self.varying(received=received))


def times(factor: float, columns: Columns) -> Columns:
    """The columns, all multiplied by a factor."""
    return [(factor * own, column) for own, column in columns]


def mean_of(scenarios: Scenarios, columns: Columns) -> float:
    """The mean of their sum."""
    return sum(factor * scenarios.mean(column)[0] for factor, column in columns)
