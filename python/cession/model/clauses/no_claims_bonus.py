"""A no-claims bonus."""

from dataclasses import dataclass

from cession.model.clauses.base import Clauses, part
from cession.model.terms import Clause
from cession.model.words import percent


@dataclass(frozen=True, kw_only=True)
class NoClaimsBonus(Clauses):
    """`no_claims_bonus` is the part of the deposit that returns in a year with no recovery."""

    no_claims_bonus: float | None = None

    def stated(self) -> list[Clause]:
        if self.no_claims_bonus is None:
            return super().stated()
        bonus = part("no_claims_bonus", self.no_claims_bonus)
        words = f"{percent(bonus)} no-claims bonus"
        own = Clause("no_claims_bonus", "commission", (bonus,), words, most_returned=bonus)
        return [*super().stated(), own]
