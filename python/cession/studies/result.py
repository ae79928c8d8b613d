"""What every study returns."""

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from cession.errors import unknown, warn
from cession.studies.display import (
    Chart,
    Figure,
    Money,
    Output,
    Table,
    Value,
    aligned,
    html_table,
    show,
    show_error,
)
from cession.studies.readings import Reading, reading_table

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_READINGS = 10
_FIGURE_COLUMNS = (
    Output("name", "Name", "text"),
    Output("value", "Value", "number"),
    Output("standard_error", "Standard error", "number"),
    Output("meaning", "Meaning", "text"),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(ABC):
    """A study's figures, tables and charts. Cells, text, JSON and reports are made from these.

    A subclass lists its figures and tables, and has an attribute for each. A figure's standard
    error is the attribute `<name>_se`. A costly one can be a cached property, worked out only
    when it is asked for.
    """

    TITLE: ClassVar[str]
    FIGURES: ClassVar[tuple[Output, ...]] = ()
    TABLES: ClassVar[tuple[str, ...]] = ()
    CURVES: ClassVar[tuple[str, ...]] = ()
    """Those of the tables that are there to be drawn. A terminal shows them only on request."""

    warnings: tuple[str, ...] = ()
    file_hashes: Mapping[Path, str] = field(default_factory=dict)
    """The SHA-256 of each data file that `jobs.run` read for it, as the file was then."""
    readings: tuple[Reading, ...] = ()
    """How `jobs.run` read each line that comes from data."""
    money: Money = field(default_factory=Money)
    """The currency and unit of its amounts, where the settings give them."""
    _parameter_risk: Callable[[tuple[Figure, ...]], Table] | None = None

    def __post_init__(self) -> None:
        for message in self.warnings:
            warn(message)

    @abstractmethod
    def summary(self) -> str:
        """The finding or the recommendation, in a sentence."""

    def _said(self, name: str) -> str:
        """A figure for a sentence, rounded to what its standard error supports."""
        unit = next(output.unit for output in self.FIGURES if output.name == name)
        return show(getattr(self, name), unit, getattr(self, f"{name}_se", None))

    @property
    def reading(self) -> Table | None:
        """How each line was read from its data, if any was."""
        return reading_table(self.readings) if self.readings else None

    @cached_property
    def parameter_risk(self) -> Table | None:
        """What the lines' uncertainty does to each figure, if any. It reruns the study."""
        return self._parameter_risk(self.figures()) if self._parameter_risk else None

    def reading_notes(self) -> list[str]:
        """The same as sentences, for the first lines."""
        notes = [each.sentence() for each in self.readings[:_MOST_READINGS]]
        if more := len(self.readings) - len(notes):
            notes.append(f"The output reading has these lines and {more:,} more.")
        return notes

    def charts(self) -> tuple[Chart, ...]:
        """The charts that suit this result."""
        return ()

    def held_bytes(self) -> int:
        """The size of the scenarios that it keeps for its lazy figures. A cache bounds this."""
        return 0

    def figures(self) -> tuple[Figure, ...]:
        """Each figure that exists for this result."""
        return tuple(
            Figure(output, value, getattr(self, f"{output.name}_se", None))
            for output in self.FIGURES
            if (value := getattr(self, output.name)) is not None
        )

    def tables(self) -> dict[str, Table]:
        """Each table that exists for this result, by name."""
        names = (*self.TABLES, "parameter_risk")
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    @classmethod
    @cache
    def output_names(cls) -> tuple[str, ...]:
        """The names that `output` takes."""
        declared = {*dir(cls), *cls.__dataclass_fields__}
        names = [output.name for output in cls.FIGURES]
        errors = [f"{name}_se" for name in names if f"{name}_se" in declared]
        return (*names, *errors, *cls.TABLES)

    def output(self, name: str) -> Value | Table:
        """One figure, standard error or table; or `all`, `summary` or `warnings`.

        `reading` and `parameter_risk` are tables that any result may have.
        """
        if name == "all":
            return self.to_table()
        if name in ("summary", "warnings"):
            return self.summary() if name == "summary" else " ".join(self.warnings)
        if name == "reading":
            return self.reading or "No line comes from data."
        if name == "parameter_risk":
            return self.parameter_risk or "No line has an uncertainty."
        if name not in self.output_names():
            raise unknown("output", name, (*self.output_names(), "all", "summary", "warnings"))
        value: Value | Table = getattr(self, name)
        return value

    def to_table(self) -> Table:
        """The figures with their standard errors, then the warnings and how data was read."""
        rows: list[tuple[Value, ...]] = [
            (figure.output.name, figure.value, figure.se, figure.output.label)
            for figure in self.figures()
        ]
        rows += [("warning", message, None, None) for message in self.warnings]
        rows += [("reading", note, None, None) for note in self.reading_notes()]
        return Table(self.TITLE, _FIGURE_COLUMNS, tuple(rows))

    def to_dict(self) -> dict[str, object]:
        """Everything, as plain values."""
        outputs = {name: self.output(name) for name in self.output_names()}
        return {
            "summary": self.summary(),
            **{k: v.to_records() if isinstance(v, Table) else v for k, v in outputs.items()},
            **({"parameter_risk": self.parameter_risk.to_records()} if self.parameter_risk else {}),
            "warnings": list(self.warnings),
            **({"reading": self.reading.to_records()} if self.reading else {}),
        }

    def plot(self) -> "matplotlib.figure.Figure":
        """The charts, as a matplotlib figure. Needs the `plot` extra."""
        from cession.studies.plotting import draw

        return draw(self.TITLE, self.charts(), self.tables(), self.figures)

    def readable(self) -> list[list[str]]:
        """The figures as text under a header row: label, value and standard error."""
        return [["", "Value", "Standard error"]] + [
            [f.output.label, show(f.value, f.output.unit, f.se), show_error(f.se, f.output.unit)]
            for f in self.figures()
        ]

    def __repr__(self) -> str:
        rows = self.readable()
        lines = aligned(rows, [True, False, False]) if len(rows) > 1 else []
        notes = [f"Warning: {message}" for message in self.warnings]
        return "\n".join([self.summary(), *lines, *self.reading_notes(), *notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p><b>Warning:</b> {html.escape(text)}</p>" for text in self.warnings)
        notes += "".join(f"<p>{html.escape(text)}</p>" for text in self.reading_notes())
        return f"<p>{html.escape(self.summary())}</p>{html_table(self.readable())}{notes}"
