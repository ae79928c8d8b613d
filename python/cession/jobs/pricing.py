"""Studies on tables: a given programme of treaties."""

from cession.errors import warn
from cession.jobs.study import ALTERNATIVE, Job, study
from cession.model import Treaty
from cession.studies.pricing import (
    Comparison,
    ProgrammeCapital,
    TreatyStats,
    compare_treaties,
    total_capital,
    treaty_stats,
)
from cession.studies.pricing.cautions import taken_as_independent
from cession.tables import Setting


def _treaties(job: Job) -> tuple[Treaty, ...]:
    """A reference that misses the table must not pass for a programme that cedes nothing."""
    if not job.treaties:
        warn("There are no treaties, so nothing is ceded.")
    return job.programme


@study("capital", ALTERNATIVE)
def capital(job: Job) -> ProgrammeCapital:
    """The assets that each party needs under the treaties, allocated to lines and treaties."""
    measure, other = job.measures
    return total_capital(
        job.model,
        _treaties(job),
        measure=measure,
        reinsurer_measure=other,
        simulation=job.simulation,
    )


@study(
    "stats",
    Setting("return_periods", "numbers", "Return periods in years. The default is 2 to 1,000."),
    ALTERNATIVE,
)
def stats(job: Job) -> TreatyStats:
    """Each treaty's expected loss and fair deposit, and losses by return period."""
    periods = job.settings.numbers("return_periods")
    treaties = _treaties(job)
    for message in taken_as_independent(job.model, treaties):
        warn(message)
    return treaty_stats(job.model, treaties, return_periods=periods, simulation=job.simulation)


@study("compare")
def compare(job: Job) -> Comparison:
    """Alternative treaties side by side on the same scenarios, by total required assets."""
    measure, other = job.measures
    return compare_treaties(
        job.model, job.treaties, measure=measure, reinsurer_measure=other, simulation=job.simulation
    )
