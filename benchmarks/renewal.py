"""A renewal of five alternatives, and its what-ifs, in trials of one programme in NumPy.

Run as `python benchmarks/renewal.py`. It needs the book and the baseline in `../shared`.
"""

import copy
import itertools
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import timing

from cession import jobs, tables
from cession.books.scenarios import write_scenarios
from cession.valuation import years

SHARED = Path(__file__).resolve().parents[2] / "shared"


def changed(inputs: tables.Inputs, treaty: str, column: str, step: float) -> tables.Inputs:
    """The tables with one term moved."""
    rows = copy.deepcopy(inputs.treaties)
    next(row for row in rows if row["treaty"] == treaty)[column] += step
    return replace(inputs, treaties=rows)


def main() -> None:
    sys.path.append(str(SHARED))
    from baselines import one_trial

    book, steps = tables.load(SHARED / "renewal" / "book.toml"), itertools.count(1)

    def run(inputs: tables.Inputs) -> object:
        return jobs.run("renewal", inputs).alternatives

    def afresh() -> object:
        years.forget()
        return run(book)

    def lowered(step: float) -> tables.Inputs:
        return changed(changed(book, "Risk 1", "limit", step), "Risk 1", "attachment", -step)

    print(timing.machine())
    timing.compare(
        "From the tables to the table of alternatives, at default settings",
        {
            "One trial in NumPy": one_trial(),
            "Five alternatives, with the simulation": afresh,
            "A changed quote in all four programmes": lambda: run(
                changed(book, "Risk 2", "premium", 0.01 * next(steps))
            ),
            "A lower attachment for the first layer": lambda: run(lowered(0.01 * next(steps))),
        },
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "years.csv"
        taken = timing.seconds(lambda: write_scenarios(path, book, scenarios=262_144))
        print(f"262,144 years written in {taken:.2f} s, {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    if SHARED.exists():
        main()
    else:
        print("Skipped: the book and the baseline are in ../shared, which is not here.")
