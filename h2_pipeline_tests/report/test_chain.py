"""The report of a plan with plants, terminals and stations: the one that `audit.chain` works out."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from h2_pipeline.planning import COST_COMPONENTS, solve_problem
from h2_pipeline.planning.causes import CAUSES
from h2_pipeline.report import answer, costs, palette
from h2_pipeline.report.pictures import solve_pictures
from h2_pipeline.report.results import read_results
from h2_pipeline.report.salvage import salvage_per_kg
from h2_pipeline.store import Provenance, Warehouse
from h2_pipeline_tests.audit import chain
from h2_pipeline_tests.report.pages import chart, figure, opened, report_of, table, text, traces
from h2_pipeline_tests.report.test_browser import MAP, drawn, hover_text
from h2_pipeline_tests.report.test_pictures import parsed
from h2_pipeline_tests.store import plans

TIMES = "\N{MULTIPLICATION SIGN}"
LEVELIZED_KG = 575e3 + 0.8 * 9e5


def commit(warehouse, name, keys=None, without=()):
    plan = chain.plan()
    plan = replace(plan, costs=plan.costs[~plan.costs["component"].isin(without)])
    warehouse.commit(chain.problem(keys), plan, Provenance(name, "", "f1", {}, None, 1.0), plans.ASSUMPTIONS)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("chain"))
    commit(warehouse, "chain")
    commit(warehouse, "free", {"supply.production_usd_per_kg": 0}, without=["station"])
    plans.commit(warehouse, "transport")
    plans.publish(warehouse, chain="f1", free="f1", transport="f1")
    return warehouse


@pytest.fixture(scope="module")
def page(stored):
    return report_of(stored)


def test_the_answer_says_what_the_cost_covers(page):
    whole, free, transport = (text(article.find(".//section")) for article in page.iter("article"))
    assert "per kg, made and delivered The plan makes hydrogen at 2 sites" in whole
    assert "Only 79.7% of it passes through a station" in whole  # all but half of City's 600 t, of 1,475 t
    assert "not included" not in whole
    assert "39.3% of it comes from supply that is counted as free" in free  # Port's 600 t of 1,525 t
    assert "Stations are not included" in free
    assert "Delivery costs" in transport
    assert "Making the hydrogen is not included" in transport
    covers = [row[1].partition(" ")[2] for row in table(page, "scenarios")]
    assert covers == ["plant to pump", "making and transport", "transport alone"]


def test_plants_and_terminals_are_in_the_schedule_and_the_timeline(page):
    plan = page.find(".//article")
    assert figure(plan, "plants") == "Plants to build 2 at 1 site, for $2.00 million before discounting"
    assert table(plan, "build") == [
        ["2030", f"2 {TIMES} reformer at City", "small", "800 t/yr", "2031", "$2.00 million"],
        ["2031", "liquid_truck terminal at City", "standard", "200 t/yr", "2031", "$300,000"],
    ]
    assert "It also has 2 existing lines and 1 existing unit" in text(plan)
    assert traces(plan, "timeline", "base") == {
        "Existing line": [2029.5, 2029.5],
        "Units being built": [2029.5],
        "Units in service": [2030.5, 2030.5],
        "Existing units": [2029.5],
    }


def test_the_stack_runs_from_plant_to_pump_and_ends_at_the_cost_per_kg(page):
    plan = page.find(".//article")
    *links, total = chart(plan, "stack")["data"]
    lengths = {link["name"]: link["x"][0] for link in links}
    assert list(lengths)[:5] == ["Making", "Compressing, liquefying", "Pipelines", "Trucks", "Stations"]
    assert lengths["Making"] == pytest.approx((1.1e6 + 2e6 / 1.8 + 0.8 * (8.8e5 + 1e5)) / LEVELIZED_KG)
    assert lengths["Stations"] == pytest.approx((1.075e6 + 0.8 * 2.35e6) / LEVELIZED_KG)
    ends = [link["base"][0] + link["x"][0] for link in links]
    assert [0, *ends] == pytest.approx([*(link["base"][0] for link in links), total["x"][0]], rel=1e-5)
    assert total["x"][0] == pytest.approx(chain.plan().lcoh_usd_per_kg)


def test_the_links_of_a_solved_plan_share_all_of_its_salvage(warehouse):
    sizes = {"small": {"capex_usd": {2030: 1e6, 2031: 5e5}, "lifetime_years": 9}}
    terminal = {"lifetime_years": 5, "existing": []}
    keys = {"plants.reformer.sizes": sizes, "trucks.liquid_truck.terminal": terminal, "co2_cap_kg": None}
    lines = {"existing": [], "construction_years": 1, "required": [{"from": "Port", "to": "City"}]}
    problem = chain.problem(keys | {"pipeline": lines, "trucks.liquid_truck.lifetime_years": 3})
    plan = solve_problem(problem)
    warehouse.commit(problem, plan, Provenance("own", "", "f1", {}, None, 1.0), plans.ASSUMPTIONS)
    plans.publish(warehouse, own="f1")
    with warehouse.connect() as database:
        (result,) = read_results(database, ["own"])
    assert [name for name, usd in salvage_per_kg(result).items() if usd < 0] == [
        f"{kind}_capital" for kind in ("pipeline", "plant", "terminal", "truck")
    ]
    assert costs.by_link(result).sum() == pytest.approx(plan.lcoh_usd_per_kg)


def test_a_plan_that_stopped_early_does_not_claim_that_a_shortage_is_cheaper(stored):
    with stored.connect() as database:
        (result,) = read_results(database, ["chain"])
    result.tables["unmet"] = result["unmet"].assign(cause="cheaper left unserved")
    assert "The search stopped early" in answer.shortages(result)[0]["meaning"]


def test_production_its_co2_and_what_is_used_where_it_is_made(page):
    plan = page.find(".//article")
    assert traces(plan, "production") == {"existing supply": [600, 200], "reformer": [0, 725]}
    assert traces(plan, "producers", "x") == {"existing supply": [200, 600], "reformer": [725, 0]}
    volume = traces(plan, "volume")
    assert volume["made on site"] == pytest.approx([300 / 6, 300 * 825 / 925])  # its share of City's mix
    assert list(map(sum, zip(*volume.values(), strict=True))) == pytest.approx([900, 900])
    *emitted, cap = traces(plan, "emissions").values()
    assert [sum(year) * 1e6 for year in zip(*emitted, strict=True)] == pytest.approx(chain.CO2_KG)
    assert cap == [6, 6]


def test_every_component_has_a_link_and_every_cause_a_meaning():
    assert {costs.link_of(component) for component in COST_COMPONENTS} == set(costs.LINK_STYLES)
    assert set(answer._CAUSE_MEANINGS) == set(CAUSES)


def test_the_map_shows_what_stands_at_each_site_in_each_year(browser, stored):
    report_of(stored, "chain")
    with opened(browser, stored.folder / "report.html", width=400) as page:
        assert drawn(page).items() >= {"plant": 2, "plant in service": 1, "terminal in service": 1}.items()
        said = hover_text(page, page.locator(MAP), "plant in service")
        assert "Demand: 300 t" in said
        assert "Made: 825 t" in said
        assert "reformer: 2 in service, for 800 t a year" in said
        page.get_by_role("slider").press("Home")
        assert ("plant in service" in drawn(page), drawn(page)["plant being built"]) == (False, 1)
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_the_pictures_have_them_too():
    network, modes = map(parsed, solve_pictures(chain.plan(), None).values())
    assert {"existing supply", "reformer", "liquid_truck terminal"} <= set(network.itertext())
    reformer = palette.source_styles(["reformer"])["reformer"].colour
    assert len(network.findall(f"{{*}}path[@fill='{reformer}']")) == 2  # at City, and in the legend
    assert "made on site" in modes.itertext()


def test_a_record_of_the_first_format_has_a_report(warehouse):
    shutil.copytree(Path(__file__).parents[1] / "store" / "format_1", warehouse.folder / "solves")
    plans.publish(warehouse)
    page = report_of(warehouse)
    assert text(page.find(".//h1")).startswith("Delivery costs $")
    assert json.loads(page.find(".//script[@id='shared']").text)["maps"][0]["facilities"] == []
