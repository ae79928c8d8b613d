from cession.model.checks import Floats
from cession.model.losses import Whole
from cession.model.pools import Pool
from cession.model.sources import Draws, Positions, Source, Wanted

__all__ = ["by_year", "compound", "pick"]

def compound(
    sources: list[Source],
    pools: list[Pool | None],
    annual: Floats,
    weights: Floats | None,
    draws: Draws,
    first_axis: int,
    room: int,
) -> list[tuple[Positions, Floats] | None]: ...
def by_year(
    tables: list[tuple[Whole, Whole | None, Floats]], years: int, room: int
) -> tuple[Positions, Floats]: ...
def pick(
    starts: Positions, sizes: Floats, years: Positions, wanted: Wanted, room: int
) -> tuple[Positions, Floats]: ...
