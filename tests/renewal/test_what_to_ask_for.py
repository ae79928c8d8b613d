"""What the search of a renewal reports: limits, round terms, fresh years, and each way in."""

import _thread
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from cession import (
    Excess,
    InfeasibleError,
    InputError,
    Range,
    Simulation,
    TVaR,
    VaR,
    jobs,
    optimize_renewal,
    progress,
    renewal,
)
from cession.books.examples import renewal_model as example
from cession.books.report import rerun, write_report
from cession.cli import main
from cession.jobs.study import Job, known_settings
from cession.sheet import OPT_RENEWAL
from cession.tables import Inputs, Settings
from renewal_books import PREMIUMS, claims_book
from renewal_grid import COMMISSION, LEVEL, RATE, figures, layer, programmes

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

BOOK, MEASURE = claims_book(2, 1000), TVaR(LEVEL)
INPUTS = Inputs(example.LINES, example.CORRELATION, example.WITH_RANGES, example.SETTINGS)
FEW = {"scenarios": 65_536}


def search(**limits):
    options = {"measure": MEASURE, "cost_of_capital": RATE}
    return optimize_renewal(BOOK.model, programmes(BOOK), **options, **limits)


def terms_of(table, column="value"):
    found = {(row["treaty"], row["term"]): row[column] for row in table.to_records()}
    cat = found["Cat", "attachment"] if found.get(("Cat", "share"), 1) else np.nan
    return found["Risk", "attachment"], cat, found["QS", "share"]


def value_at(risk, cat, share):
    margin, capital = figures(BOOK, MEASURE, [risk, 40], [cat, np.nan], [share, 0])
    return RATE * (capital[1, 1, 1] - capital[0, 0, 0]) - margin[0, 0, 0]


def largest_net(line, attachment, limit):
    """A layer's two limits are used up in the order of the claims."""
    year, size = BOOK.claims[line]
    parts = np.clip(size - attachment, 0, limit) if limit else 0 * size
    before = parts.cumsum() - parts
    before -= before[np.searchsorted(year, year)]
    largest = np.zeros(1000)
    np.maximum.at(largest, year, size - np.clip(2 * limit - before, 0, parts))
    return largest


def limited(risk, cat, share):
    """The figure of each limit, in NumPy."""
    width = 0 if np.isnan(cat) else 8
    covers = layer(BOOK, "Fire", risk, 40 - risk), layer(BOOK, "Storm", cat if width else 1, width)
    ceded, deposit, further = map(sum, zip(*covers, strict=True))
    quota = share * (PREMIUMS["Fire"] + PREMIUMS["Storm"] - deposit)
    kept = (1 - share) * (BOOK.gross("Fire") + BOOK.gross("Storm") - ceded) + BOOK.small
    costs = kept + further + deposit + quota * (1 - COMMISSION)
    events = np.maximum(largest_net("Fire", risk, 40 - risk), largest_net("Storm", cat, width))
    return {
        "max_premium": deposit + quota,
        "max_capital": np.sort(costs)[-30:].mean() - costs.mean(),
        "min_one_in_10": sum(PREMIUMS.values()) - 25 - np.sort(costs)[899],
        "max_event_loss": (1 - share) * np.sort(events)[994],
    }


@pytest.fixture(scope="module")
def free():
    return search()


@pytest.fixture(scope="module")
def grid():
    axes = np.linspace(3, 40, 13), [*np.linspace(4, 64, 11), np.nan], np.linspace(0, 0.5, 6)
    margin, capital = figures(BOOK, MEASURE, *axes)
    values = RATE * (capital[-1, -1, 0] - capital) - margin
    points = [(risk, cat, share) for risk in axes[0] for cat in axes[1] for share in axes[2]]
    return list(zip(values.ravel(), (limited(*point) for point in points), strict=True))


SIGNS = {"max_premium": 1, "max_capital": 1, "min_one_in_10": -1, "max_event_loss": 1}


@pytest.mark.parametrize("name", SIGNS)
def test_a_limit_that_binds_is_met_and_no_grid_point_within_it_is_better(name, free, grid):
    sign, unlimited = SIGNS[name], limited(*terms_of(free.terms))[name]
    allowed = (unlimited + sign * min(sign * own[name] for _, own in grid)) / 2
    found = search(**{name: allowed})
    assert found.value < free.value
    assert found.value >= max(x for x, own in grid if sign * own[name] <= sign * allowed) - 1e-9
    assert found.limits.column("value") == pytest.approx([limited(*terms_of(found.terms))[name]])
    points = [terms_of(found.terms), terms_of(found.round_terms, "round")]
    for row in found.frontier.to_records():
        cat = row["Cat attachment"] if row.get("Cat share", 1) else np.nan
        points.append((row["Risk attachment"], cat, row["QS share"]))
    assert all(sign * limited(*point)[name] <= sign * allowed + 1e-6 for point in points)


