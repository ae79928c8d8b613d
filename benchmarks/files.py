"""A year-event CSV of five million rows and one a tenth the size, read and optimised.

Also the time to read the tables of a three-line model. Run: python benchmarks/files.py
"""

import tempfile
import timeit
from pathlib import Path

import numpy as np
from timing import machine, medians, peak_megabytes

from cession import jobs
from cession.papers import zhang
from cession.tables import Inputs, Settings, read_measures, read_model, read_simulation

EVENTS_A_YEAR = 5
LINES = [
    ["line", "role", "distribution", "column"],
    ["Kept", "retained", "data", "RetainedLoss"],
    ["Cat", "subject", "data", "GrossLoss"],
    ["Inwards", "reinsurer", "data", "Inwards"],
]


def write(path: Path, rows: int) -> int:
    """Made-up losses in Verisk-style columns. Gives the number of years."""
    random, years = np.random.default_rng(1), rows // EVENTS_A_YEAR
    year = np.sort(random.integers(1, years + 1, rows))
    with path.open("w", encoding="utf-8") as file:
        file.write("YearID,EventID,ModelCode,CatalogTypeCode,RetainedLoss,GrossLoss,Inwards\n")
        for start in range(0, rows, 100_000):
            part = year[start : start + 100_000].tolist()
            storm = random.normal(13, 1, len(part))
            losses = np.exp(storm + random.normal(0, 0.8, (3, len(part)))).tolist()
            file.writelines(
                f"{when},{270_000_000 + event},27,STC,{a:.2f},{b:.2f},{c:.2f}\n"
                for event, (when, a, b, c) in enumerate(zip(part, *losses, strict=True), start)
            )
    return years


def program(path: Path, years: int) -> str:
    """The whole job, as a user would write it."""
    return (
        "from cession import jobs\n"
        "from cession.tables import Inputs\n"
        "from cession.tables.building import kept\n"
        "kept.forget()\n"
        f"jobs.run('quota-share', Inputs({LINES!r}, data={str(path)!r}), years={years})\n"
    )


def read_zhang() -> None:
    settings = Settings([["scenarios", 1_000_000], ["seed", 1]], jobs.known_settings())
    read_model(Inputs(zhang.LINES, [[1, 0.2, 0.4], [0.2, 1, 0.2], [0.4, 0.2, 1]]), settings)
    read_simulation(settings)
    read_measures(settings)


def main() -> None:
    print(machine())
    best = min(timeit.repeat(read_zhang, number=100, repeat=20)) / 100
    print(f"Reading the tables of Zhang's model: {1000 * best:.2f} ms")
    with tempfile.TemporaryDirectory() as folder:
        paths = {rows: Path(folder, f"{rows}.csv") for rows in (500_000, 5_000_000)}
        programs = {rows: program(path, write(path, rows)) for rows, path in paths.items()}
        times = medians({each: lambda text=each: exec(text) for each in programs.values()}, 3)
        print("A year-event CSV of three lines, read, and its quota share optimised")
        for rows, text in programs.items():
            print(
                f"  {rows:>9,} rows, {paths[rows].stat().st_size / 1e6:>4.0f} MB:"
                f"{times[text]:>7.2f} s, peak memory {peak_megabytes(text):>4.0f} MB"
            )
        small, large = times.values()
        print(f"  ten times the rows take {large / small:.1f} times as long")


if __name__ == "__main__":
    main()
