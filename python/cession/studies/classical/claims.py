"""Claims between a floor and a ceiling, and the retention that removes most of their variance."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cession._engine import classical as engine
from cession._engine.measures import sum_rows
from cession.errors import InputError
from cession.model import (
    Benktander,
    Compound,
    Discrete,
    Distribution,
    EventRates,
    Model,
    NegativeBinomial,
    Pareto,
    Sample,
    Simulation,
)
from cession.model.losses import Loss
from cession.model.simulate import simulate
from cession.studies.classical.curves import Curve, Layer, curve_of, descend, greatest
from cession.studies.classical.evidence import (
    Evidence,
    annual_curve,
    from_scenarios,
    rough_variance,
    weights_of,
)


class Claims(ABC):
    """The part of each claim that lies between a floor and a ceiling."""

    @abstractmethod
    def above(self, retention: float) -> Layer:
        """The year's total above a retention. Its covariance is with the total above the floor."""

    @abstractmethod
    def best_retention(self) -> float:
        """Where the covariance of what is kept with what is ceded is greatest."""

    @abstractmethod
    def held_bytes(self) -> int:
        """The memory that it keeps."""


@dataclass(frozen=True)
class Count:
    """The mean count of independent claims. `dispersion` is its variance over that mean."""

    count: float
    dispersion: float

    def total(self, claim: Layer, whole_mean: float) -> Layer:
        """From a layer of one claim to its total in a year."""
        return Layer(
            self.count * claim.mean,
            self.count * (claim.variance + self.dispersion * claim.mean**2),
            self.count * (claim.covariance + self.dispersion * claim.mean * whole_mean),
        )


@dataclass(frozen=True)
class Counted(Count):
    """A count of claims, and the size of each."""

    size: Distribution


def counted(loss: Loss) -> Counted | None:
    """A loss as a count of independent claims, if it is one. A year's total is one claim."""
    if isinstance(loss, Distribution):
        return Counted(1.0, 0.0, loss)
    if isinstance(loss, Compound):
        count = loss.frequency
        spread = count.variance / count.mean if isinstance(count, NegativeBinomial) else 1.0
        return Counted(count.mean, spread, loss.severity)
    if isinstance(loss, EventRates) and loss.sd is None and (rate := float(loss.rate.sum())) > 0:
        return Counted(rate, 1.0, Discrete(loss.mean, loss.rate / rate))
    return None


def independent(model: Model, lines: Sequence[int]) -> bool:
    """Whether nothing joins these lines: no copula, no shared events and no shared data."""
    given = sum(not isinstance(model.lines[each].loss, Distribution | Compound) for each in lines)
    return len(lines) < 2 or (model.dependence is None and given < 2)


class CurveClaims(Claims):
    """One line's claims, exactly."""

    def __init__(self, count: Count, size: Curve, floor: float, ceiling: float) -> None:
        self.size, self._count, self._floor, self._ceiling = size, count, floor, ceiling
        self._mean = size.layer(floor, ceiling).mean

    def above(self, retention: float) -> Layer:
        ceded = self.size.layer(retention, self._ceiling)
        # A claim that reaches the retention has filled the layer below it.
        unfilled = retention - self._floor - (self._mean - ceded.mean)
        claim = ceded._replace(covariance=ceded.variance + unfilled * ceded.mean)
        return self._count.total(claim, self._mean)

    def best_retention(self) -> float:
        floor, ceiling, count = self._floor, self._ceiling, self._count
        closed = isinstance(count, Counted) and _closed_form(count, floor, ceiling)
        return closed or self.size.best_retention(floor, ceiling, count.dispersion)

    def held_bytes(self) -> int:
        return self.size.held_bytes()


def _closed_form(claims: Counted, floor: float, ceiling: float) -> float | None:
    """Benktander's sections 11 and 16, for a floor anywhere above the least claim."""
    size = claims.size
    if claims.dispersion != 1 or floor < size.least():
        return None
    if isinstance(size, Pareto) and size.alpha > 2:
        alpha, top = size.alpha, ceiling / floor
        free = (alpha - 1) / (alpha - 2)
        if top == math.inf:
            return floor * free

        def slope(m: float) -> float:
            return m * (alpha - 2) + m * math.pow(m / top, alpha - 1) - (alpha - 1)

        return floor * descend(slope, 1, free - 1, 1, top)
    if isinstance(size, Benktander) and size.b == 0.5 and ceiling == math.inf:
        root = (1 + math.sqrt(1 + 4 * size.a**2 * floor / size.minimum)) / (2 * size.a)
        return size.minimum * root * root
    return None


