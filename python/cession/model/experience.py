"""A book's past claims and premiums, restated as if they were those of the year to be covered."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cession.errors import InputError, place
from cession.model import checks
from cession.model.checks import Floats

ByYear = Mapping[int, float]
When = date | np.datetime64 | str | int
"""A date, as such or in ISO form, or just a year."""

Basis = Literal["losses occurring", "risks attaching"]
BASES: tuple[Basis, ...] = get_args(Basis)

_DAYS = 365.25


@dataclass(frozen=True)
class PastYear:
    """One year of experience. `development` takes its loss to a layer to the final amount."""

    year: int
    premium: float
    restated_premium: float
    development: float
    complete_from: float
    """The reporting threshold, restated by the most that any of the year's claims could be."""


class Experience:
    """Claims and premiums of past years, restated to the cover that starts at `inception`.

    A claim is developed, trended from its date to the new cover's mean date of loss, and cut to its
    policy's limit. Each year starts on the day and month of `inception`.

    Args:
        dates: Each claim's date of loss. A year alone stands for that year's mean date of loss.
        losses: Each claim's amount as it now stands, from the ground up.
        premiums: The premium of each year of experience, those with no claim included.
        inception: The first day of the new cover. A year alone stands for 1 January.
        trend: The yearly growth of claim amounts, such as 0.04.
        claim_index: An index of claim costs for each year and the new one, applied with `trend`.
        development: Each year's factor from its loss to a layer, as reported, to the final one.
        claim_development: Factors on single claims: one for each claim, or by year. `development`
            must then be for claims not yet reported only.
        rate_changes: The change in rates at the start of each year, the new one included.
        exposures: A measure of exposure for each year and the new one, in place of `rate_changes`.
        exposure_trend: The yearly inflation of the premiums' base, or of `exposures`.
        subject_premium: The premium of the new year. The default is the last year's, restated.
        threshold: The size from which claims are reported: one for all years, or by year.
        limits: Each claim's policy limit, or None for one that has none.
        sums_insured: The size of each claim's risk, for a surplus treaty that inures.
        years: The year that each claim counts in, if not that of its date.
        cover_basis: `losses occurring`, the default, has its mean date of loss six months after
            `inception`. `risks attaching` has it twelve months after, as annual policies do.
    """

    def __init__(
        self,
        dates: Iterable[When],
        losses: ArrayLike,
        premiums: ByYear,
        inception: When,
        *,
        trend: float | None = None,
        claim_index: ByYear | None = None,
        development: ByYear | None = None,
        claim_development: ByYear | ArrayLike | None = None,
        rate_changes: ByYear | None = None,
        exposures: ByYear | None = None,
        exposure_trend: float = 0.0,
        subject_premium: float | None = None,
        threshold: ByYear | float | None = None,
        limits: Iterable[float | None] | None = None,
        sums_insured: ArrayLike | None = None,
        years: Iterable[int] | None = None,
        cover_basis: Basis | None = None,
    ) -> None:
        start = _when("inception", inception)
        self.inception = start if isinstance(start, date) else date(start, 1, 1)
        self._notes: list[str] = []
        checks.choice("cover_basis", cover_basis or BASES[0], BASES)
        self._basis, self._middle = cover_basis, 12 if cover_basis == "risks attaching" else 6
        paid = _by_year("premium", premiums, above=0)
        self._years = _experience_years(paid, self.inception.year)
        self._trend = _yearly_rate("trend", trend or 0.0)
        self._index = self._to_new_year("claim_index", claim_index)
        restated = self._restate_premiums(
            paid, rate_changes, exposures, _yearly_rate("exposure_trend", exposure_trend)
        )
        self.premium_given = subject_premium is not None
        self.subject_premium = restated[self._years[-1]]
        if subject_premium is not None:
            self.subject_premium = checks.number("subject_premium", subject_premium, above=0)
        if exposures is not None:
            # A year with the new year's exposure would have the new year's premium.
            if subject_premium is None:
                raise InputError("with exposures, the new year's subject_premium is needed")
            restated = {year: part * self.subject_premium for year, part in restated.items()}

        given = checks.array("loss", losses, least=0) if np.size(losses) else np.empty(0)
        days, counted_in = self._place(dates, years, len(given))
        inside = np.isin(counted_in, self._years)
        self._note_outside(counted_in, inside)
        growth = self._growth(claim_development, counted_in)
        trended = np.array([self._trended(*each) for each in zip(days, counted_in, strict=True)])
        tops = _column("limit", limits, len(given), blank=math.inf)
        _refuse(given > tops * (1 + 1e-9), "loss is above the claim's limit")
        self.dates = [day for day, keep in zip(days, inside, strict=True) if keep]
        self.claim_years: NDArray[np.int64] = counted_in[inside]
        self.reported: Floats = given[inside]
        self.factors: Floats = (growth * trended)[inside]
        self.limits: Floats = tops[inside]
        self.losses: Floats = np.minimum(self.reported * self.factors, self.limits)
        """The restated claims."""
        self.sums_insured: Floats | None = None
        """The size of each claim's risk, trended as the claim is."""
        if sums_insured is not None:
            self.sums_insured = (_column("sum_insured", sums_insured, len(given)) * trended)[inside]

        self.threshold_given = threshold is not None
        # A claim that closed at nil says nothing of the size from which claims are listed.
        least = min(filter(None, self.reported.tolist()), default=0.0)
        if not isinstance(threshold, Mapping):
            threshold = dict.fromkeys(self._years, least if threshold is None else threshold)
        thresholds = self._for_each_year("threshold", threshold, least=0)
        factors = dict.fromkeys(self._years, 1.0)
        if development is not None:
            factors = self._for_each_year("development", development, least=0.1, most=1e3)
        by_year = claim_development if isinstance(claim_development, Mapping) else {}
        self.years = tuple(
            PastYear(
                year,
                paid[year],
                restated[year],
                factors[year],
                thresholds[year]
                * self._trended(self._day(year, 0), year)
                * float(growth[counted_in == year].max(initial=by_year.get(year, 1.0))),
            )
            for year in self._years
        )
        largest = self.reported.max(initial=0)
        if (piled := np.count_nonzero((self.reported == largest) & (self.limits > largest))) > 2:
            self._notes.append(
                f"{piled} claims are all of the largest size, {largest:,.10g}, and are trended "
                "past it. If that is a policy limit, give each claim its limit."
            )
        if trend is None and claim_index is None:
            self._notes.append("Claims are not trended. Give a trend, which may be 0.")
        if development is None and claim_development is None:
            self._notes.append(
                "No year is developed, so late and open claims are not allowed for. "
                "Give each year's development, which may be 1."
            )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user should know of how the claims and premiums were restated."""
        return tuple(self._notes)

    @property
    def complete_from(self) -> float:
        """The restated size above which every year's claims are all in the list."""
        return max(year.complete_from for year in self.years)

    @property
    def reported_premiums(self) -> Floats:
        """The part of each year's restated premium whose losses have been reported."""
        return np.array([year.restated_premium / year.development for year in self.years])

    def by_year(self, values: Floats) -> Floats:
        """The sum in each year of a value for each claim."""
        sums = np.bincount(self.claim_years - self._years[0], values, len(self._years))
        return sums.astype(np.float64)

    def _day(self, year: int, months: int) -> date:
        """So many months into a year of cover."""
        years, month = divmod(self.inception.month - 1 + months, 12)
        return date(year + years, month + 1, min(self.inception.day, 28 if month == 1 else 30))

    def _trended(self, day: date, year: int) -> float:
        elapsed = (self._day(self.inception.year, self._middle) - day).days / _DAYS
        return math.pow(1 + self._trend, elapsed) * self._index.get(year, 1.0)

    def _for_each_year(self, name: str, given: ByYear, **bounds: float) -> dict[int, float]:
        values = _by_year(name, given, **bounds)
        for year in self._years:
            if year not in values:
                raise InputError(f"{name} is needed for every year, but {year} has none")
        return values

    def _to_new_year(self, name: str, given: ByYear | None) -> dict[int, float]:
        """The new year's value over each year's."""
        if given is None:
            return {}
        values, new = self._for_each_year(name, given, above=0), self.inception.year
        if new not in values:
            raise InputError(f"{name} is needed for the new year too, which is {new}")
        return {year: values[new] / values[year] for year in self._years}

    def _restate_premiums(
        self, paid: ByYear, changes: ByYear | None, exposures: ByYear | None, inflation: float
    ) -> dict[int, float]:
        """With `exposures`, the premiums come as parts of the new year's."""
        new = self.inception.year
        inflated = {year: (1 + inflation) ** (new - year) for year in self._years}
        if exposures is not None:
            if changes is not None:
                raise InputError(
                    "give rate changes or exposures, but not both: each restates the premium"
                )
            growth = self._to_new_year("exposure", exposures)
            return {year: inflated[year] / growth[year] for year in self._years}
        rates = {
            year: _yearly_rate(f"rate_change of {year}", change)
            for year, change in _by_year("rate_change", changes or {}).items()
        }
        later = range(self._years[0] + 1, new + 1)
        if rates and (missing := [str(year) for year in later if year not in rates]):
            self._notes.append(f"No rate change is given for {', '.join(missing)}, so it is 0.")
        return {
            year: paid[year]
            * inflated[year]
            * math.prod(1 + rates.get(after, 0.0) for after in range(year + 1, new + 1))
            for year in self._years
        }

    def _place(
        self, dates: Iterable[When], years: Iterable[int] | None, count: int
    ) -> tuple[list[date], NDArray[np.int64]]:
        """Each claim's date, and the year that it counts in."""
        days, found, opening = [], [], (self.inception.month, self.inception.day)
        dated = False
        for row, given in enumerate(dates, 1):
            with place(row=row):
                when = _when("date", given)
            if isinstance(when, date):
                dated = True
                days.append(when)
                found.append(when.year - ((when.month, when.day) < opening))
            else:
                days.append(self._day(when, self._middle))
                found.append(when)
        _same_length("date", len(days), count)
        counted_in = np.array(found, np.int64)
        if years is not None:
            named = _column("year", list(years), count)
            # A policy that is written in one year has claims in that year and the next few.
            strays = (
                (named != np.floor(named)) | (counted_in < named - 1) | (counted_in > named + 5)
            )
            _refuse(strays, "year does not fit the claim's date")
            if self._basis is None and (late := np.count_nonzero(counted_in > named)):
                self._notes.append(
                    f"{late:,} of the claims occurred after the year that they count in, as they "
                    "do by underwriting year, but are trended for a cover of losses occurring. "
                    "Give the cover_basis: losses occurring or risks attaching."
                )
            counted_in = named.astype(np.int64)
        elif dated and self._basis == "risks attaching":
            self._notes.append(
                "Each claim counts in the year of its date. For risks attaching, give its "
                "underwriting year too."
            )
        return days, counted_in

    def _note_outside(self, years: NDArray[np.int64], inside: NDArray[np.bool_]) -> None:
        if len(inside) and not inside.any():
            first, last = self._years[0], self._years[-1]
            raise InputError(f"no claim is in the years that have a premium, {first} to {last}")
        if not inside.all():
            listed = ", ".join(map(str, np.unique(years[~inside])))
            self._notes.append(
                f"{np.count_nonzero(~inside):,} of {len(inside):,} claims are left out, since "
                f"their years have no premium as experience: {listed}."
            )

    def _growth(self, given: ByYear | ArrayLike | None, years: NDArray[np.int64]) -> Floats:
        if isinstance(given, Mapping):
            factors = self._for_each_year("claim_development", given, above=0)
            return np.array([factors.get(year, 1.0) for year in years.tolist()])
        return _column("claim_development", given, len(years), blank=1.0)


