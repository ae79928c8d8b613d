"""The rows of the Lines table whose distribution is `profile`."""

from collections.abc import Mapping
from functools import partial

from cession.errors import InputError, place, warn
from cession.model import Profile
from cession.studies.display import show
from cession.tables.cells import to_names
from cession.tables.inputs import PROFILE, Inputs
from cession.tables.paths import line_file
from cession.tables.rows import Row
from cession.tables.settings import Settings
from cession.tables.submission.profile import read_profile

_REMEDY = "Say which the line takes, in the Lines table under select"


def read_profile_lines(
    rows: Mapping[str, Row], inputs: Inputs, data: object, settings: Settings
) -> tuple[dict[str, Profile], bool]:
    """Each row's profile, and whether any came from `data`, which is the Data table.

    A row takes its own file, or else the Risk profile table, or else the Data table.
    """
    usual, title = (data, "Data") if inputs.risk_profile is None else (inputs.risk_profile, PROFILE)
    sharing = [name for name, row in rows.items() if "file" not in row]
    found = {}
    for name, row in rows.items():
        with place("Lines", row.position):
            for column in filter(row.__contains__, ("frequency", "frequency_variance")):
                cause = "does not apply to a profile, whose loss ratios give its count of claims"
                raise InputError(f"{cause}. To change that, use frequency_factor", column=column)
            source = row.read("file", partial(line_file, inputs)) if "file" in row else usual
            if source is None:
                raise InputError(f"the line {name} is a profile, but there is no {PROFILE} table")
            names = row.read("select", to_names) if "select" in row else (name,)
            premium = row.number("premium") if "premium" in row else 0.0
        shared = "select" in row or (name in sharing and len(sharing) > 1)
        profile = read_profile(source, settings, names, _REMEDY, name=title, shared=shared)
        if premium and abs(premium / profile.premium - 1) > 0.01 and "frequency_factor" not in row:
            warn(
                f"The line {name} has a premium of {show(premium)}, but its losses are those of "
                f"the profile's {show(profile.premium)}. If the book has that much more or less "
                f"exposure, give it a frequency_factor of {premium / profile.premium:.6g}."
            )
        found[name] = profile
    return found, bool(sharing) and usual is data
