"""The insurer's book on one set of scenarios, and the search of its retentions."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from cession._engine import retentions as engine
from cession.errors import InputError
from cession.model import Excess, QuotaShare, Simulation, StopLoss, Treaty
from cession.model.checks import Floats
from cession.model.scenarios import Scenarios
from cession.model.simulate import simulate
from cession.studies.display import show
from cession.studies.retentions.brief import Brief
from cession.studies.search.box import Score, search_box
from cession.valuation.cessions import reach

_TRIES = 3
_PARTS = 8
_FEW_VALUES = 20_000
"""With fewer scenarios times lines, profit is jagged, and a search of the whole box is quick."""


class UnreachableError(InputError):
    """No retentions need the capital that was asked for."""


class Choice(NamedTuple):
    """Retentions and what follows from them. A place runs from 0, all ceded, to 1, all kept."""

    places: list[float]
    retentions: list[float]
    capital: float
    profit: float


def error_from(values: Sequence[float]) -> float | None:
    """A figure's standard error, from its values under a book's `rivals`.

    The peak of a jagged curve settles only as the cube root of the number of scenarios.
    """
    return statistics.stdev(values) / math.cbrt(len(values)) if max(values) < math.inf else None


def treaties(brief: Brief, retentions: Sequence[float]) -> dict[int, Treaty]:
    """The cover of each line that has one, by the line's position."""
    covers: dict[int, Treaty] = {}
    for line, kind, kept in zip(brief.subject, brief.types, retentions, strict=True):
        name = brief.model.names[line]
        if kind == "quota share" and kept < 1:
            covers[line] = QuotaShare(1 - kept, name=f"{name} {kind}", lines=(name,))
        elif kind != "quota share" and kept < math.inf:
            make = Excess if kind == "excess" else StopLoss
            covers[line] = make(kept, name=f"{name} {kind}", lines=(name,))
    return covers


