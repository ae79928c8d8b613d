"""The Pareto family, whose higher moments are infinite."""

import math
from dataclasses import dataclass

from cession.model import checks
from cession.model.distributions.base import (
    Distribution,
    EngineForm,
    check_scale,
    exp,
    form,
    shifted_moment,
)
from cession.model.distributions.light import Beta, Gamma

LEAST_ALPHA = 0.1
"""Below this, a simulated claim can be too large for a float."""


def power_area(power: float, log_end: float) -> float:
    """The integral of y^(power - 1) from 1 to exp(log_end)."""
    if abs(power * log_end) < 1:
        return math.expm1(power * log_end) / power if power else log_end
    return (exp(power * log_end) - 1) / power


@dataclass(frozen=True)
class Pareto(Distribution):
    """A loss with survival (minimum / x)^alpha, from `minimum` up.

    Args:
        alpha: The tail index. Moments of this order and above are infinite.
        minimum: The smallest loss.

    Example:
        >>> from cession import Pareto
        >>> round(Pareto(alpha=2, minimum=10).quantile(0.99), 6)
        100.0
    """

    alpha: float
    minimum: float

    def __post_init__(self) -> None:
        checks.number("alpha", self.alpha, least=LEAST_ALPHA)
        check_scale("minimum", self.minimum)

    def least(self) -> float:
        return self.minimum

    def tail_index(self) -> float:
        return self.alpha

    def expected(self) -> float:
        return self.minimum + Lomax(self.alpha, self.minimum).expected()

    def variance(self) -> float:
        return Lomax(self.alpha, self.minimum).variance()

    def survival(self, x: float) -> float:
        return math.pow(self.minimum / max(x, self.minimum), self.alpha)

    def inverse_survival(self, chance: float) -> float:
        return self.minimum * exp(-math.log(chance) / self.alpha)

    def engine_form(self) -> EngineForm:
        return form("generalized_pareto", 1 / self.alpha, self.minimum / self.alpha, self.minimum)

    def _excess(self, x: float) -> float:
        return self.survival(x) * x / (self.alpha - 1)

    def _limited(self, x: float, order: int) -> float:
        area = power_area(order - self.alpha, math.log(x / self.minimum))
        return self.minimum**order * (1 + order * area)


@dataclass(frozen=True)
class Lomax(Distribution):
    """A loss with survival (scale / (scale + x))^alpha, from 0 up.

    Args:
        alpha: The tail index. Moments of this order and above are infinite.
        scale: The scale, as an amount.
    """

    alpha: float
    scale: float

    def __post_init__(self) -> None:
        checks.number("alpha", self.alpha, least=LEAST_ALPHA)
        check_scale("scale", self.scale)

    def tail_index(self) -> float:
        return self.alpha

    def expected(self) -> float:
        return self.scale / (self.alpha - 1) if self.alpha > 1 else math.inf

    def variance(self) -> float:
        return self.expected() ** 2 * self.alpha / (self.alpha - 2) if self.alpha > 2 else math.inf

    def survival(self, x: float) -> float:
        return math.exp(-self.alpha * math.log1p(max(x, 0) / self.scale))

    def inverse_survival(self, chance: float) -> float:
        return self.scale / self.alpha * power_area(1 / self.alpha, -math.log(chance))

    def engine_form(self) -> EngineForm:
        return form("generalized_pareto", 1 / self.alpha, self.scale / self.alpha, 0.0)

    def _excess(self, x: float) -> float:
        return self.survival(x) * (self.scale + x) / (self.alpha - 1)

    def _limited(self, x: float, order: int) -> float:
        ratio = x / self.scale
        if order > 1 and self.alpha > order + 1:
            from scipy.special import betainc

            whole = math.prod(k * self.scale / (self.alpha - k) for k in range(1, order + 1))
            return whole * float(betainc(order, self.alpha - order, 1 / (1 + 1 / ratio)))
        if order > 1 and ratio < 0.5:
            from scipy.special import hyp2f1

            # The sum below would cancel.
            return x**order * float(hyp2f1(self.alpha, order, order + 1, -ratio))
        area = math.fsum(
            math.comb(order - 1, k)
            * (-1) ** (order - 1 - k)
            * power_area(k + 1 - self.alpha, math.log1p(ratio))
            for k in range(order)
        )
        return order * self.scale**order * area


@dataclass(frozen=True)
class GeneralizedPareto(Distribution):
    """A loss with survival (1 + shape (x - minimum) / scale)^(-1 / shape), from `minimum` up.

    Args:
        shape: It is often written xi. At 0 the loss is exponential, and below 0 it is bounded.
        scale: The scale, as an amount.
        minimum: The smallest loss.
    """

    shape: float
    scale: float
    minimum: float = 0.0

    def __post_init__(self) -> None:
        checks.number("shape", self.shape, least=-100, most=1 / LEAST_ALPHA)
        checks.number("scale", self.scale, above=0, most=1e90)
        checks.number("minimum", self.minimum, least=0, most=1e100)

    def _beyond_minimum(self) -> Distribution:
        if abs(self.shape) <= 1e-8:
            return Gamma(1, self.scale)
        if self.shape > 0:
            return Lomax(1 / self.shape, self.scale / self.shape)
        return Beta(1, -1 / self.shape, -self.scale / self.shape)

    def least(self) -> float:
        return self.minimum

    def tail_index(self) -> float:
        return self._beyond_minimum().tail_index()

    def expected(self) -> float:
        return self.minimum + self._beyond_minimum().expected()

    def variance(self) -> float:
        return self._beyond_minimum().variance()

    def survival(self, x: float) -> float:
        return self._beyond_minimum().survival(x - self.minimum)

    def inverse_survival(self, chance: float) -> float:
        return self.minimum + self.scale * power_area(self.shape, -math.log(chance))

    def engine_form(self) -> EngineForm:
        return form("generalized_pareto", self.shape, self.scale, self.minimum)

    def _excess(self, x: float) -> float:
        return self._beyond_minimum().excess(x - self.minimum)

    def _limited(self, x: float, order: int) -> float:
        return shifted_moment(self._beyond_minimum(), self.minimum, x, order)
