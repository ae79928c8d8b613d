"""How data is read, as a run on tables."""

from cession.errors import InputError, warn
from cession.jobs.study import Job, study
from cession.studies.inspection import Inspection
from cession.tables import Setting, read_model
from cession.tables.building.inspection import read_alone
from cession.tables.meaning.record import recording


@study("inspect", Setting("column", "text", "The column of losses, where the data has several."))
def inspect(job: Job) -> Inspection:
    """How a data file is read: its kind, its columns, its years and its mean annual loss."""
    with recording() as readings:
        try:
            if job.inputs.lines is None:
                read_alone(job.inputs, job.settings, job.settings.text("column"))
            else:
                read_model(job.inputs, job.settings)
        except InputError as error:
            # What was made of the columns is most wanted when the table is refused.
            if not readings:
                raise
            _excuse_settings(job)
            warn(f"A run would stop here. {error}")
            return Inspection(problem=str(error))
    if job.inputs.lines is not None:
        _excuse_settings(job)
    return Inspection()


def _excuse_settings(job: Job) -> None:
    """Give no warning of settings that a run would read further on."""
    for name in job.settings.unread():
        job.settings.read(name, str)
