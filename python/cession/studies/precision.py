"""Runs a study on more and more scenarios, until its main figure is as sure as was asked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from cession import limits
from cession.errors import InputError, collecting_warnings, unknown
from cession.model import checks
from cession.model.simulation import Simulation
from cession.studies.display import Output
from cession.studies.result import Result
from cession.valuation.exact import EXACT

_R = TypeVar("_R", bound=Result)

_FIRST = 65_536
_MOST_GROWTH = 16
_MARGIN = 1.25
"""A standard error is itself rough, so a run aims a little beyond what it needs."""


@dataclass(frozen=True)
class _Run(Generic[_R]):
    result: _R
    asked: int | None
    figure: Output | None
    error: float
    """The figure's standard error, as a part of it."""

    @property
    def scenarios(self) -> int:
        count = self.asked or getattr(self.result, "scenarios", None)
        return count if isinstance(count, int) else _FIRST


def until_sure(study: Callable[[Simulation], _R], simulation: Simulation) -> _R:
    """The first result that meets the simulation's precision, or the surest, with a warning."""
    checks.instance("simulation", simulation, Simulation, "Simulation(100_000)")
    if (aim := simulation.precision) is None:
        return study(simulation)
    most = simulation.scenarios or limits.SCENARIOS

    def run(count: int | None) -> _Run[_R]:
        with collecting_warnings() as caught:
            result = study(replace(simulation, scenarios=count, precision=None, precision_of=None))
            main = main_figure(result, simulation.precision_of)
            notes.extend(each for each in caught if each not in result.warnings)
        return _Run(result, count, *main)

    notes: list[str] = []
    best = run(simulation.scenarios and min(most, _FIRST))
    start, reason = best, None
    while best.figure and best.error > aim and reason is None:
        count, reason = _next_count(start, best, aim, most)
        try:
            best = best if reason else run(count)
        except limits.TooLargeError as error:
            most = count // 2
            reason = None if most > best.scenarios else f"a larger run is refused: {error.cause}"
    if best.figure is None:
        notes.append("The setting precision has no effect: no figure here has a sampling error.")
    elif reason:
        reached = "infinite" if best.error == math.inf else f"{100 * best.error:.2g}% of it"
        notes.append(
            f"The precision of {100 * aim:.3g}% was not reached for '{best.figure.name}': its "
            f"error is {reached}, and {reason.split('. ')[0].rstrip('.')}."
        )
    return replace(best.result, warnings=tuple(dict.fromkeys([*best.result.warnings, *notes])))


def _next_count(start: _Run[_R], last: _Run[_R], aim: float, most: int) -> tuple[int, str | None]:
    """How many scenarios to try next, or why there is no use in trying."""
    if last.error == math.inf:
        return 0, "no number of scenarios bounds it: the tail is too heavy, or the figure is 0"
    if getattr(last.result, "method", None) == EXACT:
        return 0, "that is the error of the grid, which no simulation would beat"
    count, short = last.scenarios, last.error / aim
    # An error falls as the root of the number of scenarios, or at best as that number.
    power, known = 0.5, count >= 8 * start.scenarios
    if known:
        power = math.log(start.error / last.error) / math.log(count / start.scenarios)
        if power < 0.15:
            return 0, "more scenarios hardly lower it, as with your own years or a heavy tail"
    needed = count * short ** (1 / min(max(power, 0.3), 0.75))
    if count >= most or count * short > most or (known and needed > 3 * most):
        about = float(f"{needed:.2g}")
        return 0, f"it would take about {about:,.0f} scenarios, where {most:,} are allowed"
    wanted = min(_MARGIN * needed, _MOST_GROWTH * count)
    return min(1 << math.ceil(math.log2(wanted)), most), None


def main_figure(result: Result, name: str | None) -> tuple[Output | None, float]:
    """The figure that is named, or else the first that has a standard error."""
    outputs = set(result.output_names())
    figures = {each.name: each for each in result.FIGURES if f"{each.name}_se" in outputs}
    if name is not None and name not in figures:
        cause = unknown("figure", name, figures).cause
        raise InputError(f"precision_of needs a figure with a standard error: {cause}", "Settings")
    for figure in [figures[name]] if name else figures.values():
        value = getattr(result, figure.name)
        if value is not None and (error := getattr(result, f"{figure.name}_se")) is not None:
            return figure, error and (error / abs(value) if value else math.inf)
    return None, 0.0
