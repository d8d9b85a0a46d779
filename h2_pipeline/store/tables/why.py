"""The tables of `explain` and `frontier`."""

from dataclasses import replace

from h2_pipeline.store.tables.declaration import Column, Table
from h2_pipeline.store.tables.results import PIPELINES, SCENARIO, YEAR
from h2_pipeline.store.tables.solves import SUMMARY

_OF_A_PLAN = (
    Column(
        "freshness",
        "VARCHAR",
        "`current`; `stale` if the plan or its inputs have since changed; `removed` if they are gone.",
    ),
    Column("plan_solve_id", "VARCHAR", "The solve of the scenario that it is about."),
)


def _optional(name: str, kind: str, description: str) -> Column:
    return Column(name, kind, description, nullable=True)


def _of_variant(case: str, then: str) -> tuple[Column, ...]:
    return (
        _optional(f"{case}_proven", "BOOLEAN", f"False if the cost {then} lies within the gap: unproven."),
        _optional(f"{case}_at_least_usd", "DOUBLE", f"The cost {then}, at that solve's lower bound, $."),
        _optional(f"{case}_unmet_kg", "DOUBLE", f"Demand unmet {then}, above the plan's, kg."),
        _optional(f"{case}_remark", "VARCHAR", f"Why there is no cost {then}; empty if there is one."),
        _optional(f"{case}_solve_id", "VARCHAR", f"The solve {then}. Its plan is in `history`."),
    )


LINE_VALUES = Table(
    "line_values",
    "What each new line of an explained plan is worth: present values above the plan's, with any change in "
    "deliveries counted at the plan's LCOH.",
    (
        SCENARIO,
        *(column for column in PIPELINES.columns if column.name in ("origin", "destination", "size")),
        Column("start_year", "INTEGER", "Year in which the plan starts it."),
        _optional("cost_without_usd", "DOUBLE", "Further cost of the best plan without it, $."),
        _optional("cost_a_year_later_usd", "DOUBLE", "The same if it starts a year later, $."),
        *_of_variant("without", "without it"),
        *_of_variant("a_year_later", "with it a year later"),
        *_OF_A_PLAN,
    ),
    key=("scenario", "origin", "destination", "size", "start_year"),
)
BINDING_LIMITS = Table(
    "binding_limits",
    "Each limit that an explained plan reaches, to within 0.1%, in each year.",
    (
        SCENARIO,
        Column(
            "kind",
            "VARCHAR",
            "`max_starts_per_year`, `max_under_construction`, `supply`, `co2_cap_kg`, "
            "`co2_ceiling_kg_per_site` or `pipeline_capacity`.",
        ),
        _optional("place", "VARCHAR", "The site or route; empty for a limit on the whole plan."),
        YEAR,
        Column("used", "DOUBLE", "What the plan takes: pipelines, or kg."),
        Column("allowed", "DOUBLE", "The limit, in the same unit."),
        *_OF_A_PLAN,
    ),
    key=("scenario", "kind", "place", "year"),
)
_FIGURES = {column.name: replace(column, nullable=True) for column in SUMMARY.columns}
FRONTIER = Table(
    "frontier",
    "A scenario's plans from the cheapest to the cleanest that meets the same demand.",
    (
        SCENARIO,
        Column("point", "INTEGER", "Its number, from 1 for the cheapest. Any that failed come last."),
        _optional("solve_id", "VARCHAR", "Its solve. The plan is in `history`."),
        _FIGURES["lcoh_usd_per_kg"],
        _optional("co2_kg_per_kg", "DOUBLE", "CO2 over demand met, all years, neither discounted."),
        _optional(
            "usd_per_tonne_avoided",
            "DOUBLE",
            "Its further cost over the CO2 that it avoids, both against point 1 and discounted, $/t. The "
            "scenario's own charge on CO2 is left out of the cost.",
        ),
        _optional("step_usd_per_tonne", "DOUBLE", "The same against the point before, $/t."),
        _optional(
            "avoided_margin_usd_per_tonne",
            "DOUBLE",
            "How far the gaps of the two plans leave `usd_per_tonne_avoided` open, either way, $/t.",
        ),
        _optional("step_margin_usd_per_tonne", "DOUBLE", "The same for `step_usd_per_tonne`, $/t."),
        *(_FIGURES[name] for name in ("co2_kg", "unmet_kg", "new_pipelines", "gap")),
        Column("status", "VARCHAR", "`optimal`, `time_limit`, or `failed`: then `error` says why."),
        _optional("error", "VARCHAR", "Why there is no result; empty if there is one."),
        _optional(
            "co2_budget_kg", "DOUBLE", "The most CO2 that it was allowed; empty for the scenario's plan."
        ),
        Column("least_co2_kg", "DOUBLE", "Proven: no plan that meets the same demand emits less, kg."),
        *_OF_A_PLAN,
    ),
    key=("scenario", "point"),
)
TABLES = (LINE_VALUES, BINDING_LIMITS, FRONTIER)
