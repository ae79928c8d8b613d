"""Quoted programmes, scored as their buyer sees them."""

from collections.abc import Sequence

from cession import limits
from cession.errors import InputError
from cession.model import Measure, Model, Simulation, checks, moments
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.pricing.cautions import cautions
from cession.studies.programme.goal import check_rate
from cession.studies.programme.trial import fields_of
from cession.studies.renewal.prices import Prices, priced
from cession.studies.renewal.reinsurer import Reinsurer
from cession.studies.renewal.result import Renewal
from cession.studies.renewal.scores import Basis, Score
from cession.studies.renewal.tables import FIGURES
from cession.studies.simulating import simulating
from cession.valuation.alternatives import (
    NO_TREATY,
    Alternatives,
    Programmes,
    has_ranges,
    programmes_of,
    within,
)
from cession.valuation.assets import Standards, require_finite
from cession.valuation.buyer import buyer_of, own_lines, premium_and_expenses
from cession.valuation.cessions import reach
from cession.valuation.market import Market, check_settings
from cession.valuation.tails import doubts
from cession.valuation.years import years_of

COST_OF_CAPITAL = 0.1
_UNNAMED = "Programme"
_COLUMNS_HELD = 8


@simulating
def renewal(
    model: Model,
    alternatives: Alternatives,
    *,
    measure: Measure = DEFAULT_MEASURE,
    cost_of_capital: float = COST_OF_CAPITAL,
    loading: float = 0.0,
    price_curve: str = "power",
    min_rate_on_line: float = 0.0,
    reinsurer_measure: Measure | None = None,
    reinsurer_cost_of_capital: float | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> Renewal:
    """Rank programmes, and no treaty at all, by their value to the buyer.

    Value is `cost_of_capital` times the capital saved, less the ceded margin.

    Args:
        model: The buyer's lines, with their premiums and expenses. A reinsurer's lines are
            optional.
        alternatives: A programme for each name, or one list of treaties. In a list, a treaty
            belongs to the alternatives that it names or, with none, to them all.
        measure: Capital is this measure of minus the year's result, plus the mean result.
        cost_of_capital: The buyer's yearly rate on its capital.
        loading: The part added to the fair deposit of a treaty that nothing else prices.
        price_curve: How a layer with no quote is priced from the quotes on the same lines and
            basis: `power`, `wang`, `proportional hazard` or `loss on line`.
        min_rate_on_line: The least rate on line that such a layer is given.
        reinsurer_measure: For the table `reinsurer`, if it is not the buyer's measure.
        reinsurer_cost_of_capital: For that table too, if it is not the buyer's rate.
        simulation: The number of years, the seed and the sampling.

    Example:
        >>> from cession import Compound, Excess, Line, Model, Pareto, Poisson, renewal
        >>> fire = Line("Fire", Compound(Poisson(4), Pareto(2.5, 5)), premium=50)
        >>> quotes = {"Low": Excess(10, 90, premium=12), "High": Excess(30, 70, premium=2)}
        >>> renewal(Model([fire]), quotes, cost_of_capital=0.15).best
        'High'
    """
    standards = Standards(measure, reinsurer_measure or measure)
    theirs = cost_of_capital if reinsurer_cost_of_capital is None else reinsurer_cost_of_capital
    check_rate("reinsurer_cost_of_capital", theirs if theirs != cost_of_capital else 0)
    check_settings(price_curve, min_rate_on_line)
    everything = programmes_of(alternatives, _UNNAMED)
    programmes, warnings = _fixed(everything)
    basis = basis_for(model, everything, standards, cost_of_capital, loading, simulation)
    market = Market(model, basis.scenarios, [*everything.values()], price_curve, min_rate_on_line)
    prices = priced(basis, programmes, market)
    reinsurer = Reinsurer(standards.reinsurer, theirs) if model.with_role("reinsurer") else None
    for treaties in programmes.values() if reinsurer else ():
        require_finite(model, treaties, standards)
    return scored(basis, prices._replace(warnings=[*warnings, *prices.warnings]), reinsurer)


def basis_for(
    model: Model,
    programmes: Programmes,
    standards: Standards,
    cost_of_capital: float,
    loading: float,
    simulation: Simulation,
) -> Basis:
    """Check that the buyer's figures exist for these programmes, and draw the years for them."""
    checks.instance("model", model, Model, "Model(lines)")
    checks.instance("simulation", simulation, Simulation, "Simulation(100_000)")
    check_rate("cost_of_capital", cost_of_capital)
    checks.number("loading", loading, least=0)
    lines, measure = own_lines(model), standards.insurer
    for name, treaties in programmes.items():
        with within(name):
            buyer_of(model, treaties)
    moments.require_moment(model, lines, 1, "the mean result")
    moments.require_moment(model, lines, measure.moment_order(), str(measure))
    keep = reach(model, *programmes.values())
    scenarios = years_of(model, simulation, standards.level(), keep)
    held = sum(2 * len(treaties) + _COLUMNS_HELD for treaties in programmes.values())
    remedy = "Use fewer scenarios or alternatives."
    limits.within("values for these alternatives", held * len(scenarios), limits.VALUES, remedy)
    return Basis(model, scenarios, measure, cost_of_capital, loading)


def scored(basis: Basis, prices: Prices, reinsurer: Reinsurer | None = None) -> Renewal:
    """The renewal of some programmes whose terms are fixed."""
    programmes = prices.programmes
    scores = basis.ranked(programmes if () in programmes.values() else programmes | {NO_TREATY: ()})
    best, second = scores[:2]
    lead = best.lead_over(second)
    return Renewal(
        best=best.name,
        runner_up=second.name,
        clear=lead.clear,
        cost_of_capital=basis.cost_of_capital,
        measure=str(basis.measure),
        scenarios=len(basis.scenarios),
        warnings=tuple(dict.fromkeys([*prices.warnings, *doubts_of(basis, scores)])),
        _scores=scores,
        _prices=prices,
        _reinsurer=reinsurer,
        **fields_of(lead=lead, **{each.name: getattr(best, each.name) for each in FIGURES}),
    )


def _fixed(programmes: Programmes) -> tuple[Programmes, list[str]]:
    """The alternatives that have nothing left to search, and a word on any that have."""
    if not any(programmes.values()):
        raise InputError("there are no treaties to choose from", "Treaties")
    ranged = [name for name, own in programmes.items() if has_ranges(own)]
    fixed = {name: own for name, own in programmes.items() if name not in ranged}
    if not any(fixed.values()):
        return programmes, []
    search = "To search them, use the study best-renewal (OPT_RENEWAL)."
    return fixed, [f"'{name}' is left out, since it has ranges. {search}" for name in ranged]


def doubts_of(basis: Basis, scores: Sequence[Score]) -> list[str]:
    """What the years and the model leave in doubt about these scores."""
    model, scenarios, lines = basis.model, basis.scenarios, own_lines(basis.model)
    found = [*scenarios.warnings, *scenarios.thin_tail(basis.measure, basis.gross.losses)]
    found += doubts(model, lines, basis.measure) or moments.unreliable_errors(model, lines)
    found += [caution for score in scores for caution in cautions(score.account.cessions)]
    premium, expenses = premium_and_expenses(model)
    if not premium:
        found.append(
            "No line has a premium, so each result is losses and costs alone. The margins, "
            "capital and values do not depend on it."
        )
    elif not 0.1 < (ratio := (premium - expenses - basis.gross.result.value) / premium) < 3:
        found.append(
            f"The gross loss ratio is {ratio:,.0%}. Check that each class has its premium, and "
            "that premiums and losses are in the same unit."
        )
    return found
