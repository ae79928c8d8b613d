"""A renewal's tables of alternatives, of treaties and of results by return period."""

import math
from collections.abc import Mapping, Sequence

from cession import progress
from cession.studies.display import Output, Table, Value
from cession.studies.pricing.columns import with_errors
from cession.studies.pricing.periods import RETURN_PERIODS
from cession.studies.renewal.scores import Score
from cession.valuation import wording
from cession.valuation.assets import deposit_of, expected
from cession.valuation.buyer import cost_of
from cession.valuation.cessions import Cessions
from cession.valuation.chances import chances_of
from cession.valuation.estimate import Estimate, Lead, ratio
from cession.valuation.risk_transfer import reinsurer_deficit

ALTERNATIVE = Output("alternative", "Alternative", "text")
FIGURES = (
    Output("result", "Mean result"),
    Output("ceded_margin", "Ceded margin"),
    Output("capital", "Capital"),
    Output("capital_saved", "Capital saved"),
    Output("value", "Value"),
    Output("one_in_10", "Result in a 1-in-10 year"),
    Output("combined_ratio", "Combined ratio", "share"),
    Output("break_even", "Break-even cost of capital", "share"),
)
_TREATY_COLUMNS = (
    ALTERNATIVE,
    Output("treaty", "Treaty", "text"),
    Output("terms", "Terms", "text"),
    Output("quote", "Quote", "text"),
    *with_errors(
        Output("deposit", "Deposit"),
        Output("rate_on_line", "Rate on line", "share"),
        Output("ceded", "Expected loss"),
        Output("ceded_margin", "Ceded margin"),
        Output("multiple", "Multiple of expected loss", "number"),
        Output("attaching", "Chance of attaching", "share"),
        Output("exhausting", "Chance of exhausting", "share"),
        Output("capital_lost", "Capital lost if dropped"),
        Output("reinsurer_deficit", "Expected reinsurer deficit", "share"),
    ),
)
_FEWEST_BEYOND = 5
"""A return period is shown only where so many years lie beyond it."""


def cells(*figures: Estimate | Lead | None) -> list[Value]:
    """Each figure, and then its standard error."""
    return [cell for each in figures for cell in ((each.value, each.se) if each else (None, None))]


def alternatives_table(scores: Sequence[Score]) -> Table:
    """A row for each alternative, best first."""
    columns = (ALTERNATIVE, *with_errors(*FIGURES, Output("behind_best", "Behind the best")))
    rows = tuple(
        (
            score.name,
            *cells(*(getattr(score, figure.name) for figure in FIGURES)),
            *cells(scores[0].lead_over(score)),
        )
        for score in scores
    )
    return Table("Alternatives, best first", columns, rows)


def periods_table(scores: Sequence[Score]) -> Table:
    """A row for each return period, and a column for each alternative."""
    years = len(scores[0].basis.scenarios)
    periods = [each for each in RETURN_PERIODS if each == 2 or each * _FEWEST_BEYOND <= years]
    columns = (
        Output("return_period", "Return period in years", "number"),
        *with_errors(*(Output(score.name, score.name) for score in scores)),
    )
    rows = tuple(
        (period, *cells(*(score.account.result_at(period) for score in scores)))
        for period in periods
    )
    return Table("The result by return period", columns, rows)


def treaties_table(scores: Sequence[Score], sources: Mapping[tuple[str, str], str]) -> Table:
    """A row for each treaty of each alternative. `sources` tells of prices that are not quotes."""
    rows: list[tuple[Value, ...]] = []
    count = sum(len(score.treaties) for score in scores)
    for score in scores:
        cessions = score.account.cessions
        for index, chances in enumerate(chances_of(cessions)):
            progress.report("Dropping each treaty in turn", len(rows) / count)
            treaty = cessions.treaties[index]
            rows.append(
                (
                    score.name,
                    treaty.name,
                    wording.terms_in_words(treaty),
                    sources.get((score.name, treaty.name)) or _price_in_words(cessions, index),
                    *cells(*_prices(cessions, index)),
                    *chances[:4],
                    *cells(_capital_lost(score, index), reinsurer_deficit(cessions, index)),
                )
            )
    return Table("Each treaty", _TREATY_COLUMNS, tuple(rows))


def _price_in_words(cessions: Cessions, index: int) -> str:
    treaty = cessions.treaties[index]
    if cessions.is_priced(index):
        return wording.quote_in_words(treaty) or "its share of the premium"
    loading = cessions.loading if treaty.loading is None else treaty.loading
    return f"none: loaded by {wording.percent(loading)}"


def _prices(cessions: Cessions, index: int) -> list[Estimate | None]:
    """The deposit, the rate on line, the expected loss, the margin and the multiple."""
    scenarios, terms = cessions.scenarios, cessions.terms[index]
    deposit, ceded = deposit_of(cessions, index), expected(scenarios, cessions.ceded[index])
    cost, error = cost_of(cessions, index)
    margin, line = Estimate(cost, cessions.add_up(error), scenarios), terms.share * terms.limit
    multiple = ratio(margin, ceded) + 1.0 if ceded.value > 0 else None
    has_line = 0 < line < math.inf and not terms.proportional
    return [deposit, 1 / line * deposit if has_line else None, ceded, margin, multiple]


def _capital_lost(score: Score, index: int) -> Estimate:
    """The other treaties keep their terms, though one that it inured to now sees more loss."""
    others = [each for position, each in enumerate(score.treaties) if position != index]
    return score.basis.account(others).capital - score.capital
