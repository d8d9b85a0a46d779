"""Optional ways to a plan or a bound. Each runs only on a model whose every component it is valid for."""

import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass

from h2_pipeline.planning.accelerate import annealing, cuts, pruning, quick_branching
from h2_pipeline.planning.components import (
    Co2Cap,
    Component,
    Compression,
    Emissions,
    Fleet,
    Flows,
    Offtake,
    Pipelines,
    Plants,
    PrintedDenominator,
    PrintedFleet,
    Sites,
    Stations,
    Supply,
    Surplus,
    Terminals,
)
from h2_pipeline.planning.components.rules import MonotoneRules, Rules
from h2_pipeline.planning.solve.search import Search
from h2_pipeline.planning.solve.warm_lp import ContradictionError

_PATIENCE_S = 3.0  # how long a thread is waited for after Ctrl-C


@dataclass(frozen=True)
class Accelerator:
    name: str
    valid_for: Collection[type[Component]] | None  # exactly these classes, or None for any model
    suits: Callable[[Search], bool]  # what it needs of the network's shape, and whether it is worth starting
    run: Callable[[Search], None]

    def applies_to(self, search: Search) -> bool:
        return (self.valid_for is None or set(search.model.kinds) <= set(self.valid_for)) and self.suits(
            search
        )


_TRANSPORT = (Sites, Supply, Offtake, Flows, Pipelines, Compression, Fleet, PrintedFleet, Emissions)
# Cut-sets hold wherever hydrogen comes only from supply and plants, whatever else is asked of a plan.
_KNOWN_SOURCES = (
    *_TRANSPORT,
    Plants,
    Terminals,
    Stations,
    Co2Cap,
    Surplus,
    PrintedDenominator,
    Rules,
    MonotoneRules,
)

# The stages run one after the other, and the accelerators of a stage side by side.
STAGES = [
    [Accelerator(pruning.NAME, _TRANSPORT, pruning.suits, pruning.run)],
    [Accelerator(quick_branching.NAME, None, quick_branching.suits, quick_branching.run)],
    [
        Accelerator(annealing.NAME, None, cuts.suits, annealing.run),
        Accelerator(cuts.NAME, _KNOWN_SOURCES, cuts.suits, cuts.run),
    ],
]


def accelerate(search: Search) -> tuple[str, ...]:
    """Run those that apply until the search is done, and name them."""
    ran: list[str] = []
    for stage in STAGES:
        if not search.done and (valid := [one for one in stage if one.applies_to(search)]):
            _side_by_side(search, valid)
            ran += [one.name for one in valid]
    return tuple(ran)


def _side_by_side(search: Search, accelerators: list[Accelerator]) -> None:
    """Threads are enough, since the solvers release Python's lock."""
    failures: list[Exception] = []

    def run(accelerator: Accelerator) -> None:
        try:
            accelerator.run(search)
        except ContradictionError:
            pass  # there is no plan, and the solver will say why
        except Exception as failure:
            failures.append(failure)
            search.cancel()

    threads = [threading.Thread(target=run, args=[one], daemon=True) for one in accelerators[1:]]
    try:
        for thread in threads:
            thread.start()
        run(accelerators[0])
        for thread in threads:
            thread.join()
    except BaseException:
        search.cancel()
        for thread in threads:
            thread.join(_PATIENCE_S)
        raise
    if failures:
        raise failures[0]
