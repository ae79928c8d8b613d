"""A treaty of any shape, as a stack of thin layers that each have a share from 0 to 1."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Line, Measure, Model, Sample, StopLoss, VaR, checks
from cession.model.checks import Floats
from cession.model.distributions import Normal
from cession.model.scenarios import Scenarios
from cession.studies.programme.solve import convex_stand_in
from cession.studies.search.box import MOST_TERMS, Score, search_box
from cession.studies.search.convex import MOST_SHARES, Effect, Party, Sum, minimize_shares
from cession.valuation.assets import Standards
from cession.valuation.cessions import cede
from cession.valuation.estimate import Estimate, estimate

_LAYERS = 40
_LAYERS_FOR_VAR = 10
_EVERY_LOSS = 200
"""With no more different losses than this, each is an edge, and no shape at all is left out."""
_COARSE = 25
_ONE_LINE = Model([Line("subject", Sample([0.0]))])


@dataclass(frozen=True, eq=False)
class Stack:
    """Layers on the sum of the subject lines, from each of `edges` to the next or without limit.

    If `gains`, a first layer holds all of a loss that is below 0.
    """

    model: Model
    measures: tuple[Measure, Measure]
    scenarios: Scenarios
    edges: tuple[float, ...]
    gains: bool

    @classmethod
    def of(
        cls,
        model: Model,
        standards: Standards,
        scenarios: Scenarios,
        layers: int | None,
    ) -> "Stack":
        """Edges at even steps of the loss's normal score, so that the tail has many."""
        subject, weights = scenarios.total(model.with_role("subject")), scenarios.weights
        measures = standards.insurer, standards.reinsurer
        convex = all(measure.subadditive for measure in measures)
        gains = bool(subject.min() < 0)
        if layers is not None:
            most = (MOST_SHARES if convex else MOST_TERMS) - 1
            layers = checks.whole("layers", layers, least=1, most=most)
        count = layers or (_LAYERS if convex else _LAYERS_FOR_VAR)
        room = _EVERY_LOSS if convex and layers is None else count
        # The first few nearly always show that there are too many, with no need to sort them all.
        if len(np.unique(subject[: 8 * room])) <= room >= len(losses := np.unique(subject)):
            edges = losses[:-1].tolist()
        else:
            level = max(0.9, *(measure.tail_level() or 0.99 for measure in measures))
            start = min(float(np.average(subject <= 0, weights=weights)), 1 - 1e-9)
            top = 1 - min(1 - level, 1 - start) / 100
            if weights is None:
                top = min(top, 1 - 1 / len(subject))
            normal = Normal(0, 1)
            scores = np.linspace(normal.quantile(max(start, 0.2)), normal.quantile(top), count)
            levels = (1 - normal.survival(score) for score in scores[1:].tolist())
            edges = [float(f"{VaR(each)(subject, weights):.3g}") for each in levels]
        return cls(model, measures, scenarios, (0.0, *sorted({e for e in edges if e > 0})), gains)

    def __len__(self) -> int:
        return len(self.edges) + self.gains

    def on(self, scenarios: Scenarios) -> "Stack":
        """The same layers on other scenarios."""
        return replace(self, scenarios=scenarios)

    def layers(self, gross: Floats) -> list[Floats]:
        """What each layer holds of these losses."""
        widths = [*np.diff(self.edges).tolist(), None]
        tower = [*map(StopLoss, self.edges, widths)]
        rows = list(cede(_ONE_LINE, Scenarios(gross[np.newaxis]), tower).ceded)
        return [np.minimum(gross, 0)] * self.gains + rows

    @cached_property
    def parties(self) -> tuple[Party, Party]:
        """The insurer and the reinsurer."""
        role, total = self.model.with_role, self.scenarios.total
        layers = self.layers(total(role("subject")))
        own = total(role("reinsurer")) if role("reinsurer") else np.zeros(len(self.scenarios))
        bases = total(role("retained") + role("subject")), own
        insurer, reinsurer = (
            Party(measure, base, [Effect(j, sign, layer) for j, layer in enumerate(layers)])
            for measure, base, sign in zip(self.measures, bases, (-1.0, 1.0), strict=True)
        )
        return insurer, reinsurer

    def total(self, shares: Floats) -> float:
        """Both parties' required assets."""
        weights = self.scenarios.weights
        return sum(party.measure(party.losses(shares), weights) for party in self.parties)

    def estimates(self, shares: Floats) -> tuple[Estimate, Estimate]:
        """Each party's required assets, with their sampling errors."""
        insurer, reinsurer = (
            estimate(self.scenarios, [(1.0, party.measure, party.losses(shares))])
            for party in self.parties
        )
        return insurer, reinsurer

    def best(
        self, starts: Iterable[Floats] = (), effort: float = 1.0
    ) -> tuple[Floats, float | None]:
        """The best shares and their gap, which is None if it took a global search from `starts`."""
        return self._minimize(self.parties, starts, effort)

    def best_quota_share(self) -> Floats:
        """The best shares that are all equal."""
        subject = self.scenarios.total(self.model.with_role("subject"))
        whole = [
            replace(party, effects=[party.effects[0]._replace(losses=subject)])
            for party in self.parties
        ]
        return np.full(len(self), self._minimize(whole, (), 1.0)[0][0])

    def best_layer(self) -> Floats:
        """The best shares that are 1 from one edge to another, and 0 elsewhere."""
        count, subject = len(self.edges), self.scenarios.total(self.model.with_role("subject"))
        scenarios, (insurer, reinsurer) = Scenarios(subject[np.newaxis]), self.parties
        totals: dict[tuple[int, int], float] = {}

        def least(starts: Iterable[int], ends: Iterable[int]) -> tuple[int, int]:
            for start, end in itertools.product(starts, ends):
                if 0 <= start < end <= count and (start, end) not in totals:
                    limit = self.edges[end] - self.edges[start] if end < count else None
                    (ceded,) = cede(
                        _ONE_LINE, scenarios, [StopLoss(self.edges[start], limit)]
                    ).ceded
                    totals[start, end] = insurer.measure(
                        insurer.base - ceded, self.scenarios.weights
                    ) + reinsurer.measure(reinsurer.base + ceded, self.scenarios.weights)
            return min(totals, key=totals.__getitem__)

        step = 1 if len(subject) * count**2 < 1e7 else -(-count // _COARSE)
        found = least(range(0, count, step), [*range(step, count, step), count])
        while found != (found := least(*(range(each - step, each + step + 1) for each in found))):
            pass
        shares = np.zeros(len(self))
        shares[self.gains + found[0] : self.gains + found[1]] = 1
        return shares

    def _minimize(
        self, parties: Iterable[Party], starts: Iterable[Floats], effort: float
    ) -> tuple[Floats, float | None]:
        parties, weights = list(parties), self.scenarios.weights
        bounds = [(0.0, 1.0)] * len(parties[0].effects)
        convex = [replace(party, measure=convex_stand_in(party.measure)) for party in parties]
        exact = minimize_shares(convex, bounds, Sum({0: 1.0, 1: 1.0}), weights=weights)
        if exact is None:
            raise InputError("the losses are too unequal in size to search")
        if all(measure.subadditive for measure in self.measures):
            return exact.shares, exact.gap

        def score(shares: Floats) -> Score:
            return Score(0, sum(party.measure(party.losses(shares), weights) for party in parties))

        given = [start.tolist() for start in (exact.shares, *starts)]
        return search_box(score, bounds, starts=given, effort=effort, finest=1e-4).point, None
