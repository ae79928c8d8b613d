"""Every study that takes a Treaties table honours each term, or refuses it by name."""

import inspect
from dataclasses import fields, replace
from functools import cache

import numpy as np
import pytest

from cession import (
    Excess,
    InputError,
    Line,
    Model,
    QuotaShare,
    Range,
    Sample,
    StopLoss,
    Surplus,
    TVaR,
    YearEvents,
    jobs,
    optimize_treaty,
    total_capital,
)
from cession.model import clauses
from cession.tables import Inputs

LINES = [
    {"line": "Fire", "distribution": "lognormal", "mean": 12, "cv": 1, "frequency": 4, "cap": 100}
    | {"premium": 80, "sum_insured": 100, "payment_pattern": "30%; 70%", "inflation": 0.08},
    {"line": "Assumed", "distribution": "lognormal", "mean": 300, "cv": 0.2, "role": "reinsurer"},
]
QUOTA = {"type": "quota share", "share": 0.5, "premium": 40}
LAYER = {"type": "excess", "attachment": 15, "limit": 20, "premium": 8}
REINSTATED = LAYER | {"reinstatements": 2, "reinstatement_rates": 1}
SURPLUS = {"type": "surplus", "retention": 20, "surplus_lines": 3, "premium": 45}
TERMS = {
    "surplus": (QUOTA, {"type": "surplus", "retention": 20, "surplus_lines": 3}),
    "event_limit": (QUOTA, {"event_limit": 8}),
    "risk_limit": (SURPLUS, {"risk_limit": 8}),
    "sliding_commission": (QUOTA, {"sliding_commission": "35% at 40%; 15% at 90%"}),
    "profit_commission": (QUOTA, {"profit_commission": 0.4, "expense_allowance": 0.1}),
    "corridor_start": (QUOTA, {"corridor_start": 0.6, "corridor_end": 1.5}),
    "loss_ratio_cap": (QUOTA, {"loss_ratio_cap": 1.1}),
    "swing_loading": (LAYER, {"swing_loading": 1.25, "swing_minimum": 4, "swing_maximum": 30}),
    "no_claims_bonus": (LAYER, {"no_claims_bonus": 0.3}),
    "franchise": (LAYER, {"franchise": 28}),
    "reinstatement_basis": (REINSTATED, {"reinstatement_basis": "time"}),
    "index_clause": (LAYER, {"index_clause": "full"}),
    "stated_as": (
        {"type": "stop loss", "attachment": 0.75, "limit": 0.9, "premium": 8},
        {"stated_as": "loss ratios"},
    ),
}
ON_THE_DEPOSIT = {
    *("sliding_commission", "profit_commission", "swing_loading"),
    *("corridor_start", "loss_ratio_cap"),
}
"""A study that works out the price cannot hold these still."""

COSTS, FIRM = {"tax_rate": 0.2, "agency_cost": 0.05}, {"surplus": 200, "target_yield": 0.1}
APPLYING = {
    **{name: {} for name in ("stats", "capital", "compare", "renewal", "stress")},
    "sensitivity": {"sensitivity_of": "capital", "correlations": [0, 0.3]},
}
SEARCHING = {name: {} for name in ("treaty", "market", "best-renewal")}
PRICING = {
    "premium": COSTS,
    "reinsurers": COSTS,
    "variance": {"insurer_aversion": 0.02, "reinsurer_aversion": 0.001},
    "risk-load": FIRM,
    "participation": FIRM | {"book_premium": 360},
}
STUDIES = APPLYING | SEARCHING | PRICING
RATING = ("exposure-rating", "experience-rating", "blend")
# A search needs a range. This treaty's best share depends on what the first one leaves.
OPEN = {"treaty": "Open", "type": "quota share", "share": "10% to 90%", "inuring": 2, "premium": 20}


def test_the_terms_here_are_all_that_there_are():
    kinds = [each for _, each in inspect.getmembers(clauses, inspect.isclass)]
    own = {next(iter(inspect.get_annotations(each))) for each in kinds}
    assert own == TERMS.keys() - {"surplus"}
    assert own <= {x.name for each in (QuotaShare, Surplus, Excess, StopLoss) for x in fields(each)}


@pytest.mark.parametrize("study", sorted(jobs.STUDIES.keys() - STUDIES.keys() - {*RATING}))
def test_no_other_study_reads_the_treaties(study):
    assert not {"treaties", "programme"} & _attributes(jobs.STUDIES[study].run)


def _attributes(run):
    source = inspect.getsource(run)
    return {name for name in ("treaties", "programme") if f"job.{name}" in source}


@cache
def numbers(study, row):
    rows = [{"treaty": "Slip", **dict(row)}, *[OPEN] * (study in SEARCHING)]
    options = {"scenarios": 2048, **STUDIES[study]}
    if study == "stats":
        return _numbers(jobs.run(study, Inputs(LINES, treaties=rows), **options).to_dict())
    result = jobs.run(study, Inputs(LINES, treaties=rows), **options)
    if study in ("sensitivity", "stress"):
        return _numbers(result.to_dict())
    table = getattr(result, "alternatives", None)
    figures = [getattr(result, each.name) for each in result.FIGURES]
    return _numbers([figures, table.to_records() if table else []])


def _numbers(value):
    if isinstance(value, dict | list | tuple):
        parts = value.values() if isinstance(value, dict) else value
        return [number for part in parts for number in _numbers(part)]
    return [value] if isinstance(value, float) else []


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("study", STUDIES)
def test_a_term_changes_the_figures_or_is_refused_by_name(study, term):
    plain, added = TERMS[term]
    row = tuple((plain | added).items())
    if study in PRICING and term in ON_THE_DEPOSIT:
        with pytest.raises(InputError, match=f"cannot honour the {term} of 'Slip'"):
            numbers(study, row)
    else:
        without, found = numbers(study, tuple(plain.items())), numbers(study, row)
        assert len(found) != len(without) or not np.allclose(found, without, rtol=1e-6)


def given_years():
    random = np.random.default_rng(3)
    claims = YearEvents(random.integers(1, 2001, 6000), random.lognormal(2, 1, 6000), 2000)
    own = Sample(random.lognormal(4, 0.5, 2000))
    return Model([Line("Fire", claims, premium=60), Line("Assumed", own, role="reinsurer")])


@pytest.mark.filterwarnings("ignore::cession.CessionWarning")
@pytest.mark.parametrize(
    "treaties",
    [
        [QuotaShare(Range(0, 1), event_limit=15)],
        [QuotaShare(Range(0, 1), loss_ratio_cap=1.5)],
        [QuotaShare(Range(0, 1), sliding_commission="40% at 30%; 10% at 120%")],
        [QuotaShare(Range(0, 1)), QuotaShare(0.8, event_limit=10, inuring=2)],
        [QuotaShare(Range(0, 1)), QuotaShare(0.8, premium=20, loss_ratio_cap=1.5, inuring=2)],
    ],
    ids=["event limit", "cap", "sliding scale", "then an event limit", "then a cap"],
)
def test_no_grid_beats_a_searched_share_whether_or_not_its_terms_are_linear(treaties):
    model, measures = given_years(), {"reinsurer_measure": TVaR(0.9), "measure": TVaR(0.97)}
    first, *later = treaties
    grid = [
        total_capital(model, [replace(first, share=share), *later], **measures).total
        for share in np.linspace(0, 1, 41)
    ]
    assert optimize_treaty(model, treaties, **measures).total <= min(grid) * (1 + 1e-6)
