"""Treaty terms against the plain reference, and what must hold of any programme."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import treaty_reference as reference
from cession import Excess, QuotaShare, StopLoss
from cession.model.simulate import simulate
from cession.valuation.cessions import ExcessiveCessionError, cede, reach
from cession.valuation.layout import layout

LINES = ("A", "B", "C")
amounts = st.integers(0, 30)
limits = st.integers(1, 30)
shares = st.sampled_from([1, 1, 0.75, 0.5, 0.3, 0.1, 0])
covered = st.lists(st.sampled_from(LINES), min_size=1, unique=True).map(tuple)
events = st.tuples(*[st.sampled_from([0, 0, 1, 2.5, 7, 10, 13.1, 20, 45])] * len(LINES))
histories = st.lists(st.lists(events, max_size=5), min_size=1, max_size=6).filter(any)


@st.composite
def excesses(draw):
    terms = {"aggregate_deductible": draw(st.just(0) | amounts)}
    limit = draw(st.none() | limits | limits)
    if limit is not None and draw(st.booleans()):
        count = terms["reinstatements"] = draw(st.integers(0, 3))
        size = draw(st.sampled_from([0, min(1, count), count]))
        rates = st.lists(st.sampled_from([0, 0.5, 1, 1.25]), min_size=size, max_size=size)
        terms["reinstatement_rates"] = draw(rates)
    else:
        terms["aggregate_limit"] = draw(st.none() | limits)
    premium = draw(st.none() | amounts)
    return Excess(draw(amounts), limit, draw(shares), premium=premium, **terms)


@st.composite
def programmes(draw):
    """Quota shares and excess layers in any order, with no stop loss before an excess."""
    orders = {Excess: st.integers(1, 3), QuotaShare: st.integers(1, 5), StopLoss: st.integers(3, 5)}
    stop_losses = st.builds(StopLoss, amounts, st.none() | limits, shares)
    treaties = st.one_of(excesses(), excesses(), st.builds(QuotaShare, shares), stop_losses)
    return [
        replace(treaty, name=f"T{index}", lines=draw(covered), inuring=draw(orders[type(treaty)]))
        for index, treaty in enumerate(draw(st.lists(treaties, min_size=1, max_size=5)))
    ]


def run(history, treaties, keep=None):
    """The cessions, with each line's net years and the largest net event. None if refused."""
    model = reference.model_of(history, LINES)
    scenarios = simulate(model, keep=reach(model, treaties) if keep is None else keep)
    plan = layout(model, treaties)
    nets = [plan.nets[line] for line in range(len(LINES))]
    try:
        return cede(model, scenarios, treaties, totals=nets, largest=[plan.held_by(["insurer"])])
    except ExcessiveCessionError:
        return None


@settings(max_examples=400)
@given(histories, programmes())
def test_the_engine_agrees_with_the_reference(history, treaties):
    years = [[dict(zip(LINES, event, strict=True)) for event in year] for year in history]
    expected = [reference.year(LINES, treaties, year) for year in years]
    cessions = run(history, treaties, keep=dict.fromkeys(range(len(LINES)), 0))
    if min(least for *_, least in expected) < -1e-6:
        assert cessions is None
        return
    if cessions is None:
        quotas = [each for each in treaties if isinstance(each, QuotaShare)]
        assert any(
            sum(each.share for each in quotas if line in each.lines and each.inuring == order) > 1
            for line in LINES
            for order in range(6)
        )
        return
    for year, (ceded, reinstated, net_events, net, _) in enumerate(expected):
        for index, treaty in enumerate(treaties):
            assert cessions.ceded[index, year] == pytest.approx(ceded[treaty.name], abs=1e-9)
            premium = sum(k * paid[year] for k, paid in cessions.flows[index].further_premium())
            assert premium == pytest.approx(reinstated[treaty.name], abs=1e-9)
        assert cessions.totals[:, year] == pytest.approx(list(net.values()), abs=1e-9)
        largest = max((sum(event.values()) for event in net_events), default=0)
        assert cessions.largest[0, year] == pytest.approx(largest, abs=1e-9)


@given(histories, programmes())
def test_net_and_ceded_sum_to_gross(history, treaties):
    cessions = run(history, treaties)
    assume(cessions)
    gross = [sum(map(sum, year)) for year in history]
    assert cessions.totals.sum(0) + cessions.ceded.sum(0) == pytest.approx(gross)
    assert sum(cessions.party_losses().values()) == pytest.approx(gross)
    assert min(cessions.totals.min(), cessions.ceded.min()) > -1e-9


@given(histories, programmes(), st.data())
def test_the_order_of_rows_changes_no_digit(history, treaties, data):
    order = data.draw(st.permutations(range(len(treaties))))
    shuffled = [replace(treaties[each], lines=treaties[each].lines[::-1]) for each in order]
    first, second = run(history, treaties), run(history, shuffled)
    assert (first is None) == (second is None)
    if first:
        assert np.array_equal(first.ceded[order], second.ceded)
        for party, losses in first.party_losses().items():
            assert np.array_equal(losses, second.party_losses()[party])


@given(histories, programmes())
def test_claims_out_of_reach_are_not_missed(history, treaties):
    few, every = run(history, treaties), run(history, treaties, dict.fromkeys(range(3), 0))
    assert (few is None) == (every is None)
    if few:
        assert few.ceded == pytest.approx(every.ceded, abs=1e-9)
        assert few.totals == pytest.approx(every.totals, abs=1e-9)


def test_years_in_every_block_agree_with_the_reference():
    random = np.random.default_rng(0)
    history = [random.lognormal(1.5, 1, (count, 3)).tolist() for count in random.poisson(1, 5000)]
    terms = {"reinstatements": 2, "reinstatement_rates": (1, 0.5), "aggregate_deductible": 3}
    treaties = [
        Excess(8, 10, name="Risk", lines=("A",)),
        Excess(15, 10, 0.9, name="Event", lines=LINES, inuring=2, **terms),
        StopLoss(25, name="Year", lines=LINES, inuring=3),
    ]
    years = [[dict(zip(LINES, event, strict=True)) for event in year] for year in history]
    expected = [list(reference.year(LINES, treaties, year)[0].values()) for year in years]
    np.testing.assert_allclose(run(history, treaties).ceded.T, expected, atol=1e-9)
