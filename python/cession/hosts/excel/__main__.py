"""The program that Excel for Windows starts, by the commands in `launch`."""

import importlib
import os
import sys
from pathlib import Path

from cession.hosts.excel.launch import BOOK
from cession.hosts.excel.start import load_xlwings
from cession.hosts.folders import NOWHERE

_FOLDERS = ("TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA")
_THIS_PROCESS = -1


def main(action: str, argument: str = "", *_: str) -> None:
    """Press a button, serve the cells, or only load what serving needs."""
    os.chdir(NOWHERE)
    _restore_folders()
    load_xlwings()
    if action == "press":
        from cession.hosts.excel.buttons import press

        # xlwings finds the workbook by these.
        sys.argv += [f"--wb={os.environ[BOOK]}", "--from_xl=1"]
        press(argument)
        return
    # A fault in either must stop the start, or each cell would meet it anew.
    importlib.import_module("cession.hosts.excel.udfs")
    server = importlib.import_module("xlwings.com_server")
    if action == "serve":
        server.serve(argument)


def _restore_folders() -> None:
    """The DLL passes the environment on in the code page, which may lack a letter of a folder."""
    spoilt = [name for name in _FOLDERS if not Path(os.environ.get(name, ".")).is_dir()]
    if spoilt:
        security, profile = map(importlib.import_module, ("win32security", "win32profile"))
        token = security.OpenProcessToken(_THIS_PROCESS, security.TOKEN_READ)
        whole = {k.upper(): v for k, v in profile.CreateEnvironmentBlock(token, False).items()}
        os.environ.update({name: whole[name] for name in spoilt if name in whole})


if __name__ == "__main__":
    main(*sys.argv[1:])
