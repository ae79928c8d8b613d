from cession._engine import (
    classical,
    delimited,
    losses,
    measures,
    profiles,
    programme,
    retentions,
    sampling,
    search,
    split,
    treaties,
)

__all__ = [
    "__version__",
    "classical",
    "delimited",
    "losses",
    "measures",
    "profiles",
    "programme",
    "retentions",
    "sampling",
    "search",
    "split",
    "treaties",
]
__version__: str
