"""Every study's report is written and repeats, and every result draws."""

import io
import zipfile
from unittest import mock

import pytest

from book_models import ZHANG
from cession import Renewal, RenewalOptimum, jobs
from cession.books.report import rerun, write_report
from cession.sheet import FUNCTIONS, cache

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

WITHOUT_A_FUNCTION = {"sensitivity": (ZHANG, {"correlations": [0, 0.5]})}


class Called(Exception):
    pass


@pytest.fixture(scope="module")
def models():
    """A model for each study: the one that its worksheet function is checked on."""
    found = dict(WITHOUT_A_FUNCTION)

    def record(study, inputs, **overrides):
        found.setdefault(study, (inputs, overrides))
        raise Called

    cache.clear()
    with mock.patch.object(jobs, "run", record):
        for declaration in FUNCTIONS.values():
            try:
                declaration.function(**declaration.check.arguments)
            except Called:
                continue
    return found


@pytest.fixture(scope="module", params=list(jobs.STUDIES))
def run(request, models):
    inputs, overrides = models[request.param]
    overrides = {**overrides, "scenarios": 2048}
    return request.param, inputs, overrides, jobs.run(request.param, inputs, **overrides)


def test_its_report_repeats_to_the_last_digit(run, tmp_path):
    path, result = tmp_path / "report.xlsx", run[-1]
    write_report(path, *run)
    again, difference = rerun(path, None, None)
    assert difference is None
    assert again.to_dict() == result.to_dict()
    with zipfile.ZipFile(path) as book:
        charts = [name for name in book.namelist() if name.startswith("xl/charts/chart")]
        # A board's sheet comes first, and has charts of its own.
        sheet = 1 + isinstance(result, Renewal | RenewalOptimum)
        drawn = book.read(f"xl/drawings/drawing{sheet}.xml") if charts else b""
    assert drawn.count(b"<c:chart ") == len(result.charts())


def test_its_result_draws_and_converts_to_a_table(run):
    pytest.importorskip("matplotlib").use("agg")
    from matplotlib import pyplot

    result = run[-1]
    figure = result.plot()
    figure.savefig(io.BytesIO(), dpi=20)
    pyplot.close(figure)
    assert len(figure.axes) == max(len(result.charts()), 1)
    assert all(axes.has_data() for axes in figure.axes)
    assert result.to_table().rows
