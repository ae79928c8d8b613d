"""Worksheet functions for a given programme of treaties."""

from cession.sheet.answers import answer, outputs
from cession.sheet.arguments import Correlation, Data, Level, Lines, OutputName, Settings, Treaties
from cession.sheet.declare import Answer, Check, worksheet_function
from cession.studies.pricing import Comparison, ProgrammeCapital, TreatyStats
from cession.tables import Inputs

__all__ = ["COMPARE_TREATIES", "TOTAL_CAPITAL", "TREATY_STATS"]

_GROUP = "Treaties"
_NORMAL_LINES = [
    ["line", "role", "distribution", "mean", "sd"],
    ["X", "retained", "normal", 1000, 300],
    ["Y", "reinsurer", "normal", 2000, 300],
    ["Z", "subject", "normal", 1500, 800],
]
_HALF = [["treaty", "type", "share"], ["Half", "quota share", 0.5]]
_NORMAL_TOTAL = 7165.214
_NORMAL_SOURCE = "Closed form: two normal losses with sd 500, each of TVaR mean + 2.665214 sd"


@worksheet_function(
    _GROUP,
    Check({"lines": _NORMAL_LINES, "treaties": _HALF}, _NORMAL_TOTAL, 5, _NORMAL_SOURCE),
    outputs(ProgrammeCapital, "total"),
)
def TOTAL_CAPITAL(
    lines: Lines,
    treaties: Treaties,
    correlation: Correlation = None,
    level: Level = None,
    output: OutputName = None,
    settings: Settings = None,
    data: Data = None,
) -> Answer:
    """The total assets that the insurer and the reinsurer need under the given treaties.

    Reinstatement premium counts in both parties' losses, at the treaty's premium or, where that
    is blank, at its fair deposit. The output "allocation" splits the total by line and treaty.
    """
    inputs = Inputs(lines, correlation, treaties, settings, data)
    return answer("capital", inputs, output, "total", level)


@worksheet_function(
    _GROUP,
    Check(
        {
            "lines": [
                ["line", "distribution", "frequency", "mu", "sigma"],
                ["Claims", "lognormal", 4, 2, 1],
            ],
            "treaties": [
                ["type", "attachment", "limit", "reinstatements", "reinstatement_rates"],
                ["excess", 20, 20, 2, 1],
            ],
        },
        7.00502,
        1e-5,
        "Fast Fourier transform of the compound Poisson distribution",
    ),
    outputs(TreatyStats, "ceded"),
)
def TREATY_STATS(
    lines: Lines,
    treaties: Treaties,
    output: OutputName = None,
    settings: Settings = None,
    data: Data = None,
    correlation: Correlation = None,
) -> Answer:
    """The treaties' expected loss in a year, their fair deposit, and losses by return period.

    The output "treaties" has a row for each treaty. "annual" and "largest" give gross, ceded and
    net losses by return period, for the year and for its largest claim or event.
    """
    return answer("stats", Inputs(lines, correlation, treaties, settings, data), output, "ceded")


@worksheet_function(
    _GROUP,
    Check(
        {"lines": _NORMAL_LINES, "treaties": [*_HALF, ["Tenth", "quota share", 0.1]]},
        _NORMAL_TOTAL,
        5,
        _NORMAL_SOURCE,
    ),
    outputs(Comparison, "total"),
)
def COMPARE_TREATIES(
    lines: Lines,
    treaties: Treaties,
    correlation: Correlation = None,
    level: Level = None,
    output: OutputName = None,
    settings: Settings = None,
    data: Data = None,
) -> Answer:
    """The least total assets among alternative treaties, all scored on the same scenarios.

    Rows with the same name in the column alternative go together, and rows with none are in
    every alternative. Without that column, each row is an alternative. The output "best" names
    the winner, and "alternatives" sets them side by side.
    """
    inputs = Inputs(lines, correlation, treaties, settings, data)
    return answer("compare", inputs, output, "total", level)
