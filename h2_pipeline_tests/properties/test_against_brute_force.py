from functools import cache
from itertools import count
from math import inf

import pytest

from h2_pipeline_tests.problems import case_problem, expected_range
from h2_pipeline_tests.properties.brute_force import TooLargeError, least_lcoh
from h2_pipeline_tests.properties.outcomes import at_most, audited
from h2_pipeline_tests.properties.studies import random_study, seeds

SLIVERS = (150, 152, 230, 235)  # a year's work is so small a share of a truck that it passes for none
EFFORTS = {
    "exact": {},
    "loose": {"gap": 0.1},  # shortcuts end the search here, so a false bound is not put right
    "hurried": {"time_limit_s": 1e-3},
}


@cache
def enumerated(seed):
    for attempt in count():
        study = random_study(seed, tiny=True, attempt=attempt)
        try:
            return study, least_lcoh(study.problem())
        except TooLargeError:
            continue


def test_enumeration_finds_the_worked_example():
    low, high = expected_range("one_route", gap=0)
    assert low <= least_lcoh(case_problem("one_route")) <= high


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("seed", seeds(48, also=SLIVERS))
def test_the_true_optimum_lies_between_the_bound_and_the_plan(seed, effort):
    study, least = enumerated(seed)
    if least == -inf and effort == "hurried":
        return  # it takes a search to learn that the ratio has no least value
    plan = audited(study, **EFFORTS[effort])
    if least in (None, -inf):
        assert plan is None, study
        return
    assert plan is not None, study
    assert at_most(plan.lower_bound_usd_per_kg, least), study
    assert at_most(least, plan.lcoh_usd_per_kg), study
    assert plan.status == "optimal" or effort == "hurried", study
