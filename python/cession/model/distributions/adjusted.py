"""A distribution changed by a threshold, a shift or a cap."""

import math
from dataclasses import dataclass

from cession.errors import InputError
from cession.model import checks
from cession.model.distributions.base import Distribution, EngineForm, form, shifted_moment

LEAST_CHANCE = 1e-9
"""With less than this above a threshold, the moments above it are lost to rounding."""


def check_distribution(name: str, value: object) -> None:
    """Refuse what is not a distribution."""
    if not isinstance(value, Distribution):
        raise InputError(
            f"{name} must be a distribution such as Lognormal(mu, sigma), "
            f"not a {type(value).__name__}"
        )


@dataclass(frozen=True)
class Truncated(Distribution):
    """A loss, given that it is above a threshold.

    Args:
        base: The distribution of all losses.
        threshold: Only losses above this size occur.
    """

    base: Distribution
    threshold: float

    def __post_init__(self) -> None:
        check_distribution("base", self.base)
        checks.number("threshold", self.threshold)
        if self._chance() < LEAST_CHANCE:
            raise InputError(
                f"the chance of a loss above the threshold of {self.threshold:.10g} is "
                f"{self._chance():.3g}, and must be at least {LEAST_CHANCE:g}"
            )

    def _chance(self) -> float:
        return self.base.survival(self.threshold)

    def least(self) -> float:
        return max(self.threshold, self.base.least())

    def tail_index(self) -> float:
        return self.base.tail_index()

    def expected(self) -> float:
        return self.threshold + self.base.excess(self.threshold) / self._chance()

    def survival(self, x: float) -> float:
        return min(self.base.survival(x) / self._chance(), 1.0)

    def inverse_survival(self, chance: float) -> float:
        return self.base.inverse_survival(chance * self._chance())

    def engine_form(self) -> EngineForm:
        name, parameters = self.base.engine_form()
        return form(f"truncated {name}", self._chance(), parameters)

    def _excess(self, x: float) -> float:
        return self.base.excess(x) / self._chance()

    def _limited(self, x: float, order: int) -> float:
        moment = self.base.limited_moment
        layer = moment(x, order) - moment(self.threshold, order)
        return self.threshold**order + layer / self._chance()


@dataclass(frozen=True)
class Adjusted(Distribution):
    """A loss that is shifted, and then capped.

    Args:
        base: The distribution before the change.
        shift: An amount that is added to each loss.
        cap: The largest loss. A larger one counts as this much.
    """

    base: Distribution
    shift: float = 0.0
    cap: float | None = None

    def __post_init__(self) -> None:
        check_distribution("base", self.base)
        checks.number("shift", self.shift, least=-1e100, most=1e100)
        if self.cap is not None:
            checks.number("cap", self.cap, above=0, most=1e100)
            if self.cap < self.least():
                raise InputError(
                    f"the cap of {self.cap:.10g} is below the least loss, {self.least():.10g}"
                )

    def _top(self) -> float:
        return math.inf if self.cap is None else self.cap

    def least(self) -> float:
        return self.base.least() + self.shift

    def tail_index(self) -> float:
        return self.base.tail_index() if self.cap is None else math.inf

    def expected(self) -> float:
        if self.cap is None:
            return self.base.expected() + self.shift
        return self.base.limited_moment(self.cap - self.shift) + self.shift

    def variance(self) -> float:
        if self.cap is None:
            return self.base.variance()
        first, second = (self.base.limited_moment(self.cap - self.shift, k) for k in (1, 2))
        return max(second - first**2, 0.0)

    def survival(self, x: float) -> float:
        return self.base.survival(x - self.shift) if x < self._top() else 0.0

    def inverse_survival(self, chance: float) -> float:
        return min(self.base.inverse_survival(chance) + self.shift, self._top())

    def engine_form(self) -> EngineForm:
        name, parameters = self.base.engine_form()
        return form(f"adjusted {name}", self.shift, self._top(), parameters)

    def _excess(self, x: float) -> float:
        low, high = min(x, self._top()) - self.shift, self._top() - self.shift
        # A difference of excesses keeps its digits in the tail, unless the mean dwarfs it.
        if self.cap is None or self.base.tail_index() > 1.01:
            return self.base.excess(low) - self.base.excess(high)
        return self.base.limited_moment(high) - self.base.limited_moment(low)

    def _limited(self, x: float, order: int) -> float:
        return shifted_moment(self.base, self.shift, min(x, self._top()), order)


def adjust(
    base: Distribution,
    threshold: float | None = None,
    shift: float | None = None,
    cap: float | None = None,
) -> Distribution:
    """`base` under the Lines table's optional columns, which apply in this order."""
    if threshold is not None:
        base = Truncated(base, threshold)
    return base if shift is None and cap is None else Adjusted(base, shift or 0.0, cap)
