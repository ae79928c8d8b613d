"""A line's losses with each amount, or the rate of claims, multiplied by a factor."""

import math
from copy import copy
from dataclasses import fields, is_dataclass, replace
from typing import Any

from cession.errors import InputError
from cession.model.distributions import Discrete
from cession.model.losses import (
    Compound,
    EventRates,
    Loss,
    NegativeBinomial,
    Poisson,
    Sample,
    YearEvents,
)
from cession.model.profiles import Band, Profile

AMOUNTS = ("mean", "sd", "scale", "minimum", "mode", "maximum", "threshold", "shift", "cap")
"""The parameters of a distribution that are in money."""
_SHAPES = ("alpha", "shape", "sigma", "a", "b", "g", "z", "alphas")
_COLUMNS: dict[type, tuple[str, ...]] = {
    Discrete: ("values",),
    Sample: ("values",),
    YearEvents: ("loss",),
    EventRates: ("mean", "sd", "exposure"),
}


def with_losses_times(loss: Loss, factor: float) -> Loss:
    """Each loss times `factor`. A distribution keeps its family, and so its closed forms."""
    if factor == 1:
        return loss
    if columns := _COLUMNS.get(type(loss)):
        return _times(loss, columns, factor)
    if isinstance(loss, Profile):
        return Profile(_band_times(band, factor) for band in loss.bands)
    if isinstance(loss, Compound):
        severity: Any = with_losses_times(loss.severity, factor)
        return replace(loss, severity=severity)
    if not is_dataclass(loss):
        raise _inapplicable("loss_factor", loss)
    changes: dict[str, Any] = {}
    for name in (field.name for field in fields(loss)):
        value = getattr(loss, name)
        if name == "base":
            changes[name] = with_losses_times(value, factor)
        elif name == "mu":
            changes[name] = value + math.log(factor)
        elif name == "breaks":
            changes[name] = [each * factor for each in value]
        elif name in AMOUNTS:
            changes[name] = None if value is None else value * factor
        elif name not in _SHAPES:
            raise _inapplicable("loss_factor", loss)
    return replace(loss, **changes)


def with_frequency_times(loss: Loss, factor: float) -> Loss:
    """Claims or events `factor` times as often."""
    if factor == 1:
        return loss
    if isinstance(loss, EventRates):
        return _times(loss, ("rate",), factor)
    if isinstance(loss, Profile):
        return Profile(replace(band, loss_ratio=band.loss_ratio * factor) for band in loss.bands)
    if not isinstance(loss, Compound):
        raise InputError(
            "frequency_factor needs a line with a frequency, or an event loss table with rates. "
            "To scale a year's total or given years, use loss_factor"
        )
    count, mean = loss.frequency, loss.frequency.mean * factor
    if isinstance(count, Poisson):
        return replace(loss, frequency=Poisson(mean))
    # The doubt about the year's rate stays the same part of that rate.
    variance = mean + (count.variance - count.mean) * factor**2
    return replace(loss, frequency=NegativeBinomial(mean, variance))


def _band_times(band: Band, factor: float) -> Band:
    """A risk grows with its losses, so that no loss is more than its risk."""
    claim: Any = with_losses_times(band.claim, factor)
    return replace(band, size=band.size * factor, loss_ratio=band.loss_ratio * factor, claim=claim)


def _times(loss: Loss, columns: tuple[str, ...], factor: float) -> Loss:
    """The tables were checked when they were made, and a positive factor keeps them valid."""
    result = copy(loss)
    for name in columns:
        if (values := getattr(loss, name)) is not None:
            object.__setattr__(result, name, values * factor)
    return result


def _inapplicable(name: str, loss: Loss) -> InputError:
    return InputError(f"{name} cannot be applied to a {type(loss).__name__}: scale its own amounts")
