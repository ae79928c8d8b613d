"""A report for a reviewer, and how its run is repeated."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from cession import jobs
from cession._engine import __version__
from cession.books.audit import Audit, audit_page, is_audit, numbers, read_audit
from cession.books.board import board_page
from cession.books.files import check_replaceable, check_target
from cession.books.ownership import is_own_workbook
from cession.books.page import Page
from cession.books.pages import result_page
from cession.books.xlsx import write_pages
from cession.errors import InputError, place
from cession.model import checks
from cession.studies.renewal import Renewal, RenewalOptimum
from cession.studies.result import Result
from cession.tables import Grid, Inputs, read_sheets, with_data_option

_BOARD, _REPORT, _AUDIT = "Board", "Report", "Audit"
_MOST_NAMED = 4
_SAME = 1e-12
"""Relative. It allows for a spreadsheet that has saved the figures to 15 digits."""


def report_pages(
    study: str, inputs: Inputs, overrides: Mapping[str, object], result: Result
) -> list[Page]:
    """The sheets of a report: any pages for a board, the result, and the audit of its run."""
    pages = [result_page(_REPORT, result), audit_page(_AUDIT, study, inputs, overrides, result)]
    if isinstance(result, Renewal | RenewalOptimum):
        return [board_page(_BOARD, result), *pages]
    return pages


def check_report(
    path: Path, inputs: Inputs, overrides: Mapping[str, object], *, force: bool = False
) -> None:
    """Refuse a place that a report cannot go, or that holds anything but an earlier report."""
    check_target(path, with_data_option(inputs, overrides))
    if not force:
        check_replaceable(path, "a report", _is_report)


def _is_report(path: Path) -> bool:
    return any(is_own_workbook(path, *first, _REPORT, _AUDIT) for first in ((), (_BOARD,)))


def write_report(
    path: str | Path,
    study: str,
    inputs: Inputs,
    overrides: Mapping[str, object],
    result: Result,
    *,
    force: bool = False,
) -> None:
    """Save the report of `jobs.run(study, inputs, **overrides)`.

    Args:
        path: The workbook to write. Only an earlier report is replaced.
        study: The name of the study that ran.
        inputs: The tables that it ran on.
        overrides: The settings that were given in the call.
        result: What the run gave.
        force: Whether to replace any other file too. An input of the run is never replaced.
    """
    checks.instance("inputs", inputs, Inputs, "tables.load(path)")
    checks.instance("overrides", overrides, Mapping, "{}")
    check_report(Path(path), inputs, overrides, force=force)
    write_pages(Path(path), report_pages(study, inputs, overrides, result), result.TITLE)


def repeat(path: str | Path, sheet: str | None = None, data: str | Path | None = None) -> Result:
    """Run a report's study again, from its audit sheet alone.

    A figure that is not the one on record gets a warning.

    Args:
        path: The report.
        sheet: The audit sheet to use, where the workbook has several.
        data: The data file's new place, if it has moved.
    """
    result, difference = rerun(path, sheet, data)
    return replace(result, warnings=(*result.warnings, difference)) if difference else result


def rerun(
    path: str | Path, sheet: str | None, data: str | Path | None
) -> tuple[Result, str | None]:
    """The same, with a sentence on any figures that differ kept apart from the result."""
    path = Path(path)
    name, grid = _audit_sheet(path, sheet)
    with place(name):
        audit = read_audit(grid, path, None if data is None else Path(data))
    result = jobs.run(audit.study, audit.inputs, **audit.overrides)
    return result, _difference(audit, result)


def _audit_sheet(path: Path, wanted: str | None) -> tuple[str, Grid]:
    numbered = (f"{_AUDIT} {number}" for number in range(2, 1000))
    grids = read_sheets(path, [wanted] if wanted else [_AUDIT, *numbered])
    audits = [(name, grid) for name, grid in grids.items() if is_audit(grid)]
    if not audits:
        raise InputError(f"{path} has no audit sheet named {wanted or _AUDIT}")
    if len(audits) > 1:
        choices = ", ".join(f"'{name}'" for name, _ in audits)
        raise InputError(f"{path} has several audit sheets. Name one of: {choices}.")
    return audits[0]


def _difference(audit: Audit, result: Result) -> str | None:
    found = numbers(result)
    changes = [
        f"{name} was {was:.15g} and is now {found.get(name, math.nan):.15g}"
        for name, was in audit.figures.items()
        if not math.isclose(was, found.get(name, math.nan), rel_tol=_SAME)
    ]
    if not changes:
        return None
    more = f"; and {len(changes) - _MOST_NAMED} more" if len(changes) > _MOST_NAMED else ""
    cause = (
        "The audit sheet may have been edited, or written on another kind of machine."
        if audit.version == __version__
        else f"It was written by version {audit.version}, and this is {__version__}."
    )
    return f"The run does not repeat the report: {'; '.join(changes[:_MOST_NAMED])}{more}. {cause}"
