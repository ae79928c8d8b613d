"""Any treaty on the subject lines, by each paper's measure."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cession.model import Line, Measure, Model, QuotaShare, Sample, Simulation, Treaty, checks
from cession.model.book import Role
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.studies.classical.contract import Joint, joint
from cession.studies.classical.curves import Aversions, Layer
from cession.studies.classical.firm import Firm, Prospect
from cession.studies.classical.kneuer import prospects
from cession.studies.classical.sharing import loads
from cession.studies.display import Output
from cession.studies.retentions.accounts import Accounts
from cession.studies.retentions.book import Book
from cession.studies.retentions.brief import Brief, Company
from cession.valuation.cessions import Cessions, cede
from cession.valuation.estimate import Estimate, estimate


class Yardstick(NamedTuple):
    """A paper's measure. `sign` is 1 if more of it is better, and -1 if less is."""

    output: Output
    sign: int
    short: str


NO_TREATY = (QuotaShare(0.0),)
CEDED = Output("ceded", "Expected ceded loss")
_YARDSTICKS = (
    Yardstick(Output("total", "Zhang: total assets"), -1, "Zhang"),
    Yardstick(Output("objective", "Bu: objective"), -1, "Bu"),
    Yardstick(Output("gain", "Benktander: gain"), 1, "Benktander: gain"),
    Yardstick(Output("vanished", "Benktander: variance removed"), 1, "Benktander: variance"),
    Yardstick(Output("spread", "Kreps: sum of standard deviations"), -1, "Kreps"),
)
_KULL = Yardstick(Output("profit", "Kull: profit after capital cost"), 1, "Kull")
_KNEUER = Yardstick(Output("value", "Kneuer: reinsurer's value"), 1, "Kneuer")


def spread(parts: Joint, share: float = 1.0) -> float:
    """The sum of the two parties' standard deviations, under a share of the treaties."""
    return math.sqrt(parts.insurer_variance(share)) + math.sqrt(parts.reinsurer_variance(share))


@dataclass(frozen=True)
class Judges:
    """A model, and what each paper's measure needs to know."""

    model: Model
    aversions: Aversions
    measures: tuple[Measure, Measure]
    companies: tuple[Company, Company] | None
    firm: Firm | None
    price_multiple: float
    simulation: Simulation

    def __post_init__(self) -> None:
        checks.number("price_multiple", self.price_multiple, above=0, most=1e6)

    def yardsticks(self) -> tuple[Yardstick, ...]:
        """The measures that `score` gives."""
        asked = ((_KULL, self.companies), (_KNEUER, self.firm))
        return (*_YARDSTICKS, *(yardstick for yardstick, terms in asked if terms))

    def prospect(self, parts: Joint, kind: type[Prospect]) -> Prospect:
        """Kneuer's firm, offered the ceded loss at the common multiple of its mean."""
        assert self.firm is not None
        return kind(self.firm, parts, self.price_multiple * parts.mean("ceded"))

    def score(self, treaties: Sequence[Treaty], scenarios: Scenarios) -> dict[str, Any]:
        """Every measure and, as `<name>_change`, how far the treaties move it.

        One that has no closed form comes with `_se`. A change is taken on the same scenarios.
        """
        evidence = joint(self.model, treaties, self.simulation, "A score", scenarios=scenarios)
        found = evidence.estimate(lambda parts: _with_changes(partial(self._by_variance, parts)))
        after, before = (self._by_capital(each, scenarios) for each in (treaties, NO_TREATY))
        for name, figure in after.items():
            change = before[name].lead_over(figure)
            found |= {name: figure.value, f"{name}_change": change.value}
            if scenarios.simulated:
                found |= {f"{name}_se": figure.se, f"{name}_change_se": change.se}
        if self.firm:
            evidence, kind = prospects(self.model, treaties, self.simulation, False, scenarios)

            def value(parts: Joint) -> dict[str, float]:
                return _with_changes(lambda q: {"value": self.prospect(parts, kind).value(q)})

            found |= evidence.estimate(value)
        return found

    def _by_variance(self, parts: Joint, share: float) -> dict[str, float]:
        mean, sd = share * parts.mean("ceded"), share * parts.sd("ceded")
        layer = Layer(mean, sd**2, share * parts.covariance("ceded", "subject"))
        bare = parts.mean("subject") + self.aversions.insurer * parts.sd("subject") ** 2
        return {
            **loads(parts, self.aversions, share),
            "objective": bare - self.aversions.saving(layer),
            "spread": spread(parts, share),
        }

    def _by_capital(self, treaties: Sequence[Treaty], scenarios: Scenarios) -> dict[str, Estimate]:
        cessions = cede(self.model, scenarios, treaties)
        terms = [
            (1.0, self.measures[party in cessions.layout.reinsurers], losses)
            for party, losses in cessions.party_losses().items()
        ]
        found = {"total": estimate(scenarios, terms)}
        if self.companies:
            found["profit"] = _kulls_profit(self.model, cessions, *self.companies)
        return found


def _kulls_profit(
    model: Model, cessions: Cessions, insurer: Company, reinsurer: Company
) -> Estimate:
    """To Kull's accounts, any treaty is a line of its own that is wholly ceded."""
    scenarios, ceded = cessions.scenarios, np.sum(cessions.ceded, axis=0)
    gross = scenarios.total(model.with_role("subject") + model.with_role("retained"))
    rows: dict[Role, Floats] = {
        "subject": ceded,
        "retained": gross - ceded,
        "reinsurer": scenarios.total(model.with_role("reinsurer")),
    }
    split = Model(Line(role, Sample(row), role) for role, row in rows.items())
    brief = Brief(split, insurer, reinsurer, ("quota share",), None, None, None)
    book = Book(brief, replace(scenarios, annual=np.stack(list(rows.values())), claims=()))
    return replace(Accounts(book, [0.0]).capital_and_profit()[1], scenarios=scenarios)


def _with_changes(at_share: Callable[[float], dict[str, float]]) -> dict[str, float]:
    after, before = at_share(1.0), at_share(0.0)
    return after | {f"{name}_change": after[name] - before[name] for name in before}
