import base64
import re
from xml.etree import ElementTree

import pytest

from h2_pipeline.report import palette
from h2_pipeline.report.pictures import solve_pictures
from h2_pipeline_tests.report import names
from h2_pipeline_tests.store import plans


def parsed(uri):
    kind, content = uri.split(",")
    assert kind == "data:image/svg+xml;base64"
    return ElementTree.fromstring(base64.b64decode(content))


def path_of(picture, colour):
    return "".join(path.get("d") for path in picture.findall(f"{{*}}path[@stroke='{colour}']"))


def test_the_pictures_show_the_last_network_and_the_deliveries():
    pictures = solve_pictures(plans.plan(), None)
    assert sum(map(len, pictures.values())) < 50_000
    network, modes = parsed(pictures["map"]), parsed(pictures["modes"])
    assert path_of(network, palette.PIPELINE_COLOUR).count("M") == 2  # the old line has retired
    assert path_of(network, palette.BORDER)
    assert "Copyright" in network.find("{*}desc").text
    piped, trucked = (
        [float(height) for height in re.findall(r"v-([\d.]+)", path_of(modes, colour))]
        for colour in (palette.PIPELINE_COLOUR, "#E69F00")
    )
    assert [height / trucked[1] for height in piped] == pytest.approx([0, 0, *[0.9] * 5], abs=0.001)
    assert "Delivered (t a year)" in modes.itertext()


def test_names_stay_text_and_bad_outlines_lose_no_solve(solved, tmp_path):
    (tmp_path / "outlines.geojson").write_text("not JSON")
    [record] = (record for record in solved.records() if record.scenario == names.SCENARIO)
    for uri in solve_pictures(solved.read_plan(record.solve_id), tmp_path / "outlines.geojson").values():
        assert names.TRUCK in parsed(uri).itertext()


def test_a_plan_without_trucks_has_pictures():
    plan = plans.plan()
    no_trucks = plans.plan(flows=plan.flows[plan.flows["mode"] == "pipeline"], fleet=plan.fleet[:0])
    assert path_of(parsed(solve_pictures(no_trucks, None)["modes"]), palette.PIPELINE_COLOUR).count("M") == 7
