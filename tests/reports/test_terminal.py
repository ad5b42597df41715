import io
from dataclasses import replace

import pytest
from rich.cells import cell_len
from rich.console import Console

from problems.exhibits import Table
from problems.measures import Column
from reports.notebook import to_html
from reports.terminal import print_result, print_table


def printed(print_it, thing, width=80):
    out = io.StringIO()
    print_it(thing, Console(file=out, width=width, color_system=None))
    return out.getvalue()


def never():
    raise AssertionError("this part should stay uncomputed")


def test_a_result_shows_the_decision_the_ranking_and_the_what_ifs(result):
    text = printed(print_result, result)
    for expected in (result.headline, "Proved optimal", "router: units 2 → 3", "18,720.50"):
        assert expected in text
    assert "0.9999799" in next(line for line in text.splitlines() if line.startswith("baseline"))


def test_a_glance_leaves_the_costly_parts_uncomputed(result):
    result = replace(result, make_frontier=never, make_exhibits=never, make_provenance=never)
    assert result.headline in printed(print_result, result)
    assert result.headline in to_html(result)


def test_only_brief_columns_are_printed_and_a_table_left_out_is_named(result):
    scenarios = result.what_ifs[0]
    what_ifs = [
        replace(scenarios, brief=("cost", "absent")),
        replace(scenarios, title="X", brief=()),
    ]
    text = printed(print_result, replace(result, what_ifs=what_ifs))
    assert text.count("18,720.50") == 1 and "Scenario " not in text
    assert text.endswith('A report file also holds "X".\n')


def test_the_kind_can_ask_for_its_tables(evaluated):
    assert "100,000" in printed(print_result, evaluated)


def test_an_infeasible_result_says_what_could_be_met(infeasible):
    text = printed(print_result, infeasible)
    assert "Cannot be met" in text
    assert text.splitlines()[-2].split() == ["cost", "at", "most", "12,000", "15,600"]


@pytest.mark.parametrize("width", [50, 80, 200])
def test_no_figure_is_cut_however_many_columns_there_are(width):
    columns = [Column(f"c{n}", f"A rather long title {n}", "money") for n in range(14)]
    row = {column.key: 123_456_789.25 + n for n, column in enumerate(columns)}
    name = Column("name", "Name", "text")
    table = Table("t", "Wide", (name, *columns), [{"name": "基站 " * 30, **row}])
    text = printed(print_table, table, width)
    assert all(f"{value:,.2f}" in text for value in row.values())
    assert text.count("基") % 30 == 0
    assert max(map(cell_len, text.splitlines())) <= width


def test_a_long_table_is_cut_saying_so(large):
    text = printed(print_result, large)
    assert "The first 30 of 5,000 rows." in text
    assert len(text.splitlines()) < 150


def test_markup_and_control_codes_in_names_take_no_effect(hostile):
    text = printed(print_result, replace(hostile, title=":warning: [bold]"), 400)
    assert "\x1b" not in text and "\u202e" not in text
    assert ":warning: [bold]" in text and "[red]a[/red]" in text and r"\x1b[31m" in text


def test_a_notebook_gets_escaped_text_and_no_script(hostile):
    html = to_html(hostile)
    assert "&lt;img src=x" in html and "0.9999837" in html
    assert "<img" not in html and "<script" not in html
