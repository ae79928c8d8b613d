"""The page of columns, and of the settings that any model takes."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields

from cession.model.distributions import FORMS
from cession.tables import DISTRIBUTIONS, MODEL_SETTINGS, TREATY_TYPES, Setting, catalogue
from cession.tables.cells import squash
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.treaties import _TYPES, TREATY_SPELLINGS
from tools.manual.markdown import codes, table

_OPENING = """
# Columns and settings

This page lists every column of Lines and Treaties, and the settings that any model takes.
Use only those that you need, in any order. [Models](../models.md) says how the tables fit together,
and [Studies](studies.md) lists each study's own settings.
"""
_OWN_LOSSES = {
    "discrete": "`values` and `probabilities`, each a list such as `0; 1m; 5m`",
    "resample": "None. It draws from the line's column of the data",
    "data": "None. It takes the line's [data](../data.md) as it is",
    "profile": "None. It takes the bands of a risk profile",
}


def parts() -> list[str]:
    found = [_OPENING, "## Lines", "There is one row for each source of loss."]
    for title, columns in catalogue.LINE_GROUPS.items():
        rows = [(f"`{name}`", _meaning(name, columns, LINE_SPELLINGS)) for name in columns]
        found += [f"### {title}", table(("Column", "Meaning"), rows)]
    found += [
        "### Distributions",
        "[Losses](../losses.md#distributions) defines them. A parameter in brackets is optional.",
        table(("Distribution", "Parameters"), [(f"`{x}`", _parameters(x)) for x in DISTRIBUTIONS]),
        "## Treaties",
        f"There is one row for each treaty. The types are {codes(TREATY_TYPES)}. "
        "[Treaties](../treaties.md) says how the terms apply.",
    ]
    for title, columns in catalogue.TREATY_GROUPS.items():
        terms = [(f"`{x}`", _types(x), _meaning(x, columns, TREATY_SPELLINGS)) for x in columns]
        found += [f"### {title}", table(("Column", "Applies to", "Meaning"), terms)]
    found += ["## Settings", "The table has two columns: a name and its value."]
    known = {each.name: each for each in MODEL_SETTINGS}
    for title, names in catalogue.SETTING_GROUPS.items():
        found += [f"### {title}", settings(known[name] for name in names)]
    return found


def settings(listed: Iterable[Setting]) -> str:
    """A table of settings."""
    kinds = {"numbers": "a list of numbers", "number": "a number", "flag": "`yes`, `no`"}
    rows = [(f"`{x.name}`", codes(x.choices) or kinds.get(x.kind, "text"), x.help) for x in listed]
    return table(("Setting", "Takes", "Meaning"), rows)


def _meaning(column: str, meanings: Mapping[str, str], spellings: Mapping[str, str]) -> str:
    others = [x for x, meant in spellings.items() if meant == column and x != squash(column)]
    return meanings[column] + (f" Other headers: {codes(others)}." if others else "")


def _types(column: str) -> str:
    field = "limit" if column == "layer" else column
    having = [name for name, kind in _TYPES.items() if field in {x.name for x in fields(kind)}]
    return ", ".join(having) if 0 < len(having) < len(_TYPES) else "all"


def _parameters(name: str) -> str:
    return "; or ".join(map(_form, FORMS[name])) if name in FORMS else _OWN_LOSSES[name]


def _form(form: Callable[..., object]) -> str:
    taken = inspect.signature(form).parameters.values()
    return codes(x.name if x.default is x.empty else f"[{x.name}]" for x in taken)
