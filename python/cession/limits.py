"""The largest inputs that we take. A larger one is refused before anything is allocated."""

from cession.errors import InputError

SCENARIOS = 50_000_000
LINES = 1_000
TREATIES = 1_000
VALUES = 300_000_000
"""Numbers held at once: scenarios times lines or treaties, or claims kept. That is 2.4 GB."""
CLAIMS = 10_000_000_000
"""Claims drawn in one simulation, kept or not."""
GRID_POINTS = 100_000
FILE_BYTES = 2_000_000_000
MODEL_BYTES = 20_000_000
"""A TOML file, or a CSV file of any table but Data."""
SHEET_CELLS = 20_000_000
"""From A1 to the last row and column that a saved sheet uses."""


class TooLargeError(InputError):
    """A size is over its limit."""


def within(what: str, count: float, limit: int, remedy: str = "") -> None:
    """Refuse a count of `what` (a plural) that is over its limit."""
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e18 else "so many"
        cause = f"{shown} {what} are more than the limit of {limit:,}. {remedy}"
        raise TooLargeError(cause.strip())
