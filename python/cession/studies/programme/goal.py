"""What a search of a programme minimises, and the limits that it keeps to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

from cession.errors import InputError
from cession.model import checks

PLACED_TWICE = (
    "whatever their terms within the ranges, treaties of equal inuring order cover some part of a "
    "loss more than once. Lower the shares, part the layers, or give a higher order to one that "
    "covers what the others leave"
)


@dataclass(frozen=True, kw_only=True)
class Goal:
    """What a search makes least, and the limits that it must meet.

    Args:
        cost_of_capital: The insurer's yearly rate. With it, the search seeks the least cost of
            capital. Without it, it seeks the least total of required assets.
        reinsurer_cost_of_capital: The reinsurer's rate, if it is not the insurer's.
        risk_free_rate: The rate that discounts the expected loss for a year.
        max_insurer_assets: The most required assets for each insurer.
        max_reinsurer_assets: The most required assets for each reinsurer.
        max_premium: The most that the deposits may come to.
        loading: The part that is added to the fair deposit of a treaty with no quote.
        min_retention: The least part of the subject lines' expected loss that is kept.
    """

    cost_of_capital: float | None = None
    reinsurer_cost_of_capital: float | None = None
    risk_free_rate: float = 0.0
    max_insurer_assets: float | None = None
    max_reinsurer_assets: float | None = None
    max_premium: float | None = None
    loading: float = 0.0
    min_retention: float | None = None

    def __post_init__(self) -> None:
        for name in ("cost_of_capital", "reinsurer_cost_of_capital"):
            if getattr(self, name) is not None:
                check_rate(name, getattr(self, name))
        if self.cost_of_capital is None and self.reinsurer_cost_of_capital is not None:
            raise InputError("reinsurer_cost_of_capital needs the insurer's cost_of_capital too")
        if self.cost_of_capital == 0 and not self.reinsurer_cost_of_capital:
            raise InputError("capital that costs nothing leaves nothing to minimise")
        check_rate("risk_free_rate", self.risk_free_rate)
        checks.number("loading", self.loading, least=0)
        for name in ("max_insurer_assets", "max_reinsurer_assets", "max_premium"):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name))
        retention = self.min_retention
        if retention is not None and checks.number("min_retention", retention, least=0) > 1:
            raise InputError(
                f"min_retention is a part of the expected loss, from 0 to 1, not {retention:,.10g}"
                ". For a least amount, start the attachment's range there"
            )


class InfeasibleError(InputError):
    """No terms meet the limits. `nearest` has, by name, values that can be met together."""

    def __init__(self, cause: str, nearest: Mapping[str, float] | None = None) -> None:
        super().__init__(cause)
        self.nearest = dict(nearest or {})


class Bound(NamedTuple):
    """A figure is at most `most`. Its setting, `name`, is written as `sign` times that."""

    name: str
    most: float
    sign: float = 1.0


def eased(bounds: Sequence[Bound], least: Callable[[list[float]], float | None]) -> list[float]:
    """Each bound in turn, eased as little as the earlier ones allow.

    `least` takes the earlier bounds, and gives the least that the next figure can then be.
    """
    mosts: list[float] = []
    for bound in bounds:
        if (reached := least(mosts)) is None:
            break
        # Rounded outwards, so that the figure can be met as it is written.
        written = float(Context(prec=7, rounding=ROUND_CEILING).create_decimal(reached))
        mosts.append(written if reached > bound.most else bound.most)
    return mosts


def refusal(bounds: Sequence[Bound], mosts: Sequence[float], *, proven: bool) -> InfeasibleError:
    """The error for bounds that can be met only when they are eased to `mosts`."""
    widest: dict[str, Bound] = {}
    for bound, most in zip(bounds, mosts, strict=False):
        if most > widest.get(bound.name, bound).most:
            widest[bound.name] = bound._replace(most=most)
    if not widest:
        return InfeasibleError("the limits leave too little room to search: ease one slightly")
    given = {name: sign * most for name, most, sign in bounds}
    nearest = {name: sign * most + 0.0 for name, most, sign in widest.values()}
    asked = " and ".join(f"{name} of {given[name]:,.10g}" for name in nearest)
    if len(given) > len(nearest):
        asked += ", with the other limits kept"
    values = " and ".join(f"{value:,.10g}" for value in nearest.values())
    return InfeasibleError(
        f"{'there are' if proven else 'the search found'} no terms within the ranges that meet "
        f"{asked}. The nearest that can be met is {values}",
        nearest,
    )


def check_rate(name: str, value: float) -> None:
    """Refuse a yearly rate that is not from 0 up to 1."""
    if checks.number(name, value, least=0) >= 1:
        hint = f". For {value:g}%, write {value / 100:.10g}" if value < 100 else ""
        raise InputError(f"{name} must be less than 1, not {value:.10g}{hint}")


LEAST_TOTAL = Goal()
