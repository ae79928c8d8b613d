"""Works Calc as a user would, for calc_driver. It runs in the system's Python, which has UNO."""

import contextlib
import json
import sys
import time
import traceback

import uno
import unohelper
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.document.MacroExecMode import NEVER_EXECUTE
from com.sun.star.frame.DispatchResultState import SUCCESS
from com.sun.star.lang import DisposedException
from com.sun.star.sheet.CellFlags import FORMULA
from com.sun.star.task import XStatusIndicator
from com.sun.star.uno import XAdapter, XWeak

STOP = "vnd.sun.star.job:alias=cession_stop"


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    while True:
        with contextlib.suppress(NoConnectException):
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        time.sleep(0.1)


class StatusBar(unohelper.Base, XStatusIndicator, XWeak, XAdapter):
    """Keeps each text that it is given, and None for each time that it is given back."""

    def __init__(self, watcher):
        self.shown = []
        self.watcher = watcher

    def start(self, text, size):
        self.setText(text)

    def setText(self, text):
        self.shown.append(text)
        self.watcher(text)

    def end(self):
        self.shown.append(None)

    # A frame holds it by a weak reference, which needs these.
    queryAdapter = queryAdapted = lambda self: self
    addReference = removeReference = lambda self, reference: None


class Remote:
    """One document is open at a time. A place is `Sheet.A1`, or `A1` on the first sheet."""

    def __init__(self, context):
        self.context = context
        self.desktop = self.service("frame.Desktop")
        self.document = None

    def service(self, name):
        manager = self.context.ServiceManager
        return manager.createInstanceWithContext(f"com.sun.star.{name}", self.context)

    def cells(self, place):
        sheet, _, cells = place.rpartition(".")
        return self.document.Sheets[sheet or 0].getCellRangeByName(cells)

    def open(self, path=None, read_only=False):
        """Open a file, or with None a new document."""
        self.close()
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        options = properties(Hidden=True, ReadOnly=read_only, MacroExecutionMode=NEVER_EXECUTE)
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, options)

    def close(self):
        if self.document is not None:
            self.document.close(True)
        self.document = None

    def save(self, path, kind):
        self.document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName=kind))

    def recalculate(self):
        self.document.calculateAll()

    def modified(self):
        return self.document.isModified()

    def sheets(self):
        return self.document.Sheets.ElementNames

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)

    def merge(self, place):
        self.cells(place).merge(True)

    def protect(self, sheet):
        self.document.Sheets[sheet].protect("secret")

    def is_protected(self, sheet):
        return self.document.Sheets[sheet].isProtected()

    def undo(self):
        self.document.UndoManager.undo()

    def name(self, name, content):
        self.document.NamedRanges.addNewByName(name, content, self.cells("A1").CellAddress, 0)

    def type(self, place, text):
        """Type into a cell. A formula has semicolons between its arguments."""
        self.cells(place).FormulaLocal = text

    def type_array(self, place, formula):
        self.cells(place).setArrayFormula(formula)

    def fill(self, place, rows):
        """Put in rows of values, starting at a cell."""
        corner = self.cells(place)
        cursor = corner.Spreadsheet.createCursorByRange(corner)
        cursor.collapseToSize(len(rows[0]), len(rows))
        cursor.setDataArray([["" if value is None else value for value in row] for row in rows])

    def value(self, place):
        """A number, text, or `{"error": "#VALUE!"}`."""
        cell = self.cells(place)
        return {"error": cell.String} if cell.getError() else cell.getDataArray()[0][0]

    def values(self, sheet):
        """All of a sheet. An error is None."""
        cursor = self.document.Sheets[sheet].createCursor()
        cursor.gotoEndOfUsedArea(True)
        return cursor.getDataArray()

    def look(self, place, *names):
        """Some properties of a cell."""
        return [getattr(self.cells(place), name) for name in names]

    def choices(self, place):
        return self.cells(place).Validation.getFormula1()

    def results(self):
        """The sheet, row, column and value of every formula cell. An error is None."""
        found = []
        for name in self.sheets():
            values = self.values(name)
            for area in self.document.Sheets[name].queryContentCells(FORMULA).RangeAddresses:
                rows = range(area.StartRow, area.EndRow + 1)
                columns = range(area.StartColumn, area.EndColumn + 1)
                found += [(name, r, c, values[r][c]) for r in rows for c in columns]
        return found

    def charts(self, sheet):
        """Each chart's title, its type, and the values that each series takes in each role."""
        found = []
        for each in self.document.Sheets[sheet].Charts:
            chart = each.EmbeddedObject
            (kind,) = chart.FirstDiagram.CoordinateSystems[0].ChartTypes
            series = [
                {part.Values.Role: part.Values.Data for part in one.DataSequences}
                for one in kind.DataSeries
            ]
            found.append({"title": chart.Title.String, "type": kind.ChartType, "series": series})
        return found

    def wizard(self):
        """What the function wizard shows, by function: its help and its arguments."""
        described = (
            {p.Name: p.Value for p in f} for f in self.service("sheet.FunctionDescriptions")
        )
        return {
            each["Name"]: [
                each["Description"],
                [(a.Name, a.Description, a.IsOptional) for a in each["Arguments"] or ()],
            ]
            for each in described
        }

    def menu(self):
        """The entries of the Cession menu: their labels, and what they dispatch."""
        provider = self.service("configuration.ConfigurationProvider")
        bar = provider.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationAccess",
            properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar"),
        )
        menus = [bar[name].Submenu for name in bar if bar[name].Title == "Cession"]
        return {menu[name].Title: menu[name].URL for menu in menus for name in sorted(menu)}

    def choose(self, label, stop_at=None):
        """Choose a menu entry, and press Stop when the status bar shows `stop_at`."""
        frame = self.document.CurrentController.Frame
        helper = self.service("frame.DispatchHelper")

        def dispatch(url):
            return helper.executeDispatch(frame, url, "_self", 0, ())

        bar = StatusBar(lambda text: stop_at and stop_at in text and dispatch(STOP))
        frame.setPropertyValue("IndicatorInterception", bar)
        result = dispatch(self.menu()[label])
        return {"done": result.State == SUCCESS, "message": result.Result, "status": bar.shown}


def main():
    remote = Remote(connect(sys.argv[1]))
    try:
        for line in sys.stdin:
            print(reply(remote, **json.loads(line)), flush=True)
    finally:
        # Even if the tests were killed, no Calc is left running.
        with contextlib.suppress(DisposedException):
            remote.close()
            remote.desktop.terminate()


def reply(remote, method, arguments):
    try:
        return json.dumps({"value": getattr(remote, method)(*arguments)})
    except Exception:
        return json.dumps({"failure": traceback.format_exc()})


if __name__ == "__main__":
    main()
