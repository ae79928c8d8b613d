"""Who ends up with each loss, and the programmes that are refused. Figures are by hand."""

import pytest

from cession import (
    Compound,
    Excess,
    InputError,
    Line,
    Lognormal,
    Model,
    Poisson,
    QuotaShare,
    Range,
    Sample,
    Simulation,
    StopLoss,
    YearEvents,
)
from cession.model.simulate import simulate
from cession.valuation.cessions import cede, party_losses, reach
from treaty_reference import model_of


def losses(model, *treaties):
    scenarios = simulate(model, keep=reach(model, treaties))
    return {k: v.tolist() for k, v in party_losses(model, scenarios, treaties).items()}


def test_a_lower_order_inures_to_a_higher():
    model = model_of([[30]])
    assert losses(model, QuotaShare(0.5), Excess(10, 10, inuring=2))["insurer"] == [10]
    assert losses(model, QuotaShare(0.5, inuring=2), Excess(10, 5))["insurer"] == [12.5]


def test_reinstatement_premium_counts_for_both_parties():
    layer = Excess(10, 10, reinstatements=2, reinstatement_rates=(1, 0.5), premium=4)
    assert losses(model_of([[20, 15], []]), layer) == {"insurer": [25, 0], "reinsurer": [10, 0]}


def test_a_blank_premium_is_the_fair_deposit():
    # The deposit D solves D (1 + 1/2) = 10/2.
    layer = Excess(10, 10, reinstatements=1, reinstatement_rates=1)
    assert losses(model_of([[20], []]), layer)["insurer"] == pytest.approx([10 + 10 / 3, 0])


def test_lines_sum_by_event_only_where_they_share_events():
    def book(event):
        return Model(Line(name, YearEvents([1], [8], 1, event)) for name in "AB")

    assert losses(book([7]), Excess(10))["reinsurer"] == [6]
    assert losses(book(None), Excess(10))["reinsurer"] == [0]


def test_lines_without_shared_events_share_one_aggregate_limit():
    model = Model(Line(name, YearEvents([1], [size], 1)) for name, size in (("A", 16), ("B", 13)))
    treaties = [Excess(10, aggregate_limit=6), QuotaShare(1, lines="A", inuring=2, reinsurer="Q")]
    assert losses(model, *treaties) == {"insurer": [11], "reinsurer": [6], "Q": [12]}


def test_a_reinsurers_own_share_of_an_event_is_not_the_insurers():
    model = model_of([[(8, 100)]], ("A", "Own"), {"Own": ["reinsurer"]})
    assert losses(model, Excess(5)) == {"insurer": [5], "reinsurer": [103]}


def test_retrocession_sees_what_was_assumed_by_event_with_the_own_book():
    roles = {"A": ["subject", "Ash"], "B": ["subject", "Birch"], "Own": ["reinsurer", "Re"]}
    model = model_of([[(30, 10, 4), (12, 0, 1)]], ("A", "B", "Own"), roles)
    treaties = [
        Excess(15, name="Retro", lines=("Cat", "Quota", "Own"), reinsurer="Retro Re"),
        Excess(10, 15, name="Cat", lines="A"),
        QuotaShare(0.5, name="Quota", lines="B", reinsurer="re"),
    ]
    assert losses(model, *treaties) == {"Ash": [25], "Birch": [5], "Re": [18], "Retro Re": [9]}


def test_a_treaty_may_be_named_after_its_line():
    assert losses(model_of([[8]]), QuotaShare(0.25, name="A", lines="A"))["reinsurer"] == [2]


def test_a_quota_share_follows_a_gain_and_a_stop_loss_does_not():
    model = Model([Line("A", Sample([-10, 10]))])
    assert losses(model, QuotaShare(0.5))["reinsurer"] == [-5, 5]
    assert losses(model, StopLoss(0))["reinsurer"] == [0, 10]


def test_a_layer_may_back_up_another_of_equal_order():
    first, backup = Excess(10, 10, reinstatements=0), Excess(10, 10, aggregate_deductible=10)
    assert losses(model_of([[20, 20, 20]]), first, backup)["reinsurer"] == [30]


def test_reach_is_the_lowest_attachment_that_can_see_each_line():
    model = Model(Line(name, YearEvents([1], [8], 1)) for name in "ABC")
    treaties = [Excess(Range(5, 50), lines="A"), Excess(20, lines=("A", "B")), QuotaShare(0.1)]
    assert reach(model, treaties) == {0: 5, 1: 20}


