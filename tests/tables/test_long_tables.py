"""What a column means may show only below its first hundred rows."""

import numpy as np
import pandas as pd
import pytest

from cession import CessionWarning, InputError
from table_reading import loss_of

pytestmark = pytest.mark.filterwarnings("error")

ROWS, YEARS = 400, 20
_random = np.random.default_rng(3)
YEAR = np.sort(_random.integers(1, YEARS + 1, ROWS))
LOSS = _random.lognormal(8, 1, ROWS).round(2)


@pytest.fixture(params=["frame", "cells", "csv", "parquet"])
def saved(request, tmp_path):
    def save(**columns):
        frame, path = pd.DataFrame(columns), tmp_path / f"data.{request.param}"
        if request.param == "frame":
            return frame
        if request.param == "cells":
            return [[*frame], *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]
        getattr(frame, f"to_{request.param}")(path, index=False)
        return path

    return save


def late(*values, first=None):
    """A column whose first half is blank, or `first`."""
    return [first] * (ROWS // 2) + np.resize(values, ROWS // 2).tolist()


def test_a_reserve_that_only_later_claims_have(saved):
    loss = loss_of(saved(Year=YEAR, Paid=LOSS, Reserve=late(100.0, 300.0)), years=YEARS)
    assert loss.loss.sum() == pytest.approx(LOSS.sum() + 200 * ROWS / 2)


def test_currencies_that_come_late(saved):
    with pytest.raises(InputError, match=r"several units .*by x"):
        loss_of(saved(Year=YEAR, x=late("EUR", "USD"), Loss=LOSS), years=YEARS)


def test_a_limit_that_comes_late(saved):
    with pytest.warns(CessionWarning, match="is above Limit"):
        loss_of(saved(Year=YEAR, Limit=late(5000.0), Loss=LOSS), years=YEARS)


def test_recoveries_that_come_late(saved):
    with pytest.warns(CessionWarning, match="Kind <> Recovery"):
        loss_of(saved(Year=YEAR, Kind=late("Recovery", first="Paid"), Loss=LOSS), years=YEARS)


def test_years_that_each_have_many_rows(saved):
    with pytest.warns(CessionWarning, match="k looks like a year"):
        loss_of(saved(k=np.repeat([1, 2, 3], [150, 150, 100]), Cat=LOSS))


def test_the_same_rows_on_two_bases(saved):
    data = saved(Year=[*YEAR, *YEAR], x=["A"] * ROWS + ["B"] * ROWS, Loss=[*LOSS, *LOSS * 0.8])
    with pytest.warns(CessionWarning, match="select: x = B"):
        loss_of(data, years=YEARS)
    assert loss_of(data, years=YEARS, select="x = A").loss.sum() == pytest.approx(LOSS.sum())


def test_two_vendors_events(saved):
    data = saved(EventID=range(ROWS), Rate=0.01, Vendor=late("Beta", first="Alpha"), Loss=LOSS)
    with pytest.warns(CessionWarning, match="select: Vendor = Beta"):
        loss_of(data)


@pytest.mark.parametrize(
    "other", [{"Rate": 1 / YEARS}, {"Quantile": _random.random(ROWS)}, {"x": late("b", first="a")}]
)
def test_ordinary_columns_of_a_year_table(saved, other):
    loss = loss_of(saved(Year=YEAR, EventID=range(1, ROWS + 1), Loss=LOSS, **other), years=YEARS)
    assert loss.year.tolist() == YEAR.tolist()
    assert loss.loss == pytest.approx(LOSS)
