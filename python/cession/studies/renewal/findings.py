"""What the search of a renewal has found, beside the quoted programmes and on fresh years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Simulation
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.studies.renewal import leeway, prices
from cession.studies.renewal.limits import Limits
from cession.studies.renewal.scores import Basis, Score
from cession.studies.renewal.search import CAPITAL, COST, MARGIN, POINTS, Searched, question_of
from cession.studies.search.searcher import Point
from cession.studies.search.terms import widest_of
from cession.valuation.alternatives import NO_TREATY, Programmes
from cession.valuation.buyer import own_lines
from cession.valuation.cessions import ExcessiveCessionError, reach
from cession.valuation.estimate import afresh
from cession.valuation.largest import any_may_be_largest
from cession.valuation.layout import layout


@dataclass(frozen=True, eq=False)
class Findings:
    """`searched` is best first. `quoted` has the alternatives with no ranges."""

    searched: Sequence[Searched]
    quoted: prices.Prices
    limits: Limits
    simulation: Simulation

    @property
    def best(self) -> Searched:
        """The searched alternative of greatest value."""
        return self.searched[0]

    @cached_property
    def unquoted(self) -> list[prices.Unquoted]:
        """The layers of the answer that a curve prices."""
        best, score = self.best, self.best.score
        curves = self.quoted.market.curves(best.question.treaties)
        by_name = {best.question.plan.names[index]: curve for index, curve in curves.items()}
        own = {i: by_name[x.name] for i, x in enumerate(score.treaties) if x.name in by_name}
        return prices.bought(best.name, score.account.cessions, own)

    @property
    def loaded(self) -> Programmes:
        """The searched programmes whole, since a guessed price may be why a treaty drops out."""
        found = {}
        for each in self.searched:
            curves = self.quoted.market.curves(each.question.treaties)
            own = enumerate(each.question.treaties_at(each.values))
            found[each.name] = tuple(replace(x, premium=0.0) if i in curves else x for i, x in own)
        return found

    @cached_property
    def round_values(self) -> list[float] | None:
        """The best of the round terms next to the best terms."""
        return leeway.round_terms(self.best)

    @cached_property
    def rounded(self) -> Score | None:
        """The buyer's figures at those terms."""
        values = self.round_values
        return None if values is None else self.best.score_at(values, f"{self.best.name}, rounded")

    @property
    def asked(self) -> Score:
        """What to ask for: the round terms, unless there are none or they are the best terms."""
        best, rounded = self.best.score, self.rounded
        return rounded if rounded and tuple(rounded.treaties) != tuple(best.treaties) else best

    @cached_property
    def programmes(self) -> Programmes:
        """Every programme that is compared, at its prices."""
        found = {each.name: tuple(each.score.treaties) for each in self.searched}
        found[self.asked.name] = tuple(self.asked.treaties)
        return found | self.quoted.programmes | {NO_TREATY: ()}

    @cached_property
    def scores(self) -> list[Score]:
        """Those programmes on the years that were searched, best first."""
        return self.best.basis.ranked(self.programmes)

    @cached_property
    def fresh(self) -> list[Score] | None:
        """The same on new years, at the same prices. None if the years are the user's own."""
        basis, simulation = self.best.basis, afresh(self.simulation)
        if not basis.scenarios.simulated:
            return None
        if self.limits.max_event_loss is None:
            keep = reach(basis.model, *self.programmes.values())
            level = basis.measure.sampling_level()
            years = simulate(basis.model, simulation, level=level, keep=keep)
        else:
            years = years_with_events(basis, self.programmes, simulation)
        try:
            return replace(basis, scenarios=years).ranked(self.programmes)
        except ExcessiveCessionError:
            return None

    def rival(self, scores: Sequence[Score]) -> Score:
        """Of these, the programme with no ranges that was best on the years searched."""
        given = (*self.quoted.programmes, NO_TREATY)
        fixed = [score for score in self.scores if score.name in given]
        chosen = next((score for score in fixed if self.within_limits(score)), fixed[0])
        return named(scores, chosen.name)

    def reached(self, score: Score) -> list[float]:
        """A programme's figure for each limit, as that limit's bound has it."""
        question = question_of(score.basis, score.treaties, None, self.limits)
        own = question.cessions(score.basis.scenarios, ()) if question.event else None
        return question.values(own or score.account.cessions)[CAPITAL + 1 :]

    def within_limits(self, score: Score) -> bool:
        """Whether a programme meets every limit."""
        bounds, dust = self.limits.bounds(), 1e-9 * abs(score.basis.gross.capital.value)
        pairs = zip(self.reached(score) if bounds else (), bounds, strict=True)
        return all(reached <= bound.most + dust for reached, bound in pairs)

    @cached_property
    def frontier(self) -> list[tuple[Searched, Point]]:
        """The points of all the searches that no other point beats, from the least margin up."""
        owned = ((each, point) for each in self.searched for point in each.answer.frontier)
        points = [(point.figures, each, point) for each, point in owned if point.figures]
        found, least = [], math.inf
        for figures, each, point in sorted(points, key=lambda x: (x[0][MARGIN], x[0][CAPITAL])):
            if figures[CAPITAL] < least:
                found.append((each, point))
                least = figures[CAPITAL]
        while len(found) > POINTS:
            # The point in the most crowded place goes, but never an end or the best.
            figures_of = np.array([point.figures for _, point in found])
            margins, capitals = figures_of[:, MARGIN], figures_of[:, CAPITAL]
            along = margins / np.ptp(margins) - capitals / np.ptp(capitals)
            room = np.array([math.inf, *(along[2:] - along[:-2]), math.inf])
            room[figures_of[:, COST].argmin()] = math.inf
            del found[room.argmin()]
        return found


def named(scores: Sequence[Score], name: str) -> Score:
    """The score with this name."""
    return next(score for score in scores if score.name == name)


def years_with_events(basis: Basis, programmes: Programmes, simulation: Simulation) -> Scenarios:
    """The model's years, with each one's largest claims too."""
    model = basis.model
    lines = [line for line in own_lines(model) if line in layout(model, ()).claim_lines]
    if not lines:
        cause = "max_event_loss needs a line of claims or events, but all have only annual totals"
        raise InputError(cause, "Settings")
    keep = dict.fromkeys(lines, math.inf) | reach(model, *programmes.values())
    for treaties in programmes.values():
        terms = [widest_of(each) for each in treaties]
        keep |= dict.fromkeys(any_may_be_largest(model, layout(model, treaties), terms), 0.0)
    return simulate(
        model, simulation, level=basis.measure.sampling_level(), keep=keep, largest=True
    )
