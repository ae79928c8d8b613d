"""The index clause."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cession.errors import InputError
from cession.model import checks
from cession.model.clauses.base import Clauses, part, word_field
from cession.model.terms import Clause
from cession.model.words import percent

_KINDS = ("full", "franchise", "severe")
_RIVALS = ("corridor_start", "loss_ratio_cap")


@dataclass(frozen=True, kw_only=True)
class IndexClause(Clauses):
    """The layer's amounts follow each line's `inflation`, over its `payment_pattern`.

    `index_clause` is `full`; or `franchise`, which ignores the index until it has risen by more
    than `index_margin`; or `severe`, which counts only its rise beyond that.
    """

    index_clause: str | None = word_field(*_KINDS, severe_inflation="severe", sic="severe")
    index_margin: float | None = None

    def stated(self) -> list[Clause]:
        if (kind := self.index_clause) is None:
            self._require("index_clause", "index_margin")
            return super().stated()
        checks.choice("index_clause", kind, _KINDS)
        if (kind == "full") != (self.index_margin is None):
            cause = "has no margin" if kind == "full" else "needs a margin, such as 10%"
            raise InputError(f"a {kind} index clause {cause}", column="index_margin")
        words = f"{kind} index clause"
        if self.index_margin is not None:
            words += f" at {percent(part('index_margin', self.index_margin))}"
        # Its values are the lines' factors, which a model has to supply.
        return [*super().stated(), Clause("index_clause", "index", (), words, excludes=_RIVALS)]

    def index_factor(self, payments: Sequence[float], inflation: Sequence[float]) -> float:
        """What multiplies the layer's amounts. Payment j is made j years after the base date."""
        level, margin, deflated = 1.0, 1 + (self.index_margin or 0.0), []
        for year, payment in enumerate(payments):
            level *= 1 + inflation[min(year, len(inflation) - 1)]
            if self.index_clause == "franchise":
                deflated.append(payment / level if level > margin * (1 + 1e-12) else payment)
            else:
                deflated.append(payment / max(level / margin, 1.0))
        return math.fsum(payments) / math.fsum(deflated)
