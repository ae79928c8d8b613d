"""Reinstatement premium pro rata to time."""

from dataclasses import dataclass

from cession.errors import InputError
from cession.model import checks
from cession.model.clauses.base import Clauses, word_field
from cession.model.terms import Clause

_BASES = ("amount", "time")


@dataclass(frozen=True, kw_only=True)
class ReinstatementTime(Clauses):
    """With a `reinstatement_basis` of `time`, the premium is for the rest of the year only."""

    reinstatement_basis: str = word_field(*_BASES, default="amount")

    def stated(self) -> list[Clause]:
        checks.choice("reinstatement_basis", self.reinstatement_basis, _BASES)
        if self.reinstatement_basis == "amount":
            return super().stated()
        if not getattr(self, "reinstatement_rates", ()):
            cause = "reinstatements are pro rata to time, but have no rates. Give such as 1@100%"
            raise InputError(cause, column="reinstatement_rates")
        return [*super().stated(), Clause("reinstatement_basis", "dates", (), "pro rata to time")]
