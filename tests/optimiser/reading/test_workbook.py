import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from optimiser.reading import workbook_xml
from optimiser.reading.figures import FigureReader
from optimiser.reading.grid import Formatted
from problems.fields import Measured

TABLE = [
    ["Parts list"],
    [],
    ["Stage", "Component", "Cost", "MTBF (y)", "MTTR"],
    ["007", 12, 1250.5, 5, "30 min"],
    ["NA", "B", 0.1, 1, 4],
]
EXPECTED = [("007", "12", 1250.5, 43800, 0.5), ("NA", "B", 0.1, 8760, 4)]


def rows(study):
    return [(r.stage, r.component, r.cost, r.mtbf, r.mttr) for r in study.inputs.components]


def xlsx(edit=lambda book, sheet: None, sheets=("Sheet1",)):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name in sheets:
            sheet = book.add_worksheet(name)
            for number, row in enumerate(TABLE):
                sheet.write_row(number, 0, row)
        edit(book, sheet)
    return content.getvalue()


def xls(table=TABLE):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for number, row in enumerate(table):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(content)
    return content.getvalue()


def ods():
    content = io.BytesIO()
    pd.DataFrame([row + [None] * (5 - len(row)) for row in TABLE]).to_excel(
        content, engine="odf", header=False, index=False
    )
    return content.getvalue()


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_each_format_gives_the_same_table(components, make):
    assert rows(components(make(), f"parts.{make.__name__}")) == EXPECTED


def test_the_sheet_is_the_one_named_or_the_one_named_like_the_key(components, errors):
    def edit(book, sheet):
        sheet.write("C5", 7)

    content = xlsx(edit, ("Old", "Components"))
    assert rows(components(content, "p.xlsx"))[1][2] == 7
    assert rows(components(content, "p.xlsx", "#old"))[1][2] == 0.1
    assert 'Did you mean "Old"?' in errors(components, content, "p.xlsx", "#Olde")
    assert "say which sheet" in errors(components, xlsx(sheets=("One", "Two")), "p.xlsx")


def test_an_error_cell_does_not_become_an_empty_one(components, errors):
    content = xlsx(lambda book, sheet: sheet.write_formula("E5", "=1/0", None, "#DIV/0!"))
    assert 'p.xlsx#Sheet1, row 5, column "MTTR": the cell holds the error "#DIV/0!"' in errors(
        components, content, "p.xlsx"
    )


def test_an_error_cell_of_an_xls_file_is_refused_on_its_own_sheet(components, errors):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name in ("Sound", "Broken"):
        sheet = book.add_sheet(name)
        for column, header in enumerate([*TABLE[2], "max_units"]):
            sheet.write(0, column, header)
        for column, cell in enumerate(TABLE[3]):
            sheet.write(1, column, cell)
    sheet.row(1).set_cell_error(5, "#DIV/0!")
    book.save(content)
    assert rows(components(content.getvalue(), "p.xls", "#Sound")) == EXPECTED[:1]
    message = errors(components, content.getvalue(), "p.xls", "#Broken")
    assert 'row 2, column "max_units": the cell holds an error' in message


def test_a_formula_that_was_never_calculated_is_refused(components, errors):
    book, content = openpyxl.load_workbook(io.BytesIO(xlsx())), io.BytesIO()
    book.active["E5"] = "=2+2"
    book.save(content)
    assert "no saved value" in errors(components, content.getvalue(), "p.xlsx")


def test_merged_names_and_clock_formats_are_read_as_shown(components):
    def edit(book, sheet):
        sheet.merge_range("A4:A5", "router")
        sheet.write("E4", 1.5, book.add_format({"num_format": "[h]:mm"}))
        sheet.write("E5", 0.25, book.add_format({"num_format": "h:mm"}))

    found = rows(components(xlsx(edit), "p.xlsx"))
    assert [(row[0], row[4]) for row in found] == [("router", 36), ("router", 6)]


