"""A submission as a broker sends it, through a surplus, and on to a renewal."""

import json
from datetime import date
from pathlib import Path

import pytest

import cession as c
from cession import jobs
from cession.books.examples import write_example
from cession.cli import main
from cession.sheet import EXPERIENCE_RATING, EXPOSURE_RATING, FIT_CLAIMS, RENEWAL
from cession.tables import load
from submissions import FIRE

pytestmark = pytest.mark.filterwarnings("ignore::cession.CessionWarning")

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "submission.toml"
LAYER = [["layer"], ["1000 xs 1000"]]
YEARS = [["UW Year", "GNPI", "LDF"], ["2024/25", 100, 1], ["2025-26", 100, 1], ["2026 (est)", 200]]
SETTINGS = {"inception": "2026-07-01", "trend": 0}


def test_a_brokers_headers_nil_amounts_and_split_years():
    claims = [
        ["Claim No.", "Insured", "DOL", "YOA", "Paid", "O/S"],
        ["A1", "Mill", "14/03/2025", "2024/25", 1300, "-"],
        ["A2", "Shop", "02/08/2025", "2025/26", "-", 1500],
        ["A3", "Farm", "03/08/2025", "2025/26", 0, 0],
    ]
    assert EXPERIENCE_RATING(claims, YEARS, LAYER, SETTINGS) == pytest.approx(300 + 500)
    # The claim that closed at nil does not pass for the threshold.
    assert "it is 1,300 once restated" in EXPERIENCE_RATING(
        claims, YEARS, LAYER, SETTINGS, "warnings"
    )
    with pytest.raises(c.InputError, match="row 2, column year: needs a year"):
        EXPERIENCE_RATING(claims, [YEARS[0], ["2024/26", 100, 1]], LAYER, SETTINGS)


def test_an_empty_band_and_an_open_one():
    bands = [
        ["From", "To", "No. of risks", "Total SI", "Premium", "LR", "c"],
        [0, 1000, 10, 5000, 100, 0.5, 0],
        [1000, 2000, 0, 0, 0, 0.5, 0],
        [2000, "and above", 2, 8000, 80, 0.5, 0],
    ]
    # Every loss is total, so the layer takes a quarter of the top band's.
    assert EXPOSURE_RATING(bands, LAYER) == pytest.approx(10)


def test_risks_attaching_are_trended_to_twelve_months_after_inception():
    def past(dates, **options):
        return c.Experience(dates, [100], {2024: 1, 2025: 1}, 2026, trend=0.1, **options)

    attaching = {"cover_basis": "risks attaching"}
    late = past([date(2025, 1, 1)], years=[2024], **attaching)
    assert late.losses == pytest.approx([100 * 1.1 ** (730 / 365.25)])
    assert past([2024], **attaching).losses == pytest.approx(late.losses)
    assert past([2024], **attaching).claim_years.tolist() == [2024]
    assert "Give the cover_basis" in past([date(2025, 1, 1)], years=[2024]).warnings[0]
    assert "underwriting year too" in past([date(2025, 1, 1)], **attaching).warnings[0]


def test_a_surplus_that_inures_leaves_smaller_risks_on_the_same_curves():
    treaties = [c.Surplus(2000, 9), c.Excess(500, 2500, inuring=2)]
    net = FIRE.sizes - (FIRE.sizes - 2000).clip(0, 18_000)
    curves = [c.Mbbefd(band.claim.b, band.claim.g) for band in FIRE.bands]
    left = c.Profile.of_risks(net, FIRE.premiums * net / FIRE.sizes, 0.55, curves)
    rating = c.exposure_rating(FIRE, treaties)
    assert rating.cost == pytest.approx(c.exposure_rating(left, c.Excess(500, 2500)).cost)
    assert rating.layers.column("net_premium") == pytest.approx([left.premium])
    model = c.Model([c.Line("Fire", FIRE)])
    layer = c.treaty_stats(model, treaties, simulation=c.Simulation(8192)).treaties.to_records()[1]
    assert layer["ceded"] == pytest.approx(rating.cost, abs=3 * layer["ceded_se"])


def test_a_surplus_takes_its_share_of_each_past_claim_by_the_size_of_its_risk():
    treaties = [c.Surplus(1000, 3), c.Excess(500, 1000, inuring=2)]
    history = ([2025] * 3, [800, 1600, 2000], {2025: 1}, 2026)
    past = c.Experience(*history, trend=0, sums_insured=[900, 2000, 10_000])
    # The cedant keeps 800, half of 1,600, and seven tenths of 2,000.
    assert c.experience_rating(past, treaties).cost == pytest.approx(300 + 300 + 900)
    with pytest.raises(c.InputError, match="Give each claim its sum_insured"):
        c.experience_rating(c.Experience(*history), treaties)


def test_the_error_of_a_tower_is_that_of_its_layers_as_one():
    past = c.Experience([2025] * 3, [15, 25, 40], {2025: 1}, 2026, trend=0)
    tower = c.experience_rating(past, [c.Excess(10, 10), c.Excess(20, 20)])
    assert tower.cost_se == pytest.approx((5**2 + 15**2 + 30**2) ** 0.5)


@pytest.mark.parametrize("output", ["line", "whole_line"])
def test_the_blends_rows_run_in_a_renewal(output):
    blend = jobs.run("blend", load(EXAMPLE))
    treaties = [["treaty", "layer", "premium"]]
    for row in blend.layers.to_records():
        treaties.append([row["treaty"], f"{row['limit']} xs {row['attachment']}", row["quote"]])
    lines = blend.output(output).to_rows()
    header, *rows = RENEWAL(lines, treaties, output="treaties", settings={"scenarios": 2**15})
    found = [dict(zip(header, row, strict=True)) for row in rows]
    for row, cost in zip(found, blend.layers.column("blend"), strict=True):
        assert row["ceded"] == pytest.approx(cost, abs=3 * row["ceded_se"] + 1e-6 * cost)


def test_a_fit_by_years_that_span_two():
    claims = [["year", "loss"], *([f"{2020 + n % 4}/{21 + n % 4}", 10 * 1.3**n] for n in range(8))]
    settings = {"inception": "2024-07-01", "trend": 0, "threshold": 10, "distributions": "pareto"}
    assert FIT_CLAIMS(claims, output="frequency", settings=settings) == pytest.approx(2)


def test_the_command_lines_example_is_the_workbooks(tmp_path, capsys):
    def cost(study, path):
        with pytest.raises(SystemExit) as stop:
            main([study, str(path), "--json"])
        assert not stop.value.code
        return json.loads(capsys.readouterr().out)["cost"]

    write_example("submission", book := tmp_path / "submission.xlsx")
    for study in ("exposure-rating", "experience-rating", "blend"):
        assert cost(study, EXAMPLE) == pytest.approx(cost(study, book))
