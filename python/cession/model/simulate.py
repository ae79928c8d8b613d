"""From a model to its scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cession import limits
from cession._engine import losses, sampling
from cession.model import checks, moments, parameter_years, tilt
from cession.model.annual import Annual
from cession.model.book import Line, Model
from cession.model.checks import Floats
from cession.model.dependence import Gaussian
from cession.model.distributions import Distribution, Normal
from cession.model.given import Given
from cession.model.joining import Joining, Unit, join
from cession.model.losses import EventRates
from cession.model.pools import pool
from cession.model.profile_years import AXES, ProfileLine, profile_lines, without_profiles
from cession.model.resampling import Resampling
from cession.model.scenarios import Claims, Origins, Scenarios
from cession.model.simulation import DEFAULT_SIMULATION, Simulation
from cession.model.sources import Draws, Keeping, Source, sources

_Counted = Sequence[Source | ProfileLine]

_SCORE = Normal(0, 1)
_SCENARIOS = 65_536
"""Enough for annual distributions under a Gaussian copula, where Sobol points do best."""
_MORE_SCENARIOS = 262_144
_MANY_DRAWS = 250
"""With more lines and claims than this in a year, the smaller default applies."""
_NEAR_LEVEL = 0.9
"""A tail up to this level has many years anyway, and a shift would take them from the means."""
_BATCHES = 32
"""Enough that two standard errors cover 94.6% under Student's t."""


