"""The paper's measures, as views over the result tables.

Each query is written once for two schemas: `{key}` names a solve, `{schema}` holds its tables and
`{solves}` has a row for it.
"""

from dataclasses import dataclass

from h2_pipeline.planning import PENALTY_COMPONENTS
from h2_pipeline.store.tables import Column
from h2_pipeline.store.tables.results import SCENARIO, YEAR
from h2_pipeline.store.tables.sweeps import SWEEP_VIEWS


@dataclass(frozen=True)
class View:
    name: str
    description: str
    columns: tuple[Column, ...]
    query: str
    schemas: tuple[str, ...] = ("main", "history")


ON_SITE = "made on site"  # in place of a mode, for hydrogen that travels no route
_YEARS = "SELECT {key}, unnest(range(first_year, last_year + 1))::INTEGER AS year FROM {solves}"
_SHARES = (
    Column("mode", "VARCHAR", f"`pipeline`, the truck type, or `{ON_SITE}` where a demand site produces."),
    Column("delivered_kg", "DOUBLE", "Demand met by hydrogen that made its last leg by this mode, kg."),
    Column("share", "DOUBLE", "Its share of all demand met; empty if none is.", nullable=True),
    Column("kg_km", "DOUBLE", "Hydrogen shipped times distance, over all legs, kg km."),
    Column("kg_km_share", "DOUBLE", "Its share of all kg km; empty if nothing moves.", nullable=True),
)

MODE_SHARE_BY_YEAR = View(
    "mode_share_by_year",
    "How hydrogen travels in each year. Each kg delivered counts once, however many legs it travels.",
    (SCENARIO, YEAR, *_SHARES),
    # What a site keeps is taken to be the same mix of modes as what reaches it or is made there.
    f"""
    WITH arrivals AS (
        SELECT {{key}}, year, mode, destination AS site, shipped_kg - lost_kg AS arrived_kg,
            shipped_kg * distance_km AS leg_kg_km
        FROM {{schema}}.flows
        UNION ALL SELECT {{key}}, year, '{ON_SITE}', site, produced_kg, 0 FROM {{schema}}.production
    ), legs AS (
        SELECT *,
            arrived_kg / nullif(sum(arrived_kg) OVER (PARTITION BY {{key}}, year, site), 0) AS share_of_mix
        FROM arrivals
    ), by_mode AS (
        SELECT {{key}}, year, mode, sum(share_of_mix * delivered_kg) AS kg, sum(leg_kg_km) AS moved
        FROM legs LEFT JOIN {{schema}}.balances USING ({{key}}, year, site)
        GROUP BY {{key}}, year, mode
    ), modes AS (
        SELECT {{key}}, year, 'pipeline' AS mode FROM ({_YEARS})
        UNION SELECT {{key}}, year, mode FROM {{schema}}.fleet
        UNION SELECT {{key}}, year, '{ON_SITE}' FROM ({_YEARS}) JOIN {{schema}}.sites USING ({{key}})
        WHERE produces AND role = 'demand'
    )
    SELECT {{key}}, year, mode,
        coalesce(kg, 0) AS delivered_kg,
        coalesce(kg, 0) / nullif(sum(kg) OVER (PARTITION BY {{key}}, year), 0) AS share,
        coalesce(moved, 0) AS kg_km,
        coalesce(moved, 0) / nullif(sum(moved) OVER (PARTITION BY {{key}}, year), 0) AS kg_km_share
    FROM modes LEFT JOIN by_mode USING ({{key}}, year, mode)
    ORDER BY {{key}}, year, mode
    """,
)
MODE_SHARE_BY_PERIOD = View(
    "mode_share_by_period",
    "The same by period. Periods end in years divisible by five, other than the plan's first.",
    (
        SCENARIO,
        Column("period", "VARCHAR", "Such as `2025-2030` or `2031-2035`."),
        Column("first_year", "INTEGER", "First year of the period."),
        Column("last_year", "INTEGER", "Last year of the period."),
        *_SHARES,
    ),
    """
    WITH dated AS (
        SELECT *, (greatest(year, min(year) OVER (PARTITION BY {key}) + 1) + 4) // 5 AS fifth
        FROM {schema}.mode_share_by_year
    ), by_period AS (
        SELECT {key}, min(year) AS first_year, max(year) AS last_year, mode,
            sum(delivered_kg) AS delivered_kg, sum(kg_km) AS kg_km
        FROM dated GROUP BY {key}, fifth, mode
    )
    SELECT {key}, concat_ws('-', first_year, nullif(last_year, first_year)) AS period,
        first_year, last_year, mode, delivered_kg,
        delivered_kg / nullif(sum(delivered_kg) OVER (PARTITION BY {key}, first_year), 0) AS share,
        kg_km, kg_km / nullif(sum(kg_km) OVER (PARTITION BY {key}, first_year), 0) AS kg_km_share
    FROM by_period
    ORDER BY {key}, first_year, mode
    """,
)
PIPELINE_COVERAGE = View(
    "pipeline_coverage",
    "How much of the candidate network has a pipeline in service in each year.",
    (
        SCENARIO,
        YEAR,
        Column("pipelines_in_service", "BIGINT", "Pipelines in service, existing ones included."),
        Column("length_km", "DOUBLE", "Their total length, km."),
        Column("routes_covered", "BIGINT", "Routes with at least one of them."),
        Column("candidate_routes", "BIGINT", "Routes on which a pipeline could lie."),
        Column("coverage", "DOUBLE", "Routes covered as a share of the candidates.", nullable=True),
    ),
    f"""
    WITH years AS ({_YEARS}), serving AS (
        SELECT {{key}}, year, count(*) AS lines, sum(length_km) AS km,
            count(DISTINCT [least(origin, destination), greatest(origin, destination)]) AS covered
        FROM years JOIN {{schema}}.pipelines USING ({{key}})
        WHERE year BETWEEN coalesce(open_year, year) AND last_year
        GROUP BY {{key}}, year
    ), candidates AS (
        SELECT {{key}}, count(*) AS routes FROM {{schema}}.routes WHERE kind = 'pipeline' GROUP BY {{key}}
    )
    SELECT {{key}}, year, coalesce(lines, 0) AS pipelines_in_service, coalesce(km, 0) AS length_km,
        coalesce(covered, 0) AS routes_covered, coalesce(routes, 0) AS candidate_routes,
        coalesce(covered, 0) / routes AS coverage
    FROM years LEFT JOIN serving USING ({{key}}, year) LEFT JOIN candidates USING ({{key}})
    ORDER BY {{key}}, year
    """,
)
TRUCKS_BOUGHT = View(
    "trucks_bought",
    "Trucks of each type bought in each year, with the running total.",
    (
        SCENARIO,
        YEAR,
        Column("mode", "VARCHAR", "The truck type."),
        Column("bought", "BIGINT", "Trucks bought in the year."),
        Column("bought_to_date", "BIGINT", "Trucks bought up to and including the year."),
    ),
    """
    SELECT {key}, year, mode, bought,
        (sum(bought) OVER (PARTITION BY {key}, mode ORDER BY year))::BIGINT AS bought_to_date
    FROM {schema}.fleet
    ORDER BY {key}, year, mode
    """,
)

