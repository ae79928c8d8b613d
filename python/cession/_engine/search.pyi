from collections.abc import Callable, Sequence
from typing import TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["TERMS", "Valuer", "choose_years", "power_integral", "search", "search_with"]

_Point: TypeAlias = tuple[list[float], list[float] | None, float]
_Answer: TypeAlias = tuple[_Point, list[_Point], int]

TERMS: list[str]

@final
class Valuer:
    def __new__(
        cls,
        given: object,
        book: object,
        weights: NDArray[np.float64] | None,
    ) -> Valuer: ...
    def score(self, points: Sequence[Sequence[float]]) -> list[list[float] | None]: ...
    def sampled(self, scouts: Sequence[Sequence[float]], sizes: Sequence[int]) -> list[Valuer]: ...

def search(
    task: object,
    levels: Sequence[tuple[Valuer, int]],
    checked: bool,
    weights: NDArray[np.float64] | None,
) -> _Answer: ...
def search_with(
    task: object,
    levels: Sequence[tuple[Callable[[list[float]], Sequence[float] | None], int]],
    checked: bool,
) -> _Answer: ...
def choose_years(
    risks: Sequence[tuple[tuple[str, float], NDArray[np.float64]]],
    weights: NDArray[np.float64] | None,
    sizes: Sequence[int],
) -> list[tuple[list[int], list[float]]]: ...
def power_integral(attachment: float, limit: float, decay: float) -> float: ...
