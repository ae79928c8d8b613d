"""Times a job beside its baselines, in one process."""

import os
import platform
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping

_PEAK = """
import resource, sys
try:  # Linux lets ru_maxrss carry over from the parent process.
    print(next(int(l.split()[1]) for l in open("/proc/self/status") if "VmHWM" in l) * 1024)
except OSError:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def machine() -> str:
    """The hardware and versions that a figure belongs to."""
    import numpy

    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {vector_path()}, "
        f"Python {platform.python_version()}, NumPy {numpy.__version__}"
    )


def vector_path() -> str:
    """The vector instructions that the engine uses: avx512, avx2 or baseline."""
    from cession import _engine

    return _engine.vector_paths()[0]


def again_with_avx2(*arguments: str) -> None:
    """Where there is AVX-512, run this benchmark again with both Cession and NumPy denied it."""
    from numpy._core._multiarray_umath import __cpu_dispatch__ as features

    if vector_path() == "avx512":
        narrowed = {
            "CESSION_SIMD": "avx2",
            "NPY_DISABLE_CPU_FEATURES": " ".join(x for x in features if "512" in x or "V4" in x),
            "OPENBLAS_CORETYPE": "Haswell",
        }
        print(flush=True)
        command = [sys.executable, sys.argv[0], *arguments]
        subprocess.run(command, check=True, env=os.environ | narrowed)


def seconds(job: Callable[[], object]) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def medians(jobs: Mapping[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """Each job's median time after a warm-up. They take turns, so that noise falls on all."""
    times = [{name: seconds(job) for name, job in jobs.items()} for _ in range(rounds + 1)][1:]
    return {name: statistics.median(each[name] for each in times) for name in jobs}


def compare(
    title: str, jobs: Mapping[str, Callable[[], object]], rounds: int = 9
) -> dict[str, float]:
    """Print each job's time, and how many times that of the first it is. Gives the times."""
    times = medians(jobs, rounds)
    ours = next(iter(times.values()))
    print(title)
    for name, taken in times.items():
        print(f"  {name:<46}{1000 * taken:>11,.1f} ms{taken / ours:>8.1f} x")
    return times


def target(what: str, figure: float, *, least: float = 0, most: float = float("inf")) -> None:
    """Print a figure beside its target."""
    goal = f"at least {least:g}" if least else f"at most {most:g}"
    print(
        f"  {what}: {figure:.3g}. Target {goal}: {'met' if least <= figure <= most else 'MISSED'}"
    )


def peak_megabytes(program: str) -> float:
    """The most memory held by a new interpreter that runs `program`. Not for Windows."""
    run = subprocess.run(
        [sys.executable, "-c", program + _PEAK], check=True, capture_output=True, text=True
    )
    return int(run.stdout.split()[-1]) / 1e6
