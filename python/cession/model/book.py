"""Lines of business, and the model that holds them."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from typing import Literal, get_args

from numpy.typing import ArrayLike

from cession import limits
from cession.errors import InputError, place, unknown
from cession.model import checks
from cession.model.checks import Floats
from cession.model.dependence import Dependence, Gaussian, Matrix
from cession.model.factors import with_frequency_times, with_losses_times
from cession.model.losses import Loss, Sample, YearEvents
from cession.model.profiles import Profile
from cession.model.uncertainty import Uncertainty

Role = Literal["retained", "subject", "reinsurer"]

_ROLES = get_args(Role)
_MOST_PAYMENTS = 200


@dataclass(frozen=True)
class Line:
    """One source of loss.

    Args:
        name: The name by which treaties and correlations refer to it.
        loss: A distribution of the year's total, a `Compound` of claims, or your own data.
        role: A `subject` line may be ceded, a `retained` line stays with the insurer, and a
            `reinsurer` line is part of the reinsurer's own book.
        party: The company that holds it, where there are several.
        premium: The gross premium. The default for a `Profile` is the profile's own.
        expenses: The expenses, as an amount.
        expense_ratio: The expenses, as a part of the premium.
        loss_factor: Multiplies each loss. The line's `loss` is the result.
        frequency_factor: Multiplies the rate of claims or events, in the same way.
        payment_pattern: For an index clause, the part of a claim that is paid in each year.
        inflation: For an index clause, one rate or one for each year.
        sum_insured: For a surplus, the size of each risk of a line that is not a profile.
        uncertainty: What is not known of its frequency, sizes and parameters.

    Example:
        >>> from cession import Gamma, Line
        >>> motor = Line("Motor", Gamma.from_cv(60, 0.1), premium=100, loss_factor=1.05)
        >>> round(motor.loss.expected(), 6)
        63.0
    """

    name: str
    loss: Loss
    role: Role = "subject"
    party: str | None = None
    _: KW_ONLY
    premium: float | None = None
    expenses: float | None = None
    expense_ratio: float | None = None
    loss_factor: InitVar[float] = 1.0
    frequency_factor: InitVar[float] = 1.0
    payment_pattern: Sequence[float] = ()
    inflation: Sequence[float] = ()
    sum_insured: float | None = None
    uncertainty: Uncertainty | None = None

    def __post_init__(self, loss_factor: float, frequency_factor: float) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a line's name must be text, not {self.name!r}")
        if not isinstance(self.loss, Loss):
            raise InputError(
                f"line {self.name} needs a loss such as Lognormal(mu, sigma) or Sample(values), "
                f"not a {type(self.loss).__name__}"
            )
        checks.choice("role", self.role, _ROLES)
        if self.premium is None and isinstance(self.loss, Profile):
            object.__setattr__(self, "premium", self.loss.premium)
        self._check_account()
        size = checks.number("loss_factor", loss_factor, above=0, most=1e30)
        rate = checks.number("frequency_factor", frequency_factor, above=0, most=1e30)
        loss = with_frequency_times(with_losses_times(self.loss, size), rate)
        object.__setattr__(self, "loss", loss)
        self._check_payments()
        if self.sum_insured is not None:
            if isinstance(loss, Profile):
                raise InputError("sum_insured is in a profile's own bands. Leave this one blank")
            own = checks.number("sum_insured", self.sum_insured, above=0, most=1e100)
            object.__setattr__(self, "sum_insured", size * own)
        if (doubt := self.uncertainty) is not None:
            checks.instance("uncertainty", doubt, Uncertainty, "Uncertainty(frequency=0.1)")
            object.__setattr__(self, "uncertainty", doubt.times(size) or None)
        if self.uncertainty:
            self.uncertainty.check(loss)

    def _check_payments(self) -> None:
        for name in ("payment_pattern", "inflation"):
            if type(given := getattr(self, name)) is tuple and not given:
                continue
            several = (
                given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            )
            values = tuple(checks.number(name, each, least=0) for each in several)
            limits.within(f"years of {name}", len(values), _MOST_PAYMENTS)
            object.__setattr__(self, name, values)
        if (rate := max(self.inflation, default=0)) >= 1:
            hint = f"For {rate:g}%, write {rate / 100:.10g}"
            raise InputError(f"inflation must be less than 1, not {rate:.10g}. {hint}")
        if self.payment_pattern and abs((whole := sum(self.payment_pattern)) - 1) > 0.02:
            raise InputError(
                "payment_pattern is the part of a claim that is paid in each year, not a running "
                f"total, so it must sum to 100%, not {100 * whole:.4g}%"
            )

    def _check_account(self) -> None:
        for name in ("premium", "expenses", "expense_ratio"):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name), least=0)
        if (ratio := self.expense_ratio) is None:
            return
        if self.expenses is not None:
            raise InputError("expense_ratio and expenses are both given. Leave one of them blank")
        if self.premium is None:
            raise InputError("expense_ratio is a part of this row's premium, but the row has none")
        if ratio > 1:
            hint = f"For {ratio:g}%, write {ratio / 100:.10g}"
            raise InputError(f"expense_ratio must be at most 1, not {ratio:.10g}. {hint}")

    @property
    def owner(self) -> str:
        """The company that holds the line before any treaty."""
        return self.party or ("reinsurer" if self.role == "reinsurer" else "insurer")


@dataclass(frozen=True, eq=False, init=False)
class Model:
    """A book of lines, and how they move together.

    Args:
        lines: The sources of loss.
        dependence: A copula. A bare matrix, or a correlation for each pair of names, means a
            Gaussian copula. Without it, the lines are independent.
        weights: The weights of your own scenarios or years, if they are not equally likely.

    Example:
        >>> from cession import Line, Lognormal, Model
        >>> lines = [Line("Motor", Lognormal(4, 0.2)), Line("Fire", Lognormal(3, 0.8))]
        >>> Model(lines, {("Motor", "Fire"): 0.3}).names
        ('Motor', 'Fire')
    """

    lines: tuple[Line, ...]
    dependence: Dependence | None
    weights: Floats | None

    def __init__(
        self,
        lines: Iterable[Line],
        dependence: Dependence | Matrix | None = None,
        weights: ArrayLike | None = None,
    ) -> None:
        lines = tuple(lines) if isinstance(lines, Iterable) else (lines,)
        with place("Lines"):
            _check_lines(lines)
        if dependence is not None and not isinstance(dependence, Dependence):
            dependence = Gaussian(dependence)
        with place("Data"):
            rows = _data_rows(lines)
            if weights is not None:
                if rows is None:
                    raise InputError("weights are given, but no line comes from data")
                weights = checks.weights(weights, rows)
        object.__setattr__(self, "lines", lines)
        object.__setattr__(self, "dependence", dependence)
        object.__setattr__(self, "weights", weights)

    @property
    def names(self) -> tuple[str, ...]:
        """The lines' names, in order."""
        return tuple(line.name for line in self.lines)

    def index(self, name: str) -> int:
        """The position of the line with this name, whatever its case."""
        for index, line in enumerate(self.lines):
            if line.name.casefold() == str(name).casefold():
                return index
        raise unknown("line", name, self.names)

    def with_role(self, role: Role) -> list[int]:
        """The positions of the lines that have this role."""
        return [index for index, line in enumerate(self.lines) if line.role == role]


def _check_lines(lines: tuple[Line, ...]) -> None:
    if not lines:
        raise InputError("there are no lines")
    limits.within("lines", len(lines), limits.LINES)
    seen = set()
    for row, line in enumerate(lines, 1):
        if not isinstance(line, Line):
            raise InputError(f"expected a Line, not a {type(line).__name__}", row=row)
        if line.name.casefold() in seen:
            raise InputError(f"two lines are named '{line.name}'", row=row)
        seen.add(line.name.casefold())


def _data_rows(lines: tuple[Line, ...]) -> int | None:
    rows = {line.name: len(line.loss.values) for line in lines if isinstance(line.loss, Sample)}
    rows |= {line.name: line.loss.years for line in lines if isinstance(line.loss, YearEvents)}
    if len(set(rows.values())) > 1:
        lengths = ", ".join(f"{name} has {count:,}" for name, count in rows.items())
        if any(isinstance(line.loss, YearEvents) for line in lines):
            raise InputError(f"lines from data must have the same number of years: {lengths}")
        raise InputError(f"the columns are of unequal length: {lengths}")
    return next(iter(rows.values()), None)
