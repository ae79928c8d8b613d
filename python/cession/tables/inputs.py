"""A model's tables, as they were given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

TABLE_NAMES = ("Lines", "Correlation", "Treaties", "Settings", "Data")
PROFILE, PREMIUMS = "Risk profile", "Premiums by year"
ALL_TABLES = (*TABLE_NAMES, PROFILE, PREMIUMS)
"""With the two that only a submission has. Each one's `key` is its attribute of `Inputs`."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """A model's tables. Each is rows of cells, a data frame or None.

    Args:
        lines: The sources of loss.
        correlation: How the lines move together.
        treaties: The treaties' terms and prices.
        settings: Names and their values.
        data: Your own scenarios, claims or events, or the path of a file that has them.
        files: The files that the tables were read from, which a report must never overwrite.
        folder: The folder from which relative paths in the tables start.
        located: Where the files in the Lines table are now, by the text that names them, if they
            have moved.
        warnings: Warnings from reading the tables, which go with each result.
        risk_profile: The bands of risks or policies.
        premiums_by_year: The premiums of past years, for experience rating.
    """

    lines: object = None
    correlation: object = None
    treaties: object = None
    settings: object = None
    data: object = None
    files: tuple[Path, ...] = ()
    folder: Path | None = None
    located: Mapping[str, Path] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    risk_profile: object = None
    premiums_by_year: object = None
