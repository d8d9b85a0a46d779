import json
import shutil
import sqlite3
import struct
import sys
from contextlib import closing

import numpy as np
import pytest

from h2_pipeline import limits
from h2_pipeline.sources import TableFile, read_sites

# On the sphere of web maps, x = R * longitude and y = R * ln(tan(45° + latitude / 2)).
MERCATOR = 6378137 * np.radians(-97.15), 6378137 * np.log(np.tan(np.radians(45 + 31.55 / 2)))
WACO = [["Waco", pytest.approx(31.55), pytest.approx(-97.15), 4 * 365_000]]


def demand(path):
    return read_sites(path, "demand_kg").drop(columns="year").to_numpy().tolist()


def geojson(geometry, **members):
    feature = {"type": "Feature", "properties": {"name": "Waco", "h2_tpd": 4}, "geometry": geometry}
    return json.dumps({"type": "FeatureCollection", "features": [feature], **members})


@pytest.fixture
def layer(tmp_path):
    raw = pytest.importorskip("pyogrio.raw")

    def save(name):
        path = tmp_path / "map" / name
        path.parent.mkdir(exist_ok=True)
        point = np.array([struct.pack("<BIdd", 1, 1, *MERCATOR)], dtype=object)
        fields = [np.array(["Waco"], dtype=object), np.array([4.0])]
        raw.write(str(path), point, fields, ["NAME", "H2_TPD"], geometry_type="Point", crs="EPSG:3857")
        return path

    return save


def test_geojson_in_another_projection_comes_out_in_degrees(write):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    assert demand(write("d.json", geojson({"type": "Point", "coordinates": MERCATOR}, crs=crs))) == WACO


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (geojson({"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]}), "not points"),
        (geojson({"type": "Point", "coordinates": MERCATOR}), "is not a point in degrees"),
        (geojson({"type": "Point", "coordinates": [31.55, -97.15]}), "look swapped"),
        (geojson({"type": "Point", "coordinates": [-97, 31]})[:-9], "not a readable GeoJSON file"),
    ],
    ids=["polygon", "metres", "swapped", "cut off"],
)
def test_faulty_geojson_is_refused(write, refusal, content, cause):
    assert cause in refusal(demand, write("d.geojson", content))


@pytest.mark.parametrize("name", ["sites.shp", "sites.gpkg"])
def test_a_layer_is_read_in_its_own_projection(layer, name):
    assert demand(layer(name)) == WACO


def test_a_shapefile_may_be_zipped_and_all_its_parts_are_on_record(layer, tmp_path, refusal):
    file = TableFile(layer("sites.shp"))
    assert demand(shutil.make_archive(tmp_path / "sites", "zip", tmp_path, "map")) == demand(file) == WACO
    assert {".shp", ".dbf", ".prj"} <= {part.suffix for part in file.receipt.files}
    file.path.with_suffix(".dbf").unlink()
    assert "without its .dbf file" in refusal(demand, file.path)


def test_a_view_in_a_geopackage_is_not_run(layer):
    file = layer("sites.gpkg")
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "CREATE VIEW demand AS SELECT fid, 'X' AS name, 1 AS lat, 1 AS lon, 1 AS demand_kg FROM sites;"
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('demand', 'attributes')"
        )
    assert demand(file) == WACO


def test_without_the_extra_the_message_names_it(layer, monkeypatch, refusal):
    file = layer("sites.gpkg")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "h2-pipeline[gis]" in refusal(demand, file)


def test_the_limit_on_cells_holds(layer, write, monkeypatch, refusal):
    files = layer("sites.gpkg"), write("d.geojson", geojson(None))
    monkeypatch.setattr(limits, "TABLE_CELLS", 1)
    assert all("more than the limit of 1 cells" in refusal(demand, file) for file in files)
