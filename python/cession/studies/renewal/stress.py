"""A renewal run again under stresses, to see whether its advice holds."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from cession import progress
from cession.errors import InputError, collecting_warnings
from cession.model import Gaussian, Model, Treaty, checks, stresses
from cession.studies.renewal.result import Renewal, scores_of
from cession.studies.renewal.stress_result import Outcome, RenewalStress, Standing
from cession.studies.renewal.study import renewal
from cession.valuation import quotes
from cession.valuation.alternatives import Alternatives
from cession.valuation.cessions import Cessions
from cession.valuation.price_curves import FAMILIES
from cession.valuation.wording import percent

STRESS_SIZE = 0.1
_WEAKER, _STRONGER = 0.5, 0.2
"""How far each correlation moves toward 0, and toward 1."""
_MOST_NAMED = 4


class Stress(NamedTuple):
    """A change to a renewal. `run` gives None where the model has nothing that it could change."""

    group: str
    change: str
    run: Callable[[], Renewal | None]
    note: str = ""


def stress_renewal(
    model: Model,
    alternatives: Alternatives,
    stresses: Mapping[str, Model] | None = None,
    *,
    stress_size: float = STRESS_SIZE,
    **options: Any,
) -> RenewalStress:
    """Run a renewal again under standard stresses and your own, and say if the advice changes.

    The standard ones move the frequency, size and tail of losses, the correlations, the copula,
    the quotes and the price curve. While the model moves, each treaty keeps its deposit.

    Args:
        model: The buyer's lines, as for `renewal`.
        alternatives: The programmes, as for `renewal`.
        stresses: Your own: a changed model for each name.
        stress_size: The part by which frequency, size, tail and quotes move up and down.
        options: Any other argument of `renewal`.

    Example:
        >>> from cession import Compound, Excess, Line, Model, Pareto, Poisson, stress_renewal
        >>> fire = Line("Fire", Compound(Poisson(4), Pareto(2.5, 5)), premium=50)
        >>> quotes = {"Low": Excess(10, 90, premium=12), "High": Excess(30, 70, premium=2)}
        >>> stress_renewal(Model([fire]), quotes, cost_of_capital=0.15).best
        'High'
    """
    base = renewal(model, alternatives, **options)
    own = []
    for name, changed in (stresses or {}).items():
        checks.instance(f"the stress '{name}'", changed, Model, "Model(lines)")
        own.append(Stress(name, "Your own model", partial(at_same_prices, base, changed, options)))
    return stressed(base, model, alternatives, options, stress_size, own)


def stressed(
    base: Renewal,
    model: Model,
    alternatives: Alternatives,
    options: Mapping[str, Any],
    size: float,
    own: Sequence[Stress],
) -> RenewalStress:
    """`base` is the renewal of these arguments. A stress of the user's own must have an answer."""
    checks.number("stress_size", size, above=0, most=0.5)
    # Those that leave the model alone come first, while its years are still at hand.
    standard = [*_of_prices(base, model, alternatives, options, size)]
    standard += _of_model(base, model, options, size)
    outcomes: list[Outcome] = []
    for stress in (*standard, *own):
        progress.report("Stressing the renewal", len(outcomes) / (len(standard) + len(own)))
        try:
            outcomes.append(_outcome(base, stress))
        except InputError as error:
            if stress in own:
                raise InputError(f"the stress '{stress.group}' has no answer. {error}") from None
            note = f"No answer: {error.cause.splitlines()[0]}."
            outcomes.append(Outcome(stress.group, stress.change, None, note, failed=True))
    return RenewalStress.of(_standing(base, base.best), outcomes, base.warnings)


def at_same_prices(base: Renewal, model: Model, options: Mapping[str, Any]) -> Renewal:
    """The renewal on another model. The market does not know that ours is wrong."""
    return renewal(model, _programmes(base, _held), **options)


def _programmes(base: Renewal, term: Callable[[Cessions, int], Treaty]) -> Alternatives:
    cessions = {score.name: score.account.cessions for score in scores_of(base)}
    return {
        name: [term(own, index) for index in range(len(own.treaties))]
        for name, own in cessions.items()
    }


