"""Files, and the text in them."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from cession import limits
from cession.errors import InputError, place
from cession.tables.cells import clipped, squash
from cession.tables.formats.hashes import hashed

_CHUNK = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = "cp1252"
_CODE_PAGES = (_WESTERN, *(f"cp{n}" for n in (1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950)))
_GARBLED = re.compile(r"[^\0-\x7f\xa0]{3}|[\xc2\xc3][^\0-\x7f]")
_FENCE = re.compile(r"^```\w*(?=[ \r]*$)", re.MULTILINE)


def locate(text: str, folder: Path | None) -> Path:
    """The file that a table names. Explorer's Copy as path puts quotes round it."""
    text = text.strip().strip('"')
    if "\0" in text:
        raise InputError(f"'{clipped(text)}' is not the name of a file")
    if text.startswith(("~/", "~\\")):
        folder, text = Path.home(), text[2:]
    windows = PureWindowsPath(text)
    # A model written on Windows must run elsewhere too.
    return (folder or Path()) / (text if windows.drive else windows.as_posix())


@contextmanager
def reading(path: Path, most: int = limits.FILE_BYTES) -> Iterator[int]:
    """Check and hash a file, give its size, and word any failure to read it for the user."""
    name = path.name[:300]
    try:
        if not path.is_file():
            absent = f"was not found in {str(path.absolute().parent)[:300]}"
            raise InputError("is a folder, not a file" if path.is_dir() else absent, name)
        size = path.stat().st_size
        with place(name):
            limits.within("bytes", size, most)
        if not size:
            raise InputError("is empty", name)
        with hashed(path):
            yield size
    except (OSError, EOFError, zlib.error) as error:
        cause = str(getattr(error, "strerror", None) or error)
        raise InputError(f"cannot be read: {cause}", name) from None
    except MemoryError:
        raise InputError("there is not enough memory to read it", name) from None


def _bytes(path: Path) -> Iterator[bytes]:
    count = 0
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            count += len(chunk)
            limits.within("unpacked bytes", count, limits.FILE_BYTES)
            yield chunk


def encoding_of(path: Path, given: str | None = None, names: Iterable[str] = ()) -> str:
    """The encoding that a file marks, else UTF-8, else the code page that spells most `names`."""
    head = next(_bytes(path), b"")
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    if (zeros := head.count(0)) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > zeros / 2 else "utf-16-be"
    if zeros:
        raise InputError("holds zero bytes, so it is not text. Save it as CSV or xlsx", path.name)
    try:
        for _ in decoded(path, "utf-8", "strict"):
            pass
    except UnicodeError:
        return given or _code_page(head, [squash(name) for name in names if not name.isascii()])
    return "utf-8"


def _code_page(head: bytes, names: list[str]) -> str:
    def found(page: str) -> int:
        # Not through `squash`, whose cache would keep the text.
        text = "".join(filter(str.isalnum, head.decode(page, "replace").casefold()))
        return sum("".join(filter(str.isalnum, name)) in text for name in names)

    return max((*_CODE_PAGES, "utf-8"), key=found) if names else _WESTERN


def to_encoding(name: str) -> str:
    """The name of a text encoding. A bare number is a Windows code page."""
    try:
        found = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
        b"1,\xff".decode(found, "backslashreplace")
    except (LookupError, ValueError):
        raise InputError(f"'{clipped(name)}' is not an encoding. Give one such as cp1250") from None
    return found


def decoded(path: Path, encoding: str, errors: str = "backslashreplace") -> Iterator[str]:
    """A file's text in chunks. By default a stray byte is shown, and so is never a digit."""
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    for chunk in _bytes(path):
        text = decoder.decode(chunk)
        # What is copied from a web page may come with its fence.
        yield _FENCE.sub("", text) if "`" in text else text
    yield decoder.decode(b"", True)


def model_text(path: Path) -> str:
    """The whole of a file that describes a model. No setting can yet give its code page."""
    with reading(path, limits.MODEL_BYTES):
        encoding, text = encoding_of(path), ""
        for chunk in decoded(path, encoding):
            text += chunk
            limits.within("unpacked bytes", len(text), limits.MODEL_BYTES)
    if encoding == _WESTERN and (found := _GARBLED.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        cause = f"line {line} is in neither UTF-8 nor the Western code page. Save the file as UTF-8"
        raise InputError(cause, path.name)
    return text
