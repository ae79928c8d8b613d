"""Simulated years, moved from the stated sizes and parameters to each year's own.

An uncertain frequency needs nothing here, since it only widens the count: see `sources`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cession import limits
from cession._engine import losses, sampling
from cession._engine import parameters as engine
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.distributions import Adjusted, Distribution
from cession.model.losses import Compound, EventRates
from cession.model.parameters import REACH, gamma_factor
from cession.model.profile_years import ProfileClaims
from cession.model.scenarios import Claims
from cession.model.sources import Draws, Keeping, Positions
from cession.model.uncertainty import law_of

_SCORES = np.linspace(-REACH, REACH, 577)
_USUAL_CLAIMS, _FEWEST_YEARS = 32_000_000, 1024
_RARE_YEARS = 30
_OWN_SEED = 1 << 60
"""Above any seed that a user can give."""


def _size(line: Line) -> float:
    return line.uncertainty.size if line.uncertainty else 0.0


def _has_errors(line: Line) -> bool:
    return bool(line.uncertainty and line.uncertainty.errors)


def size_factor(spread: float, score: float) -> float:
    """Heckman and Meyers' factor of mean 1: the reciprocal of a gamma variable."""
    inverse = 1 / max(spread, 1e-9) ** 2
    return (1 + inverse) / (2 + inverse) / gamma_factor(2 + inverse, -score)


@lru_cache(maxsize=64)
def _size_factors(spread: float) -> Floats:
    return np.array([size_factor(spread, score) for score in _SCORES.tolist()])


def _claims_held(model: Model) -> float:
    """Each claim of a line whose parameters are uncertain is held until it has been moved."""
    held = (line.loss for line in model.lines if _has_errors(line))
    return sum(loss.frequency.mean for loss in held if isinstance(loss, Compound))


def most_years(model: Model) -> int:
    """The most that are simulated by default, so that those claims take little memory."""
    years = _USUAL_CLAIMS / max(_claims_held(model), 1.0)
    return max(1 << int(math.log2(max(years, 1))), _FEWEST_YEARS)


def check_size(model: Model, years: int) -> None:
    """Refuse too many of those claims."""
    remedy = "Use fewer scenarios, or size_uncertainty in place of the parameters' standard errors."
    claims = years * _claims_held(model)
    limits.within("claims with uncertain parameters", claims, limits.VALUES, remedy)


def widened(model: Model, wanted: Keeping) -> Keeping:
    """The claims to keep at first, so that none is missing once the sizes have moved."""
    thresholds = dict(wanted.thresholds)
    # One event may be in several tables.
    events = max((_size(x) for x in model.lines if isinstance(x.loss, EventRates)), default=0.0)
    for index, line in enumerate(model.lines):
        spread = events if isinstance(line.loss, EventRates) else _size(line)
        if _has_errors(line) or (spread and thresholds.get(index, 0.0) < 0):
            thresholds[index] = -math.inf
        elif spread and index in thresholds:
            thresholds[index] /= max(_size_factors(spread)[-1], 1.0)
    return replace(wanted, thresholds=thresholds)


def move(
    model: Model, annual: Floats, claims: Sequence[Claims], wanted: Keeping, draws: Draws
) -> list[Claims]:
    """Change the annual totals in place, and give the claims that are wanted."""
    if not any(_size(line) or _has_errors(line) for line in model.lines):
        return list(claims)
    from scipy.special import ndtri

    kind = "plain" if draws.sampling == "plain" else "latin"
    own = replace(draws, sampling=kind, seed=draws.seed | _OWN_SEED)
    scores, years = ndtri(sampling.uniforms(own, 0)), np.arange(draws.scenarios + 1, dtype="u8")
    rows = {line: (each, row) for each in claims for row, line in enumerate(each.lines)}
    for index, line in enumerate(model.lines):
        group, row = rows.get(index, (None, 0))
        if _has_errors(line):
            sizes = group.sizes[row] if group else annual[index].copy()
            _redraw(line, group.starts if group else years, sizes, annual[index], own, index + 1)
        if spread := _size(line):
            factors = np.interp(scores, _SCORES, _size_factors(spread))
            annual[index] *= factors
            if group:
                group.sizes[row] *= np.repeat(factors, np.diff(group.starts).astype(np.intp))
            if isinstance(group, ProfileClaims) and group.by_band is not None:
                group.by_band[:] *= factors
    return list(_still_wanted(claims, wanted, years[:-1]))


def _redraw(
    line: Line, starts: Positions, sizes: Floats, totals: Floats, draws: Draws, axis: int
) -> None:
    assert line.uncertainty
    laws, stated = line.uncertainty.laws(line.loss), law_of(line.loss)
    chosen = np.searchsorted(laws.chances.cumsum()[:-1], sampling.uniforms(draws, axis))
    uncapped, cap = _uncapped(stated)
    ranks = uncapped.engine_form(), cap, uncapped.survival(cap) if cap < math.inf else 0.0
    engine.redraw(ranks, laws.forms, chosen.astype("u8"), starts, sizes, totals, (draws.seed, axis))


def _uncapped(law: Distribution) -> tuple[Distribution, float]:
    """The same without any cap, and the loss at which a cap takes effect."""
    if isinstance(law, Adjusted):
        base, cap = _uncapped(law.base)
        return Adjusted(base, law.shift), min(cap + law.shift, law.cap or math.inf)
    if (inner := getattr(law, "base", None)) is None:
        return law, math.inf
    base, cap = _uncapped(inner)
    return replace(law, base=base), cap  # type: ignore[type-var]


def _still_wanted(claims: Sequence[Claims], wanted: Keeping, years: Positions) -> Iterator[Claims]:
    for group in claims:
        if (asked := wanted.of(group.lines)) is None:
            continue
        if asked.threshold == group.threshold or type(group) is not Claims:
            yield replace(group, threshold=asked.threshold)
        else:
            picked = losses.pick(group.starts, group.sizes, years, asked, limits.VALUES)
            yield Claims(group.lines, *picked, asked.threshold)


def rare_parameters(model: Model, years: int) -> tuple[str, ...]:
    """A warning for each line whose variance lies mostly in parameters that few years have."""
    found = []
    for line in model.lines:
        if not line.uncertainty or not line.uncertainty.errors:
            continue
        if (laws := line.uncertainty.laws(line.loss)).tail_index > 2:
            order = np.argsort(-laws.squares)
            parts = (laws.chances * laws.squares)[order]
            if parts[laws.chances[order].cumsum() * years < _RARE_YEARS].sum() > parts.sum() / 2:
                found.append(
                    f"Most of the variance of line {line.name} is from parameters that fewer than "
                    f"{_RARE_YEARS} of the {years:,} years have. A mean or TVaR that includes its "
                    "tail tends to be simulated too low, and its standard error is unreliable. "
                    "Lower layers and VaR are not affected. Give the line a cap, or a lower one."
                )
    return tuple(found)
