"""The page's figures, against the arithmetic of `store.plans` and against SQL on the plain tables."""

import json
from pathlib import Path

import pytest
from plotly.graph_objects import Figure

from h2_pipeline.errors import InputError
from h2_pipeline.report.page import write_report
from h2_pipeline_tests.report import names
from h2_pipeline_tests.report.pages import (
    ARROW,
    DASH,
    cautions,
    chart,
    figure,
    report_of,
    table,
    text,
    traces,
)
from h2_pipeline_tests.store import plans


@pytest.fixture(scope="module")
def page(round_numbers):
    return report_of(round_numbers)


@pytest.fixture(scope="module")
def real_page(solved):
    return report_of(solved, "sizes_and_existing", names.SCENARIO)


def test_it_opens_with_the_answer(page):
    assert text(page.find(".//h1")) == "Delivery costs $2.000 per kg"
    lede = text(page.find(".//p[@class='lede']"))
    assert f"6.00 t of hydrogen from 1 plant to 2 sites in 2030{DASH}2036, through hubs" in lede
    assert "$2.100 in money paid, less $0.500 in credits" in lede  # 12,600 and 3,000 over 6,000 kg
    assert "plus $0.400 in penalties for shortage" in lede
    assert figure(page, "total").startswith("Total cost $12,000")
    assert figure(page, "pipelines").startswith("Pipelines to build 2 250 km, for $12,000")
    assert figure(page, "trucks").startswith("Trucks to buy 3 ")
    assert figure(page, "co2").endswith("18.0 kg 0.00300 kg for each kg delivered")
    assert figure(page, "unmet") == "Demand unmet 1.00 t 14.3% of demand: no route open yet"
    assert figure(page, "gap") == "Proven gap 0.10% no plan can cost less than $1.998 per kg"
    assert cautions(page) == []


def test_it_says_what_to_build_and_buy_and_what_goes_unmet(page):
    assert table(page, "build") == [
        ["2030", f"Plant {ARROW} Hub", "standard", "200 km", "2031", "$12,000"],
        ["2031", f"Hub {ARROW} North", "standard", "50 km", "2032", "$0"],
    ]
    assert table(page, "trucks") == [["liquid_truck", "3", "0", "3"]]  # to 2035, in 2036, and in all
    [[cause, unmet]] = table(page, "unmet")
    assert cause.startswith("no route open yet in 2030, at North and South")
    assert unmet == "1.00 t"
    assert table(page, "assumptions") == [["A share. discount_rate", "0", "assumed", ""]]


def test_a_kg_that_travels_two_legs_is_charted_once(page):
    assert chart(page, "volume")["layout"]["yaxis"]["title"]["text"] == "Hydrogen (t a year)"
    assert traces(page, "volume") == {
        "pipeline": [0, 0, 0.9, 0.9, 0.9, 0.9, 0.9],
        "liquid_truck": [0, 1, 0.1, 0.1, 0.1, 0.1, 0.1],
        "unmet": [1, 0, 0, 0, 0, 0, 0],
    }
    assert traces(page, "shares") == {"pipeline": [72, 90], "liquid_truck": [28, 10]}


def test_money_paid_stands_apart_from_credits_and_penalties(page):
    assert traces(page, "cost", "x") == {"Money paid": [2, 0.1], "Credits": [-0.5], "Penalties": [0.4]}
    assert traces(page, "spending") == {"Running costs": [0, *[0.1] * 6], "Pipeline capital": [12, *[0] * 6]}


def test_the_timeline_runs_from_start_to_opening_to_the_end_of_life(page):
    assert traces(page, "timeline", "base") == {
        "Being built": [2029.5, 2030.5],
        "In service": [2030.5, 2031.5],
        "Existing line": [2029.5],
    }
    assert traces(page, "timeline", "x") == {
        "Being built": [1, 1],
        "In service": [6, 5],
        "Existing line": [4],
    }


