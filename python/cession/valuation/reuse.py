"""What each treaty ceded on the last years, for alternatives and what-ifs that have it too.

A treaty's loss depends on its own terms and on those of the treaties that inure to it, and not on
any price. Only treaties for which one of those has changed are applied again.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cession._engine.treaties import combine
from cession.model.book import Model
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.valuation.applying import Rows, Sets, apply, overlap
from cession.valuation.layout import Layout, layout

_MOST_BYTES = 250_000_000


class _Own(NamedTuple):
    ceded: Floats
    reinstated: Floats | None
    before: Floats | None


_kept: WeakKeyDictionary[Scenarios, dict[Hashable, _Own]] = WeakKeyDictionary()
_gross: WeakKeyDictionary[Scenarios, tuple[tuple[int, ...], Floats]] = WeakKeyDictionary()
_lock = Lock()


def gross_loss(scenarios: Scenarios, lines: tuple[int, ...]) -> Floats:
    """The sum of some lines, from which each alternative's year starts. Do not write to it."""
    had = _gross.get(scenarios)
    if had is None or had[0] != lines:
        had = _gross[scenarios] = lines, scenarios.total(lines)
    return had[1]


def apply_changed(
    model: Model,
    scenarios: Scenarios,
    plan: Layout,
    treaties: Sequence[Treaty],
    terms: Sequence[Terms],
    sets: Sets,
) -> Rows:
    """What `apply` gives. Do not write to its rows."""
    if any(sets) or not _is_separable(model, plan, terms):
        return apply(model, scenarios, plan, treaties, terms, sets)
    chains = _chains(plan, treaties)
    own = list(zip(plan.names, plan.sources, (x.inuring for x in treaties), terms, strict=True))
    keys = [(own[at], frozenset(own[each] for each in chain)) for at, chain in enumerate(chains)]
    with _lock:
        had = _kept.get(scenarios, {})
        found = {at: had[key] for at, key in enumerate(keys) if key in had}
    # A surplus also reads the lines' premiums and sums insured, which the years do not fix.
    sized = {at for at, each in enumerate(terms) if each.basis == "risk"}
    stale = [at for at, chain in enumerate(chains) if at not in found or chain & sized]

    def run(years: Scenarios, needed: Sequence[int]) -> None:
        some = [_named(treaties[at], plan.names[at]) for at in needed]
        rows = apply(model, years, layout(model, some), some, [terms[at] for at in needed], sets)
        for row, at in enumerate(needed):
            found[at] = _Own(rows.ceded[row], rows.reinstated.get(row), rows.before.get(row))

    annual = _on_net_totals(plan, terms)
    if first := set[int]().union(*(chains[at] for at in stale if at not in annual)):
        run(scenarios, sorted(first))
    if last := annual & set[int]().union(*(chains[at] for at in stale if at in annual)):
        lines = {line for at in last for line in plan.sources[at]}
        net = np.zeros(scenarios.annual.shape)
        for line in lines:
            own_layers = (at for at in plan.cessions if plan.sources[at] == (line,))
            less = [(-1.0, found[at].ceded) for at in own_layers if at not in annual]
            net[line] = combine([(1.0, scenarios.annual[line]), *less], len(scenarios))
        run(replace(scenarios, annual=net, claims=()), sorted(last))
    _keep(scenarios, {keys[at]: each for at, each in found.items()})
    none = scenarios.annual[:0]
    return Rows(
        [found[at].ceded for at in range(len(treaties))],
        {at: each.reinstated for at, each in found.items() if each.reinstated is not None},
        {at: each.before for at, each in found.items() if each.before is not None},
        none,
        none,
    )


def _named(treaty: Treaty, name: str) -> Treaty:
    """One with no name goes by its row, which is another in a part of the programme."""
    return treaty if treaty.name else replace(treaty, name=name)


def _is_separable(model: Model, plan: Layout, terms: Sequence[Terms]) -> bool:
    """Whether some of the treaties can be applied without the rest, with no check lost."""
    on_lines = all(source < len(model.lines) for each in plan.sources for source in each)
    return on_lines and not any(overlap(plan, terms, tier) for tier in plan.tiers)


def _on_net_totals(plan: Layout, terms: Sequence[Terms]) -> set[int]:
    """The treaties on annual totals, if all the others on their lines inure to them.

    Each of those must cover one line, so that its cession shows what is left of that line.
    """
    annual = {at for at, each in enumerate(terms) if each.plain and each.basis != "claim"}
    for at in annual:
        before = plan.before(at)
        for other in set(plan.cessions) - annual:
            meets = not set(plan.sources[at]).isdisjoint(plan.sources[other])
            if meets and (len(plan.sources[other]) > 1 or other not in before):
                return set()
    return annual


def _chains(plan: Layout, treaties: Sequence[Treaty]) -> list[set[int]]:
    """Each treaty, with all that inure to it, directly or through others."""
    chains = [{at} for at in range(len(treaties))]
    for at in sorted(range(len(treaties)), key=lambda each: treaties[each].inuring):
        chains[at].update(*(chains[each] for each in plan.before(at)))
    return chains


def _keep(scenarios: Scenarios, used: dict[Hashable, _Own]) -> None:
    """The rows that were used longest ago go first."""
    with _lock:
        older = _kept.get(scenarios, {})
        kept = {key: each for key, each in older.items() if key not in used} | used
        # A row holds on to the whole array that the engine filled.
        sizes: dict[int, int] = {}
        for key, each in reversed(list(kept.items())):
            whole = each.ceded if each.ceded.base is None else each.ceded.base
            sizes[id(whole)] = whole.nbytes
            if sum(sizes.values()) > _MOST_BYTES:
                del kept[key]
        _kept.clear()
        _kept[scenarios] = kept
