"""Measures of a column of losses, and closed forms."""

import math
from typing import Annotated, cast, get_args

from cession.errors import place, warn
from cession.model import Lognormal, Measure, TVaR, VaR
from cession.model.correlation import convert_correlation
from cession.model.dependence import CorrelationKind
from cession.model.scenarios import Scenarios
from cession.sheet.arguments import number, optional_number, text
from cession.sheet.cache import remembered_columns
from cession.sheet.declare import Check, Help, worksheet_function
from cession.studies.capital import normal_quota_share
from cession.tables import cells

__all__ = [
    "CONVERT_CORRELATION",
    "LOGNORMAL_MEAN",
    "LOGNORMAL_QUANTILE",
    "LOGNORMAL_SD",
    "LOGNORMAL_TVAR",
    "NORMAL_QS",
    "TVAR",
    "VALUE_AT_RISK",
]

_MEASURES, _CLOSED = "Risk measures", "Closed forms"
_FIVE = {"losses": [[0], [1], [2], [3], [4]], "level": 0.75}
_Z = {"mu": 17, "sigma": 1.1}
_KINDS = cells.spellings(get_args(CorrelationKind), log="normal", rank="spearman", linear="pearson")

Losses = Annotated[object, Help("table", "A column of losses, one for each scenario.")]
Weights = Annotated[object, Help("table", "The scenarios' weights. Omit if they are equal.")]
Probability = Annotated[object, Help("number", "The level, such as 0.99.")]
Mu = Annotated[object, Help("number", "The mean of the loss's logarithm.")]
Sigma = Annotated[object, Help("number", "The standard deviation of the loss's logarithm.")]


def _measured(measure: Measure, losses: object, weights: object) -> float:
    columns = remembered_columns("Data", losses=losses, weights=weights)
    values, checked = columns.get("losses", ()), columns.get("weights")
    with place("Data"):
        value = measure(values, checked)
    scenarios = Scenarios(columns["losses"][None], checked, simulated=False)
    for message in scenarios.thin_tail(measure, columns["losses"]):
        warn(message)
    return value


@worksheet_function(_MEASURES, Check(_FIVE, 3.8, 1e-12, "(4 x 0.2 + 3 x 0.05) / 0.25"))
def TVAR(losses: Losses, level: Probability, weights: Weights = None) -> float:
    """The mean of the worst 1 - level of probability, with a fraction of the boundary scenario."""
    return _measured(TVaR(number("level", level)), losses, weights)


@worksheet_function(_MEASURES, Check(_FIVE, 3, 1e-12, "The fourth of five, since 4/5 >= 0.75"))
def VALUE_AT_RISK(losses: Losses, level: Probability, weights: Weights = None) -> float:
    """The smallest loss that is not exceeded with a probability of at least the level."""
    return _measured(VaR(number("level", level)), losses, weights)


@worksheet_function(
    _CLOSED,
    Check(
        {
            "sd_retained": 300,
            "sd_reinsurer": 500,
            "sd_subject": 100,
            "retained_correlation": 0.4,
            "reinsurer_correlation": 0.4,
        },
        0.625,
        1e-12,
        "Zhang, section 7.1",
    ),
)
def NORMAL_QS(
    sd_retained: Annotated[object, Help("number", "The standard deviation of the retained loss.")],
    sd_reinsurer: Annotated[object, Help("number", "That of the reinsurer's own book.")],
    sd_subject: Annotated[object, Help("number", "That of the subject loss.")],
    retained_correlation: Annotated[
        object, Help("number", "The correlation of the retained and subject losses. Omit for 0.")
    ] = None,
    reinsurer_correlation: Annotated[
        object, Help("number", "That of the reinsurer's book and the subject loss. Omit for 0.")
    ] = None,
) -> float:
    """The best quota share for normal losses, by Zhang's formula (7.3), held to 0..1."""
    return normal_quota_share(
        number("sd_retained", sd_retained),
        number("sd_reinsurer", sd_reinsurer),
        number("sd_subject", sd_subject),
        number("retained_correlation", retained_correlation, 0),
        number("reinsurer_correlation", reinsurer_correlation, 0),
    )


def _lognormal(mu: object, sigma: object) -> Lognormal:
    return Lognormal(number("mu", mu), number("sigma", sigma))


@worksheet_function(_CLOSED, Check({"mu": 0, "sigma": 1}, 1.6487212707, 1e-9, "The root of e"))
def LOGNORMAL_MEAN(mu: Mu, sigma: Sigma) -> float:
    """The mean of a lognormal loss."""
    return _lognormal(mu, sigma).expected()


@worksheet_function(_CLOSED, Check({"mu": 0, "sigma": 1}, 2.1611974159, 1e-9, "The root of e(e-1)"))
def LOGNORMAL_SD(mu: Mu, sigma: Sigma) -> float:
    """The standard deviation of a lognormal loss."""
    return math.sqrt(_lognormal(mu, sigma).variance())


@worksheet_function(
    _CLOSED, Check({"mu": 0, "sigma": 1, "level": 0.975}, 7.099071, 1e-6, "exp(1.959964)")
)
def LOGNORMAL_QUANTILE(mu: Mu, sigma: Sigma, level: Probability) -> float:
    """The VaR of a lognormal loss."""
    return _lognormal(mu, sigma).quantile(number("level", level))


@worksheet_function(
    _CLOSED, Check({**_Z, "level": 0.99}, 486.72e6, 1e4, "Zhang's Z, by quadrature")
)
def LOGNORMAL_TVAR(mu: Mu, sigma: Sigma, level: Probability) -> float:
    """The TVaR of a lognormal loss."""
    return _lognormal(mu, sigma).tvar(number("level", level))


def _kind(name: str, value: object) -> CorrelationKind:
    with place(name):
        return cast(CorrelationKind, cells.choose("correlation", text(name, value, ""), _KINDS))


@worksheet_function(
    _CLOSED,
    Check(
        {"correlation": 0.5, "source": "log", "target": "pearson", "sigma_1": 1, "sigma_2": 1},
        0.3775406688,
        1e-9,
        "(exp(0.5) - 1) / (e - 1)",
    ),
)
def CONVERT_CORRELATION(
    correlation: Annotated[object, Help("number", "The correlation to convert.")],
    source: Annotated[object, Help("text", 'Its kind: "log", "pearson" or "spearman".')],
    target: Annotated[object, Help("text", 'The kind wanted: "log", "pearson" or "spearman".')],
    sigma_1: Annotated[
        object, Help("number", "For Pearson: the first loss's sigma, or 0 if it is normal.")
    ] = None,
    sigma_2: Annotated[object, Help("number", "For Pearson: the second loss's sigma.")] = None,
) -> float:
    """Converts the correlation of two lognormal losses: of their logs, Pearson's or Spearman's."""
    return convert_correlation(
        number("correlation", correlation),
        _kind("source", source),
        _kind("target", target),
        optional_number("sigma_1", sigma_1),
        optional_number("sigma_2", sigma_2),
    )
