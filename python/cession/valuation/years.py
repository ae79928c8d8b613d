"""The last years that were simulated, kept by the content of their model.

A changed quote, premium or layer then needs no new simulation. Which claims are kept changes no
draw, so the answer is the same whether or not the years were at hand.
"""

import hashlib
import math
import pickle
from collections.abc import Mapping
from threading import Lock
from typing import NamedTuple

from cession.errors import InputError
from cession.model.book import Model
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.model.simulation import Simulation
from cession.valuation.cessions import held_bytes

_MOST_BYTES = 400_000_000
_LOWER = 0.75
"""Claims are kept from this part of the lowest attachment, so that it can be lowered a little."""
_NOT_DRAWN = ("premium", "expenses", "expense_ratio", "payment_pattern", "inflation", "sum_insured")
"""The fields of a line that only treaties and accounts read. Any other may change the years."""


class _Kept(NamedTuple):
    digest: bytes
    keep: Mapping[int, float]
    scenarios: Scenarios


_last: list[_Kept] = []
_lock = Lock()


def years_of(
    model: Model, simulation: Simulation, level: float | None, keep: Mapping[int, float]
) -> Scenarios:
    """What `simulate` gives, with at least the claims that `keep` asks for. Do not write to it."""
    digest = _digest(model, simulation, level)
    with _lock:
        had = next((each for each in _last if each.digest == digest), None)
        if had and all(had.keep.get(line, math.inf) <= size for line, size in keep.items()):
            return had.scenarios
        _last.clear()
    wanted = {line: _LOWER * size for line, size in keep.items()}
    try:
        scenarios = simulate(model, simulation, level=level, keep=wanted)
    except InputError:
        # The claims to spare must not put a model over a size limit.
        return simulate(model, simulation, level=level, keep=keep)
    if digest and held_bytes(scenarios) <= _MOST_BYTES:
        with _lock:
            _last[:] = [_Kept(digest, wanted, scenarios)]
    return scenarios


def forget() -> None:
    """Let go of the years."""
    with _lock:
        _last.clear()


def _digest(model: Model, simulation: Simulation, level: float | None) -> bytes | None:
    """Of all that the years depend on."""
    lines = [[v for k, v in vars(line).items() if k not in _NOT_DRAWN] for line in model.lines]
    try:
        content = pickle.dumps((lines, model.dependence, model.weights, simulation, level), 5)
    except (pickle.PicklingError, AttributeError, TypeError):
        return None
    return hashlib.sha256(content).digest()
