"""Who pays what in a finished plan: `pipeline_use` and `site_costs`. docs/why.md gives the method."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from h2_pipeline.allocation.accounts import Accounts
from h2_pipeline.allocation.assets import Routes
from h2_pipeline.allocation.tracing import site_costs
from h2_pipeline.planning import Plan, Problem
from h2_pipeline.scenario import Settings

__all__ = ["allocate", "allocated"]


def allocate(settings: Settings, plan: Plan, rates: Mapping[str, pd.DataFrame]) -> Plan:
    """The plan with both tables filled. `rates` are as `Network.given_rates` has them."""
    accounts = Accounts(settings, plan, rates)
    routes = Routes(accounts)
    return replace(plan, pipeline_use=routes.table(), site_costs=site_costs(accounts, routes))


def allocated(problem: Problem, plan: Plan) -> Plan:
    network = problem.network
    rates = {name: getattr(network, name) for name in ("production_usd_per_kg", "station_share")}
    return allocate(problem.settings, plan, rates)
