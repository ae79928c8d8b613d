"""The look that reports and examples share."""

import math
from collections.abc import Iterable

from cession.books.page import Style
from cession.studies.display import Unit, places

NAVY = "#1F3864"
PALE = "#DDE6F5"
SERIES = (NAVY, "#C55A11", "#548235", "#2E9BD6", "#7F7F7F", "#7030A0", "#BF9000", "#C00000")

PLAIN = Style()
TITLE = Style(bold=True, size=16, colour=NAVY)
HEADING = Style(bold=True, size=12, colour=NAVY)
FINDING = Style(bold=True)
NOTE = Style(italic=True, colour="#595959")
WARNING = Style(colour="#C00000")
HEADER = Style(bold=True, colour="#FFFFFF", fill=NAVY, wrap=True)
INPUT = Style(colour="#0000FF", fill="#FFF9E5")

PERCENT = "0.00%"
WHOLE = "#,##0"
MILLIONS = "#,##0.0,,"
"""Shows an amount in millions. The cell keeps the whole amount."""
ERROR_MILLIONS = "#,##0.00,,"


def number_format(values: Iterable[object], unit: Unit = "amount") -> str:
    """One format for a column, which shows its largest value to about five figures."""
    sizes = [
        abs(value)
        for value in values
        if isinstance(value, int | float) and not isinstance(value, bool) and value
        if math.isfinite(value)
    ]
    if unit == "share":
        return "0.0000%" if sizes and max(sizes) < 1e-3 else PERCENT
    if unit == "count":
        return WHOLE
    if unit == "text" or not sizes:
        return "General"
    if not 1e-4 <= max(sizes) < 1e15:
        return "0.000E+00"
    places = 4 - math.floor(math.log10(max(sizes)))
    if places <= 0 or all(size == round(size) for size in sizes):
        return WHOLE
    return f"{WHOLE}.{'0' * places}"


def decimals(count: int) -> str:
    """A format with so many decimal places, or with none."""
    return f"{WHOLE}.{'0' * count}" if count > 0 else WHOLE


def supported_format(values: Iterable[object], errors: Iterable[object], unit: Unit) -> str:
    """One format for a column of simulated figures, with no digit that their errors deny."""
    values = list(values)
    size, error = (
        max((abs(x) for x in each if isinstance(x, float) and math.isfinite(x)), default=0.0)
        for each in (values, errors)
    )
    if not error or not 1e-4 <= size < 1e15:
        return number_format(values, unit)
    if unit == "share":
        return decimals(min(_places(100 * size, 100 * error), 4)) + "%"
    if (kept := _places(size, error)) >= 0 or size < 1e4:
        return decimals(kept)
    # A format can drop whole digits only by showing thousands or millions.
    return decimals(kept + 6) + ',,"m"' if size >= 1e6 else decimals(kept + 3) + ',"k"'


def _places(size: float, error: float) -> int:
    """A vague figure keeps three digits, as far as its error shows any, or 0.3 beside 1.9 is 0."""
    return max(places(size, error, 5), min(places(size, None, 3), places(error, None, 2)))


def error_format(error: float, unit: Unit) -> str:
    """A format that shows a standard error to two figures, or to the nearest whole amount."""
    scale, sign = (100, "%") if unit == "share" else (1, "")
    places = 1 - math.floor(math.log10(error * scale)) if 0 < error < math.inf else 0
    if places > 8:
        return "0.0E+00"
    return f"{WHOLE}.{'0' * places}{sign}" if places > 0 else WHOLE + sign