PAID, CREDIT, PENALTY = "paid", "credit", "penalty"
_UNPAID = dict.fromkeys(PENALTY_COMPONENTS, PENALTY) | {"salvage": CREDIT, "offtake": CREDIT}
_WHEN_UNPAID = " ".join(f"WHEN '{component}' THEN '{group}'" for component, group in _UNPAID.items())


def cost_group(component: str) -> str:
    """The one definition of money paid, for the warehouse, the report and the workbook."""
    return _UNPAID.get(component, PAID)


COST_PER_KG = View(
    "cost_per_kg",
    "The LCOH by cost component. A scenario's rows add up to its LCOH.",
    (
        SCENARIO,
        Column("component", "VARCHAR", "The cost component."),
        Column(
            "is_penalty", "BOOLEAN", "True for a cost that is counted but paid to nobody. See `cost_group`."
        ),
        Column("present_value_usd", "DOUBLE", "Present value over all years, $."),
        Column("usd_per_kg", "DOUBLE", "Its part of the LCOH, $/kg."),
        Column(
            "cost_group", "VARCHAR", "`paid` for money paid, `credit` for salvage and sales, or `penalty`."
        ),
    ),
    f"""
    SELECT {{key}}, component, component IN {PENALTY_COMPONENTS} AS is_penalty,
        sum(present_value_usd) AS present_value_usd, sum(present_value_usd / levelized_kg) AS usd_per_kg,
        CASE component {_WHEN_UNPAID}
            ELSE '{PAID}' END AS cost_group
    FROM {{schema}}.costs JOIN {{solves}} USING ({{key}})
    GROUP BY {{key}}, component
    ORDER BY {{key}}, component
    """,
)
_OF_A_SOLVE = (MODE_SHARE_BY_YEAR, MODE_SHARE_BY_PERIOD, PIPELINE_COVERAGE, TRUCKS_BOUGHT, COST_PER_KG)
_OF_A_SWEEP = [
    View(table.name, table.description, table.columns, query, ("main",))
    for table, query in SWEEP_VIEWS.items()
]

VIEWS = {view.name: view for view in (*_OF_A_SOLVE, *_OF_A_SWEEP)}
