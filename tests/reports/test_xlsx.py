import io
import re
import zipfile
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.exhibits import Axis, Chart, Series, Table
from problems.goal import Goal, Limit
from problems.measures import Column, availability_measures
from reports.cells import plain
from reports.formats import render
from reports.xlsx.sheets import number_format


def workbook(result):
    return openpyxl.load_workbook(io.BytesIO(render(result, ".xlsx")))


def as_excel_shows(value, pattern):
    places = len(pattern.partition(".")[2])
    return Decimal(f"{value:.15g}").quantize(Decimal(10) ** -places, ROUND_HALF_UP)


def first_variant(book):
    header, first, *_ = book["Variants"].rows
    return {title.value: cell for title, cell in zip(header, first, strict=True)}


def test_variants_are_real_numbers_under_a_frozen_header(result):
    book = workbook(result)
    assert book.sheetnames[:5] == ["Decision", "Variants", "Designs", "Frontier", "Charts"]
    assert book["Variants"].freeze_panes == "B2"
    cells = first_variant(book)
    assert (cells["Cost"].value, cells["Cost"].number_format) == (15600, "#,##0")
    assert (cells["Unavailability"].value, cells["Variant"].value) == (1.63e-5, "2-2-1")
    assert book["Designs"].max_row == 1 + 4 * 3


def test_charts_are_native_and_drawn_from_cells(result):
    book = workbook(result)
    charts = book["Charts"]._charts
    assert [type(chart).__name__ for chart in charts] == [
        "ScatterChart",
        "BarChart",
        "ScatterChart",
    ]
    cells = charts[0].series[0].xVal.numRef.f.replace("$", "").partition("!")[2]
    costs = {cell.value for (cell,) in book["Chart data"][cells]}
    assert costs == {8000, 11000, 15600, 19000, 30000}


@given(st.floats(1e-15, 0.9))
def test_no_format_rounds_an_availability_up(missing):
    value = 1 - missing
    shown = as_excel_shows(value, number_format(value, "nines", []))
    assert shown <= Decimal(f"{value:.15g}") and shown < 1
    assert float(shown) == pytest.approx(value, abs=missing / 50 + 1e-15)


def test_figures_stay_on_their_side_of_a_limit_and_of_one(result):
    measures = {**availability_measures(1.4e-23), "cost": 14000.001, "downtime": 10.512001}
    goal = Goal("cost", False, (Limit("cost", False, 14000), Limit("availability", True, 0.99998)))
    best = replace(result.variants[0], measures=measures)
    cells = first_variant(workbook(replace(result, goal=goal, variants=[best])))
    shown = {
        title: as_excel_shows(cells[title].value, cells[title].number_format)
        for title in ("Cost", "Availability", "Downtime (min/y)")
    }
    assert shown["Cost"] > 14000 and shown["Downtime (min/y)"] > Decimal("10.512")
    assert shown["Availability"] == Decimal("0.999999999999999")


def test_names_are_never_formulas_links_or_markup(hostile, hostile_names):
    names = ["=1+1", "{=1+1}", "https://example.org", "<r><t>a</t></r>", "Sheet1!A1", "_x0041_"]
    table = Table("t", "Names", (Column("name", "=A1", "text"),), [{"name": n} for n in names])
    chart = Chart("=Decision!A1", Axis("=Decision!A2"), Axis("y"), (Series("=1", [1], [2]),))
    hostile = replace(hostile, what_ifs=[table, chart])
    book = workbook(hostile)
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert [row[0].strip() for row in book["Names"].values] == ["=A1", *names]
    assert book["Designs"]["B3"].value == plain(hostile_names[1])
    archive = zipfile.ZipFile(io.BytesIO(render(hostile, ".xlsx")))
    references = re.findall(r"<c:f>(.*?)!", archive.read("xl/charts/chart4.xml").decode())
    assert set(references) == {"'Chart data'"}


def test_sheet_names_are_made_safe_and_distinct(unknown):
    titles = ["a/b: [c]?*", "'quoted'", "History", "x" * 40, "X" * 41, "", "decision", "😀" * 31]
    tables = [Table(str(n), title, (), []) for n, title in enumerate(titles)]
    names = workbook(replace(unknown, what_ifs=tables)).sheetnames[1:-1]
    assert names == [
        *("a b c", "quoted", "History 2", "x" * 31, "X" * 26 + " 2"),
        *("Table", "decision 2", "Table 2"),
    ]
