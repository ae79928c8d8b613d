"""The command line."""

import io
import sys
import warnings
from pathlib import Path

from cession.errors import CessionWarning, InputError


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe's code page may lack a letter of some line's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        from cession.cli.app import app

        # A library's warnings are for programmers. The process is ours, so this is safe here.
        with warnings.catch_warnings(action=None if sys.warnoptions else "ignore"):  # noqa: TID251
            warnings.simplefilter("default", CessionWarning)  # noqa: TID251
            # On Windows, Click would take model[1].toml for a pattern and replace %NAME%.
            given = _typed() if arguments is None else arguments
            app(given, prog_name="cession", windows_expand_args=False)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: there is not enough memory: use fewer scenarios or lines", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


def _typed() -> list[str]:
    """The program's arguments. Windows' shells leave it to the program to read ~ as home."""
    homes = ("~/", "~\\") if sys.platform == "win32" else ()
    return [f"{Path.home()}{each[1:]}" if each.startswith(homes) else each for each in sys.argv[1:]]
