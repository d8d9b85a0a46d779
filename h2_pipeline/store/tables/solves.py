"""The tables with one row for a solve. Their columns are fields of `Record`."""

from h2_pipeline.planning.plan import STOP_REASONS
from h2_pipeline.store.tables.declaration import Column, Table
from h2_pipeline.store.tables.results import SCENARIO

SOLVE_ID = Column("solve_id", "VARCHAR", "The solve's name, which is also its folder; sorts by time.")
FIGURES = (
    Column("status", "VARCHAR", "`optimal`: proven within the gap asked for; otherwise `time_limit`."),
    Column("lcoh_usd_per_kg", "DOUBLE", "Levelized cost of all that the scenario prices, $/kg."),
    Column("total_cost_usd", "DOUBLE", "Present value of all costs, penalties and credits, $."),
    Column("unmet_kg", "DOUBLE", "Demand left unmet over all years, not discounted, kg."),
    Column("gap", "DOUBLE", "LCOH less its lower bound, as a share of the LCOH."),
    Column("solve_seconds", "DOUBLE", "Time spent building, solving and auditing, s."),
    Column("lower_bound_usd_per_kg", "DOUBLE", "No plan has a lower LCOH than this, $/kg."),
    Column("delivered_kg", "DOUBLE", "Demand met over all years, not discounted, kg."),
    Column("levelized_kg", "DOUBLE", "What the total cost is divided by to give the LCOH, kg."),
    Column("co2_kg", "DOUBLE", "CO2 of making and moving hydrogen over all years, kg."),
    Column("new_pipelines", "INTEGER", "Pipelines that the plan builds."),
    Column("new_pipeline_km", "DOUBLE", "Their total length, km."),
    Column("trucks_bought", "BIGINT", "Trucks bought over all years, replacements included."),
)
_CONTEXT = (
    Column("network", "VARCHAR", "`direct`, `hubs` or `trunk`."),
    Column("first_year", "INTEGER", "First year of the plan."),
    Column("last_year", "INTEGER", "Last year of the plan."),
    Column("description", "VARCHAR", "What the scenario asks."),
    Column("created_at", "TIMESTAMP", "When the solve was recorded, UTC."),
)
_STOP_REASON = Column(
    "stop_reason",
    "VARCHAR",
    f"Why the search ended: {', '.join(f'`{reason}`' for reason in STOP_REASONS)}. Empty in format 1.",
    nullable=True,
)
_HEDGE = Column("hedge", "VARCHAR", "The hedged scenario, if this is one of its futures.", nullable=True)

SUMMARY = Table(
    "summary",
    "The solve shown for each scenario: the newest of its present inputs, or failing that its newest.",
    (
        SCENARIO,
        SOLVE_ID,
        Column(
            "freshness",
            "VARCHAR",
            "`current`; `stale` if its inputs have since changed; `removed` if the scenario is gone.",
        ),
        *FIGURES,
        *_CONTEXT,
        _STOP_REASON,
        _HEDGE,
    ),
    key=("scenario",),
)
SOLVES = Table(
    "solves",
    "Every solve ever made, sweep points too, with what determined it.",
    (
        SOLVE_ID,
        SCENARIO,
        Column("sweep", "VARCHAR", "The sweep that it was made for, if any.", nullable=True),
        *FIGURES,
        *_CONTEXT,
        Column("fingerprint", "VARCHAR", "Hash of everything that determines the plan."),
        Column("dagster_run_id", "VARCHAR", "The Dagster run that made it, if any.", nullable=True),
        Column("input_hashes", "JSON", "Hash of each input, by name."),
        Column("settings", "JSON", "The settings after `extends`, with prices looked up."),
        Column("versions", "JSON", "Versions of the package, the model and the solver libraries."),
        Column("format_version", "INTEGER", "Format of its record."),
        _STOP_REASON,
        Column("accelerators", "VARCHAR", "The accelerators that ran, between commas.", nullable=True),
        _HEDGE,
    ),
    key=("solve_id",),
)
