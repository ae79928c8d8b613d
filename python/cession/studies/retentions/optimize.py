"""The retention of each line that makes expected profit after capital cost greatest (Kull)."""

from collections.abc import Sequence

from cession import limits
from cession.errors import InputError
from cession.model import Model, Simulation, checks, moments
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.capital.optimize import require_two_parties
from cession.studies.display import show
from cession.studies.retentions.book import Book, Choice
from cession.studies.retentions.brief import Brief, Company, CoverType, cover_types
from cession.studies.retentions.optimum import RetentionOptimum
from cession.studies.search.box import MOST_TERMS
from cession.studies.simulating import simulating
from cession.valuation.buyer import expenses_of

FRONTIER_POINTS = 20


@simulating
def optimize_retentions(
    model: Model,
    insurer: Company,
    reinsurer: Company,
    type: CoverType | Sequence[CoverType] = "quota share",
    *,
    capital: float | None = None,
    max_capital: float | None = None,
    premiums: Sequence[float] | None = None,
    points: int = FRONTIER_POINTS,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> RetentionOptimum:
    """Find the retentions that earn most after the cost of capital, by Kull's method.

    Args:
        model: The lines and their dependence.
        insurer: The insurer's cost of capital, and the level of its TVaR.
        reinsurer: The same for the reinsurer, which prices the cover from them.
        type: `quota share`, `excess` or `stop loss`. Give one for all subject lines, or one for
            each.
        capital: The exact capital that the insurer is to need. The default leaves it free.
        max_capital: The most capital that it may need.
        premiums: The gross premiums of the insurer's lines, in order. The default is the lines'
            own less their expenses or, if they have none, the expected loss plus the cost of the
            gross capital.
        points: The number of points on the frontier.
        simulation: The number of years, the seed and the sampling.
    """
    require_two_parties(model)
    limits.within("subject lines", len(model.with_role("subject")), MOST_TERMS)
    if not isinstance(insurer, Company) or not isinstance(reinsurer, Company):
        raise InputError("the insurer and the reinsurer must each be a Company(cost, level)")
    if capital is not None and max_capital is not None:
        raise InputError("give capital or max_capital, not both")
    if premiums is None:
        amounts, unpriced = _premiums_of_lines(model)
    else:
        amounts, unpriced = tuple(checks.array("premiums", premiums, least=0).tolist()), ()
    brief = Brief(
        model,
        insurer,
        reinsurer,
        cover_types(model, type),
        amounts,
        None if capital is None else checks.number("capital", capital),
        None if max_capital is None else checks.number("max_capital", max_capital),
    )
    if brief.premiums is not None and len(brief.premiums) != len(brief.own):
        names = ", ".join(model.names[line] for line in brief.own)
        raise InputError(f"premiums needs one amount for each of the insurer's lines: {names}")
    points = checks.whole("points", points, least=2, most=1000)
    notes = moments.check(model, insurer.measure)
    book = Book.draw(brief, simulation)
    choice = book.solve()
    return RetentionOptimum(
        book=book,
        choice=choice,
        simulation=simulation,
        points=points,
        warnings=(*book.scenarios.warnings, *notes, *unpriced, *_cautions(book, choice)),
    )


def _premiums_of_lines(model: Model) -> tuple[tuple[float, ...] | None, tuple[str, ...]]:
    """What each of the insurer's lines has left after expenses, and a word on any blank premium."""
    own = [line for line in model.lines if line.role != "reinsurer"]
    blank = [line.name for line in own if line.premium is None]
    if len(blank) == len(own):
        return None, ()
    note = f"No premium is given for {', '.join(blank)}, so it is taken to be in another line's."
    return tuple((line.premium or 0) - expenses_of(line) for line in own), (note,) * bool(blank)


def _cautions(book: Book, choice: Choice) -> tuple[str, ...]:
    brief = book.brief
    strictest = max(brief.insurer, brief.reinsurer, key=lambda company: company.level)
    notes = book.scenarios.thin_tail(strictest.measure, book.gross)
    if choice.capital < 0:
        notes += (
            "The capital is negative: net premium exceeds the net TVaR, and the profit counts the "
            "cost of capital as income. Check the premiums, or fix the capital.",
        )
    if brief.capital is None and book.is_flat(choice):
        notes += (
            "Ceding everything earns as much as keeping everything, so profit does not settle the "
            "retentions. Give the reinsurer its own book or cost of capital, or fix the capital.",
        )
    most = brief.max_capital
    wanted = most if most is not None and choice.capital > most else brief.capital
    if wanted is not None and not book.meets(choice, wanted):
        notes += (
            f"The capital is {show(choice.capital)}, not {show(wanted)}: with so few scenarios, "
            "the reinsurer's price jumps past it.",
        )
    return notes
