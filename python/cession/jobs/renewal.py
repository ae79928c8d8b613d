"""A buyer's renewal, as a run on tables."""

from typing import Any

from cession.errors import place
from cession.jobs.study import Job, study
from cession.model import checks
from cession.model.scenarios import Scenarios
from cession.studies import renewal as studies
from cession.studies.programme.goal import check_rate
from cession.studies.renewal.limits import Limits
from cession.studies.renewal.prices import Prices, priced
from cession.studies.renewal.scores import Basis
from cession.studies.renewal.study import COST_OF_CAPITAL
from cession.tables import Setting
from cession.valuation.alternatives import Programmes
from cession.valuation.market import Market, check_settings
from cession.valuation.price_curves import FAMILIES

BUYER = (
    Setting("cost_of_capital", "number", "The insurer's yearly rate on capital. Default 10%."),
    Setting("loading", "number", "Added to the fair deposit of a treaty that nothing else prices."),
    Setting(
        "price_curve",
        "word",
        "How a layer with no quote is priced from the quotes. The default is power.",
        tuple(FAMILIES),
    ),
    Setting("min_rate_on_line", "number", "The least rate on line that the price curve may give."),
)
_LIMITS = (
    Setting("max_premium", "number", "The budget: the most that all the deposits may come to."),
    Setting("max_capital", "number", "The most capital that the buyer may be left to hold."),
    Setting("min_one_in_10", "number", "The worst result allowed in a 1-in-10 year."),
    Setting("max_event_loss", "number", "The most net loss from the year's largest event."),
    Setting("event_return_period", "number", "The return period of that event. Default 200."),
)
_REINSURER = Setting(
    "reinsurer_cost_of_capital", "number", "The reinsurer's, if it is not the insurer's."
)


def buyer_options(job: Job) -> dict[str, Any]:
    """The arguments that every study of a renewal takes."""
    rate = job.settings.number("cost_of_capital", COST_OF_CAPITAL)
    loading = job.settings.number("loading", 0.0)
    curve = job.settings.word("price_curve", "power")
    least = job.settings.number("min_rate_on_line", 0.0)
    with place("Settings"):
        check_settings(curve, least)
        check_rate("cost_of_capital", rate)
        checks.number("loading", loading, least=0)
    options = {"cost_of_capital": rate, "loading": loading, "price_curve": curve}
    return {
        "measure": job.measures[0],
        "simulation": job.simulation,
        "min_rate_on_line": least,
        **options,
    }


def priced_on(job: Job, scenarios: Scenarios, programmes: Programmes) -> tuple[Basis, Prices]:
    """The programmes at the prices that a renewal would give them, on years of the caller's."""
    options = buyer_options(job)
    basis = Basis(
        job.model, scenarios, options["measure"], options["cost_of_capital"], options["loading"]
    )
    curve = options["price_curve"], options["min_rate_on_line"]
    market = Market(job.model, scenarios, [*programmes.values()], *curve)
    return basis, priced(basis, programmes, market)


@study("renewal", *BUYER, _REINSURER)
def renewal(job: Job) -> studies.Renewal:
    """Which quoted programme to buy: what each costs, the capital it saves, and its value."""
    options = buyer_options(job)
    if job.model.with_role("reinsurer"):
        options["reinsurer_measure"] = job.measures[1]
        options[_REINSURER.name] = job.settings.number(_REINSURER.name)
    return studies.renewal(job.model, job.treaties, **options)


@study("best-renewal", *BUYER, *_LIMITS)
def best_renewal(job: Job) -> studies.RenewalOptimum:
    """The terms to ask for, at the prices that the quotes imply, and their frontier."""
    read = _LIMITS if "max_event_loss" in job.settings else _LIMITS[:-1]
    given = {each.name: job.settings.number(each.name) for each in read}
    limits: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    with place("Settings"):
        Limits(**limits)
    return studies.optimize_renewal(job.model, job.treaties, **buyer_options(job), **limits)
