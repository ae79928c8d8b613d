"""A built file, open in pyOpenVBA's model of Excel, which runs its VBA.

Formulas call the VBA. Here the VBA's server is a plain call in this process, and `tests/windows`
puts the real DLL and COM server in its place.
"""

import inspect
import re
from decimal import Decimal
from functools import cache
from unittest import mock

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.apps.excel import ExcelApplication, Range
from pyopenvba.apps.excel._engine_book import scalar
from pyopenvba.apps.excel._evaluate import _range
from pyopenvba.apps.excel._worksheet_functions import _given_array, answer
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.formula._calc.nodes import Missing
from pyopenvba.formula._calc.values import Reference
from pyopenvba.interpreter import (
    EMPTY,
    MISSING,
    NULL,
    VBAArray,
    VBACurrency,
    VBADate,
    VBAErrorValue,
    VBAInt,
    VBAObject,
    VBARuntimeError,
    VBAUnsupportedError,
    _runtime,
    method,
)
from pyopenvba.interpreter._objects import MemberSpec

from cession.hosts.excel.udfs import reply_to
from cession.hosts.excel.values import OMITTED
from excel.windows import com_error_value, refusal

# What the model cannot run as it stands, as a pattern and its replacement.
_ADAPTATIONS = {
    # A comment after a directive.
    r"(?m)^( *#[^'\r]*)'[^\r]*": r"\1",
    # The application's events. Tests call the handlers.
    "WithEvents ": "",
}
_parse_once = cache(_runtime.parse_module)


@cache
def _modules(path, adaptations):
    sources = {}
    with ExcelFile(path) as file:
        for module in file.vba_project().modules:
            if module.kind is VBAModuleKind.standard or module.name == "ThisWorkbook":
                source = module.source
                for pattern, replacement in (*_ADAPTATIONS.items(), *adaptations):
                    source = re.sub(pattern, replacement, source)
                sources[module.name] = source
    return sources


def to_python(value):
    """A VBA value as pywin32 gives it."""
    if isinstance(value, VBAArray):
        if value.dimensions == 1:
            return tuple(map(to_python, value.elements()))
        rows, columns = (range(low, high + 1) for low, high in value.bounds)
        return tuple(tuple(to_python(value.get([r, c])) for c in columns) for r in rows)
    if value is MISSING:
        return OMITTED
    if isinstance(value, VBAErrorValue):
        return com_error_value(value.number)
    if isinstance(value, VBADate):
        return value.to_datetime()
    if isinstance(value, VBACurrency):
        return Decimal(str(value))
    if isinstance(value, VBAObject):
        return Dispatch(value)
    if value is EMPTY or value is NULL:
        return None
    return int(value) if isinstance(value, VBAInt) else value


def to_vba(value):
    """A Python value as pywin32 passes it. Like pywin32, this takes no NumPy number."""
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if isinstance(value, Dispatch):
        return value.target
    assert value is None or type(value) in (int, float, str, bool), value
    return EMPTY if value is None else VBAInt(value, "Long") if type(value) is int else value


class Dispatch:
    """An object of the model, as pywin32 wraps it.

    A member that Excel has and the model lacks is a mock, kept in `unmodelled`. One that Excel
    lacks too is an error.
    """

    unmodelled: dict

    def __init__(self, target):
        object.__setattr__(self, "target", target)

    def _get(self, name, *arguments, **named):
        named = {key: to_vba(value) for key, value in named.items()}
        try:
            return to_python(self.target.vba_get(name, list(map(to_vba, arguments)), named))
        except VBARuntimeError as error:
            raise refusal(error.description) from None

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        spec = self.target.vba_member(name)
        if spec is None:
            assert isinstance(self.target.vba_no_member(name), VBAUnsupportedError), name
            return self.unmodelled.setdefault(name, mock.MagicMock(name=name))
        is_call = spec.kind == "method" or name in ("Range", "Resize", "Offset", "Item")
        return (lambda *a, **k: self._get(name, *a, **k)) if is_call else self._get(name)

    def __setattr__(self, name, value):
        try:
            self.target.vba_set(name, to_vba(value))
        except VBARuntimeError as error:
            raise refusal(error.description) from None

    def __call__(self, *arguments):
        return self._get("Item", *arguments)

    def __iter__(self):
        return map(Dispatch, self.target.vba_iterate())


class _Python(VBAObject):
    def __init__(self, excel):
        self.excel = excel
        self.dead = False

    @method
    def CallUDF(self, script, fname, args):
        if self.dead:
            raise VBARuntimeError(462, "The remote server machine does not exist")
        self.excel.sent.append((fname, to_python(args)))
        return to_vba(reply_to(fname, to_python(args)))


