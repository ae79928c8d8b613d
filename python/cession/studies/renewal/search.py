"""The search of one alternative's ranges for the terms of greatest value to the buyer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Treaty, VaR
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.model.treaties import ends
from cession.studies.programme.goal import PLACED_TWICE, eased, refusal
from cession.studies.renewal.limits import Limits
from cession.studies.renewal.scores import BAD_YEAR, Basis, Score
from cession.studies.search.box import Task
from cession.studies.search.figures import Figure, Question, Risk
from cession.studies.search.searcher import Answer, Point, Searcher
from cession.studies.search.terms import Term, searched_terms
from cession.valuation.buyer import Account, buyer_of, premium_and_expenses
from cession.valuation.market import Market
from cession.valuation.subsets import errors_of

COST, MARGIN, CAPITAL = range(3)
"""The first figures of each trial. The cost is minus the value. Those with limits follow."""
POINTS = 21
"""Those of a frontier. A table in a workbook needs their number to stay the same."""
_SHORT = 1e-6


def question_of(
    basis: Basis, treaties: Sequence[Treaty], market: Market | None, limits: Limits
) -> Question:
    """The buyer's figures for a programme, as `Score` defines them."""
    model, gross, rate = basis.model, basis.gross, basis.cost_of_capital
    buyer, each = buyer_of(model, treaties), dict.fromkeys(range(len(treaties)), 1.0)
    risk, mean = Risk(buyer, basis.measure), gross.income - gross.result.value
    premium, expenses = premium_and_expenses(model)
    capital = Figure(risks={risk: 1.0}, means={buyer: -1.0})
    event = Risk(buyer, VaR(1 - 1 / limits.event_return_period), event=True)
    bad_year = Risk(buyer, VaR(1 - 1 / BAD_YEAR))
    limited = {
        "max_premium": Figure(deposits=each),
        "max_capital": capital,
        "min_one_in_10": Figure(expenses - premium, {bad_year: 1.0}, outlays=each),
        "max_event_loss": Figure(risks={event: 1.0}),
    }
    figures = [
        Figure(-mean - rate * gross.capital.value, {risk: rate}, {buyer: 1 - rate}, outlays=each),
        Figure(-mean, means={buyer: 1.0}, outlays=each),
        capital,
        *(limited[bound.name] for bound in limits.bounds()),
    ]
    return Question(model, treaties, _terms(treaties), figures, basis.loading, market)


def _terms(treaties: Sequence[Treaty]) -> list[Term]:
    """A layer that no value in its ranges brings to nothing may still be dropped whole."""
    terms = list(searched_terms(treaties))
    for index, treaty in enumerate(treaties):
        own = [place for place, term in enumerate(terms) if term.treaty == index]
        top = ends(getattr(treaty, "exhaustion", None))[0]
        closes = top <= ends(getattr(treaty, "attachment", 0.0))[1]
        chosen = any(
            terms[place].name == "share" or ("limit" in terms[place].name and not terms[place].low)
            for place in own
        )
        if own and not closes and not chosen:
            terms[own[0]] = terms[own[0]]._replace(may_drop=True)
    return terms


def _on_any_kink(searcher: Searcher, task: Task, answer: Answer) -> Answer:
    """A search stops just short of a kink, such as a band's size. Most kinks are round numbers."""
    best, values = answer.best, []
    for (low, high, _), value in zip(task.axes, best.values, strict=True):
        near = round(value, 4 - math.floor(math.log10(high - low)))
        values.append(
            near if abs(near - value) < _SHORT * (high - low) and low < near < high else value
        )
    if np.array_equal(values, best.values, equal_nan=True) or not best.figures:
        return answer
    (figures,) = searcher.score([values])
    if not figures or figures[COST] > best.figures[COST]:
        return answer
    if any(figures[at] > most for at, most, _ in task.limits):
        return answer
    point = Point(values, figures, 0.0)
    frontier = [point if each.figures == best.figures else each for each in answer.frontier]
    return Answer(point, frontier, answer.trials + 1)


