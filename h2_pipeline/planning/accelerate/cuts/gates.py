"""The model as a fixed-charge network: edges that bring hydrogen to sites, and the gates that limit them."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import cvxpy as cp
import numpy as np

from h2_pipeline.planning.components import Component, Flows, Pipelines, Sites
from h2_pipeline.planning.components.assets import Stock
from h2_pipeline.planning.components.facilities import Facilities, Plants, Terminals
from h2_pipeline.planning.model import Model
from h2_pipeline.planning.variables import ABSENT, Quantity, earlier, sum_by


class Gates(NamedTuple):
    """Of one kind. A gate is one direction of a pipeline route, or a facility's place; a row is a size."""

    name: str  # of the decision that counts the assets at work
    stock: Stock
    asset: np.ndarray  # by row: its row among the stock's
    share: np.ndarray  # by row: of the asset's rent
    gate: np.ndarray  # by row
    room_kg: np.ndarray  # row x year: what one asset lets through
    existing_kg: np.ndarray  # gate x year, with the starts that are held


class AtWork(Component):
    """The further variables that cuts are written in: each year's own count of the assets freely chosen.

    Where `model.one_way` holds, a line works in one direction a year. If a route carries hydrogen both ways,
    both flows and those that feed them can be cut back until one is zero, for no more cost.
    """

    def declare(self) -> None:
        model, arcs, sites, lines = self.model, self.arcs, self.sites, self.model.sets.lines
        self.gates, self._rules = list[Gates](), dict[str, cp.Constraint]()
        route, pipes = arcs.route[arcs.by_pipe], model[Pipelines]
        arc, size = np.divmod(np.arange(len(route) * len(lines.sizes)), len(lines.sizes))
        line = route[arc] * len(lines.sizes) + size
        share = np.ones(len(line)) if model.one_way else 1 / np.bincount(line)[line]
        room_kg = np.minimum(lines.capacity_kg[line, None], model[Flows].most_kg[arc])
        gates = Gates(
            "lines_at_work", pipes.stock, line, share, arc, room_kg, lines.room_kg(lines.must_start)[route]
        )
        at_work = self._add(gates, pipes.piped.by(np.arange(len(arcs.loss)) * arcs.by_pipe, len(route)))
        # A year alone needs these rows, which the others imply.
        self._rules["one_line_per_size"] = (at_work * share[:, None]).by(line, len(lines.route)) <= 1
        limits = self.settings.pipeline.max_starts_per_year, self.settings.pipeline.max_under_construction
        if (most := min((limit for limit in limits if limit is not None), default=None)) is not None:
            start_years = (
                np.arange(room_kg.shape[1]) + 1.0 - lines.lead_years.min(initial=99) - lines.held_years
            )
            self._rules["lines_so_far"] = (at_work * share[:, None]).by_year <= most * start_years.clip(min=0)
        for part in (part for part in model if isinstance(part, Facilities)):
            units, each = part.units, np.arange(len(part.units.place))
            own = np.ones(len(each)), units.place, part.useful_kg, part.room_kg(units.must_start)
            self._add(Gates(f"{part.kind}s_at_work", part.stock, each, *own), part.handled.table)
        # What comes by truck, plus the shortage, is passed on where it exceeds the site's demand.
        # It excuses a region from having pipes, so the relaxation would claim all that it is allowed.
        trucked = model[Flows].shipped * (arcs.kept * ~arcs.by_pipe[:, None])
        by_road = ~arcs.by_pipe
        most_kg = sum_by(arcs.destination[by_road], len(sites), model[Flows].most_kg[by_road])
        passed_on = self.decide("passed_on_kg", most_kg).quantity()
        unpiped = trucked.by(arcs.destination, len(sites)) + model[Sites].shortage.table
        self._rules["passed_on"] = unpiped <= sites.demand_kg + passed_on.table
        self._rules["passed_on_came"] = passed_on.table <= unpiped

    def _add(self, gates: Gates, carried: cp.Expression) -> Quantity:
        stock, assets = gates.stock, gates.stock.assets
        most = earlier(stock.so_far.upper - assets.must_start.cumsum(axis=1), assets.lead_years)
        at_work = self.decide(gates.name, most[gates.asset]).quantity()
        chosen = stock.in_service.table - assets.serving(assets.must_start)
        room = (at_work * gates.room_kg).by(gates.gate, len(gates.existing_kg))
        self._rules[gates.name] = (
            at_work.by(gates.asset, len(most)) <= chosen
            if (gates.share == 1).all()
            else at_work.table <= chosen[gates.asset]
        )
        self._rules[f"carried_by_{gates.name}"] = carried <= room + gates.existing_kg
        self.gates.append(gates)
        return at_work

    def constraints(self) -> dict[str, cp.Constraint]:
        return self._rules


