"""A stop loss whose amounts are loss ratios."""

from dataclasses import dataclass

from cession.model import checks
from cession.model.clauses.base import Clauses, loss_ratio, word_field
from cession.model.terms import Clause, Terms, ends

_UNITS = ("amounts", "loss ratios")


@dataclass(frozen=True, kw_only=True)
class LossRatios(Clauses):
    """With `stated_as="loss ratios"`, the attachment, limit and exhaustion are parts of a premium.

    It is that of the lines covered, less the deposits of the treaties that inure.
    """

    stated_as: str = word_field(
        *_UNITS, default="amounts", amount="amounts", loss_ratio="loss ratios"
    )

    def stated(self) -> list[Clause]:
        checks.choice("stated_as", self.stated_as, _UNITS)
        if self.stated_as == "amounts":
            return super().stated()
        for name in ("attachment", "limit", "exhaustion"):
            if (term := getattr(self, name)) is not None:
                loss_ratio(name, ends(term)[1])
        return [*super().stated(), Clause("stated_as", "ratios", (), "")]


def in_amounts(terms: Terms, premium: float) -> Terms:
    """The plain stop loss that the ratios make on this premium."""
    return terms._replace(
        attachment=terms.attachment * premium,
        limit=terms.limit * premium if premium else 0.0,
        clauses=tuple(each for each in terms.clauses if each.stage != "ratios"),
    )
