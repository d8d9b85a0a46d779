"""Cost components in three groups, so that money paid is never mixed with what is only counted."""

import pandas as pd

from h2_pipeline.report import palette, wording
from h2_pipeline.report.palette import Style
from h2_pipeline.report.results import Result
from h2_pipeline.report.salvage import salvage_per_kg
from h2_pipeline.store import views

PAID, CREDITS, PENALTIES = "Money paid", "Credits", "Penalties"
GROUP_STYLES = {
    PAID: Style(palette.SLATE),
    CREDITS: Style(palette.MIST),
    PENALTIES: Style(palette.ALERT, "/"),
}
TOTAL_STYLE = Style(palette.INK)
CAPITAL = {
    "truck_capital": Style(palette.INK),
    "pipeline_capital": Style(palette.PIPELINE_COLOUR),
    "terminal_capital": Style("#999933"),
    "plant_capital": Style("#882255"),
}
# The money paid, in the order in which hydrogen passes. Conditioning includes a terminal's running cost.
_LINKS = {
    "Making": ("production", "plant_capital", "plant_maintenance"),
    "Compressing, liquefying": ("conditioning", "terminal_capital", "terminal_maintenance"),
    "Pipelines": ("pipeline_capital", "pipeline_maintenance"),
    "Trucks": ("truck_capital", "fuel", "labour", "truck_maintenance"),
    "Stations": ("station",),
}
LINK_STYLES = {
    "Making": CAPITAL["plant_capital"],
    "Compressing, liquefying": CAPITAL["terminal_capital"],
    "Pipelines": CAPITAL["pipeline_capital"],
    "Trucks": Style(palette.SLATE),
    "Stations": Style("#5b3fb5"),
    CREDITS: GROUP_STYLES[CREDITS],
    PENALTIES: GROUP_STYLES[PENALTIES],
}

_GROUPS = {views.PAID: PAID, views.CREDIT: CREDITS, views.PENALTY: PENALTIES}
_LABELS = {
    "production": "Supply and running plants",
    "station": "Stations",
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
    return _GROUPS[views.cost_group(component)]


def link_of(component: str) -> str:
    """Every component that is paid has a link; a test holds that."""
    return next((link for link, own in _LINKS.items() if component in own), group_of(component))


def label_of(component: str) -> str:
    return _LABELS.get(component, component.replace("_", " ").capitalize())


def components(result: Result) -> pd.DataFrame:
    """`cost_per_kg` with a `group` and a `label`, by group and then by size, without the empty ones."""
    rows = result["cost_per_kg"]
    rows = rows[rows["usd_per_kg"] != 0]
    named = rows.assign(
        group=pd.Categorical([group_of(name) for name in rows["component"]], list(GROUP_STYLES)),
        label=list(map(label_of, rows["component"])),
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


def net_parts(result: Result) -> pd.Series:
    """$/kg by component, with each kind of capital net of its own salvage."""
    usd = result["cost_per_kg"].set_index("component")["usd_per_kg"].drop("salvage")
    return usd.add(pd.Series(salvage_per_kg(result), dtype=float), fill_value=0.0)


def by_link(result: Result) -> pd.Series:
    return net_parts(result).groupby(link_of).sum().reindex(LINK_STYLES, fill_value=0.0)


def yearly_usd(result: Result) -> pd.DataFrame:
    """Years by components, not discounted, with at least the capital."""
    usd = result.yearly_by("costs", "cost_usd", "component")
    return usd.reindex(columns=usd.columns.union(list(CAPITAL)), fill_value=0.0)
