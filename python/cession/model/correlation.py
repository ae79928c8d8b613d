"""Correlation matrices: checked, converted to that of the underlying normals, and factored."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import get_args

import numpy as np

from cession.errors import InputError, place
from cession.model import checks
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.dependence import CorrelationKind, Gaussian, Matrix, StudentT
from cession.model.distributions import Lognormal, Normal, curves

_ROUNDING = 1e-10
_DECIMALS = 4
_SHOWN = 10
"""The most rows, or changed pairs, that a message spells out."""
_NORMAL: CorrelationKind = "normal"


def convert_correlation(
    value: float,
    source: CorrelationKind,
    target: CorrelationKind,
    sigma_1: float | None = None,
    sigma_2: float | None = None,
) -> float:
    """Convert one kind of correlation between two lognormal losses to another kind.

    Args:
        value: The correlation that you have.
        source: Its kind: `normal` for that of the logarithms, `pearson` or `spearman`.
        target: The kind that you want.
        sigma_1: The first loss's sigma, which Pearson's needs. 0 stands for a normal loss.
        sigma_2: The second loss's sigma.
    """
    value = checks.number("a correlation", value, least=-1, most=1)
    for kind in (source, target):
        checks.choice("kind of correlation", kind, get_args(CorrelationKind))
    a = b = 0.0
    if "pearson" in (source, target):
        if sigma_1 is None or sigma_2 is None:
            raise InputError("a Pearson correlation needs the sigma of each loss")
        a = checks.number("sigma_1", sigma_1, least=0, most=10)
        b = checks.number("sigma_2", sigma_2, least=0, most=10)
    spread = math.sqrt(_growth(a * a) * _growth(b * b))

    def pearson(normal: float) -> float:
        return normal * _growth(a * b * normal) / spread

    if source == "spearman":
        value = 2 * math.sin(math.pi * value / 6)
    elif source == "pearson":
        if not pearson(-1) - _ROUNDING <= value <= pearson(1) + _ROUNDING:
            raise InputError(
                f"a Pearson correlation of {value:g} is impossible for these losses: "
                f"it must lie between {pearson(-1):.4f} and {pearson(1):.4f}"
            )
        value = max(value, pearson(-1)) * spread
        value = math.log1p(max(value * a * b, -1 + 1e-16)) / (a * b) if a * b else value
    value = min(max(value, -1.0), 1.0)
    if target == "spearman":
        return min(max(6 / math.pi * math.asin(value / 2), -1.0), 1.0)
    return pearson(value) if target == "pearson" else value


def _growth(x: float) -> float:
    return math.expm1(x) / x if x else 1.0


def given_matrix(model: Model, dependence: Gaussian | StudentT) -> Floats:
    """The user's correlations as a square matrix, checked entry by entry."""
    with place("Correlation"):
        checks.choice("kind of correlation", dependence.kind, get_args(CorrelationKind))
        matrix = _square(model, dependence.correlation)
        _check_entries(model.names, matrix)
        return matrix


def normal_factor(
    lines: Sequence[Line], given: Floats, dependence: Gaussian | StudentT
) -> tuple[Floats, tuple[str, ...]]:
    """The factor of the correlation of the normals under these lines, and a note of any repair."""
    matrix = _converted(lines, given, dependence, to_normal=True)
    found = _factor(matrix)
    if not isinstance(found, int):
        return found, ()
    # Rounding for show must leave it valid, so that the user can type it in.
    closest, blend = _nearest(matrix), 0.0
    while True:
        valid = (1 - blend) * closest + blend * np.eye(len(lines))
        shown = _converted(lines, valid, dependence, to_normal=False).round(_DECIMALS) + 0.0
        with suppress(InputError):
            repaired = _factor(_converted(lines, shown, dependence, to_normal=True))
            if not isinstance(repaired, int):
                break
        blend = min(max(2 * blend, 10.0**-_DECIMALS / 4), 1.0)
    names = [line.name for line in lines]
    changes = _changes(names, given, shown)
    if dependence.repair:
        note = "The correlation matrix was impossible, and the nearest valid one was used"
        return repaired, (f"{note}. It changes {changes}.",)
    nearest = f"The nearest valid matrix changes {changes}"
    if len(lines) <= _SHOWN:
        rows = (", ".join(f"{value:g}" for value in row) for row in shown)
        nearest = f"The nearest valid matrix, for {', '.join(names)}, is [{'; '.join(rows)}]"
    between = f"between {names[found]} and the lines before it"
    cause = f"no losses can have these correlations {between} (it is not positive semi-definite)"
    if not isinstance(_factor(given), int):
        cause = (
            f"this copula cannot give these {dependence.kind} correlations {between}. They are "
            "valid as typed, but not once converted to those of the normals"
        )
    raise InputError(
        f"the matrix is impossible: {cause}. {nearest}. To use that, turn on repair",
        "Correlation",
        names[found],
    )


