"""What each treaty is expected to pay, and what that is worth."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cession.errors import InputError
from cession.limits import TooLargeError
from cession.model import checks, moments
from cession.model.book import Model
from cession.model.measures import TVaR, VaR
from cession.model.simulate import foresee
from cession.model.simulation import DEFAULT_SIMULATION, Simulation
from cession.model.treaties import Treaty
from cession.studies.display import Chart, Output, Table, show
from cession.studies.pricing import periods
from cession.studies.pricing.cautions import are_independent, cautions, exact_cautions
from cession.studies.pricing.prices import Prices
from cession.studies.result import Result
from cession.studies.simulating import simulating
from cession.valuation.alternatives import as_treaties

_MOST_PERIODS = 100


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TreatyStats(Result):
    """Each treaty's loss and fair price, and the insurer's losses by return period."""

    TITLE = "Treaty statistics"
    FIGURES = (
        Output("ceded", "Expected loss to all treaties"),
        Output("deposit", "Fair deposit of all treaties"),
        Output("gross", "Insurer's expected gross loss"),
        Output("net", "Insurer's expected net loss"),
        Output("method", "Method", "text"),
        Output("scenarios", "Scenarios, for whatever is simulated", "count"),
    )
    TABLES = ("treaties", "annual", "annual_tvar", "largest", "largest_tvar")

    ceded: float
    ceded_se: float | None
    deposit: float
    deposit_se: float | None
    gross: float
    gross_se: float | None
    net: float
    net_se: float | None
    method: str
    scenarios: int
    _prices: Prices
    _periods: tuple[float, ...]

    @cached_property
    def treaties(self) -> Table | None:
        """A row for each treaty."""
        return self._prices.table() if self._prices.treaties else None

    @cached_property
    def annual(self) -> Table | None:
        """The year's loss at each return period."""
        return self._by_year("The year's loss by return period", VaR)

    @cached_property
    def annual_tvar(self) -> Table | None:
        """The mean of the year's loss beyond each return period."""
        return self._by_year("TVaR of the year's loss by return period", TVaR)

    @property
    def largest(self) -> Table | None:
        """The year's largest claim or event at each return period."""
        return self._by_event[0]

    @property
    def largest_tvar(self) -> Table | None:
        """The mean of the year's largest claim or event beyond each return period."""
        return self._by_event[1]

    def _by_year(self, title: str, kind: type[VaR | TVaR]) -> Table | None:
        if not self._periods:
            return None
        model, cessions = self._prices.model, self._prices.cessions
        if are_independent(model, periods.own_lines(cessions.layout)):
            title += ", with the lines taken as independent"
        views = periods.annual_views(cessions)
        table = periods.by_period(title, model, cessions.scenarios, views, self._periods, kind)
        return self._prices.with_exact_tail(table, tvar=kind is TVaR)

    @cached_property
    def _by_event(self) -> tuple[Table | None, Table | None]:
        model, prices = self._prices.model, self._prices
        found = self._periods and periods.largest_views(model, prices.treaties, prices.simulation)
        if not found:
            return None, None
        title = "largest claim or event by return period"
        return (
            periods.by_period(f"The {title}", model, *found, self._periods, VaR),
            periods.by_period(f"TVaR of the {title}", model, *found, self._periods, TVaR),
        )

    def summary(self) -> str:
        if not self._prices.treaties:
            return (
                f"With no treaty, the expected loss is {_amount(self.gross, self.gross_se)} a year."
            )
        ceded, deposit = _amount(self.ceded, self.ceded_se), _amount(self.deposit, self.deposit_se)
        return (
            f"The treaties' expected loss is {ceded} a year, and their fair deposit is {deposit}."
        )

    def charts(self) -> tuple[Chart, ...]:
        views, charts = ("gross", "ceded", "net"), []
        if self.treaties and math.isfinite(self.ceded):
            title, bars = "Expected loss and fair deposit", ("ceded", "deposit")
            charts.append(Chart(title, "treaties", "treaty", bars, "Amount", "bar"))
        for name, table in (("annual", self.annual), ("largest", self.largest)):
            if table:
                charts.append(Chart(table.title, name, "return_period", views, "Loss"))
        return tuple(charts)

    def held_bytes(self) -> int:
        return self._prices.held_bytes(self.scenarios)


