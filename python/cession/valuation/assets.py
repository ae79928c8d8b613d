"""The assets that each party needs under a programme, with their sampling errors."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from cession._engine import treaties as engine
from cession.errors import InputError
from cession.model import moments
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.measures import Measure
from cession.model.scenarios import Scenarios
from cession.model.treaties import Treaty
from cession.valuation.cessions import Cessions, fixed_terms
from cession.valuation.estimate import Estimate
from cession.valuation.euler import Euler
from cession.valuation.flows import Columns, times
from cession.valuation.layout import Layout, layout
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


def assess(cessions: Cessions, standards: Standards) -> Assessment:
    """Measure each party's loss."""
    model, scenarios, plan = cessions.model, cessions.scenarios, cessions.layout
    tails, assets, warnings = Tails(plan, cessions.terms), {}, list[str]()
    for party, losses in cessions.party_losses().items():
        measure = standards.of(plan, party)
        own = measured(scenarios, measure, losses)
        sides = {each: sign for each in cessions.varying if (sign := plan.side(party, each))}
        errors = deposit_errors(cessions, sides, measure, losses)
        assets[party] = replace(own, influence=cessions.add_up([(1.0, own.influence), *errors]))
        warnings += scenarios.thin_tail(measure, losses)
        warnings += doubts(model, tails.of_party(party), measure)
    return Assessment(cessions, assets, tuple(dict.fromkeys(warnings)))


def measured(scenarios: Scenarios, measure: Measure, losses: Floats) -> Estimate:
    """A measure of a loss."""
    value = measure(losses, scenarios.weights)
    return Estimate(value, scenarios.influence(measure, losses), scenarios)


def expected(scenarios: Scenarios, values: Floats) -> Estimate:
    """The mean of a value."""
    return Estimate(scenarios.mean(values)[0], values, scenarios)


def fair_deposit(cessions: Cessions, treaty: int) -> Estimate:
    """The deposit at which the reinsurer expects to break even."""
    influence = cessions.add_up(cessions.fair_deposit_error(treaty))
    return Estimate(cessions.fair_deposit(treaty), influence, cessions.scenarios)


def deposit_of(cessions: Cessions, treaty: int) -> Estimate:
    """The deposit that is paid."""
    influence = cessions.add_up(cessions.deposit_error(treaty))
    return Estimate(cessions.deposit(treaty), influence, cessions.scenarios)


def deposit_errors(
    cessions: Cessions, sides: Mapping[int, int], measure: Measure, losses: Floats
) -> Columns:
    """A deposit with no quote is itself estimated, and its error passes into a party's measure.

    `sides` has 1 for each treaty that the party takes, and -1 for each that it cedes.
    """
    unsure = [each for each in sides if cessions.deposit_error(each)]
    if not unsure:
        return []
    euler, errors = Euler(cessions.scenarios, measure, losses), Columns()
    for treaty in unsure:
        paid = cessions.flows[treaty].varying(received=sides[treaty] > 0)
        slope = sum(factor * euler.part(column) for factor, column in paid)
        errors += times(-sides[treaty] * slope, cessions.deposit_error(treaty))
    return errors


def weighted_sum(scenarios: Scenarios, terms: Iterable[tuple[float, Estimate]]) -> Estimate:
    """The sum of factor times estimate."""
    terms = list(terms)
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    if any(each.scenarios is not scenarios for _, each in terms):
        return reduce(Estimate.__add__, (factor * each.by_batch() for factor, each in terms))
    influence = engine.combine([(f, each.influence) for f, each in terms], len(scenarios))
    return Estimate(math.fsum(f * each.value for f, each in terms), influence, scenarios)


def with_error(model: Model, lines: Sequence[int], mean: Estimate) -> WithError:
    """A mean that holds these lines' unlimited tails, and its standard error, where finite."""
    if not have_moment(model, lines, 1):
        return math.inf, None
    return mean.value, mean.se if have_moment(model, lines, 2) else math.inf


def lower_bound(model: Model, scenarios: Scenarios, standards: Standards) -> Estimate | None:
    """The measure of all losses pooled, which bounds the total if all share a subadditive one."""
    measure, lines = standards.insurer, range(len(model.lines))
    if measure != standards.reinsurer or not measure.subadditive:
        return None
    if not have_moment(model, lines, measure.moment_order()):
        return None
    return measured(scenarios, measure, scenarios.total(lines))
