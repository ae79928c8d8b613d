"""What the studies of this family share: their scenarios, and how figures become fields."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from cession.errors import InputError
from cession.model import Model, Simulation, Treaty, moments
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.studies.display import Output, Value
from cession.studies.search.terms import searched_terms
from cession.valuation.alternatives import as_treaties
from cession.valuation.assets import Standards, require_finite
from cession.valuation.cessions import reach
from cession.valuation.estimate import Estimate, Lead, afresh

LEAD_COLUMNS = (
    Output("lead", "Lead over the next"),
    Output("lead_se", "Standard error"),
    Output("clear", "More than noise", "text"),
)


@dataclass(frozen=True, eq=False)
class Trial:
    """The scenarios on which some rival programmes are searched, and then checked."""

    model: Model
    programmes: Sequence[Sequence[Treaty]]
    standards: Standards
    simulation: Simulation

    def __post_init__(self) -> None:
        require_finite(self.model, (), self.standards)

    @cached_property
    def scenarios(self) -> Scenarios:
        """Those that choose the terms."""
        return self._draw(self.simulation)

    def fresh(self) -> Scenarios | None:
        """Others from the same model, unless all of them are the user's own."""
        return self._draw(afresh(self.simulation)) if self.scenarios.simulated else None

    def _draw(self, simulation: Simulation) -> Scenarios:
        keep = reach(self.model, *self.programmes)
        for treaties in self.programmes:
            searched_terms(treaties)
        return simulate(self.model, simulation, level=self.standards.level(), keep=keep)


def listed(treaties: Treaty | Iterable[Treaty]) -> tuple[Treaty, ...]:
    """The treaties, of which there must be one at least."""
    if found := as_treaties(treaties):
        return found
    raise InputError("there are no treaties", "Treaties")


def require_means(model: Model, purpose: str) -> None:
    """Refuse what rests on expected losses, if one is infinite."""
    moments.require_moment(model, range(len(model.lines)), 1, purpose)


def fields_of(**figures: Estimate | Lead | None) -> dict[str, Any]:
    """Each figure's value under its name, and its standard error under `<name>_se`."""
    values = {name: each and each.value for name, each in figures.items()}
    return values | {f"{name}_se": each and each.se for name, each in figures.items()}


def with_error(name: str, label: str, unit: Any = "amount") -> tuple[Output, Output]:
    """A table's column, and that of its standard error."""
    return Output(name, label, unit), Output(f"{name}_se", "Standard error", unit)


def leads(ranked: Sequence[Estimate]) -> list[tuple[Value, ...]]:
    """The cells under LEAD_COLUMNS, for figures of which the lowest is meant to be first."""
    found = (each.lead_over(after) for each, after in pairwise(ranked))
    return [*((lead.value, lead.se, lead.clear) for lead in found), (None, None, None)]
