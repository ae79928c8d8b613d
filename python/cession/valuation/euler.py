"""Euler allocation: each part of a loss bears the rate at which it moves the measure."""

import math
from functools import cached_property

from cession._engine import treaties as engine
from cession.model.checks import Floats
from cession.model.measures import Measure, TVaR, VaR
from cession.model.scenarios import Scenarios
from cession.valuation.estimate import Estimate

_VAR_WINDOW = 0.2
"""VaR is allocated over this part of the tail's probability on each side: one year is noise."""
_NUDGE = 0.05
"""The change in a part over which an allocation's influence is taken as a slope."""


class Euler:
    """Allocates a measure of `losses`. `scale` is the size of the amounts that were summed.

    Allocations of parts that sum to the losses sum to the measure.
    """

    def __init__(
        self, scenarios: Scenarios, measure: Measure, losses: Floats, scale: float = 0.0
    ) -> None:
        self._scenarios, self._measure, self._losses = scenarios, measure, losses
        self._mix: list[tuple[float, Measure]] = [(1.0, measure)]
        # Under a stop loss many years tie at the retention. Rounding must not rank them.
        ranked = engine.snap(losses, 2.0 ** (math.frexp(scale)[1] - 40)) if scale else losses
        if isinstance(measure, VaR):
            level = measure.level
            half = _VAR_WINDOW * min(level, 1 - level)
            self._mix = [
                ((1 - level + half) / (2 * half), TVaR(level - half)),
                (-(1 - level - half) / (2 * half), TVaR(level + half)),
            ]
        self._gradient = engine.combine(
            [(factor, each.gradient(ranked, scenarios.weights)) for factor, each in self._mix],
            len(losses),
        )
        self._window = self._rescale = 1.0
        if isinstance(measure, VaR):
            self._window = self.part(losses)
            value = measure(losses, scenarios.weights)
            if 0.5 < (value / self._window if self._window else 0) < 2:
                self._rescale = value / self._window
            else:
                # The window straddles a jump or zero, and says little of the years at the VaR.
                self._mix, self._window = [(1.0, measure)], 0.0
                self._gradient = measure.gradient(ranked, scenarios.weights)

    def part(self, part: Floats) -> float:
        """The allocation to a part of the losses."""
        return self._rescale * engine.dot(self._gradient, part)

    def estimate(self, part: Floats) -> Estimate:
        """The same with its sampling error, which is the slope of the measure's own."""
        count, value, terms = len(part), self.part(part), []
        for step in (_NUDGE, -_NUDGE):
            nudged = engine.combine([(1.0, self._losses), (step, part)], count)
            terms += self._influence(nudged, self._rescale / (2 * step))
        if isinstance(self._measure, VaR) and self._window:
            terms.append((value / (self._rescale * self._window), self._rescaling_error))
        return Estimate(value, engine.combine(terms, count), self._scenarios)

    def _influence(self, losses: Floats, factor: float) -> list[tuple[float, Floats]]:
        weights = self._scenarios.weights
        return [(factor * weight, each.influence(losses, weights)) for weight, each in self._mix]

    @cached_property
    def _rescaling_error(self) -> Floats:
        own = self._measure.influence(self._losses, self._scenarios.weights)
        terms = [(1.0, own), *self._influence(self._losses, -self._rescale)]
        return engine.combine(terms, len(own))