def exact_claims(claims: Counted, floor: float, ceiling: float) -> CurveClaims:
    """A line's claims, on the curve of their size."""
    return CurveClaims(claims, curve_of(claims.size, ceiling), floor, ceiling)


@dataclass(frozen=True)
class _Independent(Claims):
    """Lines whose variances add, under one retention."""

    parts: tuple[CurveClaims, ...]
    floor: float
    ceiling: float

    def above(self, retention: float) -> Layer:
        layers = [part.above(retention) for part in self.parts]
        return Layer(*map(math.fsum, zip(*layers, strict=True)))

    def best_retention(self) -> float:
        def covariance(retention: float) -> float:
            layer = self.above(retention)
            return layer.covariance - layer.variance

        chances = np.geomspace(0.999, 1e-12, 120).tolist()
        points = {part.size.exceeded(chance) for part in self.parts for chance in chances}
        points |= {part.best_retention() for part in self.parts}
        grid = sorted(x for x in points if self.floor < x <= self.ceiling)
        return greatest(covariance, [self.floor, *grid])

    def held_bytes(self) -> int:
        return sum(part.held_bytes() for part in self.parts)


@dataclass(frozen=True)
class _Years(Claims):
    """Simulated years of claims, or the user's own."""

    years: engine.ClaimYears

    def above(self, retention: float) -> Layer:
        return Layer(*self.years.layer(retention))

    def best_retention(self) -> float:
        return self.years.best_retention()

    def held_bytes(self) -> int:
        return self.years.bytes()


def has_claims(model: Model, lines: Sequence[int]) -> bool:
    """Whether these lines are of claims rather than of years' totals. A mix is refused."""
    annual = [each for each in lines if isinstance(model.lines[each].loss, Distribution | Sample)]
    if 0 < len(annual) < len(lines):
        raise InputError(
            f"line {model.names[annual[0]]} gives only a year's total, so a retention on each "
            "claim cannot apply to it. Give it a frequency, or the role 'retained'",
            "Lines",
        )
    return not annual


def least_claim(model: Model, lines: Sequence[int]) -> float:
    """Where the claims' distributions start, as a Pareto does at its minimum. For data, zero."""

    def least(loss: Loss) -> float:
        size = loss.severity if isinstance(loss, Compound) else None
        return 0.0 if size is None or isinstance(size, Discrete) else max(size.least(), 0.0)

    return min(least(model.lines[each].loss) for each in lines)


def claims_of(
    model: Model, lines: Sequence[int], floor: float, ceiling: float, simulation: Simulation
) -> Evidence[Claims]:
    """Some lines' claims: exact for independent lines and for data, else simulated.

    Lines that have no claims make one a year: their total.
    """
    if not has_claims(model, lines):
        annual = annual_curve(model, lines, simulation, ceiling)
        return annual.map(lambda curve: CurveClaims(Count(1.0, 0.0), curve, floor, ceiling))
    known = [found for each in lines if (found := counted(model.lines[each].loss))]
    certain = not any(model.lines[each].uncertainty for each in lines)
    if certain and len(known) == len(lines) and independent(model, lines):
        parts = tuple(exact_claims(each, floor, ceiling) for each in known)
        return Evidence(parts[0] if len(parts) == 1 else _Independent(parts, floor, ceiling))
    scenarios = simulate(model, simulation, keep=dict.fromkeys(lines, floor))
    listings = [
        (claims.starts, sum_rows(claims.sizes, rows))
        for claims in scenarios.claims
        if (rows := [row for row, line in enumerate(claims.lines) if line in lines])
    ]

    def years(rows: slice) -> Claims:
        part = [(starts[rows.start : rows.stop + 1], sizes) for starts, sizes in listings]
        return _Years(engine.ClaimYears(part, weights_of(scenarios, rows), floor, ceiling))

    return from_scenarios(scenarios, years, rough_variance(model, lines, ceiling))
