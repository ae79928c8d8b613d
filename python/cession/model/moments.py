"""Which moments of a line exist. A simulation prints a number even where none does."""

import math
from collections.abc import Iterable

from cession.errors import InputError
from cession.model.book import Line, Model
from cession.model.distributions import Distribution
from cession.model.losses import Compound
from cession.model.measures import Measure, ProportionalHazard

_NAMES = {1.0: "mean", 2.0: "variance"}
_REMEDY = "Give the line a cap, or a lighter tail."
_SHORT_RUN = 1000
"""Fewer years than this miss the tail of any line, and other warnings say so."""


def tail_index(line: Line) -> float:
    """Moments of the line's loss are infinite from this order up."""
    size, doubt = line.loss, line.uncertainty
    if isinstance(size, Compound) and size.frequency.mean > 0:
        size = size.severity
    if not isinstance(size, Distribution):
        return math.inf
    return doubt.laws(size).tail_index if doubt and doubt.errors else size.tail_index()


def _index_of(line: Line) -> str:
    if line.uncertainty and line.uncertainty.errors:
        return f"its uncertain parameters give a tail index as low as {tail_index(line):.4g}"
    return f"its tail index is {tail_index(line):.4g}"


def has_moment(line: Line, order: float) -> bool:
    """Whether the line's loss has a finite moment of this order."""
    return order < tail_index(line)


def check(model: Model, measure: Measure, lines: Iterable[int] | None = None) -> tuple[str, ...]:
    """Refuse a measure that is infinite, and give warnings where its standard error is.

    `lines` are those whose unlimited tail is in the loss that is measured: by default, all.
    """
    if not (order := measure.moment_order()):
        return ()
    chosen = list(range(len(model.lines)) if lines is None else lines)
    for_error = 2 * order
    if isinstance(measure, ProportionalHazard):
        for_error = 2 / max(2 * measure.power - 1, 1e-9)
    highest = max(for_error, order, 2)
    chosen = [line for line in chosen if not has_moment(model.lines[line], highest)]
    if not chosen:
        return ()
    require_moment(model, chosen, order, str(measure))
    return unreliable_errors(model, chosen) or tuple(
        f"Line {line.name} has so heavy a tail ({_index_of(line)}) that "
        f"{measure} tends to be simulated too low, and its standard error is unreliable. {_REMEDY}"
        for line in (model.lines[index] for index in chosen)
        if not has_moment(line, for_error)
    )


def require_moment(model: Model, lines: Iterable[int], order: float, purpose: str) -> None:
    """Refuse `purpose`, such as "TVaR 99%", if one of these lines lacks the moment it needs."""
    for line in (model.lines[index] for index in lines):
        if not has_moment(line, order):
            moment = _NAMES.get(order, f"moment of order {order:.4g}")
            raise InputError(
                f"line {line.name} has an infinite {moment} ({_index_of(line)}), "
                f"so {purpose} does not exist. {_REMEDY}",
                "Lines",
            )


def out_of_reach(model: Model, years: int) -> tuple[str, ...]:
    """A warning for each line whose variance lies mostly in losses too rare for these years.

    A high cap gives a heavy tail every moment, but years of equal weight never come near it.
    """
    return tuple(
        f"Line {line.name} has so heavy a tail that most of its variance is from losses too rare "
        f"to occur in {years:,} years of equal weight. A mean or TVaR that includes them tends to "
        "be simulated too low, and its standard error is unreliable. Lower layers and VaR are not "
        "affected. Use auto sampling where the study draws the tail, or a lower cap."
        for line in model.lines
        if has_moment(line, 2) and _unseen_variance(line, max(years, _SHORT_RUN)) > 0.5
    )


def _unseen_variance(line: Line, years: int) -> float:
    """The part of a line's second moment that lies beyond the largest loss to be expected."""
    size, draws = line.loss, float(years)
    if isinstance(line.loss, Compound):
        size, draws = line.loss.severity, years * line.loss.frequency.mean
    if not isinstance(size, Distribution) or draws <= 1:
        return 0.0
    whole = size.limited_moment(math.inf, 2)
    return 1 - size.limited_moment(size.inverse_survival(1 / draws), 2) / whole if whole else 0.0


def unreliable_errors(model: Model, lines: Iterable[int]) -> tuple[str, ...]:
    """A warning for each of these lines whose variance is infinite."""
    return tuple(
        f"Line {line.name} has an infinite {'variance' if has_moment(line, 1) else 'mean'} "
        f"({_index_of(line)}). A mean or TVaR that includes its unlimited tail "
        "tends to be simulated too low, and its standard error is unreliable. Limited layers and "
        f"VaR are not affected. {_REMEDY}"
        for line in (model.lines[index] for index in lines)
        if not has_moment(line, 2)
    )
