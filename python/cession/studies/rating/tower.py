"""A count and a size of claims that give each layer of a tower its cost.

A layer's cost is the area under the yearly rate of claims above each size. One Pareto fits any two
neighbouring layers, and sets that rate where they meet. A layer with a neighbour on each side then
bends once, as far as its own cost needs. One or two layers make a plain Pareto.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from cession.errors import InputError
from cession.model import Distribution, Pareto, PiecewisePareto
from cession.model.distributions.pareto import LEAST_ALPHA, power_area

_MOST_ALPHA = 100.0


class Priced(NamedTuple):
    """A layer and its expected loss."""

    name: str
    attachment: float
    top: float
    cost: float


class _Piece(NamedTuple):
    """From `start` up, claims above x come `rate` times (start / x)^alpha a year."""

    start: float
    rate: float
    alpha: float

    def at(self, x: float) -> float:
        return self.rate * math.pow(self.start / x, self.alpha)

    def area(self, low: float, high: float) -> float:
        return low * self.at(low) * power_area(1 - self.alpha, math.log(high / low))


def match_tower(layers: Sequence[Priced], frequency: float) -> tuple[float, Distribution]:
    """The yearly count of claims above the lowest attachment, and their size.

    `layers` run from the lowest up. `frequency` is that count where there is only one layer.
    """
    if not layers[0].attachment:
        raise InputError(f"'{layers[0].name}' attaches at 0, where no Pareto can start")
    pairs = [_through(*pair) for pair in pairwise(layers)]
    pieces = pairs[:1]
    for layer, (below, above) in zip(layers[1:-1], pairwise(pairs), strict=True):
        pieces += _bent(layer, below.at(layer.attachment), above.at(layer.top))
        pieces.append(_Piece(layer.top, above.at(layer.top), above.alpha))
    if pairs:
        frequency = pairs[0].rate
    else:
        pieces = [_alone(layers[0], frequency)]
    # A piece that is replaced where it starts, or that goes on as the last did, adds nothing.
    starting = list({piece.start: piece for piece in pieces}.values())
    kept = [starting[0]]
    kept += [b for a, b in pairwise(starting) if not math.isclose(a.alpha, b.alpha, rel_tol=1e-7)]
    if kept[-1].alpha < LEAST_ALPHA:
        raise InputError(f"'{layers[-1].name}' needs a tail too heavy to simulate")
    if len(kept) == 1:
        return frequency, Pareto(kept[0].alpha, kept[0].start)
    return frequency, PiecewisePareto((each.start for each in kept), (each.alpha for each in kept))


def _root(falling: Callable[[float], float], low: float, high: float) -> float | None:
    """Where a falling function is 0, by bisection."""
    if not falling(low) > 0 > falling(high):
        return None
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return high


def _least_alpha(layer: Priced) -> float:
    return 1e-9 + (layer.top == math.inf)


def _through(lower: Priced, upper: Priced) -> _Piece:
    """The Pareto that gives two layers their costs."""
    if upper.attachment < lower.top * (1 - 1e-12):
        raise InputError(f"'{lower.name}' and '{upper.name}' overlap")

    def areas(alpha: float) -> list[float]:
        unit = _Piece(lower.attachment, 1.0, alpha)
        return [unit.area(each.attachment, each.top) for each in (lower, upper)]

    def excess(alpha: float) -> float:
        below, above = areas(alpha)
        return above / below - upper.cost / lower.cost

    if (alpha := _root(excess, _least_alpha(upper), _MOST_ALPHA)) is None:
        raise InputError(
            f"'{upper.name}' has a loss on line that is not below that of '{lower.name}', or is "
            "next to nothing beside it, so no size of claims gives both their costs"
        )
    return _Piece(lower.attachment, lower.cost / areas(alpha)[0], alpha)


def _alone(layer: Priced, frequency: float) -> _Piece:
    def excess(alpha: float) -> float:
        piece = _Piece(layer.attachment, frequency, alpha)
        return piece.area(layer.attachment, layer.top) - layer.cost

    if (alpha := _root(excess, _least_alpha(layer), _MOST_ALPHA)) is None:
        raise InputError(f"no Pareto gives '{layer.name}' both its count of claims and its cost")
    return _Piece(layer.attachment, frequency, alpha)


def _bent(layer: Priced, first: float, last: float) -> list[_Piece]:
    """Two pieces that run from the rate `first` to the rate `last`, with the layer's cost."""
    span, fall = math.log(layer.top / layer.attachment), math.log(first / last)

    def pieces(part: float) -> list[_Piece]:
        # The bend comes after this part of the fall, and before the same part of the span.
        bend = layer.top * math.exp(-part * span)
        slope = fall / span * part / (1 - part)
        after = _Piece(bend, first * math.exp(-part * fall), fall / span * (1 - part) / part)
        return [_Piece(layer.attachment, first, slope), after]

    def excess(part: float) -> float:
        one, other = pieces(part)
        return one.area(one.start, other.start) + other.area(other.start, layer.top) - layer.cost

    if (part := _root(excess, 1e-4, 1 - 1e-4)) is None:
        raise InputError(f"'{layer.name}' has almost the loss on line of a layer beside it")
    return pieces(part)
