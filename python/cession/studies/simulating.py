"""What every study that simulates does alike."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from cession.model.simulation import Simulation
from cession.studies.precision import until_sure
from cession.studies.result import Result

_R = TypeVar("_R", bound=Result)
_P = ParamSpec("_P")


def simulating(study: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make a study honour the `precision` of its argument `simulation`."""
    signature = inspect.signature(study)

    @functools.wraps(study)
    def run(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
        given = (*arguments, *keywords.values())
        if not any(isinstance(each, Simulation) and each.precision for each in given):
            return study(*arguments, **keywords)
        call = signature.bind(*arguments, **keywords)

        def once(simulation: Simulation) -> _R:
            call.arguments["simulation"] = simulation
            return study(*call.args, **call.kwargs)

        return until_sure(once, call.arguments["simulation"])

    return run
