"""Kreps' risk load: a return on the surplus that a contract adds to the reinsurer's needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cession.errors import InputError
from cession.model import Model, Simulation, Treaty, checks
from cession.model.simulation import DEFAULT_SIMULATION
from cession.studies.classical.contract import (
    WHOLE_SUBJECT,
    Joint,
    joint,
    offered_price,
    reinsurers_lines,
)
from cession.studies.classical.evidence import SHARES, ratio, table_of
from cession.studies.display import Chart, Output, Table
from cession.studies.result import Result
from cession.studies.simulating import simulating

_CRITERION = "Kreps' risk load"
_RELUCTANCE = Output("reluctance", "Reluctance", "number")
_LOAD = Output("risk_load", "Risk load")
_SURPLUS = Output("marginal_surplus", "Marginal surplus")


def checked_yield(target_yield: float) -> float:
    """A yield, as a part of 1. One typed as a percentage is refused."""
    if checks.number("target_yield", target_yield, least=0) > 1:
        raise InputError(
            f"target_yield must be at most 1, not {target_yield:.10g}. "
            f"For {target_yield:g}%, write {target_yield / 100:.10g}"
        )
    return target_yield


def _discount(target_yield: float) -> float:
    return checked_yield(target_yield) / (1 + target_yield)


def _added_sd(book: float, contract: float, correlation: float) -> float:
    """The rise in the book's standard deviation, over the contract's own. It does not cancel."""
    after = math.hypot(book + correlation * contract, math.sqrt(1 - correlation**2) * contract)
    return (2 * book * correlation + contract) / (after + book) if book else 1.0


def reluctance(
    target_yield: float, surplus_ratio: float, correlation: float = 1.0, size: float = 0.0
) -> float:
    """The load for each unit of a contract's standard deviation. The defaults give Kneuer's (2.1).

    Args:
        target_yield: The reinsurer's target return on surplus, such as 0.12.
        surplus_ratio: The reinsurer's surplus over its book's standard deviation.
        correlation: The correlation of the contract with the book.
        size: The contract's standard deviation over the book's.
    """
    checks.number("surplus_ratio", surplus_ratio, above=0, most=1e100)
    checks.number("correlation", correlation, least=-1, most=1)
    checks.number("size", size, least=0, most=1e100)
    return _discount(target_yield) * surplus_ratio * _added_sd(1.0, size, correlation)


def kreps_premium(
    mean: float,
    sd: float,
    reluctance: float,
    expenses: float = 0.0,
    bank: float = 0.0,
    target_yield: float | None = None,
) -> float:
    """Kreps' (2.4): mean + reluctance x sd + expenses, less a year's yield on the cedant's bank.

    Args:
        mean: The contract's expected loss.
        sd: The standard deviation of its loss.
        reluctance: The load for each unit of that standard deviation.
        expenses: The contract's marginal expenses.
        bank: What the cedant has built up with the reinsurer.
        target_yield: The reinsurer's target return on surplus, which is needed with a `bank`.
    """
    load = checks.number("reluctance", reluctance) * checks.number("sd", sd, least=0)
    premium = checks.number("mean", mean) + load + checks.number("expenses", expenses, least=0)
    bank = checks.number("bank", bank)
    if target_yield is None and bank:
        raise InputError("a bank needs target_yield, the rate at which it is credited")
    return premium - _discount(target_yield or 0.0) * bank


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RiskLoad(Result):
    """The least premium for a contract. `implied_reluctance` needs an offered price."""

    TITLE = "Risk load from marginal surplus (Kreps)"
    FIGURES = (
        Output("premium", "Least premium"),
        Output("ceded", "Expected loss of the contract"),
        Output("sd", "Its standard deviation"),
        _LOAD,
        _RELUCTANCE,
        _SURPLUS,
        Output("book_sd", "Standard deviation of the reinsurer's book"),
        Output("correlation", "Correlation of the contract with the book", "number"),
        Output("surplus_ratio", "Surplus over the book's standard deviation", "number"),
        Output("implied_reluctance", "Reluctance implied by the offered price", "number"),
    )
    TABLES = CURVES = ("curve",)

    premium: float
    ceded: float
    sd: float
    risk_load: float
    reluctance: float
    marginal_surplus: float
    book_sd: float
    correlation: float | None
    surplus_ratio: float
    implied_reluctance: float | None
    premium_se: float | None = None
    ceded_se: float | None = None
    sd_se: float | None = None
    risk_load_se: float | None = None
    reluctance_se: float | None = None
    marginal_surplus_se: float | None = None
    book_sd_se: float | None = None
    correlation_se: float | None = None
    surplus_ratio_se: float | None = None
    implied_reluctance_se: float | None = None
    curve: Table

    def summary(self) -> str:
        return (
            f"Take at least {self._said('premium')}. The expected loss is "
            f"{self._said('ceded')}, and a marginal surplus of {self._said('marginal_surplus')} "
            f"needs a load of {self._said('risk_load')}."
        )

    def charts(self) -> tuple[Chart, ...]:
        return (Chart(self.curve.title, "curve", "share", ("reluctance",), "Reluctance"),)


def correlation_with_book(parts: Joint) -> float | None:
    """That of the ceded loss. It does not exist unless both vary."""
    found = ratio(parts.covariance("ceded", "reinsurer"), parts.sd("ceded") * parts.sd("reinsurer"))
    return None if found is None else min(max(found, -1.0), 1.0)


def never_hit(parts: Joint) -> tuple[str, ...]:
    """A warning, if there is no risk to put a price on."""
    if parts.sd("ceded"):
        return ()
    return ("The contract's loss does not vary. If it is remote, there may be too few scenarios.",)


@simulating
def risk_load(
    model: Model,
    treaties: Sequence[Treaty],
    target_yield: float,
    *,
    surplus_ratio: float | None = None,
    surplus: float | None = None,
    expenses: float = 0.0,
    bank: float = 0.0,
    price: float | None = None,
    simulation: Simulation = DEFAULT_SIMULATION,
) -> RiskLoad:
    """Kreps' least premium for some treaties, against the lines whose role is reinsurer.

    Args:
        model: The lines and their dependence.
        treaties: The contract. With none, it is the whole subject loss.
        target_yield: The reinsurer's target return on surplus, such as 0.12.
        surplus_ratio: The reinsurer's surplus over its book's standard deviation.
        surplus: The surplus as an amount, in place of that ratio.
        expenses: The contract's marginal expenses.
        bank: What the cedant has built up with the reinsurer.
        price: The price offered. The default is the treaties' premiums.
        simulation: The number of years, the seed and the sampling.
    """
    rate, treaties = _discount(target_yield), treaties or WHOLE_SUBJECT
    if (surplus is None) == (surplus_ratio is None):
        raise InputError("give one of surplus and surplus_ratio")
    given = checks.number(
        "surplus" if surplus_ratio is None else "surplus_ratio",
        surplus if surplus_ratio is None else surplus_ratio,
        above=0,
    )
    fixed = kreps_premium(0, 0, 0, expenses, bank, target_yield)
    if (price := offered_price(model, treaties, price)) is not None:
        checks.number("price", price, least=0)
    evidence = joint(model, treaties, simulation, _CRITERION, reinsurers_lines(model, treaties))

    def load(parts: Joint, share: float) -> dict[str, float]:
        book, sd = parts.sd("reinsurer"), share * parts.sd("ceded")
        if surplus_ratio is None and not book:
            raise InputError(
                "surplus needs a book that varies, in lines whose role is reinsurer. "
                "Without one, give surplus_ratio"
            )
        z = given if surplus is None else given / book
        added = z * _added_sd(book, sd, correlation_with_book(parts) or 0.0)
        return {
            "sd": sd,
            "risk_load": rate * added * sd,
            "reluctance": rate * added,
            "marginal_surplus": added * sd,
            "book_sd": book,
            "surplus_ratio": z,
        }

    def premium(parts: Joint) -> float:
        return parts.mean("ceded") + load(parts, 1.0)["risk_load"] + fixed

    def figures(parts: Joint) -> dict[str, float | None]:
        offered, implied = parts.at_price(price), None
        if price is not None:
            implied = ratio(price - offered.mean("ceded") - fixed, offered.sd("ceded"))
        return {
            **load(parts, 1.0),
            "premium": premium(parts),
            "ceded": parts.mean("ceded"),
            "correlation": correlation_with_book(parts),
            "implied_reluctance": implied,
        }

    evidence = evidence.map(lambda parts: parts.settled(premium))
    found = evidence.estimate(figures)
    notes = [*evidence.warnings, *never_hit(evidence.whole)]
    if not model.with_role("reinsurer"):
        notes.append(
            "No line has the role reinsurer, so nothing diversifies the contract. The load is "
            "that for a correlation of 1, which is the most that it can be."
        )
    columns = (Output("share", "Share of the contract", "share"), _RELUCTANCE, _LOAD, _SURPLUS)
    records = [{"share": share, **load(evidence.whole, share)} for share in SHARES]
    curve = table_of("The load on each share of the contract", columns, records)
    return RiskLoad(**found, curve=curve, warnings=tuple(notes))
