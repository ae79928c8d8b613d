"""What the insurer asks of Kull's study."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from cession.errors import InputError
from cession.model import Model, TVaR, checks

CoverType = Literal["quota share", "excess", "stop loss"]
COVER_TYPES: tuple[CoverType, ...] = get_args(CoverType)


@dataclass(frozen=True)
class Company:
    """A company in Kull's study.

    Args:
        cost_of_capital: What its capital costs in a year, such as 0.09.
        level: The level of the TVaR that sets its capital.
    """

    cost_of_capital: float
    level: float = 0.99

    def __post_init__(self) -> None:
        rate = checks.number("a cost of capital", self.cost_of_capital, least=0)
        if rate >= 1:
            hint = f". For {rate:g}%, write {rate / 100:.10g}" if rate < 100 else ""
            raise InputError(f"a cost of capital must be less than 1, not {rate:.10g}{hint}")
        checks.level(self.level)

    @property
    def measure(self) -> TVaR:
        """The measure that sets its capital."""
        return TVaR(self.level)


@dataclass(frozen=True)
class Brief:
    """`types` has one for each subject line, and `premiums` one for each of the insurer's lines."""

    model: Model
    insurer: Company
    reinsurer: Company
    types: tuple[CoverType, ...]
    premiums: tuple[float, ...] | None
    capital: float | None
    max_capital: float | None

    @property
    def subject(self) -> list[int]:
        """The positions of the lines that get a cover."""
        return self.model.with_role("subject")

    @property
    def own(self) -> list[int]:
        """The positions of all the insurer's lines."""
        return sorted(self.subject + self.model.with_role("retained"))


def cover_types(model: Model, given: CoverType | Sequence[CoverType]) -> tuple[CoverType, ...]:
    """A type for each subject line, from one for all or one for each."""
    count, types = len(model.with_role("subject")), (given,) if isinstance(given, str) else given
    for each in types:
        checks.choice("type", each, COVER_TYPES)
    if len(types) not in (1, count):
        raise InputError(f"type names {len(types)} covers, but there are {count} subject lines")
    return tuple(types) * (count // len(types))
