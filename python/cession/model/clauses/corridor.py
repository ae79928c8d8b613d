"""A loss corridor."""

from dataclasses import dataclass

from cession.errors import InputError
from cession.model.clauses.base import Clauses, loss_ratio, part
from cession.model.terms import Clause
from cession.model.words import percent


@dataclass(frozen=True, kw_only=True)
class Corridor(Clauses):
    """The cedant takes back `corridor_share`, by default all, of the loss between two ratios."""

    corridor_start: float | None = None
    corridor_end: float | None = None
    corridor_share: float | None = None

    def stated(self) -> list[Clause]:
        if self.corridor_start is None:
            self._require("corridor_start", "corridor_end", "corridor_share")
            return super().stated()
        if self.corridor_end is None:
            self._require("corridor_end", "corridor_start")
        start = loss_ratio("corridor_start", self.corridor_start)
        end = loss_ratio("corridor_end", self.corridor_end)
        share = 1.0 if self.corridor_share is None else part("corridor_share", self.corridor_share)
        if end <= start:
            cause = f"the corridor starts at {percent(start)}, so it cannot end at {percent(end)}"
            raise InputError(cause, column="corridor_end")
        words = f"corridor from {percent(start)} to {percent(end)}"
        words += f" with {percent(share)} kept" * (share < 1)
        own = Clause("corridor_start", "year", (start, end, share), words, needs_premium=True)
        return [*super().stated(), own]
