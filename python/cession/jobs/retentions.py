"""Kull's retentions, as a run on tables."""

import re
from typing import cast

from cession.errors import InputError
from cession.jobs.study import Job, study
from cession.model import Measure, TVaR, checks
from cession.studies.retentions import Company, RetentionOptimum, optimize_retentions
from cession.studies.retentions.brief import COVER_TYPES, CoverType
from cession.studies.retentions.optimize import FRONTIER_POINTS
from cession.tables import Cell, Setting, cells, to_number

_TYPES = cells.spellings(
    COVER_TYPES, qs="quota share", xl="excess", excess_of_loss="excess", sl="stop loss"
)


def _types(cell: Cell) -> list[CoverType]:
    words = re.split("[,;]", cells.to_text(cell))
    return [cast(CoverType, cells.choose("type", word, _TYPES)) for word in words]


def _company(job: Job, setting: str, measure: Measure) -> Company | None:
    if not isinstance(measure, TVaR):
        raise InputError(
            f"Kull's capital is a TVaR, so the measure cannot be {measure}", "Settings"
        )
    return job.settings.read(setting, lambda cell: Company(to_number(cell), measure.level))


@study(
    "retentions",
    Setting(
        "type",
        "text",
        "quota share (the default), excess or stop loss; or a list with one for each subject line.",
    ),
    Setting("cost_of_capital", "number", "The insurer's yearly cost of capital, such as 9%."),
    Setting("reinsurer_cost_of_capital", "number", "The reinsurer's, if it is not the insurer's."),
    Setting("capital", "number", "The capital that the insurer is to need. Omit to leave it free."),
    Setting("max_capital", "number", "The most capital that it may need."),
    Setting(
        "premiums",
        "numbers",
        "The gross premium of each of the insurer's lines. Omit for the column premium less "
        "expenses, or else for loss plus capital cost.",
    ),
    Setting("points", "number", f"The points on the frontier. The default is {FRONTIER_POINTS}."),
)
def retentions(job: Job) -> RetentionOptimum:
    """Each line's retention that makes profit after capital cost greatest (Kull)."""
    settings, (ours, theirs) = job.settings, job.measures
    if (insurer := _company(job, "cost_of_capital", ours)) is None:
        raise InputError("this study needs the setting cost_of_capital, such as 9%", "Settings")
    reinsurer = _company(job, "reinsurer_cost_of_capital", theirs) or _company(
        job, "cost_of_capital", theirs
    )
    return optimize_retentions(
        job.model,
        insurer,
        reinsurer or insurer,
        settings.read("type", _types) or "quota share",
        capital=settings.number("capital"),
        max_capital=settings.number("max_capital"),
        premiums=settings.numbers("premiums") or None,
        points=checks.whole("points", settings.number("points", FRONTIER_POINTS)),
        simulation=job.simulation,
    )
