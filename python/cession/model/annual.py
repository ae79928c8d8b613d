"""Annual losses under a copula, ready for the engine to draw."""

from dataclasses import dataclass

import numpy as np

from cession._engine import sampling
from cession.model.checks import Floats
from cession.model.distributions.base import EngineForm
from cession.model.scenarios import Scenarios
from cession.model.sources import Draws
from cession.model.tilt import Pulls


@dataclass(frozen=True, eq=False)
class Annual:
    """A loss for each coordinate of the copula. Each drawing of them gives the same years."""

    forms: list[EngineForm]
    copula: EngineForm
    factor: Floats
    draws: Draws
    pulls: Pulls
    warnings: tuple[str, ...] = ()

    @property
    def shifted(self) -> float:
        """The part of the draws that aim at a tail. No weight is above 1 over the other part."""
        return sum(slots for slots, _ in self.pulls) / sampling.SLOTS

    def scenarios(self) -> Scenarios:
        """The years, where these losses are all of a model's lines."""
        annual = np.empty((len(self.forms), self.draws.scenarios))
        weights, _ = sampling.annual(self, annual, list(range(len(self.forms))))
        return Scenarios(annual, weights, self.draws.batch, warnings=self.warnings)
