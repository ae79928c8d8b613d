"""Curves that give any layer a price, and how each is fitted to the layers that have one.

A *cost* is the expected premium of a whole layer, reinstatement premium included.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cession._engine import measures, search
from cession.model.checks import Floats

Parameters = tuple[float, ...]

_STEP = 1e-4
"""Wide enough that rounding, which differs between processors, does not show in a price."""
_ROUNDS = 100


@dataclass(frozen=True, eq=False)
class Cover:
    """A whole layer, with what it pays in each year."""

    attachment: float
    limit: float
    ceded: Floats
    weights: Floats | None = None
    left: float = 1.0
    """The part of its expected loss that is left by an aggregate deductible or limit."""

    @cached_property
    def loss(self) -> float:
        """The expected loss."""
        return measures.mean(self.ceded, self.weights, len(self.ceded))[0]

    @cached_property
    def outcomes(self) -> tuple[Floats, Floats]:
        """The different amounts that it pays, in order, and the weight of each."""
        amounts, which = np.unique(self.ceded, return_inverse=True)
        return amounts, np.bincount(which, self.weights).astype(float)


class Family(NamedTuple):
    """A form of curve. The fit begins at `start`, and a search prices by its `engine_form`."""

    name: str
    start: Parameters
    cost: Callable[[Cover, Parameters], float]
    fits: Callable[[Cover], bool]
    """Whether a quote for this layer says anything of the parameters."""
    engine_form: Callable[[Parameters], tuple[str, Parameters]]


def _exp(power: float) -> float:
    return math.exp(power) if power < 700 else math.inf


def _power(cover: Cover, parameters: Parameters) -> float:
    log_scale, decay = parameters
    area = search.power_integral(cover.attachment, cover.limit, decay)
    return cover.left * _exp(log_scale) * area


def _loss_on_line(cover: Cover, parameters: Parameters) -> float:
    log_scale, power = parameters
    if cover.limit == math.inf or cover.loss <= 0:
        return math.inf if cover.loss > 0 else 0.0
    return cover.limit * _exp(log_scale + power * math.log(cover.loss / cover.limit))


def _distortion(name: str, known_as: str, parameter: Callable[[float], float]) -> Family:
    def cost(cover: Cover, parameters: Parameters) -> float:
        return measures.value((known_as, parameter(parameters[0])), *cover.outcomes)

    def fits(cover: Cover) -> bool:
        return len(cover.outcomes[0]) > 1

    return Family(name, (0.0,), cost, fits, lambda found: (known_as, (parameter(found[0]),)))


POWER = Family(
    "power",
    (0.0, 0.5),
    _power,
    lambda cover: cover.limit < math.inf and cover.left > 0,
    lambda found: ("power", (math.exp(found[0]), found[1])),
)
"""The rate on line is the mean over the layer of k / x^b, so adjacent layers add up."""

FAMILIES = {
    family.name: family
    for family in (
        POWER,
        _distortion("wang", "wang", float),
        _distortion("proportional hazard", "proportional_hazard", _exp),
        Family(
            "loss on line",
            (0.0, 1.0),
            _loss_on_line,
            lambda cover: cover.limit < math.inf and cover.loss > 0,
            lambda found: ("loss_on_line", (math.exp(found[0]), found[1])),
        ),
    )
}


def fit(family: Family, covers: Sequence[Cover], costs: Sequence[float]) -> Parameters | None:
    """The parameters with the least squared error in the logarithm of the rate on line.

    None if there are no such parameters, or the quotes leave them open. This is Gauss and
    Newton's method, which spares a cell the wait for SciPy.
    """

    def errors(parameters: Floats) -> Floats:
        fitted = [family.cost(cover, tuple(parameters.tolist())) for cover in covers]
        with np.errstate(all="ignore"):
            return np.log(np.divide(fitted, costs), dtype=float)

    parameters = np.array(family.start)
    found, last = errors(parameters), math.inf
    for _ in range(_ROUNDS):
        steps = _STEP * np.eye(len(parameters))
        with np.errstate(invalid="ignore"):
            rises = [errors(parameters + step) - errors(parameters - step) for step in steps]
        slopes = np.array(rises).T / (2 * _STEP)
        if not np.isfinite(slopes).all():
            return None
        move, _, rank, sizes = np.linalg.lstsq(slopes, -found, rcond=1e-7)
        if rank < len(parameters) or sizes[-1] < 1e-6:
            return None
        # Near the end, rounding hides the gain from a move that is still worth making.
        allowed = found @ found * (1 + 1e-9) + 1e-28
        while not (after := errors(parameters + move)) @ after <= allowed:
            move /= 2
        parameters, found, size = parameters + move, after, np.abs(move).max()
        if size < 1e-13 or last <= size < 1e-8:
            return tuple(parameters.tolist())
        last = size
    return None
