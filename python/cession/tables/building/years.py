"""The years that each table of claims covers, counting those with no loss."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession import limits
from cession.errors import InputError
from cession.model.checks import Floats
from cession.tables.meaning import vendors
from cession.tables.meaning.interpret import Data, count
from cession.tables.meaning.repeats import combined
from cession.tables.meaning.table import DataTable
from cession.tables.meaning.when import read_years, years_if_any
from cession.tables.settings import Settings

_NEEDS_YEARS = "Add the setting years: the number of years, counting those with no loss"
_OWN_YEARS = "Give the number that it covers in the Lines table, under years"
_CHANCE = 1e-4
"""Losses that would leave so many years empty less often than this do not cover them."""
_LONGEST_HISTORY = 300
_ROUNDING = 5.01e-7


@dataclass(frozen=True, eq=False)
class Calendar:
    """The years that data covers: `count` from `first`, each taken once for each sample."""

    first: int
    count: int
    samples: int = 1
    weights: Floats | None = None
    """Of each year."""


class Dated:
    """A table of claims, and its rows' years."""

    def __init__(self, data: Data) -> None:
        assert data.layout.year is not None
        self.data, self.table = data, data.table
        self.years = read_years(data.table, data.layout.year)
        self.samples = vendors.sample_numbers(data.table)
        # Rows that no line selects still show which years there were, unless chosen by year.
        self.seen = self.years
        if data.by_label and data.table.role("catalogue") is None:
            others = years_if_any(data.whole, data.layout.year)
            self.seen = others[others == np.floor(others)].astype(np.int64)
        self.low, self.high = int(self.seen.min()), int(self.seen.max())
        self.span = self.high - self.low + 1
        self.weights = None
        if (at := data.layout.weight) is not None:
            self.weights = data.table.numbers(at)
            data.table.refuse(at, self.weights < 0, "a weight of at least 0")

    @property
    def historical(self) -> bool:
        """Whether its years are the calendar's."""
        return self.low > 1800 and self.high < 2200

    def falls_short(self, years: int) -> bool:
        """Whether its losses lie too close together to be spread over so many years."""
        if self.span > 0.9 * years:
            return False
        keys = [self.years]
        if (at := self.table.role("event")) is not None:
            keys.append(self.table.groups(at, strict=False)[1])
        losses = len(self.years) if at is None else len(np.unique(combined(keys)))
        losses //= 1 if self.samples is None or at is not None else int(self.samples.max())
        return losses > 1 and losses * (self.span / years) ** (losses - 1) < _CHANCE


def calendars(tables: Sequence[Dated], settings: Settings) -> list[Calendar]:
    """Each table's. Those that cover as many years, and could be the same ones, start together."""
    counts = _counts(tables, count(settings, "years") if _need_setting(tables) else None)
    found = []
    for each, years in zip(tables, counts, strict=True):
        alike = [other for other, n in zip(tables, counts, strict=True) if n == years]
        low, high = min(other.low for other in alike), max(other.high for other in alike)
        if high - low >= years:
            low, high = each.low, each.high
        if high - low >= years:
            cause = (
                f"its years run from {low} to {high}, which is more than the {years:,} years given"
            )
            raise InputError(cause, each.table.title)
        first = 1 if low >= 1 and high <= years else low
        samples = _samples(each, settings)
        limits.within("years", years * samples, limits.SCENARIOS)
        found.append(Calendar(first, years, samples, _weights(alike, first, years)))
    return found


def _need_setting(tables: Sequence[Dated]) -> bool:
    return not all(each.data.years for each in tables)


def _counts(tables: Sequence[Dated], setting: int | None) -> list[int]:
    """A line's own years come first, then those that Oasis's weights show, then the setting."""
    shown = [_shown(each, setting, len(tables) > 1) for each in tables]
    rest = [each for each, years in zip(tables, shown, strict=True) if years is None]
    known = {
        years for each, years in zip(tables, shown, strict=True) if years and not each.data.years
    }
    if setting and known and setting not in known and not rest:
        cause = f"its weights show {min(known):,} periods, but the setting years is {setting:,}"
        raise InputError(cause, tables[0].table.title)
    counts = []
    for each, years in zip(tables, shown, strict=True):
        if years is None and setting:
            years = _from_setting(each, setting, len(tables) > 1)
        elif years is None:
            fitting = [n for n in known if each.high <= n and not each.falls_short(n)]
            years = fitting[0] if len(fitting) == 1 and not each.historical else _span(each, rest)
        counts.append(years)
    return counts


