"""One call of a worksheet function on behalf of a cell, in any spreadsheet."""

import math
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from cession.errors import InputError, collecting_warnings, unknown
from cession.sheet import FUNCTIONS
from cession.sheet.declare import Answer, Declaration, Scalar
from cession.tables import CellError

WHY = "CESSION_WHY"
"""Each host defines this function itself, since it takes a reference rather than a value."""
WHY_HELP = "The reason for a Cession function's error in a cell, or the warnings on its answer."
WHY_ARGUMENT_HELP = "A cell whose formula calls a Cession function."
ALL_WELL = "No error and no warnings."
_OUT_OF_DATE = (
    "This function's arguments have changed since the add-in or workbook was built. "
    "Run 'cession doctor', and check the formula."
)

ErrorCode = Literal["#VALUE!", "#NUM!", "#NAME?"]


@dataclass(frozen=True)
class Outcome:
    """An answer as rows (one number is one row of one), or else an error and its reason."""

    rows: list[list[Scalar]] = field(default_factory=list)
    error: ErrorCode | None = None
    reason: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def note(self) -> str:
        """What CESSION_WHY says: the reason, then the warnings. Empty where all is well."""
        return " ".join([self.reason, *(f"Warning: {each}" for each in self.warnings)]).strip()


def call(name: str, arguments: Sequence[object], names: Sequence[str] | None = None) -> Outcome:
    """Call a function by name. It never raises.

    An argument is None if omitted, and otherwise a value or rows of cells: a blank is `[[None]]`.
    `names` are the arguments' names as they were when the host's wrappers were built.
    """
    if name not in FUNCTIONS:
        return Outcome(error="#NAME?", reason=str(unknown("function", name, FUNCTIONS)))
    current = [argument.name for argument in FUNCTIONS[name].arguments]
    # Arguments go by position, so an old wrapper could give a new function the wrong ones.
    if names is not None and list(names) != current[: len(names)]:
        return Outcome(error="#NAME?", reason=_OUT_OF_DATE)
    with collecting_warnings() as caught, np.errstate(all="ignore"):
        try:
            rows = _rows(_apply(FUNCTIONS[name], arguments))
        # A Rust panic and Ctrl-C are not Exceptions, and a cell needs an answer to those too.
        except BaseException as error:
            return Outcome(error="#VALUE!", reason=explain(error))
    notes = tuple(caught)
    if any(isinstance(cell, float) and not math.isfinite(cell) for row in rows for cell in row):
        return Outcome(error="#NUM!", reason="The answer is not a finite number.", warnings=notes)
    return Outcome(rows, warnings=notes)


def explain(error: BaseException) -> str:
    """Why a function or a command failed, in a line of plain words."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory: use fewer scenarios or lines."
    if isinstance(error, KeyboardInterrupt):
        return "The calculation was stopped."
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"Cession failed unexpectedly. Please report: {type(error).__name__}: {error}{where}"


def _apply(declared: Declaration, arguments: Sequence[object]) -> Answer:
    spare = len(declared.arguments) - len(arguments)
    if spare < 0:
        raise InputError(f"takes at most {len(declared.arguments)} arguments", declared.name)
    given = [*arguments, *[None] * spare]
    for argument, value in zip(declared.arguments, given, strict=True):
        if value is None and not argument.optional:
            raise InputError(f"is omitted, but {declared.name} needs it", argument.name)
        # Such as a misspelt name, or a range that has been deleted.
        match value:
            case [[CellError(code)]]:
                raise InputError(f"shows the error {code}", argument.name)
    return declared.function(*given)


def _rows(answer: Answer) -> list[list[Scalar]]:
    rows = answer if isinstance(answer, list) else [[answer]]
    # Neither COM nor UNO takes a NumPy number, and a cell's only number is a double.
    return [[c if isinstance(c, str | bool) else float(c) for c in row] for row in rows] or [[""]]
