"""What to buy, in sentences."""

from collections.abc import Sequence

from cession.studies.display import Money, rounded
from cession.studies.renewal.scores import Score
from cession.valuation.estimate import Estimate, Lead
from cession.valuation.wording import percent


def advice(scores: Sequence[Score], money: Money) -> tuple[str, str]:
    """The advice, and then how it stands against the next best. `scores` are best first."""
    best, second = scores[:2]

    def amount(figure: Estimate | Lead, sign: float = 1.0) -> str:
        return money.amount(sign * figure.value, figure.se)

    def trade(score: Score) -> str:
        margin, saved = score.ceded_margin, score.capital_saved
        cost = f"costs {amount(margin)}" if margin.value >= 0 else f"earns {amount(margin, -1)}"
        does = f"saves {amount(saved)}" if saved.value >= 0 else f"adds {amount(saved, -1)}"
        return f"{cost} a year and {does} of capital"

    rate = f"at a cost of capital of {percent(best.basis.cost_of_capital)}"
    lead = best.lead_over(second)
    if best.treaties:
        first = (
            f"Buy '{best.name}': it {trade(best)}, so {rate} it is worth {amount(best.value)} a "
            "year more than no treaty."
        )
        rival = f"The next best is '{second.name}', which is {amount(lead)} behind."
    else:
        first = f"Buy none of these: {rate}, each costs more than the capital that it saves."
        rival = f"The nearest is '{second.name}', which {trade(second)}."
        if even := second.break_even:
            rival += f" It breaks even at {rounded(100 * even.value, 100 * even.se, 3)}%."
    if not lead.clear:
        gap = "are worth the same" if not lead.value else "differ by less than the sampling error"
        rival = f"But '{best.name}' and '{second.name}' cannot be told apart: they {gap}."
    return first, rival
