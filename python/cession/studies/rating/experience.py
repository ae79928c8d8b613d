"""Experience rating: what each layer would have cost on past claims, restated."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from cession.errors import InputError
from cession.model import Experience, checks
from cession.model.checks import Floats
from cession.studies.display import Chart, Output, Table, show
from cession.studies.rating.layers import (
    LAYER_COLUMNS,
    RatedLayer,
    Treaties,
    described,
    rated_layers,
)
from cession.studies.result import Result

Method = Literal["cape cod", "chain ladder", "bornhuetter-ferguson"]
METHODS: tuple[Method, ...] = get_args(Method)
_NAMES = dict(zip(METHODS, ("Cape Cod", "chain ladder", "Bornhuetter-Ferguson"), strict=True))


class Burn:
    """One layer's losses on the restated claims. Rates are on the restated gross premium."""

    def __init__(self, experience: Experience, layer: RatedLayer) -> None:
        self._experience, self._layer = experience, layer
        risks = experience.sums_insured
        retained = layer.retained(None) if risks is None else [*map(layer.retained, risks.tolist())]
        self._seen: Floats = experience.losses * np.asarray(retained)
        self.by_claim: Floats = np.clip(self._seen - layer.attachment, 0, layer.limit)
        self.by_year = experience.by_year(self.by_claim)
        self.count = int(np.count_nonzero(self.by_claim))
        self.largest = float(self._seen.max(initial=0))
        self._factors = np.array([year.development for year in experience.years])
        self._premium = sum(year.restated_premium for year in experience.years)
        self._reported = float(experience.reported_premiums.sum())

    @property
    def developed(self) -> float:
        """The losses of all the years, each times its factor to ultimate."""
        return float(self.by_year @ self._factors)

    def rate(self, method: Method, prior: float | None) -> float | None:
        """The burning cost. Bornhuetter-Ferguson has none without a `prior` rate."""
        reported = float(self.by_year.sum())
        if method == "chain ladder":
            return self.developed / self._premium
        if method == "cape cod":
            return reported / self._reported
        if prior is None:
            return None
        return (reported + prior * (self._premium - self._reported)) / self._premium

    def error(self, method: Method, by_claim: Floats) -> float | None:
        """The standard error of the rate of these losses, one for each claim.

        It assumes that claims are independent, and that their count is Poisson.
        """
        squares = self._experience.by_year(by_claim**2)
        if method == "chain ladder":
            squares = squares * self._factors**2
        base = self._reported if method == "cape cod" else self._premium
        return math.sqrt(squares.sum()) / base if np.count_nonzero(by_claim) > 1 else None

    def cautions(self) -> list[str]:
        """Warnings where the claims cannot speak for all of the layer."""
        layer, experience, notes = self._layer, self._experience, []
        # A surplus leaves the smallest risks whole.
        complete = experience.complete_from * layer.retained(0.0)
        if complete > layer.attachment * (1 + 1e-9):
            start = "The reporting threshold"
            if not experience.threshold_given:
                start = "No threshold is given. If it is the size of the smallest claim, it"
            notes.append(
                f"{start} is {show(complete)} once restated, which is above the attachment of "
                f"'{layer.name}'. Claims between the two are missing, so the cost is too low."
            )
        if not self.count:
            notes.append(f"No restated claim reaches '{layer.name}', so its burning cost is 0.")
        elif self.largest < layer.top * (1 - 1e-9):
            notes.append(
                f"No restated claim reaches the top of '{layer.name}': the largest is "
                f"{show(self.largest)}. The burning cost prices the part above that at nothing."
            )
        return notes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ExperienceRating(Result):
    """Each layer's burning cost: at 100%, and before any annual terms."""

    TITLE = "Experience rating"
    FIGURES = (
        Output("cost", "Burning cost of the layers together, for the new year"),
        Output("rate", "The same, over the subject premium", "share"),
        Output("method", "Method of these two", "text"),
        Output("chain_ladder", "Rate by chain ladder", "share"),
        Output("cape_cod", "Rate by Cape Cod", "share"),
        Output("bornhuetter_ferguson", "Rate by Bornhuetter-Ferguson", "share"),
        Output("developed", "Past losses to the layers, restated and developed"),
        Output("subject_premium", "Gross subject premium of the new year"),
        Output("complete_from", "Restated size from which the list is complete"),
    )
    TABLES = ("layers", "years", "claims")
    CURVES = ("claims",)

    rate: float
    rate_se: float | None
    method: str
    chain_ladder: float
    cape_cod: float
    bornhuetter_ferguson: float | None
    developed: float
    subject_premium: float
    complete_from: float
    layers: Table
    years: Table
    claims: Table
    _subject: str

    @property
    def cost(self) -> float:
        return self.rate * self.subject_premium

    @property
    def cost_se(self) -> float | None:
        return self.rate_se and self.rate_se * self.subject_premium

    def summary(self) -> str:
        return (
            f"On {len(self.years.rows)} years of claims, by {self.method}, {self._subject} "
            f"{self._said('cost')} a year before annual terms, which is {self._said('rate')} "
            f"of the gross premium of {show(self.subject_premium)}."
        )

    def charts(self) -> tuple[Chart, ...]:
        losses = tuple(each.name for each in self.years.columns if each.name.startswith("loss"))
        return (Chart("Restated losses by year", "years", "year", losses[:8], "Loss", "bar"),)


