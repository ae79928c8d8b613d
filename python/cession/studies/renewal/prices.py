"""Prices for the treaties that have no quote."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cession.studies.renewal.scores import Basis
from cession.valuation import quotes, wording
from cession.valuation.alternatives import Programmes, within
from cession.valuation.cessions import Cessions
from cession.valuation.layout import layout
from cession.valuation.market import Curve, Market


class Unquoted(NamedTuple):
    """A layer that a curve has priced. `cessions` have that price."""

    alternative: str
    cessions: Cessions
    treaty: int
    curve: Curve


class Prices(NamedTuple):
    """The programmes as they are to be scored."""

    programmes: Programmes
    market: Market
    unquoted: Sequence[Unquoted]
    warnings: list[str]

    @property
    def sources(self) -> dict[tuple[str, str], str]:
        """By alternative and treaty, words for any price that is from a curve."""
        return {
            (alternative, cessions.layout.names[treaty]): (
                f"as for '{quote.treaty.name}'"
                if (quote := curve.quote_for(cessions.treaties[treaty]))
                else f"none: on the {curve.family.name} curve"
            )
            for alternative, cessions, treaty, curve in self.unquoted
        }


def priced(basis: Basis, programmes: Programmes, market: Market) -> Prices:
    """A layer with no quote is priced from its tower's, and failing that by its loading."""
    found, unquoted = dict(programmes), list[Unquoted]()
    for name, treaties in programmes.items():
        with within(name):
            if curves := market.curves(treaties):
                cessions = market.priced(basis.account(treaties).cessions)
                found[name] = tuple(cessions.treaties)
                unquoted += bought(name, cessions, curves)
    return Prices(found, market, unquoted, doubts(basis, found, unquoted))


def bought(name: str, cessions: Cessions, curves: dict[int, Curve]) -> list[Unquoted]:
    """Those of the layers with a curve that cover anything."""
    own = [
        index for index in curves if cessions.terms[index].share * cessions.terms[index].limit > 0
    ]
    return [Unquoted(name, cessions, index, curves[index]) for index in own]


def doubts(basis: Basis, programmes: Programmes, unquoted: Sequence[Unquoted]) -> list[str]:
    """Warnings of the prices that are guesses, or that a curve has been stretched to give."""
    loaded: dict[float, dict[str, None]] = {}
    for treaties in programmes.values():
        plan = layout(basis.model, treaties)
        for index, treaty in enumerate(treaties):
            if not quotes.is_priced(basis.model, plan, treaties, index):
                loading = basis.loading if treaty.loading is None else treaty.loading
                loaded.setdefault(loading, {})[f"'{treaty.name}'"] = None
    guesses = [_guessed(list(names), loading) for loading, names in loaded.items()]
    return list(dict.fromkeys([*guesses, *(x for each in unquoted for x in _stretched(each))]))


def _guessed(names: list[str], loading: float) -> str:
    price = f"its expected loss plus {wording.percent(loading)}"
    if not loading:
        price = "its expected loss alone, which makes any cover look worth buying"
    each = "it" if len(names) == 1 else "each"
    return (
        f"There is no quote for {', '.join(names)}, so {each} is priced at {price}. Give a "
        f"premium, a rate_on_line or a rate{'' if loading else ', or at least a loading'}."
    )


def _stretched(layer: Unquoted) -> Iterator[str]:
    _, cessions, index, curve = layer
    terms, treaty, scenarios = cessions.terms[index], cessions.treaties[index], cessions.scenarios
    called = f"'{cessions.layout.names[index]}' ({wording.layer_in_words(terms)})"
    bottom = min(each.cover.attachment for each in curve.quotes)
    top = max(each.cover.attachment + each.cover.limit for each in curve.quotes)
    if terms.attachment < bottom * (1 - 1e-9) or terms.attachment + terms.limit > top * (1 + 1e-9):
        end = "up" if top == math.inf else f"to {wording.amount(top)}"
        yield (
            f"{called} is priced outside the range of the quotes on {curve.tower}, which run from "
            f"{wording.amount(bottom)} {end}. Ask for a quote before you rely on that price."
        )
    deposit, loss = cessions.deposit(index), scenarios.mean(cessions.ceded[index])[0]
    if (income := deposit * cessions.flows[index].expected(scenarios, received=True)) < loss:
        yield (
            f"The {curve.family.name} curve prices {called} below its expected loss: "
            f"{wording.amount(income)} with any reinstatements, against {wording.amount(loss)}. "
            "A reinsurer is unlikely to offer that."
        )
    if deposit > terms.share * terms.limit:
        rate = wording.percent(deposit / terms.share / terms.limit)
        yield f"The {curve.family.name} curve gives {called} a rate on line of {rate}, over 100%."
    if curve.family.name == "power" and curve.parameters[1] <= 0:
        yield f"The rates on line quoted on {curve.tower} do not fall as the layers rise."
    others = {each.treaty.inuring for each in curve.quotes} != {treaty.inuring}
    if curve.family.name == "power" and others:
        yield (
            f"{called} is not in the same inuring order as all the quotes on {curve.tower}, which "
            "the power curve cannot allow for. The other choices of price_curve can."
        )
