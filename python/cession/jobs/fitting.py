"""The fitting of claim sizes, as a run on tables."""

import re
from typing import Any

from cession.errors import place
from cession.jobs.study import Job, study
from cession.studies.fitting import ClaimFit, fit_claims
from cession.tables import Setting, key
from cession.tables.claim_terms import CLAIM_SETTINGS, read_claim_list
from cession.tables.submission.history import (
    LINE,
    RESTATING_SETTINGS,
    SUBJECT_PREMIUM,
    read_experience,
)


@study(
    "fit",
    Setting("threshold", "number", "The size from which claims are reported. The default is 0."),
    Setting("years", "number", "The years that the claims cover, for their frequency."),
    Setting("column", "text", "The column of claims, where the data has several."),
    Setting("cap", "number", "A limit: a claim at it is known only to be that large or more."),
    Setting("maximum", "number", "The top of a beta's range. A beta is fitted only with it."),
    Setting("distributions", "text", "The ones to try, with commas between. The default is all."),
    *CLAIM_SETTINGS,
    *RESTATING_SETTINGS,
    SUBJECT_PREMIUM,
    LINE,
)
def fit(job: Job) -> ClaimFit:
    """The distribution that best fits claims above a threshold, as a row for the Lines table."""
    settings, wanted = job.settings, job.settings.text("distributions")
    claims: dict[str, Any]
    if job.inputs.premiums_by_year is not None or any(
        each in settings for each in ("inception", "trend", "exposure_trend")
    ):
        name = settings.text("line")
        past = read_experience(job.inputs, settings, [name] if name else [], need_premiums=False)
        claims = {"claims": past}
    else:
        name = settings.text("column")
        listed = read_claim_list(job.inputs, settings, name)
        claims = {
            "claims": listed.claims,
            "threshold": settings.number("threshold", 0.0),
            "years": settings.number("years"),
            "limits": listed.limits,
            "deductibles": listed.deductibles,
            "censored": listed.censored,
        }
    names = None
    if wanted is not None:
        names = [key(name).replace("ised", "ized") for name in re.findall(r"[^,;]+", wanted)]
    with place("Fit"):
        return fit_claims(
            **claims,
            cap=settings.number("cap"),
            maximum=settings.number("maximum"),
            distributions=names,
            name=name or "Claims",
        )
