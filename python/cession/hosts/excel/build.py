"""The standalone example workbook and the add-in, built with no Excel."""

import io
import sys
import zipfile
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory
from typing import Any
from xml.sax.saxutils import quoteattr

from python_calamine import CalamineError, CalamineWorkbook

from cession.books import styles
from cession.books.examples import write_example
from cession.books.files import whole
from cession.books.page import Style
from cession.books.xlsx import Writer, writing
from cession.errors import InputError
from cession.hosts.excel.macros import buttons
from cession.hosts.excel.project import build_project, fingerprint

ADDIN = "cession.xlam"
EXAMPLE = "zhang"
_SETTINGS_SHEET = "cession.conf"

_WORKBOOK_TYPE = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_ADDIN_TYPE = b"application/vnd.ms-excel.addin.macroEnabled.main+xml"
_SAVED_BY_US = b"<cp:lastModifiedBy>Cession</cp:lastModifiedBy>"


@dataclass(frozen=True)
class Stamp:
    """What a built file says of itself: the Python that it starts, and its VBA's fingerprint."""

    python: str
    fingerprint: str


def build(folder: Path, python: str | None = None, *, force: bool = False) -> list[Path]:
    """Write the example and the add-in. Both start `python`, by default this interpreter."""
    example, addin = folder / f"{EXAMPLE}.xlsm", folder / ADDIN
    for path in (example, addin):
        if path.exists() and not force and not _untouched(path):
            raise InputError(
                f"{path} has been saved since it was built, or is not Cession's. "
                "Use another folder, or --force to replace it."
            )
    make_folder(folder)
    write_workbook(example, python)
    write_addin(addin, python)
    return [example, addin]


def make_folder(folder: Path) -> None:
    """Make a folder, unless it is there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None


def write_workbook(path: Path, python: str | None = None, example: str = EXAMPLE) -> None:
    """An example as an .xlsm that needs no add-in."""

    def finish(workbook: Any) -> None:
        _add_buttons(Writer(workbook))
        _add_vba(workbook, python, addin=False)

    write_example(example, path, finish=finish)


def write_addin(path: Path, python: str | None = None) -> None:
    """The .xlam, with its ribbon."""
    with TemporaryDirectory() as folder:
        draft, ribbon = Path(folder, "draft.xlsm"), Path(folder, "ribbon.xml")
        ribbon.write_text(_ribbon(), encoding="utf-8")
        with writing(draft, "Cession", dated=False) as writer:
            writer.workbook.add_custom_ui(ribbon)
            _add_vba(writer.workbook, python, addin=True)
        # An add-in is a workbook with another content type, which XlsxWriter does not offer.
        with zipfile.ZipFile(draft) as old, whole(path) as file, zipfile.ZipFile(file, "w") as new:
            for part in old.infolist():
                content = old.read(part)
                if part.filename == "[Content_Types].xml":
                    content = content.replace(_WORKBOOK_TYPE, _ADDIN_TYPE)
                new.writestr(part, content)


def read_stamp(path: Path) -> Stamp | None:
    """The stamp of a file that Cession built, saved since or not. None for any other."""
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes())) as workbook:
            rows = workbook.get_sheet_by_name(_SETTINGS_SHEET).to_python()
        settings = {str(name): str(value) for name, value, *_ in rows}
        return Stamp(settings["INTERPRETER"], settings["FINGERPRINT"])
    except (OSError, CalamineError, KeyError, ValueError):
        return None


def _untouched(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as package:
            return _SAVED_BY_US in package.read("docProps/core.xml")
    except (OSError, zipfile.BadZipFile, KeyError):
        return False


def _add_vba(workbook: Any, python: str | None, *, addin: bool) -> None:
    settings = {
        "INTERPRETER": python or sys.executable,
        # xlwings would look for the workbook's folder, and fail to start for many on OneDrive.
        "ADD_WORKBOOK_TO_PYTHONPATH": "false",
        "FINGERPRINT": fingerprint(addin=addin),
    }
    sheet = workbook.add_worksheet(_SETTINGS_SHEET)
    sheet.set_column(0, 1, 40)
    for row, pair in enumerate(settings.items()):
        for column, text in enumerate(pair):
            sheet.write_string(row, column, text)
    if not addin:
        sheet.hide()
    project = build_project(len(workbook.worksheets()), addin=addin)
    workbook.add_vba_project(io.BytesIO(project), is_stream=True)


def _add_buttons(writer: Writer) -> None:
    sheet = writer.worksheet("Commands", {0: 28, 1: 70})
    writer.put(sheet, 0, 0, "Commands", styles.TITLE)
    note = "Each reads the model's sheets as they stand, and writes only to new sheets."
    writer.put(sheet, 1, 0, note, styles.NOTE)
    for index, button in enumerate(buttons(addin=False)):
        row = 3 + 2 * index
        looks = {"caption": button.label, "description": button.help, "width": 180, "height": 28}
        sheet.insert_button(row, 0, {"macro": button.macro, "x_offset": 6, **looks})
        writer.put(sheet, row, 1, button.help, Style())


def _ribbon() -> str:
    controls = [
        f'          <button id="{button.macro}" label={quoteattr(button.label)} '
        f'supertip={quoteattr(button.help)} onAction="{button.callback}"/>'
        for button in buttons(addin=True)
    ]
    frame = (files("cession.hosts.excel") / "vba" / "ribbon.xml").read_text("utf-8")
    return Template(frame).substitute(buttons="\n".join(controls))
