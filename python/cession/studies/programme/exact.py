"""A programme in which every party's loss is linear in what is searched, solved exactly.

A treaty's *stake* is its share or, for a retrocession of a searched treaty, the product of the
two shares. Losses are linear in the stakes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cession import limits as size_limits
from cession import progress
from cession.model import Measure, QuotaShare, Treaty
from cession.model.checks import Floats
from cession.studies.programme.problem import Limit, Outcome, Problem, Quantity, piles, share_of
from cession.studies.search.convex import MOST_SHARES, Effect, Party, Solution, Sum, minimize_shares
from cession.valuation.cessions import Cessions, ExcessiveCessionError

_FIXED, _MIXED = -1, -2
"""A loss that no stake changes, and one that is not a multiple of any one stake."""
_MOST_NUDGED = 30
"""With more shares, ceding least is slow to find and only fits the noise of the scenarios. Ties
then go to the first treaty's reinsurer, if it can take everything as cheaply."""
_SLIVER = 2**-10
"""A share so small that all those searched fit side by side."""


class Exact(NamedTuple):
    """The best point, its gap, and how fast the objective falls as each limit is eased."""

    point: Floats
    gap: float
    prices: tuple[float, ...]


def parents(problem: Problem) -> list[int] | None:
    """For each term, the term whose stake its treaty's loss is a multiple of, or _FIXED.

    None if the losses are not linear in the stakes.
    """
    if any(term.name != "share" for term in problem.terms):
        return None
    position = {term.treaty: index for index, term in enumerate(problem.terms)}
    found = [_FIXED] * len(position)
    follows: list[int] = []
    for kind, target, portions, *_ in problem.plan.steps:
        seen = {follows[portion] for portion in portions}
        if kind == "line":
            follows.append(_FIXED)
        elif kind == "net":
            follows.append(follows[target] if seen == {follows[target]} else _MIXED)
        elif not _is_linear(problem.treaties[target], seen != {_FIXED}, target in position):
            return None
        elif target not in position:
            follows += [follows[portion] for portion in portions]
        else:
            parent = seen.pop()
            quoted = problem.treaties[target].premium is not None
            if seen or parent == _MIXED or (quoted and parent != _FIXED):
                return None
            found[position[target]] = parent
            follows += [position[target]] * len(portions)
    return found


def _is_linear(treaty: Treaty, follows: bool, searched: bool) -> bool:
    """In the loss that it sees, if that `follows` a stake, and in its own share."""
    quota = isinstance(treaty, QuotaShare)
    if follows:
        return quota and not treaty.clauses
    # A quota share's event limit is an amount of what it cedes, whatever the share.
    return not (searched and quota and treaty.engine_form().at("limit"))


@dataclass(frozen=True, eq=False)
class Stakes:
    """A linear problem: its outcome with no stakes, and what a unit of each stake adds."""

    problem: Problem
    parents: Sequence[int]
    base: Outcome
    effects: dict[str, list[Effect]]
    slopes: dict[int, list[float]]
    """Of the linear part of each quantity, by its identity."""

    @classmethod
    def of(cls, problem: Problem) -> "Stakes | None":
        """None if the problem is not linear, or a searched treaty has no room beside the rest."""
        if (above := parents(problem)) is None:
            return None
        size_limits.within("shares to search", len(above), MOST_SHARES)
        values = 3 * len(above) * len(problem.scenarios)
        size_limits.within("values for these shares and scenarios", values, size_limits.VALUES)
        quantities = [problem.objective, *(limit.quantity for limit in problem.limits)]
        base = problem.outcome(np.zeros(len(above)))
        effects: dict[str, list[Effect]] = {party: [] for party in base.losses}
        slopes = {id(each): [0.0] * len(above) for each in quantities}
        if (together := _side_by_side(problem)) is not None:
            for index, term in enumerate(problem.terms):
                ceded = together.ceded[term.treaty]
                for party in (problem.plan.cedants[term.treaty], problem.plan.takers[term.treaty]):
                    side = problem.plan.side(party, term.treaty)
                    effects[party].append(Effect(index, side / _SLIVER, ceded))
                for each in quantities:
                    slopes[id(each)][index] = _part_of(each, together, term.treaty) / _SLIVER
            return cls(problem, above, base, effects, slopes)
        for index in range(len(above)):
            progress.report("Applying the treaties", index / len(above))
            if (probe := _probe(problem, _chain(above, index), base)) is None:
                return None
            stake, before, after = probe
            for party, losses in after.losses.items():
                if (change := losses - before.losses[party]).any():
                    effects[party].append(Effect(index, 1 / stake, change))
            for each in quantities:
                slopes[id(each)][index] = (after.linear(each) - before.linear(each)) / stake
        return cls(problem, above, base, effects, slopes)

    def minimize(
        self, objective: Quantity, limits: Sequence[Limit], measures: Sequence[Measure]
    ) -> Exact | None:
        """The best shares under these measures, one for each party. None if there are none."""
        problem, names = self.problem, list(self.effects)

        def linear(quantity: Quantity) -> Sum:
            weights = {names.index(party): each for party, each in quantity.measures.items()}
            return Sum(weights, dict(enumerate(self.slopes[id(quantity)])))

        bounds = np.array(problem.bounds).reshape(-1, 2)
        chains = [_chain(self.parents, index) for index in range(len(bounds))]
        parties = [
            Party(measure, self.base.losses[party], self.effects[party])
            for party, measure in zip(names, measures, strict=True)
        ]
        ranges = [tuple(bounds[chain].prod(axis=0)) for chain in chains]
        rows = [(linear(x.quantity), x.most - self.base.linear(x.quantity)) for x in limits]
        rows += self._room()

        def least(aim: Sum, within: Sequence[tuple[float, float]] = ranges) -> Solution | None:
            return minimize_shares(parties, within, aim, rows, weights=problem.scenarios.weights)

        if (found := least(aim := linear(objective))) is None:
            return None
        if len(parties) > 2 and len(ranges) > _MOST_NUDGED:
            takers = [problem.plan.takers[term.treaty] for term in problem.terms]
            pairs = zip(takers, ranges, strict=True)
            first = [(low, high if taker == takers[0] else low) for taker, (low, high) in pairs]
            if first != ranges and (other := least(aim, first)):
                found = _if_as_good(found, aim, other.shares, other.objective)
        elif len(parties) > 2:
            found = _untied(found, aim, least)
        whole = np.append(found.shares, 1.0)[self.parents]
        shares = np.divide(found.shares, whole, out=np.zeros(len(whole)), where=whole > 1e-12)
        for end in bounds.T:
            shares = np.where(np.abs(shares - end) < 1e-12, end, shares)
        return Exact(shares.clip(*bounds.T), found.gap, found.prices[: len(limits)])

    def _room(self) -> list[tuple[Sum, float]]:
        """Keeps each retrocession within its range, and each part of a loss placed only once."""
        problem, rows = self.problem, []

        def at_most(weights: dict[int, float], parent: int, part: float) -> None:
            if parent == _FIXED:
                rows.append((Sum(shares=weights), part))
            else:
                rows.append((Sum(shares=weights | {parent: -part}), 0.0))

        for index, (term, parent) in enumerate(zip(problem.terms, self.parents, strict=True)):
            if parent != _FIXED:
                at_most({index: 1.0}, parent, term.high)
                at_most({index: -1.0}, parent, -term.low)
        position = {term.treaty: index for index, term in enumerate(problem.terms)}
        for pile in sorted(piles(problem.plan, problem.treaties, set(position))):
            stakes = [position[each] for each in pile if each in position]
            fixed = sum(share_of(problem.treaties[t]).low for t in pile if t not in position)
            at_most(dict.fromkeys(stakes, 1.0), self.parents[stakes[0]], 1 - fixed)
        return rows


