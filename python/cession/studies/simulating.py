"""What every study that simulates does alike."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ParamSpec, TypeVar

from cession.model.book import Model
from cession.model.simulation import Simulation
from cession.studies.display import Figure
from cession.studies.parameter_risk import ParameterRisk
from cession.studies.precision import until_sure
from cession.studies.result import Result

_R = TypeVar("_R", bound=Result)
_P = ParamSpec("_P")


def simulating(study: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make a study honour its simulation's `precision`, and show its model's parameter risk."""
    signature = inspect.signature(study)

    @functools.wraps(study)
    def run(*arguments: _P.args, **keywords: _P.kwargs) -> _R:
        if not any(map(_asks_for_more, (*arguments, *keywords.values()))):
            return study(*arguments, **keywords)
        bound = signature.bind(*arguments, **keywords)
        bound.apply_defaults()
        # An iterator could be read only once, and a list may be changed before a later run.
        given = {name: _lasting(value) for name, value in bound.arguments.items()}

        def once(simulation: Simulation) -> _R:
            own: dict[str, Any] = given | {"simulation": simulation}
            result: _R = study(**own)  # type: ignore[call-arg]
            if _asks_for_more(model := own["model"]):
                risk = ParameterRisk(model, functools.partial(_figures, run, own))
                object.__setattr__(result, "_parameter_risk", risk.table)
            return result

        return until_sure(once, given["simulation"])

    return run


def _asks_for_more(argument: object) -> bool:
    if isinstance(argument, Model):
        return any(line.uncertainty for line in argument.lines)
    return isinstance(argument, Simulation) and bool(argument.precision)


def _lasting(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _lasting(each) for name, each in value.items()}
    return list(value) if isinstance(value, Iterator | list) else value


def _figures(
    study: Callable[..., Result], arguments: dict[str, Any], model: Model
) -> tuple[Figure, ...]:
    return study(**arguments | {"model": model}).figures()
