"""What every distribution can tell of itself."""

import math
from abc import ABC, abstractmethod

import numpy as np

from cession.model import checks
from cession.model.checks import Floats

EngineForm = tuple[str, Floats]


def form(name: str, *parameters: float | Floats) -> EngineForm:
    """A name for the engine, with its numbers and tables end to end."""
    if any(isinstance(each, np.ndarray) for each in parameters):
        return name, np.hstack([np.empty(0), *parameters])
    return name, np.array(parameters, np.float64)


class Distribution(ABC):
    """A loss distribution. A moment that does not exist is `math.inf`."""

    @abstractmethod
    def expected(self) -> float:
        """The mean."""

    @abstractmethod
    def survival(self, x: float) -> float:
        """The chance of a loss of more than x."""

    @abstractmethod
    def inverse_survival(self, chance: float) -> float:
        """The smallest x that is exceeded with at most this chance, accurate far into the tail."""

    @abstractmethod
    def engine_form(self) -> EngineForm:
        """The name and parameters by which the engine knows it."""

    @abstractmethod
    def _limited(self, x: float, order: int) -> float:
        """`limited_moment`, for an x above the least loss, where that moment is finite."""

    @abstractmethod
    def _excess(self, x: float) -> float:
        """`excess`, for a finite x above the least loss, where the mean is finite."""

    def least(self) -> float:
        """The lower end of its range."""
        return 0.0

    def tail_index(self) -> float:
        """Moments of this order or more are infinite."""
        return math.inf

    def variance(self) -> float:
        """The variance."""
        if self.tail_index() <= 2:
            return math.inf
        return max(self.limited_moment(math.inf, 2) - self.expected() ** 2, 0.0)

    def quantile(self, level: float) -> float:
        """The smallest x with F(x) >= level."""
        return self.inverse_survival(1 - checks.level(level))

    def tvar(self, level: float) -> float:
        """The mean of the worst 1 - level of probability."""
        value_at_risk = self.quantile(level)
        return value_at_risk + self.excess(value_at_risk) / (1 - level)

    def excess(self, x: float) -> float:
        """E[max(X - x, 0)]: the cost of an unlimited layer that attaches at x."""
        if x == math.inf:
            return 0.0
        if x <= self.least() or self.tail_index() <= 1:
            return self.expected() - x
        return max(self._excess(x), 0.0)

    def limited_moment(self, x: float, order: int = 1) -> float:
        """E[min(X, x)^order]. With x infinite, it is the moment itself."""
        order = checks.whole("order", order)
        if order == 0 or x <= self.least():
            return float(x**order)
        if x == math.inf and order >= self.tail_index():
            return math.inf
        return self._limited(x, order)

    def _at_limit(self, x: float, order: int) -> float:
        """The part of a limited moment that comes from the losses beyond x."""
        chance = self.survival(x) if x < math.inf else 0.0
        return chance * x**order if chance else 0.0


def shifted_moment(base: Distribution, shift: float, x: float, order: int) -> float:
    """E[min(X + shift, x)^order], by the binomial theorem."""
    return math.fsum(
        math.comb(order, k) * shift ** (order - k) * base.limited_moment(x - shift, k)
        for k in range(order + 1)
    )


def exp(x: float) -> float:
    """e to the x, which is infinite where `math.exp` would raise."""
    return math.exp(x) if x < 709.78 else math.inf


def check_scale(name: str, value: float) -> None:
    """Refuse an amount that is not positive, or whose square would not fit a float."""
    checks.number(name, value, above=0, most=1e100)
