from cession._engine import (
    classical,
    delimited,
    exact,
    losses,
    measures,
    parameters,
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
    "exact",
    "losses",
    "measures",
    "parameters",
    "profiles",
    "programme",
    "retentions",
    "sampling",
    "search",
    "split",
    "treaties",
    "vector_paths",
]
__version__: str

def vector_paths() -> tuple[str, str]: ...
