"""A fit's standard errors, as the uncertainty of a line."""

import math

from cession.errors import InputError
from cession.model import Uncertainty
from cession.studies.display import Output, Table, Value
from cession.studies.fitting.likelihood import Fit

_TOO_WIDE = 2.0
_COLUMNS = (
    Output("distribution", "Distribution", "text"),
    Output("parameter", "Parameter", "text"),
    Output("value", "Value", "number"),
    Output("value_se", "Standard error", "number"),
    Output("correlation", "Correlation with the other parameter", "number"),
)


def parameter_table(fits: tuple[Fit, ...]) -> Table:
    """A row for each parameter of each fit. One that is given, such as a minimum, has no error."""
    rows: list[tuple[Value, ...]] = []
    for fit in fits:
        for name, value in fit.parameters.items():
            tied = name in fit.errors and len(fit.errors) > 1
            rows.append(
                (fit.name, name, value, fit.errors.get(name), fit.correlation if tied else None)
            )
    return Table("Parameters", _COLUMNS, tuple(rows))


def frequency_error(claims: int, frequency: float | None, variance: float | None) -> float:
    """As a part of the frequency. Counts that vary more than a Poisson's say less about it."""
    if frequency is None:
        return 0.0
    return min(math.sqrt(max((variance or 0.0) / frequency, 1.0) / claims), 1.0)


def uncertainty_of(fit: Fit, claims: int, frequency: float) -> Uncertainty:
    """It is refused where draws from the standard errors would not describe the claims."""
    found = Uncertainty(frequency, errors=fit.errors, correlation=fit.correlation)
    if not fit.errors or not _describes(fit, claims, found):
        raise InputError(
            f"these claims fix the parameters of a {fit.name} too poorly for standard errors to "
            "describe them. For parameter risk, fit a pareto or a generalized_pareto"
        )
    return found


def _describes(fit: Fit, claims: int, doubt: Uncertainty) -> bool:
    """Whether the draws leave the median about as sure as a count of the claims above it does."""
    try:
        laws = doubt.laws(fit.severity)
    except InputError:
        return False
    median = fit.severity.quantile(0.5)
    misses = [(law.survival(median) - fit.severity.survival(median)) ** 2 for law in laws.each]
    return math.sqrt(laws.chances @ misses) <= _TOO_WIDE * 0.5 / math.sqrt(claims)
