"""The best treaty of any shape in which neither party's loss falls as the gross loss rises."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Measure, Model, QuotaShare, Simulation, moments
from cession.model.checks import Floats
from cession.model.measures import DEFAULT_MEASURE
from cession.model.scenarios import Scenarios
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.display import Chart, Output, Table, Value, show
from cession.studies.programme.problem import Problem
from cession.studies.programme.solve import method_of
from cession.studies.programme.stack import Stack
from cession.studies.programme.trial import LEAD_COLUMNS, Trial, fields_of, leads, with_error
from cession.studies.simulating import simulating
from cession.studies.totals import TOTALS, Totals
from cession.valuation.alternatives import NO_TREATY
from cession.valuation.assets import Standards, lower_bound
from cession.valuation.cessions import held_bytes
from cession.valuation.estimate import Estimate
from cession.valuation.layout import layout
from cession.valuation.subsets import errors_of

_ANY, _QUOTA, _LAYER = "Any shape", "Quota share", "One layer"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ShapeOptimum(Totals):
    """The best treaty on the sum of the subject lines: `shares` are those of its layers."""

    TITLE = "The best treaty of any shape"
    FIGURES = (
        *TOTALS,
        Output("quota_share_takes", "Part of the saving that a quota share takes", "share"),
        Output("layer_takes", "Part of the saving that one layer takes", "share"),
        Output("fresh_total", "Total on fresh scenarios"),
        Output("fresh_saving", "Saving on fresh scenarios"),
        Output("method", "Search", "text"),
        Output("gap", "Optimality gap: no shares of these layers do better by more than", "number"),
    )
    TABLES = ("layers", "curve", "structures")
    CURVES = ("curve",)

    stack: Stack
    trial: Trial
    shares: Floats
    gap: float | None
    held_errors: tuple[float, float]
    """Those of the parties' assets with the shares held fixed."""

    @property
    def method(self) -> str:
        return method_of(self.gap)

    @cached_property
    def _errors(self) -> list[float | None]:
        """Those of the shares, and how far each party's assets move with them."""
        stack = self.stack

        def with_assets(shares: Floats) -> Floats:
            return np.append(shares, [each.value for each in stack.estimates(shares)])

        def search(half: Scenarios) -> Floats:
            return with_assets(stack.on(half).best([self.shares], 0.05)[0])

        return errors_of(with_assets(self.shares), stack.scenarios, search)

    @property
    def insurer_se(self) -> float:
        return math.hypot(self.held_errors[0], self._errors[-2] or 0.0)

    @property
    def reinsurer_se(self) -> float:
        return math.hypot(self.held_errors[1], self._errors[-1] or 0.0)

    @cached_property
    def _rivals(self) -> dict[str, Floats]:
        """The shares of each structure."""
        return {
            _ANY: self.shares,
            _QUOTA: self.stack.best_quota_share(),
            _LAYER: self.stack.best_layer(),
            NO_TREATY: np.zeros(len(self.stack)),
        }

    def _totals(self, stack: Stack) -> dict[str, Estimate]:
        pairs = {name: stack.estimates(shares) for name, shares in self._rivals.items()}
        return {name: insurer + reinsurer for name, (insurer, reinsurer) in pairs.items()}

    @cached_property
    def _searched(self) -> dict[str, Estimate]:
        return self._totals(self.stack)

    @cached_property
    def _fresh(self) -> dict[str, Estimate] | None:
        fresh = self.trial.fresh()
        return None if fresh is None else self._totals(self.stack.on(fresh))

    def _takes(self, name: str) -> Estimate | None:
        """The structure's saving over the greatest, with the error of a ratio."""
        if self.saving <= (self.gap or 0):
            return None
        totals = self._searched
        whole, own = (totals[NO_TREATY] - totals[each] for each in (_ANY, name))
        part = min(max(own.value / whole.value, 0.0), 1.0)
        error = (own.influence - part * whole.influence) / whole.value
        return Estimate(part, error * (part > 0), whole.scenarios)

    @property
    def quota_share_takes(self) -> float | None:
        return None if (part := self._takes(_QUOTA)) is None else part.value

    @property
    def quota_share_takes_se(self) -> float | None:
        return None if (part := self._takes(_QUOTA)) is None else part.se

    @property
    def layer_takes(self) -> float | None:
        return None if (part := self._takes(_LAYER)) is None else part.value

    @property
    def layer_takes_se(self) -> float | None:
        return None if (part := self._takes(_LAYER)) is None else part.se

    @property
    def fresh_total(self) -> float | None:
        return self._fresh[_ANY].value if self._fresh else None

    @property
    def fresh_total_se(self) -> float | None:
        return self._fresh[_ANY].se if self._fresh else None

    @property
    def fresh_saving(self) -> float | None:
        return self._fresh[_ANY].lead_over(self._fresh[NO_TREATY]).value if self._fresh else None

    @property
    def fresh_saving_se(self) -> float | None:
        return self._fresh[_ANY].lead_over(self._fresh[NO_TREATY]).se if self._fresh else None

    @cached_property
    def layers(self) -> Table:
        """The share ceded of each layer. Its error comes from searching halves of the scenarios."""
        stack = self.stack
        errors = self._errors[:-2]
        edges: list[Value] = [*[None] * stack.gains, *stack.edges, None]
        columns = (
            Output("from", "From"),
            Output("to", "To"),
            *with_error("share", "Ceded", "share"),
        )
        rows = zip(edges[:-1], edges[1:], self.shares.tolist(), errors, strict=True)
        return Table("Share ceded of each layer", columns, tuple(rows))

    @cached_property
    def curve(self) -> Table:
        """What each structure cedes of a gross loss."""
        stack = self.stack
        subject = stack.scenarios.total(stack.model.with_role("subject"))
        last = min(1.25 * stack.edges[-1], subject.max()) if len(stack.edges) > 1 else subject.max()
        gross = np.union1d(stack.edges, [min(subject.min(), 0), last])
        layers = np.array(stack.layers(gross))
        ceded = [self._rivals[name] @ layers for name in (_ANY, _QUOTA, _LAYER)]
        columns = (
            Output("gross", "Gross loss"),
            Output("ceded", _ANY),
            Output("quota_share", _QUOTA),
            Output("layer", _LAYER),
        )
        rows = np.array([gross, *ceded]).T.tolist()
        return Table("Ceded against gross", columns, tuple(map(tuple, rows)))

    @cached_property
    def structures(self) -> Table:
        """Ranked on the scenarios that chose them, so a lead on fresh ones may be negative."""
        searched, checked = self._searched, self._fresh or self._searched
        names = sorted(searched, key=lambda name: (name != _ANY, searched[name].value))
        columns = (
            Output("structure", "Structure", "text"),
            Output("terms", "Terms", "text"),
            Output("searched", "Total as searched"),
            *with_error("value", "On fresh scenarios" if self._fresh else "Total"),
            *LEAD_COLUMNS,
        )
        rows = tuple(
            (
                name,
                self._terms(name),
                searched[name].value,
                checked[name].value,
                checked[name].se,
                *lead,
            )
            for name, lead in zip(names, leads([checked[name] for name in names]), strict=True)
        )
        return Table("Structures, best first", columns, rows)

    def _terms(self, name: str) -> str:
        shares = self._rivals[name]
        if name == _LAYER:
            used = np.flatnonzero(shares[self.stack.gains :])
            start, end = ((*self.stack.edges, math.inf)[each] for each in (used[0], used[-1] + 1))
            return f"{show(end - start) if end < math.inf else 'unlimited'} xs {show(start)}"
        return {_ANY: f"{len(shares)} layers", _QUOTA: show(shares[0], "share")}.get(name, "")

    def charts(self) -> tuple[Chart, ...]:
        drawn = ("ceded", "quota_share", "layer")
        return (Chart("Ceded against gross", "curve", "gross", drawn, "Ceded loss"),)

    def held_bytes(self) -> int:
        scenarios = self.stack.scenarios
        return 2 * held_bytes(scenarios) + 8 * (len(self.stack) + 10) * len(scenarios)

    def summary(self) -> str:
        found = "" if self.gap is not None else " It comes from a global search, which is no proof."
        if self.quota_share_takes is None:
            return f"No treaty of any shape lowers the total of {self._said('total')}.{found}"
        text = (
            f"The best shape lowers total required assets from {self._said('no_reinsurance')} to "
            f"{self._said('total')}.{found} A quota share of {self._terms(_QUOTA)} takes "
            f"{self._said('quota_share_takes')} of that saving, and the layer "
            f"{self._terms(_LAYER)} takes {self._said('layer_takes')}."
        )
        if self._fresh:
            rival, lead, se, clear = self.structures.rows[1][0], *self.structures.rows[0][-3:]
            verdict = "more than noise" if clear else "within the noise"
            text += (
                f" On fresh scenarios its lead over '{rival}' is {show(lead, error=se)}, {verdict}."
            )
        return text


