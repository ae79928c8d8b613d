"""The page of studies: each one's own settings, and its outputs."""

from typing import get_type_hints

from cession.jobs import STUDIES
from cession.jobs.study import Study
from cession.studies.result import Result
from tools.manual.commands import groups
from tools.manual.markdown import codes, link, table
from tools.manual.tables import settings

_OPENING = """
# Studies

A study is one question about a model. Run it as `cession NAME MODEL`, or put its name in the
setting `study`. In Python, use `cession.jobs.run(NAME, inputs)`.

Each study takes [the settings of any model](tables.md#settings), and those that are listed here.
A figure that is marked ± has a standard error, under its name followed by `_se`.
"""


def parts() -> list[str]:
    found = [_OPENING]
    for title, commands in groups().items():
        if members := [STUDIES[name] for name in commands if name in STUDIES]:
            index = table(("Study", "Answers"), [(link(x.name), x.help) for x in members])
            found += [f"## {title}", index]
            for study in members:
                found += [f"### {study.name}", study.help, settings(study.settings)]
                found += outputs(result_of(study))
    return found


def result_of(study: Study) -> type[Result]:
    """The kind of result that a study gives."""
    kind: type[Result] = get_type_hints(study.run)["return"]
    return kind


def outputs(kind: type[Result]) -> list[str]:
    """A result's figures, and the names of its tables."""
    names = kind.output_names()
    rows = [(f"`{x.name}`" + " ±" * (f"{x.name}_se" in names), x.label) for x in kind.FIGURES]
    tables = f"Its tables: {codes(kind.TABLES)}." if kind.TABLES else ""
    return [table(("Figure", "Meaning"), rows), tables]
