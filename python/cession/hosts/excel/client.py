"""One call through xlwings' DLL and its COM server, made as the VBA makes it. For Windows only."""

import ctypes
import importlib
import sys
from contextlib import chdir
from pathlib import Path
from typing import Any, cast

from cession.hosts.excel import launch

_VT_BSTR = 8


class Variant(ctypes.Structure):
    """COM's value of any type."""

    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


def activate(dll: ctypes.CDLL, command: str) -> int | str:
    """The address of the server that the DLL has started by a command, or else the DLL's reason."""
    windows: Any = ctypes
    windows.windll.ole32.CoInitialize(None)
    result = Variant()
    # VBA gives a DLL its text in the system's code page.
    text = command.encode("mbcs", "replace")
    failed = dll.XLPyDLLActivateAuto(ctypes.byref(result), text, 1)
    if not failed:
        return int(result.pointer)
    return ctypes.wstring_at(result.pointer) if result.kind == _VT_BSTR else "The DLL failed."


def start(dll: str) -> int | str:
    """Activate this Python's server."""
    python = Path(sys.executable)
    with chdir(python.parent):
        command = launch.COMMANDS["SERVE"].format(f".\\{python.name}", 0)
        return activate(cast("Any", ctypes).WinDLL(dll), command)


def main(dll: str) -> None:
    """Print the TVaR at 80% of the numbers 1 to 10, as this Python's server gives it."""
    found = start(dll)
    if isinstance(found, str):
        sys.exit(found.splitlines()[0])
    com = importlib.import_module("pythoncom")
    server = com.ObjectFromAddress(found, com.IID_IDispatch)
    sent = ("", "losses level", tuple(map(float, range(1, 11))), 0.8)
    call = (server.GetIDsOfNames("CallUDF"), 0, com.DISPATCH_METHOD, True)
    error, note, _, *cells = server.Invoke(*call, "cession.hosts.excel.udfs", "TVAR", sent)
    if error:
        sys.exit(note)
    print(*cells)
