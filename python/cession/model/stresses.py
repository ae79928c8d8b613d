"""A model with one kind of assumption moved: frequency, size, tail or dependence."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cession.model import distributions as laws
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.dependence import Dependence, Gaussian, Gumbel, StudentT, SurvivalClayton
from cession.model.factors import with_frequency_times, with_losses_times
from cession.model.given import Given
from cession.model.joining import Joining, join
from cession.model.losses import Compound, EventRates, Loss, Sample, YearEvents
from cession.model.profiles import Profile
from cession.model.sources import Keeping, sources

FREEDOM = 4
"""The degrees of freedom of the Student t copula that a Gaussian one is stressed to."""


class Stressed(NamedTuple):
    """A model, and the lines that the stress has changed in it."""

    model: Model
    lines: tuple[str, ...]


def frequency_times(model: Model, factor: float) -> Stressed:
    """Every rate of claims or events, times `factor`."""

    def change(loss: Loss) -> Loss:
        counted = isinstance(loss, Compound | EventRates | Profile)
        return with_frequency_times(loss, factor) if counted else loss

    return _with_losses(model, change)


def size_times(model: Model, factor: float) -> Stressed:
    """Every claim, event and annual total, times `factor`."""
    return _with_losses(model, lambda loss: with_losses_times(loss, factor), factor)


def tail_times(model: Model, power: float) -> Stressed:
    """Each tail stretched, as a Pareto's is when its alpha is divided by `power`."""
    return _with_losses(model, lambda loss: _stretched(loss, power))


def _with_losses(model: Model, change: Callable[[Loss], Loss], size: float = 1.0) -> Stressed:
    lines, changed = list(model.lines), []
    for index, line in enumerate(lines):
        if line.role != "reinsurer" and (loss := change(line.loss)) is not line.loss:
            # The line was checked as it was made, and its factors are already in its loss.
            lines[index] = copy(line)
            object.__setattr__(lines[index], "loss", loss)
            if line.uncertainty:
                object.__setattr__(lines[index], "uncertainty", line.uncertainty.times(size))
            changed.append(line.name)
    return Stressed(Model(lines, model.dependence, model.weights), tuple(changed))


def _stretched(loss: Any, power: float) -> Any:
    """The same loss, where it has no tail to stretch."""
    match loss:
        case Compound():
            severity = _stretched(loss.severity, power)
            return loss if severity is loss.severity else replace(loss, severity=severity)
        case laws.Adjusted() | laws.Truncated():
            base = _stretched(loss.base, power)
            return loss if base is loss.base else replace(loss, base=base)
        case laws.Pareto() | laws.Lomax():
            return replace(loss, alpha=loss.alpha / power)
        case laws.PiecewisePareto():
            return replace(loss, alphas=tuple(alpha / power for alpha in loss.alphas))
        case laws.GeneralizedPareto() if loss.shape > 0:
            return replace(loss, shape=loss.shape * power)
        case laws.Weibull():
            return replace(loss, shape=loss.shape / power)
        case laws.Lognormal() if loss.sigma:
            return replace(loss, sigma=loss.sigma * power)
        case laws.Normal() if loss.sd:
            return replace(loss, sd=loss.sd * power)
        case laws.Gamma():
            return replace(loss, shape=loss.shape / power**2, scale=loss.scale * power**2)
        case Sample():
            return _spread(loss, ("values",), 1 / len(loss.values), power)
        case YearEvents():
            return _spread(loss, ("loss",), 1 / loss.years, power)
        case EventRates():
            return _spread(loss, ("mean", "sd", "exposure"), loss.rate, power)
    return loss


def _spread(table: Any, columns: tuple[str, ...], rates: Floats | float, power: float) -> Any:
    """Each loss x above a pivot m becomes m (x / m)^power.

    The pivot is the median loss, or the loss that is exceeded once a year if that is greater.
    """
    sizes: Floats = getattr(table, columns[0])
    order = np.argsort(-sizes)[: np.count_nonzero(sizes > 0)]
    if not len(order):
        return table
    above = np.cumsum(np.broadcast_to(rates, sizes.shape)[order])
    pivot = sizes[order[np.searchsorted(above, min(1.0, above[-1] / 2))]]
    factors = np.maximum(sizes / pivot, 1) ** (power - 1)
    if (factors == 1).all():
        return table
    result = copy(table)
    for name in columns:
        if (values := getattr(table, name)) is not None:
            object.__setattr__(result, name, values * factors)
    return result


def correlations_toward(model: Model, end: float, part: float) -> Stressed:
    """Each correlation moved a `part` of the way to `end`, 0 or 1. The matrix stays possible."""
    copula, joined = model.dependence, _joined(model)
    if isinstance(copula, Gumbel | SurvivalClayton):
        tau = 2 / math.pi * math.asin((1 - part) * _equivalent(copula) + part * end)
        theta = 1 / (1 - tau) if isinstance(copula, Gumbel) else 2 * tau / (1 - tau)
        return _with_copula(model, joined, replace(copula, theta=min(max(theta, 1e-4), 1000)))
    before = joined.factor @ joined.factor.T
    if np.allclose(before[~np.eye(len(before), dtype=bool)], end):
        return Stressed(model, ())
    matrix = _by_line(model, joined, (1 - part) * before + part * end)
    moved = replace(copula or Gaussian({}), correlation=matrix, kind="normal", repair=False)
    return _with_copula(model, joined, moved)


def other_copula(model: Model) -> Stressed:
    """Student's t for a Gaussian copula, and a Gaussian for any other. Kendall's tau is kept."""
    copula, joined = model.dependence, _joined(model)
    correlations = joined.factor @ joined.factor.T
    if isinstance(copula, Gumbel | SurvivalClayton):
        correlations = np.full_like(correlations, _equivalent(copula))
    matrix = _by_line(model, joined, correlations)
    other = StudentT(matrix, FREEDOM) if isinstance(copula, Gaussian | None) else Gaussian(matrix)
    return _with_copula(model, joined, other)


def _equivalent(copula: Gumbel | SurvivalClayton) -> float:
    """The correlation of the Gaussian copula that has the same Kendall's tau."""
    theta = copula.theta
    tau = 1 - 1 / theta if isinstance(copula, Gumbel) else theta / (theta + 2)
    return math.sin(math.pi / 2 * tau)


def _joined(model: Model) -> Joining:
    annual = [(i,) for i, x in enumerate(model.lines) if isinstance(x.loss, laws.Distribution)]
    drawn = [source.lines for source in sources(model, Keeping({}, False))]
    return join(model, sorted(filter(None, [*annual, *drawn, Given(model).lines])), [])


def _by_line(model: Model, joined: Joining, correlations: Floats) -> Floats:
    """The lines' matrix, from that of the units that they move in."""
    matrix = np.zeros((len(model.lines),) * 2)
    for i, one in enumerate(joined.leaders.values()):
        for j, other in enumerate(joined.leaders.values()):
            matrix[np.ix_(one, other)] = correlations[i, j] * (i != j)
    return np.clip(matrix + np.eye(len(matrix)), -1, 1)


def _with_copula(model: Model, joined: Joining, copula: Dependence) -> Stressed:
    if sum(model.lines[unit[0]].role != "reinsurer" for unit in joined.leaders) < 2:
        return Stressed(model, ())
    own = tuple(line.name for line in model.lines if line.role != "reinsurer")
    return Stressed(Model(model.lines, copula, model.weights), own)
