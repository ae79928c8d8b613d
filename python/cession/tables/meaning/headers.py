"""Where a data table's header is, and what its columns are called by those who write them."""

import re
from collections.abc import Callable, Sequence

from cession.tables.cells import Cell, squash
from cession.tables.numbers import is_number

HEAD_ROWS = 100
"""The header is looked for, and the decimal mark, in this many rows."""

ROLES: dict[str, tuple[str, ...]] = {
    "year": ("yearid", "year", "simyear", "simulationyear", "lossyear", "accidentyear"),
    "period": ("period", "periodno"),
    "date": ("date", "lossdate", "dateofloss", "accidentdate", "eventdate", "claimdate"),
    "event": ("eventid", "event", "eventno", "eventnumber"),
    "id": ("id",),
    "rate": ("rate", "eventrate", "annualrate"),
    "frequency": ("frequency", "annualfrequency", "freq", "lambda"),
    "weight": ("weight", "weights"),
    "probability": ("probability", "probabilities", "prob"),
    "loss": (
        *("loss", "losses", "perspvalue", "meanloss", "mean", "grossloss", "netofprecatloss"),
        *("retainedloss", "grounduploss", "amount", "claimamount"),
    ),
    "sd": ("sdloss", "sd", "stddev", "standarddeviation"),
    "independent_sd": ("stddevi", "sdevi"),
    "correlated_sd": ("stddevc", "sdevc"),
    "exposure": ("expvalue", "maxloss", "exposure", "exp"),
    "line": ("line", "lob", "lineofbusiness"),
    "summary": ("summaryid",),
    "perspective": ("perspcode",),
    "analysis": ("anlsid",),
    "period_weight": ("periodweight",),
    "sample_type": ("sampletype",),
    "sample": ("sampleid", "sidx"),
    "quantile": ("quantile",),
    "return_period": ("returnperiod",),
    "model": ("modelcode",),
    "catalogue": ("catalogtypecode",),
}
"""The headers that have a meaning, without spacing. The first that a table has is the one used."""

KNOWN = frozenset(name for names in ROLES.values() for name in names)
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")


def header_text(cell: object) -> str:
    """A header as text. One such as 2024 arrives from a spreadsheet as a number."""
    if isinstance(cell, str):
        return cell.strip()
    return str(cell).removesuffix(".0") if isinstance(cell, int | float) else ""


def forms(header: str) -> tuple[str, str]:
    """What a header matches: itself, and failing that, itself without a unit such as (EUR)."""
    return squash(header[:300]), squash(_UNIT.sub("", header[:300]))


def find_header(
    head: Sequence[Sequence[Cell]], known: Callable[[str], bool]
) -> tuple[int, tuple[int, int]]:
    """The first row with most `known` names, and then most words. Also those two counts."""
    best = 0, (0, 0)
    for index, row in enumerate(head):
        words = [cell for cell in row if isinstance(cell, str) and cell and not is_number(cell)]
        names = {form for word in words for form in forms(word) if known(form)}
        # Only in a row with words, or the first, can a number be a line's name.
        if words or best[1] == (0, 0):
            names |= {text for cell in row if (text := header_text(cell)).isdigit() and known(text)}
        if (score := (len(names), len(words))) > best[1]:
            best = index, score
        elif best[1][0] and not words and any(cell not in (None, "") for cell in row):
            break
    return best