def _when(name: str, value: object) -> date | int:
    if isinstance(value, np.datetime64):
        value = str(value.astype("datetime64[D]"))
    if isinstance(value, str):
        try:
            value = date.fromisoformat(value)
        except ValueError:
            raise InputError(f"{name} must be a date such as 2024-03-31, not {value!r}") from None
    if isinstance(value, date):
        checks.whole(f"{name}'s year", value.year, least=1800, most=2300)
        return value.date() if isinstance(value, datetime) else value
    return checks.whole(f"{name}, if it is a year,", value, least=1800, most=2300)


def _by_year(name: str, given: ByYear, **bounds: float) -> dict[int, float]:
    if not hasattr(given, "items"):
        raise InputError(f"{name} must be given by year, such as {{2023: 1.0, 2024: 1.2}}")
    return {
        checks.whole("year", year, least=1800, most=2300): checks.number(
            f"{name} of {year}", value, **bounds
        )
        for year, value in given.items()
    }


def _experience_years(premiums: ByYear, new: int) -> list[int]:
    years = sorted(premiums)
    if not years:
        raise InputError(f"no year before the new cover, which is that of {new}, has a premium")
    if years[-1] >= new:
        raise InputError(f"the years of experience must end before {new}, the year of inception")
    if gaps := sorted(set(range(years[0], years[-1])) - set(years)):
        raise InputError(f"{gaps[0]} has no premium. A year with no claim is experience too")
    return years


def _yearly_rate(name: str, value: float) -> float:
    if not -0.9 <= checks.number(name, value) < 1:
        hint = f"For {value:g}%, write {value / 100:.10g}"
        raise InputError(f"{name} must lie between -90% and 100%, not {value:.10g}. {hint}")
    return value


def _column(name: str, given: object, count: int, blank: float | None = None) -> Floats:
    """A positive number for each claim. `blank` stands for any that is None."""
    if given is None:
        return np.full(count, blank)
    values = list(given) if isinstance(given, Iterable) else [given] * count
    _same_length(name, len(values), count)
    column = np.empty(count)
    for row, value in enumerate(values):
        with place(row=row + 1):
            absent = blank is not None and value in (None, blank)
            column[row] = blank if absent else checks.number(name, value, above=0)
    return column


def _same_length(name: str, length: int, count: int) -> None:
    if length != count:
        raise InputError(f"{name} has {length:,} rows, but there are {count:,} losses")


def _refuse(bad: NDArray[np.bool_], cause: str) -> None:
    if bad.any():
        raise InputError(cause, row=int(bad.argmax()) + 1)
