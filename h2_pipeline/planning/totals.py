"""`Model.total`: sums over the entries of a result table, for a user's own rules."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import cvxpy as cp
import numpy as np

from h2_pipeline.errors import suggestion
from h2_pipeline.planning.plan import COST_COMPONENTS, NoPlanError
from h2_pipeline.planning.variables import Quantity, total
from h2_pipeline.scenario import PIPELINE

if TYPE_CHECKING:
    from h2_pipeline.planning.model import Model

RULE_KEY = "constraints"  # stands in a fault where a scenario key would


def matching_total(model: "Model", name: str, where: Mapping[str, Any]) -> cp.Expression:
    quantities = _quantities(model)
    _check("quantity", name, quantities)
    parts, wanted = quantities[name], dict[str, list]()
    for key, given in where.items():
        _check(f"column of {name}", key, [key for part in parts for key in part.labels])
        wanted[key] = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        for value in wanted[key]:
            if not (
                key in ("open_year", "last_year") and isinstance(value, Real)
            ):  # may lie past the horizon
                _check(key, value, _known(model, key, quantities))
    if name == "pipelines_started" and {"origin", "destination"} <= wanted.keys():
        ends = {end: wanted[end] for end in ("origin", "destination")}
        if not _matches(parts[0], ends).any():  # a route is listed one way round, and may be named the other
            wanted["origin"], wanted["destination"] = ends["destination"], ends["origin"]
    return total(part * _matches(part, wanted) for part in parts)


def _quantities(model: "Model") -> dict[str, list[Quantity]]:
    years = model.problem.settings.years
    costs = (cost for part in model for cost in part.costs)
    quantities = {
        "co2_kg": [kg for part in model for kg in part.co2],
        "cost_usd": [replace(usd, labels={"year": years, "component": name}) for name, usd in costs],
    }
    for name, quantity in (item for part in model for item in part.totals.items()):
        quantities.setdefault(name, []).append(quantity)
    return quantities


def _known(model: "Model", key: str, quantities: dict[str, list[Quantity]]) -> list:
    settings = model.problem.settings
    fixed: dict[str, Iterable] = dict.fromkeys(("site", "origin", "destination"), model.sets.sites.names)
    fixed |= {"mode": [PIPELINE, *settings.trucks], "component": COST_COMPONENTS, "existing": [False, True]}
    if key in fixed:
        return list(fixed[key])
    labels = (part.labels[key] for parts in quantities.values() for part in parts if key in part.labels)
    return [value for label in labels for value in np.unique(label).tolist()]


def _check(what: str, value: Any, known: Iterable) -> None:
    known = list(dict.fromkeys(known))
    if value not in known:
        shown = ", ".join(map(str, known if len(known) <= 12 else [*known[:3], "...", known[-1]]))
        hint = suggestion(value, known) if isinstance(value, str) else ""
        raise NoPlanError(RULE_KEY, f"model.total knows no {what} {value!r}{hint or f'; there are {shown}'}")


def _matches(part: Quantity, wanted: Mapping[str, list]) -> np.ndarray:
    """An entry without one of the columns does not match."""
    matches = np.ones(part.shape, bool)
    for key, values in wanted.items():
        matches &= key in part.labels and np.vectorize(set(values).__contains__, otypes=[bool])(
            part.labels[key]
        )
    return matches
