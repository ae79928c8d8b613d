"""How much of each figure is owed to parameter risk, apart from its sampling error."""

import math
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cession import progress
from cession.errors import InputError, collecting_warnings
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.factors import with_frequency_times, with_losses_times
from cession.model.losses import Compound, EventRates, Loss
from cession.model.parameter_years import size_factor
from cession.model.parameters import gamma_factor, law_at
from cession.model.sources import sharing
from cession.model.uncertainty import law_of
from cession.studies.display import Figure, Output, Table, Value

_MOST_PAIRS = 16
_COLUMNS = (
    Output("name", "Name", "text"),
    Output("figure", "Figure", "text"),
    Output("value", "With parameter risk", "number"),
    Output("value_se", "Standard error", "number"),
    Output("stated", "At the stated parameters", "number"),
    Output("stated_se", "Standard error", "number"),
    Output("parameter_error", "Moved by one standard error in the parameters", "number"),
)
Doubt = tuple[str, int, int]
"""One independent thing that is not known: its kind, its line and its number there."""
_SIZE = ("size", 0, 0)


@dataclass(frozen=True, eq=False)
class ParameterRisk:
    """A study that can be run again on models whose parameters are known."""

    model: Model
    rerun: Callable[[Model], tuple[Figure, ...]]

    def table(self, figures: tuple[Figure, ...]) -> Table:
        """A row for each number among the figures of the run with parameter risk."""
        doubts = list(dict.fromkeys(d for own in self._doubts for d in own))
        stated, design, moves = self._run({}), _design(len(doubts)), []
        for number, scores in enumerate(design):
            progress.report("Moving the parameters", number / len(design))
            sides = (dict(zip(doubts, side.tolist(), strict=True)) for side in (scores, -scores))
            moves.append([self._run(side) for side in sides])
        pairs = 1 if len(doubts) <= _MOST_PAIRS else _MOST_PAIRS
        rows: list[tuple[Value, ...]] = []
        for figure in figures:
            name, unit = figure.output.name, figure.output.unit
            given = figure.se is None and _number(stated, name) == figure.value
            if name in stated and unit not in ("text", "count") and not given:
                steps = [(_number(up, name) - _number(down, name)) / 2 for up, down in moves]
                error = math.hypot(*steps) / math.sqrt(pairs)
                known = stated[name].value, stated[name].se, None if math.isnan(error) else error
                rows.append((name, figure.output.label, figure.value, figure.se, *known))
        return Table("Parameter risk, apart from sampling error", _COLUMNS, tuple(rows))

    @cached_property
    def _doubts(self) -> list[list[Doubt]]:
        """Each line's. Lines that share events share the doubt about their rates."""
        lines, found = self.model.lines, []
        tables = {i: x.loss for i, x in enumerate(lines) if isinstance(x.loss, EventRates)}
        first = {line: group[0] for group in sharing(tables) for line in group}
        for index, doubt in enumerate(line.uncertainty for line in lines):
            own = [("parameter", index, each) for each in range(len(doubt.errors if doubt else ()))]
            own += [("frequency", first.get(index, index), 0)] * bool(doubt and doubt.frequency)
            found.append(own + [_SIZE] * bool(doubt and doubt.size))
        return found

    def _run(self, scores: Mapping[Doubt, float]) -> dict[str, Figure]:
        """No figures, where the study has no answer at these parameters."""
        model = self.model
        try:
            with collecting_warnings(), np.errstate(all="ignore"):
                own = ({d: scores[d] for d in each if scores.get(d)} for each in self._doubts)
                lines = map(_known, model.lines, own)
                found = self.rerun(Model(lines, model.dependence, model.weights))
        except InputError:
            return {}
        return {figure.output.name: figure for figure in found}


def _number(figures: Mapping[str, Figure], name: str) -> float:
    value = figures[name].value if name in figures else None
    return value if isinstance(value, int | float) else math.nan


def _design(count: int) -> Floats:
    """Each doubt moves alone. Where they are many, all move at once, with signs by chance."""
    if count <= _MOST_PAIRS:
        return np.eye(count)
    # This generator's stream is the same in every version of NumPy.
    return np.random.RandomState(1).choice([-1.0, 1.0], (_MOST_PAIRS, count))


def _known(line: Line, scores: Mapping[Doubt, float]) -> Line:
    """The line with no uncertainty, and with each of its doubts fixed at a normal score."""
    if not (doubt := line.uncertainty):
        return line
    loss: Loss = line.loss
    at = {(kind, number): score for (kind, _, number), score in scores.items()}
    if (own := np.array([at.get(("parameter", n), 0.0) for n in range(len(doubt.errors))])).any():
        law = law_at(law_of(loss), doubt.errors, doubt.correlation, own)
        loss = replace(loss, severity=law) if isinstance(loss, Compound) else law
    if score := at.get(("frequency", 0)):
        loss = with_frequency_times(loss, gamma_factor(max(doubt.frequency, 1e-9) ** -2, score))
    if score := at.get(("size", 0)):
        loss = with_losses_times(loss, size_factor(doubt.size, score))
    known = copy(line)
    vars(known).update(loss=loss, uncertainty=None)
    return known
