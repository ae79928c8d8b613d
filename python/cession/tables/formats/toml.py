"""A model in a TOML file, in any of the ways that people would write one."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cession.errors import InputError, place, unknown
from cession.model import Range
from cession.tables.cells import Cell, choose, clipped, spellings, squash, to_names
from cession.tables.formats.text import model_text
from cession.tables.grids import to_cell
from cession.tables.lines import LINE_SPELLINGS
from cession.tables.numbers import to_number
from cession.tables.options import MODEL_SETTINGS
from cession.tables.treaties import SEARCHABLE, TREATY_SPELLINGS

FORMAT = 1
_SUBMISSION = ("risk_profile", "premiums_by_year")
_KEYS = spellings(
    ("format", "lines", "correlation", "treaties", "settings", "data", *_SUBMISSION, "note"),
    line="lines",
    treaty="treaties",
    correlations="correlation",
    notes="note",
    title="note",
    description="note",
)
_ONLY_SETTINGS = {squash(each.name) for each in MODEL_SETTINGS} - {*LINE_SPELLINGS}
_ENDS = ({"from", "to"}, {"min", "max"}, {"low", "high"})


def read_toml(path: Path) -> dict[str, object]:
    """The tables by their names in lower case. One given as text is the path of its file."""
    found: dict[str, Any] = {}
    document = _parse(path)
    with place(path.name):
        _check_format(document)
        for written, value in document.items():
            if (name := _KEYS.get(squash(written))) is None:
                raise _stray(written, value)
            if name in found and name != "note":
                raise InputError(f"has {name} twice, under two spellings")
            found[name] = value
    tables: dict[str, object] = {}
    readers = {
        "lines": lambda table: _records(table, "line"),
        "correlation": _correlation,
        "treaties": lambda table: [_treaty(each) for each in _records(table, "treaty")],
        "settings": _settings,
        "data": _data,
        **dict.fromkeys(_SUBMISSION, _data),
    }
    for name, reader in readers.items():
        if name in found:
            with place(name.replace("_", " ").capitalize()):
                table = found[name]
                tables[name] = table if isinstance(table, str) else reader(table)
    return tables


def _parse(path: Path) -> dict[str, Any]:
    # Text copied from a web page brings its no-break spaces.
    text = re.sub(r"\r\n?", "\n", model_text(path)).replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = str(error)[:200] if isinstance(error, ValueError) else "it is nested too deeply"
        if at := re.search(r"at line (\d+)", cause):
            line = text.split("\n")[int(at[1]) - 1]
            cause += f": {clipped(line)}"
            if "\\" in line:
                cause += ". Write a Windows path in single quotes, or with forward slashes"
            elif cause.startswith(("Invalid value", "Expected newline")):
                cause += '. Words, and amounts such as "20m" or "50%", go in straight quotes'
        raise InputError(f"is not valid TOML. {cause}", path.name) from None


def _check_format(document: dict[str, Any]) -> None:
    given = next((value for name, value in document.items() if squash(name) == "format"), None)
    if given is None:
        raise InputError(f"must start with the line: format = {FORMAT}")
    if str(given) not in (f"{FORMAT}", f"{FORMAT}.0"):
        later = isinstance(given, int | float) and given > FORMAT
        remedy = "Upgrade Cession to read it" if later else f"Write format = {FORMAT}"
        raise InputError(
            f"is in format {clipped(str(given))}, but this version reads format {FORMAT}. {remedy}"
        )


def _stray(name: str, value: object) -> InputError:
    error = unknown("table", clipped(name), dict.fromkeys(_KEYS.values()))
    setting = any(squash(name) == squash(each.name) for each in MODEL_SETTINGS)
    if setting or not isinstance(value, dict | list):
        return InputError(f"{error.cause} A setting goes under [settings].")
    return error


def _records(table: Any, title: str) -> list[dict[str, Any]]:
    """`[[lines]]` for each, `[lines.NAME]` for each, or one alone under `[line]`."""
    if isinstance(table, dict):
        if all(isinstance(each, dict) for each in table.values()):
            table = [{title: name} | each for name, each in table.items()]
        else:
            table = [table]
    if not isinstance(table, list) or not all(isinstance(each, dict) for each in table):
        raise InputError(f"write each {title} under a heading of its own: [[{title}]]")
    for row, record in enumerate(table, 1):
        for name, value in record.items():
            if squash(name) in _ONLY_SETTINGS:
                raise InputError("is a setting, and goes under [settings]", row=row, column=name)
            # In a table from Python a NaN would be a blank.
            if value != value:
                raise InputError("needs a number, but is nan", row=row, column=name)
            if not isinstance(value, dict):
                with place(row=row, column=name):
                    to_cell(value)
    return table


def _treaty(record: dict[str, Any]) -> dict[str, Any]:
    return {name: _term(name, value) for name, value in record.items()}


def _term(name: str, value: Any) -> Any:
    """A range may also be `[20, 250]` or `{ from = 20, to = 250 }`."""
    if TREATY_SPELLINGS.get(squash(name)) not in SEARCHABLE:
        return value
    if isinstance(value, dict) and set(value) in _ENDS:
        value = [value[end] for end in sorted(value, key=("to", "max", "high").__contains__)]
    if not (isinstance(value, list) and len(value) == 2):
        return value
    with place(column=name):
        return Range(*(to_number(to_cell(end), value) for end in value))


def _settings(table: Any) -> object:
    if not isinstance(table, dict):
        raise InputError("write the settings as name = value, under the heading [settings]")
    return table


def _data(table: Any) -> object:
    """A path, columns by name, or a record for each row."""
    if isinstance(table, dict) and len(table) == 1:
        ((name, value),) = table.items()
        if squash(name) in ("file", "path") and isinstance(value, str):
            return value
    return table


def _correlation(table: Any) -> object:
    """Rows, rows with the lines' names, or pairs of names."""
    if isinstance(table, list) and table and all(isinstance(each, dict) for each in table):
        return [_pair(list(each.values())) for each in table]
    if not isinstance(table, dict):
        return table
    if not any(squash(name) == "matrix" for name in table):
        return [_pair(each) for each in _nested(table)]
    words = spellings(("matrix", "lines"), names="lines", order="lines")
    given = {choose("key", name, words): value for name, value in table.items()}
    matrix, names = given["matrix"], given.get("lines")
    if names is None:
        return matrix
    if not isinstance(names, list) or not isinstance(matrix, list):
        raise InputError("lines must be a list of names, and matrix a list of rows")
    return [names, *matrix]


def _nested(table: dict[str, Any]) -> Iterator[list[object]]:
    """`X.Y = 0.3`, or `"X, Y" = 0.3`."""
    for first, value in table.items():
        if isinstance(value, dict):
            yield from ([first, second, each] for second, each in value.items())
        else:
            yield [*to_names(first), value]


def _pair(values: list[Any]) -> list[Cell]:
    cells = [c for each in values for c in (each if isinstance(each, list) else [each])]
    cells.sort(key=lambda cell: not isinstance(cell, str))
    if len(cells) != 3 or not all(isinstance(cell, str) for cell in cells[:2]):
        raise InputError("give a matrix, or pairs of lines such as X.Y = 0.3")
    return [to_cell(cell) for cell in cells]
