"""Gross, ceded and net losses by return period, for the year and for its largest event."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.losses import Compound
from cession.model.measures import Measure, TVaR
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.model.simulation import Simulation
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.studies.display import Output, Table, Value
from cession.studies.pricing.columns import with_errors
from cession.valuation.cessions import Cessions, cede, fixed_terms, reach
from cession.valuation.largest import any_may_be_largest, ceded_unevenly
from cession.valuation.layout import Layout, Portions, layout
from cession.valuation.tails import Tails, have_moment

_MOST_CLAIMS, _USUAL_YEARS = 10_000_000, 262_144
RETURN_PERIODS = (2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000)

_VIEWS = (Output("gross", "Gross"), Output("ceded", "Ceded"), Output("net", "Net"))
_WITH_PREMIUM = Output("net_with_reinstatements", "Net plus reinstatement premium")


@dataclass(frozen=True, eq=False)
class View:
    """A loss in each scenario, and the lines whose unlimited tails it holds."""

    output: Output
    losses: Floats
    tails: list[int]


def insurers(plan: Layout) -> list[str]:
    """The parties whose gross and net are shown: with no insurer, those that have lines."""
    found = [party for party in plan.parties if party not in plan.reinsurers]
    return found or [party for party in plan.parties if party in plan.owners]


def own_lines(plan: Layout) -> Portions:
    """Those parties' lines."""
    parties = insurers(plan)
    return tuple(line for line, owner in enumerate(plan.owners) if owner in parties)


def annual_views(cessions: Cessions) -> list[View]:
    """The insurers' gross, ceded and net years, and the net with any reinstatement premium."""
    plan = cessions.layout
    parties, tails = insurers(plan), Tails(plan, cessions.terms)
    parts = [each for party in parties for each in cessions.parts(party).items()]
    gross = [terms[0] for source, terms in parts if source < len(plan.owners)]
    ceded = [(1.0, cessions.ceded[treaty]) for treaty in _outward(plan)]
    net = [terms[0] for _, terms in parts]
    views = [
        View(output, cessions.add_up(terms), tails.of(portions))
        for output, terms, portions in zip(_VIEWS, (gross, ceded, net), _sets(plan), strict=True)
    ]
    if premiums := [term for _, terms in parts for term in terms[1:]]:
        output = _WITH_PREMIUM
        if any(each.at("premium", "commission") for each in cessions.terms):
            output = replace(output, label="Net plus the premium and commission that vary")
        losses = cessions.add_up([(1.0, views[-1].losses), *premiums])
        views.append(View(output, losses, views[-1].tails))
    return views


def largest_views(
    model: Model, treaties: Sequence[Treaty], simulation: Simulation
) -> tuple[Scenarios, list[View]] | None:
    """Each year's largest gross, ceded and net event, unless the insurers have no events."""
    plan = layout(model, treaties)
    terms = fixed_terms(plan, treaties)
    sets = [
        tuple(portion for portion in portions if plan.portions[portion].line in plan.claim_lines)
        for portions in _sets(plan)
    ]
    if not sets[0]:
        return None
    keep = dict.fromkeys(plan.claim_lines, math.inf) | reach(model, treaties)
    keep |= dict.fromkeys(any_may_be_largest(model, plan, terms), 0.0)
    every = ceded_unevenly(plan, terms)
    scenarios = simulate(model, _for_every_claim(model, every, simulation), keep=keep, largest=True)
    columns, tails = (
        cede(model, scenarios, treaties, largest=sets).largest,
        _event_tails(plan, terms),
    )
    return scenarios, [
        View(output, losses, tails.of(portions))
        for output, losses, portions in zip(_VIEWS, columns, sets, strict=True)
    ]


def _for_every_claim(model: Model, lines: set[int], simulation: Simulation) -> Simulation:
    """With fewer years, if all the claims of these lines would otherwise be too many to hold."""
    losses = (model.lines[line].loss for line in lines)
    claims = sum(loss.frequency.mean for loss in losses if isinstance(loss, Compound))
    if claims * (simulation.scenarios or _USUAL_YEARS) <= _MOST_CLAIMS:
        return simulation
    return replace(simulation, scenarios=max(int(_MOST_CLAIMS / claims), 1_000))


def by_period(
    title: str,
    model: Model,
    scenarios: Scenarios,
    views: Sequence[View],
    periods: Sequence[float],
    kind: Callable[[float], Measure],
) -> Table:
    """A measure of each view at the level 1 - 1/period. Each view is ranked by itself."""
    rows = []
    for period in periods:
        measure, cells = kind(1 - 1 / period), list[Value]()
        for view in views:
            value, error = scenarios.measure(measure, view.losses)
            # At a retention, years differ only by rounding.
            error = error if error > 1e-13 * abs(value) else 0.0
            if kind is not TVaR or have_moment(model, view.tails, 2):
                cells += value, error
            else:
                cells += (
                    (value, math.inf) if have_moment(model, view.tails, 1) else (math.inf, None)
                )
        enough = not any(scenarios.thin_tail(measure, view.losses) for view in views)
        rows.append((period, *cells, enough))
    columns = (
        Output("return_period", "Return period in years", "number"),
        *with_errors(*(view.output for view in views)),
        Output("enough_scenarios", "Enough scenarios beyond it", "text"),
    )
    return Table(title, columns, tuple(rows))


def _outward(plan: Layout) -> list[int]:
    parties = insurers(plan)
    return [
        t for t in plan.cessions if plan.cedants[t] in parties and plan.takers[t] not in parties
    ]


def _sets(plan: Layout) -> tuple[Portions, Portions, Portions]:
    parties = insurers(plan)
    return (
        own_lines(plan),
        tuple(portion for treaty in _outward(plan) for portion in plan.cessions[treaty]),
        plan.held_by(parties),
    )


def _event_tails(plan: Layout, terms: Sequence[Terms]) -> Tails:
    """A stop loss takes nothing of any one event."""
    return Tails(
        plan, [each._replace(share=0.0) if each.basis == "year" else each for each in terms]
    )