def test_coverage_trucks_and_emissions(page):
    assert traces(page, "coverage")["pipeline"] == pytest.approx([100 / 3, *[200 / 3] * 6])
    assert traces(page, "bought") == {"liquid_truck": [0, 2, 0, 0, 0, 1, 0]}
    assert traces(page, "fleet") == {"liquid_truck": [0, 2, 2, 2, 2, 3, 3]}
    assert traces(page, "emissions") == {
        "pipeline": [0, 0, 1, 1, 1, 1, 1],
        "liquid_truck": [0, 3, 2, 2, 2, 2, 2],
    }


def test_the_figures_of_real_solves_equal_the_tables(solved, real_page):
    compared = real_page.find(".//section[@id='comparison']")
    for position, name in enumerate(["sizes_and_existing", names.SCENARIO]):

        def value(query, name=name):
            return plans.query(solved, query + " AND scenario = ?", name)[0][0]

        plan = real_page.find(f".//article[@data-scenario='{position}']")
        lcoh = value("SELECT lcoh_usd_per_kg FROM summary WHERE true")
        trucks = value("SELECT sum(bought) FROM fleet WHERE true")
        km = value("SELECT sum(length_km) FROM pipelines WHERE NOT existing")
        assert figure(plan, "lcoh") == f"${lcoh:.3f}"
        assert sum(map(sum, traces(plan, "cost", "x").values())) == pytest.approx(lcoh)
        assert sum(int(row[-1].replace(",", "")) for row in table(plan, "trucks")) == trucks
        assert len(table(plan, "build")) == value("SELECT count(*) FROM pipelines WHERE NOT existing")
        assert sum(map(sum, traces(plan, "volume").values())) == pytest.approx(
            value("SELECT sum(demand_kg) / 1e6 FROM balances WHERE true")
        )
        row = table(compared, "scenarios")[position]
        assert (row[1], row[6]) == (f"${lcoh:.3f}", f"{trucks:,}")
        assert row[5].endswith(f"({km:,.0f} km)")
        *parts, total = (values[position] for values in traces(compared, "cost", "x").values())
        assert (sum(parts), total) == pytest.approx((lcoh, lcoh))
        assert sum(filter(None, chart(compared, "bought")["data"][position]["y"])) == trucks
    # 1,000 t a year at $0.50 a kg, from the opening in 2031.
    assert table(real_page, "offtake") == [[names.BUYER, names.CITY, "3.00 kt", "$1.50 million"]]


def test_every_chart_is_valid_has_units_and_keeps_each_mode_in_one_colour(real_page):
    colours = {}
    for script in real_page.findall(".//figure/script"):
        drawn = Figure(json.loads(script.text))
        for axis in (drawn.layout.xaxis, drawn.layout.yaxis):
            title = axis.title.text
            assert (title is None and axis.ticktext) or "(" in title or title.startswith(("Year", "Trucks"))
        for trace in drawn.select_traces({"type": "bar"}):
            colours.setdefault(trace.name, set()).add(trace.marker.color)
    modes = json.loads(real_page.find(".//script[@id='shared']").text)["modes"]
    assert len({mode["colour"] for mode in modes}) == len(modes) == 5
    charted = [mode for mode in modes if mode["name"] in colours]
    assert len(charted) >= 2
    assert all(colours[mode["name"]] == {mode["colour"]} for mode in charted)


def test_results_that_cannot_be_taken_at_face_value_are_flagged(warehouse):
    for name in ("changed", "gone", "sound"):
        plans.commit(warehouse, name)
    plans.commit(warehouse, "cut short", status="time_limit", gap=0.25, lower_bound_usd_per_kg=1.5)
    plans.commit(warehouse, "printed", of=plans.problem({"printed_equations.fleet": True}))
    plans.commit(warehouse, "a sweep's point", sweep="grid")
    plans.publish(warehouse, changed="f2", sound="f1", printed="f1", **{"cut short": "f1"})
    page = report_of(warehouse)
    flagged = {
        text(plan.find(".//p[@class='subject']/strong")): cautions(plan) for plan in page.iter("article")
    }
    assert list(flagged.items()) == [
        ("changed", ["Out of date."]),
        ("cut short", ["Time limit."]),
        ("printed", ["Printed equations."]),
        ("sound", []),
        ("gone", ["Scenario removed."]),
    ]
    assert "the proven gap is 25.00%" in text(page.findall(".//article")[1])
    assert [row[0] for row in table(page, "scenarios")][:2] == [
        "changed Out of date A test.",
        "cut short Time limit A test.",
    ]
    assert chart(page.find(".//section[@id='comparison']"), "cost")["layout"]["yaxis"]["ticktext"][2:4] == [
        "printed *",
        "sound",
    ]


