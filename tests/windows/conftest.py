"""These tests need Windows, or Wine: `python run.py windows`."""

import faulthandler
import sys

import pytest

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]


@pytest.fixture(autouse=True, scope="session")
def _no_false_alarms():
    """COM raises and handles an exception when a server has gone, which Python calls fatal."""
    faulthandler.disable()
