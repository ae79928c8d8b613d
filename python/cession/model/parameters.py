"""A distribution whose parameters have standard errors, as a list of likely distributions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from cession.errors import InputError
from cession.model.checks import Floats
from cession.model.distributions import (
    Adjusted,
    Benktander,
    Beta,
    Distribution,
    Gamma,
    GeneralizedPareto,
    Lognormal,
    Lomax,
    Pareto,
    Truncated,
    Weibull,
    normal_survival,
)
from cession.model.distributions.base import EngineForm

_ESTIMATED: dict[type, tuple[str, ...]] = {
    Pareto: ("alpha",),
    Lomax: ("alpha", "scale"),
    Lognormal: ("mu", "sigma"),
    **dict.fromkeys((Gamma, Weibull, GeneralizedPareto), ("shape", "scale")),
    **dict.fromkeys((Beta, Benktander), ("a", "b")),
}
PARAMETERS = tuple(dict.fromkeys(name for names in _ESTIMATED.values() for name in names))
Errors = tuple[tuple[str, float], ...]

REACH = 4.5
"""Nothing is drawn further out than this normal score, or every Pareto's mean would be infinite."""
_FINE, _COARSE = 1 / 16, 0.4
"""The steps between normal scores, for one parameter and for two."""
_TURN = math.atan((math.sqrt(5) - 1) / 2)
"""A square lattice is turned by this angle, so that no two points share a parameter."""
_MOST_IMPOSSIBLE = 0.25
_SCALED = (Lognormal, Gamma, Weibull, Lomax)


@dataclass(frozen=True, eq=False)
class Laws:
    """Distributions, and the chance that a year has each."""

    each: tuple[Distribution, ...]
    chances: Floats

    @cached_property
    def tail_index(self) -> float:
        """The least of theirs."""
        return min(law.tail_index() for law in self.each)

    @cached_property
    def forms(self) -> list[EngineForm]:
        """As the engine takes them."""
        return [law.engine_form() for law in self.each]

    @cached_property
    def squares(self) -> Floats:
        """Each one's second moment."""
        return np.array([law.limited_moment(math.inf, 2) for law in self.each])


def family_of(law: Distribution) -> Any:
    """The distribution under any threshold, shift and cap."""
    return family_of(law.base) if isinstance(law, Adjusted | Truncated) else law


def estimated(law: Distribution) -> tuple[str, ...]:
    """Its parameters that a fit estimates, and that can have standard errors."""
    return _ESTIMATED.get(type(family_of(law)), ())


def _with(law: Any, values: Mapping[str, float]) -> Distribution:
    inner = isinstance(law, Adjusted | Truncated)
    changed: Distribution = replace(law, **({"base": _with(law.base, values)} if inner else values))
    return changed


def gamma_factor(shape: float, score: float) -> float:
    """The gamma variable of mean 1 that has this normal score."""
    from scipy.special import gammainccinv

    return float(gammainccinv(shape, normal_survival(score))) / shape


def _value(family: Any, name: str, error: float, score: float) -> float:
    stated: float = getattr(family, name)
    if name == "mu" or (name == "shape" and isinstance(family, GeneralizedPareto)):
        return stated + error * score
    if not stated:
        raise InputError(f"{name} is 0")
    if isinstance(family, Pareto):
        return stated * gamma_factor((stated / error) ** 2, score)
    return stated * math.exp(error / stated * score)


def _values(family: Any, errors: Errors, scores: Sequence[float]) -> dict[str, float]:
    pairs = zip(errors, scores, strict=False)
    return {name: _value(family, name, error, score) for (name, error), score in pairs}


def _threshold(law: Any) -> float:
    """That of a fit to claims above it, or 0."""
    if isinstance(law, Adjusted):
        return _threshold(law.base)
    return law.threshold if isinstance(law, Truncated) and law.base is family_of(law) else 0.0


