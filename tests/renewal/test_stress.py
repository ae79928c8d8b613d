"""A renewal under stresses, against closed forms and against models that are changed by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cession import (
    Compound,
    EventRates,
    Excess,
    Gamma,
    Gaussian,
    Gumbel,
    InputError,
    Line,
    Lognormal,
    Model,
    Normal,
    Pareto,
    Poisson,
    QuotaShare,
    Sample,
    Simulation,
    StudentT,
    jobs,
    renewal,
    stress_renewal,
)
from cession.jobs.variations import with_value
from cession.model import stresses
from cession.tables import Inputs, Settings, as_grid

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

FEW = Simulation(8192)
TAIL = stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01
QUOTES = {"Low": Excess(10, 90, premium=14), "High": Excess(30, 70, premium=3)}
INPUTS = Inputs(
    [
        ["line", "distribution", "mean", "sd", "premium"],
        ["Motor", "normal", 700, 200, 1000],
        ["Home", "normal", 300, 100, 400],
    ],
    treaties=[
        ["treaty", "line", "type", "attachment", "limit", "premium"],
        ["Stop", "Motor", "stop loss", 1000, 500, 15],
    ],
    settings={"scenarios": 8192},
)


def rows_of(table):
    names = [column.name for column in table.columns]
    return {row[1]: dict(zip(names, row, strict=True)) for row in table.rows}


def fire(frequency=4, alpha=2.5, least=5):
    return Model([Line("Fire", Compound(Poisson(frequency), Pareto(alpha, least)), premium=50)])


def test_a_quota_share_of_a_normal_line_moves_as_its_closed_form_does():
    model = Model([Line("Motor", Normal(700, 200), premium=1000)])
    found = stress_renewal(model, {"Half": QuotaShare(0.5, commission=0.28)})
    rows = rows_of(found.stresses)
    for change, mean, sd in [
        ("", 700, 200),
        ("Each loss 10% smaller", 630, 180),
        ("Each loss 10% larger", 770, 220),
        ("Tails 10% heavier", 700, 220),
    ]:
        value = 0.1 * TAIL * sd / 2 - (360 - mean / 2)
        assert rows[change]["value"] == pytest.approx(value, abs=0.1)
        assert rows[change]["advice"] == ("holds" if value > 0 else "changes")
    assert (found.changes, found.holds) == (1, False)
    assert "to 'No treaty' under Size (each loss 10% smaller)" in found.summary()
    assert rows["10% more claims and events"]["note"] == "It has nothing to change here."
    assert found.tornado.column("stress") == ["Size", "Tail"]
    swing = 35 + 0.1 * TAIL * 10
    assert found.tornado.rows[0][1:] == pytest.approx((-(35 + TAIL), swing), abs=0.1)


def test_each_standard_stress_is_the_renewal_of_a_model_changed_by_hand():
    values = rows_of(stress_renewal(fire(), QUOTES, simulation=FEW).values)
    dearer = {name: replace(each, premium=1.1 * each.premium) for name, each in QUOTES.items()}
    for change, model, quotes in [
        ("10% more claims and events", fire(frequency=4.4), QUOTES),
        ("Each loss 10% smaller", fire(least=4.5), QUOTES),
        ("Tails 10% heavier", fire(alpha=2.5 / 1.1), QUOTES),
        ("The layers' deposits 10% higher", fire(), dearer),
    ]:
        table = renewal(model, quotes, simulation=FEW).alternatives
        for name, value in zip(table.column("alternative"), table.column("value"), strict=True):
            assert values[change][name] == pytest.approx(value, rel=1e-6)


def test_a_treaty_with_no_quote_keeps_its_deposit_while_the_model_moves():
    layer = {"Layer": Excess(10, 90, loading=0.2)}
    (deposit,) = renewal(fire(), layer, simulation=FEW).treaties.column("deposit")
    own = {"Worse": fire(frequency=8)}
    found = rows_of(stress_renewal(fire(), layer, own, simulation=FEW).values)["Your own model"]
    quoted = renewal(own["Worse"], {"Layer": Excess(10, 90, premium=deposit)}, simulation=FEW)
    assert found["Layer"] == pytest.approx(quoted.value)


def test_a_tail_with_no_mean_is_listed_with_its_reason_and_the_advice_is_not_said_to_hold():
    found = stress_renewal(fire(alpha=1.05), QUOTES, simulation=FEW)
    assert rows_of(found.stresses)["Tails 10% heavier"]["note"].startswith("No answer")
    assert not found.holds
    assert any("no answer under Tail" in each for each in found.warnings)


def three(copula):
    return Model([Line(name, Lognormal(1, 0.5)) for name in "ABC"], copula)


def test_correlations_move_part_of_the_way_and_another_copula_keeps_kendalls_tau():
    matrix = np.array([[1, 0.5, 0], [0.5, 1, -0.2], [0, -0.2, 1]])
    moved = stresses.correlations_toward(three(Gaussian(matrix)), 1, 0.2).model.dependence
    assert np.asarray(moved.correlation) == pytest.approx(0.8 * matrix + 0.2)
    other = stresses.other_copula(three(Gaussian(matrix))).model.dependence
    assert isinstance(other, StudentT)
    assert np.asarray(other.correlation) == pytest.approx(matrix)
    # Gumbel's tau is 1 - 1 / theta.
    gaussian = stresses.other_copula(three(Gumbel(2))).model.dependence
    assert np.asarray(gaussian.correlation)[0, 1] == pytest.approx(math.sin(math.pi / 4))
    assert stresses.correlations_toward(three(None), 0, 0.5).lines == ()


def test_a_tail_stress_stretches_tables_above_their_pivot_and_keeps_a_gammas_mean():
    lines = [
        Line("Years", Sample([1, 2, 4, 8, 16])),
        Line("Events", EventRates(event=[1, 2, 3], rate=[0.5, 0.4, 0.01], mean=[10, 20, 80])),
        Line("Small", Gamma(4, 10)),
    ]
    years, events, small = (x.loss for x in stresses.tail_times(Model(lines), 2).model.lines)
    assert years.values == pytest.approx([1, 2, 4, 16, 64])
    assert events.mean == pytest.approx([10, 40, 640])
    assert (small.shape, small.scale) == (1, 40)


def test_your_own_stresses_change_lines_correlations_quotes_and_settings():
    text = (
        "Together: Motor.sd = 250 and Motor & Home = 0.5; Stop.premium = 40; cost_of_capital = 15%"
    )
    rows = rows_of(jobs.run("stress", INPUTS, stresses=text).values)
    lines, treaties = as_grid(INPUTS.lines), as_grid(INPUTS.treaties)
    lines[1][3], treaties[1][5] = 250, 40
    together = replace(INPUTS, lines=lines, correlation=[[1, 0.5], [0.5, 1]])
    for change, inputs, settings in [
        ("Motor.sd = 250 and Motor & Home = 0.5", together, {}),
        ("Stop.premium = 40", replace(INPUTS, treaties=treaties), {}),
        ("cost_of_capital = 15%", INPUTS, {"cost_of_capital": 0.15}),
    ]:
        table = jobs.run("renewal", inputs, **settings).alternatives
        values = dict(zip(table.column("alternative"), table.column("value"), strict=True))
        assert rows[change]["Programme"] == pytest.approx(values["Programme"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Motor.sd", "cannot read 'Motor.sd'"),
        ("Moter.sd = 3", "Moter"),
        ("Motor.sd = 3 and Motor.sd = 4", "twice"),
        ("Motor.sd = -3", "has no answer"),
        ("step = 0.1", "step has no effect"),
    ],
)
def test_a_stress_that_cannot_be_run_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        jobs.run("stress", INPUTS, stresses=text)


def test_a_premium_is_varied_in_the_table_that_has_the_name():
    settings = Settings(None, jobs.known_settings())
    assert with_value(INPUTS, settings, "Stop.premium", 7).treaties[1][5] == 7
    assert with_value(INPUTS, settings, "Home.premium", 7).lines[2][4] == 7
