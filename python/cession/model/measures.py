"""Risk measures: the assets that a party must hold against its loss."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from cession._engine import measures as engine
from cession.errors import InputError
from cession.model import checks
from cession.model.checks import Floats
from cession.model.distributions.normal import STANDARD_NORMAL


class Measure(ABC):
    """A risk measure. Calling it gives its value on a column of losses."""

    subadditive: ClassVar[bool] = True
    """Whether pooling never raises it. Then it is convex in shares, and has a lower bound."""

    @abstractmethod
    def engine_form(self) -> tuple[str, float]:
        """The name and parameter by which the engine knows it."""

    def tail_level(self) -> float | None:
        """The level above which alone losses count, or None if all of them do."""
        return None

    def sampling_level(self) -> float | None:
        """The tail that is worth extra draws, if one is."""
        return self.tail_level()

    def moment_order(self) -> float:
        """The order of the moment that a loss must have for the measure to be finite."""
        return 1.0

    def __call__(self, losses: ArrayLike, weights: ArrayLike | None = None) -> float:
        values = checks.array("losses", losses)
        checked = None if weights is None else checks.weights(weights, len(values))
        if not math.isfinite(value := engine.value(self.engine_form(), values, checked)):
            raise InputError("the losses are too large to add up")
        return value

    def gradient(self, losses: Floats, weights: Floats | None = None) -> Floats:
        """The measure's derivative in each scenario's loss. These sum to 1.

        Their product with a part of the loss is that part's Euler allocation.
        """
        return engine.gradient(self.engine_form(), losses, weights)

    def influence(self, losses: Floats, weights: Floats | None = None, batch: int = 1) -> Floats:
        """Values whose weighted mean has, to first order, the measure's own sampling error.

        `batch` is the length of each independent run of losses. VaR needs it to tell whether
        another sample could fall on the other side of a jump in the distribution.
        """
        return engine.influence(self.engine_form(), losses, weights, batch)


@dataclass(frozen=True)
class _AtLevel(Measure):
    level: float = 0.99

    def __post_init__(self) -> None:
        checks.level(self.level)

    def tail_level(self) -> float:
        return self.level

    def __str__(self) -> str:
        return f"{type(self).__name__} {100 * self.level:.10g}%"


class TVaR(_AtLevel):
    """Tail value at risk: the mean loss in the worst years.

    Args:
        level: The worst years are those in the top 1 - level of probability.

    Example:
        >>> from cession import TVaR
        >>> TVaR(0.5)([10, 20, 30, 40])
        35.0
    """

    def engine_form(self) -> tuple[str, float]:
        return "tvar", self.level


class VaR(_AtLevel):
    """Value at risk: the smallest loss x with F(x) >= level.

    Args:
        level: The chance that the loss is at most the VaR.

    Example:
        >>> from cession import VaR
        >>> VaR(0.5)([10, 20, 30, 40])
        20.0
    """

    subadditive = False

    def engine_form(self) -> tuple[str, float]:
        return "var", self.level

    def moment_order(self) -> float:
        return 0.0


@dataclass(frozen=True)
class MeanSD(Measure):
    """The mean, plus some standard deviations.

    Args:
        multiple: The number of standard deviations.
    """

    multiple: float

    def __post_init__(self) -> None:
        checks.number("multiple", self.multiple, least=0)

    def engine_form(self) -> tuple[str, float]:
        return "mean_sd", self.multiple

    def moment_order(self) -> float:
        return 2.0 if self.multiple else 1.0

    def __str__(self) -> str:
        return f"mean + {self.multiple:g} sd"


@dataclass(frozen=True)
class Wang(Measure):
    """The mean after each chance of exceedance S becomes Phi(Phi^-1(S) + shift).

    Args:
        shift: From 0 to 8. The measure is the mean at 0, and rises with it.
    """

    shift: float

    def __post_init__(self) -> None:
        checks.number("shift", self.shift, least=0, most=8)

    def engine_form(self) -> tuple[str, float]:
        return "wang", self.shift

    def sampling_level(self) -> float:
        return min(max(STANDARD_NORMAL.cdf(self.shift), 0.9), 0.9999)

    def __str__(self) -> str:
        return f"Wang {self.shift:g}"


@dataclass(frozen=True)
class ProportionalHazard(Measure):
    """The mean, after each chance of exceedance is raised to a power.

    Args:
        power: Above 0 and up to 1. The measure rises as this falls.
    """

    power: float

    def __post_init__(self) -> None:
        checks.number("power", self.power, above=0, most=1)

    def engine_form(self) -> tuple[str, float]:
        return "proportional_hazard", self.power

    def sampling_level(self) -> float:
        return 0.99

    def moment_order(self) -> float:
        return 1 / self.power

    def __str__(self) -> str:
        return f"proportional hazard {self.power:g}"


DEFAULT_MEASURE = TVaR(0.99)