@simulating
def optimize_shape(
    model: Model,
    measure: Measure = DEFAULT_MEASURE,
    *,
    reinsurer_measure: Measure | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
    layers: int | None = None,
) -> ShapeOptimum:
    """The treaty on the year's sum of the subject lines that needs the least total of assets.

    Args:
        model: The lines and their dependence.
        measure: The risk measure that sets a party's required assets.
        reinsurer_measure: The reinsurer's measure, if it is not the insurer's.
        simulation: The number of years, the seed and the sampling.
        layers: The most layers that the sum is cut into, each with a share of its own. The default
            is 40, or 10 under VaR, or one for each loss of a table of up to 200 scenarios.
    """
    standards = Standards(measure, reinsurer_measure or measure)
    _check_parties(model)
    trial = Trial(model, (), standards, simulation)
    stack = Stack.of(model, standards, trial.scenarios, layers)
    convex = all(each.subadditive for each in stack.measures)
    shares, gap = stack.best(() if convex else (stack.best_quota_share(), stack.best_layer()))
    insurer, reinsurer = stack.estimates(shares)
    problem = Problem(model, (QuotaShare(0),), standards, trial.scenarios)
    before = problem.without_treaties().estimate(problem.total)
    warnings = list(trial.scenarios.warnings)
    books = model.with_role("retained"), model.with_role("reinsurer")
    for party, own in zip(stack.parties, books, strict=True):
        warnings += moments.check(model, party.measure, own + model.with_role("subject"))
        warnings += trial.scenarios.thin_tail(party.measure, party.losses(shares))
    return ShapeOptimum(
        stack=stack,
        trial=trial,
        shares=shares,
        gap=gap,
        insurer=insurer.value,
        reinsurer=reinsurer.value,
        held_errors=(insurer.se, reinsurer.se),
        warnings=tuple(dict.fromkeys(warnings)),
        **fields_of(
            total=insurer + reinsurer,
            no_reinsurance=before,
            lower_bound=lower_bound(problem.model, problem.scenarios, problem.standards),
            saving=(insurer + reinsurer).lead_over(before),
        ),
    )


def _check_parties(model: Model) -> None:
    if not model.with_role("subject"):
        raise InputError("no line has the role subject, so there is nothing to cede", "Lines")
    owners = layout(model, ()).owners
    reinsurers = {owners[line] for line in model.with_role("reinsurer")}
    insurers = {owners[line] for line in model.with_role("subject") + model.with_role("retained")}
    if len(insurers) > 1 or len(reinsurers) > 1 or insurers == reinsurers:
        raise InputError(
            "a treaty of any shape is between one insurer and one reinsurer, but the lines are "
            f"those of {', '.join(dict.fromkeys(owners))}. For more, use the market study",
            "Lines",
            column="party",
        )
