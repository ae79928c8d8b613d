"""Many lines under many treaties, where lines are summed first and memory is used again."""

import numpy as np
import pytest

from cession import Excess, InputError, Line, Model, QuotaShare, Sample, StopLoss, YearEvents
from cession.model.simulate import simulate
from cession.valuation.cessions import cede, reach

YEARS, NAMES = 700, [f"Line {number}" for number in range(12)]


def plainly(annual, treaties):
    """Each treaty in turn, on what is left of its lines."""
    left, ceded = annual.copy(), []
    for treaty in treaties:
        rows = [NAMES.index(name) for name in treaty.lines or NAMES]
        seen, positive = left[rows].sum(axis=0), left[rows].clip(0)
        if isinstance(treaty, QuotaShare):
            ceded.append(treaty.share * seen)
            left[rows] *= 1 - treaty.share
        else:
            ceded.append((seen - treaty.attachment).clip(0, treaty.limit))
            left[rows] -= ceded[-1] * positive / positive.sum(axis=0).clip(1e-300)
    return np.array(ceded), left


@pytest.mark.parametrize("least", [0, -2])
@pytest.mark.parametrize("covers", [[()], [(), NAMES[:5], NAMES[3:11]]])
def test_a_long_programme_on_annual_lines_cedes_what_each_treaty_does_in_turn(covers, least):
    random = np.random.default_rng(len(covers))
    annual = least + random.gamma(2, 2, (len(NAMES), YEARS))
    model = Model([Line(name, Sample(row)) for name, row in zip(NAMES, annual, strict=True)])
    treaties = []
    for order in range(1, 21):
        where = {"lines": covers[order % len(covers)], "inuring": order}
        stop = StopLoss(random.uniform(5, 15), 0.5, **where)
        treaties.append(stop if order % 2 else QuotaShare(0.03, **where))
    ceded, left = plainly(annual, treaties)
    assert ceded.any(axis=1).all()
    summed = cede(model, simulate(model), treaties)
    assert len(summed.layout.merged.owners) == (1 if len(covers) == 1 else 4)
    np.testing.assert_allclose(summed.ceded, ceded, 0, 1e-10)
    nets = [summed.layout.nets[line] for line in range(len(NAMES))]
    apart = cede(model, summed.scenarios, treaties, totals=nets)
    np.testing.assert_allclose(apart.ceded, ceded, 0, 1e-10)
    np.testing.assert_allclose(apart.totals, left, 0, 1e-10)


def test_a_retrocession_of_summed_lines_goes_to_its_own_reinsurer():
    annual = np.random.default_rng(0).gamma(2, 2, (len(NAMES), YEARS))
    lines = [Line(name, Sample(row)) for name, row in zip(NAMES, annual, strict=True)]
    model = Model([*lines, Line("Own", Sample(annual[0]), role="reinsurer", party="Re")])
    treaties = [QuotaShare(0.1, name=f"Q{order}", inuring=order) for order in range(1, 9)]
    treaties.append(StopLoss(8, 5, lines=["Q1", "Own"], reinsurer="Retro"))
    expected = (0.1 * annual.sum(axis=0) + annual[0] - 8).clip(0, 5)
    np.testing.assert_allclose(cede(model, simulate(model), treaties).ceded[-1], expected, 0, 1e-10)


def test_an_indexed_layer_that_grows_into_a_fixed_one_may_not_cede_more_than_the_claim():
    claims = YearEvents([1, 2], [5, 25], 2)
    model = Model([Line("Motor", claims, payment_pattern=1, inflation=0.9)])
    treaties = [Excess(0, 10, index_clause="full"), Excess(10, 20)]
    with pytest.raises(InputError, match="together cede more than the loss of Motor in scenario 2"):
        cede(model, simulate(model, keep=reach(model, treaties)), treaties)
