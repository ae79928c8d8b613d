"""Markets of 24, 70 and 300 shares, on several seeds each.

Run as `python benchmarks/markets.py [seeds [scenarios]]`. By default Cession chooses the scenarios.
Every route is open, so the least total is known: it is the TVaR of all the lines pooled.
"""

import statistics
import sys
import time
import warnings

import timing

from cession import CessionWarning, Line, Lognormal, Model, Simulation, optimize_market

SIZES = ((6, 3), (10, 5), (21, 10))


def market(insurers: int, reinsurers: int) -> Model:
    """Each company has one lognormal line."""

    def line(number: int, role: str) -> Line:
        loss = Lognormal.from_cv(100 + 7 * number, 0.3 + 0.15 * (number % 7))
        return Line(f"L{number}", loss, role, f"C{number}")

    own = [line(100 + each, "reinsurer") for each in range(reinsurers)]
    return Model([line(each, "subject") for each in range(insurers)] + own)


def main(seeds: int = 20, scenarios: int = 0) -> None:
    """Print the times, and the worst gap and miss as parts of the total."""
    print("The target is every seed solved, and 70 shares in under 10 s.")
    for size in SIZES:
        times, gaps, misses, before = [], [], [], time.process_time()
        for seed in range(1, seeds + 1):
            start = time.perf_counter()
            found = optimize_market(market(*size), simulation=Simulation(scenarios or None, seed))
            times.append(time.perf_counter() - start)
            gaps.append(found.gap / found.total)
            misses.append(abs(found.total / found.lower_bound - 1))
        print(
            f"{len(found.treaties):3} shares, {seeds} seeds: "
            f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s, "
            f"CPU {(time.process_time() - before) / seeds:.2f} s each; "
            f"gap at most {max(gaps):.0e}, miss at most {max(misses):.0e}",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", CessionWarning)
    print(timing.machine())
    main(*map(int, sys.argv[1:]))
