"""The terms that a treaty can have beyond its share and amounts.

Each is a class that a type of treaty inherits. Its fields are the columns of the Treaties table,
and the engine's `treaty/clauses/` has its arithmetic.
"""

from cession.model.clauses.corridor import Corridor
from cession.model.clauses.franchise import Franchise
from cession.model.clauses.index import IndexClause
from cession.model.clauses.limits import EventLimit, RiskLimit
from cession.model.clauses.loss_ratio_cap import LossRatioCap
from cession.model.clauses.loss_ratios import LossRatios
from cession.model.clauses.no_claims_bonus import NoClaimsBonus
from cession.model.clauses.profit_commission import ProfitCommission
from cession.model.clauses.reinstatement_time import ReinstatementTime
from cession.model.clauses.sliding_commission import SlidingCommission
from cession.model.clauses.swing import Swing

__all__ = [
    "Corridor",
    "EventLimit",
    "Franchise",
    "IndexClause",
    "LossRatioCap",
    "LossRatios",
    "NoClaimsBonus",
    "ProfitCommission",
    "ReinstatementTime",
    "RiskLimit",
    "SlidingCommission",
    "Swing",
]
