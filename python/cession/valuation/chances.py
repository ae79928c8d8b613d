"""How often each treaty pays, and how often it pays all that it can."""

import math

from cession._engine import treaties as engine
from cession.model.checks import Floats
from cession.valuation.applying import Sets
from cession.valuation.cessions import ROUNDING, Cessions

_ABSENT = (None, None)


def chances_of(cessions: Cessions) -> list[tuple[float | None, ...]]:
    """Each treaty's chances of attaching, of exhausting its limit and of using up its year's cover.

    Each is followed by its standard error.
    """
    layers = [t for t, each in enumerate(cessions.terms) if each.basis == "claim"]
    sets = [cessions.layout.subjects[treaty] for treaty in layers]
    largest = cessions.again(Sets(largest=sets)).largest
    events = dict(zip(layers, largest, strict=True))
    return [_chances(cessions, each, events.get(each)) for each in range(len(cessions.terms))]


def _chances(cessions: Cessions, treaty: int, largest: Floats | None) -> tuple[float | None, ...]:
    terms, losses = cessions.terms[treaty], cessions.ceded[treaty]

    def reaching(values: Floats, amount: float) -> tuple[float | None, float | None]:
        if not 0 < amount < math.inf:
            return _ABSENT
        return cessions.scenarios.mean(engine.above(values, amount * (1 - ROUNDING)))

    # A loss that only rounding puts above the attachment does not attach.
    dust = 1e-13 * terms.share * (terms.attachment + terms.aggregate_deductible)
    attaching = cessions.scenarios.mean(engine.above(losses, dust))
    factors = {x.values[i] for x in terms.at("index") for i in cessions.layout.lines_under(treaty)}
    # A surplus has no one top, and nor has a layer whose lines are indexed unequally.
    if terms.basis == "risk" or len(factors) > 1:
        return (*attaching, *_ABSENT, *_ABSENT)
    for factor in factors:
        amounts = ("attachment", "limit", "aggregate_limit")
        terms = terms._replace(**{name: factor * getattr(terms, name) for name in amounts})
    if largest is None:
        exhausting = reaching(losses, terms.share * terms.limit)
        return (*attaching, *exhausting, *exhausting)
    # An event that passes the top of the layer does not count if an aggregate deductible takes it.
    through = engine.above(largest, (terms.attachment + terms.limit) * (1 - ROUNDING))
    full = terms.share * min(terms.limit, terms.aggregate_limit)
    paid = engine.above(losses, full * (1 - ROUNDING))
    both = engine.combine([(1.0, through), (1.0, paid)], len(losses))
    return (
        *attaching,
        *(reaching(both, 2) if full and terms.limit < math.inf else _ABSENT),
        *reaching(losses, terms.share * terms.aggregate_limit),
    )
