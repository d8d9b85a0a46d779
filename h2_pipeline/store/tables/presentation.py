"""What is shown beside a scenario's plan, and is no part of its solve."""

from h2_pipeline.store.tables.declaration import Column, Table
from h2_pipeline.store.tables.results import SCENARIO

TABLES = (
    Table(
        "scenario_notes",
        "What to know about the data behind each solved scenario, such as a price from another region.",
        (SCENARIO, Column("note", "VARCHAR", "The note, as `check` and `run` print it.")),
        key=("scenario", "note"),
    ),
    Table(
        "displays",
        "The present `display` of each solved or swept scenario that has one. No other table is converted.",
        (
            SCENARIO,
            Column("currency", "VARCHAR", "The currency's code."),
            Column("per_usd", "DOUBLE", "How much of it one US dollar buys."),
            Column("mass", "VARCHAR", "`kg` or `t`."),
        ),
        key=("scenario",),
    ),
)
