"""What each site pays and how full each route is: the rows of the report's tables, and its remarks."""

import numpy as np
import pandas as pd

from h2_pipeline.report import wording
from h2_pipeline.report.results import Result

MOST_ROWS = 100
_MOSTLY_EMPTY = 0.5


def sites(result: Result) -> pd.DataFrame:
    """The largest first."""
    return result["site_costs"].sort_values(["delivered_kg", "site"], ascending=[False, True])


def routes(result: Result) -> pd.DataFrame:
    """Each route with a pipeline, the busiest first."""
    use = result["pipeline_use"]
    lines = result["pipelines"][["origin", "destination", "length_km"]]
    totals = (
        pd.concat([use, lines])
        .groupby(["origin", "destination"], as_index=False)
        .agg(
            length_km=("length_km", "first"),
            carried_kg=("carried_kg", "sum"),
            capacity_kg=("capacity_kg", "sum"),
            peak=("utilisation", "max"),
            tariff_usd_per_kg=("tariff_usd_per_kg", "first"),
        )
    )
    return totals.dropna(subset="peak").sort_values("carried_kg", ascending=False)


def on_empty_lines(result: Result) -> str | None:
    """Said where the lines, weighted by length, are less than half full even in their busiest years."""
    if result["pipeline_use"].empty:
        return None
    lines = routes(result)
    peak = np.average(lines["peak"], weights=lines["length_km"])
    if peak >= _MOSTLY_EMPTY:
        return None
    mean = np.average(lines["carried_kg"] / lines["capacity_kg"], weights=lines["length_km"])
    remark = (
        f"The pipelines are mostly empty: they run {wording.percent(mean)} full on average, and "
        f"{wording.percent(peak)} in their busiest years."
    )
    if result.new_pipelines.empty or len(result.settings["pipeline"].get("sizes", ())) > 1:
        return remark
    return f"{remark} Only one size is on offer, and a smaller one may cost less (pipeline.sizes)."