@pytest.mark.parametrize(
    ("header", "stored", "shown_as", "hours"),
    [
        ("MTTR", 2, '0 "d"', 48),
        ("MTTR", 1.125, r"0.000\ \d", 27),
        ("MTTR (min)", 2, 'General" d"', 48),
        ("MTTR (d)", 2, '0 "Tage"', 48),
        ("MTTR", 2000, '0,"kh"', 2000),
        ("MTTR", 2, '_-* #,##0.00_-;[Red]0 "d"', 2),
    ],
)
def test_a_unit_in_a_cells_format_counts(components, header, stored, shown_as, hours):
    def edit(book, sheet):
        sheet.write("E3", header)
        sheet.write("E4", stored, book.add_format({"num_format": shown_as}))
        sheet.write("C4", 7, book.add_format({"num_format": '0.00 "EUR"'}))

    assert rows(components(xlsx(edit), "p.xlsx"))[0][2:] == (7, 43800, hours)


def test_an_unknown_unit_in_a_format_is_not_taken_as_hours(components, errors):
    def edit(book, sheet):
        sheet.write("E4", 2, book.add_format({"num_format": '0 "Tage"'}))

    assert '"2 Tage" is not a duration' in errors(components, xlsx(edit), "p.xlsx")


def test_a_format_in_another_unit_than_a_columns_fixed_one_is_refused():
    microamps = FigureReader(Measured(spellings=("uA",)), "", None)
    assert microamps.cell(Formatted(3, "uA")) == 3
    assert microamps.cell(Formatted(3, "mA")).message == 'give this column in uA, not "mA".'


def test_a_percent_header_is_not_applied_twice(components, errors):
    table = [["stage", "component", "cost", "Availability (%)"], ["a", "A", 1, 0.99]]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([*table, ["b", "B", 1, 95]]):
            sheet.write_row(number, 0, row)
        sheet.write("D2", 0.99, book.add_format({"num_format": 10}))
    study = components(content.getvalue(), "p.xlsx")
    assert [row.availability for row in study.inputs.components] == [0.99, 0.95]
    assert "0.99 is ambiguous" in errors(components, xls(table), "p.xls")


def test_an_ods_files_merged_cells_units_and_long_durations(components):
    def cell(shown, kind="string", attributes=""):
        start = f'<table:table-cell office:value-type="{kind}" {attributes}>'
        return f"{start}<text:p>{shown}</text:p></table:table-cell>"

    figures = [
        cell("1", "float", 'office:value="1"'),
        cell("5 y", "float", 'office:value="5"'),
        cell("40:30", "time", 'office:time-value="PT40H30M00S"'),
    ]
    table = [
        map(cell, ["stage", "component", "cost", "mtbf", "mttr"]),
        [cell("router", attributes='table:number-rows-spanned="2"'), cell("A"), *figures],
        ["<table:covered-table-cell/>", cell("B"), *figures],
    ]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in table)
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(ods())) as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            pattern = b"<table:table-row.*</table:table-row>"
            new.writestr(name, re.sub(pattern, body.encode(), old.read(name), flags=re.S))
    assert rows(components(content.getvalue(), "p.ods")) == [
        ("router", name, 1, 43800, 40.5) for name in "AB"
    ]


def test_a_stray_cell_far_away_is_refused_before_memory_is_spent(components, errors):
    content = xlsx(lambda book, sheet: sheet.write("XFD1048576", 1))
    assert "over the limit" in errors(components, content, "p.xlsx")


def test_a_workbook_that_unpacks_too_large_is_refused(components, errors, monkeypatch):
    monkeypatch.setattr(workbook_xml, "MOST_UNPACKED_MEGABYTES", 1)
    content = io.BytesIO(xlsx())
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(3_000_000))
    assert "unpacks to 3 MB" in errors(components, content.getvalue(), "p.xlsx")


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_a_damaged_workbook_is_bad_input(components, errors, make):
    assert "cannot be read" in errors(components, make()[:700], "p.xlsx")
