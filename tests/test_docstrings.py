"""Each public name's docstring gives its parameters, and its example runs."""

import doctest
import inspect

import pytest
from tools.manual import api

import cession
from cession.tables import TREATY_COLUMNS

PUBLIC = {name: getattr(cession, name) for name in cession.__all__} | api.ON_TABLES
CALLED = [name for name, thing in PUBLIC.items() if api.takes_arguments(thing)]
SHOWN = [name for name, thing in PUBLIC.items() if ">>>" in (thing.__doc__ or "")]


def described(thing):
    return {name for name, _ in api.arguments(inspect.cleandoc(thing.__doc__))}


@pytest.mark.parametrize("name", CALLED)
def test_the_docstring_gives_each_parameter_and_no_other(name):
    thing = PUBLIC[name]
    parameters = set(inspect.signature(thing).parameters)
    assert described(thing) <= parameters
    if inspect.isclass(thing) and issubclass(thing, cession.Treaty):
        # Clauses are described once, as columns of the Treaties table.
        parameters -= {*described(cession.Treaty), *TREATY_COLUMNS}
    missing = sorted(parameters - described(thing))
    assert not missing, f"Describe {missing} under `Args:` in the docstring of {name}."


@pytest.mark.filterwarnings("ignore::cession.CessionWarning")
@pytest.mark.parametrize("name", SHOWN)
def test_the_example_prints_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_main_names_have_an_example():
    main = {"Line", "Model", "Excess", "renewal", "optimize_renewal", "optimize_quota_share"}
    assert main <= set(SHOWN)
