"""The treaty that each criterion would choose for one model, scored by all of their measures."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import gt
from typing import Any

from cession.errors import InputError, collecting_warnings
from cession.model import Measure, Model, QuotaShare, Simulation, StopLoss, Treaty, TVaR
from cession.model.measures import DEFAULT_MEASURE
from cession.model.simulate import simulate
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.capital import optimize_quota_share, optimize_stop_loss
from cession.studies.capital.optimum import Optimum
from cession.studies.classical.bu import layer_words, optimize_layer
from cession.studies.classical.contract import WHOLE_SUBJECT, Joint, joint
from cession.studies.classical.curves import Aversions, greatest
from cession.studies.classical.evidence import SHARES, TAIL, subject_lines
from cession.studies.classical.firm import Firm
from cession.studies.classical.kneuer import prospects
from cession.studies.classical.retention import optimize_variance_retention
from cession.studies.classical.scores import CEDED, NO_TREATY, Judges, Yardstick, spread
from cession.studies.classical.sharing import optimize_variance_share
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.result import Result
from cession.studies.retentions import Company, optimize_retentions
from cession.studies.simulating import simulating
from cession.valuation.cessions import reach
from cession.valuation.estimate import CLEAR, afresh

_CRITERION = Output("criterion", "Criterion", "text")
_TREATY = Output("treaty", "Treaty", "text")
_NONE = "No treaty"

_Treaties = tuple[Treaty, ...]
_Choice = tuple[_Treaties, tuple[str, ...]]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Criteria(Result):
    """Each criterion's treaty, and how it fares by every measure.

    In `gains`, 1 is the best of these treaties by a measure, and 0 is no treaty.
    """

    TITLE = "The treaty that each criterion would choose"
    FIGURES = (
        Output("compromise", "Treaty that does least badly by any measure", "text"),
        Output("worst_gain", "The part of the best gain that it keeps, at worst", "share"),
    )
    TABLES = ("scores", "gains", "errors")

    compromise: str
    worst_gain: float
    scores: Table
    gains: Table
    errors: Table
    treaties: dict[str, _Treaties]
    """By criterion, for use in other studies."""

    def summary(self) -> str:
        if self.compromise == _NONE:
            return "The criteria disagree: by some measure, none of their treaties beats no treaty."
        return (
            f"The best compromise is {_words(self.treaties[self.compromise])} "
            f"({self.compromise}): by every measure it keeps at least "
            f"{self.worst_gain:.0%} of the best gain."
        )

    def charts(self) -> tuple[Chart, ...]:
        measures = tuple(column.name for column in self.gains.columns[1:])
        return (Chart(self.gains.title, "gains", "criterion", measures, "Part of the gain", "bar"),)


def _words(treaties: _Treaties) -> str:
    return ", ".join(" of ".join((_cover(each), *each.lines)) for each in treaties)


def _cover(treaty: Treaty) -> str:
    terms = treaty.engine_form()
    if terms.basis != "quota":
        return f"{layer_words(terms.attachment, terms.limit)} a {terms.basis}"
    share = terms.share
    return f"{show(share, 'share')} quota share" if share else "nothing ceded"


def _kreps_share(whole: Joint) -> _Choice:
    """Kreps' surplus is a multiple of standard deviation, so this share frees the most of it."""
    share = greatest(lambda each: -spread(whole, each), list(SHARES))
    if spread(whole, share) > spread(whole, 0.0) * (1 - 1e-7):
        return NO_TREATY, ("No share frees any surplus.",)
    return (QuotaShare(share),), ()


def _kneuer_share(judges: Judges) -> _Choice:
    evidence, kind = prospects(judges.model, WHOLE_SUBJECT, judges.simulation, False)
    return (QuotaShare(judges.prospect(evidence.whole, kind).best_share()),), evidence.warnings


def _kull_shares(judges: Judges, insurer: Company, reinsurer: Company) -> _Choice:
    found = optimize_retentions(judges.model, insurer, reinsurer, simulation=judges.simulation)
    return found.treaties or NO_TREATY, found.warnings


def _companies(
    measures: tuple[Measure, Measure], cost: float | None, reinsurer_cost: float | None
) -> tuple[Company, Company] | None:
    if cost is None:
        if reinsurer_cost is not None:
            raise InputError("reinsurer_cost_of_capital needs cost_of_capital as well")
        return None
    ours, theirs = measures
    if not isinstance(ours, TVaR) or not isinstance(theirs, TVaR):
        raise InputError("Kull's capital is a TVaR: use that measure, or omit cost_of_capital")
    their_cost = cost if reinsurer_cost is None else reinsurer_cost
    return Company(cost, ours.level), Company(their_cost, theirs.level)


def _choosers(
    judges: Judges, whole: Joint, budget: float | None
) -> Iterator[tuple[str, Callable[[], _Choice]]]:
    def chosen(study: Callable[..., Any], *arguments: object, **named: object) -> _Choice:
        result = study(judges.model, *arguments, simulation=judges.simulation, **named)
        return (result.treaty,), result.warnings

    def zhang(study: Callable[..., Optimum], kind: Callable[[float], Treaty]) -> _Choice:
        insurer, reinsurer = judges.measures
        result = study(
            judges.model, insurer, reinsurer_measure=reinsurer, simulation=judges.simulation
        )
        return (kind(result.term),), result.warnings

    aversions = judges.aversions.insurer, judges.aversions.reinsurer
    yield "Zhang's quota share", partial(zhang, optimize_quota_share, QuotaShare)
    yield "Zhang's stop loss", partial(zhang, optimize_stop_loss, StopLoss)
    if judges.companies:
        yield "Kull's quota shares", partial(_kull_shares, judges, *judges.companies)
    yield "Bu's layer", partial(chosen, optimize_layer, *aversions, budget=budget)
    yield "Benktander's quota share", partial(chosen, optimize_variance_share, *aversions)
    yield "Benktander's retention", partial(chosen, optimize_variance_retention)
    yield "Kreps' quota share", partial(_kreps_share, whole)
    if judges.firm:
        yield "Kneuer's participation", partial(_kneuer_share, judges)


