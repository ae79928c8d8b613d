"""A programme's required assets, allocated to its lines and treaties."""

from cession.model.book import Model
from cession.studies.display import Output, Table, Value
from cession.studies.pricing.columns import with_errors
from cession.valuation.assets import Standards, weighted_sum
from cession.valuation.cessions import Cessions, cede
from cession.valuation.estimate import Estimate
from cession.valuation.euler import Euler

_SOURCE = (Output("name", "Line or treaty", "text"), Output("kind", "Kind", "text"))
_BY_SOURCE = (
    *_SOURCE,
    *with_errors(
        Output("allocated", "Part of the total"),
        Output("insurer", "In insurers' assets"),
        Output("reinsurer", "In reinsurers' assets"),
    ),
)
_BY_PARTY = (
    Output("party", "Party", "text"),
    *_SOURCE,
    *with_errors(
        Output("allocated", "Allocated, with treaties apart"),
        Output("net", "Allocated, net of treaties"),
    ),
)


def allocate(model: Model, cessions: Cessions, standards: Standards) -> tuple[Table, Table]:
    """A row for each line and treaty, and a row for each party's share in each."""
    plan, scenarios = cessions.layout, cessions.scenarios
    lines = len(model.lines)
    eulers, parts = {}, {party: cessions.parts(party) for party in plan.parties}
    for party, losses in cessions.party_losses().items():
        columns = (column for terms in parts[party].values() for _, column in terms[:1])
        scale = max(max(column.max(), -column.min()) for column in columns)
        eulers[party] = Euler(scenarios, standards.of(plan, party), losses, scale)
    sets = [plan.nets[source] for source in range(len(plan.source_names))]
    nets = cede(model, scenarios, cessions.treaties, totals=sets).totals

    by_source: list[tuple[Value, ...]] = []
    by_party: dict[str, list[tuple[Value, ...]]] = {party: [] for party in plan.parties}
    for source, name in enumerate(plan.source_names):
        label = (name, "line" if source < lines else "treaty")
        shares: dict[str, Estimate] = {}
        for party in (party for party in plan.parties if source in parts[party]):
            terms = parts[party][source]
            shares[party] = eulers[party].estimate(cessions.add_up(terms))
            # Reinstatement premium, after the first term, stays with the treaty.
            left = [(1.0, nets[source])] if plan.holders[source] == party else []
            net = eulers[party].estimate(cessions.add_up([*left, *terms[1:]]))
            by_party[party].append((party, *label, *_pair(shares[party]), *_pair(net)))
        cells: list[Value] = []
        for side in (None, False, True):
            chosen = (v for k, v in shares.items() if side in (None, k in plan.reinsurers))
            cells += _pair(weighted_sum(scenarios, ((1.0, each) for each in chosen)))
        by_source.append((*label, *cells))
    rows = tuple(row for rows in by_party.values() for row in rows)
    return (
        Table("Euler allocation of the total", _BY_SOURCE, tuple(by_source)),
        Table("Euler allocation within each party", _BY_PARTY, rows),
    )


def _pair(estimate: Estimate) -> tuple[float, float]:
    return estimate.value, estimate.se
