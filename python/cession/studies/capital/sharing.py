"""The scenarios of an insurer and a reinsurer who share one loss through one treaty."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession._engine import split as engine
from cession.errors import within_memory
from cession.model.annual import Annual
from cession.model.checks import Floats
from cession.model.measures import Measure
from cession.model.scenarios import FEW_IN_TAIL, Scenarios

INSURER, REINSURER, BOTH, LESS_BOTH = (1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (-1.0, -1.0)

ROLES = ("retained", "reinsurer", "subject")

EngineForm = tuple[str, float]
Combination = list[tuple[float, tuple[float, float]]]
"""Terms, each with a coefficient for the insurer's assets there and one for the reinsurer's."""


@dataclass(frozen=True, eq=False)
class Losses:
    """Each role's loss in each scenario. Years that are not yet drawn wait to be needed."""

    years: Scenarios | Annual
    roles: list[int]
    """Each line's place in `ROLES`."""

    @cached_property
    def scenarios(self) -> Scenarios:
        """The years, drawn."""
        with within_memory():
            return self.years.scenarios() if isinstance(self.years, Annual) else self.years

    @cached_property
    def columns(self) -> tuple[Floats, Floats, Floats, Floats | None]:
        """The loss of each role in turn, then the weights."""
        lines = ([i for i, own in enumerate(self.roles) if own == role] for role in range(3))
        retained, reinsurer, subject = map(self.scenarios.total, lines)
        return retained, reinsurer, subject, self.scenarios.weights

    @property
    def undrawn(self) -> Annual | None:
        """The years, if none of them is held."""
        years = self.years
        return years if isinstance(years, Annual) and "scenarios" not in vars(self) else None


@dataclass(frozen=True, eq=False)
class Sharing:
    """A treaty with a term anywhere in `span`: a quota share, or with `limit` a stop loss."""

    losses: Losses
    measures: tuple[Measure, Measure]
    limit: float | None
    span: tuple[float, float]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "split"}

    @property
    def scenarios(self) -> Scenarios:
        """The years."""
        return self.losses.scenarios

    @property
    def subject(self) -> Floats:
        """The loss that the treaty covers, in each year."""
        return self.losses.columns[2]

    @property
    def _problem(self) -> tuple[float | None, tuple[float, float], EngineForm, EngineForm]:
        return self.limit, self.span, self.measures[0].engine_form(), self.measures[1].engine_form()

    def minimum(self) -> tuple[float, tuple[float, float], float]:
        """The best term, each party's assets there, and by how much another may beat the total."""
        years = self.losses.undrawn
        if years and (best := engine.drawn_minimum(self._problem, years, self.losses.roles)):
            return best
        return engine.minimum(self._problem, self.losses.columns)

    @cached_property
    def split(self) -> engine.Split:
        """The scenarios that can reach a tail under any term."""
        return engine.Split(self._problem, self.losses.columns, self.scenarios.batch)

    @property
    def no_treaty(self) -> float:
        """The term at which nothing is ceded."""
        return 0.0 if self.limit is None else float("inf")

    def totals(self, terms: list[float]) -> list[float]:
        """The two parties' required assets together, at each term."""
        return [insurer + reinsurer for insurer, reinsurer in self.split.assets(terms)]

    def error(self, combination: Combination) -> float:
        """A standard error. Noise that the parts share cancels."""
        return self.errors([combination])[0]

    def errors(self, combinations: list[Combination]) -> list[float]:
        """Several standard errors, with that of any years of data that were resampled."""
        errors = self.split.errors(combinations)
        if self.scenarios.origins is None:
            return errors
        return list(map(math.hypot, errors, map(self._data_error, combinations)))

    def _data_error(self, combination: Combination) -> float:
        influence = np.zeros(len(self.scenarios))
        for term, factors in combination:
            for factor, measure, losses in zip(
                factors, self.measures, self._losses(term), strict=True
            ):
                if factor:
                    influence += factor * self.scenarios.influence(measure, losses)
        return self.scenarios.data_error(influence)

    def _losses(self, term: float) -> tuple[Floats, Floats]:
        """The insurer's loss and the reinsurer's."""
        if self.limit is None:
            ceded = term * self.subject
        else:
            ceded = (self.subject - term).clip(0, self.limit)
        retained, reinsurer, subject, _ = self.losses.columns
        return retained + subject - ceded, reinsurer + ceded

    def pearson(self, term: float, less: float | None = None) -> tuple[float, float] | None:
        """The parties' correlation, less that at another term, and the standard error of it."""
        return engine.pearson(self.limit, self.losses.columns, self.scenarios.batch, term, less)

    def pearsons(self, terms: list[float]) -> list[float | None]:
        """The parties' correlation at each term, with no error."""
        return engine.pearsons(self.limit, self.losses.columns, terms)

    def correlations(self, terms: list[float], level: float) -> list[list[float | None]]:
        """Pearson's, Spearman's and the tail correlation at each term."""
        return engine.correlations(self.limit, self.losses.columns, terms, level)

    def thin_tails(self, term: float) -> tuple[str, ...]:
        """A warning, if either party's measure rests on too few scenarios."""
        levels = [measure.tail_level() for measure in self.measures]
        if years := self.losses.undrawn:
            least = years.draws.scenarios * (1 - years.shifted)
            if all(level and least * (1 - level) >= FEW_IN_TAIL for level in levels):
                return ()
        weights = self.scenarios.weights
        # A tail is worth at least as many scenarios as it would take of the heaviest.
        worth = len(self.scenarios) if weights is None else float(weights.sum() / weights.max())
        tails = [(worth * (1 - level), level) for level in levels if level]
        if weights is not None and tails and self.scenarios.thin_tail_of(*min(tails)[::-1]):
            counts = filter(None, self.split.tail_counts(term))
            tails = [(count, level) for count, (_, level) in zip(counts, tails, strict=True)]
        notes = self.scenarios.thin_tail_of(*min(tails)[::-1]) if tails else ()
        for measure, own in zip(self.measures, self.losses.columns[:2], strict=True):
            if measure.sampling_level() and not measure.tail_level():
                notes += self.scenarios.thin_tail(measure, own + self.subject)
        if self.scenarios.origins is not None:
            for measure, losses in zip(self.measures, self._losses(term), strict=True):
                notes += self.scenarios.thin_data(measure, losses)
        return tuple(dict.fromkeys(notes))

    def held_bytes(self) -> int:
        """The size of its scenarios."""
        if self.losses.undrawn:
            return 0
        own = (column.nbytes for column in self.losses.columns[:3] if column.base is None)
        return self.scenarios.annual.nbytes + sum(own) + self.subject.nbytes
