"""Premiums, factors, prices and slips, as a buyer types them."""

from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cession import (
    Adjusted,
    Compound,
    EventRates,
    Excess,
    Gamma,
    InputError,
    Line,
    Lognormal,
    Model,
    NegativeBinomial,
    Pareto,
    Poisson,
    QuotaShare,
    Range,
    Sample,
    Simulation,
    StopLoss,
    Treaty,
    jobs,
    optimize_treaty,
    total_capital,
    treaty_stats,
)
from cession.tables import Inputs, read_treaties
from cession.valuation.alternatives import by_alternative
from cession.valuation.wording import terms_in_words
from loss_laws import CONTINUOUS

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

FIRE = {"line": "Fire", "distribution": "pareto", "alpha": 2.5, "minimum": 5, "frequency": 4}
FEW = {"scenarios": 4096}


def treaty(unit=1.0, **cells):
    return read_treaties([{"treaty": "T", **cells}], unit=unit)[0]


@pytest.mark.parametrize("column", ["layer", "limit", "attachment", "type"])
@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("20m xs 10m", (10e6, 20e6, 1)),
        ("$20,000,000 XS $10,000,000", (10e6, 20e6, 1)),
        ("500k x 250k", (250e3, 500e3, 1)),
        ("20xs10", (10, 20, 1)),
        ("95% of 2.5 xs 1.5", (1.5, 2.5, 0.95)),
        ("unlimited xs 3m", (3e6, None, 1)),
        ("1m in excess of 500000", (5e5, 1e6, 1)),
    ],
)
def test_a_layer_is_read_as_a_slip_has_it(column, text, terms):
    assert treaty(**{column: text}) == Excess(*terms, name="T")


def test_a_slip_keeps_a_stated_type_and_may_be_the_name():
    assert treaty(type="stop loss", layer="30 xs 95") == StopLoss(95, 30, name="T")
    assert treaty(treaty="20 xs 10") == Excess(10, 20, name="20 xs 10")
    assert treaty(treaty="20 xs 10", type="xl", attachment=5) == Excess(5, name="20 xs 10")


def test_a_typed_unit_is_put_in_that_of_the_model():
    found = treaty(1e6, layer="20m xs 500k", premium="1.5m", aggregate_deductible=2)
    assert found == Excess(0.5, 20, name="T", premium=1.5, aggregate_deductible=2)
    assert treaty(1e6, type="xl", attachment="2m to 10m").attachment == Range(2, 10)
    lines, treaties = [FIRE | {"premium": "50m"}], [{"layer": "80m xs 20m", "premium": "2m"}]
    typed = jobs.run("renewal", Inputs(lines, treaties=treaties), unit="millions", **FEW)
    plain = Inputs([FIRE | {"premium": 50}], treaties=[{"layer": "80 xs 20", "premium": 2}])
    assert typed.alternatives == jobs.run("renewal", plain, **FEW).alternatives


@pytest.mark.parametrize(
    ("text", "count", "rates"),
    [
        ("1@100%", 1, (1,)),
        ("2 @ 50%", 2, (0.5,)),
        ("3 free", 3, (0,)),
        ("1 free; 2@100%", 3, (0, 1, 1)),
        ("1@100% + 1 at 50%", 2, (1, 0.5)),
        ("nil", 0, ()),
        ("unlimited free", None, ()),
    ],
)
def test_reinstatements_are_read_as_a_slip_has_them(text, count, rates):
    found = treaty(layer="20 xs 10", reinstatements=text)
    assert (found.reinstatements, found.reinstatement_rates) == (count, rates)


@given(st.integers(1, 999), st.integers(0, 999), st.lists(st.sampled_from([0, 0.5, 1]), max_size=5))
def test_terms_in_words_read_back_the_same(limit, attachment, rates):
    layer = Excess(attachment, limit, reinstatements=len(rates), reinstatement_rates=rates)
    cover, reinstated = terms_in_words(layer).split(", ")
    again = treaty(layer=cover, reinstatements=reinstated if rates else 0)
    assert (again.attachment, again.limit, again.reinstatements) == (attachment, limit, len(rates))
    assert list(again.reinstatement_rates * len(rates))[: len(rates)] == rates


