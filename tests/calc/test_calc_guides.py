"""The guides' formulas, typed into a real Calc as a reader would type them."""

import re
import shutil

import pytest

from guide_pages import ROOT, guide, table


def for_calc(formula):
    return formula.replace(",", ";").replace("!", ".")


def formulas(text):
    return [for_calc(each) for each in re.findall(r"^=.*", text, re.M)]


def spilled(book, formula):
    """The cells that a formula fills on a new sheet, by the text at the start of each row."""
    name = f"Answer{len(book.sheets())}"
    book.add_sheet(name)
    book.type_array(f"{name}.A1:Z20", formula)
    header, *rows = book.values(name)
    assert header[0], formula
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def test_a_first_answer_gives_the_figures_shown(book):
    text = guide("first-answer")
    book.fill("A1", table(text, "line"))
    book.fill("A7", [["Property", "Reinsurer", 0.5]])
    steps = re.findall(r"^\| (G\d) \| `(.*)` \| ([\d.]+) \|", text, re.M)
    assert len(steps) == 7
    for cell, formula, shown in steps:
        book.type(cell, for_calc(formula))
        last_digit = 10.0 ** -len(shown.partition(".")[2])
        assert book.value(cell) == pytest.approx(float(shown), abs=last_digit)
    book.type("E2", "-1")
    book.type("H1", "=CESSION_WHY(G1)")
    assert book.value("G1") == {"error": "#VALUE!"}
    assert all(part in book.value("H1") for part in ("row 2", "cv"))


def test_catastrophe_output_is_read_from_the_workbooks_folder(book, tmp_path):
    text = guide("catastrophe")
    shutil.copytree(ROOT / "examples" / "catastrophe", tmp_path / "catastrophe")
    for sheet, first in (("Lines", "line"), ("Treaties", "treaty")):
        book.add_sheet(sheet)
        book.fill(f"{sheet}.A1", table(text, first))
    book.save(tmp_path / "tower.ods", "calc8")
    book.open(tmp_path / "tower.ods")
    reading, prices = (spilled(book, each) for each in formulas(text))
    rows = (tmp_path / "catastrophe" / "flood.csv").read_text().splitlines()[1:]
    total = sum(float(row.split(",")[2]) for row in rows)
    assert reading["mean_annual_loss"]["value"] == pytest.approx(total / 2000)
    for layer, shown in (("Cat 1", 0.046), ("Cat 2", 0.009)):
        assert f"about {shown:.1%} for {layer}" in text
        assert prices[layer]["rate_on_line"] == pytest.approx(shown, abs=0.001)


def test_a_renewal_gives_the_advice_shown(book):
    text = guide("renewal")
    assert book.choose("New model: renewal")["done"]
    for sheet, first in (("Lines", "line"), ("Treaties", "treaty")):
        shown = table(text, first)
        assert [row[: len(shown[0])] for row in book.values(sheet)[: len(shown)]] == shown
    (found,) = (spilled(book, each) for each in formulas(text))
    for name, margin, saved, value in table(text, "Programme")[1:]:
        assert found[name]["ceded_margin"] == pytest.approx(margin, abs=0.1)
        assert found[name]["capital_saved"] == pytest.approx(saved, abs=1)
        assert found[name]["value"] == pytest.approx(value, abs=0.1)


def test_the_blends_row_gives_a_layer_its_blended_cost(book):
    assert book.choose("New model: layer rating")["done"]
    blend, prices = (spilled(book, each) for each in formulas(guide("rating")))
    for layer in ("Layer 1", "Layer 2"):
        assert prices[layer]["ceded"] == pytest.approx(blend[layer]["blend"], rel=0.01)
