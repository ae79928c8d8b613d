"""Each continuous distribution beside an independent form of it."""

import numpy as np
from scipy import integrate, special, stats

import cession as c


class _Benktander(stats.rv_continuous):
    """Section 14 of Benktander's paper, inverted by Lambert's function."""

    def _sf(self, x, a, b):
        return x ** (b - 1) * np.exp(-a / b * (x**b - 1))

    def _cdf(self, x, a, b):
        return 1 - self._sf(x, a, b)

    def _pdf(self, x, a, b):
        return self._sf(x, a, b) * ((1 - b) / x + a * x ** (b - 1))

    def _isf(self, chance, a, b):
        k = a / (1 - b)
        return (special.lambertw(k * np.exp(k) * chance ** (b / (b - 1))).real / k) ** (1 / b)

    def _ppf(self, level, a, b):
        return self._isf(1 - level, a, b)

    def _munp(self, order, a, b):
        a, b = a.item(), b.item()
        return integrate.quad(lambda x: x**order * self._pdf(x, a, b), 1, np.inf)[0]


CONTINUOUS = [
    (c.Normal(3, 2), stats.norm(3, 2)),
    (c.Lognormal(2, 1), stats.lognorm(1, scale=np.exp(2))),
    (c.Gamma(0.3, 5), stats.gamma(0.3, scale=5)),
    (c.Gamma.from_sd(100, 5), stats.gamma(400, scale=0.25)),
    (c.Pareto(2.5, 10), stats.pareto(2.5, scale=10)),
    (c.Pareto(1, 10), stats.pareto(1, scale=10)),
    (c.Lomax(1.2, 100), stats.lomax(1.2, scale=100)),
    (c.Lomax(2, 10), stats.lomax(2, scale=10)),
    (c.Lomax(6, 10), stats.lomax(6, scale=10)),
    (c.GeneralizedPareto(0.3, 2, 5), stats.genpareto(0.3, 5, 2)),
    (c.GeneralizedPareto(0, 2), stats.expon(scale=2)),
    (c.GeneralizedPareto(-0.2, 2, 1), stats.genpareto(-0.2, 1, 2)),
    (c.Weibull(0.5, 3), stats.weibull_min(0.5, scale=3)),
    (c.Weibull(3, 3), stats.weibull_min(3, scale=3)),
    (c.Beta(0.5, 8, 100), stats.beta(0.5, 8, scale=100)),
    (c.Beta(30, 4), stats.beta(30, 4)),
    (c.Benktander(0.5, 0.5, 2), _Benktander(a=1, shapes="p, q")(0.5, 0.5, scale=2)),
    (c.Benktander(2, 1), stats.expon(1, 0.5)),
    (c.PiecewisePareto([10, 30, 70], [2.5] * 3), stats.pareto(2.5, scale=10)),
    (c.Pert(10, 20, 60), stats.beta(1.8, 4.2, 10, 50)),
    (c.Triangular(10, 20, 60), stats.triang(0.2, 10, 50)),
    (c.Triangular(-1, 2, 2), stats.triang(1, -1, 3)),
    (c.Adjusted(c.Gamma(2, 3), shift=7), stats.gamma(2, 7, 3)),
    (c.Truncated(c.Lomax(3, 10), 5), stats.lomax(3, 5, 15)),
    (c.Truncated(c.Normal(0, 2), 3), stats.truncnorm(1.5, np.inf, scale=2)),
]
