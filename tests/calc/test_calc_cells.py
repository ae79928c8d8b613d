"""Formulas typed into a real Calc."""

import os
import signal

import pytest
import xlsxwriter

from cession.hosts import calls
from cession.sheet import FUNCTIONS

VALUE = {"error": "#VALUE!"}
FIVE = [[0], [1], [2], [3], [4]]
"""Their TVaR at 75% is 3.8."""
LINES = [
    ["line", "role", "distribution"],
    ["A", "retained", "data"],
    ["B", "subject", "data"],
    ["C", "reinsurer", "data"],
]
# B hedges C and adds to A, so all of it is ceded: the worst year then costs each party 10.
DATA = [["A", "B", "C"], *[[n, n, 10 - n] for n in range(11)]]


def result(book, formula):
    """A formula's value, and what CESSION_WHY says of it."""
    book.type("Y1", formula)
    book.type("Z1", "=CESSION_WHY(Y1)")
    return book.value("Y1"), book.value("Z1")


@pytest.fixture
def model(book):
    book.fill("A1", LINES)
    book.fill("E1", DATA)
    return book


def test_the_wizard_has_every_function_with_its_help(calc):
    wizard = calc.wizard()
    for name, function in FUNCTIONS.items():
        arguments = [[each.name, each.help, each.optional] for each in function.arguments]
        assert wizard[name] == [function.help, arguments]
    assert wizard[calls.WHY][0] == calls.WHY_HELP


@pytest.mark.parametrize("losses", ["A1:A5", "A1:A99", "A:A", "{0;1;2;3;4}", "Losses"])
def test_losses_come_in_any_form(book, losses):
    book.fill("A1", FIVE)
    book.name("Losses", "$Sheet1.$A$1:$A$5")
    assert result(book, f"=TVAR({losses};0.75)")[0] == pytest.approx(3.8)


def test_an_array_formula_takes_calculated_losses(book):
    book.fill("A1", FIVE)
    book.type_array("C1", "=TVAR(A1:A5*2;0.75)")
    assert book.value("C1") == pytest.approx(7.6)


def test_a_model_in_whole_columns_with_omitted_arguments(model):
    model.type("Y1", '=OPT_QS(A1:C4;;0.95;"total";;E:G)')
    assert model.value("Y1") == pytest.approx(20)


def test_a_table_fills_an_array_formula(model):
    model.type_array("J1:K3", '=OPT_QS(A1:C4;;0.95;"curve";;E1:G12)')
    assert [model.value(at) for at in ("J1", "K1", "J2")] == ["share", "total", 0]
    assert model.value("K2") == pytest.approx(30)


def test_a_table_follows_an_edit_and_its_undoing(model):
    model.type_array("J1:K3", '=OPT_QS(A1:C4;;0.95;"curve";;E1:G12)')
    for worst, total in ((10, 30), (15, 35), (10, 30)):
        model.fill("E12", [[worst]])
        assert model.value("K2") == pytest.approx(total)


def test_true_is_one_alone_and_in_a_table(model):
    model.type("J1", '=OPT_QS(A1:C4;;0.95;"on_edge";;E1:G12)')
    model.type_array("L1:M40", '=OPT_QS(A1:C4;;0.95;"all";;E1:G12)')
    assert model.value("J1") == 1
    assert {row[11]: row[12] for row in model.values("Sheet1")}["on_edge"] == 1


def test_text_in_an_answer_can_be_compared(model):
    summary = 'OPT_QS(A1:C4;;0.95;"summary";;E1:G12)'
    model.type("J1", f"={summary}")
    model.fill("J2", [[model.value("J1")]])
    model.type("J3", f"=AND(J1=J2;{summary}=J2)")
    assert model.value("J3") == 1


def test_a_table_can_be_searched_as_the_manual_says(model):
    model.type_array("J1:L2", '=OPT_QS(A1:C4;;0.95;"curve";;E1:G12)')
    model.type_array("J4", '=INDEX(J2:L2;1;MATCH("total";J1:L1&"";0))')
    assert model.value("J4") == pytest.approx(30)


def test_a_failure_is_an_error_value_that_other_formulas_see(book):
    value, why = result(book, "=LOGNORMAL_MEAN(0;-1)")
    assert value == VALUE
    assert "sigma" in why
    book.type("A1", "=SUM(Y1:Y2)")
    book.type("A2", '=IFERROR(Y1;"caught")')
    assert [book.value("A1"), book.value("A2")] == [VALUE, "caught"]


def test_the_reason_names_the_place_and_goes_when_it_is_mended(model):
    model.type("B3", "subjet")
    value, why = result(model, '=OPT_QS(A1:C4;;0.5;"share";;E1:G12)')
    assert value == VALUE
    assert why.startswith("Lines, row")
    assert "Did you mean 'subject'?" in why
    model.type("B3", "subject")
    assert model.value("Y1") == pytest.approx(1)
    assert "subjet" not in model.value("Z1")


def test_why_gives_warnings_and_says_when_there_are_none(book):
    book.fill("A1", FIVE)
    assert result(book, "=LOGNORMAL_MEAN(0;1)")[1] == calls.ALL_WELL
    assert result(book, "=TVAR(A1:A5;0.99)")[1].startswith("Warning: ")
    assert result(book, "=1/0")[1] == "Sheet1.Y1 does not call a Cession function."


def test_why_follows_a_calculated_argument_to_its_own_call(book):
    assert "sigma" in result(book, "=LOGNORMAL_SD(7;1-2)")[1]
    value, why = result(book, "=LOGNORMAL_SD(7;NA())")
    assert value == {"error": "#N/A"}
    assert "another part of the formula" in why


