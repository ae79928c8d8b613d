"""A risk profile: a book's premium, in bands by the size of its risks or policies."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cession import limits
from cession.errors import InputError, place
from cession.model import checks
from cession.model.checks import Floats
from cession.model.distributions import Adjusted, Distribution, Mbbefd, Truncated
from cession.model.distributions.adjusted import check_distribution
from cession.model.distributions.base import EngineForm, check_scale
from cession.model.losses import Compound, Poisson

MOST_BANDS = 2_000
_HIGHEST_LOSS_RATIO = 10


@dataclass(frozen=True)
class Band:
    """Risks of one `size`, which is a sum insured or a policy limit.

    `claim` is the amount paid for one claim, from 0 to `size`. The expected loss is `premium`
    times `loss_ratio`, and the rate of claims follows from that.
    """

    size: float
    premium: float
    loss_ratio: float
    claim: Distribution
    name: str = ""

    def __post_init__(self) -> None:
        checks.number("premium", self.premium, least=0, most=1e100)
        checks.number("loss_ratio", self.loss_ratio, least=0)
        if not self.claim.expected() > 0:
            raise InputError("the claims of this band must have a mean above 0")

    @classmethod
    def of_risks(
        cls, sum_insured: float, premium: float, loss_ratio: float, curve: Mbbefd, name: str = ""
    ) -> Self:
        """Property risks, whose damage ratios follow `curve`."""
        check_scale("sum_insured", sum_insured)
        _check_loss_ratio(loss_ratio)
        checks.instance("curve", curve, Mbbefd, "Mbbefd.swiss_re(3)")
        return cls(sum_insured, premium, loss_ratio, replace(curve, maximum=sum_insured), name)

    @classmethod
    def of_policies(
        cls,
        limit: float,
        premium: float,
        loss_ratio: float,
        severity: Distribution,
        underlying: float = 0.0,
        name: str = "",
    ) -> Self:
        """Policies that pay `limit` above `underlying`, of claims whose size is `severity`."""
        check_scale("limit", limit)
        _check_loss_ratio(loss_ratio)
        checks.number("underlying", underlying, least=0, most=1e100)
        check_distribution("severity", severity)
        if severity.survival(underlying) < 1:
            severity = Truncated(severity, underlying)
        if severity.least() - underlying >= limit:
            raise InputError(
                f"limit must be more than the least claim, {severity.least() - underlying:.10g}, "
                f"not {limit:.10g}"
            )
        return cls(limit, premium, loss_ratio, Adjusted(severity, -underlying, limit), name)

    @property
    def expected_loss(self) -> float:
        """The expected loss of a year."""
        return self.premium * self.loss_ratio

    @cached_property
    def frequency(self) -> float:
        """The expected number of paid claims in a year."""
        return self.expected_loss / self.claim.expected()


@dataclass(frozen=True, eq=False)
class _AnyClaim(Distribution):
    """The size of a claim that may be from any band."""

    bands: tuple[Band, ...]

    def _average(self, figure: Callable[[Distribution], float]) -> float:
        total = math.fsum(band.frequency * figure(band.claim) for band in self.bands)
        return total / math.fsum(band.frequency for band in self.bands)

    def least(self) -> float:
        return min(band.claim.least() for band in self.bands if band.frequency)

    def expected(self) -> float:
        return self._average(lambda claim: claim.expected())

    def survival(self, x: float) -> float:
        return self._average(lambda claim: claim.survival(x))

    def inverse_survival(self, chance: float) -> float:
        ends = [band.claim.inverse_survival(chance) for band in self.bands if band.frequency]
        low, high = min(ends), max(ends)
        if self.survival(low) <= chance:
            return low
        while low < (middle := (low + high) / 2) < high:
            low, high = (middle, high) if self.survival(middle) > chance else (low, middle)
        return high

    def engine_form(self) -> EngineForm:
        raise InputError("a profile's claims are drawn band by band: use the profile as the loss")

    def _excess(self, x: float) -> float:
        return self._average(lambda claim: claim.excess(x))

    def _limited(self, x: float, order: int) -> float:
        return self._average(lambda claim: claim.limited_moment(x, order))


@dataclass(frozen=True, eq=False, init=False)
class Profile(Compound):
    """A line's claims, from its risk profile. Make one with `of_risks` or `of_policies`.

    Each band has a Poisson count of claims, so the whole is a `Compound` whose `severity` mixes
    the bands' claims. A simulated claim carries the size of its risk: see `ProfileClaims`.

    Args:
        bands: The bands that one of those two methods has made.
    """

    bands: tuple[Band, ...]

    def __init__(self, bands: Iterable[Band]) -> None:
        bands = tuple(bands)
        limits.within("bands", len(bands), MOST_BANDS, "Group the risks by size.")
        for band in bands:
            checks.instance("a band", band, Band, "Profile.of_risks makes")
        if not any(band.frequency for band in bands):
            raise InputError("a profile needs a band whose premium and loss ratio are above 0")
        object.__setattr__(self, "bands", bands)
        object.__setattr__(self, "frequency", Poisson(math.fsum(b.frequency for b in bands)))
        object.__setattr__(self, "severity", _AnyClaim(bands))

    def __repr__(self) -> str:
        return f"Profile({len(self.bands)} bands, premium={self.premium:.10g})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Profile) and self.bands == other.bands

    def __hash__(self) -> int:
        return hash(self.bands)

    @classmethod
    def of_risks(
        cls,
        sum_insured: ArrayLike,
        premium: ArrayLike,
        loss_ratio: ArrayLike,
        curve: ArrayLike | Mbbefd | Sequence[Mbbefd],
    ) -> Self:
        """A property profile. Each argument is one value for each band, or one for all.

        Args:
            sum_insured: The size of a risk. No claim is larger.
            premium: The premium of all the band's risks.
            loss_ratio: The band's expected loss over its premium, without catastrophes.
            curve: Swiss Re's c, or an `Mbbefd`.
        """

        def band(size: float, premium: float, ratio: float, curve: Any) -> Band:
            law = curve if isinstance(curve, Distribution) else Mbbefd.swiss_re(curve)
            return Band.of_risks(size, premium, ratio, law)  # type: ignore[arg-type]

        given = {"sum_insured": sum_insured, "premium": premium, "loss_ratio": loss_ratio}
        return cls(_each(band, given | {"curve": curve}))

    @classmethod
    def of_policies(
        cls,
        limit: ArrayLike,
        premium: ArrayLike,
        loss_ratio: ArrayLike,
        severity: Distribution | Sequence[Distribution],
        underlying: ArrayLike = 0.0,
    ) -> Self:
        """A casualty profile. Each argument is one value for each band, or one for all.

        Args:
            limit: The most that a policy pays for a claim.
            premium: The premium of all the band's policies.
            loss_ratio: The band's expected loss over its premium.
            severity: The size of a claim from the ground up, such as a `Lognormal` or `Riebesell`.
            underlying: The deductible or underlying cover, above which a policy starts to pay.
        """
        given = {"limit": limit, "premium": premium, "loss_ratio": loss_ratio}
        return cls(
            _each(Band.of_policies, given | {"severity": severity, "underlying": underlying})
        )

    @property
    def premium(self) -> float:
        """The premium of all the bands."""
        return math.fsum(band.premium for band in self.bands)

    @property
    def sizes(self) -> Floats:
        """Each band's sum insured or policy limit."""
        return np.array([band.size for band in self.bands], dtype=np.float64)

    @property
    def premiums(self) -> Floats:
        """Each band's premium."""
        return np.array([band.premium for band in self.bands], dtype=np.float64)


def _check_loss_ratio(ratio: float) -> None:
    if checks.number("loss_ratio", ratio) > _HIGHEST_LOSS_RATIO:
        raise InputError(
            f"loss_ratio must be at most {_HIGHEST_LOSS_RATIO}, not {ratio:.10g}. "
            f"For {ratio:g}%, write {ratio / 100:.10g}"
        )


def _each(make: Callable[..., Band], columns: dict[str, Any]) -> list[Band]:
    """A band from each row of the columns, where a single value stands for a whole column."""
    lists = {name: np.atleast_1d(np.asarray(each, object)) for name, each in columns.items()}
    lengths = {name: len(each) for name, each in lists.items() if np.ndim(columns[name])}
    if len(set(lengths.values())) > 1:
        told = ", ".join(f"{name} has {length:,}" for name, length in lengths.items())
        raise InputError(f"the columns are of unequal length: {told}")
    bands = []
    for row in range(next(iter(lengths.values()), 1)):
        with place(row=row + 1):
            bands.append(
                make(*(each[row if name in lengths else 0] for name, each in lists.items()))
            )
    return bands
