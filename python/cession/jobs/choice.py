"""Which study a model asks for, where the user names none."""

from cession.jobs.study import STUDIES, known_settings
from cession.model.treaties import price_column
from cession.tables import Inputs, Settings, cells, read_treaties
from cession.valuation.alternatives import by_alternative


def choose(inputs: Inputs, study: object = None) -> str:
    """`study` or the setting of that name; else what the treaties call for; else a quota share."""
    names = cells.spellings(STUDIES)
    settings = Settings(inputs.settings, known_settings(), {"study": study})
    if named := settings.read("study", lambda x: cells.choose("study", cells.to_text(x), names)):
        return named
    if treaties := read_treaties(inputs.treaties, unit=settings.unit()):
        if any(treaty.ranges() for treaty in treaties):
            return "treaty"
        if len(by_alternative(treaties)) < 2:
            return "capital"
        return "renewal" if any(map(price_column, treaties)) else "compare"
    return "quota-share"
