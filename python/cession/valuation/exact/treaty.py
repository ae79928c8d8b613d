"""One treaty's expected loss, deviation, chances and fair deposit, with the grid's errors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from cession import progress
from cession.model.book import Model
from cession.model.terms import Terms
from cession.model.treaties import Treaty
from cession.valuation.exact import scope
from cession.valuation.exact.grid import NOISE, Curve, Grid, Total
from cession.valuation.exact.sizes import NotExactError, Sizes
from cession.valuation.flows import Flow
from cession.valuation.layout import Layout

Figure = tuple[float, float | None]
"""A value and its error. An infinite value has none."""

_ROUNDING = 1e-14
_CHANCES = ("attaching", "exhausting", "aggregate")


@dataclass(frozen=True, eq=False)
class ExactTreaty:
    """A treaty's figures, for its share. One that does not apply to it is None."""

    ceded: Figure
    sd: Figure
    attaching: Figure
    exhausting: Figure | None
    exhausting_aggregate: Figure | None
    reinstated: Figure | None
    deposit: Figure
    _cover: "_Cover | None"

    def tail(self, level: float) -> tuple[Figure, Figure] | None:
        """The VaR and the TVaR of its loss, if a grid can give them."""
        return self._cover.tail(1 - level) if self._cover else None


def exact_treaties(
    model: Model, plan: Layout, treaties: Sequence[Treaty]
) -> list[ExactTreaty | NotExactError]:
    """For each treaty, its figures or the reason that it must be simulated."""
    found: list[ExactTreaty | NotExactError] = []
    for treaty, lines in zip(treaties, scope.subjects(plan, treaties), strict=True):
        try:
            found.append(_exact(model, treaty, lines))
        except NotExactError as reason:
            found.append(reason)
        except OverflowError:
            found.append(NotExactError("its amounts are too far apart for one grid"))
    return found


def expected_loss(model: Model, lines: Sequence[int]) -> Figure | None:
    """The mean of some lines' sum, whatever joins them. None if one has no closed form."""
    try:
        cases = [case for line in lines for case in scope.cases_of(model, {line: 1.0})]
    except NotExactError:
        return None
    means = [chance * x.layer(-math.inf, math.inf)[0] for chance, parts in cases for x in parts]
    return _figure(math.fsum(means), _ROUNDING * sum(map(abs, means)))


def _exact(model: Model, treaty: Treaty, lines: Mapping[int, float] | None) -> ExactTreaty:
    scope.require_known(treaty, "a treaty")
    if lines is None:
        raise NotExactError("it comes after a treaty that is not a plain quota share")
    cases, terms = scope.cases_of(model, lines), treaty.engine_form()
    parts = cases[0][1]
    scope.require_independent(model, list(lines))
    if not parts or 0 in (terms.share, terms.limit, terms.aggregate_limit):
        raise NotExactError("it covers nothing")
    if terms.basis != "claim" and any(p.contagion is not None and p.least() for p in parts):
        raise NotExactError("its claims can be negative")
    cover = _Cover(parts, terms) if len(cases) == 1 else None
    found = cover.figures() if cover else _mixed(cases, terms)

    (mean, error), (variance, doubt) = found["mean"], found["variance"]
    sd, doubt = math.sqrt(max(variance, 0.0)), doubt or 0.0
    reinstated, slack = found.get("reinstated", (0.0, 0.0))
    received = 1 - treaty.brokerage
    income = Flow(terms.commission, treaty.brokerage).fixed(received=True) + received * reinstated
    deposit_error = ((error or 0.0) + abs(mean) * (slack or 0.0) / income) / income
    return ExactTreaty(
        _figure(terms.share * mean, terms.share * (error or 0.0)),
        _figure(terms.share * sd, terms.share * doubt / (math.sqrt(sd * sd + doubt) + sd or 1)),
        found["attaching"],
        found.get("aggregate" if terms.basis == "year" else "exhausting"),
        found.get("aggregate"),
        found.get("reinstated"),
        _figure(terms.share * mean / income, terms.share * deposit_error),
        cover,
    )


def _mixed(cases: Sequence[tuple[float, Sequence[Sizes]]], terms: Terms) -> dict[str, Figure]:
    """The mean of each figure over the cases. The variance also has that of the cases' means."""
    each = []
    for number, (chance, parts) in enumerate(cases):
        progress.report("Adding up claims", number / len(cases))
        each.append((chance, _Cover(parts, terms).figures()))
    found = {}
    for name in each[0][1]:
        value = math.fsum(chance * own[name][0] for chance, own in each)
        found[name] = _figure(value, sum(chance * (own[name][1] or 0.0) for chance, own in each))
    (mean, _), (variance, error) = found["mean"], found["variance"]
    if error is not None:
        for chance, own in each:
            gap = abs(own["mean"][0] - mean)
            variance += chance * gap * gap
            error += 2 * chance * gap * (own["mean"][1] or 0.0)
        found["variance"] = _figure(variance, error)
    return found


def _figure(value: float, error: float) -> Figure:
    return (value, error) if math.isfinite(value) else (math.inf, None)