def simulate(
    model: Model,
    simulation: Simulation = DEFAULT_SIMULATION,
    *,
    level: float | None = None,
    keep: Mapping[int, float] | None = None,
    largest: bool = False,
) -> Scenarios:
    """Draw the model's years, or take them as given where all its lines are data.

    `level` is the tail that `auto` sampling aims at; without one, years weigh alike. `keep` maps
    a line's position to the size that its claims must exceed to be kept; `largest` keeps each
    year's largest as well. Lines that neither asks about have no entry in `Scenarios.claims`.
    """
    if undrawn := annual_lines(model, simulation, level):
        return undrawn.scenarios()
    wanted = Keeping(keep or {}, largest)
    keeping = parameter_years.widened(model, wanted)
    given, drawn = Given(model), sources(without_profiles(model), keeping)
    laws = _laws(model)
    profiles = profile_lines(model, keeping)
    counted: _Counted = [*drawn, *profiles]
    claim_units = [source.lines for source in counted]
    units = sorted(filter(None, [*laws, *claim_units, given.lines]))
    smooth = len(laws) == len(model.lines) and isinstance(model.dependence, Gaussian | None)
    aim = _aim(simulation, level, smooth)
    # A tilt acts on the copula's coordinates, so then even an independent line needs one.
    # A profile's years do not lean, so it would gain nothing by that.
    joining = join(model, units, [each.lines for each in (counted if aim is None else profiles)])
    if len(given.lines) == len(model.lines):
        listed = given.claims(keeping, None, limits.VALUES)
        return Scenarios(given.annual, model.weights, given.samples, tuple(listed), simulated=False)

    count = simulation.scenarios or _default_count(model, counted, given.years, smooth)
    _check_size(model, counted, count)
    draws = _draws(simulation, count, ranked=any(unit in joining.leaders for unit in claim_units))
    own = Resampling(given, joining.leaders[given.lines], model.weights) if given.lines else None
    pulls = [] if aim is None else _pulls(model, laws, counted, own, joining, aim, smooth)

    annual = np.empty((len(model.lines), count))
    ranks = {each.lines: each.ranks(draws) for each in profiles if each.lines in joining.leaders}
    ranks |= {given.lines: own.rank} if own else {}
    # A unit's first row gets its loss or, if it has no distribution, its normal score.
    joined = _joined(laws | ranks, joining, draws, pulls)
    rows = [unit[0] for unit in joining.leaders]
    weights, axes = sampling.annual(joined, annual, rows) if rows else (None, 0)
    pools = [
        pool(source, joining.leaders[source.lines], draws.batch, joined.shifted, level)
        if source.lines in joining.leaders
        else None
        for source in drawn
    ]
    claims: list[Claims] = []
    if drawn:
        kept = losses.compound(drawn, pools, annual, weights, draws, axes, limits.VALUES)
        for source, found in zip(drawn, kept, strict=True):
            if found and source.wanted:
                claims.append(Claims(source.lines, *found, source.wanted.threshold))
    axes += 2 * len(drawn)
    for profile in profiles:
        draw = profile.follow if profile.lines in ranks else profile.draw
        claims += filter(None, [draw(annual[profile.line], draws, axes, _room(claims))])
        axes += AXES
    warnings = joining.warnings + (() if pulls else moments.out_of_reach(model, count))
    for line, totals in zip(model.lines, annual, strict=True):
        warnings += _rare_events(line, totals, tilted=bool(pulls))
    claims = parameter_years.move(model, annual, claims, wanted, draws)
    warnings += parameter_years.rare_parameters(model, count)
    scenarios = Scenarios(annual, weights, draws.batch, tuple(claims), warnings=warnings)
    if own is None:
        return scenarios

    years = own.years(annual[given.lines[0]], draws, axes)
    for row, totals in zip(given.lines, given.annual, strict=True):
        totals.take(years, out=annual[row])
    claims += given.claims(keeping, years.astype(np.uint64), _room(claims))
    origins = Origins(years // given.samples, -(-given.years // given.samples))
    return replace(scenarios, claims=tuple(claims), origins=origins)


def annual_lines(model: Model, simulation: Simulation, level: float | None) -> Annual | None:
    """The years that `simulate` would give, not yet drawn, if each line is a known distribution."""
    checks.instance("simulation", simulation, Simulation, "Simulation(100_000)")
    laws = _laws(model)
    if len(laws) < len(model.lines) or any(line.uncertainty for line in model.lines):
        return None
    smooth = isinstance(model.dependence, Gaussian | None)
    joining, aim = join(model, list(laws), ()), _aim(simulation, level, smooth)
    count = simulation.scenarios or _default_count(model, (), 0, smooth)
    _check_size(model, (), count)
    pulls = [] if aim is None else _pulls(model, laws, (), None, joining, aim, smooth)
    warnings = joining.warnings + (() if pulls else moments.out_of_reach(model, count))
    return _joined(laws, joining, _draws(simulation, count, ranked=False), pulls, warnings)


def foresee(model: Model, simulation: Simulation) -> tuple[int, tuple[str, ...]]:
    """The number of years that `simulate` would draw with no level, and its warnings.

    It refuses the same models. No line may be given years.
    """
    keeping = Keeping({}, largest=False)
    drawn: _Counted = [*sources(without_profiles(model), keeping), *profile_lines(model, keeping)]
    annual = [(i,) for i, line in enumerate(model.lines) if isinstance(line.loss, Distribution)]
    counted = [source.lines for source in drawn]
    warnings = join(model, sorted([*annual, *counted]), counted).warnings
    smooth = not drawn and isinstance(model.dependence, Gaussian | None)
    count = simulation.scenarios or _default_count(model, drawn, 0, smooth)
    _check_size(model, drawn, count)
    for line in model.lines:
        warnings += _rare_events(line, np.empty(count), tilted=False)
    warnings += moments.out_of_reach(model, count)
    return count, warnings + parameter_years.rare_parameters(model, count)


def _laws(model: Model) -> dict[Unit, Distribution]:
    losses = enumerate([line.loss for line in model.lines])
    return {(index,): loss for index, loss in losses if isinstance(loss, Distribution)}


def _aim(simulation: Simulation, level: float | None, smooth: bool) -> float | None:
    """The level of the tail that draws are shifted toward, if they are."""
    worth_it = level is not None and (smooth or level > _NEAR_LEVEL)
    return level if simulation.sampling == "auto" and worth_it else None


def _draws(simulation: Simulation, count: int, *, ranked: bool) -> Draws:
    return Draws(
        count,
        "sobol" if simulation.sampling == "auto" else simulation.sampling,
        1 if simulation.sampling == "plain" and not ranked else -(-count // _BATCHES),
        simulation.seed,
    )


def _room(claims: list[Claims]) -> int:
    return limits.VALUES - sum(each.sizes.size for each in claims)


def _default_count(model: Model, drawn: _Counted, years: int, smooth: bool) -> int:
    most = parameter_years.most_years(model)
    if smooth or len(model.lines) + sum(source.mean for source in drawn) > _MANY_DRAWS:
        return min(_SCENARIOS, most)
    # Resampling should not use fewer years than the user brought.
    return min(max(_MORE_SCENARIOS, 1 << years.bit_length()), 4 * _MORE_SCENARIOS, most)


def _shifted_part(coordinates: int, smooth: bool) -> float:
    """The part of the draws that a tilt shifts. The rest carry the means and the body."""
    if not smooth:
        return 1 / 4 if coordinates <= 8 else 1 / 2
    # With many lines, a few directions say less about the tail.
    return 7 / 8 if coordinates <= 4 else 3 / 4 if coordinates <= 8 else 1 / 2


def _pulls(
    model: Model,
    laws: Mapping[Unit, Distribution],
    drawn: _Counted,
    own: Resampling | None,
    joining: Joining,
    level: float,
    smooth: bool,
) -> tilt.Pulls:
    if not joining.leaders:
        return []
    rises = {unit: tilt.rise_of(law) for unit, law in laws.items()}
    rises |= {source.lines: source.rise for source in drawn}
    risks = [
        tilt.Risk(
            model.lines[leaders[0]].role,
            own.rise if own and unit not in rises else rises[unit],
            has_claims=unit not in laws,
        )
        for unit, leaders in joining.leaders.items()
    ]
    shifted = _shifted_part(len(risks), smooth)
    return tilt.pulls(risks, joining.copula, joining.factor, level, shifted)


def _check_size(model: Model, drawn: _Counted, count: int) -> None:
    fewer = "Use fewer scenarios"
    parameter_years.check_size(model, count)
    limits.within("scenarios times lines", count * len(model.lines), limits.VALUES, f"{fewer}.")
    limits.within(
        "claims to draw",
        count * sum(source.mean for source in drawn),
        limits.CLAIMS,
        f"{fewer}, or model the small claims as an annual total.",
    )
    limits.within(
        "claims that a treaty can reach",
        count * sum(source.kept * len(source.lines) for source in drawn),
        limits.VALUES,
        f"{fewer}, or a higher attachment.",
    )


def _rare_events(line: Line, totals: Floats, tilted: bool) -> tuple[str, ...]:
    """An event that is never drawn shows in neither a figure nor its standard error."""
    if not isinstance(table := line.loss, EventRates):
        return ()
    # A long `@` would leave BLAS's threads spinning on the cores that the engine needs.
    costs = table.rate * table.mean
    expected, count = costs.sum(), len(totals)
    vast = table.mean > 0.005 * expected * count
    draws, part = table.rate[vast].sum() * count, costs[vast].sum()
    if tilted and part:
        draws = np.count_nonzero(totals >= table.mean[vast].min())
    if part <= 0.01 * expected or draws >= 20:
        return ()
    return (
        f"{part / expected:.0%} of the expected loss of line {line.name} is from events that occur "
        f"about {draws:.2g} times in {count:,} scenarios, so its figures and their standard errors "
        "are unreliable. Use more scenarios.",
    )


def _joined(
    laws: Mapping[Unit, Distribution],
    joining: Joining,
    draws: Draws,
    pulls: tilt.Pulls,
    warnings: tuple[str, ...] = (),
) -> Annual:
    forms = [laws.get(unit, _SCORE).engine_form() for unit in joining.leaders]
    return Annual(forms, joining.copula.engine_form(), joining.factor, draws, pulls, warnings)
