"""What to ask the broker for, in sentences."""

from cession.studies.display import Money
from cession.studies.renewal.findings import Findings, named
from cession.valuation.estimate import Estimate, Lead
from cession.valuation.wording import percent, terms_in_words

_NAMED = 5


def what_to_ask(findings: Findings, money: Money) -> tuple[str, str]:
    """The terms to ask for and their worth, and then how they stand against the best quote."""
    found, basis = findings.best, findings.best.basis
    asked = findings.asked
    searched = dict.fromkeys(found.question.plan.names[x.treaty] for x in found.question.terms)
    bought = {each.name: terms_in_words(each) for each in asked.treaties if each.name in searched}
    parts = [f"'{name}' as {terms}" for name, terms in bought.items()]
    if len(parts) > _NAMED:
        parts[_NAMED - 1 :] = [f"{len(parts) - _NAMED + 1} more"]
    first = f"Ask for {'; '.join(parts)}." if parts else "Buy none of the treaties searched."
    if parts and (out := [f"'{name}'" for name in searched if name not in bought]):
        first += f" Leave out {', '.join(out)}."

    def amount(figure: Estimate | Lead) -> str:
        return money.amount(abs(figure.value), figure.se)

    if asked.treaties:
        margin, saved, value = asked.ceded_margin, asked.capital_saved, asked.value
        first += (
            f" The programme {'costs' if margin.value >= 0 else 'earns'} {amount(margin)} a year "
            f"and {'saves' if saved.value >= 0 else 'adds'} {amount(saved)} of capital, so at a "
            f"cost of capital of {percent(basis.cost_of_capital)} it is worth {amount(value)} a "
            f"year {'more' if value.value >= 0 else 'less'} than no treaty."
        )
    scores = findings.fresh or findings.scores
    rival = findings.rival(scores)
    ours = named(scores, asked.name)
    lead, where = ours.lead_over(rival), "On fresh years" if findings.fresh else "On these years"
    other = f"'{rival.name}', the best of the quoted programmes" if rival.treaties else "no treaty"
    if not findings.within_limits(named(findings.scores, rival.name)):
        other += " (which breaks a limit)"
    if not asked.treaties and not rival.treaties:
        return first, "At these prices, each costs more than the capital that it saves."
    if not lead.clear:
        return first, f"{where} it cannot be told apart from {other}."
    side = "ahead of" if lead.value > 0 else "behind"
    return first, f"{where} it is {amount(lead)} {side} {other}."
