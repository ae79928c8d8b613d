import numpy as np
from numpy.typing import NDArray

from cession.model.checks import Floats

__all__ = [
    "batch_sums",
    "by_batch",
    "gradient",
    "influence",
    "mean",
    "spread_between",
    "sum_rows",
    "tail_count",
    "value",
]

def value(form: tuple[str, float], losses: Floats, weights: Floats | None) -> float: ...
def gradient(form: tuple[str, float], losses: Floats, weights: Floats | None) -> Floats: ...
def influence(
    form: tuple[str, float], losses: Floats, weights: Floats | None, batch: int
) -> Floats: ...
def by_batch(
    form: tuple[str, float], losses: Floats, weights: Floats | None, batch: int
) -> tuple[float, list[float]] | None: ...
def batch_sums(
    terms: list[tuple[float, Floats]], weights: Floats | None, batch: int
) -> list[float]: ...
def mean(values: Floats, weights: Floats | None, batch: int) -> tuple[float, float]: ...
def spread_between(
    values: Floats, weights: Floats | None, groups: NDArray[np.intp], count: int
) -> float: ...
def tail_count(level: float, losses: Floats, weights: Floats | None) -> float: ...
def sum_rows(matrix: Floats, chosen: list[int]) -> Floats: ...
