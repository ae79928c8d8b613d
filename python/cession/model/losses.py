"""The kinds of loss that a line can have, besides a distribution of the year's total."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cession import limits
from cession.errors import InputError
from cession.model import checks
from cession.model.checks import Floats
from cession.model.distributions import Distribution
from cession.model.distributions.adjusted import check_distribution

Whole = NDArray[np.int64]


@dataclass(frozen=True, eq=False, init=False)
class Sample:
    """Your own scenarios of a year's loss.

    Args:
        values: One loss for each scenario. Row i of every `Sample` is the same scenario.
    """

    values: Floats

    def __init__(self, values: ArrayLike) -> None:
        object.__setattr__(self, "values", checks.array("losses", values))


@dataclass(frozen=True)
class Poisson:
    """A Poisson count of claims in a year.

    Args:
        mean: The mean number of claims in a year.
    """

    mean: float

    def __post_init__(self) -> None:
        checks.number("frequency", self.mean, least=0)

    @property
    def variance(self) -> float:
        """The variance, which is the mean."""
        return self.mean


@dataclass(frozen=True)
class NegativeBinomial:
    """A count of claims in a year whose variance exceeds its mean.

    Args:
        mean: The mean number of claims in a year.
        variance: The variance of that number.
    """

    mean: float
    variance: float

    def __post_init__(self) -> None:
        checks.number("frequency", self.mean, above=0)
        checks.number("frequency_variance", self.variance, above=self.mean)


@dataclass(frozen=True)
class Compound:
    """A random count of independent claims.

    Args:
        frequency: The count of claims in a year: a `Poisson` or a `NegativeBinomial`.
        severity: The distribution of one claim.

    Example:
        >>> from cession import Compound, Line, Model, Pareto, Poisson, treaty_stats
        >>> fire = Line("Fire", Compound(Poisson(4), Pareto(3, 10)))
        >>> round(treaty_stats(Model([fire])).gross)
        60
    """

    frequency: Poisson | NegativeBinomial
    severity: Distribution

    def __post_init__(self) -> None:
        if not isinstance(self.frequency, Poisson | NegativeBinomial):
            raise InputError(
                "frequency must be Poisson(mean) or NegativeBinomial(mean, variance), "
                f"not {self.frequency!r}"
            )
        check_distribution("severity", self.severity)


@dataclass(frozen=True, eq=False, init=False)
class YearEvents:
    """Claims or events by year, such as a catastrophe model's year event loss table.

    Args:
        year: Each row's year, from 1 to `years`.
        loss: Each row's loss.
        years: The number of years, counting those with no loss.
        event: Each row's event. Rows with the same year and event are one event, in whichever lines
            they are. Without it, each row is a claim of its own.
        samples: The number of consecutive years that have the same events. Each such run counts as
            one year in a standard error.
        day: The days from the start of its year to each row. Rows occur in that order, or else in
            the order given.
    """

    year: Whole
    loss: Floats
    years: int
    event: Whole | None
    samples: int
    day: Floats | None

    def __init__(
        self,
        year: ArrayLike,
        loss: ArrayLike,
        years: int,
        event: ArrayLike | None = None,
        samples: int = 1,
        *,
        day: ArrayLike | None = None,
    ) -> None:
        years = checks.whole("years", years, least=1)
        limits.within("years", years, limits.SCENARIOS)
        loss = checks.array("loss", loss, least=0)
        year = _whole("year", year, len(loss))
        _refuse((year < 1) | (year > years), f"year must be from 1 to {years:,}", year)
        object.__setattr__(self, "year", year)
        object.__setattr__(self, "loss", loss)
        object.__setattr__(self, "years", years)
        object.__setattr__(self, "samples", checks.whole("samples", samples, least=1, most=years))
        object.__setattr__(
            self, "event", None if event is None else _whole("event", event, len(loss))
        )
        object.__setattr__(self, "day", None if day is None else _column("day", day, len(loss)))


@dataclass(frozen=True, eq=False, init=False)
class EventRates:
    """An event loss table, in which each event occurs at a Poisson rate.

    Args:
        event: Each row's event. Rows of different lines with the same event are hit together.
        rate: The mean number of times that the event occurs in a year.
        mean: Its mean loss.
        sd: The standard deviation of its loss. The loss is then a beta on 0 to `exposure`.
        exposure: Its largest possible loss, which is needed with `sd`.
    """

    event: Whole
    rate: Floats
    mean: Floats
    sd: Floats | None
    exposure: Floats | None

    def __init__(
        self,
        event: ArrayLike,
        rate: ArrayLike,
        mean: ArrayLike,
        sd: ArrayLike | None = None,
        exposure: ArrayLike | None = None,
    ) -> None:
        mean = checks.array("mean loss", mean, least=0)
        event = _whole("event", event, len(mean))
        repeated = np.ones(len(event), dtype=bool)
        repeated[np.unique(event, return_index=True)[1]] = False
        _refuse(repeated, "an event must have one row", event, "but there is another for")
        if exposure is not None:
            exposure = _column("exposure", exposure, len(mean))
            _refuse(mean > exposure, "the mean loss must be at most the exposure", mean)
        if sd is not None:
            sd = _column("sd", sd, len(mean))
            if exposure is None:
                raise InputError("a standard deviation needs an exposure: the event's largest loss")
            _refuse(
                # The slack lets through a loss of all or nothing, whose sd has been rounded.
                sd**2 > mean * (exposure - mean) * (1 + 1e-6),
                "no loss between 0 and the exposure has this mean and so large a standard "
                "deviation: its square must be at most mean * (exposure - mean)",
                sd**2,
            )
        object.__setattr__(self, "event", event)
        object.__setattr__(self, "rate", _column("rate", rate, len(mean)))
        object.__setattr__(self, "mean", mean)
        object.__setattr__(self, "sd", sd)
        object.__setattr__(self, "exposure", exposure)


Loss = Distribution | Sample | Compound | YearEvents | EventRates


def _column(name: str, values: ArrayLike, rows: int, least: float | None = 0) -> Floats:
    result = checks.array(name, values, least=least)
    if len(result) != rows:
        raise InputError(f"{name} has {len(result):,} rows, but there are {rows:,} losses")
    return result


def _whole(name: str, values: ArrayLike, rows: int) -> Whole:
    numbers = _column(name, values, rows, None)
    # Long identifiers would lose digits as floats.
    if (given := np.asarray(values)).dtype.kind in "iu":
        return np.ascontiguousarray(given, dtype=np.int64).reshape(rows)
    inexact = (numbers != np.floor(numbers)) | (np.abs(numbers) > 2**53)
    _refuse(inexact, f"{name} must be a whole number of at most 15 digits", numbers)
    return numbers.astype(np.int64)


def _refuse(bad: NDArray[np.bool_], rule: str, values: Floats | Whole, link: str = "not") -> None:
    if bad.any():
        row = int(bad.argmax())
        raise InputError(f"{rule}, {link} {values[row]:.15g}", row=row + 1)
