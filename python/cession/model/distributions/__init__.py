"""Distributions of a year's loss, or of one claim."""

from collections.abc import Callable

from cession.model.distributions.adjusted import Adjusted, Truncated, adjust
from cession.model.distributions.base import Distribution
from cession.model.distributions.discrete import Discrete
from cession.model.distributions.exposure import Mbbefd, Riebesell
from cession.model.distributions.light import Benktander, Beta, Gamma, Weibull
from cession.model.distributions.normal import STANDARD_NORMAL, Lognormal, Normal, normal_survival
from cession.model.distributions.opinion import Pert, Triangular
from cession.model.distributions.pareto import GeneralizedPareto, Lomax, Pareto
from cession.model.distributions.piecewise import PiecewisePareto

__all__ = [
    "FORMS",
    "LISTS",
    "STANDARD_NORMAL",
    "Adjusted",
    "Benktander",
    "Beta",
    "Discrete",
    "Distribution",
    "Gamma",
    "GeneralizedPareto",
    "Lognormal",
    "Lomax",
    "Mbbefd",
    "Normal",
    "Pareto",
    "Pert",
    "PiecewisePareto",
    "Riebesell",
    "Triangular",
    "Truncated",
    "Weibull",
    "adjust",
    "normal_survival",
]

FORMS: dict[str, tuple[Callable[..., Distribution], ...]] = {
    "normal": (Normal,),
    "lognormal": (Lognormal, Lognormal.from_sd, Lognormal.from_cv),
    "gamma": (Gamma, Gamma.from_sd, Gamma.from_cv),
    "pareto": (Pareto,),
    "piecewise_pareto": (PiecewisePareto,),
    "lomax": (Lomax,),
    "generalized_pareto": (GeneralizedPareto,),
    "weibull": (Weibull,),
    "beta": (Beta,),
    "benktander": (Benktander,),
    "pert": (Pert,),
    "triangular": (Triangular,),
    "mbbefd": (Mbbefd, Mbbefd.swiss_re),
    "riebesell": (Riebesell,),
}
"""Each name in the Lines table, with its ways of being given. Arguments are the columns."""
LISTS = ("breaks", "alphas")
"""The parameters that are lists of numbers."""
