"""Rows that are not losses, and tables that cover different years."""

import numpy as np
import pandas as pd
import pytest

from cession import CessionWarning, InputError, jobs
from cession.tables import Inputs
from table_reading import data_model, loss_of, written

pytestmark = pytest.mark.filterwarnings("error")

HEADER = ["claim", "year", "loss"]
PAIRS = {2020: (500, 1250), 2021: (730, 2100), 2022: (410,), 2023: (960, 1530)}
LOSSES = [loss for pair in PAIRS.values() for loss in pair]
ROWS = [[f"C{loss}", year, loss] for year, pair in PAIRS.items() for loss in pair]


def subtotalled(label, year=True, first=False):
    rows = []
    for each, pair in PAIRS.items():
        own = [row for row in ROWS if row[1] == each]
        total = [label.format(each), each if year else None, sum(pair)]
        rows += [total, *own] if first else [*own, total]
    return rows


@pytest.mark.parametrize(
    "rows",
    [
        *([*ROWS, [label, 2023, 7480]] for label in ("Total", "", "All years", "Razem", "合計")),
        [["Итого", None, 7480], *ROWS],
        [*ROWS, [None, "Summe", 7480]],
        subtotalled("{} Ergebnis"),
        subtotalled("Zwischensumme"),
        subtotalled("小計", first=True),
        [*subtotalled("{} Total", year=False), ["Grand Total", None, 7480]],
        [*subtotalled("Razem"), ["Razem", 2023, 7480]],
        [*ROWS, ["Total", None, 7480], ["Average", None, 1069], ["Count", None, 7]],
        [*ROWS, [], ["Source: the claims system"]],
        [*ROWS[:3], HEADER, *ROWS[3:]],
        [[None, None, "EUR 000"], *ROWS],
    ],
)
def test_they_are_left_out_in_any_language_and_format(rows, tmp_path):
    text = "\n".join(",".join(str(cell or "") for cell in row) for row in [HEADER, *rows])
    for data in ([HEADER, *rows], written(tmp_path, text)):
        assert loss_of(data, years=4).loss.tolist() == LOSSES


def test_a_total_in_a_parquet_file(tmp_path):
    pd.DataFrame([*ROWS, ["Total", 2023, 7480]], columns=HEADER).to_parquet(tmp_path / "a.parquet")
    assert loss_of(tmp_path / "a.parquet", years=4).loss.tolist() == LOSSES


@pytest.mark.parametrize("name", ["Total loss", "Total", "Total SA", "Max", "General average"])
def test_a_claim_may_be_called_total(name):
    assert loss_of([HEADER, *ROWS, [name, 2023, 333]], years=4).loss.tolist() == [*LOSSES, 333]


def test_a_sum_that_nothing_marks():
    data = {"year": [row[1] for row in ROWS] + [2023], "loss": [*LOSSES, 7480]}
    with pytest.warns(CessionWarning, match="row 8 left out, as the sum"):
        assert loss_of(data, years=4).loss.tolist() == LOSSES
    assert loss_of(data, years=4, totals_rows="keep").loss[-1] == 7480
    assert loss_of({"A": [7, 8, 9, 24]}, "A", totals_rows="drop").values.tolist() == [7, 8, 9]


def test_a_line_may_take_the_totals():
    rows = [["line", "year", "loss"], *subtotalled("Total")]
    loss = loss_of(rows, {"line": "All", "select": "line = Total"}, years=4)
    assert loss.loss.tolist() == [sum(pair) for pair in PAIRS.values()]


def test_no_claim_is_taken_for_a_total_by_chance():
    random = np.random.default_rng(1)
    for _ in range(150):
        count = random.integers(8, 60)
        losses = np.ceil(random.pareto(1.2, count) * 1000).tolist()
        kinds = random.choice(["Total", "Partial", "Total loss"], count)
        kinds[-1] = "Partial"
        data = {"year": np.sort(random.integers(1, 4, count)), "kind": kinds, "loss": losses}
        assert loss_of(data, {"line": "A", "years": 3}).loss.tolist() == losses


