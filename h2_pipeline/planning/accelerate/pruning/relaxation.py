"""A Lagrangian relaxation whose multipliers may lie anywhere in a box.

A plan may buy hydrogen where trucks leave, and rent trucks, at the box's high prices; it may sell it and
let out trucks at the low prices. Every real plan is still a plan, so the least cost is a valid bound whatever
the box, and `dominance.py` can drop most entries. A solution that trades nothing is a real plan.
"""

from dataclasses import replace
from typing import ClassVar

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.accelerate.pruning.dominance import prune
from h2_pipeline.planning.accelerate.pruning.duals import Box, full_truck_usd
from h2_pipeline.planning.components import Component, Fleet, Flows, Lines, Pipelines
from h2_pipeline.planning.components.component import AtSites
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.program import pick
from h2_pipeline.planning.variables import sum_by


def relax(model: Model, lines: Lines, ratio: float, box: Box, *, may_forgo_usd: float) -> Model:
    """No plan with these lines has a lower objective in the step at `ratio` than the least of this model."""
    sites, arcs, flows = model.sets.sites, model.sets.arcs, model[Flows]
    kept = prune(model, lines, ratio, box, may_forgo_usd=may_forgo_usd)
    # A stand-in must be able to take all that its site wants, whatever its plant makes.
    most_kg = kept.truck_arcs * flows.wanted_kg[arcs.destination] / arcs.kept
    most_kg[arcs.by_pipe] = np.minimum(flows.most_kg[arcs.by_pipe], lines.room_kg(kept.starts))
    upper = {"shipped_kg": most_kg, "shortage_kg": sites.demand_kg * kept.shortages}
    upper["trucks_so_far"] = model[Fleet].stock.so_far.upper
    market = type("Market", (Market,), {"whole": model, "box": box})
    relaxed = Model(
        replace(model.sets, lines=replace(lines, may_start=kept.starts)), [*model.kinds, market], upper
    )
    relaxed.most_counted_kg, relaxed.cost_usd = model.most_counted_kg, relaxed.cost_usd - kept.forgone_usd
    return relaxed


class Market(Component):
    whole: ClassVar[Model]
    box: ClassVar[Box]

    def declare(self) -> None:
        sites, arcs, fleet, (low, high) = self.sites, self.arcs, self.model[Fleet], self.box
        most_kg, at_hub = self.model[Flows].most_kg, ~(sites.is_supply | sites.is_demand)[:, None]
        # A plant can keep what it cannot sell; a hub must get rid of all that arrives.
        spare_kg = at_hub * sites.capacity_kg.sum(axis=0) + (low.hydrogen_usd_per_kg > 0) * sites.capacity_kg
        leaving_kg = sum_by(arcs.origin, len(sites), most_kg * sites.is_demand[arcs.destination, None])
        most_owned = fleet.trucks.existing + fleet.stock.so_far.upper
        self.trades = {
            "hydrogen_bought_kg": (leaving_kg, high.hydrogen_usd_per_kg),
            "hydrogen_sold_kg": (spare_kg, -low.hydrogen_usd_per_kg),
            "trucks_rented": (fleet.most_busy, high.truck_usd),
            "trucks_let_out": (most_owned * (low.truck_usd > 0), -low.truck_usd),
        }
        traded = [self.decide(name, most).quantity() for name, (most, _) in self.trades.items()]
        self.inflows, self.outflows = ([AtSites(kg, np.arange(len(sites)))] for kg in traded[:2])
        prices = (usd / self.model.discount for _, usd in self.trades.values())
        self.costs = [("market", amount * usd) for amount, usd in zip(traded, prices, strict=True)]
        self.rented, self.let_out = (trucks * fleet.hours_per_truck for trucks in traded[2:])

    def constraints(self) -> dict[str, cp.Constraint]:
        """Bought hydrogen leaves only by truck. Pruning never moves a kg into a pipe, so that stays valid."""
        fleet, plants = self.model[Fleet], self.sites.is_supply
        piped = (self.model[Pipelines].piped * plants[self.arcs.origin, None]).by(
            self.arcs.origin, len(plants)
        )
        rules = {"pipes_within_supply": piped <= self.sites.capacity_kg}
        if self.settings.trucks:  # in place of the fleet's own rule
            owned = (fleet.stock.in_service * self.whole[Fleet].useful_hours).table
            rules["fleet_hours"] = fleet.hours_worked + self.let_out.table <= owned + self.rented.table
        return rules

    def traded_usd(self, values: np.ndarray) -> float:
        """The trade that a wider box would make less attractive."""
        usd = {
            name: pick(values, self.model.columns(name)) * abs(price)
            for name, (_, price) in self.trades.items()
        }
        usd["trucks_rented"] *= self.box.high.truck_usd < full_truck_usd(self.whole)
        return float(sum(table.sum() for table in usd.values()))
