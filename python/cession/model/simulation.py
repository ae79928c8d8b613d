"""How a model is simulated."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

from cession import limits
from cession.errors import InputError
from cession.model import checks

Sampling = Literal["auto", "plain", "latin", "sobol"]


@dataclass(frozen=True)
class Simulation:
    """How the years are simulated.

    Args:
        scenarios: The number of years, or None to let Cession choose. With a `precision`, it is the
            most that may be used.
        seed: The number that fixes the random draws.
        sampling: `auto`, `sobol`, `latin` or `plain`. Only `auto` aims draws at the tail.
        precision: A part such as 0.001. A study then adds scenarios until the standard error of its
            main figure is at most that part of the figure.
        precision_of: The name of another figure to go by.
    """

    scenarios: int | None = None
    seed: int = 1
    sampling: Sampling = "auto"
    _: KW_ONLY
    precision: float | None = None
    precision_of: str | None = None

    def __post_init__(self) -> None:
        if self.scenarios is not None:
            count = checks.whole("scenarios", self.scenarios, least=2)
            limits.within("scenarios", count, limits.SCENARIOS)
            object.__setattr__(self, "scenarios", count)
        # A spreadsheet cell holds whole numbers exactly up to 2^53.
        object.__setattr__(self, "seed", checks.whole("seed", self.seed, most=2**53))
        checks.choice("sampling", self.sampling, get_args(Sampling))
        if self.precision is None:
            if self.precision_of is not None:
                raise InputError("precision_of needs a precision, such as 0.1%")
        elif (part := checks.number("precision", self.precision, above=0)) >= 0.1:
            raise InputError(
                f"precision is a part of the figure, and must be less than 10%. For {part:g}%, "
                f"write {part / 100:.10g}"
            )


DEFAULT_SIMULATION = Simulation()
