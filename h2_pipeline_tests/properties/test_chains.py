import pytest

from h2_pipeline.planning import model
from h2_pipeline.planning.accelerate import cuts
from h2_pipeline.planning.components import COMPONENTS, Component
from h2_pipeline_tests.properties.chains import random_chain
from h2_pipeline_tests.properties.outcomes import assert_same_optimum, audited
from h2_pipeline_tests.properties.studies import seeds


class NoPromise(Component):
    """With it in the model, no bound may assume that shipping or building less is better."""

    def declare(self):
        pass

    def most_credit_usd(self):
        return 0.0


@pytest.mark.parametrize("seed", seeds(32))
def test_auto_ends_where_plain_does_for_every_mix_of_components(seed, monkeypatch):
    monkeypatch.setattr(cuts, "_FEW_STARTS", 0)  # or they would not think so small a study worth starting
    study = random_chain(seed)
    plan = audited(study)
    assert plan is None or plan.status == "optimal", study
    monkeypatch.setattr(model, "COMPONENTS", [*COMPONENTS, NoPromise])
    assert_same_optimum(plan, audited(study, method="plain"), study)
