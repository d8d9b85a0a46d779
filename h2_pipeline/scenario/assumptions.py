"""What a scenario rests on, as a table."""

from typing import Any

import pandas as pd

from h2_pipeline.scenario.declarations import shape_at
from h2_pipeline.scenario.inheritance import NOT_INHERITED, leaves
from h2_pipeline.scenario.loading import Scenario
from h2_pipeline.scenario.origins import Origin
from h2_pipeline.scenario.relevance import idle_keys
from h2_pipeline.sources.yaml_files import KeyPath


def assumptions(scenario: Scenario) -> pd.DataFrame:
    """A row for each key that has a value and an effect: key, value, unit_note, basis, source."""
    data = scenario.settings.model_dump(exclude_none=True)
    # `prices` only selects data; the price that it selects is a row of its own, with its source.
    left_out = {*idle_keys(data), ("prices",), *((key,) for key in NOT_INHERITED)}
    rows = []
    for key, value in leaves(data):
        switched_off = not value and (key[0] == "printed_equations" or _is_unused(key, scenario))
        if value in ((), {}) or switched_off or any(key[: n + 1] in left_out for n in range(len(key))):
            continue
        origin = scenario.origins.get(key, Origin(scenario.path, source="the default"))
        source = origin.source or f"set in {_file_name(origin)}"
        rows.append((".".join(key), _as_text(value), _description(key), origin.basis, source))
    return pd.DataFrame(rows, columns=["key", "value", "unit_note", "basis", "source"], dtype="str")


def _is_unused(key: KeyPath, scenario: Scenario) -> bool:
    """A cost or an emission that is zero unless given adds no row. How hubs are found always counts."""
    return key not in scenario.origins and key[0] != "hubs"


def _file_name(origin: Origin) -> str:
    return "/".join(origin.file.parts[-2 if origin.file.stem == "scenario" else -1 :])


def _description(key: KeyPath) -> str:
    field = shape_at(key[:-1]).keys.get(key[-1])
    return (field and field.description) or ""


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_as_text(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(_as_text, value)) + "]"
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
