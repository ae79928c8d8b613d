"""Kept claims whose dates are known."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cession._engine import losses as engine
from cession.model.checks import Floats
from cession.model.scenarios import Claims
from cession.model.sources import Positions, Wanted

_TINY = 2.0**-900
"""The engine picks claims by the sum of their rows. A row of dates times this adds nothing."""


@dataclass(frozen=True, eq=False)
class DatedClaims(Claims):
    """Reinstatement premium that is pro rata to time reads the dates."""

    dates: Floats
    """The part of the year that had gone at each claim."""

    def picked(self, years: Positions, wanted: Wanted, room: int) -> Self:
        """The wanted claims of some years, in the order of `years`."""
        rows = np.vstack([self.sizes, _TINY * self.dates])
        starts, rows = engine.pick(self.starts, rows, years, wanted, room)
        threshold = max(self.threshold, wanted.threshold)
        return type(self)(self.lines, starts, rows[:-1], threshold, rows[-1] / _TINY)

    def of_years(self, years: Positions | NDArray[np.intp]) -> Self:
        """The same for some of the years, in the order of `years`."""
        return self.picked(years.astype(np.uint64), Wanted(-math.inf, largest=False), 2**62)
