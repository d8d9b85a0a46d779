"""The keys that say how a site file or a route file is to be read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, PlainSerializer, PlainValidator, StrictBool, WithJsonSchema

from h2_pipeline.errors import suggestion
from h2_pipeline.scenario.section import Section
from h2_pipeline.scenario.values import Name, Positive
from h2_pipeline.sources import TableFile
from h2_pipeline.sources.planners.rates import RATES
from h2_pipeline.sources.planners.units import Kind, unit_alone

_SITE_ROLES = (
    "site",
    "latitude",
    "longitude",
    "amount",
    "year",
    "start_year",
    "end_year",
    "sector",
    "unit",
    *RATES,
)
_ROUTE_ROLES = ("origin", "destination", "pipe_km", "road_km", "unit")
_SEVERAL = ("amount", "sector", "unit")
_TEXT = {"type": ["string", "number", "boolean"]}
_TEXTS = {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}, {"type": "null"}]}


def _texts(value: Any) -> tuple[str, ...]:
    items = () if value is None else value if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, dict | list | tuple | None) or not str(item).strip() for item in items):
        raise ValueError(
            f"expected text or a list of texts; found {value!r:.60} (put it in quotes if it is text)"
        )
    return tuple(dict.fromkeys(map(str, items)))


def _columns(value: Any, roles: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"expected {{role: heading}}; found {value!r:.60}")
    for role, headings in value.items():
        if role not in roles:
            raise ValueError(f"{role!r:.60} is none of the roles {', '.join(roles)}{suggestion(role, roles)}")
        if len(_texts(headings)) > 1 and role not in _SEVERAL:
            raise ValueError(f"{role} takes one heading")
    return dict(value)


def _where(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict) or not all(map(_texts, value.values())):
        raise ValueError(f"expected {{heading: value or list}}; found {value!r:.60}")
    return {str(heading): wanted for heading, wanted in value.items()}


def _unit(text: str, kind: Kind) -> str:
    if not unit_alone(text, kind):
        examples = "t/day, kt/yr, Nm3/h, MMSCFD or GWh LHV/yr" if kind == "amount" else "km or miles"
        raise ValueError(f"{text!r:.60} is not a known unit of {kind}, such as {examples}")
    return text


def _schema(names: tuple[str, ...] = ()) -> WithJsonSchema:
    only = {"propertyNames": {"enum": list(names)}} if names else {}
    return WithJsonSchema({"type": "object", **only, "additionalProperties": _TEXTS})


_AS_IT_IS = PlainSerializer(lambda value: value)
_Map = dict[str, Any]


class TableKeys(Section):
    file: Name | None = None
    """The file."""
    sheet: Name | None = None
    """The workbook's sheet, or the GeoPackage's layer."""
    factor: Positive | None = None
    """Multiplies the figures: 0.178 turns ammonia into hydrogen."""
    where: Annotated[_Map, PlainValidator(_where), _AS_IT_IS, _schema()] | None = None
    """`{heading: value or list}`: keep only these rows."""
    skip_incomplete: StrictBool | None = None
    """Leave out rows with no amount or no place, and count them in the receipt."""

    def table_file(self, key: str, locate: Callable[[str, str], Path], **more: Any) -> TableFile:
        """`locate` finds the file that one of these keys names."""
        keys = {name: value for name in READING_KEYS if (value := getattr(self, name, None)) is not None}
        for name in {"columns", "where"} & keys.keys():
            keys[name] = {part: _texts(value) for part, value in keys[name].items()}
        if "locations_file" in keys:
            keys["locations_file"] = locate("locations_file", keys["locations_file"])
        return TableFile(locate("file", self.file or ""), key, self.file or "", **keys, **more)


class SiteKeys(TableKeys):
    columns: (
        Annotated[_Map, PlainValidator(partial(_columns, roles=_SITE_ROLES)), _AS_IT_IS, _schema(_SITE_ROLES)]
        | None
    ) = None
    """`{role: heading}`, where headings leave doubt. A list under `amount` is summed; null is not read."""
    unit: Annotated[Name, AfterValidator(partial(_unit, kind="amount"))] | None = None
    """Of the file's amounts, such as `t/day` or `GWh LHV/yr`."""
    locations_file: Name | None = None
    """A table or map file that gives the coordinates, joined by name."""
    outside_years: Literal["zero", "flat"] | None = None
    """A site's amount before its first row and after its last: `zero` or `flat`."""


class SiteFile(SiteKeys):
    file: Name
    """The site file."""


class RouteFile(TableKeys):
    file: Name
    """The route file."""
    columns: (
        Annotated[
            _Map, PlainValidator(partial(_columns, roles=_ROUTE_ROLES)), _AS_IT_IS, _schema(_ROUTE_ROLES)
        ]
        | None
    ) = None
    """`{role: heading}`, where the headings leave doubt. A role set to null is not read."""
    unit: Annotated[Name, AfterValidator(partial(_unit, kind="length"))] | None = None
    """Of the file's lengths, such as `miles`."""


READING_KEYS = tuple(key for key in SiteKeys.model_fields if key != "file")
