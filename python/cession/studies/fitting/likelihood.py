"""One family's best fit, by maximum likelihood with truncation and censoring."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, cast

import numpy as np

from cession.errors import InputError
from cession.model import Distribution
from cession.model.checks import Floats
from cession.model.distributions import adjust
from cession.model.parameters import estimated
from cession.studies.fitting.families import FAMILIES, Family, log_survival
from cession.studies.fitting.observed import Observed

_REFUSED = 1e100
"""The cost of a point outside a family. The search subtracts costs, so it cannot be infinite."""
_NEAR = 0.02
_STEP = 3e-4
_RESTARTS = 4


@dataclass(frozen=True)
class Fit:
    """A fitted family. `severity` is a claim above the threshold; `columns` give it in a table.

    `on_edge` says that the likelihood still rises where the family's parameters end. `count` is the
    number of claims above the threshold, with those that higher deductibles hid. `errors` are the
    parameters' standard errors, where the likelihood has a smooth peak, and `correlation` is that
    between two parameters.
    """

    name: str
    severity: Distribution
    parameters: dict[str, float]
    columns: dict[str, float]
    log_likelihood: float
    aic: float
    on_edge: bool
    count: float = math.nan
    errors: dict[str, float] = field(default_factory=dict)
    correlation: float = 0.0


def fit_family(name: str, seen: Observed) -> Fit | None:
    """The likeliest member of the family, or None if the search finds none that can give these."""
    from scipy.optimize import minimize

    family = FAMILIES[name]
    count = len(seen.amounts)

    def cost(point: Floats) -> float:
        likelihood = _log_likelihood(family, seen, point)
        # Free of units and of the number of claims, so that one tolerance serves all.
        scaled = (likelihood + len(seen.sizes) * math.log(seen.typical)) / count
        return min(-scaled, _REFUSED) if math.isfinite(scaled) else _REFUSED

    point = np.array(family.start(seen))
    axes, best = np.eye(len(point)), math.inf
    # A simplex can collapse against an edge, so it starts afresh until that gains nothing.
    for _ in range(_RESTARTS):
        simplex = np.vstack([point, point + 0.3 * axes])
        found = minimize(
            cost,
            point,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-13, "maxfev": 1000},
        )
        point, gain, best = found.x, best - found.fun, found.fun
        if gain < 1e-11:
            break
    if best >= _REFUSED:
        return None
    law = family.at(seen, *point.tolist())[0]
    # With claims on the threshold, a likelihood can grow without bound as the scale goes to 0.
    if (
        seen.threshold
        and law.survival(seen.threshold * (1 + 1e-9)) < law.survival(seen.threshold) / 2
    ):
        return None
    parameters: dict[str, float] = asdict(cast(Any, law))
    terms = _terms(law, seen)
    fitted = len(point) + (family.has_minimum and not seen.threshold)
    likelihood = _log_likelihood(family, seen, point)
    floors, counts = seen.at_floors
    chances = np.array([law.survival(each) for each in floors.tolist()])
    on_edge = any(cost(point + _NEAR * step) >= _REFUSED for step in (*axes, *-axes))
    return Fit(
        name,
        adjust(law, **terms),
        parameters,
        parameters | terms,
        likelihood,
        2 * fitted - 2 * likelihood,
        on_edge,
        float(counts @ (chances[0] / chances)),
        *(({}, 0.0) if on_edge else _errors(family, seen, point)),
    )


def _errors(family: Family, seen: Observed, point: Floats) -> tuple[dict[str, float], float]:
    """From the curvature of the log likelihood at its peak, which is the observed information."""
    names, steps = estimated(family.at(seen, *point.tolist())[0]), _STEP * np.eye(len(point))

    def rise(at: Floats, step: Floats) -> float:
        return _log_likelihood(family, seen, at + step) - _log_likelihood(family, seen, at - step)

    def values(at: Floats) -> Floats:
        law = family.at(seen, *at.tolist())[0]
        return np.array([getattr(law, name) for name in names])

    bends = np.array([[rise(point - a, b) - rise(point + a, b) for a in steps] for b in steps])
    if not np.isfinite(bends).all() or np.linalg.eigvalsh(bends)[0] <= 0:
        return {}, 0.0
    slopes = np.array([values(point + step) - values(point - step) for step in steps])
    covariance = slopes.T @ np.linalg.solve(bends, slopes)
    errors = np.sqrt(covariance.diagonal())
    tie = float(np.clip(covariance[0, 1] / errors.prod(), -1, 1)) if len(names) > 1 else 0.0
    return dict(zip(names, errors.tolist(), strict=True)), tie


def _terms(law: Distribution, seen: Observed) -> dict[str, float]:
    terms = {"threshold": seen.threshold} if law.least() < seen.threshold else {}
    return terms if seen.cap is None else terms | {"cap": seen.cap}


def _log_likelihood(family: Family, seen: Observed, point: Floats) -> float:
    try:
        with np.errstate(all="ignore"):
            law, total = family.at(seen, *point.tolist())
            # What cannot be a row of the Lines table is no fit.
            adjust(law, **_terms(law, seen))
            return float(
                total + log_survival(law, seen.at_limits) - log_survival(law, seen.at_floors)
            )
    except (InputError, ArithmeticError, ValueError):
        return -math.inf
