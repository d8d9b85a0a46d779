"""What a plan comes to, in words and short tables: the top of its report."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import pandas as pd

from h2_pipeline.planning import causes
from h2_pipeline.planning.plan import STOP_REASONS
from h2_pipeline.report import costs, facilities, wording
from h2_pipeline.report.results import Result

_CAUSE_MEANINGS = {
    causes.NO_SUPPLY: "The plants that could reach the site have nothing to spare.",
    causes.NO_ROUTE: "Only a pipeline could bring it, and none could be open in time.",
    causes.PIPE_FULL: "The pipelines that lead there carry all that they can.",
    causes.CO2_CEILING: "Delivering more would break the site's CO\N{SUBSCRIPT TWO} ceiling.",
    causes.CHEAPER_UNSERVED: "It could be delivered, but the cost per kg is lower with the penalty.",
    causes.CO2_CAP: "Making or moving more would break the year's CO\N{SUBSCRIPT TWO} cap.",
    causes.NO_PLANT: "Only a new plant could make it, and none could be open in time.",
    causes.PLANT_NOT_BUILT: "A further plant could have made it, but the plan builds none for it.",
    causes.NO_TERMINAL: "Trucks could bring it, but no terminal to load them could be open in time.",
    causes.TERMINAL_NOT_BUILT: "Trucks could bring it from a new terminal, but the plan builds none for it.",
    causes.TERMINAL_FULL: "The terminals that could load it handle all that they can.",
}
_UNPROVEN = {
    causes.CHEAPER_UNSERVED: "It could be delivered. The search stopped early: a better plan may do so."
}


@dataclass(frozen=True)
class Caution:
    tag: str
    text: str


@dataclass(frozen=True)
class Work:
    """A row of the build schedule."""

    name: str
    size: str
    extent: str  # a length or a capacity
    open_year: int


def cautions(result: Result) -> list[Caution]:
    """Every reason not to take the figures at face value."""
    summary, found = result.summary, []
    if summary.freshness == "stale":
        text = (
            "The inputs have changed since this plan was made. Run the scenario again before relying on it."
        )
        found.append(Caution("Out of date", text))
    if summary.freshness == "removed":
        found.append(Caution("Scenario removed", "Its file is gone from the project. This is its last plan."))
    if summary.status != "optimal":
        text = (
            "The search stopped before it proved this plan to be within the gap asked for. The plan keeps "
            f"every rule, but a better one may exist: the proven gap is {wording.gap(summary.gap)}."
        )
        if summary.stop_reason in ("too_large", "stalled", "least_regret"):
            found.append(
                Caution(
                    "Stopped early", f"{text} More time will not help: {STOP_REASONS[summary.stop_reason]}."
                )
            )
        else:
            found.append(Caution("Time limit", text))
    if result.printed_equations:
        text = (
            f"This uses the paper's equations as printed ({', '.join(result.printed_equations)}), in place "
            "of the corrected ones. It is for replication: do not plan on it or compare it with the others."
        )
        found.append(Caution("Printed equations", text))
    return found


def route_name(line: Any, result: Result) -> str:
    """A trunk line runs both ways, so it gets no arrow."""
    link = wording.NO_VALUE if result.summary.network == "trunk" else "\N{RIGHTWARDS ARROW}"
    return f"{line.origin} {link} {line.destination}"


def has_sizes(result: Result) -> bool:
    return bool((result["pipelines"]["size"] != "standard").any())


def building_years(result: Result) -> list[dict[str, Any]]:
    """Each year in which plants, terminals or pipelines are started, with their capital."""
    capital = costs.yearly_usd(result)[["plant_capital", "terminal_capital", "pipeline_capital"]].sum(axis=1)
    works: dict[int, list[Work]] = defaultdict(list)
    for new in facilities.new_units(result).itertuples():
        extent = f"{result.units.mass(new.count * new.capacity_kg)}/yr"
        works[new.start_year].append(
            Work(facilities.units_name(new, sized=False), new.size, extent, new.open_year)
        )
    for line in result.new_pipelines.itertuples():
        extent = f"{line.length_km:,.0f} km"
        works[line.start_year].append(Work(route_name(line, result), line.size, extent, line.open_year))
    return [{"year": year, "capital_usd": capital[year], "works": works[year]} for year in sorted(works)]


def purchases(result: Result) -> pd.DataFrame:
    """Trucks bought, types by periods; only the types with any."""
    bought = result.yearly_by("fleet", "bought")
    periods = result["mode_share_by_period"][["first_year", "last_year"]].drop_duplicates()
    totals = {
        wording.span(first, last): bought.loc[first:last].sum()
        for first, last in sorted(periods.itertuples(index=False))
    }
    return pd.DataFrame(totals)[bought.any()]


def shortages(result: Result) -> list[dict[str, Any]]:
    """Unmet demand by cause, the largest first."""
    meanings = _CAUSE_MEANINGS if result.summary.status == "optimal" else _CAUSE_MEANINGS | _UNPROVEN
    found = [
        {
            "cause": cause,
            "meaning": meanings.get(str(cause), ""),
            "kg": rows["shortage_kg"].sum(),
            "years": wording.years(rows["year"].tolist()),
            "sites": wording.listing(
                rows.groupby("site")["shortage_kg"].sum().nlargest(len(rows)).index.tolist()
            ),
        }
        for cause, rows in result["unmet"].groupby("cause")
    ]
    return sorted(found, key=lambda shortage: -shortage["kg"])


def sales(result: Result) -> list[Any]:
    totals = result["offtake"].groupby(["buyer", "site"], as_index=False)[["sold_kg", "revenue_usd"]].sum()
    return list(totals.itertuples())


def assumption_groups(result: Result) -> dict[str, pd.DataFrame]:
    """The assumptions under the first part of their keys, and each truck type and plant on its own."""
    rows = result["assumptions"].fillna({"value": "", "unit_note": "", "basis": "assumed", "source": ""})
    return {str(title): group for title, group in rows.groupby(rows["key"].map(_group_title), sort=False)}


def _group_title(key: str) -> str:
    section, _, rest = key.partition(".")
    if section in ("trucks", "plants") and "." in rest:
        name = re.split(r"\.(?:terminal\.|sizes\.|[^.]*$)", rest)[0]  # a name may hold a dot
        return f"{'Truck type' if section == 'trucks' else 'Plant'} {name}"
    return section.replace("_", " ").capitalize() if rest else "General"
