"""A Pareto whose alpha changes with the size of the loss."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from cession.errors import InputError
from cession.model import checks
from cession.model.distributions.base import Distribution, EngineForm, check_scale, exp, form
from cession.model.distributions.pareto import LEAST_ALPHA, power_area

_MOST_PIECES = 200


@dataclass(frozen=True, init=False)
class PiecewisePareto(Distribution):
    """A Pareto loss whose alpha changes with size. It can match the cost of every layer of a tower.

    Args:
        breaks: The sizes at which each piece starts. The first is the smallest loss.
        alphas: One for each break. Survival falls as x^-alpha from that break to the next.
    """

    breaks: tuple[float, ...]
    alphas: tuple[float, ...]

    def __init__(self, breaks: Iterable[float], alphas: Iterable[float]) -> None:
        breaks, alphas = tuple(breaks), tuple(alphas)
        if not 0 < len(breaks) <= _MOST_PIECES or len(alphas) != len(breaks):
            raise InputError(
                f"alphas must be as many as the breaks, from 1 to {_MOST_PIECES}, "
                f"but there are {len(alphas):,} and {len(breaks):,}"
            )
        for each, alpha in zip(breaks, alphas, strict=True):
            check_scale("breaks", each)
            checks.number("alphas", alpha, above=0, most=1e6)
        checks.number("alphas ends with the tail index, which", alphas[-1], least=LEAST_ALPHA)
        if any(low >= high for low, high in pairwise(breaks)):
            raise InputError("breaks must each be larger than the one before")
        object.__setattr__(self, "breaks", tuple(map(float, breaks)))
        object.__setattr__(self, "alphas", tuple(map(float, alphas)))

    @cached_property
    def _hazards(self) -> list[float]:
        """Minus the logarithm of survival, at each break."""
        return [0.0, *np.cumsum(np.diff(np.log(self.breaks)) * self.alphas[:-1]).tolist()]

    def _pieces(self, low: float, high: float) -> Iterator[tuple[float, float, float]]:
        """The start, end and alpha of each piece, as far as it lies between `low` and `high`."""
        for start, end, alpha in zip(
            self.breaks, (*self.breaks[1:], math.inf), self.alphas, strict=True
        ):
            if max(start, low) < min(end, high):
                yield max(start, low), min(end, high), alpha

    def _area(self, low: float, high: float, order: int) -> float:
        return math.fsum(
            order * start**order * self.survival(start) * power_area(order - alpha, span)
            for start, end, alpha in self._pieces(low, high)
            for span in [math.log(end / start)]
        )

    def least(self) -> float:
        return self.breaks[0]

    def tail_index(self) -> float:
        return self.alphas[-1]

    def expected(self) -> float:
        return self.limited_moment(math.inf)

    def survival(self, x: float) -> float:
        if (at := bisect_right(self.breaks, x) - 1) < 0:
            return 1.0
        return math.exp(-self._hazards[at] - self.alphas[at] * math.log(x / self.breaks[at]))

    def inverse_survival(self, chance: float) -> float:
        at = bisect_right(self._hazards, hazard := -math.log(chance)) - 1
        return self.breaks[at] * exp((hazard - self._hazards[at]) / self.alphas[at])

    def engine_form(self) -> EngineForm:
        pieces = np.column_stack([self._hazards, self.breaks, self.alphas])
        return form("piecewise_pareto", pieces.ravel())

    def _excess(self, x: float) -> float:
        return self._area(x, math.inf, 1)

    def _limited(self, x: float, order: int) -> float:
        return self.breaks[0] ** order + self._area(0, x, order)
