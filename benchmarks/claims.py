"""A million years of Poisson(4) lognormal claims through 20 xs 20, reinstated twice at 100%.

Run as `python benchmarks/claims.py`. Each contender gives the layer's expected loss, which is
7.00502 by FFT. proteusllp-actuarial-library and prospicio are timed too if they are installed.
`--quick` stops after the first table.
"""

import itertools
import sys
from importlib.util import find_spec

import numpy as np
import timing

import cession as c
from cession.model.simulate import simulate
from cession.valuation.cessions import cede, reach

YEARS = 1_000_000
MODEL = c.Model([c.Line("Claims", c.Compound(c.Poisson(4), c.Lognormal(2, 1)))])
LAYER = [c.Excess(20, 20, reinstatements=2, reinstatement_rates=(1.0,))]
SEEDS = itertools.count(1)


def ours(years: int = YEARS) -> float:
    """Each year's gross loss, cession and reinstatement premium, then the mean cession."""
    scenarios = simulate(MODEL, c.Simulation(years, next(SEEDS)), keep=reach(MODEL, LAYER))
    return scenarios.mean(cede(MODEL, scenarios, LAYER).ceded[0])[0]


def study(years: int = YEARS) -> float:
    """The same, with gross, net and the fair deposit, and the standard error of each."""
    return c.treaty_stats(MODEL, LAYER, simulation=c.Simulation(years, next(SEEDS))).ceded


def with_numpy(years: int = YEARS) -> float:
    """Each year's cession and reinstatement premium. It is spared the gross loss."""
    random = np.random.default_rng(next(SEEDS))
    counts = random.poisson(4, years)
    parts = random.standard_normal(counts.sum())
    parts += 2
    np.exp(parts, out=parts)
    parts -= 20
    parts.clip(0, 20, out=parts)
    ceded = np.minimum(np.bincount(np.repeat(np.arange(years), counts), parts, years), 60)
    _reinstated = np.minimum(ceded, 40) / 20
    return float(ceded.mean())


def with_plain_numpy() -> float:
    """The cession alone."""
    random = np.random.default_rng(next(SEEDS))
    counts = random.poisson(4, YEARS)
    parts = np.clip(random.lognormal(2, 1, counts.sum()) - 20, 0, 20)
    ceded = np.bincount(np.arange(YEARS).repeat(counts), parts, YEARS)
    return float(ceded.clip(max=60).mean())


def with_pal() -> float:
    from pal import contracts, distributions, frequency_severity

    claims = frequency_severity.FrequencySeverityModel(
        distributions.Poisson(4), distributions.LogNormal(2, 1)
    ).generate(YEARS)
    layer = contracts.XoL("Layer", 20, 20, 1, reinstatement_cost=[1, 1], aggregate_limit=60)
    layer.apply(claims)
    return float(layer.summary["mean"])


def with_prospicio() -> float:
    from prospicio import aggregate, distributions, reinsurance

    events = aggregate.simulate_events(
        distributions.Poisson(4), distributions.Lognormal(2, 1), YEARS, 1
    )
    layer = reinsurance.Layer("Layer", 20, 20, premium=1, reinstatement_rates=[1, 1])
    return float(reinsurance.Tower([layer]).apply(events).marginal(("ceded", "Layer")).mean())


def alone(frequency: int, years: int, attachment: int) -> None:
    """Print the time and memory of a new process that prices one layer, start-up included."""
    program = f"""
import cession as c
model = c.Model([c.Line("Claims", c.Compound(c.Poisson({frequency}), c.Lognormal(2, 1)))])
layer = c.Excess({attachment}, 20, reinstatements=2, reinstatement_rates=(1.0,))
c.treaty_stats(model, layer, simulation=c.Simulation({years}))
"""
    peaks = []
    taken = timing.seconds(lambda: peaks.append(timing.peak_megabytes(program)))
    title = f"{years:,} years of {frequency} claims, 20 xs {attachment}"
    print(f"  {title:<46}{taken:>11.2f} s{peaks[0]:>8,.0f} MB")


def main() -> None:
    print(timing.machine())
    jobs = {"Cession": ours, "Cession, all of treaty_stats": study, "NumPy": with_numpy}
    jobs["NumPy, with its own lognormal"] = with_plain_numpy
    for module, name, job in (
        ("pal", "proteusllp-actuarial-library", with_pal),
        ("prospicio", "prospicio", with_prospicio),
    ):
        if find_spec(module):
            jobs[name] = job
        else:
            print(f"{name} is not installed")
    print("Expected loss:", ", ".join(f"{job():.3f} ({name})" for name, job in jobs.items()))
    times = timing.compare(f"{YEARS:,} years", jobs, rounds=15)
    ratio = min(times[name] for name in times if name.startswith("NumPy")) / times["Cession"]
    timing.target(
        "Times the faster NumPy", ratio, least=7 if timing.vector_path() == "avx512" else 5
    )
    if "--quick" in sys.argv:
        return
    larger = {"Cession": lambda: ours(10 * YEARS), "NumPy": lambda: with_numpy(10 * YEARS)}
    timing.compare(f"{10 * YEARS:,} years", larger, rounds=3)
    print("treaty_stats in a new process")
    for size in ((4, YEARS, 20), (4, 10 * YEARS, 20), (200, YEARS, 20), (200, YEARS, 100)):
        alone(*size)


if __name__ == "__main__":
    main()
    timing.again_with_avx2("--quick")
