"""The programme that a buyer should ask for, at the prices that the quotes imply."""

from dataclasses import replace

from cession.errors import InputError
from cession.model import Measure, Model, Simulation
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.programme.goal import InfeasibleError
from cession.studies.programme.trial import fields_of
from cession.studies.renewal import prices
from cession.studies.renewal.findings import Findings, years_with_events
from cession.studies.renewal.limits import Limits
from cession.studies.renewal.optimum import FIGURES, RenewalOptimum
from cession.studies.renewal.search import Searched
from cession.studies.renewal.study import COST_OF_CAPITAL, basis_for, doubts_of
from cession.studies.search.terms import edge_warning, searched_terms
from cession.studies.simulating import simulating
from cession.valuation.alternatives import Alternatives, has_ranges, programmes_of, within
from cession.valuation.assets import Standards
from cession.valuation.market import Market, check_settings

_UNNAMED = "Best terms"


@simulating
def optimize_renewal(
    model: Model,
    alternatives: Alternatives,
    *,
    measure: Measure = DEFAULT_MEASURE,
    cost_of_capital: float = COST_OF_CAPITAL,
    loading: float = 0.0,
    price_curve: str = "power",
    min_rate_on_line: float = 0.0,
    max_premium: float | None = None,
    max_capital: float | None = None,
    min_one_in_10: float | None = None,
    max_event_loss: float | None = None,
    event_return_period: float = 200.0,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> RenewalOptimum:
    """Find the terms of greatest value to the buyer, and the frontier of margin against capital.

    Every term that is a `Range` is searched. It raises `InfeasibleError`, with the nearest limits
    that can be met, if no terms meet those given.

    Args:
        model: The buyer's lines, with their premiums and expenses.
        alternatives: As for `renewal`. Those with ranges are searched, each by itself. The others
            give the quotes, and are scored beside the answer.
        measure: As for `renewal`.
        cost_of_capital: As for `renewal`.
        loading: As for `renewal`.
        price_curve: As for `renewal`.
        min_rate_on_line: As for `renewal`.
        max_premium: The budget: the most that all the deposits may come to.
        max_capital: The most capital that the programme may leave the buyer to hold.
        min_one_in_10: The worst that the result of a 1-in-10 year may be. A loss is negative.
        max_event_loss: The most that the buyer may keep of the year's largest claim or event.
        event_return_period: That limit may be passed in one year of this many.
        simulation: The number of years, the seed and the sampling.

    Example:
        >>> from cession import Compound, Excess, Line, Model, Pareto, Poisson
        >>> from cession import Range, optimize_renewal
        >>> fire = Line("Fire", Compound(Poisson(4), Pareto(2.5, 5)), premium=50)
        >>> quoted = [Excess(10, 20, premium=7), Excess(30, 70, premium=2.5)]
        >>> asked = Excess(Range(10, 100), exhaustion=100)
        >>> best = optimize_renewal(Model([fire]), {"Quoted": quoted, "Asked": asked})
        >>> len(best.frontier.rows) >= 20
        True
    """
    limits = Limits(max_premium, max_capital, min_one_in_10, max_event_loss, event_return_period)
    check_settings(price_curve, min_rate_on_line)
    programmes = programmes_of(alternatives, _UNNAMED)
    ranged = {name: own for name, own in programmes.items() if has_ranges(own)}
    if not ranged:
        cause = "no term is to be searched. Write one or more as a range, such as 20 to 250"
        raise InputError(cause, "Treaties")
    for treaties in ranged.values():
        searched_terms(treaties)
    standards = Standards(measure, measure)
    basis = basis_for(model, programmes, standards, cost_of_capital, loading, simulation)
    if max_event_loss is not None:
        basis = replace(basis, scenarios=years_with_events(basis, programmes, simulation))
    market = Market(model, basis.scenarios, [*programmes.values()], price_curve, min_rate_on_line)
    quoted = {name: own for name, own in programmes.items() if name not in ranged}
    given = prices.priced(basis, quoted, market)

    searched, failures = [], {}
    for name, treaties in ranged.items():
        try:
            with within(name):
                market.curves(treaties)
            searched.append(Searched.of(name, basis, treaties, market, limits))
        except InfeasibleError as error:
            if len(ranged) == 1:
                raise
            failures[f"For {name}, {error.cause}."] = error.nearest
    if not searched:
        raise InfeasibleError(" ".join(failures), next(iter(failures.values())))
    searched.sort(key=lambda each: -each.score.value.value)
    findings, best = Findings(searched, given, limits, simulation), searched[0]

    out = best.dropped(best.values)
    values = zip(best.question.terms, best.values, strict=True)
    kept = [(term, value) for term, value in values if term.treaty not in out]
    warnings = [
        *(f"An alternative is left out. {cause}" for cause in failures),
        *given.warnings,
        *prices.doubts(basis, findings.loaded, findings.unquoted),
        *edge_warning(best.question.plan, kept, natural=False),
        *doubts_of(basis, [best.score]),
    ]
    return RenewalOptimum(
        alternative=best.name,
        cost_of_capital=cost_of_capital,
        measure=str(measure),
        scenarios=len(basis.scenarios),
        trials=sum(each.answer.trials for each in searched),
        warnings=tuple(dict.fromkeys(warnings)),
        _findings=findings,
        **fields_of(**{each.name: getattr(best.score, each.name) for each in FIGURES}),
    )
