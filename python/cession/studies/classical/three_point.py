"""Bu's layer in closed form, for a loss that is nothing, moderate or severe."""

from dataclasses import dataclass

from cession.errors import InputError
from cession.model import checks
from cession.studies.classical.bu import ATTACHMENT, EXHAUSTION, OBJECTIVE, PREMIUM, layer_words
from cession.studies.classical.curves import Aversions
from cession.studies.display import Output
from cession.studies.result import Result


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ThreePointLayer(Result):
    """The layer does not depend on the chances. Its price does, and is None without them."""

    TITLE = "Best layer for a three-point loss (Bu)"
    FIGURES = (
        ATTACHMENT,
        EXHAUSTION,
        Output("limit", "Limit"),
        PREMIUM,
        OBJECTIVE,
        Output("rate_on_line", "Rate on line", "share"),
    )

    attachment: float
    exhaustion: float
    limit: float
    premium: float | None = None
    objective: float | None = None
    rate_on_line: float | None = None

    def summary(self) -> str:
        return f"Buy {layer_words(self.attachment, self.limit)}, whatever the chances."


def three_point_layer(
    moderate: float,
    severe: float,
    insurer_aversion: float,
    reinsurer_aversion: float,
    *,
    moderate_chance: float | None = None,
    severe_chance: float | None = None,
) -> ThreePointLayer:
    """Bu's (A.1): the best layer where the year's loss is 0, `moderate` or `severe`.

    Args:
        moderate: The moderate loss.
        severe: The severe loss.
        insurer_aversion: The insurer's aversion to variance, per unit of money.
        reinsurer_aversion: The reinsurer's aversion to variance, per unit of money.
        moderate_chance: The chance of the moderate loss. Only the price needs the chances.
        severe_chance: The chance of the severe loss.
    """
    checks.number("moderate", moderate, above=0)
    checks.number("severe", severe, above=moderate, most=1e100)
    share = Aversions(insurer_aversion, reinsurer_aversion).share
    attachment = moderate * reinsurer_aversion / (insurer_aversion + reinsurer_aversion)
    limit = severe * share
    if moderate_chance is None and severe_chance is None:
        return ThreePointLayer(attachment=attachment, exhaustion=attachment + limit, limit=limit)
    if moderate_chance is None or severe_chance is None:
        raise InputError("give both moderate_chance and severe_chance, or neither")
    p = checks.level(moderate_chance, "moderate_chance")
    q = checks.level(severe_chance, "severe_chance")
    checks.number("the sum of the two chances", p + q, below=1)
    mean = p * moderate + q * severe
    variance = (1 - p - q) * mean**2 + p * (moderate - mean) ** 2 + q * (severe - mean) ** 2
    objective = mean + reinsurer_aversion * share * variance
    return ThreePointLayer(
        attachment=attachment,
        exhaustion=attachment + limit,
        limit=limit,
        premium=share * objective,
        objective=objective,
        rate_on_line=objective / severe,
    )
