"""Terms in another convention are never applied in silence."""

import pytest

from cession import (
    Compound,
    EventRates,
    InputError,
    Line,
    Lognormal,
    Model,
    Poisson,
    Sample,
    YearEvents,
)
from cession.errors import collecting_warnings
from cession.tables import read_treaties

CLAIMS = Compound(Poisson(5), Lognormal(16, 1))
LOSSES = [
    Lognormal(18, 0.15),
    CLAIMS,
    Sample([6e7, 7e7, 9e7]),
    YearEvents([1, 1, 2], [3e7, 4e7, 9e7], 2),
    EventRates([1, 2], [0.1, 2.0], [9e8, 3e7]),
]


def said(loss=CLAIMS, **terms):
    with collecting_warnings() as notes:
        read_treaties([{"type": "excess", **terms}], Model([Line("A", loss)]))
    return " ".join(notes)


@pytest.mark.parametrize("column", ["limit", "aggregate_limit"])
def test_a_limit_of_nought_is_named(column):
    assert f"0 for its {column}, so it pays nothing" in said(attachment=1e7, **{column: 0})


@pytest.mark.parametrize("loss", LOSSES, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize("layer", [(0.75, 0.3), (75, 30), (1.1, None)])
def test_loss_ratios_are_not_taken_as_amounts(loss, layer):
    with pytest.raises(InputError, match=r"row 1, column attachment: .* For a loss ratio"):
        said(loss, type="stop loss", attachment=layer[0], limit=layer[1])


def test_a_layer_in_millions_on_losses_in_units_is_doubted():
    assert "not percentages, thousands or millions" in said(attachment=10, limit=20)
    assert "loss_factor" in said(attachment=10, limit=20)


@pytest.mark.parametrize(
    ("column", "value"),
    [("aggregate_limit", 2), ("aggregate_deductible", 0.5), ("premium", 0.08), ("limit", 20)],
)
def test_a_rate_or_multiple_among_amounts_is_doubted(column, value):
    terms = {"attachment": 1e7, "limit": 2e7, column: value}
    assert f"The {column} of 'Treaty 1' is {value}, beside" in said(**terms)


@pytest.mark.parametrize(
    ("loss", "terms"),
    [
        (CLAIMS, {"attachment": 0, "limit": 1e6}),
        (CLAIMS, {"attachment": 1, "limit": 1e7}),
        (CLAIMS, {"attachment": 1e7, "limit": "0 to 50m", "aggregate_deductible": 0}),
        (Lognormal(0, 0.2), {"type": "stop loss", "attachment": 0.75, "limit": 0.3}),
        (Compound(Poisson(1), Lognormal(0, 5)), {"attachment": 2, "limit": 1e15, "premium": 0.5}),
    ],
)
def test_terms_that_can_be_meant_pass(loss, terms):
    assert said(loss, **terms) == ""


@pytest.mark.parametrize(
    ("upper", "doubted"),
    [({}, True), ({"line": "A"}, False), ({"line": "A; B"}, False), ({"attachment": 5e7}, False)],
)
def test_a_blank_line_on_the_next_layer_of_a_tower_is_doubted(upper, doubted):
    layer = {"type": "excess", "limit": 1e7}
    rows = [{**layer, "line": "A", "attachment": 1e7}, {**layer, "attachment": 2e7, **upper}]
    with collecting_warnings() as notes:
        read_treaties(rows, Model([Line("A", CLAIMS), Line("B", CLAIMS)]))
    assert any("covers every subject line and not just A" in each for each in notes) == doubted