@dataclass(frozen=True)
class Network:
    """Years run along the last axis. Edges are in the order of their gates."""

    model: Model  # with `AtWork`
    tail: np.ndarray  # a site, or the number of sites for what is made or is short
    head: np.ndarray
    kept: np.ndarray
    unpiped: np.ndarray  # whether it is a truck arc or a shortage
    gate: np.ndarray
    flow: np.ndarray  # columns of the program
    passed_on: np.ndarray  # likewise, by site
    at_work: np.ndarray  # likewise, gate x size
    room_kg: np.ndarray  # gate x size: the most that arrives through one new asset
    existing_kg: np.ndarray  # by gate: the most that arrives without any

    @classmethod
    def of(cls, model: Model) -> Self:
        model = Model(model.sets, [*model.kinds, AtWork], rule=model.rule)
        sites, arcs, kinds = model.sets.sites, model.sets.arcs, model[AtWork].gates
        each, years = np.arange(len(sites)), len(model.discount)
        # After those of the assets: a gate for each site's supply, and one that is always open.
        existing_kg = np.vstack(
            [*(kind.existing_kg for kind in kinds), sites.capacity_kg, np.full(years, np.inf)]
        )
        first = np.cumsum([0, *(len(kind.existing_kg) for kind in kinds)])
        always_open = len(existing_kg) - 1
        arc_gate = np.where(arcs.by_pipe, np.arange(len(arcs.loss)), always_open)
        made = [
            (each, first[-1] + each, "supplied_kg"),
            (each, np.full(len(each), always_open), "shortage_kg"),
        ]
        for part, offset in zip(
            (part for part in model if isinstance(part, Facilities)), first[1:], strict=False
        ):
            if isinstance(part, Plants):
                made.append((part.site, offset + np.arange(len(part.site)), "made_kg"))
            elif isinstance(part, Terminals):
                arc_gate[part.needed] = offset + part.place[part.needed]
        head, gate = (
            np.concatenate([own, *(one[n] for one in made)])
            for n, own in enumerate((arcs.destination, arc_gate))
        )
        flow = np.vstack([model.columns(name) for name in ("shipped_kg", *(one[2] for one in made))])
        more = (0, len(head) - len(arcs.loss))
        tail, kept = (
            np.pad(arcs.origin, more, constant_values=len(sites)),
            np.pad(1 - arcs.loss, more, constant_values=1),
        )
        unpiped = np.pad(~arcs.by_pipe, more) | (gate == always_open)
        row_gate = np.concatenate([kind.gate + offset for kind, offset in zip(kinds, first, strict=False)])
        size = np.arange(len(row_gate)) - row_gate.searchsorted(row_gate)
        at_work = np.full((len(existing_kg), size.max(initial=0) + 1, years), ABSENT)
        at_work[row_gate, size] = np.vstack([model.columns(kind.name) for kind in kinds])
        room_kg, most_kept = np.zeros(at_work.shape), np.full(len(existing_kg), 1e-9)
        room_kg[row_gate, size] = np.vstack([kind.room_kg for kind in kinds])
        np.maximum.at(most_kept, gate, kept)
        order = np.argsort(gate, kind="stable")
        order = order[(flow[order] != ABSENT).any(axis=1)]
        return cls(
            model,
            tail[order],
            head[order],
            kept[order],
            unpiped[order],
            gate[order],
            flow[order],
            model.columns("passed_on_kg"),
            at_work,
            room_kg * (at_work != ABSENT) * most_kept[:, None, None],
            existing_kg * most_kept[:, None],
        )
