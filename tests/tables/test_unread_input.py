"""What a user gave is used as meant, or they are told."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cession
from book_models import LINES, QUICK, ZHANG, correlations
from cession import InputError, jobs, sheet
from cession.books.report import write_report
from cession.papers import zhang
from cession.tables import Inputs, load, read_treaties
from table_reading import data_model, described, written

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

TWO = [{"line": name, "distribution": "data"} for name in "AB"]
ONE_TOML = 'format = 1\ndata = "data.csv"\n[[lines]]\nline = "A"\ndistribution = "data"\n'


def warnings_of(inputs, study="quota-share", **overrides):
    return " ".join(jobs.run(study, inputs, **overrides).warnings)


def saved(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "rows",
    [
        [["rate", "A", "B"], [0.1, 4, 5], [0.2, 7, 1]],
        [["year", "A", "B"], [1, 4, 5], [1, 3, 3], [2, 7, 1]],
        [["year", "event", "line", "loss"], [1, 8, "A", 5], [1, 8, "B", 3], [2, 9, "A", 1]],
        [["A", "B"], [1, 9], [2, 1], [3, 4], [6, 2]],
    ],
)
def test_cells_a_frame_and_a_file_give_the_same_model(rows, tmp_path):
    text = "\n".join(",".join(map(str, row)) for row in rows)
    forms = (rows, pd.DataFrame(rows[1:], columns=rows[0]), written(tmp_path, text))
    cells, frame, file = (described(Inputs(TWO, data=each)) for each in forms)
    assert cells == frame == file


def test_the_losses_in_a_row_of_cells_are_one_event():
    layer = [{"type": "excess", "attachment": 6, "limit": 10}]
    data = [["year", "A", "B"], [1, 4, 5], [2, 5, 4]]
    assert sheet.TREATY_STATS(TWO, layer, data=data) == 3
    with pytest.raises(InputError, match="unknown column 'A'"):
        data_model([["loss"], [1], [5]], "A", "B")


@pytest.mark.parametrize("name", ["Correlations", "Corr", "Correlation matrix", "Corelation"])
def test_a_sheet_with_nearly_a_tables_name_gets_a_warning(name, tmp_path):
    sheets = {"Lines": LINES, "Settings": QUICK, name: correlations(0.1, 0.9)}
    assert f"'{name}' is not read" in warnings_of(load(saved(tmp_path / "a.xlsx", **sheets)))
    both = saved(tmp_path / "b.xlsx", **sheets, Correlation=correlations(0.1, 0.9))
    assert "is not read" not in warnings_of(load(both))


def test_a_frame_of_correlations_goes_by_its_labels():
    frame = pd.DataFrame([[1, 0.9, 0.1], [0.9, 1, 0], [0.1, 0, 1]], list("ZYX"), list("ZYX"))
    expected = cession.optimize_quota_share(zhang.model(0.1, 0.9)).share
    for each in (frame, frame.reset_index(drop=True), frame.loc[list("XZY")]):
        model = cession.Model(zhang.model().lines, each)
        assert cession.optimize_quota_share(model).share == expected


def test_the_option_data_replaces_a_models_own_file(tmp_path):
    written(tmp_path, "A\n1\n5\n")
    written(tmp_path, "A\n2\n70\n", "other.csv")
    inputs = load(written(tmp_path, ONE_TOML, "model.toml"))
    assert jobs.run("quota-share", inputs, data="other.csv").total == pytest.approx(70)
    assert "'scenarios' has no effect" in warnings_of(inputs, scenarios=1000)
    with pytest.raises(InputError, match="both a Data table and the setting"):
        load(written(tmp_path, f'{ONE_TOML}[settings]\ndata = "other.csv"', "model.toml"))


@pytest.mark.parametrize("on_top", [False, True])
@pytest.mark.parametrize("labels", [("count", "mean", "std"), ("min", "max")])
def test_rows_of_statistics_are_not_losses(labels, on_top, tmp_path):
    losses = pd.Series(np.random.default_rng(1).lognormal(size=200))
    statistics = [[label, round(float(losses.describe()[label]), 4)] for label in labels]
    trials = [[f"t{trial}", loss] for trial, loss in enumerate(losses)]
    rows = [["trial", "loss"], *(statistics + trials if on_top else trials + statistics)]
    for data in (rows, written(tmp_path, "\n".join(f"{a},{b}" for a, b in rows))):
        assert data_model(data).lines[0].loss.values.tolist() == losses.tolist()


@pytest.mark.parametrize("term", [{"attachment": "110%"}, {"limit": "1 to 9%"}, {"premium": "12%"}])
def test_an_amount_is_not_a_percentage(term):
    with pytest.raises(InputError, match=f"column {next(iter(term))}: is an amount"):
        read_treaties([{"type": "excess", "attachment": 5} | term])


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (Inputs(LINES, settings=QUICK, data={"Z": [1, 2]}), "No line reads the Data table"),
        (Inputs(LINES, settings={"level": 0.005}), "the level is 0.995"),
        (Inputs(TWO[:1], data={"A": [-1, -5]}), "A has only gains"),
        (Inputs(TWO[:1], data={"A": [1, 5], "Wieght": [1, 2]}), "To use Wieght, call it weight"),
        (Inputs(TWO[:1], data={"A": [10, 1e15], "rate": [0.1, 1e-13]}), "99% of the expected loss"),
    ],
)
def test_a_likely_slip_gets_a_warning(inputs, message):
    assert message in warnings_of(inputs)


def test_an_argument_that_contradicts_a_setting_gets_a_warning():
    def said(level):
        return sheet.OPT_QS(LINES, None, level, "warnings", [["level", "90%"]])

    assert "takes the place of the setting level" in said(0.99)
    assert said(0.9) == ""


def test_a_report_replaces_a_report_but_no_other_workbook(tmp_path):
    run = ("quota-share", ZHANG, {}, jobs.run("quota-share", ZHANG))
    for _ in range(2):
        write_report(tmp_path / "report.xlsx", *run)
    own = saved(tmp_path / "own.xlsx", Lines=LINES)
    before = own.read_bytes()
    with pytest.raises(InputError, match="not a report that Cession wrote"):
        write_report(own, *run)
    assert own.read_bytes() == before


@pytest.mark.parametrize(
    "call",
    [
        lambda: cession.optimize_stop_loss(zhang.model(), search=(20e6, 250e6)),
        lambda: cession.optimize_quota_share(zhang.model(), simulation=1000),
        lambda: cession.optimize_treaty(zhang.model(), cession.QuotaShare(0.5), goal={}),
        lambda: cession.fair_premium(zhang.model(), cession.QuotaShare(0.5), costs=0.2),
        lambda: cession.Sample(pd.Series(pd.date_range("2020", periods=3))),
        lambda: cession.TVaR(0.1)([1e308, -1e308, 1e308]),
        lambda: jobs.run("quota-share", "model.toml"),
        lambda: jobs.run_batch(ZHANG, vary={("X", "Z"): [0.1]}),
        lambda: jobs.run_batch(ZHANG, vary={"Z.sigam": [1]}),
        lambda: jobs.run_batch(ZHANG, executor=4),
    ],
)
def test_an_argument_of_the_wrong_kind_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


def test_the_samples_of_one_period_are_not_independent_years():
    def run(samples):
        losses = np.random.default_rng(1).lognormal(size=200).tolist()
        rows = [
            [period, 0.005, period, 1, sample, loss]
            for period, loss in enumerate(losses, 1)
            for sample in range(1, samples + 1)
        ]
        header = ["Period", "PeriodWeight", "EventId", "SummaryId", "SampleId", "Loss"]
        return Inputs(TWO[:1], data=[header, *rows])

    one, many = (jobs.run("quota-share", run(samples)) for samples in (1, 50))
    assert many.total_se == pytest.approx(one.total_se)
    assert "Too few scenarios" in " ".join(many.warnings)
    with pytest.raises(InputError, match="several samples"):
        jobs.run("fit", run(50), years=200)


def test_a_fit_says_that_it_takes_no_weights_and_is_not_fooled_by_ties():
    claims = np.maximum((np.random.default_rng(1).lognormal(1.7, 0.8, 60) / 5).round() * 5, 5)
    found = jobs.run("fit", Inputs(data={"loss": claims, "weight": claims}), threshold=5)
    assert "weight is not used" in " ".join(found.warnings)
    assert "equal the threshold" in " ".join(found.warnings)
    assert found.fits[0].severity.survival(5.001) > 0.9
