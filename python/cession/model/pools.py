"""The years that a line of claims offers to a copula. Some of them lean to the tail."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cession.model import tilt
from cession.model.sources import Source

Lean = tuple[float, float]
"""A top and a power. A uniform number u becomes the chance of exceedance top * u ** power."""

_LEAST_LEANING = 512
"""With fewer leaning years in a batch, its ranks would be too coarse in the tail."""
_SPARE_CLAIMS = 1_000_000
"""The claims that a batch may draw just to reach that number."""


class Part(NamedTuple):
    """Some years that lean one way."""

    years: int
    count_lean: Lean
    largest: Lean
    others: float = 1.0
    """How many times as often each of the other claims is in the top fifth. Less than 5."""
    costly: bool = False
    """Whether the largest event's secondary uncertainty leans too."""


@dataclass(frozen=True)
class Pool:
    """The make-up of the years that each batch draws for one source."""

    leaders: list[int]
    """The source's own lines whose sum is ranked, counted from 0."""
    plain: int
    parts: list[Part]


def pool(
    source: Source, leaders: tuple[int, ...], batch: int, shifted: float, level: float | None
) -> Pool:
    """A pool with as many plain years as a batch has unshifted scenarios."""
    least = min(_LEAST_LEANING, _SPARE_CLAIMS / max(source.mean, 1))
    quarter = math.ceil(max(batch * shifted, batch / 4, least) / 4)
    plain = max(math.ceil(batch * (1 - shifted)), 4 * quarter)
    busy = max(_chance_of_a_claim(source), 1e-100)
    level = min(max(level or 0, 0.99), 1 - 1e-9)
    aim = (1 - level) / 2 / busy
    top = min(max(0.2, 10 * aim), 1.0)
    power = max(1.1 * math.log(top / aim), 3.0)
    far = max(math.log(top * busy / tilt.furthest(source.rise, level)) / 1.5, power)
    # This moves the number of large claims in a year by about two standard deviations.
    others = 1 + min(4 / math.sqrt(source.mean + 1), 2.0)
    root, costly = math.sqrt(top), bool(source.events)
    parts = [
        Part(quarter, (busy, 1.0), (top, far)),
        Part(quarter, (busy, 1.0), (top, power), costly=costly),
        Part(quarter, (busy * top, max(power - 1, 1.0)), (1.0, 1.5), others),
        Part(quarter, (busy * root, power / 2), (root, power / 2), costly=costly),
    ]
    if source.is_light(1 - level):
        parts[1] = Part(quarter, (busy * root, power / 2), (1.0, 1.5), others)
        parts[3] = parts[3]._replace(others=(1 + others) / 2)
    return Pool([source.lines.index(line) for line in leaders], plain, parts)


def _chance_of_a_claim(source: Source) -> float:
    extra = source.variance / source.mean - 1 if source.mean else 0.0
    return -math.expm1(-source.mean * (math.log1p(extra) / extra if extra > 0 else 1.0))
