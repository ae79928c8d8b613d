"""The user's own years, drawn whole beside simulated lines."""

import numpy as np
from numpy.typing import NDArray

from cession._engine import sampling
from cession.model import tilt
from cession.model.checks import Floats
from cession.model.distributions import Discrete
from cession.model.given import Given
from cession.model.sources import Draws


class Resampling:
    """The given years in order of their leaders' total. Years that tie share one rank."""

    def __init__(self, given: Given, leaders: tuple[int, ...], weights: Floats | None) -> None:
        totals = given.total(leaders)
        chances = np.ones(given.years) if weights is None else weights
        # Ties go in order of the lines' own losses, so that the order of the rows has no effect.
        order = np.argsort(totals)
        if not np.diff(totals[order]).all():
            order = np.lexsort((chances, *given.annual, given.annual.sum(axis=0), totals))
        self._order = order[chances[order] > 0]
        ranked, chances = totals[self._order], chances[self._order] / chances.sum()
        self._starts = np.flatnonzero(np.append(True, ranked[1:] != ranked[:-1]))
        self._reached = np.append(0.0, chances.cumsum())
        masses = np.add.reduceat(chances, self._starts)
        self.rank = Discrete(np.arange(len(masses)), masses)
        """The distribution of a year's rank."""
        levels, median = ranked[self._starts], int(self.rank.quantile(0.5))
        self.rise: tilt.Rise = lambda chance: float(
            levels[int(self.rank.inverse_survival(chance))] - levels[median]
        )

    def years(self, ranks: Floats, draws: Draws, axis: int) -> NDArray[np.intp]:
        """A year of each rank. Among tied years, the coordinate `axis` chooses by weight."""
        index = ranks.astype(np.intp)
        if len(self._starts) == len(self._order):
            return self._order[index]
        first, end = self._starts[index], np.append(self._starts[1:], len(self._order))[index]
        low, high = self._reached[first], self._reached[end]
        target = low + (high - low) * sampling.uniforms(draws, axis)
        places: NDArray[np.intp] = (self._reached.searchsorted(target) - 1).clip(first, end - 1)
        return self._order[places]
