"""A plan's plants and terminals, and which links of the chain its cost covers."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from h2_pipeline.report.results import Result
from h2_pipeline.scenario import SUPPLY

PLANT, TERMINAL = "plant", "terminal"


@dataclass(frozen=True)
class Scope:
    """What the cost covers besides transport."""

    making: bool
    stations: bool

    @property
    def name(self) -> str:
        return ("transport alone", "making and transport", "transport and stations", "plant to pump")[
            self.making + 2 * self.stations
        ]


def scope(result: Result) -> Scope:
    """By what the scenario puts a price on, whether or not the plan uses it."""
    priced = set(result["costs"]["component"].unique())
    return Scope(making=bool(priced & {"production", "plant_capital"}), stations="station" in priced)


def has_mixed_scopes(results: list[Result]) -> bool:
    return len({scope(result) for result in results}) > 1


def offered(result: Result) -> list[str]:
    """The kinds of facility that the scenario may have."""
    has_terminals = any(truck.get("terminal") for truck in result.settings["trucks"].values())
    return [PLANT] * bool(result.settings.get("plants")) + [TERMINAL] * has_terminals


def new_units(result: Result, kind: str | None = None) -> pd.DataFrame:
    units = result["facilities"]
    units = units[~units["existing"] & (units["kind"] == (kind or units["kind"]))]
    return units.sort_values(["start_year", "kind", "site", "name", "size"])


def kind_name(units: Any) -> str:
    """Of a row of `facilities`: a plant goes by its name, and a terminal by its truck type."""
    return units.name if units.kind == PLANT else f"{units.name} terminal"


def units_name(units: Any, *, sized: bool = True) -> str:
    """`2 x reformer at Harris, large`."""
    count = f"{units.count} \N{MULTIPLICATION SIGN} " * (units.count > 1)
    return f"{count}{kind_name(units)} at {units.site}" + f", {units.size}" * (
        sized and units.size != "standard"
    )


def in_service(result: Result, kind: str) -> list[int]:
    """Units, in each year."""
    units = result["facilities"][result["facilities"]["kind"] == kind]
    opens = units["open_year"].fillna(result.years[0])
    return [units["count"][(opens <= year) & (year <= units["last_year"])].sum() for year in result.years]


def source_name(source: str) -> str:
    return "existing supply" if source == SUPPLY else source


def free_share(result: Result) -> float:
    """Of all that is made, the share from supply that has no price."""
    made, rates = result["production"], result["site_rates"]
    priced = rates.loc[rates["rate"] == "production_usd_per_kg", "site"]
    is_free = (made["source"] == SUPPLY) & ~made["site"].isin(priced)
    return made.loc[is_free, "produced_kg"].sum() / (made["produced_kg"].sum() or 1)


def dispensed_share(result: Result) -> float:
    """Of all that is delivered, the share that passes through a station."""
    rates = result["site_rates"]
    met = result["balances"].merge(rates[rates["rate"] == "station_share"], "left", ["year", "site"])
    return (met["delivered_kg"] * met["value"].fillna(1)).sum() / (met["delivered_kg"].sum() or 1)
