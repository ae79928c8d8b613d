"""How Excel for Windows starts Python. The VBA and the doctor both use these commands.

No command holds a path or a workbook's name. The DLL takes only the letters of the system's code
page, so it is run from Python's folder. cmd.exe would act on an & or a %, so it is given variables.
"""

START = "from cession.hosts.excel.start import load_xlwings;load_xlwings();"
"""What Python runs first where xlwings' own VBA starts it, as on a Mac."""

PYTHON = "CESSION_PYTHON"
BOOK = "CESSION_BOOK"
LOG = "CESSION_LOG"

SHELL = r"\System32\cmd.exe"
"""Under SystemRoot. By its name alone, it would be looked for in Excel's working folder first."""

# -E and -P keep PYTHONPATH and the working folder off the import path.
_PROGRAM = "-E -P -m cession.hosts.excel"
# /D runs no AutoRun command, and /V:OFF leaves a ! alone.
_LOGGED = f'/D /V:OFF /S /C "cd /D "%SystemRoot%" & "%{PYTHON}%" {_PROGRAM} {{}} 2>"%{LOG}%""'

COMMANDS = {
    # With no shell between them, the DLL sees Python end if it fails. The DLL keeps one server for
    # each command, so {1} is a mark that differs with the Python.
    "SERVE": f'"{{0}}" {_PROGRAM} serve $(CLSID) {{1}}',
    # The DLL does not pass on what Python said as it failed, so the VBA runs this to hear it.
    "LOAD": _LOGGED.format("load"),
    "PRESS": _LOGGED.format("press {0} --hwnd={1}"),
}
"""The DLL's command, and the shell's arguments for the other two."""