@dataclass(frozen=True, eq=False)
class Searched:
    """An alternative at its best terms, and its frontier."""

    name: str
    basis: Basis
    searcher: Searcher
    task: Task
    answer: Answer

    @classmethod
    def of(
        cls, name: str, basis: Basis, treaties: Sequence[Treaty], market: Market, limits: Limits
    ) -> "Searched":
        """Raises InfeasibleError, with the nearest limits that can be met, if these cannot."""
        searcher = Searcher(question_of(basis, treaties, market, limits), basis.scenarios)
        bounds, unit = limits.bounds(), abs(basis.gross.capital.value) or 1.0

        def within(mosts: Sequence[float]) -> list[tuple[int, float, float]]:
            return [(figure, most, unit) for figure, most in enumerate(mosts, CAPITAL + 1)]

        def least(mosts: Sequence[float]) -> float | None:
            figure = CAPITAL + 1 + len(mosts)
            found = searcher.find(searcher.task(figure, within(mosts))._replace(starts=starts)).best
            starts.append(found.values)
            return found.figures[figure] if found.figures and not found.excess else None

        task = searcher.task(COST, within([bound.most for bound in bounds]))
        if task.jagged and not searcher.takes_samples:
            # On few years the least capital may lie in a narrow pit, so it has a search of its own.
            end = searcher.find(task._replace(objective=CAPITAL)).best
            task = task._replace(starts=[end.values])
        task = task._replace(frontier=(MARGIN, CAPITAL, POINTS))
        answer, starts = searcher.find(task), list[list[float]]()
        if not answer.best.stands:
            searcher.question.cessions(basis.scenarios, [x.low for x in searcher.question.terms])
            raise InputError(PLACED_TWICE, "Treaties")
        if answer.best.excess:
            mosts = eased(bounds, least)
            if mosts == [bound.most for bound in bounds]:
                answer = searcher.find(task._replace(starts=starts))
            if answer.best.excess:
                raise refusal(bounds, mosts, proven=False)
        return cls(name, basis, searcher, task, _on_any_kink(searcher, task, answer))

    @property
    def question(self) -> Question:
        """What was searched."""
        return self.searcher.question

    @property
    def values(self) -> list[float]:
        """The best value of each term, which is NaN where that drops its treaty."""
        return self.answer.best.values

    @cached_property
    def score(self) -> Score:
        """The buyer's figures at the best terms."""
        return self.score_at(self.values, self.name)

    def score_at(self, values: Sequence[float], name: str) -> Score:
        """The same at any terms that can stand, without the treaties that they bring to nothing."""
        cessions = self.searcher.cessions(values)
        assert cessions is not None
        out = self.dropped(values)
        kept = [treaty for index, treaty in enumerate(cessions.treaties) if index not in out]
        account = self.basis.account(kept) if out else Account(cessions, self.basis.measure)
        return Score(name, self.basis, account)

    def dropped(self, values: Sequence[float]) -> set[int]:
        """The searched treaties that cover nothing at these terms."""
        treaties = self.question.treaties_at(values)
        forms = {term.treaty: treaties[term.treaty].engine_form() for term in self.question.terms}
        return {i for i, x in forms.items() if not (x.share and x.limit and x.aggregate_limit)}

    @cached_property
    def errors(self) -> list[float | None]:
        """The standard error of each term, from searching random halves of the years again."""
        terms, out = self.question.terms, self.dropped(self.values)

        def numbers(values: Sequence[float]) -> Floats:
            return np.where(np.isnan(values), [term.high for term in terms], values)

        def search(half: Scenarios) -> Floats | None:
            weights = np.zeros(len(years))
            weights[half.annual[0].astype(np.intp)] = 1.0 if half.weights is None else half.weights
            found = self.searcher.refine(self.task, self.values, weights)
            return numbers(found.values) if found.stands else None

        # The searcher takes a half as weights, so only the years' numbers need be halved.
        years = self.basis.scenarios
        numbered = Scenarios(np.arange(len(years), dtype=float)[None], years.weights, years.batch)
        errors = errors_of(numbers(self.values), numbered, search)
        return [None if x.treaty in out else se for x, se in zip(terms, errors, strict=True)]
