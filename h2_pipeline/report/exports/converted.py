"""Results in each scenario's `display` units, as further columns beside those in dollars and kg."""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from h2_pipeline.report.units import Units
from h2_pipeline.store import Column


def with_display_columns(
    rows: pa.Table, declared: tuple[Column, ...], units: Mapping[str, Units]
) -> tuple[pa.Table, list[Column]]:
    """A further column is empty in the rows of scenarios that are shown in other units."""
    if "scenario" not in rows.column_names:
        return rows, []
    shown = {name: units[name] for name in pc.unique(rows["scenario"]).to_pylist() if name in units}
    positions = pc.index_in(rows["scenario"], pa.array(list(shown), pa.string()))
    added = []
    for column in declared:
        if column.type != "DOUBLE" or column.name.endswith("share") or column.name == "per_usd":
            continue
        converted = [_converted(column.name, own) for own in shown.values()]
        for name in sorted({name for name, _ in converted} - set(rows.column_names), reverse=True):
            factors = pa.array([factor if own == name else None for own, factor in converted], pa.float64())
            values = pc.multiply(rows[column.name], factors.take(positions))
            rows = rows.add_column(rows.column_names.index(column.name) + 1, name, values)
            added.append(Column(name, "DOUBLE", f"`{column.name}` in the units of the scenario's `display`."))
    return rows, added


def _converted(name: str, units: Units) -> tuple[str, float]:
    """A column's units are the words of its name: `lcoh_usd_per_kg` -> `lcoh_eur_per_t`, and the factor."""
    scales = {"usd": (units.currency.lower(), units.per_usd), "kg": (units.base_mass, 1 / units.kg)}
    words, factor = name.split("_"), 1.0
    for position, word in enumerate(words):
        if word in scales:
            words[position], scale = scales[word]
            factor *= 1 / scale if words[position - 1] == "per" else scale
    return "_".join(words), factor
