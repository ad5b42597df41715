"""What calamine does not tell of a zipped workbook: its true size, errors, and units in formats.

Calamine gives #DIV/0! as an empty cell, which would silently become a column's default, and a
cell shown as "10 y" as 10, which would become hours.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from xml.etree import ElementTree

from optimiser.reading.grid import Formatted, Unreadable, check_size
from problems.errors import quoted, refusal

MOST_UNPACKED_MEGABYTES = 500

Position = tuple[int, int]
Cells = dict[Position, Unreadable | Formatted]

_UNCALCULATED = Unreadable(
    "the formula has no saved value. Open the workbook in a spreadsheet and save it."
)
_LITERAL = r'"[^"]*"|\\.'
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class SheetDetails:
    """Cells that are not what calamine says, and merged ranges; by row and column from 0."""

    cells: Cells = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)


def sheet_details(content: bytes, file: str) -> dict[str, SheetDetails]:
    """By sheet; nothing for an xls file. A workbook that is too large is refused."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        megabytes = sum(part.file_size for part in archive.infolist()) / 1e6
        if megabytes > MOST_UNPACKED_MEGABYTES:
            limit = f"the limit of {MOST_UNPACKED_MEGABYTES} MB"
            raise refusal(file, f"it unpacks to {megabytes:,.0f} MB, over {limit}.")
        if "xl/workbook.xml" in archive.namelist():
            styles = _xlsx_units(archive)
            return {
                name: SheetDetails(_xlsx_cells(archive.read(part), styles, f"{file}#{name}"))
                for name, part in _xlsx_parts(archive).items()
            }
        if "content.xml" in archive.namelist():
            tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
            return {t.get(f"{_TABLE}name", ""): _ods_details(t, file) for t in tables}
    return {}


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return {name: part for name, part in parts.items() if part in archive.namelist()}


def _xlsx_units(archive: zipfile.ZipFile) -> dict[int, str]:
    """The unit that each cell style shows, where it shows one."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"}  # built in
    for own in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.get("numFmtId", "")] = own.get("formatCode", "")
    used = (codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    return {style: unit for style, code in enumerate(used) if (unit := _unit_in_format(code))}


def _unit_in_format(code: str) -> str | None:
    """The % of 0.0%, which scales the number, or the y of 0 "y", which is only text."""
    code = re.sub(r"\[[^]]*\]|[_*].", "", code.partition(";")[0])
    pattern = re.sub(rf"{_LITERAL}|General", "", code).strip()
    if "%" in pattern:
        return "%"
    if re.search("[a-df-z@]|,$", pattern, re.I):  # a date, text, or a number shown in thousands
        return None
    suffix = re.search(rf"(?:{_LITERAL}|[ /])*$", code)
    return _unit(re.sub(r'["\\]', "", suffix[0])) if suffix else None


def _unit(suffix: str) -> str | None:
    return suffix.strip() if any(map(str.isalpha, suffix)) else None


def _xlsx_cells(xml: bytes, styles: dict[int, str], source: str) -> Cells:
    filled = re.findall(rb'<c r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>', xml)
    if filled:
        width = max(map(_column_number, {letters for letters, _ in filled}))
        check_size(source, max(int(row) for _, row in filled), width)
    cells: Cells = {}
    start, formula = rb'<c r="([A-Z]+)([0-9]+)"', rb"(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)"
    if styles:
        styled = rb'(?![^>]* t="[^n])[^>]* s="(%b)"[^>]*>' % b"|".join(b"%d" % s for s in styles)
        for *at, style, number in re.findall(start + styled + formula + rb"?<v>([^<]+)", xml):
            cells[_position(*at)] = Formatted(float(number), styles[int(style)])
    for *at, shown in re.findall(start + rb'[^>]* t="e"[^>]*>' + formula + rb"?<v>([^<]*)", xml):
        cells[_position(*at)] = _error(shown.decode(errors="replace"))
    no_value = rb"(?:<v ?/>|<v></v>)?</c>"
    for at in re.findall(start + rb'(?![^>]* t="str")[^>]*>' + formula + no_value, xml):
        cells[_position(*at)] = _UNCALCULATED
    return cells


def _ods_details(table: ElementTree.Element, file: str) -> SheetDetails:
    details, top = SheetDetails(), 0
    for row in table.iter(f"{_TABLE}table-row"):
        bottom, left = top + int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
                check_size(file, bottom, right)
            if special := _ods_cell(cell):
                repeats = product(range(top, bottom), range(left, right))
                details.cells |= dict.fromkeys(repeats, special)
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                details.merged.append(((top, left), (top + span - 1, left)))
            left = right
        top = bottom
    return details


def _ods_cell(cell: ElementTree.Element) -> Unreadable | Formatted | None:
    shown, kind = cell.findtext("{*}p", ""), cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return _error(shown)
    if kind not in ("float", "percentage"):
        return None
    number = float(cell.get(f"{_OFFICE}value", "nan"))
    if kind == "percentage":
        return Formatted(number, "%")
    match = re.fullmatch(r"-?([0-9][0-9.,'\s]*)(E[-+]?[0-9]+)?(.*)", shown)
    if match is None or not (unit := _unit(match[3])):
        return None
    in_thousands = not match[2] and int(re.sub("[^0-9]", "", match[1])) < abs(number) // 100
    return None if in_thousands else Formatted(number, unit)


def _position(letters: bytes, row: bytes) -> Position:
    return int(row) - 1, _column_number(letters) - 1


def _error(shown: str) -> Unreadable:
    return Unreadable(f"the cell holds the error {quoted(shown)}.")


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
