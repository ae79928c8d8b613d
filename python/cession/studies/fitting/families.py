"""The families that can be fitted: each one's density, and the space that is searched for it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cession.model import (
    Benktander,
    Beta,
    Distribution,
    Gamma,
    GeneralizedPareto,
    Lognormal,
    Lomax,
    Pareto,
    Weibull,
)
from cession.model.checks import Floats
from cession.studies.fitting.observed import Counted, Observed

_FEW_AMOUNTS = 20


@dataclass(frozen=True)
class Family:
    """A point in the search gives a distribution, and the sum of its log density at the sizes."""

    at: Callable[..., tuple[Distribution, float]]
    start: Callable[[Observed], tuple[float, ...]]
    has_minimum: bool = False


def log_survival(law: Distribution, counted: Counted) -> float:
    """The sum, over some claims, of the logarithm of the chance of exceeding each one's amount."""
    amounts, counts = counted
    # One call for each amount is quickest where, as usual, the policies have few.
    if len(amounts) <= _FEW_AMOUNTS:
        return math.fsum(
            count * math.log(law.survival(x))
            for x, count in zip(amounts.tolist(), counts.tolist(), strict=True)
        )
    return float(counts @ _log_survivals(law, amounts))


def _log_survivals(law: Distribution, x: Floats) -> Floats:
    from scipy import special

    logs: Floats
    match law:
        case Lognormal(mu, sigma):
            logs = special.log_ndtr((mu - np.log(x)) / sigma)
        case Gamma(shape, scale):
            logs = np.log(special.gammaincc(shape, x / scale))
        case Weibull(shape, scale):
            logs = -((x / scale) ** shape)
        case Pareto(alpha, minimum):
            logs = -alpha * np.log(np.maximum(x / minimum, 1))
        case Lomax(alpha, scale):
            logs = -alpha * np.log1p(x / scale)
        case GeneralizedPareto(shape, scale, minimum):
            z = np.maximum(x - minimum, 0) / scale
            logs = -np.log1p(shape * z) / shape if shape else -z
        case Benktander(a, b, minimum):
            log_y = np.log(np.maximum(x / minimum, 1))
            logs = (b - 1) * log_y - a / b * np.expm1(b * log_y)
        case _:
            logs = np.log([law.survival(each) for each in x.tolist()])
    return logs


def _lognormal(seen: Observed, centre: float, log_sigma: float) -> tuple[Distribution, float]:
    law = Lognormal(math.log(seen.typical) + centre, math.exp(log_sigma))
    z = (seen.logs - law.mu) / law.sigma
    return law, -(z @ z) / 2 - seen.logs.sum() - len(z) * (log_sigma + math.log(math.tau) / 2)


def _gamma(seen: Observed, log_shape: float, log_mean: float) -> tuple[Distribution, float]:
    law = Gamma(math.exp(log_shape), seen.typical * math.exp(log_mean - log_shape))
    constant = math.lgamma(law.shape) + law.shape * math.log(law.scale)
    varying = (law.shape - 1) * seen.logs.sum() - seen.sizes.sum() / law.scale
    return law, varying - len(seen.sizes) * constant


def _weibull(seen: Observed, log_shape: float, log_hazard: float) -> tuple[Distribution, float]:
    shape = math.exp(log_shape)
    law = Weibull(shape, seen.typical * math.exp(-log_hazard / shape))
    log_hazards = shape * (seen.logs - math.log(law.scale))
    return law, (log_shape + log_hazards - seen.logs - np.exp(log_hazards)).sum()


def _pareto(seen: Observed, log_alpha: float) -> tuple[Distribution, float]:
    law = Pareto(math.exp(log_alpha), seen.minimum)
    return law, (log_alpha - law.alpha * (seen.logs - math.log(law.minimum)) - seen.logs).sum()


def _lomax(seen: Observed, log_alpha: float, log_spread: float) -> tuple[Distribution, float]:
    law = Lomax(math.exp(log_alpha), seen.typical * math.exp(log_spread + log_alpha))
    # Past these it is an exponential or a Pareto in all but name.
    if law.alpha > 1e6 or law.scale < 1e-6 * seen.threshold:
        return law, -math.inf
    decay = (law.alpha + 1) * np.log1p(seen.sizes / law.scale).sum()
    return law, len(seen.sizes) * math.log(law.alpha / law.scale) - decay


def _generalized_pareto(
    seen: Observed, shape: float, log_scale: float
) -> tuple[Distribution, float]:
    law = GeneralizedPareto(shape, seen.typical * math.exp(log_scale), seen.threshold)
    # Below -1 the likelihood grows without bound as the range closes on the largest claim.
    if shape < -1:
        return law, -math.inf
    z = (seen.sizes - law.minimum) / law.scale
    decay = (1 + 1 / shape) * np.log1p(shape * z).sum() if shape else z.sum()
    return law, -len(z) * math.log(law.scale) - decay


def _benktander(seen: Observed, log_a: float, log_b: float) -> tuple[Distribution, float]:
    law = Benktander(math.exp(log_a), math.exp(log_b), seen.minimum)
    a, b, log_y = law.a, law.b, seen.logs - math.log(law.minimum)
    grown = np.expm1(b * log_y)
    log_above = (b - 1) * log_y - a / b * grown
    return law, (log_above + np.log(1 - b + a * (1 + grown)) - seen.logs).sum()


def _beta(seen: Observed, log_a: float, log_b: float) -> tuple[Distribution, float]:
    law = Beta(math.exp(log_a), math.exp(log_b), seen.maximum or 0.0)
    a, b, parts = law.a, law.b, seen.sizes / law.maximum
    constant = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b) + math.log(law.maximum)
    varying = (a - 1) * np.log(parts).sum() + (b - 1) * np.log1p(-parts).sum()
    return law, varying - len(parts) * constant


def _log_mean_excess(seen: Observed) -> float:
    return math.log((seen.sizes.mean() - seen.threshold) / seen.typical)


def _log_hill(seen: Observed) -> float:
    return math.log(max(1 / math.log(seen.typical / seen.minimum), 0.2))


FAMILIES = {
    "lognormal": Family(_lognormal, lambda seen: (0.0, math.log(min(seen.logs.std(), 5)))),
    "gamma": Family(_gamma, lambda seen: (0.0, math.log(seen.sizes.mean() / seen.typical))),
    "weibull": Family(_weibull, lambda seen: (-math.log(min(seen.logs.std(), 5)), -0.5)),
    "pareto": Family(_pareto, lambda seen: (_log_hill(seen),), has_minimum=True),
    "lomax": Family(_lomax, lambda _: (1.0, 0.0)),
    "generalized_pareto": Family(_generalized_pareto, lambda seen: (0.3, _log_mean_excess(seen))),
    "benktander": Family(_benktander, lambda seen: (_log_hill(seen), -2.0), has_minimum=True),
    "beta": Family(_beta, lambda _: (0.0, 0.0)),
}
