"""A sliding scale of commission."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from cession.errors import InputError
from cession.model.clauses.base import Clauses, loss_ratio, part
from cession.model.terms import Clause
from cession.model.words import percent

Points = tuple[tuple[float, float], ...]

_NAME = "sliding_commission"
_POINT = re.compile(r"([\d.,]+) ?% ?(?:at|@) ?([\d.,]+) ?%(?: ?(?:lr|loss ratio))?", re.IGNORECASE)


def _read(text: str, number: Callable[[str], float]) -> Points:
    parts = re.split(r"[;\n]|(?<=[%a-zA-Z]),", text)
    found = [_POINT.fullmatch(each.strip()) for each in parts if each.strip()]
    if not all(found):
        raise _unreadable(text)
    return tuple((number(each[1]) / 100, number(each[2]) / 100) for each in filter(None, found))


def _unreadable(given: object) -> InputError:
    return InputError(
        f"{_NAME} must be two or more points, each a commission at a loss ratio, such as "
        f"'40% at 35%; 25% at 55%; 20% at 65%', not {given!r}",
        column=_NAME,
    )


@dataclass(frozen=True, kw_only=True)
class SlidingCommission(Clauses):
    """`sliding_commission` is pairs of a commission and its loss ratio, or text as in a table.

    Commission runs in straight lines between the points, and is flat beyond the ends. The treaty's
    own `commission` is then provisional, and by default the lowest of the scale.
    """

    sliding_commission: Sequence[tuple[float, float]] | str | None = field(
        default=None, metadata={"read": _read}
    )

    def stated(self) -> list[Clause]:
        if self.sliding_commission is None:
            return super().stated()
        points = _checked(self.sliding_commission)
        object.__setattr__(self, _NAME, points)
        highest, lowest = points[0][0], points[-1][0]
        if (provisional := getattr(self, "commission", 0)) and not (
            lowest - 1e-12 <= provisional <= highest + 1e-12
        ):
            raise InputError(
                f"with a sliding scale the commission is provisional, so it is from "
                f"{percent(lowest)} to {percent(highest)}, not {percent(provisional)}",
                column="commission",
            )
        scale = "; ".join(f"{percent(rate)} at {percent(ratio)}" for rate, ratio in points)
        values = tuple(value for point in points for value in point)
        words = f"sliding commission {scale}"
        own = Clause(_NAME, "commission", values, words, True, most_returned=highest - provisional)
        return [*super().stated(), own]

    def _lowest_commission(self) -> float:
        return _checked(self.sliding_commission)[-1][0] if self.sliding_commission else 0.0


def _checked(given: Sequence[tuple[float, float]] | str) -> Points:
    try:
        pairs = _read(given, float) if isinstance(given, str) else [(a, b) for a, b in given]
    except (TypeError, ValueError):
        raise _unreadable(given) from None
    if len(pairs) < 2:
        raise _unreadable(given)
    points = [(part(_NAME, rate), loss_ratio(_NAME, ratio)) for rate, ratio in pairs]
    points.sort(key=lambda point: point[1])
    for (rate, ratio), (later, higher) in pairwise(points):
        if later > rate or higher == ratio:
            raise InputError(
                f"commission must fall as the loss ratio rises, but it is {percent(rate)} at "
                f"{percent(ratio)} and {percent(later)} at {percent(higher)}",
                column=_NAME,
            )
    return tuple(points)
