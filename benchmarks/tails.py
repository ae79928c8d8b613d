"""The error of a simulated tail figure, and how often its standard error covers the exact value.

Run as `python benchmarks/tails.py [--seeds N] [--keep FOLDER] [FAMILY ...]`. With `--keep`, each
run is added to a file for its family, and a later call goes on from there. All of it takes some
minutes. The exact values come from `tests/exact_books.py`.
"""

import argparse
import json
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import cession as c

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from exact_books import Book, events, lognormal, pareto

LEVEL = 0.995
MOST_ERROR = 0.005
LEAST_COVERED = 0.9
Run = tuple[float, float, bool]
"""A figure, its standard error, and whether it came with a warning."""


@dataclass(frozen=True)
class Family:
    title: str
    exact: Callable[[], float]
    run: Callable[[int], Run]
    most_error: float = MOST_ERROR


def tvar_of(title: str, book: Book, top: float, points: int = 2**15) -> Family:
    """TVaR of the book's total, with default settings. The exact value's grid runs to `top`."""
    model = book.model()

    def run(seed: int) -> Run:
        found = c.total_capital(model, measure=c.TVaR(LEVEL), simulation=c.Simulation(seed=seed))
        return found.total, found.total_se or 0.0, bool(found.warnings)

    return Family(title, lambda: float(book.tail(LEVEL, top, points)[1]), run)


def remote_layer() -> Family:
    """The expected loss of 100 xs 100, which claims reach once in 5,000 years."""
    model = c.Model([c.Line("Large", c.Compound(c.Poisson(2), c.Pareto(2, 1)))])

    def run(seed: int) -> Run:
        # Naming the default number of scenarios asks for a simulation, and not the exact method.
        found = c.treaty_stats(model, c.Excess(100, 100), simulation=c.Simulation(262_144, seed))
        # The gross loss has no variance, and the warning of that says nothing of the layer.
        doubted = any("infinite variance" not in note for note in found.warnings)
        return found.ceded, found.ceded_se or 0.0, doubted

    return Family(
        "A 1-in-5,000 layer's expected loss", lambda: 2 * (1 / 100 - 1 / 200), run, np.inf
    )


def families() -> dict[str, Family]:
    three = {pareto(5, 2.4, 30): 1, lognormal(8, 0, 2.2): 1, events(2000, 3000): 1}
    twenty = {pareto(2, 2.4, 15): 10, lognormal(3, 0, 2.2): 10}
    student, clayton = c.StudentT({}, 5), c.SurvivalClayton(0.5)
    uncertain, capped = {events(200, 3000, cv=1.0): 1}, {pareto(5, 1.5, 1, cap=1e6): 1}
    return {
        "book": tvar_of("Pareto, lognormal and event lines", Book(three, None, 0.3), 4000),
        "events": tvar_of("Events with secondary uncertainty", Book(uncertain), 2000, 2**12),
        "layer": remote_layer(),
        "cap": tvar_of("Pareto 1.5 under a high cap", Book(capped), 300),
        "gaussian": tvar_of("20 lines, Gaussian", Book(twenty, None, 0.3), 8000),
        "t": tvar_of("20 lines, Student t", Book(twenty, student, 0.3), 8000, 2**13),
        "gumbel": tvar_of("20 lines, Gumbel", Book(twenty, c.Gumbel(2)), 12_000),
        "clayton": tvar_of("20 lines, survival Clayton", Book(twenty, clayton), 12_000),
    }


def measure(family: Family, seeds: int, file: Path | None) -> str:
    """One row of the table. The file holds the exact value, then a line for each seed."""
    lines = file.read_text().splitlines() if file and file.exists() else []
    while len(lines) <= seeds:
        lines.append(json.dumps(family.run(len(lines)) if lines else family.exact()))
        if file:
            file.write_text("\n".join(lines))
    exact = json.loads(lines[0])
    value, error, warned = np.array([json.loads(line) for line in lines[1 : seeds + 1]]).T
    miss = value / exact - 1
    rms, covered = np.sqrt(np.mean(miss**2)), abs(value - exact) <= 2 * error
    met = rms <= family.most_error and np.mean(covered | (warned > 0)) >= LEAST_COVERED
    return (
        f"{family.title:<36}{rms:>9.3%}{miss.mean():>+9.3%}{error.mean() / exact:>9.3%}"
        f"{covered.sum():>9}{warned.sum():>8.0f}  {'met' if met else 'MISSED'}"
    )


def main() -> None:
    known = families()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", nargs="*", help=f"any of {', '.join(known)}")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    if unknown := set(options.family) - set(known):
        parser.error(f"there is no family {', '.join(sorted(unknown))}")
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", c.CessionWarning)
    print(
        f"Targets: TVaR within {MOST_ERROR:.1%} (root mean square). In {LEAST_COVERED:.0%} of "
        "runs, two standard errors cover the exact value or the result warns."
    )
    print(f"{f'{options.seeds} seeds':<36}      RMS     Bias  Mean SE  Covered  Warned  Targets")
    for name in options.family or known:
        file = options.keep / f"{name}.txt" if options.keep else None
        print(measure(known[name], options.seeds, file), flush=True)


if __name__ == "__main__":
    main()
