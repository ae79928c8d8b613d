"""One sheet, written in each format of workbook."""

from dataclasses import dataclass
from datetime import date
from struct import pack
from xml.sax.saxutils import escape
from zipfile import ZipFile

import openpyxl
import xlwt

from cession.tables import CellError

FORMATS = ("xlsx", "ods", "xls", "xlsb")
DIVIDED = CellError("#DIV/0!")


@dataclass(frozen=True)
class Percent:
    value: float


def save(path, name, rows, merged=(), more=None, hidden=None):
    """`merged` areas are (top, left, bottom, right), and `more` cells by (row, column), from 0.

    `hidden` is a row.
    """
    cells = {(r, c): v for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None}
    writer = {".xlsx": _xlsx, ".ods": _ods, ".xls": _xls, ".xlsb": _xlsb}[path.suffix]
    writer(path, name, dict(sorted((cells | (more or {})).items())), merged, hidden)
    return path


def _xlsx(path, name, cells, merged, hidden):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = name
    if hidden:
        sheet.row_dimensions[hidden + 1].hidden = True
    for (row, column), value in cells.items():
        cell = sheet.cell(row + 1, column + 1)
        cell.value = value.code if value == DIVIDED else getattr(value, "value", value)
        if isinstance(value, Percent):
            cell.number_format = "0.0%"
    for top, left, bottom, right in merged:
        # Unlike `merge_cells`, this leaves any value under the area.
        sheet.merged_cells.add(f"{chr(65 + left)}{top + 1}:{chr(65 + right)}{bottom + 1}")
    book.save(path)


def _xls(path, name, cells, merged, hidden):
    book = xlwt.Workbook()
    sheet = book.add_sheet(name)
    if hidden:
        sheet.row(hidden).hidden = True
    for (row, column), value in cells.items():
        if value == DIVIDED:
            sheet.row(row).set_cell_error(column, value.code)
        elif isinstance(value, Percent):
            sheet.write(row, column, value.value, xlwt.easyxf(num_format_str="0.0%"))
        elif isinstance(value, date):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
        else:
            sheet.write(row, column, value)
    sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in merged)
    book.save(path)


def _ods(path, name, cells, merged, hidden):
    spans = {(top, left): (low - top + 1, right - left + 1) for top, left, low, right in merged}
    text, last_row = "", -1
    for row in dict.fromkeys(row for row, _ in cells):
        gap, last_row, last = row - last_row - 1, row, -1
        text += f'<table:table-row table:number-rows-repeated="{gap}"/>'.replace(
            "/>", "><table:table-cell/></table:table-row>"
        ) * bool(gap)
        text += f'<table:table-row table:visibility="{"filter" if row == hidden else "visible"}">'
        for column in (column for at, column in cells if at == row):
            gap, last = column - last - 1, column
            text += f'<table:table-cell table:number-columns-repeated="{gap}"/>' * bool(gap)
            down, across = spans.get((row, column), (1, 1))
            text += (
                f'<table:table-cell table:number-rows-spanned="{down}" '
                f'table:number-columns-spanned="{across}" {_ods_value(cells[row, column])}'
                "</table:table-cell>"
            )
        text += "</table:table-row>"
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text", "calcext")
    )
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="{name}">{text}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def _ods_value(value):
    if value == DIVIDED:
        return (
            f'office:value-type="string" calcext:value-type="error"><text:p>{value.code}</text:p>'
        )
    if isinstance(value, str):
        return f'office:value-type="string"><text:p>{escape(value)}</text:p>'
    if isinstance(value, date):
        return f'office:value-type="date" office:date-value="{value}">'
    kind = "percentage" if isinstance(value, Percent) else "float"
    return f'office:value-type="{kind}" office:value="{getattr(value, "value", value)}">'


def _record(kind, body=b""):
    def short(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + short(number >> 7)

    return short(kind) + short(len(body)) + body


def _wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, value):
    if value == DIVIDED:  # as a formula's result
        return _record(11, pack("<IIBHI", column, 0, 7, 0, 2) + b"\x1c\x07" + bytes(4))
    if isinstance(value, str):
        return _record(6, pack("<II", column, 0) + _wide(value))
    if isinstance(value, date):
        return _record(5, pack("<IId", column, 2, (value - date(1899, 12, 30)).days))
    percent = isinstance(value, Percent)
    return _record(5, pack("<IId", column, percent, value.value if percent else value))


def _xlsb(path, name, cells, merged, hidden):
    last_row, last_column = (max(spot[side] for spot in cells) for side in (0, 1))
    sheet = _record(129) + _record(148, pack("<4I", 0, last_row, 0, last_column)) + _record(145)
    for row in dict.fromkeys(row for row, _ in cells):
        sheet += _record(0, pack("<IIHBB", row, 0, 300, 0, 16 * (row == hidden)) + bytes(5))
        sheet += b"".join(_xlsb_cell(c, value) for (r, c), value in cells.items() if r == row)
    areas = (_record(176, pack("<4I", top, low, left, right)) for top, left, low, right in merged)
    sheet += _record(146) + _record(177, pack("<I", len(merged))) + b"".join(areas)
    styles = b"".join(_record(47, pack("<HH", 0, number) + bytes(12)) for number in (0, 10, 14))
    listed = _record(156, pack("<II", 0, 1) + _wide("rId1") + _wide(name))
    office = "http://schemas.openxmlformats.org"

    def links(*targets):
        each = "".join(
            f'<Relationship Id="rId{at}" Target="{target}" '
            f'Type="{office}/officeDocument/2006/relationships/{kind}"/>'
            for at, (kind, target) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="{office}/package/2006/relationships">{each}</Relationships>'

    parts = {
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": links(
            ("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")
        ),
        "xl/workbook.bin": _record(131) + _record(143) + listed + _record(144) + _record(132),
        "xl/styles.bin": _record(278) + _record(617, pack("<I", 3)) + styles + _record(618),
        "xl/worksheets/sheet1.bin": sheet + _record(178) + _record(130),
    }
    with ZipFile(path, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
