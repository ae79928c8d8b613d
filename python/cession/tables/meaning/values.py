"""What a column's first values look like, and the role that they and its name agree on."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cession.model.checks import Floats
from cession.tables.cells import Cell, is_blank, squash
from cession.tables.formats import dates
from cession.tables.formats.columns import Column
from cession.tables.meaning import names
from cession.tables.meaning.headers import HEAD_ROWS
from cession.tables.meaning.names import Clue, Rank
from cession.tables.meaning.units import currency_of, scale_of
from cession.tables.numbers import readings

MISSING = frozenset(("", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none", "nil", "?", "."))
"""What is written for nothing, after `squash`, which leaves no trace of a dash."""
_VIEW = re.compile(
    r"(gross|net|groundup|insured|ceded|retained)(loss(es)?|of\w+)?|netprecat|fgu|gu|gr|gul|il|ri|rl"
    r"|brutto|netto|mean|analytical|sampled|median|rms|air|verisk|kcc|touchstone|risklink"
    r"|corelogic|impactforecasting"
)
"""Labels that each stand for one way to see the same loss."""
COUNTED = re.compile(r"[^\W\d]{1,12}[ _#.-]{0,2}(\d{1,9})")
"""A number after a word, as in Sim 12 or AY2019."""
_YEAR, _MONTHS = r"(?:19|20)\d\d", "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
PART_OF_YEAR = re.compile(
    rf"({_YEAR})(?:[-/]\d\d?|[-/]20\d\d|[- ]?[QHM]\d\d?)"
    rf"|(?:[QH][1-4][- /]?|[1-4]Q ?|(?:0?[1-9]|1[0-2])/)({_YEAR})"
    rf"|(?i:{_MONTHS})[a-z]{{0,6}}[- ]({_YEAR}|(?<=-)\d\d)"
)
"""A month, a quarter or a treaty year, as in 2021-03, Q1 2021 or Mar-21."""
_AMOUNTS = (
    *("loss", "sd", "independent_sd", "correlated_sd", "cv", "variance", "exposure", "limit"),
    *("deductible", "weight", "rate", "probability", "exceedance", "return_period"),
)


@dataclass(frozen=True, eq=False)
class Look:
    """A column's first cells that are not blank: its numbers, its dates and its other texts."""

    numbers: Floats
    dates: int
    texts: tuple[str, ...]

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "Look":
        """The look of some cells."""
        numbers, count, texts = [], 0, []
        for cell in cells:
            if isinstance(cell, str):
                point, comma, _ = readings(cell)
                if (value := comma if point is None else point) is not None:
                    numbers.append(value)
                elif dates.written(cell):
                    count += 1
                elif not is_blank(cell) and squash(cell[:100]) not in MISSING:
                    texts.append(cell.strip())
            elif isinstance(cell, int | float) and not isinstance(cell, bool):
                numbers.append(float(cell) if abs(cell) < 1e300 else np.inf)
            elif dates.written(cell):
                count += 1
        return cls(np.array(numbers), count, tuple(texts))

    @classmethod
    def across(cls, column: Column) -> "Look":
        """The look of a whole column: its first cells, some from all along it, and its texts."""
        filled = np.flatnonzero(~column.blanks())
        rows = np.union1d(filled[:20], filled[:: len(filled) // HEAD_ROWS + 1])
        return cls.of([*map(column.cell, rows.tolist()), *column.texts[:20]])

    @property
    def flat(self) -> bool:
        """Whether they are all the same, or there are none."""
        return len({*self.numbers.tolist(), *self.texts}) < 2 and not self.dates

    @property
    def empty(self) -> bool:
        """Whether there is nothing to go by."""
        return not (len(self.numbers) or self.dates or self.texts)

    @property
    def numeric(self) -> bool:
        """Whether most are numbers. A few words may be a total's label, or slips."""
        return len(self.numbers) > self.dates + len(self.texts)

    @property
    def dated(self) -> bool:
        """Whether most are dates."""
        return self.dates > len(self.numbers) + len(self.texts)

    @property
    def whole(self) -> bool:
        """Whether they are whole numbers, from 0."""
        return self.numeric and bool((self.numbers == abs(np.floor(self.numbers))).all())

    @property
    def fractions(self) -> bool:
        """Whether they lie from 0 to 1, and are not just those two."""
        return self.numeric and not self.whole and self.between(0, 1)

    def between(self, low: float, high: float) -> bool:
        """Whether they are numbers in a range."""
        return self.numeric and bool(low <= self.numbers.min() and self.numbers.max() <= high)

    def mostly(self, pattern: re.Pattern[str]) -> bool:
        """Whether most are texts of one form."""
        count = sum(bool(pattern.fullmatch(text)) for text in self.texts)
        return 2 * count > len(self.numbers) + self.dates + len(self.texts)


def clue_of(header: str, look: Look) -> Clue | None:
    """The first role that the name suggests and the values bear out, or else the values' own."""
    suggested = names.clues(header)
    if look.texts and not len(look.numbers) and _are_views({*map(squash, look.texts)}):
        usual = suggested and suggested[0].role in ("perspective", "line")
        return suggested[0] if usual else Clue("perspective", Rank.VALUES)
    if names.words(header) & {"month", "period"} and dates.are_months(look.numbers):
        late = names.words(header) & {"report", "payment", "paid", "underwriting", "valuation"}
        if not (late and suggested):
            return Clue("date", Rank.REMOTE if late else Rank.CLEAR)
    for clue in suggested:
        if _fits(clue, look) or _are_claim_numbers(clue, header, look):
            return clue
    if look.dated or look.mostly(PART_OF_YEAR):
        when = names.words(header) & {
            "accident",
            "loss",
            "event",
            "date",
            "day",
            "period",
            "month",
            "quarter",
        }
        late = names.words(header) & {"report", "payment", "paid", "underwriting"}
        if late == {"underwriting"} and not look.dated:
            return Clue("year", Rank.LIKELY)
        return Clue("date", Rank.REMOTE if late else Rank.CLEAR if when else Rank.VALUES)
    if look.texts and not len(look.numbers):
        labels = {*look.texts}
        if 3 * sum(map(bool, map(currency_of, labels))) >= 2 * len(labels):
            return Clue("currency", Rank.VALUES)
        # K and M may be the codes of anything.
        if len(labels) > 1 and all(len(each) > 2 and scale_of(each) for each in labels):
            return Clue("unit", Rank.VALUES)
        if "run" in names.words(header):
            return Clue("view", Rank.LIKELY)
    if look.whole and look.between(1950, 2100) and header:
        return Clue("year", Rank.VALUES)
    return None


def _are_claim_numbers(clue: Clue, header: str, look: Look) -> bool:
    """In any order. Small ones may be counts of claims."""
    numbered = clue.role == "claim" and "id" in names.words(header)
    return numbered and look.whole and look.between(1000, np.inf)


def _are_views(labels: set[str]) -> bool:
    # Alone, Insured is more likely to say who claimed.
    return labels != {"insured"} and all(map(_VIEW.fullmatch, labels))


def _fits(clue: Clue, look: Look) -> bool:
    role, usual = clue.role, clue.rank == Rank.USUAL
    if role in ("year", "simulation"):
        worded = look.mostly(COUNTED) or look.mostly(PART_OF_YEAR)
        if usual:
            return (
                look.empty or worded or bool(len(look.numbers)) or (role == "year" and look.dated)
            )
        if role == "simulation" or clue.rank == Rank.CLEAR:
            return look.whole or worded
        # Years insured is a length of time.
        return worded or (look.whole and look.between(1800, 2200))
    if role == "date":
        coded = look.numeric and not np.isnan(dates.from_numbers(look.numbers)[0]).any()
        return usual or coded or look.dated or look.mostly(PART_OF_YEAR)
    if role in _AMOUNTS:
        if usual:
            return role == "loss" or look.empty or bool(len(look.numbers))
        if role == "rate":
            return look.numeric and not look.whole and look.between(0, np.inf)
        return look.numeric
    if role == "month" and look.texts:
        return all(map(dates.month_number, look.texts)) and not look.mostly(PART_OF_YEAR)
    if role in ("month", "day", "sequence"):
        return look.between(0, {"month": 12, "day": 367}.get(role, np.inf))
    if role == "currency":
        # ISO 4217 numbers the currencies too.
        return bool(look.texts) or (look.whole and look.between(8, 999))
    if role == "unit":
        return any(scale_of(text) or currency_of(text) for text in look.texts)
    if role == "claim":
        # Under Claim or Claims, numbers may be the amounts.
        return not look.numeric or (look.whole and bool((np.diff(look.numbers) >= 0).all()))
    return usual or not look.dated or role in (names.OTHER, "view")
