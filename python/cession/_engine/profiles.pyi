from cession.model.checks import Floats
from cession.model.profile_years import ProfileSource
from cession.model.sources import Draws, Positions

__all__ = ["AXES", "draw"]

AXES: int

def draw(
    source: ProfileSource, rows: list[Floats], draws: Draws, axis: int, room: int
) -> tuple[Positions, Floats] | None: ...
