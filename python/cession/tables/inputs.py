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
    """The tables. Each is rows of cells, a data frame or None; `data` may be a file's path.

    `files` are those that the tables were read from, which a report must never overwrite.
    Relative paths in the tables start from `folder`. `located` says where the files in the Lines
    table are now, by the text that names them, if they have moved. `warnings` go with each result.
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
