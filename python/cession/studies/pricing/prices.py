"""Each treaty's loss and price: exact where the transform takes it, and otherwise simulated."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from cession.model import checks
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.measures import MeanSD
from cession.model.simulate import simulate
from cession.model.simulation import Simulation
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.studies.display import Output, Table, Value
from cession.studies.pricing import periods
from cession.studies.pricing.columns import with_errors
from cession.valuation import quotes
from cession.valuation.assets import (
    WithError,
    expected,
    fair_deposit,
    measured,
    weighted_sum,
    with_error,
)
from cession.valuation.cessions import Cessions, cede, fixed_terms, overlap, reach
from cession.valuation.chances import chances_of
from cession.valuation.exact import EXACT, ExactTreaty, NotExactError, exact_treaties, expected_loss
from cession.valuation.flows import mean_of, times
from cession.valuation.layout import layout
from cession.valuation.tails import Tails, have_moment

_ABSENT = (None, None)
_COLUMNS = (
    Output("treaty", "Treaty", "text"),
    *with_errors(
        Output("ceded", "Expected loss"),
        Output("sd", "Standard deviation"),
        Output("attaching", "Chance of attaching", "share"),
        Output("exhausting", "Chance of exhausting the limit", "share"),
        Output("exhausting_aggregate", "Chance of using up the year's cover", "share"),
        Output("reinstatement_premium", "Reinstatement premium, in deposits", "number"),
        Output("deposit", "Fair deposit"),
        Output("rate_on_line", "Fair rate on line", "share"),
        Output("loss_ratio", "Loss ratio on the premium, net of commission and brokerage", "share"),
        Output("premium", "Expected premium, before commission"),
        Output("commission", "Expected commission and bonus"),
    ),
    Output("method", "Method", "text"),
)


class Prices:
    """A programme's figures. No year is simulated until a figure needs it."""

    def __init__(
        self, model: Model, treaties: Sequence[Treaty], simulation: Simulation, exact: bool = True
    ) -> None:
        checks.instance("simulation", simulation, Simulation, "Simulation(100_000)")
        exact &= simulation.scenarios is None and simulation.sampling == "auto"
        self.model, self.treaties, self.simulation = model, treaties, simulation
        self.plan = plan = layout(model, treaties)
        self.terms = fixed_terms(plan, treaties)
        self.tails, self._keep = Tails(plan, self.terms), reach(model, treaties)
        self.exact: dict[int, ExactTreaty] = {}
        self._reasons: dict[int, str] = {}
        for index, found in enumerate(exact_treaties(model, plan, treaties) if exact else ()):
            given = model, plan, treaties, index
            if isinstance(found, NotExactError):
                self._reasons[index] = str(found)
            elif quotes.is_priced(*given) and quotes.known_deposit(*given) is None:
                self._reasons[index] = "its premium depends on the losses of an earlier treaty"
            else:
                self.exact[index] = found

    @cached_property
    def cessions(self) -> Cessions:
        """The treaties on simulated years."""
        scenarios = simulate(self.model, self.simulation, keep=self._keep)
        return cede(self.model, scenarios, self.treaties)

    def on(self, cessions: Cessions) -> "Prices":
        """The same, with years that are at hand for whatever is not exact."""
        vars(self)["cessions"] = cessions
        return self

    def needs_years(self) -> bool:
        """Whether a figure needs them, or only they can show that the model and programme hold."""
        plan, lines = self.plan, range(len(self.model.lines))
        overlaps = any(overlap(plan, self.terms, each) for each in plan.tiers)
        return self.has_simulated or overlaps or expected_loss(self.model, lines) is None

    def held_bytes(self, years: int) -> int:
        """The size of the years, or roughly what it will be if they are drawn later."""
        if self.has_simulated:
            return self.cessions.held_bytes()
        return 8 * years * (3 * len(self.model.lines) + 2 * len(self.treaties))

    @property
    def has_simulated(self) -> bool:
        """Whether any figure so far has needed those."""
        return "cessions" in vars(self)

    def method(self, *, gross: bool = True) -> str:
        """How the treaties' figures were worked out and, with `gross`, any others so far."""
        if len(self.exact) == len(self.treaties) and not (gross and self.has_simulated):
            return EXACT
        years = "simulated" if self.cessions.scenarios.simulated else "given years"
        return f"{EXACT} and {years}" if self.exact else years

    def totals(self) -> tuple[WithError, WithError]:
        """The expected loss and the fair deposit of all the treaties together."""
        exact, rest = self.exact.values(), [t for t in self.plan.cessions if t not in self.exact]
        ceded, deposits = [each.ceded for each in exact], [each.deposit for each in exact]
        if rest or not exact:
            cessions, held = self.cessions, self._held(rest)
            losses = cessions.add_up([(1.0, cessions.ceded[each]) for each in rest])
            fair = weighted_sum(
                cessions.scenarios, ((1.0, fair_deposit(cessions, t)) for t in rest)
            )
            ceded.append(with_error(self.model, held, expected(cessions.scenarios, losses)))
            deposits.append(with_error(self.model, held, fair))
        return _sum(ceded), _sum(deposits)

    def gross_and_net(self) -> tuple[WithError, WithError]:
        """The insurers' mean losses. The net is the gross less the treaties' figures as shown."""
        own, sides = periods.own_lines(self.plan), self._sides
        known = [(s * x.ceded[0], x.ceded[1]) for t, s in sides.items() if (x := self.exact.get(t))]
        rest = [each for each in sides if each not in self.exact]
        gross = expected_loss(self.model, own) if self.exact else None
        # A simulated treaty's unlimited tail cancels only against the same years' gross.
        if gross and not self._held(rest) and all(error is not None for _, error in known):
            if rest:
                years = self.cessions.add_up([(sides[t], self.cessions.ceded[t]) for t in rest])
                known.append(self.cessions.scenarios.mean(years))
            return gross, _sum([gross, *known])

        cessions = self.cessions
        whole, _, kept = periods.annual_views(cessions)[:3]
        gross = self._mean(whole.tails, whole.losses)
        exact = [each for each in sides if each in self.exact]
        held = sorted({*kept.tails, *self._held(exact)})
        if not exact or not have_moment(self.model, held, 1):
            return gross, self._mean(kept.tails, kept.losses)
        before = [(1.0, kept.losses), *((-float(sides[t]), cessions.ceded[t]) for t in exact)]
        return gross, _sum([self._mean(held, cessions.add_up(before)), *known])

    def table(self) -> Table:
        """A row for each treaty."""
        rows = (
            self._exact_row(index) if index in self.exact else self._simulated_row(index)
            for index in range(len(self.treaties))
        )
        named = zip(self.plan.names, rows, strict=True)
        return Table("Each treaty", _COLUMNS, tuple((name, *row) for name, row in named))

    def with_exact_tail(self, table: Table, *, tvar: bool) -> Table:
        """A table by return period, whose ceded loss is exact if it is that of one exact treaty."""
        outward = [treaty for treaty, side in self._sides.items() if side < 0]
        if len(outward) != 1 or not (found := self.exact.get(outward[0])):
            return table
        at, rows = [column.name for column in table.columns].index("ceded"), []
        for row, period in zip(table.rows, table.column("return_period"), strict=True):
            assert isinstance(period, int | float)
            if (tail := found.tail(1 - 1 / period)) is None:
                return table
            rows.append((*row[:at], *tail[tvar], *row[at + 2 :]))
        columns = list(table.columns)
        columns[at] = replace(columns[at], label=f"Ceded, by {EXACT}")
        return Table(table.title, tuple(columns), tuple(rows))

    @cached_property
    def _sides(self) -> dict[int, int]:
        """-1 for each treaty that takes loss from the insurers, and 1 for each that brings some."""
        plan, parties = self.plan, periods.insurers(self.plan)
        return {t: s for t in plan.cessions if (s := sum(plan.side(p, t) for p in parties))}

    def _held(self, treaties: Iterable[int]) -> list[int]:
        return self.tails.of(portion for each in treaties for portion in self.plan.cessions[each])

    def _mean(self, held: Sequence[int], losses: Floats) -> WithError:
        return with_error(self.model, held, expected(self.cessions.scenarios, losses))

    def _exact_row(self, treaty: int) -> tuple[Value, ...]:
        found, terms = self.exact[treaty], self.terms[treaty]
        paid = quotes.known_deposit(self.model, self.plan, self.treaties, treaty)
        further, error = found.reinstated or (0.0, 0.0)
        money: tuple[Value, ...] = (*_ABSENT, *_ABSENT)
        if paid is not None:
            money = paid * (1 + further), paid * (error or 0.0), paid * terms.commission, 0.0
        optional = found.exhausting, found.exhausting_aggregate, found.reinstated
        return (
            *found.ceded,
            *found.sd,
            *found.attaching,
            *(cell for figure in optional for cell in figure or _ABSENT),
            *_prices(found.deposit, _line(terms), paid),
            *money,
            EXACT,
        )

    def _simulated_row(self, treaty: int) -> tuple[Value, ...]:
        cessions, held = self.cessions, self._held([treaty])
        losses, reinstated = cessions.ceded[treaty], cessions.flows[treaty].reinstated
        paid = cessions.deposit(treaty) if cessions.is_priced(treaty) else None
        deposit = with_error(self.model, held, fair_deposit(cessions, treaty))
        method = "simulated" if cessions.scenarios.simulated else "given years"
        if cessions.scenarios.simulated and treaty in self._reasons:
            method += f": {self._reasons[treaty]}"
        return (
            *self._mean(held, losses),
            *self._deviation(held, losses),
            *self._chances[treaty],
            *(_ABSENT if reinstated is None else cessions.scenarios.mean(reinstated)),
            *_prices(deposit, _line(cessions.terms[treaty]), paid),
            *_money(cessions, treaty),
            method,
        )

    @cached_property
    def _chances(self) -> list[tuple[float | None, ...]]:
        return chances_of(self.cessions)

    def _deviation(self, held: list[int], losses: Floats) -> tuple[Value, Value]:
        if not have_moment(self.model, held, 2):
            return math.inf, None
        scenarios = self.cessions.scenarios
        terms = [(1.0, measured(scenarios, MeanSD(1), losses)), (-1.0, expected(scenarios, losses))]
        sd = weighted_sum(scenarios, terms)
        return sd.value, sd.se if have_moment(self.model, held, 4) else math.inf


