"""A hedged plan in the terminal."""

from typing import TYPE_CHECKING

from h2_pipeline.commands.terminal import say, show_table
from h2_pipeline.report import wording

if TYPE_CHECKING:
    from h2_pipeline.report.hedges import HedgeResult

_MOST_FUTURES = 20


def show_hedge(hedge: "HedgeResult", solve: str) -> None:
    figures, units = hedge.figures, hedge.units
    futures, gap = wording.count(len(hedge.futures), "future"), wording.gap(figures.gap)
    say(f"{figures.scenario}: {figures.status}, hedged over {futures}, gap {gap}, {solve}")
    if hedge.commitments.empty:
        say(f"Start nothing before {figures.known_in}.")
    else:
        say(f"Start these now, before the future is known in {figures.known_in}: {hedge.start_now}.")
        header = ["start", "what", "size", "count", f"capital {units.millions_heading}"]
        cells = hedge.commitments[["start_year", "asset", "size", "count"]].to_numpy().tolist()
        capital = map(units.millions_cell, hedge.commitments["capital_usd"])
        show_table(header, [[*row, usd] for row, usd in zip(cells, capital, strict=True)], right=header[3:])
    price, millions = units.price_heading, units.millions_heading
    header = ["future", "chance", f"LCOH {price}", f"own {price}", f"regret PV {millions}"]
    rows = [
        [
            row["future"],
            wording.percent(row["probability"]),
            *map(units.price_cell, (row["lcoh_usd_per_kg"], row["own_lcoh_usd_per_kg"])),
            units.millions_cell(row["regret_usd"]),
        ]
        for row in hedge.futures.to_dict("records")
    ]
    show_table(header, rows[:_MOST_FUTURES], right=header[1:])
    if len(rows) > _MOST_FUTURES:
        say(f"These are the first {_MOST_FUTURES}; hedge_futures has all.")
    say("\n".join(hedge.verdicts))
