"""The page of worksheet functions."""

from cession.hosts import calls
from cession.sheet import FUNCTIONS
from cession.sheet.declare import Declaration
from tools.manual.markdown import link, table

_OPENING = """
# Worksheet functions

Each function works in [Excel](excel.md) and [Calc](calc.md). It also works in Python as
`cession.sheet.NAME`, which takes a range as a list of rows. You may omit an argument that is in
brackets. [Models](models.md) describes the tables.

A function returns one value, unless its argument `output` names a table. That argument also takes
`"all"` (every figure, with its label), `"summary"` (a sentence) and `"warnings"`.
"""


def parts() -> list[str]:
    groups: dict[str, list[Declaration]] = {}
    for declared in sorted(FUNCTIONS.values(), key=lambda each: (each.group, each.name)):
        groups.setdefault(declared.group, []).append(declared)
    index = [(link(d.name), d.help) for group in groups.values() for d in group]
    index.append((link(calls.WHY), calls.WHY_HELP))
    found = [_OPENING, table(("Function", "Gives"), index)]
    for group, members in groups.items():
        found += [f"## {group}", *(part for each in members for part in _entry(each))]
    found += ["## Errors", f"### {calls.WHY}", f"`{calls.WHY}(cell)`", calls.WHY_HELP]
    found.append(f"`cell`: {calls.WHY_ARGUMENT_HELP} This one is not in Python, which raises.")
    return found


def _entry(declared: Declaration) -> list[str]:
    names = [f"[{each.name}]" if each.optional else each.name for each in declared.arguments]
    arguments = [(f"`{each.name}`", each.kind, each.help) for each in declared.arguments]
    outputs = [
        (f"`{name}`" + " (default)" * (position == 0), meaning)
        for position, (name, meaning) in enumerate(declared.outputs.items())
    ]
    return [
        f"### {declared.name}",
        f"`{declared.name}({', '.join(names)})`",
        declared.help,
        declared.notes,
        table(("Argument", "Takes", "Meaning"), arguments),
        table(("Output", "Meaning"), outputs),
        f"Known answer: {declared.check.source.rstrip('.')}.",
    ]
