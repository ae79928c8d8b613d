"""The terms of a programme that need the least capital, or the least cost of capital."""

from collections.abc import Iterable, Mapping
from typing import Any

from cession.errors import InputError
from cession.model import Measure, Model, Simulation, Treaty
from cession.model.checks import instance
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.display import Output, Table, Value, show
from cession.studies.pricing.cautions import not_advice
from cession.studies.programme.goal import LEAST_TOTAL, Goal, InfeasibleError
from cession.studies.programme.optimum import TreatyOptimum
from cession.studies.programme.problem import Outcome, Problem, assets_of
from cession.studies.programme.solve import SWINGING, Best, solve
from cession.studies.programme.trial import (
    LEAD_COLUMNS,
    Trial,
    fields_of,
    leads,
    listed,
    require_means,
    with_error,
)
from cession.studies.search.terms import edge_warning
from cession.studies.simulating import simulating
from cession.valuation.alternatives import NO_TREATY, programmes_of
from cession.valuation.assets import Standards, lower_bound
from cession.valuation.cessions import ExcessiveCessionError
from cession.valuation.estimate import Estimate
from cession.valuation.tails import Tails, have_moment

_UNNAMED = "Best terms"


@simulating
def optimize_treaty(
    model: Model,
    treaties: Treaty | Iterable[Treaty],
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
    goal: Goal = LEAST_TOTAL,
) -> TreatyOptimum:
    """Search every term that is a `Range`, all together and on the same scenarios.

    It raises `InfeasibleError`, with the nearest limits that can be met, if no terms meet the
    goal's limits.

    Args:
        model: The lines and their dependence.
        treaties: The programme. Those of different `alternative` are searched apart, and the best
            is chosen.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.
        goal: What is made least, and the limits to meet.

    Example:
        >>> from cession import Line, Model, Normal, QuotaShare, Range, optimize_treaty
        >>> lines = [
        ...     Line("X", Normal(100, 10), "retained"),
        ...     Line("Y", Normal(300, 30), "reinsurer"),
        ...     Line("Z", Normal(100, 20)),
        ... ]
        >>> best = optimize_treaty(Model(lines), QuotaShare(Range(0, 0.5)))
        >>> round(best.treaties[0].share, 2)
        0.5
    """
    treaties = listed(treaties)
    fields = search(
        model, treaties, Standards(measure, reinsurer_measure or measure), simulation, goal
    )
    fields["warnings"] += edge_warnings(fields["best"]) + not_advice(model, treaties)
    return TreatyOptimum(**fields)


def search(
    model: Model,
    treaties: tuple[Treaty, ...],
    standards: Standards,
    simulation: Simulation,
    goal: Goal,
) -> dict[str, Any]:
    """The fields of a TreatyOptimum."""
    instance("goal", goal, Goal, "Goal(max_premium=20)")
    programmes = programmes_of(treaties, _UNNAMED)
    if len(programmes) == 1 and not any(treaty.ranges() for treaty in treaties):
        raise InputError(
            "no term is to be searched. Write one or more as a range, such as 20 to 250",
            "Treaties",
        )
    if (goal.cost_of_capital, goal.max_premium, goal.min_retention) != (None, None, None):
        require_means(model, "a cost of capital, a premium or a retention")
    trial = Trial(model, list(programmes.values()), standards, simulation)
    problems = {
        name: Problem(model, each, standards, trial.scenarios, goal)
        for name, each in programmes.items()
    }
    bests, warnings = _solve_each(problems)
    values = {
        name: best.problem.outcome(best.point).value(best.problem.objective)
        for name, best in bests.items()
    }
    name = min(values, key=values.__getitem__)
    best, problem = bests[name], problems[name]
    after, before = problem.outcome(best.point), problem.without_treaties()
    values = {NO_TREATY: before.value(problem.objective)} | values

    checks = {each: other.problem.outcome(other.point) for each, other in bests.items()}
    if fresh := trial.fresh():
        try:
            checks = {
                each: other.problem.on(fresh).outcome(other.point) for each, other in bests.items()
            }
        except ExcessiveCessionError as error:
            fresh = None
            warnings.append(f"These terms cannot be checked on fresh scenarios: {error.cause}.")
    checks[NO_TREATY] = checks[name].problem.without_treaties()
    fresh_total, fresh_before = (checks[each].estimate(problem.total) for each in (name, NO_TREATY))
    figures = _figures(before, after)
    return {
        "best": best,
        "held_errors": {name: figures.pop(f"{name}_se") for name in SWINGING},
        "alternative": None if name == _UNNAMED else name,
        "parties": _parties(before, after),
        "limits": _limits(best, after, checks[name] if fresh else None),
        "structures": _structures(values, checks, fresh is not None),
        "warnings": (*warnings, *cautions(after)),
        **figures,
        **fields_of(
            fresh_total=fresh_total if fresh else None,
            fresh_saving=fresh_total.lead_over(fresh_before) if fresh else None,
        ),
    }


