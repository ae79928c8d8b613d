"""How data is read, with nothing worked out from it."""

from dataclasses import dataclass

from cession.studies.display import Output, Table
from cession.studies.result import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Inspection(Result):
    """What a run would make of each data table. `problem` is why it would stop, if it would."""

    TITLE = "How the data is read"
    FIGURES = (
        Output("kind", "Kind of table", "text"),
        Output("rows", "Rows used", "count"),
        Output("years", "Years", "count"),
        Output("mean_annual_loss", "Mean annual loss"),
    )
    TABLES = ("columns", "reading")
    CURVES = ("reading",)

    problem: str | None = None

    @property
    def kind(self) -> str | None:
        """The kinds of the tables."""
        return ", ".join(dict.fromkeys(each.kind for each in self.readings if each.kind)) or None

    @property
    def rows(self) -> int | None:
        """The rows that each line takes, if that is one number."""
        return _one({each.rows for each in self.readings})

    @property
    def years(self) -> int | None:
        """The years that each line covers, if that is one number."""
        return _one({each.years for each in self.readings})

    @property
    def mean_annual_loss(self) -> float | None:
        """The sum over the lines, before any cap or factor."""
        means = [each.mean for each in self.readings if each.mean is not None]
        return sum(means) if means and len(means) == len(self.readings) else None

    @property
    def columns(self) -> Table:
        """Each column and what it is used as, with its table if there are several."""
        found: dict[tuple[str, str], tuple[str, str, str]] = {}
        for reading in self.readings:
            for each in reading.columns:
                if each.role or (reading.table, each.header) not in found:
                    use = each.role or "not used", each.reason, each.example
                    found[reading.table, each.header] = use
        labels = ("table", "column", "meaning", "evidence", "example")
        columns = tuple(Output(name, name.capitalize(), "text") for name in labels)
        first = int(len({table for table, _ in found}) < 2)
        rows = tuple((*place, *use)[first:] for place, use in found.items())
        return Table("Columns", columns[first:], rows)

    def summary(self) -> str:
        """Whether the data can be used."""
        if self.problem:
            return f"The data cannot be used as it is. {self.problem.rstrip('.')}."
        tables = ", ".join(dict.fromkeys(each.table for each in self.readings))
        return f"{tables} can be used as {self.kind}." if tables else "No line comes from data."


def _one(values: set[int | None]) -> int | None:
    return values.pop() if len(values) == 1 else None
