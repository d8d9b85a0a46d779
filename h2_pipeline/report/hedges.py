"""What a hedged plan comes to: what to start now, what waits, and what hedging and foresight are worth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from h2_pipeline.report import wording
from h2_pipeline.report.results import rows_about
from h2_pipeline.report.units import DOLLARS_AND_KG, Units, read_units

_LATER = """
    WITH starts AS (
        SELECT scenario, 'pipeline' AS kind, NULL AS name, origin, destination, size, 1 AS count, start_year
        FROM pipelines
        UNION ALL SELECT scenario, kind, name, site, NULL, size, count, start_year FROM facilities
    ), by_future AS (
        SELECT kind, name, origin, destination, size, future, probability,
            sum(count)::INTEGER AS count, min(start_year) AS start_year
        FROM starts JOIN hedge_futures AS futures ON starts.scenario = futures.scenario || '/' || future
        WHERE futures.scenario = ? AND start_year >= ? GROUP BY ALL
    )
    SELECT kind, name, origin, destination, size, sum(probability) AS probability,
        min(start_year) AS first_start, max(start_year) AS last_start,
        list(future || ' (' || if(count > 1, count || ' from ', '') || start_year || ')'
            ORDER BY start_year, future) AS futures
    FROM by_future GROUP BY ALL ORDER BY first_start, probability DESC, kind, name, origin, destination, size
"""
_UNPROVEN = " That lies within the gaps of the solves, so it is not proven."


@dataclass(frozen=True)
class HedgeResult:
    figures: Any  # its row of `hedges`, as a named tuple
    futures: pd.DataFrame
    commitments: pd.DataFrame  # with `asset`, their name in words
    later: pd.DataFrame  # a row for each asset that some future starts once it is known
    units: Units

    @property
    def start_now(self) -> str:
        counts = self.commitments.groupby("kind")["count"].sum()
        what = wording.listing([wording.count(count, str(kind)) for kind, count in counts.items()])
        return f"{what}, for {self.units.money(self.commitments['capital_usd'].sum())}"

    @property
    def verdicts(self) -> list[str]:
        figures, money = self.figures, self.units.money
        counted = "weighted regret" if figures.risk_weight else "expected regret"
        blind = "the starts that are best if the futures are ignored"
        if pd.isna(figures.value_of_hedging_usd):
            hedging = f"The value of hedging is not known: {blind} do not fit every future."
        elif figures.value_of_hedging_usd == 0:
            hedging = f"No gain from hedging was found: no other starts that were tried beat {blind}."
        else:
            worth = money(figures.value_of_hedging_usd)
            hedging = f"Hedging is worth {worth}: the {counted} would be that much higher with {blind}."
            if not figures.least_value_of_hedging_usd > 0:
                hedging += _UNPROVEN
            elif (proven := money(figures.least_value_of_hedging_usd)) != worth:
                hedging += f" Of that, {proven} is proven."
        if figures.risk_weight:
            weight, tail = map(wording.percent, (figures.risk_weight, figures.risk_tail))
            hedging += f" The worst {tail} of what may happen has {weight} of the weight."
        share = wording.percent(figures.value_of_foresight_usd / figures.scale_usd)
        foresight = (
            f"Foresight is worth {money(figures.value_of_foresight_usd)}, or {share} of the expected cost: "
            "knowing the future today would save that much on average."
        )
        gap_usd = figures.gap * figures.scale_usd
        foresight += _UNPROVEN * bool(0 < figures.objective_usd <= gap_usd)
        proof = (
            f"No other starts can lower the {counted} by more than {money(gap_usd)}, "
            f"a gap of {wording.gap(figures.gap)}."
        )
        if figures.status != "optimal":
            own_gap = self.futures["own_gap"].max()
            proof = f"The search ended before it proved the gap asked for. {proof}"
            proof += (
                f" The futures' own plans are proven to within {wording.gap(own_gap)}, so foresight may be "
                f"worth up to {money(own_gap * figures.scale_usd)} more."
            )
        return [hedging, foresight, proof]


def read_hedges(database: DuckDBPyConnection, scenarios: Sequence[str]) -> dict[str, HedgeResult]:
    """By name, those that are among `scenarios` or have a future there."""
    scenarios = [name.partition("/")[0] for name in scenarios]
    hedges, displays = {}, read_units(database)
    for figures in rows_about(database, "hedges", scenarios, "scenario").itertuples() if scenarios else ():
        name = str(figures.scenario)
        futures, commitments = (
            rows_about(database, t, [name], "rowid") for t in ("hedge_futures", "commitments")
        )
        later = database.execute(_LATER, [name, figures.known_in]).df()
        named = (rows.assign(asset=list(map(_asset, rows.itertuples()))) for rows in (commitments, later))
        hedges[name] = HedgeResult(figures, futures, *named, units=displays.get(name, DOLLARS_AND_KG))  # type: ignore[misc]
    return hedges


def _asset(row: Any) -> str:
    if row.kind == "pipeline":
        return f"Pipeline from {row.origin} to {row.destination}"
    return f"{row.kind.capitalize()} at {row.origin}: {row.name}"
