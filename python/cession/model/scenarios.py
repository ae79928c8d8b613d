"""A model's simulated or given years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cession._engine import measures as engine
from cession.model.checks import Floats
from cession.model.measures import Measure, TVaR

FEW_IN_TAIL = 20
_MATERIAL = 0.02


@dataclass(frozen=True, eq=False)
class Claims:
    """The kept claims or events of one line, or of the lines that share events.

    Year i's are columns `starts[i]` to `starts[i + 1]` of `sizes`, in the order that they occur;
    `sizes` has a row for each of `lines`. Those that sum to `threshold` or less may be left out,
    and count only in the annual totals.
    """

    lines: tuple[int, ...]
    starts: NDArray[np.uint64]
    sizes: Floats
    threshold: float


@dataclass(frozen=True, eq=False)
class Origins:
    """Which of the user's `count` years each scenario was drawn from, numbered from 0."""

    year: NDArray[np.intp]
    count: int

    def worth(self, parts: Floats | None) -> float:
        """The number of equal years that these parts of the scenarios rest on."""
        by_year = np.bincount(self.year, parts)
        return float(by_year.sum() ** 2 / (by_year @ by_year))


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Each line's annual loss: a row for each line, a column for each scenario.

    `weights` of None are equal; others need not sum to 1. Each run of `batch` scenarios is
    independent of the rest, and standard errors are taken across those runs.
    """

    annual: Floats
    weights: Floats | None = None
    batch: int = 1
    claims: tuple[Claims, ...] = ()
    simulated: bool = True
    """False where every scenario is the user's own, so that no fresh ones can be drawn."""
    warnings: tuple[str, ...] = ()
    origins: Origins | None = None
    """Where the user's years are resampled. They are a sample too, with an error of its own."""

    def __len__(self) -> int:
        return int(self.annual.shape[1])

    def total(self, lines: Sequence[int]) -> Floats:
        """The sum of some lines, in each scenario. Do not write to it: it may be a view."""
        if len(lines) == 1:
            row: Floats = self.annual[lines[0]]
            return row
        return engine.sum_rows(self.annual, list(lines))

    def mean(self, values: Floats) -> tuple[float, float]:
        """The weighted mean of a value in each scenario, and its standard error."""
        mean, error = engine.mean(values, self.weights, self.batch)
        return mean, math.hypot(error, self.data_error(values))

    def data_error(self, values: Floats) -> float:
        """The part of a mean's standard error that only more years of data can lower."""
        if self.origins is None:
            return 0.0
        return engine.spread_between(values, self.weights, self.origins.year, self.origins.count)

    def influence(self, measure: Measure, losses: Floats) -> Floats:
        """Values whose mean has the standard error of a measure of these losses."""
        return measure.influence(losses, self.weights, self.batch)

    def measure(self, measure: Measure, losses: Floats) -> tuple[float, float]:
        """A measure of a loss in each scenario, and its standard error."""
        value = engine.value(measure.engine_form(), losses, self.weights)
        return value, self.mean(self.influence(measure, losses))[1]

    def thin_tail(self, measure: Measure, losses: Floats) -> tuple[str, ...]:
        """A warning, if the measure of these losses rests on too few scenarios."""
        level = measure.tail_level()
        if few := self.thin_data(measure, losses):
            return few
        if level is None:
            return self._top_heavy(measure, losses) if measure.sampling_level() else ()
        if self.weights is None:
            return self.thin_tail_of(level, len(self) * (1 - level))
        return self.thin_tail_of(level, engine.tail_count(level, losses, self.weights))

    def thin_data(self, measure: Measure, losses: Floats) -> tuple[str, ...]:
        """A warning, if the tail rests on too few of the years that were resampled."""
        level = measure.sampling_level()
        if self.origins is None or level is None:
            return ()
        years = self.origins.worth(TVaR(level).gradient(losses, self.weights))
        # Where the simulated lines make the tail, it draws on all the given years alike.
        if years >= FEW_IN_TAIL or years > 0.5 * self.origins.worth(self.weights) > 0.5:
            return ()
        return (
            f"Too few years of data in the tail: beyond {100 * level:.10g}% it rests on about "
            f"{years:.3g} of your {self.origins.count:,}, however often they are resampled, so the "
            "result is unreliable. Bring more years, fit a distribution, or lower the level.",
        )

    def _top_heavy(self, measure: Measure, losses: Floats) -> tuple[str, ...]:
        """Where the few largest losses count for much, so would those beyond them."""
        if len(self) <= FEW_IN_TAIL:
            return ()
        top = np.argpartition(losses, -FEW_IN_TAIL)[-FEW_IN_TAIL:]
        gradient = measure.gradient(losses, self.weights)
        excess = gradient[top] @ (losses[top] - losses[top].min())
        if excess <= _MATERIAL * (gradient @ abs(losses)):
            return ()
        return (
            f"Too few scenarios in the tail: the largest {FEW_IN_TAIL} weigh heavily in "
            f"{measure}, which is likely too low by more than its standard error shows. "
            "Use more scenarios, a cap or a milder measure.",
        )

    def thin_tail_of(self, level: float, count: float) -> tuple[str, ...]:
        """The same, for a tail known to be worth `count` scenarios of equal weight."""
        # The samples of one period of a catastrophe model share its events.
        samples = 1 if self.simulated else self.batch
        if round(count / samples, 6) >= FEW_IN_TAIL:
            return ()
        remedy = "Raise the number of scenarios" if self.simulated else "Bring more scenarios"
        some, beyond = (
            f"about {count / samples:.3g} of {len(self) // samples:,}",
            f"{100 * level:.10g}%",
        )
        found = f"{some} lie beyond {beyond}"
        if self.weights is not None:
            found = f"by their weights, those beyond {beyond} are worth {some}"
        return (
            f"Too few scenarios in the tail: {found}, so the result is unreliable. {remedy}, or "
            "lower the level.",
        )
