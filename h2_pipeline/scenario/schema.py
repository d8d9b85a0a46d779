"""A JSON Schema of scenario files, from which editors complete and check keys."""

from typing import Any

from h2_pipeline.scenario.declarations import declared_keys, shape_at
from h2_pipeline.scenario.origins import BASES
from h2_pipeline.scenario.settings import Settings

_NULL = {"type": "null"}
_FILE_KEYS = {
    "extends": {
        "description": "The scenario whose keys this one starts from, such as `_base`.",
        "type": ["string", "integer", "null"],
    },
    "basis": {
        "description": "What values rest on, as `dotted.key: 'published: source'`. `*` matches any name.",
        "type": ["object", "null"],
        "additionalProperties": {"type": "string", "pattern": rf"^({'|'.join(BASES)})\s*(:|$)"},
    },
}


def json_schema() -> dict[str, Any]:
    """A file may inherit any key or remove it with null, so only the items of a list have required keys."""
    schema = _as_draft_7(Settings.model_json_schema(ref_template="#/definitions/{model}"))
    definitions = schema.pop("$defs")
    shapes = [shape_at(key) for key, _ in declared_keys()]
    partial = {shape.section.__name__ for shape in shapes if shape.merges}
    for section in (schema, *(definitions[name] for name in partial)):
        section.pop("required", None)
        section["properties"] = {key: _nullable(value) for key, value in section["properties"].items()}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "h2-pipeline scenario",
        **schema,
        "properties": _FILE_KEYS | schema["properties"],
        "definitions": definitions,
    }


def _nullable(value: dict[str, Any]) -> dict[str, Any]:
    described = {"description": value.pop("description")}
    branches = [branch for branch in value.get("anyOf", [value]) if branch != _NULL]
    for branch in branches:
        if "$ref" in str(branch.get("additionalProperties")):  # entries, which null removes
            branch["additionalProperties"] = {"anyOf": [branch["additionalProperties"], _NULL]}
    return described | {"anyOf": [*branches, _NULL]}


def _as_draft_7(node: Any) -> Any:
    """Draft 7 is what editors know best. Defaults go, since what a file inherits takes their place."""
    if isinstance(node, list):
        return [_as_draft_7(item) for item in node]
    if not isinstance(node, dict):
        return node
    renamed = {"prefixItems": "items", "ge": "minimum", "le": "maximum"}
    renamed |= {"gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
    kept = {key: value for key, value in node.items() if key not in ("title", "default")}
    return {renamed.get(key, key): _as_draft_7(value) for key, value in kept.items()}
