"""A buyer's renewal, as a run on tables."""

from typing import Any

from cession.errors import place
from cession.jobs.study import Job, study
from cession.model import checks
from cession.model.scenarios import Scenarios
from cession.studies import renewal as studies
from cession.studies.programme.goal import check_rate
from cession.studies.renewal.prices import Prices, priced
from cession.studies.renewal.scores import Basis
from cession.studies.renewal.study import COST_OF_CAPITAL
from cession.tables import Setting
from cession.valuation.alternatives import Programmes

BUYER = (
    Setting("cost_of_capital", "number", "The insurer's yearly rate on capital. Default 10%."),
    Setting("loading", "number", "Added to the fair deposit of a treaty that nothing else prices."),
)
_REINSURER = Setting(
    "reinsurer_cost_of_capital", "number", "The reinsurer's, if it is not the insurer's."
)


def buyer_options(job: Job) -> dict[str, Any]:
    """The arguments that every study of a renewal takes."""
    rate = job.settings.number("cost_of_capital", COST_OF_CAPITAL)
    loading = job.settings.number("loading", 0.0)
    with place("Settings"):
        check_rate("cost_of_capital", rate)
        checks.number("loading", loading, least=0)
    options = {"cost_of_capital": rate, "loading": loading}
    return {"measure": job.measures[0], "simulation": job.simulation, **options}


def priced_on(job: Job, scenarios: Scenarios, programmes: Programmes) -> tuple[Basis, Prices]:
    """The programmes at the prices that a renewal would give them, on years of the caller's."""
    options = buyer_options(job)
    basis = Basis(
        job.model, scenarios, options["measure"], options["cost_of_capital"], options["loading"]
    )
    return basis, priced(basis, programmes)


@study("renewal", *BUYER, _REINSURER)
def renewal(job: Job) -> studies.Renewal:
    """Which quoted programme to buy: what each costs, the capital it saves, and its value."""
    options = buyer_options(job)
    if job.model.with_role("reinsurer"):
        options["reinsurer_measure"] = job.measures[1]
        options[_REINSURER.name] = job.settings.number(_REINSURER.name)
    return studies.renewal(job.model, job.treaties, **options)