def cautions(outcome: Outcome) -> tuple[str, ...]:
    """What the scenarios leave in doubt, and how premiums were read."""
    problem, found = outcome.problem, list(outcome.warnings())
    for term in problem.terms:
        if term.high < 1 and problem.treaties[term.treaty].premium is not None:
            found.append(
                f"The premium of '{problem.plan.names[term.treaty]}' is taken to be for a share of "
                f"{show(term.high, 'share')}, the top of its range, and in proportion below that."
            )
    return tuple(dict.fromkeys(found))


def edge_warnings(best: Best, *, natural: bool = True) -> tuple[str, ...]:
    """Names the terms on an edge. `natural` counts those at 0 or at a whole share too."""
    return edge_warning(best.problem.plan, best.values(), natural=natural)


def _solve_each(problems: Mapping[str, Problem]) -> tuple[dict[str, Best], list[str]]:
    bests, failures = {}, {}
    for name, problem in problems.items():
        try:
            bests[name] = solve(problem)
        except InfeasibleError as error:
            if len(problems) == 1:
                raise
            failures[f"For {name}, {error.cause}."] = error.nearest
    if not bests:
        raise InfeasibleError(" ".join(failures), next(iter(failures.values())))
    return bests, [f"An alternative is left out. {cause}" for cause in failures]


def _figures(before: Outcome, after: Outcome) -> dict[str, Any]:
    problem = after.problem
    total, gross = after.estimate(problem.total), before.estimate(problem.total)
    cost = None if problem.goal.cost_of_capital is None else after.estimate(problem.objective)
    retention, model = None, problem.model
    if (subject := problem.subject).value > 0 and have_moment(model, model.with_role("subject"), 1):
        ceded = after.estimate(problem.ceded_part)
        # The error of a ratio of two means.
        influence = ceded.influence - ceded.value / subject.value * subject.influence
        noise = abs(influence).max() > 1e-12 * abs(ceded.influence).max()
        retention = Estimate(1 - ceded.value, influence * noise, problem.scenarios)
    held = Tails(problem.plan, after.cessions.terms).of_treaties() if after.cessions else []
    return fields_of(
        total=total,
        insurer=after.estimate(assets_of(problem.insurers)),
        reinsurer=after.estimate(assets_of(problem.plan.reinsurers)),
        no_reinsurance=gross,
        lower_bound=lower_bound(model, problem.scenarios, problem.standards),
        saving=total.lead_over(gross),
        capital_cost=cost,
        cost_saving=cost and cost.lead_over(before.estimate(problem.objective)),
        premium=after.estimate(problem.premium) if have_moment(model, held, 1) else None,
        retention=retention,
    )


def _parties(before: Outcome, after: Outcome) -> Table:
    columns = (
        Output("party", "Party", "text"),
        *with_error("before", "Before"),
        *with_error("after", "After"),
        *with_error("change", "Change"),
    )
    rows: list[tuple[Value, ...]] = []
    for party in after.losses:
        old, new = (outcome.estimate(assets_of([party])) for outcome in (before, after))
        change = old.lead_over(new)
        rows.append((party, old.value, old.se, new.value, new.se, change.value, change.se))
    return Table("Each party's required assets", columns, tuple(rows))


def _limits(best: Best, after: Outcome, fresh: Outcome | None) -> Table | None:
    columns = (
        Output("limit", "Limit", "text"),
        Output("party", "Party", "text"),
        Output("allowed", "Allowed", "number"),
        *with_error("value", "Reached", "number"),
        Output("fresh", "On fresh scenarios", "number"),
        Output("price", "Gain from easing it by 1", "number"),
    )
    rows: list[tuple[Value, ...]] = []
    for index, (name, party, quantity, most, sign) in enumerate(best.problem.limits):
        reached = after.estimate(quantity)
        again = sign * fresh.value(fresh.problem.limits[index].quantity) if fresh else None
        price = best.prices[index] if best.prices else None
        rows.append((name, party, sign * most, sign * reached.value, reached.se, again, price))
    return Table("Limits", columns, tuple(rows)) if rows else None


def _structures(values: Mapping[str, float], checks: Mapping[str, Outcome], fresh: bool) -> Table:
    """Ranked on the scenarios that chose them, so a lead on fresh ones may be negative."""
    columns = (
        Output("structure", "Structure", "text"),
        Output("searched", "Objective as searched"),
        *with_error("value", "On fresh scenarios" if fresh else "Objective"),
        *LEAD_COLUMNS,
    )
    names = sorted(values, key=values.__getitem__)
    found = [checks[name].estimate(checks[name].problem.objective) for name in names]
    rows = tuple(
        (name, values[name], each.value, each.se, *lead)
        for name, each, lead in zip(names, found, leads(found), strict=True)
    )
    return Table("Structures, best first", columns, rows)
