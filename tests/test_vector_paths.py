"""Every vector path gives the same bits, and `CESSION_SIMD` chooses among them."""

import json
import os
import subprocess
import sys

import pytest

from cession import _engine

PATHS = ("baseline", "avx2", "avx512")
PROGRAM = """
import hashlib, json, warnings
import cession as c
from cession.model.simulate import simulate

warnings.simplefilter("ignore")
found = {}
laws = c.Lognormal(3, 0.8), c.Gamma(2, 9), c.Lomax(3, 40), c.Weibull(0.8, 20)
roles = "subject", "retained", "reinsurer", "subject"
lines = [c.Line(f"L{at}", law, role) for at, (law, role) in enumerate(zip(laws, roles))]
pairs = {("L0", "L1"): 0.4, ("L0", "L2"): 0.3}
for copula in (c.Gaussian(pairs), c.StudentT(pairs, 4), c.Gumbel(1.5), c.SurvivalClayton(1)):
    for sampling in ("auto", "plain", "latin"):
        years = simulate(c.Model(lines, copula), c.Simulation(3001, 5, sampling), level=0.99)
        parts = years.annual.tobytes(), b"" if years.weights is None else years.weights.tobytes()
        found[f"{type(copula).__name__} {sampling}"] = hashlib.sha1(b"".join(parts)).hexdigest()

model, few = c.Model(lines, pairs), c.Simulation(20_001)
for measure in (c.TVaR(0.99), c.VaR(0.99), c.Wang(0.5)):
    for study in (c.optimize_quota_share, c.optimize_stop_loss):
        best = study(model, measure, simulation=few)
        found[f"{study.__name__} {measure}"] = best.term, best.total, best.total_se
for sampling in ("auto", "plain"):
    drawn = c.optimize_quota_share(model, simulation=c.Simulation(200_001, 5, sampling))
    found[f"drawn {sampling}"] = drawn.term, drawn.total, drawn.held_bytes()
found["correlations"] = best.sharing.correlations([40.0], 0.99)

events = c.EventRates([1, 2], [0.5, 1], [30, 10], [20, 5], [100, 90])
claims = c.Compound(c.Poisson(4), c.Lognormal(2, 1)), c.Compound(c.Poisson(2), c.Pareto(2.5, 6))
profile = c.Profile.of_risks([20, 100], [30, 20], 0.6, [2, 4])
book = c.Model([c.Line(f"L{at}", loss) for at, loss in enumerate((*claims, events, profile))])
treaties = [
    c.Surplus(20, 3, lines=["L3"], inuring=0),
    c.Excess(15, 20, reinstatements=1, reinstatement_rates=1, premium=9),
    c.QuotaShare(0.3, premium=30, inuring=2, sliding_commission="35% at 50%; 20% at 90%"),
    c.StopLoss(90, 50, inuring=3),
]
found["treaties"] = c.treaty_stats(book, treaties, simulation=few).treaties.to_records()
found["capital"] = c.total_capital(book, treaties, simulation=few).total
print(json.dumps([c._engine.vector_paths()[0], found]))
"""


def under(path, program):
    environment = os.environ | {"CESSION_SIMD": path}
    command = [sys.executable, "-c", program]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_all_paths_agree_to_the_last_bit():
    runs = [under(path, PROGRAM) for path in PATHS]
    assert [run.stderr for run in runs] == [""] * 3
    used, figures = zip(*(json.loads(run.stdout) for run in runs), strict=True)
    widest = PATHS.index(_engine.vector_paths()[1])
    assert used == tuple(PATHS[min(at, widest)] for at in range(3))
    assert figures[0] == figures[1] == figures[2]
    if widest == 0:
        pytest.skip("this processor has only one path")


def test_the_doctor_names_the_path_and_says_when_it_is_narrowed():
    program = "from cession.hosts.excel import doctor; print(doctor._processor())"
    said = under("baseline", program).stdout
    assert "The vector path is baseline" in said
    assert ("remove the environment" in said) == (_engine.vector_paths()[1] != "baseline")


def test_an_unknown_path_is_refused_by_name():
    said = under("sse9", "import cession.sheet as s; s.TVAR([1, 2], 0.5)").stderr
    assert "CESSION_SIMD must be avx512, avx2 or baseline, not 'sse9'" in said
