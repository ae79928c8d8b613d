"""The setting precision: more scenarios until the main figure is sure enough, or a reason."""

import inspect

import numpy as np
import pytest

import cession
from cession import (
    InputError,
    Line,
    Lognormal,
    Model,
    Normal,
    Pareto,
    QuotaShare,
    Sample,
    Simulation,
    jobs,
    limits,
    total_capital,
)
from cession.tables import Inputs

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

LOSS = Lognormal(0, 1)
HALF = QuotaShare(0.5)


def capital(loss=LOSS, **options):
    return total_capital(Model([Line("Z", loss)]), HALF, simulation=Simulation(**options))


def missed(result):
    return " ".join(each for each in result.warnings if "precision" in each)


def test_it_adds_scenarios_until_the_error_is_small_enough():
    rough, sure = capital(sampling="plain"), capital(sampling="plain", precision=0.01)
    assert sure.total_se <= 0.01 * sure.total < rough.total_se
    assert sure.total == pytest.approx(LOSS.tvar(0.99), abs=3 * sure.total_se)
    needed = rough.scenarios * (rough.total_se / (0.01 * rough.total)) ** 2
    assert needed / 2 < sure.scenarios < 4 * needed
    assert not missed(sure)
    assert sure.total == capital(sampling="plain", scenarios=sure.scenarios).total


def test_a_precision_that_the_default_meets_changes_nothing():
    assert capital(precision=0.01).total == capital().total


def test_scenarios_is_the_most_that_it_may_use():
    found = capital(sampling="plain", scenarios=100_000, precision=0.001)
    assert found.scenarios <= 100_000
    assert "was not reached for 'total'" in missed(found)
    assert "100,000 are allowed" in missed(found)


def test_a_size_limit_is_a_reason_and_no_error(monkeypatch):
    monkeypatch.setattr(limits, "VALUES", 200_000)
    found = capital(sampling="plain", precision=0.003)
    assert 65_536 <= found.scenarios <= 200_000
    assert "was not reached" in missed(found)


def test_given_years_and_heavy_tails_say_why_not():
    years = Sample(np.random.default_rng(0).lognormal(size=5000))
    assert "your own years" in missed(capital(years, precision=0.001))
    assert "was not reached" in missed(capital(Pareto(1.2, 1), sampling="plain", precision=1e-5))


def test_it_is_a_setting_and_can_go_by_another_figure():
    lines = [
        ["line", "role", "distribution", "mean", "sd"],
        ["X", "retained", "normal", 10, 3],
        ["Y", "reinsurer", "normal", 20, 3],
        ["Z", "subject", "normal", 15, 8],
    ]
    settings = [["sampling", "plain"], ["precision", "0.1%"], ["precision of", "Total"]]
    found = jobs.run("quota-share", Inputs(lines, settings=settings))
    assert found.total_se <= 0.001 * found.total
    assert not found.warnings
    with pytest.raises(InputError, match="Did you mean 'total'"):
        jobs.run("quota-share", Inputs(lines), precision=0.01, precision_of="totl")


@pytest.mark.parametrize(
    "options", [{"precision": 0}, {"precision": 0.1}, {"precision": "1"}, {"precision_of": "total"}]
)
def test_a_bad_precision_is_refused(options):
    with pytest.raises(InputError, match="precision"):
        capital(Normal(0, 1), **options)


def test_every_study_that_takes_a_simulation_honours_it():
    functions = [f for name in cession.__all__ if inspect.isfunction(f := getattr(cession, name))]
    studies = [f for f in functions if f.__module__.startswith("cession.studies")]
    simulating = [f for f in studies if "simulation" in inspect.signature(f).parameters]
    assert len(simulating) >= 20
    assert [f.__name__ for f in simulating if not hasattr(f, "__wrapped__")] == []
