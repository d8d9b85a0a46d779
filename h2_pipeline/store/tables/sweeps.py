"""The tables of sweeps and stress tests."""

from dataclasses import replace

from h2_pipeline.store.tables.declaration import Column, Table
from h2_pipeline.store.tables.results import FACILITIES, PIPELINES
from h2_pipeline.store.tables.solves import SUMMARY

_SWEEP = Column("sweep", "VARCHAR", "The sweep's name.")
_FRESHNESS = Column(
    "freshness",
    "VARCHAR",
    "`current`; `stale` if what it rests on has since changed; `removed` if its scenario or file is gone.",
)
_STATUS = Column("status", "VARCHAR", "`optimal`, `time_limit`, or `failed`: then `error` says why.")
_ERROR = Column("error", "VARCHAR", "Why there is no result; empty if there is one.", nullable=True)
_VARIED = Column("varied", "JSON", "The keys that were set, with their values; `{}` for a scenario as it is.")
_NOT_OF_A_POINT = ("scenario", "freshness", "status", "description")
SOLVE_COLUMNS = tuple(replace(c, nullable=True) for c in SUMMARY.columns if c.name not in _NOT_OF_A_POINT)


def _optional(name: str, kind: str, description: str) -> Column:
    return Column(name, kind, description, nullable=True)


SWEEP_RESULTS = Table(
    "sweep_results",
    "Each point of each sweep, with the columns of `summary`. Its plan is in `history`, by `solve_id`.",
    (
        _SWEEP,
        Column("point", "INTEGER", "Its number, from 1. Point 0 is the base of a one-at-a-time design."),
        Column("scenario", "VARCHAR", "The scenario that is varied."),
        Column("design", "VARCHAR", "`grid`, `one_at_a_time` or `latin_hypercube`."),
        Column("description", "VARCHAR", "What the sweep asks."),
        _VARIED,
        _optional("moved_key", "VARCHAR", "One at a time: the key that this point moves."),
        _optional("moved_value", "VARCHAR", "One at a time: that key's value at this point."),
        _optional("base_value", "VARCHAR", "One at a time: that key's value in the scenario."),
        _FRESHNESS,
        _STATUS,
        _ERROR,
        *SOLVE_COLUMNS,
    ),
    key=("sweep", "point"),
    further_columns="The value of this scenario key at the point; empty if null, or not in this sweep.",
)
STRESS_RESULTS = Table(
    "stress_results",
    "A scenario's build schedule, held under other cases and set against each case's own optimum.",
    (
        Column("scenario", "VARCHAR", "The scenario whose pipelines, plants and terminals are held."),
        Column("case_number", "INTEGER", "The case's place in the test, from 1."),
        Column("case_name", "VARCHAR", "What comes true instead: a scenario, or one with keys changed."),
        Column("case_scenario", "VARCHAR", "The scenario that the case starts from."),
        _VARIED,
        _optional("sweep", "VARCHAR", "The sweep that the case is a point of, if any."),
        _optional("point", "INTEGER", "Its number in that sweep."),
        _FRESHNESS,
        _STATUS,
        _ERROR,
        _optional("held_lcoh_usd_per_kg", "DOUBLE", "LCOH with the schedule held, trucks re-planned, $/kg."),
        _optional("own_lcoh_usd_per_kg", "DOUBLE", "LCOH of the case's own best plan, $/kg."),
        _optional("regret_usd_per_kg", "DOUBLE", "Held LCOH less own LCOH, $/kg."),
        _optional("regret_share", "DOUBLE", "The regret as a share of the own LCOH."),
        _optional("regret_low_usd_per_kg", "DOUBLE", "Given both gaps, the least that it can be, $/kg."),
        _optional("regret_high_usd_per_kg", "DOUBLE", "Given both gaps, the most that it can be, $/kg."),
        _optional("within_gap", "BOOLEAN", "True if that range holds zero: no regret is proven."),
        _optional("regret_usd", "DOUBLE", "Held less own total cost, present value with penalties, $."),
        _optional("held_unmet_kg", "DOUBLE", "Demand left unmet with the schedule held, kg."),
        _optional("own_unmet_kg", "DOUBLE", "Demand left unmet by the own plan, kg."),
        _optional("held_gap", "DOUBLE", "Proven gap of the held plan."),
        _optional("own_gap", "DOUBLE", "Proven gap of the own plan."),
        _optional(
            "broken_rules",
            "VARCHAR",
            "The case's build limits, or required or forbidden lines, that the schedule breaks. The own plan "
            "obeys them, so the regret is then too low, and may be negative.",
        ),
        _optional(
            "left_out",
            "VARCHAR",
            "Lines and units that would open after the case's last year. Salvage credits all of "
            "their cost, so they change no figure.",
        ),
        Column("schedule_solve_id", "VARCHAR", "The solve that the schedule comes from."),
        _optional("held_solve_id", "VARCHAR", "The solve with the schedule held."),
        _optional("own_solve_id", "VARCHAR", "The case's own solve."),
        _optional("held_until", "INTEGER", "Only the starts before this year are held; empty if all are."),
    ),
    key=("scenario", "case_number"),
)
SWEEP_REQUESTS = Table(
    "sweep_requests",
    "What each sweep and stress test last asked for, so that it can be run again by name.",
    (
        Column("results", "VARCHAR", "Where its rows are: `sweep_results` or `stress_results`."),
        Column("name", "VARCHAR", "The sweep, or the scenario under stress."),
        Column("request", "JSON", "What was asked."),
        _optional("inputs", "JSON", "Hashes of what its rows rest on; empty until it has finished."),
    ),
    key=("results", "name"),
)
TABLES = (SWEEP_RESULTS, STRESS_RESULTS, SWEEP_REQUESTS)

