"""Seeded books of given years for a buyer, and their layers in plain NumPy."""

from functools import cache
from typing import NamedTuple

import numpy as np

from cession import Line, Model, Sample, YearEvents

PREMIUMS = {"Fire": 45.0, "Storm": 22.0, "Small": 130.0}


class Book(NamedTuple):
    model: Model
    claims: dict
    small: np.ndarray
    weights: np.ndarray | None

    def gross(self, line):
        year, size = self.claims[line]
        return np.bincount(year, size, len(self.small))

    def mean(self, values):
        return np.average(values, axis=-1, weights=self.weights)


@cache
def claims_book(seed, years, lumpy=False, weighted=False):
    """With `lumpy`, storms come in three sizes, so a layer does well in several places."""
    random, claims = np.random.default_rng(seed), {}
    for line, frequency in (("Fire", 4.0), ("Storm", 0.7)):
        year = np.repeat(np.arange(years), random.poisson(frequency, years))
        size = np.minimum(2 * random.random(len(year)) ** -random.uniform(0.55, 0.7), 120)
        if line == "Storm" and lumpy:
            kinds = random.choice([12, 35, 62], len(year), p=[0.86, 0.11, 0.03])
            size = kinds * random.lognormal(0, 0.06, len(year))
        elif line == "Storm":
            size = random.lognormal(2, 1, len(year))
        claims[line] = year, size
    small = random.gamma(100, 1, years)
    weights = random.uniform(0.2, 2, years) if weighted else None
    lines = [
        Line(line, YearEvents(year + 1, size, years), premium=PREMIUMS[line])
        for line, (year, size) in claims.items()
    ]
    lines.append(Line("Small", Sample(small), premium=PREMIUMS["Small"], expenses=25))
    return Book(Model(lines, weights=weights), claims, small, weights)


def layer_years(book, line, attachment, limit, reinstatements, rate):
    """What a whole layer pays in each year, and its reinstatement premium in deposits."""
    year, size = book.claims[line]
    parts = np.bincount(year, np.clip(size - attachment, 0, limit), len(book.small))
    further = rate * np.minimum(parts, reinstatements * limit) / (limit or 1)
    return np.minimum(parts, (reinstatements + 1) * limit), further