@lru_cache(maxsize=256)
def _median_excess(family: Distribution, threshold: float, errors: Errors) -> tuple[float, Floats]:
    """The log of the median excess over a threshold, and its slope in each normal score."""

    def at(scores: Floats) -> float:
        moved = _with(family, _values(family, errors, scores.tolist()))
        return math.log(moved.inverse_survival(moved.survival(threshold) / 2) - threshold)

    return at(np.zeros(2)), np.array([at(step) - at(-step) for step in 1e-4 * np.eye(2)]) / 2e-4


def _on_ridge(family: Any, threshold: float, errors: Errors, scores: Sequence[float]) -> Any:
    """Claims above a threshold fix their median far better than either parameter.

    The pairs that fit them lie on a curve, and two correlated draws would often miss it. So the
    median is drawn, with the error that those imply, and mu or the scale is found from it.
    """
    from scipy.optimize import brentq

    centre, slopes = _median_excess(family, threshold, errors)
    median = threshold + math.exp(centre + float(slopes @ scores))
    values = _values(family, errors, scores)

    def moved(by: float) -> dict[str, float]:
        if "mu" in values:
            return values | {"mu": values["mu"] + by}
        return values | {"scale": values["scale"] * math.exp(by)}

    def miss(by: float) -> float:
        law = replace(family, **moved(by))
        return float(law.survival(median) / max(law.survival(threshold), 1e-300) - 0.5)

    low, step = 0.0, 0.25 if miss(0.0) < 0 else -0.25
    while abs(step) < 100:
        if miss(low + step) * step > 0:
            return moved(brentq(miss, low, low + step, xtol=1e-9))
        low, step = low + step, 2 * step
    raise InputError("no such distribution has this median")


def _exactly_at(law: Distribution, errors: Errors, tie: float, at: Floats) -> Distribution | None:
    first, family = float(at[0]), family_of(law)
    scores = first, tie * first + math.sqrt(1 - tie * tie) * float(at[-1])
    try:
        if tie and isinstance(family, _SCALED) and (threshold := _threshold(law)) > 0:
            return _with(law, _on_ridge(family, threshold, errors, scores))
        return _with(law, _values(family, errors, scores))
    except (InputError, ArithmeticError, ValueError):
        return None


def law_at(law: Distribution, errors: Errors, tie: float, scores: Floats) -> Distribution:
    """The distribution at some independent normal scores, or the last possible one on the way."""
    low, high, part = 0.0, 1.0, 1.0
    found = law
    while high - low > 1 / 64:
        if there := _exactly_at(law, errors, tie, part * scores):
            low, found = part, there
        else:
            high = part
        part = (low + high) / 2
    return found


def _points(count: int) -> Floats:
    step = _FINE if count == 1 else _COARSE
    axis = step * np.arange(-int(REACH / step), int(REACH / step) + 1)
    if count == 1:
        return axis.astype(np.float64)[:, None]
    cos, sin = math.cos(_TURN), math.sin(_TURN)
    points = np.array(np.meshgrid(axis, axis)).reshape(2, -1).T @ [[cos, sin], [-sin, cos]]
    inside: Floats = points[(points**2).sum(axis=1) <= REACH**2]
    return inside


@lru_cache(maxsize=256)
def likely_laws(law: Distribution, errors: Errors, tie: float) -> Laws:
    """The distributions on an even grid of normal scores."""
    points = _points(len(errors))
    chances = np.exp(-(points**2).sum(axis=1) / 2)
    chances /= chances.sum()
    found = [_exactly_at(law, errors, tie, scores) for scores in points]
    if (lost := chances[[each is None for each in found]].sum()) > _MOST_IMPOSSIBLE:
        names = " and ".join(f"{name}_error" for name, _ in errors)
        raise InputError(
            f"{names} would give impossible parameters in {lost:.0%} of the years. "
            "Give a smaller standard error, or use size_uncertainty"
        )
    pairs = zip(found, points, strict=True)
    return Laws(tuple(each or law_at(law, errors, tie, scores) for each, scores in pairs), chances)