def _shown(dated: Dated, setting: int | None, others: bool) -> int | None:
    weights, table, own = dated.weights, dated.table, dated.data.years
    if weights is None or np.ptp(weights) or not weights[0]:
        return own
    weight = float(weights[0])
    if not vendors.is_oasis(table):
        # Equal weights need not be probabilities, unless they fit the years.
        years = round(min(1 / weight, limits.SCENARIOS))
        fits = abs(years * weight - 1) < 1e-9 and 1 < dated.high <= years
        return own or (years if fits and not setting and not dated.falls_short(years) else None)
    if own is None and others and setting and abs(1 / setting - weight) > _ROUNDING:
        setting = None  # it is for another table
    return _periods(table, weight, dated.high, own or setting)


def _periods(table: DataTable, weight: float, last: int, given: int | None) -> int | None:
    """The number of periods that a PeriodWeight shows. Oasis writes it to six decimals."""
    if given is not None:
        if abs(1 / given - weight) > _ROUNDING:
            cause = f"each period has the weight {weight:g}, but the setting years is {given:,}"
            raise InputError(cause, table.title)
        return given
    if not 1 / limits.SCENARIOS <= weight <= 1:
        return None
    years = round(1 / weight)
    alone = all(abs(1 / other - weight) > _ROUNDING for other in (years - 1, years + 1) if other)
    evident = abs(years * weight - 1) < 1e-12 and last > 0.95 * years
    if abs(1 / years - weight) <= _ROUNDING and (alone or evident):
        return years
    cause = f"the weight {weight:g} does not show the number of periods. {_NEEDS_YEARS}"
    raise InputError(cause, table.title)


def _from_setting(dated: Dated, years: int, others: bool) -> int:
    """The setting is for every table, so it may be wrong for one."""
    never = dated.historical and years > _LONGEST_HISTORY and dated.span < years / 10
    if not (never or dated.falls_short(years)):
        return years
    column = dated.table.name(dated.data.layout.year or 0)
    cause = (
        f"{column} runs only from {dated.low} to {dated.high}, but the setting years is {years:,}"
    )
    if never and others:
        return _span(dated, [dated])
    if never or others:
        raise InputError(f"{cause}. {_OWN_YEARS}", dated.table.title)
    dated.table.warn(f"{cause}. The other years are taken to have had no loss.")
    return years


def _span(dated: Dated, tables: Sequence[Dated]) -> int:
    """With a loss in every year, the years are likely to be all that there are."""
    alike = [each for each in tables if each.historical == dated.historical]
    joint = max(each.high for each in alike) - min(each.low for each in alike) + 1
    if dated.falls_short(joint):
        alike = [dated]
    low, high = min(each.low for each in alike), max(each.high for each in alike)
    years, column = high - low + 1, dated.table.name(dated.data.layout.year or 0)
    seen = np.zeros(min(years, sum(len(each.seen) for each in alike) + 1), bool)
    if len(seen) == years:
        for each in alike:
            seen[each.seen - low] = True
    if not seen.all():
        cause = f"has losses in only some of the years from {low} to {high}"
    elif low > 1 and not 1800 < low < 2200:
        cause = f"its years run from {low} to {high}, which does not show where they start"
    else:
        dated.table.warn(
            f"taken to cover {years:,} year{'s' * (years > 1)}, from {low} to {high} by {column}. "
            "If there were others, with no loss, give their total in the setting years."
        )
        return years
    raise InputError(f"{cause}. {_NEEDS_YEARS}", dated.table.title, column=column)


def _weights(tables: Sequence[Dated], first: int, years: int) -> Floats | None:
    """Those of the years of some tables, or None if they are equal."""
    weighted = [(e, e.weights) for e in tables if e.weights is not None and e.low >= first]
    weighted = [(each, values) for each, values in weighted if each.high < first + years]
    if not weighted or not np.ptp(np.concatenate([values for _, values in weighted])):
        return None
    by_year = np.full(years, np.nan)
    for each, values in weighted:
        places = each.years - first
        earlier = by_year[places]
        by_year[places[::-1]] = values[::-1]
        differs = (by_year[places] != values) | (~np.isnan(earlier) & (earlier != values))
        each.table.refuse(
            each.data.layout.weight or 0, differs, "one weight for all the rows of a year"
        )
    if (absent := np.isnan(by_year)).any():
        if (rest := 1 - np.nansum(by_year)) < -1e-3:
            cause = "the weights must be probabilities, so that years with no loss take the rest"
            raise InputError(cause, tables[0].table.title)
        by_year[absent] = max(rest, 0) / absent.sum()
    return by_year


def _samples(dated: Dated, settings: Settings) -> int:
    if dated.samples is None:
        return 1
    found = int(dated.samples.max())
    if (given := count(settings, "samples") or found) < found:
        raise InputError(f"samples is {given:,}, but the data has {found:,}", "Settings")
    return given
