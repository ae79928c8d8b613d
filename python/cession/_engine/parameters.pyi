from cession.model.checks import Floats
from cession.model.distributions.base import EngineForm
from cession.model.sources import Positions

__all__ = ["redraw"]

def redraw(
    stated: tuple[EngineForm, float, float],
    laws: list[EngineForm],
    chosen: Positions,
    starts: Positions,
    sizes: Floats,
    totals: Floats,
    key: tuple[int, int],
) -> None: ...
