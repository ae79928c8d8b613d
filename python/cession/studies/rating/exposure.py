"""Exposure rating: what a risk profile says that each layer costs, band by band."""

import math
from dataclasses import dataclass

from cession.model import Compound, Distribution, Profile, Riebesell, checks
from cession.model.profiles import Band
from cession.studies.display import Chart, Output, Table, rounded, show
from cession.studies.rating.layers import (
    LAYER_COLUMNS,
    RatedLayer,
    Treaties,
    described,
    rated_layers,
)
from cession.studies.result import Result


@dataclass(frozen=True)
class Exposed:
    """Claims at a yearly `frequency`, of which the part `retained` reaches a layer."""

    frequency: float
    claim: Distribution
    retained: float

    def count(self, attachment: float) -> float:
        """The claims of a year that exceed an attachment."""
        if not self.retained:
            return 0.0
        return self.frequency * self.claim.survival(attachment / self.retained)

    def cost(self, attachment: float, top: float) -> float:
        """A year's expected loss between two amounts of each claim."""
        if not self.retained or not self.frequency:
            return 0.0
        low, high, claim = attachment / self.retained, top / self.retained, self.claim
        # A difference of excesses keeps its digits in the tail, where the mean is finite.
        if claim.tail_index() > 1.01:
            area = claim.excess(low) - claim.excess(high)
        else:
            area = claim.limited_moment(high) - claim.limited_moment(low)
        return self.frequency * self.retained * max(area, 0.0)

    def variance(self, attachment: float, top: float) -> float:
        """The variance of that loss, under a Poisson count."""
        if not self.retained or not self.frequency:
            return 0.0
        low, high = (self.claim.limited_moment(x / self.retained, 2) for x in (attachment, top))
        squares = self.frequency * self.retained**2 * (high - low)
        return max(squares - 2 * attachment * self.cost(attachment, top), 0.0)


def exposed(loss: Compound, layer: RatedLayer, scale: float) -> list[Exposed]:
    """What reaches a layer from each band, or from a line that has none, `scale` times as often."""
    if not isinstance(loss, Profile):
        return [Exposed(scale * loss.frequency.mean, loss.severity, layer.retained(None))]
    return [Exposed(scale * b.frequency, b.claim, layer.retained(b.size)) for b in loss.bands]


def profile_cautions(profile: Profile, layer: RatedLayer) -> list[str]:
    """Warnings where the profile cannot speak for all of a layer."""
    notes, bands = [], [band for band in profile.bands if band.frequency]
    largest = max(band.size * layer.retained(band.size) for band in bands)
    if largest < layer.top * (1 - 1e-9) < math.inf or largest <= layer.attachment:
        notes.append(
            f"No band exposes '{layer.name}' above {show(largest)}, so that part costs nothing. "
            "A band's risks all count as its average size: split the top band if some are larger."
        )
    if any(0 < layer.attachment < _rule_start(b) * layer.retained(b.size) for b in bands):
        notes.append(
            f"'{layer.name}' attaches below the minimum from which Riebesell's rule holds."
        )
    return notes


def _rule_start(band: Band) -> float:
    follows = isinstance(getattr(band.claim, "base", None), Riebesell)
    return band.claim.least() if follows else 0.0


def _is_counted(band: Band) -> bool:
    """Riebesell's rule, taken down to next to nothing, gives no count of claims."""
    return not 0 < _rule_start(band) < 1e-9 * band.size


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ExposureRating(Result):
    """Each layer's expected loss from a risk profile: at 100%, and before any annual terms."""

    TITLE = "Exposure rating"
    FIGURES = (
        Output("cost", "Expected loss to the layers together"),
        Output("rate", "The same, over the subject premium", "share"),
        Output("subject_premium", "Gross subject premium"),
        Output("expected_loss", "Expected loss of the whole profile"),
    )
    TABLES = ("layers", "bands")

    cost: float
    subject_premium: float
    expected_loss: float
    layers: Table
    bands: Table
    _subject: str

    @property
    def rate(self) -> float:
        return self.cost / self.subject_premium

    def summary(self) -> str:
        return (
            f"By exposure, {self._subject} {rounded(self.cost)} a year before annual terms, "
            f"which is {show(self.rate, 'share')} of the gross premium of "
            f"{show(self.subject_premium)}."
        )

    def charts(self) -> tuple[Chart, ...]:
        costs = tuple(each.name for each in self.bands.columns if each.name.startswith("cost"))
        return (Chart("Cost by band", "bands", "band", costs[:8], "Expected loss", "bar"),)


def exposure_rating(
    profile: Profile, treaties: Treaties, *, subject_premium: float | None = None
) -> ExposureRating:
    """The expected loss to each excess layer, and each band's part of it. Nothing is simulated.

    Args:
        profile: The risks, or the policies.
        treaties: The layers, and any proportional treaties that inure to them.
        subject_premium: The premium of the year to be covered, if it is not the profile's. Each
            band then grows in proportion.
    """
    checks.instance("profile", profile, Profile, "Profile.of_risks(...)")
    layers, notes = rated_layers(treaties)
    premium = profile.premium
    if subject_premium is not None:
        premium = checks.number("subject_premium", subject_premium, above=0)
    scale, rows, by_band, total = premium / profile.premium, [], [], 0.0
    for layer in layers:
        parts = exposed(profile, layer, scale)
        by_band.append([part.cost(layer.attachment, layer.top) for part in parts])
        cost, count = math.fsum(by_band[-1]), sum(part.count(layer.attachment) for part in parts)
        net = scale * float(profile.premiums @ [part.retained for part in parts])
        counted = layer.attachment or all(map(_is_counted, profile.bands))
        figures = (count if counted else None, cost, cost / premium, layer.on_line(cost), net)
        rows.append((*layer.cells(), *figures, cost / net if net else None, layer.quote(premium)))
        notes += [*profile_cautions(profile, layer), *layer.cautions(cost)]
        total += cost
    columns = (
        *LAYER_COLUMNS,
        Output("frequency", "Claims a year", "number"),
        Output("cost", "Expected loss"),
        Output("rate", "Rate on gross", "share"),
        Output("loss_on_line", "Loss on line", "share"),
        Output("net_premium", "Premium after inuring"),
        Output("net_rate", "Rate on that", "share"),
        Output("quote", "Quote"),
    )
    return ExposureRating(
        cost=total,
        subject_premium=premium,
        expected_loss=scale * math.fsum(band.expected_loss for band in profile.bands),
        layers=Table("Layers, at 100%", columns, tuple(rows)),
        bands=_bands(profile, scale, layers, by_band),
        _subject=described(layers),
        warnings=tuple(notes),
    )


def _bands(
    profile: Profile, scale: float, layers: list[RatedLayer], costs: list[list[float]]
) -> Table:
    columns = (
        Output("band", "Band", "text"),
        Output("size", "Size of a risk"),
        Output("premium", "Premium"),
        Output("expected_loss", "Expected loss"),
        Output("frequency", "Claims a year", "number"),
        *(Output(f"cost of {layer.name}", layer.name) for layer in layers),
    )
    rows = tuple(
        (
            band.name or show(band.size),
            float(band.size),
            scale * band.premium,
            scale * band.expected_loss,
            scale * band.frequency if _is_counted(band) else None,
            *own,
        )
        for band, *own in zip(profile.bands, *costs, strict=True)
    )
    return Table("Expected loss to each layer, by band", columns, rows)
