"""How the data tables of a run were read, as its result shows it."""

from collections.abc import Sequence
from dataclasses import dataclass

from cession.studies.display import Output, Table, show

_KINDS = {
    "scenarios": "scenarios, each a whole year",
    "claims": "claims or events by year",
    "events": "events with annual rates",
}


@dataclass(frozen=True)
class ColumnUse:
    """A column, what it was used as (or None), why, and one of its cells."""

    header: str
    role: str | None
    reason: str
    example: str


@dataclass(frozen=True)
class Reading:
    """How a line was read from a table. What it lacks, or could not be settled, is None."""

    table: str
    line: str
    kind: str | None
    rows: int | None
    years: int | None
    mean: float | None
    columns: tuple[ColumnUse, ...]
    notes: tuple[str, ...]

    @property
    def used(self) -> str:
        """The columns that were used, each with its meaning."""
        return "; ".join(f"{each.role} = {each.header}" for each in self.columns if each.role)

    @property
    def ignored(self) -> str:
        """The other columns."""
        names = [each.header for each in self.columns if not each.role]
        return ", ".join(names[:30]) + (f" and {len(names) - 30:,} more" if names[30:] else "")

    def sentence(self) -> str:
        """All of it, as text."""
        facts = [
            f"{self.rows:,} row{'s' * (self.rows > 1)}" if self.rows else "",
            f"{self.years:,} year{'s' * (self.years > 1)}" if self.years else "",
            "" if self.mean is None else f"mean annual loss {show(self.mean)}",
        ]
        kind = _KINDS.get(self.kind or "", self.kind) or "a table that cannot be used as it is"
        told = ", ".join(filter(None, facts))
        parts = (
            f"{self.line} is read from {self.table} as {kind}{': ' * bool(told)}{told}.",
            self.used and f"Used: {self.used}.",
            self.ignored and f"Not used: {self.ignored}.",
            *self.notes,
        )
        return " ".join(filter(None, parts))


def reading_table(readings: Sequence[Reading]) -> Table:
    """A row for each line that comes from data."""
    columns = (
        Output("line", "Line", "text"),
        Output("table", "Table", "text"),
        Output("kind", "Kind", "text"),
        Output("rows", "Rows", "count"),
        Output("years", "Years", "count"),
        Output("mean_annual_loss", "Mean annual loss"),
        Output("used", "Columns used", "text"),
        Output("ignored", "Columns not used", "text"),
        Output("notes", "Notes", "text"),
    )
    rows = (
        (e.line, e.table, e.kind, e.rows, e.years, e.mean, e.used, e.ignored, " ".join(e.notes))
        for e in readings
    )
    return Table("How the data was read", columns, tuple(rows))
