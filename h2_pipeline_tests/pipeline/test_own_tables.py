"""A planner's tables from the scenario to the terminal, the report and a notebook."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import h2_pipeline as h2
from h2_pipeline.study.solving import record_solve, solve_prepared
from h2_pipeline.study.survey import Survey
from h2_pipeline_tests.projects import CHECKOUT, add_shipped, bare_project, cli, write_scenario

INPUTS = Path(__file__).parents[1] / "inputs"
KEYS = {"extends": "_base", "first_year": 2030, "last_year": 2031}
SUPPLY = pd.DataFrame({"site": ["Port"], "lat": [29.76], "lon": [-95.36], "capacity_kg": [9e6]})
DEMAND = pd.DataFrame({"Plant Name": ["Waco"], "Lat": [31.55], "Lon": [-97.15], "Demand (t/day)": [4]})


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = bare_project(tmp_path_factory.mktemp("own"))
    shutil.copytree(INPUTS, project.data_raw / "scenarios", dirs_exist_ok=True)
    shutil.copy(CHECKOUT / "data_raw" / "scenarios" / "_base.yaml", project.data_raw / "scenarios")
    add_shipped(project, "fuel_prices", "wages")
    return project


@pytest.fixture(autouse=True)
def _in_project(project, monkeypatch):
    monkeypatch.chdir(project.root)


def network(*arguments, **frames):
    return h2.load_scenario(*arguments, **frames).problem.network


@pytest.mark.parametrize("name", sorted(folder.name for folder in INPUTS.iterdir()))
def test_an_input_gives_its_expected_reading(name):
    expected = json.loads((INPUTS / name / "expected.json").read_text())
    if "refused" in expected:
        with pytest.raises(h2.InputError) as caught:
            h2.load_scenario(name)
        assert [word for word in expected["refused"] if word not in str(caught.value)] == []
        return
    if "origins" in expected:
        assert sorted(set(h2.solve(name).flows["origin"])) == expected.pop("origins")
    read = network(name)
    found = {
        "demand_kg": read.demand_kg.rename(columns=str).stack(),
        "longitude": read.sites["longitude"],
        "road_km": read.truck_routes.set_index("destination")["length_km"],
    }
    assert len(read.demand_kg) == expected.pop("sites", len(read.demand_kg))
    for what, by_site in expected.items():
        for site, value in by_site.items():
            own = found[what][site]
            assert (own[list(value)].to_dict() if what == "demand_kg" else own) == pytest.approx(
                value, rel=1e-3
            )


def test_what_is_said_of_one_file_is_not_inherited_by_another(project):
    write_scenario(project, "same_file", "extends: named_columns\ndemand: {factor: 1}")
    write_scenario(project, "other_file", "extends: named_columns\ndemand: {file: route_lengths/demand.csv}")
    assert network("same_file").demand_kg.loc["A-1", 2030] == 350e6
    assert network("other_file").demand_kg.loc["Waco", 2030] == 1_200_000
    with pytest.raises(h2.InputError, match=r"demand\.unit: has no effect without demand\.file"):
        h2.load_scenario(KEYS | {"demand": {"unit": "t/day"}})


def test_other_files_take_their_keys_as_a_mapping(project):
    (project.root / "more.csv").write_text("name,use\nWaco,1\n")
    (project.root / "links.csv").write_text("a,b,far\nPort,Waco,200\nPort,Paris,300\n")
    links = {"file": "links.csv", "unit": "miles", "skip_incomplete": True}
    links["columns"] = {"origin": "a", "destination": "b", "pipe_km": "far"}
    keys = {"network": "trunk", "trunk": {"corridors": links}}
    keys["demand"] = {"extra_file": {"file": Path("more.csv"), "unit": "t/day"}}
    loaded = h2.load_scenario(KEYS | keys, supply=SUPPLY, demand=DEMAND)
    assert loaded.problem.network.demand_kg.loc["Waco", 2030] == 5 * 365_000
    assert loaded.problem.network.pipe_routes["length_km"].tolist() == [pytest.approx(321.8688)]
    assert {"more.csv", "links.csv"} <= set(loaded.file_hashes)


def test_frames_and_a_dict_give_the_plan_of_the_same_files(project, tmp_path, monkeypatch):
    for name, frame in {"s": SUPPLY, "d": DEMAND}.items():
        frame.to_csv(project.data_raw / "scenarios" / f"{name}.csv", index=False)
    write_scenario(
        project, "files", json.dumps(KEYS | {"supply": {"file": "s.csv"}, "demand": {"file": "d.csv"}})
    )
    of_files = h2.load_scenario("files")
    assert (
        network("files", demand=DEMAND.assign(**{"Demand (t/day)": 8})).demand_kg.loc["Waco", 2030]
        == 8 * 365e3
    )
    monkeypatch.chdir(tmp_path)  # no project
    in_memory = h2.load_scenario(KEYS, supply=SUPPLY.set_index("site"), demand=DEMAND)
    assert in_memory.fingerprint == of_files.fingerprint
    assert h2.solve(in_memory).balances["delivered_kg"].sum() == pytest.approx(2 * 4 * 365_000)


def test_a_faulty_frame_or_dict_is_refused_like_a_file():
    with pytest.raises(h2.InputError, match=r"the demand DataFrame: row 1: Demand \(t/day\) is empty"):
        h2.load_scenario(KEYS, supply=SUPPLY, demand=DEMAND.assign(**{"Demand (t/day)": pd.NA}))
    with pytest.raises(h2.InputError, match="the demand DataFrame: is empty"):
        h2.load_scenario(KEYS, supply=SUPPLY, demand=pd.DataFrame())
    with pytest.raises(h2.InputError, match="expected a DataFrame; found str"):
        h2.load_scenario(KEYS, supply="supply.csv")
    with pytest.raises(h2.InputError, match="frist_year: unknown key; did you mean 'first_year'"):
        h2.load_scenario(KEYS | {"frist_year": 2030})


def test_a_slip_of_unit_warns(project):
    write_scenario(project, "ammonia", "extends: sectors\ndemand: {factor: 0.178}")
    with pytest.warns(UserWarning, match="factor of 0.178 multiplies the demand DataFrame"):
        h2.load_scenario("ammonia", demand=DEMAND)
    with pytest.warns(UserWarning, match=r"co2_usd_per_kg is 190; is that in \$ per tonne"):
        h2.load_scenario("sectors", {"penalties.co2_usd_per_kg": 190})


def test_check_run_and_the_report_show_the_receipt(project):
    (project.data_raw / "scenarios" / "r.csv").write_text(
        DEMAND.assign(**{"<b>[red]": "x"}).to_csv(index=False)
    )
    write_scenario(
        project, "receipt", "extends: sectors\ndemand: {file: r.csv}\npenalties: {co2_usd_per_kg: 4}"
    )
    record_solve(project.warehouse, solve_prepared(Survey(project).outcome("receipt")))
    checked, ran = (cli(project, command, "receipt").stdout for command in ("check", "run"))
    cli(project, "report")
    page = (project.warehouse.folder / "report.html").read_text(encoding="utf-8")
    for text in checked, ran, page:
        assert all(
            part in text for part in ("t/day (365,000 kg a year)", "1,460,000 kg in each", "per tonne?")
        )
    assert "'<b>[red]'" in checked
    assert "&lt;b&gt;[red]" in page
    assert page.index("per tonne?") < page.index("What to build")
