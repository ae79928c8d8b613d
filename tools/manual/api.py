"""The page of Python's public names, from their signatures and docstrings."""

import inspect
import re
from collections.abc import Callable
from textwrap import dedent
from typing import Any, get_type_hints

import cession
from cession import jobs, tables
from cession.books import report
from cession.studies.result import Result
from tools.manual.markdown import link, table
from tools.manual.studies import outputs, result_of

_OPENING = """
# The Python API

Import these names from `cession`, unless the heading gives another module. `help(name)` shows the
same text. [Python](../python.md) says how they fit together.
"""
_GROUPS: dict[str, Callable[[Any], bool]] = {
    "Studies": lambda x: inspect.isfunction(x),
    "Results": lambda x: issubclass(x, Result),
    "Errors and warnings": lambda x: issubclass(x, Exception),
    "Distributions": lambda x: issubclass(x, cession.Distribution),
    "Treaties": lambda x: issubclass(x, cession.Treaty | cession.Range),
    "Risk measures": lambda x: issubclass(x, cession.Measure),
    "Dependence": lambda x: x.__module__.endswith(".dependence"),
    "The model": lambda x: x.__module__.startswith("cession.model"),
    "A study's options": lambda x: True,
}
"""A name goes in the first group that it fits."""
_FIRST = ("The model", "Distributions", "Dependence", "Treaties", "Risk measures", "Studies")
ON_TABLES: dict[str, Any] = {
    "tables.load": tables.load,
    "tables.Inputs": tables.Inputs,
    "jobs.run": jobs.run,
    "jobs.run_batch": jobs.run_batch,
    "books.report.write_report": report.write_report,
    "books.report.repeat": report.repeat,
}
_SECTION = re.compile(r"^(Args|Example):\n((?:    .*\n?|\n(?=    ))+)", re.MULTILINE)


def parts() -> list[str]:
    groups: dict[str, list[str]] = {title: [] for title in (*_FIRST, *_GROUPS)}
    for name in sorted(cession.__all__, key=str.casefold):
        groups[next(x for x, fits in _GROUPS.items() if fits(getattr(cession, name)))].append(name)
    found = [_OPENING]
    found.append(table(("Group", "Names"), [(x, ", ".join(map(link, groups[x]))) for x in groups]))
    for title, names in groups.items():
        found.append(f"## {title}")
        found += [part for name in names for part in _entry(name, getattr(cession, name))]
    found.append("## Running on tables")
    return found + [part for name, x in ON_TABLES.items() for part in _entry(f"cession.{name}", x)]


def _entry(name: str, thing: Any) -> list[str]:
    found = [f"### {name}"]
    if inspect.isclass(thing) and issubclass(thing, Result):
        studies = [x.name for x in jobs.STUDIES.values() if result_of(x) is thing]
        listed = [f"The study {link(x, 'studies.md')} lists its figures." for x in studies[:1]]
        return [*found, *_docstring(thing), *(listed or outputs(thing))]
    if takes_arguments(thing):
        found.append(f"`{_call(thing.__name__, thing)}`")
    found += _docstring(thing)
    if inspect.isfunction(thing):
        kind = getattr(get_type_hints(thing).get("return"), "__name__", "")
        return found + [f"It returns {link(kind)}."] * (kind in cession.__all__)
    bases = [x.__name__ for x in thing.__mro__[1:] if x.__name__ in cession.__all__]
    found += [f"It is a kind of {link(x)}." for x in bases[:1]]
    return [*found, table(("Method", "Gives"), _methods(thing))]


def takes_arguments(thing: Any) -> bool:
    """Whether a user calls it. Results, errors and abstract classes are only met."""
    if inspect.isfunction(thing):
        return True
    return not (inspect.isabstract(thing) or issubclass(thing, Result | Exception))


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    bare = [
        x.replace(annotation=x.empty) for x in signature.parameters.values() if x.name != "self"
    ]
    text = str(inspect.Signature(bare))
    return name + re.sub(r"=(Simulation|Goal|Search)\([^)]*\)", r"=\1()", text)


def _methods(kind: Any) -> list[tuple[str, str]]:
    """Other ways to make one, and what a user asks of any distribution."""
    asked = ("expected", "variance", "survival", "quantile", "tvar", "excess")
    names = [name for name, member in vars(kind).items() if isinstance(member, classmethod)]
    names += [name for name in asked if kind is cession.Distribution]
    members = {name: getattr(kind, name) for name in names if name[0] != "_"}
    return [(f"`{_call(name, x)}`", _in_one_cell(x)) for name, x in members.items()]


def _in_one_cell(member: Any) -> str:
    text = inspect.getdoc(member) or ""
    named = [f"`{name}`: {meaning}" for name, meaning in arguments(text)]
    return "<br>".join([_SECTION.sub("", text), *named])


def arguments(docstring: str) -> list[tuple[str, str]]:
    """Each name in the section `Args`, with its text."""
    block = dict(_SECTION.findall(docstring)).get("Args", "")
    return re.findall(r"^(\w+): (.*(?:\n +.*)*)", dedent(block), re.MULTILINE)


def _docstring(thing: Any) -> list[str]:
    text = inspect.cleandoc(thing.__doc__ or "")
    example = dedent(dict(_SECTION.findall(text)).get("Example", "")).strip()
    return [
        _SECTION.sub("", text),
        table(("Parameter", "Meaning"), [(f"`{name}`", x) for name, x in arguments(text)]),
        f"```pycon\n{example}\n```" if example else "",
    ]
