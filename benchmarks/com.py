"""What a cell waits for through xlwings' real DLL and COM server. It needs Windows, or Wine:

    python run.py windows benchmarks/com.py

The values are built as the VBA builds them. The time is that of the COM calls alone, so the VBA's
own loops are not in it. "Cell by cell" is how a workbook built by version 0.1.0 sends a table.
"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pyopenvba.interpreter import EMPTY, MISSING, VBAArray
from timing import machine

from cession.sheet import FUNCTIONS

if sys.platform != "win32":
    print(__doc__)
    sys.exit()
sys.path.append(str(Path(__file__).parents[1] / "tests"))
from windows import com

Rows = list[list[object]]
MODULE = "cession.hosts.excel.udfs"
DIRECT = "directly in Python"
LINES: Rows = [
    ["line", "role", "distribution", "mu", "sigma"],
    ["X", "retained", "lognormal", 19.5, 0.16],
    ["Y", "reinsurer", "lognormal", 20.0, 0.25],
    ["Z", "subject", "lognormal", 17.0, 1.1],
]
CORRELATION: Rows = [[1.0, 0.0, 0.1], [0.0, 1.0, 0.9], [0.1, 0.9, 1.0]]
server = com.start()


def row(items: list[object], kind: str = "Variant") -> VBAArray:
    return VBAArray([(0, len(items) - 1)], items=items, element_type=kind)


def cell_by_cell(rows: Rows) -> VBAArray:
    items = [cell for column in zip(*rows, strict=True) for cell in column]
    return VBAArray([(1, len(rows)), (1, len(rows[0]))], items=items)


class Ticket(str):
    """A table that the server has."""


def sent(rows: Rows) -> Ticket:
    cells = [cell for each in rows for cell in each]
    places = [place for place, cell in enumerate(cells) if type(cell) is not float]
    numbers = row([cell if type(cell) is float else 0.0 for cell in cells], "Double")
    others = row([cells[place] for place in places] or [EMPTY])
    packed = row([len(rows[0]), numbers, len(places), row(places or [0], "Long"), others])
    return Ticket(server.call("CallUDF", MODULE, "KEEP_TABLE", packed)[3])


def call(name: str, *values: object) -> None:
    declared = FUNCTIONS[name].arguments
    given = [*values, *[MISSING] * (len(declared) - len(values))]
    pairs = zip(declared, given, strict=True)
    names = " ".join("*" * isinstance(value, Ticket) + each.name for each, value in pairs)
    reply = server.call("CallUDF", MODULE, name, row([str(Path.cwd()), names, *given]))
    assert reply[0] == 0, reply[1]


def compare(title: str, jobs: dict[str, Callable[[], object]], rounds: int) -> None:
    """Print each job's median time. They take turns, so that noise falls on all."""
    times: dict[str, list[float]] = {label: [] for label in jobs}
    for _ in range(rounds + 1):
        for label, job in jobs.items():
            clock = time.perf_counter if label == DIRECT else lambda: server.seconds
            start = clock()
            job()
            times[label].append(clock() - start)
    print(f"{title}, median of {rounds}")
    for label, each in times.items():
        print(f"  {label:<46}{1000 * statistics.median(each[1:]):>11,.2f} ms", flush=True)


def large_range() -> None:
    losses: Rows = [[random.lognormvariate(0, 1)] for _ in range(100_000)]

    def edited() -> None:
        losses[0][0] = random.random()
        tickets.append(sent(losses))
        call("TVAR", tickets[-1], 0.99)

    tickets: list[Ticket] = []
    jobs = {
        DIRECT: partial(FUNCTIONS["TVAR"].function, losses, 0.99),
        "cell by cell": partial(call, "TVAR", cell_by_cell(losses), 0.99),
        "a new or edited range": edited,
        "a range that was sent before": lambda: call("TVAR", tickets[-1], 0.99),
    }
    compare("TVAR of 100,000 cells", jobs, 7)


def cached_cell() -> None:
    tables = (LINES, CORRELATION)
    jobs = {
        DIRECT: partial(FUNCTIONS["OPT_QS"].function, *tables, 0.99),
        "a COM call that does nothing": partial(server.call, "Len", ""),
        "cell by cell": partial(call, "OPT_QS", *map(cell_by_cell, tables), 0.99),
        "by its tables' tickets": partial(call, "OPT_QS", *map(sent, tables), 0.99),
    }
    compare("A cached OPT_QS", jobs, 200)


if __name__ == "__main__":
    print(machine())
    print("Target: half the times of version 0.1.0, which docs/benchmarks.md gives.")
    large_range()
    cached_cell()
