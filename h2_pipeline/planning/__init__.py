"""`Problem` -> `Plan`: formulation, solving and audit. No files, no Dagster."""

from h2_pipeline.planning.plan import COST_COMPONENTS, PENALTY_COMPONENTS, NoPlanError, Plan
from h2_pipeline.planning.problem import MODEL_VERSION, Problem, Start

__all__ = [
    "COST_COMPONENTS",
    "MODEL_VERSION",
    "PENALTY_COMPONENTS",
    "NoPlanError",
    "Plan",
    "Problem",
    "Start",
]
