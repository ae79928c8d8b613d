"""Claims or events by year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from cession import limits
from cession.errors import InputError
from cession.model import checks
from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.tables.building.events import Events, Register, recurrences
from cession.tables.cells import Cell, mismatch, squash
from cession.tables.meaning import vendors
from cession.tables.meaning.table import DataTable
from cession.tables.numbers import readings
from cession.tables.settings import Settings

_YEAR_IN_DATE = re.compile(
    r"(\d{4})[-/.]\d\d?[-/.]\d\d?(?:[T ].*)?"
    r"|(?:\d\d?|[^\W\d]{3,9})[-/. ]+(?:\d\d?|[^\W\d]{3,9})[-/., ]+(\d{4})(?: .*)?"
)
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_NEEDS_YEARS = "Add the setting years: the number of years, counting those with no loss"


def year_column(table: DataTable, settings: Settings) -> int | None:
    """The column that says when each row happened, if the rows are claims or events."""
    year, period = table.role("year"), table.role("period")
    # Beside its Period, an Oasis table has a Year that is only part of a date.
    if period is not None and (year is None or table.role("event") is not None):
        return period
    if year is None and "years" in settings and table.role("rate") is None:
        return table.role("date")
    return year


def read_years(table: DataTable, at: int) -> Whole:
    """Each row's year, from years or dates."""
    column = table.column(at)
    with table.place(at):
        years = column.filled(_year, table.rows)
    if at == table.role("date"):
        # Calc hands a function its dates as counts of days, and databases write 19800103.
        days = (column.values > 10_000) & (column.values < 100_000)
        dates = _EXCEL_EPOCH + years[days].astype("timedelta64[D]")
        years = np.where(years > 10_000_000, years // 10_000, years)
        years[days] = dates.astype("datetime64[Y]").astype(np.int64) + 1970
        table.refuse(at, (years < 1000) | (years > 9999), "a date")
    return table.whole(at, years)


def _year(cell: Cell) -> float:
    if isinstance(cell, date):
        return cell.year
    if isinstance(cell, str):
        if found := _YEAR_IN_DATE.fullmatch(cell.strip()):
            return int(found[1] or found[2])
        # A year is whole, so 1,234 is not in doubt.
        if values := [each for each in readings(cell)[:2] if each is not None]:
            return min(values, key=lambda value: (not value.is_integer(), -value))
    raise mismatch("a year, or a date with all four digits of its year", cell)


def read_events(
    table: DataTable, years: Whole, parts: Sequence[int], register: Register, settings: Settings
) -> Events | None:
    """Each row's event, if they are named. `parts` are the columns that split an event's loss."""
    if (at := table.role("event")) is None:
        return None
    numbers = register.read(table, at)
    model = None if (code := table.role("model")) is None else table.whole(code)
    rule = settings.word("repeated_events", "separate" if vendors.is_oasis(table) else None)
    # Claims often share an event. In a catastrophe model's table, that needs a second look.
    if rule == "add" or (rule is None and squash(table.headers[at]) != "eventid"):
        return Events(numbers, model)
    others = (model, vendors.sample_numbers(table), *(table.groups(each)[1] for each in parts))
    recur = recurrences([years, numbers, *(each for each in others if each is not None)])
    if recur is None or rule == "separate":
        return Events(numbers, model, recur)
    table.warn(
        f"row {table.rows[(recur > 0).argmax()]} repeats an event within a year, and such rows "
        "are added as one event. If each is an occurrence, set repeated_events to separate."
    )
    return Events(numbers, model)


@dataclass(frozen=True, eq=False)
class Calendar:
    """The years that data covers: `count` from `first`, each taken once for each sample."""

    first: int
    count: int
    samples: int
    weights: Floats | None

    @property
    def size(self) -> int:
        """The number of scenarios."""
        return self.count * self.samples

    def place(self, table: DataTable, years: Whole) -> Whole:
        """Each row's scenario, from 1."""
        years -= self.first - 1
        samples = vendors.sample_numbers(table)
        return years if samples is None else (years - 1) * self.samples + samples


def read_calendar(tables: Sequence[tuple[DataTable, Whole]], settings: Settings) -> Calendar:
    """One calendar for all the tables of a model, each given with its rows' years."""
    title = tables[0][0].title
    low = min(int(years.min()) for _, years in tables)
    high = max(int(years.max()) for _, years in tables)
    count = _count(settings, "years")
    weighted = [(table, years, *found) for table, years in tables if (found := _weights(table))]
    weights = np.concatenate([each[3] for each in weighted]) if weighted else np.ones(1)
    equal = weights.min() == weights.max()
    if weighted and equal and vendors.is_oasis(weighted[0][0]):
        count = _periods(weighted[0][0], float(weights[0]), high, count)
    if count is None:
        count = _span(tables, low, high)
    first = 1 if low >= 1 and high <= count else low
    if high - first >= count:
        cause = f"its years run from {low} to {high}, which is more than the {count:,} years given"
        raise InputError(cause, title)
    samples = _samples([table for table, _ in tables], settings)
    limits.within("years", count * samples, limits.SCENARIOS)
    if equal:
        return Calendar(first, count, samples, None)
    by_year = np.full(count, np.nan)
    for table, years, at, values in weighted:
        by_year[years[::-1] - first] = values[::-1]
        table.refuse(at, by_year[years - first] != values, "one weight for all the rows of a year")
    if (absent := np.isnan(by_year)).any():
        if (rest := 1 - np.nansum(by_year)) < -1e-3:
            cause = "the weights must be probabilities, so that years with no loss take the rest"
            raise InputError(cause, title)
        by_year[absent] = max(rest, 0) / absent.sum()
    return Calendar(first, count, samples, np.repeat(by_year, samples))


def _count(settings: Settings, name: str) -> int | None:
    def reader(_: Cell) -> int:
        count = checks.whole(name, settings.number(name), least=1)
        limits.within(name, count, limits.SCENARIOS)
        return count

    return settings.read(name, reader)


def weight_column(table: DataTable) -> int | None:
    """The column of the years' weights."""
    at = table.role("period_weight")
    return table.role("weight") if at is None else at


def _weights(table: DataTable) -> tuple[int, Floats] | None:
    if (at := weight_column(table)) is None:
        return None
    values = table.numbers(at)
    table.refuse(at, values < 0, "a weight of at least 0")
    return at, values


def _periods(table: DataTable, weight: float, last: int, given: int | None) -> int | None:
    """The number of periods that a PeriodWeight shows. Oasis writes it to six decimals."""
    rounding = 5.01e-7
    if given is not None:
        if abs(1 / given - weight) > rounding:
            cause = f"each period has the weight {weight:g}, but the setting years is {given:,}"
            raise InputError(cause, table.title)
        return given
    if not 1 / limits.SCENARIOS <= weight <= 1:
        return None
    count = round(1 / weight)
    alone = all(abs(1 / other - weight) > rounding for other in (count - 1, count + 1) if other)
    evident = abs(count * weight - 1) < 1e-12 and last > 0.95 * count
    if abs(1 / count - weight) <= rounding and (alone or evident):
        return count
    cause = f"the weight {weight:g} does not show the number of periods. {_NEEDS_YEARS}"
    raise InputError(cause, table.title)


def _span(tables: Sequence[tuple[DataTable, Whole]], low: int, high: int) -> int:
    """With a loss in every year, the years are likely to be all that there are."""
    table, count = tables[0][0], high - low + 1
    if count <= sum(len(years) for _, years in tables) and (low <= 1 or 1800 < low < 2200):
        seen = np.zeros(count, bool)
        for _, years in tables:
            seen[years - low] = True
        if seen.all():
            table.warn(
                f"taken to cover {count:,} years, from {low} to {high}. "
                "If there were others, with no loss, give their total in the setting years."
            )
            return count
    cause = f"has losses in only some of the years from {low} to {high}. {_NEEDS_YEARS}"
    raise InputError(cause, table.title)


def _samples(tables: Sequence[DataTable], settings: Settings) -> int:
    found = [int(s.max()) for table in tables if (s := vendors.sample_numbers(table)) is not None]
    if not found:
        return 1
    if len(found) < len(tables):
        raise InputError("some data files hold samples and some do not", "Lines")
    count = _count(settings, "samples") or max(found)
    if count < max(found):
        raise InputError(f"samples is {count:,}, but the data has {max(found):,}", "Settings")
    return count