@pytest.mark.parametrize(
    ("limits", "eased"),
    [
        ({"max_capital": 1}, "max_capital"),
        ({"min_one_in_10": 500}, "min_one_in_10"),
        ({"max_premium": 5, "max_event_loss": 1}, "max_event_loss"),
    ],
)
def test_limits_that_cannot_be_met_give_the_nearest_that_can(limits, eased, grid):
    with pytest.raises(
        InfeasibleError, match=f"{eased} of .* The nearest that can be met"
    ) as error:
        search(**limits)
    nearest = error.value.nearest
    assert list(nearest) == [eased]
    within = (own for _, own in grid if own["max_premium"] <= limits.get("max_premium", np.inf))
    sign = SIGNS[eased]
    assert sign * nearest[eased] <= min(sign * own[eased] for own in within) + 1e-4
    met = limited(*terms_of(search(**limits | nearest).terms))
    assert sign * met[eased] <= sign * nearest[eased] + 1e-6


def test_round_terms_are_round_and_their_cost_is_the_value_lost(free):
    risk, cat, share = terms_of(free.round_terms, "round")
    assert all(x == round(x, 1) for x in (risk, np.nan_to_num(cat), 100 * share))
    assert free.rounding_cost == pytest.approx(free.value - value_at(risk, cat, share), abs=1e-6)
    assert 0 <= free.rounding_cost < free.value_se


def test_the_range_of_terms_that_are_as_good_loses_two_errors_at_its_ends(free):
    best, inside = terms_of(free.terms), 0
    rows = [row for row in free.round_terms.to_records() if row["as_good_from"] is not None]
    for row in rows:
        axis = ("Risk", "Cat", "QS").index(row["treaty"])
        assert row["as_good_from"] <= row["value"] <= row["as_good_to"]
        for end in (row["as_good_from"], row["as_good_to"]):
            lost = free.value - value_at(*best[:axis], end, *best[axis + 1 :])
            assert lost <= 2 * free.value_se + 1e-6
            if end not in ((3, 40), (4, 64), (0, 0.5))[axis]:
                inside += 1
                assert lost > 1.9 * free.value_se
    assert inside


def test_given_years_have_no_fresh_ones(free):
    assert free.fresh is free.fresh_value is None
    assert "On these years" in free.summary()


def test_a_dear_layer_drops_out_unless_its_share_must_be_placed():
    quotes = [replace(each, premium=9 * each.premium) for each in programmes(BOOK)["Quoted"]]
    cat = Excess(Range(10, 30), 20, lines="Storm", name="Cat")
    found = optimize_renewal(BOOK.model, {"Quoted": quotes, "Search": cat})
    assert (found.programme, found.value) == ((), 0)
    assert found.summary().startswith("Buy none of the treaties searched.")
    kept = replace(cat, share=Range(0.5, 1))
    found = optimize_renewal(BOOK.model, {"Quoted": quotes, "Search": kept})
    assert found.programme[0].share == 0.5
    assert found.value < 0


def test_aggregate_terms_are_searched_too():
    ranges = {"aggregate_deductible": Range(0, 30), "aggregate_limit": Range(10, 90)}
    treaty, quoted = Excess(5, 35, lines="Fire", **ranges), programmes(BOOK)["Quoted"]
    options = {"measure": MEASURE, "cost_of_capital": 0.3}
    found = optimize_renewal(BOOK.model, {"Quoted": quoted, "Search": treaty}, **options)
    fixed = {
        f"{most} over {least}": replace(treaty, aggregate_deductible=least, aggregate_limit=most)
        for least in range(0, 31, 5)
        for most in range(10, 91, 20)
    }
    rows = renewal(BOOK.model, {"Quoted": quoted, **fixed}, **options).alternatives.to_records()
    assert found.value >= max(x["value"] for x in rows if x["alternative"] in fixed) - 1e-9 > 0


@pytest.fixture(scope="module")
def simulated():
    return jobs.run("best-renewal", INPUTS, **FEW)


