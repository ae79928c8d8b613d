"""CSV files and their like."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from cession import limits
from cession._engine import delimited as engine
from cession.errors import InputError
from cession.tables.cells import Cell, Grid
from cession.tables.formats.columns import Block, Column
from cession.tables.formats.text import decoded, encoding_of, model_text, reading
from cession.tables.grids import as_grid
from cession.tables.meaning.headers import HEAD_ROWS, find_header

_SEPARATORS = (None, *b"\t;,|")
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[\r\n]', re.IGNORECASE)
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


class Delimited:
    """A file whose separator is the one under which its header has most `known` names."""

    def __init__(
        self,
        path: Path,
        known: Callable[[str], int],
        encoding: str | None = None,
        names: Iterable[str] = (),
    ) -> None:
        self._path = path
        with reading(path) as self._size:
            self.encoding = encoding_of(path, encoding, names)
            text = next(decoded(path, self.encoding))
        declared = _DECLARED.match(text)
        present = [each for each in _SEPARATORS if each is None or chr(each) in text]
        separators = [ord(declared[1])] if declared else present
        heads = {each: engine.rows(text, each, HEAD_ROWS)[0] for each in separators}

        def merit(separator: int | None) -> tuple[tuple[int, int], int]:
            # A header such as AY,12,24 has as many words whether it is split or not.
            top, score = find_header(heads[separator], known)
            return score, sum(map(bool, heads[separator][top])) if any(score) else 0

        self._separator = max(heads, key=merit)
        self.commas = self._separator == ord(",")
        self.head: Sequence[Sequence[Cell]] = heads[self._separator]

    def sample(self, top: int) -> Sequence[Sequence[Cell]]:
        """The first rows under the header."""
        return self.head[top + 1 :]

    def read(self, top: int, wanted: Sequence[int], mark: str | None) -> Block:
        """Some columns of the rows under the header, which is `head[top]`."""
        most = min(limits.SCENARIOS, limits.VALUES // len(wanted))
        with reading(self._path):
            chunks = map(str.encode, decoded(self._path, self.encoding))
            columns, rows, totals, stop = engine.columns(
                chunks, self._size, self._separator, top + 1, wanted, mark, most
            )
        _refuse(stop)
        if len(rows) > most:
            raise InputError(f"has more rows than the limit of {most:,}")
        return Block(dict(zip(wanted, (Column(*c) for c in columns), strict=True)), rows, totals)

    def grid(self) -> Grid:
        """The whole of a small file."""
        text = model_text(self._path)
        rows, stop = engine.rows(text, self._separator, limits.GRID_POINTS + 1)
        _refuse(stop)
        limits.within("rows", len(rows), limits.GRID_POINTS)
        if _DECLARED.match(text):
            rows[0] = []
        limits.within("cells", len(rows) * max(map(len, rows), default=0), limits.SHEET_CELLS)
        return as_grid([[self._cell(text) for text in row] for row in rows])

    def _cell(self, text: str) -> Cell:
        return float(text) if self.commas and _THREE_DECIMALS.fullmatch(text) else text


def _refuse(stop: tuple[int, str] | None) -> None:
    if stop:
        raise InputError(stop[1], row=stop[0])
