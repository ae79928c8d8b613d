"""A question in the form that the engine's valuer takes, which scores terms with no Python."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cession._engine import search as engine
from cession.model import Treaty
from cession.model.scenarios import Scenarios
from cession.model.terms import Terms, ends
from cession.studies.search.figures import Figure, Question
from cession.studies.search.terms import like_treaties, treaties_at, widest_of
from cession.valuation import quotes, surplus
from cession.valuation.applying import engine_book, on_model, overlap
from cession.valuation.flows import Flow
from cession.valuation.layout import Step

_Price = tuple[str, Sequence[float], Sequence[tuple[int, float]]]
_Sides = list[tuple[int, float, float]]


class Written(NamedTuple):
    """A treaty's terms, and apart from them those that set a limit by way of another term."""

    terms: Terms
    exhaustion: float | None
    reinstatements: float | None
    surplus_lines: float | None
    price: _Price


class Programme(NamedTuple):
    """The engine reads these by name. Its `valuer/programme.rs` says what each holds."""

    treaties: Sequence[Written]
    steps: Sequence[Step]
    searched: Sequence[tuple[int, str, tuple[float, float, bool]]]
    towers: Sequence[Sequence[int]]
    losses: Sequence[tuple[Sequence[int], _Sides]]
    event: Sequence[int]
    risks: Sequence[tuple[int | None, tuple[str, float]]]
    figures: Sequence[Sequence[float]]


def valuer_of(question: Question, scenarios: Scenarios) -> engine.Valuer | None:
    """None if the programme has a term or a price that only the plain route knows."""
    model, plan, treaties = question.model, question.plan, question.treaties
    if any(term.name not in engine.TERMS for term in question.terms):
        return None
    forms, written = on_model(model, plan, treaties, [x.engine_form() for x in treaties]), []
    for index, (treaty, terms) in enumerate(zip(treaties, forms, strict=True)):
        if not (price := _price(question, index)) or _needs_plain_route(question, index, price):
            return None
        written.append(_written(treaty, terms, price))
    parties = list(dict.fromkeys(risk.party for risk in question.risks if not risk.event))
    towers, steps = _overlaps(question)
    programme = Programme(
        written,
        steps,
        [(each.treaty, each.name, (each.low, each.high, each.may_drop)) for each in question.terms],
        towers,
        [(_lines(question, party), _sides(question, party)) for party in parties],
        question.event,
        [
            (None if risk.event else parties.index(risk.party), risk.measure.engine_form())
            for risk in question.risks
        ],
        [_weights(question, scenarios, figure) for figure in question.figures],
    )
    sized = {x for t, each in enumerate(forms) if each.basis == "risk" for x in plan.lines_under(t)}
    book = engine_book(scenarios.annual, scenarios.claims, surplus.risks(model, scenarios, sized))
    return engine.Valuer(programme, book, scenarios.weights)


def _needs_plain_route(question: Question, index: int, price: _Price) -> bool:
    """The engine finds losses, then deposits, then the money that varies. Some terms loop back."""
    treaty = question.treaties[index]
    terms = treaty.engine_form()
    if terms.at("ratios", "year"):
        return True
    if not terms.at("premium", "commission"):
        return False
    # It has one column for premium and commission, but a broker takes a part of the premium alone.
    parties = {risk.party for risk in question.risks}.union(*(x.means for x in question.figures))
    brokered = treaty.brokerage > 0 and any(question.plan.side(x, index) > 0 for x in parties)
    return brokered or price[0] not in ("quoted", "shared")


def _written(treaty: Treaty, terms: Terms, price: _Price) -> Written:
    def least(name: str) -> float | None:
        return None if (term := getattr(treaty, name, None)) is None else ends(term)[0]

    terms = terms._replace(aggregate_limit=ends(least("aggregate_limit"))[0])
    return Written(
        terms, least("exhaustion"), least("reinstatements"), least("surplus_lines"), price
    )


def _flow(treaty: Treaty) -> Flow:
    return Flow(treaty.engine_form().commission, treaty.brokerage)


