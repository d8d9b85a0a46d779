"""The page in headless Chromium. `opened` fails on any console message or network request."""

import pytest
from pyproj import Geod

from h2_pipeline.report.page import write_report
from h2_pipeline_tests.projects import eventually
from h2_pipeline_tests.report import names
from h2_pipeline_tests.report.pages import opened
from h2_pipeline_tests.store import plans

MAP = "article:visible .map"


@pytest.fixture(scope="module")
def page(browser, solved, tmp_path_factory):
    file = tmp_path_factory.mktemp("page") / "report.html"
    write_report(solved, file, [names.SCENARIO, "sizes_and_existing"])
    with opened(browser, file) as page:
        yield page


def show(page, position):
    if page.input_value("#scenario") != str(position):
        page.select_option("#scenario", str(position))


def drawn(page):
    """What the large map really shows: the number of lines or marks in each of its layers."""
    script = """map => [...map.querySelectorAll('.scatterlayer .trace')].map(
        layer => [layer.__data__[0].trace.name, layer.querySelectorAll('.js-line, .point').length])"""
    counts = {}
    for name, number in page.locator(MAP).evaluate(script):
        counts[name] = counts.get(name, 0) + number
    counts.pop("hover", None)
    return counts


def hover_text(page, chart, layer):
    script = """(chart, layer) => {
        const curveNumber = chart.data.findIndex(trace => trace.name === layer);
        Plotly.Fx.hover(chart, [{curveNumber, pointNumber: 0}]);
    }"""
    chart.evaluate(script, layer)
    return chart.locator(".hovertext").text_content()


def test_the_map_shows_what_each_site_pays_and_how_full_each_line_is(page, solved):
    show(page, 1)
    page.select_option("article:visible .shading", "cost")
    drawing = page.locator(MAP).evaluate("map => [map.data, map.layout.annotations]")
    hover = hover_text(page, page.locator(MAP), "cost")
    assert page.locator("article:visible ul.legend:visible").inner_text().count("% full") == 4
    page.select_option("article:visible .shading", "")
    paid = "SELECT site, lcoh_usd_per_kg FROM site_costs WHERE scenario = 'sizes_and_existing' ORDER BY site"
    sites, usd = zip(*plans.query(solved, paid), strict=True)
    (discs,) = (trace for trace in drawing[0] if trace["name"] == "cost")
    assert discs["marker"]["color"] == pytest.approx(usd, rel=1e-4)
    assert f"{sites[0]} &#36;{usd[0]:.3f}" in [note["text"] for note in drawing[1]]
    assert f"${usd[0]:.3f} per kg" in hover


