"""A year's sum of losses to a layer, on grids that are halved until its figures settle."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from cession._engine import exact as engine
from cession.model.checks import Floats
from cession.valuation.exact.sizes import NotExactError, Sizes

NOISE = 1e-11
"""The transform's own error, as a part of the chance of any loss."""

_FIRST_CELLS = 64
_COMMON_CELLS = 4096
"""A grid is made this fine at the start, if that puts a term or an atom on it."""
_MOST_CELLS = 1 << 17
_BUDGET = 1_000_000
"""About the most microseconds that one grid may take."""
_ON_GRID = 1e-12
_AIM, _ENOUGH = 1e-6, 1e-4
"""The relative error to stop at, and the most that is accepted from the finest grid."""
_BLUR = 500
"""How much looser the aim is for a chance that atoms off the grid leave in doubt."""
_YEARS = 262_144
"""Such a chance will also do if it is surely within two standard errors of so many years."""


@dataclass(frozen=True, eq=False)
class Curve:
    """The chance that the sum passes each cell, from `origin` up. Atoms lie `unit` apart."""

    chances: Floats
    origin: float
    step: float
    unit: float

    def chance(self, amount: float, *, reaching: bool = False) -> float:
        """The chance of more than an amount, or of at least that. No atom is smoothed over."""
        cells, place = round(self.unit / self.step), (amount - self.origin) / self.step
        inside = place * (1 - _ON_GRID) if reaching else place * (1 + _ON_GRID)
        first = math.floor(inside / cells) * cells
        cell = min(max(math.floor(inside) - reaching, first), first + cells - 2)
        low, high = self.chances[cell : cell + 2].tolist()
        return float(low + (place - cell - 0.5) * (high - low))

    def layer(self, start: float, end: float) -> tuple[float, float]:
        """The mean of the sum's part between two amounts, and the mean of its square."""
        places = ((each - self.origin) / self.step for each in (start, end))
        low, high = (round(p) if abs(p - round(p)) <= _ON_GRID * p else p for p in places)
        first = min(math.ceil(low), high)
        last = max(math.floor(high), first)
        whole = self.chances[int(first) : int(last)]
        mean = float(whole.sum())
        square = float(whole @ np.arange(len(whole))) + (first + 0.5 - low) * mean
        for left, right in ((low, first), (last, high)):
            if right > left:
                middle = (left + right) / 2
                part = (right - left) * self.chance(self.origin + middle * self.step)
                mean, square = mean + part, square + (middle - low) * part
        return mean * self.step, 2 * square * self.step**2

    def quantile(self, chance: float, start: float, end: float) -> float:
        """The least amount from `start` to `end` that is passed with at most this chance."""
        if self.chance(start) <= chance:
            return start
        if self.chance(end, reaching=True) > chance:
            return end
        wall = self.origin + int((self.chances > chance).sum()) * self.step
        low, high = max(wall - self.step, start), min(wall + self.step, end)
        if self.chance(wall) <= chance < self.chance(wall, reaching=True):
            return wall
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (low, middle) if self.chance(middle) <= chance else (middle, high)
        return high


class Grid:
    """The sum on one grid. With `rounding`, atoms go down (-1) or up (1) instead of being split."""

    def __init__(self, total: "Total", step: float, rounding: int = 0) -> None:
        self._total, self._step, self._rounding = total, step, rounding

    @cached_property
    def _cells(self) -> list[Floats]:
        if not self._rounding:
            return self._total.cells(self._step)
        cells = [each.copy() for each in self._total.cells(self._step)]
        for own, (places, rates) in zip(cells, self._total.off_grid(self._step), strict=True):
            np.add.at(own, places.astype(int), rates * ((self._rounding > 0) - places % 1))
        return cells

    def _curve(self, parts: list[tuple[Floats, float | None]], top: float | None = None) -> Curve:
        total = self._total
        chances = engine.survival(parts, total.count(self._step, top))
        return Curve(chances, sum(total.origins), self._step, total.unit)

    @cached_property
    def curve(self) -> Curve:
        """The distribution of the sum."""
        contagions = (part.contagion for part in self._total.parts)
        return self._curve(_pooled(zip(self._cells, contagions, strict=True)))

    def without_full(self, top: float) -> Curve:
        """The same as far as `top`, given that no claim takes the whole layer."""
        parts = []
        for cells, part, full in zip(self._cells, self._total.parts, self._total.full, strict=True):
            parts.append(((cells - full) / (1 + (part.contagion or 0.0) * full), part.contagion))
        return self._curve(_pooled(parts), top)


Reader = Callable[[Grid], tuple[Sequence[float], Sequence[float]]]
"""Gives some figures, and the least error that rounding leaves in each."""


