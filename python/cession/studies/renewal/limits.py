"""What a buyer's programme must keep to."""

from dataclasses import dataclass

from cession.model import checks
from cession.studies.programme.goal import Bound


@dataclass(frozen=True)
class Limits:
    """Each is None where there is no such limit."""

    max_premium: float | None = None
    max_capital: float | None = None
    min_one_in_10: float | None = None
    max_event_loss: float | None = None
    event_return_period: float = 200.0

    def __post_init__(self) -> None:
        for name in ("max_premium", "max_capital", "max_event_loss"):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name), least=0)
        if self.min_one_in_10 is not None:
            checks.number("min_one_in_10", self.min_one_in_10)
        checks.number("event_return_period", self.event_return_period, above=1, most=1e6)

    def bounds(self) -> list[Bound]:
        """Those that are set, in the order that they are kept when not all can be."""
        signs = {"max_premium": 1, "max_capital": 1, "min_one_in_10": -1, "max_event_loss": 1}
        given = ((name, getattr(self, name), sign) for name, sign in signs.items())
        return [Bound(name, sign * value, sign) for name, value, sign in given if value is not None]
