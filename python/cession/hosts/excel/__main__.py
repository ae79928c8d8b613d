"""The program that Excel for Windows starts, by the commands in `launch`."""

import importlib
import os
import sys

from cession.hosts.excel.start import load_xlwings
from cession.hosts.folders import NOWHERE


def main(action: str, argument: str = "", *_: str) -> None:
    """Press a button, serve the cells, or only load what serving needs."""
    os.chdir(NOWHERE)
    load_xlwings()
    if action == "press":
        from cession.hosts.excel.buttons import press

        press(argument)
        return
    # A fault in either must stop the start, or each cell would meet it anew.
    importlib.import_module("cession.hosts.excel.udfs")
    server = importlib.import_module("xlwings.com_server")
    if action == "serve":
        server.serve(argument)


if __name__ == "__main__":
    main(*sys.argv[1:])
