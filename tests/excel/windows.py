"""xlwings' Windows engine, for the buttons. Off Windows, pywin32 beneath it is a stand-in."""

import atexit
import ctypes
import importlib
import sys
from contextlib import contextmanager
from datetime import datetime
from unittest import mock

from cession.hosts.excel.start import load_xlwings

_PYWIN32 = """pythoncom pywintypes win32api win32con win32gui win32process win32timezone
    win32com win32com.client"""


def com_error_value(number):
    """The integer that pywin32 makes of VBA's CVErr(number)."""
    return 0x800A0000 + number - 2**32


if sys.platform == "win32":
    from pywintypes import com_error
else:

    class com_error(Exception):
        def __init__(self, *details):
            super().__init__(*details)
            self.hresult, _, self.excepinfo, _ = details


def refusal(description):
    """The error that pywin32 raises where Excel refuses a step."""
    details = (0, "Microsoft Excel", description, None, 0, -2146827284)
    return com_error(-2147352567, "Exception occurred.", details, None)


def _pywin32():
    modules = {name: mock.MagicMock(name=name, __file__=name) for name in _PYWIN32.split()}
    for name, module in modules.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(modules[parent], child, module)
    modules["pywintypes"].TimeType = datetime
    modules["pywintypes"].com_error = com_error
    modules["pywintypes"].error = OSError
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(modules["win32com.client"], name, type(name, (), {}))
    return modules


def _forget():
    for name in list(sys.modules):
        if name.startswith(("xlwings", "cession.hosts.excel.buttons")):
            del sys.modules[name]
    vars(sys.modules["cession.hosts.excel"]).pop("buttons", None)


@contextmanager
def windows_xlwings():
    """The xlwings package as it is on Windows."""
    load_xlwings()
    import xlwings

    if sys.platform == "win32":
        yield xlwings
        return
    pywin32 = _pywin32()
    libraries = dict.fromkeys(("oledll", "windll", "PyDLL"), mock.MagicMock())
    sys.modules.update(pywin32)
    try:
        with mock.patch.multiple(ctypes, create=True, **libraries):
            engine = importlib.import_module("xlwings._xlwindows")
    finally:
        for name in pywin32:
            del sys.modules[name]
    atexit.unregister(engine.cleanup)
    xlwings.engines.add(xlwings.Engine(impl=engine.engine))
    xlwings.engines.active = xlwings.engines["excel"]
    try:
        yield xlwings
    finally:
        _forget()
