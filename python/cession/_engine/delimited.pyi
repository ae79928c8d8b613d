from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

__all__ = ["columns", "is_total", "lines", "readings", "rows"]

_Places: TypeAlias = NDArray[np.uint32]
_Stop: TypeAlias = tuple[int, str] | None
_Cells: TypeAlias = tuple[NDArray[np.float64], _Places, list[str], str | None, str]

def readings(text: str) -> tuple[float | None, float | None, str]: ...
def is_total(text: str) -> bool: ...
def lines(columns: Sequence[NDArray[np.float64]]) -> bytes: ...
def rows(text: str, separator: int | None, most: int) -> tuple[list[list[str]], _Stop]: ...
def columns(
    chunks: Iterator[bytes],
    size: int,
    separator: int | None,
    header: int,
    wanted: Sequence[int],
    mark: str | None,
    most_rows: int,
) -> tuple[list[_Cells], _Places, _Places, _Stop]: ...
