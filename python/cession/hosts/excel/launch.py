"""How Excel for Windows starts Python. The VBA and the doctor both use these commands.

A path or a name reaches a command in an environment variable. The DLL takes only the letters of
the system's code page, and cmd.exe would act on an & or a % in the command itself.
"""

START = "from cession.hosts.excel.start import load_xlwings;load_xlwings();"
"""What Python runs first where xlwings' own VBA starts it, as on a Mac."""

PYTHON = "CESSION_PYTHON"
BOOK = "CESSION_BOOK"
LOG = "CESSION_LOG"

SHELL = r"\System32\cmd.exe"
"""Under SystemRoot. By its name alone, it would be looked for in Excel's working folder first."""

# /D runs no AutoRun command. /C ends with Python, which is how the DLL learns of a failure.
# -E and -P keep PYTHONPATH and the working folder off the import path.
_PYTHON = f'/D /V:OFF /S /C "cd /D "%SystemRoot%" & "%{PYTHON}%" -E -P -m cession.hosts.excel'

COMMANDS = {
    # The DLL keeps one server for each command, so {0} is a mark that differs with the Python.
    "SERVE": f'{_PYTHON} serve $(CLSID) {{0}}"',
    # The DLL does not pass on what Python said as it failed, so the VBA runs this to hear it.
    "LOAD": f'{_PYTHON} load 2>"%{LOG}%""',
    "PRESS": f'{_PYTHON} press {{0}} "--wb=%{BOOK}%" --from_xl=1 --hwnd={{1}} 2>"%{LOG}%""',
}
"""The shell's arguments for each purpose."""
