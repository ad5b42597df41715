import csv
import html
import io
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from problems.errors import StudyError
from problems.measures import availability_measures
from problems.result import Result, SolverRun
from reports.cells import plain
from reports.formats import render

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def csv_rows(result):
    content = render(result, ".csv")
    assert content.startswith(b"\xef\xbb\xbf") and content.endswith(b"\r\n")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def labelled(result, label, **changed):
    return replace(result, variants=[replace(result.variants[0], label=label, **changed)])


def test_csv_holds_the_variants_with_unrounded_numbers(result):
    rows = csv_rows(result)
    assert [row["rank"] for row in rows] == ["1", "2", "3", "baseline"]
    assert (rows[0]["cost"], float(rows[0]["unavailability"])) == ("15600", 1.63e-5)
    assert rows[1]["change"] == "router: units 2 → 3"
    assert rows[0]["design"].startswith("router, commodity, units 2; power")


@pytest.mark.parametrize("label", ["=1+1", "+1", "-2+3", "@SUM(A1)", "\t=1", "4-2-1", "007", "1e5"])
def test_csv_guards_text_that_a_spreadsheet_would_run_or_convert(result, label):
    assert csv_rows(labelled(result, label))[0]["label"] == "'" + plain(label)


def test_csv_leaves_other_text_and_negative_numbers_alone(result):
    row = csv_rows(labelled(result, 'a "b", Київ', measures={"cost": -5.5}))[0]
    assert (row["label"], row["cost"]) == ('a "b", Київ', "-5.5")


def test_csv_never_writes_an_availability_as_one(result):
    row = csv_rows(labelled(result, "a", measures=availability_measures(1.4e-23)))[0]
    assert (row["availability"], row["unavailability"]) == ("0.999999999999999", "1.4e-23")


def test_csv_of_a_result_without_variants(infeasible, evaluated):
    assert [row["nearest"] for row in csv_rows(infeasible)] == ["0.99979", "15600"]
    assert [row["mttf"] for row in csv_rows(evaluated)] == ["100000", "inf", ""]


def test_markdown_keeps_names_as_text_and_tables_in_shape(hostile, hostile_names):
    page = MARKDOWN.render(render(hostile, ".md").decode())
    tags = set(re.findall(r"<(\w+)", page))
    assert " ".join(sorted(tags)) == "h1 h2 h3 li p strong table tbody td th thead tr ul"
    cells = [html.unescape(cell) for cell in re.findall(r"<td[^>]*>(.*?)</td>", page)]
    assert cells[:9] == [
        text
        for name, units in zip(hostile_names, "221", strict=True)
        for text in (plain(name), "commodity", units)
    ]


@given(st.text("ab1 .)-+=#>*_`[]()!<&;|~\\:/\n", min_size=1).filter(str.strip))
def test_any_warning_reads_in_markdown_as_it_was_written(text):
    result = Result("spares", "unknown", SolverRun("ga", 1), "None.", warnings=[text])
    item = re.search(r"<li>(.*?)</li>", MARKDOWN.render(render(result, ".md").decode()), re.DOTALL)
    assert "<" not in item[1]
    assert html.unescape(item[1]) == plain(text).strip()


def test_markdown_of_a_large_study_says_what_is_cut(large):
    text = render(large, ".md").decode()
    assert "The first 200 of 5,000 rows." in text and "40 of 6,000 points" in text
    assert len(text) < 50_000


def test_dot_lists_states_and_transitions_with_names_quoted(hostile):
    lines = render(hostile, ".dot").decode().splitlines()
    assert '  s1 -> s2 [label="μ"];' in lines
    assert r"onerror=\"window.hacked=1\"" in lines[4] and r"\\N" in lines[5]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_the_names_as_they_are(hostile, hostile_names):
    dot = render(hostile, ".dot")
    svg = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True).stdout
    texts = {node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")}
    assert texts == {*map(plain, hostile_names), "μ"}


def test_dot_is_refused_where_there_is_no_state_graph(evaluated):
    with pytest.raises(StudyError, match="state graph, and this load-characteristic result has no"):
        render(evaluated, ".dot")
