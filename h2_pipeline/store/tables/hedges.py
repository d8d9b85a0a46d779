"""The tables of a hedged plan. Each future's own tables stand under the scenario `NAME/FUTURE`."""

from h2_pipeline.store.tables.declaration import Column, Table

_SCENARIO = Column("scenario", "VARCHAR", "The hedged scenario's name.")

HEDGES = Table(
    "hedges",
    "One row for each hedged plan. Dollars are present values.",
    (
        _SCENARIO,
        Column("status", "VARCHAR", "`optimal`: it and each own plan are within the gap; else `time_limit`."),
        Column("objective_usd", "DOUBLE", "Expected regret and that of the worst futures, as weighted, $."),
        Column("scale_usd", "DOUBLE", "Expected cost of meeting all demand at each future's own LCOH, $."),
        Column("gap", "DOUBLE", "The objective less its lower bound, as a share of the scale."),
        Column(
            "value_of_hedging_usd",
            "DOUBLE",
            "How much higher the objective is with the early starts of the scenario without its futures, $. "
            "Empty if a future does not allow those.",
            nullable=True,
        ),
        Column("least_value_of_hedging_usd", "DOUBLE", "As much of that as is proven, $.", nullable=True),
        Column("value_of_foresight_usd", "DOUBLE", "The expected regret, $."),
        Column("solve_seconds", "DOUBLE", "Time spent, with those own plans that were not on record, s."),
        Column("known_in", "INTEGER", "The year in which the future is learnt."),
        Column("risk_weight", "DOUBLE", "The weight of the worst futures."),
        Column("risk_tail", "DOUBLE", "The share of the probability that counts as the worst."),
    ),
    key=("scenario",),
)
HEDGE_FUTURES = Table(
    "hedge_futures",
    "How a hedged plan fares in each future.",
    (
        _SCENARIO,
        Column("future", "VARCHAR", "The future's name. Its plan is the scenario `scenario/future`."),
        Column("probability", "DOUBLE", "How likely it is."),
        Column("lcoh_usd_per_kg", "DOUBLE", "LCOH of the hedged plan in this future, $/kg."),
        Column("own_lcoh_usd_per_kg", "DOUBLE", "The least LCOH found for this future alone, $/kg."),
        Column("regret_usd", "DOUBLE", "Cost less the own LCOH times the kg delivered, present value, $."),
        Column("own_gap", "DOUBLE", "Proven gap of the own LCOH."),
        Column(
            "unhedged_regret_usd",
            "DOUBLE",
            "The regret with the early starts of the scenario without its futures, $.",
            nullable=True,
        ),
    ),
    key=("scenario", "future"),
)
COMMITMENTS = Table(
    "commitments",
    "What a hedged plan starts before the future is known, and so in every future.",
    (
        _SCENARIO,
        Column("kind", "VARCHAR", "`pipeline`, `plant` or `terminal`."),
        Column("name", "VARCHAR", "The kind of plant, or the terminal's truck type.", nullable=True),
        Column("origin", "VARCHAR", "One end of a pipeline, or the site of a plant or terminal."),
        Column("destination", "VARCHAR", "A pipeline's other end.", nullable=True),
        Column("size", "VARCHAR", "The size's name."),
        Column("count", "INTEGER", "How many."),
        Column("start_year", "INTEGER", "Year they are started and paid for."),
        Column("capital_usd", "DOUBLE", "Their capital, not discounted, as the mean over the futures, $."),
    ),
    key=("scenario", "kind", "name", "origin", "destination", "size", "start_year"),
)
TABLES = (HEDGES, HEDGE_FUTURES, COMMITMENTS)
