"""Which side of its point each name on a chart goes, so that names do not cover each other."""

import math
from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]
"""Pixels across from the upright axis, and up."""

_SIDES = ("above", "right", "below", "left")
_LETTER, _LINE, _MARKER = 6.5, 15.0, 7.0
"""In pixels: a letter's width, a name's height, and the distance from a point to its name."""
_PASSES = 3


class _Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def overlap(self, other: "_Box") -> float:
        across = (self.width + other.width) / 2 - abs(self.x - other.x)
        up = (self.height + other.height) / 2 - abs(self.y - other.y)
        return max(min(across, self.width, other.width), 0) * max(min(up, _LINE), 0)


_AXIS = _Box(-20.0, 0.0, 40.0, math.inf)
"""Where the upright axis has its numbers."""


def _box(name: str, point: Point, side: str) -> _Box:
    width = _LETTER * len(name)
    across = {"right": 1, "left": -1}.get(side, 0) * (_MARKER + width / 2)
    up = {"above": 1, "below": -1}.get(side, 0) * (_MARKER + _LINE / 2)
    return _Box(point[0] + across, point[1] + up, width, _LINE)


def sides_of(named: Sequence[tuple[str, Point]], others: Sequence[Point] = ()) -> list[str]:
    """The side on which each name covers least of the other names and points. Above is first."""
    points = [*(point for _, point in named), *others]
    markers = [_Box(*point, 2 * _MARKER, 2 * _MARKER) for point in points]
    sides = [_SIDES[0]] * len(named)
    for at in list(range(len(named))) * _PASSES:
        taken = [_box(*each, sides[k]) for k, each in enumerate(named) if k != at]
        taken += [*markers[:at], *markers[at + 1 :], _AXIS]
        covered = [sum(map(_box(*named[at], side).overlap, taken)) for side in _SIDES]
        sides[at] = _SIDES[covered.index(min(covered))]
    return sides
