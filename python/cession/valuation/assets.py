"""The assets that each party needs under a programme, with their sampling errors."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cession._engine import treaties as engine
from cession.errors import InputError
from cession.model import moments
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.measures import Measure
from cession.model.scenarios import Scenarios
from cession.model.treaties import Treaty
from cession.valuation.cessions import Cessions, cede, fixed_terms
from cession.valuation.estimate import Estimate
from cession.valuation.euler import Euler
from cession.valuation.layout import Layout, check_treaties, layout
from cession.valuation.tails import Tails, doubts, have_moment

WithError = tuple[float, float | None]


@dataclass(frozen=True)
class Standards:
    """The measure that insurers are held to, and the one for reinsurers."""

    insurer: Measure
    reinsurer: Measure

    def __post_init__(self) -> None:
        for measure in (self.insurer, self.reinsurer):
            if not isinstance(measure, Measure):
                raise InputError(f"expected a measure such as TVaR(0.99), not {measure!r}")

    def of(self, plan: Layout, party: str) -> Measure:
        """One party's measure."""
        return self.reinsurer if party in plan.reinsurers else self.insurer

    def level(self) -> float | None:
        """The tail for sampling to aim at, if both measures have one."""
        first, second = self.insurer.sampling_level(), self.reinsurer.sampling_level()
        return None if first is None or second is None else min(first, second)

    def __str__(self) -> str:
        if self.insurer == self.reinsurer:
            return str(self.insurer)
        return f"{self.insurer} for insurers, {self.reinsurer} for reinsurers"


@dataclass(frozen=True, eq=False)
class Assessment:
    """Each party's required assets."""

    cessions: Cessions
    assets: dict[str, Estimate]
    warnings: tuple[str, ...]

    def total(self, reinsurers: bool | None = None) -> Estimate:
        """The sum over all parties, or over the reinsurers alone, or over the others."""
        side = self.cessions.layout.reinsurers
        chosen = (v for k, v in self.assets.items() if reinsurers in (None, k in side))
        return weighted_sum(self.cessions.scenarios, ((1.0, each) for each in chosen))


def as_treaties(given: Treaty | Iterable[Treaty]) -> tuple[Treaty, ...]:
    """One treaty stands for a programme of one."""
    treaties = tuple(given) if isinstance(given, Iterable) else (given,)
    check_treaties(treaties)
    return treaties


def require_finite(model: Model, treaties: Sequence[Treaty], standards: Standards) -> None:
    """Refuse a programme that leaves some party a tail too heavy for its measure."""
    plan = layout(model, treaties)
    tails = Tails(plan, fixed_terms(plan, treaties))
    for party in plan.parties:
        measure = standards.of(plan, party)
        purpose = f"{measure} for {party}, who holds some of its unlimited tail,"
        moments.require_moment(model, tails.of_party(party), measure.moment_order(), purpose)


def is_finite(model: Model, treaties: Sequence[Treaty], standards: Standards) -> bool:
    """Whether every party's required assets are finite."""
    plan = layout(model, treaties)
    tails = Tails(plan, fixed_terms(plan, treaties))
    return all(
        have_moment(model, tails.of_party(party), standards.of(plan, party).moment_order())
        for party in plan.parties
    )


def assess(
    model: Model, scenarios: Scenarios, treaties: Sequence[Treaty], standards: Standards
) -> Assessment:
    """Apply the treaties, and measure each party's loss."""
    cessions = cede(model, scenarios, treaties)
    plan, assets, warnings = cessions.layout, {}, list[str]()
    tails = Tails(plan, cessions.terms)
    unpriced = [treaty for treaty in cessions.reinstated if treaties[treaty].premium is None]
    deposits = {treaty: fair_deposit(cessions, treaty) for treaty in unpriced}
    for party, losses in cessions.party_losses().items():
        measure = standards.of(plan, party)
        assets[party] = measured(scenarios, measure, losses)
        if signs := {t: sign for t in deposits if (sign := plan.side(party, t))}:
            # A fair deposit is itself estimated, and its error passes into the assets.
            euler = Euler(scenarios, measure, losses)
            errors = [
                (-sign * euler.part(cessions.reinstated[treaty]), deposits[treaty].influence)
                for treaty, sign in signs.items()
            ]
            influence = cessions.add_up([(1.0, assets[party].influence), *errors])
            assets[party] = Estimate(assets[party].value, influence, scenarios)
        warnings += scenarios.thin_tail(measure, losses)
        warnings += doubts(model, tails.of_party(party), measure)
    return Assessment(cessions, assets, tuple(dict.fromkeys(warnings)))


def measured(scenarios: Scenarios, measure: Measure, losses: Floats) -> Estimate:
    """A measure of a loss."""
    weights = scenarios.weights
    return Estimate(measure(losses, weights), measure.influence(losses, weights), scenarios)


def expected(scenarios: Scenarios, values: Floats) -> Estimate:
    """The mean of a value."""
    return Estimate(scenarios.mean(values)[0], values, scenarios)


def fair_deposit(cessions: Cessions, treaty: int) -> Estimate:
    """A ratio of two means, in which the errors of loss and of reinstatements partly cancel."""
    deposit, income = cessions.fair_deposit(treaty), cessions.income(treaty)
    terms = [(1 / income, cessions.ceded[treaty])]
    if treaty in cessions.reinstated:
        terms.append((-deposit / income, cessions.reinstated[treaty]))
    return Estimate(deposit, cessions.add_up(terms), cessions.scenarios)


def weighted_sum(scenarios: Scenarios, terms: Iterable[tuple[float, Estimate]]) -> Estimate:
    """The sum of factor times estimate."""
    terms = list(terms)
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    influence = engine.combine([(f, each.influence) for f, each in terms], len(scenarios))
    return Estimate(math.fsum(f * each.value for f, each in terms), influence, scenarios)


def with_error(model: Model, lines: Sequence[int], mean: Estimate) -> WithError:
    """A mean that holds these lines' unlimited tails, and its standard error, where finite."""
    if not have_moment(model, lines, 1):
        return math.inf, None
    return mean.value, mean.se if have_moment(model, lines, 2) else math.inf


def programme_prices(model: Model, cessions: Cessions) -> tuple[WithError, WithError]:
    """The expected loss and the fair deposit of all the treaties together."""
    plan, scenarios = cessions.layout, cessions.scenarios
    held = Tails(plan, cessions.terms).of_treaties()
    losses = cessions.add_up([(1.0, cessions.ceded[each]) for each in plan.cessions])
    deposits = ((1.0, fair_deposit(cessions, treaty)) for treaty in plan.cessions)
    return (
        with_error(model, held, expected(scenarios, losses)),
        with_error(model, held, weighted_sum(scenarios, deposits)),
    )


def held_bytes(scenarios: Scenarios, *columns: Floats) -> int:
    """The size of some scenarios, and of columns made from them."""
    claims = (array for group in scenarios.claims for array in (group.starts, group.sizes))
    weights = np.empty(0) if scenarios.weights is None else scenarios.weights
    return sum(array.nbytes for array in (scenarios.annual, weights, *claims, *columns))
