"""From a study's result to what a cell shows."""

import math
from contextlib import suppress
from dataclasses import replace

from cession import jobs, limits
from cession.errors import InputError, place, warn
from cession.sheet import arguments
from cession.sheet.cache import remembered
from cession.sheet.declare import Answer, Scalar
from cession.studies.display import Table, Value
from cession.studies.result import Result
from cession.tables import Inputs, Settings, key
from cession.tables.correlation import cut_short
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.rows import read_rows


def outputs(result: type[Result], default: str) -> dict[str, str]:
    """What `output` takes for a kind of result, and what each means. The default comes first."""
    labels = {figure.name: figure.label for figure in result.FIGURES}
    labels |= {f"{name}_se": f"Standard error of {name}" for name in labels}
    return {name: labels.get(name, "A table") for name in (default, *result.output_names())}


def answer(
    study: str,
    inputs: Inputs,
    output: object,
    default: str,
    level: object = None,
    **overrides: object,
) -> Answer:
    """One output of a study. Cells that differ only in their output share one run."""
    if level is not None:
        overrides["level"] = arguments.number("level", level)
    result = remembered(study, inputs, overrides, lambda: _run(study, inputs, overrides))
    for message in result.warnings:
        warn(message)
    return pick(result, output, default)


def _run(study: str, inputs: Inputs, overrides: dict[str, object]) -> Result:
    """An argument wins over a setting of its name, but the user must hear of it."""
    table = Settings(inputs.settings, jobs.known_settings()) if overrides else None
    notes = tuple(
        f"The argument {name}, {value:g}, takes the place of the setting {name}."
        for name, value in overrides.items()
        if table and isinstance(value, float) and table.number(name) not in (None, value)
    )
    if notes := (*notes, *_part_of_grid(inputs)):
        inputs = replace(inputs, warnings=notes)
    return jobs.run(study, inputs, **overrides)


def _part_of_grid(inputs: Inputs) -> list[str]:
    # A mistake in a table is for the run to report, with its place.
    with suppress(InputError):
        if inputs.correlation is not None:
            rows = read_rows(inputs.lines, "Lines", LINE_SPELLINGS, limits.LINES)
            note = cut_short(inputs.correlation, [row.text("line") for row in rows])
            return [note] if note else []
    return []


def pick(result: Result, output: object, default: str) -> Answer:
    """The output that the argument names, as a value or as rows."""
    name = key(arguments.text("output", output, default))
    with place("output"):
        value = result.output(name)
        if isinstance(value, Table):
            return [[_shown(cell) for cell in row] for row in value.to_rows()]
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            state = "does not exist" if value is None else "is infinite"
            raise InputError(" ".join((f"'{name}' {state} for this model.", *result.warnings)))
    return value


def _shown(value: Value) -> Scalar:
    if isinstance(value, float) and not math.isfinite(value):
        return "infinite" if math.isinf(value) else ""
    return "" if value is None else value
