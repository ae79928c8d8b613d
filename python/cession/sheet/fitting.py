"""Distributions fitted to claims."""

import math
from typing import Annotated

from cession.sheet.answers import answer, outputs
from cession.sheet.arguments import OutputName, optional_number
from cession.sheet.declare import Answer, Check, Help, worksheet_function
from cession.studies.fitting import ClaimFit
from cession.tables import Inputs

__all__ = ["FIT_CLAIMS"]

_CHECK = Check(
    {
        "claims": [[2], [4], [8], [16], [32]],
        "threshold": 1,
        "years": 2,
        "output": "tail_index",
        "settings": [["distributions", "pareto"]],
    },
    1 / (3 * math.log(2)),
    1e-6,
    "The closed form of a Pareto's likeliest alpha",
)


@worksheet_function("Fitting", _CHECK, outputs(ClaimFit, "line"))
def FIT_CLAIMS(
    claims: Annotated[object, Help("table", "The claims: whole amounts, not excesses.")],
    threshold: Annotated[
        object, Help("number", "The size from which claims are reported. Omit for 0.")
    ] = None,
    years: Annotated[
        object, Help("number", "The years that the claims cover, for their frequency.")
    ] = None,
    output: OutputName = None,
    settings: Annotated[
        object, Help("table", "Two columns, name and value: distributions, cap, maximum, column.")
    ] = None,
    premiums: Annotated[
        object, Help("table", "The Premiums by year table, to restate dated claims by exposure.")
    ] = None,
) -> Answer:
    """The distribution that best fits some claims, as a header and a row for the Lines table.

    Each is fitted by maximum likelihood, and they are ranked by AIC. The outputs `mean_excess`
    and `quantiles` are the tables of the two plots. `parameters` has the standard errors, and
    `uncertain_line` is the row with them in it. It reads the settings `distributions`, `cap`,
    `maximum` and `column`. Columns beside the claims may give each one's own limit and deductible;
    the settings `limits`, `deductibles`, `censored` and `amounts` say which and how. With the
    setting `inception`, dated claims are first restated as `EXPERIENCE_RATING` does it, and the row
    has the count's variance too.
    """
    return answer(
        "fit",
        Inputs(settings=settings, data=claims, premiums_by_year=premiums),
        output,
        "line",
        threshold=optional_number("threshold", threshold),
        years=optional_number("years", years),
    )
