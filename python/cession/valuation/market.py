"""The prices of layers with no quote, from the quotes on the same lines and basis."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from cession.errors import InputError
from cession.model import checks
from cession.model.book import Model
from cession.model.scenarios import Scenarios
from cession.model.treaties import Layer, Treaty, price_column
from cession.valuation import quotes
from cession.valuation.alternatives import has_ranges
from cession.valuation.cessions import Cessions, cede
from cession.valuation.layout import Layout, layout
from cession.valuation.price_curves import FAMILIES, POWER, Cover, Family, Parameters, fit


class Tower(NamedTuple):
    """The layers that one curve prices: those of one basis on the same lines."""

    basis: str
    lines: tuple[str, ...]

    def __str__(self) -> str:
        return "; ".join(self.lines) + (" (annual)" if self.basis == "year" else "")


class Quote(NamedTuple):
    """`cost` is what the reinsurer expects for the whole layer, with reinstatement premium."""

    treaty: Treaty
    cover: Cover
    cost: float


@dataclass(frozen=True, eq=False)
class Curve:
    """One family, fitted to a tower's quotes."""

    tower: Tower
    family: Family
    parameters: Parameters
    quotes: Sequence[Quote]

    def cost(self, cover: Cover) -> float:
        """What the reinsurer expects for a whole layer."""
        return self.family.cost(cover, self.parameters)

    def quote_for(self, treaty: Treaty) -> Quote | None:
        """The cheapest quote for this very layer, at any share."""

        def whole(layer: Treaty) -> object:
            return layer.inuring, layer.engine_form()._replace(share=1.0)

        same = (each for each in self.quotes if whole(each.treaty) == whole(treaty))
        return min(same, key=lambda each: each.cost, default=None)

    def markup(self, treaty: Treaty) -> float:
        """The premium for each unit that the reinsurer gets. A blank brokerage is the quotes'."""
        usual = math.fsum(each.treaty.brokerage for each in self.quotes) / len(self.quotes)
        return 1 / (1 - (treaty.brokerage or usual))


@dataclass(frozen=True, eq=False)
class Market:
    """The quotes in some programmes, and the curves through them, each fitted when it is needed."""

    model: Model
    scenarios: Scenarios
    programmes: Sequence[Sequence[Treaty]]
    price_curve: str = POWER.name
    min_rate_on_line: float = 0.0
    _quotes: dict[Tower, list[Quote]] = field(default_factory=dict)
    _curves: dict[tuple[Tower, str], Curve | None] = field(default_factory=dict)

    @cached_property
    def towers(self) -> dict[Tower, list[tuple[Treaty, ...]]]:
        """Each quoted row once, after the treaties that inure to it where it first appears."""
        found: dict[Tower, dict[Treaty, tuple[Treaty, ...]]] = {}
        for treaties in sorted(self.programmes, key=has_ranges):
            plan = layout(self.model, treaties)
            for index, treaty in enumerate(treaties):
                if isinstance(treaty, Layer) and price_column(treaty) and not has_ranges([treaty]):
                    earlier = (_at_most(each) for each in treaties if each.inuring < treaty.inuring)
                    rows = found.setdefault(tower_of(plan, treaties, index), {})
                    row = replace(treaty, name="", alternative=None)
                    rows.setdefault(row, (*earlier, treaty))
        return {tower: list(rows.values()) for tower, rows in found.items()}

    def quotes(self, tower: Tower) -> list[Quote]:
        """A tower's quotes on one footing, from the lowest layer up."""
        if tower not in self._quotes:
            found = []
            for treaties in self.towers[tower]:
                cessions = cede(self.model, self.scenarios, treaties, reuse=True)
                last, terms = len(treaties) - 1, cessions.terms[-1]
                income = cessions.flows[last].expected(self.scenarios, received=True)
                if terms.share and terms.limit and (cost := cessions.deposit(last) * income) > 0:
                    found.append(Quote(treaties[-1], cover_of(cessions, last), cost / terms.share))
            self._quotes[tower] = sorted(found, key=lambda each: each.cover.attachment)
        return self._quotes[tower]

    def fitted(self, tower: Tower, name: str) -> Curve | None:
        """A family's curve for a tower, unless the quotes are too few to fix it."""
        if (tower, name) not in self._curves:
            family = FAMILIES[name]
            own = [each for each in self.quotes(tower) if family.fits(each.cover)]
            covers, costs = [each.cover for each in own], [each.cost for each in own]
            found = fit(family, covers, costs) if len(own) >= len(family.start) else None
            self._curves[tower, name] = Curve(tower, family, found, own) if found else None
        return self._curves[tower, name]

    def curves(self, treaties: Sequence[Treaty]) -> dict[int, Curve]:
        """By position, the curve of each layer that has no price or loading of its own."""
        plan, found = layout(self.model, treaties), {}
        for index, treaty in enumerate(treaties):
            bare = isinstance(treaty, Layer) and treaty.loading is None
            bare = bare and not quotes.is_priced(self.model, plan, treaties, index)
            if bare and (tower := tower_of(plan, treaties, index)) in self.towers:
                if not (curve := self.fitted(tower, self.price_curve)):
                    raise self._too_few(plan.names[index], tower)
                found[index] = curve
        return found

    def deposit(
        self, curve: Curve, cessions: Cessions, index: int, quote: Quote | None = None
    ) -> float:
        """A layer's deposit by a curve, or by a quote for the same terms. It may be infinite."""
        terms, flow = cessions.terms[index], cessions.flows[index]
        if not terms.share or not terms.limit:
            return 0.0
        cost = terms.share * (quote.cost if quote else curve.cost(cover_of(cessions, index)))
        deposit = cost * curve.markup(cessions.treaties[index]) / flow.expected(cessions.scenarios)
        least = self.min_rate_on_line * terms.share * terms.limit
        return least if deposit < least < math.inf else deposit

    def priced(self, cessions: Cessions) -> Cessions:
        """The same cessions, as if each layer that a curve prices had been quoted at that."""
        treaties = list(cessions.treaties)
        for index, curve in self.curves(treaties).items():
            deposit = self.deposit(curve, cessions, index, curve.quote_for(treaties[index]))
            if not math.isfinite(deposit):
                raise UnpricedError(
                    f"the {curve.family.name} curve gives no finite price to "
                    f"'{cessions.layout.names[index]}'. Give it a limit and an attachment above 0, "
                    "or set price_curve to wang",
                    "Treaties",
                )
            treaties[index] = quotes.at_premium(treaties[index], deposit)
        return cessions.requoted(treaties)

    def _too_few(self, name: str, tower: Tower) -> InputError:
        family, quoted = FAMILIES[self.price_curve], self.quotes(tower)
        usable = {(x.cover.attachment, x.cover.limit) for x in quoted if family.fits(x.cover)}
        cause = f"no {family.name} curve fits the quotes on {tower}. Check their prices"
        if len(usable) < (needed := len(family.start)):
            cause = (
                f"there are too few quotes on {tower}: the {family.name} curve needs "
                f"{'one' if needed == 1 else 'two, for different layers with limits'}, and can "
                f"use {len(usable) or 'none'}. Add a quote"
            )
        others = [each for each in FAMILIES if self.fitted(tower, each)]
        if others:
            cause += f", set price_curve to {' or '.join(others)}"
        return InputError(f"'{name}' has no price, and {cause}, or give it a loading", "Treaties")


