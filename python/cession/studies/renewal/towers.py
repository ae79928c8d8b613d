"""The layers on the same lines, stacked as a broker draws them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cession.studies.renewal.scores import Score
from cession.valuation import wording
from cession.valuation.cessions import Cessions

_UNLIMITED = 1.3
"""A layer with no limit is drawn up to this many times the highest amount in its tower."""


class Tower(NamedTuple):
    """For each alternative, two heights for each layer: the gap under it, and its own."""

    title: str
    layers: list[str]
    heights: dict[str, list[float | None]]


class _Layer(NamedTuple):
    bottom: float
    top: float
    label: str


def towers_of(scores: Sequence[Score]) -> list[Tower]:
    """A tower for each set of lines and basis that has a layer."""
    found: dict[str, dict[str, set[_Layer]]] = {}
    for score in scores:
        cessions = score.account.cessions
        for index, terms in enumerate(cessions.terms):
            if not terms.proportional and terms.share and terms.limit:
                plan = cessions.layout
                lines = ", ".join(plan.source_names[each] for each in plan.sources[index])
                title = f"{lines}: {'each loss' if terms.basis == 'claim' else 'in the year'}"
                layer = _Layer(
                    terms.attachment, terms.attachment + terms.limit, _label(cessions, index)
                )
                found.setdefault(title, {}).setdefault(score.name, set()).add(layer)
    return [_stacked(title, bought) for title, bought in found.items()]


def _label(cessions: Cessions, index: int) -> str:
    terms, deposit = cessions.terms[index], cessions.deposit(index)
    price = f"for {wording.amount(float(f'{deposit:.3g}'))}"
    if terms.limit < math.inf:
        price = f"at {wording.percent(float(f'{deposit / terms.share / terms.limit:.3g}'))}"
    return f"{wording.layer_in_words(terms)} {price}"


def _stacked(title: str, bought: dict[str, set[_Layer]]) -> Tower:
    layers = sorted(set().union(*bought.values()))
    edges = [edge for layer in layers for edge in layer[:2] if edge < math.inf]
    roof, heights = _UNLIMITED * max(edges) or 1.0, dict[str, list[float | None]]()
    for name, own in bought.items():
        reached, column = 0.0, heights.setdefault(name, [])
        for layer in layers:
            bottom, top = max(layer.bottom, reached), max(min(layer.top, roof), reached)
            if layer in own:
                column += [float(bottom - reached), float(top - bottom)]
                reached = top
            else:
                column += [None, None]
    return Tower(title, [layer.label for layer in layers], heights)
