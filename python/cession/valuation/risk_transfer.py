"""Whether a treaty passes risk to its reinsurer."""

import numpy as np

from cession.valuation.assets import expected
from cession.valuation.cessions import Cessions
from cession.valuation.estimate import Estimate, ratio
from cession.valuation.flows import mean_of, times


def reinsurer_deficit(cessions: Cessions, treaty: int) -> Estimate | None:
    """The mean of the reinsurer's loss in the years that it loses, over its mean premium.

    That premium is before commission and brokerage, and nothing is discounted. The error is that
    at a fixed deposit.
    """
    scenarios, flow, deposit = cessions.scenarios, cessions.flows[treaty], cessions.deposit(treaty)
    further = times(deposit, flow.further_premium())
    premium = Estimate(deposit + mean_of(scenarios, further), cessions.add_up(further), scenarios)
    if premium.value <= 0:
        return None
    paid = cessions.add_up([(1.0, cessions.ceded[treaty]), *times(-deposit, flow.varying())])
    deficit = np.maximum(paid - deposit * flow.fixed(), 0.0)
    return ratio(expected(scenarios, deficit), premium)
