"""A buyer's renewal: what each quoted programme costs, what it saves, and which to buy."""

from cession.studies.renewal.optimize import optimize_renewal
from cession.studies.renewal.optimum import RenewalOptimum
from cession.studies.renewal.result import Renewal
from cession.studies.renewal.stress import stress_renewal
from cession.studies.renewal.stress_result import RenewalStress
from cession.studies.renewal.study import renewal

__all__ = [
    "Renewal",
    "RenewalOptimum",
    "RenewalStress",
    "optimize_renewal",
    "renewal",
    "stress_renewal",
]
