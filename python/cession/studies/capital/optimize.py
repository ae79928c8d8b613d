"""The search for the quota share or the stop loss that needs the least total assets (Zhang)."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from cession import limits
from cession.errors import InputError
from cession.model import Measure, Model, Simulation, VaR, checks, moments
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulate import annual_lines, simulate
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.capital.optimum import Optimum, QuotaShareOptimum, StopLossOptimum
from cession.studies.capital.sharing import ROLES, Losses, Sharing
from cession.studies.display import show
from cession.studies.simulating import simulating
from cession.valuation.tails import steep_doubts

_Optimum = TypeVar("_Optimum", bound=Optimum)
_CURVE_POINTS = 101


@dataclass(frozen=True)
class Search:
    """Where a share or a retention is sought.

    Args:
        min: The least value to try.
        max: The greatest value to try.
        step: If it is given, only `min`, `min + step` and so on are tried.
        tolerance: A term is nearly as good as the best if its total is within this part of the
            least.
    """

    min: float | None = None
    max: float | None = None
    step: float | None = None
    tolerance: float = 0.001

    def __post_init__(self) -> None:
        if self.min is not None:
            checks.number("min", self.min, least=0, most=1e100)
        if self.max is not None:
            checks.number("max", self.max, least=self.min or 0, most=1e100)
        if self.step is not None:
            checks.number("step", self.step, above=0)
        checks.number("tolerance", self.tolerance, least=0, below=1)


_EVERYWHERE = Search()


@simulating
def optimize_quota_share(
    model: Model,
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    search: Search = _EVERYWHERE,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> QuotaShareOptimum:
    """Find the share of the subject lines to cede that needs the least total of required assets.

    Args:
        model: The lines and their dependence.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        search: The shares to try. The default is every share from 0 to 1.
        simulation: The number of years, the seed and the sampling.

    Example:
        >>> from cession import Line, Model, Normal, optimize_quota_share
        >>> lines = [
        ...     Line("X", Normal(100, 10), "retained"),
        ...     Line("Y", Normal(300, 30), "reinsurer"),
        ...     Line("Z", Normal(100, 20)),
        ... ]
        >>> round(optimize_quota_share(Model(lines)).share, 2)  # 30 / (10 + 30)
        0.75
    """
    checks.instance("search", search, Search, "Search(0.2, 0.8)")
    for name, share in (("min", search.min), ("max", search.max)):
        if share is not None and share > 1:
            raise InputError(f"{name} is a share here, so must be at most 1, not {share:.10g}")
    measures = (measure, reinsurer_measure or measure)
    return _optimize(QuotaShareOptimum, model, measures, None, search, simulation)


@simulating
def optimize_stop_loss(
    model: Model,
    measure: Measure = DEFAULT_MEASURE,
    *,
    limit: float | None = None,
    reinsurer_measure: Measure | None = None,
    search: Search = _EVERYWHERE,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> StopLossOptimum:
    """Find the stop loss on the subject lines that needs the least total of required assets.

    The search is global, since the total can have several dips.

    Args:
        model: The lines and their dependence.
        measure: The risk measure that sets a party's required assets.
        limit: The most that the stop loss pays, or None for no limit.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        search: The retentions to try. The default is from 0 to the largest subject loss, where
            nothing is ceded.
        simulation: The number of years, the seed and the sampling.
    """
    checks.instance("search", search, Search, "Search(20e6, 250e6)")
    cover = math.inf if limit is None else checks.number("limit", limit, above=0)
    measures = (measure, reinsurer_measure or measure)
    return _optimize(StopLossOptimum, model, measures, cover, search, simulation)


def _optimize(
    kind: type[_Optimum],
    model: Model,
    measures: tuple[Measure, Measure],
    limit: float | None,
    search: Search,
    simulation: Simulation,
) -> _Optimum:
    notes = _check(model, measures)
    level = max(measure.sampling_level() or 0 for measure in measures) or None
    years = annual_lines(model, simulation, level) or simulate(model, simulation, level=level)
    losses = Losses(years, [ROLES.index(line.role) for line in model.lines])
    low, high = float(search.min or 0), search.max
    if high is None:
        high = 1.0 if limit is None else max(float(losses.columns[2].max()), low)
    grid = None if search.step is None else _grid(low, float(high), search.step)
    span = (low, grid[-1] if grid else float(high))
    sharing = Sharing(losses, measures, limit, span)

    term, (insurer, reinsurer), gap = _best_of(sharing, grid) if grid else sharing.minimum()
    if not math.isfinite(insurer + reinsurer):
        raise InputError("the losses are too large to add up", "Lines")
    if gap > 1e-6 * (abs(insurer) + abs(reinsurer)):
        notes += (f"The search was cut short: another term may lower the total by {show(gap)}.",)
    return kind(
        term=term,
        insurer=insurer,
        reinsurer=reinsurer,
        sharing=sharing,
        terms=tuple(grid or _curve_terms(sharing, term, search, level)),
        on_grid=bool(grid),
        tolerance=search.tolerance,
        finite_variance=all(moments.has_moment(line, 2) for line in model.lines),
        warnings=(
            *years.warnings,
            *sharing.thin_tails(term),
            *notes,
            *_edge(kind.TERM.name, sharing, term),
        ),
    )


def require_two_parties(model: Model) -> None:
    """Refuse a model that is not of one insurer, with something to cede, and one reinsurer."""
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, not a {type(model).__name__}")
    if not model.with_role("subject"):
        raise InputError("no line has the role subject, so there is nothing to cede", "Lines")
    for reinsures in (False, True):
        side = (line for line in model.lines if (line.role == "reinsurer") == reinsures)
        if len(parties := {line.owner.casefold(): line.owner for line in side}) > 1:
            raise InputError(
                f"{' and '.join(parties.values())} are on the same side, but this study is of one "
                "insurer and one reinsurer. Use the market study, or leave the party blank",
                "Lines",
            )


def _check(model: Model, measures: tuple[Measure, Measure]) -> tuple[str, ...]:
    """Refuses what cannot be answered, and gives warnings on the rest."""
    require_two_parties(model)
    notes: tuple[str, ...] = ()
    for measure, role in zip(measures, ("retained", "reinsurer"), strict=True):
        if not isinstance(measure, Measure):
            raise InputError(f"expected a measure such as TVaR(0.99), not {measure!r}")
        held = [i for i, line in enumerate(model.lines) if line.role in (role, "subject")]
        notes += moments.check(model, measure, held) or steep_doubts(model, held, measure)
    return tuple(dict.fromkeys(notes))


def _grid(low: float, high: float, step: float) -> list[float]:
    steps = (high - low) / step * (1 + 1e-12)
    limits.within("steps", steps, limits.GRID_POINTS, "Take a larger step.")
    if steps < 1 and low < high:
        raise InputError(f"step, {step:.10g}, is wider than the search from {low:g} to {high:g}")
    return [min(float(f"{low + k * step:.15g}"), high) for k in range(int(steps) + 1)]


def _best_of(sharing: Sharing, grid: list[float]) -> tuple[float, tuple[float, float], float]:
    """Of totals that differ only by rounding, the one that cedes least wins."""
    terms = grid if sharing.limit is None else grid[::-1]
    assets = sharing.split.assets(terms)
    totals = np.sum(assets, axis=1)
    best = int((totals <= totals.min() + 1e-12 * np.abs(assets).max()).argmax())
    return terms[best], assets[best], 0.0


def _curve_terms(sharing: Sharing, term: float, search: Search, level: float | None) -> list[float]:
    low, high = sharing.span
    if sharing.limit is not None and search.max is None:
        # The largest loss is so far out that a curve up to it would hide the part that matters.
        far = VaR(1 - (1 - (level or DEFAULT_MEASURE.level)) / 10)
        end = max(far(sharing.subject, sharing.scenarios.weights), 1.25 * term * (term < high))
        high = end if low < end < high else high
    steps = _CURVE_POINTS - 1
    return list(dict.fromkeys([low + (high - low) * k / steps for k in range(steps)] + [high]))


def _edge(name: str, sharing: Sharing, term: float) -> tuple[str, ...]:
    low, high = sharing.span
    if sharing.limit is not None and term >= sharing.subject.max():
        return (
            "No stop loss in the search lowers the total. The retention shown is at or above the "
            "largest subject loss, so it cedes nothing.",
        )
    beyond = (term == low > 0) or (term == high and (sharing.limit is not None or high < 1))
    if beyond and low < high:
        setting = "min" if term == low else "max"
        return (
            f"The best {name}, {show(term)}, is on the edge of the search. "
            f"One beyond the setting {setting} may be better.",
        )
    return ()
