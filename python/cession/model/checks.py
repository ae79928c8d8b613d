"""Checks of single values and arrays, with the wording that all errors share."""

import math
import reprlib
from collections.abc import Iterable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cession.errors import InputError, unknown

Floats = NDArray[np.float64]


def number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    least: float | None = None,
    below: float | None = None,
    most: float | None = None,
) -> float:
    """`value` as a finite float within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        x = float(value)
    except OverflowError:
        x = math.inf
    if not math.isfinite(x):
        raise InputError(f"{name} must be a finite number, not {'NaN' if math.isnan(x) else x}")
    if above is not None and not x > above:
        raise _beyond(name, "more than", above, x)
    if least is not None and not x >= least:
        raise _beyond(name, "at least", least, x)
    if below is not None and not x < below:
        raise _beyond(name, "less than", below, x)
    if most is not None and not x <= most:
        raise _beyond(name, "at most", most, x)
    return x


def _beyond(name: str, words: str, bound: float, x: float) -> InputError:
    return InputError(f"{name} must be {words} {bound:.10g}, not {x:.10g}")


def whole(name: str, value: object, *, least: int = 0, most: int | None = None) -> int:
    """`value` as an int. Spreadsheets pass whole numbers as floats."""
    x = number(name, value, least=least, most=most)
    if not x.is_integer():
        raise InputError(f"{name} must be a whole number, not {x:.10g}")
    return value if isinstance(value, int) else int(x)


def level(value: object, name: str = "level") -> float:
    """A probability strictly between 0 and 1."""
    x = number(name, value)
    if not 0 < x < 1:
        hint = f". For {x:g}%, write {x / 100:.10g}" if 1 < x < 100 else ""
        raise InputError(f"{name} must lie between 0 and 1, not {x:.10g}{hint}")
    return x


def choice(kind: str, value: str, known: Iterable[str]) -> None:
    """Refuse a word that is not one of the known ones."""
    options = tuple(known)
    if value not in options:
        raise unknown(kind, value, options)


def array(name: str, values: ArrayLike, *, least: float | None = None) -> Floats:
    """`values` as a contiguous vector of finite floats. An error counts rows from 1."""
    try:
        if hasattr(values, "filled") and np.ma.is_masked(values):
            raise ValueError("some are masked")
        if getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):
            raise ValueError("they are dates or times")
        result = np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers ({error})") from None
    if result.ndim != 1 or not result.size:
        raise InputError(f"{name} must be one column of at least one number")
    good = np.isfinite(result)
    if least is not None:
        good &= result >= least
    if not good.all():
        row = int(good.argmin())
        try:
            number(name, result[row], least=least)
        except InputError as error:
            raise InputError(error.cause, row=row + 1) from None
    return result


def weights(values: ArrayLike, count: int) -> Floats:
    """A weight for each of `count` scenarios. They need not sum to 1."""
    result = array("weights", values, least=0)
    if len(result) != count:
        raise InputError(f"there are {len(result):,} weights for {count:,} losses")
    if not result.any():
        raise InputError("the weights are all zero")
    if result.max() > 1e100:
        raise InputError("the weights are too large to add up")
    return result


def instance(name: str, value: object, kind: type, example: str) -> None:
    """Refuse an argument of another type."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be such as {example}, not {reprlib.repr(value)}")
