"""A treaty's terms: a number or a range to search, and the form that the engine takes."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cession.model import checks

Basis = Literal["quota", "year", "claim", "risk"]
"""What a treaty's attachment and limit apply to. A quota share has neither, and a surplus takes
a slice of the size of each risk."""

Stage = Literal["ratios", "index", "trigger", "limit", "year", "dates", "premium", "commission"]
"""Where a clause acts: on the amounts, on each loss, on the year's loss, or on the money."""


@dataclass(frozen=True)
class Range:
    """A term that is to be searched.

    Args:
        low: The least value to try.
        high: The greatest value to try.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        checks.number("the start of a range", self.low)
        checks.number("the end of a range", self.high, least=self.low)


Term = float | Range


def ends(term: Term | None) -> tuple[float, float]:
    """The least and the most that a term can be. A blank limit is infinite."""
    if isinstance(term, Range):
        return term.low, term.high
    return (math.inf, math.inf) if term is None else (term, term)


class Clause(NamedTuple):
    """A term beyond a treaty's share and amounts. The engine reads `name` and `values`."""

    name: str
    """Its column in the Treaties table."""
    stage: Stage
    values: tuple[float, ...]
    words: str
    needs_premium: bool = False
    """Whether it is measured against the deposit, so that its money is not a multiple of that."""
    most_returned: float = 0.0
    """The part of the deposit that it hands back at most, other than out of profit."""
    excludes: tuple[str, ...] = ()
    """The clauses that cannot stand beside it."""


class Terms(NamedTuple):
    """A treaty's fixed terms. The engine reads them by name. A missing limit is infinite."""

    basis: Basis
    share: float
    attachment: float = 0.0
    limit: float = math.inf
    aggregate_deductible: float = 0.0
    aggregate_limit: float = math.inf
    rates: tuple[float, ...] = ()
    commission: float = 0.0
    deposit: float = math.nan
    """Known only once the treaty is applied, and only where a corridor or cap needs it."""
    clauses: tuple[Clause, ...] = ()

    @property
    def proportional(self) -> bool:
        """Whether it is a quota share or a surplus."""
        return self.basis in ("quota", "risk")

    @property
    def plain(self) -> bool:
        """Whether the amounts say it all. A method that reads only those must check this."""
        return not self.clauses and self.basis != "risk"

    def at(self, *stages: Stage) -> list[Clause]:
        """The clauses that act at any of these stages."""
        return [each for each in self.clauses if each.stage in stages]
