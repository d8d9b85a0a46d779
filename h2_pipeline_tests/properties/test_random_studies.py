from dataclasses import replace
from functools import cache
from random import Random

import pandas as pd
import pytest

from h2_pipeline.planning import Start, audit_plan
from h2_pipeline_tests.properties.outcomes import assert_same_optimum, at_most, audited
from h2_pipeline_tests.properties.studies import random_study, seeds

TABLES = ("flows", "pipelines", "fleet", "costs", "balances", "sites", "offtake", "unmet")


@cache
def solved(seed):
    study = random_study(seed)
    return study, audited(study)


@pytest.mark.parametrize("seed", seeds(24))
def test_both_solvers_prove_the_same_optimum_and_pass_the_audit(seed):
    study, plan = solved(seed)
    other = audited(study, name="highs" if study.keys["solver.name"] == "scip" else "scip")
    assert_same_optimum(plan, other, study)
    assert plan is None or plan.status == other.status == "optimal", study


@pytest.mark.parametrize("seed", seeds(24))
def test_the_accelerators_end_where_the_plain_method_does(seed):
    study, plan = solved(seed)
    assert_same_optimum(plan, audited(study, method="plain"), study)


@pytest.mark.parametrize("seed", seeds(24))
def test_the_bound_of_a_rough_solve_is_below_the_best_plan(seed):
    study, plan = solved(seed)
    rough = audited(study, gap=(0.001, 0.03, 0.3, 0.03, 0.3)[seed % 5])
    assert_same_optimum(plan, rough, study)


def backwards(value):
    """Every list and map in the other order, which also names each route from its other end."""
    if isinstance(value, dict):
        swapped = {"from": "to", "to": "from"}
        return {swapped.get(key, key): backwards(value[key]) for key in reversed(value)}
    if isinstance(value, list):
        return [backwards(item) for item in reversed(value)]
    return tuple(map(backwards, value)) if isinstance(value, tuple) else value


@pytest.mark.parametrize("seed", seeds(12))
def test_the_order_of_rows_and_keys_changes_nothing(seed):
    study, plan = solved(seed)
    keys, supply, demand = backwards((study.keys, study.supply, study.demand))
    starts = study.fixed_starts and study.fixed_starts[::-1]
    other = audited(replace(study, keys=keys, supply=supply, demand=demand, fixed_starts=starts))
    assert_same_optimum(plan, other, study)
    for table in TABLES if plan else ():
        pd.testing.assert_frame_equal(getattr(plan, table), getattr(other, table), obj=f"{table} of {study}")


def doubled(value):
    return {year: 2 * amount for year, amount in value.items()} if isinstance(value, dict) else 2 * value


def loosened(study):
    """Studies that allow every plan of this one, at no more cost."""
    keys = study.keys
    yield replace(study, supply={name: (*place, doubled(kg)) for name, (*place, kg) in study.supply.items()})
    for key, value in keys.items():
        name = key.rpartition(".")[2]
        if value and name in ("required", "forbidden", "co2_ceiling_kg_per_site"):
            yield study.changed({key: None})
        elif value is not None and name in ("max_starts_per_year", "max_under_construction"):
            yield study.changed({key: value + 1})
        elif name == "base_flow_kg_per_year":
            yield study.changed({key: 2 * value})
        elif name == "salvage" and not value:
            yield study.changed({key: True})
        elif key.startswith("trucks."):
            yield study.changed({key: value | {"hours_per_day": 24}})
        elif name == "terminals" and not keys.get("printed_equations.co2"):  # which charges idle routes
            yield study.changed({key: list(study.demand)})
        elif name == "corridors":
            yield study.changed({key: value + [[plant, min(study.demand)] for plant in study.supply]})
        elif key.startswith("offtake."):
            yield study.changed({key: value | {"limit_kg_per_year": doubled(value["limit_kg_per_year"])}})


@pytest.mark.parametrize("seed", seeds(24))
def test_loosening_a_limit_never_raises_the_optimum(seed):
    study, tight = solved(seed)
    for looser in Random(seed).sample(list(loosened(study)), 2) if tight else ():
        loose = audited(looser)
        if loose is None:  # only buyers can do that, by making the ratio fall without end
            assert looser.problem().settings.offtake, looser
        else:
            assert at_most(loose.lcoh_usd_per_kg, tight.lcoh_usd_per_kg), looser


def schedule(plan):
    built = plan.pipelines.loc[~plan.pipelines["existing"], list(Start._fields)]
    return tuple(Start(*row) for row in built.itertuples(index=False))


@pytest.mark.parametrize("seed", seeds(12))
def test_holding_the_best_schedule_fixed_gives_the_same_optimum(seed):
    study, plan = solved(seed)
    if plan is not None:
        assert_same_optimum(plan, audited(replace(study, fixed_starts=schedule(plan))), study)


def neighbours(problem, starts, random):
    """The schedule with one pipeline more, one fewer, and one a year earlier or later."""
    route = random.choice(problem.network.pipe_routes[["origin", "destination"]].to_numpy().tolist())
    size = random.choice(list(problem.settings.pipeline.resolved_sizes()))
    yield (*starts, Start(*route, size, random.choice(problem.settings.years[:2].tolist())))
    if starts:
        moved, *others = random.sample(starts, len(starts))
        yield tuple(others)
        yield (*others, moved._replace(start_year=moved.start_year + random.choice([-1, 1])))


@pytest.mark.parametrize("seed", seeds(18))
def test_no_schedule_near_the_best_beats_the_bound(seed):
    """A fixed schedule bypasses whatever the search rules out, so this sees a pipeline wrongly dropped."""
    study, plan = solved(seed)
    problem = study.problem()
    for starts in neighbours(problem, schedule(plan), Random(seed)) if plan else ():
        rival = audited(replace(study, fixed_starts=starts))
        if rival is not None and not audit_plan(problem, rival):  # it may break a limit on building
            assert at_most(plan.lower_bound_usd_per_kg, rival.lcoh_usd_per_kg), (study, starts)


def test_the_studies_exercise_every_part_of_a_plan():
    """Without this, a change to the draws could leave the properties true of nothing."""
    plans = [plan for seed in range(24) if (plan := solved(seed)[1])]
    flows, lines, fleet, offtake, unmet = (
        pd.concat(getattr(plan, table) for plan in plans)
        for table in ("flows", "pipelines", "fleet", "offtake", "unmet")
    )
    assert len(plans) >= 18
    assert {"pipeline", "type 0", "type 1"} <= set(flows["mode"])
    assert {"standard"} < set(lines["size"])
    assert set(lines["existing"]) == {True, False}
    assert fleet["retired"].any()
    assert offtake["sold_kg"].any()
    assert unmet["cause"].nunique() == 5
