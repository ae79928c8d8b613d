"""What the transform knows. A term or loss that is not listed is simulated, never ignored."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np

from cession.errors import InputError
from cession.model import correlation
from cession.model.book import Line, Model
from cession.model.dependence import Gaussian
from cession.model.distributions import Distribution
from cession.model.factors import with_losses_times
from cession.model.losses import Compound, EventRates, Loss, NegativeBinomial, Poisson
from cession.model.profiles import Profile
from cession.model.treaties import Excess, QuotaShare, StopLoss, Treaty
from cession.model.uncertainty import Uncertainty, law_of
from cession.valuation.exact.sizes import EventSizes, LawSizes, NotExactError, Sizes, is_quick
from cession.valuation.layout import Layout

_CERTAIN = Uncertainty()
_ANY_TREATY = (
    *("name", "lines", "inuring", "reinsurer", "alternative", "share"),
    *("premium", "rate", "loading", "brokerage"),
)
_LAYER = (*_ANY_TREATY, "attachment", "limit", "exhaustion", "rate_on_line")
_ANNUAL = ("aggregate_deductible", "aggregate_limit", "reinstatements", "reinstatement_rates")
KNOWN: Mapping[type, Container[str]] = {
    QuotaShare: (*_ANY_TREATY, "commission"),
    StopLoss: _LAYER,
    Excess: (*_LAYER, *_ANNUAL),
    Model: ("lines", "dependence", "weights"),
    Line: (
        *("name", "loss", "role", "party", "premium", "expenses", "expense_ratio", "uncertainty"),
        *("payment_pattern", "inflation", "sum_insured"),
    ),
    Compound: ("frequency", "severity"),
    Profile: ("frequency", "severity", "bands"),
    Poisson: ("mean",),
    NegativeBinomial: ("mean", "variance"),
    EventRates: ("event", "rate", "mean", "sd", "exposure"),
}
"""Each class, with the fields that may be set. Any other field must be at its default."""


def require_known(thing: Any, what: str) -> None:
    """Refuse another class, even a subclass, or a field that is set but not listed."""
    if (known := KNOWN.get(type(thing))) is None:
        raise NotExactError(f"the transform does not take {what} of this kind")
    for field in fields(thing):
        if field.name not in known:
            value = getattr(thing, field.name)
            blank = value is None and field.default in (None, MISSING)
            if not (blank or (not isinstance(value, np.ndarray) and value == field.default)):
                raise NotExactError(f"the transform does not take {what} with {field.name}")


def subjects(plan: Layout, treaties: Sequence[Treaty]) -> list[dict[int, float] | None]:
    """The part of each line that each treaty sees. None if that is no fixed part."""
    parts: list[float | None] = []
    for step in plan.steps:
        seen = [parts[portion] for portion in step.portions]
        known = [each for each in seen if each is not None]
        if step.kind == "line":
            parts.append(1.0)
        elif step.kind == "net":
            gross = parts[step.target]
            parts.append(None if gross is None or known != seen else gross - sum(known))
        else:
            share = _plain_share(treaties[step.target])
            parts += [None if share is None or each is None else share * each for each in seen]

    def subject(treaty: int) -> dict[int, float] | None:
        lines: dict[int, float] = {}
        for portion in plan.subjects[treaty]:
            if (part := parts[portion]) is None:
                return None
            line = plan.portions[portion].line
            lines[line] = lines.get(line, 0.0) + part
        return {line: part for line, part in lines.items() if part > 1e-12}

    return [subject(treaty) for treaty in range(len(treaties))]


def _plain_share(treaty: Treaty) -> float | None:
    try:
        require_known(treaty, "a treaty")
    except NotExactError:
        return None
    return treaty.engine_form().share if isinstance(treaty, QuotaShare) else None


def cases_of(model: Model, lines: Mapping[int, float]) -> list[tuple[float, list[Sizes]]]:
    """The parts for each set of parameters that a year may have, with its chance."""
    unsure = [i for i in lines if (doubt := model.lines[i].uncertainty) and doubt.errors]
    if not unsure:
        return [(1.0, _parts_of(model, lines, {}))]
    line = model.lines[unsure[0]]
    assert line.uncertainty
    if len(unsure) > 1 or not is_quick(law_of(line.loss)):
        raise NotExactError("its uncertain parameters would take too many transforms")
    laws = line.uncertainty.laws(line.loss)
    losses = (
        replace(line.loss, severity=x) if isinstance(line.loss, Compound) else x for x in laws.each
    )
    parts = (_parts_of(model, lines, {unsure[0]: loss}) for loss in losses)
    return list(zip(laws.chances.tolist(), parts, strict=True))


def _parts_of(model: Model, lines: Mapping[int, float], changed: Mapping[int, Loss]) -> list[Sizes]:
    """The independent parts of the sum of some parts of lines."""
    require_known(model, "a model")
    parts, tables = list[Sizes](), list[EventRates]()
    doubts = set[float]()
    for index, factor in lines.items():
        require_known(model.lines[index], "a line")
        if not isinstance(loss := changed.get(index, model.lines[index].loss), Distribution):
            require_known(loss, "a loss")
        if (doubt := model.lines[index].uncertainty or _CERTAIN).size:
            raise NotExactError("it covers a line with a size_uncertainty")
        try:
            loss = with_losses_times(loss, factor)
        except InputError:
            raise NotExactError("its losses cannot be scaled by the earlier shares") from None
        if isinstance(loss, Distribution):
            parts.append(LawSizes(loss, 1.0, None))
        elif isinstance(loss, EventRates):
            tables.append(loss)
            doubts.add(doubt.frequency)
        elif isinstance(loss, Profile):
            parts += [LawSizes(x.claim, x.frequency, 0.0) for x in loss.bands if x.frequency]
        elif isinstance(loss, Compound) and (mean := loss.frequency.mean):
            require_known(loss.frequency, "a count")
            contagion = doubt.contagion(mean, loss.frequency.variance)
            parts.append(LawSizes(loss.severity, mean, contagion))
    if len(tables) > 1 and any(doubts):
        raise NotExactError("it covers several event tables, and their rates are uncertain")
    return [*parts, EventSizes(tables, max(doubts) ** 2)] if tables else parts


def require_independent(model: Model, lines: Sequence[int]) -> None:
    """Refuse lines that a copula joins. One line alone keeps its distribution under any."""
    copula = model.dependence
    if copula is None or len(lines) < 2:
        return
    if type(copula) is Gaussian and not copula.repair:
        # An event table takes the correlations of those that it shares events with.
        tables = [i for i, line in enumerate(model.lines) if isinstance(line.loss, EventRates)]
        joined = sorted({*lines, *(tables if set(tables) & set(lines) else ())})
        matrix = correlation.given_matrix(model, copula)[np.ix_(joined, joined)]
        if np.count_nonzero(matrix) == len(joined):
            return
    raise NotExactError("its lines depend on each other")
