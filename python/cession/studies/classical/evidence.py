"""From a model to what a criterion is worked on, and the standard errors of what it finds."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import stdev
from typing import Any, Generic, TypeVar

from cession.errors import InputError
from cession.model import Distribution, Model, Simulation
from cession.model.checks import Floats
from cession.model.moments import has_moment
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.studies.classical.curves import Curve, TableCurve, curve_of
from cession.studies.display import Output, Table

T = TypeVar("T")
U = TypeVar("U")

TAIL = 0.99
"""Much of a skewed loss's variance lies near this level, so `auto` sampling aims there."""

SHARES = tuple(step / 20 for step in range(21))
"""The points of a curve that runs over shares."""

_SECTIONS = 32


@dataclass(frozen=True)
class Evidence(Generic[T]):
    """What is known of a model: the `whole` and, if that was simulated, independent sections."""

    whole: T
    sections: Callable[[], Iterable[T]] = tuple
    warnings: tuple[str, ...] = ()

    def map(self, change: Callable[[T], U]) -> "Evidence[U]":
        """The same evidence, in another form."""
        return Evidence(change(self.whole), lambda: map(change, self.sections()), self.warnings)

    def estimate(
        self, figures: Callable[[T], Mapping[str, float | None]], slow: Collection[str] = ()
    ) -> dict[str, Any]:
        """The figures of the whole and, as `<name>_se`, their spread across the sections.

        The error of a `slow` figure falls with the cube root of the scenarios, not the square root.
        """
        found = dict(figures(self.whole))
        try:
            repeats = [figures(section) for section in self.sections()]
        except InputError:
            raise InputError(
                "there are too few scenarios for a standard error: raise the setting scenarios"
            ) from None
        for name in list(found):
            values = [x for each in repeats if (x := each[name]) is not None and math.isfinite(x)]
            if found[name] is not None and 1 < len(values) == len(repeats):
                found[f"{name}_se"] = stdev(values) / len(values) ** (
                    1 / (3 if name in slow else 2)
                )
        return found


def from_scenarios(
    scenarios: Scenarios, make: Callable[[slice], T], warnings: tuple[str, ...] = ()
) -> Evidence[T]:
    """What `make` gives for all the scenarios, and for each run of them if they are simulated."""

    def sections() -> Iterator[T]:
        batches = len(scenarios) // scenarios.batch if scenarios.simulated else 0
        count = min(batches, _SECTIONS)
        ends = [scenarios.batch * (batches * index // count) for index in range(1, count + 1)]
        return (make(slice(*pair)) for pair in pairwise([0, *ends]))

    return Evidence(make(slice(0, len(scenarios))), sections, (*scenarios.warnings, *warnings))


def weights_of(scenarios: Scenarios, rows: slice) -> Floats | None:
    """The weights of some of the scenarios."""
    return None if scenarios.weights is None else scenarios.weights[rows]


def subject_lines(model: Model) -> list[int]:
    """The lines that may be ceded. There must be one."""
    if lines := model.with_role("subject"):
        return lines
    raise InputError("no line has the role 'subject', so there is nothing to cede", "Lines")


def left_out(model: Model, used: Sequence[int]) -> tuple[str, ...]:
    """A warning that names the lines which a criterion does not look at, if there are any."""
    names = [line.name for index, line in enumerate(model.lines) if index not in used]
    return (f"These lines play no part in the choice: {', '.join(names)}.",) if names else ()


def rough_variance(
    model: Model, lines: Sequence[int], ceiling: float = math.inf
) -> tuple[str, ...]:
    """A warning for each line whose simulated variance has no standard error to speak of."""
    return tuple(
        f"Line {model.lines[index].name} has an infinite fourth moment, so its simulated "
        "variance tends to be too low, and the standard errors are unreliable. Give it a cap."
        for index in lines
        if ceiling == math.inf and not has_moment(model.lines[index], 4)
    )


def annual_curve(
    model: Model, lines: Sequence[int], simulation: Simulation, ceiling: float = math.inf
) -> Evidence[Curve]:
    """The year's total of some lines: exact for one distribution or for data, else simulated.

    It need not be true above `ceiling`.
    """
    loss = model.lines[lines[0]].loss
    if len(lines) == 1 and isinstance(loss, Distribution) and not model.lines[lines[0]].uncertainty:
        return Evidence(curve_of(loss, ceiling))
    scenarios = simulate(model, simulation, level=TAIL)
    total = scenarios.total(lines)

    def curve(rows: slice) -> Curve:
        return TableCurve(total[rows], weights_of(scenarios, rows))

    return from_scenarios(scenarios, curve, rough_variance(model, lines, ceiling))


def ratio(numerator: float, denominator: float) -> float | None:
    """A quotient, which does not exist if the denominator is zero or infinite."""
    return numerator / denominator if 0 < abs(denominator) < math.inf else None


def table_of(title: str, columns: tuple[Output, ...], records: list[dict[str, float]]) -> Table:
    """Some of the figures of each record."""
    return Table(title, columns, tuple(tuple(each[c.name] for c in columns) for each in records))