@pytest.mark.parametrize(
    ("cells", "column", "cause"),
    [
        ({"premium": 2, "rate_on_line": 0.1}, "rate_on_line", "two prices"),
        ({"rate": 0.02, "rate_on_line": 0.1}, "rate", "two prices"),
        ({"premium": 2, "loading": 0.1}, "loading", "two prices"),
        ({"rate": 0.02}, "rate", "no line that it covers has a premium"),
        ({"rate": 2.5}, "rate", "write 0.025"),
        ({"rate_on_line": 12, "reinstatements": 1}, "rate_on_line", "write 0.12"),
        ({"layer": "unlimited xs 5", "rate_on_line": 0.1}, "rate_on_line", "no limit"),
        ({"layer": "20 xs 10m"}, "layer", "no unit"),
        ({"layer": "twenty"}, "layer", "such as 20m xs 10m"),
        ({"attachment": 5}, "attachment", "given twice"),
        ({"exhaustion": 50}, "exhaustion", "not both"),
        ({"reinstatements": "1@100"}, "reinstatements", "as a percentage"),
        ({"reinstatements": "unlimited@100%"}, "reinstatements", "must all be free"),
        ({"brokerage": 10}, "brokerage", "write 0.1"),
    ],
)
def test_a_mistake_names_its_row_and_column(cells, column, cause):
    treaties = [{"treaty": "A", "layer": "5 xs 5"}, {"treaty": "B", "layer": "20 xs 10", **cells}]
    with pytest.raises(InputError, match=cause) as caught:
        jobs.run("renewal", Inputs([FIRE], treaties=treaties), **FEW)
    assert (caught.value.table, caught.value.row, caught.value.column) == ("Treaties", 2, column)


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"expense_ratio": 0.3}, "expense_ratio"),
        ({"premium": 50, "expense_ratio": 30}, "expense_ratio"),
        ({"premium": 50, "expense_ratio": 0.3, "expenses": 5}, "expense_ratio"),
        ({"premium": 50, "expenses": "30%"}, "expenses"),
        ({"premium": -1}, "premium"),
        ({"loss_factor": 0}, "loss_factor"),
        ({"frequency": None, "frequency_factor": 2}, "frequency_factor"),
    ],
)
def test_a_mistake_in_a_line_names_its_column(cells, column):
    with pytest.raises(InputError) as caught:
        jobs.run("renewal", Inputs([FIRE | cells], treaties=[{"layer": "5 xs 5"}]), **FEW)
    assert (caught.value.table, caught.value.row, caught.value.column) == ("Lines", 1, column)


@pytest.mark.parametrize("law", [each for each, _ in CONTINUOUS], ids=repr)
def test_a_loss_factor_multiplies_every_quantile(law):
    scaled = Line("A", law, loss_factor=2.5).loss
    for level in (0.1, 0.5, 0.999):
        assert scaled.quantile(level) == pytest.approx(2.5 * law.quantile(level), rel=1e-9)


def test_a_frequency_factor_keeps_the_doubt_about_the_rate():
    claims = Compound(NegativeBinomial(8, 12), Pareto(2, 1))
    assert Line("A", claims, frequency_factor=2).loss.frequency == NegativeBinomial(16, 32)
    table = EventRates([1, 2], [0.1, 0.2], [5, 9], [1, 1], [20, 20])
    scaled = Line("A", table, loss_factor=2, frequency_factor=3).loss
    found = [*scaled.rate, *scaled.mean, *scaled.sd, *scaled.exposure]
    assert found == pytest.approx([0.3, 0.6, 10, 18, 2, 2, 40, 40])
    assert list(table.mean) == [5, 9]
    with pytest.raises(InputError, match="frequency_factor needs"):
        Line("A", Sample([1, 2]), frequency_factor=2)


@pytest.mark.parametrize(
    ("cells", "members"),
    [
        (["A; B", "a", "B", None], {"A": "124", "B": "134"}),
        (["A, B", "A", "B"], {"A": "12", "B": "13"}),
        (["QS + XL", "QS", "XL"], {"QS + XL": "1", "QS": "2", "XL": "3"}),
        (["Low, wide", "High"], {"Low, wide": "1", "High": "2"}),
    ],
)
def test_a_treaty_may_be_in_several_alternatives(cells, members):
    treaties = [QuotaShare(0.1, name=str(n), alternative=x) for n, x in enumerate(cells, 1)]
    found = by_alternative(treaties)
    assert {k: "".join(each.name for each in own) for k, own in found.items()} == members


def test_a_treaty_of_an_unknown_type_is_refused():
    @dataclass(frozen=True)
    class Novel(Treaty):
        share: float

    with pytest.raises(InputError, match="not a Novel"):
        total_capital(Model([Line("A", Gamma(2, 1))]), Novel(0.5))


def test_the_top_of_a_layer_stays_put_in_a_search():
    claims = Compound(Poisson(4), Adjusted(Pareto(1.5, 5), cap=300))
    model = Model([Line("Fire", claims), Line("Book", Lognormal(6, 0.3), "reinsurer")])
    ranged = Excess(Range(10, 80), exhaustion=100)
    (found,) = optimize_treaty(model, ranged, simulation=Simulation(4096)).treaties
    assert found.engine_form().limit == 100 - found.attachment


def test_brokerage_raises_the_fair_deposit():
    model = Model([Line("A", Sample([0.0, 20.0]))])
    assert treaty_stats(model, StopLoss(10, brokerage=0.2)).deposit == pytest.approx(5 / 0.8)
    quota = QuotaShare(0.5, commission=0.3, brokerage=0.2)
    assert treaty_stats(model, quota).deposit == pytest.approx(5 / 0.5)
