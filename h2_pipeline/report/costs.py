"""Cost components in three groups, so that money paid is never mixed with what is only counted."""

import pandas as pd

from h2_pipeline.planning import PENALTY_COMPONENTS
from h2_pipeline.report import palette, wording
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import Result

PAID, CREDITS, PENALTIES = "Money paid", "Credits", "Penalties"
GROUP_STYLES = {
    PAID: Style(palette.SLATE),
    CREDITS: Style(palette.MIST),
    PENALTIES: Style(palette.ALERT, "/"),
}
CAPITAL = ("pipeline_capital", "truck_capital")

_GROUPS = dict.fromkeys(PENALTY_COMPONENTS, PENALTIES) | {"salvage": CREDITS, "offtake": CREDITS}
_LABELS = {
    "labour": "Drivers",
    "loss": "Hydrogen lost",
    "co2": "CO\N{SUBSCRIPT TWO}",
    "imbalance": "Shortage and surplus",
    "salvage": "Life left in assets",
    "offtake": "Sales to other buyers",
}
_REASONS = {
    "loss": "hydrogen lost",
    "co2": "CO\N{SUBSCRIPT TWO}",
    "imbalance": "shortage or surplus",
    "salvage": "the life left in assets at the end",
    "offtake": "sales to other buyers",
}


def group_of(component: str) -> str:
    return _GROUPS.get(component, PAID)


def components(result: Result) -> pd.DataFrame:
    """`cost_per_kg` with a `group` and a `label`, by group and then by size, without the empty ones."""
    rows = result["cost_per_kg"]
    rows = rows[rows["usd_per_kg"] != 0]
    named = rows.assign(
        group=pd.Categorical([group_of(name) for name in rows["component"]], list(GROUP_STYLES)),
        label=[_LABELS.get(name, name.replace("_", " ").capitalize()) for name in rows["component"]],
        size=-rows["usd_per_kg"].abs(),
    )
    return named.sort_values(["group", "size"], ignore_index=True)


def reasons(result: Result, group: str) -> str:
    """What the plan's credits or penalties are for."""
    parts = components(result)
    return wording.listing([_REASONS[name] for name in parts.loc[parts["group"] == group, "component"]])


def by_group(result: Result, column: str = "usd_per_kg") -> pd.Series:
    rows = result["cost_per_kg"]
    return rows[column].groupby(rows["component"].map(group_of)).sum().reindex(GROUP_STYLES, fill_value=0.0)


def yearly_usd(result: Result) -> pd.DataFrame:
    """Years by components, not discounted, with at least the capital."""
    usd = result.yearly_by("costs", "cost_usd", "component")
    return usd.reindex(columns=usd.columns.union(CAPITAL), fill_value=0.0)
