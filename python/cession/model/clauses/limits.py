"""The most that a proportional treaty pays for one event, and for one risk."""

from dataclasses import dataclass

from cession.model import checks
from cession.model.clauses.base import Clauses, amount_field
from cession.model.terms import Clause
from cession.model.words import amount


@dataclass(frozen=True, kw_only=True)
class EventLimit(Clauses):
    """`event_limit` holds the cession of each claim or event, summed over the lines."""

    event_limit: float | None = amount_field()

    def stated(self) -> list[Clause]:
        return [*super().stated(), *_limit("event", self.event_limit)]


@dataclass(frozen=True, kw_only=True)
class RiskLimit(Clauses):
    """`risk_limit` holds the cession of each line's part of a claim or event."""

    risk_limit: float | None = amount_field()

    def stated(self) -> list[Clause]:
        return [*super().stated(), *_limit("risk", self.risk_limit)]


def _limit(each: str, given: float | None) -> list[Clause]:
    if given is None:
        return []
    most = checks.number(f"{each}_limit", given, above=0)
    return [Clause(f"{each}_limit", "limit", (most,), f"{each} limit {amount(most)}")]
