"""What a search of a programme minimises, and the limits that it keeps to."""

from collections.abc import Mapping
from dataclasses import dataclass

from cession.errors import InputError
from cession.model import checks


@dataclass(frozen=True, kw_only=True)
class Goal:
    """With no cost of capital, the least total of required assets; with one, the least cost.

    The reinsurer's cost of capital is the insurer's unless it is given. A limit on assets holds
    for each company of that side. The ceded premium is the deposits: a treaty's quote, or else its
    fair deposit plus `loading` of that. `min_retention` is the least part of the subject lines'
    expected loss that is kept.
    """

    cost_of_capital: float | None = None
    reinsurer_cost_of_capital: float | None = None
    risk_free_rate: float = 0.0
    max_insurer_assets: float | None = None
    max_reinsurer_assets: float | None = None
    max_premium: float | None = None
    loading: float = 0.0
    min_retention: float | None = None

    def __post_init__(self) -> None:
        for name in ("cost_of_capital", "reinsurer_cost_of_capital"):
            if getattr(self, name) is not None:
                check_rate(name, getattr(self, name))
        if self.cost_of_capital is None and self.reinsurer_cost_of_capital is not None:
            raise InputError("reinsurer_cost_of_capital needs the insurer's cost_of_capital too")
        if self.cost_of_capital == 0 and not self.reinsurer_cost_of_capital:
            raise InputError("capital that costs nothing leaves nothing to minimise")
        check_rate("risk_free_rate", self.risk_free_rate)
        checks.number("loading", self.loading, least=0)
        for name in ("max_insurer_assets", "max_reinsurer_assets", "max_premium"):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name))
        retention = self.min_retention
        if retention is not None and checks.number("min_retention", retention, least=0) > 1:
            raise InputError(
                f"min_retention is a part of the expected loss, from 0 to 1, not {retention:,.10g}"
                ". For a least amount, start the attachment's range there"
            )


class InfeasibleError(InputError):
    """No terms meet the limits. `nearest` has, by name, values that can be met together."""

    def __init__(self, cause: str, nearest: Mapping[str, float] | None = None) -> None:
        super().__init__(cause)
        self.nearest = dict(nearest or {})


def check_rate(name: str, value: float) -> None:
    """Refuse a yearly rate that is not from 0 up to 1."""
    if checks.number(name, value, least=0) >= 1:
        hint = f". For {value:g}%, write {value / 100:.10g}" if value < 100 else ""
        raise InputError(f"{name} must be less than 1, not {value:.10g}{hint}")


LEAST_TOTAL = Goal()
