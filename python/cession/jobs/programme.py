"""Studies on tables: programme."""

from collections.abc import Sequence
from typing import Any

from cession.errors import InputError, place
from cession.jobs.study import Job, study
from cession.studies import programme
from cession.studies.programme import Costs, Goal
from cession.studies.programme.reinsurers import reinsurers_of
from cession.tables import Setting

_RISK_FREE = Setting("risk_free_rate", "number", "Discounts the loss for a year. The default is 0.")
_GOAL = (
    Setting("cost_of_capital", "number", "The insurer's yearly rate on its capital."),
    Setting("reinsurer_cost_of_capital", "number", "The reinsurer's, if it is not the insurer's."),
    Setting("max_insurer_assets", "number", "The most required assets that an insurer may hold."),
    Setting("max_reinsurer_assets", "number", "The most that a reinsurer may hold."),
    Setting("max_premium", "number", "The most that the ceded premium may be."),
    Setting(
        "loading", "number", "The part of its expected loss added to a treaty with no premium."
    ),
    Setting("min_retention", "number", "The least part of the expected subject loss to keep."),
)
_COSTS = (
    Setting("tax_rate", "number", "The insurer's average rate of income tax."),
    Setting("agency_cost", "number", "The insurer's agency cost, as a part of its capital."),
    *(
        Setting(
            f"reinsurer_{name}",
            "numbers",
            f"The reinsurers' {name}, if it is not the insurer's: one for all, or one for each.",
        )
        for name in ("tax_rate", "agency_cost")
    ),
    _RISK_FREE,
)


@study("treaty", *_GOAL, _RISK_FREE)
def treaty(job: Job) -> programme.TreatyOptimum:
    """Search the terms of the Treaties table that are written as ranges, such as 20 to 250."""
    goal = _goal(job)
    return programme.optimize_treaty(job.model, job.treaties, **_common(job), goal=goal)


@study("shape", Setting("layers", "number", "The most layers that the subject loss is cut into."))
def shape(job: Job) -> programme.ShapeOptimum:
    """Find the best treaty of any shape, and how near a quota share or a layer comes to it."""
    layers: Any = job.settings.number("layers")
    return programme.optimize_shape(job.model, **_common(job), layers=layers)


@study(
    "market",
    Setting(
        "retrocession", "flag", "Whether reinsurers may cede their own lines. The default is yes."
    ),
    *_GOAL,
    _RISK_FREE,
)
def market(job: Job) -> programme.MarketOptimum:
    """Find the cessions among several insurers and reinsurers that need the least capital."""
    return programme.optimize_market(
        job.model,
        job.treaties or None,
        **_common(job),
        retrocession=bool(job.treaties) or job.settings.flag("retrocession", True),
        goal=_goal(job),
    )


@study("premium", *_COSTS)
def premium(job: Job) -> programme.FairPremium:
    """Split the fair premium into loss, tax and agency cost, before and after the treaties."""
    costs = _costs(job)
    return programme.fair_premium(job.model, job.programme, **_common(job), **costs)


@study("reinsurers", *_COSTS)
def reinsurers(job: Job) -> programme.ReinsurerRanking:
    """Rank competing reinsurers by what the insurer saves less what each must charge."""
    costs = _costs(job)
    return programme.rank_reinsurers(job.model, job.treaties, **_common(job), **costs)


def _common(job: Job) -> dict[str, Any]:
    insurer, reinsurer = job.measures
    return {"measure": insurer, "reinsurer_measure": reinsurer, "simulation": job.simulation}


def _goal(job: Job) -> Goal:
    read = (*_GOAL, _RISK_FREE) if "cost_of_capital" in job.settings else _GOAL
    given = {each.name: job.settings.number(each.name) for each in read}
    with place("Settings"):
        return Goal(**{name: value for name, value in given.items() if value is not None})


def _costs(job: Job) -> dict[str, Any]:
    settings, names = job.settings, reinsurers_of(job.model, job.treaties)
    if "tax_rate" not in settings and "agency_cost" not in settings:
        raise InputError("give tax_rate, agency_cost or both: they are capital's cost", "Settings")

    def each_reinsurer(name: str) -> Sequence[float]:
        given = settings.numbers(f"reinsurer_{name}") or (settings.number(name, 0.0),)
        if len(given) not in (1, len(names)):
            raise InputError(
                f"reinsurer_{name} has {len(given)} values: give one, or one for each of "
                f"{', '.join(names)}"
            )
        return given * (len(names) // len(given))

    with place("Settings"):
        rates = map(Costs, each_reinsurer("tax_rate"), each_reinsurer("agency_cost"))
        return {
            "costs": Costs(settings.number("tax_rate", 0.0), settings.number("agency_cost", 0.0)),
            "reinsurer_costs": dict(zip(names, rates, strict=True)),
            "risk_free_rate": settings.number("risk_free_rate", 0.0),
        }
