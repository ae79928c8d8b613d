"""Experience and exposure joined by credibility, and the line of claims that has those costs."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from cession.errors import InputError
from cession.model import (
    Adjusted,
    Compound,
    Distribution,
    Experience,
    Pareto,
    PiecewisePareto,
    Poisson,
    Profile,
    checks,
)
from cession.studies.display import Chart, Output, Table, Value, rounded, show
from cession.studies.rating.experience import METHODS, Burn, Method
from cession.studies.rating.exposure import Exposed, exposed, profile_cautions
from cession.studies.rating.layers import (
    LAYER_COLUMNS,
    RatedLayer,
    Treaties,
    described,
    rated_layers,
)
from cession.studies.rating.tower import Priced, match_tower
from cession.studies.result import Result

Rule = Literal["counts", "amounts", "square root"]
RULES: tuple[Rule, ...] = get_args(Rule)
PRIOR_CV = 0.3
FULL_CLAIMS = 1082.0
"""The count that is within 5% of its mean nine times in ten."""


class _Blended(NamedTuple):
    """A layer's figures for the new year, in the order of `_COLUMNS`."""

    experience: float
    experience_se: float | None
    exposure: float
    credibility: float
    blend: float
    quote: float | None
    loss_ratio: float | None
    claims: int
    expected_claims: float
    frequency: float


