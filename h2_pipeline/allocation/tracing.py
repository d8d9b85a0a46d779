"""Cost and CO2 follow the hydrogen to the sites that use it, by proportional sharing (flow tracing)."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from h2_pipeline.allocation import charges
from h2_pipeline.allocation.accounts import Accounts, ratio
from h2_pipeline.allocation.assets import Routes

_TRACE = 1e-9  # share of what passes a site, below which what stays there is a solver's rounding


def site_costs(accounts: Accounts, routes: Routes) -> pd.DataFrame:
    plan, penalties, discount = accounts.plan, accounts.settings.penalties, accounts.discount
    co2_usd_per_kg, imbalance_usd_per_kg = (
        accounts.yearly([penalties.co2_usd_per_kg, penalties.imbalance_usd_per_kg]) * discount
    )
    made_kg, made_co2_kg = accounts.by_site(plan.production, "produced_kg", "co2_kg")
    # Site x year: what arises on the way in, and in making hydrogen there
    co2_kg = made_co2_kg + accounts.at_end(accounts.destination, accounts.co2_kg)
    usd = accounts.at_end(accounts.destination, charges.flow_usd(accounts) + routes.flow_usd())
    usd += charges.production_usd(accounts) + co2_kg * co2_usd_per_kg

    own_usd, own_co2_kg = (kept.sum(axis=1) for kept in _traced(accounts, usd, co2_kg))
    imbalance_usd = (accounts.shortage_kg + accounts.surplus_kg) @ imbalance_usd_per_kg
    own_usd += imbalance_usd + charges.station_usd(accounts, made_kg).sum(axis=1)

    delivered_kg, levelized_kg = accounts.delivered_kg.sum(axis=1), accounts.delivered_kg @ discount
    shown = plan.sites["role"].to_numpy(object) == "demand"
    if accounts.settings.printed_equations.denominator:
        levelized_kg = accounts.at_end(accounts.destination, accounts.shipped_kg).sum(axis=1) * shown
    # What reaches no demand site: idle assets, and hydrogen for buyers less what they pay.
    common_usd = (plan.total_cost_usd - own_usd.sum()) * ratio(levelized_kg, levelized_kg.sum())
    common_co2_kg = max(co2_kg.sum() - own_co2_kg.sum(), 0) * ratio(delivered_kg, delivered_kg.sum())
    columns = {
        "site": plan.sites["site"].array,
        "present_value_usd": own_usd + common_usd,
        "lcoh_usd_per_kg": ratio(own_usd + common_usd, levelized_kg, np.nan),
        "co2_kg_per_kg": ratio(own_co2_kg + common_co2_kg, delivered_kg, np.nan),
        "levelized_kg": levelized_kg,
        "delivered_kg": delivered_kg,
        "co2_kg": own_co2_kg + common_co2_kg,
        "imbalance_usd": imbalance_usd,
        "common_usd": common_usd.round(2) + 0.0,
    }
    return pd.DataFrame({name: values[shown] for name, values in columns.items()}, copy=False)


def _traced(accounts: Accounts, *arising: np.ndarray) -> list[np.ndarray]:
    """Site x year: how much of each amount ends in the hydrogen that a demand site keeps.

    All hydrogen at a site in a year is one mix, so what passes is `arising + onward @ what passes`. That
    holds for flows in a circle too.
    """
    kept_kg = (accounts.delivered_kg + accounts.surplus_kg).ravel()
    ending_kg = kept_kg + accounts.by_site(accounts.plan.offtake, "sold_kg")[0].ravel()
    passing_kg = ending_kg + accounts.at_end(accounts.origin, accounts.shipped_kg).ravel()
    moves, span = accounts.shipped_kg > 0, len(accounts.years)
    origin, destination = (
        (end * span + accounts.year)[moves] for end in (accounts.origin, accounts.destination)
    )
    shares = accounts.shipped_kg[moves] / passing_kg[origin]
    onward = sparse.csr_matrix((shares, (destination, origin)), shape=(len(kept_kg),) * 2)
    # A circle that only loses hydrogen has no way out, and would make the equations singular.
    ends = np.flatnonzero(ending_kg > _TRACE * passing_kg)
    has_way_out = np.isfinite(dijkstra(onward, indices=ends, unweighted=True, min_only=True))
    senders = np.unique(origin[has_way_out[origin]])
    passing = np.column_stack([amount.ravel() for amount in arising])
    if senders.size:
        onward = onward[:, senders]
        mixing = sparse.identity(len(senders), format="csr") - onward[senders]
        passing += onward @ splu(mixing.tocsc()).solve(passing[senders])
    return [(amount * ratio(kept_kg, passing_kg)).reshape(-1, span) for amount in passing.T]
