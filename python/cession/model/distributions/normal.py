"""The normal and lognormal distributions."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

from cession.model import checks
from cession.model.distributions.base import Distribution, EngineForm, exp, form

STANDARD_NORMAL = NormalDist()


def normal_survival(z: float) -> float:
    """The chance that a standard normal exceeds z, accurate far into the tail."""
    return math.erfc(z / math.sqrt(2)) / 2


@dataclass(frozen=True)
class Normal(Distribution):
    """A normal loss, which can be negative.

    Args:
        mean: The mean.
        sd: The standard deviation.
    """

    mean: float
    sd: float

    def __post_init__(self) -> None:
        checks.number("mean", self.mean)
        checks.number("sd", self.sd, least=0)

    def expected(self) -> float:
        return self.mean

    def variance(self) -> float:
        return self.sd * self.sd

    def quantile(self, level: float) -> float:
        return self.mean + self.sd * STANDARD_NORMAL.inv_cdf(checks.level(level))

    def tvar(self, level: float) -> float:
        z = STANDARD_NORMAL.inv_cdf(checks.level(level))
        return self.mean + self.sd * STANDARD_NORMAL.pdf(z) / (1 - level)

    def least(self) -> float:
        return -math.inf if self.sd else self.mean

    def survival(self, x: float) -> float:
        return normal_survival((x - self.mean) / self.sd) if self.sd else float(x < self.mean)

    def inverse_survival(self, chance: float) -> float:
        if chance >= 1:
            return self.least()
        return self.mean - self.sd * STANDARD_NORMAL.inv_cdf(chance)

    def engine_form(self) -> EngineForm:
        return form("normal", self.mean, self.sd)

    def _excess(self, x: float) -> float:
        if not self.sd:
            return 0.0
        z = (x - self.mean) / self.sd
        return self.sd * (STANDARD_NORMAL.pdf(z) - z * normal_survival(z))

    def _limited(self, x: float, order: int) -> float:
        if not self.sd:
            return self.mean**order
        z = (x - self.mean) / self.sd
        edge = self.sd * STANDARD_NORMAL.pdf(z)
        # E[X^k; X < x] for each k in turn, by parts.
        before, below = 0.0, normal_survival(-z)
        for k in range(order):
            boundary = edge * x**k if edge else 0.0
            before, below = below, self.mean * below + k * self.variance() * before - boundary
        return below + self._at_limit(x, order)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """A loss whose logarithm is normal.

    Args:
        mu: The mean of the logarithm.
        sigma: The standard deviation of the logarithm.

    Example:
        >>> from cession import Lognormal
        >>> loss = Lognormal.from_cv(mean=100, cv=0.5)
        >>> round(loss.expected(), 6), round(loss.variance(), 6)
        (100.0, 2500.0)
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        # Past these bounds a variance overflows. The usual cause is a mean typed as mu.
        checks.number("mu (the mean of the logarithm)", self.mu, least=-100, most=100)
        checks.number("sigma", self.sigma, least=0, most=10)

    @classmethod
    def from_cv(cls, mean: float, cv: float) -> Self:
        """From the loss's own mean and coefficient of variation."""
        checks.number("mean", mean, above=0)
        checks.number("cv", cv, least=0)
        log_variance = math.log1p(cv * cv)
        return cls(math.log(mean) - log_variance / 2, math.sqrt(log_variance))

    @classmethod
    def from_sd(cls, mean: float, sd: float) -> Self:
        """From the loss's own mean and standard deviation."""
        checks.number("mean", mean, above=0)
        return cls.from_cv(mean, checks.number("sd", sd, least=0) / mean)

    def expected(self) -> float:
        return math.exp(self.mu + self.sigma**2 / 2)

    def variance(self) -> float:
        return self.expected() ** 2 * math.expm1(self.sigma**2)

    def quantile(self, level: float) -> float:
        return math.exp(self.mu + self.sigma * STANDARD_NORMAL.inv_cdf(checks.level(level)))

    def tvar(self, level: float) -> float:
        z = STANDARD_NORMAL.inv_cdf(checks.level(level))
        return self.expected() * normal_survival(z - self.sigma) / (1 - level)

    def least(self) -> float:
        return 0.0 if self.sigma else math.exp(self.mu)

    def survival(self, x: float) -> float:
        if x <= 0 or not self.sigma:
            return float(x < self.expected())
        return normal_survival(self._z(x))

    def inverse_survival(self, chance: float) -> float:
        if chance >= 1:
            return self.least()
        return math.exp(self.mu - self.sigma * STANDARD_NORMAL.inv_cdf(chance))

    def engine_form(self) -> EngineForm:
        return form("lognormal", self.mu, self.sigma)

    def _z(self, x: float) -> float:
        return (math.log(x) - self.mu) / self.sigma if self.sigma else math.inf

    def _excess(self, x: float) -> float:
        return self.expected() * normal_survival(self._z(x) - self.sigma) - x * self.survival(x)

    def _limited(self, x: float, order: int) -> float:
        whole = exp(order * self.mu + (order * self.sigma) ** 2 / 2)
        return whole * normal_survival(order * self.sigma - self._z(x)) + self._at_limit(x, order)
