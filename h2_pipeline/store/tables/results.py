"""The tables that each solve leaves."""

from h2_pipeline.planning import COST_COMPONENTS
from h2_pipeline.store.tables import hedges
from h2_pipeline.store.tables.declaration import Column, Table

SCENARIO = Column("scenario", "VARCHAR", "The scenario's name.")
YEAR = Column("year", "INTEGER", "Calendar year.")
_DEMAND_SITE = Column("site", "VARCHAR", "The demand site.")
_SHORTAGE = Column("shortage_kg", "DOUBLE", "Demand left unmet in the year, kg.")
_LENGTH = Column("length_km", "DOUBLE", "Length of the route, km.")
_ENDS = (
    Column("origin", "VARCHAR", "The site at one end: the supply site or hub, if there is one."),
    Column("destination", "VARCHAR", "The site at the other end."),
)
_LIFE = (
    Column("start_year", "INTEGER", "Year it is started and paid for; empty if existing.", nullable=True),
    Column("open_year", "INTEGER", "First year of service; empty if existing.", nullable=True),
    Column("last_year", "INTEGER", "Last year of service, which may lie past the horizon."),
)

FLOWS = Table(
    "flows",
    "Hydrogen moved on each route in use, by year and mode. A kg that travels two legs is in two rows.",
    (
        SCENARIO,
        YEAR,
        Column("origin", "VARCHAR", "The site that it leaves."),
        Column("destination", "VARCHAR", "The site that it reaches."),
        Column("mode", "VARCHAR", "`pipeline`, or the truck type."),
        Column("distance_km", "DOUBLE", "Length of the route, one way, km."),
        Column("shipped_kg", "DOUBLE", "Hydrogen that leaves, kg."),
        Column("lost_kg", "DOUBLE", "The part of it that does not arrive, kg."),
        Column("co2_kg", "DOUBLE", "CO2 emitted, kg, with that of compression or of the truck's terminal."),
    ),
    key=("scenario", "year", "origin", "destination", "mode"),
)
PIPELINES = Table(
    "pipelines",
    "Each pipeline that the plan builds or inherits.",
    (
        SCENARIO,
        *_ENDS,
        Column("size", "VARCHAR", "The size's name."),
        _LENGTH,
        *_LIFE,
        Column("capacity_kg_per_year", "DOUBLE", "Most that it carries, both ways together, kg a year."),
        Column("existing", "BOOLEAN", "True for a line that was there before the plan."),
    ),
    key=("scenario", "origin", "destination", "size", "start_year", "last_year"),
)
FLEET = Table(
    "fleet",
    "Trucks of each type in each year.",
    (
        SCENARIO,
        YEAR,
        Column("mode", "VARCHAR", "The truck type."),
        Column("bought", "BIGINT", "Trucks bought in the year."),
        Column("retired", "BIGINT", "Trucks whose last year of service was the year before."),
        Column("in_service", "BIGINT", "Trucks in service, existing ones included."),
    ),
    key=("scenario", "year", "mode"),
)
COSTS = Table(
    "costs",
    "Each cost in each year. Credits are negative; salvage stands in the year that its asset is paid for.",
    (
        SCENARIO,
        YEAR,
        Column("component", "VARCHAR", f"One of {', '.join(f'`{name}`' for name in COST_COMPONENTS)}."),
        Column("cost_usd", "DOUBLE", "Cost in the year, real $."),
        Column("present_value_usd", "DOUBLE", "The same, discounted to the first year, $."),
    ),
    key=("scenario", "year", "component"),
)
BALANCES = Table(
    "balances",
    "What each demand site wants and gets in each year.",
    (
        SCENARIO,
        YEAR,
        _DEMAND_SITE,
        Column("demand_kg", "DOUBLE", "Demand in the year, kg."),
        Column("delivered_kg", "DOUBLE", "Demand met: demand less shortage, kg."),
        _SHORTAGE,
        Column("surplus_kg", "DOUBLE", "Hydrogen left at the site beyond its demand, kg."),
    ),
    key=("scenario", "year", "site"),
)
SITES = Table(
    "sites",
    "The places of the network.",
    (
        SCENARIO,
        Column("site", "VARCHAR", "The site's name."),
        Column("role", "VARCHAR", "`supply`, `hub` or `demand`. A site that makes and uses is `demand`."),
        Column("latitude", "DOUBLE", "Degrees north, WGS84."),
        Column("longitude", "DOUBLE", "Degrees east, WGS84."),
        Column("hub", "VARCHAR", "The hub that serves a demand site; otherwise empty.", nullable=True),
        Column("produces", "BOOLEAN", "True for a supply site, and wherever a plant may stand."),
    ),
    key=("scenario", "site"),
)
OFFTAKE = Table(
    "offtake",
    "Spare hydrogen sold to each buyer in each year.",
    (
        SCENARIO,
        YEAR,
        Column("buyer", "VARCHAR", "The buyer's name."),
        Column("site", "VARCHAR", "The hub or site at which it buys."),
        Column("sold_kg", "DOUBLE", "Hydrogen sold, kg."),
        Column("revenue_usd", "DOUBLE", "The buyer's payment, real $."),
    ),
    key=("scenario", "year", "buyer"),
)
UNMET = Table(
    "unmet",
    "Each shortage, with its cause.",
    (SCENARIO, YEAR, _DEMAND_SITE, _SHORTAGE, Column("cause", "VARCHAR", "Why the demand is not met.")),
    key=("scenario", "year", "site", "cause"),
)
FACILITIES = Table(
    "facilities",
    "The plants and terminals that the plan builds or inherits, by start or existing entry.",
    (
        SCENARIO,
        Column("kind", "VARCHAR", "`plant` or `terminal`."),
        Column("name", "VARCHAR", "The plant's name, or the terminal's truck type."),
        Column("site", "VARCHAR", "Where the units stand."),
        Column("size", "VARCHAR", "The size's name."),
        Column("count", "BIGINT", "How many units."),
        Column("capacity_kg", "DOUBLE", "Most that one unit handles, kg a year; times `count` for the row."),
        *_LIFE,
        Column("existing", "BOOLEAN", "True for units that were there before the plan."),
    ),
    key=("scenario", "kind", "name", "site", "size", "start_year", "last_year"),
)
PRODUCTION = Table(
    "production",
    "Hydrogen made at each site, by year and source, wherever any is.",
    (
        SCENARIO,
        YEAR,
        Column("site", "VARCHAR", "Where it is made."),
        Column("source", "VARCHAR", "`supply`, or the plant's name."),
        Column("produced_kg", "DOUBLE", "Hydrogen made, kg."),
        Column("co2_kg", "DOUBLE", "CO2 of making it, kg. With that of `flows` it is all CO2."),
    ),
    key=("scenario", "year", "site", "source"),
)
PIPELINE_USE = Table(
    "pipeline_use",
    "How full each route's pipelines are in each year of service, and the tariff that repays them.",
    (
        SCENARIO,
        *_ENDS,
        YEAR,
        Column("capacity_kg", "DOUBLE", "Most that the route's lines in service can carry in the year, kg."),
        Column("carried_kg", "DOUBLE", "Hydrogen that enters them, both ways together, kg."),
        Column("utilisation", "DOUBLE", "The second as a share of the first."),
        Column(
            "tariff_usd_per_kg",
            "DOUBLE",
            "The charge, the same in every year, that repays the route's capital less salvage and its "
            "maintenance, $/kg carried. Empty if it never carries any.",
            nullable=True,
        ),
    ),
    key=("scenario", "origin", "destination", "year"),
)
SITE_COSTS = Table(
    "site_costs",
    "Each demand site's part of the plan's cost and CO2. The sites add up to the totals.",
    (
        SCENARIO,
        _DEMAND_SITE,
        Column("present_value_usd", "DOUBLE", "Its part of all costs, penalties and credits, $."),
        Column(
            "lcoh_usd_per_kg", "DOUBLE", "That over `levelized_kg`; empty if it gets none.", nullable=True
        ),
        Column("co2_kg_per_kg", "DOUBLE", "`co2_kg` over `delivered_kg`; likewise.", nullable=True),
        Column("levelized_kg", "DOUBLE", "Its demand met, discounted as for the plan's LCOH, kg."),
        Column("delivered_kg", "DOUBLE", "The same, not discounted, kg."),
        Column("co2_kg", "DOUBLE", "Its part of the CO2 of all years, kg."),
        Column(
            "imbalance_usd", "DOUBLE", "Of the present value: the penalty on its shortage and surplus, $."
        ),
        Column(
            "common_usd",
            "DOUBLE",
            "Of the present value: its share of idle assets, and of buyers' hydrogen less their payments, $.",
        ),
    ),
    key=("scenario", "site"),
)
ROUTES = Table(
    "routes",
    "The candidate routes that the plan chose among.",
    (SCENARIO, *_ENDS, Column("kind", "VARCHAR", "`pipeline` or `truck`."), _LENGTH),
    key=("scenario", "origin", "destination", "kind"),
)
SUPPLY = Table(
    "supply",
    "What each supply site can make in each year, without plants.",
    (
        SCENARIO,
        YEAR,
        Column("site", "VARCHAR", "The supply site."),
        Column("capacity_kg", "DOUBLE", "Most that it can make in the year, kg."),
    ),
    key=("scenario", "year", "site"),
)
SITE_RATES = Table(
    "site_rates",
    "Each site's cost and CO2 of supply where they are not 0, and its share dispensed where that is not 1.",
    (
        SCENARIO,
        YEAR,
        Column("site", "VARCHAR", "The supply or demand site."),
        Column("rate", "VARCHAR", "`production_usd_per_kg`, `production_co2_kg_per_kg` or `station_share`."),
        Column("value", "DOUBLE", "Its value in the year, in the unit of its name."),
    ),
    key=("scenario", "year", "site", "rate"),
)
ASSUMPTIONS = Table(
    "assumptions",
    "The settings of the solve, and what each rests on.",
    (
        SCENARIO,
        Column("key", "VARCHAR", "The scenario key, with dots."),
        Column("value", "VARCHAR", "Its value, as text.", nullable=True),
        Column("unit_note", "VARCHAR", "What the key means, with its unit.", nullable=True),
        Column("basis", "VARCHAR", "`published`, `derived` or `assumed`.", nullable=True),
        Column("source", "VARCHAR", "Where the value comes from.", nullable=True),
    ),
    key=("scenario", "key"),
)
RECEIPTS = Table(
    "receipts",
    "What was understood of each site file and route file, and values that look like a slip of unit.",
    (
        SCENARIO,
        Column("line", "INTEGER", "The order of the lines."),
        Column("key", "VARCHAR", "The scenario key that names the file, or that is warned of."),
        Column("file", "VARCHAR", "The file's name."),
        Column(
            "item", "VARCHAR", "What the line is about, such as `columns`, `unit`, `left out` or `warning`."
        ),
        Column("text", "VARCHAR", "What was understood."),
    ),
    key=("scenario", "line"),
)

OF_PLAN = (FLOWS, PIPELINES, FLEET, COSTS, BALANCES, SITES, OFFTAKE, UNMET, FACILITIES, PRODUCTION)
ALLOCATED = (PIPELINE_USE, SITE_COSTS)  # follow from those of the plan
TABLES = (*OF_PLAN, *ALLOCATED, ROUTES, SUPPLY, SITE_RATES, ASSUMPTIONS, RECEIPTS, *hedges.TABLES)
