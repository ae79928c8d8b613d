"""What the treaty terms cost a programme that has none of them, and one that has them all.

`python benchmarks/terms.py FOLDER` also times the plain programmes under an earlier version, whose
built `cession` package is in that folder. The two take turns, each in a process of its own.
"""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import replace
from itertools import count

from timing import compare, machine, target

import cession as c

YEARS, ROUNDS = 500_000, 31
SEEDS = count(1)
LINES = [
    c.Line("Fire", c.Compound(c.Poisson(4), c.Lognormal(2, 1))),
    c.Line("Motor", c.Compound(c.Poisson(2), c.Lognormal(2.5, 0.8))),
    c.Line("Assumed", c.Lognormal(5, 0.3), role="reinsurer"),
]
PLAIN = [
    c.Excess(20, 20, name="First", premium=9, reinstatements=2, reinstatement_rates=(1.0,)),
    c.Excess(40, 60, name="Second", premium=4, aggregate_deductible=5),
    c.QuotaShare(0.3, name="Quota", premium=30, commission=0.25, inuring=2),
    c.StopLoss(90, 60, name="Stop", premium=3, inuring=3),
]


def simulation():
    # The default sampling leans toward the tail, at a cost that is not that of the terms.
    return c.Simulation(YEARS, next(SEEDS), "sobol")


def stats(treaties=PLAIN, lines=LINES):
    return c.treaty_stats(c.Model(lines), treaties, simulation=simulation()).ceded


def capital():
    return c.total_capital(c.Model(LINES), PLAIN, simulation=simulation()).total


JOBS = {"treaty_stats": stats, "total_capital": capital}


def with_clauses():
    lines = [replace(each, payment_pattern=(0.4, 0.6), inflation=0.05) for each in LINES]
    first, second, quota, stop = PLAIN
    scale = "35% at 40%; 20% at 80%"
    treaties = [
        replace(first, reinstatement_basis="time", no_claims_bonus=0.1, franchise=22),
        replace(second, index_clause="full", aggregate_deductible=0, share=0.5, inuring=2),
        replace(quota, sliding_commission=scale, profit_commission=0.2, event_limit=9, inuring=3),
        replace(stop, swing_loading=1.25, swing_maximum=12, inuring=4),
    ]
    treaties[2] = replace(treaties[2], corridor_start=0.7, corridor_end=0.9, loss_ratio_cap=2)
    return stats(treaties, lines)


def serve():
    for name in sys.stdin:
        start = time.process_time()
        JOBS[name.strip()]()
        print(time.process_time() - start, flush=True)


def against(folder):
    def start(**variables):
        command, pipe = [sys.executable, __file__, "--serve"], subprocess.PIPE
        return subprocess.Popen(
            command, stdin=pipe, stdout=pipe, text=True, env=os.environ | variables
        )

    def ask(process, name):
        print(name, file=process.stdin, flush=True)
        return float(process.stdout.readline())

    print("Processor time, beside the earlier version")
    with start() as now, start(PYTHONPATH=folder) as before:
        for name in JOBS:
            times = [(ask(now, name), ask(before, name)) for _ in range(ROUNDS + 1)][1:]
            ours, theirs = map(statistics.median, zip(*times, strict=True))
            target(
                f"{name}, {1000 * ours:.0f} ms over {1000 * theirs:.0f} ms", ours / theirs, most=1
            )


def main():
    print(machine())
    jobs = {"treaty_stats": stats, "treaty_stats, with ten clauses": with_clauses}
    compare(f"Four treaties on {YEARS:,} years of six claims", jobs)
    for folder in sys.argv[1:]:
        against(folder)


if __name__ == "__main__":
    serve() if "--serve" in sys.argv else main()
