"""Swing rating."""

import math
from dataclasses import dataclass

from cession.errors import InputError
from cession.model import checks
from cession.model.clauses.base import Clauses, amount_field
from cession.model.terms import Clause
from cession.model.words import amount, percent

_RIVALS = ("corridor_start", "loss_ratio_cap", "no_claims_bonus")


@dataclass(frozen=True, kw_only=True)
class Swing(Clauses):
    """The year's premium is `swing_loading` times its loss, held between two amounts.

    Like a `premium`, those are for the share ceded. With no quote, the deposit is the minimum.
    """

    swing_loading: float | None = None
    swing_minimum: float | None = amount_field()
    swing_maximum: float | None = amount_field()

    def stated(self) -> list[Clause]:
        if self.swing_loading is None:
            self._require("swing_loading", "swing_minimum", "swing_maximum")
            return super().stated()
        loading = checks.number("swing_loading", self.swing_loading, above=0)
        if not 1 <= loading <= 10:
            raise InputError(
                f"swing_loading multiplies the loss, so it is from 1 to 10, not {loading:.10g}. "
                "For 100/80, write 1.25",
                column="swing_loading",
            )
        least = checks.number("swing_minimum", self.swing_minimum or 0.0, least=0)
        most = math.inf
        if self.swing_maximum is not None:
            most = checks.number("swing_maximum", self.swing_maximum, above=0, least=least)
        self._check_swing_price(least)
        words = f"swing rated at {percent(loading)} of the loss, from {amount(least)}"
        words += f" to {amount(most)}" * (most < math.inf)
        values = loading, least, most
        own = Clause("swing_loading", "premium", values, words, True, excludes=_RIVALS)
        return [*super().stated(), own]

    def _check_swing_price(self, least: float) -> None:
        quotes = [getattr(self, name) for name in ("premium", "rate", "rate_on_line")]
        if 0 in quotes or not (least or any(quotes)):
            cause = "a swing-rated layer needs a deposit above 0: give a swing_minimum or a premium"
            raise InputError(cause, column="swing_minimum")
        if getattr(self, "loading", None) is not None:
            cause = "a swing-rated layer has its own loading. Leave this one blank"
            raise InputError(cause, column="loading")
        if any(getattr(self, "reinstatement_rates", ())):
            cause = "a swing-rated layer pays for its losses already, so reinstatements are free"
            raise InputError(cause, column="reinstatement_rates")
