"""The claims behind exposure curves: MBBEFD for property, and Riebesell's rule for casualty."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cession.model import checks
from cession.model.distributions.base import Distribution, EngineForm, check_scale, exp, form


def _growth(rate: float, length: float) -> float:
    """The integral of exp(rate t) from 0 to `length`."""
    return math.expm1(rate * length) / rate if rate else length


@dataclass(frozen=True)
class Mbbefd(Distribution):
    """Bernegger's distribution of the loss to one risk.

    At the damage ratio d below 1, survival is (1 - b) / ((g - 1) b^(1 - d) + 1 - g b).

    Args:
        b: The shape of the partial losses.
        g: One loss in this many is total.
        maximum: The value of the risk.
    """

    b: float
    g: float
    maximum: float = 1.0

    def __post_init__(self) -> None:
        checks.number("b", self.b, least=1e-30, most=1e6)
        checks.number("g", self.g, least=1, most=1e30)
        check_scale("maximum", self.maximum)

    @classmethod
    def swiss_re(cls, c: float, maximum: float = 1.0) -> Self:
        """Swiss Re's curves Y1 to Y4 have `c` of 1.5, 2, 3 and 4, and the Lloyd's curve has 5."""
        checks.number("c", c, least=0, most=20)
        return cls(math.exp(3.1 - 0.15 * c * (1 + c)), math.exp(c * (0.78 + 0.12 * c)), maximum)

    def exposure_curve(self, ratio: float) -> float:
        """The part of the expected loss that lies below this `ratio` of the risk's size."""
        return self.limited_moment(ratio * self.maximum) / self.expected()

    # In these two terms, survival is 1 / (1 + hazard * growth(decay, d)). That one form also
    # covers b = 1, g = 1 and g b = 1, where the usual one divides by zero.
    @cached_property
    def _decay(self) -> float:
        return -math.log(self.b)

    @cached_property
    def _hazard(self) -> float:
        return (self.g - 1) / _growth(self._decay, 1)

    def _area(self, hazard: float, ratio: float) -> float:
        """The integral of survival from 0 to `ratio`, for a curve that starts at this hazard."""
        span = _growth(-self._decay, ratio)
        rise = (hazard - self._decay) * span
        if rise < -0.5:
            return span * math.log(math.exp(-self._decay * ratio) + hazard * span) / rise
        return span * math.log1p(rise) / rise if rise else span

    def expected(self) -> float:
        return self.maximum * self._area(self._hazard, 1)

    def survival(self, x: float) -> float:
        if x >= self.maximum:
            return 0.0
        return 1 / (1 + self._hazard * _growth(self._decay, max(x, 0) / self.maximum))

    def inverse_survival(self, chance: float) -> float:
        if chance * self.g <= 1:
            return self.maximum
        span = (1 - chance) / chance / self._hazard
        ratio = math.log1p(self._decay * span) / self._decay if self._decay else span
        return self.maximum * min(ratio, 1.0)

    def engine_form(self) -> EngineForm:
        return form("mbbefd", self.b, self.g, self.maximum)

    def _excess(self, x: float) -> float:
        if not (chance := self.survival(x)):
            return 0.0
        # What is left of a loss above x follows a curve of the same family.
        hazard = self._hazard * math.exp(self._decay * x / self.maximum) * chance
        return self.maximum * chance * self._area(hazard, 1 - x / self.maximum)

    def _limited(self, x: float, order: int) -> float:
        ratio = min(x / self.maximum, 1.0)
        if order == 1:
            return self.maximum * self._area(self._hazard, ratio)
        from numpy.polynomial.legendre import leggauss

        # Survival can fall steeply from 0, so the panels halve toward it.
        edges = ratio * np.union1d(np.linspace(0, 1, 33), 0.5 ** np.arange(110))
        nodes, weights = leggauss(12)
        halves = np.diff(edges)[:, None] / 2
        d = edges[:-1, None] + halves * (nodes + 1)
        growth = np.expm1(self._decay * d) / self._decay if self._decay else d
        area = (halves * weights * d ** (order - 1) / (1 + self._hazard * growth)).sum()
        return self.maximum**order * order * float(area)


@dataclass(frozen=True)
class Riebesell(Distribution):
    """Claims under Riebesell's rule: doubling a limit adds the part `z` to its cost.

    No distribution obeys the rule down to 0. This one does for every limit from `minimum` up: with
    r = log2(1 + z), survival is r (minimum / x)^(1 - r) there, and other claims equal `minimum`.

    Args:
        z: The part that is added to the cost when a limit is doubled.
        minimum: The smallest claim.
    """

    z: float
    minimum: float

    def __post_init__(self) -> None:
        checks.number("z", self.z, least=1e-6, most=0.85)
        check_scale("minimum", self.minimum)

    @property
    def _power(self) -> float:
        return math.log2(1 + self.z)

    def least(self) -> float:
        return self.minimum

    def tail_index(self) -> float:
        return 1 - self._power

    def expected(self) -> float:
        return math.inf

    def survival(self, x: float) -> float:
        if x < self.minimum:
            return 1.0
        return self._power * math.pow(self.minimum / x, self.tail_index())

    def inverse_survival(self, chance: float) -> float:
        return self.minimum * exp(max(math.log(self._power / chance), 0) / self.tail_index())

    def engine_form(self) -> EngineForm:
        return form("riebesell", self._power, self.minimum)

    def _excess(self, x: float) -> float:
        return math.inf

    def _limited(self, x: float, order: int) -> float:
        area = _growth(order - self.tail_index(), math.log(x / self.minimum))
        return self.minimum**order * (1 + order * self._power * area)