def test_scenarios_that_lack_claims_in_reach_are_never_used():
    model = model_of([[20]])
    with pytest.raises(ValueError, match="lack claims"):
        cede(model, simulate(model), [Excess(10)])


BOOK = Model(
    [
        Line("Claims", YearEvents([1, 2], [30, 5], 2)),
        Line("Annual", Sample([3, 4])),
        Line("Kept", Sample([1, 1]), "retained"),
        Line("Own", Sample([1, 1]), "reinsurer"),
    ]
)
CLAIMS = {"lines": "Claims"}


@pytest.mark.parametrize(
    ("treaties", "words"),
    [
        ([Excess(1)], "line Annual has only annual totals"),
        ([StopLoss(1), Excess(1, inuring=2, **CLAIMS)], "after the stop loss 'Treaty 1'"),
        (
            [StopLoss(1, name="S", **CLAIMS), Excess(1, lines="S", reinsurer="R")],
            "after the stop loss 'S'",
        ),
        ([QuotaShare(0.6), QuotaShare(0.5)], "sum to 110%"),
        ([QuotaShare(0.5), Excess(10, **CLAIMS)], "more than the loss of Claims in scenario 1"),
        ([StopLoss(10, **CLAIMS), StopLoss(15, **CLAIMS)], "more than the loss"),
        ([QuotaShare(Range(0, 1))], "column share: 'Treaty 1' has the range 0 to 1"),
        ([Excess(1, aggregate_limit=Range(5, 9), **CLAIMS)], "column aggregate_limit"),
        ([QuotaShare(0.5, lines="Kept")], "role is retained"),
        ([QuotaShare(0.5, lines="Clams")], "Did you mean 'Claims'"),
        ([QuotaShare(0.5, lines="Own")], "to itself"),
        ([QuotaShare(0.5, lines=("Own", "Annual"), reinsurer="R")], "one company's lines"),
        ([QuotaShare(0.1, name="Q"), QuotaShare(0.1, name="q")], "two treaties are named"),
        ([QuotaShare(0.1, alternative="a"), StopLoss(9, alternative="b")], "different alternat"),
        (
            [
                QuotaShare(0.5, name="Out", lines="Back", reinsurer="R"),
                QuotaShare(0.5, name="Back", lines="Out"),
            ],
            "in a circle",
        ),
        ([0.5], "expected a QuotaShare"),
    ],
)
def test_a_term_that_cannot_apply_is_refused(treaties, words):
    with pytest.raises(InputError, match=words) as caught:
        losses(BOOK, *treaties)
    assert caught.value.table == "Treaties"


def test_a_treaty_must_choose_among_several_reinsurers():
    lines = [Line(name, Lognormal(0, 1), "reinsurer", name) for name in ("North", "South")]
    with pytest.raises(InputError, match="any of North, South"):
        reach(Model([*lines, Line("Z", Lognormal(0, 1))]), [QuotaShare(0.5)])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: QuotaShare(30), "For 30%, write 0.3"),
        (lambda: QuotaShare(0.3, commission=1), "less than 1"),
        (lambda: StopLoss(-1), "at least 0"),
        (lambda: Excess(float("nan")), "NaN"),
        (lambda: Excess(1, reinstatements=1), "nothing to reinstate"),
        (lambda: Excess(1, 5, reinstatement_rates=1), "no reinstatements"),
        (lambda: Excess(1, 5, reinstatements=1, reinstatement_rates=100), "1 is 100%"),
        (lambda: Excess(1, 5, reinstatements=3, reinstatement_rates=(1, 1)), "2 rates for 3"),
        (lambda: Excess(1, 5, reinstatements=1, aggregate_limit=20), "contradicts"),
    ],
)
def test_impossible_terms_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_claims_stay_with_their_years_under_a_copula():
    lines = [Line(name, Compound(Poisson(3), Lognormal(2, 1))) for name in "AB"]
    model, treaties = Model(lines, [[1, 0.8], [0.8, 1]]), [Excess(0)]
    scenarios = simulate(model, Simulation(3000), keep=reach(model, treaties))
    assert party_losses(model, scenarios, treaties)["insurer"] == pytest.approx(0, abs=1e-9)
