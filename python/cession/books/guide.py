"""The sheet that lists, by group, every column and setting that a model may add."""

import inspect
from collections.abc import Iterable, Mapping, Sequence

from cession import jobs
from cession.books import styles
from cession.books.flow import Flow
from cession.books.page import Page
from cession.jobs.questions import studies_by_question
from cession.model.distributions import FORMS
from cession.studies.display import Output, Table, in_a_sentence
from cession.tables import MODEL_SETTINGS, Setting
from cession.tables.catalogue import LINE_GROUPS, SETTING_GROUPS, TREATY_GROUPS, Groups
from cession.tables.forms import PARAMETERS
from cession.tables.inputs import PREMIUMS, PROFILE
from cession.tables.submission.history import CLAIMS, YEARS
from cession.tables.submission.profile import LAYOUT

_Pairs = Sequence[tuple[str, str]]

_SUBMISSION = {
    PROFILE: {
        "Any band": "band line premium loss_ratio",
        "The size of a property risk": "sum_insured lower upper total_sum_insured risks",
        "Its exposure curve": "c curve b g",
        "Casualty policies": "limit underlying distribution z minimum",
    },
    "Data": {
        "The claim": "claim line date year",
        "Its amount": "loss paid outstanding claim_development",
        "Its policy": "limit sum_insured",
    },
    PREMIUMS: {
        "The year": "year line premium",
        "Its premium, restated": "rate_change exposure",
        "Its claims, restated": "development claim_development claim_index threshold",
    },
}
_KNOWN = {
    PROFILE: LAYOUT.columns.values(),
    "Data": CLAIMS.columns.values(),
    PREMIUMS: YEARS.columns.values(),
}
_OTHER_LOSSES = (
    ("discrete", "values and probabilities, each a list such as 1; 2; 5"),
    ("resample", "None. Claims are drawn from the column of the line's name on a sheet Data."),
    ("data", "None. The line takes the column of its name on a sheet Data, or its own file."),
    ("profile", f"None. The line takes the bands on a sheet {PROFILE}."),
)


def guide_page(sheets: Iterable[str]) -> Page:
    """The guide for a model with these sheets."""
    flow = Flow("Guide", "What you can add", first_width=34, others=[84])
    flow.paragraph(
        "To add a column, type its name in the first empty cell of the header. To add a setting, "
        "type its name and its value in the first empty row of the sheet Settings. The manual "
        "says what each one means.",
        styles.NOTE,
    )
    parts: dict[str, _Pairs] = {}
    if "Lines" in sheets:
        parts["Columns of Lines"] = _by_group(LINE_GROUPS)
        parts["Distributions, and the columns that each takes"] = [*_forms(), *_OTHER_LOSSES]
    else:
        for name, groups in _SUBMISSION.items():
            parts[f"Columns of {name}"] = _grouped(groups, _KNOWN[name])
    if "Treaties" in sheets:
        parts["Columns of Treaties"] = _by_group(TREATY_GROUPS)
    for title, rows in parts.items():
        _list(flow, title, ("Group" if title.startswith("Col") else "Name", "Columns"), rows)
    for group, settings in _settings().items():
        _list(flow, f"Settings: {group}", ("Name", "Meaning"), [*map(_explained, settings)])
    return flow.page


def _list(flow: Flow, title: str, labels: tuple[str, str], rows: _Pairs) -> None:
    flow.table(Table(title, tuple(Output(x, x, "text") for x in labels), tuple(rows)))


def _by_group(groups: Groups) -> _Pairs:
    return [(group, ", ".join(names)) for group, names in groups.items()]


def _grouped(groups: Mapping[str, str], known: Iterable[str]) -> _Pairs:
    """Each group's columns, and then any that are in no group."""
    left, rows = dict.fromkeys(known), []
    for group, names in groups.items():
        rows.append((group, [name for name in names.split() if name in left]))
    placed = {*PARAMETERS, *(name for _, names in rows for name in names)}
    rows.append(("Other", [name for name in left if name not in placed]))
    return [(group, ", ".join(names)) for group, names in rows if names]


def _forms() -> _Pairs:
    return [
        (name, "; or ".join(in_a_sentence([*inspect.signature(form).parameters]) for form in ways))
        for name, ways in FORMS.items()
    ]


def _settings() -> dict[str, list[Setting]]:
    """Those of any model by subject, and those of the studies by the question that they serve."""
    named = {each.name: each for each in MODEL_SETTINGS}
    found = {group: [named[name] for name in names] for group, names in SETTING_GROUPS.items()}
    for question, studies in studies_by_question().items():
        own = [each for name in studies for each in jobs.STUDIES[name].settings]
        found[question] = [x for at, x in enumerate(own) if all(x.name != y.name for y in own[:at])]
    return {group: settings for group, settings in found.items() if settings}


def _explained(setting: Setting) -> tuple[str, str]:
    choices = f" One of: {', '.join(setting.choices)}." if setting.choices else ""
    return setting.name, setting.help + choices
