"""A reinsurer as Kneuer sees it: a going concern while its surplus stays above a floor."""

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np

from cession._engine import classical as engine
from cession.errors import InputError
from cession.model import checks
from cession.model.distributions import STANDARD_NORMAL, normal_survival
from cession.studies.classical.contract import Joint
from cession.studies.classical.curves import greatest
from cession.studies.classical.kreps import checked_yield


@dataclass(frozen=True)
class Firm:
    """The reinsurer in Kneuer's study, whose losses share one risk factor.

    Args:
        surplus: Its surplus at the start of the year, S0.
        book_premium: The premium of its own book, P.
        target_yield: Its target return on surplus, y.
        least_surplus: The surplus below which it cannot trade, G1.
        book_multiple: Its market value over its surplus, M.
        factor_correlation: The correlation of its book with the factor. At 1, the factor is the
            book itself.
        factor_beta: The factor's market beta.
        market_premium: The market's return above the risk-free rate.
    """

    surplus: float
    book_premium: float
    target_yield: float
    _: KW_ONLY
    least_surplus: float = 0.0
    book_multiple: float = 1.0
    factor_correlation: float = 1.0
    factor_beta: float = 0.0
    market_premium: float = 0.0

    def __post_init__(self) -> None:
        checks.number("surplus", self.surplus, above=0, most=1e100)
        checks.number("book_premium", self.book_premium, least=0, most=1e100)
        checked_yield(self.target_yield)
        checks.number("least_surplus", self.least_surplus, least=0, most=1e100)
        checks.number("book_multiple", self.book_multiple, above=0, most=1e100)
        checks.number("factor_correlation", self.factor_correlation, above=0, most=1)
        checks.number("factor_beta", self.factor_beta)
        checks.number("market_premium", self.market_premium, least=0, most=1)
        if self.factor_beta and not self.market_premium:
            raise InputError("factor_beta needs market_premium, the market's return for risk")

    @property
    def funds(self) -> float:
        """What it has to pay its book's losses with."""
        return self.surplus + self.book_premium

    def loadings(self, parts: Joint) -> tuple[float, float]:
        """The covariances C and c of the book and the contract with the factor: (4.1), (4.2)."""
        if not parts.sd("reinsurer"):
            raise InputError(
                "Kneuer's model needs a book that varies, in lines whose role is reinsurer", "Lines"
            )
        book = self.factor_correlation * parts.sd("reinsurer")
        return book, parts.covariance("ceded", "reinsurer") / book

    def yield_change(self, parts: Joint) -> float:
        """The rise in the discount rate from the whole contract: (6.14)."""
        change = -self.loadings(parts)[1] * self.factor_beta * self.market_premium / self.surplus
        if 1 + self.target_yield + change <= 0:
            raise InputError("factor_beta is so large that the discount rate falls below -100%")
        return change + 0.0


class Concern(NamedTuple):
    """The chance of survival; the expected surplus and contract's profit, with failure as 0."""

    survival: float
    surplus: float
    profit: float


@dataclass(frozen=True)
class Prospect(ABC):
    """A firm that may take a share of a contract, whose whole has this price."""

    firm: Firm
    parts: Joint
    price: float

    @abstractmethod
    def concern(self, share: float) -> Concern:
        """The firm at the year's end."""

    @abstractmethod
    def best_share(self) -> float:
        """The share, from 0 to 1, that makes `value` greatest."""

    def value(self, share: float) -> float:
        """Kneuer's (3.4)."""
        rate = self.firm.target_yield + share * self.firm.yield_change(self.parts)
        return self.firm.book_multiple * self.concern(share).surplus / (1 + rate)


class NormalProspect(Prospect):
    """The book and the contract are jointly normal."""

    def concern(self, share: float) -> Concern:
        parts, margin = self.parts, self.price - self.parts.mean("ceded")
        mean = self.firm.funds - parts.mean("reinsurer") + share * margin
        if not (sd := math.sqrt(parts.reinsurer_variance(share))):
            alive = float(mean >= self.firm.least_surplus)
            return Concern(alive, alive * mean, alive * margin)
        distance = (mean - self.firm.least_surplus) / sd
        alive, density = normal_survival(-distance), STANDARD_NORMAL.pdf(distance)
        with_total = parts.covariance("ceded", "reinsurer") + share * parts.sd("ceded") ** 2
        profit = alive * margin + density * with_total / sd
        return Concern(alive, alive * mean + sd * density, profit)

    def best_share(self) -> float:
        # A contract that dwarfs the firm has its best share near zero.
        grid = {*np.linspace(0, 1, 101).tolist(), *np.geomspace(1e-8, 0.01, 25).tolist()}
        return greatest(self.value, sorted(grid))


class ScenarioProspect(Prospect):
    """The book and the contract are as in the scenarios."""

    def _offer(self) -> "engine._Offer":
        columns, firm = self.parts.columns, self.firm
        assert columns is not None
        losses = columns["reinsurer"], columns["ceded"], self.parts.weights
        return *losses, firm.funds, firm.least_surplus, self.price

    def concern(self, share: float) -> Concern:
        return Concern(*engine.going_concern(self._offer(), share))

    def best_share(self) -> float:
        slope = self.firm.yield_change(self.parts)
        return engine.best_share(self._offer(), 1 + self.firm.target_yield, slope)
