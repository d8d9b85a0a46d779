"""Faults in the pipelines that a scenario says exist, must be built, or must not be."""

import math

from h2_pipeline.scenario import Settings
from h2_pipeline.scenario.equipment import RequiredLine
from h2_pipeline.scenario.origins import Found

Pair = tuple[str, str]


def named_lines(settings: Settings, *, forbidden: bool) -> list[tuple[str, Pair]]:
    """Every pipeline route that the keys under `pipeline` name, with its key."""
    pipeline = settings.pipeline
    lists = {
        "existing": [(line.origin, line.destination) for line in pipeline.existing],
        "required": [(line.origin, line.destination) for line in pipeline.required],
        "forbidden": list(pipeline.forbidden) if forbidden else [],
        **{f"sizes.{name}.routes": list(size.routes or ()) for name, size in pipeline.sizes.items()},
    }
    return [(f"pipeline.{key}.{n}", pair) for key, pairs in lists.items() for n, pair in enumerate(pairs)]


def existing_faults(settings: Settings) -> Found:
    sizes = settings.pipeline.resolved_sizes()
    seen = set()
    for n, line in enumerate(settings.pipeline.existing):
        if line.size not in sizes:
            yield f"pipeline.existing.{n}.size", f"{line.size!r} is not one of the sizes: {', '.join(sizes)}"
        identity = (frozenset((line.origin, line.destination)), line.size)
        if identity in seen:
            yield f"pipeline.existing.{n}", "a route holds at most one pipeline of each size"
        seen.add(identity)


def required_faults(settings: Settings) -> Found:
    pipeline = settings.pipeline
    sizes = pipeline.resolved_sizes()
    forbidden = set(map(frozenset, pipeline.forbidden))
    due: dict[frozenset[str], tuple[int, int]] = {}  # by route: deadline, shortest construction
    for n, line in enumerate(pipeline.required):
        key, ends = f"pipeline.required.{n}", frozenset((line.origin, line.destination))
        deadline = min(line.open_by or settings.last_year, settings.last_year)
        openings = _earliest_openings(settings, line)
        if line.size is not None and line.size not in sizes:
            yield f"{key}.size", f"{line.size!r} is not one of the sizes: {', '.join(sizes)}"
        elif ends in forbidden:
            yield key, "this line is both required and forbidden"
        elif not openings:
            yield key, "its size is limited by `routes` to other routes"
        elif min(openings.values())[0] > deadline:
            earliest, reason = min(openings.values())
            yield key, f"cannot open by {deadline}: the earliest is {earliest}, {reason}"
        else:
            own = deadline, min(sizes[name].construction_years for name in openings)
            due[ends] = min(own, due.get(ends, own))
    yield from _past_build_limits(settings, sorted(due.values()))


def _earliest_openings(settings: Settings, line: RequiredLine) -> dict[str, tuple[int, str]]:
    """For each size that the line may have, the first year in which it could open, and why."""
    pipeline, ends = settings.pipeline, {line.origin, line.destination}
    openings = {}
    for name, size in pipeline.resolved_sizes().items():
        only_on = pipeline.sizes[name].routes if pipeline.sizes else None
        if line.size in (None, name) and (only_on is None or ends in map(set, only_on)):
            retired = [
                (old.last_year + 1, "once the existing line of its size has retired")
                for old in pipeline.existing
                if old.size == name and {old.origin, old.destination} == ends
            ]
            built = settings.first_year + size.construction_years, "if started in the first year"
            openings[name] = max([built, *retired])
    return openings


def _past_build_limits(settings: Settings, due: list[tuple[int, int]]) -> Found:
    """Counts only, as if every line were as quick as the quickest: what this refuses has no schedule."""
    pipeline, quickest = settings.pipeline, math.inf
    for count, (deadline, construction_years) in enumerate(due, start=1):
        quickest = min(quickest, construction_years)
        start_years = deadline - quickest - settings.first_year + 1
        rounds = {
            "max_starts_per_year": start_years,
            "max_under_construction": math.ceil(start_years / max(quickest, 1)),
        }
        for key, times in rounds.items():
            if (limit := getattr(pipeline, key)) is not None and count > limit * times:
                cause = (
                    f"{count} must open by {deadline}, but {key} lets only {limit * times} be built by then"
                )
                yield "pipeline.required", cause
                return