def _held(cessions: Cessions, index: int) -> Treaty:
    treaty = cessions.treaties[index]
    loaded = not cessions.is_priced(index)
    return quotes.at_premium(treaty, cessions.deposit(index)) if loaded else treaty


def _dearer(factor: float, cessions: Cessions, index: int) -> Treaty:
    if cessions.terms[index].proportional:
        return _held(cessions, index)
    return quotes.at_premium(cessions.treaties[index], factor * cessions.deposit(index))


def _of_prices(
    base: Renewal, model: Model, alternatives: Alternatives, options: Mapping[str, Any], size: float
) -> Iterator[Stress]:
    def requoted(factor: float) -> Renewal | None:
        terms = (each for score in scores_of(base) for each in score.account.cessions.terms)
        if all(each.proportional for each in terms):
            return None
        return renewal(model, _programmes(base, partial(_dearer, factor)), **options)

    for way, factor in (("lower", 1 - size), ("higher", 1 + size)):
        change = f"The layers' deposits {percent(size)} {way}"
        yield Stress("Quotes", change, partial(requoted, factor))
    if base.families is None:
        yield Stress("Price curve", "Another family of curves", lambda: None)
        return
    for family in FAMILIES:
        if family != options.get("price_curve", "power"):
            others = {**options, "price_curve": family}
            run = partial(renewal, model, alternatives, **others)
            yield Stress("Price curve", f"The {family} curve", run)


def _of_model(
    base: Renewal, model: Model, options: Mapping[str, Any], size: float
) -> Iterator[Stress]:
    part, gaussian = percent(size), isinstance(model.dependence, Gaussian | None)
    copula = f"Student's t with {stresses.FREEDOM} degrees of freedom" if gaussian else "Gaussian"
    changes: list[tuple[str, str, Callable[..., stresses.Stressed], tuple[float, ...]]] = [
        ("Frequency", f"{part} fewer claims and events", stresses.frequency_times, (1 - size,)),
        ("Frequency", f"{part} more claims and events", stresses.frequency_times, (1 + size,)),
        ("Size", f"Each loss {part} smaller", stresses.size_times, (1 - size,)),
        ("Size", f"Each loss {part} larger", stresses.size_times, (1 + size,)),
        ("Tail", f"Tails {part} lighter", stresses.tail_times, (1 - size,)),
        ("Tail", f"Tails {part} heavier", stresses.tail_times, (1 + size,)),
        ("Correlation", "Each halved", stresses.correlations_toward, (0, _WEAKER)),
        ("Correlation", "Each a fifth nearer to 1", stresses.correlations_toward, (1, _STRONGER)),
        ("Copula", copula, stresses.other_copula, ()),
    ]
    for group, change, make, arguments in changes:
        try:
            changed, lines = make(model, *arguments)
        except InputError as error:
            yield Stress(group, change, partial(_refuse, error))
            continue
        left = [x.name for x in model.lines if x.role != "reinsurer" and x.name not in lines]
        named = ", ".join(left) if len(left) <= _MOST_NAMED else f"{len(left)} of the lines"
        run = partial(at_same_prices, base, changed, options) if lines else lambda: None
        yield Stress(group, change, run, f"It leaves {named} unchanged." * bool(left))


def _refuse(error: InputError) -> None:
    raise error


def _outcome(base: Renewal, stress: Stress) -> Outcome:
    with collecting_warnings(), progress.watching(None):
        if (result := stress.run()) is None:
            return Outcome(stress.group, stress.change, None, "It has nothing to change here.")
    fresh = [each for each in result.warnings if each not in base.warnings]
    note = " ".join(filter(None, [stress.note, *fresh]))
    return Outcome(stress.group, stress.change, _standing(result, base.best), note, bool(fresh))


def _standing(result: Renewal, advised: str) -> Standing:
    scores = scores_of(result)
    own = next((score for score in scores if score.name == advised), None)
    if own is None:
        raise InputError(f"it leaves no alternative named '{advised}'")
    rival = next(score for score in scores if score is not own)
    lead = own.lead_over(rival)
    values = {score.name: (score.value.value, score.value.se) for score in scores}
    return Standing(result.best, own.value.value, own.value.se, lead.value, lead.se, values)
