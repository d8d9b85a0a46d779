"""What a plan claims about itself: how much goes unmet, and how well it is proven."""

from h2_pipeline.planning.audit.ledger import Ledger
from h2_pipeline.planning.audit.rules import GRAM, RELATIVE, Violation, Violations, too_high, unequal
from h2_pipeline.planning.causes import CAUSES

_ROUNDING_USD_PER_KG = 1e-9


def check_summary(ledger: Ledger) -> Violations:
    yield from _unmet(ledger)
    yield from _proof(ledger)


def _unmet(ledger: Ledger) -> Violations:
    plan, sites = ledger.plan, ledger.atlas.sites
    yield from unequal("unmet_demand", plan.unmet_kg, ledger.shortage_kg.sum(), GRAM, lambda: "unmet_kg")
    yield from unequal(
        "unmet_demand",
        ledger.grid(plan.unmet, "site", sites, "shortage_kg"),
        ledger.shortage_kg,
        GRAM,
        lambda site, year: f"the shortage explained at {sites[site]} in {ledger.years[year]}",
    )
    for cause in sorted(set(plan.unmet["cause"]) - set(CAUSES)):
        yield Violation("unmet_demand", f"{cause!r} is not a known cause")


def _proof(ledger: Ledger) -> Violations:
    plan, asked = ledger.plan, ledger.settings.solver.gap
    lcoh, bound = plan.lcoh_usd_per_kg, plan.lower_bound_usd_per_kg
    yield from too_high("gap", bound, lcoh, _ROUNDING_USD_PER_KG, lambda: "the lower bound")
    # In $/kg, not as shares, so that an LCOH of zero needs no case of its own.
    rounding = RELATIVE * max(abs(lcoh), abs(bound)) + _ROUNDING_USD_PER_KG
    figures = f"an LCOH of {lcoh:.9g} with a lower bound of {bound:.9g}"
    if plan.gap < 0 or abs(plan.gap * abs(lcoh) - (lcoh - bound)) > rounding:
        yield Violation("gap", f"{figures} is not a gap of {plan.gap:.6g}")
    if plan.status not in ("optimal", "time_limit"):
        yield Violation("status", f"{plan.status!r} is not a status")
    elif plan.status == "optimal" and lcoh - bound > asked * abs(lcoh) + rounding:
        yield Violation("status", f"{figures} is called optimal, but the gap asked for is {asked:g}")
