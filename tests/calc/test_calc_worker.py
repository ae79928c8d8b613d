"""The process that Calc starts, without Calc."""

import subprocess
import sys

import pytest

from cession.hosts.calc.office import wire
from cession.sheet import FUNCTIONS
from cession.tables import as_grid


def test_no_file_beside_a_workbook_is_run_even_if_python_was_started_carelessly(tmp_path):
    (tmp_path / "scipy.py").write_text("open(__file__ + '.ran', 'w').close()")
    declared = FUNCTIONS["OPT_LAYER"]
    names = [each.name for each in declared.arguments]
    given = [declared.check.arguments.get(name) for name in names]
    arguments = [None if each is None else as_grid(each) for each in given]
    request = {"function": "OPT_LAYER", "names": names, "arguments": arguments}
    # With -c and no -P, the import path starts with the working folder, whichever that is.
    command = [sys.executable, "-c", "from cession.hosts.calc.worker import main; main()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        wire.send(worker.stdin, {**request, "file": str(tmp_path / "model.ods")})
        reply = wire.receive(worker.stdout)
    assert reply["rows"] == [[pytest.approx(declared.check.expected, abs=declared.check.tolerance)]]
    assert not list(tmp_path.glob("*.ran"))
