"""A distribution from the cells of a row that hold its parameters."""

import inspect
from collections.abc import Callable

from cession.errors import InputError
from cession.model import Distribution
from cession.model.distributions import FORMS, LISTS
from cession.tables.cells import spellings
from cession.tables.rows import Row


def _taken(form: Callable[..., Distribution]) -> dict[str, bool]:
    """A form's parameters, and whether each is needed."""
    parameters = inspect.signature(form).parameters
    return {name: each.default is each.empty for name, each in parameters.items()}


_FORMS = {name: [(form, _taken(form)) for form in forms] for name, forms in FORMS.items()}
PARAMETERS = tuple(
    dict.fromkeys(name for forms in _FORMS.values() for _, taken in forms for name in taken)
)
PARAMETER_SPELLINGS = {"standard_deviation": "sd", "most_likely": "mode"}
FORM_WORDS = spellings(
    FORMS, gpd="generalized_pareto", generalised_pareto="generalized_pareto", triangle="triangular"
)


def read_form(row: Row, kind: str) -> Distribution:
    """The distribution of this name, in whichever of its forms the row's parameters make."""
    given = [name for name in row.cells if name in PARAMETERS]
    for form, taken in _FORMS[kind]:
        if set(filter(taken.get, taken)) <= set(given) <= taken.keys():
            make: Callable[..., Distribution] = form
            return make(**{n: row.numbers(n) if n in LISTS else row.number(n) for n in given})
    ways = ", or ".join(" and ".join(taken) for _, taken in _FORMS[kind])
    raise InputError(f"{kind} takes {ways}, but has {' and '.join(given) or 'no parameters'}")
