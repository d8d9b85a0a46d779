"""How tables are shown in the Dagster UI."""

from typing import Any

import dagster as dg
import pandas as pd

from h2_pipeline.store import TABLES

_PREVIEW_ROWS = 30


def table_metadata(name: str) -> dict[str, Any]:
    """The definition of a warehouse table, from its declaration."""
    columns = [
        dg.TableColumn(column.name, column.type, column.description) for column in TABLES[name].columns
    ]
    return {"dagster/table_name": name, "dagster/column_schema": dg.TableSchema(columns)}


def preview(rows: pd.DataFrame) -> dg.MetadataValue:
    """The first rows as a table value, which the UI shows as text; Markdown would render a site's name."""
    decimals = dict.fromkeys(rows.select_dtypes("float"), 4)
    head = rows.head(_PREVIEW_ROWS).round(decimals).rename(columns=str).astype("str").fillna("")
    return dg.MetadataValue.table(
        [dg.TableRecord(row) for row in head.to_dict("records")],
        dg.TableSchema([dg.TableColumn(column) for column in head.columns]),
    )
