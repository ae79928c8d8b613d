"""Terms that can apply as they are written, but that look meant in another convention."""

import math

import numpy as np

from cession.errors import InputError, warn
from cession.model import (
    Compound,
    Distribution,
    EventRates,
    Excess,
    Line,
    Model,
    Sample,
    StopLoss,
    Treaty,
    YearEvents,
)
from cession.model.terms import ends
from cession.studies.display import show

_LIMITS = ("limit", "aggregate_limit", "event_limit", "risk_limit")
_AMOUNTS = (*_LIMITS, "attachment", "aggregate_deductible", "franchise", "premium")
_MOST_POINTS = 500
"""No loss ratio or rate is more than this, even in percentage points."""
_DOUBTFUL, _ABSURD = 1e-3, 1e-4
"""An amount over the size of the losses."""


def check_conventions(treaty: Treaty, model: Model) -> None:
    """Warn of a 0 for no limit, and of a ratio or another unit where an amount is needed."""
    amounts = {
        name: ends(term)[1]
        for name in _AMOUNTS
        if (term := getattr(treaty, name, None)) is not None
    }
    for name in _LIMITS:
        if amounts.get(name) == 0:
            warn(
                f"'{treaty.name}' has 0 for its {name}, so it pays nothing. "
                "If 0 means that there is no limit, leave the cell blank."
            )
    if amounts.get("premium") == 0 and 0 not in map(amounts.get, _LIMITS):
        warn(
            f"'{treaty.name}' has a premium of 0, so its cover is free. "
            "If 0 means that there is no quote, leave the cell blank."
        )
    if getattr(treaty, "stated_as", "amounts") != "amounts":
        return
    if not _check_against_losses(treaty, amounts, lines_named(treaty, model)):
        _check_against_itself(treaty, amounts)


def check_tower(below: Treaty, treaty: Treaty, model: Model) -> None:
    """Warn of a blank line that looks meant as "the same as in the row before"."""
    if not (isinstance(below, Excess) and isinstance(treaty, Excess)) or treaty.lines:
        return
    lower, upper = below.engine_form(), treaty.engine_form()
    wider = 0 < len(lines_named(below, model)) < len(lines_named(treaty, model))
    if wider and math.isclose(lower.attachment + lower.limit, upper.attachment):
        warn(
            f"'{treaty.name}' starts where '{below.name}' ends, but its line is blank, so it "
            f"covers every subject line and not just {', '.join(below.lines)}. Name its lines."
        )


def lines_named(treaty: Treaty, model: Model) -> list[Line]:
    """The lines that a treaty covers itself, and not through other treaties."""
    names = {name.casefold() for name in treaty.lines}
    if not names:
        return [line for line in model.lines if line.role == "subject"]
    return [line for line in model.lines if line.name.casefold() in names]


def _check_against_losses(treaty: Treaty, amounts: dict[str, float], lines: list[Line]) -> bool:
    """Whether the whole layer lies far below the losses that it covers."""
    attachment, annual = amounts.get("attachment"), isinstance(treaty, StopLoss)
    if not attachment or not lines:
        return False
    top = attachment + amounts.get("limit", 0)
    for quickly in (True, False):
        sizes = [_typical(line, annual, quickly) for line in lines]
        if top >= _DOUBTFUL * (size := sum(sizes) if annual else min(sizes)):
            return False
    told = f"is {attachment:,.10g}, but a typical {'year' if annual else 'loss'} is {show(size)}"
    if annual and top <= _MOST_POINTS and top < _ABSURD * size:
        raise InputError(
            f"{told}. A number here is an amount, in the unit of the losses. "
            "For a loss ratio, type it as text with its sign, such as 30% xs 75% under layer",
            column="attachment",
        )
    warn(
        f"The attachment of '{treaty.name}' {told}. Its terms are taken as amounts in the unit of "
        "the losses. Check that they are not percentages, thousands or millions. "
        "The line's loss_factor converts its losses to another unit."
    )
    return True


def _check_against_itself(treaty: Treaty, amounts: dict[str, float]) -> None:
    """Such as an aggregate limit of 2 for twice the limit, or a rate on line under premium."""
    layer = {name: amounts[name] for name in ("attachment", "limit") if amounts.get(name)}
    for name, value in amounts.items():
        others = {other: size for other, size in layer.items() if other != name}
        # A vast limit is often written for none, so it is no measure of an attachment.
        if name == "attachment" or not others or not 0 < value <= _MOST_POINTS:
            continue
        other = min(others, key=others.__getitem__)
        if value < _ABSURD * others[other] and others[other] < 1e12:
            warn(
                f"The {name} of '{treaty.name}' is {value:g}, beside {show(others[other])} for its "
                f"{other}. It is taken as an amount, and not as a rate, a multiple or millions."
            )


def _typical(line: Line, annual: bool, quickly: bool) -> float:
    """A middling loss, or a year's worth. A mean would be led by the tail. 0 if it is not known.

    `quickly` may give more than that.
    """
    loss, count = line.loss, 1.0
    if isinstance(loss, Compound):
        size, count = loss.severity.quantile(0.5), loss.frequency.mean
    elif isinstance(loss, Distribution):
        size = loss.quantile(0.5)
    elif isinstance(loss, Sample):
        size = _middle(loss.values)
    elif isinstance(loss, YearEvents):
        size, count = _middle(loss.loss), len(loss.loss) / loss.years
    elif isinstance(loss, EventRates) and quickly:
        count = float(loss.rate.sum())
        # No median is more than twice the mean.
        size = 2 * float(np.einsum("i,i", loss.rate, loss.mean)) / (count or 1)
    elif isinstance(loss, EventRates):
        count = float(loss.rate.sum())
        order = np.argsort(loss.mean)
        size = float(loss.mean[order][np.searchsorted(np.cumsum(loss.rate[order]), count / 2)])
    else:
        return 0.0
    return size * (count if annual else 1) if math.isfinite(size) else 0.0


def _middle(values: np.typing.NDArray[np.float64]) -> float:
    return float(np.median(values[:: len(values) // 2000 + 1])) if len(values) else 0.0
