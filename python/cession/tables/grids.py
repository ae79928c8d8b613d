"""Any table that a user can hand over, as rows of cells."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import chain, zip_longest
from numbers import Real
from os import PathLike
from typing import Any, TypeGuard

import numpy as np

from cession.errors import InputError
from cession.model import Range
from cession.tables.cells import Cell, Grid, is_blank

_PLAIN = {float, int, bool, type(None)}
_LISTS = (list, tuple, np.ndarray, range)
_BLOCK = 1024


def as_grid(table: object) -> Grid:
    """One value, a flat list (a column), rows, an array, a frame, columns by name or records.

    The rows are of one length. Blanks are None, and blank rows at the end are left off.
    """
    if table is None:
        return []
    if _is_grid(table):
        return list(map(list, table))
    if (columns := named_columns(table)) is not None:
        cells = ([to_cell(name), *map(frame_cell, values)] for name, values in columns)
        return list(map(list, zip_longest(*cells)))
    rows = raw_rows(table)
    width = max(map(len, rows), default=0)
    return [
        [cell if type(cell) in _PLAIN else to_cell(cell) for cell in row]  # type: ignore[misc]
        + [None] * (width - len(row))
        for row in rows
    ]


def _is_grid(table: Any) -> TypeGuard[Grid]:
    """Whether it is a small table that needs no tidying, as a range of cells often is."""
    if not isinstance(table, list) or not 0 < len(table) <= _BLOCK:
        return False
    for row in table:
        if type(row) is not list or len(row) != len(table[0]):
            return False
        for cell in row:
            if type(cell) not in _PLAIN and not (
                type(cell) is str and cell.isascii() and cell.strip()
            ):
                return False
    return bool(table[-1].count(None) < len(table[-1]))


def named_columns(table: object) -> list[tuple[str, Any]] | None:
    """The columns of a frame, a mapping or a list of records, or None for any other table."""
    if isinstance(table, list | tuple):
        if not table or isinstance(table[0], _LISTS) or not isinstance(table[0], Mapping):
            return None
        if not all(isinstance(record, Mapping) for record in table):
            raise InputError("mixes records with other rows")
        names = dict.fromkeys(chain.from_iterable(table))
        return [(str(name), [record.get(name) for record in table]) for name in names]
    if isinstance(table, Mapping):
        return [(str(name), _column(values)) for name, values in table.items()]
    return _frame_columns(table)


def _frame_columns(frame: Any) -> list[tuple[str, Any]] | None:
    """By duck typing, since none of these libraries is required."""
    if hasattr(frame, "iloc") and frame.ndim == 2:  # pandas
        if any(frame.index.names) or frame.index.inferred_type == "string":
            frame = frame.reset_index(names=[name or "" for name in frame.index.names])
        return [(str(name), _column(values)) for name, values in frame.items()]
    if hasattr(frame, "get_columns"):  # polars
        return [(series.name, _column(series)) for series in frame.get_columns()]
    if hasattr(frame, "column_names"):  # Arrow
        return list(zip(frame.column_names, map(_column, frame.columns), strict=True))
    if isinstance(frame, np.ndarray) and frame.dtype.names:
        return [(name, frame[name]) for name in frame.dtype.names]
    return None


def _column(values: Any) -> Any:
    if type(values) is list:
        return values
    if hasattr(values, "to_numpy"):
        values = np.asarray(values)
    if isinstance(values, np.ndarray) and values.ndim == 0:
        values = values.item()
    return values if isinstance(values, _LISTS) else [values]


def raw_rows(table: object) -> Sequence[Sequence[object]]:
    """The rows of a table that has no named columns, as they are, up to the last that is used."""
    rows = _column(table)
    if isinstance(rows, np.ndarray):
        if rows.ndim > 2:
            raise InputError(f"has {rows.ndim} dimensions, but a table has two")
        rows = list(rows) if rows.dtype.kind in "mM" else rows.tolist()
    kinds = {issubclass(kind, _LISTS) for kind in set(map(type, rows))}
    if len(kinds) > 1:
        raise InputError("mixes rows with single values")
    used: Sequence[Sequence[object]] = rows if True in kinds else [(cell,) for cell in rows]
    return used[: _used_rows(used)]


def _used_rows(rows: Sequence[Sequence[object]]) -> int:
    end = len(rows)
    # A whole-column reference ends in a million equal rows, which are passed a block at a time.
    if end > _BLOCK and isinstance(last := rows[-1], list | tuple) and all(map(is_blank, last)):
        block = [last] * _BLOCK
        while end >= _BLOCK and list(rows[end - _BLOCK : end]) == block:
            end -= _BLOCK
    while end and all(map(is_blank, rows[end - 1])):
        end -= 1
    return end


def frame_cell(value: object) -> Cell:
    """A frame's value as a cell. There, NaN is how a blank is written."""
    cell = None if value is None else to_cell(value)
    return None if cell != cell else cell


def to_cell(value: object) -> Cell:
    """A Python value as a cell. A list, range or mapping becomes the text one would type."""
    if type(value) is str:
        return None if is_blank(value) else value
    if type(value) in _PLAIN:
        return value  # type: ignore[return-value]
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if is_blank(value) or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, Cell):
        return value
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, Range):
        return f"{_typed(value.low)} to {_typed(value.high)}"
    if isinstance(value, PathLike):
        return str(value)
    if isinstance(value, _LISTS):
        return listed(value)
    if isinstance(value, Mapping) and value and not any(map(_is_mapping, value.values())):
        return "; ".join(f"{_typed(name)} = {_several(each)}" for name, each in value.items())
    raise InputError(f"a {type(value).__name__} is neither a table nor a value for a cell")


def listed(values: Iterable[object]) -> str | None:
    """Several values as one cell's text."""
    return "; ".join(map(_typed, values)) or None


def _is_mapping(value: object) -> bool:
    return isinstance(value, Mapping)


def _several(value: object) -> str:
    return ", ".join(map(_typed, value if isinstance(value, _LISTS) else [value]))


def _typed(value: object) -> str:
    if isinstance(value, _LISTS):
        raise InputError("a list of lists is not a value for a cell")
    cell = to_cell(value)
    text = str(cell)
    if isinstance(cell, float) and len(text.partition(".")[2]) == 3:
        return f"{text}0"  # 1.2340 cannot be taken for a thousand and more
    return f'"{text}"' if isinstance(cell, str) and set(text) & set(",;+") else text
