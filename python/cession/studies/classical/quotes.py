"""What a quoted rate on line implies, read as Kneuer reads it."""

import math
from dataclasses import dataclass

from cession.model import checks
from cession.studies.display import Chart, Output, Table, show
from cession.studies.result import Result

_PURE = Output("pure_premium", "Pure premium, as a rate on line", "share")
_PERIODS = (2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 75, 100, 150, 200, 250, 500, 1000)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Quote(Result):
    """A layer that is lost whole or not at all. Every amount is a part of its limit."""

    TITLE = "A quoted rate on line (Kreps and Kneuer)"
    FIGURES = (
        Output("reluctance", "Implied reluctance", "number"),
        _PURE,
        Output("sd", "Standard deviation", "share"),
        Output("loss_ratio", "Loss ratio", "share"),
        Output("frequency", "Poisson frequency of losses", "number"),
        Output("second_pure_premium", "Second event: pure premium", "share"),
        Output("second_sd", "Second event: standard deviation", "share"),
        Output("second_rate", "Second event: rate on line at the same reluctance", "share"),
        Output("second_misread", "Second event: rate if the quote is misread as a chance", "share"),
    )
    TABLES = CURVES = ("curve",)

    reluctance: float
    pure_premium: float
    sd: float
    loss_ratio: float
    frequency: float
    second_pure_premium: float
    second_sd: float
    second_rate: float
    second_misread: float

    def summary(self) -> str:
        return (
            f"The quote is the pure premium of {show(self.pure_premium, 'share')} plus "
            f"{self.reluctance:.3g} standard deviations. At that reluctance, cover for a second "
            f"event costs {show(self.second_rate, 'share')} on line."
        )

    @property
    def curve(self) -> Table:
        """The rates on line that the same reluctance gives at other return periods."""
        columns = (
            Output("return_period", "Return period", "number"),
            _PURE,
            Output("rate_on_line", "Rate on line", "share"),
        )
        rows = tuple((t, 1 / t, 1 / t + self.reluctance * _sd(1 / t)) for t in _PERIODS)
        return Table("Rate on line at this reluctance", columns, rows)

    def charts(self) -> tuple[Chart, ...]:
        rates = ("pure_premium", "rate_on_line")
        return (Chart(self.curve.title, "curve", "return_period", rates, "Part of the limit"),)


def _sd(chance: float) -> float:
    return math.sqrt(chance * (1 - chance))


def _two_or_more(chance: float) -> float:
    """The chance of a second Poisson event, from the chance of a first."""
    frequency = -math.log1p(-chance)
    if frequency > 0.1:
        return chance - frequency * (1 - chance)
    return (1 - chance) * math.fsum(frequency**k / math.factorial(k) for k in range(2, 14))


def read_quote(rate_on_line: float, return_period: float) -> Quote:
    """The reluctance that a quote for a layer implies.

    Args:
        rate_on_line: The quoted premium over the limit.
        return_period: The layer is hit, and lost whole, in one year of this many.
    """
    rate = checks.level(rate_on_line, "rate_on_line")
    chance = 1 / checks.number("return_period", return_period, above=1, most=1e100)
    reluctance, second = (rate - chance) / _sd(chance), _two_or_more(chance)
    return Quote(
        reluctance=reluctance,
        pure_premium=chance,
        sd=_sd(chance),
        loss_ratio=chance / rate,
        frequency=-math.log1p(-chance),
        second_pure_premium=second,
        second_sd=_sd(second),
        second_rate=second + reluctance * _sd(second),
        second_misread=_two_or_more(rate),
        warnings=("The quote is below the pure premium.",) if rate < chance else (),
    )
