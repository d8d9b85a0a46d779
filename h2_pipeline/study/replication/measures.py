"""The figures that the paper's claims are about, each with what in the plans gives it."""

import math
from dataclasses import dataclass
from itertools import product

from h2_pipeline.study.replication.results import Result, UndefinedError, period


@dataclass(frozen=True)
class Spread:
    """Where the figure may lie for other plans that are as good, to within the solver's gap."""

    low: float
    high: float
    given: str  # what is allowed to differ


@dataclass(frozen=True)
class Measured:
    value: float
    reason: str
    spread: Spread | None = None


def pipeline_share(result: Result, *, first_year: int, last_year: int) -> Measured:
    """Percent of the demand met in those years that arrives by pipeline."""
    shares = result.mode_shares(first_year, last_year)
    trucks = shares.drop("pipeline", errors="ignore")
    opening = result.first_opening
    if opening is None:
        reason = _trucks_alone(result)
    elif opening > last_year:
        reason = f"The first pipeline of {result.name} opens only in {opening}."
    else:
        reason = f"{_coverage_in(result, last_year)}; the first opens in {opening}."
    if len(trucks):
        reason += f" {trucks.max():.1%} goes by {trucks.idxmax()} in {period(first_year, last_year)}."
    return Measured(100 * float(shares.get("pipeline", 0.0)), reason)


def lcoh_saving(result: Result, base: Result) -> Measured:
    """Percent by which the LCOH is below that of `base`."""
    ours, theirs = result.plan, base.plan
    if theirs.lcoh_usd_per_kg <= 0:
        raise UndefinedError(f"The LCOH of {base.name} is not above zero.")
    reason = " and ".join(
        f"{one.name} costs {_lcoh(one)} with {_count(len(one.plan.pipelines), 'pipeline')}"
        for one in (result, base)
    )
    spread = Spread(
        100 * (1 - _ratio(ours.lcoh_usd_per_kg, theirs.lower_bound_usd_per_kg)),
        100 * (1 - ours.lower_bound_usd_per_kg / theirs.lcoh_usd_per_kg),
        "By the proven bounds",
    )
    return Measured(100 * (1 - ours.lcoh_usd_per_kg / theirs.lcoh_usd_per_kg), f"{reason}.", spread)


def coverage_gain(result: Result, base: Result) -> Measured:
    """Percent (not points) by which coverage in the last year is above that of `base`."""
    ratio, low, high = _coverage_ratios(result, base)
    reason = " ".join(f"{_coverage_in(one, one.last_year)}." for one in (result, base))
    return Measured(100 * (ratio - 1), reason, Spread(100 * (low - 1), 100 * (high - 1), _ONE_LINE))


def coverage_cut(result: Result, base: Result) -> Measured:
    """Percent (not points) by which coverage in the last year is below that of `base`."""
    ratio, low, high = _coverage_ratios(result, base)
    reason = " ".join(
        _coverage_in(one, one.last_year)
        + (f"; the first opens in {one.first_opening}." if one.first_opening else ".")
        for one in (result, base)
    )
    return Measured(100 * (1 - ratio), reason, Spread(100 * (1 - high), 100 * (1 - low), _ONE_LINE))


def truck_peak_ratio(result: Result, base: Result) -> Measured:
    """The most trucks bought in one year, as a multiple of the most in `base`."""
    peak, base_peak = int(result.trucks_bought.max()), int(base.trucks_bought.max())
    if not base_peak:
        raise UndefinedError(f"{base.name} buys no truck, so there is no peak to compare with.")
    loose, base_loose = _trucks_in_gap(result), _trucks_in_gap(base)
    spread = Spread(
        max(peak - loose, 0) / (base_peak + base_loose),
        _ratio(peak + loose, base_peak - base_loose),
        f"With each peak moved by the trucks that its gap would pay for ({loose:,} and {base_loose:,})",
    )
    return Measured(peak / base_peak, f"{_peak(result)}, and {_peak(base)}.", spread)


_ONE_LINE = "With one pipeline more or fewer in one of the plans"


def _coverage_ratios(result: Result, base: Result) -> tuple[float, float, float]:
    """The ratio of final coverage; then its least and greatest with one line more or fewer."""
    covered, base_covered = (one.routes_covered(one.last_year) for one in (result, base))
    if not base_covered:
        cause = (
            _trucks_alone(base) if base.first_opening is None else f"{_coverage_in(base, base.last_year)}."
        )
        raise UndefinedError(
            f"{cause} {_coverage_in(result, result.last_year)}. A change from zero has no percentage."
        )
    if not result.candidate_routes:
        raise UndefinedError(f"{result.name} has no route on which a pipeline could lie.")
    ratios = {
        (more, base_more): _ratio(
            (covered + more) / result.candidate_routes, (base_covered + base_more) / base.candidate_routes
        )
        for more, base_more in product((-1, 0, 1), repeat=2)
        if not (more and base_more)
        and 0 <= covered + more <= result.candidate_routes
        and base_covered + base_more <= base.candidate_routes
    }
    return ratios[0, 0], min(ratios.values()), max(ratios.values())


def _trucks_in_gap(result: Result) -> int:
    """At the plan's mean price of a truck, discounted from its peak year."""
    settings, bought, costs = result.problem.settings, result.trucks_bought, result.plan.costs
    paid_usd = costs.loc[costs["component"] == "truck_capital", "cost_usd"].sum()
    if not paid_usd > 0:
        return 0
    discount = (1 + settings.discount_rate) ** -(int(bought.idxmax()) - settings.first_year)
    return int(result.slack_usd / (discount * paid_usd / bought.sum()))


def _ratio(top: float, bottom: float) -> float:
    """For the ends of a spread, which may be open."""
    return top / bottom if bottom > 0 else math.inf if top > 0 else 0.0


def _trucks_alone(result: Result) -> str:
    return f"{result.name} builds no pipeline: with trucks alone its LCOH is {_lcoh(result)}."


def _lcoh(result: Result) -> str:
    printed = " (by the printed denominator)" * result.problem.settings.printed_equations.denominator
    return f"${result.plan.lcoh_usd_per_kg:,.3f}/kg{printed}"


def _coverage_in(result: Result, year: int) -> str:
    routes = f"{result.routes_covered(year)} of {_count(result.candidate_routes, 'route')}"
    return f"{result.name} has a pipeline on {routes} in {year}"


def _peak(result: Result) -> str:
    bought = result.trucks_bought
    if not bought.any():
        return f"{result.name} buys no truck"
    return f"{result.name} peaks at {_count(int(bought.max()), 'truck')} in {bought.idxmax()}"


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
