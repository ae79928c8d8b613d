"""A loss-ratio cap."""

from dataclasses import dataclass

from cession.model import checks
from cession.model.clauses.base import Clauses, loss_ratio
from cession.model.terms import Clause
from cession.model.words import percent


@dataclass(frozen=True, kw_only=True)
class LossRatioCap(Clauses):
    """The reinsurer pays at most `loss_ratio_cap` times the deposit in a year."""

    loss_ratio_cap: float | None = None

    def stated(self) -> list[Clause]:
        if self.loss_ratio_cap is None:
            return super().stated()
        checks.number("loss_ratio_cap", self.loss_ratio_cap, above=0)
        cap = loss_ratio("loss_ratio_cap", self.loss_ratio_cap)
        words = f"loss ratio capped at {percent(cap)}"
        own = Clause("loss_ratio_cap", "year", (cap,), words, needs_premium=True)
        return [*super().stated(), own]
