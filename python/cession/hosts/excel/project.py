"""The VBA project: our modules beside those of the installed xlwings."""

import hashlib
import importlib.util
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from pyopenvba import ExcelFile, VBAModuleKind

from cession.errors import InputError
from cession.hosts.excel.launch import START as START
from cession.hosts.excel.macros import generated_modules

_CLASSES = ("Dictionary",)

# Each edit to xlwings' module: the old text, how often it occurs, and the new text.
_EDITS = (
    # Its helpers would otherwise be offered as worksheet functions.
    (
        'Attribute VB_Name = "xlwings"\n',
        1,
        'Attribute VB_Name = "xlwings"\nOption Private Module\n',
    ),
    ('PROJECT_NAME As String = "xlwings"', 1, 'PROJECT_NAME As String = "cession"'),
    # Commands act on the active workbook. xlwings' module for add-ins does that too, but it also
    # lets any open workbook's settings sheet choose the program to run.
    ("ThisWorkbook.Name", 2, "ActiveWorkbook.Name"),
    # A settings file beside the workbook could otherwise name the program to run.
    ('If source = "" Or source = "directory" Then', 1, "If False Then"),
)


def modules(*, addin: bool) -> dict[str, str]:
    """The source of every module that has code, by name."""
    written = {
        Path(source.name).stem: source.read_text("ascii")
        for source in (files("cession.hosts.excel") / "vba").iterdir()
        if source.name.endswith((".bas", ".cls"))
    }
    return {**dict(sorted(written.items())), **generated_modules(addin=addin), **_from_xlwings()}


def fingerprint(*, addin: bool) -> str:
    """Changes whenever the VBA would, so that a stale file can be told from a current one."""
    return hashlib.sha256("".join(modules(addin=addin).values()).encode()).hexdigest()[:16]


def build_project(sheets: int, *, addin: bool) -> bytes:
    """vbaProject.bin for a workbook whose sheets have the code names Sheet1, Sheet2 and so on."""
    with TemporaryDirectory() as folder:
        # pyOpenVBA makes a module for each sheet of a workbook, so it needs one of that shape.
        scaffold = Path(folder, "scaffold.xlsm")
        with xlsxwriter.Workbook(scaffold) as workbook:
            for _ in range(sheets):
                workbook.add_worksheet()
        with ExcelFile(scaffold) as file:
            project = file.add_vba_project()
            for name, source in modules(addin=addin).items():
                code = source.replace("\n", "\r\n")
                if name in file.module_names():
                    file.set_module(name, code)
                else:
                    kind = VBAModuleKind.other if name in _CLASSES else VBAModuleKind.standard
                    project.add_module(name, code, kind=kind)
            file.save()
        with ExcelFile(scaffold) as file:
            return bytes(file.vba_project_bytes())


def xlwings_folder() -> Path:
    """Where xlwings is installed. Importing it is slow, and on Windows it starts COM."""
    spec = importlib.util.find_spec("xlwings")
    if spec is None or spec.origin is None:
        raise InputError("xlwings is not installed. Install Cession again with pip.")
    return Path(spec.origin).parent


def _from_xlwings() -> dict[str, str]:
    folder = xlwings_folder()
    source = (folder / "xlwings.bas").read_text("cp1252")
    for old, count, new in _EDITS:
        if source.count(old) != count:
            raise InputError(
                "this version of xlwings has VBA that Cession does not know. "
                "Install Cession again with pip, which picks a version that suits."
            )
        source = source.replace(old, new)
    dictionary = (folder / "addin" / "Dictionary.cls").read_text("cp1252")
    return {"xlwings": source, "Dictionary": dictionary}
