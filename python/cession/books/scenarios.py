"""A model's simulated years, written out for the user's own analysis."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cession import jobs, progress
from cession._engine import delimited as engine
from cession.books import styles
from cession.books.files import check_replaceable, check_target, write_csv
from cession.books.ownership import CEDED_TO, is_own_scenarios
from cession.books.page import Block, Page
from cession.books.xlsx import write_pages
from cession.errors import InputError, collecting_warnings, warn
from cession.jobs.renewal import priced_on
from cession.jobs.study import Job
from cession.model import Sample, YearEvents
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.tables import Inputs, Settings, with_data_option
from cession.valuation.alternatives import Programmes, by_alternative, has_ranges
from cession.valuation.assets import Standards
from cession.valuation.buyer import buyer_of
from cession.valuation.cessions import Cessions, cede, reach

DEFAULT_YEARS = 10_000
_SHEET_ROWS = 1_000_000
_SHEET_CELLS = 5_000_000
_CHUNK = 1_000_000
_ACCOUNT = ("net loss", "reinstatement premium", "result")
_Named = list[tuple[str, Floats]]
_KIND = "a file of this model's scenarios"


@dataclass(frozen=True, eq=False)
class Years:
    """A column for each line's gross loss, what is ceded, any weights, and the buyer's figures."""

    names: list[str]
    columns: list[Floats]
    lines: tuple[str, ...]
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.columns[0])

    def text(self) -> Iterator[bytes]:
        """A line of comma-separated numbers for each year, some years at a time."""
        step = max(_CHUNK // len(self.columns), 1)
        for start in range(0, len(self), step):
            with progress.watching(None):
                lines = engine.lines([column[start : start + step] for column in self.columns])
            progress.report("Writing the scenarios", start / len(self))
            yield lines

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
    model, simulation, programmes = job.model, job.simulation, _programmes(job)
    if for_sheet:
        _check_fits(simulation.scenarios or 0, len(model.lines))
    if simulation.scenarios is None and _draws_all(job):
        simulation = replace(simulation, scenarios=DEFAULT_YEARS)
    # Only auto aims at the level. Under any other sampling, it makes these the years of a study.
    level = None if simulation.sampling == "auto" else Standards(*job.measures).level()
    scenarios = simulate(model, simulation, level=level, keep=reach(model, *programmes.values()))
    columns = list(zip(model.names, scenarios.annual, strict=True))
    ceded, accounts = _under_treaties(job, scenarios, programmes)
    weights = scenarios.weights
    columns += [*ceded, *([] if weights is None else [("weight", weights / weights.sum())])]
    names, values = zip(*columns, *accounts, strict=True)
    if for_sheet:
        _check_fits(len(scenarios), len(names))
    return Years(list(names), list(values), model.names, (*inputs.warnings, *scenarios.warnings))


def _programmes(job: Job) -> Programmes:
    """Those whose terms are fixed. One that stands alone needs no name."""
    programmes = by_alternative(job.treaties)
    if len(programmes) < 2 or "alternative" in job.settings:
        programmes = {"": job.programme}
    fixed = {name: own for name, own in programmes.items() if not has_ranges(own)}
    for name in (name for name in programmes if name not in fixed):
        whose = f" of '{name}'" * bool(name)
        warn(f"Ceded losses{whose} are left out, since the treaties have ranges.")
    return fixed


def _under_treaties(
    job: Job, scenarios: Scenarios, programmes: Programmes
) -> tuple[_Named, _Named]:
    """What is ceded, and then the buyer's net loss, reinstatement premium and result."""
    model, ceded, accounts = job.model, _Named(), _Named()
    if not any(programmes.values()) and not any(line.premium for line in model.lines):
        return ceded, accounts
    try:
        for treaties in programmes.values():
            buyer_of(model, treaties)
    except InputError:
        warn("Net losses and results are left out, since more than one company cedes.")
        for name, treaties in programmes.items():
            ceded += _ceded(name, cede(model, scenarios, treaties))
        return ceded, accounts
    basis, prices = priced_on(job, scenarios, programmes)
    for message in prices.warnings:
        warn(message)
    for name, treaties in prices.programmes.items():
        account = basis.account(treaties)
        cessions = account.cessions
        ceded += _ceded(name, cessions)
        net = [terms[0] for terms in cessions.parts(account.buyer).values()]
        flows = enumerate(cessions.flows)
        paid = [(cessions.deposit(t), x.reinstated) for t, x in flows if x.reinstated is not None]
        figures = cessions.add_up(net), cessions.add_up(paid), account.income - account.losses
        labels = (f"{label} under {name}" if name else label for label in _ACCOUNT)
        accounts += zip(labels, figures, strict=True)
    return ceded, accounts


def _ceded(alternative: str, cessions: Cessions) -> _Named:
    """Each treaty's loss or, for one of several alternatives, their sum."""
    if alternative:
        return [(CEDED_TO + alternative, cessions.add_up([(1.0, row) for row in cessions.ceded]))]
    pairs = zip(cessions.layout.names, cessions.ceded, strict=True)
    return [(CEDED_TO + name, row) for name, row in pairs]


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
        check_replaceable(path, _KIND, lambda old: is_own_scenarios(old, years.lines))
    if for_sheet:
        write_pages(path, [scenario_page(years)], "Simulated scenarios")
    else:
        write_csv(path, [years.names], years.text())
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
