"""Which study a model asks for, where the user names none."""

from cession import limits
from cession.jobs.study import STUDIES, known_settings
from cession.model.treaties import price_column
from cession.tables import Inputs, Settings, cells, read_treaties
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.rows import read_rows
from cession.valuation.alternatives import by_alternative


def choose(inputs: Inputs, study: object = None) -> str:
    """`study` or the setting of that name; else what the treaties call for; else a quota share."""
    names = cells.spellings(STUDIES)
    settings = Settings(inputs.settings, known_settings(), {"study": study})
    if named := settings.read("study", lambda x: cells.choose("study", cells.to_text(x), names)):
        return named
    if treaties := read_treaties(inputs.treaties, unit=settings.unit()):
        if any(treaty.ranges() for treaty in treaties):
            return "best-renewal" if _is_a_buyer(inputs) else "treaty"
        if len(by_alternative(treaties)) < 2:
            return "capital"
        return "renewal" if any(map(price_column, treaties)) else "compare"
    return "quota-share"


def _is_a_buyer(inputs: Inputs) -> bool:
    """Whether the lines have a premium, and no reinsurer's book stands beside them."""
    rows = read_rows(inputs.lines, "Lines", LINE_SPELLINGS, limits.LINES)
    roles = {cells.key(str(row.cells["role"])) for row in rows if "role" in row}
    return "reinsurer" not in roles and any("premium" in row for row in rows)
