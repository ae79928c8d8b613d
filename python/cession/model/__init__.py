"""What a user describes: distributions, lines, dependence, treaties and measures."""

from cession.model.book import Line, Model
from cession.model.correlation import convert_correlation
from cession.model.dependence import Gaussian, Gumbel, StudentT, SurvivalClayton
from cession.model.distributions import (
    Adjusted,
    Benktander,
    Beta,
    Discrete,
    Distribution,
    Gamma,
    GeneralizedPareto,
    Lognormal,
    Lomax,
    Mbbefd,
    Normal,
    Pareto,
    Pert,
    PiecewisePareto,
    Riebesell,
    Triangular,
    Truncated,
    Weibull,
)
from cession.model.experience import Experience
from cession.model.losses import (
    Compound,
    EventRates,
    NegativeBinomial,
    Poisson,
    Sample,
    YearEvents,
)
from cession.model.measures import MeanSD, Measure, ProportionalHazard, TVaR, VaR, Wang
from cession.model.profiles import Profile
from cession.model.simulation import Simulation
from cession.model.treaties import Excess, QuotaShare, Range, StopLoss, Surplus, Treaty
from cession.model.uncertainty import Uncertainty

__all__ = [
    "Adjusted",
    "Benktander",
    "Beta",
    "Compound",
    "Discrete",
    "Distribution",
    "EventRates",
    "Excess",
    "Experience",
    "Gamma",
    "Gaussian",
    "GeneralizedPareto",
    "Gumbel",
    "Line",
    "Lognormal",
    "Lomax",
    "Mbbefd",
    "MeanSD",
    "Measure",
    "Model",
    "NegativeBinomial",
    "Normal",
    "Pareto",
    "Pert",
    "PiecewisePareto",
    "Poisson",
    "Profile",
    "ProportionalHazard",
    "QuotaShare",
    "Range",
    "Riebesell",
    "Sample",
    "Simulation",
    "StopLoss",
    "StudentT",
    "Surplus",
    "SurvivalClayton",
    "TVaR",
    "Treaty",
    "Triangular",
    "Truncated",
    "Uncertainty",
    "VaR",
    "Wang",
    "Weibull",
    "YearEvents",
    "convert_correlation",
]
