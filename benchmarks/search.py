"""The search of a renewal and of a programme, against NumPy with SciPy's differential evolution.

Run as `python benchmarks/search.py [renewal] [ten] [scipy] [treaty]`. The first three read
`../shared/renewal/search.toml`. To compare the last with an older release, set `CESSION_BEFORE`
to the folder that holds its built package.
"""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import timing
from scipy.optimize import differential_evolution

import cession
from cession import Excess, Range, Simulation, TVaR, jobs, optimize_renewal
from cession.jobs.study import Job, known_settings
from cession.model.simulate import simulate
from cession.tables import Settings, load
from cession.valuation import years
from cession.valuation.alternatives import by_alternative
from cession.valuation.cessions import reach

SHARED = Path(__file__).resolve().parents[2] / "shared"
BOOK = SHARED / "renewal" / "search.toml"
YEARS, RATE = 262_144, 0.18


def read() -> Job:
    """The book and its treaties."""
    inputs = load(BOOK)
    return Job(inputs, Settings(inputs.settings, known_settings()))


def three_terms() -> cession.RenewalOptimum:
    """From the file to the best terms with their errors, and the frontier."""
    years.forget()
    found = jobs.run("best-renewal", load(BOOK), scenarios=YEARS)
    assert isinstance(found, cession.RenewalOptimum)
    assert found.terms.rows
    assert len(found.frontier.rows) >= 20
    return found


def ten_terms() -> cession.RenewalOptimum:
    """The same book, with the attachment of each of its seven upper layers searched too."""
    years.forget()
    job = read()
    programmes = by_alternative(job.treaties)
    searched = {each.name: each for each in programmes["Search"]}
    once = {"reinstatements": 1, "reinstatement_rates": 1}
    for name, line, low, high in (
        ("Risk 2", "Property large", 10, 25),
        ("Risk 3", "Property large", 25, 60),
        ("Cat 3", "Hurricane", 60, 80),
        ("Cat 4", "Hurricane", 80, 100),
        ("Cat 5", "Hurricane", 100, 140),
    ):
        searched[name] = Excess(Range(low, high), exhaustion=high, name=name, lines=line, **once)  # type: ignore[arg-type]
    searched["Motor XL"] = Excess(
        Range(2, 20), exhaustion=Range(20, 100), name="Motor XL", lines="Motor large", loading=0.4
    )
    programmes["Search"] = tuple(replace(each, alternative=None) for each in searched.values())
    found = optimize_renewal(
        job.model, programmes, cost_of_capital=RATE, simulation=Simulation(YEARS)
    )
    assert len(found.terms.rows) >= 10
    assert len(found.frontier.rows) >= 20
    return found


def against_one_trial(title: str, job: Callable[[], object], target: int, rounds: int) -> None:
    """Print a job's time as a multiple of scoring one programme in NumPy."""
    sys.path.append(str(SHARED))
    from baselines import one_trial

    trial = one_trial()
    times = timing.medians({"job": job, "five": lambda: [trial() for _ in range(5)]}, rounds)
    ratio = times["job"] / (times["five"] / 5)
    print(f"{title}: {times['job']:.2f} s, and one_trial {200 * times['five']:.0f} ms")
    timing.target("Times one_trial", ratio, most=target)


