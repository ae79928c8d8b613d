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

Role = Literal["retained", "subject", "reinsurer"]

_MOST_PAYMENTS = 200


@dataclass(frozen=True)
class Line:
    """One loss: kept by the insurer, subject to treaties, or in the reinsurer's own book.

    `premium` is the gross premium, which for a `Profile` is by default its own. Its costs are
    `expenses`, an amount, or `expense_ratio`, a part of that premium. `loss_factor` multiplies each
    loss, and `frequency_factor` the rate of claims or events; the line's `loss` is the result.

    An index clause reads `payment_pattern`, the part of a claim that is paid in each year, and
    `inflation`, one rate or one for each year. A surplus reads `sum_insured`, the size of each risk
    of a line that is not a profile.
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

    def __post_init__(self, loss_factor: float, frequency_factor: float) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a line's name must be text, not {self.name!r}")
        if not isinstance(self.loss, Loss):
            raise InputError(
                f"line {self.name} needs a loss such as Lognormal(mu, sigma) or Sample(values), "
                f"not a {type(self.loss).__name__}"
            )
        checks.choice("role", self.role, get_args(Role))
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

    def _check_payments(self) -> None:
        for name in ("payment_pattern", "inflation"):
            given = getattr(self, name)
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
    """Lines and their dependence. A bare matrix, or pairs of names, means a Gaussian copula.

    `weights` are those of the user's own scenarios, or years.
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
