"""The main job, Zhang's best quota share, beside NumPy. Each call has a new seed and no cache.

With the argument `ratios`, it leaves out accuracy and memory, which no processor changes.
"""

import sys
from functools import partial
from itertools import count

import numpy as np
from scipy.optimize import minimize_scalar
from timing import again_with_avx2, compare, machine, medians, peak_megabytes, target, vector_path

from cession import jobs, sheet
from cession.papers import zhang
from cession.sheet import cache
from cession.tables import Inputs, Settings, read_model

MU, SIGMA = np.array([[19.5], [20], [17]]), np.array([[0.16], [0.25], [1.1]])
CORRELATION = [[1, 0, 0.1], [0, 1, 0.9], [0.1, 0.9, 1]]
EXACT_TOTAL = 1742.81e6
SEEDS = count(1)


def ours(output="share", function=sheet.OPT_QS, **settings):
    cache.clear()
    rows = [[name, value] for name, value in ({"seed": next(SEEDS)} | settings).items()]
    return function(zhang.LINES, CORRELATION, output=output, settings=rows)


def reading():
    inputs = Inputs(zhang.LINES, CORRELATION, settings=[["seed", next(SEEDS)]])
    return read_model(inputs, Settings(inputs.settings, jobs.known_settings()))


def numpy_total(scenarios, seed):
    """Simulates, and gives the total as a function of the share. It sorts and copies nothing."""
    normals = np.random.default_rng(seed).standard_normal((3, scenarios))
    x, y, z = np.exp(MU + SIGMA * (np.linalg.cholesky(CORRELATION) @ normals))
    body = scenarios - scenarios // 100

    def total(share):
        parties = x + (1 - share) * z, y + share * z
        for losses in parties:
            losses.partition(body)
        return parties[0][body:].mean() + parties[1][body:].mean()

    return total


def numpy_minimiser():
    total = numpy_total(10**6, next(SEEDS))
    return minimize_scalar(total, bounds=(0, 1), method="bounded", options={"xatol": 1e-4}).x


def paper_recipe(seed=None):
    return min(
        map(numpy_total(20_000, next(SEEDS) if seed is None else seed), np.arange(101) / 100)
    )


def error(totals):
    return 100 * np.sqrt(np.mean((np.array(list(totals)) / EXACT_TOTAL - 1) ** 2))


def ratios():
    plain = partial(ours, sampling="plain", scenarios=10**6)
    times = compare(
        "A million plain scenarios, simulated and optimised",
        {"OPT_QS": plain, "NumPy and SciPy's bounded minimiser": numpy_minimiser},
        rounds=21,
    )
    mine, theirs = times.values()
    target("Times as fast", theirs / mine, least=12 if vector_path() == "avx512" else 8)
    times = compare(
        "Default settings",
        {
            "OPT_QS": ours,
            "The paper's recipe in NumPy": paper_recipe,
            "Reading the tables": reading,
        },
        rounds=101,
    )
    mine, theirs, _ = times.values()
    target("Times as fast", theirs / mine, least=5)
    stop_loss = partial(ours, "retention", sheet.OPT_SL)
    times = compare(
        "Other calls",
        {
            "OPT_QS, with the total's standard error": partial(ours, "total_se"),
            "OPT_QS, every figure": partial(ours, "all"),
            "OPT_SL": stop_loss,
            "OPT_SL under Wang's measure": partial(stop_loss, measure="wang", wang_shift=1),
            "A million: OPT_QS, with that error": partial(plain, "total_se"),
            "A million: OPT_SL": partial(plain, "retention", sheet.OPT_SL),
        },
    )
    target("Every figure, in ms", 1000 * times["OPT_QS, every figure"], most=110)
    target("Under Wang's measure, in s", times["OPT_SL under Wang's measure"], most=1)


def accuracy_and_memory():
    print("Root mean square error of the total over 100 seeds, in per cent")
    target("OPT_QS", error(ours("total", seed=seed) for seed in range(100)), most=0.02)
    print(f"  The paper's recipe: {error(map(paper_recipe, range(100))):.2g}")
    print("Ten million plain scenarios")
    for output in ("share", "total_se"):
        settings = {"sampling": "plain", "scenarios": 10**7}
        taken = medians({output: partial(ours, output, **settings)}, rounds=3)[output]
        program = (
            "from cession import sheet; from cession.papers import zhang\n"
            f"sheet.OPT_QS(zhang.LINES, {CORRELATION}, output='{output}', settings={settings})\n"
        )
        print(f"  {output}: {1000 * taken:.0f} ms, and a peak of {peak_megabytes(program):.0f} MB")


if __name__ == "__main__":
    print(machine())
    ratios()
    if "ratios" not in sys.argv:
        accuracy_and_memory()
        again_with_avx2("ratios")
