"""The one credit for the life left in assets, told apart by the capital that it comes from."""

import numpy as np

from h2_pipeline.planning.finance import share_used
from h2_pipeline.report.purchases import purchases
from h2_pipeline.report.results import Result


def salvage_per_kg(result: Result) -> dict[str, float]:
    """Negative, by capital component. The parts add up to `salvage`."""
    summary, rate, unused = result.summary, result.settings["discount_rate"], dict[str, float]()
    for kind, usd, start, opens, last, _ in purchases(result) if result.settings["salvage"] else ():
        used = share_used(
            rate=rate, years_left=summary.last_year - opens + 1, lifetime_years=np.asarray(last - opens + 1)
        )
        present_usd = usd * (1 - float(used)) / (1 + rate) ** (start - summary.first_year)
        unused[f"{kind}_capital"] = unused.get(f"{kind}_capital", 0.0) - present_usd / summary.levelized_kg
    return unused