def _price(question: Question, index: int) -> _Price | None:
    model, plan, market = question.model, question.plan, question.market
    treaties = treaties_at(question.treaties, question.terms, [x.high for x in question.terms])
    treaty, share = treaties[index], treaties[index].engine_form().share
    if (quoted := quotes.quote(model, plan, treaties, index)) is not None:
        return ("quoted", [quoted / (share or 1)], []) if share or not quoted else None
    if quotes.shares_premium(model, plan, treaties, index):
        lines, earlier = quotes.covered_lines(plan, index), quotes.inuring_to(plan, treaties, index)
        # A deposit that lies partly on other lines is split by its losses.
        if not all(quotes.covered_lines(plan, each) <= lines for each in earlier):
            return None
        numbers = [quotes.gross_premium(model, lines)]
        if treaty.basis == "risk":
            # An earlier proportional treaty changes the sizes of the risks that a surplus sees.
            if any(treaties[each].engine_form().proportional for each in earlier):
                return None
            numbers += [x for band in surplus.premium_by_size(model, plan, index) for x in band]
        return "shared", numbers, [(each, 1.0) for each in earlier]
    if market and (curve := market.curves(treaties).get(index)):
        kind, fitted = curve.family.engine_form(curve.parameters)
        return kind, [*fitted, curve.markup(treaty), market.min_rate_on_line], []
    load = 1 + (question.loading if treaty.loading is None else treaty.loading)
    return "loaded", [load, _flow(treaty).fixed(received=True), 1 - treaty.brokerage], []


def _lines(question: Question, party: str) -> list[int]:
    return [line for line, owner in enumerate(question.plan.owners) if owner == party]


def _sides(question: Question, party: str) -> _Sides:
    """What a party's loss has of each treaty's ceded loss, and of its further premium."""
    sides = ((index, question.plan.side(party, index)) for index in range(len(question.treaties)))
    return [
        (index, sign, 1.0 if sign < 0 else question.treaties[index].brokerage - 1)
        for index, sign in sides
        if sign
    ]


def _weights(question: Question, scenarios: Scenarios, figure: Figure) -> list[float]:
    constant, amounts = figure.constant, np.zeros((len(question.treaties), 3))
    for party, weight in figure.means.items():
        lines = _lines(question, party)
        constant += weight * scenarios.mean(scenarios.total(lines))[0] if lines else 0.0
        for index, ceded, further in _sides(question, party):
            amounts[index] += weight * ceded, 0.0, weight * further
    for index, treaty in enumerate(question.treaties):
        amounts[index, 0] += figure.ceded.get(index, 0.0)
        amounts[index, 1] += figure.deposits.get(index, 0.0)
        amounts[index, 1] += figure.outlays.get(index, 0.0) * _flow(treaty).fixed()
    risks = (figure.risks.get(risk, 0.0) for risk in question.risks)
    return [constant, *risks, *amounts.ravel().tolist()]


def _overlaps(question: Question) -> tuple[list[list[int]], list[Step]]:
    """Like treaties that may overlap, and the steps with a check wherever unlike ones may."""
    plan, treaties = question.plan, question.treaties
    searched = {term.treaty for term in question.terms}
    widest = on_model(question.model, plan, treaties, [*map(widest_of, treaties)])
    towers, steps = [], list(plan.steps)
    for tier in plan.tiers:
        merged = list(widest)
        for like in like_treaties(plan, treaties, tier.treaties):
            if overlap(plan, widest, tier._replace(treaties=tuple(like))):
                towers += [like] * (like not in towers and not searched.isdisjoint(like))
                if any(widest[each].at("index") for each in like):
                    continue  # Layers that are apart as written may overlap once they are indexed.
                start = min(widest[each].attachment for each in like)
                end = max(widest[each].attachment + widest[each].limit for each in like)
                for each in like:
                    span = widest[each]._replace(attachment=start, limit=end - start)
                    merged[each] = span._replace(share=1 / len(like))
        if overlap(plan, merged, tier):
            by_claim = any(treaties[each].basis == "claim" for each in tier.treaties)
            for step in tier.steps:
                steps[step] = steps[step]._replace(check_years=True, check_claims=by_claim)
    return towers, steps
