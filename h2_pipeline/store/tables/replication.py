"""The table that answers the paper's claims."""

from h2_pipeline.store.tables.declaration import Column, Table

REPLICATION = Table(
    "replication",
    "Each claim of the paper, answered under each variant of its five scenarios.",
    (
        Column("claim", "VARCHAR", "The claim's lasting name, such as `S3_share_early`."),
        Column("variant", "VARCHAR", "`published`, `printed`, `fitted` or `defaults`."),
        Column("paper_value", "DOUBLE", "The paper's figure, in `unit`."),
        Column("our_value", "DOUBLE", "Ours, in `unit`; empty if undefined.", nullable=True),
        Column(
            "verdict",
            "VARCHAR",
            "`reproduced` or `not reproduced`, by `rule`; `undefined` if the measure has no value.",
        ),
        Column("freshness", "VARCHAR", "`current`; `stale` if its solves are no longer the current ones."),
        Column("claim_text", "VARCHAR", "What is measured."),
        Column("unit", "VARCHAR", "`%` (64.3 is 64.3%) or `times`."),
        Column("rule", "VARCHAR", "What counts as reproduced, such as `within 5 points of 64.3%`."),
        Column("reason", "VARCHAR", "What in the plans gives our value."),
        Column(
            "firm",
            "BOOLEAN",
            "False if the verdict may change within `firmness`; empty if that is not assessed.",
            nullable=True,
        ),
        Column("firmness", "VARCHAR", "How far an equally good plan may move the value.", nullable=True),
        Column("fit_role", "VARCHAR", "In the variant `fitted`: `fitted to` or `held out`.", nullable=True),
        Column("scenarios", "VARCHAR", "The scenarios behind the row, separated by `, `."),
        Column("solve_ids", "VARCHAR", "Their solves, likewise."),
    ),
    key=("claim", "variant"),
)

VARIANTS = {
    "published": "Only the values that the paper prints. Every cost that it omits is zero.",
    "printed": "As published, with its fleet, CO2 and denominator equations as printed, and a CO2 price.",
    "fitted": "As published, with up to three unpublished values fitted to some of its results.",
    "defaults": "S1 to S5 as this project has them. They are not tuned to the paper.",
}