def in_numpy(found: cession.RenewalOptimum) -> Callable[[np.ndarray], float]:
    """Minus the value at three terms, on the same years and curves, as a user would write it."""
    job = read()
    model, treaties = job.model, by_alternative(job.treaties)["Search"]
    scenarios = simulate(model, Simulation(YEARS), level=0.99, keep=reach(model, treaties))
    weights = np.ones(YEARS) if scenarios.weights is None else scenarios.weights
    weights = weights / weights.sum()
    claims = {
        model.names[group.lines[0]]: (
            np.repeat(np.arange(YEARS), np.diff(group.starts).astype(int)),
            group.sizes[0, : group.starts[-1]],
        )
        for group in scenarios.claims
    }
    curves = {}
    assert found.price_curves
    for row in found.price_curves.to_records():
        words = str(row["curve"]).removeprefix("power: ")
        curves[row["lines"]] = [float(each) for each in words.split(" / x^")]

    def layer(line: str, start: float, limit: float, count: float) -> tuple[np.ndarray, np.ndarray]:
        year, size = claims[line]
        parts = np.bincount(year, np.clip(size - start, 0, limit), YEARS)
        paid = np.minimum(parts, (count + 1) * limit)
        return paid, np.minimum(parts, count * limit) / (limit or 1)

    def capital(losses: np.ndarray) -> float:
        if scenarios.weights is None:
            tail = round(0.01 * YEARS)
            return float(np.partition(losses, -tail)[-tail:].mean() - losses.mean())
        return float(TVaR(0.99)(losses, weights) - weights @ losses)

    # The layers that are not searched are applied once.
    gross = scenarios.annual.sum(axis=0)
    subject = sum(
        scenarios.annual[model.index(x)] for x in ("Property", "Property large", "Hurricane")
    )
    fixed = gross - layer("Motor large", 3, 97, 1000)[0] + 3.7
    for line, start, limit, count, deposit in (
        ("Property large", 10, 15, 2, 5.2),
        ("Property large", 25, 35, 1, 3.4),
        ("Hurricane", 60, 20, 1, 1.6),
        ("Hurricane", 80, 20, 1, 0.9),
    ):
        paid, further = layer(line, start, limit, count)
        fixed, subject = fixed - paid + deposit * (1 + further), subject - paid
    before = RATE * capital(gross) + weights @ gross

    def cost(terms: np.ndarray) -> float:
        losses, left = fixed, subject
        searched = ("Property large", terms[0], 10, 4), ("Hurricane", terms[1], 60, 1)
        for line, start, top, count in searched:
            (k, decay), (paid, further) = curves[line], layer(line, start, top - start, count)
            price = k * (top ** (1 - decay) - start ** (1 - decay)) / (1 - decay)
            losses, left = (
                losses - paid + price * (1 + further) / (1 + weights @ further),
                left - paid,
            )
        losses = losses + terms[2] * (98.2 / 0.35 * (1 - 0.34) - left)
        return float(RATE * capital(losses) + weights @ losses - before)

    return cost


def against_scipy() -> None:
    """Evolution is stopped as soon as it is within a tenth of a standard error of our value."""
    found, ours = three_terms(), timing.seconds(three_terms)
    cost, answers = in_numpy(found), []
    same = -cost(np.array(found.terms.column("value")))
    print(f"Value {found.value:.5f} ± {found.value_se:.5f}; NumPy at the same terms {same:.5f}")

    def evolve(seed: int) -> None:
        def enough(intermediate_result: object) -> bool:
            return bool(-intermediate_result.fun >= same - found.value_se / 10)  # type: ignore[attr-defined]

        bounds = [(2, 10), (10, 60), (0, 0.35)]
        answers.append(
            differential_evolution(
                cost, bounds, callback=enough, tol=0, maxiter=60, polish=False, rng=seed
            )
        )

    theirs = timing.seconds(lambda: evolve(0))
    print(
        f"SciPy, the best terms alone and no simulation: {theirs:.1f} s, {theirs / ours:.0f} times"
    )
    print(f"  as long, for {answers[0].nfev} trials and a value of {-answers[0].fun:.5f}")


def attachments() -> None:
    """OPT_TREATY on one, three and ten attachments, and on three with an older release."""

    def run(count: int, **environment: str) -> list[float]:
        command = [sys.executable, str(Path(__file__).with_name("attachments.py")), str(count)]
        done = subprocess.run(
            command, check=True, stdout=subprocess.PIPE, env=os.environ | environment
        )
        return [float(each) for each in done.stdout.split()]

    def show(title: str, seconds: float, total: float, error: float) -> None:
        print(f"OPT_TREATY, {title}: {seconds:.2f} s, for a total of {total:.1f} ± {error:.1f}")

    ours = {count: run(count) for count in (1, 3, 10)}
    for count, figures in ours.items():
        show(f"{count} attachments", *figures)
    print(f"  Ten take {ours[10][0] / ours[1][0]:.1f} times as long as one")
    if folder := os.environ.get("CESSION_BEFORE"):
        show("3 attachments, before", *(before := run(3, PYTHONPATH=folder)))
        timing.target("Times faster than before", before[0] / ours[3][0], least=5)


if __name__ == "__main__":
    warnings.simplefilter("ignore", cession.CessionWarning)
    print(timing.machine())
    parts = sys.argv[1:] or ["renewal", "ten", "scipy", "treaty"]
    if "renewal" in parts:
        against_one_trial("Three terms and their frontier", three_terms, 30, 5)
    if "ten" in parts:
        against_one_trial("Ten terms and their frontier", ten_terms, 150, 1)
        folder = str(Path(__file__).parent)
        program = f"import sys; sys.path.append({folder!r}); import search; search.ten_terms()"
        timing.target("Peak megabytes", timing.peak_megabytes(program), most=1000)
    if "scipy" in parts:
        against_scipy()
    if "treaty" in parts:
        attachments()
