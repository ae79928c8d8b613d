"""How a renewal's advice stands under each stress."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from cession.studies.display import Chart, Output, Table, Value, in_a_sentence
from cession.studies.pricing.columns import with_errors
from cession.studies.result import Result

_STRESS = Output("stress", "Stress", "text")
_CHANGE = Output("change", "Change", "text")
_VALUE = Output("value", "Value of the advised")
_LEAD = Output("lead", "Its lead over the best of the rest")
_MOST_NAMED = 3


class Standing(NamedTuple):
    """One run. The value and the lead are those of the alternative that was first advised."""

    best: str
    value: float
    value_se: float
    lead: float
    lead_se: float
    values: Mapping[str, tuple[float, float]]

    @property
    def advice(self) -> str:
        """Whether it holds, by more than two standard errors."""
        if abs(self.lead) <= 2 * self.lead_se:
            return "too close to call"
        return "holds" if self.lead > 0 else "changes"


class Outcome(NamedTuple):
    """A stress, with no standing if it could not be run."""

    stress: str
    change: str
    standing: Standing | None
    note: str
    warned: bool = False
    failed: bool = False


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RenewalStress(Result):
    """The advice for the model as given, and whether it holds under each stress."""

    TITLE = "How sure is the advice?"
    FIGURES = (
        Output("best", "Best alternative, in the model as given", "text"),
        Output("value", "Its value"),
        Output("lead", "Its lead over the next best"),
        Output("holds", "It stays clearly the best under every stress", "text"),
        Output("changes", "Stresses under which another is better", "count"),
    )
    TABLES = ("stresses", "tornado", "values")

    best: str
    value: float
    value_se: float
    lead: float
    lead_se: float
    holds: bool
    changes: int
    _runs: Sequence[Outcome]

    @classmethod
    def of(cls, base: Standing, outcomes: Sequence[Outcome], warnings: Sequence[str]) -> Self:
        """From the run as given, with its warnings, and the stressed ones."""
        advice = [each.standing.advice for each in outcomes if each.standing]
        notes = list(warnings)
        if failed := [each for each in outcomes if each.failed]:
            notes.append(f"There is no answer under {_named(failed)}. See the notes for why.")
        if warned := [each for each in outcomes if each.warned]:
            notes.append(f"There is a further warning under {_named(warned)}. See the notes.")
        return cls(
            best=base.best,
            value=base.value,
            value_se=base.value_se,
            lead=base.lead,
            lead_se=base.lead_se,
            holds={base.advice, *advice} == {"holds"} and not failed,
            changes=advice.count("changes"),
            warnings=tuple(notes),
            _runs=(Outcome("As given", "", base, ""), *outcomes),
        )

    @property
    def stresses(self) -> Table:
        """A row for the model as given, and one for each stress."""
        words = (Output("advice", "The advice", "text"), Output("best", "Best", "text"))
        note = Output("note", "Note", "text")
        columns = (_STRESS, _CHANGE, *words, *with_errors(_VALUE, _LEAD), note)
        rows: list[tuple[Value, ...]] = []
        for stress, change, own, said, *_ in self._runs:
            figures = (own.advice, own.best, *own[1:5]) if own else (None,) * 6
            rows.append((stress, change, *figures, said))
        return Table("Each stress", columns, tuple(rows))

    @property
    def tornado(self) -> Table:
        """How far each kind of stress moves the lead, the widest first."""
        moves: dict[str, list[float]] = {}
        for run in self._runs[1:]:
            if run.standing:
                moves.setdefault(run.stress, [0.0]).append(run.standing.lead - self.lead)
        rows = sorted(((k, min(v), max(v)) for k, v in moves.items()), key=lambda x: x[1] - x[2])
        columns = (_STRESS, Output("fall", "Greatest fall"), Output("rise", "Greatest rise"))
        return Table(f"Change in the lead of '{self.best}'", columns, tuple(rows), "roughly")

    @property
    def values(self) -> Table:
        """Each alternative's value under each stress."""
        runs = [(run, run.standing.values) for run in self._runs if run.standing]
        names = list(runs[0][1])
        outputs = with_errors(*(Output(name, name) for name in names))
        rows = tuple(
            (*run[:2], *(x for name in names for x in own.get(name, (None, None))))
            for run, own in runs
        )
        return Table("The value of each alternative", (_STRESS, _CHANGE, *outputs), rows)

    def summary(self) -> str:
        runs = [(run, run.standing) for run in self._runs[1:] if run.standing]
        lead = self.money.amount(self.lead, self.lead_se)
        said = [f"In the model as given, '{self.best}' is best, by {lead}."]
        if self.lead <= 2 * self.lead_se:
            said = [f"In the model as given, '{self.best}' cannot be told from the next best."]
        rivals: dict[str, list[Outcome]] = {}
        for run, own in runs:
            if own.advice == "changes":
                rivals.setdefault(own.best, []).append(run)
        if rivals:
            each = "; ".join(f"to '{name}' under {_named(own)}" for name, own in rivals.items())
            said.append(f"The advice changes in {self.changes} of {len(runs)} stresses: {each}.")
        if close := [run for run, own in runs if own.advice == "too close to call"]:
            said.append(f"It is too close to call under {_named(close)}.")
        if not rivals and not close:
            said.append(f"The advice holds under all {len(runs)} stresses that were run.")
        return " ".join(said)

    def to_table(self) -> Table:
        """The table `stresses`."""
        return self.stresses

    def charts(self) -> tuple[Chart, ...]:
        title = f"{self.tornado.title}, from {self.money.amount(self.lead, self.lead_se)}"
        return (Chart(title, "tornado", "stress", ("fall", "rise"), kind="tornado"),)


def _named(runs: Sequence[Outcome]) -> str:
    names = [f"{run.stress} ({run.change[:1].lower()}{run.change[1:]})" for run in runs]
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED} more"]
    return in_a_sentence(names)
