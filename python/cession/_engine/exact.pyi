from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]

__all__ = ["beta_excesses", "lognormal_areas", "pareto_areas", "survival"]

def survival(parts: Sequence[tuple[_Floats, float | None]], cells: int) -> _Floats: ...
def pareto_areas(shape: float, scale: float, minimum: float, amounts: _Floats) -> _Floats: ...
def lognormal_areas(mu: float, sigma: float, amounts: _Floats) -> _Floats: ...
def beta_excesses(columns: Sequence[_Floats], amounts: _Floats) -> _Floats: ...
