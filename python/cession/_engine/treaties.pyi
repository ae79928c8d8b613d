from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cession.model.terms import Terms

__all__ = ["above", "cede", "combine", "dot", "snap"]

def cede(
    annual: NDArray[np.float64],
    claims: Sequence[tuple[Sequence[int], NDArray[np.uint64], NDArray[np.float64]]],
    treaties: Sequence[Terms],
    steps: Sequence[tuple[str, int, Sequence[int], bool, bool]],
    totals: Sequence[Sequence[int]],
    largest: Sequence[Sequence[int]],
    into: NDArray[np.float64],
) -> tuple[int, int] | None: ...
def combine(
    terms: Sequence[tuple[float, NDArray[np.float64]]], count: int
) -> NDArray[np.float64]: ...
def dot(left: NDArray[np.float64], right: NDArray[np.float64]) -> float: ...
def above(values: NDArray[np.float64], threshold: float) -> NDArray[np.float64]: ...
def snap(values: NDArray[np.float64], step: float) -> NDArray[np.float64]: ...
