"""Benktander's sharing of variance: what a treaty is worth to each side, and the best share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from cession.errors import InputError
from cession.model import Model, QuotaShare, Simulation, Treaty
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.classical.contract import WHOLE_SUBJECT, Joint, joint
from cession.studies.classical.curves import Aversions
from cession.studies.classical.evidence import SHARES, ratio, subject_lines, table_of
from cession.studies.display import Chart, Output, Table
from cession.studies.result import Result
from cession.studies.simulating import simulating

_CRITERION = "Benktander's criterion"
_SHARE = Output("share", "Share ceded", "share")
_MOST = Output("most_load", "Most that the insurer would pay")
_LEAST = Output("least_load", "Least that the reinsurer would take")
_GAIN = Output("gain", "Gain to be divided")


def loads(parts: Joint, aversions: Aversions, share: float = 1.0) -> dict[str, float]:
    """Benktander's sections 5 to 8, for a share of the treaties."""
    most = aversions.insurer * parts.relief(share) / 2
    least = aversions.reinsurer * parts.burden(share) / 2
    ceded = share * parts.mean("ceded")
    return {
        "fair_load": (most + least) / 2,
        "most_load": most,
        "least_load": least,
        "gain": most - least,
        "ceded": ceded,
        "fair_premium": ceded + (most + least) / 2,
        "variance": parts.gross_variance() + parts.sd("reinsurer") ** 2,
        "insurer_variance": parts.insurer_variance(share),
        "reinsurer_variance": parts.reinsurer_variance(share),
        "vanished": parts.relief(share) - parts.burden(share),
    }


def _figures(parts: Joint, aversions: Aversions, share: float = 1.0) -> dict[str, float | None]:
    found = loads(parts, aversions, share)
    return {**found, "total_reduction": ratio(found["vanished"], found["variance"])}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VarianceSharing(Result):
    """Who holds the variance under some treaties. A load is on top of the expected ceded loss."""

    TITLE = "Sharing variance (Benktander)"
    FIGURES: ClassVar[tuple[Output, ...]] = (
        Output("fair_load", "Fair load"),
        _MOST,
        _LEAST,
        _GAIN,
        Output("ceded", "Expected ceded loss"),
        Output("fair_premium", "Fair premium"),
        Output("variance", "Both parties' variance with no treaty"),
        Output("insurer_variance", "Insurer's variance"),
        Output("reinsurer_variance", "Reinsurer's variance"),
        Output("vanished", "Variance that vanishes"),
        Output("total_reduction", "Part of the variance that vanishes", "share"),
    )
    TABLES = CURVES = ("curve",)

    fair_load: float
    most_load: float
    least_load: float
    gain: float
    ceded: float
    fair_premium: float
    variance: float
    insurer_variance: float
    reinsurer_variance: float
    vanished: float
    total_reduction: float | None
    fair_load_se: float | None = None
    most_load_se: float | None = None
    least_load_se: float | None = None
    gain_se: float | None = None
    ceded_se: float | None = None
    fair_premium_se: float | None = None
    variance_se: float | None = None
    insurer_variance_se: float | None = None
    reinsurer_variance_se: float | None = None
    vanished_se: float | None = None
    total_reduction_se: float | None = None
    curve: Table

    def summary(self) -> str:
        sides = (
            f"insurer would pay up to {self._said('most_load')} above the expected loss, and the "
            f"reinsurer needs {self._said('least_load')}"
        )
        if self.gain < 0:
            return f"No price suits both: the {sides}."
        return f"The {sides}: a fair load is {self._said('fair_load')}."

    def charts(self) -> tuple[Chart, ...]:
        series = ("most_load", "least_load", "gain")
        return (Chart(self.curve.title, "curve", "share", series, "Load"),)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VarianceShare(VarianceSharing):
    """The quota share that leaves the parties most to divide."""

    TITLE = "Best quota share for variance (Benktander)"
    FIGURES = (_SHARE, *VarianceSharing.FIGURES)

    share: float
    share_se: float | None = None

    @property
    def treaty(self) -> QuotaShare:
        """The quota share, for use in other studies."""
        return QuotaShare(self.share)

    def summary(self) -> str:
        return f"Cede {self._said('share')}. {super().summary()}"


def _curve(parts: Joint, aversions: Aversions, title: str) -> Table:
    records = [{"share": share, **loads(parts, aversions, share)} for share in SHARES]
    return table_of(title, (_SHARE, _MOST, _LEAST, _GAIN), records)


@simulating
def share_variance(
    model: Model,
    treaties: Sequence[Treaty],
    insurer_aversion: float,
    reinsurer_aversion: float,
    *,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> VarianceSharing:
    """The variance that each party holds under some treaties, and the loads that suit both.

    A party values variance at half its aversion. Its other lines count in its variance.

    Args:
        model: The lines and their dependence.
        treaties: One treaty, or a list of those that apply together.
        insurer_aversion: The insurer's aversion to variance, per unit of money.
        reinsurer_aversion: The reinsurer's aversion to variance, per unit of money.
        simulation: The number of years, the seed and the sampling.
    """
    aversions = Aversions(insurer_aversion, reinsurer_aversion)
    if not treaties:
        raise InputError("there are no treaties", "Treaties")
    evidence = joint(model, treaties, simulation, _CRITERION)
    evidence = evidence.map(
        lambda x: x.settled(lambda each: loads(each, aversions)["fair_premium"])
    )
    found = evidence.estimate(lambda parts: _figures(parts, aversions))
    return VarianceSharing(
        **found,
        curve=_curve(evidence.whole, aversions, "The loads for a share of these treaties"),
        warnings=evidence.warnings,
    )


def _free_share(parts: Joint, aversions: Aversions) -> float:
    if not (variance := parts.sd("ceded") ** 2):
        raise InputError("the subject loss does not vary, so no share helps", "Lines")
    with_book = parts.covariance("ceded", "reinsurer")
    return (aversions.share * (parts.with_gross() + with_book) - with_book) / variance


@simulating
def optimize_variance_share(
    model: Model,
    insurer_aversion: float,
    reinsurer_aversion: float,
    *,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> VarianceShare:
    """The quota share that most widens the gap between the insurer's price and the reinsurer's.

    With subject lines alone, it is `insurer_aversion` over the sum of the two aversions.

    Args:
        model: The lines and their dependence.
        insurer_aversion: The insurer's aversion to variance, per unit of money.
        reinsurer_aversion: The reinsurer's aversion to variance, per unit of money.
        simulation: The number of years, the seed and the sampling.
    """
    aversions = Aversions(insurer_aversion, reinsurer_aversion)
    subject_lines(model)
    evidence = joint(model, WHOLE_SUBJECT, simulation, _CRITERION)

    def figures(parts: Joint) -> dict[str, float | None]:
        share = min(max(_free_share(parts, aversions), 0.0), 1.0)
        return {"share": share, **_figures(parts, aversions, share)}

    found = evidence.estimate(figures)
    edge = f"The best share is on the edge of its range, at {found['share']:.0%}."
    return VarianceShare(
        **found,
        curve=_curve(evidence.whole, aversions, "The loads at each share"),
        warnings=(*evidence.warnings, *([edge] if found["share"] in (0, 1) else [])),
    )
