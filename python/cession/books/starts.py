"""The starting points of a new model: small, made up, and each with an answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cession.tables.inputs import PREMIUMS, PROFILE

Rows = list[list[Any]]


@dataclass(frozen=True)
class Start:
    """A model's tables, and the function that answers its question.

    `steps` say what to put on each sheet, and `figures` are outputs with their labels and number
    formats. The first of `studies` is the function's, and the setting study offers them all.
    """

    label: str
    question: str
    function: str
    tables: Mapping[str, Rows]
    steps: Mapping[str, str]
    figures: Mapping[str, tuple[str, str]]
    studies: tuple[str, ...]
    further: str


_CORRELATION = (
    "Name lines along both edges, and fill in one triangle, with 0 for no correlation. Lines that "
    "you do not name are independent."
)

_CAPITAL = Start(
    "total capital",
    "Which quota share needs the least total capital?",
    "OPT_QS",
    {
        "Lines": [
            ["line", "role", "distribution", "mean", "cv"],
            ["Motor", "retained", "lognormal", 300, 0.15],
            ["Property", "subject", "lognormal", 100, 0.5],
            ["Reinsurer's book", "reinsurer", "lognormal", 500, 0.2],
        ],
        "Correlation": [
            [None, "Motor", "Property", "Reinsurer's book"],
            ["Motor", 1, None, None],
            ["Property", 0.2, 1, None],
            ["Reinsurer's book", 0.1, 0.3, 1],
        ],
        "Settings": [["measure", "tvar"], ["level", 0.99]],
    },
    {
        "Lines": "Give each loss a row. The insurer keeps a retained line, and may cede a subject "
        "line. The reinsurer already has a line whose role is reinsurer.",
        "Correlation": _CORRELATION,
        "Settings": "Choose the risk measure and its level.",
    },
    {
        "share": ("Share to cede", "0.0%"),
        "total": ("Total required assets", "#,##0.0"),
        "total_se": ("Its standard error", "#,##0.00"),
        "saving": ("Saving against no treaty", "#,##0.0"),
    },
    ("quota-share", "stop-loss"),
    "Press Optimise for every figure and a chart, or Report for those with an audit sheet.",
)

_RENEWAL = Start(
    "renewal",
    "Which of the quoted programmes should I buy?",
    "RENEWAL",
    {
        "Lines": [
            [
                *("line", "distribution", "mean", "cv", "alpha", "minimum", "cap", "frequency"),
                *("premium", "expense_ratio"),
            ],
            ["Small claims", "gamma", 50, 0.1, None, None, None, None, 100, 0.28],
            ["Large fire", "pareto", None, None, 1.8, 1, 25, 4, None, None],
            ["Windstorm", "pareto", None, None, 1.3, 2, 150, 0.8, None, None],
        ],
        "Correlation": [
            [None, "Small claims", "Large fire"],
            ["Small claims", 1, None],
            ["Large fire", 0.2, 1],
        ],
        "Treaties": [
            ["treaty", "line", "layer", "reinstatements", "rate_on_line", "alternative"],
            ["Fire", "Large fire", "20 xs 5", "2@100%", 0.065, None],
            ["Storm 1", "Windstorm", "10 xs 10", "1@100%", 0.11, "Expiring; More cover"],
            ["Storm 2", "Windstorm", "40 xs 20", "1@100%", 0.04, None],
            ["Storm 3", "Windstorm", "60 xs 60", "1@100%", 0.018, "More cover; Higher"],
        ],
        "Settings": [
            ["study", "renewal"],
            ["measure", "var"],
            ["level", 0.995],
            ["cost_of_capital", 0.1],
            ["currency", "EUR"],
            ["unit", "millions"],
        ],
    },
    {
        "Lines": "Give each loss a row. With a frequency, the distribution is that of one claim. "
        "Without one, it is that of a year's total. Any one row may hold the premium.",
        "Correlation": _CORRELATION,
        "Treaties": "Give each quote a row, and name the alternatives that it is in. A treaty "
        "that names none is in them all.",
        "Settings": "Choose how capital is measured, and what it costs.",
    },
    {
        "best": ("Best alternative", "General"),
        "ceded_margin": ("Its ceded margin", "#,##0.00"),
        "capital_saved": ("The capital that it saves", "#,##0.0"),
        "value": ("Its value", "#,##0.00"),
        "value_se": ("Standard error of the value", "#,##0.00"),
    },
    ("renewal", "best-renewal"),
    "Press Renewal to see every alternative and treaty, or Report for the board's page too.",
)

_RATING = Start(
    "layer rating",
    "What should each layer cost, by experience and by exposure?",
    "CREDIBILITY_BLEND",
    {
        "Treaties": [
            ["treaty", "layer", "premium"],
            ["Layer 1", "1000 xs 1000", 800],
            ["Layer 2", "3000 xs 2000", 480],
        ],
        "Data": [
            ["date", "loss"],
            ["2022-03-14", 1150],
            ["2022-10-02", 640],
            ["2023-01-27", 4800],
            ["2023-11-20", 720],
            ["2024-06-08", 1380],
            ["2025-01-09", 2100],
            ["2025-08-30", 560],
            ["2026-04-17", 1240],
        ],
        PREMIUMS: [
            ["year", "premium", "rate_change", "development"],
            [2022, 8200, None, 1],
            [2023, 8900, 0.04, 1],
            [2024, 9300, 0.02, 1.02],
            [2025, 9700, 0, 1.1],
            [2026, 9900, -0.01, 1.6],
            [2027, 10000, 0, None],
        ],
        PROFILE: [
            ["sum_insured", "premium", "loss_ratio", "c"],
            [400, 5000, 0.55, 1.5],
            [1500, 2500, 0.55, 2],
            [4000, 1500, 0.55, 3],
            [12000, 1000, 0.55, 4],
        ],
        "Settings": [
            ["study", "blend"],
            ["inception", 2027],
            ["trend", 0.04],
            ["exposure_trend", 0.03],
            ["threshold", 500],
        ],
    },
    {
        "Treaties": "Give each layer a row. Its premium is the quote, and may be left blank.",
        "Data": "List each large claim, from the ground up and as it now stands.",
        PREMIUMS: "Give each year a row, even if it has no claim. Development is the factor to "
        "ultimate. The last row is the year to be covered.",
        PROFILE: "Give each band its average sum insured, its premium and Swiss Re's curve c.",
        "Settings": "Give the start of the cover, the trends, and the size from which claims "
        "are listed.",
    },
    {
        "experience": ("All the layers, by experience", "#,##0"),
        "exposure": ("By exposure", "#,##0"),
        "cost": ("Blended", "#,##0"),
        "rate": ("As a rate on the premium", "0.0%"),
    },
    ("blend", "experience-rating", "exposure-rating"),
    "Press Report to see each layer beside its quote, a chart, and a row for a renewal's Lines.",
)

STARTS = {"capital": _CAPITAL, "renewal": _RENEWAL, "rating": _RATING}
