"""The years that a line of claims offers to a copula. Some of them lean to the tail."""

import math
from dataclasses import dataclass

from cession.model import tilt
from cession.model.sources import Source

Lean = tuple[float, float]
"""A top and a power. A uniform number u becomes the chance of exceedance top * u ** power."""

_LEAST_LEANING = 512
"""With fewer leaning years in a batch, its ranks would be too coarse in the tail."""
_SPARE_CLAIMS = 1_000_000
"""The claims that a batch may draw just to reach that number."""


@dataclass(frozen=True)
class Pool:
    """The make-up of the years that each batch draws for one source."""

    leaders: list[int]
    """The source's own lines whose sum is ranked, counted from 0."""
    plain: int
    parts: list[tuple[int, Lean, Lean]]
    """Each leaning part's years, and how it draws the count and the largest claim."""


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
    return Pool(
        [source.lines.index(line) for line in leaders],
        plain,
        [
            (quarter, (busy, 1.0), (top, power)),
            (quarter, (busy, 1.0), (top, far)),
            (quarter, (busy * top, max(power - 1, 1.0)), (1.0, 1.5)),
            (quarter, (busy * math.sqrt(top), power / 2), (math.sqrt(top), power / 2)),
        ],
    )


def _chance_of_a_claim(source: Source) -> float:
    extra = source.variance / source.mean - 1 if source.mean else 0.0
    return -math.expm1(-source.mean * (math.log1p(extra) / extra if extra > 0 else 1.0))
