"""Bu's catastrophe layer: the best one for an insurer that pays for variance and dislikes it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.errors import InputError
from cession.model import Model, Simulation, StopLoss, checks
from cession.model.moments import require_moment
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.classical.curves import Aversions, Curve
from cession.studies.classical.evidence import (
    Evidence,
    annual_curve,
    left_out,
    ratio,
    subject_lines,
    table_of,
)
from cession.studies.display import Chart, Output, Table, show
from cession.studies.result import Result
from cession.studies.simulating import simulating

ATTACHMENT = Output("attachment", "Attachment")
EXHAUSTION = Output("exhaustion", "Exhaustion")
PREMIUM = Output("premium", "Premium")
OBJECTIVE = Output("objective", "Insurer's objective")
PRICE_OF_RISK = Output("reinsurer_aversion", "Reinsurer's price of risk", "number")

_CRITERION = "Bu's criterion"
_POINTS = 41
_LIMIT_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.5, 2)


@dataclass(frozen=True)
class Purchase:
    """An insurer's choice of a layer on one loss. `budget` may be infinite."""

    loss: Curve
    aversions: Aversions
    budget: float

    def at_price(self, reinsurer_aversion: float) -> "Purchase":
        """The same choice, at another price of risk."""
        aversions = Aversions(self.aversions.insurer, reinsurer_aversion)
        return Purchase(self.loss, aversions, self.budget)

    def score(self, attachment: float, exhaustion: float) -> dict[str, float]:
        """The figures of any layer."""
        layer = self.loss.layer(attachment, exhaustion)
        bare = self.loss.mean + self.aversions.insurer * self.loss.variance
        saving = self.aversions.saving(layer)
        return {
            "attachment": attachment,
            "exhaustion": exhaustion,
            "limit": exhaustion - attachment,
            "premium": self.aversions.premium(layer),
            "ceded": layer.mean,
            "objective": bare - saving,
            "no_reinsurance": bare,
            "saving": saving,
        }

    def best(self) -> dict[str, float]:
        """The figures of the best layer."""
        return self.score(*self.loss.best_layer(self.aversions, self.budget))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BestLayer(Result):
    """Bu's layer. An unlimited one has an infinite `exhaustion`, and no rate on line."""

    TITLE = "Best catastrophe layer (Bu)"
    FIGURES = (
        ATTACHMENT,
        EXHAUSTION,
        Output("limit", "Limit"),
        PREMIUM,
        Output("ceded", "Expected ceded loss"),
        OBJECTIVE,
        Output("no_reinsurance", "Objective with no cover"),
        Output("saving", "Fall in the objective"),
        Output("rate_on_line", "Rate on line", "share"),
        Output("multiple", "Premium over expected ceded loss", "number"),
    )
    TABLES = CURVES = ("curve", "surface", "path")

    attachment: float
    exhaustion: float
    limit: float
    premium: float
    ceded: float
    objective: float
    no_reinsurance: float
    saving: float
    rate_on_line: float | None
    multiple: float | None
    attachment_se: float | None = None
    exhaustion_se: float | None = None
    limit_se: float | None = None
    premium_se: float | None = None
    ceded_se: float | None = None
    objective_se: float | None = None
    no_reinsurance_se: float | None = None
    saving_se: float | None = None
    rate_on_line_se: float | None = None
    multiple_se: float | None = None
    purchase: Purchase
    prices: tuple[float, float]
    """The least and the greatest price of risk in `path`."""

    @property
    def treaty(self) -> StopLoss:
        """The layer, for use in other studies."""
        return StopLoss(self.attachment, None if self.limit == math.inf else self.limit)

    def summary(self) -> str:
        layer = layer_words(self.attachment, self.limit, (self.attachment_se, self.limit_se))
        return (
            f"Buy {layer} for a premium of "
            f"{self._said('premium')}: the objective falls from {self._said('no_reinsurance')} "
            f"to {self._said('objective')}."
        )

    def _attachments(self) -> list[float]:
        """Even steps, one of which is the best attachment."""
        step = math.sqrt(self.purchase.loss.variance) / 10
        below = min(int(self.attachment / step), _POINTS // 2)
        return [max(self.attachment + step * (i - below), 0.0) for i in range(_POINTS)]

    @cached_property
    def curve(self) -> Table:
        """The objective as the layer slides up, keeping the best limit."""
        scores = [self.purchase.score(a, a + self.limit) for a in self._attachments()]
        return table_of(
            "The best limit at each attachment", (ATTACHMENT, OBJECTIVE, PREMIUM), scores
        )

    @cached_property
    def surface(self) -> Table:
        """The objective by attachment and limit, whatever the budget (Bu's figure 3)."""
        finite = self.limit < math.inf
        base = self.limit if finite else 4 * math.sqrt(self.purchase.loss.variance)
        limits = [base * each for each in _LIMIT_MULTIPLES]
        limits[-1] = limits[-1] if finite else math.inf
        names = [
            f"limit {show(float(f'{x:.4g}'))}" if x < math.inf else "unlimited" for x in limits
        ]
        rows = tuple(
            (a, *(self.purchase.score(a, a + limit)["objective"] for limit in limits))
            for a in self._attachments()
        )
        columns = (ATTACHMENT, *(Output(name, name.capitalize()) for name in names))
        return Table("Objective by attachment and limit", columns, rows)

    @cached_property
    def path(self) -> Table:
        """The best layer at each price of risk (Bu's figure 4)."""
        scores = [
            {PRICE_OF_RISK.name: price, **self.purchase.at_price(price).best()}
            for price in np.linspace(*self.prices, 17).tolist()
        ]
        columns = (PRICE_OF_RISK, ATTACHMENT, EXHAUSTION, PREMIUM, OBJECTIVE)
        return table_of("The best layer at each price of risk", columns, scores)

    def charts(self) -> tuple[Chart, ...]:
        limits = tuple(column.name for column in self.surface.columns[1:])
        bounded = all(x != math.inf for x in self.path.column("exhaustion"))
        ends = ("attachment", "exhaustion") if bounded else ("attachment",)
        return (
            Chart(self.surface.title, "surface", "attachment", limits, OBJECTIVE.label),
            Chart(self.path.title, "path", PRICE_OF_RISK.name, ends, "Loss"),
        )

    def held_bytes(self) -> int:
        return self.purchase.loss.held_bytes()


def layer_words(
    attachment: float, limit: float, errors: tuple[float | None, float | None] = (None, None)
) -> str:
    """A layer as the market writes it. `errors` are those of the two amounts."""
    cover = show(limit, error=errors[1]) if limit < math.inf else "unlimited cover"
    return f"{cover} xs {show(attachment, error=errors[0])}"


def subject_curve(model: Model, simulation: Simulation) -> Evidence[Curve]:
    """The year's total of the subject lines, on which there is something to gain by a layer."""
    lines = subject_lines(model)
    require_moment(model, lines, 2, _CRITERION)
    found = annual_curve(model, lines, simulation)
    if found.whole.layer(0, math.inf).variance <= 0 or found.whole.variance <= 0:
        raise InputError("the subject loss does not vary above zero, so no layer helps", "Lines")
    notes = (*found.warnings, *left_out(model, lines))
    return Evidence(found.whole, found.sections, notes)


def checked_budget(budget: float | None) -> float:
    """The budget, which is infinite if there is none."""
    return math.inf if budget is None else checks.number("budget", budget, above=0)


def price_range(
    low: float | None, high: float | None, default: tuple[float, float]
) -> tuple[float, float]:
    """The prices of risk to go through. An end that is not given keeps the default's width."""
    width = default[1] / default[0]
    if high is not None:
        checks.number("max_price", high, above=0)
    if low is None:
        low = default[0] if high is None or high > default[0] else high / width
    checks.number("min_price", low, above=0)
    if high is None:
        high = default[1] if low < default[1] else low * width
    return low, checks.number("max_price", high, above=low)


@simulating
def optimize_layer(
    model: Model,
    insurer_aversion: float,
    reinsurer_aversion: float,
    *,
    budget: float | None = None,
    min_price: float | None = None,
    max_price: float | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> BestLayer:
    """The layer on the year's subject loss that makes Bu's objective least, within a budget.

    The objective is premium + expected net loss + `insurer_aversion` x net variance. The premium is
    expected ceded loss + `reinsurer_aversion` x its variance.

    Args:
        model: The lines and their dependence.
        insurer_aversion: The insurer's aversion to variance, per unit of money.
        reinsurer_aversion: The reinsurer's price for each unit of variance.
        budget: The most premium that the insurer will pay.
        min_price: The price of risk at which the result's `path` starts. The default is the given
            price.
        max_price: The price at which it ends. The default is five times the given price.
        simulation: The number of years, the seed and the sampling.
    """
    aversions, most = Aversions(insurer_aversion, reinsurer_aversion), checked_budget(budget)
    prices = price_range(min_price, max_price, (reinsurer_aversion, 5 * reinsurer_aversion))
    evidence = subject_curve(model, simulation)

    def figures(loss: Curve) -> dict[str, float | None]:
        best = Purchase(loss, aversions, most).best()
        return {
            **best,
            "rate_on_line": ratio(best["premium"], best["limit"]),
            "multiple": ratio(best["premium"], best["ceded"]),
        }

    found = evidence.estimate(figures)
    return BestLayer(
        **found,
        purchase=Purchase(evidence.whole, aversions, most),
        prices=prices,
        warnings=(*evidence.warnings, *layer_warnings(found)),
    )


def layer_warnings(layer: Mapping[str, float]) -> tuple[str, ...]:
    """What is odd about a layer."""
    limit = layer["exhaustion"] - layer["attachment"]
    if limit == 0:
        raise InputError("no layer helps: the budget or the insurer's aversion is too small")
    if limit == math.inf:
        return ("The best layer is unlimited: with a tail this heavy, no exhaustion point pays.",)
    if layer["premium"] > limit:
        return (
            "The premium is more than the limit, so no insurer would buy this layer. Aversions "
            "are per unit of money: check that they suit the units of the losses.",
        )
    return ()
