"""Each study as a run on a model's tables, for cells, buttons and the command line."""

from cession.jobs import capital, classical, fitting, pricing, programme, renewal, retentions  # noqa: F401
from cession.jobs import inspection as inspection
from cession.jobs import rating as rating
from cession.jobs import sensitivity as sensitivity
from cession.jobs import stress as stress
from cession.jobs.batch import run_batch
from cession.jobs.choice import choose
from cession.jobs.study import STUDIES, known_settings, run

__all__ = ["STUDIES", "choose", "known_settings", "run", "run_batch"]