def test_many_scenarios_become_rows_in_natural_order(warehouse):
    scenarios = [f"S{number}" for number in range(6, 13)]
    for name in scenarios:
        plans.commit(warehouse, name)
    plans.commit(warehouse, "A rarity", of=plans.problem({"on_demand": True}))
    plans.publish(warehouse, **dict.fromkeys([*scenarios, "A rarity"], "f1"))
    bought = chart(report_of(warehouse).find(".//section[@id='comparison']"), "bought")
    assert bought["layout"]["yaxis"]["ticktext"] == [*scenarios, "A rarity"]
    assert Figure(bought).data[0].z == ([0, 2, 0, 0, 0, 1, 0],) * 8


def test_a_plan_without_trucks_or_without_pipelines_says_so(warehouse):
    whole = plans.plan()
    piped = whole.flows["mode"] == "pipeline"
    plans.commit(warehouse, "piped", flows=whole.flows[piped].assign(co2_kg=0.0), fleet=whole.fleet[:0])
    plans.commit(warehouse, "trucked", flows=whole.flows[~piped], pipelines=whole.pipelines[:0])
    plans.publish(warehouse, piped="f1", trucked="f1")
    piped, trucked = map(text, report_of(warehouse).iter("article"))
    assert "The plan buys no truck." in piped
    assert "The plan emits no CO" in piped
    assert "The plan builds no pipeline." in trucked


def test_sizes_are_ranked_at_one_length_not_by_what_their_own_lines_carry(warehouse):
    sizes = {"standard": {"base_flow_kg_per_year": 2e6}, "old": {"base_flow_kg_per_year": 1e6}}
    lines = plans.plan().pipelines.assign(capacity_kg_per_year=[3e6, 3e6, 6e6], length_km=[200, 200, 50])
    plans.commit(warehouse, of=plans.problem({"pipeline.sizes": sizes}), pipelines=lines)
    plans.publish(warehouse, base="f1")
    [drawn] = json.loads(report_of(warehouse).find(".//script[@id='shared']").text)["maps"]
    assert {line["existing"]: line["width"] for line in drawn["pipelines"]} == {True: 2, False: 7}


def test_outlines_come_with_their_licence_and_only_those_in_view(page, solved):
    assert "Copyright 2013-2019 Michael Bostock Permission to use" in text(page.find(".//footer"))
    [fiji] = json.loads(report_of(solved, names.SCENARIO).find(".//script[@id='shared']").text)["backdrops"]
    assert fiji["districts"] == ""
    assert 0 < len(fiji["land"]) < 20_000


@pytest.mark.parametrize("content", ["<html>", "[]", '{"features": [{"geometry": {"type": "Polygon"}}]}'])
def test_unreadable_outlines_are_named(round_numbers, tmp_path, content):
    (tmp_path / "outlines.geojson").write_text(content)
    with pytest.raises(InputError, match=r"outlines\.geojson: is not a GeoJSON"):
        write_report(round_numbers, tmp_path / "report.html", outlines_file=tmp_path / "outlines.geojson")


def test_a_failed_write_leaves_the_old_report(round_numbers, tmp_path, monkeypatch):
    def fill_the_disk(path, content, **_):
        path.write_bytes(content[:100].encode())
        raise OSError(28, "No space left on device")

    file = tmp_path / "report.html"
    file.write_text("old")
    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    with pytest.raises(OSError, match=r"No space left on device.*report\.html"):
        write_report(round_numbers, file)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")
