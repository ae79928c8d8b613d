"""Exact TVaRs of books of claims under a copula, by a method that shares nothing with Cession's.

Each line's annual total comes from an FFT. Given a copula's common factor the lines are
independent, so they are convolved there, and the result is integrated over the factor.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

import cession as c


@dataclass(frozen=True)
class Known:
    """A line's loss, with the limited mean of one claim and the moments of the count."""

    loss: object
    limited: Callable
    mean: float
    variance: float

    def expected(self):
        return self.mean * float(self.limited(np.array([1e150]))[0])

    def survival(self, step, points):
        """The chance that the year's total exceeds each point of a grid."""
        claim = -np.diff(np.diff(self.limited(step * np.arange(points + 1))) / step, prepend=1)
        wave = _forward(claim) - 1
        extra = self.variance / self.mean - 1
        total = (1 - extra * wave) ** (-self.mean / extra) if extra else np.exp(self.mean * wave)
        return (1 - _back(total).cumsum()).clip(1e-15, 1 - 1e-15)


def _claims(size, limited, mean, variance):
    count = c.NegativeBinomial(mean, variance) if variance else c.Poisson(mean)
    return Known(c.Compound(count, size), limited, mean, variance or mean)


def pareto(mean, alpha, minimum, cap=None, variance=None):
    def limited(x):
        x = np.minimum(x, cap or np.inf) / minimum
        return minimum * (np.minimum(x, 1) + (1 - np.maximum(x, 1) ** (1 - alpha)) / (alpha - 1))

    return _claims(c.Adjusted(c.Pareto(alpha, minimum), cap=cap), limited, mean, variance)


def lognormal(mean, mu, sigma, cap=None, variance=None):
    def limited(x):
        x = np.clip(x, 1e-300, cap or np.inf)
        z = (np.log(x) - mu) / sigma
        return np.exp(mu + sigma**2 / 2) * special.ndtr(z - sigma) + x * special.ndtr(-z)

    return _claims(c.Adjusted(c.Lognormal(mu, sigma), cap=cap), limited, mean, variance)


def events(count, largest, cv=0.0):
    """An invented table of 2 events a year, whose largest has a return period of 50,000 years."""
    beyond = np.geomspace(2e-5, 2, count)
    rate, mean = np.diff(beyond, prepend=0), largest / (1 + (beyond / 2e-3) ** 0.7)
    exposure, frequency = 20 * mean, float(rate.sum())
    a = (1 - 1 / 20) / cv**2 - 1 / 20 if cv else 0.0

    def one(x):
        if not cv:
            return rate @ np.minimum(mean, x)
        part = np.minimum(x / exposure, 1)
        below = mean * special.betainc(a + 1, 19 * a, part)
        return rate @ (below + x * special.betainc(19 * a, a, 1 - part))

    table = c.EventRates(np.arange(count), rate, mean, *((cv * mean, exposure) if cv else ()))
    return Known(table, lambda x: np.array([one(v) for v in x]) / frequency, frequency, frequency)


def _damping(points):
    """Keeps what lies beyond the grid from wrapping round to its start."""
    return np.exp(-10 * np.arange(points) / points)


def _forward(masses):
    points = masses.shape[-1]
    return np.fft.rfft(masses * _damping(points), 2 * points)


def _back(wave):
    points = wave.shape[-1] - 1
    return np.fft.irfft(wave)[:points] / _damping(points)


def _gamma_nodes(shape, low, count):
    logs = np.linspace(low, np.log(shape + 30 + 8 * shape**0.5), count)
    density = np.exp(shape * logs - np.exp(logs))
    return np.exp(logs), density / density.sum()


def _factor(copula, correlation):
    """The chances of the common factor's values, a map of a line's survival function, and from
    that the line's distribution function given each value."""
    if isinstance(copula, c.SurvivalClayton):
        theta = copula.theta
        values, chances = _gamma_nodes(1 / theta, -30 * theta, 300)
        return chances, lambda s: s**-theta - 1, lambda k, y: -np.expm1(-values[k] * y)
    if isinstance(copula, c.Gumbel):
        assert copula.theta == 2, "only then is the stable factor one over a gamma"
        values, chances = _gamma_nodes(0.5, -50, 300)
        return chances, lambda s: np.log1p(-s) ** 2, lambda k, y: np.exp(-y / (4 * values[k]))
    common = np.linspace(-6, 7, 53)
    chances, scale, score = stats.norm.pdf(common), np.ones(53), stats.norm.isf
    if isinstance(copula, c.StudentT):
        freedom = copula.degrees_of_freedom
        values, odds = _gamma_nodes(freedom / 2, -36 / freedom, 45)
        common, chances = np.tile(common, 45), np.outer(odds, chances).ravel()
        scale, score = np.sqrt(2 * values / freedom).repeat(53), stats.t(freedom).isf

    def given(k, y):
        return special.ndtr(
            (y * scale[k] - correlation**0.5 * common[k]) / (1 - correlation) ** 0.5
        )

    return chances / chances.sum(), score, given


@dataclass(frozen=True)
class Book:
    """Some lines, each with a number of copies. A copula with a matrix has one correlation."""

    lines: dict
    copula: object = None
    correlation: float = 0.0

    def model(self):
        losses = [line.loss for line, copies in self.lines.items() for _ in range(copies)]
        matrix = np.full((len(losses), len(losses)), self.correlation)
        np.fill_diagonal(matrix, 1)
        copula = self.copula or c.Gaussian(matrix)
        if isinstance(copula, c.StudentT):
            copula = c.StudentT(matrix, copula.degrees_of_freedom)
        return c.Model([c.Line(f"Line {k}", loss) for k, loss in enumerate(losses)], copula)

    def expected(self):
        return sum(copies * line.expected() for line, copies in self.lines.items())

    def survival(self, step, points):
        chances, prepare, given = _factor(self.copula, self.correlation)
        lines = [(prepare(line.survival(step, points)), n) for line, n in self.lines.items()]
        wave = 0
        for k, chance in enumerate(chances):
            parts = (_forward(np.diff(given(k, y), prepend=0)) ** n for y, n in lines)
            wave = wave + chance * np.prod(list(parts), axis=0)
        return 1 - _back(wave).cumsum()

    def tail(self, level, top, points=2**13):
        """VaR and TVaR, from a grid that runs to `top`. Beyond VaR only the mean is needed."""
        step = top / points
        survival = self.survival(step, points)
        place = int(np.argmax(survival <= 1 - level))
        assert place > 0, "the grid must reach VaR"
        excess = self.expected() - step * survival[:place].sum()
        return step * place, step * place + excess / (1 - level)
