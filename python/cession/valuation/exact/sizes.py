"""The sizes of one independent part of a year's loss, in the form that a grid needs.

Everything here is a yearly sum over losses: a chance, or a moment, times the expected count.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cession._engine import exact as engine
from cession.model import distributions as laws
from cession.model.checks import Floats
from cession.model.distributions import Distribution
from cession.model.losses import EventRates
from cession.model.parameters import family_of

Atoms = tuple[Floats, Floats]
"""The sizes that have a chance of their own, rising, and how often each occurs."""

_NO_ATOMS = (np.empty(0), np.empty(0))
_QUICK = (laws.Pareto, laws.Lomax, laws.GeneralizedPareto, laws.Lognormal, laws.Discrete)
_SMOOTH = (
    *(laws.Pareto, laws.Lomax, laws.GeneralizedPareto, laws.Lognormal, laws.Normal),
    *(laws.Gamma, laws.Weibull, laws.Beta, laws.Benktander, laws.Pert, laws.Triangular),
    *(laws.Riebesell, laws.PiecewisePareto),
)


class NotExactError(Exception):
    """Why a treaty must be simulated, in words that can follow "simulated:"."""


class Sizes(ABC):
    """`contagion` is that of the count: 0 for Poisson, and None for one loss a year."""

    contagion: float | None
    atoms: Atoms
    cost: float
    """About how many microseconds `areas` takes for each amount."""

    @abstractmethod
    def areas(self, amounts: Floats) -> Floats:
        """The sum of the losses, each cut off at each of these rising amounts, less a constant."""

    @abstractmethod
    def passing(self, amount: float) -> float:
        """How many losses are more than this."""

    @abstractmethod
    def layer(self, start: float, end: float) -> tuple[float, float, float]:
        """The sum of the losses to a layer, that of their squares, and the rounding in that."""

    def least(self) -> float:
        """An amount, 0 or less, that no loss is below but by a negligible chance."""
        return 0.0


def is_quick(law: Distribution) -> bool:
    """Whether its areas are worked out for a whole grid at once."""
    return isinstance(family_of(law), _QUICK)


class LawSizes(Sizes):
    """Claims from a distribution, or a year's total."""

    def __init__(self, law: Distribution, rate: float, contagion: float | None) -> None:
        self._law, self._rate, self.contagion = law, rate, contagion
        values, chances = _atoms(law)
        self.atoms = values, rate * chances
        self.cost = 0.05 if is_quick(law) else 5.0

    def areas(self, amounts: Floats) -> Floats:
        return self._rate * _areas(self._law, amounts)

    def passing(self, amount: float) -> float:
        return self._rate * self._law.survival(amount)

    def layer(self, start: float, end: float) -> tuple[float, float, float]:
        law, rate = self._law, self._rate
        if start == -math.inf:
            square = law.variance() + law.expected() ** 2
            return rate * law.expected(), rate * square, 1e-15 * rate * square
        if end == math.inf:
            first = law.excess(start)
        else:
            first = float(np.diff(_areas(law, np.array([start, end])))[0])
        if (square := law.limited_moment(end, 2)) == math.inf:
            return rate * first, math.inf, 0.0
        second = square - law.limited_moment(start, 2) - 2 * start * first
        return rate * first, rate * max(second, 0.0), 1e-14 * rate * square

    def least(self) -> float:
        return 0.0 if self._law.least() >= 0 else min(self._law.inverse_survival(1 - 2e-16), 0.0)


class EventSizes(Sizes):
    """The events of some tables. An event in several of them is one, with their losses added."""

    def __init__(self, tables: Sequence[EventRates], contagion: float) -> None:
        self.contagion = contagion
        rate, mean, sd, exposure = _merged(tables)
        # These bounds are where the simulation, too, stops drawing a beta.
        fixed = sd <= 1e-7 * mean
        part = mean / np.where(fixed, mean, exposure)
        weight = mean * (exposure - mean) / np.where(fixed, 1.0, sd) ** 2 - 1
        beta = ~fixed & (weight > 1e-6)
        if (weight[beta] > 1e9).any():
            raise NotExactError("an event's spread is too narrow beside its exposure")
        values, rates = np.where(fixed, mean, exposure)[~beta], (rate * part)[~beta]
        order = np.argsort(values)
        self.atoms = values[order], rates[order]
        self._betas = [c[beta] for c in (rate, part * weight, (1 - part) * weight, exposure)]
        self._known: dict[float, Floats] = {}
        self.cost = 0.05 + 0.04 * float(beta.sum())

    def _excesses(self, amounts: Floats) -> Floats:
        """Of the betas, by amount: the count beyond, and the excess and its square."""
        if not len(self._betas[0]):
            return np.zeros((len(amounts), 3))
        # Each grid holds the points of the last, and these are slow to work out.
        if new := [each for each in amounts.tolist() if each not in self._known]:
            found = engine.beta_excesses(self._betas, np.array(new)).reshape(-1, 3)
            self._known.update(zip(new, found, strict=True))
        return np.array([self._known[each] for each in amounts.tolist()])

    @cached_property
    def _beyond(self) -> tuple[Floats, Floats]:
        return _sums_beyond(*self.atoms)

    def areas(self, amounts: Floats) -> Floats:
        return _atom_areas(self.atoms[0], self._beyond, amounts) - self._excesses(amounts)[:, 1]

    def passing(self, amount: float) -> float:
        values, rates = self.atoms
        return float(rates[values > amount].sum() + self._excesses(np.array([amount]))[0, 0])

    def layer(self, start: float, end: float) -> tuple[float, float, float]:
        start, (values, rates) = max(start, 0.0), self.atoms
        losses = values.clip(start, end) - start
        low, high = self._excesses(np.array([start, end]))
        cut = 2 * (end - start) * high[1] if high[1] else 0.0
        first, second = (
            rates @ losses + low[1] - high[1],
            rates @ losses**2 + low[2] - high[2] - cut,
        )
        return float(first), max(float(second), 0.0), 1e-12 * float(low[2])


