"""Kneuer's least premium, and the participation that makes the reinsurer's value greatest."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from cession.errors import InputError
from cession.model import Model, Normal, Simulation, Treaty, checks
from cession.model.distributions import STANDARD_NORMAL, normal_survival
from cession.model.scenarios import Scenarios
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.classical.contract import (
    WHOLE_SUBJECT,
    Joint,
    joint,
    offered_price,
    reinsurers_lines,
)
from cession.studies.classical.evidence import SHARES, Evidence, ratio
from cession.studies.classical.firm import Firm, NormalProspect, Prospect, ScenarioProspect
from cession.studies.classical.kreps import never_hit
from cession.studies.display import Chart, Output, Table, show
from cession.studies.result import Result
from cession.studies.simulating import simulating
from cession.valuation.estimate import CLEAR, afresh
from cession.valuation.layout import layout

_CRITERION = "Kneuer's model"
_SHARE = Output("share", "Participation", "share")
_VALUE = Output("value", "Value of the firm")
_SURVIVAL = Output("survival", "Chance of survival", "number")
_VARIANCE = Output("marginal_variance", "Marginal variance")

_PRICES = ("premium", "simple_premium", "break_even")


def _margin(prospect: Prospect) -> dict[str, float | None]:
    """Sections 4 to 7, for a first small share."""
    firm, parts = prospect.firm, prospect.parts
    book, contract = firm.loadings(parts)
    alive, held, profit = prospect.concern(0.0)
    if alive < 1e-9:
        raise InputError("the firm cannot survive its own book: check surplus and book_premium")
    expected, limited = held / alive, prospect.price - profit / alive
    sd = parts.sd("reinsurer")
    distance = (firm.funds - firm.least_surplus - parts.mean("reinsurer")) / sd
    by_mean = STANDARD_NORMAL.pdf(distance) / sd
    by_sd = -distance * by_mean
    change, spread = firm.yield_change(parts), by_sd * book * contract / sd
    load = firm.surplus * change - expected * spread
    # A marginal failure costs only the floor, since a firm that is about to fail holds no more.
    floor = firm.least_surplus
    needed = alive * limited + floor * (by_mean * parts.mean("ceded") - spread)
    needed += held * change / (1 + firm.target_yield)
    normal = isinstance(prospect, NormalProspect)
    return {
        "premium": limited + load / (alive + expected * by_mean),
        "simple_premium": limited + load,
        "break_even": needed / (alive + floor * by_mean) if normal else None,
        "ceded": parts.mean("ceded"),
        "limited_mean": limited,
        "survival": alive,
        "normal_survival": normal_survival(-distance),
        "survival_by_mean": by_mean,
        "survival_by_sd": by_sd,
        "expected_surplus": expected,
        "marginal_variance": 2 * book * contract,
        "marginal_sd": book * contract / sd,
        "contract_factor_correlation": ratio(contract, parts.sd("ceded")),
        "yield_change": change,
        "value_without": prospect.value(0.0),
    }


def _worth(prospect: Prospect, share: float) -> dict[str, float]:
    value, without = prospect.value(share), prospect.value(0.0)
    return {"value": value, "value_without": without, "gain": value - without}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Participation(Result):
    """Premiums are for the whole contract, at the rate at which a first small share pays.

    `share`, `value`, `gain` and `curve` need a price. `break_even` needs normal losses.
    """

    TITLE = "Least premium and best participation (Kneuer)"
    FIGURES = (
        Output("premium", "Least premium by (7.10)"),
        Output("simple_premium", "Least premium by (7.11)"),
        Output("break_even", "Price at which the firm's value starts to rise"),
        Output("share", "Best participation", "share"),
        Output("value", "Value of the firm with it"),
        Output("value_without", "Value of the firm without it"),
        Output("gain", "Rise in value"),
        Output("ceded", "Expected loss of the contract"),
        Output("limited_mean", "The same, given survival"),
        _SURVIVAL,
        Output("normal_survival", "The same, if the book were normal", "number"),
        Output("survival_by_mean", "Its derivative in the expected surplus", "number"),
        Output("survival_by_sd", "Its derivative in the standard deviation", "number"),
        Output("expected_surplus", "Expected surplus, given survival"),
        _VARIANCE,
        Output("marginal_sd", "Marginal standard deviation"),
        Output("contract_factor_correlation", "Contract's correlation with the factor", "number"),
        Output("yield_change", "Rise in the discount rate for the whole contract", "share"),
    )
    TABLES = CURVES = ("curve",)

    premium: float
    simple_premium: float
    break_even: float | None
    share: float | None = None
    value: float | None = None
    value_without: float
    gain: float | None = None
    ceded: float
    limited_mean: float
    survival: float
    normal_survival: float
    survival_by_mean: float
    survival_by_sd: float
    expected_surplus: float
    marginal_variance: float
    marginal_sd: float
    contract_factor_correlation: float | None
    yield_change: float
    premium_se: float | None = None
    simple_premium_se: float | None = None
    break_even_se: float | None = None
    share_se: float | None = None
    value_se: float | None = None
    value_without_se: float | None = None
    gain_se: float | None = None
    ceded_se: float | None = None
    limited_mean_se: float | None = None
    survival_se: float | None = None
    normal_survival_se: float | None = None
    survival_by_mean_se: float | None = None
    survival_by_sd_se: float | None = None
    expected_surplus_se: float | None = None
    marginal_variance_se: float | None = None
    marginal_sd_se: float | None = None
    contract_factor_correlation_se: float | None = None
    yield_change_se: float | None = None
    prospect: Prospect

    def summary(self) -> str:
        least = f"Kneuer's least premium is {self._said('premium')}."
        if self.share is None:
            return least
        price = show(self.prospect.price)
        if self.share == 0:
            return f"{least} At a price of {price}, no share raises the firm's value."
        advice = (
            f"At a price of {price}, take {self._said('share')}: the firm's value changes by "
            f"{self._said('gain')}."
        )
        if self.prospect.price < self.premium:
            return f"{advice} {least[:-1]}, but that overstates what a marginal failure costs."
        return f"{advice} {least}"

    @cached_property
    def curve(self) -> Table | None:
        """The firm at each participation. The marginal variance is (4.11)."""
        if self.share is None:
            return None
        at, own = self.prospect, 2 * self.prospect.parts.sd("ceded") ** 2
        rows = tuple(
            (q, at.value(q), at.concern(q).survival, self.marginal_variance + q * own)
            for q in SHARES
        )
        return Table("The firm at each participation", (_SHARE, _VALUE, _SURVIVAL, _VARIANCE), rows)

    def charts(self) -> tuple[Chart, ...]:
        if self.curve is None:
            return ()
        return (Chart(self.curve.title, "curve", "share", ("value",), _VALUE.label),)

    def held_bytes(self) -> int:
        return self.prospect.parts.held_bytes()


def prospects(
    model: Model,
    treaties: Sequence[Treaty],
    simulation: Simulation,
    normal: bool,
    scenarios: Scenarios | None = None,
) -> tuple[Evidence[Joint], type[Prospect]]:
    """The book beside the contract, and how to value them: in closed form if both are normal."""
    needed, plan = reinsurers_lines(model, treaties), layout(model, treaties)
    under = (line for index in range(len(treaties)) for line in plan.lines_under(index))
    is_normal = all(each.basis == "quota" for each in treaties) and all(
        isinstance(model.lines[line].loss, Normal) for line in (*needed, *under)
    )
    exact = normal or is_normal
    found = joint(model, treaties, simulation, _CRITERION, needed, exact=exact, scenarios=scenarios)
    return found, NormalProspect if normal or found.whole.columns is None else ScenarioProspect


@simulating
def optimize_participation(
    model: Model,
    treaties: Sequence[Treaty],
    firm: Firm,
    *,
    price: float | None = None,
    normal: bool = False,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> Participation:
    """Kneuer's least premium for some treaties and, at a price, the best share of them.

    Args:
        model: Its lines with the role `reinsurer` are the firm's book.
        treaties: The contract. With none, it is the whole subject loss.
        firm: The reinsurer's surplus, premium and target yield.
        price: The price offered. The default is the treaties' premiums.
        normal: Whether to take the book and the contract as jointly normal, whatever the model
            says.
        simulation: The number of years, the seed and the sampling.
    """
    treaties = treaties or WHOLE_SUBJECT
    if (price := offered_price(model, treaties, price)) is not None:
        checks.number("price", price, least=0, most=1e100)
    evidence, kind = prospects(model, treaties, simulation, normal)

    def offer(parts: Joint) -> Prospect:
        return kind(firm, parts.at_price(price), price or 0.0)

    def margin(parts: Joint) -> dict[str, float | None]:
        def least(name: str, each: Joint) -> float:
            return _margin(kind(firm, each, price or 0.0))[name] or 0.0

        found = _margin(offer(parts))
        for name in _PRICES if parts.reinstatement is not None else ():
            found[name] = found[name] and least(name, parts.settled(partial(least, name)))
        return found

    found = evidence.estimate(margin)
    factor = found["contract_factor_correlation"] or 0.0
    if abs(factor) > 1 + 1e-9:
        raise InputError(
            "one factor cannot explain so much covariance between the book and the contract: "
            f"factor_correlation must be at least {abs(factor) * firm.factor_correlation:.6g}"
        )
    if price is not None:
        # On scenarios the value jumps at each failure, so its peak is found only to a cube root.
        slow = () if kind is NormalProspect else ("share",)
        found |= evidence.map(offer).estimate(lambda each: {"share": each.best_share()}, slow)
        if "share_se" in found:
            # An optimum flatters itself on the scenarios that chose it.
            evidence = prospects(model, treaties, afresh(simulation), normal)[0]
        found |= evidence.map(offer).estimate(lambda each: _worth(each, found["share"]))
    notes = (*evidence.warnings, *never_hit(evidence.whole), *_doubts(found, firm))
    if price is None:
        notes += ("Give a price, or a premium for each treaty, to find the best participation.",)
    return Participation(**found, prospect=offer(evidence.whole), warnings=notes)


def _doubts(found: dict[str, float], firm: Firm) -> list[str]:
    notes = []
    ruin, normal_ruin = 1 - found["survival"], 1 - found["normal_survival"]
    if max(ruin, normal_ruin) > max(2 * min(ruin, normal_ruin), 1e-6):
        notes.append(
            f"The chance of failure is {ruin:.3g} on the scenarios, but {normal_ruin:.3g} for a "
            "normal book. The least premiums use the normal derivatives, so they are unreliable."
        )
    if found["survival"] < 0.9:
        notes.append("The model is for a solid firm, and this one fails in over 1 year of 10.")
    if found.get("share") in (0, 1):
        notes.append(f"The best share is on the edge of its range, at {found['share']:.0%}.")
    if found.get("share") and found["gain"] < CLEAR * found.get("gain_se", 0):
        notes.append(
            "On fresh scenarios, this share is not clearly better than none. Raise the number of "
            "scenarios."
        )
    if found.get("share") and not firm.least_surplus:
        notes.append(
            "With a least_surplus of 0, failure costs the owners nothing more, so risk alone "
            "never lowers the firm's value. Set the surplus below which it cannot trade."
        )
    return notes
