"""Figures on fresh scenarios, since an optimum flatters itself on those that chose it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from cession._engine import measures as engine
from cession._engine.treaties import combine
from cession.model.checks import Floats
from cession.model.measures import Measure
from cession.model.scenarios import Scenarios
from cession.model.simulation import Simulation

CLEAR = 2.0
"""The standard errors by which a lead is more than noise."""


def afresh(simulation: Simulation) -> Simulation:
    """The same simulation with other random numbers, from a seed that no user would pick."""
    return replace(simulation, seed=(simulation.seed + 0x13C6EF372FE94F) % 2**53)


@dataclass(frozen=True)
class Lead:
    """How much lower one figure is than another, and the standard error of that difference."""

    value: float
    se: float

    @property
    def clear(self) -> bool:
        """Whether it differs from 0 by more than noise."""
        return abs(self.value) > CLEAR * self.se


@dataclass(frozen=True, eq=False)
class Estimate:
    """A figure on some scenarios, with each scenario's part in its sampling error."""

    value: float
    influence: Floats
    scenarios: Scenarios

    @property
    def se(self) -> float:
        """The standard error."""
        return self.scenarios.mean(self.influence)[1]

    def __add__(self, other: "Estimate | float") -> "Estimate":
        if not isinstance(other, Estimate):
            return replace(self, value=self.value + other)
        own = self
        if other.scenarios is not own.scenarios:
            own, other = own.by_batch(), other.by_batch()
        if other.scenarios is not own.scenarios:
            raise ValueError("paired figures must be on the same scenarios")
        return Estimate(own.value + other.value, own.influence + other.influence, own.scenarios)

    def by_batch(self) -> "Estimate":
        """The same with one influence for each batch, so that sums of it cost next to nothing."""
        return batched(self.scenarios, self.value, [(1.0, self.influence)])

    def __rmul__(self, factor: float) -> "Estimate":
        return Estimate(factor * self.value, factor * self.influence, self.scenarios)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + -1.0 * other

    def lead_over(self, other: "Estimate") -> Lead:
        """How much lower this is than `other`. The noise that they share cancels."""
        lead = other - self
        # Two routes to one structure differ by rounding, which is no lead.
        return Lead(lead.value if abs(lead.value) > 1e-11 * abs(self.value) else 0.0, lead.se)


_batches: WeakKeyDictionary[Scenarios, Scenarios] = WeakKeyDictionary()


def batched(scenarios: Scenarios, value: float, terms: Sequence[tuple[float, Floats]]) -> Estimate:
    """A figure whose influence is the sum of factor times column, with one for each batch."""
    if (batches := _batches_of(scenarios)) is None:
        whole = len(terms) == 1 and terms[0][0] == 1
        return Estimate(value, terms[0][1] if whole else combine(terms, len(scenarios)), scenarios)
    if not terms:
        return Estimate(value, np.zeros(len(batches)), batches)
    return _of_sums(
        value, engine.batch_sums(list(terms), scenarios.weights, scenarios.batch), batches
    )


def batched_measure(scenarios: Scenarios, measure: Measure, losses: Floats) -> Estimate:
    """A measure of a loss, with an influence for each batch."""
    weights = scenarios.weights
    if (batches := _batches_of(scenarios)) is not None:
        found = engine.by_batch(measure.engine_form(), losses, weights, scenarios.batch)
        if found and math.isfinite(found[0]):
            return _of_sums(*found, batches)
    return batched(
        scenarios, measure(losses, weights), [(1.0, scenarios.influence(measure, losses))]
    )


def _batches_of(scenarios: Scenarios) -> Scenarios | None:
    """The batches, as scenarios. The error from resampling a user's years needs each one apart."""
    if scenarios.batch == 1 or scenarios.origins is not None:
        return None
    if (batches := _batches.get(scenarios)) is None:
        weights = np.ones(len(scenarios)) if scenarios.weights is None else scenarios.weights
        own = np.array(engine.batch_sums([(1.0, weights)], None, scenarios.batch))
        batches = _batches.setdefault(scenarios, Scenarios(np.empty((0, len(own))), own))
    return batches


def _of_sums(value: float, sums: list[float], batches: Scenarios) -> Estimate:
    assert batches.weights is not None
    return Estimate(value, sums / np.where(batches.weights > 0, batches.weights, 1), batches)


def estimate(
    scenarios: Scenarios, terms: Iterable[tuple[float, Measure | None, Floats]]
) -> Estimate:
    """The sum of weight times measure of losses, over the terms. A measure of None is the mean."""
    value, influence = 0.0, np.zeros(len(scenarios))
    for weight, measure, losses in terms:
        if measure is None:
            value += weight * scenarios.mean(losses)[0]
            influence += weight * losses
        else:
            value += weight * measure(losses, scenarios.weights)
            influence += weight * scenarios.influence(measure, losses)
    return Estimate(value, influence, scenarios)


def ratio(top: Estimate, bottom: Estimate) -> Estimate:
    """One figure over another. The noise that they share cancels."""
    value = top.value / bottom.value
    return replace(1 / bottom.value * (top - value * bottom), value=value)
