import importlib
from contextlib import contextmanager
from typing import Annotated
from unittest import mock

import numpy as np
import pytest

from cession.books.examples import EXAMPLES, Example
from cession.books.page import Page
from cession.errors import warn
from cession.hosts.excel.build import write_addin, write_workbook
from cession.sheet import FUNCTIONS
from cession.sheet.declare import Check, Help, worksheet_function
from excel.model import Excel
from excel.windows import windows_xlwings

Anything = Annotated[object, Help("table", 'Any "cells", at 5 € each.')]


def ECHO(first: Anything, type: Anything = None):
    """Show the arguments as Python gets them."""
    return repr((first, type))


def MISBEHAVE(how: Anything):
    """Give an awkward answer."""
    how = how[0][0]
    if how == "import":
        return importlib.import_module("planted").__name__
    if how == "warn":
        warn("On the edge.")
        return 1.5
    return {
        "nan": float("nan"),
        "table": [["a", np.float64(1.5), True], ["b" * 300, np.int64(2), ""]],
        "row": [[1, 2, 3]],
        "column": [[1], [2], [3]],
    }[how]


@contextmanager
def _probes():
    with mock.patch.dict(FUNCTIONS):
        for function in (ECHO, MISBEHAVE):
            worksheet_function("Probes", Check({}, 0, 0, "none"))(function)
        yield


@pytest.fixture
def probes():
    """Two more worksheet functions, declared as any new one would be."""
    with _probes():
        yield


@pytest.fixture(scope="session")
def probed(tmp_path_factory):
    """An empty sheet, with wrappers for the probes too."""
    path = tmp_path_factory.mktemp("excel") / "blank.xlsm"
    blank = Example("Blank", lambda book: book.writer.draw(Page("Data")))
    with _probes(), mock.patch.dict(EXAMPLES, blank=blank):
        write_workbook(path, example="blank")
    return path


@pytest.fixture(scope="module")
def xlwings():
    with windows_xlwings() as package:
        yield package


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    path = tmp_path_factory.mktemp("excel") / "zhang.xlsm"
    write_workbook(path)
    return path


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("excel") / "cession.xlam"
    write_addin(path)
    return path


@pytest.fixture
def open_in_model(monkeypatch):
    return lambda path, code=None: Excel(path, monkeypatch, code)
