"""Worksheet functions for a buyer's renewal."""

from cession.sheet.answers import answer, outputs
from cession.sheet.arguments import Correlation, Data, Level, Lines, OutputName, Settings, Treaties
from cession.sheet.declare import Answer, Check, worksheet_function
from cession.studies.renewal import Renewal, RenewalOptimum, RenewalStress
from cession.tables import Inputs

__all__ = ["OPT_RENEWAL", "RENEWAL", "RENEWAL_STRESS"]

_GROUP = "Renewal"
_MOTOR = [["line", "distribution", "mean", "sd", "premium"], ["Motor", "normal", 700, 200, 1000]]
_TWO_QUOTES = {
    "lines": _MOTOR,
    "treaties": [
        ["treaty", "type", "share", "commission", "alternative"],
        ["Half", "quota share", 0.5, 0.28, "Half"],
        ["Fifth", "quota share", 0.2, 0.2, "Fifth"],
    ],
}


@worksheet_function(
    _GROUP,
    Check(
        _TWO_QUOTES,
        16.65214,
        0.2,
        "Closed form: half of 10% of 2.665214 sd, less a margin of 360 - 350",
    ),
    outputs(Renewal, "value"),
)
def RENEWAL(
    lines: Lines,
    treaties: Treaties,
    correlation: Correlation = None,
    level: Level = None,
    output: OutputName = None,
    settings: Settings = None,
    data: Data = None,
) -> Answer:
    """The value of the best quoted programme: the cost of the capital saved, less its margin.

    The column alternative says which programmes a treaty is in, and no treaty is always one of
    them. The output "best" names the winner, and "summary" gives the advice in words.
    "alternatives", "treaties" and "return_periods" are tables.
    """
    inputs = Inputs(lines, correlation, treaties, settings, data)
    return answer("renewal", inputs, output, "value", level)


@worksheet_function(
    _GROUP,
    Check(
        {
            "lines": _MOTOR,
            "treaties": [
                ["treaty", "type", "share", "commission"],
                ["Quota", "quota share", "0 to 1", 0.28],
            ],
            "settings": [["max_premium", 400]],
        },
        13.32171,
        0.2,
        "Closed form: the budget buys 40%, of 10% of 2.665214 sd less a margin of 720 - 700",
    ),
    outputs(RenewalOptimum, "value"),
)
def OPT_RENEWAL(
    lines: Lines,
    treaties: Treaties,
    correlation: Correlation = None,
    level: Level = None,
    output: OutputName = None,
    settings: Settings = None,
    data: Data = None,
) -> Answer:
    """The value of the best terms to ask for, at the prices that the quotes imply.

    Write each term to search as a range, such as 10 to 60, and leave that layer's price blank. The
    output "terms" has the best terms, "round_terms" the nearest that a broker would quote, and
    "frontier" the least capital for each ceded margin. "summary" gives the advice in words.
    """
    inputs = Inputs(lines, correlation, treaties, settings, data)
    return answer("best-renewal", inputs, output, "value", level)


@worksheet_function(
    _GROUP,
    Check(
        _TWO_QUOTES,
        1,
        0,
        "Closed form: Half loses to no treaty only where each loss is 10% smaller",
    ),
    outputs(RenewalStress, "changes"),
)
def RENEWAL_STRESS(
    lines: Lines,
    treaties: Treaties,
    correlation: Correlation = None,
    level: Level = None,
    output: OutputName = None,
    settings: Settings = None,
    data: Data = None,
) -> Answer:
    """How sure is a renewal? The number of stresses under which another programme is better.

    The standard stresses move frequency, size, tail, correlation, copula, quotes and price curve.
    The setting stresses adds your own. The output "summary" says where the advice changes, and
    "stresses", "tornado" and "values" are tables.
    """
    inputs = Inputs(lines, correlation, treaties, settings, data)
    return answer("stress", inputs, output, "changes", level)
