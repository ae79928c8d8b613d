"""Where a data table's header is, and what its columns are called by those who write them."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, zip_longest

from cession.tables.cells import Cell, squash
from cession.tables.numbers import is_number

HEAD_ROWS = 100
"""The header is looked for, and the decimal mark, in this many rows."""

ROLES: dict[str, tuple[str, ...]] = {
    "year": ("yearid", "year", "simyear", "simulationyear", "lossyear", "accidentyear"),
    "simulation": ("period", "periodno"),
    "date": ("date", "lossdate", "dateofloss", "accidentdate", "eventdate", "claimdate"),
    "event": ("eventid", "event", "eventno", "eventnumber"),
    "id": ("id",),
    "rate": ("rate", "eventrate", "annualrate"),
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
"""The usual names of each role, without spacing. The first that a table has is the one used."""

KNOWN = frozenset(name for names in ROLES.values() for name in names)
_FIGURES = re.compile(r"[-+.\d]*(?:[,;|\t][-+.\deE]*){2,}")
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")


def header_text(cell: object) -> str:
    """A header as text. One such as 2024 arrives from a spreadsheet as a number."""
    if isinstance(cell, str):
        return cell.strip()
    return str(cell).removesuffix(".0") if isinstance(cell, int | float) else ""


def headers_of(row: Sequence[Cell], above: Sequence[Cell]) -> list[str]:
    """A header row's names. Those that repeat take their groups' names from the row above."""
    names = [header_text(cell) for cell in row]
    titles = [header_text(cell) for cell in above[: len(row)]]
    groups: Iterable[str] = accumulate(titles, lambda last, own: own or last)
    grouped = [
        f"{group} {name}" if group and name and names.count(name) > 1 else name
        for group, name in zip_longest(groups, names)
    ]
    filled = [name for name in grouped if name]
    return grouped if len(set(filled)) == len(filled) else names


def without_unit(header: str) -> str:
    """A header without a unit in brackets at its end."""
    return _UNIT.sub("", header[:300]) or header[:300]


def forms(header: str) -> tuple[str, str]:
    """What a header matches: itself, and failing that, itself without a unit such as (EUR)."""
    return squash(header[:300]), squash(without_unit(header))


def find_header(
    head: Sequence[Sequence[Cell]], known: Callable[[str], int]
) -> tuple[int, tuple[int, int]]:
    """The first row whose names are best `known`, and then has most words. Also those two."""

    def worth(text: str) -> int:
        return max(map(known, {text, *forms(text)}))

    best = 0, (0, 0)
    for index, row in enumerate(head):
        if len(row) == 1 and best[1][1] and _FIGURES.fullmatch(str(row[0])):
            continue  # such as a line of a file that is split at the wrong separator
        filled = [cell for cell in row if cell not in (None, "")]
        words = [cell for cell in filled if isinstance(cell, str) and not is_number(cell)]
        # Only in a row with words, or the first, can a number be a line's name.
        coded = [text for cell in filled if (text := header_text(cell)).isdigit() and known(text)]
        names = {*words, *(coded if words or best[1] == (0, 0) else ())}
        if len(words) + len(coded) < min(len(filled), best[1][1]):
            # Numbers, and fewer words than the row above, are data, whatever those words are.
            if best[1][0] and not words:
                break
        elif (score := (sum(map(worth, names)), len(words))) > best[1]:
            best = index, score
    return best
