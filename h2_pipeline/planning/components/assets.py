"""Pipelines, units and trucks: each is paid for in one year and serves for some. Years count from 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from h2_pipeline.planning.components.component import Component
from h2_pipeline.planning.finance import discount_factors, share_used
from h2_pipeline.planning.variables import ABSENT, Labels, Quantity, Solution, earlier
from h2_pipeline.scenario import Settings


@dataclass(frozen=True)
class Assets:
    """One row for each kind that can be started or bought."""

    settings: Settings
    lead_years: np.ndarray
    lifetime_years: np.ndarray
    # By year too
    existing: np.ndarray  # how many serve that were there before the plan
    capital_usd: np.ndarray
    maintenance_usd: np.ndarray
    may_start: np.ndarray
    must_start: np.ndarray  # how many are forced
    held_years: int = field(default=0, kw_only=True)  # in so many first years, only the forced ones start

    @cached_property
    def discount(self) -> np.ndarray:
        return discount_factors(rate=self.settings.discount_rate, years=self.existing.shape[1])

    @cached_property
    def salvage_usd(self) -> np.ndarray:
        """By year of payment; not positive."""
        years_left = len(self.discount) - np.arange(len(self.discount)) - self.lead_years[:, None]
        used = share_used(
            rate=self.settings.discount_rate,
            years_left=years_left,
            lifetime_years=self.lifetime_years[:, None],
        )
        return self.capital_usd * (used - 1) * self.settings.salvage

    @cached_property
    def start_usd(self) -> np.ndarray:
        """By year of payment: the present value of all that one costs, maintenance included."""
        maintenance_usd = self.over_life(self.maintenance_usd * self.discount)
        return (self.capital_usd + self.salvage_usd) * self.discount + maintenance_usd

    @cached_property
    def annuity_usd(self) -> np.ndarray:
        """By year of payment: `start_usd` as a level sum over its service; infinite without a start."""
        served = self.over_life(np.broadcast_to(self.discount, self.existing.shape))
        return np.divide(self.start_usd, served, out=np.full(served.shape, np.inf), where=self.may_start)

    def rent_usd(self) -> np.ndarray:
        """By year of service: present values that add up to at most the cost of any one that serves."""
        least_usd = np.full(self.existing.shape, np.inf)
        for paid in range(len(self.discount)):
            age = np.arange(len(self.discount)) - paid - self.lead_years[:, None]
            serves = (age >= 0) & (age < self.lifetime_years[:, None])
            np.minimum(least_usd, self.annuity_usd[:, [paid]], out=least_usd, where=serves)
        return np.where(np.isfinite(least_usd), least_usd, 0.0) * self.discount

    def serving(self, starts: np.ndarray) -> np.ndarray:
        """How many serve in each year, given how many start in each."""
        so_far = starts.cumsum(axis=1)
        return (
            self.existing
            + earlier(so_far, self.lead_years)
            - earlier(so_far, self.lead_years + self.lifetime_years)
        )

    def over_life(self, by_year: np.ndarray) -> np.ndarray:
        """By year of payment: a yearly amount, summed over its years of service within the horizon."""
        horizon, so_far = by_year.shape[1], np.pad(by_year, ((0, 0), (1, 0))).cumsum(axis=1)
        opens, row = np.arange(horizon) + self.lead_years[:, None], np.arange(len(by_year))[:, None]
        ends = np.minimum(opens + self.lifetime_years[:, None], horizon)
        return so_far[row, ends] - so_far[row, np.minimum(opens, horizon)]


class Stock:
    """How many of each kind have been started so far.

    With that as the integer variable, the number in service is a difference of two entries, and a branch
    splits the years in two.
    """

    def __init__(self, owner: Component, name: str, assets: Assets, most: np.ndarray, labels: Labels) -> None:
        """`most` bounds the starts so far."""
        self.name, self.assets, least = name, assets, assets.must_start.cumsum(axis=1)
        is_held = np.arange(least.shape[1]) < assets.held_years
        upper = np.where(assets.may_start, np.where(is_held, least, np.maximum(least, most)), 0)
        self.so_far = owner.decide(name, upper, lower=least, integer=True, cumulative=True, labels=labels)
        self.starts = self.started_between(0, 1)
        self.new_in_service = self.started_between(
            assets.lead_years, assets.lead_years + assets.lifetime_years
        )
        self.in_service = replace(
            self.new_in_service, constant=assets.existing if assets.existing.any() else None
        )

    def started_between(self, least_age: np.ndarray | int, past_age: np.ndarray | int) -> Quantity:
        """Those whose start lies at least `least_age` and fewer than `past_age` years back."""
        ends = (earlier(self.so_far.position, age, ABSENT) for age in (least_age, past_age))
        return self.so_far.quantity(*ends)

    def costs(self, capital: str, maintenance: str | None = None) -> list[tuple[str, Quantity]]:
        costs = [
            (capital, self.starts * self.assets.capital_usd),
            ("salvage", self.starts * self.assets.salvage_usd),
        ]
        return (
            [*costs, (maintenance, self.in_service * self.assets.maintenance_usd)] if maintenance else costs
        )

    def read(self, solution: Solution) -> np.ndarray:
        """The starts in each year."""
        return np.diff(solution[self.name], axis=1, prepend=0.0)

    def written(self, starts: np.ndarray) -> Solution:
        return {self.name: starts.cumsum(axis=1).astype(float)}


def most_so_far(assets: Assets, needed: np.ndarray) -> np.ndarray:
    """A bound on the starts so far, where no year has use for more than `needed` in service.

    Once all that are idle throughout are dropped, no more than twice the largest need serve at a time,
    besides the forced ones.
    """
    lacking = np.maximum(needed - assets.existing, 0)
    from_then = np.maximum.accumulate(lacking[:, ::-1], axis=1)[:, ::-1]
    lives = np.arange(needed.shape[1]) // assets.lifetime_years[:, None] + 1
    return assets.must_start.cumsum(axis=1) + np.minimum(
        from_then.cumsum(axis=1), 2 * lives * from_then[:, :1]
    )


def without_idle(
    assets: Assets,
    starts: np.ndarray,
    place: np.ndarray,
    capacity: np.ndarray,
    spare: np.ndarray,
    required: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """The starts, less those for whose whole life their place has that much capacity to `spare`."""
    starts, spare = starts.copy(), spare.astype(float)
    for row, year in np.argwhere(starts > assets.must_start).tolist():
        opens = year + assets.lead_years[row]
        life = spare[place[row], opens : opens + assets.lifetime_years[row]]
        if not any(in_time[row, year] and starts[in_time].sum() == 1 for in_time in required):
            idle = np.clip(life.min() // capacity[row], 0, starts[row, year] - assets.must_start[row, year])
            starts[row, year] -= idle
            life -= idle * capacity[row]
    return starts
