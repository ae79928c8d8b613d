"""Prints the seconds that OPT_TREATY takes on so many attachments, and the total that it finds.

It uses only what every release has, so that `search.py` can run it on an older one too.
"""

import sys
import time
import warnings

import cession
from cession import Compound, Excess, Line, Lognormal, Pareto, Poisson, Range

LINES = [
    Line("Attritional", Lognormal(5.8, 0.07), "retained"),
    Line("Fire", Compound(Poisson(10.8), Pareto(1.64, 2))),
    Line("Storm", Compound(Poisson(6.9), Lognormal(0.5, 1.5))),
    Line("Motor", Compound(Poisson(8), Pareto(2, 1))),
    Line("Book", Lognormal(5, 0.5), "reinsurer"),
]
UPPER = [("Fire", 60), ("Storm", 120), ("Motor", 100), ("Fire", 140), ("Storm", 200)]
UPPER += [("Motor", 180), ("Fire", 220)]
TREATIES = [
    Excess(Range(2, 30), 30, lines=("Fire",), reinstatements=2, reinstatement_rates=(1,)),
    Excess(Range(10, 60), 60, lines=("Storm",), reinstatements=1, reinstatement_rates=(1,)),
    Excess(Range(1, 20), 80, lines=("Motor",)),
    *(Excess(Range(start, start + 40), 40, lines=(line,)) for line, start in UPPER),
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", cession.CessionWarning)
    model, chosen = cession.Model(LINES), TREATIES[: int(sys.argv[1])]
    start = time.perf_counter()
    found = cession.optimize_treaty(model, chosen, simulation=cession.Simulation(262_144))
    print(time.perf_counter() - start, found.total, found.total_se)
