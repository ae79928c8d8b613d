"""Credibility against worked cases, and the line that gives each layer its blended cost."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cession as c
from cession.books.styles import supported_format
from cession.studies.rating.tower import Priced, match_tower
from cession.tables import Inputs, Settings, read_model
from cession.tables.options import MODEL_SETTINGS
from submissions import CLARK, FIRE

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

PRIOR = c.Compound(c.Poisson(1.5), c.Pareto(1.5, 10))
TOWER = [c.Excess(2e3, 3e3, premium=4e3), c.Excess(5e3, 5e3), c.Excess(1e4, 2e4), c.Excess(4e4)]


def history(sizes, premium=100):
    years = [2016 + n % 8 for n in range(len(sizes))]
    premiums = dict.fromkeys(range(2016, 2024), premium)
    return c.Experience(years, sizes, premiums, 2024, trend=0, threshold=10)


def cost(loss, low, high):
    size = loss.severity
    return loss.frequency.mean * (size.limited_moment(high) - size.limited_moment(low))


# 19 claims in 8 years, with a burning cost of 26.66 in 30 xs 10.
NINETEEN = history([50] * 2 + [10 + (8 * 26.66 - 60) / 17] * 17)
FIRES = history(np.geomspace(1500, 45_000, 30) * 0.9 ** np.arange(30)[::-1] + 1500, 91_427)


def test_credibility_on_counts():
    blend = c.credibility_blend(NINETEEN, PRIOR, c.Excess(10, 30))
    (row,) = blend.layers.to_records()
    assert (row["credibility"], row["frequency"]) == pytest.approx((0.519231, 1.954327), rel=1e-6)
    assert (row["experience"], row["exposure"]) == pytest.approx((26.66, 15))
    assert blend.loss.frequency.mean == pytest.approx(1.954327, rel=1e-6)
    assert cost(blend.loss, 10, 40) == pytest.approx(0.519231 * 26.66 + 0.480769 * 15, rel=1e-6)


def test_credibility_on_amounts_and_by_the_square_root():
    blend = c.credibility_blend(NINETEEN, PRIOR, c.Excess(10, 30), credibility="amounts")
    found = (*blend.layers.column("credibility"), blend.cost)
    assert found == pytest.approx((0.350649, 19.08857), rel=2e-6)
    blend = c.credibility_blend(NINETEEN, PRIOR, c.Excess(10, 30), credibility="square root")
    assert blend.layers.column("credibility") == pytest.approx([(12 / 1082) ** 0.5])


def test_one_pareto_fits_riegels_two_layers():
    frequency, size = match_tower([Priced("A", 10, 40, 26.66), Priced("B", 40, 100, 15.95)], 9)
    assert (size.alpha, frequency) == pytest.approx((1.086263, 2.040393), rel=1e-6)
    line = c.Compound(c.Poisson(frequency), size)
    assert cost(line, 100, 200) == pytest.approx(11.25529, rel=1e-6)


@given(
    st.lists(
        st.tuples(st.floats(1.2, 5), st.sampled_from([1, 1, 1.5]), st.floats(0.05, 0.7)),
        min_size=2,
        max_size=7,
    )
)
def test_any_tower_whose_losses_on_line_fall_is_matched(steps):
    layers, start, on_line = [], 10.0, 3.0
    for width, gap, fall in steps:
        layers.append(Priced("A", start, start * width, on_line * start * (width - 1)))
        start, on_line = start * width * gap, on_line * fall
    frequency, size = match_tower(layers, 1)
    line = c.Compound(c.Poisson(frequency), size)
    for layer in layers:
        assert cost(line, layer.attachment, layer.top) == pytest.approx(layer.cost, rel=1e-6)


def test_the_row_reads_back_and_its_simulation_gives_each_layer_its_blend():
    blend = c.credibility_blend(FIRES, FIRE, TOWER, name="Fire")
    model = read_model(Inputs(blend.whole_line.to_rows()), Settings(None, MODEL_SETTINGS))
    large, small = model.lines
    assert (large.name, large.premium) == ("Fire", 91_427)
    for layer, expected in zip(TOWER, blend.layers.column("blend"), strict=True):
        top = layer.attachment + (layer.limit or math.inf)
        assert cost(large.loss, layer.attachment, top) == pytest.approx(expected, rel=1e-6)
    stats = c.treaty_stats(model, TOWER, simulation=c.Simulation(2**15)).treaties.to_records()
    for row, expected in zip(stats, blend.layers.column("blend"), strict=False):
        assert row["ceded"] == pytest.approx(expected, abs=3 * row["ceded_se"])
    above = FIRE.frequency.mean * (FIRE.severity.excess(2e3) + 2e3 * FIRE.severity.survival(2e3))
    assert small.loss.expected() == pytest.approx(0.55 * 91_427 - above)
    assert blend.charts()[0].y == ("experience", "exposure", "blend", "quote")


@pytest.mark.parametrize(
    ("layers", "cause"),
    [
        ([c.Excess(2e3, 3e3), c.Excess(4e3, 3e3)], "overlap"),
        ([c.Excess(0, 3e3)], "attaches at 0"),
        ([c.Excess(1e5, 1e5)], "no claim can reach"),
    ],
)
def test_layers_that_no_one_line_can_match_still_get_their_costs(layers, cause):
    blend = c.credibility_blend(FIRES, FIRE, layers)
    assert blend.exposure == pytest.approx(c.exposure_rating(FIRE, layers).cost)
    assert blend.line is None
    with pytest.raises(c.InputError, match=cause):
        _ = blend.loss


def test_experience_keeps_its_standard_error_and_its_digits_in_a_report():
    tower = [c.Excess(100_000, 150_000), c.Excess(250_000, 250_000)]
    prior = c.Compound(c.Poisson(2), c.Pareto(1.5, 50_000))
    own, blend = c.experience_rating(CLARK, tower), c.credibility_blend(CLARK, prior, tower)
    assert blend.experience_se == pytest.approx(own.cost_se)
    assert blend.layers.column("experience_se") == pytest.approx(own.layers.column("cost_se"))
    assert supported_format([1863.0, 285.0], [557.0, 250.0], "amount") == "#,##0"
    assert supported_format([1.863, 0.285], [0.557, 0.25], "amount") == "#,##0.00"


def test_a_profile_in_another_unit_gets_a_warning():
    said = c.credibility_blend(history([3e3, 9e3], 91.4), FIRE, TOWER[0]).warnings
    assert any("in one unit" in each for each in said)
