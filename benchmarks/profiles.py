"""A million years of a 20-band fire profile, through a surplus that inures to a per-risk layer.

Run as `python benchmarks/profiles.py`. Each contender draws every claim, and gives each year's
gross loss and both cessions. The exposure curves give the exact means.
"""

import statistics
import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
import timing

import cession as c
from cession.model.simulate import simulate
from cession.valuation.cessions import cede, reach

YEARS = 1_000_000
TARGET = 5
SIZES = np.geomspace(200, 50_000, 20)
CURVES = np.repeat([1.5, 2, 3, 4], 5)
PREMIUMS = {
    "A whole fire book": np.geomspace(8_000, 200, 20),
    "A small book, where most bands have no claim in a year": np.geomspace(300, 150, 20),
}
RETENTION, LINES, ATTACHMENT, LIMIT = 2_000, 9, 1_000, 1_000
TREATIES = [c.Surplus(RETENTION, LINES), c.Excess(ATTACHMENT, LIMIT, inuring=2)]
SHARES = (SIZES - RETENTION).clip(0, LINES * RETENTION) / SIZES
_BLOCK = 8_192
"""The years that NumPy takes at a time, so that a band's claims stay in the processor's cache."""


def ours(profile: c.Profile) -> list[float]:
    """The means of the gross loss and of each cession."""
    model = c.Model([c.Line("Fire", profile)])
    scenarios = simulate(model, c.Simulation(YEARS), keep=reach(model, TREATIES))
    rows = (scenarios.annual[0], *cede(model, scenarios, TREATIES).ceded)
    return [scenarios.mean(row)[0] for row in rows]


def with_numpy(profile: c.Profile) -> list[float]:
    """The same, band by band and in place. Only claims that reach the layer are taken to it."""
    random = np.random.default_rng(1)
    gross, surplus, layer = rows = np.zeros((3, YEARS))
    for start in range(0, YEARS, _BLOCK):
        count = min(_BLOCK, YEARS - start)
        years, part = np.arange(count), slice(start, start + count)
        for band, share in zip(profile.bands, SHARES, strict=True):
            b, g = band.claim.b, band.claim.g
            year = np.repeat(years, random.poisson(band.frequency, count))
            # The MBBEFD's quantile at a chance of exceedance. Below 1 / g the loss is total.
            claims = random.random(len(year))
            np.maximum(claims, 1 / g, out=claims)
            np.divide((1 - b) / (g - 1), claims, out=claims)
            claims -= (1 - g * b) / (g - 1)
            np.log(claims, out=claims)
            claims *= -band.size / np.log(b)
            claims += band.size
            total = np.bincount(year, claims, count)
            gross[part] += total
            surplus[part] += share * total
            if (1 - share) * band.size > ATTACHMENT:
                large = np.flatnonzero(claims > ATTACHMENT / (1 - share))
                paid = np.minimum((1 - share) * claims[large] - ATTACHMENT, LIMIT)
                layer[part] += np.bincount(year[large], paid, count)
    return [float(row.mean()) for row in rows]


def exact(profile: c.Profile) -> list[float]:
    losses = np.array([band.expected_loss for band in profile.bands])
    return [losses.sum(), SHARES @ losses, c.exposure_rating(profile, TREATIES).cost]


def processor_seconds(job: Callable[[], object]) -> float:
    """The median time of three calls, summed over the cores."""
    return statistics.median(timeit.repeat(job, timer=time.process_time, repeat=3, number=1))


def main() -> None:
    print(timing.machine())
    for title, premiums in PREMIUMS.items():
        profile = c.Profile.of_risks(SIZES, premiums, 0.55, CURVES)
        jobs = {"Cession": partial(ours, profile), "NumPy": partial(with_numpy, profile)}
        print(f"\n{title}: {profile.frequency.mean:.0f} claims a year")
        print("The means of the gross loss, the surplus and the layer")
        for name, job in {"Exact": partial(exact, profile), **jobs}.items():
            print(f"  {name:<20}", *(f"{mean:>12,.2f}" for mean in job()))
        timing.compare(f"{YEARS:,} years. The target is {TARGET} times NumPy.", jobs, rounds=5)
        own, other = map(processor_seconds, jobs.values())
        print(f"Processor time on all cores: {own:.2f} s against {other:.2f} s")


if __name__ == "__main__":
    main()
