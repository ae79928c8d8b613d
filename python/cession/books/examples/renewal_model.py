"""An invented insurer at its renewal: its book, and five programmes that a broker has quoted."""

from typing import Any

from cession.tables import Inputs

_Rows = list[list[Any]]
_WORKING = "Expiring; No quota share; Full cover"
_PROPERTY = "Household; Commercial; Large fire; Windstorm"

LINES: _Rows = [
    [
        *("line", "distribution", "mean", "cv", "alpha", "minimum", "cap"),
        *("frequency", "frequency variance", "premium", "expense ratio", "sum insured"),
    ],
    ["Household", "gamma", 68, 0.08, None, None, None, None, None, 140, 0.29, None],
    ["Commercial", "gamma", 36, 0.12, None, None, None, None, None, 67, 0.3, 8],
    ["Large fire", "pareto", None, None, 1.7, 1, 40, 7, None, 28, 0.3, 40],
    ["Windstorm", "pareto", None, None, 1.25, 3, 400, 1.6, 2.4, None, None, None],
    ["Motor", "gamma", 122, 0.05, None, None, None, None, None, 180, 0.24, None],
    ["Motor injury", "pareto", None, None, 2.1, 0.75, 50, 6, None, None, None, None],
]
CORRELATION: _Rows = [
    [None, "Household", "Commercial", "Large fire", "Windstorm", "Motor", "Motor injury"],
    ["Household", 1, 0.4, 0, 0.2, 0.2, 0],
    ["Commercial", 0.4, 1, 0.25, 0.1, 0.2, 0],
    ["Large fire", 0, 0.25, 1, 0, 0, 0],
    ["Windstorm", 0.2, 0.1, 0, 1, 0, 0],
    ["Motor", 0.2, 0.2, 0, 0, 1, 0.3],
    ["Motor injury", 0, 0, 0, 0, 0.3, 1],
]
_QUOTED: _Rows = [
    [
        *("treaty", "line", "type", "layer", "reinstatements", "rate on line", "premium"),
        *("share", "commission", "inuring", "alternative"),
    ],
    ["Fire 1", "Large fire", "excess", "7 xs 3", "3@100%", 0.36, *[None] * 4, _WORKING],
    ["Fire 2", "Large fire", "excess", "30 xs 10", "1@100%", 0.056, *[None] * 5],
    ["Storm 0", "Windstorm", "excess", "10 xs 10", "1@100%", 0.26, *[None] * 4, "Full cover"],
    ["Storm 1", "Windstorm", "excess", "30 xs 20", "1@100%", 0.118, *[None] * 4, _WORKING],
    ["Storm 2", "Windstorm", "excess", "50 xs 50", "1@100%", 0.056, *[None] * 5],
    ["Storm 3", "Windstorm", "excess", "100 xs 100", "1@100%", 0.031, *[None] * 5],
    [
        *("Storm 4", "Windstorm", "excess", "100 xs 200", "1@100%", 0.021, *[None] * 4),
        "High layers; Full cover",
    ],
    ["Motor XL", "Motor injury", "excess", "47 xs 3", None, None, 1.15, *[None] * 4],
    ["Quota", _PROPERTY, "quota share", *[None] * 4, 0.25, 0.335, 2, "Expiring"],
]
_SURPLUS: dict[str, Any] = {
    **{"treaty": "Surplus", "line": "Commercial; Large fire", "type": "surplus", "retention": 6},
    **{"surplus lines": 4, "sliding commission": "40% at 40%; 25% at 70%", "inuring": 2},
    "alternative": "With a surplus",
}
_TO_SEARCH: list[dict[str, Any]] = [
    {"treaty": "Fire low", "line": "Large fire", "attachment": "3 to 10", "exhaustion": 10},
    {"treaty": "Storm low", "line": "Windstorm", "attachment": "10 to 50", "exhaustion": 50},
    {"treaty": "Storm top", "line": "Windstorm", "attachment": 200, "limit": "0 to 100"},
    {
        **{"treaty": "Any quota", "line": _PROPERTY, "type": "quota share", "share": "0% to 40%"},
        **{"commission": 0.335, "inuring": 2, "reinstatements": None},
    },
]
_USUAL = {"type": "excess", "reinstatements": "1@100%", "alternative": "Search"}


def _extended(table: _Rows, rows: list[dict[str, Any]]) -> _Rows:
    """A table with more rows, and with any columns that are new in them."""
    header = list(dict.fromkeys([*table[0], *(name for row in rows for name in row)]))
    records = [dict(zip(table[0], row, strict=True)) for row in table[1:]]
    return [header, *([record.get(name) for name in header] for record in records + rows)]


TREATIES = _extended(_QUOTED, [_SURPLUS])
WITH_RANGES = _extended(TREATIES, [_USUAL | row for row in _TO_SEARCH])
"""The same, with one more alternative whose terms are to be searched."""
SETTINGS: _Rows = [
    ["name", "value"],
    ["study", "renewal"],
    ["measure", "var"],
    ["level", 0.995],
    ["cost_of_capital", 0.1],
    ["currency", "EUR"],
    ["unit", "millions"],
]
INPUTS = Inputs(LINES, CORRELATION, TREATIES, SETTINGS)
