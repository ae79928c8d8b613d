"""A term that cannot stand is refused, with its row and column."""

import pytest

from cession import InputError, jobs
from cession.tables import Inputs

CLAIMS = {"line": "Fire", "distribution": "lognormal", "mean": 9, "cv": 1, "frequency": 3}
QUOTA, LAYER = {"type": "quota share", "share": 0.4}, {"layer": "10 xs 10"}
STOP, PRICED = {"type": "stop loss", "attachment": 30}, {**LAYER, "premium": 3}
SURPLUS = {"type": "surplus", "retention": 5, "surplus_lines": 4}
SWING, SCALE = {"swing_loading": 1.25, "swing_minimum": 2}, "30% at 50%; 20% at 70%"


def refusal(*rows, **line):
    with pytest.raises(InputError) as caught:
        jobs.run("stats", Inputs([CLAIMS | line], treaties=list(rows)), scenarios=256)
    return str(caught.value)


@pytest.mark.parametrize(
    ("row", "column", "value"),
    [
        *((QUOTA, name, 2) for name in ("franchise", "swing_loading", "risk_limit")),
        *((QUOTA, name, 0.1) for name in ("no_claims_bonus", "surplus_lines")),
        *((SURPLUS, name, 2) for name in ("limit", "franchise", "reinstatements")),
        *((LAYER, name, 2) for name in ("event_limit", "risk_limit", "surplus_lines")),
        *((STOP, name, 2) for name in ("event_limit", "loss_ratio_cap", "corridor_start")),
        (LAYER, "sliding_commission", SCALE),
        (LAYER, "stated_as", "loss ratios"),
        (STOP, "index_clause", "full"),
        (STOP, "reinstatement_basis", "time"),
    ],
)
def test_a_term_on_a_treaty_that_cannot_have_it(row, column, value):
    assert f"row 1, column {column}: does not apply" in refusal(row | {column: value})


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (QUOTA | {"sliding_commission": "30% at 50%"}, "two or more points"),
        (QUOTA | {"sliding_commission": 0.3}, "two or more points"),
        (QUOTA | {"sliding_commission": "20% at 50%; 30% at 70%"}, "must fall"),
        (QUOTA | {"sliding_commission": SCALE, "commission": 0.35}, "provisional"),
        (QUOTA | {"sliding_commission": SCALE}, "has no quote"),
        (QUOTA | {"profit_commission": 20}, "For 20%, write 0.2"),
        (QUOTA | {"expense_allowance": 0.1}, "needs a profit_commission"),
        (QUOTA | {"corridor_start": 0.8}, "needs a corridor_end"),
        (QUOTA | {"corridor_start": 0.9, "corridor_end": 0.8}, "cannot end at 80%"),
        (QUOTA | {"loss_ratio_cap": 120}, "For 120%, write 1.2"),
        (QUOTA | {"event_limit": "20%"}, "is an amount of money"),
        (LAYER | {"swing_loading": 1.25}, "needs a deposit"),
        (LAYER | SWING | {"swing_loading": 0.8}, "For 100/80, write 1.25"),
        (LAYER | SWING | {"swing_maximum": 1}, "swing_maximum"),
        (LAYER | SWING | {"no_claims_bonus": 0.1}, "cannot have both"),
        (LAYER | SWING | {"reinstatements": "1@100%"}, "reinstatements are free"),
        (PRICED | {"reinstatement_basis": "time"}, "have no rates"),
        (PRICED | {"index_clause": "full"}, "needs a payment_pattern"),
        (PRICED | {"index_clause": "severe"}, "needs a margin"),
        (PRICED | {"index_clause": "full", "loss_ratio_cap": 3}, "cannot have both"),
        ({"layer": "30% xs 75%"}, "no line that it covers has a premium"),
        ({"type": "stop loss", "attachment": "75%", "limit": 30}, "Write both in one way"),
        (SURPLUS, "the sizes of the risks of line Fire are not known"),
        ({"type": "surplus", "retention": 5}, "surplus_lines: is needed"),
    ],
)
def test_a_term_that_is_incomplete_or_contradicts_another(row, said):
    assert said in refusal(row)


def test_terms_on_each_claim_cannot_follow_terms_on_the_year():
    assert "leaves no claims" in refusal(STOP, QUOTA | {"event_limit": 5, "inuring": 2})
    assert "only annual totals" in refusal(STOP, SURPLUS | {"inuring": 2}, sum_insured=90)
    assert "only annual totals" in refusal(QUOTA | {"event_limit": 5}, frequency=None)
