"""A renewal under stresses, as a run on tables."""

import re
from functools import partial

from cession.errors import InputError
from cession.jobs.renewal import BUYER, buyer_options
from cession.jobs.study import Job, study
from cession.jobs.variations import is_of_model, is_setting, with_value
from cession.studies.renewal import Renewal, RenewalStress, renewal
from cession.studies.renewal.stress import STRESS_SIZE, Stress, at_same_prices, stressed
from cession.tables import Setting, to_text
from cession.tables.cells import Cell, squash

Changes = dict[str, str]
"""A new value for each name: a setting, a cell such as `Fire.alpha`, or a pair `X & Z`."""

_EXAMPLE = "Wet year: Storm.frequency_factor = 1.3 and Fire & Storm = 0.4; cost_of_capital = 15%"


@study(
    "stress",
    *BUYER,
    Setting("stress_size", "number", "How far the standard stresses move each way. Default 10%."),
    Setting("stresses", "text", "Your own stresses, such as Wet year: Storm.loss_factor = 1.3."),
)
def stress(job: Job) -> RenewalStress:
    """How sure is a renewal's advice? Rerun it under stresses, and say whether it changes."""
    size = job.settings.number("stress_size", STRESS_SIZE)
    given = job.settings.read("stresses", _to_stresses) or []
    # A misspelt name is refused before the long wait.
    jobs = [job.settings.read("stresses", partial(_changed, job, each)) for _, each in given]
    options = buyer_options(job)
    base = renewal(job.model, job.treaties, **options)
    own = [
        Stress(name, _in_words(changes), partial(_rerun, base, changed, changes))
        for (name, changes), changed in zip(given, jobs, strict=True)
        if changed
    ]
    return stressed(base, job.model, job.treaties, options, size, own)


def _to_stresses(cell: Cell) -> list[tuple[str, Changes]]:
    """A semicolon starts a new stress, unless what follows it is only more of a list."""
    texts: list[str] = []
    for part in filter(str.strip, re.split(r"[;\n]", to_text(cell))):
        if "=" in part or not texts or not re.match(r"\s*[-\d.]", part):
            texts.append(part)
        else:
            texts[-1] += f";{part}"
    return [_to_stress(text.strip()) for text in texts]


def _to_stress(text: str) -> tuple[str, Changes]:
    first, *rest = text.split("=")
    label, _, name = first.rpartition(":")
    words = [name]
    for middle in rest[:-1]:
        value, _, following = middle.partition(" and ")
        words += [value, following]
    words = [each.strip() for each in (*words, *rest[-1:])]
    if not rest or not all(words):
        raise InputError(f"cannot read '{text}'. Write stresses like this: {_EXAMPLE}")
    changes = dict(zip(words[::2], words[1::2], strict=True))
    if 2 * len(changes) < len(words):
        raise InputError(f"'{text}' changes the same thing twice")
    return label.strip() or _in_words(changes), changes


def _in_words(changes: Changes) -> str:
    return " and ".join(f"{name} = {value}" for name, value in changes.items())


def _changed(job: Job, changes: Changes, _: Cell) -> Job:
    overrides = {name: value for name, value in changes.items() if is_setting(name)}
    try:
        inputs = job.inputs
        settings = job.settings.overridden(overrides)
        for name, value in changes.items():
            if name not in overrides:
                inputs = with_value(inputs, settings, name, value)
    except InputError as error:
        raise InputError(f"in '{_in_words(changes)}': {error.cause}") from None
    return Job(inputs, settings)


def _rerun(base: Renewal, job: Job, changes: Changes) -> Renewal:
    if all(not is_setting(name) and is_of_model(job.inputs, name) for name in changes):
        return at_same_prices(base, job.model, buyer_options(job))
    result = renewal(job.model, job.treaties, **buyer_options(job))
    unread = {squash(name) for name in job.settings.unread()}
    if idle := [name for name in changes if squash(name) in unread]:
        raise InputError(f"the setting {idle[0]} has no effect on a renewal")
    return result
