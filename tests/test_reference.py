"""The manual's reference is current, and leaves nothing out."""

import pytest
from tools import manual

from cession import tables
from cession.tables import catalogue
from cession.tables.forms import PARAMETERS


@pytest.mark.parametrize("name", manual.PAGES)
def test_the_generated_page_is_current(name):
    written = (manual.DOCS / name).read_text(encoding="utf-8")
    current = written == manual.page(name)
    assert current, f"docs/{name} is out of date. Run: {manual.COMMAND}"


@pytest.mark.parametrize(
    ("groups", "names"),
    [
        (catalogue.LINE_GROUPS, {*tables.LINE_COLUMNS} - {*PARAMETERS, "values", "probabilities"}),
        (catalogue.TREATY_GROUPS, tables.TREATY_COLUMNS),
        (catalogue.SETTING_GROUPS, [each.name for each in tables.MODEL_SETTINGS]),
    ],
    ids=["lines", "treaties", "settings"],
)
def test_each_column_and_setting_is_in_one_group(groups, names):
    listed = [name for group in groups.values() for name in group]
    assert sorted(listed) == sorted(names), "List each one once in tables/catalogue.py."
