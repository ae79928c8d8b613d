from typing import Self, final

from cession.model.annual import Annual
from cession.model.checks import Floats

__all__ = ["Split", "correlations", "drawn_minimum", "minimum", "pearson", "pearsons"]

_Given = tuple[float | None, tuple[float, float], tuple[str, float], tuple[str, float]]
_Columns = tuple[Floats, Floats, Floats, Floats | None]

@final
class Split:
    def __new__(cls, given: _Given, columns: _Columns, batch: int) -> Self: ...
    def assets(self, terms: list[float]) -> list[tuple[float, float]]: ...
    def errors(self, sums: list[list[tuple[float, tuple[float, float]]]]) -> list[float]: ...
    def tail_counts(self, term: float) -> tuple[float | None, float | None]: ...

def minimum(given: _Given, columns: _Columns) -> tuple[float, tuple[float, float], float]: ...
def drawn_minimum(
    given: _Given, losses: Annual, roles: list[int]
) -> tuple[float, tuple[float, float], float] | None: ...
def correlations(
    limit: float | None,
    columns: _Columns,
    terms: list[float],
    level: float,
) -> list[list[float | None]]: ...
def pearsons(limit: float | None, columns: _Columns, terms: list[float]) -> list[float | None]: ...
def pearson(
    limit: float | None,
    columns: _Columns,
    batch: int,
    term: float,
    less: float | None,
) -> tuple[float, float] | None: ...
