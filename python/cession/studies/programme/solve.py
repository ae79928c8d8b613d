"""The best terms of a problem: exactly where it is convex, and by a global search where not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Measure, Range, TVaR
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.studies.programme.exact import Stakes
from cession.studies.programme.goal import PLACED_TWICE, Bound, eased, refusal
from cession.studies.programme.problem import Limit, Outcome, Problem, Quantity, assets_of
from cession.studies.search.searcher import Searcher
from cession.studies.search.terms import Term
from cession.valuation.cessions import ExcessiveCessionError
from cession.valuation.subsets import errors_of

SWINGING = ("insurer", "reinsurer", "premium", "retention")
"""The figures that are not flat at an optimum."""


@dataclass(frozen=True, eq=False)
class Best:
    """The best terms found. `gap` and the limits' `prices` are None after a global search."""

    problem: Problem
    point: Floats
    gap: float | None = None
    prices: tuple[float, ...] | None = None

    @property
    def method(self) -> str:
        """How it was found."""
        return method_of(self.gap)

    def values(self) -> list[tuple[Term, float]]:
        """Each term with its value."""
        return list(zip(self.problem.terms, self.point.tolist(), strict=True))

    @property
    def errors(self) -> list[float | None]:
        """The standard error of each term."""
        return self._errors[: len(self.point)]

    def swing(self, name: str) -> float:
        """How far a figure in `SWINGING` moves with the terms' own errors."""
        return self._errors[len(self.point) + SWINGING.index(name)] or 0.0

    @cached_property
    def _errors(self) -> list[float | None]:
        whole = self.problem
        sides = map(assets_of, (whole.insurers, whole.plan.reinsurers))
        figures = (*sides, whole.premium, whole.ceded_part)

        def with_figures(point: Floats) -> Floats | None:
            if not (outcome := admitted(whole, point)):
                return None
            return np.append(point, [outcome.value(each) for each in figures])

        def search(half: Scenarios) -> Floats | None:
            problem = self.problem.on(half)
            if problem.goal.min_retention is not None and problem.subject.value <= 0:
                return None
            found = _Solver(problem, self.point).minimize(problem.objective, problem.limits)
            return with_figures(found.point) if found else None

        if not len(self.point) or (best := with_figures(self.point)) is None:
            return [None] * (len(self.point) + len(figures))
        return errors_of(best, whole.scenarios, search)


def solve(problem: Problem) -> Best:
    """The best terms. Raises InfeasibleError if none meet the limits."""
    solver = _Solver(problem)
    return solver.minimize(problem.objective, problem.limits) or solver.refuse()


def admitted(problem: Problem, point: Floats) -> Outcome | None:
    """The outcome of some terms, unless they place a part of a loss twice."""
    cessions = problem.question(()).admitted(problem.scenarios, point.tolist())
    return Outcome(problem, cessions.party_losses(), cessions) if cessions else None


def method_of(gap: float | None) -> str:
    """Only an exact solution has a gap."""
    return "global search" if gap is None else "exact"


def convex_stand_in(measure: Measure) -> Measure:
    """The measure, or the TVaR at a VaR's level: its best shares are a good place to start."""
    level = measure.tail_level()
    return measure if measure.subadditive or level is None else TVaR(level)


class _Solver:
    """With a point `near` the answer, a global search is a brief one."""

    def __init__(self, problem: Problem, near: Floats | None = None) -> None:
        self.problem = problem
        self.near = near
        self.stakes = Stakes.of(problem) if problem.terms else None
        self.measures = [problem.measure_of(party) for party in problem.plan.parties]
        self.convex = all(measure.subadditive for measure in self.measures)
        self.size = abs(problem.without_treaties().value(problem.total)) or 1.0

    def minimize(self, objective: Quantity, limits: Sequence[Limit]) -> Best | None:
        problem = self.problem
        starts = [] if self.near is None else [self.near]
        if self.stakes:
            exact = self.stakes.minimize(objective, limits, [*map(convex_stand_in, self.measures)])
            if self.convex and exact is None:
                return None
            if self.convex and exact and admitted(problem, exact.point):
                return Best(problem, *exact)
            starts += [exact.point] if exact else []

        places = {id(each): place for place, each in enumerate(self._quantities)}
        bounds = [(places[id(x.quantity)], x.most, self._unit(x)) for x in limits]
        task = self._searcher.task(places[id(objective)], bounds)
        task = task._replace(starts=[start.tolist() for start in starts])
        if self.near is not None:
            task = task._replace(explore=False, finest=1e-4)
        found = self._searcher.find(task).best
        point = np.array(found.values)
        if self.near is None and (polished := self._best_shares(point, objective)) is not None:
            starts_now = [found.values, polished.tolist()]
            found = self._searcher.find(task._replace(starts=starts_now, explore=False)).best
            point = np.array(found.values)
        if found.excess:
            return None
        return Best(problem, point) if problem.terms else Best(problem, point, 0.0)

    def refuse(self) -> Best:
        """Eases each limit in turn as little as will do, and reports what that takes."""
        problem = self.problem
        if self.minimize(problem.objective, ()) is None:
            problem.outcome(np.array([term.low for term in problem.terms]))
            raise InputError(PLACED_TWICE, "Treaties")

        def least(mosts: Sequence[float]) -> float | None:
            kept = [x._replace(most=most) for x, most in zip(problem.limits, mosts, strict=False)]
            quantity = problem.limits[len(mosts)].quantity
            found = self.minimize(quantity, kept)
            return problem.outcome(found.point).value(quantity) if found else None

        bounds = [Bound(limit.name, limit.most, limit.sign) for limit in problem.limits]
        raise refusal(bounds, eased(bounds, least), proven=bool(self.stakes and self.convex))

    def _unit(self, limit: Limit) -> float:
        return 1.0 if limit.name == "min_retention" else self.size

    @cached_property
    def _quantities(self) -> list[Quantity]:
        return [self.problem.objective, *(limit.quantity for limit in self.problem.limits)]

    @cached_property
    def _searcher(self) -> Searcher:
        return Searcher(self.problem.question(self._quantities), self.problem.scenarios)

    def _best_shares(self, point: Floats, objective: Quantity) -> Floats | None:
        """The point with its shares solved exactly, where holding the other terms allows that."""
        problem = self.problem
        shares = [index for index, term in enumerate(problem.terms) if term.name == "share"]
        if not self.convex or objective is not problem.objective or len(shares) in (0, len(point)):
            return None
        treaties = list(problem.treaties_at(point))
        for term in (problem.terms[index] for index in shares):
            ranged = {"share": Range(term.low, term.high)}
            premium = problem.treaties[term.treaty].premium
            treaties[term.treaty] = replace(treaties[term.treaty], premium=premium, **ranged)  # type: ignore[arg-type]
        held = replace(problem, treaties=tuple(treaties))
        try:
            stakes = Stakes.of(held)
        except ExcessiveCessionError:
            return None
        if not stakes or not (exact := stakes.minimize(held.objective, held.limits, self.measures)):
            return None
        polished = point.copy()
        polished[shares] = exact.point
        return polished