@dataclass(frozen=True, eq=False)
class Book:
    """A brief with its scenarios."""

    brief: Brief
    scenarios: Scenarios

    @classmethod
    def draw(cls, brief: Brief, simulation: Simulation) -> Self:
        """Simulate, keeping every claim of the lines that get an excess cover."""
        keep = reach(brief.model, list(treaties(brief, [0.0] * len(brief.types)).values()))
        level = max(brief.insurer.level, brief.reinsurer.level)
        return cls(brief, simulate(brief.model, simulation, level=level, keep=keep))

    def __getstate__(self) -> dict[str, object]:
        return {"brief": self.brief, "scenarios": self.scenarios}

    @cached_property
    def gross(self) -> Floats:
        """The insurer's loss before any cover."""
        return self.scenarios.total(self.brief.own)

    @cached_property
    def reinsurer(self) -> Floats:
        """The reinsurer's own loss."""
        return self.scenarios.total(self.brief.model.with_role("reinsurer"))

    @cached_property
    def premium(self) -> float:
        """The gross premium: as given, or else expected loss plus the cost of gross capital."""
        if self.brief.premiums is not None:
            return math.fsum(self.brief.premiums)
        insurer, weights = self.brief.insurer, self.scenarios.weights
        mean = self.scenarios.mean(self.gross)[0]
        return mean + insurer.cost_of_capital * (insurer.measure(self.gross, weights) - mean)

    @cached_property
    def search(self) -> engine.Retentions:
        """The engine's copy of the losses, laid out for quick trials."""
        brief, scenarios = self.brief, self.scenarios
        claims = {
            line: (group.starts, sizes)
            for group in scenarios.claims
            for line, sizes in zip(group.lines, group.sizes, strict=True)
        }
        return engine.Retentions(
            [
                (kind, scenarios.annual[line], claims[line] if kind == "excess" else None)
                for line, kind in zip(brief.subject, brief.types, strict=True)
            ],
            (self.gross, self.reinsurer),
            scenarios.weights,
            (brief.insurer.level, brief.reinsurer.level),
            (brief.insurer.cost_of_capital, brief.reinsurer.cost_of_capital),
            self.premium,
        )

    def at(self, points: list[list[float]], capital: float | None = None) -> list[Choice]:
        """Each set of places as it is or, with a capital, moved until it needs that."""
        return [Choice(*each) for each in self.search.at(points, capital)]

    def best(self, capitals: Sequence[float | None], tries: int = 1) -> list[Choice]:
        """The most profitable retentions for each capital. None is free."""
        return [Choice(*each) for each in self.search.best(list(capitals), tries)]

    def meets(self, choice: Choice, capital: float) -> bool:
        """Whether the choice needs this capital, to within rounding."""
        least, most = self.search.capitals()
        return abs(choice.capital - capital) <= 1e-8 * (most - least) + 1e-12 * abs(capital)

    def solve(self, *, roughly: bool = False) -> Choice:
        """The answer to the brief. `roughly` is quicker, and takes the nearest capital in reach."""

        def best(capital: float | None) -> Choice:
            return self.best([capital])[0] if roughly else self._thorough(capital)

        choice, most = best(self.brief.capital), self.brief.max_capital
        if self.brief.capital is None and self._is_as_good(kept := self._uniform(1.0), choice):
            choice = kept
        if most is None or choice.capital <= most:
            return choice
        if roughly or not self._jagged:
            return best(most)
        # A jagged profit can peak short of the ceiling.
        return self._search_box(best(most), None, most)

    def _uniform(self, place: float) -> Choice:
        return self.at([[place] * len(self.brief.types)])[0]

    @cached_property
    def rounding(self) -> float:
        """Profits this close are equal."""
        return 1e-11 * max(abs(self.premium), *map(abs, self.search.capitals()))

    def _is_as_good(self, one: Choice, other: Choice) -> bool:
        return one.profit >= other.profit - self.rounding

    def is_flat(self, best: Choice) -> bool:
        """Whether ceding everything and keeping everything both earn as much as the best."""
        return all(self._is_as_good(self._uniform(place), best) for place in (0.0, 1.0))

    @property
    def _jagged(self) -> bool:
        return len(self.scenarios) * len(self.brief.types) <= _FEW_VALUES

    def _thorough(self, capital: float | None) -> Choice:
        (best,) = self.best([capital], _TRIES)
        least, most = self.search.capitals()
        if capital is not None and not (least <= capital <= most or self.meets(best, capital)):
            more = " For a ceiling on capital, set max_capital instead." * (capital > most)
            raise UnreachableError(
                f"no retentions need a capital of {show(capital)}. The nearest that can be met is "
                f"{best.capital:,.10g}: it runs from {show(least)} to {show(most)}.{more}"
            )
        return self._search_box(best, capital) if self._jagged else best

    def _search_box(self, best: Choice, capital: float | None, most: float = math.inf) -> Choice:
        def score(places: Floats) -> Score:
            (choice,) = self.at([places.tolist()], capital)
            met = capital is None or self.meets(choice, capital)
            within = choice.capital <= most or self.meets(choice, most)
            return Score(0.0 if met and within else 1.0, -choice.profit)

        found = search_box(score, [(0, 1)] * len(best.places), starts=[best.places])
        return best if found.score.excess else self.at([found.point.tolist()], capital)[0]

    @cached_property
    def rivals(self) -> list[list[float]]:
        """The best retentions on independent parts of a simulation. Given years have none."""
        count, batch = len(self.scenarios), self.scenarios.batch
        size = math.ceil(count / batch) // _PARTS * batch
        if not (self.scenarios.simulated and size):
            return []
        parts = (self.part(k * size, min((k + 1) * size, count)) for k in range(_PARTS))
        return [part.solve(roughly=True).retentions for part in parts]

    def part(self, start: int, end: int) -> Self:
        """The same book on a run of its scenarios."""
        whole = self.scenarios
        claims = tuple(
            replace(
                group,
                starts=group.starts[start : end + 1] - group.starts[start],
                sizes=group.sizes[:, int(group.starts[start]) : int(group.starts[end])].copy(),
            )
            for group in whole.claims
        )
        weights = None if whole.weights is None else whole.weights[start:end]
        annual = whole.annual[:, start:end].copy()
        origins = whole.origins and replace(whole.origins, year=whole.origins.year[start:end])
        part = replace(whole, annual=annual, weights=weights, claims=claims, origins=origins)
        return replace(self, scenarios=part)
