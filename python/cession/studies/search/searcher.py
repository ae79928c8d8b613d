"""The search of a programme's terms: which years it looks at, and how hard.

Many years are searched through two samples of them. The engine explores on the smaller, closes in
on the larger, and checks its answer on all the years.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cession import limits
from cession._engine import search as engine
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.studies.search.box import MOST_TERMS, Task
from cession.studies.search.figures import Question
from cession.studies.search.valuer import valuer_of
from cession.valuation.cessions import Cessions
from cession.valuation.subsets import take

_SKETCH, _CLOSE = 2_500, 10_000
"""The years in the two samples. A quantile, or a second party, needs more."""
_SCOUTS = 7
"""A prime, so that any stride through the steps of a range meets them all."""
_LESS_COVER = ("attachment", "aggregate_deductible", "retention")
_WORK = 60_000_000
"""Trials times years, where there are so few years that all are searched."""
_CHECKS = 10_000_000
"""The same, for the check of an answer on many years."""
_CLASH = 1e6
"""The least excess of terms that cannot stand at all."""

_Function = Callable[[list[float]], list[float] | None]


class Point(NamedTuple):
    """Some terms, and their figures. `excess` is 0 if they meet the limits."""

    values: list[float]
    figures: list[float] | None
    excess: float

    @property
    def stands(self) -> bool:
        """Whether the treaties can apply together and have prices, whatever the limits."""
        return self.excess < _CLASH


class Answer(NamedTuple):
    """The best terms or else the nearest to the limits, the frontier, and the trials it took."""

    best: Point
    frontier: list[Point]
    trials: int


class Searcher:
    """Scores terms in the engine where it can, and otherwise by the plain route."""

    def __init__(self, question: Question, scenarios: Scenarios) -> None:
        limits.within("terms to search", len(question.terms), MOST_TERMS)
        self.question, self.scenarios = question, scenarios
        self._whole = valuer_of(question, scenarios)
        self._last: tuple[bytes | None, Cessions | None] = None, None

    @property
    def takes_samples(self) -> bool:
        """Whether there are too many years to explore on them all."""
        return bool(self._sizes)

    def task(self, objective: int, bounds: Sequence[tuple[int, float, float]] = ()) -> Task:
        """The least of one figure, with others held within bounds."""
        axes = [(term.low, term.high, term.may_drop) for term in self.question.terms]
        years = len(self.scenarios)
        jagged = any(
            years * (1 - (measure.tail_level() or 0.9)) < (500 if measure.subadditive else 10_000)
            for _, measure, _ in self.question.risks
        )
        return Task(axes, objective, bounds, jagged=jagged)

    def find(self, task: Task) -> Answer:
        """Search, and make sure that the plain route gives the same figures for the answer."""
        found = self._run(task)
        best = found.best
        if self._whole and best.stands and not _agree(best.figures, self._plain(best.values)):
            self._whole = None
            return self._run(task)
        return found

    def refine(self, task: Task, start: Sequence[float], weights: Floats) -> Point:
        """The best terms near `start`, if the years had these weights."""
        task = task._replace(starts=[start], frontier=None, explore=False, finest=1e-3)
        if not self._whole:
            other = take(replace(self.scenarios, weights=weights), weights > 0)
            return Searcher(self.question, other)._run(task).best
        levels = [(each, 0) for each in (*self._valuers[1:], self._whole)]
        return Point(*engine.search(task, levels, len(levels) > 1, weights)[0])

    def cessions(self, point: Sequence[float]) -> Cessions | None:
        """What some terms cede and cost by the plain route, or None if they cannot stand."""
        key = np.array(point).tobytes()
        if self._last[0] != key:
            self._last = key, self.question.admitted(self.scenarios, point)
        return self._last[1]

    def score(self, points: Sequence[Sequence[float]]) -> list[list[float] | None]:
        """The figures of some terms on all the years, or None for those that cannot stand."""
        return self._whole.score(points) if self._whole else [self._plain(x) for x in points]

    def estimate(self, points: Sequence[Sequence[float]]) -> list[list[float] | None]:
        """The same from the larger sample, if there is one. Its differences are nearly right."""
        if len(self._sizes) < 2:
            return self.score(points)
        if self._whole:
            return self._valuers[-1].score(points)
        return [self._plain(point, self._samples[-1]) for point in points]

    def _run(self, task: Task) -> Answer:
        size, years = max(len(task.axes), 1), len(self.scenarios)
        checked = len(self._sizes) > 1
        budgets = [1200 * size, 500 * size, _CHECKS // years][: len(self._sizes) + 1]
        if not self._sizes:
            budgets = [max(budgets[0], min(_WORK // years, 10_000 * size, 30_000))]
        if not task.explore:
            budgets = [0] * len(budgets)
        if self._whole:
            levels = list(zip([*self._valuers, self._whole], budgets, strict=True))
            best, frontier, trials = engine.search(task, levels, checked, None)
        else:
            functions = [self._function(each) for each in (*self._samples, self.scenarios)]
            fewer = [min(each, 1000 * size, 6000) for each in budgets]
            pairs = list(zip(functions, fewer, strict=True))
            best, frontier, trials = engine.search_with(task, pairs, checked)
        return Answer(Point(*best), [Point(*each) for each in frontier], trials)

    def _function(self, scenarios: Scenarios) -> _Function:
        return lambda point: self._plain(point, scenarios)

    def _plain(self, point: Sequence[float], on: Scenarios | None = None) -> list[float] | None:
        cessions = self.question.admitted(on, point) if on else self.cessions(point)
        return self.question.values(cessions) if cessions else None

    @cached_property
    def _sizes(self) -> list[int]:
        risks = self.question.risks
        more = 1 + sum(0.5 if risk.measure.subadditive else 1.5 for risk in risks) - 0.5
        sizes = [round(_SKETCH * math.sqrt(more)), round(_CLOSE * more)] if risks else []
        return [size for size in sizes if self.question.terms and 2.5 * size < len(self.scenarios)]

    @cached_property
    def _scouts(self) -> list[list[float]]:
        """Terms spread over the ranges, so that each is seen at even steps from end to end."""
        terms, last = self.question.terms, _SCOUTS - 1
        order = [
            [(step * (1 + axis % last) + axis) % _SCOUTS for axis in range(len(terms))]
            for step in range(_SCOUTS)
        ]
        most = [0 if term.name in _LESS_COVER else last for term in terms]
        places = dict.fromkeys(map(tuple, (*order, most, [last - each for each in most])))
        return [[term.at(x / last) for term, x in zip(terms, own, strict=True)] for own in places]

    @cached_property
    def _valuers(self) -> list[engine.Valuer]:
        return self._whole.sampled(self._scouts, self._sizes) if self._whole and self._sizes else []

    @cached_property
    def _samples(self) -> list[Scenarios]:
        question, scenarios = self.question, self.scenarios
        risks: list[tuple[tuple[str, float], Floats]] = []
        for point in self._scouts if self._sizes else ():
            if cessions := question.admitted(scenarios, point):
                forms = (risk.measure.engine_form() for risk in question.risks)
                risks += zip(forms, question.columns(cessions), strict=True)
        if not risks:
            return [scenarios] * len(self._sizes)
        found = []
        for years, own in engine.choose_years(risks, scenarios.weights, self._sizes):
            weights = np.bincount(years, own, len(scenarios)).astype(float)
            found.append(take(replace(scenarios, weights=weights, batch=1), weights > 0))
        return found


def _agree(ours: Sequence[float] | None, plain: Sequence[float] | None) -> bool:
    if ours is None or plain is None:
        return ours is plain
    size = max(map(abs, plain))
    return all(abs(a - b) <= 1e-7 * size for a, b in zip(ours, plain, strict=True))
