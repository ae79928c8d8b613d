"""The layers to rate, and what proportional treaties leave to them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from itertools import groupby

from cession.errors import InputError
from cession.model import Excess, Treaty
from cession.model.treaties import Proportional
from cession.studies.display import Output, Value
from cession.valuation.layout import check_treaties

Treaties = Treaty | Iterable[Treaty]

LAYER_COLUMNS = (
    Output("treaty", "Layer", "text"),
    Output("attachment", "Attachment"),
    Output("limit", "Limit"),
)
_UNDERSTOOD = {
    *("name", "lines", "inuring", "reinsurer", "alternative", "share"),
    *("attachment", "limit", "exhaustion"),
    *("aggregate_deductible", "aggregate_limit", "reinstatements", "reinstatement_rates"),
    *("premium", "rate", "rate_on_line", "loading", "brokerage", "commission"),
    *("retention", "surplus_lines", "reinstatement_basis", "no_claims_bonus"),
    *("sliding_commission", "profit_commission", "expense_allowance"),
    *("swing_loading", "swing_minimum", "swing_maximum"),
}
"""The terms that rating applies, warns of, or can leave out without changing a layer's loss."""
_HEAVY_USE = 0.15
"""Under this part of a year's cover, running out of it takes less than about 2% off the cost."""


@dataclass(frozen=True)
class RatedLayer:
    """An excess treaty at 100%. `inuring` are the proportional treaties that come before it."""

    treaty: Excess
    attachment: float
    limit: float
    inuring: tuple[Proportional, ...]

    @property
    def name(self) -> str:
        """The treaty's name."""
        return self.treaty.name

    @property
    def top(self) -> float:
        """The claim that just uses up the layer."""
        return self.attachment + self.limit

    def cells(self) -> tuple[Value, ...]:
        """Its values for `LAYER_COLUMNS`."""
        return self.name, self.attachment, self.limit if self.limit < math.inf else None

    def retained(self, risk: float | None) -> float:
        """The part of a loss that reaches the layer, on a risk of this size if that is known."""
        left = 1.0
        for _, equals in groupby(self.inuring, lambda treaty: treaty.inuring):
            ceded = sum(_ceded_share(treaty, risk, left) for treaty in equals)
            if ceded > 1 + 1e-9:
                cause = f"the treaties that inure to '{self.name}' cede more than the whole loss"
                raise InputError(cause, "Treaties")
            left *= max(1 - ceded, 0.0)
        return left

    def quote(self, subject_premium: float) -> float | None:
        """The deposit for all of the layer, if the treaty has a price."""
        treaty, share = self.treaty, self.treaty.engine_form().share
        if treaty.rate is not None:
            return treaty.rate * subject_premium
        if treaty.rate_on_line is not None:
            return treaty.rate_on_line * self.limit
        return treaty.premium / share if treaty.premium is not None and share else None

    def on_line(self, cost: float) -> float | None:
        """A cost over the limit."""
        return cost / self.limit if self.limit < math.inf else None

    def cautions(self, cost: float) -> list[str]:
        """A warning, where terms on the year's total would change this cost."""
        terms = self.treaty.engine_form()
        if not terms.aggregate_deductible and cost <= _HEAVY_USE * terms.aggregate_limit:
            return []
        term = "aggregate deductible" if terms.aggregate_deductible else "limit for the year"
        return [
            f"The cost of '{self.name}' is before its {term}, which lowers it. "
            "TREATY_STATS (the study stats) applies that to a line."
        ]


def _ceded_share(treaty: Proportional, risk: float | None, left: float) -> float:
    """The part that it takes of what it sees, which is the part `left` of a risk."""
    terms = treaty.engine_form()
    if terms.basis == "quota":
        return terms.share
    if risk is None:
        raise InputError(
            f"'{treaty.name}' is a surplus that inures, so the size of each risk is needed. Give "
            "each claim its sum_insured, and rate exposure from a risk profile",
            "Treaties",
        )
    seen = left * risk
    return seen and terms.share * min(max(seen - terms.attachment, 0.0), terms.limit) / seen


def rated_layers(treaties: Treaties) -> tuple[list[RatedLayer], list[str]]:
    """The excess treaties in the order given, and a warning of any treaty that plays no part."""
    given = list(treaties) if isinstance(treaties, Iterable) else [treaties]
    check_treaties(given)
    named = [replace(each, name=each.name or f"Treaty {row}") for row, each in enumerate(given, 1)]
    if len({each.name.casefold() for each in named}) < len(named):
        raise InputError("two treaties have the same name", "Treaties")
    if len({frozenset(map(str.casefold, each.lines)) for each in named if each.lines}) > 1:
        raise InputError("these treaties cover different lines. Rate one at a time", "Treaties")
    layers = [_rated(each, named) for each in named if isinstance(each, Excess)]
    if not layers:
        raise InputError("there is no excess treaty to rate", "Treaties")
    used = {layer.name for layer in layers} | {x.name for layer in layers for x in layer.inuring}
    others = ", ".join(f"'{each.name}'" for each in named if each.name not in used)
    note = f"Only excess layers are rated, after what inures to them. That leaves out {others}."
    return layers, [note] if others else []


def _rated(layer: Excess, treaties: Sequence[Treaty]) -> RatedLayer:
    _refuse_terms(layer)
    terms, inuring = layer.engine_form(), []
    if not terms.limit:
        raise InputError(f"'{layer.name}' has a limit of 0", "Treaties", column="limit")
    for other in sorted(treaties, key=lambda each: each.inuring):
        if other.inuring < layer.inuring and _always_beside(other, layer):
            if not isinstance(other, Proportional):
                raise InputError(
                    f"'{other.name}' inures to '{layer.name}', but rating allows only for "
                    "proportional treaties there. Give the layers of a tower the same order",
                    "Treaties",
                    column="inuring",
                )
            _refuse_terms(other)
            inuring.append(other)
    return RatedLayer(layer, terms.attachment, terms.limit, tuple(inuring))


def _always_beside(other: Treaty, layer: Excess) -> bool:
    """Whether it is in each alternative that the layer is in. One that names none is in all."""
    theirs, ours = (
        {name.strip().casefold() for name in (each.alternative or "").split(";") if name.strip()}
        for each in (other, layer)
    )
    if not theirs or (ours and ours <= theirs):
        return True
    if ours and ours.isdisjoint(theirs):
        return False
    raise InputError(
        f"'{other.name}' inures to '{layer.name}' in only some of its alternatives, so the layer "
        "has no one cost. Rate one alternative at a time",
        "Treaties",
        column="alternative",
    )


def _refuse_terms(treaty: Treaty) -> None:
    for term in treaty.ranges():
        cause = f"'{treaty.name}' has a range, but rating searches nothing. Give one value"
        raise InputError(cause, "Treaties", column=term)
    for field in fields(treaty):
        unset = field.default is not MISSING and getattr(treaty, field.name) == field.default
        if field.name not in _UNDERSTOOD and not unset:
            raise InputError(
                f"'{treaty.name}' has the term {field.name}, which rating does not apply. Leave it "
                "blank here, and price it on a line with TREATY_STATS (the study stats)",
                "Treaties",
                column=field.name,
            )


def described(layers: Sequence[RatedLayer]) -> str:
    """The subject and verb of a summary."""
    return f"'{layers[0].name}' costs" if len(layers) == 1 else f"the {len(layers)} layers cost"
