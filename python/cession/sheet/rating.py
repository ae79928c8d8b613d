"""The cost of excess layers, from a submission's risk profile and claims."""

from typing import Annotated

from cession.sheet.answers import answer, outputs
from cession.sheet.arguments import OutputName, Treaties
from cession.sheet.declare import Answer, Check, Help, worksheet_function
from cession.studies.rating import CredibilityBlend, ExperienceRating, ExposureRating
from cession.tables import Inputs

__all__ = ["CREDIBILITY_BLEND", "EXPERIENCE_RATING", "EXPOSURE_RATING"]

RiskProfile = Annotated[
    object,
    Help("table", "The Risk profile table with its header: sum_insured, premium, loss_ratio, c."),
]
Claims = Annotated[object, Help("table", "The claims with their header: date and loss.")]
Premiums = Annotated[
    object,
    Help("table", "The Premiums by year table with its header: year, premium, development."),
]
Restating = Annotated[
    object, Help("table", "Two columns, name and value: inception, trend, threshold and so on.")
]

# Every claim on these risks is total, so the layer takes 3 of each 5 that is lost.
_RISKS = [["sum_insured", "premium", "loss_ratio", "c"], [5, 100, 0.5, 0]]
_LAYER = [["type", "attachment", "limit"], ["excess", 1, 3]]
_HISTORY = {
    "claims": [["year", "loss"], [2023, 5], [2023, 2], [2024, 3]],
    "premiums": [["year", "premium", "development"], [2023, 100, 1], [2024, 100, 2]],
    "treaties": _LAYER,
    "settings": [["inception", 2025], ["trend", 0], ["threshold", 1]],
}
_Z = 15 / (15 + 1 / 0.3**2)


@worksheet_function(
    "Rating",
    Check({"profile": _RISKS, "treaties": _LAYER}, 30, 1e-9, "Three fifths of a loss of 50"),
    outputs(ExposureRating, "cost"),
)
def EXPOSURE_RATING(
    profile: RiskProfile,
    treaties: Treaties,
    output: OutputName = None,
    settings: Annotated[
        object, Help("table", "Two columns, name and value: subject_premium, line.")
    ] = None,
) -> Answer:
    """The expected loss to excess layers from a risk profile, at 100% and before annual terms.

    The output `layers` has each layer's cost and rate, and `bands` has its cost by band.
    """
    inputs = Inputs(treaties=treaties, settings=settings, risk_profile=profile)
    return answer("exposure-rating", inputs, output, "cost")


@worksheet_function(
    "Rating",
    Check(_HISTORY, 4, 1e-9, "Losses of 6 to the layer, on a year and a half of premium"),
    outputs(ExperienceRating, "cost"),
)
def EXPERIENCE_RATING(
    claims: Claims,
    premiums: Premiums,
    treaties: Treaties,
    settings: Restating,
    output: OutputName = None,
) -> Answer:
    """The burning cost of excess layers on restated claims, at 100% and before annual terms.

    It needs the setting `inception`, and reads `trend`, `exposure_trend`, `threshold`,
    `subject_premium`, `cover_basis`, `burning_cost`, `prior_rates`, `date_order` and `line`.
    """
    inputs = Inputs(treaties=treaties, settings=settings, data=claims, premiums_by_year=premiums)
    return answer("experience-rating", inputs, output, "cost")


@worksheet_function(
    "Rating",
    Check(
        {"profile": _RISKS, **_HISTORY},
        _Z * 4 + (1 - _Z) * 30,
        1e-9,
        "The gamma-Poisson credibility of 15 expected claims",
    ),
    outputs(CredibilityBlend, "cost"),
)
def CREDIBILITY_BLEND(
    profile: RiskProfile,
    claims: Claims,
    premiums: Premiums,
    treaties: Treaties,
    settings: Restating,
    output: OutputName = None,
) -> Answer:
    """The cost of excess layers, with experience and exposure rating joined by credibility.

    The output `line` is a header and a row for the Lines table, which give each layer its blended
    cost. It reads the settings of `EXPERIENCE_RATING`, and `credibility`, `prior_cv` and
    `full_claims`.
    """
    inputs = Inputs(
        None, None, treaties, settings, claims, risk_profile=profile, premiums_by_year=premiums
    )
    return answer("blend", inputs, output, "cost")
