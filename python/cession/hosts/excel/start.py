"""The first thing that Excel's Python runs. A workbook built by any version calls this."""

import atexit
import importlib
import os
import sys
from typing import Any

from cession.hosts.folders import NOWHERE, forget_relative_imports

_UNUSED = ("pandas", "polars", "matplotlib", "plotly", "PIL", "jinja2", "xlwings.pro")


def load_xlwings() -> None:
    """Import xlwings without its optional libraries, which would hold up the first cell."""
    forget_relative_imports()
    hidden = [name for name in _UNUSED if name not in sys.modules]
    # Importing a name that maps to None fails as if it were not installed.
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        utils: Any = importlib.import_module("xlwings.utils")
    finally:
        for name in hidden:
            del sys.modules[name]
    # xlwings' own VBA calls this next, and it would put the working folder on the import path.
    utils.prepare_sys_path = _leave_excels_folder
    # As Python exits, xlwings would kill every Excel that shows no workbook. None is ours.
    if windows := sys.modules.get("xlwings._xlwindows"):
        atexit.unregister(windows.cleanup)
    # xlwings' converters would take longer than a cached answer, and they read errors as blanks.
    if server := sys.modules.get("xlwings.com_server"):
        server.XLPython.CallUDF = _call_udf


def _leave_excels_folder(_paths: str) -> None:
    os.chdir(NOWHERE)


def _call_udf(_server: object, _module: str, name: str, sent: tuple[Any, ...]) -> object:
    from cession.hosts.excel.udfs import reply_to

    return reply_to(name, sent)
