"""A model's simulated years, written out for the user's own analysis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cession import jobs, progress
from cession.books import styles
from cession.books.files import check_replaceable, check_target, write_csv
from cession.books.ownership import CEDED_TO, is_own_scenarios
from cession.books.page import Block, Page
from cession.books.xlsx import write_pages
from cession.errors import InputError, collecting_warnings
from cession.jobs.study import Job
from cession.model import Sample, YearEvents
from cession.model.checks import Floats
from cession.model.simulate import simulate
from cession.tables import Inputs, Settings, with_data_option
from cession.valuation.cessions import cede, reach

DEFAULT_YEARS = 10_000
_SHEET_ROWS = 1_000_000
_SHEET_CELLS = 5_000_000
_CHUNK = 20_000
_KIND = "a file of this model's scenarios"


@dataclass(frozen=True, eq=False)
class Years:
    """A column for each line's gross loss, each treaty's ceded loss and any weights."""

    names: list[str]
    columns: list[Floats]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.columns[0])

    def rows(self) -> Iterator[Sequence[object]]:
        """A header row, then a row for each year."""
        yield self.names
        for start in range(0, len(self), _CHUNK):
            progress.report("Writing the scenarios", start / len(self))
            yield from np.column_stack([c[start : start + _CHUNK] for c in self.columns]).tolist()

    def describe(self) -> str:
        """What a user must know before taking an average."""
        weighted = "weight" in self.names
        odds = "Use the column weight in any average." if weighted else "They are equally likely."
        return " ".join((f"{len(self):,} scenarios. {odds}", *self.warnings))


def draw_years(inputs: Inputs, *, for_sheet: bool, **overrides: object) -> Years:
    """Simulate without aiming at the tail, so that the years need no weights of ours."""
    with collecting_warnings() as notes:
        years = _draw(inputs, for_sheet, overrides)
    return replace(years, warnings=tuple(dict.fromkeys((*years.warnings, *notes))))


def _draw(inputs: Inputs, for_sheet: bool, overrides: Mapping[str, object]) -> Years:
    inputs = with_data_option(inputs, overrides)
    job = Job(inputs, Settings(inputs.settings, jobs.known_settings(), overrides))
    model, simulation, treaties = job.model, job.simulation, job.treaties
    notes: tuple[str, ...] = ()
    alternatives = {each.alternative.casefold() for each in treaties if each.alternative}
    if len(alternatives) > 1 or any(treaty.ranges() for treaty in treaties):
        treaties = ()
        notes = ("Ceded losses are left out, since the treaties have ranges or alternatives.",)
    width = len(model.lines) + len(treaties)
    if for_sheet:
        _check_fits(simulation.scenarios or 0, width)
    if simulation.scenarios is None and _draws_all(job):
        simulation = replace(simulation, scenarios=DEFAULT_YEARS)
    scenarios = simulate(model, simulation, keep=reach(model, treaties) if treaties else None)
    if for_sheet:
        _check_fits(len(scenarios), width)
    names, columns = list(model.names), list(scenarios.annual)
    if treaties:
        names += [CEDED_TO + treaty.name for treaty in treaties]
        columns += list(cede(model, scenarios, treaties).ceded)
    if scenarios.weights is not None:
        names.append("weight")
        columns.append(scenarios.weights / scenarios.weights.sum())
    return Years(names, columns, (*inputs.warnings, *scenarios.warnings, *notes))


def scenario_page(years: Years) -> Page:
    """The years under a header row in A1, as a Data sheet takes them."""
    page = Page("Scenarios")
    for index, (name, column) in enumerate(zip(years.names, years.columns, strict=True)):
        form = styles.number_format([float(np.abs(column).max())])
        page.blocks += [
            Block(0, index, [[name]], replace(styles.HEADER, align="right")),
            Block(1, index, column[:, None].tolist(), replace(styles.PLAIN, number_format=form)),
        ]
        page.widths[index] = 18
    return page


def write_scenarios(
    path: str | Path, inputs: Inputs, *, force: bool = False, **overrides: object
) -> str:
    """Save a model's simulated years as .csv or .xlsx. Gives a line for the user.

    It replaces only earlier scenarios, or with `force` any file but an input of the run.
    """
    path = Path(path)
    check_target(path, with_data_option(inputs, overrides), (".csv", ".xlsx"))
    for_sheet = path.suffix.lower() == ".xlsx"
    if not force:
        check_replaceable(path, _KIND, is_own_scenarios)
    years = draw_years(inputs, for_sheet=for_sheet, **overrides)
    if not force:
        lines = [n for n in years.names if n != "weight" and not n.startswith(CEDED_TO)]
        check_replaceable(path, _KIND, lambda old: is_own_scenarios(old, lines))
    if for_sheet:
        write_pages(path, [scenario_page(years)], "Simulated scenarios")
    else:
        write_csv(path, years.rows())
    return f"Wrote {path}: {years.describe()}"


def _draws_all(job: Job) -> bool:
    """Whether the number of years is ours to choose, and not that of the user's data."""
    return not any(isinstance(line.loss, Sample | YearEvents) for line in job.model.lines)


def _check_fits(rows: int, columns: int) -> None:
    if rows > _SHEET_ROWS or rows * columns > _SHEET_CELLS:
        raise InputError(
            f"{rows:,} scenarios of {columns:,} columns are too many for a sheet, which takes "
            f"{_SHEET_ROWS:,} rows and {_SHEET_CELLS:,} cells. Lower the setting scenarios, or "
            "write a .csv file with the command `cession scenarios`."
        )
