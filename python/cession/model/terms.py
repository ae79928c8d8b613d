"""A treaty's terms: a number or a range to search, and the form that the engine takes."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cession.model import checks

Basis = Literal["quota", "year", "claim"]
"""What a treaty's attachment and limit apply to. A quota share has neither."""


@dataclass(frozen=True)
class Range:
    """A term that is to be searched, from `low` to `high`."""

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
