"""The page in headless Chromium. A page that logs an error or makes a request fails its test."""

import shutil
from contextlib import contextmanager
from dataclasses import replace

import pytest

from problems.goal import Goal
from problems.measures import COST, RELIABILITY, UNRELIABILITY, Column
from problems.result import Frontier
from reports.cells import plain
from reports.formats import render

playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on PATH")

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    @contextmanager
    def open_report(result, width=1200):
        path = tmp_path_factory.mktemp("report") / "report.html"
        path.write_bytes(render(result, ".html"))
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.set_default_timeout(120_000)
        errors, requests = [], []
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        yield page
        page.close()
        assert (errors, requests) == ([], [path.as_uri()])

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        yield open_report
        browser.close()


@pytest.fixture(scope="module")
def page(opened, make_result):
    with opened(make_result()) as page:
        yield page


def slide(page, name, value):
    page.get_by_label(name, exact=True).evaluate(
        "(input, value) => { input.value = value; input.dispatchEvent(new Event('input')); }", value
    )


def column(page, table, number):
    return page.locator(f"{table} tbody td:nth-child({number})").all_text_contents()


def point(page):
    titles, values = (page.locator(f"#point-figures {t}").all_text_contents() for t in ("dt", "dd"))
    return dict(zip(titles, values, strict=True))


def test_the_first_screen_holds_the_decision_and_the_warnings(page):
    text = page.inner_text("#decision")
    for expected in ("Proved optimal", "15,600", "8.568 min/y", "Saves 3,900", "The runner-up"):
        assert expected in text
    box = page.locator("#warnings").evaluate("box => box.offsetTop + box.offsetHeight")
    assert box < 900
    assert page.locator(".plot.js-plotly-plot").count() == 3


@pytest.mark.parametrize(
    ("slider", "value", "cost", "units", "verdict"),
    [
        ("Budget", 15599, "11,000", "211", "Misses availability at least 0.99998"),
        ("Budget", 15600, "15,600", "221", "Within"),
        ("Budget", 1e9, "30,000", "333", "Within"),
        ("Availability", 5, "19,000", "222", "Within"),
        ("Availability", 3, "11,000", "211", "Misses"),
        ("Availability", 0, "8,000", "111", "Misses"),
    ],
)
def test_a_slider_shows_the_best_point_within_it(page, slider, value, cost, units, verdict):
    slide(page, slider, value)
    assert point(page)["Cost"] == cost
    assert column(page, "#point-design", 3) == list(units)
    assert verdict in page.inner_text("#point-verdict")
    ring = page.locator("#frontier .plot").evaluate("plot => plot.data.at(-1).x")
    assert ring == [int(cost.replace(",", ""))]


def test_arrow_keys_step_from_point_to_point(page):
    slide(page, "Budget", 0)
    seen = []
    for _ in range(5):
        page.get_by_label("Availability", exact=True).press("ArrowRight")
        seen.append(point(page)["Availability"])
    assert seen == ["0.99979", "0.9999837", "0.999999996", "1 - 1.4e-23", "1 - 1.4e-23"]


def test_a_click_chooses_a_point_and_the_view_widens_to_follow_the_sliders(page):
    slide(page, "Budget", 15600)
    page.get_by_role("button", name="Near the decision").click()
    marker = page.locator("#frontier .scatterlayer .trace").first.locator(".point").nth(1)
    marker.hover(force=True)
    page.locator("#frontier .hovertext").wait_for()
    marker.click(force=True)
    assert point(page)["Cost"] == "11,000"
    slide(page, "Budget", 30000)
    assert page.inner_text("#views [aria-pressed=true]") == "Whole frontier"


def test_tables_sort_by_value_with_blanks_last(page):
    variants, stages = "[data-key=variants]", "[data-key=stages]"
    page.click(f"{variants} th:has-text('Availability')")
    assert column(page, variants, 1) == ["baseline", "1", "2", "3"]
    page.click(f"{variants} th:has-text('Availability')")
    assert column(page, variants, 1) == ["3", "2", "1", "baseline"]
    page.click(f"{stages} th:has-text('Downtime')")
    assert column(page, stages, 2) == ["0.25", "5.5", "12"]
    page.dblclick(f"{stages} th:has-text('MTTF')")
    assert column(page, stages, 3) == ["∞", "100,000", "–"]


def test_hover_text_does_not_round_an_availability_up(page):
    plot = page.locator(".plot").last
    plot.evaluate("plot => Plotly.Fx.hover(plot, [{curveNumber: 2, pointNumber: 0}])")
    assert "Availability: 0.99999996" in plot.locator(".hovertext").text_content()


def test_on_paper_charts_fit_and_the_inputs_unfold(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    widths = "[...document.querySelectorAll('.plot .main-svg')].map(svg => svg.clientWidth)"
    assert set(page.evaluate(widths)) == {680}
    assert page.locator("[data-key=components]").is_visible()
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert min(page.evaluate(widths)) > 900


def test_hostile_names_stay_text_and_fit_a_phone(opened, hostile, hostile_names):
    names = [plain(name) for name in hostile_names]
    with opened(hostile, width=360) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.inner_text("h1") == f"Monitor with {names[0]}"
        assert column(page, "#point-design", 1) == column(page, "[data-key=stages]", 1) == names
        bars = page.locator("#details .plot").first
        bars.evaluate("plot => Plotly.Fx.hover(plot, [{curveNumber: 1, pointNumber: 0}])")
        hover = bars.locator(".hovertext").text_content()
        assert names[0] in hover and names[1] in hover
        assert page.locator("img").count() == 0
        assert page.evaluate("window.hacked") is None


def test_a_large_study_is_small_and_says_what_is_cut(opened, large):
    with opened(large) as page:
        text = page.inner_text("main")
        for cut in (
            "500 of 5,000 rows",
            "60 of 5,000 blocks",
            "40 of 5,000",
            "of the 6,000 points",
        ):
            assert cut in text
        assert page.evaluate("document.querySelector('main').outerHTML.length") < 2_000_000
        assert "This is rank 1." in page.inner_text("#point-note")
        slide(page, "Budget", 1e9)
        assert "Those that differ, 700, lead." in page.inner_text("#point-note")


def test_a_third_measure_is_one_more_limit(opened, result):
    def at(cost, weight, missing):
        measures = {"cost": cost, "weight": weight, "unreliability": missing}
        return replace(result.variants[0], measures=measures | {"reliability": 1 - missing})

    points = [at(1, 5, 0.1), at(2, 2, 0.2), at(3, 9, 0.001), at(4, 4, 0.01)]
    result = replace(
        result,
        goal=Goal("reliability", True),
        measures=(COST, Column("weight", "Weight"), RELIABILITY, UNRELIABILITY),
        variants=[points[2]],
        baseline=None,
        make_exhibits=tuple,
        make_frontier=lambda: Frontier(("cost", "weight", "reliability"), points),
    )
    with opened(result) as page:
        slide(page, "Weight", 6)
        assert point(page)["Reliability"] == "0.9"
        slide(page, "Budget", 4)
        assert point(page)["Reliability"] == "0.99"
        slide(page, "Reliability", 3)
        assert "No point" in page.inner_text("#point-verdict")
