"""Distributions that have every moment: gamma, Weibull, beta and Benktander's."""

import math
from dataclasses import dataclass
from types import ModuleType
from typing import Self

import numpy as np

from cession.model import checks
from cession.model.distributions import curves
from cession.model.distributions.base import Distribution, EngineForm, check_scale, exp, form
from cession.model.distributions.normal import normal_survival


def _special() -> ModuleType:
    # SciPy is slow to load, and most cells never need it.
    from scipy import special

    return special


def _rising(a: float, order: int) -> float:
    return math.prod(a + k for k in range(order))


@dataclass(frozen=True)
class Gamma(Distribution):
    """A gamma loss, with mean `shape` times `scale`.

    Args:
        shape: One over the square of the coefficient of variation.
        scale: The variance over the mean.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        checks.number("shape", self.shape, above=0, most=1e8)
        check_scale("scale", self.scale)

    @classmethod
    def from_cv(cls, mean: float, cv: float) -> Self:
        """From the mean and the coefficient of variation."""
        check_scale("mean", mean)
        checks.number("cv", cv, least=1e-4, most=1e4)
        return cls(1 / (cv * cv), mean * cv * cv)

    @classmethod
    def from_sd(cls, mean: float, sd: float) -> Self:
        """From the mean and the standard deviation."""
        check_scale("mean", mean)
        return cls.from_cv(mean, checks.number("sd", sd, above=0) / mean)

    def expected(self) -> float:
        return self.shape * self.scale

    def variance(self) -> float:
        return self.shape * self.scale**2

    def survival(self, x: float) -> float:
        return float(_special().gammaincc(self.shape, max(x, 0) / self.scale))

    def inverse_survival(self, chance: float) -> float:
        return self.scale * float(_special().gammainccinv(self.shape, chance))

    def engine_form(self) -> EngineForm:
        return form("log", self.scale, curves.REACH, curves.log_gamma(self.shape))

    def _excess(self, x: float) -> float:
        above = float(_special().gammaincc(self.shape + 1, x / self.scale))
        return self.expected() * above - x * self.survival(x)

    def _limited(self, x: float, order: int) -> float:
        below = float(_special().gammainc(self.shape + order, x / self.scale))
        return self.scale**order * _rising(self.shape, order) * below + self._at_limit(x, order)


@dataclass(frozen=True)
class Weibull(Distribution):
    """A loss with survival exp(-(x / scale)^shape).

    Args:
        shape: The tail is heavier than an exponential's if this is below 1.
        scale: The scale, as an amount.
    """

    shape: float
    scale: float

    def __post_init__(self) -> None:
        checks.number("shape", self.shape, least=0.05, most=1e4)
        check_scale("scale", self.scale)

    def expected(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def variance(self) -> float:
        return self.scale**2 * math.gamma(1 + 2 / self.shape) - self.expected() ** 2

    def survival(self, x: float) -> float:
        return math.exp(-self._hazard(x))

    def inverse_survival(self, chance: float) -> float:
        return self.scale * math.pow(-math.log(chance), 1 / self.shape)

    def engine_form(self) -> EngineForm:
        return form("weibull", self.shape, self.scale)

    def _hazard(self, x: float) -> float:
        return exp(self.shape * (math.log(x) - math.log(self.scale))) if x > 0 else 0.0

    def _excess(self, x: float) -> float:
        return self.expected() * float(_special().gammaincc(1 / self.shape, self._hazard(x)))

    def _limited(self, x: float, order: int) -> float:
        power = 1 + order / self.shape
        whole = exp(order * math.log(self.scale) + math.lgamma(power))
        return whole * float(_special().gammainc(power, self._hazard(x))) + self._at_limit(x, order)


@dataclass(frozen=True)
class Beta(Distribution):
    """A beta loss on 0 to `maximum`, with mean `maximum` times a / (a + b).

    Args:
        a: The first shape.
        b: The second shape.
        maximum: The largest loss.
    """

    a: float
    b: float
    maximum: float = 1.0

    def __post_init__(self) -> None:
        checks.number("a", self.a, above=0, most=1e8)
        checks.number("b", self.b, above=0, most=1e8)
        check_scale("maximum", self.maximum)

    def expected(self) -> float:
        return self.maximum * self.a / (self.a + self.b)

    def variance(self) -> float:
        return self.expected() ** 2 * self.b / (self.a * (self.a + self.b + 1))

    def survival(self, x: float) -> float:
        return float(_special().betaincc(self.a, self.b, self._part(x)))

    def inverse_survival(self, chance: float) -> float:
        return self.maximum * float(_special().betainccinv(self.a, self.b, chance))

    def engine_form(self) -> EngineForm:
        return form("logit", self.maximum, curves.REACH, curves.logit_beta(self.a, self.b))

    def _part(self, x: float) -> float:
        return min(max(x / self.maximum, 0.0), 1.0)

    def _excess(self, x: float) -> float:
        above = float(_special().betaincc(self.a + 1, self.b, self._part(x)))
        return self.expected() * above - x * self.survival(x)

    def _limited(self, x: float, order: int) -> float:
        whole = self.maximum**order * _rising(self.a, order) / _rising(self.a + self.b, order)
        below = float(_special().betainc(self.a + order, self.b, self._part(x)))
        return whole * below + self._at_limit(x, order)


@dataclass(frozen=True)
class Benktander(Distribution):
    """A loss with survival y^(b - 1) exp(-(a / b) (y^b - 1)), where y = x / minimum is 1 or more.

    At b = 1 it is exponential. As b falls it nears a Pareto with alpha = a + 1.

    Args:
        a: The rate at which survival first falls. The tail is lighter as it rises.
        b: The shape, up to 1.
        minimum: The smallest loss.
    """

    a: float
    b: float
    minimum: float = 1.0

    def __post_init__(self) -> None:
        checks.number("a", self.a, least=1e-6, most=1e6)
        checks.number("b", self.b, least=1e-3, most=1)
        check_scale("minimum", self.minimum)

    def least(self) -> float:
        return self.minimum

    def expected(self) -> float:
        return self.minimum * (1 + 1 / self.a)

    def survival(self, x: float) -> float:
        x = max(x, self.minimum)
        return math.pow(x / self.minimum, self.b - 1) * math.exp(-self._decay(x))

    def inverse_survival(self, chance: float) -> float:
        return self.minimum * exp(self._log_ratio(chance))

    def _log_ratio(self, chance: float) -> float:
        a, b, hazard = self.a, self.b, -math.log(chance)
        # The hazard is convex in log y, so Newton's steps from above never overshoot.
        log_y = min(hazard / (1 - b + a), math.log1p(b * hazard / a) / b)
        step = math.inf
        while step > 1e-15 * (1 + log_y):
            grown = math.expm1(b * log_y)
            step = ((1 - b) * log_y + a / b * grown - hazard) / (1 - b + a * (1 + grown))
            log_y -= step
        return log_y

    def engine_form(self) -> EngineForm:
        logs = [self._log_ratio(normal_survival(z)) for z in curves.scores()]
        return form("log", self.minimum, curves.REACH, np.array(logs))

    def _decay(self, x: float) -> float:
        return self.a / self.b * math.expm1(self.b * math.log(x / self.minimum))

    def _excess(self, x: float) -> float:
        return self.minimum / self.a * math.exp(-self._decay(x))

    def _limited(self, x: float, order: int) -> float:
        from scipy.integrate import quad

        # In t, the decay, this is an incomplete gamma function whose factors overflow for small b.
        power, rate = (order - 1) / self.b, self.b / self.a
        peak = max(power - 1 / rate, 0.0)
        end = min(self._decay(x), peak + 40 * math.sqrt(power) + 50)
        area = quad(
            lambda t: exp(power * math.log1p(rate * t) - t), 0, end, epsabs=0, epsrel=1e-12
        )[0]
        return self.minimum**order * (1 + order / self.a * area)
