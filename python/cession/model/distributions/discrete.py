"""A table of losses and their chances."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cession.errors import InputError
from cession.model import checks
from cession.model.checks import Floats
from cession.model.distributions.base import Distribution, EngineForm, form

_ROUNDING = 1 + 1e-12
"""A chance that misses a step of the table by rounding alone is on that step."""


@dataclass(frozen=True, eq=False, init=False)
class Discrete(Distribution):
    """A loss that takes one of a list of values.

    It keeps the distinct values that can occur, in increasing order.

    Args:
        values: The possible losses.
        probabilities: The chance of each, adding up to 1. Without them, all are equally likely.
    """

    values: Floats
    probabilities: Floats
    _beyond: Floats = field(repr=False)

    def __init__(self, values: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        values = checks.array("values", values)
        chances = np.ones(len(values))
        if probabilities is not None:
            chances = checks.array("probabilities", probabilities, least=0)
            if len(chances) != len(values):
                raise InputError(
                    f"there are {len(chances):,} probabilities for {len(values):,} values"
                )
            if abs(chances.sum() - 1) > 1e-6:
                raise InputError(f"the probabilities must sum to 1, not {chances.sum():.10g}")
        distinct, position = np.unique(values[chances > 0], return_inverse=True)
        mass = np.bincount(position, chances[chances > 0])
        at_least = np.cumsum(mass[::-1])[::-1]
        object.__setattr__(self, "values", distinct)
        object.__setattr__(self, "probabilities", mass / at_least[0])
        object.__setattr__(self, "_beyond", np.append(at_least[1:], 0.0) / at_least[0])

    def least(self) -> float:
        return float(self.values[0])

    def expected(self) -> float:
        return self._mean_of(self.values)

    def variance(self) -> float:
        return self._mean_of((self.values - self.expected()) ** 2)

    def survival(self, x: float) -> float:
        passed = int(np.searchsorted(self.values, x, side="right"))
        return float(self._beyond[passed - 1]) if passed else 1.0

    def inverse_survival(self, chance: float) -> float:
        return float(self.values[np.argmax(self._beyond <= chance * _ROUNDING)])

    def quantile(self, level: float) -> float:
        # The second term is the rounding in 1 - level, which is not small beside a small chance.
        return self.inverse_survival(1 - checks.level(level) + 2e-16)

    def engine_form(self) -> EngineForm:
        return form("discrete", self.values, self._beyond)

    def _excess(self, x: float) -> float:
        return self._mean_of(np.maximum(self.values - x, 0))

    def _limited(self, x: float, order: int) -> float:
        return self._mean_of(np.minimum(self.values, x) ** order)

    def _mean_of(self, amounts: Floats) -> float:
        # A long `@` wakes BLAS's threads, which then spin on the cores that the engine needs.
        return float((self.probabilities * amounts).sum())
