"""With paid reinstatements, the loss that a deposit must pay for depends on that deposit."""

from collections.abc import Callable

from cession.errors import InputError

_DOUBLINGS = 20


def settle(worth: Callable[[float], float]) -> float:
    """The deposit at which the treaties are `worth` just that deposit."""
    from scipy.optimize import brentq

    if not (first := worth(0.0)):
        return 0.0
    for end in (first * 2**doubling for doubling in range(_DOUBLINGS)):
        if (worth(end) - end) * first <= 0:
            return float(brentq(lambda price: worth(price) - price, 0, end, xtol=1e-12 * abs(end)))
    raise InputError("no deposit breaks even, since its reinstatements add more risk than income")
