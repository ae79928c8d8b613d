"""Who still holds each line's unlimited tail after the treaties, and so which figures exist."""

import math
from collections.abc import Iterable, Sequence

from cession.model import moments
from cession.model.book import Model
from cession.model.distributions import Distribution
from cession.model.losses import Compound, Loss
from cession.model.measures import Measure, ProportionalHazard
from cession.model.terms import Terms
from cession.valuation.cessions import ROUNDING
from cession.valuation.layout import Layout


class Tails:
    """The part of an enormous loss that each portion takes. A limited layer takes none."""

    def __init__(self, plan: Layout, terms: Sequence[Terms]) -> None:
        self._plan = plan
        self._slopes = slopes = list[float]()
        for step in plan.steps:
            if step.kind == "line":
                slopes.append(1.0)
            elif step.kind == "net":
                slopes.append(slopes[step.target] - sum(slopes[each] for each in step.portions))
            else:
                part = _part_of_tail(terms[step.target])
                slopes += [part * slopes[each] for each in step.portions]

    def of(self, portions: Iterable[int]) -> list[int]:
        """The lines whose unlimited tail is in one of the portions."""
        held = (portion for portion in portions if abs(self._slopes[portion]) > ROUNDING)
        return sorted({self._plan.portions[portion].line for portion in held})

    def of_treaties(self) -> list[int]:
        """The lines whose unlimited tail some treaty takes."""
        return self.of(portion for portions in self._plan.cessions.values() for portion in portions)

    def of_party(self, party: str) -> list[int]:
        """The lines whose unlimited tail a party holds some of."""
        return self.of(self._plan.held_by((party,)))


def _part_of_tail(terms: Terms) -> float:
    if terms.at("limit") or any(each.name == "loss_ratio_cap" for each in terms.clauses):
        return 0.0
    if terms.basis == "risk":
        # Whatever part of a risk it takes, the cedant keeps some too.
        return terms.share / 2
    return terms.share * (terms.limit == terms.aggregate_limit == math.inf)


def have_moment(model: Model, lines: Iterable[int], order: float) -> bool:
    """Whether the sum of these lines has a finite moment of this order."""
    return all(moments.has_moment(model.lines[line], order) for line in lines)


def doubts(model: Model, lines: Sequence[int], measure: Measure) -> tuple[str, ...]:
    """Warnings where a measure of these lines exists, but its standard error does not."""
    finite = [line for line in lines if have_moment(model, [line], measure.moment_order())]
    return moments.check(model, measure, finite) or steep_doubts(model, finite, measure)


def steep_doubts(model: Model, lines: Sequence[int], measure: Measure) -> tuple[str, ...]:
    """Warnings where the estimate has infinite variance, however light an unbounded tail is."""
    if not isinstance(measure, ProportionalHazard) or measure.power > 0.5:
        return ()
    return tuple(
        f"The tail of line {model.lines[line].name} is heavy for the measure {measure}, which "
        "tends to be simulated too low, with an unreliable standard error. Give the line a cap, "
        "or choose another measure."
        for line in lines
        if _is_unbounded(model.lines[line].loss)
    )


def _is_unbounded(loss: Loss) -> bool:
    if isinstance(loss, Compound):
        return _is_unbounded(loss.severity)
    if not isinstance(loss, Distribution):
        return False
    return loss.inverse_survival(1e-40) > loss.inverse_survival(1e-20) * (1 + 1e-6)
