"""A franchise."""

from dataclasses import dataclass

from cession.model import checks
from cession.model.clauses.base import Clauses, amount_field
from cession.model.terms import Clause
from cession.model.words import amount


@dataclass(frozen=True, kw_only=True)
class Franchise(Clauses):
    """The layer sees only losses above `franchise`, and those in full."""

    franchise: float | None = amount_field()

    def stated(self) -> list[Clause]:
        if self.franchise is None:
            return super().stated()
        least = checks.number("franchise", self.franchise, least=0)
        own = Clause("franchise", "trigger", (least,), f"franchise {amount(least)}")
        return [*super().stated(), own]
