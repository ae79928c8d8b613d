"""The model of Excel on a real Windows: its VBA loads the DLL, starts Python and calls it."""

import ctypes
import os
from contextlib import suppress

import win32com.client
from pyopenvba.interpreter import VBAInt, VBAObject, VBARuntimeError, method

from cession.hosts.excel.client import activate
from cession.sheet import FUNCTIONS
from excel.model import Excel, to_python, to_vba
from windows.com import ComFailure, Server

_kernel = ctypes.WinDLL("kernel32")
_kernel.LoadLibraryW.restype = ctypes.c_void_p

_ACTIVATED = """
Private Function Activated(ByRef result As Variant, ByVal text As String, ByVal mode) As Long
    Dim found As Variant
    found = CreateObject("Windows").Activate(text)
    If IsObject(found(0)) Then Set result = found(0) Else result = found(0): Activated = 1
End Function
"""


class _Automation(VBAObject):
    """One of Windows' own objects, such as its file system or its shell."""

    def __init__(self, target):
        self._target = target

    def vba_get(self, name, args=(), named=None):
        found = getattr(self._target, name)
        if callable(found) and not hasattr(found, "_oleobj_"):
            found = found(*map(to_python, args))
        if isinstance(found, str):
            # Wine's shell counts the final null as part of an expanded text.
            return found.removesuffix("\0")
        return _Automation(found) if hasattr(found, "_oleobj_") else to_vba(found)

    def vba_set(self, name, value, *_, **__):
        setattr(self._target, name, value)


class _Python(VBAObject):
    def __init__(self, excel, server):
        self.excel, self.server = excel, server

    @method
    def CallUDF(self, script, fname, args):
        self.excel.sent.append((fname, to_python(args)))
        try:
            return to_vba(self.server.call("CallUDF", script, fname, args))
        except ComFailure as failure:
            raise VBARuntimeError(462, str(failure)) from None


class _Windows(VBAObject):
    """The functions that the VBA declares, which the model cannot call by itself."""

    def __init__(self, excel):
        self.excel = excel

    @method
    def LoadLibraryW(self, path):
        if handle := _kernel.LoadLibraryW(path):
            self.excel.handles.append(handle)
        return VBAInt(bool(handle), "Long")

    @method
    def SetEnvironmentVariableW(self, variable, text):
        return VBAInt(_kernel.SetEnvironmentVariableW(variable, text), "Long")

    @method
    def Environ(self, name):
        return os.environ[name]

    @method
    def Activate(self, command):
        self.excel.starts += 1
        found = activate(ctypes.WinDLL("", handle=self.excel.handles[-1]), command)
        if isinstance(found, str):
            self.excel.refusal = found
        else:
            self.excel.pythons.append(found := _Python(self.excel, Server(found)))
        array = to_vba([""])
        array.items[0] = found
        return array


class RealExcel(Excel):
    """Only Excel itself and the interpreter of its VBA are still a model."""

    ADAPTATIONS = (
        (r"\bStrPtr\(", "("),
        (r"\b(LoadLibraryW|SetEnvironmentVariableW|Environ)\(", r'CreateObject("Windows").\g<0>'),
        (r"(?s)XLPyDLLActivateAuto(\(result, Replace.*)", rf"Activated\1{_ACTIVATED}"),
    )

    def __init__(self, path, monkeypatch, code=None):
        super().__init__(path, monkeypatch, code)
        self.starts, self.handles, self.refusal = 0, [], ""

    def _create(self, name):
        if name == "Windows":
            return _Windows(self)
        return _Automation(win32com.client.dynamic.Dispatch(name))

    def in_server(self, statement):
        """Run a statement in the Python that answers the cells."""
        self.pythons[-1].server.call("Exec", statement)

    def stop_server(self):
        """End that Python, as a crash would."""
        with suppress(ComFailure):
            self.in_server("import os; os._exit(1)")

    def close(self):
        """Let go of Python and the DLL, as Excel does when it quits."""
        self.stop_server()
        for handle in self.handles:
            _kernel.FreeLibrary(ctypes.c_void_p(handle))

    def failed_checks(self):
        """Recalculate the self-check, and give each function that fails or has no row in it."""
        self.recalculate()
        rows = self.get(f"A1:E{len(FUNCTIONS) + 20}", "Self-check")
        verdicts = {row[0]: row[4] for row in rows}
        return {
            name: verdicts.get(name, "no row: run 'cession workbooks --force'")
            for name in FUNCTIONS
            if verdicts.get(name) != "pass"
        }
