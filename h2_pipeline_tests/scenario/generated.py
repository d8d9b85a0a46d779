"""What follows from the declared keys. Rewrite it: python -m h2_pipeline_tests.scenario.generated"""

import json
import re
from pathlib import Path

from h2_pipeline import limits
from h2_pipeline.scenario import assumptions, json_schema, read_scenario
from h2_pipeline.scenario.declarations import declared_keys, shape_at
from h2_pipeline.scenario.table_keys import RouteFile, SiteFile

ROOT = Path(__file__).parents[2]
SCENARIOS = ROOT / "data_raw" / "scenarios"
SCHEMA = SCENARIOS / "scenario.schema.json"
MANUAL = ROOT / "docs" / "reference" / "keys.md"

_LIMITS = {
    "DATA_FILE_BYTES": "Bytes in a data file",
    "TABLE_CELLS": "Cells in a table, once unpacked",
    "YAML_BYTES": "Bytes in a YAML file",
    "YAML_DEPTH": "Levels of nesting in YAML",
    "YAML_VALUES": "Values in a YAML file, once aliases are expanded",
    "EXTENDS_DEPTH": "Files in a chain of `extends`",
    "SITES": "Sites",
    "YEARS": "Years",
    "MODEL_VARIABLES": "Variables in a model",
    "FUTURES": "Futures of a hedged scenario",
    "SWEEP_POINTS": "Points in a sweep",
}


def schema_text():
    return json.dumps(json_schema(), indent=2) + "\n"


def manual_text():
    text = MANUAL.read_text(encoding="utf-8")
    for name, body in {"keys": _keys(), "limits": _limits()}.items():
        start, end = f"<!-- generated: {name} -->\n", "<!-- end -->"
        before, rest = text.split(start)
        text = f"{before}{start}{body}\n{rest[rest.index(end) :]}"
    return text


def _limits():
    names = [name for name in vars(limits) if name.isupper()]
    rows = [(_LIMITS.get(name, f"`{name}`"), f"{getattr(limits, name):,}") for name in names]
    return _table(("What", "At most"), rows)


def _keys():
    base = read_scenario(SCENARIOS / "_base.yaml")
    defaults = {}
    for row in assumptions(base).itertuples():
        truck = re.fullmatch(r"trucks\.(.+)\.(.+)", row.key)
        source = "" if row.source in ("the default", "set in _base.yaml") else row.source
        marked = ("", "") if row.value == "from_data" else (row.basis, source)
        by_truck = defaults.setdefault(f"trucks.*.{truck[2]}" if truck else row.key, {})
        by_truck[truck and truck[1]] = (f"`{row.value}`", *marked)
    for key, value in base.settings.prices.model_dump(exclude_none=True).items():
        origin = base.origins["prices", key]
        defaults[f"prices.{key}"] = {None: (f"`{value}`", origin.basis, origin.source)}
    groups = {"General": []}
    for path, field in declared_keys():
        is_table = [shape_at(path[:n]).section in (SiteFile, RouteFile) for n in range(len(path) + 1)]
        if any(is_table[:-1]):
            continue  # the same keys as beside `supply.file`
        if len(path) == 1 and shape_at(path).merges and not is_table[-1]:
            groups[f"`{path[0]}`\n\n{field.description}"] = section = []
            continue
        if path[2:3] == ("terminal",) and path[3:]:  # the same keys as a plant's
            continue
        key = ".".join(path)
        cells = [_cell(defaults[key], n) for n in range(3)] if key in defaults else [_fallback(field), "", ""]
        rows = section if path[1:] else groups["General"]
        rows.append((f"`{'.'.join(path[1:]) or key}`", field.description, *cells))
    return "\n\n".join(f"### {title}\n\n{_key_table(rows)}" for title, rows in groups.items())


def _key_table(rows):
    width = 5 if any(row[3] for row in rows) else 3
    return _table(
        ("Key", "Meaning and unit", "Default", "Basis", "Source")[:width], [row[:width] for row in rows]
    )


def _fallback(field):
    if field.is_required():
        return "required"
    return (
        f"`{str(field.default).lower()}`"
        if isinstance(field.default, str | float | bool) and field.default != ""
        else ""
    )


def _cell(by_truck, column):
    values = {name: cells[column] for name, cells in by_truck.items()}
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    return "<br>".join(f"{name}: {value}" for name, value in values.items() if value)


def _table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])


if __name__ == "__main__":
    SCHEMA.write_text(schema_text(), encoding="utf-8")
    MANUAL.write_text(manual_text(), encoding="utf-8")
