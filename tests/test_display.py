"""Tables as a terminal and a notebook show them."""

import pytest
from rich.console import Console
from rich.text import Text

import cession as c
from cession.books.labels import sides_of
from cession.cli.terminal import print_table
from cession.studies.display import Output, Table, show, show_error

COLUMNS = (Output("line", "Line", "text"), Output("mean", "Mean"), Output("mean_se", "Error"))
TABLE = Table("Means", COLUMNS, (("<b>", 1234.5, 0.456), ("Motor", 7.0, None)))


def test_a_table_prints_in_columns_with_each_error_beside_its_figure():
    assert str(TABLE).splitlines() == [
        "Means",
        "Line             Mean",
        "<b>    1,234.5 ± 0.46",
        "Motor               7",
    ]


def test_a_name_stays_text_in_a_notebook():
    assert "<tr><td>&lt;b&gt;</td><td>1,234.5 ± 0.46</td></tr>" in TABLE._repr_html_()


@pytest.mark.parametrize(
    ("value", "unit", "error", "text"),
    [
        (1_527_915_468.0, "amount", 180_000.0, "1,527,900,000"),
        (237.356, "amount", 0.75, "237"),
        (15.144, "amount", 0.075, "15.1"),
        (8.7123, "amount", 0.6, "8.7"),
        (95.4, "amount", 500.0, "100"),
        (-0.004, "amount", 0.16, "0.00"),
        (0.3613, "share", 0.0032, "36.1%"),
        (0.936612, "share", 1.8e-5, "93.66%"),
        (2.52, "amount", 1e-16, "2.52"),
        (1234.5678, "amount", None, "1,234.57"),
        (float("inf"), "amount", 1.0, "infinite"),
    ],
)
def test_a_figure_has_the_digits_that_its_error_supports(value, unit, error, text):
    assert show(value, unit, error) == text


def test_a_summary_is_rounded_and_the_figures_are_not():
    roles = ("retained", "subject", "reinsurer")
    model = c.Model([c.Line(role, c.Lognormal.from_cv(3e8, 0.5), role) for role in roles])
    found = c.optimize_quota_share(model, simulation=c.Simulation(4096))
    assert 1e5 < found.total_se < 1e7
    said = found.summary().partition(" total ")[2].partition(", ")[0]
    assert said.endswith("00,000")
    assert float(said.replace(",", "")) == pytest.approx(found.total, abs=found.total_se)
    assert said in repr(found).splitlines()[3]
    assert found.to_dict()["total"] == found.total != round(found.total)


def test_a_row_to_copy_has_no_separators_and_a_figure_with_no_error_may_print_roughly():
    columns, rows = (Output("a", "a", "text"), Output("b", "b")), (("x, y", 512_345.0),)
    assert Table("", columns, rows, "as typed").readable()[1] == ["x, y", "512345"]
    assert Table("", columns, rows, "roughly").readable()[1] == ["x, y", "512,000"]


def test_a_small_error_is_written_out():
    assert show_error(7.31e-5, "amount") == "0.000073"


def test_a_terminal_gets_a_wide_table_in_parts_that_fit_and_a_pipe_gets_it_whole(
    monkeypatch, capsys
):
    names = [Output("plan", "Plan", "text"), Output("layer", "Layer", "text")]
    figures = [Output(f"f{at}", f"F{at}") for at in range(14)]
    rows = [("A", f"L{row}", *(1000.0 * row + at for at in range(14))) for row in range(1, 21)]
    table = Table("Wide", (*names, *figures), tuple(rows))
    monkeypatch.setenv("COLUMNS", "50")
    print_table(table)
    assert len(capsys.readouterr().out.splitlines()) == 23
    monkeypatch.setattr(Console, "is_terminal", True)
    print_table(table)
    lines = [Text.from_ansi(line).plain for line in capsys.readouterr().out.splitlines()]
    assert max(map(len, lines)) <= 50
    cells = [cell for line in lines if line.split()[:2] == ["A", "L7"] for cell in line.split()[2:]]
    assert cells == [f"7,0{at:02}" for at in range(14)]


def test_names_on_a_chart_move_off_each_other_and_off_other_points():
    apart = [("Full cover", (100, 0)), ("Expiring", (300, 0))]
    assert sides_of(apart) == ["above", "above"]
    assert sides_of(apart, [(300, 15)]) == ["above", "right"]
    assert sides_of([("No treaty", (0, 90))]) == ["right"]
    first, second = sides_of([("Full cover", (100, 0)), ("Expiring", (120, 2))])
    assert first != second
    assert (first, second) != ("right", "left")
