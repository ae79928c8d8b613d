"""The fits to some claims: their ranking, their curves and a row for the Lines table."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import (
    Compound,
    Distribution,
    NegativeBinomial,
    Poisson,
    Uncertainty,
)
from cession.model.checks import Floats
from cession.model.distributions import adjust
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.fitting.errors import frequency_error, parameter_table, uncertainty_of
from cession.studies.fitting.likelihood import Fit
from cession.studies.fitting.observed import Observed
from cession.studies.result import Result

_POINTS = 150
_PLOTTED = 3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ClaimFit(Result):
    """Distributions fitted to claims, best first by AIC. The figures are those of the best."""

    TITLE = "Fitted claim sizes"
    FIGURES = (
        Output("distribution", "Best distribution by AIC", "text"),
        Output("aic", "AIC", "number"),
        Output("log_likelihood", "Log likelihood", "number"),
        Output("claims", "Claims fitted", "count"),
        Output("frequency", "Claims a year", "number"),
        Output("frequency_variance", "Variance of a year's count of claims", "number"),
        Output("mean", "Mean claim, fitted"),
        Output("observed_mean", "Mean claim, observed"),
        Output("tail_index", "Tail index: moments from this order up are infinite", "number"),
    )
    TABLES = ("line", "uncertain_line", "ranking", "parameters", "mean_excess", "quantiles")
    CURVES = ("mean_excess", "quantiles")

    name: str
    fits: tuple[Fit, ...]
    sizes: Floats
    """The fitted claims, in increasing order."""
    frequency: float | None
    observed: Observed | None = None
    """The same claims, with their limits and deductibles."""
    frequency_variance: float | None = None
    """Known only from an `Experience`. The row has it where it is more than the frequency."""

    @property
    def severity(self) -> Distribution:
        """The best distribution of a claim above the threshold."""
        return self.fits[0].severity

    @property
    def loss(self) -> Compound:
        """A count of such claims, ready for a `Line`. It is Poisson unless it varies more."""
        if self.frequency is None:
            raise InputError("give the number of years that the claims cover, for their frequency")
        if self._spread:
            return Compound(NegativeBinomial(self.frequency, *self._spread.values()), self.severity)
        return Compound(Poisson(self.frequency), self.severity)

    @property
    def _spread(self) -> dict[str, float]:
        """The row's column for the count's variance, if it needs one."""
        variance = self.frequency_variance or 0.0
        wider = variance > (self.frequency or 0.0) * (1 + 1e-9)
        return {"frequency_variance": variance} if wider else {}

    @property
    def distribution(self) -> str:
        return self.fits[0].name

    @property
    def aic(self) -> float:
        return self.fits[0].aic

    @property
    def log_likelihood(self) -> float:
        return self.fits[0].log_likelihood

    @property
    def claims(self) -> int:
        return len(self.sizes)

    @property
    def mean(self) -> float | None:
        return _finite(self.severity.expected())

    @property
    def observed_mean(self) -> float:
        return float(self.sizes.mean())

    @property
    def tail_index(self) -> float | None:
        return _finite(self.severity.tail_index())

    @property
    def line(self) -> Table:
        """The best fit as a row of the Lines table."""
        return self._row("Row for the Lines table", {})

    @cached_property
    def uncertainty(self) -> Uncertainty:
        """The standard errors of the frequency and of the best fit, ready for a `Line`."""
        frequency = frequency_error(self.claims, self.frequency, self.frequency_variance)
        return uncertainty_of(self.fits[0], self.claims, frequency)

    @property
    def uncertain_line(self) -> Table:
        """The same row with those errors. Where there are none, it gives the reason instead."""
        title = "Row for the Lines table, with parameter risk"
        try:
            return self._row(title, self.uncertainty.columns())
        except InputError as error:
            reason = f"There is no such row, since {error.cause}."
            return Table(title, (Output("note", "note", "text"),), ((reason,),))

    @property
    def parameters(self) -> Table:
        """Each fit's parameters, with their standard errors."""
        return parameter_table(self.fits)

    def _row(self, title: str, errors: dict[str, float]) -> Table:
        numbers = {"frequency": self.frequency, **self._spread, **self.fits[0].columns, **errors}
        columns = (
            *(Output(name, name, "text") for name in ("line", "distribution")),
            *(Output(name, name, "number") for name in numbers),
        )
        row = (self.name, self.distribution, *numbers.values())
        return Table(title, columns, (row,), "as typed")

    @property
    def ranking(self) -> Table:
        """Each family, best first."""
        columns = (
            Output("distribution", "Distribution", "text"),
            Output("aic", "AIC", "number"),
            Output("aic_gap", "Above the best", "number"),
            Output("log_likelihood", "Log likelihood", "number"),
            Output("mean", "Mean claim"),
            Output("quantile_99", "99% quantile"),
            Output("parameters", "Parameters", "text"),
            Output("note", "Note", "text"),
        )
        rows = tuple(
            (
                fit.name,
                fit.aic,
                fit.aic - self.aic,
                fit.log_likelihood,
                _finite(fit.severity.expected()),
                fit.severity.quantile(0.99),
                _parameters(fit),
                "; ".join(remarks_on(fit)),
            )
            for fit in self.fits
        )
        return Table("Fits, ranked by AIC", columns, rows)

    @cached_property
    def mean_excess(self) -> Table:
        """The mean amount by which a claim exceeds each size, given that it does."""
        points = np.unique(self.sizes[self._plotted_ranks()])
        above = self.claims - np.searchsorted(self.sizes, points, side="right")
        sums, counts = (
            np.cumsum(each[::-1]) for each in (self._weights * self.sizes, self._weights)
        )
        # Nothing is observed past a largest claim that is at its limit, so the fits stop there too.
        stopped = self.observed is not None and self.observed.censored[-1]
        top = float(self.sizes[-1]) if stopped else None
        laws = [adjust(fit.severity, cap=top) for fit in self.fits]
        rows: list[tuple[Value, ...]] = [
            (x, float(sums[n - 1] / counts[n - 1]) - x, *(_mean_excess(law, x) for law in laws))
            for x, n in zip(points.tolist(), above.tolist(), strict=True)
            if n and counts[n - 1]
        ]
        columns = (Output("size", "Claim size"), Output("observed", "Observed"), *self._fitted())
        return Table("Mean excess", columns, tuple(rows))

    @cached_property
    def quantiles(self) -> Table:
        """Observed claims beside each fit's quantile at the same level."""
        ranks = self._plotted_ranks()
        ranks = ranks[self._weights[ranks] > 0]
        if self.observed and self._open_ended(self.observed):
            ranks = ranks[~self.observed.censored[ranks]]
        levels = (np.cumsum(self._weights) - self._weights / 2)[ranks] / self.claims
        rows = tuple(
            (level, x, *(fit.severity.quantile(level) for fit in self.fits))
            for level, x in zip(levels.tolist(), self.sizes[ranks].tolist(), strict=True)
        )
        columns = (Output("level", "Level", "share"), Output("observed", "Observed"))
        return Table("Quantiles", (*columns, *self._fitted()), rows)

    def summary(self) -> str:
        best = f"{self.distribution} ({_parameters(self.fits[0])})"
        # A Lomax and a generalised Pareto are often one distribution under two names.
        rivals = [fit for fit in self.fits if fit.aic - self.aic > 1e-4]
        if not rivals:
            return f"The fit to {self.claims:,} claims is {best}."
        gap = rivals[0].aic - self.aic
        return (
            f"The best fit to {self.claims:,} claims is {best}. Next is {rivals[0].name}, "
            f"with an AIC {gap:,.1f} higher{': too close to call' if gap < 2 else ''}."
        )

    def charts(self) -> tuple[Chart, ...]:
        shown = ("observed", *(fit.name for fit in self.fits[:_PLOTTED]))
        return (
            Chart("Mean excess", "mean_excess", "size", shown, "Mean excess"),
            Chart("Quantiles", "quantiles", "observed", shown, "Fitted quantile", "scatter"),
        )

    def held_bytes(self) -> int:
        return 4 * self.sizes.nbytes

    @cached_property
    def _weights(self) -> Floats:
        """What each claim counts for in the observed curves: 1, unless it has terms of its own."""
        seen = self.observed
        if seen is None or (len(seen.at_floors[0]) == 1 and not self._open_ended(seen)):
            return np.ones(self.claims)
        return seen.chances * self.claims

    @staticmethod
    def _open_ended(seen: Observed) -> bool:
        return bool((seen.amounts[seen.censored] != seen.cap).any())

    def _fitted(self) -> list[Output]:
        return [Output(fit.name, fit.name) for fit in self.fits]

    def _plotted_ranks(self) -> np.typing.NDArray[np.int64]:
        if self.claims <= _POINTS:
            return np.arange(self.claims)
        # Closer together towards the tail, so that each of the largest claims is shown.
        from_top = np.geomspace(1, self.claims, _POINTS).round().astype(np.int64)
        return np.unique(self.claims - from_top)


def remarks_on(fit: Fit) -> list[str]:
    """What a reader should know before relying on a fit."""
    index = fit.severity.tail_index()
    remarks = [f"its {'mean' if index <= 1 else 'variance'} is infinite"] if index <= 2 else []
    return remarks + ["its parameters are at the edge of their range"] * fit.on_edge


def _parameters(fit: Fit) -> str:
    return ", ".join(f"{name} {show(value, 'number')}" for name, value in fit.parameters.items())


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _mean_excess(law: Distribution, x: float) -> float | None:
    chance = law.survival(x)
    return _finite(law.excess(x) / chance) if chance > 0 else None
