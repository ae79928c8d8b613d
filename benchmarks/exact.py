"""One layer with aggregate terms by FFT, beside the other packages that are installed.

The layer is 8 xs 2, with an aggregate deductible of 4 and two reinstatements at 100%. It has five
claims a year from a Pareto with alpha 1.5 and minimum 1. For the comparison, first run
`pip install prospicio==0.0.5 gemact==1.3.0`.
"""

import statistics
import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from unittest.mock import patch

import timing

import cession as c
from cession._engine import exact as engine
from cession.valuation.exact import ExactTreaty, exact_treaties
from cession.valuation.layout import layout

MEAN = 1.7123015
"""To eight digits, so an error below 3e-8 cannot be seen."""
MODEL = c.Model([c.Line("Fire", c.Compound(c.Poisson(5), c.Pareto(1.5, 1)))])
LAYER = c.Excess(2, 8, aggregate_deductible=4, reinstatements=2, reinstatement_rates=1)
STEP, POINTS = 1 / 64, 4096
"""The grid at which the other packages come near an error of 1e-6."""
ROUNDS = 41


def figures() -> float:
    """The mean, deviation, chances and deposit, each with its error."""
    (found,) = exact_treaties(MODEL, layout(MODEL, [LAYER]), [LAYER])
    assert isinstance(found, ExactTreaty)
    return found.ceded[0]


def study() -> float:
    """The same through the public function, with its checks."""
    return c.treaty_stats(MODEL, LAYER).ceded


def with_prospicio() -> float:
    """Claims beyond the top of the layer need no place on its grid."""
    from prospicio import distributions, reinsurance

    sizes, _ = distributions.Grid.local_moment(distributions.Pareto(1, 1.5), STEP, 641)
    layer = reinsurance.Layer("A", 8, 2, aggregate_deductible=4, reinstatements=2)
    grids = reinsurance.Tower([layer]).on_grid(distributions.Poisson(5), sizes, POINTS)
    return float(grids.ceded[0].mean())


def with_gemact() -> float:
    """Its generalised Pareto is the same distribution."""
    import twiggy
    from gemact import lossmodel as g

    twiggy.emitters.clear()  # its log
    layer = g.Layer(8, 2, aggr_deductible=4, n_reinst=2, reinst_percentage=1)
    model = g.LossModel(
        g.Severity("genpareto", {"c": 1 / 1.5, "scale": 1 / 1.5, "loc": 1}),
        g.Frequency("poisson", {"mu": 5}),
        g.PolicyStructure(layer),
        aggr_loss_dist_method="fft",
        n_aggr_dist_nodes=POINTS,
        n_sev_discr_nodes=513,
        sev_discr_step=STEP,
    )
    return float(model.mean())


def in_engine() -> float:
    """The seconds that `figures` spends in the engine."""
    spent: list[float] = []

    def timed(call: Callable[..., object]) -> Callable[..., object]:
        def run(*arguments: object) -> object:
            start, found = time.perf_counter(), call(*arguments)
            spent.append(time.perf_counter() - start)
            return found

        return run

    with patch.multiple(engine, **{name: timed(getattr(engine, name)) for name in engine.__all__}):
        figures()
    return sum(spent)


def main() -> None:
    """Print each time, and the relative error of the mean."""
    jobs = {"Cession, all of the treaty's figures": figures, "Cession, treaty_stats": study}
    peers = {"prospicio": with_prospicio, "gemact": with_gemact}
    jobs |= {name: job for name, job in peers.items() if find_spec(name)}
    times = timing.medians(jobs, ROUNDS)
    engine_time = statistics.median(in_engine() for _ in range(ROUNDS))
    print(f"In the engine: {1000 * engine_time:.2f} ms. The target is 1 ms, for an error of 1e-6.")
    for name, job in jobs.items():
        print(f"  {name:<40}{1000 * times[name]:>8.2f} ms, error {abs(job() / MEAN - 1):.0e}")
    for name in sorted(peers.keys() - jobs.keys()):
        print(f"  {name} is not installed")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(timing.machine())
    main()
