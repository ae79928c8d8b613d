from cession.model.annual import Annual
from cession.model.checks import Floats
from cession.model.sources import Draws

__all__ = ["SLOTS", "annual", "scores", "uniforms"]

SLOTS: int

def annual(losses: Annual, annual: Floats, chosen: list[int]) -> tuple[Floats | None, int]: ...
def scores(copula: tuple[str, Floats], normals: Floats) -> Floats: ...
def uniforms(draws: Draws, axis: int) -> Floats: ...
