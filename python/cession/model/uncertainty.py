"""What is not known of a line's frequency, sizes and parameters."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

from cession.errors import InputError
from cession.model import checks
from cession.model.distributions import Distribution
from cession.model.losses import Compound, EventRates, Loss, Sample, YearEvents
from cession.model.parameters import PARAMETERS, Errors, Laws, estimated, likely_laws
from cession.model.profiles import Profile

COLUMNS = {
    "frequency_uncertainty": "frequency",
    "size_uncertainty": "size",
    **{f"{name}_error": name for name in PARAMETERS},
    "parameter_correlation": "correlation",
}
"""The columns of the Lines table, each with the argument or the parameter that it gives."""


@dataclass(frozen=True, init=False)
class Uncertainty:
    """A line's parameter risk. Each of these is drawn once for each simulated year.

    Args:
        frequency: The standard deviation of a factor, of mean 1, on the rate of claims or events.
            Each line has a factor of its own.
        size: The same for a factor on each loss. It is high in the same years for all lines.
        errors: The standard errors of the distribution's parameters, by name.
        correlation: The correlation between two such parameters.

    Example:
        >>> from cession import Compound, Line, Pareto, Poisson, Uncertainty
        >>> doubt = Uncertainty(frequency=0.2, errors={"alpha": 0.3})
        >>> Line("Fire", Compound(Poisson(2), Pareto(2.5, 1)), uncertainty=doubt).uncertainty.size
        0.0
    """

    frequency: float
    size: float
    _: KW_ONLY
    errors: Errors
    correlation: float

    def __init__(
        self,
        frequency: float = 0.0,
        size: float = 0.0,
        *,
        errors: Mapping[str, float] | Errors = (),
        correlation: float = 0.0,
    ) -> None:
        for name, value in (("frequency", frequency), ("size", size)):
            if (part := checks.number(f"{name}_uncertainty", value, least=0)) > 1:
                raise InputError(
                    f"{name}_uncertainty is a part of the {name}, and must be at most 1. "
                    f"For {part:g}%, write {part / 100:.10g}"
                )
            object.__setattr__(self, name, part)
        try:
            given = dict(errors)
        except (TypeError, ValueError):
            raise InputError('errors must be by name, as in {"alpha": 0.3}') from None
        for name in given:
            checks.choice("the parameter in errors", name, PARAMETERS)
        checked = (
            (name, checks.number(f"{name}_error", se, least=0)) for name, se in given.items()
        )
        object.__setattr__(self, "errors", tuple(sorted(each for each in checked if each[1])))
        tie = checks.number("parameter_correlation", correlation, least=-1, most=1)
        if tie and len(self.errors) != 2:
            raise InputError("parameter_correlation needs the standard errors of two parameters")
        object.__setattr__(self, "correlation", tie)

    def __bool__(self) -> bool:
        return bool(self.frequency or self.size or self.errors)

    @classmethod
    def from_columns(cls, cells: Mapping[str, float]) -> Self:
        """From the cells of a row of the Lines table."""
        given: dict[str, Any] = {COLUMNS[column]: value for column, value in cells.items()}
        errors = {name: given.pop(name) for name in PARAMETERS if name in given}
        return cls(**given, errors=errors)

    def columns(self) -> dict[str, float]:
        """The same cells."""
        values = vars(self) | dict(self.errors)
        return {column: values[name] for column, name in COLUMNS.items() if values.get(name)}

    def times(self, factor: float) -> Self:
        """For the same line, with each loss multiplied by `factor`."""
        errors = tuple((name, se * factor if name == "scale" else se) for name, se in self.errors)
        return replace(self, errors=errors)

    def contagion(self, mean: float, variance: float) -> float:
        """c in the variance m + c m^2 of a count, once its rate is uncertain too."""
        own = (variance - mean) / mean / mean if mean else 0.0
        return own + (1 + own) * self.frequency**2

    def laws(self, loss: Loss) -> Laws:
        """The distributions that a year may have, with their chances."""
        return likely_laws(law_of(loss), self.errors, self.correlation)

    def check(self, loss: Loss) -> None:
        """Refuse a doubt about something that this loss does not have."""
        if isinstance(loss, Sample | YearEvents):
            column = next(iter(self.columns()))
            raise InputError(f"{column} does not apply to given years, which are taken as they are")
        if self.frequency and isinstance(loss, Profile | Distribution):
            raise InputError(
                "frequency_uncertainty needs a line with a frequency, or an event loss table. "
                "For a year's total or a risk profile, use size_uncertainty"
            )
        for name, _ in self.errors:
            tabled = isinstance(loss, Profile | EventRates)
            if tabled or name not in estimated(law_of(loss)):
                raise InputError(
                    f"{name}_error does not apply, since this line has no parameter {name}. "
                    "Leave it blank, or use size_uncertainty"
                )
        if self.errors:
            self.laws(loss)


def law_of(loss: Loss) -> Distribution:
    """The distribution of one claim, or of the year's total."""
    law = loss.severity if isinstance(loss, Compound) else loss
    assert isinstance(law, Distribution)
    return law