def test_fresh_years_are_other_years_and_score_every_programme(simulated):
    first, fresh = (
        {row["alternative"]: row for row in table.to_records()}
        for table in (simulated.alternatives, simulated.fresh)
    )
    assert {"Search", "Expiring", "With a surplus", "No treaty"} <= first.keys() == fresh.keys()
    assert simulated.fresh_value == fresh["Search"]["value"] != simulated.value
    error = np.hypot(simulated.value_se, simulated.fresh_value_se)
    assert simulated.fresh_value == pytest.approx(simulated.value, abs=4 * error)
    lead = simulated.fresh_value - fresh[simulated.best_quoted]["value"]
    assert simulated.lead == pytest.approx(lead)


def test_the_programme_can_be_scored_again_as_a_quote(simulated):
    model = Job(INPUTS, Settings(INPUTS.settings, known_settings())).model
    options = {"measure": VaR(0.995), "simulation": Simulation(FEW["scenarios"])}
    again = renewal(model, simulated.programme, **options)
    assert again.value == pytest.approx(simulated.value, rel=1e-9)


def test_the_board_draws_the_frontier_with_the_quotes_and_the_report_repeats(simulated, tmp_path):
    write_report(path := tmp_path / "best.xlsx", "best-renewal", INPUTS, FEW, simulated)
    cells = (cell for row in openpyxl.load_workbook(path)["Board"].values for cell in row)
    assert simulated.summary() in " ".join(str(cell) for cell in cells if cell)
    with zipfile.ZipFile(path) as book:
        chart = book.read("xl/charts/chart1.xml").decode()
    assert all(name in chart for name in ("The frontier", "Expiring", "No treaty"))
    assert rerun(path, None, None)[1] is None


def test_the_cell_and_the_command_give_the_same_answer(simulated, tmp_path, capsys):
    settings = [*example.SETTINGS[:1], *example.SETTINGS[2:], *map(list, FEW.items())]
    tables = example.LINES, example.WITH_RANGES, example.CORRELATION
    assert OPT_RENEWAL(*tables, settings=settings) == simulated.value
    assert len(OPT_RENEWAL(*tables, output="frontier", settings=settings)) == 1 + 21

    book = openpyxl.Workbook()
    for name, rows in zip(
        ("Lines", "Treaties", "Correlation", "Settings"), (*tables, settings), strict=True
    ):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "model.xlsx")
    # With no study named, a buyer's ranges call for this one.
    for command in ("best-renewal", "optimize"):
        with pytest.raises(SystemExit) as stop:
            main([command, str(path), "--output", "value"])
        assert not stop.value.code
        assert json.loads(capsys.readouterr().out) == simulated.value


def test_ranges_call_for_the_older_study_beside_a_reinsurer_or_with_no_premium():
    line = {"line": "A", "distribution": "normal", "mean": 100, "sd": 20}
    theirs, treaties = (
        line | {"line": "B", "role": "Reinsurer"},
        [{"type": "qs", "share": "0 to 1"}],
    )
    for lines in ([line], [line | {"premium": 120}, theirs]):
        assert jobs.choose(Inputs(lines, treaties=treaties)) == "treaty"


def test_a_long_search_shows_progress_and_stops_on_ctrl_c():
    book, seen = claims_book(3, 5000), []
    layers = [Excess(Range(x, x + 2), exhaustion=x + 2, lines="Fire") for x in range(4, 44, 2)]

    def interrupt(stage, fraction):
        if stage == "Searching the terms":
            seen.append(fraction)
            _thread.interrupt_main()

    with pytest.raises(KeyboardInterrupt), progress.watching(interrupt):
        optimize_renewal(book.model, {"Quoted": programmes(book)["Quoted"], "Search": layers})
    assert len(seen) == 1
    assert 0 <= seen[0] < 1


@pytest.mark.parametrize(
    ("treaties", "options", "words"),
    [
        ([Excess(5, 5, lines="Fire", premium=1)], {}, "no term is to be searched"),
        ([Excess(Range(5, 9), 5, lines="Fire", premium=1)], {}, "one premium but a range"),
        ([Excess(Range(5, 9), 5, lines="Fire")], {"max_premium": -1}, "max_premium"),
        ([Excess(Range(5, 9), 5, lines="Fire")] * 2, {"price_curve": "spline"}, "price_curve"),
    ],
)
def test_refusals(treaties, options, words):
    with pytest.raises(InputError, match=words):
        optimize_renewal(BOOK.model, treaties, **options)


def test_the_chart_table_gives_each_programme_the_row_and_column_that_the_workbook_reads(free):
    table, rows = free.frontier_chart, {x["alternative"]: x for x in free.alternatives.to_records()}
    assert {"Quoted", "No treaty"} < {column.name for column in table.columns}
    for place, column in enumerate(table.columns[2:]):
        own, row = rows[column.name], table.rows[place]
        assert (row[0], row[place + 2]) == (own["ceded_margin"], own["capital"])
