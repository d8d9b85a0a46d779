"""Every table of the warehouse."""

from h2_pipeline.store.tables import inputs, presentation, replication, results, solves, sweeps, why
from h2_pipeline.store.tables.declaration import Column, Table

# The tables that `Warehouse.save_table` keeps. To add one, declare it in this package and list it here.
SAVED_TABLES: tuple[Table, ...] = (
    *inputs.TABLES,
    *presentation.TABLES,
    *sweeps.TABLES,
    *why.TABLES,
    replication.REPLICATION,
)  # fmt: skip

TABLES = {table.name: table for table in (solves.SUMMARY, *results.TABLES, solves.SOLVES, *SAVED_TABLES)}
RESULT_TABLES = tuple(table.name for table in results.TABLES)
INPUT_TABLES = tuple(table.name for table in inputs.TABLES)

__all__ = ["INPUT_TABLES", "RESULT_TABLES", "SAVED_TABLES", "TABLES", "Column", "Table"]
