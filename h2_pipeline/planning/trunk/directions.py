"""The formulation with the further columns that cuts are written in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from h2_pipeline.planning.model import Model, opened_and_ended
from h2_pipeline.planning.program import ABSENT, Builder, Program


@dataclass(frozen=True)
class Directed:
    """A model in which each line in service points one way in each year.

    That keeps the optimum. No flow has a negative cost, so where a route carries hydrogen both ways, both
    flows and those that feed them can be cut back until one is zero: the same kg are delivered and sold, for
    no more cost, CO2 or truck hours. The argument fails under the printed denominator, which counts waste.
    """

    model: Model
    program: Program
    line: np.ndarray  # pipe arc x size: its number in `Lines`
    room_kg: np.ndarray  # pipe arc x size x year: the most that the line can usefully carry that way
    # Column numbers
    pointing: np.ndarray  # pipe arc x size x year: 1 if the line is in service and points this way
    # Site x year. What trucks bring from the plants, plus the shortage, is `kept` up to the site's demand.
    kept: np.ndarray
    passed_on: np.ndarray

    @cached_property
    def from_plant_by_road(self) -> np.ndarray:
        return _from_plant_by_road(self.model)

    def step(self, ratio: float) -> Program:
        step = self.model.step(ratio)
        cost = np.pad(step.cost, (0, len(self.program.cost) - len(step.cost)))
        return replace(self.program, cost=cost, constant=step.constant)


def with_directions(model: Model) -> Directed:
    choices, build = model.choices, Builder(model.program)
    arcs, lines, sites = choices.arcs, choices.lines, choices.sites
    line = arcs.route[arcs.by_pipe, None] * len(lines.sizes) + np.arange(len(lines.sizes))
    may_serve = lines.serving(lines.may_start) > 0
    room_kg = np.minimum(
        (lines.capacity_kg[:, None] * may_serve)[line], choices.most_flow_kg[arcs.by_pipe, None]
    )
    pointing = build.columns(1.0 * (room_kg > 0))
    kept = build.columns(sites.demand_kg)
    trucked_kg = choices.by_site(arcs.destination, choices.most_flow_kg * _from_plant_by_road(model)[:, None])
    passed_on = build.columns(np.minimum(trucked_kg, sites.capacity_kg.sum(axis=0)))
    _one_way_at_a_time(build, model, line, pointing)
    _flow_follows_pointing(build, model, room_kg, pointing)
    _kept_or_passed_on(build, model, kept, passed_on)
    return Directed(model, build.program(), line, room_kg, pointing, kept, passed_on)


def _one_way_at_a_time(build: Builder, model: Model, line: np.ndarray, pointing: np.ndarray) -> None:
    lines = model.choices.lines
    rows = build.rows(lines.existing)
    opened, ended = opened_and_ended(lines, model.columns.started)
    build.add(rows[line], pointing)
    build.add(rows, opened, -1)
    build.add(rows, ended)


def _flow_follows_pointing(build: Builder, model: Model, room_kg: np.ndarray, pointing: np.ndarray) -> None:
    flow = model.columns.flow[model.choices.arcs.by_pipe]
    rows = build.rows(np.where(flow == ABSENT, np.inf, 0.0))
    build.add(rows, flow)
    build.add(rows[:, None], pointing, -room_kg)


def _kept_or_passed_on(build: Builder, model: Model, kept: np.ndarray, passed_on: np.ndarray) -> None:
    arcs, by_road = model.choices.arcs, _from_plant_by_road(model)
    rows = build.rows(np.zeros(kept.shape), equal=True)
    build.add(rows[arcs.destination[by_road]], model.columns.flow[by_road], 1 - arcs.loss[by_road, None])
    build.add(rows, model.columns.shortage)
    build.add(rows, kept, -1)
    build.add(rows, passed_on, -1)


def _from_plant_by_road(model: Model) -> np.ndarray:
    arcs = model.choices.arcs
    return ~arcs.by_pipe & model.choices.sites.is_supply[arcs.origin]