class UnpricedError(InputError):
    """A curve gives these terms no finite price. A search may skip them."""


def check_settings(price_curve: str, min_rate_on_line: float) -> None:
    """Refuse an unknown family, or a rate that is not from 0 to 1."""
    checks.choice("price_curve", price_curve, tuple(FAMILIES))
    checks.number("min_rate_on_line (0.01 is 1%)", min_rate_on_line, least=0, below=1)


def tower_of(plan: Layout, treaties: Sequence[Treaty], index: int) -> Tower:
    """The tower that a layer is in."""
    names = tuple(plan.source_names[source] for source in plan.sources[index])
    return Tower(treaties[index].basis, names)


def cover_of(cessions: Cessions, index: int) -> Cover:
    """A layer as a curve sees it. It must have a share."""
    terms, scenarios, treaty = cessions.terms[index], cessions.scenarios, cessions.treaties[index]
    ceded, left = cessions.ceded[index], 1.0
    annual = terms.aggregate_deductible or getattr(treaty, "aggregate_limit", None) is not None
    if annual or terms.at("index", "trigger", "year"):
        none: dict[str, Any] = {"aggregate_deductible": 0.0, "aggregate_limit": None}
        bare = replace(treaty.without_clauses(), **(none if annual else {}))
        earlier = [each for each in cessions.treaties if each.inuring < treaty.inuring]
        plain = cede(cessions.model, scenarios, [*earlier, bare]).ceded[-1]
        if (whole := scenarios.mean(plain)[0]) > 0:
            left = scenarios.mean(ceded)[0] / whole
    whole_layer = ceded if terms.share == 1 else cessions.add_up([(1 / terms.share, ceded)])
    return Cover(terms.attachment, terms.limit, whole_layer, scenarios.weights, left)


def _at_most(treaty: Treaty) -> Treaty:
    """A treaty that is still being searched, at the top of each range."""
    ends: Iterable[tuple[str, Any]] = ((name, x.high) for name, x in treaty.ranges().items())
    return replace(treaty, **dict(ends))
