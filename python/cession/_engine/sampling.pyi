from cession.model.checks import Floats
from cession.model.sources import Draws

__all__ = ["SLOTS", "annual", "scores", "uniforms"]

SLOTS: int

def annual(
    forms: list[tuple[int, tuple[str, Floats]]],
    annual: Floats,
    copula: tuple[str, Floats],
    factor: Floats,
    draws: Draws,
    tilt: list[tuple[int, list[float]]] | None,
) -> tuple[Floats | None, int]: ...
def scores(copula: tuple[str, Floats], normals: Floats) -> Floats: ...
def uniforms(draws: Draws, axis: int) -> Floats: ...
