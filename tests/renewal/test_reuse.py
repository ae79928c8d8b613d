"""Treaties that have not changed are not applied again, and that changes no figure."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cession import Compound, Excess, Line, Model, Pareto, Poisson, QuotaShare, Simulation, StopLoss
from cession.model.simulate import simulate
from cession.valuation import reuse
from cession.valuation.cessions import ExcessiveCessionError, cede

MODEL = Model([Line(name, Compound(Poisson(3), Pareto(2.5, 5)), premium=40) for name in "ABC"])
YEARS = simulate(MODEL, Simulation(1024), keep=dict.fromkeys(range(3), 0.0))
POOL = [
    Excess(6, 4, lines="A", reinstatements=1, reinstatement_rates=1, premium=2),
    Excess(10, 20, lines="A", premium=3),
    Excess(8, 20, lines="B", name="Treaty 20", premium=3),
    QuotaShare(0.1, lines=["A", "B"], inuring=2, name="Quota"),
    QuotaShare(0.1, lines=["A", "B"], inuring=2, name="Twin"),
    Excess(5, 5, lines=["B", "C"], inuring=3, premium=2),
    StopLoss(20, 30, lines="C", inuring=4, premium=4),
    StopLoss(30, 30, lines=["A", "B"], inuring=5, premium=4),
    QuotaShare(0.2, lines="C", inuring=1, corridor_start=0.5, corridor_end=0.7),
]
PROGRAMMES = st.lists(st.sampled_from(range(len(POOL))), unique=True)


@given(st.lists(st.tuples(PROGRAMMES, st.sampled_from([0.5, 1.0])), min_size=2, max_size=4))
def test_any_run_of_programmes_cedes_what_each_would_alone(runs):
    for chosen, part in runs:
        treaties = [POOL[each] for each in chosen]
        treaties[:1] = [replace(each, share=part * each.share) for each in treaties[:1]]
        alone, found = cede(MODEL, YEARS, treaties), cede(MODEL, YEARS, treaties, reuse=True)
        np.testing.assert_allclose(np.ravel(found.ceded), np.ravel(alone.ceded), atol=1e-11)
        assert found.rows.reinstated.keys() == alone.rows.reinstated.keys()
        for treaty, row in alone.rows.reinstated.items():
            np.testing.assert_allclose(found.rows.reinstated[treaty], row, atol=1e-11)


def test_only_a_changed_treaty_is_applied_again(monkeypatch):
    low, high, other, *_ = (replace(x, name=str(at)) for at, x in enumerate(POOL))
    cede(MODEL, YEARS, [low, high, other], reuse=True)
    applied, apply = [], reuse.apply
    monkeypatch.setattr(reuse, "apply", lambda *x: applied.append(x[2].names) or apply(*x))
    cede(MODEL, YEARS, [replace(low, premium=9), other], reuse=True)
    cede(MODEL, YEARS, [low, replace(high, limit=21), other], reuse=True)
    cede(MODEL, YEARS, [low, other, QuotaShare(0.37, lines="A", inuring=2, name="Q")], reuse=True)
    assert applied == [("1",), ("Q",)]


def test_layers_that_were_sound_apart_are_still_refused_together():
    one, two = (Excess(0, None, lines="A", name=name) for name in "XY")
    cede(MODEL, YEARS, [one], reuse=True)
    cede(MODEL, YEARS, [two], reuse=True)
    with pytest.raises(ExcessiveCessionError):
        cede(MODEL, YEARS, [one, two], reuse=True)