@pytest.mark.parametrize(
    ("formula", "argument"),
    [
        ("=TVAR(A1:A5;0.75)", "losses"),
        ("=TVAR(B1:B5;0.75;A1:A5)", "weights"),
        ("=LOGNORMAL_MEAN(A3;1)", "mu"),
        ("=NORMAL_QS(3;5;1;A3)", "retained_correlation"),
    ],
)
def test_an_error_cell_is_never_read_as_blank_or_zero(book, formula, argument):
    book.fill("A1", [[1, 1]] * 5)
    book.type("A3", "=1/0")
    value, why = result(book, formula)
    assert "error" in value
    assert why == f"{argument}: Sheet1.A3 shows the error #DIV/0!"


def test_nor_is_an_error_inside_a_calculated_array(book):
    book.fill("A1", FIVE)
    book.type_array("C1", "=TVAR(1/A1:A5;0.75)")
    assert "error" in book.value("C1")


def test_an_error_outside_the_arguments_is_not_blamed(book):
    book.type("Z9", "=1/0")
    assert "Z9" not in result(book, "=TVAR(AC1:AC20;0.75)")[1]


@pytest.mark.parametrize("blank", ["A1", "$Sheet1.$A$1", "'It''s here'.A1", "Mu"])
def test_a_blank_cell_is_not_read_as_zero(book, blank):
    book.add_sheet("It's here")
    book.name("Mu", "$Sheet1.$A$1")
    assert result(book, f"=LOGNORMAL_MEAN({blank};1)") == (
        VALUE,
        "mu: needs a number, but is blank",
    )
    for sheet in ("Sheet1", "It's here"):
        book.type(f"{sheet}.A1", "0")
    assert book.value("Y1") == pytest.approx(1.6487212707)


def test_a_blank_and_a_zero_in_like_formulas_are_told_apart_or_refused(book):
    book.fill("A1", [[0, 1], [None, 2], [0, 2]])
    for row in (1, 2, 3):
        book.type(f"C{row}", f"=LOGNORMAL_MEAN(A{row};B{row})")
    book.recalculate()
    assert book.value("C1") == pytest.approx(1.6487212707)
    # Calc makes the very same call for rows 2 and 3.
    assert [book.value("C2"), book.value("C3")] == [VALUE, VALUE]
    book.type("D3", "=CESSION_WHY(C3)")
    assert "Sheet1.A2, which is blank" in book.value("D3")


def test_text_that_looks_like_a_formula_stays_text(model):
    for at in ("A3", "F1"):
        model.fill(at, [["=Überschaden"]])
    model.fill("I1", [["treaty", "line", "type", "share"]])
    model.fill("I2", [["=2+2", "=Überschaden", "quota share", 0.5]])
    model.type_array("N1:O2", '=TREATY_STATS(A1:C4;I1:L2;"treaties";;E1:G12)')
    assert model.value("N2") == "=2+2"


def test_a_relative_path_starts_from_the_workbooks_folder(model, tmp_path):
    formula = '=OPT_QS(A1:C4;;0.95;"total";;"Schäden.csv")'
    assert "this workbook is unsaved" in result(model, formula)[1]
    text = "\n".join(",".join(map(str, row)) for row in DATA)
    (tmp_path / "Schäden.csv").write_text(text, encoding="utf-8")
    model.save(tmp_path / "model.ods", "calc8")
    model.open(tmp_path / "model.ods")
    model.recalculate()
    assert model.value("Y1") == pytest.approx(20)


def test_the_next_call_starts_another_process_if_the_first_dies(book):
    assert result(book, "=TVAR({0;1;2;3;4};0.75)")[0] == pytest.approx(3.8)
    (first,) = book.workers()
    os.kill(first, signal.SIGKILL)
    assert result(book, "=TVAR({0;1;2;3;4};0.6)")[0] == pytest.approx(3.5)
    (second,) = book.workers()
    assert second != first


@pytest.mark.parametrize(("suffix", "kind"), [("ods", "calc8"), ("xlsx", "Calc MS Excel 2007 XML")])
def test_a_workbook_saved_by_calc_is_live_when_opened_again(book, tmp_path, suffix, kind):
    book.fill("A1", FIVE)
    book.type("C1", "=TVAR(A1:A5;0.75)")
    book.save(tmp_path / f"saved.{suffix}", kind)
    book.open(tmp_path / f"saved.{suffix}")
    book.type("A5", "9")
    assert book.value("C1") == pytest.approx(7.8)


@pytest.mark.parametrize("read_only", [False, True])
def test_excels_formulas_are_linked_wherever_they_are(calc, tmp_path, read_only):
    with xlsxwriter.Workbook(tmp_path / "excel.xlsx") as workbook:
        sheet = workbook.add_worksheet("Open")
        sheet.write_column("A1", range(5))
        workbook.define_name("Tail", "=TVAR(Open!$A$1:$A$5,0.75)")
        sheet.write_column("B1", ["=Tail", "=_xludf.TVAR(A1:A5,0.75)", '="TVAR("&TVAR(A1:A5,0.75)'])
        sheet.write_array_formula("B4", "=TVAR(A1:A5*1,0.75)")
        locked = workbook.add_worksheet("Locked")
        locked.write("A1", "=TVAR(Open!A1:A5,0.75)")
        locked.write_array_formula("A2:A3", "=TVAR(Open!A1:A5*1,0.75)")
        locked.protect("secret")
    calc.open(tmp_path / "excel.xlsx", read_only)
    for at in ("B1", "B2", "B4", "Locked.A1", "Locked.A3"):
        assert calc.value(at) == pytest.approx(3.8), at
    assert calc.value("B3") == "TVAR(3.8"
    assert calc.is_protected("Locked")
    assert not calc.modified()
