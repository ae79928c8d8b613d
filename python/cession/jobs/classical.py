"""The classical questions, as runs on tables."""

from dataclasses import MISSING, fields
from typing import Any

from cession.errors import InputError
from cession.jobs.study import Job, study
from cession.studies import classical
from cession.tables import Setting

_INSURER = Setting("insurer_aversion", "number", "The insurer's aversion, per unit of money.")
_AVERSIONS = (
    _INSURER,
    Setting("reinsurer_aversion", "number", "The reinsurer's aversion, per unit of money."),
)
_BUDGET = Setting("budget", "number", "The most premium that the insurer will pay for Bu's layer.")
_PRICES = (
    Setting("min_price", "number", "The least price of risk to go through."),
    Setting("max_price", "number", "The greatest price of risk to go through."),
)
_YIELD = Setting(
    "target_yield", "number", "The reinsurer's target return on surplus, such as 0.12."
)
_SURPLUS = Setting("surplus", "number", "The reinsurer's surplus.")
_PRICE = Setting("price", "number", "The price offered. The default is the treaties' premiums.")
_FIRM = (
    _SURPLUS,
    Setting("book_premium", "number", "The premium of the reinsurer's own book."),
    _YIELD,
    Setting("least_surplus", "number", "The surplus below which it cannot trade. Default 0."),
    Setting("book_multiple", "number", "Its market value over its surplus. The default is 1."),
    Setting("factor_correlation", "number", "Its book's, with the one risk factor. Default 1."),
    Setting("factor_beta", "number", "The risk factor's market beta. The default is 0."),
    Setting("market_premium", "number", "The market's return above the risk-free rate."),
)


def _needed(job: Job, *names: str) -> list[float]:
    found = {name: job.settings.number(name) for name in names}
    if missing := [name for name, value in found.items() if value is None]:
        raise InputError(f"this study needs {' and '.join(missing)}", "Settings")
    return [value for value in found.values() if value is not None]


def _given(job: Job, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := job.settings.number(name)) is not None}


def _aversions(job: Job) -> tuple[float, float]:
    insurer, reinsurer = _needed(job, "insurer_aversion", "reinsurer_aversion")
    return insurer, reinsurer


def _firm(job: Job) -> classical.Firm:
    terms = fields(classical.Firm)
    _needed(job, *(each.name for each in terms if each.default is MISSING))
    return classical.Firm(**_given(job, *(each.name for each in terms)))


@study("layer", *_AVERSIONS, _BUDGET, *_PRICES)
def layer(job: Job) -> classical.BestLayer:
    """Bu's catastrophe layer: the best for an insurer that pays for variance and dislikes it."""
    options = _given(job, "budget", "min_price", "max_price")
    return classical.optimize_layer(
        job.model, *_aversions(job), simulation=job.simulation, **options
    )


@study(
    "risk-price",
    _INSURER,
    Setting("call_cost", "number", "Bu's c: a capital call of e costs e + c times e squared."),
    _BUDGET,
    *_PRICES,
)
def risk_price(job: Job) -> classical.BestRiskPrice:
    """The reinsurer's best price of risk, when the insurer answers with Bu's layer."""
    options = _given(job, "budget", "min_price", "max_price")
    aversion, cost = _needed(job, "insurer_aversion", "call_cost")
    return classical.optimize_risk_price(
        job.model, aversion, cost, simulation=job.simulation, **options
    )


@study(
    "three-point",
    Setting("moderate", "number", "The moderate loss."),
    Setting("severe", "number", "The severe loss."),
    *_AVERSIONS,
    Setting("moderate_chance", "number", "The chance of the moderate loss."),
    Setting("severe_chance", "number", "The chance of the severe loss."),
)
def three_point(job: Job) -> classical.ThreePointLayer:
    """Bu's layer in closed form, for a loss that is nothing, moderate or severe."""
    moderate, severe = _needed(job, "moderate", "severe")
    chances = _given(job, "moderate_chance", "severe_chance")
    return classical.three_point_layer(moderate, severe, *_aversions(job), **chances)


@study("variance", *_AVERSIONS)
def variance(job: Job) -> classical.VarianceSharing:
    """The variance that each party holds under the treaties, and Benktander's fair price."""
    return classical.share_variance(
        job.model, job.programme, *_aversions(job), simulation=job.simulation
    )


@study("variance-share", *_AVERSIONS)
def variance_share(job: Job) -> classical.VarianceShare:
    """Benktander's best quota share for two aversions to variance."""
    return classical.optimize_variance_share(job.model, *_aversions(job), simulation=job.simulation)


@study(
    "variance-retention",
    Setting("floor", "number", "Claims count above this. The default is the least claim."),
    Setting("ceiling", "number", "Claims count up to this. Omit for no limit."),
)
def variance_retention(job: Job) -> classical.VarianceRetention:
    """Benktander's excess retention: the one that removes the most variance."""
    return classical.optimize_variance_retention(
        job.model, simulation=job.simulation, **_given(job, "floor", "ceiling")
    )


@study(
    "risk-load",
    _YIELD,
    Setting("surplus_ratio", "number", "The reinsurer's surplus over its book's deviation."),
    _SURPLUS,
    Setting("expenses", "number", "The contract's marginal expenses. The default is 0."),
    Setting("bank", "number", "What the cedant has built up with the reinsurer. Default 0."),
    _PRICE,
)
def risk_load(job: Job) -> classical.RiskLoad:
    """Kreps' least premium for the treaties, from the surplus that they need."""
    (target,) = _needed(job, "target_yield")
    options = _given(job, "surplus_ratio", "surplus", "expenses", "bank", "price")
    return classical.risk_load(
        job.model, job.programme, target, simulation=job.simulation, **options
    )


@study(
    "quote",
    Setting("rate_on_line", "number", "The quoted premium over the limit."),
    Setting("return_period", "number", "The layer is hit in one year of this many."),
)
def quote(job: Job) -> classical.Quote:
    """The reluctance in a quoted rate on line, and the price of cover for a second event."""
    return classical.read_quote(*_needed(job, "rate_on_line", "return_period"))


@study(
    "participation",
    *_FIRM,
    _PRICE,
    Setting("normal", "flag", "Take the book and the contract as jointly normal, as Kneuer does."),
)
def participation(job: Job) -> classical.Participation:
    """Kneuer's least premium for the treaties, and the share of them that adds the most value."""
    return classical.optimize_participation(
        job.model,
        job.programme,
        _firm(job),
        price=job.settings.number("price"),
        normal=job.settings.flag("normal"),
        simulation=job.simulation,
    )


@study(
    "criteria",
    *_AVERSIONS,
    _BUDGET,
    Setting("cost_of_capital", "number", "To add Kull: the insurer's yearly cost of capital."),
    Setting("reinsurer_cost_of_capital", "number", "The reinsurer's, if it is not the insurer's."),
    Setting("price_multiple", "number", "To add Kneuer: each treaty's price over its mean loss."),
    *_FIRM,
)
def criteria(job: Job) -> classical.Criteria:
    """The treaty that each paper's criterion would choose, scored by all of their measures."""
    insurer, reinsurer = job.measures
    return classical.compare_criteria(
        job.model,
        *_aversions(job),
        insurer,
        reinsurer_measure=reinsurer,
        firm=_firm(job) if "price_multiple" in job.settings else None,
        simulation=job.simulation,
        **_given(job, "budget", "cost_of_capital", "reinsurer_cost_of_capital", "price_multiple"),
    )