_COLUMNS = (
    Output("experience", "Experience"),
    Output("experience_se", "Standard error"),
    Output("exposure", "Exposure"),
    Output("credibility", "Credibility", "share"),
    Output("blend", "Blend"),
    Output("quote", "Quote"),
    Output("loss_ratio", "Blend over quote", "share"),
    Output("claims", "Past claims", "count"),
    Output("expected_claims", "Expected by exposure", "number"),
    Output("frequency", "Claims a year, blended", "number"),
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CredibilityBlend(Result):
    """Each layer's cost by experience, by exposure and blended: at 100%, before annual terms."""

    TITLE = "Credibility blend"
    FIGURES = (
        Output("cost", "Blended cost of the layers together"),
        Output("rate", "The same, over the subject premium", "share"),
        Output("experience", "Their cost by experience"),
        Output("exposure", "Their cost by exposure"),
        Output("subject_premium", "Gross subject premium of the new year"),
        Output("frequency", "Claims a year in the row for the Lines table", "number"),
    )
    TABLES = ("layers", "line", "whole_line")

    cost: float
    experience: float
    experience_se: float | None
    exposure: float
    subject_premium: float
    layers: Table
    line: Table | None
    """The claims above the lowest attachment, as a row of the Lines table."""
    whole_line: Table | None
    """That row, and one for the year's total of a profile's smaller claims."""
    _loss: Compound | None
    _subject: str

    @property
    def rate(self) -> float:
        return self.cost / self.subject_premium

    @property
    def frequency(self) -> float | None:
        return self._loss.frequency.mean if self._loss else None

    @property
    def loss(self) -> Compound:
        """The claims above the lowest attachment, which give each layer its blended cost."""
        if self._loss is None:
            raise InputError(self.warnings[-1])
        return self._loss

    def summary(self) -> str:
        return (
            f"Blended, {self._subject} {rounded(self.cost)} a year before annual terms, which is "
            f"{show(self.rate, 'share')} of the gross premium. Experience says "
            f"{self._said('experience')}, and exposure {rounded(self.exposure)}."
        )

    def charts(self) -> tuple[Chart, ...]:
        quoted = any(quote is not None for quote in self.layers.column("quote"))
        shown = ("experience", "exposure", "blend", *["quote"] * quoted)
        return (Chart("Cost and quote, by layer", "layers", "treaty", shown, "A year", "bar"),)


def credibility_blend(
    experience: Experience,
    exposure: Compound,
    treaties: Treaties,
    *,
    credibility: Rule = "counts",
    prior_cv: float = PRIOR_CV,
    full_claims: float = FULL_CLAIMS,
    method: Method = "cape cod",
    name: str = "Claims",
) -> CredibilityBlend:
    """Z times each layer's burning cost, plus 1 - Z times its cost by exposure.

    Z rests on m, the claims that exposure expects in the layer over the years of experience. It
    does not rest on those seen, or a bad record would earn more weight than a good one.

    Args:
        experience: The claims and premiums, restated.
        exposure: A `Profile`, or any `Compound` that is the prior view of the new year's claims.
        treaties: The layers, and any proportional treaties that inure to them.
        credibility: The rule for Z. `counts` is m / (m + 1 / prior_cv^2), `amounts` is
            Buhlmann's on the layer's annual loss, and `square root` is that of m / full_claims.
        prior_cv: How far the cost by exposure may be wrong, as a coefficient of variation.
        full_claims: The count that earns full credibility under `square root`.
        method: That of the burning cost. Bornhuetter-Ferguson takes exposure as its prior.
        name: The line's name in the row for the Lines table.
    """
    checks.instance("experience", experience, Experience, "Experience(dates, losses, ...)")
    checks.instance("exposure", exposure, Compound, "Profile.of_risks(...)")
    checks.choice("credibility", credibility, RULES)
    checks.choice("method", method, METHODS)
    checks.number("prior_cv", prior_cv, above=0, most=3)
    checks.number("full_claims", full_claims, above=0)
    layers, notes = rated_layers(treaties)
    notes = [*experience.warnings, *notes]
    premium, scale = experience.subject_premium, 1.0
    if isinstance(exposure, Profile):
        notes += _unlike_premiums(experience, exposure)
        premium = premium if experience.premium_given else exposure.premium
        scale = premium / exposure.premium
    years = float(experience.reported_premiums.sum()) / premium

    found, burns = [], [Burn(experience, layer) for layer in layers]

    def error(*of: Burn) -> float | None:
        rate = of[0].error(method, np.sum([burn.by_claim for burn in of], axis=0))
        return rate and rate * premium

    for layer, burn in zip(layers, burns, strict=True):
        parts = exposed(exposure, layer, scale)
        prior = math.fsum(part.cost(layer.attachment, layer.top) for part in parts)
        if prior == math.inf:
            raise InputError(f"'{layer.name}' has an infinite cost. Give it a limit", "Treaties")
        count = math.fsum(part.count(layer.attachment) for part in parts)
        if credibility == "square root":
            z = min(math.sqrt(count * years / full_claims), 1.0)
        else:
            worth = count if credibility == "counts" else _claims_worth(parts, layer, prior)
            z = worth * years / (worth * years + prior_cv**-2)
        own = (burn.rate(method, prior / premium) or 0.0) * premium
        blend, quote = z * own + (1 - z) * prior, layer.quote(premium)
        frequency = z * burn.count / years + (1 - z) * count
        priced = (prior, z, blend, quote, blend / quote if quote else None)
        found.append(_Blended(own, error(burn), *priced, burn.count, count * years, frequency))
        notes += [*burn.cautions(), *layer.cautions(blend)]
        notes += profile_cautions(exposure, layer) if isinstance(exposure, Profile) else []
        if burn.count and not prior:
            notes.append(f"Past claims reach '{layer.name}', but exposure gives them no weight.")

    loss = line = whole = None
    try:
        loss = _matched(layers, found, exposure, max(burn.largest for burn in burns))
    except InputError as refusal:
        notes.append(f"There is no row for the Lines table, since {refusal.cause}.")
    else:
        line, whole = _rows(name, loss, premium, exposure, layers[0], scale)
        if inuring := " and ".join(f"'{each.name}'" for each in layers[0].inuring):
            notes.append(f"The row for the Lines table is net of {inuring}. Do not cede it again.")
    rows = tuple((*layer.cells(), *each) for layer, each in zip(layers, found, strict=True))
    return CredibilityBlend(
        cost=math.fsum(each.blend for each in found),
        experience=math.fsum(each.experience for each in found),
        experience_se=error(*burns),
        exposure=math.fsum(each.exposure for each in found),
        subject_premium=premium,
        layers=Table("Layers, at 100%", (*LAYER_COLUMNS, *_COLUMNS), rows),
        line=line,
        whole_line=whole,
        _loss=loss,
        _subject=described(layers),
        warnings=tuple(notes),
    )


def _unlike_premiums(experience: Experience, profile: Profile) -> list[str]:
    if 0.5 < experience.subject_premium / profile.premium < 2:
        return []
    return [
        f"The profile's premium is {show(profile.premium)}, but the premiums by year give "
        f"{show(experience.subject_premium)}. See that both are of one book, in one unit."
    ]


def _claims_worth(parts: list[Exposed], layer: RatedLayer, cost: float) -> float:
    """The count of claims of one size whose total would be as steady as the layer's."""
    variance = math.fsum(part.variance(layer.attachment, layer.top) for part in parts)
    return cost**2 / variance if variance else 0.0


def _matched(
    layers: list[RatedLayer], found: list[_Blended], exposure: Compound, largest: float
) -> Compound:
    if len({layer.inuring for layer in layers}) > 1:
        raise InputError("different treaties inure to the layers")
    cap = math.inf
    if isinstance(exposure, Profile):
        sizes = (band.size * layers[0].retained(band.size) for band in exposure.bands)
        cap = max(largest, *sizes)
    pairs = sorted(zip(layers, found, strict=True), key=lambda pair: pair[0].attachment)
    tower = {
        # The same layer may stand in several alternatives.
        (layer.attachment, layer.top): Priced(layer.name, layer.attachment, top, each.blend)
        for layer, each in pairs
        if (top := min(layer.top, cap)) > layer.attachment
    }
    for layer in tower.values():
        if not layer.cost:
            raise InputError(f"'{layer.name}' costs nothing")
    if not tower:
        raise InputError("no claim can reach the layers")
    lowest = pairs[0][1]
    frequency, size = match_tower(list(tower.values()), lowest.frequency)
    return Compound(Poisson(frequency), size if cap == math.inf else Adjusted(size, cap=cap))


def _rows(
    name: str, loss: Compound, premium: float, exposure: Compound, layer: RatedLayer, scale: float
) -> tuple[Table, Table | None]:
    parts, start = exposed(exposure, layer, scale), loss.severity.least()
    if isinstance(exposure, Profile):
        premium = scale * float(exposure.premiums @ [part.retained for part in parts])
    else:
        premium *= parts[0].retained
    large = {"line": name, **_size_cells(loss.severity), "frequency": loss.frequency.mean}
    large["premium"] = premium
    count = math.fsum(part.count(start) for part in parts)
    mean = math.fsum(part.cost(0, start) for part in parts) - start * count
    variance = math.fsum(part.variance(0, start) for part in parts) - start**2 * count
    whole = None
    if isinstance(exposure, Profile) and mean > 0 and variance > 1e-8 * mean**2:
        small: dict[str, Value] = {"line": f"{name}, small claims", "distribution": "gamma"}
        small |= {"role": "retained", "mean": mean, "sd": math.sqrt(variance)}
        whole = _lines("Rows for the Lines table, with the small claims", large, small)
    return _lines("Row for the Lines table", large), whole


def _size_cells(size: Distribution) -> dict[str, Value]:
    if isinstance(size, Adjusted):
        return _size_cells(size.base) | {"cap": size.cap}
    if isinstance(size, PiecewisePareto):
        lists = {"breaks": _listed(size.breaks), "alphas": _listed(size.alphas)}
        return {"distribution": "piecewise pareto", **lists}
    assert isinstance(size, Pareto)
    return {"distribution": "pareto", "alpha": size.alpha, "minimum": size.minimum}


def _listed(values: tuple[float, ...]) -> str:
    texts = (f"{value:.10g}" for value in values)
    # 1.2340 cannot be taken for a thousand and more.
    return "; ".join(text + "0" * (len(text.partition(".")[2]) == 3) for text in texts)


def _lines(title: str, *rows: dict[str, Value]) -> Table:
    cells = {name: value for row in rows for name, value in row.items()}
    columns = tuple(
        Output(name, name, "text" if isinstance(value, str) else "number")
        for name, value in cells.items()
    )
    return Table(title, columns, tuple(tuple(map(row.get, cells)) for row in rows), "as typed")
