from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cession.model.terms import Terms

__all__ = ["above", "account", "cede", "combine", "dot", "snap"]

_Floats = NDArray[np.float64]

def cede(
    book: tuple[
        _Floats,
        Sequence[tuple[Sequence[int], NDArray[np.uint64], _Floats]],
        Sequence[_Floats | None],
        Sequence[tuple[int, _Floats, _Floats, tuple[_Floats, _Floats] | None]],
    ],
    treaties: Sequence[Terms],
    steps: Sequence[tuple[str, int, Sequence[int], bool, bool]],
    totals: Sequence[Sequence[int]],
    largest: Sequence[Sequence[int]],
    into: NDArray[np.float64],
) -> tuple[int, int] | None: ...
def account(
    treaty: Terms,
    deposit: float,
    ceded: _Floats,
    before: _Floats | None,
    reinstated: _Floats | None,
) -> tuple[_Floats, _Floats]: ...
def combine(
    terms: Sequence[tuple[float, NDArray[np.float64]]], count: int
) -> NDArray[np.float64]: ...
def dot(left: NDArray[np.float64], right: NDArray[np.float64]) -> float: ...
def above(values: NDArray[np.float64], threshold: float) -> NDArray[np.float64]: ...
def snap(values: NDArray[np.float64], step: float) -> NDArray[np.float64]: ...
