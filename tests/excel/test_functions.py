"""Each worksheet function, through the VBA and the server's side of a call."""

import copy
import subprocess
import sys
from itertools import cycle, islice
from unittest import mock

import pytest

from cession._engine import sampling, split
from cession.hosts.calls import call
from cession.hosts.excel.build import write_workbook
from cession.hosts.excel.launch import START
from cession.hosts.excel.udfs import reply_to
from cession.hosts.excel.values import OMITTED
from cession.papers import zhang
from cession.sheet import FUNCTIONS, OPT_QS
from cession.sheet.cache import FixedGrid
from cession.tables import as_grid
from excel.windows import com_error_value

_AWKWARD = {"#N/A": 2042, "#DIV/0!": 2007, "#SPILL!": 2045, "#ERROR": 2099}


def as_com(value):
    rows = [[float(c) if type(c) is int else c for c in row] for row in as_grid(value)]
    return tuple(map(tuple, rows)) if len(rows) * len(rows[0]) > 1 else rows[0][0]


def with_error(known, error):
    """The error in place of a whole argument, and then of a table's last number."""
    yield error
    if isinstance(table := known and as_com(known), tuple):
        rows = list(map(list, table))
        numbers = [(row, i) for row in rows for i, cell in enumerate(row) if type(cell) is float]
        for row, index in numbers[-1:]:
            row[index] = error
            yield tuple(map(tuple, rows))


@pytest.fixture
def send():
    """Call a function with its known case, some arguments changed. Gives error, note and cells."""

    def sent(name, **changes):
        names = [argument.name for argument in FUNCTIONS[name].arguments]
        known = FUNCTIONS[name].check.arguments
        given = {key: as_com(value) for key, value in known.items() if value is not None} | changes
        arguments = ("", " ".join(names), *(given.get(each, OMITTED) for each in names))
        error, note, _, *cells = reply_to(name, arguments)
        return error, note, cells

    return sent


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_its_known_answer_and_leaves_its_tables_for_the_next_cell(name):
    check = FUNCTIONS[name].check
    known = {key: as_grid(value) for key, value in check.arguments.items() if value is not None}
    given = {key: FixedGrid(copy.deepcopy(rows)) for key, rows in known.items()}
    outcome = call(name, [given.get(each.name) for each in FUNCTIONS[name].arguments])
    assert not outcome.error, outcome.reason
    assert given == known
    assert outcome.rows == [[pytest.approx(check.expected, abs=check.tolerance)]]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_error_in_any_argument_is_never_read_as_a_blank(send, name):
    for argument in FUNCTIONS[name].arguments:
        known = FUNCTIONS[name].check.arguments.get(argument.name)
        for code, number in _AWKWARD.items():
            for value in with_error(known, com_error_value(number)):
                error, note, _ = send(name, **{argument.name: value})
                assert error == 2015, (argument.name, value)
                assert code in note, (argument.name, note)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_needed_argument_that_is_omitted_blank_or_text_is_refused_as_such(send, name):
    for argument in FUNCTIONS[name].arguments:
        # A blank table of treaties is a programme with none.
        if argument.optional or argument.kind == "text" or argument.name == "treaties":
            continue
        replies = [send(name, **{argument.name: each}) for each in (OMITTED, None, "", "abc")]
        assert [error for error, _, _ in replies] == [2015] * 4, argument.name
        omitted, blank, empty, text = (note for _, note, _ in replies)
        assert "omitted" in omitted
        assert blank == empty != omitted
        assert "unexpectedly" not in blank + text


def test_the_self_check_passes_in_the_model_of_excel(tmp_path, open_in_model):
    write_workbook(tmp_path / "check.xlsm", example="self_check")
    excel = open_in_model(tmp_path / "check.xlsm")
    excel.recalculate()
    verdicts = {row[0]: row[4] for row in excel.get("A1:E200", "Self-check")}
    assert {name: verdicts[name] for name in FUNCTIONS} == dict.fromkeys(FUNCTIONS, "pass")
    assert len(excel.sent) >= len(FUNCTIONS)


def test_the_best_share_in_the_example_follows_a_correlation(example, open_in_model):
    excel = open_in_model(example)
    rows = excel.app.sheet("Study").rows()
    labels = [row[0] for row in rows]
    # The matrix's row for Z is the last that is named so, and its first number is X with Z.
    x_with_z = len(labels) - labels[::-1].index("Z")
    share = f"B{labels.index('Best share, or best retention') + 1}"
    excel.put(f"B{x_with_z}", [[0.4]], "Study")
    known = OPT_QS(zhang.LINES, [[1, 0, 0.4], [0, 1, 0], [0.4, 0, 1]])
    assert excel.get(share, "Study") == pytest.approx(known, abs=0.01)


def test_a_cell_waits_for_no_library_that_it_does_not_use():
    program = f"{START}import cession.hosts.excel.udfs, sys; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", program], check=True, capture_output=True)
    slow = {"pandas", "polars", "matplotlib", "scipy", "xlsxwriter", "pyopenvba"}
    assert slow.isdisjoint(run.stdout.decode().split())


def test_many_cells_of_one_model_cost_one_simulation(send):
    outputs = islice(
        cycle(["share", "total", "insurer", "saving", "share_se", "all", "curve"]), 200
    )
    with (
        mock.patch.object(split, "drawn_minimum", wraps=split.drawn_minimum) as search,
        mock.patch.object(sampling, "annual", wraps=sampling.annual) as simulate,
    ):
        assert {send("OPT_QS", level=0.985, output=output)[0] for output in outputs} == {0}
    assert (search.call_count, simulate.call_count) == (1, 1)