def _untied(found: Solution, aim: Sum, least: Callable[[Sum], Solution | None]) -> Solution:
    """Of shares that are as good, those that cede least and favour the earlier treaties.

    Reinsurers can often swap places at no cost, and rounding must not choose between them.
    """
    nudges = 1e-6 * _size(found, aim) * (1 + np.sqrt(np.linspace(0, 1, len(found.shares))))
    other = least(Sum(aim.parties, {j: slope + nudges[j] for j, slope in aim.shares.items()}))
    if other is None:
        return found
    return _if_as_good(found, aim, other.shares, other.objective - float(nudges @ other.shares))


def _if_as_good(found: Solution, aim: Sum, shares: Floats, objective: float) -> Solution:
    if (worse := objective - found.objective) > 1e-9 * _size(found, aim):
        return found
    return replace(found, shares=shares, gap=found.gap + max(worse, 0.0))


def _size(found: Solution, aim: Sum) -> float:
    return sum(weight * abs(found.measures[party]) for party, weight in aim.parties.items())


def _chain(above: Sequence[int], index: int) -> list[int]:
    """A term, its parent, and so on."""
    return [] if index == _FIXED else [index, *_chain(above, above[index])]


def _side_by_side(problem: Problem) -> Cessions | None:
    """A sliver of every stake at once, where no treaty sees another and only losses pass."""
    lines, plan = len(problem.model.lines), problem.plan
    if any(portion >= lines for portions in plan.subjects.values() for portion in portions):
        return None
    try:
        cessions = problem.cessions(np.full(len(problem.terms), _SLIVER))
    except ExcessiveCessionError:
        return None
    return None if cessions.varying else cessions


def _part_of(quantity: Quantity, cessions: Cessions, treaty: int) -> float:
    """What one of those treaties adds to the linear part of a quantity."""
    sides = sum(w * cessions.layout.side(party, treaty) for party, w in quantity.means.items())
    weight = sides + quantity.ceded.get(treaty, 0.0)
    part = weight and weight * cessions.scenarios.mean(cessions.ceded[treaty])[0]
    return part + (cessions.deposit(treaty) if treaty in quantity.premiums else 0.0)


def _probe(
    problem: Problem, chain: list[int], base: Outcome
) -> tuple[float, Outcome, Outcome] | None:
    """A stake that fits beside the fixed treaties, and the outcomes without it and with it."""
    point = np.zeros(len(problem.terms))
    for share in (1.0, 2**-4, 2**-10):
        try:
            point[chain[1:]], point[chain[0]] = share, 0.0
            before = problem.outcome(point) if chain[1:] else base
            point[chain[0]] = share
            return share ** len(chain), before, problem.outcome(point)
        except ExcessiveCessionError:
            continue
    return None