@pytest.mark.parametrize("units", ["$000,$000", "'000,'000", "(000),(000)", "(1),(2)", "m,m"])
def test_a_second_header_is_no_scenario(units, tmp_path):
    model = data_model(written(tmp_path, f"A,B\n{units}\n500,30\n1250,70\n"), "A", "B")
    assert [line.loss.values.tolist() for line in model.lines] == [[500, 1250], [30, 70]]


@pytest.mark.parametrize("first", ["0,0", "$0,$0", "$ -,$ -", '"$1,000.00",$5'])
def test_a_first_row_of_noughts_is_a_scenario(first, tmp_path):
    path = written(tmp_path, f"A,B\n{first}\n500,30\n1250,70\n")
    assert len(data_model(path, "A", "B").lines[0].loss.values) == 3


def run(folder, tables, treaty=None, years=(None, None), **settings):
    lines = []
    for name, table, count in zip("AB", tables, years, strict=True):
        path = written(folder, pd.DataFrame(table).to_csv(index=False), f"{name}.csv")
        lines.append({"line": name, "distribution": "data", "file": path, "years": count})
    treaty = treaty or {"type": "quota share", "share": 0.5}
    return jobs.run("stats", Inputs(lines, None, [treaty]), **settings)


def every_other(years, loss, first_event=0, **more):
    periods = np.arange(2, years + 1, 2)
    return {"Period": periods, "EventId": periods + first_event, "Loss": loss, **more}


def test_each_table_has_its_own_years(tmp_path):
    tables = every_other(100, 20), every_other(1000, 40, 5000)
    with pytest.raises(InputError, match=r"A\.csv: Period runs only from 2 to 100"):
        run(tmp_path, tables, years=(None, 1000), **{"Years": 1000})
    layer = {"type": "stop loss", "attachment": 45}
    result = run(tmp_path, tables, layer, (100, 1000))
    assert (result.gross, result.ceded) == pytest.approx((30, 15 / 4))
    assert [(each.years, each.mean) for each in result.readings] == [(100, 10), (1000, 20)]


@pytest.mark.parametrize("lengths", [(10_000, 50_000), (998, 100_000)])
def test_long_tables_keep_their_means(lengths, tmp_path):
    tables = every_other(lengths[0], 20), every_other(lengths[1], 40, 10**6)
    assert run(tmp_path, tables, years=lengths).gross == pytest.approx(30, rel=1e-3)


def test_weights_and_samples_show_each_tables_length(tmp_path):
    oasis = {"SummaryId": 1, "PeriodWeight": 0.01}
    longer = every_other(1000, 10, 5000, **oasis | {"PeriodWeight": 0.001})
    assert run(tmp_path, (every_other(100, 10, **oasis), longer)).gross == pytest.approx(10)
    sampled = [
        pd.concat(pd.DataFrame(every_other(100, 20, n, SampleId=s + 1, **oasis)) for s in range(n))
        for n in (2, 5)
    ]
    assert run(tmp_path, sampled).gross == pytest.approx(20)


def test_history_beside_a_model(tmp_path):
    history = {"Year": range(2019, 2024), "Loss": [80, 120, 90, 110, 100]}
    model = {"Year": range(100, 10_001, 100), "Loss": 1000}
    layer = {"type": "stop loss", "attachment": 1105}
    result = run(tmp_path, (history, model), layer, Years=10_000)
    assert (result.gross, result.ceded) == pytest.approx((110, 0.01 * (15 + 5) / 5))


def test_the_same_events_cannot_be_made_independent(tmp_path):
    with pytest.raises(InputError, match="the same events in the same years"):
        run(tmp_path, (every_other(100, 20), every_other(1000, 40)), years=(100, 1000))
