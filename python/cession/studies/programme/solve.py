"""The best terms of a problem: exactly where it is convex, and by a global search where not."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Measure, Range, TVaR
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.studies.programme.exact import Stakes
from cession.studies.programme.goal import InfeasibleError
from cession.studies.programme.problem import (
    Limit,
    Outcome,
    Problem,
    Quantity,
    Term,
    assets_of,
    piles,
    share_of,
)
from cession.studies.search.box import Score, search_box
from cession.valuation.cessions import ROUNDING, ExcessiveCessionError
from cession.valuation.subsets import errors_of, thin

_PLACED_TWICE = 1e6
"""The excess of terms that cannot stand, which is more than that of any broken limit."""
_THIN_FROM = 20_000
_TAILS = 1.5
_SCOUTS = 24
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
            outcome = admitted(whole, point)
            if not isinstance(outcome, Outcome):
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


def admitted(problem: Problem, point: Floats) -> Outcome | float:
    """The outcome of some terms or, if they place a part of a loss twice, by how much."""
    treaties = problem.treaties_at(point) if problem.plan.meetings else ()
    heaps = piles(problem.plan, treaties, {term.treaty for term in problem.terms})
    over = sum(max(sum(share_of(treaties[each]).low for each in pile) - 1, 0) for pile in heaps)
    if over > ROUNDING:
        return over
    try:
        return problem.outcome(point)
    except ExcessiveCessionError:
        return 1.0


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
            if self.convex and exact and isinstance(admitted(problem, exact.point), Outcome):
                return Best(problem, *exact)
            starts += [exact.point] if exact else []

        def score(on: Problem, point: Floats) -> Score:
            if not isinstance(outcome := admitted(on, point), Outcome):
                return Score(_PLACED_TWICE + outcome, math.inf)
            return Score(
                sum(self._excess(outcome, each) for each in limits), outcome.value(objective)
            )

        effort, finest = (1.0, 1e-7) if self.near is None else (0.05, 1e-4)
        few = self._thinned
        found = search_box(
            lambda point: score(few, point),
            problem.bounds,
            starts=[start.tolist() for start in starts],
            effort=effort,
            finest=finest,
        )
        point, reached = found.point, score(problem, found.point)
        if reached.excess or not math.isclose(reached.value, found.score.value, rel_tol=1e-12):
            found = search_box(
                lambda point: score(problem, point),
                problem.bounds,
                starts=[start.tolist() for start in (point, *starts)],
                effort=0,
                finest=finest,
            )
            point, reached = found.point, found.score
        if self.near is None and (polished := self._best_shares(point, objective)) is not None:
            reached, point = min((score(problem, polished), polished), (reached, point), key=_first)
        if reached.excess:
            return None
        return Best(problem, point) if problem.terms else Best(problem, point, 0.0)

    def refuse(self) -> Best:
        """Eases each limit in turn as little as will do, and reports what that takes."""
        problem = self.problem
        if self.minimize(problem.objective, ()) is None:
            problem.outcome(np.array([term.low for term in problem.terms]))
            raise InputError(
                "whatever their terms within the ranges, treaties of equal inuring order cover "
                "some part of a loss more than once. Lower the shares, part the layers, or give "
                "a higher order to one that covers what the others leave",
                "Treaties",
            )
        kept: list[Limit] = []
        eased: dict[str, Limit] = {}
        for limit in problem.limits:
            if (found := self.minimize(limit.quantity, kept)) is None:
                break
            least = problem.outcome(found.point).value(limit.quantity)
            # Rounded outwards, so that the figure can be met as it is written.
            most = float(Context(prec=7, rounding=ROUND_CEILING).create_decimal(least))
            kept.append(limit._replace(most=max(most, limit.most)))
            if least > max(limit.most, eased.get(limit.name, limit).most):
                eased[limit.name] = kept[-1]
        if not eased:
            raise InfeasibleError("the limits leave too little room to search: ease one slightly")
        nearest = {name: limit.sign * limit.most + 0.0 for name, limit in eased.items()}
        asked = " and ".join(f"{name} of {getattr(problem.goal, name):,.10g}" for name in nearest)
        if len({limit.name for limit in problem.limits}) > len(nearest):
            asked += ", with the other limits kept"
        finding = "there are" if self.stakes and self.convex else "the search found"
        values = " and ".join(f"{value:,.10g}" for value in nearest.values())
        raise InfeasibleError(
            f"{finding} no terms within the ranges that meet {asked}. "
            f"The nearest that can be met is {values}",
            nearest,
        )

    def _excess(self, outcome: Outcome, limit: Limit) -> float:
        unit = 1.0 if limit.name == "min_retention" else self.size
        excess = (outcome.value(limit.quantity) - limit.most) / unit
        return min(excess, _PLACED_TWICE / 10) if excess > 1e-13 else 0.0

    @cached_property
    def _thinned(self) -> Problem:
        """The problem on the scenarios that come near a tail in the box, and a few others."""
        problem, scenarios = self.problem, self.problem.scenarios
        levels = [measure.tail_level() or 0.0 for measure in self.measures]
        if len(scenarios) < _THIN_FROM or min(levels) < 0.8 or not problem.terms:
            return problem
        low, high = np.array(problem.bounds).T
        corners = itertools.islice(itertools.product((0, 1), repeat=len(low)), 8)
        inside = np.random.default_rng(0).uniform(-0.2, 1.2, (_SCOUTS, len(low))).clip(0, 1)
        needed = np.zeros(len(scenarios), dtype=bool)
        for along in (*corners, np.ones(len(low)), *inside):
            outcome = admitted(problem, np.minimum(low + along * (high - low), high))
            if isinstance(outcome, Outcome):
                for level, losses in zip(levels, outcome.losses.values(), strict=True):
                    near = TVaR(1 - _TAILS * (1 - level)).gradient(losses, scenarios.weights) > 0
                    # A loss that is nil in most years ties with all of them.
                    needed |= near & (losses != 0)
        if not 0 < needed.mean() < 0.6:
            return problem
        return problem.on(thin(scenarios, needed))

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


def _first(pair: tuple[Score, Floats]) -> Score:
    return pair[0]
