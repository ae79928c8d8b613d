"""What a cell waits for: the first call in a new process, and many cells of one model.

The calls go through the UDF module with xlwings loaded, as Excel's do. Excel, VBA and COM are
not in the figures. An argument sets the number of rounds.
"""

import os
import statistics
import subprocess
import sys
from functools import partial
from itertools import cycle, islice
from tempfile import TemporaryDirectory
from unittest import mock

from timing import machine, medians, seconds

from cession.hosts.excel.launch import START
from cession.hosts.excel.start import load_xlwings
from cession.hosts.excel.values import OMITTED
from cession.sheet import FUNCTIONS, cache
from cession.studies.capital import optimize

CELLS = 200
ROUNDS = int(sys.argv[1]) if sys.argv[1:] else 7
FUNCTION = FUNCTIONS["OPT_QS"]
NAMES = " ".join(argument.name for argument in FUNCTION.arguments)
MODEL = (FUNCTION.check.arguments["lines"], [[1, 0.2, 0.4], [0.2, 1, 0.4], [0.4, 0.4, 1]])


def first_call(compiled: str) -> None:
    """Time new interpreters from start to answer. Bytecode is kept, as when installed."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": compiled}
    loaded = f"{START}from cession.hosts.excel import udfs"
    programs = {
        "Python alone": "pass",
        "with xlwings and Cession": loaded,
        "and the first OPT_QS (target 1 s)": (
            f"{loaded};assert udfs.reply_to('OPT_QS', ('', {NAMES!r}, *{MODEL!r}))[0] == 0"
        ),
    }
    print(f"A new process, median of {ROUNDS}")
    for name, program in programs.items():
        command = [sys.executable, "-P", "-c", f"{program};import os;os._exit(0)"]
        start = partial(subprocess.run, command, check=True, env=environment)
        taken = medians({name: start}, ROUNDS)[name]
        print(f"  {name:<46}{1000 * taken:>11,.1f} ms")


def many_cells() -> None:
    """Count the searches behind one cell and behind many, and time both."""
    load_xlwings()
    from cession.hosts.excel import udfs

    outputs = [*FUNCTION.outputs, "all", "summary", "warnings"]

    def calculate(cells: int) -> None:
        cache.clear()
        for output in islice(cycle(outputs), cells):
            error, note, *_ = udfs.reply_to("OPT_QS", ("", NAMES, *MODEL, OMITTED, output))
            assert not error, note

    print(f"Cells that ask for {len(outputs)} outputs of one model, median of {ROUNDS}")
    for cells in (1, CELLS):
        with mock.patch.object(optimize, "_optimize", wraps=optimize._optimize) as search:
            calculate(cells)
        taken = statistics.median(seconds(partial(calculate, cells)) for _ in range(ROUNDS))
        label = f"cells: {cells}, searches: {search.call_count}"
        print(f"  {label:<46}{1000 * taken:>11,.1f} ms")


if __name__ == "__main__":
    print(machine())
    with TemporaryDirectory() as folder:
        first_call(folder)
    many_cells()
