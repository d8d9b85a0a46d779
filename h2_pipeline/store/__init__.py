"""Table declarations, the record of every solve, and the DuckDB file that shows them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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


def __getattr__(name: str) -> Any:
    """Load pandas and the model's terms on first use: `sql` needs neither."""
    modules = ("tables", "record", "views", "publish", "warehouse", "difference") if name in __all__ else ()
    for module in (import_module(f"{__name__}.{module}") for module in modules):
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