def test_the_slider_changes_the_map(browser, round_numbers, tmp_path):
    write_report(round_numbers, tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html", width=420) as page:
        fixed, served = {"plant": 1, "hub": 1}, {"plant": 1, "hub": 1, "demand": 2}
        assert drawn(page) == served | {"pipeline in service": 2, "liquid_truck": 1}
        assert page.locator(f"{MAP} .shapelayer path").nth(1).get_attribute("d").count("Z") > 50  # counties

        page.get_by_role("slider").press("Home")
        assert drawn(page) == fixed | {"unmet": 2, "pipeline existing": 1, "pipeline being built": 1}

        page.get_by_role("slider").press("ArrowRight")
        pipelines = {"pipeline existing": 1, "pipeline being built": 1, "pipeline in service": 1}
        assert drawn(page) == served | pipelines | {"liquid_truck": 2}
        assert page.inner_text("aside output") == "2031"
        assert page.locator("aside dd").all_inner_texts() == ["1.00 t", "0%", "0 kg", "2 (250 km)", "1", "2"]

        page.get_by_role("button", name="Play").click()
        page.wait_for_selector("aside output:text('2036')")
        assert "pipeline existing" not in drawn(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= 420


def test_names_stay_text(page):
    show(page, 0)
    assert page.inner_text("article:visible .subject") == f"{names.SCENARIO} {names.DESCRIPTION}"
    assert page.locator("main img, main i, main b, svg a").count() == 0
    labels = page.locator(f"{MAP} .annotation-text").all_text_contents()
    assert {names.PLANT, names.CITY, names.TOWN, names.VILLAGE} <= set(labels)
    assert hover_text(page, page.locator(MAP), "plant") == f"{names.PLANT}Capacity: 200 kt"
    volume = page.locator("article:visible [data-chart=volume] .chart")
    assert volume.locator(".legendtext").all_text_contents() == ["pipeline", names.TRUCK]
    assert (
        hover_text(page, volume, volume.evaluate("chart => chart.data[1].name"))
        == f"{names.TRUCK}, 2030: 90.5 kt"
    )
    assert page.locator("#comparison [data-chart=cost] .ytick").first.text_content() == names.SCENARIO


def test_a_trunk_across_the_antimeridian_is_drawn_whole_and_to_scale(page):
    show(page, 0)
    assert {"terminal": 1, "buyer": 1, "pipeline in service": 1}.items() <= drawn(page).items()
    assert {"179°E", "180°", "179°W"} <= set(page.locator(f"{MAP} .xtick").all_text_contents())
    line_px = page.locator(f"{MAP} .js-line").last.evaluate("line => line.getTotalLength()")
    bar_px = page.locator(f"{MAP} .shapelayer path").last.evaluate("bar => bar.getTotalLength()")
    bar_km = float(page.locator(f"{MAP} .annotation-text").first.text_content().removesuffix(" km"))
    assert line_px / bar_px * bar_km == pytest.approx(
        Geod(ellps="WGS84").inv(-179, -19, 179, -17)[2] / 1000, rel=0.01
    )


def test_another_scenario_can_be_chosen_and_its_lines_are_as_wide_as_their_sizes(page, solved):
    show(page, 1)
    [(lcoh,)] = plans.query(
        solved, "SELECT lcoh_usd_per_kg FROM summary WHERE scenario = 'sizes_and_existing'"
    )
    assert page.inner_text("h1:visible") == f"Delivery costs ${lcoh:.3f} per kg"
    assert (
        page.locator(".chart:visible").count() == page.locator(".chart:visible:has(.main-svg)").count() > 10
    )
    assert page.locator(".growth h3:visible").first.inner_text().startswith("sizes_and_existing")
    assert page.locator(".growth .js-plotly-plot").count() == 5 + 4
    script = """map => map.data.flatMap(
        (trace, n) => trace.name === 'hover' ? trace.text.map(text => [text, map.data[n - 1].line.width]) : []
    )"""
    lines = page.locator(MAP).evaluate(script)
    [small], [repurposed] = (
        {width for text, width in lines if size in text} for size in ("8in", "repurposed")
    )
    assert small < repurposed  # 15 and 20 kt a year at 300 km


def test_dragging_zooms_the_map_and_the_year_keeps_the_view(page):
    def degrees():
        return page.locator(MAP).evaluate("map => map.layout.xaxis.range[1] - map.layout.xaxis.range[0]")

    page.locator(MAP).scroll_into_view_if_needed()
    whole, box = degrees(), page.locator(MAP).bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 500, box["y"] + 350, steps=2)
    page.mouse.up()
    page.wait_for_selector("article:visible .whole-map:enabled")
    page.get_by_role("slider").press("ArrowLeft")
    assert degrees() < whole / 3
    page.get_by_role("button", name="Zoom out").click()
    assert degrees() == pytest.approx(whole)


def test_printing_unfolds_every_assumption(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator("details:not([open])").count() > 0


def test_on_a_phone_no_table_is_cut_short_and_no_labels_overprint(page):
    script = """() => {
        const shown = kind => [...document.querySelectorAll(kind)].filter(one => one.checkVisibility());
        const found = shown('table').filter(table => table.getBoundingClientRect().right > innerWidth
            || table.offsetWidth > table.parentElement.clientWidth + 1).map(table => table.innerText);
        for (const chart of shown('.chart')) {
            const kinds = '.annotation-text, .ytick text, .bartext, [class^=g-x] text';
            const labels = [...chart.querySelectorAll(kinds)]
                .map(label => [label.textContent, label.getBoundingClientRect()]);
            labels.forEach(([text, a], n) => labels.slice(0, n).forEach(([other, b]) => {
                const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
                const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
                if (across > 2 && down > 4) found.push(`${text} on ${other}`);
            }));
        }
        return found;
    }"""
    show(page, 1)
    page.set_viewport_size({"width": 360, "height": 800})
    is_redrawn = "[...document.querySelectorAll('.chart')].every(c => !c.clientWidth || c.layout.width < 360)"
    eventually(lambda: page.evaluate(is_redrawn))
    found = page.evaluate(script)
    page.set_viewport_size({"width": 1200, "height": 900})
    assert found == []