_HOW_OFTEN = (
    Column("points_built", "BIGINT", "Points whose plan builds it."),
    Column("points_solved", "BIGINT", "Points of the sweep that have a plan."),
    Column("share_built", "DOUBLE", "The first as a share of the second."),
    Column("earliest_start_year", "INTEGER", "Earliest year in which one of those plans starts it."),
    Column("median_start_year", "DOUBLE", "Median of those years."),
    Column("latest_start_year", "INTEGER", "Latest of those years."),
)
SWEEP_PIPELINES = Table(
    "sweep_pipelines",
    "How often and when each pipeline is built in a sweep. A line that is later rebuilt counts once.",
    (
        _SWEEP,
        _FRESHNESS,
        *(column for column in PIPELINES.columns if column.name in ("origin", "destination", "size")),
        Column("length_km", "DOUBLE", "Mean length of the route over those points, km."),
        *_HOW_OFTEN,
    ),
)
SWEEP_FACILITIES = Table(
    "sweep_facilities",
    "How often each size of plant and terminal is built at each site in a sweep, and when its first unit is.",
    (
        _SWEEP,
        _FRESHNESS,
        *(column for column in FACILITIES.columns if column.name in ("kind", "name", "site", "size")),
        Column("mean_count", "DOUBLE", "Mean number of units that those points build."),
        *_HOW_OFTEN,
    ),
)
_HOW_OFTEN_QUERY = """
    WITH solved AS (
        SELECT sweep, freshness, point, solve_id, count(*) OVER (PARTITION BY sweep) AS points
        FROM main.sweep_results WHERE solve_id IN (SELECT solve_id FROM main.solves)
    ), built AS (
        SELECT sweep, freshness, points, {asset}, {amount} AS amount, min(start_year) AS year
        FROM solved JOIN history.{table} USING (solve_id) WHERE NOT existing
        GROUP BY sweep, freshness, points, point, {asset}
    )
    SELECT sweep, freshness, {asset}, avg(amount) AS {mean},
        count(*) AS points_built, points AS points_solved, count(*) / points AS share_built,
        min(year) AS earliest_start_year, median(year) AS median_start_year, max(year) AS latest_start_year
    FROM built GROUP BY sweep, freshness, points, {asset}
    ORDER BY sweep, points_built DESC, median_start_year, {asset}
"""
SWEEP_VIEWS = {
    SWEEP_PIPELINES: _HOW_OFTEN_QUERY.format(
        table="pipelines", asset="origin, destination, size", amount="min(length_km)", mean="length_km"
    ),
    SWEEP_FACILITIES: _HOW_OFTEN_QUERY.format(
        table="facilities", asset="kind, name, site, size", amount="sum(count)", mean="mean_count"
    ),
}
