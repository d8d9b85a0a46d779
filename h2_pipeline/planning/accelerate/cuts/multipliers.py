"""Lagrange multipliers that untie the years: what an asset is charged for each year of service."""

import numpy as np
from scipy.optimize import isotonic_regression

from h2_pipeline.planning.components.assets import Assets
from h2_pipeline.planning.variables import earlier


class Rents:
    """Asset x year, in present value. Over any one life they add up to no more than the asset costs.

    Until the first new one can retire, the number in service never falls. So within those years rent may be
    moved from a later year to an earlier one, which makes a plan pay for what it uses early and then drops.
    """

    def __init__(self, assets: Assets) -> None:
        years = np.arange(len(assets.discount))
        is_free = assets.may_start & (years >= assets.held_years)
        self.usd, first = assets.rent_usd(), is_free.argmax(axis=1) + assets.lead_years
        self._spans = [
            slice(*ends)
            for ends in zip(first, first + assets.lifetime_years * is_free.any(axis=1), strict=True)
        ]
        self._level_usd = np.maximum(self.usd, 1e-9)
        # An asset that never retires can be charged exactly: by how much cheaper it is to open a year later.
        exact_usd = -np.diff(earlier(assets.start_usd, assets.lead_years), axis=1, append=0)
        lasts = first + assets.lifetime_years >= len(years)
        self._full_usd = np.where(lasts[:, None], exact_usd, self.usd)

    def step(self, in_service: np.ndarray, length: float) -> None:
        """A projected subgradient step, from the numbers that the years would each have in service."""
        for row in np.flatnonzero(in_service.any(axis=1)):
            span = self._spans[row]
            weight = length * self._level_usd[row, span]
            above = (self.usd[row, span] - self._full_usd[row, span]) / weight + in_service[row, span]
            if above.size:
                growing = isotonic_regression(above, weights=weight).x.clip(min=0)
                full_usd = self._full_usd[row, span][::-1]
                from_then_usd = (full_usd + (weight * (above - growing))[::-1]).cumsum()
                # A negative rent would have a year take as many as it may, and throw the next step far off.
                from_then_usd = np.minimum(
                    np.maximum.accumulate(from_then_usd.clip(min=0)), full_usd.cumsum()
                )
                self.usd[row, span] = np.diff(from_then_usd, prepend=0)[::-1]
