"""A second reckoning of every rule and every dollar of a plan, from its tables alone.

Nothing here is imported from the formulation, and nothing here may be imported by it: a fault in shared
arithmetic would pass its own check.
"""

from h2_pipeline.planning.audit.facilities import check_facilities
from h2_pipeline.planning.audit.fleet import check_fleet
from h2_pipeline.planning.audit.flows import check_flows
from h2_pipeline.planning.audit.hedge import check_hedge
from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.money import check_money
from h2_pipeline.planning.audit.pipelines import check_pipelines
from h2_pipeline.planning.audit.routes import Atlas, check_routes
from h2_pipeline.planning.audit.rules import RULES, Violation
from h2_pipeline.planning.audit.summary import check_summary
from h2_pipeline.planning.audit.tables import check_tables
from h2_pipeline.planning.hedge.plan import HedgedPlan
from h2_pipeline.planning.plan import Plan
from h2_pipeline.planning.problem import Problem

__all__ = ["RULES", "Violation", "audit_plan"]


def audit_plan(problem: Problem, plan: Plan | HedgedPlan) -> list[Violation]:
    """What is wrong with a plan; empty if it passes.

    Malformed tables and impossible routes are reported alone, since no sum over them would mean anything.
    """
    if isinstance(plan, HedgedPlan):
        return list(check_hedge(problem, plan, audit_plan))
    if malformed := check_tables(problem, plan):
        return malformed
    atlas = Atlas(problem)
    if impossible := list(check_routes(atlas, plan)):
        return impossible
    ledger = Ledger(problem, plan, atlas)
    checks = (check_pipelines, check_facilities, check_fleet, check_flows, check_money, check_summary)
    return [violation for check in checks for violation in check(ledger)]
