"""Exposure rating, experience rating and their blend, as runs on tables."""

from dataclasses import replace
from typing import Any

from cession.errors import InputError, unknown, warn
from cession.jobs.study import Job, study
from cession.model import Profile, Treaty
from cession.studies.rating import (
    CredibilityBlend,
    ExperienceRating,
    ExposureRating,
    credibility_blend,
    experience_rating,
    exposure_rating,
)
from cession.studies.rating.blend import FULL_CLAIMS, PRIOR_CV, RULES
from cession.studies.rating.experience import METHODS
from cession.tables import Setting, read_treaties
from cession.tables.inputs import PROFILE
from cession.tables.paths import data_source
from cession.tables.submission.history import (
    LINE,
    LINE_REMEDY,
    RESTATING_SETTINGS,
    SUBJECT_PREMIUM,
    amount,
    read_experience,
)
from cession.tables.submission.profile import read_profile
from cession.tables.submission.strict import IGNORE_COLUMNS

_EXPERIENCE = (
    LINE,
    *RESTATING_SETTINGS,
    SUBJECT_PREMIUM,
    Setting("threshold", "number", "The size from which claims are reported."),
    Setting("burning_cost", "word", "The method. The default is cape cod.", METHODS),
)


def _covers(job: Job) -> tuple[tuple[str, ...], list[Treaty]]:
    """The name of the line to rate, if it has one, and the treaties on it."""
    treaties = read_treaties(job.inputs.treaties, unit=job.settings.unit())
    covered = {name.casefold(): name for treaty in treaties for name in treaty.lines}
    line = job.settings.text("line")
    if line is None and len(covered) > 1:
        cause = f"the treaties cover several lines ({', '.join(covered.values())}). {LINE_REMEDY}"
        raise InputError(cause, "Treaties")
    if (line := line or next(iter(covered.values()), None)) is None:
        return (), list(treaties)
    own = [t for t in treaties if not t.lines or line.casefold() in map(str.casefold, t.lines)]
    if treaties and not own:
        raise InputError(unknown("line", line, covered.values()).cause, "Settings")
    for treaty in (each for each in own if len(each.lines) > 1):
        warn(f"'{treaty.name}' covers other lines too. Only its part on {line} is rated.")
    return (line,), [replace(treaty, lines=()) for treaty in own]


def _profile(job: Job, names: tuple[str, ...], *, alone: bool) -> Profile:
    """The Risk profile table or, failing that, a line of the Lines table that is a profile.

    Where it is rated `alone`, without claims, the Data table may hold it.
    """
    inputs, settings = job.inputs, job.settings
    if inputs.risk_profile is not None:
        return read_profile(inputs.risk_profile, settings, names, LINE_REMEDY, counted=not alone)
    if inputs.lines is not None:
        lines = [job.model.lines[job.model.index(name)] for name in names] or job.model.lines
        found = [line.loss for line in lines if isinstance(line.loss, Profile)]
        if len(found) > 1:
            raise InputError(f"several lines are profiles. {LINE_REMEDY}", "Lines")
        if any(line.uncertainty for line in lines if isinstance(line.loss, Profile)):
            warn("Rating takes the profile as it is stated, without its size_uncertainty.")
        if found:
            return found[0]
    elif alone and (data := data_source(inputs, settings)) is not None:
        return read_profile(data, settings, names, LINE_REMEDY, name="Data", counted=False)
    raise InputError("is needed, or a line to rate whose distribution is profile", PROFILE)


@study("exposure-rating", LINE, SUBJECT_PREMIUM, IGNORE_COLUMNS)
def exposure(job: Job) -> ExposureRating:
    """Each excess layer's expected loss from a risk profile, band by band."""
    names, treaties = _covers(job)
    premium = amount(job.settings, "subject_premium")
    return exposure_rating(_profile(job, names, alone=True), treaties, subject_premium=premium)


@study(
    "experience-rating",
    *_EXPERIENCE,
    Setting("prior_rates", "numbers", "For Bornhuetter-Ferguson: each layer's expected rate."),
)
def experience(job: Job) -> ExperienceRating:
    """Each excess layer's burning cost, from dated claims and premiums by year."""
    names, treaties = _covers(job)
    method: Any = job.settings.word("burning_cost", METHODS[0])
    return experience_rating(
        read_experience(job.inputs, job.settings, names),
        treaties,
        method=method,
        prior_rates=job.settings.numbers("prior_rates") or None,
    )


@study(
    "blend",
    *_EXPERIENCE,
    Setting("credibility", "word", "The rule for credibility. The default is counts.", RULES),
    Setting("prior_cv", "number", "How far exposure rating may be wrong. The default is 0.3."),
    Setting("full_claims", "number", "For square root: the claims that earn full credibility."),
)
def blend(job: Job) -> CredibilityBlend:
    """Experience and exposure rating joined by credibility, and a row for the Lines table."""
    (names, treaties), settings = _covers(job), job.settings
    rule: Any = settings.word("credibility", RULES[0])
    method: Any = settings.word("burning_cost", METHODS[0])
    by_root = rule == "square root"
    return credibility_blend(
        read_experience(job.inputs, settings, names),
        _profile(job, names, alone=False),
        treaties,
        credibility=rule,
        prior_cv=PRIOR_CV if by_root else settings.number("prior_cv", PRIOR_CV),
        full_claims=settings.number("full_claims", FULL_CLAIMS) if by_root else FULL_CLAIMS,
        method=method,
        name=names[0] if names else "Claims",
    )