class _Cover:
    """The part from `start` to `end` of the year's sum of each loss's part in a layer."""

    def __init__(self, parts: Sequence[Sizes], terms: Terms) -> None:
        self._parts, self._terms = parts, terms
        if terms.basis == "claim":
            self._attachment, self._limit = float(terms.attachment), float(terms.limit)
            self._start, width = float(terms.aggregate_deductible), terms.aggregate_limit
        else:
            self._attachment, self._limit = -math.inf, math.inf
            self._start, width = float(terms.attachment), terms.limit
        self._end = self._start + width
        self._negative = terms.basis != "claim" and any(part.least() for part in parts)
        # Where a layer has paid a whole limit. A deductible can take the claim that passed it.
        self._paid = self._start + min(self._limit, width)
        self._absorbs = self._start > 0 and self._limit < math.inf

    @cached_property
    def _total(self) -> Total:
        marks = [self._start, self._end, *[self._paid] * self._absorbs]
        marks = [each for each in marks if each < math.inf]
        return Total(self._parts, self._attachment, self._limit, marks)

    @cached_property
    def _moments(self) -> tuple[float, float, float]:
        """The mean and variance of the whole sum, and the rounding in that variance."""
        top = self._attachment + self._limit if self._limit < math.inf else math.inf
        mean = variance = rounding = 0.0
        for part in self._parts:
            first, second, lost = part.layer(self._attachment, top)
            spread = -1.0 if part.contagion is None else part.contagion
            mean, rounding = mean + first, rounding + lost
            variance += second + spread * first * first if second < math.inf else math.inf
        return mean, variance, rounding

    def _none_of(self, counts: Sequence[float]) -> float:
        """The log of the chance that none of these expected losses occurs."""
        log = 0.0
        for part, count in zip(self._parts, counts, strict=True):
            if part.contagion is None:
                log += math.log1p(-count) if count < 1 else -math.inf
            else:
                c = part.contagion
                log -= math.log1p(c * count) / c if c else count
        return log

    def _any_above(self, amount: float) -> Figure:
        chance = -math.expm1(self._none_of([part.passing(amount) for part in self._parts]))
        return chance + 0.0, NOISE * chance + 0.0

    def figures(self) -> dict[str, Figure]:
        """For the whole layer. Closed forms come first, and a grid gives the rest."""
        found: dict[str, Figure] = {}
        if self._end == math.inf:
            mean, variance, rounding = self._moments
            whole = self._terms.basis == "quota" or not (self._start or self._negative)
            if whole or mean == math.inf:
                found["mean"] = _figure(mean, NOISE * abs(mean))
            if whole or variance == math.inf:
                found["variance"] = _figure(variance, rounding)
        if not (self._start or self._negative):
            found["attaching"] = self._any_above(max(self._attachment, 0.0) * (1 + 1e-13))
        if not self._start and self._limit < math.inf:
            found["exhausting"] = self._any_above((self._attachment + self._limit) * (1 - 1e-12))
        wanted = [
            *("mean", "variance", "attaching"),
            *["exhausting"] * self._absorbs,
            *["aggregate"] * (self._end < math.inf),
            *["reinstated"] * bool(self._terms.rates),
        ]
        if not (names := [name for name in wanted if name not in found]):
            return found

        def read(grid: Grid) -> tuple[Sequence[float], Sequence[float]]:
            figures = self._read(grid)
            return [figures[name][0] for name in names], [figures[name][1] for name in names]

        chances = [index for index, name in enumerate(names) if name in _CHANCES]
        for name, (value, error) in zip(names, self._total.settle(read, chances), strict=True):
            found[name] = min(max(value, 0.0), 1.0 if name in _CHANCES else math.inf), error
        return found

    def _read(self, grid: Grid) -> dict[str, tuple[float, float]]:
        """Each figure on one grid, with its rounding."""
        curve, start, end = grid.curve, self._start, self._end
        noise = NOISE * float(curve.chances[0])
        found = {"attaching": (curve.chance(start), noise)}
        if end < math.inf:
            (mean, square), width, rounding = curve.layer(start, end), end - start, 0.0
            found["aggregate"] = curve.chance(end, reaching=True), noise
        else:
            # All of the sum, less what lies below the start.
            whole, variance, rounding = self._moments
            below, squared = curve.layer(curve.origin, start)
            width, whole = start - curve.origin, whole - curve.origin
            mean = whole - below
            square = variance + whole * whole - squared - 2 * width * mean
            width = max(width, whole) if whole < math.inf else width
        found["mean"] = mean, noise * width
        found["variance"] = square - mean * mean, 3 * noise * width * width + rounding
        if self._absorbs:
            none = math.exp(self._none_of(self._total.full))
            curves = curve, grid.without_full(self._paid)
            reach = (each.chance(self._paid, reaching=True) for each in curves)
            found["exhausting"] = next(reach) - none * next(reach), 2 * noise
        if rates := self._terms.rates:
            found["reinstated"] = self._reinstated(curve), noise * max(rates) * width / self._limit
        return found

    def _reinstated(self, curve: Curve) -> float:
        """The year's last limit is not reinstated, and the last rate given runs on to it."""
        rates, limit, premium = self._terms.rates, self._limit, 0.0
        last = self._end - limit
        for index, rate in enumerate(rates):
            start = self._start + index * limit
            end = last if index + 1 == len(rates) else min(start + limit, last)
            premium += rate * curve.layer(start, end)[0] / limit if end > start else 0.0
        return premium

    def tail(self, chance: float) -> tuple[Figure, Figure] | None:
        """The VaR and the TVaR of the share ceded."""
        start, end, share = self._start, self._end, self._terms.share
        if end == math.inf or not self._total.is_smooth:
            return None

        def read(grid: Grid) -> tuple[Sequence[float], Sequence[float]]:
            at = grid.curve.quantile(chance, start, end)
            beyond = grid.curve.layer(at, end)[0] / chance
            noise = (NOISE + _ROUNDING / chance) * (end - start)
            return (at - start, at - start + beyond), (noise, noise)

        try:
            var, tvar = self._total.settle(read, [0])
        except NotExactError:
            return None
        return (share * var[0], share * var[1]), (share * tvar[0], share * tvar[1])