def _sum(figures: Sequence[WithError]) -> WithError:
    """The grids' errors may all lean one way, so errors are simply added."""
    errors = [error for _, error in figures if error is not None]
    if len(errors) < len(figures):
        return math.inf, None
    return math.fsum(value for value, _ in figures), sum(errors)


def _line(terms: Terms) -> float | None:
    """The limit that is ceded."""
    return None if terms.proportional else terms.share * min(terms.limit, terms.aggregate_limit)


def _prices(deposit: WithError, *amounts: float | None) -> list[Value]:
    """The fair deposit, and that as a part of each amount."""
    cells, (value, error) = list[Value](deposit), deposit
    for amount in amounts:
        known = amount is not None and 0 < amount < math.inf
        cells += (value / amount, error and error / amount) if amount and known else _ABSENT
    return cells


def _money(cessions: Cessions, treaty: int) -> tuple[Value, ...]:
    """The mean of all the premium, and of all that is handed back, where there is a price."""
    if not cessions.is_priced(treaty):
        return *_ABSENT, *_ABSENT
    flow, deposit, cells = cessions.flows[treaty], cessions.deposit(treaty), list[Value]()
    parts = (1.0, flow.further_premium()), (flow.commission, flow.further_commission())
    for fixed, further in parts:
        multiple = fixed + mean_of(cessions.scenarios, further)
        errors = [*times(deposit, further), *times(multiple, cessions.deposit_error(treaty))]
        cells += deposit * multiple, cessions.scenarios.mean(cessions.add_up(errors))[1]
    return tuple(cells)
