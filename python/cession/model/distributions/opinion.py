"""Distributions from three estimates: the least, the likeliest and the greatest loss."""

import math
from dataclasses import dataclass
from functools import cached_property

from cession.model import checks
from cession.model.distributions.adjusted import Adjusted
from cession.model.distributions.base import Distribution, EngineForm, form
from cession.model.distributions.light import Beta


@dataclass(frozen=True)
class _ThreePoint(Distribution):
    minimum: float
    mode: float
    maximum: float

    def __post_init__(self) -> None:
        checks.number("minimum", self.minimum, least=-1e99)
        checks.number("maximum", self.maximum, above=self.minimum, most=1e99)
        checks.number("mode", self.mode, least=self.minimum, most=self.maximum)

    def least(self) -> float:
        return self.minimum

    @property
    def _width(self) -> float:
        return self.maximum - self.minimum

    @property
    def _rising(self) -> float:
        """The part of the range that lies below the mode."""
        return (self.mode - self.minimum) / self._width

    @property
    def _falling(self) -> float:
        return (self.maximum - self.mode) / self._width


@dataclass(frozen=True)
class Pert(_ThreePoint):
    """A beta loss from `minimum` to `maximum`, whose mean is (minimum + 4 mode + maximum) / 6.

    Args:
        minimum: The smallest loss.
        mode: The likeliest loss.
        maximum: The largest loss.
    """

    @cached_property
    def _beta(self) -> Adjusted:
        shape = Beta(1 + 4 * self._rising, 1 + 4 * self._falling, self._width)
        return Adjusted(shape, self.minimum)

    def expected(self) -> float:
        return (self.minimum + 4 * self.mode + self.maximum) / 6

    def variance(self) -> float:
        return self._beta.variance()

    def survival(self, x: float) -> float:
        return self._beta.survival(x)

    def inverse_survival(self, chance: float) -> float:
        return self._beta.inverse_survival(chance)

    def engine_form(self) -> EngineForm:
        return self._beta.engine_form()

    def _excess(self, x: float) -> float:
        return self._beta.excess(x)

    def _limited(self, x: float, order: int) -> float:
        return self._beta.limited_moment(x, order)


@dataclass(frozen=True)
class Triangular(_ThreePoint):
    """A loss whose density rises straight from `minimum` to `mode`, and falls to `maximum`.

    Args:
        minimum: The smallest loss.
        mode: The likeliest loss.
        maximum: The largest loss.
    """

    def expected(self) -> float:
        return (self.minimum + self.mode + self.maximum) / 3

    def variance(self) -> float:
        return self._width**2 * (1 - self._rising * self._falling) / 18

    def survival(self, x: float) -> float:
        if x <= self.minimum or x >= self.maximum:
            return float(x <= self.minimum)
        if x < self.mode:
            return 1 - ((x - self.minimum) / self._width) ** 2 / self._rising
        return ((self.maximum - x) / self._width) ** 2 / self._falling

    def inverse_survival(self, chance: float) -> float:
        if chance <= self._falling:
            return self.maximum - self._width * math.sqrt(chance * self._falling)
        return self.minimum + self._width * math.sqrt((1 - chance) * self._rising)

    def engine_form(self) -> EngineForm:
        return form("triangular", self.minimum, self.mode, self.maximum)

    def _excess(self, x: float) -> float:
        if x < self.mode:
            return self.expected() - x + (1 - self.survival(x)) * (x - self.minimum) / 3
        return self.survival(x) * (self.maximum - x) / 3

    def _limited(self, x: float, order: int) -> float:
        from numpy.polynomial.legendre import leggauss

        # Survival is a polynomial on each side of the mode, so Gauss's rule is exact.
        nodes, weights = leggauss(order // 2 + 2)
        moment = float(self.minimum**order)
        for low, high in ((self.minimum, min(x, self.mode)), (self.mode, min(x, self.maximum))):
            half = max(high - low, 0) / 2
            for y, weight in zip((low + half * (nodes + 1)).tolist(), weights, strict=True):
                moment += half * float(weight) * order * y ** (order - 1) * self.survival(y)
        return moment
