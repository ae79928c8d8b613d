"""Which distribution fits these claims best."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cession import progress
from cession.errors import InputError
from cession.model import (
    Experience,
    checks,
)
from cession.studies.display import show
from cession.studies.fitting.counts import count_above
from cession.studies.fitting.families import FAMILIES
from cession.studies.fitting.likelihood import fit_family
from cession.studies.fitting.observed import Observed, observe
from cession.studies.fitting.result import ClaimFit, remarks_on

_FEW_CLAIMS = 30


def fit_claims(
    claims: ArrayLike | Experience,
    threshold: float = 0.0,
    *,
    years: float | None = None,
    cap: float | None = None,
    maximum: float | None = None,
    distributions: Iterable[str] | str | None = None,
    name: str = "Claims",
    limits: ArrayLike | None = None,
    deductibles: ArrayLike | None = None,
    censored: ArrayLike | None = None,
) -> ClaimFit:
    """Fit distributions to claims that are reported only from a threshold up.

    If no limit of any kind is given, claims that are piled at the largest size are taken to show a
    cap. `limits=math.inf` says that there is none.

    Args:
        claims: Whole amounts, and not excesses over the threshold. They may be an `Experience`,
            which has its own years and limits. Its restated claims are fitted, from the size at
            which they are complete or from `threshold` if that is higher. The frequency is then
            that of the new year, and comes with the count's variance.
        threshold: The size from which claims are reported.
        years: The time that the claims cover, which gives their frequency.
        cap: A limit for all claims. A claim at it is known only to be that large or more.
        maximum: The top of a beta's range. A beta is fitted only if this is given.
        distributions: The names of those to try.
        name: The line's name in the row for the Lines table.
        limits: Each claim's own limit, as a whole amount. It acts as `cap` does.
        deductibles: Each claim's own deductible, below which it would not have been reported.
        censored: True for each claim that a limit cut off.

    Example:
        >>> from cession import fit_claims
        >>> claims = [5.2, 5.9, 6.4, 7.1, 8.8, 10.5, 14.0, 19.3, 31.0, 72.5]
        >>> fit_claims(claims, threshold=5, years=4, distributions=["pareto"]).frequency
        2.5
    """
    variance: float | None = None
    restating: tuple[str, ...] = ()
    if isinstance(past := claims, Experience):
        if any(each is not None for each in (years, limits, deductibles, censored)):
            raise InputError(
                "with an Experience, leave out years, limits, deductibles and censored"
            )
        threshold = max(checks.number("threshold", threshold, least=0), past.complete_from)
        years, variance = count_above(past, threshold)
        claims, restating = past.losses, past.warnings
        if np.isfinite(past.limits).any():
            limits, censored = past.limits, past.reported >= past.limits
    assert not isinstance(claims, Experience)
    seen, data_notes = observe(
        claims,
        threshold,
        cap=cap,
        maximum=maximum,
        limits=limits,
        deductibles=deductibles,
        censored=censored,
    )
    if years is not None:
        years = checks.number("years", years, above=0)
    names = _families(distributions, maximum)
    found = {}
    for index, family in enumerate(names):
        progress.report("Fitting", index / len(names))
        found[family] = fit_family(family, seen)
    # Rounded, so that two names for one distribution keep their order.
    fits = sorted((fit for fit in found.values() if fit), key=lambda fit: round(fit.aic, 5))
    if not fits:
        raise InputError(f"no {' or '.join(names)} distribution was found that fits these claims")

    notes = [f"No {family} fit was found." for family, fit in found.items() if fit is None]
    notes += [f"The best fit, {fits[0].name}: {remark}." for remark in remarks_on(fits[0])]
    notes += data_notes + _data_warnings(seen, years)
    return ClaimFit(
        name=name,
        fits=tuple(fits),
        sizes=seen.amounts,
        frequency=None if years is None else fits[0].count / years,
        observed=seen,
        frequency_variance=variance,
        warnings=(*restating, *notes),
    )


def _families(wanted: Iterable[str] | str | None, maximum: float | None) -> list[str]:
    if wanted is None:
        return [name for name in FAMILIES if name != "beta" or maximum is not None]
    names = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    for name in names:
        checks.choice("distribution", name, FAMILIES)
    if not names:
        raise InputError("name at least one distribution to fit")
    if ("beta" in names) != (maximum is not None):
        raise InputError("a beta needs a maximum, the top of its range, and no other takes one")
    return names


def _data_warnings(seen: Observed, years: float | None) -> list[str]:
    count, notes = len(seen.amounts), []
    if (tied := int((seen.sizes == seen.threshold).sum())) > max(2, count / 20):
        notes.append(
            f"{tied:,} claims equal the threshold. If they are rounded, lower it by half the step."
        )
    if count >= _FEW_CLAIMS and _starts_abruptly(seen):
        notes.append(
            f"No threshold is given, but the claims crowd just above {show(seen.amounts.min())}. "
            "If smaller ones are not listed, give the threshold, or the fits will be distorted."
        )
    if count < _FEW_CLAIMS:
        notes.append(f"With only {count} claims, the ranking and the tail are very uncertain.")
    if years is None:
        notes.append(
            "The number of years is not given, so the row has no frequency. Fill it in: without "
            "one, the Lines table takes the distribution as that of a whole year's loss."
        )
    return notes


def _starts_abruptly(seen: Observed) -> bool:
    """Claims that are said to start from 0 are densest at their least, which is far above it."""
    if seen.threshold or np.any(seen.at_floors[0]):
        return False
    least, quartile, median = np.quantile(seen.amounts, [0, 0.25, 0.5])
    return bool(quartile - least < min(least, median - quartile))
