"""Table declarations, the record of every solve, and the DuckDB file that shows them."""

from h2_pipeline.store.difference import Difference, diff
from h2_pipeline.store.publish import Published
from h2_pipeline.store.record import Provenance, Record
from h2_pipeline.store.tables import INPUT_TABLES, RESULT_TABLES, TABLES, Column, Table
from h2_pipeline.store.views import VIEWS
from h2_pipeline.store.warehouse import Warehouse

__all__ = [
    "INPUT_TABLES",
    "RESULT_TABLES",
    "TABLES",
    "VIEWS",
    "Column",
    "Difference",
    "Provenance",
    "Published",
    "Record",
    "Table",
    "Warehouse",
    "diff",
]