@simulating
def treaty_stats(
    model: Model,
    treaties: Treaty | Iterable[Treaty] = (),
    *,
    return_periods: Iterable[float] | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> TreatyStats:
    """Each treaty's expected loss, chances of attaching and exhausting, and fair deposit.

    They are exact, by fast Fourier transform, for each treaty where nothing stands in the way. Each
    error is then that of the grid. `method` says which were simulated.

    Args:
        model: The lines and their dependence.
        treaties: One treaty, or a list of those that apply together.
        return_periods: The periods of the tables of losses, in years. The default runs from 2 to
            1,000, or as far as the scenarios go.
        simulation: The number of years, the seed and the sampling. With a number of years or a
            sampling, everything is simulated.

    Example:
        >>> from cession import Compound, Excess, Line, Model, Pareto, Poisson, treaty_stats
        >>> fire = Line("Fire", Compound(Poisson(4), Pareto(3, 10)))
        >>> round(treaty_stats(Model([fire]), Excess(10, 10)).ceded, 6)
        15.0
    """
    treaties, asked = as_treaties(treaties), _checked_periods(return_periods)
    prices = Prices(model, treaties, simulation)
    (ceded, deposit), (gross, net) = prices.totals(), prices.gross_and_net()
    plan, method = prices.plan, prices.method()
    held = sorted({*prices.tails.of_treaties(), *periods.own_lines(plan)})
    warnings = [*exact_cautions(plan, prices.exact)]
    if asked or prices.needs_years():
        cessions = prices.cessions
        years = len(scenarios := cessions.scenarios)
        warnings += [*scenarios.warnings, *cautions(cessions, prices.exact)]
        warnings += moments.unreliable_errors(model, held)
        if asked:
            own = periods.annual_views(cessions)[0].losses
            warnings += scenarios.thin_tail(VaR(1 - 1 / max(asked)), own)
    else:
        years, later = _years_to_come(model, simulation, held)
        warnings += later
    if any(source >= len(model.lines) for sources in plan.sources for source in sources):
        warnings.append(
            "The figures for all treaties count a retroceded loss once for each treaty that it "
            "passes through. The table of treaties gives each apart."
        )
    return TreatyStats(
        ceded=ceded[0],
        ceded_se=ceded[1],
        deposit=deposit[0],
        deposit_se=deposit[1],
        gross=gross[0],
        gross_se=gross[1],
        net=net[0],
        net_se=net[1],
        method=method,
        scenarios=years,
        warnings=tuple(dict.fromkeys(warnings)),
        _prices=prices,
        _periods=asked or tuple(each for each in periods.RETURN_PERIODS if each <= years),
    )


def _years_to_come(model: Model, simulation: Simulation, held: list[int]) -> tuple[int, list[str]]:
    """The years that the tables by return period will simulate, and what those leave in doubt."""
    try:
        years, warnings = foresee(model, simulation)
    except TooLargeError as error:
        return 0, [f"There are no tables by return period, since {error.cause}"]
    doubts = (*warnings, *moments.unreliable_errors(model, held))
    return years, [f"For the tables by return period, which are simulated: {x}" for x in doubts]


def _checked_periods(given: Iterable[float] | None) -> tuple[float, ...]:
    if given is None:
        return ()
    several = given if isinstance(given, Iterable) else (given,)
    found = {checks.number("return_periods", each, above=1, most=1e9) for each in several}
    if len(found) > _MOST_PERIODS:
        raise InputError(f"return_periods takes at most {_MOST_PERIODS}, not {len(found):,}")
    return tuple(sorted(found))


def _amount(value: float, error: float | None) -> str:
    return show(value, error=error) if math.isfinite(value) else "infinite"
