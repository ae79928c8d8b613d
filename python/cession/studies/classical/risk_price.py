"""The reinsurer's side of Bu's model: the price of risk that pays it best."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cession.model import Model, Simulation, checks
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.classical.bu import (
    ATTACHMENT,
    EXHAUSTION,
    PREMIUM,
    PRICE_OF_RISK,
    Purchase,
    checked_budget,
    layer_warnings,
    layer_words,
    price_range,
    subject_curve,
)
from cession.studies.classical.curves import Aversions, Curve, greatest
from cession.studies.classical.evidence import table_of
from cession.studies.display import Chart, Output, Table, show
from cession.studies.result import Result
from cession.studies.simulating import simulating

_VALUE = Output("value", "Risk load less the cost of capital calls")
_LOAD = Output("risk_load", "Risk load")
_CALLS = Output("capital_calls", "Expected cost of capital calls")


def _outcome(purchase: Purchase, price: float, call_cost: float) -> dict[str, float]:
    """Bu's (9) and (10), once the insurer has chosen its layer at this price of risk."""
    best = purchase.at_price(price).best()
    attachment, exhaustion, premium = best["attachment"], best["exhaustion"], best["premium"]
    # Capital is called for what the layer pays beyond its premium.
    call = purchase.loss.layer(min(attachment + premium, exhaustion), exhaustion)
    load = price * purchase.loss.layer(attachment, exhaustion).variance
    calls = call.mean + call_cost * call.second_moment
    return {
        "reinsurer_aversion": price,
        "value": load - calls,
        "risk_load": load,
        "capital_calls": calls,
        "attachment": attachment,
        "exhaustion": exhaustion,
        "premium": premium,
    }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BestRiskPrice(Result):
    """The reinsurer's best price of risk, and the layer that the insurer then buys."""

    TITLE = "The reinsurer's best price of risk (Bu)"
    FIGURES = (PRICE_OF_RISK, _VALUE, _LOAD, _CALLS, ATTACHMENT, EXHAUSTION, PREMIUM)
    TABLES = CURVES = ("curve",)

    reinsurer_aversion: float
    value: float
    risk_load: float
    capital_calls: float
    attachment: float
    exhaustion: float
    premium: float
    reinsurer_aversion_se: float | None = None
    value_se: float | None = None
    risk_load_se: float | None = None
    capital_calls_se: float | None = None
    attachment_se: float | None = None
    exhaustion_se: float | None = None
    premium_se: float | None = None
    purchase: Purchase
    prices: tuple[float, float]
    call_cost: float

    def summary(self) -> str:
        errors = (self.attachment_se, self.exhaustion_se)
        layer = layer_words(self.attachment, self.exhaustion - self.attachment, errors)
        return (
            f"Set the price of risk at {self._said('reinsurer_aversion')}: the insurer buys "
            f"{layer}, and the risk load less the cost of capital calls is {self._said('value')}."
        )

    @cached_property
    def curve(self) -> Table:
        """The reinsurer's objective at each price of risk (Bu's figure 5)."""
        prices = np.linspace(*self.prices, 33).tolist()
        outcomes = [_outcome(self.purchase, price, self.call_cost) for price in prices]
        return table_of("The reinsurer's gain at each price of risk", self.FIGURES, outcomes)

    def charts(self) -> tuple[Chart, ...]:
        return (Chart(self.curve.title, "curve", PRICE_OF_RISK.name, ("value",), _VALUE.label),)

    def held_bytes(self) -> int:
        return self.purchase.loss.held_bytes()


@simulating
def optimize_risk_price(
    model: Model,
    insurer_aversion: float,
    call_cost: float,
    *,
    budget: float | None = None,
    min_price: float | None = None,
    max_price: float | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> BestRiskPrice:
    """The price of risk that makes the risk load less the cost of capital calls greatest.

    The insurer answers each price with its best layer.

    Args:
        model: The lines and their dependence.
        insurer_aversion: The insurer's aversion to variance, per unit of money.
        call_cost: A capital call of e costs e + `call_cost` x e^2.
        budget: The most premium that the insurer will pay.
        min_price: The least price to try. The default is a quarter of `insurer_aversion`.
        max_price: The greatest price to try. The default is ten times `insurer_aversion`.
        simulation: The number of years, the seed and the sampling.
    """
    aversions, most = Aversions(insurer_aversion, insurer_aversion), checked_budget(budget)
    checks.number("call_cost", call_cost, least=0)
    prices = price_range(min_price, max_price, (insurer_aversion / 4, 10 * insurer_aversion))
    grid = np.geomspace(*prices, 33).tolist()
    evidence = subject_curve(model, simulation)

    def figures(loss: Curve) -> dict[str, float]:
        purchase = Purchase(loss, aversions, most)
        best = greatest(lambda price: _outcome(purchase, price, call_cost)["value"], grid)
        return _outcome(purchase, best, call_cost)

    # On scenarios the value is jagged, so all that rests on its peak is found only to a cube root.
    found = evidence.estimate(figures, {each.name for each in BestRiskPrice.FIGURES} - {"value"})
    notes = [*evidence.warnings, *layer_warnings(found)]
    if any(math.isclose(found["reinsurer_aversion"], end, rel_tol=1e-6) for end in prices):
        notes.append(
            f"The best price of risk is on the edge of the search, from {show(prices[0])} to "
            f"{show(prices[1])}. Widen it with min_price and max_price."
        )
    if found["value"] < 0:
        notes.append("Capital calls cost more than the risk load at every price searched.")
    return BestRiskPrice(
        **found,
        purchase=Purchase(evidence.whole, aversions, most),
        prices=prices,
        call_cost=call_cost,
        warnings=tuple(notes),
    )
