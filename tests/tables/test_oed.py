"""Oasis's ri_info as a Treaties table, against OED's order of terms worked loss by loss."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cession import Excess, InputError, QuotaShare, StopLoss, jobs
from cession.books.report import repeat, write_report
from cession.tables import Inputs, load, read_treaties

BASE = {
    "ReinsNumber": 1,
    "ReinsLayerNumber": 1,
    "ReinsPeril": "WW1",
    "ReinsInceptionDate": "2027-01-01",
    "ReinsExpiryDate": "2027-12-31",
    "CededPercent": 1,
    **dict.fromkeys(("RiskLimit", "RiskAttachment", "OccLimit", "OccAttachment"), 0),
    "PlacedPercent": 1,
    "ReinsCurrency": "GBP",
    "InuringPriority": 1,
    "ReinsType": "CXL",
    "UseReinsDates": "N",
}
YEARS = [[30, 5, 80], [12], [60, 45, 70, 25]]
DATA = {
    "year": [year for year, losses in enumerate(YEARS, 1) for _ in losses],
    "loss": [loss for losses in YEARS for loss in losses],
}
LINES = [{"line": "Wind", "distribution": "data"}]


def stats(*rows, data=DATA):
    return jobs.run("stats", Inputs(LINES, None, [BASE | row for row in rows], {"years": 3}, data))


def recovered(losses, row):
    def layer(loss, level):
        excess = max(loss - row.get(f"{level}Attachment", 0), 0)
        return min(excess, row.get(f"{level}Limit") or math.inf)

    each = [layer(layer(row["CededPercent"] * loss, "Risk"), "Occ") for loss in losses]
    limit = row.get("RiskLimit") or row.get("OccLimit")
    most = (row["Reinstatement"] + 1) * limit if limit and "Reinstatement" in row else math.inf
    return row["PlacedPercent"] * min(layer(sum(each), "Agg"), most)


@given(
    st.sampled_from([("PR", "Risk"), ("CXL", "Occ"), ("AXL", "Occ")]),
    st.tuples(*[st.sampled_from([0, 10, 25, 60])] * 4),
    st.tuples(*[st.sampled_from([1, 0.8, 0.25])] * 2),
    st.sampled_from([None, 1, 2, 99]),
)
def test_the_terms_apply_in_the_order_of_the_standard(kind, amounts, parts, count):
    fields = (f"{kind[1]}Attachment", f"{kind[1]}Limit", "AggAttachment", "AggLimit")
    row = dict(zip((*fields, "CededPercent", "PlacedPercent"), (*amounts, *parts), strict=True))
    row |= {"ReinsType": kind[0]} | ({"Reinstatement": count} if count and amounts[1] else {})
    assert stats(row).ceded == pytest.approx(np.mean([recovered(each, row) for each in YEARS]))


def test_a_programme_is_the_one_typed_by_hand():
    cat = {"ReinsNumber": 2, "ReinsName": "Cat", "InuringPriority": 2, "OccLimit": 2e7}
    rows = [
        {"ReinsType": "QS", "PlacedPercent": 0.2, "commission": 0.3},
        cat | {"OccAttachment": 1e7, "Reinstatement": 2, "ReinstatementCharge": "0;0.5"},
        cat
        | {"OccAttachment": 3e7, "ReinsLayerNumber": 2, "Reinstatement": 0, "ReinsPremium": 1e6},
        {"ReinsNumber": 3, "ReinsType": "AXL", "AggAttachment": 5e7, "InuringPriority": 3},
    ]
    assert read_treaties([BASE | row for row in rows], unit=1e6) == (
        QuotaShare(0.2, name="Treaty 1", commission=0.3),
        Excess(
            10, 20, name="Cat layer 1", inuring=2, reinstatements=2, reinstatement_rates=(0, 0.5)
        ),
        Excess(30, 20, name="Cat layer 2", inuring=2, reinstatements=0, premium=1),
        StopLoss(50, name="Treaty 3", inuring=3),
    )


@pytest.mark.parametrize(
    ("field", "row"),
    [
        ("ReinsType", {"ReinsType": "SS"}),
        ("ReinsType", {"ReinsType": "FAC"}),
        ("OccReverseFranchise", {"OccReverseFranchise": 50}),
        ("DeemedPercentPlaced", {"DeemedPercentPlaced": 1}),
        ("TreatyShare", {"TreatyShare": 0.1}),
        ("ReinsFXrate", {"ReinsFXrate": 1.2}),
        ("AggPeriod", {"AggLimit": 50, "AggPeriod": 1095}),
        ("AttachmentBasis", {"AttachmentBasis": "RA"}),
        ("UseReinsDates", {"UseReinsDates": "Y", "ReinsExpiryDate": "2027-06-30"}),
        ("OccLimit", {"ReinsType": "PR", "RiskLimit": 10, "OccLimit": 30}),
        ("RiskLimit", {"ReinsType": "QS", "RiskLimit": 10}),
        ("PlacedPercent", {"PlacedPercent": 85}),
        ("PlacedPercent", {"PlacedPercent": None}),
        ("InuringPriority", {"InuringPriority": 1.5}),
        ("ReinsCurrency", {"ReinsCurrency": "USD"}),
        ("ReinsPeril", {"ReinsPeril": "QEQ"}),
        ("AggLimit", {"OccLimit": 10, "Reinstatement": 0, "AggLimit": 30}),
        ("ReinstatementCharge", {"OccLimit": 10, "Reinstatement": 3, "ReinstatementCharge": "1;1"}),
    ],
)
def test_a_term_that_cannot_be_kept_is_refused_by_name(field, row):
    with pytest.raises(InputError, match=f"Treaties, row 2, column {field}:"):
        stats({"OccAttachment": 100}, {"ReinsNumber": 2, **row})


def test_terms_for_each_risk_are_not_put_on_whole_events():
    with pytest.raises(InputError, match=r"column RiskLimit: .* Wind has whole events"):
        stats({"ReinsType": "PR", "RiskLimit": 10}, data={**DATA, "EventId": list(range(8))})


def test_the_file_serves_a_model_and_its_report(tmp_path):
    row = BASE | {"OccAttachment": 20, "OccLimit": 30}
    (tmp_path / "ri_info.csv").write_text(f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    (tmp_path / "m.toml").write_text(
        'format = 1\ntreaties = "ri_info.csv"\n'
        'lines = [{line = "A", distribution = "pareto", alpha = 3, minimum = 10, frequency = 2}]\n'
    )
    result = jobs.run("stats", inputs := load(tmp_path / "m.toml"), scenarios=20_000)
    assert result.ceded == pytest.approx(1000 * (20**-2 - 50**-2), abs=4 * result.ceded_se + 1e-9)
    assert "ri_scope" in " ".join(result.warnings)
    write_report(tmp_path / "r.xlsx", "stats", inputs, {"scenarios": 20_000}, result)
    assert repeat(tmp_path / "r.xlsx").ceded == result.ceded