@simulating
def compare_criteria(
    model: Model,
    insurer_aversion: float,
    reinsurer_aversion: float,
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    budget: float | None = None,
    cost_of_capital: float | None = None,
    reinsurer_cost_of_capital: float | None = None,
    firm: Firm | None = None,
    price_multiple: float | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> Criteria:
    """The treaty on the subject lines that each paper would choose, scored by every paper.

    Args:
        model: The lines and their dependence.
        insurer_aversion: The insurer's aversion to variance, per unit of money.
        reinsurer_aversion: The reinsurer's aversion to variance, per unit of money.
        measure: The risk measure for the least total capital.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        budget: The most premium that the insurer will pay for Bu's layer.
        cost_of_capital: The insurer's yearly rate on its capital. Give it to include Kull.
        reinsurer_cost_of_capital: The reinsurer's rate, if it is not the insurer's.
        firm: The reinsurer as Kneuer describes it. Give it to include Kneuer.
        price_multiple: That firm is offered each treaty at this multiple of its expected loss.
        simulation: The number of years, the seed and the sampling.
    """
    if (firm is None) != (price_multiple is None):
        raise InputError("Kneuer's criterion needs both a firm and a price_multiple")
    subject_lines(model)
    measures = (measure, reinsurer_measure or measure)
    judges = Judges(
        model,
        Aversions(insurer_aversion, reinsurer_aversion),
        measures,
        _companies(measures, cost_of_capital, reinsurer_cost_of_capital),
        firm,
        1.0 if price_multiple is None else price_multiple,
        simulation,
    )
    whole = joint(model, WHOLE_SUBJECT, simulation, "A comparison of the criteria").whole
    if not whole.sd("ceded"):
        raise InputError("the subject loss does not vary, so no treaty helps", "Lines")
    treaties: dict[str, _Treaties] = {_NONE: NO_TREATY}
    said: dict[str, list[str]] = {}
    # They are raised once, by the result, under the names of their criteria.
    with collecting_warnings():
        for name, choose in _choosers(judges, whole, budget):
            treaties[name], notes = choose()
            for note in notes:
                said.setdefault(note, []).append(name)
    keep = {line: size for each in treaties.values() for line, size in reach(model, each).items()}
    # An optimum flatters itself on the scenarios that chose it.
    level = measure.tail_level() or TAIL
    scenarios = simulate(model, afresh(simulation), level=level, keep=keep)
    scores = {name: judges.score(treaty, scenarios) for name, treaty in treaties.items()}
    notes = tuple(f"{', '.join(names)}: {note}" for note, names in said.items())
    return _result(treaties, scores, judges.yardsticks(), notes)


def _gains(scores: dict[str, dict[str, Any]], yardstick: Yardstick) -> list[float | None]:
    """Each treaty's gain over no treaty, as a part of the greatest, if that is more than noise."""
    name = yardstick.output.name
    gains = [yardstick.sign * each[f"{name}_change"] + 0.0 for each in scores.values()]
    rounding = 1e-7 * max(abs(each[name]) for each in scores.values())
    noise = [rounding + CLEAR * each.get(f"{name}_change_se", 0) for each in scores.values()]
    clear = any(map(gt, gains, noise))
    return [gain / max(gains) if clear else None for gain in gains]


def _result(
    treaties: dict[str, _Treaties],
    scores: dict[str, dict[str, Any]],
    yardsticks: tuple[Yardstick, ...],
    notes: tuple[str, ...],
) -> Criteria:
    columns = (CEDED, *(each.output for each in yardsticks))
    by_measure = [_gains(scores, each) for each in yardsticks]
    gains = dict(zip(scores, zip(*by_measure, strict=True), strict=True))
    worst = {
        name: min((x for x in row if x is not None), default=0.0) for name, row in gains.items()
    }
    compromise = max(worst, key=lambda name: round(worst[name], 9))

    def row(name: str, suffix: str) -> tuple[Value, ...]:
        return tuple(scores[name].get(column.name + suffix) for column in columns)

    return Criteria(
        compromise=compromise,
        worst_gain=worst[compromise],
        scores=Table(
            "Each treaty by every measure",
            (_CRITERION, _TREATY, *columns),
            tuple((name, _words(treaty), *row(name, "")) for name, treaty in treaties.items()),
        ),
        gains=Table(
            "The part of the best gain that each treaty keeps",
            (_CRITERION, *(Output(each.output.name, each.short, "share") for each in yardsticks)),
            tuple((name, *parts) for name, parts in gains.items() if name != _NONE),
        ),
        errors=Table(
            "Standard errors of the scores (none for an exact one)",
            (_CRITERION, *columns),
            tuple((name, *row(name, "_se")) for name in treaties),
        ),
        treaties=treaties,
        warnings=notes,
    )