def experience_rating(
    experience: Experience,
    treaties: Treaties,
    *,
    method: Method = "cape cod",
    prior_rates: Sequence[float] | float | None = None,
) -> ExperienceRating:
    """The burning cost of each excess layer, by chain ladder, Cape Cod and Bornhuetter-Ferguson.

    Args:
        experience: The claims and premiums, restated.
        treaties: The layers, and any proportional treaties that inure to them.
        method: The one that gives `cost` and `rate`.
        prior_rates: For Bornhuetter-Ferguson, each layer's expected loss over the premium.
    """
    checks.instance("experience", experience, Experience, "Experience(dates, losses, ...)")
    checks.choice("method", method, METHODS)
    layers, notes = rated_layers(treaties)
    priors = _priors(prior_rates, len(layers), method)
    burns, premium = [Burn(experience, layer) for layer in layers], experience.subject_premium
    rates = {m: [b.rate(m, q) for b, q in zip(burns, priors, strict=True)] for m in METHODS}
    totals = {name: math.fsum(filter(None, each)) for name, each in rates.items()}
    rows = []
    for at, (layer, burn) in enumerate(zip(layers, burns, strict=True)):
        rate, error = rates[method][at] or 0.0, burn.error(method, burn.by_claim)
        cost = (rate * premium, error and error * premium, rate, layer.on_line(rate * premium))
        others = (rates[each][at] for each in METHODS)
        rows.append((*layer.cells(), burn.count, *cost, *others, layer.quote(premium)))
        notes += [*burn.cautions(), *layer.cautions(rate * premium)]
    columns = (
        *LAYER_COLUMNS,
        Output("claims", "Past claims", "count"),
        Output("cost", "Burning cost"),
        Output("cost_se", "Standard error"),
        Output("rate", "Rate", "share"),
        Output("loss_on_line", "Loss on line", "share"),
        Output("cape_cod", "Cape Cod", "share"),
        Output("chain_ladder", "Chain ladder", "share"),
        Output("bornhuetter_ferguson", "Bornhuetter-Ferguson", "share"),
        Output("quote", "Quote"),
    )
    return ExperienceRating(
        rate=totals[method],
        rate_se=burns[0].error(method, np.sum([burn.by_claim for burn in burns], axis=0)),
        method=_NAMES[method],
        chain_ladder=totals["chain ladder"],
        cape_cod=totals["cape cod"],
        bornhuetter_ferguson=None if prior_rates is None else totals["bornhuetter-ferguson"],
        developed=math.fsum(burn.developed for burn in burns),
        subject_premium=premium,
        complete_from=experience.complete_from,
        layers=Table("Layers, at 100%", columns, tuple(rows)),
        years=_years(experience, layers, burns),
        claims=_claims(experience, layers, burns),
        _subject=described(layers),
        warnings=(*experience.warnings, *notes),
    )


def _priors(
    given: Sequence[float] | float | None, count: int, method: Method
) -> list[float | None]:
    if given is None:
        if method == "bornhuetter-ferguson":
            raise InputError("Bornhuetter-Ferguson needs prior_rates: one for each layer")
        return [None] * count
    rates = checks.array("prior_rates", given).tolist()
    if len(rates) != count:
        raise InputError(f"prior_rates has {len(rates)} rates, but there are {count} layers")
    return [checks.number("prior_rates", rate, least=0, most=1) for rate in rates]


def _years(experience: Experience, layers: list[RatedLayer], burns: list[Burn]) -> Table:
    columns = (
        Output("year", "Year", "text"),
        Output("premium", "Premium"),
        Output("restated_premium", "Restated premium"),
        Output("development", "To ultimate", "number"),
        *(Output(f"loss to {layer.name}", layer.name) for layer in layers),
    )
    losses = zip(*(burn.by_year.tolist() for burn in burns), strict=True)
    rows: tuple[Any, ...] = tuple(
        (str(year.year), year.premium, year.restated_premium, year.development, *own)
        for year, own in zip(experience.years, losses, strict=True)
    )
    return Table("Restated losses to each layer, before the factor to ultimate", columns, rows)


def _claims(experience: Experience, layers: list[RatedLayer], burns: list[Burn]) -> Table:
    columns = (
        Output("date", "Date", "text"),
        Output("year", "Year", "text"),
        Output("reported", "As reported"),
        Output("factor", "Trend and development", "number"),
        Output("restated", "Restated"),
        *(Output(f"loss to {layer.name}", layer.name) for layer in layers),
    )
    amounts = (experience.reported, experience.factors, experience.losses)
    values: list[Iterable[Any]] = [
        (day.isoformat() for day in experience.dates),
        map(str, experience.claim_years),
        *(each.tolist() for each in (*amounts, *(burn.by_claim for burn in burns))),
    ]
    return Table("Claims", columns, tuple(zip(*values, strict=True)))