def _merged(tables: Sequence[EventRates]) -> tuple[Floats, Floats, Floats, Floats]:
    """Each event's rate, mean, standard deviation and exposure."""

    def column(name: str) -> Floats:
        given = ((getattr(table, name), table.mean) for table in tables)
        return np.concatenate([(0 * mean if c is None else c)[mean > 0] for c, mean in given])

    events, rows = np.unique(column("event"), return_inverse=True)
    count = np.bincount(rows, minlength=len(events))
    rate, mean, sd, exposure = (
        np.bincount(rows, column(name), len(events)).astype(float)
        for name in ("rate", "mean", "sd", "exposure")
    )
    if (sd[count > 1] > 0).any():
        raise NotExactError("its lines share events whose losses are uncertain")
    return rate / count, mean, sd, exposure


def _sums_beyond(values: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The rate and the sum of the atoms from each one up, and then of none."""
    count, total = (np.append(np.cumsum(c[::-1])[::-1], 0.0) for c in (rates, rates * values))
    return count, total


def _atom_areas(values: Floats, beyond: tuple[Floats, Floats], amounts: Floats) -> Floats:
    passed = np.searchsorted(values, amounts, side="right")
    areas: Floats = amounts * beyond[0][passed] - beyond[1][passed]
    return areas


def _areas(law: Distribution, amounts: Floats) -> Floats:
    """The integral of the survival function, up to a constant."""
    match law:
        case laws.Adjusted(base, shift, cap):
            return _areas(base, np.minimum(amounts, cap or math.inf) - shift)
        case laws.Truncated(base, threshold):
            above = _areas(base, np.maximum(amounts, threshold)) / base.survival(threshold)
            return above + np.minimum(amounts, threshold)
        case laws.Pareto() | laws.Lomax() | laws.GeneralizedPareto():
            shape, scale, minimum = law.engine_form()[1].tolist()
            return engine.pareto_areas(shape, scale, minimum, amounts)
        case laws.Lognormal(mu, sigma) if sigma:
            return engine.lognormal_areas(mu, sigma, amounts)
        case laws.Discrete():
            return _atom_areas(law.values, _sums_beyond(law.values, law.probabilities), amounts)
    if law.tail_index() > 1.01:
        return -np.array([law.excess(each) for each in amounts.tolist()])
    return np.array([law.limited_moment(each) for each in amounts.tolist()])


def _atoms(law: Distribution) -> Atoms:
    """Refuses a distribution that is not listed, since it may have atoms that a grid would blur."""
    kind = type(law)
    if isinstance(law, laws.Adjusted) and kind is laws.Adjusted:
        values, chances = _atoms(law.base)
        if law.cap is None:
            return values + law.shift, chances
        top = law.cap - law.shift
        capped = law.base.survival(top) + chances[values == top].sum()
        under = values < top
        return np.append(values[under] + law.shift, law.cap), np.append(chances[under], capped)
    if isinstance(law, laws.Truncated) and kind is laws.Truncated:
        values, chances = _atoms(law.base)
        above = values > law.threshold
        return values[above], chances[above] / law.base.survival(law.threshold)
    if isinstance(law, laws.Discrete) and kind is laws.Discrete:
        return law.values, law.probabilities
    if isinstance(law, laws.Mbbefd) and kind is laws.Mbbefd:
        return np.array([law.maximum]), np.array([1 / law.g])
    if kind not in _SMOOTH:
        raise NotExactError(f"the transform does not take a {kind.__name__}")
    return _NO_ATOMS if law.survival(law.least()) else (np.array([law.least()]), np.ones(1))
