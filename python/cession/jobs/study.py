"""How a study is declared as a run on tables, and the one way that it is run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TypeVar

import numpy as np

from cession.errors import collecting_warnings, unknown, warn, within_memory
from cession.model import Measure, Model, Sample, Simulation, Treaty, YearEvents, checks
from cession.studies.display import Money
from cession.studies.result import Result
from cession.tables import (
    MODEL_SETTINGS,
    Inputs,
    Setting,
    Settings,
    read_measures,
    read_model,
    read_simulation,
    read_treaties,
    to_text,
    with_data_option,
)
from cession.tables.formats.hashes import hashing_files
from cession.tables.meaning.record import recording
from cession.valuation.alternatives import by_alternative, pick

ALTERNATIVE = Setting("alternative", "text", "The alternative to use. The default is the first.")


@dataclass
class Job:
    """A study's inputs, each read when it is first needed."""

    inputs: Inputs
    settings: Settings

    @cached_property
    def model(self) -> Model:
        """The Lines, Correlation and Data tables."""
        return read_model(self.inputs, self.settings)

    @cached_property
    def treaties(self) -> tuple[Treaty, ...]:
        """The Treaties table."""
        return read_treaties(self.inputs.treaties, self.model, self.settings.unit())

    @cached_property
    def programme(self) -> tuple[Treaty, ...]:
        """The treaties that apply together: all of them, or those of one alternative."""
        programmes = by_alternative(self.treaties)
        if not programmes:
            return self.treaties
        name = self.settings.read("alternative", lambda cell: pick(programmes, to_text(cell)))
        if name is None:
            name, *others = programmes
            if others:
                warn(
                    f"These figures are for the alternative '{name}'. For another, name it in the "
                    f"setting alternative: {', '.join(others)}."
                )
        return programmes[name]

    @cached_property
    def simulation(self) -> Simulation:
        """The settings of the simulation."""
        return read_simulation(self.settings)

    @cached_property
    def measures(self) -> tuple[Measure, Measure]:
        """The insurer's measure and the reinsurer's."""
        return read_measures(self.settings)

    def unused(self) -> tuple[str, ...]:
        """The settings that have had no effect. The user's own years are taken as they are."""
        lines = self.model.lines if "model" in vars(self) and "scenarios" in self.settings else ()
        given = bool(lines) and all(isinstance(line.loss, Sample | YearEvents) for line in lines)
        return (*self.settings.unread(), *["scenarios"] * given)


@dataclass(frozen=True)
class Study:
    """A question that can be put to a model. `settings` are its own, beyond those of any model."""

    name: str
    help: str
    settings: tuple[Setting, ...]
    run: Callable[[Job], Result]


STUDIES: dict[str, Study] = {}
"""Filled by importing `cession.jobs`. Each is a command of the command line."""

_Run = TypeVar("_Run", bound=Callable[[Job], Result])


def study(name: str, *settings: Setting) -> Callable[[_Run], _Run]:
    """Declare a study. Its help is the function's docstring."""

    def declare(run: _Run) -> _Run:
        STUDIES[name] = Study(name, " ".join((run.__doc__ or "").split()), settings, run)
        _settings_of.cache_clear()
        return run

    return declare


def known_settings() -> tuple[Setting, ...]:
    """Every setting of any study, since one Settings table may serve several."""
    return (*MODEL_SETTINGS, *(each for study in STUDIES.values() for each in study.settings))


@cache
def _settings_of(name: str) -> tuple[Setting, ...]:
    """A study's own come first."""
    return (*STUDIES[name].settings, *known_settings())


def run(name: str, inputs: Inputs, **overrides: object) -> Result:
    """Run a study on a model's tables.

    Warnings are kept in the result, and are not issued. A setting that the study did not read gets
    one.

    Args:
        name: The study, such as `renewal` or `quota-share`.
        inputs: The tables.
        overrides: Settings that take the place of those with the same names in the tables.

    Example:
        >>> from cession import jobs
        >>> from cession.tables import Inputs
        >>> lines = [{"line": "Motor", "distribution": "normal", "mean": 100, "sd": 10}]
        >>> round(jobs.run("capital", Inputs(lines), measure="var", level=0.975).total, 1)
        119.6
    """
    if name not in STUDIES:
        raise unknown("study", name, STUDIES)
    checks.instance("inputs", inputs, Inputs, "tables.load(path)")
    chosen, inputs = STUDIES[name], with_data_option(inputs, overrides)
    settings = Settings(inputs.settings, _settings_of(name), overrides)
    with collecting_warnings() as caught, np.errstate(all="ignore"):
        job, money = Job(inputs, settings), Money(settings.text("currency", ""), settings.unit())
        with within_memory(), hashing_files() as hashes, recording() as readings:
            result = chosen.run(job)
        unused = [f"The setting '{each}' has no effect on this study." for each in job.unused()]
        notes = [*inputs.warnings, *result.warnings, *caught, *unused]
        return replace(
            result,
            warnings=tuple(dict.fromkeys(notes)),
            file_hashes=hashes,
            money=money,
            readings=(*readings.values(),),
        )
