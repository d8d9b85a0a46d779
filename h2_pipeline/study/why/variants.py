"""A scenario with keys changed or rules added, to be solved in a batch and set against its plan."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from h2_pipeline.planning import Problem
from h2_pipeline.study.preparing import Prepared


@dataclass(frozen=True)
class Bound:
    """On `model.total(quantity, **where)`. It is plain data, so it has a fingerprint and can be sent away."""

    quantity: str
    where: dict[str, Any] = field(default_factory=dict)
    at_most: float | None = None
    at_least: float | None = None


@dataclass(frozen=True)
class Bounds:
    """A rule, as a user would pass it to `solve`."""

    bounds: tuple[Bound, ...]

    def __call__(self, model: Any) -> list[Any]:
        totals = [(bound, model.total(bound.quantity, **bound.where)) for bound in self.bounds]
        return [
            *(total <= bound.at_most for bound, total in totals if bound.at_most is not None),
            *(total >= bound.at_least for bound, total in totals if bound.at_least is not None),
        ]


def variant(planned: Prepared, description: str, problem: Problem, bounds: Iterable[Bound] = ()) -> Prepared:
    """The record of its solve carries the description, which is all that tells of the bounds there."""
    settings, bounds = problem.settings.model_copy(update={"description": description}), tuple(bounds)
    return replace(
        planned,
        scenario=replace(planned.scenario, settings=settings),
        problem=replace(problem, settings=settings),
        rule=Bounds(bounds) if bounds else None,
    )


def with_keys(problem: Problem, section: str, **keys: Any) -> Problem:
    changed = getattr(problem.settings, section).model_copy(update=keys)
    return replace(problem, settings=problem.settings.model_copy(update={section: changed}))
