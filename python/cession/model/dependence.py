"""Dependence between the lines' annual totals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cession.model import checks
from cession.model.distributions import curves
from cession.model.distributions.base import EngineForm, form

CorrelationKind = Literal["normal", "spearman", "pearson"]

Matrix = ArrayLike | Mapping[tuple[str, str], float]
"""A square matrix in the order of the lines, or the pairs of lines that are not 0."""


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A Gaussian copula.

    Args:
        correlation: A matrix in the order of the lines, or a value for each pair of names.
        kind: What the correlations are of: `normal` for the copula's own normals, `spearman`, or
            `pearson`.
        repair: Whether to replace an impossible matrix by the nearest valid one, with a warning.
    """

    correlation: Matrix
    kind: CorrelationKind = "normal"
    repair: bool = False

    def engine_form(self) -> EngineForm:
        """The name and parameters by which the engine knows it."""
        return form("gaussian")


@dataclass(frozen=True, eq=False)
class StudentT:
    """A Student t copula: large losses come together more than under a Gaussian one.

    Args:
        correlation: A matrix in the order of the lines, or a value for each pair of names.
        degrees_of_freedom: 1 or more. Large losses come together more as it falls.
        kind: What the correlations are of, as for `Gaussian`. It cannot be `pearson`.
        repair: Whether to replace an impossible matrix by the nearest valid one, with a warning.
    """

    correlation: Matrix
    degrees_of_freedom: float
    kind: CorrelationKind = "normal"
    repair: bool = False

    def __post_init__(self) -> None:
        checks.number("degrees_of_freedom", self.degrees_of_freedom, least=1, most=1e6)

    def engine_form(self) -> EngineForm:
        """The name and parameters by which the engine knows it."""
        from scipy import special

        freedom = self.degrees_of_freedom
        log_factor = (math.log(freedom / 2) - curves.log_gamma(freedom / 2)) / 2
        reach = math.asinh(-special.stdtrit(freedom, 1e-16))
        t = np.sinh(np.linspace(-reach, reach, len(log_factor)))
        score = np.copysign(special.ndtri(special.stdtr(freedom, -abs(t))), t)
        return form("student_t", curves.REACH, log_factor, reach, score)


@dataclass(frozen=True)
class Gumbel:
    """A Gumbel copula over all lines.

    Args:
        theta: 1 or more, where 1 is independence. Kendall's tau is 1 - 1 / theta.
    """

    theta: float

    def __post_init__(self) -> None:
        checks.number("theta of a Gumbel copula", self.theta, least=1, most=1000)

    def engine_form(self) -> EngineForm:
        """The name and parameters by which the engine knows it."""
        return form("gumbel", self.theta)


@dataclass(frozen=True)
class SurvivalClayton:
    """A Clayton copula over all lines, turned so that large losses come together.

    Args:
        theta: Above 0. Kendall's tau is theta / (theta + 2).
    """

    theta: float

    def __post_init__(self) -> None:
        checks.number("theta of a Clayton copula", self.theta, least=1e-4, most=1000)

    def engine_form(self) -> EngineForm:
        """The name and parameters by which the engine knows it."""
        return form("survival_clayton", self.theta, curves.REACH, curves.log_gamma(1 / self.theta))


Dependence = Gaussian | StudentT | Gumbel | SurvivalClayton
