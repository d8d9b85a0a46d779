"""GeoJSON, shapefiles and GeoPackages -> sheets, with each point in degrees in a column of its own."""

import io
import json
import re
import sqlite3
import struct
import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import ZipFile, is_zipfile

from h2_pipeline import limits
from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources.tables.cells import Sheet
from h2_pipeline.sources.tables.delimited import decoded
from h2_pipeline.sources.tables.files import file_content, parsed, record_sheet, refuse_cells_past_limit

GEOMETRY = "map geometry"
_SHAPEFILE, _GEOPACKAGE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_Shape = Sequence[float] | str  # a point, or the name of another kind of shape


def parts(path: Path) -> list[Path]:
    """The file, and those that make up a shapefile with it."""
    if path.suffix.lower() != ".shp":
        return [path]
    beside = sorted(other for other in path.parent.iterdir() if other.stem == path.stem)
    return [other for other in beside if other.suffix.lower() in _SHAPEFILE_PARTS and other.is_file()]


def sheets(path: Path, content: bytes) -> list[Sheet]:
    """Empty if the content is no map data."""
    if content.startswith(_GEOPACKAGE):
        return parsed(_layers, "GeoPackage", path, content)
    if content.startswith(_SHAPEFILE) or (content.startswith(b"PK") and _zipped_parts(content)):
        return parsed(_shapefile, "shapefile", path, content)
    is_json = content[:200].translate(None, b"\0\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b'{"')
    if is_json and re.search(r'"type"\s*:\s*"Feature(Collection)?"', decoded(path, content)):
        return parsed(_geojson, "GeoJSON file", path, content)
    return []


def _geojson(path: Path, content: bytes) -> list[Sheet]:
    document = json.loads(decoded(path, content))
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    records = [({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features]
    names = list(dict.fromkeys(name for record in records for name in record))
    refuse_cells_past_limit(path, len(names) * len(records))
    crs = ((document.get("crs") or {}).get("properties") or {}).get("name")
    points = _in_degrees([_shape(feature.get("geometry") or {}) for feature in features], crs)
    rows = [[*map(record.get, names), point] for record, point in zip(records, points, strict=True)]
    return [record_sheet(path, [*names, GEOMETRY], rows)]


def _shape(geometry: dict[str, Any]) -> _Shape:
    kind, points = geometry.get("type", ""), geometry.get("coordinates")
    if kind == "MultiPoint" and points and len(points) == 1:
        return points[0]
    return (points or "") if kind == "Point" else str(kind)


def _zipped_parts(content: bytes) -> list[str]:
    names = ZipFile(io.BytesIO(content)).namelist() if is_zipfile(io.BytesIO(content)) else []
    names = [name for name in names if name.lower().endswith(_SHAPEFILE_PARTS) and "__MACOSX" not in name]
    return names if any(name.lower().endswith(".shp") for name in names) else []


def _shapefile(path: Path, content: bytes) -> list[Sheet]:
    """GDAL is given these parts alone, in memory, so that no name or other file can steer it."""
    if content.startswith(_SHAPEFILE):
        members = {f"layer{part.suffix}": file_content(part) for part in parts(path)} | {"layer.shp": content}
    else:
        archive, names = ZipFile(io.BytesIO(content)), _zipped_parts(content)
        if sum(archive.getinfo(name).file_size for name in names) > limits.DATA_FILE_BYTES:
            raise InputError(
                Fault(path, "", f"unpacks to more than the limit of {limits.DATA_FILE_BYTES:,} bytes")
            )
        members = {Path(name).name: archive.read(name) for name in names}
    for suffix in (".shx", ".dbf"):
        if not any(name.lower().endswith(suffix) for name in members):
            raise InputError(Fault(path, "", f"is a shapefile without its {suffix} file; put that beside it"))
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return _layers(path, packed.getvalue())


def _layers(path: Path, content: bytes) -> list[Sheet]:
    try:
        import pyogrio
    except ImportError:
        cause = "shapefiles and GeoPackages need the extra `gis`: pip install 'h2-pipeline[gis]'"
        raise InputError(Fault(path, "", f"{cause}, or save it as GeoJSON")) from None
    found, cells = [], 0
    with warnings.catch_warnings(action="ignore"):  # GDAL remarks on the name of a file in memory
        names = [str(name) for name, _ in pyogrio.list_layers(content)]
        if content.startswith(_GEOPACKAGE):
            names = sorted(_stored_tables(path).intersection(names), key=names.index)
        for name in names:
            info = pyogrio.read_info(content, layer=name, force_feature_count=True)
            cells += info["features"] * (len(info["fields"]) + 1)
            refuse_cells_past_limit(path, cells)
            meta, _, shapes, fields = pyogrio.raw.read(content, layer=name, force_2d=True)
            columns = [field.tolist() for field in fields]
            if shapes is not None:
                columns.append(_in_degrees(list(map(_from_wkb, shapes)), meta["crs"]))
            labels = [*meta["fields"], GEOMETRY][: len(columns)]
            sheet = record_sheet(path, labels, list(zip(*columns, strict=True)))
            found.append(replace(sheet, name=name * (len(names) > 1), title=name))
    return found


def _stored_tables(path: Path) -> set[str]:
    """A view or a virtual table may be of any size, whatever the size of the file."""
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as database:
        return {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE rootpage > 0")}


def _from_wkb(shape: bytes | None) -> _Shape:
    if not shape:
        return ""
    order = "<" if shape[0] else ">"
    kind, count = struct.unpack_from(f"{order}II", shape, 1)
    if (kind, count) == (4, 1):  # a MultiPoint of one
        return _from_wkb(shape[9:])
    return struct.unpack_from(f"{order}dd", shape, 5) if kind == 1 else "not a point"


def _in_degrees(shapes: list[_Shape], crs: str | None) -> list[str]:
    """As WKT. Without a coordinate system, the points are degrees already."""
    from pyproj import Transformer

    to_degrees = Transformer.from_crs(crs or "OGC:CRS84", "OGC:CRS84", always_xy=True).transform
    return [
        shape if isinstance(shape, str) else "POINT ({!r} {!r})".format(*to_degrees(shape[0], shape[1]))
        for shape in shapes
    ]
