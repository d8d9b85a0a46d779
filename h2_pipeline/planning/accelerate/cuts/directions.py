"""The further variables that cuts are written in."""

from typing import Self

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components import Component, Flows, Pipelines, Sites
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.variables import sum_by


class Directed(Component):
    """Each line in service points one way in each year.

    That keeps the optimum of a monotone model. Where a route carries hydrogen both ways, both flows and those
    that feed them can be cut back until one is zero: the same kg are delivered and sold, for no more cost.
    """

    # Columns of the program, by year
    pointing: np.ndarray  # pipe arc x size
    flow: np.ndarray
    shortage: np.ndarray
    kept: np.ndarray
    passed_on: np.ndarray

    @classmethod
    def of(cls, model: Model) -> Self:
        """As part of a copy of the model, with the columns of its program."""
        copy = Model(model.sets, [*model.kinds, cls], rule=model.rule)
        directed = copy[cls]
        directed.pointing = copy.columns("pointing").reshape(directed.room_kg.shape)
        directed.flow, directed.shortage = copy.columns("shipped_kg"), copy.columns("shortage_kg")
        directed.kept, directed.passed_on = copy.columns("kept_kg"), copy.columns("passed_on_kg")
        return directed

    def declare(self) -> None:
        arcs, sites, lines, most_kg = self.arcs, self.sites, self.model.sets.lines, self.model[Flows].most_kg
        self.line = arcs.route[arcs.by_pipe, None] * len(lines.sizes) + np.arange(len(lines.sizes))
        capacity_kg = lines.capacity_kg[:, None] * (lines.serving(lines.may_start) > 0)
        self.room_kg = np.minimum(
            capacity_kg[self.line], most_kg[arcs.by_pipe, None]
        )  # the most of use that way
        self.from_plant_by_road = ~arcs.by_pipe & sites.is_supply[arcs.origin]
        self._trucked = self.model[Flows].shipped * (arcs.kept * self.from_plant_by_road[:, None])
        trucked_kg = np.minimum(
            sum_by(arcs.destination, len(sites), self._trucked.most), sites.capacity_kg.sum(axis=0)
        )
        self._pointing = self.decide(
            "pointing", 1.0 * (self.room_kg > 0).reshape(self.line.size, -1)
        ).quantity()
        # What trucks bring from the plants, plus the shortage, is kept up to the site's demand.
        self._kept = self.decide("kept_kg", sites.demand_kg).quantity()
        self._passed_on = self.decide("passed_on_kg", trucked_kg).quantity()

    def constraints(self) -> dict[str, cp.Constraint]:
        pipes, lines, pipeline = self.model[Pipelines], self.model.sets.lines, self.settings.pipeline
        (arcs, sizes), pointing = self.line.shape, self._pointing
        room = (pointing * self.room_kg.reshape(pointing.shape)).by(np.arange(arcs).repeat(sizes), arcs)
        trucked = self._trucked.by(self.arcs.destination, len(self.sites))
        rules = {
            "one_way_at_a_time": pointing.by(self.line.ravel(), len(lines.route))
            <= pipes.stock.in_service.table,
            "flow_follows_pointing": pipes.piped.by(np.arange(len(self.arcs.loss)), arcs) <= room,
            "kept_or_passed_on": trucked + self.model[Sites].shortage.table
            == self._kept.table + self._passed_on.table,
        }
        # Either build limit caps the new lines that can be open by a year. A year alone needs this row.
        start_years = np.maximum(np.arange(pointing.shape[1]) + 1.0 - lines.lead_years.min(), 0)
        limits = pipeline.max_starts_per_year, pipeline.max_under_construction
        if (most := min((limit for limit in limits if limit is not None), default=None)) is not None:
            is_new = 1 - lines.existing[self.line.ravel()]
            rules["lines_so_far"] = (pointing * is_new).by_year <= most * start_years
        return rules