class _Toolbar(VBAObject):
    def __init__(self, excel):
        self.excel = excel

    @method
    def Controls(self, index):
        return self

    @method
    def Enabled(self):
        return not self.excel.in_wizard


class Excel:
    """One workbook, with the VBA of `code`, which by default is its own."""

    ADAPTATIONS = (
        (
            r"(?s)(Function StartedServer\(.*?As Object).*?(End Function)",
            r'\1\nOn Error Resume Next\nSet StartedServer = CreateObject("Python")'
            r"\ncause = Err.Description\n\2",
        ),
    )

    def __init__(self, path, monkeypatch, code=None):
        self.pythons, self.sent, self.described = [], [], []
        self.start_failure = None
        self.in_wizard = False
        self._monkeypatch = monkeypatch
        self.caller = VBAErrorValue(2023)
        self.app = ExcelApplication.open(path, with_vba=False)
        monkeypatch.setattr(_runtime, "parse_module", _parse_once)
        for name, source in _modules(code or path, self.ADAPTATIONS).items():
            kind = "document" if name == "ThisWorkbook" else "standard"
            self.app.add_module(source, name=name, kind=kind)
        self.app.interpreter.host.create = self._create
        self._fill_gaps(monkeypatch)

    def supply(self, target, **members):
        """Give an object of the model members that it lacks."""
        for name, getter in members.items():
            parameters = tuple(inspect.signature(getter).parameters)[1:]
            spec = MemberSpec(name, "method" if parameters else "property", getter)
            spec.parameters = parameters
            self._monkeypatch.setitem(target._vba_members, name.lower(), spec)

    def _fill_gaps(self, monkeypatch):
        def describe(_, Macro, Description, Category, ArgumentDescriptions):
            self.described.append((Macro, Description, to_python(ArgumentDescriptions)))

        self.supply(
            self.app.application,
            Caller=lambda _: self.caller,
            Hwnd=lambda _: VBAInt(1, "Long"),
            CommandBars=lambda _, name: _Toolbar(self),
            MacroOptions=describe,
        )
        # The model cannot measure a row of wrapped text.
        self.supply(self.cells("A1"), Top=lambda _: 0.0, Height=lambda _: 300.0)
        built_in = Context._call

        def call(context, node):
            found = self.app.interpreter.module("CessionFunctions").procedure(node.function)
            return self._call(context, node) if found else built_in(context, node)

        monkeypatch.setattr(Context, "_call", call)
        monkeypatch.setattr(Dispatch, "unmodelled", {}, raising=False)

    def _create(self, name):
        assert name == "Python", name
        self.pythons.append(_Python(self))
        if self.start_failure:
            raise VBARuntimeError(1000, self.start_failure)
        return self.pythons[-1]

    def _call(self, context, node):
        sheet = self.app.workbook.sheet_named(context.sheet)
        arguments = []
        for each in node.args:
            value = Missing if isinstance(each, Missing) else context.evaluate(each)
            if isinstance(value, Reference):
                arguments.append(_range(sheet, value))
            else:
                arguments.append(MISSING if value is Missing else answer(value))
        outer, self.caller = self.caller, sheet.vba_get("Cells", [context.row, context.column])
        try:
            result = self.app.interpreter.run(node.function, arguments)
        finally:
            self.caller = outer
        return _given_array(result) if isinstance(result, VBAArray) else scalar(result)

    def cells(self, address, sheet=None) -> Range:
        found = self.app.workbook.sheet_named(sheet) if sheet else self.app.workbook.active_sheet
        return found.vba_get("Range", [address])

    def put(self, address, rows, sheet=None):
        """Type rows of values or formulas, from one cell on."""
        corner = self.cells(address, sheet)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                cell = corner.vba_get("Offset", [down, across])
                cell.vba_set("Formula2" if str(value).startswith("=") else "Value", to_vba(value))

    def get(self, address, sheet=None):
        """What some cells show. An error is COM's integer for it."""
        return to_python(self.cells(address, sheet).vba_get("Value2"))

    def enter(self, formula, address="Z1"):
        """Enter a formula, and give its value."""
        self.put(address, [[formula]])
        return self.get(address)

    def recalculate(self):
        """Enter every formula again, since the model keeps the values that a file stores."""
        for sheet in self.app.workbook.sheets_:
            for (row, column), cell in list(sheet.cells_.items()):
                if cell.formula:
                    target = sheet.vba_get("Cells", [row, column])
                    if not target.vba_get("HasArray"):
                        target.vba_set("Formula2", target.vba_get("Formula2"))

    def why(self, address="Z1"):
        return self.enter(f"=CESSION_WHY({address})", "Y1")

    def status(self):
        """The status bar, once Excel has said that its calculation is over."""
        self.app.run("ThisWorkbook.watched_AfterCalculate")
        return self.app.application.status_bar
