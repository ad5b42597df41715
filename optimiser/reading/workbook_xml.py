"""What calamine does not tell of a zipped workbook: its true size, and cells that hold errors.

Calamine gives #DIV/0! as an empty cell, which would silently become a column's default.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

from optimiser.reading.grid import Unreadable, check_size
from optimiser.reading.text import refusal
from problems.errors import quoted

MOST_UNPACKED_MEGABYTES = 500

Broken = dict[tuple[int, int], Unreadable]

_UNCALCULATED = Unreadable(
    "the formula has no saved value. Open the workbook in a spreadsheet and save it."
)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def broken_cells(content: bytes, file: str) -> dict[str, Broken]:
    """By sheet, then by row and column from 0. A workbook that is too large is refused."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        megabytes = sum(part.file_size for part in archive.infolist()) / 1e6
        if megabytes > MOST_UNPACKED_MEGABYTES:
            limit = f"the limit of {MOST_UNPACKED_MEGABYTES} MB"
            raise refusal(file, f"it unpacks to {megabytes:,.0f} MB, over {limit}.")
        if "xl/workbook.xml" in archive.namelist():
            return {
                name: _broken_in_xlsx(archive.read(part), f"{file}#{name}")
                for name, part in _xlsx_parts(archive).items()
            }
        if "content.xml" in archive.namelist():
            tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
            return {t.get(f"{_TABLE}name", ""): _broken_in_ods(t, file) for t in tables}
    return {}


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return {name: part for name, part in parts.items() if part in archive.namelist()}


def _broken_in_xlsx(xml: bytes, source: str) -> Broken:
    filled = re.findall(rb'<c r="([A-Z]+)([0-9]+)"[^>]*(?<!/)>', xml)
    if filled:
        width = max(map(_column_number, {letters for letters, _ in filled}))
        check_size(source, max(int(row) for _, row in filled), width)
    broken: Broken = {}
    formula = rb"(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)"
    for letters, row, shown in re.findall(
        rb'<c r="([A-Z]+)([0-9]+)"[^>]* t="e"[^>]*>' + formula + rb"?<v>([^<]*)", xml
    ):
        broken[int(row) - 1, _column_number(letters) - 1] = _error(shown.decode(errors="replace"))
    for letters, row in re.findall(
        rb'<c r="([A-Z]+)([0-9]+)"(?![^>]* t="str")[^>]*>' + formula + rb"(?:<v ?/>|<v></v>)?</c>",
        xml,
    ):
        broken[int(row) - 1, _column_number(letters) - 1] = _UNCALCULATED
    return broken


def _broken_in_ods(table: ElementTree.Element, file: str) -> Broken:
    broken: Broken = {}
    top = 0
    for row in table.iter(f"{_TABLE}table-row"):
        bottom, left = top + int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if len(cell) or any(key.endswith("}value-type") for key in cell.attrib):
                check_size(file, bottom, right)
            if cell.get(f"{_CALC}value-type") == "error":
                error = _error("".join(cell.itertext()))
                broken |= {(r, c): error for r in range(top, bottom) for c in range(left, right)}
            left = right
        top = bottom
    return broken


def _error(shown: str) -> Unreadable:
    return Unreadable(f"the cell holds the error {quoted(shown)}.")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