class Total:
    """The year's sum of each loss's part in a layer. It is known as far as the last of `marks`."""

    def __init__(
        self, parts: Sequence[Sizes], attachment: float, limit: float, marks: Sequence[float]
    ) -> None:
        self.parts, self._attachment, self._limit = parts, max(attachment, 0.0), limit
        lows = [part.least() if attachment < 0 else 0.0 for part in parts]
        self._top = max(marks)
        span = self._top - sum(lows)
        self.unit = limit if limit <= self._top else self._top or span
        for amount in (*marks, *self._atoms()):
            room = max(int(_COMMON_CELLS / 2 * self.unit / span), 1)
            ratio = amount / self.unit
            if abs(ratio - round(ratio)) > _ON_GRID * ratio:
                near = Fraction(ratio).limit_denominator(room)
                self.unit /= near.denominator if abs(near - ratio) <= _ON_GRID * ratio else 1
        halvings = max(math.ceil(math.log2(_FIRST_CELLS * self.unit / span)), 1)
        self._first = math.ldexp(self.unit, -halvings)
        self.origins = [math.floor(low / self._first) * self._first for low in lows]
        self._cells: dict[float, list[Floats]] = {}
        self._grids: dict[tuple[float, int], Grid] = {}

    def _atoms(self) -> list[float]:
        """The first few of those within the layer. If they share a unit, the rest often do."""
        found = np.concatenate([part.atoms[0] for part in self.parts]) - self._attachment
        return list(found[(found > 0) & (found < min(self._limit, self._top))][:40].tolist())

    @cached_property
    def is_smooth(self) -> bool:
        """Whether the only atoms are at multiples of the limit."""
        return not self._atoms()

    @cached_property
    def full(self) -> list[float]:
        """How many of each part's losses take the whole layer."""
        top = (self._attachment + self._limit) * (1 - _ON_GRID)
        return [part.passing(top) for part in self.parts]

    def count(self, step: float, top: float | None = None) -> int:
        """The cells that reach a little past `top`, or the last mark."""
        return math.ceil(((top or self._top) - sum(self.origins)) / step) + 3

    def _width(self, step: float) -> int:
        count = self.count(step)
        return count if self._limit > count * step else math.ceil(self._limit / step - 1e-6)

    def cells(self, step: float) -> list[Floats]:
        """For each part and cell, the mean number of losses that pass a point of it."""
        if step not in self._cells:
            edges = np.minimum(np.arange(self._width(step) + 1) * step, self._limit)
            starts = (self._attachment + origin for origin in self.origins)
            areas = (p.areas(start + edges) for p, start in zip(self.parts, starts, strict=True))
            self._cells[step] = [(each[1:] - each[:-1]) / step for each in areas]
        return self._cells[step]

    def off_grid(self, step: float) -> list[tuple[Floats, Floats]]:
        """For each part, the places and rates of the atoms that fall between points of the grid."""
        found, end = [], min(self._width(step), self._limit / step)
        for part, origin in zip(self.parts, self.origins, strict=True):
            values, rates = part.atoms
            places = (values - self._attachment - origin) / step
            off = abs(places - places.round()) > _ON_GRID * (abs(values) - origin) / step
            off &= (places > 0) & (places < end)
            found.append((places[off], rates[off]))
        return found

    def _grid(self, step: float, rounding: int = 0) -> Grid:
        return self._grids.setdefault((step, rounding), Grid(self, step, rounding))

    def _affords(self, step: float) -> bool:
        count, width = self.count(step), self._width(step)
        apart = 1 + sum(part.contagion != 0 for part in self.parts)
        cost = 0.3 * count * apart + width * sum(part.cost for part in self.parts)
        return count <= _MOST_CELLS and cost <= _BUDGET

    def settle(self, read: Reader, chances: Sequence[int] = ()) -> list[tuple[float, float]]:
        """Each figure with its error. `chances` are the positions of those that can jump.

        The error falls as the square of the step, so two grids give a far better figure than
        either. The error stated is the change in that figure from the pair before.
        """
        step, found, better = self._first, list[Floats](), list[Floats]()
        settled, blurred = None, np.array(math.inf)
        # An error needs three grids.
        while self._affords(min(step, self._first / 4)):
            values, floor = map(np.array, read(self._grid(step)))
            better += [values + (values - last) / 3 for last in found[-1:]]
            found.append(values)
            if len(better) > 1:
                # An earlier change guards against two grids that agree by chance.
                earlier = better[-2] - (better[-3] if len(better) > 2 else found[1])
                error = np.maximum(abs(better[-1] - better[-2]), abs(earlier) / 16)
                blur = self._blur(read, step, values, chances)
                doubt = np.maximum(error - floor, 0) + blur / _BLUR
                doubt[list(chances)] -= error[list(chances)] * 0.9
                # Real events cluster at round amounts, and no grid then sharpens a chance much.
                simulated = np.sqrt((values * (1 - values)).clip(0) / _YEARS)
                usable = (blur > 0) & (error + blur <= 2 * simulated)
                stuck, blurred = usable & (blur > 0.7 * blurred), blur
                if (stuck | (doubt <= _AIM * abs(values))).all():
                    return _paired(better[-1], error + floor + blur)
                close = doubt <= _ENOUGH * abs(values)
                close &= blur <= 4 * _BLUR * _AIM * abs(values) + floor
                settled = _paired(better[-1], error + floor + blur) if all(close | usable) else None
            step /= 2
        if settled is None:
            raise NotExactError("no grid of a workable size is fine enough for it")
        return settled

    def _blur(self, read: Reader, step: float, values: Floats, chances: Sequence[int]) -> Floats:
        """How far each chance moves if the atoms off the grid are all rounded down, or all up."""
        blur, rows = np.zeros(len(values)), list(chances)
        if rows and not self.is_smooth and any(len(each[0]) for each in self.off_grid(step)):
            for rounding in (-1, 1):
                moved = abs(np.array(read(Grid(self, step, rounding))[0]) - values)
                blur[rows] = np.maximum(blur, moved)[rows]
        return blur


def _paired(values: Floats, errors: Floats) -> list[tuple[float, float]]:
    return list(zip(values.tolist(), errors.tolist(), strict=True))


def _pooled(parts: Iterable[tuple[Floats, float | None]]) -> list[tuple[Floats, float | None]]:
    """Poisson claims add up to Poisson claims, which need only one transform."""
    parts = list(parts)
    poisson = [cells for cells, contagion in parts if contagion == 0]
    others = [part for part in parts if part[1] != 0]
    return [(sum(poisson[1:], poisson[0]), 0.0), *others] if poisson else others
