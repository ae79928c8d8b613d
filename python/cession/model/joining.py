"""What a copula joins.

Lines that share events or rows of data are already joined, and move as one *unit*. The copula
ranks a unit's years by the sum of its *leaders*: the lines that it gives a correlation.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession.errors import InputError
from cession.model import correlation
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.dependence import Dependence, Gaussian, StudentT
from cession.model.given import unjoined

Unit = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Joining:
    """The units that take a coordinate of the copula, each with its leaders, in its order."""

    copula: Dependence
    leaders: dict[Unit, Unit]
    factor: Floats
    warnings: tuple[str, ...] = ()


def join(model: Model, units: Sequence[Unit], optional: Sequence[Unit]) -> Joining:
    """The copula over the units. Those in `optional` are left out if independent of the rest."""
    copula = model.dependence or Gaussian({})
    if len(units) == 1 and not isinstance(copula, Gaussian):
        if len(units[0]) > 1:
            raise _already_joined(model, units[0], "a copula")
        copula = Gaussian({})
    if not isinstance(copula, Gaussian | StudentT):
        return Joining(copula, {unit: unit for unit in units}, np.eye(len(units)), unjoined(model))

    matrix = correlation.given_matrix(model, copula)
    leaders = {}
    for unit in units:
        correlated = _correlated(model, matrix, unit) if optional or len(unit) > 1 else unit
        # Under a t copula, lines with no correlation still share its shock.
        if correlated or unit not in optional or isinstance(copula, StudentT):
            leaders[unit] = correlated or unit
    first = [lines[0] for lines in leaders.values()]
    lines = [model.lines[line] for line in first]
    if first != list(range(len(matrix))):
        matrix = matrix[np.ix_(first, first)]
    factor, notes = correlation.normal_factor(lines, matrix, copula)
    return Joining(copula, leaders, factor, (*notes, *unjoined(model)))


def _correlated(model: Model, matrix: Floats, unit: Unit) -> Unit:
    """The unit's lines that have a correlation with other units, which must be the same for all."""
    if len(unit) == 1:
        return unit if np.count_nonzero(matrix[unit]) > 1 else ()
    rows = matrix[list(unit)]
    for one, other in np.argwhere(np.triu(rows[:, list(unit)], 1))[:1]:
        raise _already_joined(model, (unit[one], unit[other]), "a correlation")
    rows[:, list(unit)] = 0
    lines = tuple(line for line, row in zip(unit, rows, strict=True) if row.any())
    rows = rows[rows.any(axis=1)]
    for row, column in np.argwhere(rows != rows[:1])[:1]:
        one, other = model.names[lines[0]], model.names[lines[row]]
        raise InputError(
            f"{one} and {other} share events or rows of data, so they move together and cannot "
            f"have different correlations with {model.names[column]}. Give correlations for one "
            "of them only, or the same for both, to apply to their sum",
            "Correlation",
            other,
            model.names[column],
        )
    return lines


def _already_joined(model: Model, lines: Unit, what: str) -> InputError:
    names = " and ".join(model.names[line] for line in lines[:2])
    return InputError(
        f"{names} are already joined by the events or rows of data that they share, so there "
        f"cannot be {what} between them. Leave it out",
        "Correlation",
    )