def _changes(names: list[str], before: Floats, after: Floats) -> str:
    moved = np.triu(abs(after - before), 1)
    pairs = np.argwhere(moved > _ROUNDING)
    pairs = pairs[np.argsort(-moved[moved > _ROUNDING], kind="stable")]
    text = ", ".join(
        f"{names[i]} with {names[j]} from {before[i, j]:g} to {after[i, j]:g}"
        for i, j in pairs[:_SHOWN]
    )
    if len(pairs) > _SHOWN:
        most = moved[tuple(pairs[_SHOWN])]
        text += f", and {len(pairs) - _SHOWN:,} more pairs by at most {most:.2g}"
    return text


def _nearest(matrix: Floats) -> Floats:
    """The correlation matrix nearest in the sum of squares, by Higham's alternating projections."""
    size = len(matrix)
    current, correction = matrix, np.zeros_like(matrix)
    # The largest matrices stop sooner, at a valid one that is a little further off.
    for _ in range(max(min(2000, 10**10 // size**3), 20)):
        values, vectors = np.linalg.eigh(current - correction)
        valid = (vectors * values.clip(0)) @ vectors.T
        correction = valid - (current - correction)
        current = valid.copy()
        np.fill_diagonal(current, 1)
        if abs(valid.diagonal() - 1).max() < 1e-8:
            break
    scaled: Floats = valid / np.sqrt(np.outer(valid.diagonal(), valid.diagonal()))
    return ((scaled + scaled.T) / 2).clip(-1, 1)


def _converted(
    lines: Sequence[Line], matrix: Floats, dependence: Gaussian | StudentT, *, to_normal: bool
) -> Floats:
    """From the user's kind of correlation to that of the normals, or back."""
    kind = dependence.kind
    if kind == "normal":
        return matrix
    if isinstance(dependence, StudentT):
        if kind == "pearson":
            cause = "a Student t copula cannot take Pearson's correlation. Give Spearman's"
            raise InputError(cause, "Correlation")
        spearman, normal = _student_spearman(dependence.degrees_of_freedom)
        table = (spearman, normal) if to_normal else (normal, spearman)
        return np.asarray(np.copysign(np.interp(abs(matrix), *table), matrix))
    source, target = (kind, _NORMAL) if to_normal else (_NORMAL, kind)
    result = np.eye(len(lines))
    for i, j in np.argwhere(np.triu(abs(matrix) > _ROUNDING, 1)):
        with place("Correlation", lines[i].name, lines[j].name):
            sigmas = [_sigma(lines[k]) if kind == "pearson" else 0 for k in (i, j)]
            result[i, j] = result[j, i] = convert_correlation(matrix[i, j], source, target, *sigmas)
    return result


@lru_cache(maxsize=16)
def _student_spearman(freedom: float) -> tuple[Floats, Floats]:
    """Spearman's correlation under a t copula, beside that of its normals, from 0 to 1.

    It is 6 / pi times the mean of asin(r W / sqrt((W + U) (W + V))), over three of the copula's
    common variance factors.
    """
    nodes = np.flatnonzero(abs(curves.scores()) <= 5)[::20]
    z = curves.scores()[nodes]
    weights = np.exp(-z * z / 2)
    weights = np.einsum("i,j,k", *[weights / weights.sum()] * 3)
    factors = np.exp(-curves.log_gamma(freedom / 2)[nodes])
    root = np.sqrt(factors[:, None] / np.add.outer(factors, factors))
    part = root[:, :, None] * root[:, None, :]
    normal = np.sin(np.linspace(0, math.pi / 2, 129))
    spearman = np.array([(weights * np.arcsin(r * part)).sum() for r in normal])
    return spearman / spearman[-1], normal


def _sigma(line: Line) -> float:
    if not isinstance(line.loss, Normal | Lognormal):
        raise InputError(
            f"Pearson's correlation can be given only for normal and lognormal lines, and "
            f"{line.name} is neither. Give Spearman's"
        )
    return line.loss.sigma if isinstance(line.loss, Lognormal) else 0.0


def _square(model: Model, correlation: Matrix) -> Floats:
    size = len(model.lines)
    if isinstance(correlation, Mapping):
        matrix, given = np.eye(size), dict[tuple[int, int], float]()
        for pair, value in correlation.items():
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"a key must be a pair of line names, not {pair!r}")
            i, j = sorted(map(model.index, pair))
            with place("Correlation", *pair):
                matrix[i, j] = matrix[j, i] = checks.number("a correlation", value)
                if given.setdefault((i, j), value) != value:
                    raise InputError("this pair is given twice, with different values")
        return matrix
    try:
        matrix = np.array(correlation, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("must be a square matrix of numbers") from None
    if matrix.shape == (size, size):
        sides = (getattr(correlation, side, None) for side in ("index", "columns"))
        rows, columns = (_order(model, labels) for labels in sides)
        if rows or columns:
            matrix = matrix[np.ix_(rows or columns, columns or rows)]
    else:
        shape = " by ".join(map(str, matrix.shape)) or "one number"
        raise InputError(f"must be {size} by {size}, as there are {size} lines, but is {shape}")
    return matrix


def _order(model: Model, labels: object) -> list[int]:
    """Where each line is among a data frame's labels. Empty if they only count from 0."""
    names = list(labels) if isinstance(labels, Iterable) else []
    if all(str(name).removeprefix("column_") == str(at) for at, name in enumerate(names)):
        return []
    lines = [model.index(name) for name in names]
    if len(set(lines)) < len(lines):
        raise InputError("a line is named twice among the labels")
    return [lines.index(line) for line in range(len(lines))]


def _check_entries(names: tuple[str, ...], matrix: Floats) -> None:
    diagonal = np.eye(len(names), dtype=bool)
    for wrong, cause in (
        (~(abs(matrix) <= 1 + _ROUNDING), "a correlation must lie between -1 and 1, not {0:g}"),
        (diagonal & (abs(matrix - 1) > _ROUNDING), "the diagonal must be 1, not {0:g}"),
        (abs(matrix - matrix.T) > _ROUNDING, "is not symmetric: {0:g} here, {1:g} opposite"),
    ):
        if wrong.any():
            i, j = np.argwhere(wrong)[0]
            raise InputError(cause.format(matrix[i, j], matrix[j, i]), None, names[i], names[j])
    matrix.clip(-1, 1, out=matrix)


def _factor(matrix: Floats) -> Floats | int:
    """A matrix whose product with its transpose is this one, which may be semi-definite.

    It is Cholesky's, which moves smoothly with the correlations, as eigenvectors do not.
    Where there is none, this gives the first row that cannot be.
    """
    lower, rest = np.zeros(matrix.shape), matrix.copy()
    for k in range(len(matrix)):
        pivot = rest[k, k]
        if pivot > _ROUNDING:
            lower[k:, k] = column = rest[k:, k] / math.sqrt(pivot)
            if np.count_nonzero(column) > 1:
                rest[k:, k:] -= column[:, None] * column
        # A line that the earlier ones fix entirely can have no correlation left over.
        elif pivot < -1e-8 or abs(rest[k:, k]).max() > 1e-5:
            return k if pivot < -1e-8 else k + int(abs(rest[k:, k]).argmax())
    return lower
