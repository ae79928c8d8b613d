"""What Windows' registry says of the things that stop Excel from starting Python."""

import importlib
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count

RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
"""Microsoft Defender's attack surface reduction rules that bear on Cession."""

_MODES = {"1": "block", "6": "warn"}
_RULES_KEY = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_INTUNE_KEY = r"SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager"
_EXCEL_KEY = r"SOFTWARE\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
_MACHINE, _USER = "HKEY_LOCAL_MACHINE", "HKEY_CURRENT_USER"


def defender_rules() -> dict[str, str]:
    """The rules that are in force, by name, each with its mode: block or warn."""
    listed = read_key(_MACHINE, _INTUNE_KEY).get("asrrules", "")
    # A local setting gives way to Intune's, and that to a group policy.
    modes = {
        **read_key(_MACHINE, rf"SOFTWARE\{_RULES_KEY}"),
        **dict(re.findall(r"([0-9a-f-]{36})=(\d+)", listed.lower())),
        **read_key(_MACHINE, rf"SOFTWARE\Policies\{_RULES_KEY}"),
    }
    return {name: _MODES[modes[rule]] for rule, name in RULES.items() if modes.get(rule) in _MODES}


def excel_program() -> str | None:
    """The program that Windows starts for Excel, if it knows one."""
    return read_key(_USER, _EXCEL_KEY).get("") or read_key(_MACHINE, _EXCEL_KEY).get("")


def read_key(hive: str, path: str) -> dict[str, str]:
    """A key's values as text, by their names in lower case. Empty if it cannot be read."""
    return dict(_values(hive, path))


def _values(hive: str, path: str) -> Iterator[tuple[str, str]]:
    # The last value is followed by an OSError.
    with suppress(ImportError, OSError):
        registry = importlib.import_module("winreg")
        access = registry.KEY_READ | registry.KEY_WOW64_64KEY
        with registry.OpenKey(getattr(registry, hive), path, 0, access) as key:
            for index in count():
                name, value, _ = registry.EnumValue(key, index)
                yield name.lower(), str(value)
